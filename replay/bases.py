"""Finds a basis: a preset by its name, or a user's TOML file."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from ledger.errors import LedgerError
from projections.measurement.basis import Basis
from replay.glossary import hint

PRESETS = Path(__file__).parent / "presets"


def preset_names() -> list[str]:
    """The bases that come with the product."""
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def preset_text(name: str) -> str:
    """A preset's file, to copy and edit."""
    if name not in preset_names():
        meant = hint(name, "bases", preset_names())
        raise LedgerError(
            f"There is no preset {name!r}{meant}. The presets are {', '.join(preset_names())}."
        )
    return (PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def load_basis(basis: str | Path | Basis, settings: Mapping[str, Any] | None = None) -> Basis:
    """`settings` override those of the preset or file."""
    if not isinstance(basis, Basis | str | os.PathLike):
        raise LedgerError("basis must be the name of one preset, or one file.")
    settings = _shares(checked_settings(settings))
    if isinstance(basis, Basis):
        changed = Basis.parse(basis.name, basis.document(), settings) if settings else basis
        return replace(changed, former_names=basis.former_names, folder=basis.folder)
    path = Path(basis)
    if isinstance(basis, str) and basis in preset_names():
        return Basis.parse(basis, tomllib.loads(preset_text(basis)), settings)
    if not path.is_file():
        raise LedgerError(
            f"The basis {str(basis)!r} is neither a file nor a preset"
            f"{hint(str(basis), 'bases', ())}. The presets are {', '.join(preset_names())}."
        )
    try:
        data = path.read_bytes()
        is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))  # as PowerShell's > writes it
        document = _shares(tomllib.loads(data.decode("utf-16" if is_utf16 else "utf-8-sig")))
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise LedgerError(f"{path}: cannot be read as a basis in TOML: {error}.") from None
    return replace(Basis.parse(path.stem, document, settings), folder=str(path.parent))


def checked_settings(settings: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """Refuses `--set`'s spelling, which is not Python's."""
    if not isinstance(settings, Mapping | None):
        raise LedgerError('settings must be a dict, such as {"calendar": "year"}.')
    return settings or {}


def _shares(value: Any) -> Any:
    """`21%` is exactly what `0.21` is."""
    if isinstance(value, Mapping):
        return {key: _shares(each) for key, each in value.items()}
    if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?%", value):
        return str(Decimal(value[:-1]) / 100)
    return value
