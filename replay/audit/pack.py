"""Exports a book as an audit pack, with bases and statements beside its events, and imports one.

Each sealed basis has `bases/NAME.toml`, which `--basis` takes as it is, and `statements/NAME/`,
with its main reports as reported through its last close. The pack's manifest has the SHA-256 of
each file.
"""

import json
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ledger.errors import LedgerError
from ledger.store import Store, add_to_manifest
from replay.as_reported import replayed
from replay.heading import cautions, heading
from replay.output.files import write_table
from replay.reports import REPORTS
from replay.request import Request
from replay.sealed.seal import Seal

STATEMENTS = ("figures", "balance-sheet", "income", "trial-balance", "movement", "journal")


@dataclass(frozen=True)
class Pack:
    """`files` are the bases and statements, as paths within the pack."""

    events: int
    head_hash: str
    files: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def export_pack(
    store: Store, folder: str | Path, requests: Sequence[Request] = (), position: int | None = None
) -> Pack:
    """Writes the log, each sealed basis's statements as reported, and those of `requests`.

    The folder appears whole or not at all. A close that cannot be read only gives a warning, since
    the pack is also the backup.
    """
    target, position = Path(folder).resolve(), store.position(position)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise LedgerError(f"{folder} exists and is not an empty folder; choose another.")
    # A folder that exists may be a mounted volume, or the only place that the user can write.
    home = target if target.exists() else target.parent
    draft = home / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        store.export(draft, position)
        warnings = _write_sealed(store, position, draft)
        for request in requests:
            warnings += _write_statements(store, replace(request, known_at=position), draft)
        add_to_manifest(draft)
        files = sorted(path.relative_to(draft).as_posix() for path in draft.glob("[bs]*/**/*.*"))
        if home == target:
            for path in sorted(draft.iterdir(), key=Path.is_file):  # the manifest goes last
                shutil.move(path, target)
        else:
            draft.rename(target)
    except OSError as error:
        raise LedgerError(f"{folder} cannot be written: {error.strerror}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Pack(position, store.hash_at(position), tuple(files), tuple(dict.fromkeys(warnings)))


def import_pack(folder: str | Path, db: str | Path) -> Pack:
    """Rebuilds a pack's book, with the same hashes, in a new file or an empty database."""
    with Store.restore(folder, db) as store:
        return Pack(store.position(), store.hash_at(store.position()))


def _write_sealed(store: Store, position: int, folder: Path) -> list[str]:
    """The last close under a basis shows every earlier one's periods too."""
    seals = [(f.event, seal) for f in store.closes(position) for seal in Seal.all_of(f.event)]
    warnings = []
    for close, seal in {(s.name, json.dumps(s.basis)): (c, s) for c, s in seals}.values():
        try:
            request = Request(close.date, seal.sealed_basis(), known_at=position, as_reported=True)
            warnings += _write_statements(store, request, folder)
        except LedgerError as error:
            warnings.append(f"The pack has no statements of {seal.name} at {close.date}. {error}")
    return warnings


def _write_statements(store: Store, request: Request, folder: Path) -> list[str]:
    results = replayed(store, replace(request, cache=False))
    basis = re.sub(r"[^\w-]", "_", request.basis.name)
    name = f"{request.as_of}-{basis}-{'as-reported' if request.as_reported else 'restated'}"
    while (own := folder / "statements" / name).exists():
        name += "_"
    own.mkdir(parents=True)
    (folder / "bases").mkdir(exist_ok=True)
    lines = [*heading(store, request, results.scope.currency), *cautions(request, results)]
    for path, text in (
        (folder / "bases" / f"{name}.toml", _toml(request.basis.document())),
        (own / "about.txt", [*lines, *results.projection.warnings]),
    ):
        path.write_text("".join(f"{line}\n" for line in text), encoding="utf-8", newline="\n")
    for statement in STATEMENTS:
        table = REPORTS[statement].table(results, REPORTS[statement].by)
        write_table(own / f"{statement}.csv", table, results.scope.decimals)
    return list(results.projection.warnings)


def _toml(table: Mapping[str, Any], path: str = "") -> Iterator[str]:
    """A basis holds only tables, and values that JSON and TOML write alike."""
    tables = {key: value for key, value in table.items() if isinstance(value, Mapping)}
    values = {k: v for k, v in table.items() if k not in tables and v is not None}
    if path and values:
        yield f"\n[{path}]"
    for key, value in values.items():
        yield f"{key} = {json.dumps(value, ensure_ascii=False)}"
    for key, inner in tables.items():
        yield from _toml(inner, f"{path}.{json.dumps(key, ensure_ascii=False)}" if path else key)
