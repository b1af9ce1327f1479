"""Gzip and zip. What they hold is unpacked to temporary files, never into memory.

A zip is read as a folder, less any one folder around all its files, and the book keeps the zip's
hash. In a folder, a zip is skipped, and `cash.csv.gz` is read only if no table there is unpacked.
"""

import gzip
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import takewhile
from pathlib import PurePosixPath
from typing import IO, cast

from ledger.readers import limits
from ledger.readers.files import GZIP, ZIP, File, reason_to_skip
from ledger.readers.grid import UnreadableError, printable

_DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "mimetype"}
_END_OF_INDEX = b"PK\x05\x06"
_LONGEST_END = 2**16 + 22
_ENCRYPTED = 0x1
_TAR = slice(257, 262)


@contextmanager
def _damage_refused(what: str) -> Iterator[None]:
    try:
        yield
    except NotImplementedError:
        raise UnreadableError("is packed by a method that cannot be read; unpack it") from None
    except (EOFError, ValueError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise UnreadableError(f"is a damaged {what}") from None


def open_zip(file: File) -> zipfile.ZipFile:
    """An archive whose list of files, which is read whole, is known to be small."""
    with file.path.open("rb") as stream:
        stream.seek(max(stream.seek(0, os.SEEK_END) - _LONGEST_END, 0))
        tail = stream.read()
    end = tail.rpartition(_END_OF_INDEX)[2] if _END_OF_INDEX in tail else b""
    index_bytes = int.from_bytes(end[8:12], "little")
    if (wide := tail.rfind(b"PK\x06\x06")) >= 0 and b"PK\x06\x07" in tail[wide:]:  # ZIP64
        index_bytes = int.from_bytes(tail[wide + 40 : wide + 48], "little")
    if index_bytes > limits.ARCHIVE_INDEX_BYTES:
        raise UnreadableError(f"holds more than the limit of {limits.ARCHIVE_FILES:,} files")
    return zipfile.ZipFile(file.path)


def without_gzip(file: File) -> File:
    """What a gzip file holds. Any other file is itself."""
    if not file.first_bytes().startswith(GZIP):
        return file
    with _damage_refused("gzip file"), gzip.open(file.path) as stream:
        unpacked = File(cast(IO[bytes], stream))
    if unpacked.first_bytes()[_TAR] == b"ustar":
        raise UnreadableError("is a tar archive; unpack it, or pack its files as a zip")
    return unpacked


def is_archive(file: File) -> bool:
    """A workbook is a zip too, and is known by its parts."""
    if not file.first_bytes().startswith(ZIP):
        return False
    with _damage_refused("workbook or zip archive"), open_zip(file) as archive:
        return _DOCUMENT_PARTS.isdisjoint(archive.namelist())


class Archive:
    """A zip as a folder: its `tables` by name, and a line for each entry that is `skipped`."""

    def __init__(self, file: File, files: ExitStack) -> None:
        self._archive = files.enter_context(open_zip(file))
        entries = [
            entry
            for entry in self._archive.infolist()
            if not entry.filename.endswith("/") and not entry.filename.startswith("__MACOSX/")
        ]
        if len(entries) > limits.ARCHIVE_FILES:
            raise UnreadableError(f"holds more than the limit of {limits.ARCHIVE_FILES:,} files")
        self._entries = dict(zip(_within_common_folder(entries), entries, strict=True))
        if len(self._entries) < len(entries):
            raise UnreadableError("holds two files of one name; pack it again")
        self.tables: list[str] = []
        self.skipped: list[str] = []
        for name in sorted(self._entries):
            if reason := self._reason_to_skip(name):
                self.skipped.append(f"skipped {printable(name)} in the same archive: {reason}")
            else:
                self.tables.append(name)
        if sum(self._entries[name].file_size for name in self.tables) > limits.FILE_BYTES:
            limit = f"{limits.FILE_BYTES // 2**30} GiB"
            raise UnreadableError(f"unpacks to more than the limit of {limit}; split it")

    def _reason_to_skip(self, name: str) -> str | None:
        if "/" in name:
            return "it is in a subfolder"
        if name.lower().endswith((".zip", ".gz")):
            return "it is packed again; unpack it"
        return reason_to_skip(PurePosixPath(name), (), is_folder=False)

    def file(self, name: str) -> File:
        """One table, unpacked. It can be no longer than the archive says that it is."""
        entry = self._entries[name]
        if entry.flag_bits & _ENCRYPTED:
            raise UnreadableError("has a password; unpack it first")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            # Python unpacks the other methods without a bound on each piece.
            raise UnreadableError("is packed by a method other than Deflate; unpack it first")
        with _damage_refused("part of its archive"), self._archive.open(entry) as stream:
            return File(stream)


def _within_common_folder(entries: list[zipfile.ZipInfo]) -> list[str]:
    """Zipping a folder puts its name before each of its files'."""
    paths = [entry.filename.replace("\\", "/") for entry in entries]
    levels = zip(*(path.split("/")[:-1] for path in paths), strict=False)
    depth = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return [path.split("/", depth)[-1] for path in paths]
