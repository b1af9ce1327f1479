"""`--sum`: rows that are alike in all but their amounts, added up a block at a time.

Memory goes with the number of sums, and not with the number of rows. A sum bears the number of its
first row.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ledger.control import Stage, Tally
from ledger.events import Estimate
from ledger.readers.actuals import without_ignored_types
from ledger.readers.column import Coded, Column, repeated
from ledger.readers.control import Count
from ledger.readers.grid import Floats, Integers, block_rows, printable
from ledger.readers.precision import fifteen_digits
from ledger.readers.raw_rows import plain
from ledger.readers.rows import Rows
from ledger.readers.spelling import Spelling
from ledger.readers.table import Cells, Table
from ledger.readers.typed import Numeric
from ledger.submission import ACTUAL_ROWS
from ledger.vocabulary import VECTORS

Batches = Callable[[], Iterable[pa.RecordBatch]]

_FEWEST_TO_MERGE = 250_000
_FINE = 2.0**26
_PARTS = ("whole", "fine", "rest")
_CASH_KEYS = ("date", "cohort", "type", "currency", "incurred", "layer")
_CASH_AMOUNTS = ("amount", "investment_component")
_RATE = re.compile(r"(?<![a-z])(rates?|ratios?|factors?|pct|percent|qx|yield|average|avg)\b|%")


class _Sums:
    """Running sums by `keys`. A sum of empty cells alone is empty."""

    def __init__(self, keys: Sequence[str]) -> None:
        self._keys = list(keys)
        self._parts: list[pa.Table] = []
        self.rows = 0

    def add(self, rows: pa.Table) -> None:
        self.rows += len(rows)
        self._parts.append(rows)
        if sum(map(len, self._parts[1:])) > max(len(self._parts[0]), _FEWEST_TO_MERGE):
            self._parts = [self._merged()]

    def total(self) -> pa.Table:
        return self._merged().sort_by("row").combine_chunks()

    def _merged(self) -> pa.Table:
        rows = pa.concat_tables(self._parts, promote_options="default")
        others = [name for name in rows.column_names if name not in self._keys]
        ways = [(name, "min" if name == "row" else "sum") for name in others]
        found = rows.group_by(self._keys, use_threads=False).aggregate(ways)
        columns = {name: found[name] for name in self._keys}
        columns |= {name: found[f"{name}_{way}"] for name, way in ways}
        return pa.table(columns)


class _Key:
    """Numbers a column's texts through the whole file, since numbers are quicker to group by."""

    def __init__(self, is_respelt: bool) -> None:
        self._is_respelt = is_respelt
        self._numbers: dict[str, int] = {}

    def numbers(self, column: Column) -> NDArray[np.int32]:
        coded = column.coded().mapped(plain) if self._is_respelt else column.coded()
        known = self._numbers
        numbers = [known.setdefault(text, len(known)) for text in coded.texts.to_pylist()]
        return np.array(numbers, np.int32)[coded.codes]

    def column(self, numbers: Integers) -> Column:
        return Coded.of(numbers, pa.array(list(self._numbers), pa.string()))


def amount_columns(table: Table) -> list[str]:
    """Our names for the columns that are added up."""
    header = table.header
    numbers = [name for name in _CASH_AMOUNTS if name in header.columns]
    return list(header.vectors) or header.across or numbers


def key_columns(table: Table) -> list[str]:
    """Our names for the columns that keep rows of estimates apart: all the others that are read."""
    header = table.header
    unread = {"type", "amount"} if header.vectors else set()
    if {"start", "end"} & {*header.columns, *table.values}:
        unread.add("period")
    amounts = set(amount_columns(table))
    return [name for name in header.columns if name not in amounts and name not in unread]


