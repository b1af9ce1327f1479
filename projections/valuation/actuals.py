"""A group's actual amounts by period, and the expected ones that replace them in a forecast."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ledger.events import CohortOpened
from ledger.vocabulary import ACTUAL_TYPES, FLOW_VECTORS
from projections.arithmetic.arrays import Flags, Floats, Ints, total
from projections.arithmetic.traced import values_of, zeros
from projections.valuation.blend import first_layers
from projections.valuation.layers import Layers
from projections.valuation.period_roll import PeriodRoll
from projections.valuation.periods import ONE_DAY, Periods, end_of, end_of_day
from projections.valuation.tables import Table
from projections.valuation.timing import REPAYMENT, shape_of, spread_through

FORECAST_TYPES = tuple(name for name in ACTUAL_TYPES if name in FLOW_VECTORS)
PAID_IN_ADVANCE = ("premium", "acquisition", "unsuccessful_acquisition")

Curves = dict[str, Callable[[Ints, Floats], Floats]]
"""By name, what gives log discount factors by cohort and time."""


@dataclass(frozen=True)
class Forecast:
    """After `after`, actual amounts are taken to be as expected, times any `shocks`."""

    after: dt.date
    shocks: tuple[tuple[str, float, dt.date], ...] = ()
    """A flow, the factor on it, and the day after which that applies."""


@dataclass(frozen=True)
class Amounts:
    """Actual amounts in minor units, one value an amount. `type` indexes `ACTUAL_TYPES`."""

    cohort: Ints
    type: Ints
    period: Ints
    time: Floats
    day_end: Floats
    minor: Floats
    past_service: Flags
    """It settles claims that were incurred in an earlier period."""
    investment_minor: Floats
    """NaN where the investment component was not stated."""
    layer: NDArray[np.object_]
    """The layer that it names, or the empty text."""
    waits: Flags
    """It names a layer that had not begun by the end of its day."""

    @classmethod
    def join(cls, parts: Sequence["Amounts"]) -> "Amounts":
        """All the parts' amounts."""
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def recorded(
    actuals: pd.DataFrame,
    terms: Sequence[CohortOpened],
    periods: Periods,
    begins: Mapping[tuple[int, str], float],
    first: int,
) -> Amounts:
    """The cohorts' rows of `actuals` from period `first` through the last, in a fixed order.

    `begins` is when each layer begins, by its cohort and its name.
    """
    cohort = _codes(actuals["cohort"], [each.cohort for each in terms])
    kind = _codes(actuals["type"], ACTUAL_TYPES)
    days = actuals["date"].to_numpy().astype("datetime64[D]")
    incurred = actuals["incurred"].to_numpy()
    is_read = days > periods.eves[first] if first else True
    rows = np.flatnonzero((cohort >= 0) & (days <= periods.days[-1]) & is_read)
    day = (days[rows] - np.datetime64(periods.eve)).astype(np.int64)
    ends, holding = _calendar(periods)
    key = (cohort[rows] * len(ACTUAL_TYPES) + kind[rows]) * len(ends) + day
    order = np.argsort(key, kind="stable")
    rows, day = rows[order], day[order]
    period = holding[day]
    at_start = np.array([shape_of(name, terms[0]) == "start" for name in ACTUAL_TYPES])
    layers = cast(pd.Categorical, actuals["layer"].array)
    names, codes = layers.categories.to_numpy(dtype=object), layers.codes[rows]
    layer = names[codes]
    named = np.flatnonzero((names != "")[codes])
    keys = zip(cohort[rows][named].tolist(), layer[named], strict=True)
    waits = np.zeros(len(rows), dtype=bool)
    waits[named] = ends[day[named]] <= np.array([begins.get(key, np.inf) for key in keys])
    return Amounts(
        layer=layer,
        waits=waits,
        cohort=cohort[rows],
        type=kind[rows],
        period=period,
        time=ends[day - at_start[kind[rows]]],
        day_end=ends[day],
        minor=actuals["amount_minor"].to_numpy(dtype=np.float64)[rows],
        past_service=incurred[rows] <= periods.eves[period],
        investment_minor=actuals["investment_component_minor"].to_numpy(float, na_value=np.nan)[
            rows
        ],
    )


