"""The bytes behind an input: files, folders, pipes and standard input."""

import hashlib
import os
import sys
import tempfile
import weakref
from collections.abc import Collection, Iterator
from pathlib import Path, PurePath
from typing import IO, Literal

from ledger.readers import limits
from ledger.readers.grid import UnreadableError, printable

Format = Literal["text", "workbook", "parquet"]

ZIP = b"PK\x03\x04"
GZIP = b"\x1f\x8b"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
"""How an .xls begins, and any workbook that has a password."""

_CHUNK_BYTES = 2**22
_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".txt", ".psv", ".jsonl", ".ndjson", ".parquet", ".pq"),
    *(".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"),
}
_OTHER_FORMATS = {
    GZIP: "is compressed with gzip; unpack it first",
    b"%PDF": "is a PDF, not a table",
    b"SQLite format 3": "is a SQLite database, not a table; a book is named with --db",
}
_NO_TABLES = "not a kind of file that holds tables"
_TOO_LARGE = f"is larger than the limit of {limits.FILE_BYTES // 2**30} GiB; split it"


class NoSheetError(UnreadableError):
    """A workbook lacks the sheet that was asked for."""


class File:
    """An input that can be read many times, and that must not change meanwhile."""

    def __init__(self, path: Path | IO[bytes] | None) -> None:
        """`None` is standard input. Any stream or pipe is first copied to a temporary file."""
        if not isinstance(path, Path):
            path = self._spool(path or sys.stdin.buffer)
        elif not path.is_file():
            with path.open("rb") as pipe:
                path = self._spool(pipe)
        self.path = path.absolute()
        self._stamp = self._current_stamp()
        size, _ = self._stamp
        if size > limits.FILE_BYTES:
            raise UnreadableError(_TOO_LARGE)
        if not size:
            raise UnreadableError("is empty")

    def _spool(self, stream: IO[bytes]) -> Path:
        descriptor, name = tempfile.mkstemp(prefix="aledger-")
        weakref.finalize(self, Path(name).unlink, missing_ok=True)
        with os.fdopen(descriptor, "wb") as copy:
            while chunk := stream.read(_CHUNK_BYTES):
                copy.write(chunk)
                if copy.tell() > limits.FILE_BYTES:
                    raise UnreadableError(_TOO_LARGE)
        return Path(name)

    def _current_stamp(self) -> tuple[int, int]:
        status = self.path.stat()
        return status.st_size, status.st_mtime_ns

    def check_unchanged(self) -> None:
        """Refuses a file that no longer holds what was hashed."""
        if self._current_stamp() != self._stamp:
            raise UnreadableError("changed while it was being read; append it again")

    def chunks(self, size: int = _CHUNK_BYTES) -> Iterator[bytes]:
        """The whole file in pieces."""
        with self.path.open("rb") as stream:
            while chunk := stream.read(size):
                yield chunk

    def first_bytes(self) -> bytes:
        """Enough of the file to tell what it is."""
        with self.path.open("rb") as stream:
            return stream.read(4096)

    def sha256(self) -> str:
        """The hash of the file as it is saved."""
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()

    def format(self) -> Format:
        """What the file holds, whatever its name says."""
        start = self.first_bytes()
        for signature, cause in _OTHER_FORMATS.items():
            if start.startswith(signature):
                raise UnreadableError(cause)
        if start.startswith((ZIP, COMPOUND_FILE)):
            return "workbook"
        return "parquet" if start.startswith(b"PAR1") else "text"


def small_file(path: Path, most_bytes: int, what: str) -> File:
    """A file that is to be read whole, as `what`."""
    if path.is_dir():
        raise UnreadableError("is a folder")
    file = File(path)
    if file.path.stat().st_size > most_bytes:
        raise UnreadableError(f"is too large to be {what}")
    return file


def folder_files(folder: Path) -> tuple[list[Path], list[str]]:
    """A folder's tables by name, and a line for each entry that was skipped."""
    files, skipped = [], []
    paths = sorted(folder.iterdir())
    names = {path.name for path in paths}
    unpacked = (path for path in paths if path.suffix.lower() != ".gz")
    has_unpacked = any(not reason_to_skip(path, names, path.is_dir()) for path in unpacked)
    for path in paths:
        reason = reason_to_skip(path, names, path.is_dir())
        if not reason and path.exists() and not path.is_file():
            reason = _NO_TABLES
        if not reason and has_unpacked and path.suffix.lower() == ".gz":
            reason = "packed, as an old copy may be; name it to read it"
        if reason:
            skipped.append(f"skipped {printable(path.name)} in the same folder: {reason}")
        else:
            files.append(path)
    return files, skipped


def reason_to_skip(path: PurePath, beside: Collection[str], is_folder: bool) -> str | None:
    """Why an entry of a folder or an archive is not read. `beside` names all its entries."""
    if path.name.startswith(("~$", ".~lock.")):
        return "an Office lock file"
    if path.name.startswith("."):
        return "hidden"
    if is_folder:
        return "a folder; name it to read it"
    if path.suffix.lower() == ".zip":
        return "an archive; name it to read it"
    if path.suffix.lower() == ".gz":
        if path.stem in beside:
            return f"{printable(path.stem)} is there unpacked"
        path = path.with_suffix("")
    return None if path.suffix.lower() in _SUFFIXES else _NO_TABLES
