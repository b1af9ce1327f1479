"""A grid with its header: what stands around its rows, and what there is to report of it."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from ledger.errors import MOST_FAULTS, Fault
from ledger.readers import limits
from ledger.readers.column import Column
from ledger.readers.columns import number_columns
from ledger.readers.grid import (
    PADDING,
    Grid,
    Integers,
    Line,
    UnreadableError,
)
from ledger.readers.header import Header
from ledger.readers.mapping import Mapping
from ledger.readers.options import DateOrder
from ledger.readers.unit_words import is_units_row
from ledger.stated_currency import StatedCurrency
from ledger.submission import Source

_MOST_WARNINGS = 30


@dataclass(frozen=True)
class Cells:
    """A block's data rows: trimmed cells by our column names."""

    rows: Integers
    columns: dict[str, Column]
    units: dict[int, Column] = field(default_factory=dict)
    """The header's `unit_columns`."""
    is_scaled: bool = False
    """The amounts are sums of cells that were each read in their unit already."""


class HeadedGrid:
    """Reports go to `source`, each once however often the rows are read."""

    def __init__(self, source: Source, grid: Grid, header: Header, mapping: Mapping) -> None:
        self.source, self.grid, self.header = source, grid, header
        self.mapping, self.options = mapping, mapping.options
        self.values = dict(mapping.values)
        """What fills the columns that the file lacks."""
        self.usual_order: DateOrder | None = None
        """The publisher's order of day and month, for a file in which no date shows one."""
        self.notes: dict[int, str] = {}
        """The footnotes met so far, by row."""
        self.currencies: dict[StatedCurrency, list[Integers]] = {}
        """The rows that each stated currency speaks for. Cash keeps none."""
        self.scales: set[tuple[str, str, int]] = set()
        """Each column that has been read, with a series in it and what that was multiplied by."""
        self.turned: set[str] = set()
        """The vectors whose sign has been turned."""
        source.warnings.extend(grid.warnings)

    @property
    def is_hopeless(self) -> bool:
        """Whether there are already more faults than will be shown."""
        return len(self.source.faults) > MOST_FAULTS

    def fault(self, row: int | None, column: str | None, cause: str) -> None:
        """Records a fault, in row order. Only the earliest are kept."""
        fault, faults = Fault(self.source.name, row or None, column, cause), self.source.faults
        if fault not in faults:
            faults.append(fault)
            faults.sort(key=lambda each: each.row or 0)
            del faults[MOST_FAULTS + 1 :]

    def ask(self, row: int | None, column: str | None, cause: str) -> None:
        """Records a question that one flag answers for the whole table, at its first row only."""
        question = cause.rpartition("; ")[2]
        if not any(fault.cause.endswith(question) for fault in self.source.faults):
            self.fault(row, column, cause)

    def warn(self, text: str) -> None:
        """Records what was left out."""
        warnings = self.source.warnings
        if text not in warnings and len(warnings) <= _MOST_WARNINGS:
            warnings.append(text if len(warnings) < _MOST_WARNINGS else "... and more warnings")

    def note(self, text: str) -> None:
        """Records how the table was read."""
        if text not in self.source.understood:
            self.source.understood.append(text)

    @property
    def has_index(self) -> bool:
        """Whether the first column may be the index of a DataFrame."""
        return self.grid.typed and not self.grid.is_sheet and not self.header.labels[0]

    @cached_property
    def _first_lines(self) -> list[Line]:
        """The rows under the header that hold anything. Only text and sheets have a head."""
        lines = [(row, cells) for row, cells in self.grid.head if row > self.header.row]
        with suppress(UnreadableError):
            for block in (
                () if lines else islice(self.grid.blocks(self.header.row, self._width()), 1)
            ):
                columns = (column[: limits.HEADER_ROW].to_pylist() for column in block.columns)
                cells = map(list, zip(*columns, strict=True))
                lines = list(zip(block.rows[: limits.HEADER_ROW].tolist(), cells, strict=True))
        lines = [(row, self._without_index(cells)) for row, cells in lines]
        return [(row, cells) for row, cells in lines if any(cells)]

    def _without_index(self, cells: list[str]) -> list[str]:
        is_counted = self.has_index and 0 not in self.header.columns.values() and cells[0].isdigit()
        return [cell.strip(PADDING) for cell in (["", *cells[1:]] if is_counted else cells)]

    @cached_property
    def units_row(self) -> list[str]:
        """The cells of the row under the header, if it is one of units."""
        for _, cells in self._first_lines[:1]:
            numbers = [self.header.columns[name] for name in number_columns(self.header)]
            is_nil = {cells[at] for at in numbers if at < len(cells)} - {""} == {"-"}
            if is_units_row(cells) and not (is_nil and not self._timing()):
                return cells
        return []

    @cached_property
    def unread(self) -> dict[int, list[tuple[int, str]]]:
        """The first texts of each column that is not read, with their rows. Notes are not here."""
        read = set(self.header.columns.values())
        lines = self._first_lines[bool(self.units_row) :]
        lines = [line for line in lines if any(line[1][at] for at in read if at < len(line[1]))]
        return {
            at: [(row, cells[at]) for row, cells in lines if at < len(cells) and cells[at]]
            for at in range(len(self.header.labels))
            if at not in read
        }

    def _width(self) -> int:
        """The header's, less any separators that trail it but not the rows."""
        labels = self.header.labels
        named = max(at for at, label in enumerate(labels) if label) + 1
        below = (cells for row, cells in self.grid.head if row > self.header.row and any(cells))
        return min(max(len(next(below, labels)), named), len(labels))

    def _timing(self) -> list[str]:
        return [name for name in ("date", "start", "end", "period") if name in self.header.columns]