@lru_cache(maxsize=64)
def _calendar(periods: Periods) -> tuple[Floats, Ints]:
    """For each day from the eve of the periods: when it ends, and the period that holds it."""
    days = np.arange(periods.eves[0], periods.days.max() + ONE_DAY)
    return end_of(days), periods.holding(days)


def as_expected(
    sweep: PeriodRoll,
    period: int,
    forecast: Forecast,
    past_service: Flags | None = None,
    settle: Callable[[Amounts, Ints], Amounts] | None = None,
) -> list[Amounts]:
    """The period's expected flows that fall after the forecast's start, until derecognition.

    `past_service` marks, for a sweep of incurred claims, the layers of earlier accident periods.
    `settle` takes the claims incurred and their layers, and gives those that the period pays.
    """
    layers = sweep.layers
    rows = slice(int(sweep.edges[period]), int(sweep.edges[period + 1]))
    parts = []
    flows = [(name, name, 1) for name in FORECAST_TYPES if name in layers.vectors]
    if REPAYMENT in layers.vectors:  # this part of the claims keeps its own timing
        flows += [("claim", "investment_component", -1), ("claim", REPAYMENT, 1)]
    for name, vector, sign in flows:
        by_layer = past_service is not None or bool(settle)
        since = end_of_day(forecast.after)
        amount, column, time, day_end = _falling(layers, vector, rows, since, by_layer=by_layer)
        minor = sign * amount * layers.minor_units[layers.cohort[column]]
        for flow, factor, after in forecast.shocks if past_service is None else ():
            minor = np.where((flow == name) & (day_end > end_of_day(after)), minor * factor, minor)
        kind = np.full(len(time), ACTUAL_TYPES.index(name))
        periods = np.full(len(time), period)
        past = np.zeros(len(time), bool) if past_service is None else past_service[column]
        unstated = np.full(len(time), np.nan)
        unnamed = np.full(len(time), "", dtype=object), np.zeros(len(time), bool)
        whose = layers.cohort[column]
        parts.append(Amounts(whose, kind, periods, time, day_end, minor, past, unstated, *unnamed))
        if settle and name == "claim":
            parts[-1] = settle(parts[-1], column)
    return parts


def _falling(
    layers: Layers, flow: str, rows: slice, since: float, *, by_layer: bool
) -> tuple[Floats, Ints, Floats, Floats]:
    """A flow's amounts from `since` until derecognition, with their layers, times and ends.

    Unless they are wanted `by_layer`, a cohort's first layer may stand for all of them.
    """
    amounts = layers.vectors[flow][rows]
    starts = layers.grid.points[:-1][rows, None]
    stops = layers.grid.points[1:][rows, None]
    ends = layers.ends[layers.cohort]
    if layers.is_even(flow):
        stops = np.minimum(starts + layers.months_of(flow, rows), ends)
        starts = np.maximum(starts, since)
        months = np.maximum(stops - starts, 0)
        times = spread_through(starts, months)
        parts = np.broadcast_to(amounts * months / len(times), times.shape)
        _, interval, column = cells = np.nonzero(parts)
        return parts[cells], column, times[cells], stops[interval, column]
    at_start = shape_of(flow, layers.terms[0]) == "start"
    falls = starts if at_start else stops
    counts = (since <= falls) & (falls < ends) if at_start else (since < falls) & (falls <= ends)
    amounts = amounts * counts
    if not by_layer:
        cell = np.arange(len(amounts))[:, None] * amounts.shape[1] + first_layers(layers)
        sums = np.bincount(cell.ravel(), amounts.ravel(), amounts.size)
        amounts = np.asarray(sums, dtype=np.float64).reshape(amounts.shape)
    interval, column = np.nonzero(amounts)
    return amounts[interval, column], column, falls[interval, 0], stops[interval, 0]


