"""A block of rows, read column by column into dates, numbers and text."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.errors import MOST_FAULTS
from ledger.events import LARGEST_AMOUNT, LONGEST_TEXT
from ledger.readers.column import Column, repeated
from ledger.readers.columns import number_columns
from ledger.readers.currencies import take_currency, take_given_currency, take_symbols
from ledger.readers.dates import without_times
from ledger.readers.grid import (
    TYPED_FRACTION,
    Days,
    Floats,
    Integers,
    Mask,
    as_text,
    column_letters,
    printable,
    quoted,
)
from ledger.readers.layouts import ACTUALS
from ledger.readers.names import meaning, near_miss
from ledger.readers.no_value import lacks_amount, lacks_rate, lacks_text
from ledger.readers.numbers import Numbers, parse_numbers
from ledger.readers.precision import fifteen_digits
from ledger.readers.spelling import Spelling
from ledger.readers.table import Cells, Table
from ledger.readers.units import Series
from ledger.readers.workbook_parts import UNCALCULATED

T = TypeVar("T")

_ERROR = r"^#(N/A|NV|[A-Z/0]{3,12}[!?]|GETTING_DATA|UNCALCULATED|#+)$"
_UNUSUAL = r"[^ -~]|^[#=]|e0$|E\+"
"""Text that needs a second look. Most columns have none."""
_EPOCH = dt.date(1970, 1, 1).toordinal()
_NO_DAY = np.iinfo(np.int64).min
_UNCLEAR_MARK = (
    "could have a decimal mark or a thousands mark, and no number in the file settles it; "
    "give --decimal point or --decimal comma"
)


class Rows:
    """Each reading records its faults and clears those rows in `sound`."""

    def __init__(self, table: Table, spelling: Spelling, cells: Cells) -> None:
        self.table, self.spelling = table, spelling
        self.row_numbers = cells.rows
        self.sound = np.ones(len(cells.rows), np.bool_)
        self._columns = dict(cells.columns)
        self._written = cells
        self._refused: dict[str, Mask] = {}
        self._blank_marks()

    def _blank_marks(self) -> None:
        """A mark for no value is an empty cell. Of amounts, only one that may be absent has any."""
        layout, kinds = self.table.header.layout, number_columns(self.table.header)
        for name, cells in self._written.columns.items():
            if name not in kinds:
                marked = lacks_text(cells, name)
                if layout is not ACTUALS and marked.any():
                    self._remember_marks(name, cells, marked)
            elif kinds[name] not in ("money", "count"):
                if not layout.model:
                    continue  # a curve leaves that tenor out
                marked = lacks_rate(cells)
            elif layout.model or (name == "investment_component" and layout is ACTUALS):
                marked = lacks_amount(cells)
            else:
                continue
            if marked.any():
                self.blank(name, marked)

    def _remember_marks(self, name: str, cells: Column, marked: Mask) -> None:
        """An older book may hold one as a name, which only the store can tell."""
        for mark in cells.filter(marked).coded().texts.to_pylist():
            rows = self.row_numbers[cells.among([mark])]
            self.table.source.marked_names.setdefault((name, mark), []).append(rows)

    def __len__(self) -> int:
        return len(self.sound)

    def has(self, name: str) -> bool:
        """Whether the file or a flag gives this column."""
        return name in self._columns or name in self.table.values

    def column(self, name: str) -> Column:
        """A column as written."""
        if name not in self._columns:
            return repeated(as_text(self.table.values.get(name, "").strip()), len(self))
        return self._columns[name]

    def cells(self, name: str) -> pa.Array:
        """A column's text as written."""
        return self.column(name).text

    def blank(self, name: str, where: Mask) -> None:
        """Treats some of a column's cells as empty."""
        self.fill(name, where, "")

    def fill(self, name: str, where: Mask, text: str) -> None:
        """Treats some of a column's cells as holding this text."""
        self._columns[name] = self.column(name).filled(where, text)

    def written(self, name: str) -> Column:
        """A column with its marks for no value."""
        return self._written.columns[name] if name in self._written.columns else self.column(name)

    def keep(self, wanted: Mask) -> "Rows":
        """Only some of the rows."""
        columns = {name: column.filter(wanted) for name, column in self._columns.items()}
        units = {at: column.filter(wanted) for at, column in self._written.units.items()}
        cells = Cells(self.row_numbers[wanted], columns, units, self._written.is_scaled)
        return Rows(self.table, self.spelling, cells)

    def refuse(self, faulty: Mask, name: str, cause: str) -> None:
        """Records a fault for each cell not yet refused. `cause` follows the cell's own text."""
        if not faulty.any():
            return
        earlier = self._refused.get(name, np.zeros_like(faulty))
        self._refused[name] = earlier | faulty
        self.sound &= ~faulty
        record = self.table.ask if "; give --" in cause else self.table.fault
        cells, column = self.written(name), self.table.header.label(name)
        for place in np.flatnonzero(faulty & ~earlier)[: MOST_FAULTS + 1]:
            row, text = int(self.row_numbers[place]), cells.cell(place)
            record(row, column, self._explain(row, name, text, cause))

    def _explain(self, row: int, name: str, text: str, cause: str) -> str:
        if not re.match(_ERROR, text):
            text = re.sub(TYPED_FRACTION, r"\1", text)
            return f"{quoted(text)} {cause}" if text else cause
        at = self.table.header.columns.get(name)
        cell = "the cell" if at is None else f"cell {column_letters(at)}{row}"
        if text == UNCALCULATED:
            return f"{cell} is a formula with no result; open the workbook in Excel and save it"
        return f"{cell} holds the Excel error {text}"

    def require(self, *names: str) -> None:
        """Refuses empty cells."""
        for name in names:
            if (empty := self.column(name).empty).any():
                is_marked = ~self.written(name).empty
                self.refuse(empty & is_marked, name, "stands for no value, but one is needed")
                self.refuse(empty, name, "is empty")

    def text(self, name: str) -> pa.Array:
        """Text as written, with accents and spaces in one form."""
        return self.labels(name).text

    def labels(self, name: str) -> Column:
        """The same as a column."""
        cells = self.column(name)
        if cells.longest > LONGEST_TEXT:
            too_long = cells.where(lambda texts: pc.greater(pc.utf8_length(texts), LONGEST_TEXT))
            self.refuse(too_long, name, f"is longer than the limit of {LONGEST_TEXT} characters")
        if not _is_unusual(cells):
            return cells
        for pattern, cause in (
            (_ERROR, "is an Excel error"),
            (r"[\x00-\x1f\x7f-\x{9f}]", "holds a line break or another control character"),
            (r"^\d(\.\d+)?E\+\d\d$", "is a long number that a spreadsheet has shortened"),
        ):
            self.refuse(cells.matching(pattern), name, cause)
        return cells.mapped(self._in_one_form)

    def _in_one_form(self, texts: pa.Array) -> pa.Array:
        texts = pc.replace_substring_regex(texts, r'^="(.*)"$', r"\1")
        if self.table.grid.typed:
            texts = pc.replace_substring_regex(texts, TYPED_FRACTION, r"\1")
        if pc.all(pc.string_is_ascii(texts)).as_py():
            return texts
        spaced = pc.replace_substring_regex(texts, "[\u00a0\u202f]", " ")
        return pa.array([unicodedata.normalize("NFC", text) for text in spaced.to_pylist()])

    def parsed(
        self, name: str, parse: Callable[[str], T], cells: Column | None = None
    ) -> tuple[Integers, list[T | None]]:
        """Each distinct text parsed once, and each row's place among them. Empty is `None`."""
        coded = (self.column(name) if cells is None else cells).coded()
        codes = coded.codes
        values: list[T | None] = []
        causes: dict[str, list[int]] = {}
        for code, text in enumerate(coded.texts.to_pylist()):
            if causes and sum(map(len, causes.values())) > MOST_FAULTS:  # no more would be shown
                self.sound &= codes < code
                values += [None] * (len(coded.texts) - code)
                break
            try:
                values.append(parse(text[: LONGEST_TEXT + 1]) if text else None)
            except ValueError as error:
                values.append(None)
                causes.setdefault(str(error), []).append(code)
        for cause, faulty in causes.items():
            self.refuse(np.isin(codes, faulty), name, cause)
        return codes, values

    def choices(self, name: str, choices: Collection[str]) -> tuple[Integers, list[str | None]]:
        """Keywords in any case or spacing, after `--rename`."""
        return self.parsed(name, lambda text: keyword(self.table.mapping.name(text), choices))

    def dates(self, name: str) -> Days:
        """An empty or faulty cell is NaT."""
        cells = self.column(name)
        if any(":" in text for text in cells[:10].to_pylist()):
            cells = cells.mapped(without_times)
        codes, days = self.parsed(name, self.spelling.date, cells)
        return _as_days(days)[codes]

    def numbers(self, name: str, percent: bool = False) -> Numbers:
        """Numbers within the limit, and amounts in their unit. `percent` allows `4.5%`."""
        cells, spelling = self.column(name), self.spelling
        found = parse_numbers(cells, lambda: spelling.mark, self.table.grid.comma_separated)
        self.refuse(found.unclear, name, _UNCLEAR_MARK)
        faulty = np.isnan(found.values) & ~cells.empty
        if faulty.any():
            marked = faulty & cells.matching(r"^[-\d.,]*[.,]\d+$")
            if marked.any() and spelling.mark:
                cause = (
                    f"is not a number with a decimal {spelling.mark}, as in the rest of the file"
                )
                self.refuse(marked, name, f"{cause} (--decimal sets the mark)")
            self.refuse(faulty, name, "is not a number")
        self.refuse(found.percent & (not percent), name, "is a percentage, not an amount")
        found = found if self._written.is_scaled else self._in_units(name, found)
        too_large = np.abs(found.values) >= LARGEST_AMOUNT
        self.refuse(too_large, name, f"is not below the limit of {LARGEST_AMOUNT:,.0f}")
        spelling.symbols |= found.symbols
        if len(spelling.symbols) > 1 and not self._has_currencies():
            cause = "mixes currency symbols; remove them, or add a column currency"
            self.table.fault(None, None, cause)
        return found

    def _has_currencies(self) -> bool:
        header = self.table.header
        return "currency" in {*header.columns, *self.table.values} or bool(header.unit_columns)

    def series(self, name: str) -> list[tuple[Mask, Series]]:
        """The parts of a column of numbers that are each in one unit."""
        return list(self.table.units.series(self._written, name))

    def _in_units(self, name: str, found: Numbers) -> Numbers:
        """Scales each amount, and sees to the currency that is stated for it."""
        units, scales = self.table.units, np.ones(len(self), np.int64)
        for where, series in self.series(name) if name in self.table.header.columns else ():
            given = where & ~np.isnan(found.values)
            if not given.any():
                continue
            scales[where] = scale = units.scale(series, int(self.row_numbers[given][0]))
            self.table.scales.add((name, series.name, scale))
            if scale != 1:
                self.table.note(f"{printable(series.name or name)} is multiplied by {scale:,}")
            if series.is_in_percent:
                self.refuse(given & (found.values != 0), name, "is a percentage, not an amount")
            if series.kind == "money":
                take_currency(self, given, series.own, is_firm=True)
                take_symbols(self, name, given, found.symbols)
                take_currency(self, given, series.shown.stated, is_firm=False, is_format=True)
                if not series.own.currencies:
                    take_currency(self, given, units.general, is_firm=False)
                take_given_currency(self, given)
        return found.scaled(scales)

    def floats(self, name: str) -> Floats:
        """Amounts to 15 digits. An empty or faulty cell is NaN."""
        return fifteen_digits(self.numbers(name).values)


def _is_unusual(cells: Column) -> bool:
    if cells.is_bare and cells.lacks(b"#=e+"):
        return False
    return bool(cells.matching(_UNUSUAL).any())


def _as_days(dates: list[dt.date | None]) -> Days:
    """numpy's own conversion of a `date` is ten times slower."""
    numbers = [date.toordinal() - _EPOCH if date else _NO_DAY for date in dates]
    return np.array(numbers, np.int64).view("datetime64[D]")


def keyword(text: str, choices: Collection[str]) -> str:
    """The choice that a cell means. Raises `ValueError` with the cause."""
    if found := meaning(text, choices):
        return found
    if close := near_miss(text, choices):
        raise ValueError(f"is not known here; is {close} meant?")
    raise ValueError(f"is not one of {', '.join(choices)}")


def read_rows(table: Table, spelling: Spelling) -> Iterator[Rows]:
    """The table's rows, a block at a time, until there are too many faults to go on."""
    for cells in table.cells():
        yield Rows(table, spelling, cells)
        if table.is_hopeless:
            return
