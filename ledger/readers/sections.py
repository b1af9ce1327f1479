"""A text file of several tables, each under a line such as `@@Actual`. They are read as sheets.

A first section of one row with `Year` and `Month` dates any cash that has no date. The file is held
in memory, within the limit of cells for one sheet.
"""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ledger.readers import limits
from ledger.readers.dates import full_year, month_end
from ledger.readers.grid import (
    PADDING,
    Block,
    Grid,
    Line,
    UnreadableError,
    block_of,
    block_rows,
    printable,
    quoted,
)
from ledger.readers.names import key

_MARK = "@@"


def has_sections(grid: Grid) -> bool:
    """Whether the file's first words open a section."""
    first = next((cells for _, cells in grid.head if any(cells)), [""])
    return first[0].strip(PADDING).startswith(_MARK)


class Sections:
    """The file's tables by name, held in memory as sheets are."""

    def __init__(self, whole: Grid) -> None:
        self._whole = whole
        self._lines: dict[str, list[Line]] = {}
        lines: list[Line] = []
        cell_count = 0
        for row, cells in _every_line(whole):
            if (cell_count := cell_count + len(cells)) > limits.SHEET_CELLS:
                limit = f"the limit of {limits.SHEET_CELLS:,} cells for a file in sections"
                raise UnreadableError(f"has more than {limit}; save each table by itself")
            if not (first := cells[0].strip(PADDING)).startswith(_MARK):
                lines.append((row, cells))
            elif (name := first.removeprefix(_MARK).strip()) in self._lines:
                raise UnreadableError(f"has a second section {quoted(name)}; rename one", row)
            else:
                lines = self._lines[name] = []
        self.month_end: dt.date | None = None
        """The last day of the month that the file reports on, if it says."""
        self.skipped: list[str] = []
        self._take_heading()
        self.sheets = list(self._lines)
        self.hidden: list[str] = []

    def named(self, wanted: str) -> str:
        """The section that `--sheet` means."""
        for name in self.sheets:
            if name.casefold() == wanted.strip().removeprefix(_MARK).casefold():
                return name
        names = ", ".join(map(printable, self.sheets))
        raise UnreadableError(f"has no section {quoted(wanted)}; --sheet may be one of {names}")

    def grid(self, name: str) -> Grid:
        """One section, with the file's own row numbers."""
        lines = self._lines[name]

        def blocks(header_row: int, width: int) -> Iterator[Block]:
            below = (line for line in lines if line[0] > header_row)
            while part := list(islice(below, block_rows(width))):
                yield block_of(part, width)

        return replace(self._whole, head=lines[: limits.HEADER_ROW], blocks=blocks)

    def _take_heading(self) -> None:
        """A first section of one row, with a year and a month, heads the others."""
        name, lines = next(iter(self._lines.items()))
        if len(lines) != 2 or len(self._lines) == 1:
            return
        (_, labels), (row, cells) = lines
        stated = dict(zip(map(key, labels), cells, strict=False))
        year, month = (stated.get(part, "").strip(PADDING) for part in ("year", "month"))
        if not re.fullmatch(r"\d{4}-(0?[1-9]|1[0-2])", f"{year}-{month}", re.ASCII):
            return
        try:
            self.month_end = month_end(dt.date(full_year(year), int(month), 1))
        except ValueError as error:
            raise UnreadableError(f"{quoted(year)} {error}", row) from None
        del self._lines[name]
        said = quoted(", ".join(filter(None, cells)))
        self.skipped.append(f"took only the month from the section {printable(name)}: {said}")


def _every_line(grid: Grid) -> Iterator[Line]:
    """Each section has its own width, so rows that do not fit the first are rows like any other."""
    first_row, first = next(line for line in grid.head if any(line[1]))
    for block in grid.blocks(first_row - 1, len(first)):
        cells = map(list, zip(*(column.to_pylist() for column in block.columns), strict=True))
        lines = sorted([*zip(block.rows.tolist(), cells, strict=True), *block.ragged])
        yield from (line for line in lines if "".join(line[1]).strip(PADDING))