def foreseen(sweep: PeriodRoll, forecast: Forecast) -> dict[str, Floats]:
    """What a forecast takes as paid in each layer's first period, as (period x layer).

    Cash that is already waiting for the layer is part of that, and must not be paid again.
    """
    layers = sweep.layers
    interval = np.arange(len(layers.grid))[:, None]
    is_ahead = layers.begins >= end_of_day(forecast.after)
    in_first_period = is_ahead & (interval < sweep.edges[layers.period + 1])
    if not is_ahead.any():
        return {}
    is_new = np.arange(len(sweep.edges) - 1)[:, None] == layers.period
    return {
        f"{name}.foreseen": is_new * total(_by_interval(layers, name) * in_first_period)
        for name in PAID_IN_ADVANCE
        if name in layers.vectors
    }


def _by_interval(layers: Layers, flow: str) -> Floats:
    """A flow's amounts, whether it is held as those or as a rate a month."""
    amounts = layers.vectors[flow]
    return amounts * layers.months_of(flow, slice(None)) if layers.is_even(flow) else amounts


def by_named_layer(amounts: Amounts, scale: Floats) -> Table:
    """A row for each layer that a cohort's amounts name in a period.

    `type.held` waits for the layer, and is in no other sum. `type.named` came once the layer had
    begun, and is a part of the cohort's `type`.
    """
    rows = np.flatnonzero(amounts.layer != "")
    if not len(rows):
        return {"period": rows, "cohort": rows}
    keys = pd.MultiIndex.from_arrays(
        [amounts.period[rows], amounts.cohort[rows], amounts.layer[rows]]
    )
    cell, cells = keys.factorize(sort=True)
    period, cohort, layer = (np.array(level) for level in zip(*cells, strict=True))
    table: Table = {"period": period, "cohort": cohort, "layer": layer.astype(object)}
    for code in np.unique(amounts.type[rows]).tolist():
        for part, waits in (("held", True), ("named", False)):
            own = (amounts.type[rows] == code) & (amounts.waits[rows] == waits)
            if own.any():
                sums = np.bincount(cell[own], amounts.minor[rows[own]], len(cells))
                table[f"{ACTUAL_TYPES[code]}.{part}"] = sums / scale[cohort]
    return table


