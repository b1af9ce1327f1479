"""A small simulated insurer: its input files, and the book that they make, a batch a quarter."""

import csv
import io
import tempfile
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from random import Random

from ledger.errors import LedgerError
from ledger.readers import ReadOptions, read_sources
from ledger.store import Store
from replay.demo import company, life, motor
from replay.demo.quarters import QUARTERS, quarter_name

SEED = 17
_NOTE = "Simulated by aledger demo"


def input_files() -> dict[Path, bytes]:
    """The content of each CSV file, by its path within the demo's folder."""
    chance = Random(SEED)
    tables: dict[Path, list[Mapping[str, object]]] = defaultdict(list)
    for part in (life, motor, company):
        for entry in part.entries(chance):
            tables[Path("input", quarter_name(entry.quarter), f"{entry.file}.csv")].append(
                entry.row
            )
    return {path: _as_csv(rows) for path, rows in tables.items()}


def _as_csv(rows: list[Mapping[str, object]]) -> bytes:
    text, columns = io.StringIO(), dict.fromkeys(name for row in rows for name in row)
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def build(folder: Path) -> Path:
    """Makes the book and returns its path. Nothing that is already in the folder is changed."""
    book = folder / "book.db"
    if book.exists():
        if not _is_demo(book):
            raise _in_the_way(book)
        return book
    files = {folder / path: content for path, content in input_files().items()}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise _in_the_way(path)
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".aledger-") as scratch:
        draft = Path(scratch, book.name)
        with Store.open(draft, create=True) as store:
            for name in map(quarter_name, range(QUARTERS)):
                paths = sorted(path for path in files if path.parent.name == name)
                sources = read_sources(paths, ReadOptions())
                store.append(sources, who="demo", note=f"{_NOTE}: {name}")
        draft.rename(book)
    return book


def _is_demo(book: Path) -> bool:
    try:
        with Store.open(book) as store:
            return bool(store.batches(store.position())["note"][:1].str.startswith(_NOTE).any())
    except LedgerError:
        return False


def _in_the_way(path: Path) -> LedgerError:
    return LedgerError(
        f"{path} is not the demo's, and is left as it is. Name a new folder: aledger demo FOLDER"
    )
