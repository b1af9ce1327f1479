"""A table as its mapping shapes it: filtered, joined, summed, and counted on the way.

The readers of each layout see only the result, under the raw file's row numbers.
"""

import copy
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledger.readers.column import repeated
from ledger.readers.control import Count, Piece
from ledger.readers.first_blocks import FirstBlockShared, FirstBlocksKept
from ledger.readers.grid import Block, Grid
from ledger.readers.layouts import ACTUALS, ESTIMATES
from ledger.readers.mapping import Mapping
from ledger.readers.openings import Openings
from ledger.readers.raw_rows import RawRows
from ledger.readers.row_rules import RowRules
from ledger.readers.spelling import Spelling
from ledger.readers.summing import refuse_summed_rates, summed_cash, summed_estimates
from ledger.readers.summing_checks import SummedRows
from ledger.readers.table import Cells, Table
from ledger.submission import Source


class MappedTable(Table):
    """Finds its own header, since a lookup or a template may supply some of its columns."""

    def __init__(self, source: Source, grid: Grid, mapping: Mapping) -> None:
        self._shared = FirstBlockShared(grid.blocks)
        grid = replace(grid, blocks=self._shared)
        rules = self._rules = RowRules(grid, mapping)
        super().__init__(source, rules.grid, rules.header, mapping)
        self._raw = grid
        self._openings = Openings(self, rules)
        self._stream: Callable[[], Iterator[Cells]] = self._read

    def cells(self) -> Iterator[Cells]:
        """The rows that the layout's reader is to read."""
        return self._stream()

    def blocks(self) -> Iterator[Block]:
        """The rows that the rules let through, with their further columns. Nothing is reported."""
        rules = self._rules
        for block in self._unshaped().blocks():
            rows = RawRows(block.rows, rules.labels, block.columns, lambda *_: None)
            if len(block.rows):
                rules.apply(rows, rules.column_filters())
            empty = repeated("", len(block.rows))
            columns = [rows.columns.get(at, empty) for at in range(len(rules.labels))]
            yield Block(block.rows[rows.kept], [column.filter(rows.kept) for column in columns])

    def finish(self) -> None:
        """Does what has to wait for the layout's reader."""
        for text in self._rules.notes():
            self.note(text)
        for text in self._rules.warnings():
            self.warn(text)
        count = self._count
        if self.options.sum and self.header.layout is ACTUALS:
            self.source.actuals = summed_cash(self, self.source.actuals, count)
        elif self.options.sum and self.header.layout is ESTIMATES:
            refuse_summed_rates(self, count)
        elif self.options.sum:
            self.warn(f"--sum is not used: {self.header.layout.title} are never added up")
        self._openings.offer()
        if not self.grid.is_frame:  # a file of cash may wait among hundreds, and may yet change
            self._judged.forget()
            self._shared.forget()

    @cached_property
    def _spelling(self) -> Spelling:
        """Decided by the rows that are kept, as they are written."""
        kept = copy.copy(self)
        kept._stream = self._written
        return Spelling(kept)

    def _written(self) -> Iterator[Cells]:
        return (piece.cells for piece in self._pieces() if len(piece.cells.rows))

    @cached_property
    def _count(self) -> Count:
        count = Count(self, self._spelling, self._rules.width)
        self.source.control = count.control
        return count

    @cached_property
    def _sums(self) -> list[Cells]:
        return summed_estimates(self, self._spelling, self._kept(), self._count)

    def _read(self) -> Iterator[Cells]:
        is_summed = self.options.sum and self.header.layout is ESTIMATES
        return self._count.handed_over(self._sums if is_summed else self._kept())

    def _kept(self) -> Iterator[Cells]:
        is_summed = self.options.sum and self.header.layout in (ACTUALS, ESTIMATES)
        summed = SummedRows(self) if is_summed else None
        for piece in self._count.counted(self._pieces()):
            if len(piece.cells.rows):
                self._openings.gather(piece.rows)
                if summed:
                    summed.gather(piece)
                yield piece.cells
        if summed:
            summed.report()

    def _pieces(self) -> Iterator[Piece]:
        rules, filters = self._rules, self._rules.column_filters()
        has_rows = has_kept = False
        for block, cells in self._judged:
            for row, text in self._own.notes.items():
                self._keep_note(row, text)
            is_data = np.ones(len(block.rows), np.bool_)
            if len(cells.rows) < len(block.rows):
                is_data = np.isin(block.rows, cells.rows, kind="table")
            columns = [column.filter(is_data) for column in block.columns]
            rows = RawRows(cells.rows, rules.labels, columns, self.fault)
            if len(cells.rows):
                rules.apply(rows, filters)
                cells = self._with_rules(cells, rows)
            has_rows |= bool(len(rows.kept))
            has_kept |= bool(rows.kept.any())
            yield Piece(block, is_data, rows, cells)
            if self.is_hopeless:
                return
        if has_rows and not has_kept and not self.source.faults:
            self.fault(None, None, f"no row is left by {', '.join(map(str, self.mapping.filters))}")
        for text in (text for each in filters if has_rows for text in each.warnings()):
            self.warn(text)

    def _with_rules(self, cells: Cells, rows: RawRows) -> Cells:
        columns = {
            name: cells.columns[name] if at < self._rules.width else rows.columns[at]
            for name, at in self.header.columns.items()
        }
        if not rows.kept.all():
            columns = {name: column.filter(rows.kept) for name, column in columns.items()}
        units = {at: rows.columns[at].filter(rows.kept) for at in self.header.unit_columns}
        return Cells(cells.rows[rows.kept], columns, units)

    @cached_property
    def _own(self) -> Table:
        """Made once the header is settled, so that the totals are searched for only once."""
        return self._unshaped()

    @cached_property
    def _judged(self) -> FirstBlocksKept[tuple[Block, Cells]]:
        return FirstBlocksKept(self._own.cells_by_block)

    def _unshaped(self) -> Table:
        """Totals and notes are known by the file's own cells, before any rule sees them."""
        width, header = self._rules.width, self.header
        own = replace(
            header,
            labels=header.labels[:width],
            columns={name: at for name, at in header.columns.items() if at < width},
            unit_columns=[at for at in header.unit_columns if at < width],
            rule_columns=[at for at in header.rule_columns if at < width],
        )
        return Table(self.source, replace(self._raw, warnings=()), own, self.mapping)
