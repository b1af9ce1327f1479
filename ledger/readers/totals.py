"""Tells totals rows from rows of data, by their labels and by adding up the rows above them.

A label alone settles it only for a row that could not be data. A payee may be called Total.

A row may be a total if any of its cells says so, in a column that is read or not, or if it holds
nothing but amounts. It is compared with all the rows above it, with those since an earlier total,
and with those of its type, cohort, currency or date.

- One that is called a total and agrees, or has no label and is the sum of several, is left out.
- One that is called a total and lacks its date, period or type is left out. If it does not agree,
  the warning gives both figures.
- One that is called just `Total`, could be data and does not agree is refused. Among dated rows,
  and filled like them, it is data, with a warning, unless it is the last.
- A name such as `Total Life` is data. It is refused if its amount is also the sum of several rows
  above, unless the name is its cohort.
- A company such as `Summe AG`, or a type that the user has renamed, is data.
"""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.column import Column
from ledger.readers.columns import number_columns
from ledger.readers.grid import PADDING, Block, Floats, Mask, quoted
from ledger.readers.headed_grid import HeadedGrid
from ledger.readers.names import key
from ledger.readers.numbers import NEEDS_MARK, mark_votes, parse_numbers
from ledger.readers.options import DecimalMark
from ledger.readers.statements import type_meant
from ledger.readers.total_words import IN_EVERY_STEM, STEMS, TotalLabel, total_label
from ledger.vocabulary import BALANCE_VECTORS, LEVEL_VECTORS

_REMEMBERED = 200
_HALF_A_CENT = 0.005
_ROUNDING = 1e-3
"""A total of rounded figures may miss their sum by this share, and still be their total."""
_TIMING = ("date", "start", "end", "period")
_GROUPS = ("type", "cohort", "currency", *_TIMING)


@dataclass(frozen=True)
class _Row:
    """A row that may be a total. One with no label has only its amounts."""

    number: int
    cells: list[str]
    amounts: Floats
    at: int | None
    label: TotalLabel | None
    is_sparse: bool
    """It leaves empty a cell that the row of data above it fills."""
    above: list[str]


class _Sums:
    """Running sums of the rows of data. The last element of each counts the rows."""

    def __init__(self, width: int) -> None:
        self.whole = np.zeros(width + 1)
        self.groups: dict[str, Floats] = defaultdict(lambda: np.zeros(width + 1))
        self._at_totals = deque([self.whole], _REMEMBERED)
        self._at_rows: deque[Floats] = deque(maxlen=_REMEMBERED)

    def add(self, amounts: Floats, groups: list[Column]) -> None:
        counted = np.column_stack([np.nan_to_num(amounts), np.ones(len(amounts))])
        running = np.cumsum(np.vstack([self.whole, counted]), axis=0)
        self._at_rows.extend(running[-_REMEMBERED - 1 : -1].copy())
        self.whole = running[-1].copy()
        for column in groups:
            coded = column.coded()
            sums = np.zeros((len(coded.texts), counted.shape[1]))
            np.add.at(sums, coded.codes, counted)
            for name, each in zip(coded.texts.to_pylist(), sums, strict=True):
                self.groups[key(name)] += each

    def mark_total(self) -> None:
        self._at_totals.append(self.whole)

    def runs(self, names: list[str], any_run: bool) -> Floats:
        """The sums that a total here may be: of all, since an earlier total, or of one group."""
        starts = [self.whole * 0, *self._at_totals, *(self._at_rows if any_run else ())]
        groups = [self.groups[name] for name in names if name and name in self.groups]
        runs = np.vstack([self.whole - np.array(starts), *groups])
        counted: Floats = runs[runs[:, -1] > 0]
        return counted