def by_period(
    amounts: Amounts,
    scale: Floats,
    periods: Periods,
    first_layer: Floats,
    curves: Curves,
    until: Floats | None,
) -> dict[str, Floats]:
    """Sums as (period x cohort), named `type` or `type.part`.

    `scale` is each cohort's minor units to the unit, and `first_layer` is when its first layer
    begins. Each of `curves` adds a part of its name: the amounts with interest to the
    period's end. `growth.NAME` is that curve's growth through the period. `until` is that of
    `EndOfContracts`, if a fund's return `outside` the contracts' life is to be set apart.
    """
    shape = (len(periods), len(scale))
    cell = amounts.period * shape[1] + amounts.cohort

    def summed(rows: Flags, minor: Floats) -> Floats:
        sums = np.bincount(cell[rows], minor[rows], shape[0] * shape[1])
        return sums.reshape(shape) / scale

    sums, parts = {}, {"": amounts.minor}
    for part, logs in curves.items():
        at_edges = logs(np.arange(shape[1])[None, :], periods.edges[:, None])
        sums[f"growth.{part}"] = np.exp(at_edges[:-1] - at_edges[1:])
        at_end = at_edges[amounts.period + 1, amounts.cohort]
        parts[f".{part}"] = amounts.minor * np.exp(logs(amounts.cohort, amounts.time) - at_end)
    early = amounts.day_end <= first_layer[amounts.cohort]
    if until is not None and "realised" in curves:
        outside = early | (amounts.day_end > until[amounts.period, amounts.cohort])
        if (outside := outside & (amounts.type == ACTUAL_TYPES.index("underlying_return"))).any():
            sums["underlying_return.outside"] = summed(outside, amounts.minor)
        ends = np.broadcast_to(periods.edges[1:, None], shape)
        ended, closed = (curves["realised"](np.arange(shape[1])[None, :], k) for k in (until, ends))
        sums["growth.ended.realised"] = np.where(until < ends, np.exp(ended - closed), 0.0)
    for code in np.flatnonzero(np.bincount(amounts.type)):
        name, rows = ACTUAL_TYPES[code], (amounts.type == code) & ~amounts.waits
        if name in PAID_IN_ADVANCE and (rows & early).any():
            sums[f"{name}.advance"], rows = summed(rows & early, amounts.minor), rows & ~early
        past = rows & amounts.past_service
        for part, minor in parts.items():
            sums[name + part] = summed(rows, minor)
            if past.any():
                sums[f"{name}{part}.past"] = summed(past, minor)
    if (stated := ~np.isnan(amounts.investment_minor) & ~amounts.past_service).any():
        sums["investment_component"] = summed(stated, amounts.investment_minor)
        sums["investment_component.stated"] = summed(stated, scale[amounts.cohort])  # a count
    collected = (amounts.type == ACTUAL_TYPES.index("premium")) & (values_of(amounts.minor) > 0)
    sums["premium_due.net"] = -summed(collected & ~amounts.waits, amounts.minor)
    if "premium_due" in sums:  # other cells keep the sum above, whose last bit can differ
        net, least = (k.reshape(shape) / scale for k in _dues(amounts, cell, shape[0] * shape[1]))
        due = cell[amounts.type == ACTUAL_TYPES.index("premium_due")]
        has_dues = np.bincount(due, minlength=net.size).reshape(shape) > 0
        sums["premium_due.net"] = np.where(has_dues, net, sums["premium_due.net"])
        sums["premium_due.least"] = least
    return sums


def _dues(amounts: Amounts, cell: Ints, cells: int) -> tuple[Floats, Floats]:
    """Premiums due less premiums received in each cell, and the least that can be left unpaid.

    A receipt settles what fell due on or before its day, and the rest of it is a new premium. So
    the closing receivable is the greater of (opening + net) and the least.
    """
    due = amounts.type == ACTUAL_TYPES.index("premium_due")
    rows = due | ((amounts.type == ACTUAL_TYPES.index("premium")) & (values_of(amounts.minor) > 0))
    rows = rows & ~amounts.waits
    signed = np.where(due, amounts.minor, -amounts.minor)[rows]
    if values_of(signed) is not signed:  # traced
        return _dues_by_cell(signed, cell[rows], amounts.day_end[rows], cells)
    daily = pd.Series(signed).groupby([cell[rows], amounts.day_end[rows]]).sum()
    running = daily.groupby(level=0).cumsum().groupby(level=0)
    net, least = np.zeros((2, cells))
    last, lowest = running.last(), running.min().clip(upper=0)
    net[last.index], least[last.index] = last, last - lowest
    return net, least


def _dues_by_cell(signed: Floats, cell: Ints, day_end: Floats, cells: int) -> tuple[Floats, Floats]:
    """The same, a cell at a time, since pandas would lose the trace."""
    net = zeros((cells,), signed)
    least = zeros((cells,), signed)
    for at in np.unique(cell).tolist():
        days, day = np.unique(day_end[cell == at], return_inverse=True)
        running = np.cumsum(np.bincount(day, signed[cell == at], len(days)))
        net[at] = running[-1]
        least[at] = running[-1] - np.minimum(running.min(), 0)
    return net, least


def _codes(column: "pd.Series[str]", names: Sequence[str]) -> Ints:
    """The place of each value of a categorical column among `names`, or -1."""
    values = cast(pd.Categorical, column.array)
    known = {name: place for place, name in enumerate(names)}
    places = np.array([*(known.get(name, -1) for name in values.categories.tolist()), -1])
    return np.asarray(places[values.codes], dtype=np.int64)
