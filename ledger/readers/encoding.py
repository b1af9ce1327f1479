"""Which encoding a text file has, and its text in pieces."""

import codecs
import re
from collections.abc import Generator
from itertools import islice

from ledger.readers.files import File
from ledger.readers.grid import UnreadableError

WINDOWS = "windows-1252"

_CHUNK_CHARACTERS = 2**21
_CHECKED_BYTES = 2**16
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_WESTERN = re.compile(
    rb"[\xc2-\xdf][\x80-\x9f\xa1-\xbf]|\xc2\xa0|[\x80-\xff]{3}|[\x81-\x84\x86-\x89\x8b\x8d\x8f\x90\x98\x9b\x9d]"
)
"""UTF-8 among other bytes, a word in another script, or a byte that Western text rarely has."""


def find_encoding(file: File, given: str | None) -> str:
    """A byte-order mark decides, then `--encoding`, then what the bytes allow."""
    start = file.first_bytes()
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if given:
        return given
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) * 0.4:
            return encoding
    row = _first_undecodable_row(file, "utf-8")
    if row is None:
        return "utf-8"
    if start.count(0) > 8:
        raise UnreadableError("is not text, a workbook or Parquet")
    if any(_NOT_WESTERN.search(chunk) for chunk in file.chunks()):
        cause = "is neither UTF-8 nor Western European text; name its encoding with --encoding"
        raise UnreadableError(cause, row)
    return WINDOWS


def _first_undecodable_row(file: File, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    passed = 0
    try:
        for chunk in file.chunks(_CHECKED_BYTES):
            if not (encoding == "utf-8" and chunk.isascii() and not decoder.getstate()[0]):
                decoder.decode(chunk)
            passed += 1
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        row = 1 + sum(chunk.count(b"\n") for chunk in islice(file.chunks(_CHECKED_BYTES), passed))
        if isinstance(error, UnicodeDecodeError):
            row += error.object.count(b"\n", 0, error.start)
        return row
    return None


def text_chunks(file: File, encoding: str) -> Generator[str, None, None]:
    """The file's text with every line ended by a line feed, the last one too."""
    file.check_unchanged()
    try:
        with file.path.open(encoding=encoding) as stream:
            chunk = stream.read(_CHUNK_CHARACTERS).removeprefix("\ufeff")
            while following := stream.read(_CHUNK_CHARACTERS):
                yield chunk
                chunk = following
    except UnicodeError:
        cause = f"is not valid {encoding}; name its encoding with --encoding"
        raise UnreadableError(cause, _first_undecodable_row(file, encoding)) from None
    file.check_unchanged()
    yield chunk.removesuffix("\x1a").rstrip("\n") + "\n"
