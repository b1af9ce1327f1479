"""The last period's expected and actual cash flows, measured without the periods before it.

They are steps of `current-value`, which looks back only to the estimates that stood when the
period began. So all that came before is taken as one period, on those estimates alone.
"""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ledger.events import LayerAdded
from ledger.facts import ACTUAL_COLUMNS, Facts
from ledger.store import Store
from projections.accounting.accounts import REINSURANCE
from projections.accounting.projecting import measure, value
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from projections.reports.expected_cash import (
    Flow,
    flows_of,
    last_amounts,
    past_flows,
    with_past_variances,
)
from projections.valuation.periods import Periods
from replay.derived_bases import cash_flow_basis
from replay.disclosures.last_runs import LastRuns, in_chunks
from replay.engine.running import run
from replay.request import Request

_DUES = ("premiums_due", "premiums_receivable")
Measured = tuple[pd.DataFrame, list[Flow]]
"""Some cohorts' `last_amounts` and `past_flows`."""


def period_flows(
    store: Store, request: Request, results: Results, index: pd.DataFrame
) -> list[Flow]:
    """`results` are the request's restated replay, and `index` is that of the book's estimates."""
    position = store.position(request.known_at)
    scope = replace(results.scope, basis=cash_flow_basis(results.scope.basis), detail=False)
    periods = _in_two(scope)
    eve = periods.before(len(periods) - 1)
    looking_back = _with_new_layers(index, eve) | _with_premiums_due(results, eve)
    parts: list[Measured] = []
    others: list[str] = []
    for read in in_chunks(store, position, scope, index, results.names, eve):
        others += read.others
        if read.names:
            facts = _with_earlier_cash(store, position, read, looking_back, eve)
            parts.append(_measured(scope, periods, read.names, facts))
    if others:
        parts.append(from_history(store, replace(request, basis=scope.basis), others))
    if not parts:
        return []
    amounts = pd.concat([amounts for amounts, _ in parts]).sort_index()
    return [*flows_of(amounts, results), *sorted(flow for _, past in parts for flow in past)]


def from_history(store: Store, request: Request, names: Sequence[str]) -> Measured:
    """By a replay of every period, for a request on the `cash_flow_basis`."""
    request = replace(request, portfolios=(), where=())
    amounts = last_amounts(run(store, replace(request, cohorts=tuple(names))))
    if varied := tuple(with_past_variances(amounts)):
        return amounts, list(past_flows(run(store, replace(request, cohorts=varied, detail=True))))
    return amounts, []


def _in_two(scope: Scope) -> Periods:
    """Any past, and then the last period. Year-to-date reporting measures the year so far."""
    periods, settings = scope.periods, scope.basis.settings
    if settings.interim == "year-to-date":
        periods = Periods.through(periods.dates[0], periods.dates[-1], "year", settings.year_end)
    return Periods(periods.eve, periods.dates[-2:])


def _measured(scope: Scope, periods: Periods, names: Sequence[str], facts: Facts) -> Measured:
    """Where the last of `periods` is a year so far, what was reported of it is taken back."""

    def replayed(own: Scope, cohorts: Sequence[str]) -> Results:
        return Results(own, measure(own, cohorts, value(own, cohorts, facts)), tuple(cohorts))

    amounts = last_amounts(replayed(replace(scope, periods=periods), names))
    reported = scope.periods.before(len(scope.periods) - 1)
    if reported > max(periods.before(len(periods) - 1), scope.periods.eve):
        so_far = Periods(periods.eve, (*periods.dates[:-1], reported))
        amounts -= last_amounts(replayed(replace(scope, periods=so_far), names))
    if varied := with_past_variances(amounts):
        in_detail = replace(scope, periods=periods, detail=True)
        return amounts, list(past_flows(replayed(in_detail, varied)))
    return amounts, []


def _with_new_layers(index: pd.DataFrame, eve: dt.date) -> set[str]:
    """Cash that was paid in advance of a layer counts in that layer's period."""
    is_new = (index["kind"] == LayerAdded.kind) & (index["date"] > pd.Timestamp(eve))
    return set(index["cohort"][is_new])


def _with_premiums_due(results: Results, eve: dt.date) -> set[str]:
    """A receipt that settles a premium which fell due earlier is not the period's own."""
    totals = results.totals("cohort")
    components = (side + name for side in ("", REINSURANCE) for name in _DUES)
    due = np.sum([totals.steps(name, "premiums_received") for name in components], axis=0)
    unpaid = due[results.scope.periods.days <= np.datetime64(eve)].sum(axis=0)
    return {name for name, amount in zip(totals.groups, unpaid, strict=True) if amount}


def _with_earlier_cash(
    store: Store, position: int, read: LastRuns, cohorts: Collection[str], eve: dt.date
) -> Facts:
    if not (names := [name for name in read.names if name in cohorts]):
        return read.facts
    cash = store.cash_sums(position, names)
    both = pd.concat([cash[cash["date"] <= pd.Timestamp(eve)], read.facts.actuals])
    return Facts(read.facts.events, both.astype(ACTUAL_COLUMNS))
