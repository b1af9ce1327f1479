"""Reads a budget: amounts by date and driver, and perhaps by cohort. A gain is positive.

A driver is named by its key or its title. `start` can be left out if the file has two or more
evenly spaced month ends.
"""

import datetime as dt
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ledger.readers.grid import UnreadableError, quoted
from ledger.readers.listed_amounts import Form, Listed, Reading, listed
from ledger.wording import did_you_mean
from projections.accounting.booking import to_minor
from projections.accounting.results import Results
from projections.reports.disclosures.span import DAY, Span
from projections.reports.earnings.amounts import COLUMNS, Budget
from projections.reports.earnings.drivers import ASSUMPTIONS, SECTION_OF, SECTIONS, TAX, TITLES
from projections.valuation.periods import month_end
from replay.request import Input

_FORM = Form(
    "a budget",
    {name: name for name in ("start", "date", "cohort", "driver", "amount")}
    | {"end": "date", "value": "amount"},
    lambda has: {"date", "driver", "amount"} <= has,
    "has no header with the columns date, driver and amount",
)
_LARGEST = 1e13
_TOTALS = ("net_income", "pretax_income", "income_before_tax", "total")


def _plain(name: str) -> str:
    return "_".join(name.casefold().replace("-", " ").split())


_KEYS = {key: (key, key) for key in SECTIONS} | {key: (SECTION_OF[key], key) for key in TITLES}
_KEYS[ASSUMPTIONS] = _KEYS[SECTION_OF[ASSUMPTIONS]]
_KEYS[SECTION_OF[TAX]] = _KEYS[TAX]
_NAMES = (
    {_plain(title): _KEYS[key] for key, title in TITLES.items()}
    | {_plain(section.title): _KEYS[key] for key, section in SECTIONS.items()}
    | _KEYS
)
"""The section and line of each key and title."""


class _Row(NamedTuple):
    number: int
    start: dt.date
    end: dt.date
    cohort: str
    section: str
    line: str
    minor: int


def read_budget(
    given: Input, reading: Reading, results: Results, span: Span, *, is_whole: bool
) -> tuple[Budget, str, list[str]]:
    """The budget for a span, its file's name, and any warnings. Nothing is ever pro-rated."""
    with listed(given, _FORM, reading) as found:
        rows = _rows(found, reading, results.scope.decimals)
        _check_overlaps(rows)
        rows = _within(rows, span)
        has_cohorts = any(row.cohort for row in rows)
        if not has_cohorts and not is_whole:
            raise UnreadableError("names no cohorts, so it is no plan for a part of the book")
        for row in rows:
            if row.cohort not in results.scope.places:
                hint = did_you_mean(row.cohort, results.scope.cohorts)
                cause = f"the book has no cohort {quoted(row.cohort)}{hint}"
                raise UnreadableError(cause, row.number, "cohort")
    chosen = set(results.names)
    kept = [row for row in rows if is_whole or row.cohort in chosen]
    frame = pd.DataFrame(kept, columns=list(_Row._fields))[list(COLUMNS)].astype(COLUMNS)
    return Budget(frame, has_cohorts), found.source, found.warnings


def _rows(found: Listed, reading: Reading, decimals: int) -> list[_Row]:
    lines = list(map(_line, found.rows, found.texts("driver")))
    ends = found.dates("date")
    starts = found.dates("start") if "start" in found.places else _starts(found.rows, ends)
    cohorts = [unicodedata.normalize("NFC", name) for name in found.texts("cohort")]
    amounts = np.array([amount * (reading.unit or 1) for amount in found.amounts("amount")])
    for number, start, end, amount in zip(found.rows, starts, ends, amounts, strict=True):
        if start > end:
            raise UnreadableError(f"starts on {start}, after its date {end}", number, "start")
        if abs(amount) >= _LARGEST:
            raise UnreadableError("is too large to keep to the cent", number, "amount")
    minor = to_minor(amounts, decimals).tolist()
    return [
        _Row(number, start, end, cohort, section, line, amount)
        for number, start, end, cohort, (section, line), amount in zip(
            found.rows, starts, ends, cohorts, lines, minor, strict=True
        )
    ]


def _line(number: int, name: str) -> tuple[str, str]:
    if (plain := _plain(name)) in _NAMES:
        return _NAMES[plain]
    if plain in _TOTALS:
        cause = f"{quoted(name)} is a total of the drivers; leave its row out"
    else:
        hint = did_you_mean(plain, _KEYS, f"the sections are {', '.join(SECTIONS)}")
        cause = f"{quoted(name)} is not a driver of earnings{hint}"
    raise UnreadableError(cause, number, "driver")


def _starts(numbers: Sequence[int], ends: Sequence[dt.date]) -> list[dt.date]:
    """Evenly spaced month ends show how long each row is. One date alone could end any period."""
    advice = "add a column start with the first day that each row covers"
    for number, end in zip(numbers, ends, strict=True):
        if end != month_end(end):
            cause = f"{end} is not the last day of a month; give the last day that the row covers"
            raise UnreadableError(cause, number, "date")
    months = sorted({12 * end.year + end.month for end in ends})
    gaps = {later - earlier for earlier, later in pairwise(months)}
    if len(gaps) != 1:
        fault = "its dates are not evenly spaced" if gaps else "it has only one date"
        raise UnreadableError(f"does not show how long its periods are, since {fault}; {advice}")
    length = gaps.pop()
    firsts = (divmod(12 * end.year + end.month - length, 12) for end in ends)
    return [dt.date(year, index + 1, 1) for year, index in firsts]


def _check_overlaps(rows: Sequence[_Row]) -> None:
    """A repeated row, or a section's total beside its own lines, would be counted twice."""
    earlier: dict[tuple[str, str], list[_Row]] = {}
    for row in rows:
        others = earlier.setdefault((row.cohort, row.section), [])
        for other in others:
            is_same = row.line == other.line or row.section in (row.line, other.line)
            if is_same and row.start <= other.end and other.start <= row.end:
                cause = f"{row.line} for these days is also in row {other.number}, as {other.line}"
                raise UnreadableError(f"{cause}; give it once", row.number, "driver")
        others.append(row)


def _within(rows: Sequence[_Row], span: Span) -> list[_Row]:
    kept = [row for row in rows if row.start <= span.end and row.end >= span.start]
    for row in kept:
        if row.start < span.start or row.end > span.end:
            cause = f"covers {row.start} to {row.end}, which is not within the report's {span}"
            raise UnreadableError(f"{cause}; report whole periods of the budget", row.number)
    if missing := next(_gaps(kept, span), None):
        raise UnreadableError(f"has no amount for {missing}, and the report covers {span}")
    return kept


def _gaps(rows: Sequence[_Row], span: Span) -> Iterator[dt.date]:
    day = span.start
    for start, end in sorted({(row.start, row.end) for row in rows}):
        if start > day:
            yield day
        day = max(day, end + DAY)
    if day <= span.end:
        yield day
