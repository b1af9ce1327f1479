"""The folder that a demo leaves behind. Nothing that is already in it is ever changed."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from ledger.errors import LedgerError
from ledger.store import Store


def prepared(
    folder: Path, note: str, files: Mapping[Path, bytes], fill: Callable[[Path], None]
) -> Path:
    """Writes `files` in the folder, has `fill` make a book, and returns where the book is.

    A book whose first batch's note starts with `note` is from an earlier run, and is used as it is.
    """
    book = folder / "book.db"
    if book.exists():
        if not _first_note(book).startswith(note):
            raise _in_the_way(book)
        return book
    for name, content in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != content:
            raise _in_the_way(folder / name)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    with tempfile.TemporaryDirectory(dir=folder, prefix=".aledger-") as scratch:
        fill(draft := Path(scratch, book.name))
        draft.rename(book)
    return book


def _first_note(book: Path) -> str:
    try:
        with Store.open(book) as store:
            return "".join(store.batches(store.position())["note"][:1])
    except LedgerError:
        return ""


def _in_the_way(path: Path) -> LedgerError:
    return LedgerError(
        f"{path} is not the demo's, and is left as it is. Name a new folder: aledger demo FOLDER"
    )
