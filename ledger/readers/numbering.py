"""Turns a projection's numbered periods into first and last days."""

import numpy as np

from ledger.readers.grid import Days, Mask, UnreadableError
from ledger.readers.layouts import ESTIMATE_KEYS
from ledger.readers.periods import add_months
from ledger.readers.projection import Projection
from ledger.readers.publishers import is_lifelib
from ledger.readers.table import Table
from ledger.vocabulary import FLOW_VECTORS


def date_periods(table: Table, projection: Projection) -> None:
    """Gives every row its `start` and `end`, and drops a time zero that is not a period."""
    arrays = projection.arrays
    if "number" not in arrays:
        return
    number, months = arrays.pop("number").astype(np.int64), arrays.pop("months").astype(np.int64)
    numbered = number >= 0
    steps, origin = np.zeros_like(number), arrays["start"]
    if numbered.any():
        if len(np.unique(months[numbered])) > 1 or not numbered.all():
            raise UnreadableError("mixes numbered periods with others; give columns start and end")
        first = _first_period(table, int(number.min()))
        steps, origin = number - first, _origins(table, projection)
        length = {1: "month", 3: "quarter", 12: "year"}[int(months[0])]
        table.note(f"each period is a {length}, and period {first} is the first")
    arrays["start"] = add_months(origin, steps * months)
    arrays["end"] = add_months(origin, (steps + 1) * months) - 1
    if (steps < 0).any():
        _drop_earlier(table, projection, steps < 0)


def _first_period(table: Table, lowest: int) -> int:
    if table.options.first_period is not None:
        return table.options.first_period
    if is_lifelib(table.header):
        return 0
    if lowest == 1:
        return 1
    if lowest == 0:
        raise UnreadableError(
            "period 0 could be the first period or the moment before it; give --first-period 0 "
            "if it is a period, or --first-period 1 if it is not"
        )
    raise UnreadableError(
        f"the periods begin at {lowest}; give --first-period, the number of the period that "
        "begins on --start"
    )


def _origins(table: Table, projection: Projection) -> Days:
    """A layer's periods run from its date by default. A change's could as well run from issue."""
    keys = [dict(zip(ESTIMATE_KEYS, each, strict=True)) for each in projection.estimates]
    dates = np.array([k["date"] if k["event"] == "layer" else None for k in keys], "datetime64[D]")
    given = projection.arrays["start"]
    origins: Days = np.where(np.isnat(given), dates[projection.arrays["estimate"]], given)
    if np.isnat(origins).any():
        row = int(projection.arrays["row"][np.isnat(origins)][0])
        cause = (
            "nothing says when the first period begins; give --start or a column projection_start"
        )
        raise UnreadableError(cause, row)
    if np.isnat(given).any():
        table.note("a layer's first period begins on its date")
    return origins


def _drop_earlier(table: Table, projection: Projection, earlier: Mask) -> None:
    """Rows before the first period may hold opening balances, but no cash to lose."""
    arrays = projection.arrays
    is_flow = np.array([series.vector in FLOW_VECTORS for series in projection.series])
    has_cash = np.zeros_like(earlier)
    for at, values in enumerate(projection.values):
        has_cash |= is_flow[arrays.get("series", at)] & (np.abs(values) > 0)
    if (earlier & has_cash).any():
        raise UnreadableError(
            "has cash flows before the period that --first-period names; move them into that "
            "period, or lower --first-period",
            int(arrays["row"][earlier & has_cash][0]),
        )
    table.warn(
        "left out what comes before the first period; balances and amounts in force are read "
        "as at the start of their own period"
    )
    projection.arrays = {name: array[~earlier] for name, array in arrays.items()}
    projection.values = [values[~earlier] for values in projection.values]
