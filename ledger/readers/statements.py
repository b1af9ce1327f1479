"""Gathers what a table says of its units, wherever it says it, and which columns it speaks for.

A cell's symbol or number format speaks for that cell, a label or a row of units for its column, and
a row's type or its cell under `Unit` or `Currency` for that row. A note that names columns or types
speaks for those. A title, a footnote or the sheet's name speaks for the rest. Another sheet and the
file's name are not searched.

Under `Unit`, a `000` beside a `100`, or a `EUR` beside a `USA`, is taken for a business unit, with
a warning.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from ledger.readers.columns import number_columns
from ledger.readers.headed_grid import HeadedGrid
from ledger.readers.header import split_unit
from ledger.readers.layouts import ESTIMATES
from ledger.readers.names import key, meaning
from ledger.readers.unit_words import CURRENCY_CODE, Stated, in_passing, is_units_row, stated_in
from ledger.vocabulary import ACTUAL_TYPES, VECTORS

TYPES = (*VECTORS, *ACTUAL_TYPES)

_CLAUSE = re.compile(r";|\n|[,.] (?=[^\W\d]+ [^\W\d]+ )|\bexcept(?: for)?\b", re.IGNORECASE)
_NUMBER = re.compile(r"\W{0,3}\d[\d\W]*(e[+-]?\d+)?")
_NOTE_MARK = re.compile(r"^(\(\w\)|\d\)|\[\d\])\s+(?=\w)")
_OF_SOMETHING_ELSE = re.compile(
    r"\b(assured|insured|reserves?|polic\w+|lives|counts?|number|exposures?|units?|per|except|"
    r"from|to|not|converted|rounded|separator|limits?|bands?)\b"
)
_OF_ALL = frozenset(("amounts", "figures", "values", "numbers", "currency"))
_RATES = re.compile(r"((spot|zero|forward|par|annual|interest|rates?|yields?|spreads?) ?)+")


class Statements:
    """`own` speaks for one column or one type, and `general` for the whole table."""

    def __init__(self, table: HeadedGrid) -> None:
        self._table = table
        self._numbers = number_columns(table.header)
        self.own: dict[str, Stated] = {}
        self.general: list[tuple[int, Stated]] = []
        self.remarks: list[tuple[int, str]] = []
        """Every title, footnote and side note, with its row."""
        for name in self._numbers:
            self._add(name, of_label(table.header.labels[table.header.columns[name]]))
            self._add(name, stated_in(self.under(name), True))
        self._hear_titles()
        for row, text in (*self._side_notes(), *table.notes.items()):
            self.hear(row, text)
        self._hear_sheet_name()

    def under(self, name: str) -> str:
        """A column's cell in the row of units."""
        cells, at = self._table.units_row, self._table.header.columns.get(name)
        return cells[at].strip("()[] ") if at is not None and at < len(cells) else ""

    def hear(self, row: int, text: str) -> None:
        """Takes in a title or a note. Only one that speaks of nothing else settles a scale."""
        self.remarks.append((row, text))
        clauses = [stated_in(clause) for clause in _clauses(text)]
        named = [self._named(clause) for clause in clauses]
        if None in named:
            if stated := in_passing(stated_in(text)):
                self.general.append((row, stated))
            return
        for clause, names in zip(clauses, named, strict=True):
            for name in names or ():
                self._add(name, clause)
            if clause and not names:
                self.general.append((row, clause))

    def _add(self, name: str, stated: Stated) -> None:
        if stated:
            self.own[name] = self.own.get(name, Stated()).over(stated)

    def _named(self, clause: Stated) -> list[str] | None:
        """The columns or types that a clause speaks of: none for all, and `None` for others."""
        if not clause.subject or (clause.per and _RATES.fullmatch(clause.subject)):
            return []
        if not clause:
            return None
        parts = [stated_in(part).subject for part in re.split(r",\s| and | & ", clause.words)]
        names = [self._column(part) for part in parts if part]
        return names if all(names) else None

    def _column(self, words: str) -> str:
        """The column of numbers, or the type, that these words name. Empty if none."""
        return self._known.get(key(words)) or meaning(words, tuple(self._known.values())) or ""

    @cached_property
    def _known(self) -> dict[str, str]:
        header = self._table.header
        known = {_gist(header.labels[header.columns[name]]): name for name in self._numbers}
        known |= {_gist(name): name for name in self._numbers}
        return known | {_gist(name): name for name in TYPES if "type" in header.columns}

    def _hear_titles(self) -> None:
        header, grid = self._table.header, self._table.grid
        lines = [line for line in grid.head if line[0] < header.row and any(line[1])]
        labels = {(m.top, m.left) for m in grid.merged if m.top < header.row == m.bottom}
        for row, written in lines:
            cells = ["" if (row, at) in labels else cell for at, cell in enumerate(written)]
            if row == lines[-1][0] and self._is_band(row, cells):
                continue
            filled = [cell.strip() for cell in cells if cell.strip()]
            if len(filled) > 1 and stated_in(filled[-1]).rest and not stated_in(filled[-1]).subject:
                self.hear(row, filled.pop())  # `Run 7 | Amounts in EUR` holds two texts
            self._hear_title(row, " ".join(filled))

    def _hear_title(self, row: int, text: str) -> None:
        """A title that ends in a unit, as `Term life (EUR 000)` does, gives it to the table.

        If it names some of the table's columns or types, it gives it only to them.
        """
        header = self._table.header
        name, unit = split_unit(text)
        words = re.findall(r"[^\W\d_]+", name.lower())
        phrases = {key("".join(words[at : at + n])) for at in range(len(words)) for n in (1, 2, 3)}
        unread = {_gist(header.labels[at]) for at in header.extra}
        is_other = bool(_OF_SOMETHING_ELSE.search(name.lower()) or phrases & unread)
        is_plain = None not in [self._named(stated_in(clause)) for clause in _clauses(text)]
        stated = replace(stated_in(unit, True), words=text, rest=("title",))
        is_set_off = text.endswith((")", "]")) or re.match(r"(?i)[ie]n ", unit)
        if stated.scale and not is_set_off and ("1" in unit or not stated.currencies):
            is_other = True  # as in `Run 000` and `Deductible USD 1,000`
        if is_plain or is_other or not stated or not text.startswith(name) or stated.per:
            self.hear(row, text)
            return
        self.remarks.append((row, text))
        names = {self._column(phrase) for phrase in phrases} - {""}
        for each in names:
            self._add(each, replace(stated, currencies=frozenset()))
        self.general.append((row, replace(stated, scale=None) if names else stated))

    def _is_band(self, row: int, cells: list[str]) -> bool:
        """Takes in a row of units above the header, each cell for the columns under it."""
        places = {self._table.header.columns[name]: name for name in self._numbers}
        units = {at: cell for at, cell in enumerate(cells) if cell.strip()}
        if not is_units_row(cells) or not units.keys() & places.keys() or set(units) == {0}:
            return False
        if any(stated_in(cell) for at, cell in units.items() if at not in places):
            return False
        for merge in self._table.grid.merged:
            if merge.top == row and merge.left in units:
                units |= {at: units[merge.left] for at in places if merge.left < at <= merge.right}
        for at in units.keys() & places.keys():
            self._add(places[at], stated_in(units[at].strip("()[] "), True))
        return True

    def _side_notes(self) -> Iterator[tuple[int, str]]:
        """Texts beside the table. A column of data speaks only of itself."""
        header, table = self._table.header, self._table
        for at, cells in table.unread.items():
            label = header.labels[at]
            if table.mapping.ignores(label) or at in header.unit_columns:
                continue
            is_data = any(_NUMBER.fullmatch(text) for _, text in cells)
            heads_a_column = bool(cells or split_unit(label)[1]) and stated_in(label).subject
            if label and not (is_data or heads_a_column):
                yield header.row, label
            for row, text in cells:
                stated = stated_in(text)
                is_whole = not stated.subject and _OF_ALL.intersection(stated.rest)
                if (stated and is_whole) or not (label or is_data):
                    yield row, text
                elif stated.is_unit and stated.scale:
                    self.general.append((row, in_passing(stated)))

    def _hear_sheet_name(self) -> None:
        table = self._table
        if table.grid.is_sheet and table.source.name.endswith("]"):
            name = table.source.name.rpartition("[")[2][:-1]
            self._hear_title(0, name)
            if code := re.match(rf"{CURRENCY_CODE}(?![A-Za-z])", name):  # as in `EUR cash`
                self.general.append((0, Stated(name, currencies=stated_in(code[0]).currencies)))


def _clauses(text: str) -> list[str]:
    clauses = _CLAUSE.split(_NOTE_MARK.sub("", text[:1000]))
    return [clause for clause in clauses if clause.strip()]


def of_label(label: str) -> Stated:
    """What the label of a column or of a row says of its own numbers."""
    if unit := split_unit(label)[1]:
        return replace(stated_in(unit, True), words=label)
    stated = stated_in(label)
    return stated if stated.is_unit else in_passing(stated)


def type_meant(table: HeadedGrid, text: str) -> str:
    """The vector or type of cash that a row's label stands for, if any."""
    name = split_unit(table.mapping.name(text))[0]
    return meaning(name, VECTORS if table.header.layout is ESTIMATES else TYPES) or ""


def _gist(label: str) -> str:
    return key(stated_in(split_unit(label)[0]).subject)