def summed_estimates(
    table: Table, spelling: Spelling, blocks: Iterable[Cells], count: Count
) -> list[Cells]:
    """The table as if the model had written it by cohort. Flows, levels and balances all add up."""
    amounts = amount_columns(table)
    keys = {name: _Key(is_respelt=name == "period") for name in key_columns(table)}
    sums = _Sums(["all", *keys])
    for cells in blocks:
        if not len(rows := without_ignored_types(Rows(table, spelling, cells))):
            continue
        columns = {"all": np.zeros(len(rows), np.int8), "row": rows.row_numbers}
        columns |= {name: key.numbers(rows.column(name)) for name, key in keys.items()}
        for name in amounts:
            values = rows.numbers(name).values
            columns |= {f"{part} {name}": each for part, each in _split(values).items()}
            if 0 < np.isnan(values).sum() < len(values):
                report = table.warn if table.grid.is_frame else table.note
                report("empty cells add nothing to a sum")
        sums.add(pa.table(columns | _taken_currencies(table, rows)))
    if not sums.rows:
        return []
    total = sums.total()
    _record(table, count, sums.rows, len(total))
    for at, parts in enumerate(table.currencies.values()):
        parts.append(total.filter(pc.field(f"currency {at}") > 0)["row"].to_numpy())
    size = block_rows(len(table.header.columns))
    return [_as_cells(table, batch, keys) for batch in total.to_batches(size)]


def _taken_currencies(table: Table, rows: Rows) -> dict[str, Integers]:
    """Moves each stated currency into a column: stated for any row, it is stated for the sum."""
    columns = {}
    for at, parts in enumerate(table.currencies.values()):
        is_stated = np.isin(rows.row_numbers, np.concatenate(parts) if parts else [])
        columns[f"currency {at}"] = is_stated.astype(np.int64)
        parts.clear()
    return columns


def _split(values: Floats) -> dict[str, pa.Array]:
    """Parts whose sums are exact or tiny, so that the order of the rows changes no digit."""
    whole = np.rint(values)
    fine = np.rint((values - whole) * _FINE) / _FINE
    parts = (whole, fine, values - whole - fine)
    has_gaps = bool(np.isnan(values).any())
    return {name: pa.array(x, from_pandas=has_gaps) for name, x in zip(_PARTS, parts, strict=True)}


def _as_cells(table: Table, sums: pa.RecordBatch, keys: dict[str, _Key]) -> Cells:
    columns: dict[str, Column] = dict.fromkeys(table.header.columns, repeated("", len(sums)))
    columns |= {name: key.column(sums[name].to_numpy()) for name, key in keys.items()}
    for name in amount_columns(table):
        whole, fine, rest = (sums[f"{p} {name}"].to_numpy(zero_copy_only=False) for p in _PARTS)
        values = fifteen_digits(whole + (fine + rest))
        columns[name] = Numeric(pa.array(values, from_pandas=True))
    return Cells(sums["row"].to_numpy(), columns, is_scaled=True)


def refuse_summed_rates(table: Table, count: Count) -> None:
    """A user's own vector is a level. One that is named as a rate has no meaningful sum."""
    if not count.control.lines.get(Stage.SUMMED, Tally()).rows:
        return
    estimates = (d.event for d in table.source.drafts if isinstance(d.event, Estimate))
    for name in {name for estimate in estimates for name in estimate.vectors} - set(VECTORS):
        if _RATE.search(re.sub("(?<=[a-z])(?=[A-Z])|_", " ", name).lower()):
            cause = "is named as a rate, which --sum cannot add up; --ignore it, or if it is an "
            table.fault(None, printable(name), cause + "amount, --rename it to vector:NAME")


def summed_cash(table: Table, read: Batches, count: Count) -> Batches:
    """One amount for each date, cohort and type, exactly."""
    table.warn(
        "--sum stores one amount for each date, cohort and type, with no reference or policy; "
        "the book cannot then trace a payment, or tell that it comes again in another file"
    )

    def stream() -> Iterator[pa.RecordBatch]:
        sums = _Sums([*_CASH_KEYS, "side"])
        for batch in read():
            rows = pa.table(batch).select(["row", *_CASH_KEYS, *_CASH_AMOUNTS])
            # A stated investment component lies between zero and its claim, and so must their sums.
            is_stated = rows["investment_component"].is_valid()
            side = pc.if_else(is_stated, pc.less(pc.sign(rows["amount"]), 0), None)
            sums.add(rows.append_column("side", side))
        if not sums.rows:
            return
        total = sums.total()
        _record(table, count, sums.rows, len(total))
        columns = [
            total[each.name].cast(each.type)
            if each.name in total.column_names
            else pa.repeat(pa.scalar(None if each.nullable else "", each.type), len(total))
            for each in ACTUAL_ROWS
        ]
        yield from pa.table(columns, schema=ACTUAL_ROWS).to_batches()

    return stream


def _record(table: Table, count: Count, before: int, after: int) -> None:
    table.note(f"{before:,} rows are summed to {after:,}")
    count.control.lines[Stage.SUMMED] = Tally(before - after)
