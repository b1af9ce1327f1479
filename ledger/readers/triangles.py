"""A triangle of paid claims, as one payment for each accident period and development period.

Each payment falls on the last day of its development period. It is incurred on the last day of its
accident period, or on the day of payment if that is earlier. Zeros after the last diagonal are not
payments.

Its reference is made of its cohort and its two periods, so next year's triangle adds only its new
diagonal, and a changed payment is refused. A second triangle of one cohort needs `--value
reference=NAME`.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ledger.control import Stage, Tally
from ledger.readers.actuals import (
    currency_code,
    exact_money,
    take_stated_currency,
    without_ignored_types,
)
from ledger.readers.grid import UnreadableError, quoted
from ledger.readers.names import meaning
from ledger.readers.rows import Rows, read_rows
from ledger.readers.signs import OUTFLOWS
from ledger.readers.spelling import Spelling
from ledger.readers.table import Table
from ledger.readers.triangle_dates import Place, Timing, last_day, timings
from ledger.readers.triangle_header import holds_payments, is_cumulative
from ledger.submission import ACTUAL_ROWS

_TYPES = ("claim", "expense")
_FEWEST_TO_DOUBT = 6
"""So many steps, all one way, are unlikely to be chance."""


@dataclass(frozen=True)
class _Cell:
    place: Place
    cohort: str
    type: str
    currency: str
    amount: Decimal


Development = list[tuple[Timing, _Cell]]
"""One accident period's cells, in order of time."""


def read_triangle(table: Table) -> None:
    """Gives the source its payments. A triangle is small, so it is read at once."""
    cumulative = is_cumulative(table)
    spelling = Spelling(table)
    take_stated_currency(table)
    cells = [
        cell for rows in read_rows(table, spelling) for cell in _cells(without_ignored_types(rows))
    ]
    if not cells and not table.source.faults:
        table.warn("has no amounts")
    if table.source.faults or not cells:
        return
    dated = list(zip(timings(table, spelling, [c.place for c in cells]), cells, strict=True))
    known, valued = _known(table, dated, spelling)
    developments = _developments(table, known)
    _check_signs(table, cells)
    _check_shape(table, developments, cumulative)
    payments = [
        _payment(table, timing, cell, valued)
        for development in developments
        for timing, cell in (_rises(development) if cumulative else development)
        if cell.amount
    ]
    _set_aside(table, Stage.FILTERED, set(cells) - {cell for _, cell in known})
    if cumulative:
        _set_aside(table, Stage.SUMMED, (cell for each in developments for _, cell in each[:-1]))
    if table.source.faults or not payments:
        return
    days = [payment["date"] for payment in payments]
    batch = pa.RecordBatch.from_pylist(payments, ACTUAL_ROWS)
    table.note("each rise is a payment" if cumulative else "each cell is a payment")
    table.note(f"paid at the ends of the development periods, {min(days)} to {max(days)}")  # type: ignore[type-var]
    table.source.actuals = lambda: [batch]


def _set_aside(table: Table, stage: Stage, cells: Iterable[_Cell]) -> None:
    """For the control totals: cells after `--date`, and amounts to date that a later one holds."""
    if control := table.source.control:
        for cell in cells:
            written = control.of_cash(cell.type, {"amount": cell.amount})
            control.lines[stage] = control.lines.get(stage, Tally()) + Tally(0, written)


def _cells(rows: Rows) -> Iterator[_Cell]:
    header = rows.table.header
    rows.require("period", "cohort", *(() if header.across else ("development",)))
    if "type" in header.columns:
        rows.require("type")
    codes, types = rows.parsed("type", lambda text: _type(rows.table.mapping.name(text)))
    turned = np.full(len(rows), OUTFLOWS.sign(rows.table.options) == "negative")
    amounts = {n: exact_money(rows, n, turned)[0].to_pylist() for n in header.across or ["amount"]}
    in_currency, currencies = rows.parsed("currency", currency_code)
    origins, developments, cohorts = (
        rows.text(name).to_pylist() for name in ("period", "development", "cohort")
    )
    for at in np.flatnonzero(rows.sound):
        for name, column in amounts.items():
            if column[at] is None:
                continue
            label = header.label(name if header.across else "development")
            development = rows.table.mapping.name(label) if header.across else developments[at]
            place = Place(int(rows.row_numbers[at]), label, origins[at], development)
            currency = currencies[in_currency[at]] or ""
            yield _Cell(place, cohorts[at], types[codes[at]] or "claim", currency, column[at])


def _type(text: str) -> str:
    if found := meaning(text, _TYPES) or (holds_payments(text) and "claim"):
        return found
    raise ValueError("is not claims or expenses paid; leave these rows out with --ignore")


