"""Claims that were incurred before their contracts were acquired, as cover (IFRS 17.B5, B93-B94).

The acquirer treats the contracts as written on the day of the transaction. What it insures is then
the settling of the claims' cost, so they are remaining coverage until they are paid. US GAAP leaves
them as incurred claims, which is how the book holds them.
"""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ledger.events import ClaimsEstimated, CohortOpened, Estimate, Event
from ledger.facts import Recorded
from ledger.vocabulary import PARTS_OF_CLAIM
from projections.arithmetic.arrays import Floats
from projections.valuation.cohorts import Cohort
from projections.valuation.periods import Periods
from projections.valuation.schedule import (
    ACQUIRED_CLAIMS,
    Change,
    Layer,
    Schedule,
    incurred_schedule,
)
from projections.valuation.timing import shape_of

_UNITS = "coverage_units"
_SPREAD = ("claim", "expense", "risk_release", *PARTS_OF_CLAIM)
_APART = 2**38
"""Added to an event's sequence to tell a layer from the one that takes the event's increases."""


def is_acquired(event: Event, cohort: Cohort) -> bool:
    """Whether it is an estimate of claims from before the cohort was acquired."""
    return isinstance(event, ClaimsEstimated) and event.incurred < _acquired_on(cohort)


def as_paid_at_once(actuals: pd.DataFrame, cohorts: Iterable[Cohort]) -> pd.DataFrame:
    """The actual amounts, with each payment of an acquired claim incurred on its own day."""
    days = {each.name: pd.Timestamp(_acquired_on(each)) for each in cohorts if each.is_acquired}
    if not days:
        return actuals
    acquired_on = pd.to_datetime(actuals["cohort"].astype(object).map(days))
    return actuals.assign(incurred=actuals["incurred"].mask(actuals["incurred"] < acquired_on))


def with_acquired_claims(
    schedule: Schedule,
    events: Sequence[Recorded[Event]],
    view: str,
    periods: Periods,
    *,
    is_spread: bool,
) -> Schedule:
    """Adds a layer for each accident period. Its later estimates are changes for future service.

    `is_spread` says that the valuation spreads a layer's claims through their rows.
    """
    cohort = schedule.cohort
    if not cohort.is_acquired or not cohort.transition or not schedule.layers:
        return schedule
    claims = incurred_schedule(
        cohort, [k for k in events if is_acquired(k.event, cohort)], view, None
    )
    if not claims.layers:
        return schedule
    entry = schedule.layers[0]
    count = max(sum(k.name in cohort.transition.event.layers for k in schedule.layers), 1)
    in_force = schedule.layers[:count]
    units_per_claim = _units_per_claim(in_force)

    def as_cover(estimates: tuple[Estimate, ...]) -> tuple[Estimate, ...]:
        overlays = _as_cover(estimates, units_per_claim)
        return _on_their_days(overlays, cohort.terms) if is_spread else overlays

    entering: list[Layer] = []
    late: list[Layer] = []
    changes = [
        each._replace(layer=ACQUIRED_CLAIMS + each.layer, estimates=as_cover(each.estimates))
        for each in claims.changes
    ]
    for each in claims.layers:
        name = ACQUIRED_CLAIMS + each.name
        estimates = as_cover(each.estimates)
        period = periods.holding_day(each.date)
        if period <= periods.holding_day(entry.date):
            entering.append(replace(entry, name=name, sequence=each.sequence, estimates=estimates))
        else:  # the price allowed nothing for these, so their first estimate is a change
            begins = periods.edges[period + 1]
            late.append(Layer(name, each.sequence + _APART, each.date, begins, entry.locked_on, ()))
            changes.append(
                Change(each.sequence, each.date, estimates[0].cause, name, False, estimates)
            )
    if entering and not _total(
        in_force, "claim"
    ):  # it is in run-off, with no other service to give
        in_force = [_without_units(layer) for layer in in_force]
    changes.sort(key=lambda change: (change.date, change.sequence))
    return Schedule(
        cohort,
        [*in_force, *entering, *schedule.layers[count:], *late],
        sorted([*schedule.changes, *changes], key=lambda change: change.date),
    )


def _acquired_on(cohort: Cohort) -> dt.date:
    return cohort.transition.event.date if cohort.transition and cohort.is_acquired else dt.date.min


def _units_per_claim(in_force: Sequence[Layer]) -> float:
    """As many as the unexpired cover has, so that the two kinds of service can be added (B119)."""
    claims = _total(in_force, "claim")
    return abs(_total(in_force, _UNITS) / claims) if claims else 1.0


def _as_cover(estimates: tuple[Estimate, ...], units_per_claim: float) -> tuple[Estimate, ...]:
    """Leaves out rows that are over by the estimate's date, and supplies units if it gives none."""
    overlays = []
    for estimate in estimates:
        is_to_come = estimate.end > np.datetime64(estimate.date)
        vectors = {name: values * is_to_come for name, values in estimate.vectors.items()}
        overlays.append(estimate if is_to_come.all() else _giving(estimate, vectors))
    claims = _last_giving(overlays, "claim")
    units = _last_giving(overlays, _UNITS)
    if claims and units_per_claim and not (units and units.vectors[_UNITS].any()):
        overlays.append(
            _giving(claims, {_UNITS: np.abs(claims.vectors["claim"]) * units_per_claim})
        )
    return tuple(overlays)


def _on_their_days(estimates: tuple[Estimate, ...], terms: CohortOpened) -> tuple[Estimate, ...]:
    """Gives each payment a row of its own day, so that it is unexpired until it is made (57(b)).

    Spread through a longer row, it would leave the onerous test and become no incurred claim.
    """
    overlays = []
    for estimate in estimates:
        start, end = estimate.start, estimate.end
        rest = dict(estimate.vectors)
        for timing, day in (("start", start), ("middle", start + (end - start) // 2), ("end", end)):
            names = [k for k in _SPREAD if k in rest and shape_of(k, terms) == timing]
            if names:
                paid = {name: rest.pop(name) for name in names}
                rows = {"start": day, "end": day, "vectors": paid}
                overlays.append(estimate.model_copy(update=rows))
        overlays.append(_giving(estimate, rest))
    return tuple(overlays)


def _without_units(layer: Layer) -> Layer:
    last = layer.estimates[-1]
    nil = _giving(last, {_UNITS: np.zeros(len(last.start))})
    return replace(layer, estimates=(*layer.estimates, nil))


def _total(layers: Sequence[Layer], vector: str) -> float:
    estimates = (_last_giving(layer.estimates, vector) for layer in layers)
    return float(sum(each.vectors[vector].sum() for each in estimates if each))


def _last_giving(estimates: Sequence[Estimate], vector: str) -> Estimate | None:
    return next((each for each in reversed(estimates) if vector in each.vectors), None)


def _giving(estimate: Estimate, vectors: dict[str, Floats]) -> Estimate:
    return estimate.model_copy(update={"vectors": vectors})
