"""Joins replays of one book at different states of knowledge, without rewriting the earlier ones.

A closed period keeps the movements that were known when it closed. What is learnt about it later
is posted in the next period, step by step and so to the same accounts, as an out-of-period
adjustment. From that period on, every balance is the restated one.
"""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from ledger.events import CohortOpened
from ledger.facts import Facts
from projections.accounts import REINSURANCE
from projections.journal import OUT_OF_PERIOD
from projections.periods import Periods
from projections.projection import LAYER_STEPS, TABLES, Projection
from projections.results import Results
from projections.scope import Scope

CORRECTS = "out_of_period"
"""The column that marks, in spliced results, the rows of `layers` that are an adjustment."""

_LAYER = ["cohort", "layer", "sequence", "in_oci"]


def spliced(closed: Sequence[Results], latest: Results) -> Results:
    """Each of `closed` ends at a close, in order, and gives the periods since the one before."""
    views = [*closed, latest]
    scope = joint_scope([view.scope for view in views])
    parts, first = [], 0
    reported: Projection | None = None
    for view in views:
        whole = _aligned(view, scope)
        parts.append(_since(whole, first))
        if reported is not None:
            parts.append(_adjustment(reported, whole, first, scope))
        reported, first = whole, scope.periods.holding_day(view.scope.periods.dates[-1]) + 1
    joined = Projection.join(parts)
    marks = joined.layers[CORRECTS].eq(True) if CORRECTS in joined.layers else False
    layers = joined.layers.assign(**{CORRECTS: marks})
    projection = replace(joined, layers=layers, warnings=latest.projection.warnings)
    names = tuple(sorted({name for view in views for name in view.names}))
    return Results(scope, projection, names, latest.start)


def superseded(earlier: Results, later: Results, names: Collection[str]) -> Results:
    """`earlier`, with what `later` has for some cohorts in place of its own."""
    scope = joint_scope([earlier.scope, later.scope])
    kept = earlier.only(set(earlier.names).difference(names))
    projection = Projection.join([_aligned(kept, scope), _aligned(later, scope)])
    return Results(scope, projection, tuple(sorted({*earlier.names, *later.names})), later.start)


def adjustments(results: Results) -> Results | None:
    """Only the out-of-period adjustments, if there are any."""
    movements, layers = results.projection.movements, results.projection.layers
    movements = movements[movements["sequence"] == OUT_OF_PERIOD]
    if movements.empty:
        return None
    layers = layers[layers[CORRECTS]]
    alone = replace(Projection.join([]), movements=movements, layers=layers)
    names = results.grouping("cohort")[0]
    if "" in names:  # a group without movements would lose its place
        nothing = movements[:1].assign(cohort=0, amount_minor=0)
        alone = replace(alone, movements=pd.concat([movements, nothing]))
    return replace(results, projection=alone)


def joint_scope(scopes: Sequence[Scope]) -> Scope:
    """The last scope, with the periods and cohorts that reversals have taken from it."""
    last = scopes[-1]
    used = {scope.currency for scope in scopes if scope.cohorts or len(scope.common.actuals)}
    if len(used) > 1:
        raise LedgerError(
            f"The book's currency has been both {' and '.join(sorted(used))}, so what was known "
            "at different times cannot be put in one report."
        )
    gone = {
        found.event.cohort: found
        for scope in scopes[:-1]
        for found in scope.common.of(CohortOpened)
        if found.event.cohort not in last.cohorts
    }
    first = min(scope.periods.eve for scope in scopes) + dt.timedelta(days=1)
    settings = last.basis.settings
    periods = Periods.through(first, last.periods.dates[-1], settings.calendar, settings.year_end)
    common = Facts([*last.common.events, *gone.values()], last.common.actuals)
    return replace(last, common=common, periods=periods)


def _aligned(results: Results, scope: Scope) -> Projection:
    """The projection with its periods and cohorts numbered as in another scope."""
    periods = scope.periods.holding(results.scope.periods.days)
    cohorts = np.array([scope.places[name] for name in results.scope.names])
    tables = {}
    for name in TABLES:
        table = getattr(results.projection, name)
        tables[name] = table.assign(
            period=periods[table["period"].to_numpy()], cohort=cohorts[table["cohort"].to_numpy()]
        )
    return replace(results.projection, **tables)


def _since(projection: Projection, first: int) -> Projection:
    tables = {name: getattr(projection, name) for name in TABLES}
    return replace(projection, **{name: t[t["period"] >= first] for name, t in tables.items()})


def _adjustment(
    reported: Projection, restated: Projection, period: int, scope: Scope
) -> Projection:
    """What the periods before `period` add up to now, less what they did."""

    def change(name: str, keys: list[str], amounts: list[str]) -> pd.DataFrame:
        now, then = (
            table[table["period"] < period].groupby(keys)[amounts].sum()
            for table in (getattr(restated, name), getattr(reported, name))
        )
        moved = pd.concat([now, -then]).groupby(level=keys).sum()
        return pd.DataFrame(moved[(moved != 0).any(axis=1)].reset_index().assign(period=period))

    movements = change("movements", ["cohort", "step"], ["amount_minor"])
    layers = change("layers", _LAYER, [*LAYER_STEPS, "exchange"])
    statistics = change("statistics", ["cohort", "name"], ["value"])
    is_flow = statistics["name"].str.removeprefix(REINSURANCE).str.startswith("new_")
    by_period = scope.basis.settings.interim != "year-to-date"
    return replace(
        Projection.join([]),
        movements=movements.assign(sequence=OUT_OF_PERIOD),
        statistics=statistics[is_flow & by_period],
        layers=layers.assign(locked_in_value=0.0, current_value=0.0, **{CORRECTS: True}),
    )
