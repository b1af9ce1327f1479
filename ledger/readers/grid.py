"""What every format becomes: numbered rows of text, streamed in blocks.

A format that knows a cell to be a number writes it with an exponent (`1.234e0`) when it has a
fraction, so that it can never be taken for `1.234` with a thousands point.
"""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ledger.readers import limits
from ledger.readers.column import PADDING as PADDING
from ledger.readers.column import Column
from ledger.readers.column import Floats as Floats
from ledger.readers.column import Integers as Integers
from ledger.readers.column import Mask as Mask
from ledger.readers.column import mask as mask
from ledger.readers.number_formats import Formats
from ledger.readers.quoting import printable as printable
from ledger.readers.quoting import quoted as quoted

Line = tuple[int, list[str]]
"""A row's number, counted as a spreadsheet does, and its cells."""

Days = NDArray[np.datetime64]

BLOCK_CELLS = 500_000
TYPED_FRACTION = r"^(-?\d+\.\d+)e0$"


class UnreadableError(Exception):
    """A fault that stops the reading of one table."""

    def __init__(self, cause: str, row: int | None = None, column: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.row, self.column = cause, row, column


@dataclass(frozen=True)
class Block:
    """Rows as columns. `ragged` rows have another number of cells."""

    rows: Integers
    columns: Sequence[Column]
    ragged: Sequence[Line] = ()


class Merge(NamedTuple):
    """A merged cell's first and last row, and its first and last column counted from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True)
class Grid:
    """One table's first rows, and `blocks(header_row, width)` for all that follows its header."""

    head: Sequence[Line]
    blocks: Callable[[int, int], Iterator[Block]]
    description: str
    typed: bool = True
    """Cells may be numbers as well as text."""
    comma_separated: bool = False
    is_sheet: bool = False
    is_frame: bool = False
    warnings: Sequence[str] = ()
    curve: str | None = None
    """The curve's name where neither a column nor a flag gives one."""
    merged: Sequence[Merge] = ()
    formats: Formats = field(default_factory=dict)


def block_of(lines: Iterable[Line], width: int) -> Block:
    """A block from rows that are already split into cells."""
    whole: list[Line] = []
    ragged: list[Line] = []
    for line in lines:
        if any(line[1]):
            (whole if len(line[1]) == width else ragged).append(line)
    columns = list(zip(*(cells for _, cells in whole), strict=True)) or [()] * width
    rows = np.array([row for row, _ in whole], np.int64)
    return Block(rows, [Column(pa.array(column, pa.string())) for column in columns], ragged)


def block_rows(width: int) -> int:
    """How many rows make a block."""
    if width > limits.COLUMNS:
        raise UnreadableError(f"has more than the limit of {limits.COLUMNS:,} columns")
    return max(BLOCK_CELLS // max(width, 1), 1)


def as_text(cell: object) -> str:
    """One typed cell as a grid holds it."""
    if isinstance(cell, str):
        return cell if cell.isascii() else cell.encode(errors="replace").decode()
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    if isinstance(cell, float | np.floating | Decimal):
        text = str(cell).lower()
        return text + "e0" if "." in text and "e" not in text else text
    if isinstance(cell, dt.date):
        return cell.isoformat()
    if isinstance(cell, list | tuple | np.ndarray) and all(isinstance(x, str) for x in cell):
        return as_text("|".join(cell))
    return as_text(str(cell))


def column_index(letters: bytes) -> int:
    """A column's place from 0, given its letters as a workbook's XML has them."""
    number = 0
    for letter in letters[:7].upper():
        number = number * 26 + letter - ord("A") + 1
    return number - 1


def column_letters(index: int) -> str:
    """A spreadsheet's name for a column counted from 0."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