class Totals:
    """The whole table is gone through once, and only if some row may be a total."""

    def __init__(self, table: HeadedGrid, blocks: Callable[[], Iterator[Block]]) -> None:
        self._blocks = blocks
        self._table, header = table, table.header
        numbers = number_columns(header)
        self._summed = [
            header.columns[name]
            for name, kind in numbers.items()
            if kind in ("money", "count")
            and header.vectors.get(name) not in (*BALANCE_VECTORS, *LEVEL_VECTORS)
        ]
        self._numbers = {header.columns[name] for name in numbers}
        self._names = {at: name for name, at in header.columns.items()}
        self._timing = [header.columns[name] for name in _TIMING if name in header.columns]
        self._mark: DecimalMark | None = table.options.decimal
        self._left_out: dict[int, str] | None = None
        self._doubted: list[tuple[_Row, Floats, float]] = []
        """Rows called totals and kept as data, each with its runs and the count of rows above."""

    def among(self, block: Block) -> dict[int, str]:
        """The block's totals rows by their place in it, each with what is to be said of it."""
        if self._left_out is None:
            if not self._doubtful(block).any():
                return {}
            self._left_out = dict(self._judge_all())
        places = np.flatnonzero(np.isin(block.rows, list(self._left_out))).tolist()
        return {place: self._left_out[int(block.rows[place])] for place in places}

    def _doubtful(self, block: Block) -> Mask:
        """The rows that are labelled as totals, or hold nothing but amounts."""
        labelled = np.zeros(len(block.rows), np.bool_)
        texts = self._texts(block)
        unlabelled = np.full(len(block.rows), bool(texts and self._summed))
        for at, column in texts.items():
            if unlabelled.any():
                unlabelled &= column.empty
            if _may_hold_totals(column):
                distinct = column.texts.filter(
                    pc.match_substring_regex(column.texts, STEMS)
                ).unique()
                labels = [text for text in distinct.to_pylist() if self._label(at, text)]
                if self._names.get(at) == "cohort" and len(labels) < _REMEMBERED:
                    labels = [text for text in labels if not _is_often(column, text)]
                labelled |= column.among(labels)
        doubtful: Mask = labelled | unlabelled
        return doubtful

    def _texts(self, block: Block) -> dict[int, Column]:
        """The columns that may hold a label. The index of a DataFrame labels every row."""
        columns = {at: c for at, c in enumerate(block.columns) if at not in self._numbers}
        if self._table.has_index and 0 in columns and 0 not in self._names:
            columns[0] = columns[0].filled(columns[0].is_digits(), "")
        return columns

    def _label(self, at: int, text: str) -> TotalLabel | None:
        """A type that the user has named, such as `Total claims`, is data."""
        mapping = self._table.mapping
        if text.strip(PADDING) in self._table.header.filtered.get(at, ()):
            return None  # --keep or --drop says what becomes of it
        is_named = key(text) in mapping.renamed or mapping.ignores(text)
        return None if self._names.get(at) == "type" and is_named else total_label(text)

    def _judge_all(self) -> Iterator[tuple[int, str]]:
        sums, header = _Sums(len(self._summed)), self._table.header
        leading: list[_Row] = []
        above: list[str] = []
        for block in self._blocks():
            amounts, texts = self._amounts(block), self._texts(block)
            groups = [block.columns[header.columns[n]] for n in _GROUPS if n in header.columns]
            has_amount = np.isfinite(amounts).sum(axis=1) > 0
            done = 0
            for place in [*np.flatnonzero(self._doubtful(block)).tolist(), len(amounts)]:
                if (data := has_amount[done:place]).any():
                    parts = [column[done:place].filter(data) for column in groups]
                    sums.add(amounts[done:place][data], parts)
                    above = _cells(block, texts, done + int(np.flatnonzero(data)[-1]))
                done = place
                if place == len(amounts):
                    break
                row = self._row(block, texts, place, amounts[place], above)
                if not sums.whole[-1] and self._heads_the_rows(row):
                    leading.append(row)
                elif verdict := self._judge(row, sums):
                    yield row.number, verdict
                    sums.mark_total()
                else:
                    continue
                done = place + 1
        for row, runs, count in self._doubted:
            if count and count + 1 == sums.whole[-1] and row.label and row.label.is_bare:
                self._refuse(row, f"is called a total, but {_difference(row, runs)}")
            else:
                called = quoted(row.cells[row.at or 0])
                self._table.warn(f"row {row.number}, {called}, is read as data: it totals no rows")
        for row in (row for row in leading if sums.whole[-1] or self._is_unfit(row)):
            runs = sums.runs(self._names_in(row), any_run=False)
            if self._summed and not self._is_unfit(row) and not _agreeing(row, runs, _ROUNDING):
                self._refuse(row, f"is called a total, but {_difference(row, runs)}")
            yield row.number, _verdict(row, runs)

    def _row(
        self,
        block: Block,
        texts: dict[int, Column],
        place: int,
        amounts: Floats,
        above: list[str],
    ) -> _Row:
        cells = _cells(block, texts, place)
        labels = {at: label for at in texts if (label := self._label(at, cells[at]))}
        at = min(labels, key=lambda at: not labels[at].is_bare, default=None)
        is_sparse = any(theirs and not ours for theirs, ours in zip(above, cells, strict=False))
        label = None if at is None else labels[at]
        return _Row(int(block.rows[place]), cells, amounts, at, label, is_sparse, above)

    def _heads_the_rows(self, row: _Row) -> bool:
        """A total above its rows can be checked only at the end."""
        if not (row.label and row.label.is_bare):
            return False
        is_cohort = self._names.get(row.at or 0) == "cohort"
        return self._is_unfit(row) or not (self._timing or is_cohort or not self._summed)

    def _judge(self, row: _Row, sums: _Sums) -> str | None:
        """What to say of a row that is left out, or `None` for a row of data."""
        if row.at is None or row.label is None:
            runs = sums.runs([], any_run=False)
            return _verdict(row, runs) if row.is_sparse and _agreeing(row, runs) > 1 else None
        column, of = self._names.get(row.at), row.label.of
        of_type = type_meant(self._table, of)
        is_of_above = bool(of) and key(of) in map(key, row.above)
        is_of_group = is_of_above or key(of) in sums.groups or of_type in self._types(sums)
        is_sure = row.label.is_bare or is_of_group or bool(of_type and column != "cohort")
        runs = sums.runs(self._names_in(row), any_run=is_sure or column == "type")
        count = _agreeing(row, runs, _ROUNDING if is_sure else 0)
        if column == "type" and of_type and not is_of_group and not count:
            return None  # `Total expenses` may be the only row of expenses
        if self._is_unfit(row):
            is_misplaced = column == "type" or row.at in self._timing
            is_alone = sum(map(bool, row.cells)) == 1
            return _verdict(row, runs) if is_sure or is_misplaced or is_alone or count > 1 else None
        if row.above and not row.is_sparse and self._is_like_the_row_above(row, count):
            return None
        if count and (row.label.is_bare or (is_sure and (count > 1 or is_of_group))):
            return _verdict(row, runs)
        if column == "cohort":
            return None  # the book knows its cohorts, and refuses any other
        if count and row.is_sparse:
            return _verdict(row, runs)
        if count > 1:
            self._refuse(row, "may be a name, but its amount is the sum of the rows above it")
        elif is_sure and self._summed and len(runs):
            if row.is_sparse or (row.label.is_bare and not self._timing):
                self._refuse(row, f"is called a total, but {_difference(row, runs)}")
            elif len(self._doubted) < _REMEMBERED:
                self._doubted.append((row, runs[:1], sums.whole[-1]))
        return None

    def _is_like_the_row_above(self, row: _Row, count: int) -> bool:
        """In a summary, `Total for May` and `Total for June` are both data, even if equal."""
        above = total_label(row.above[row.at or 0])
        return bool(above and above.is_bare and count < 2)

    def _types(self, sums: _Sums) -> set[str]:
        names = list(sums.groups)[:_REMEMBERED] if "type" in self._table.header.columns else []
        return {type_meant(self._table, name) for name in names} - {""}

    def _names_in(self, row: _Row) -> list[str]:
        named = [row.cells[at] for at, name in self._names.items() if name in _GROUPS]
        return [key(name) for name in (*named, row.label.of if row.label else "")]

    def _is_unfit(self, row: _Row) -> bool:
        """Whether the row lacks something that a row of data must have."""
        needed = {*self._table.header.layout.required, "type", "tenor", *_TIMING}
        for at, name in self._names.items():
            if name in needed and at not in self._numbers:
                is_misplaced = at == row.at and name in ("type", "tenor", *_TIMING)
                if is_misplaced or not re.search(r"\w", row.cells[at]):
                    return name not in ("reason", "preparer", "approver") or row.is_sparse
        return False

    def _refuse(self, row: _Row, cause: str) -> None:
        at = row.at or 0
        advice = "if it is a total, mend or remove it, and if not, give it another name"
        label = self._table.header.label_at(at)
        self._table.fault(row.number, label, f"{quoted(row.cells[at])} {cause}; {advice}")

    def _amounts(self, block: Block) -> Floats:
        columns = [block.columns[at].trimmed() for at in self._summed]
        written = [column.text for column in columns if not column.is_numeric]
        if written and not self._mark:
            cells = pa.concat_arrays(written)
            point, comma = mark_votes(cells.filter(pc.match_substring_regex(cells, NEEDS_MARK)))
            self._mark = None if point == comma else "point" if point > comma else "comma"
        values = [parse_numbers(c, lambda: self._mark or "point", False).values for c in columns]
        return np.column_stack(values) if values else np.zeros((len(block.rows), 0))


