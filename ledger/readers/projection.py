"""Every row of a table of estimates, whatever its shape, as flat arrays."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from ledger.events import ESTIMATE_TYPES
from ledger.readers.actuals import without_ignored_types
from ledger.readers.column import combinations
from ledger.readers.grid import Days, Floats, Integers, UnreadableError, quoted
from ledger.readers.header import own_vector, split_unit
from ledger.readers.layouts import ESTIMATE_KEYS
from ledger.readers.names import key
from ledger.readers.periods import (
    NEEDS_STEP,
    STEP_MONTHS,
    Period,
    add_months,
    parse_period,
    step_named,
)
from ledger.readers.records import coded_values
from ledger.readers.rows import Rows, keyword, read_rows
from ledger.readers.spelling import Spelling
from ledger.readers.table import Table
from ledger.vocabulary import VECTORS

_KEY_SCHEMAS: dict[str, dict[str, Any]] = {"event": {"enum": list(ESTIMATE_TYPES)}} | {
    name: TypeAdapter(info.rebuild_annotation()).json_schema()
    for model in ESTIMATE_TYPES.values()
    for name, info in model.model_fields.items()
    if name in ESTIMATE_KEYS
}
_NO_PERIOD = Period(1)


@dataclass(frozen=True)
class Series:
    """One column, or one type of a long table, and the vector that it adds to."""

    label: str
    vector: str


@dataclass
class Projection:
    """`arrays` holds, for each amount's row: `row`, `estimate`, `start` and `end`.

    Periods have `months` and `number` in place of `end`. The number is -1 for a calendar period;
    for any other, `start` is the whole projection's.
    A table with a column for each series has `values` in the order of `series`; any other has one
    array of values, and `arrays["series"]` says which each belongs to.
    """

    estimates: dict[tuple[Any, ...], int] = field(default_factory=dict)
    series: dict[Series, int] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)
    values: list[Floats] = field(default_factory=list)


def read_projection(table: Table) -> Projection:
    """The sound rows of the whole table."""
    projection = Projection()
    for name, vector in table.header.vectors.items():
        projection.series[Series(table.header.label(name), vector)] = len(projection.series)
    parts: dict[str | int, list[Any]] = {}
    for rows in read_rows(table, Spelling(table)):
        if len(rows := without_ignored_types(rows)):
            arrays, values = _read_block(rows, projection)
            block: list[tuple[str | int, Any]] = [*arrays.items(), *enumerate(values)]
            for part, array in block:
                parts.setdefault(part, []).append(array)
    for part in list(parts):
        whole = np.concatenate(parts.pop(part))
        if isinstance(part, str):
            projection.arrays[part] = whole
        else:
            projection.values.append(whole)
    return projection


def _read_block(rows: Rows, projection: Projection) -> tuple[dict[str, Any], list[Floats]]:
    header = rows.table.header
    rows.require("date", "cohort", "event")
    arrays = {"row": rows.row_numbers, "estimate": _estimates(rows, projection)}
    if not header.vectors:
        arrays["series"] = _series(rows, projection)
    if not header.across:
        arrays |= _timing(rows)
        values = [rows.floats(name) for name in header.vectors or ["amount"]]
        keep = slice(None) if rows.sound.all() else rows.sound
        return {name: a[keep] for name, a in arrays.items()}, [v[keep] for v in values]
    origin = rows.dates("projection_start")
    amounts = np.column_stack([rows.floats(name) for name in header.across])[rows.sound]
    arrays = {name: a[rows.sound].repeat(amounts.shape[1]) for name, a in arrays.items()}
    codes = np.tile(np.arange(amounts.shape[1]), len(amounts))
    origin = origin[rows.sound].repeat(amounts.shape[1])
    return arrays | _period_arrays(_periods_across(rows), codes, origin), [amounts.ravel()]


def _estimates(rows: Rows, projection: Projection) -> Integers:
    """Which estimate each row belongs to, by what its keys mean and not how they are spelt."""
    keys = [coded_values(rows, name, _KEY_SCHEMAS[name]) for name in ESTIMATE_KEYS]
    varying = [codes for codes, values in keys if len(values) > 1] or [keys[0][0]]
    combined, firsts = combinations(varying)
    found = projection.estimates
    numbers = np.zeros(len(firsts), np.int64)
    for at in np.lexsort([codes[firsts] for codes in reversed(varying)]):
        labels = tuple(values[codes[firsts[at]]] or None for codes, values in keys)
        numbers[at] = found.setdefault(labels, len(found))
    return numbers[combined]


def _series(rows: Rows, projection: Projection) -> Integers:
    mapping, found = rows.table.mapping, projection.series

    def number(text: str) -> int:
        name = mapping.name(text)
        try:
            vector = own_vector(name) or keyword(split_unit(name)[0], VECTORS)
        except ValueError:
            raise ValueError(
                "is not a vector such as premium or claim; "
                "use --rename, --vector or --ignore to say what it is"
            ) from None
        label = key(text) if key(text) in mapping.renamed else vector
        return found.setdefault(Series(label, vector), len(found))

    rows.require("type")
    codes, numbers = rows.parsed("type", number, rows.labels("type"))
    return np.array([number or 0 for number in numbers], np.int64)[codes]


def _timing(rows: Rows) -> dict[str, Any]:
    header = rows.table.header
    given = [name for name in ("start", "end") if rows.has(name)]
    rows.require(*given or ["period"])
    step = step_named(header.label("period")) or rows.table.options.step
    if not given:
        if rows.table.options.step not in (None, step):
            cause = f"counts {step}s, but --step is {rows.table.options.step}; change one"
            rows.table.fault(header.row, header.label("period"), cause)
        codes, periods = rows.parsed("period", lambda t: parse_period(t, step, rows.spelling.date))
        found = [period or _NO_PERIOD for period in periods]
        return _period_arrays(found, codes, rows.dates("projection_start"))
    if "period" in header.columns:
        rows.table.warn(f"left out column {header.label('period')}: the rows have their own dates")
    start, end = rows.dates("start"), rows.dates("end")
    if len(given) == 1:
        if step is None:
            raise UnreadableError(
                f"with no other date, {NEEDS_STEP}", header.row, header.label(given[0])
            )
        if given == ["start"]:
            end = add_months(start, STEP_MONTHS[step]) - 1
        else:
            start = add_months(end + 1, -STEP_MONTHS[step])
    rows.refuse(end < start, "end", "is before the row's start")
    return {"start": start, "end": end}


def _periods_across(rows: Rows) -> list[Period]:
    header, periods = rows.table.header, []
    for label in map(header.label, header.across):
        try:
            periods.append(parse_period(label, rows.table.options.step, rows.spelling.date))
        except ValueError as error:
            raise UnreadableError(f"{quoted(label)} {error}", header.row, label) from None
    return periods


def _period_arrays(periods: list[Period], codes: Integers, origin: Days) -> dict[str, Any]:
    number = np.array([period.number for period in periods], np.int16)[codes]
    months = np.array([period.months for period in periods], np.int16)[codes]
    start = np.array([period.start for period in periods], "datetime64[D]")[codes]
    return {"number": number, "months": months, "start": np.where(number < 0, start, origin)}