def _known(
    table: Table, dated: Development, spelling: Spelling
) -> tuple[Development, dt.date | None]:
    """Leaves out cells that are still to come. Gives the date that cuts the last period short."""
    latest = max((timing.paid for timing, cell in dated if cell.amount), default=0)
    dated = [(t, cell) for t, cell in dated if cell.amount or t.first <= t.paid <= latest]
    if "date" not in table.values:
        if dated and latest > (end := max(timing.last for timing, _ in dated)):
            table.warn(
                f"has payments up to {last_day(latest)}, after its last accident period ends on "
                f"{last_day(end)}; if they are projected, give the triangle's --date"
            )
        return dated, None
    try:
        valued = spelling.date(table.values["date"])
    except ValueError as error:
        raise UnreadableError(f"--date {quoted(table.values['date'])} {error}") from None
    ends = sorted({last_day(timing.paid) for timing, _ in dated})
    later = [end for end in ends if end > valued]
    if len(later) == 1 and valued not in ends:
        table.note(f"the period that ends on {later[0]} is paid up to {valued}")
        return dated, valued
    if later:
        table.warn(f"left out the cells from {later[0]} on, which are after --date")
    return [(timing, cell) for timing, cell in dated if last_day(timing.paid) <= valued], None


def _developments(table: Table, dated: Development) -> list[Development]:
    found: dict[tuple[str, str, str, int], Development] = defaultdict(list)
    for timing, cell in sorted(dated, key=lambda each: each[0].paid):
        development = found[cell.cohort, cell.type, cell.currency, timing.first]
        place = cell.place
        if timing.paid < timing.first:
            table.fault(place.row, place.column, "is paid before its accident period begins")
        elif development and development[-1][0].paid == timing.paid:
            table.ask(
                place.row,
                place.column,
                f"repeats the periods of row {development[-1][1].place.row}; if the file holds "
                "several triangles, give each its cohort, or read one of them",
            )
        else:
            development.append((timing, cell))
    return [found[each] for each in sorted(found) if found[each]]


def _check_signs(table: Table, cells: list[_Cell]) -> None:
    negative, positive = (sum(sign * cell.amount > 0 for cell in cells) for sign in (-1, 1))
    sign = OUTFLOWS.sign(table.options)
    if sign is None and negative > positive:
        table.fault(None, None, f"most outflows are negative; {OUTFLOWS.question()}")
    elif sign == "negative" and negative and not positive:
        table.fault(None, None, OUTFLOWS.contradiction())


def _check_shape(table: Table, developments: list[Development], cumulative: bool) -> None:
    """Amounts to date mostly rise, and the payments of each period sooner or later fall."""
    steps = [step for development in developments for step in pairwise(development)]
    falls = sum(later.amount < earlier.amount for (_, earlier), (_, later) in steps)
    if len(steps) >= _FEWEST_TO_DOUBT and cumulative and 2 * falls > len(steps):
        table.warn("most amounts fall as they develop, so the triangle may be incremental")
    if len(steps) >= _FEWEST_TO_DOUBT and not cumulative and 10 * falls < len(steps):
        table.warn("the amounts hardly ever fall as they develop, so they may be cumulative")
    if not (cumulative and steps):
        return
    usual = min(later.paid - earlier.paid for (earlier, _), (later, _) in steps)
    gaps = [cell for (a, _), (b, cell) in steps if b.paid - a.paid > usual]
    gaps += [cell for (t, cell), *_ in developments if t.paid - t.first >= usual and cell.amount]
    for cell in gaps[:1]:
        table.warn(
            f"row {cell.place.row} has no amount before {quoted(cell.place.development)}, so what "
            "was paid in the missing periods is dated with that one"
        )


def _rises(development: Development) -> Iterator[tuple[Timing, _Cell]]:
    before = Decimal(0)
    for timing, cell in development:
        yield timing, replace(cell, amount=cell.amount - before)
        before = cell.amount


def _payment(
    table: Table, timing: Timing, cell: _Cell, valued: dt.date | None
) -> dict[str, object]:
    """The reference lets next year's triangle add only its new diagonal, and never restate."""
    end, incurred = last_day(timing.paid), last_day(timing.last)
    date = min(end, valued or end)
    name = table.values.get("reference", "triangle")
    parts = (name, cell.cohort, cell.type, cell.currency, f"{incurred:%Y-%m}", f"{end:%Y-%m}")
    return {
        "row": cell.place.row,
        "date": date,
        "cohort": cell.cohort,
        "type": cell.type,
        "amount": cell.amount,
        "currency": cell.currency,
        "reference": "/".join(filter(None, parts)),
        "incurred": min(incurred, date),
    }