def _may_hold_totals(column: Column) -> bool:
    if column.is_numeric or column.lacks(IN_EVERY_STEM):
        return False
    texts = column.texts
    whole = pc.binary_join(pa.LargeListArray.from_arrays([0, len(texts)], texts), " ")
    return bool(pc.match_substring_regex(whole, STEMS)[0].as_py())


def _is_often(column: Column, text: str) -> bool:
    """A cohort such as `Total Life` may have a million rows, each too slow to judge alone."""
    label = total_label(text)
    is_name = label is not None and not label.is_bare
    return is_name and int(column.among([text]).sum()) > _REMEMBERED


def _cells(block: Block, texts: dict[int, Column], place: int) -> list[str]:
    """A row's cells, with those of numbers left empty."""
    return [
        texts[at].cell(place).strip(PADDING) if at in texts else ""
        for at in range(len(block.columns))
    ]


def _agreeing(row: _Row, runs: Floats, share: float = 0) -> int:
    """How many rows the longest run has that adds up to this row. Zeros prove nothing."""
    given = ~np.isnan(row.amounts)
    amounts = row.amounts[given]
    slack = _HALF_A_CENT + max(share, 1e-12) * np.abs(amounts)
    agrees = (np.abs(runs[:, :-1][:, given] - amounts) <= slack).all(axis=1)
    is_telling = amounts.any() or (share and given.any())
    return int(runs[agrees, -1].max(initial=0)) if is_telling else 0


def _difference(row: _Row, runs: Floats) -> str:
    if not len(runs) or np.isnan(row.amounts).all():
        return "there are no amounts to check it by"
    at = int(np.nanargmax(np.abs(runs[0, :-1] - row.amounts)))
    return f"it gives {row.amounts[at]:,.2f} where the rows add up to {runs[0, at]:,.2f}"


def _verdict(row: _Row, runs: Floats) -> str:
    if not len(runs) or not np.nan_to_num(row.amounts).any():
        return "a totals row"
    if _agreeing(row, runs):
        return "a totals row, which agrees with its rows"
    return f"a totals row, which does not agree: {_difference(row, runs)}"
