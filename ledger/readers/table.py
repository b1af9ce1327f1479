"""A grid with its header: streams the rows that hold data."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

import numpy as np

from ledger.readers.column import Column
from ledger.readers.columns import number_columns
from ledger.readers.first_blocks import SAMPLED_BLOCKS
from ledger.readers.grid import (
    PADDING,
    Block,
    Mask,
    UnreadableError,
    column_letters,
    quoted,
)
from ledger.readers.headed_grid import Cells, HeadedGrid
from ledger.readers.layouts import POLICY_NUMBERS
from ledger.readers.merged import TypedOnce, unmerged
from ledger.readers.no_value import is_rule
from ledger.readers.numbers import without_full_width
from ledger.readers.total_words import total_label
from ledger.readers.totals import Totals
from ledger.readers.unit_words import stated_in
from ledger.readers.units import Units

__all__ = ["Cells", "Table"]

_NOTE = re.compile(r"```|#\s.*|\*.*|[^\W\d]+:?\s.*|\(\d+ rows?.*\)|(\(\w\)|\d\))\s.*", re.DOTALL)
_CODED = ("date", "start", "end", "period", "tenor", "currency")
_MOST_NOTES = 200


class Table(HeadedGrid):
    """Tells the rows of data from the rest."""

    _units: Units | None = None

    @property
    def units(self) -> Units:
        """What the table says of its units. A long text file is not read to its end for that."""
        if self._units is None:
            sample: list[Cells] = []
            with suppress(UnreadableError):  # it is met again when the rows are read
                sample += islice(self._written(), None if self.grid.is_sheet else SAMPLED_BLOCKS)
            self._units = Units(self, sample)
        return self._units

    def _written(self) -> Iterator[Cells]:
        """The rows before any are added up."""
        return self.cells()

    @cached_property
    def _totals(self) -> Totals:
        return Totals(self, self.blocks)

    def blocks(self) -> Iterator[Block]:
        """All that follows the header, with a merged label in each of its rows."""
        numbers = {self.header.columns[name] for name in number_columns(self.header)}
        for block in unmerged(self, self.grid.blocks(self.header.row, self._width())):
            columns = [c if at in numbers else c.compact() for at, c in enumerate(block.columns)]
            yield replace(block, columns=columns)

    def cells(self) -> Iterator[Cells]:
        """Every data row. Blank rows, totals and notes are left out."""
        return (cells for _, cells in self.cells_by_block() if len(cells.rows))

    def cells_by_block(self) -> Iterator[tuple[Block, Cells]]:
        """Each block as it is written, with its rows of data, which may be none."""
        is_empty = True
        typed_once = TypedOnce(self)
        for block in self.blocks():
            for row, cells in block.ragged:
                self._judge_ragged(row, cells, len(block.columns))
            columns = {
                name: block.columns[at].trimmed() for name, at in self.header.columns.items()
            }
            for name in columns.keys() & {*number_columns(self.header), *_CODED}:
                columns[name] = without_full_width(columns[name])
            self._report_unnamed(block)
            keep = self._data_rows(block, columns)
            if not keep.all():
                columns = {name: column.filter(keep) for name, column in columns.items()}
            if keep.any():
                is_empty = False
                typed_once.fill(block.rows[keep], columns)
            units = {at: block.columns[at].filter(keep) for at in self.header.unit_columns}
            yield block, Cells(block.rows[keep], columns, units)
        if is_empty:
            self.warn("has a header but no rows")

    def _judge_ragged(self, row: int, cells: list[str], width: int) -> None:
        if self.is_hopeless or not "".join(cells).strip(PADDING):
            return
        labels = filter(None, map(total_label, cells))
        if len(cells) < width and not self._is_dated(cells) and any(x.is_bare for x in labels):
            self.warn(f"left out row {row}: a totals row")
            return
        if self._left_out(row, cells):
            return
        hint = "; a cell that holds the separator needs quotes" if len(cells) > width else ""
        self.fault(row, None, f"has {len(cells)} cells where the header has {width}{hint}")

    def _report_unnamed(self, block: Block) -> None:
        used = set(self.header.columns.values())
        for at, column in enumerate(block.columns):
            is_index = at == 0 and self.has_index
            is_lost = not (self.header.labels[at] or at in used or is_index)
            if is_lost and column.matching(r"\S").any():
                self.warn(f"left out column {column_letters(at)}, which has no name")

    def _data_rows(self, block: Block, columns: dict[str, Column]) -> Mask:
        keep = np.zeros(len(block.rows), np.bool_)
        for column in (columns[name] for name in columns if name not in POLICY_NUMBERS):
            keep |= ~column.empty
            if keep.all():
                break
        doubtful = ~keep
        for name in self._timing():
            doubtful |= ~columns[name].matching(r"^\d|^\w{1,9}\W{0,2}\d")
        if numbers := [columns[name] for name in number_columns(self.header)]:
            doubtful |= self._without_numbers(numbers)
        if self.units_row:
            doubtful |= block.rows == self._first_lines[0][0]
        for at, what in self._totals.among(block).items():
            keep[at] = doubtful[at] = False
            self.warn(f"left out row {block.rows[at]}: {what}")
        places = np.flatnonzero(doubtful)
        if len(places):
            lines = zip(*(column.take(places).to_pylist() for column in block.columns), strict=True)
            for place, cells in zip(places, lines, strict=True):
                row, texts = int(block.rows[place]), self._without_index(list(cells))
                if keep[place]:
                    keep[place] = not self._left_out(row, texts)
                else:
                    self._take_unread_note(row, texts)
        return keep

    def _without_numbers(self, columns: list[Column]) -> Mask:
        """With no date to tell a row of data by, a note may stand where its number would."""
        lacking = np.ones(len(columns[0]), np.bool_)
        for column in columns:
            if self._timing():
                lacking &= column.empty
            else:
                lacking &= ~column.matching(r"^\W*([1-9]|0$|0[.,]\d)")
            if not lacking.any():
                break
        return lacking

    def _is_dated(self, cells: list[str]) -> bool:
        timing = [self.header.columns[name] for name in self._timing()]
        is_date = [at < len(cells) and bool(re.match(r"\s*\d", cells[at])) for at in timing]
        return bool(timing) and all(is_date)

    def _left_out(self, row: int, cells: list[str]) -> bool:
        """Leaves out, and says so, a row with no date that is plainly not data."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        if self._is_dated(cells) and not (len(filled) == 1 and self._is_note(filled)):
            return False
        if filled == [label for label in self.header.labels if label]:
            what = "the header again"
        elif self.units_row and row == self._first_lines[0][0]:
            what = "a row of units"
        elif is_rule(filled):
            what = "a line of dashes"
        elif self._is_note(filled):
            what = f"the note {quoted(' '.join(filled))}"
            self._keep_note(row, " ".join(filled))
        else:
            return False
        self.warn(f"left out row {row}: {what}")
        return True

    def _is_note(self, filled: list[str]) -> bool:
        """One text, or a word such as `Note:` and its text. An amount such as `$5` is no note."""
        if len(filled) != 1 and not (len(filled) == 2 and re.fullmatch(r"\D+:|\*+", filled[0])):
            return False
        text = " ".join(filled)
        is_unit = stated_in(text) and not re.fullmatch(r"\W*[1-9][\d\W]*|\W*0[.,]\d+\W*", text)
        return bool(_NOTE.fullmatch(text) or (is_unit and not stated_in(text).subject))

    def _take_unread_note(self, row: int, cells: list[str]) -> None:
        """A row with text only in columns that are not read."""
        text = " ".join(filter(None, cells))
        if text:
            if len(self.notes) < 5 or stated_in(text):
                self.warn(f"left out row {row}: the note {quoted(text)}")
            self._keep_note(row, text)

    def _keep_note(self, row: int, text: str) -> None:
        if row not in self.notes and (len(self.notes) < _MOST_NOTES or stated_in(text)):
            self.notes[row] = text
            if self._units:
                self._units.hear_late(row, text)
