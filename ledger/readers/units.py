"""The scale and the currency in which each of a table's numbers is read.

A column's or a row's own statement comes first, then one about the whole table, then `--unit`.

A scale for the whole table leaves out coverage units, counts of policies, the user's own vectors
and exchange rates. A format such as `#,##0,` shows a full amount in thousands, so a title does not
multiply it again.

`--unit` is asked for where a scale may belong to something else or be either of two (`$M`), where
some amounts state a scale and others state neither a scale nor a currency, and where it is in the
footnote of a large file whose rows have already been read.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow.compute as pc

from ledger.readers.column import Column
from ledger.readers.columns import Kind, kind_of_column, kind_of_vector, number_columns
from ledger.readers.grid import Integers, Mask, printable, quoted
from ledger.readers.headed_grid import Cells, HeadedGrid
from ledger.readers.layouts import ESTIMATES
from ledger.readers.names import meaning
from ledger.readers.number_formats import NumberFormat
from ledger.readers.statements import Statements, of_label, type_meant
from ledger.readers.unit_words import Stated, stated_in
from ledger.vocabulary import LEVEL_VECTORS

_GIVE_UNIT = "give --unit 1000, 1000000 or 1"
_PLAIN = NumberFormat(Stated())
_MOST_LABELS = 1000
_CODE = re.compile(r"[A-Z]{3}|\d{3}")


@dataclass(frozen=True)
class Series:
    """The cells of one column that share a label and a number format."""

    name: str
    """Our name for their column, or their type."""
    kind: Kind
    own: Stated
    shown: NumberFormat = _PLAIN

    @property
    def own_scale(self) -> int | None:
        """A format such as `0,"k"` only shows a full amount in thousands, and so states none."""
        shown = (self.shown.stated.scale or 0) // self.shown.divisor
        return self.own.scale or (shown if shown > 1 else None)

    @property
    def is_in_percent(self) -> bool:
        """Whether an amount of money is given as a percentage. A level may be an index."""
        is_percent = self.own.per or self.shown.is_percent or self.shown.stated.per
        return bool(is_percent) and self.kind == "money" and self.name not in LEVEL_VECTORS


class Units:
    """Settled from the table's first rows, or from all of a sheet, before any number is read."""

    def __init__(self, table: HeadedGrid, sample: list[Cells]) -> None:
        self._table, self._flag = table, table.options.unit
        self.statements = Statements(table)
        self.general = self._gathered()
        """What is said of the whole table."""
        self._scales = {
            each.own_scale
            for cells in sample
            for name in number_columns(table.header)
            for _, each in self.series(cells, name)
            if each.kind == "money"
        }
        """The scale that each series of money states for itself, or `None`."""

    def _gathered(self) -> Stated:
        found = [stated for _, stated in self.statements.general]
        whole = Stated()
        for stated in found:
            whole = whole.over(stated)
        plain = [each.currencies for each in found if each.currencies and not each.subject]
        named = plain or [each.currencies for each in found if each.currencies]
        agreed = frozenset.intersection(*named) if named else frozenset[str]()
        return replace(whole, currencies=agreed or frozenset[str]().union(*named))

    def hear_late(self, row: int, text: str) -> None:
        """A footnote of a long file comes after its rows were read, so a flag must agree."""
        said, before = self.statements, dict(self.statements.own)
        count = len(said.general)
        said.hear(row, text)
        news = [stated for _, stated in said.general[count:]]
        news += [stated for name, stated in said.own.items() if before.get(name) != stated]
        kinds = set(number_columns(self._table.header).values())
        for stated in news:
            is_scaled = stated.unsure or stated.scale not in (None, self.general.scale)
            is_answered = self._flag and (not stated.scale or self._flag in (1, stated.scale))
            if "money" in kinds and is_scaled and not is_answered:
                self._ask(row, text)
            is_given = "currency" in {*self._table.header.columns, *self._table.mapping.values}
            is_new = stated.currencies and not stated.currencies & self.general.currencies
            if "money" in kinds and is_new and not is_given:
                cause = f"{quoted(text)} names a currency; give --value currency=..."
                self._table.ask(row, None, cause)
            if stated.per and kinds & {"rate", "ratio"} and not self._table.options.rate_unit:
                self._table.ask(row, None, f"{quoted(text)} names a unit; give --rate-unit")

    def of_column(self, name: str) -> Stated:
        """What a column's label, the row of units, or a note that names the column says."""
        return self.statements.own.get(name, Stated())

    def series(self, cells: Cells, name: str) -> Iterator[tuple[Mask, Series]]:
        """The parts of a column that are each in one unit."""
        header = self._table.header
        column = Series(
            header.vectors.get(name, name), kind_of_column(header, name), self.of_column(name)
        )
        for labelled, each in self._by_label(cells, column):
            for formatted, shown in self._by_format(cells.rows, name):
                if (where := labelled & formatted).any():
                    yield where, replace(each, shown=shown)

    def _by_label(self, cells: Cells, column: Series) -> list[tuple[Mask, Series]]:
        """A row's type, and its cell in a column such as `Unit` or `Currency`, speak for it."""
        header = self._table.header
        parts = [(np.ones(len(cells.rows), np.bool_), column)]
        if "type" in cells.columns and not header.vectors:
            parts = [(at, self._typed(column, text)) for at, text in _each(cells.columns["type"])]
        elif header.layout is ESTIMATES and not header.vectors:
            parts = [(parts[0][0], self._typed(column, self._table.values.get("type", "")))]
        for at, texts in cells.units.items():
            units: dict[Stated, Mask] = {}
            for where, stated in self._of_cells(texts, header.labels[at]):
                units[stated] = units.get(stated, where) | where
            parts = [
                (where & rows, replace(each, own=each.own.over(stated)))
                if each.kind == "money" or not header.vectors
                else (where & rows, each)
                for where, each in parts
                for stated, rows in units.items()
            ]
        return parts

    def _of_cells(self, texts: Column, label: str) -> Iterator[tuple[Mask, Stated]]:
        """`EUR` beside `USA`, or `000` beside `100`, is one of the codes of business units."""
        is_currency = bool(meaning(label, ("currency",)))
        distinct = texts.coded().texts
        short = distinct.filter(pc.equal(pc.binary_length(distinct), 3))[:_MOST_LABELS]
        codes = filter(_CODE.fullmatch, short.to_pylist())
        kinds = {code.isdigit() for code in codes if not _of_cell(code, is_currency, label)}
        for where, text in _each(texts):
            stated = _of_cell(text, is_currency, label)
            if stated and not is_currency and _CODE.fullmatch(text) and text.isdigit() in kinds:
                self._table.warn(f"{quoted(text)} in column {printable(label)} is taken for a code")
                yield where, Stated()
            else:
                yield where, stated

    def _typed(self, column: Series, text: str) -> Series:
        name = type_meant(self._table, text)
        kind = kind_of_vector(name) if self._table.header.layout is ESTIMATES else column.kind
        own = of_label(text).over(self.of_column(name)) if name else of_label(text)
        if kind == "money" and not own.scale:
            own = own.over(column.own)
        return Series(name, kind, own)

    def _by_format(self, rows: Integers, name: str) -> Iterator[tuple[Mask, NumberFormat]]:
        plain = np.ones(len(rows), np.bool_)
        at = self._table.header.columns.get(name, -1)
        for shown, formatted in self._table.grid.formats.get(at, {}).items():
            where = np.isin(rows, formatted)
            plain &= ~where
            yield where, shown
        yield plain, _PLAIN

    def scale(self, series: Series, row: int) -> int:
        """What a value of 1 stands for. A unit that is stated is that of the number as shown."""
        if series.kind not in ("money", "count"):
            if series.kind == "exchange rate" and (series.own.scale or series.own.unsure):
                cause = f"{quoted(series.own.words)} speaks of a scale; give the rate of one unit"
                self._table.fault(self._table.header.row, None, cause)
            return 1
        stated = self._stated_scale(series, row)
        if stated is None:
            return (self._flag or 1) if series.kind == "money" else 1
        scale, words = stated
        if scale % series.shown.divisor and scale > 1:
            if self._flag is None:
                self._ask(row, words)
            return self._flag or 1
        scale = max(scale // series.shown.divisor, 1)
        is_only_scale = len(self._scales) < 2 and series.kind == "money"
        if self._flag == 1 and scale > 1 and len(self._scales) < 2:
            self._table.warn(f"by --unit 1, amounts are read as written despite {quoted(words)}")
            return 1
        if is_only_scale and self._flag not in (None, 1, scale, stated[0]):
            cause = f"{quoted(words)} contradicts --unit {self._flag}; leave the flag out"
            self._table.ask(self._row_of(words), None, cause)
        return scale

    def _stated_scale(self, series: Series, row: int) -> tuple[int, str] | None:
        """The scale that the file settles, and the words that do. Asks where it leaves a doubt."""
        own, general = series.shown.stated.over(series.own), self.general
        if series.shown.stated.scale:
            return series.shown.stated.scale, series.shown.stated.words
        if own.unsure:
            if self._flag is None:
                self._ask(self._table.header.row, own.words)
            return None
        if own.scale:
            return own.scale, own.words
        if series.kind != "money":
            return None
        others = self._scales - {None}
        if own.currencies and others and (self._flag or general.scale) in (None, *others):
            return 1, own.words  # `Expense ($)` beside `Premium ($000)`
        doubts = [stated for _, stated in self.statements.general if stated.unsure or stated.scale]
        if general.scale and not general.unsure and not (others and self._flag):
            return general.scale, doubts[0].words
        if self._flag is None and doubts:
            words = next((each for each in doubts if each.unsure), doubts[-1]).words
            self._ask(self._row_of(words), words)
        elif self._flag is None and others:
            cause = f"states no scale, though other amounts do; {_GIVE_UNIT}"
            self._table.ask(row, self._table.header.label(series.name), cause)
        return None

    def _row_of(self, words: str) -> int:
        rows = (row for row, stated in self.statements.general if stated.words == words)
        return next(rows, self._table.header.row)

    def _ask(self, row: int, words: str) -> None:
        self._table.ask(row, None, f"{quoted(words)} suggests scaled amounts; {_GIVE_UNIT}")


def _each(texts: Column) -> Iterator[tuple[Mask, str]]:
    """Each distinct text and its rows. A column of very many is not one of types or units."""
    coded = texts.coded()
    codes = coded.codes
    for code, text in enumerate(islice(coded.texts, _MOST_LABELS)):
        yield codes == code, text.as_py()
    yield codes >= _MOST_LABELS, ""


def _of_cell(text: str, is_currency: bool, label: str) -> Stated:
    """Under `Unit` there may as well be a business unit, and under `Units` a number of them."""
    if is_currency:
        stated = stated_in(text.upper() if len(text) == 3 else text, True)
    elif text[:1].isdigit() and label.lower() != "units":
        stated = stated_in(text, True)
        stated = replace(stated, scale=None, unsure=True) if stated.scale else stated
    else:
        stated = stated_in(text, text.islower())
    return stated if stated.is_unit else Stated()
