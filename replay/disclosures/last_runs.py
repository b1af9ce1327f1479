"""The estimates that still stand on a day, for whatever adds a cohort's layers together.

A change of the whole cohort is shared over its layers in proportion to the estimates before it, so
one layer's amounts rest on every run since it was written. Their sum rests on the last run alone.
The expected cash of one period and the maturity analysis need only that sum.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ledger.events import AssumptionChanged, ClaimsEstimated, LayerAdded
from ledger.facts import Facts
from ledger.store import Store
from projections.accounting.scope import Scope
from projections.valuation.cohorts import Cohort
from projections.valuation.period_of_cover import STATING_COVER
from projections.valuation.superseded import Outline, superseded
from replay.engine.estimates import outlines_of

COHORTS_AT_ONCE = 125
_LAYER = LayerAdded.kind
_CHANGE = AssumptionChanged.kind


class LastRuns(NamedTuple):
    """`facts` give the cash flows of `names` in total. The `others` need their whole history."""

    facts: Facts
    names: list[str]
    others: list[str]


def in_chunks(
    store: Store,
    position: int,
    scope: Scope,
    index: pd.DataFrame,
    names: Sequence[str],
    through: dt.date,
) -> Iterator[LastRuns]:
    """Every layer, the changes that stand at the end of `through`, and the cash after that day.

    `index` is that of the estimates at `position`. A chunk at a time bounds the memory.
    """
    outlines = outlines_of(index)
    cohorts = [name for name in names if name]
    for first in range(0, len(cohorts), COHORTS_AT_ONCE):
        chunk = cohorts[first : first + COHORTS_AT_ONCE]
        yield _last_runs(store, position, scope, outlines, chunk, through)


def _last_runs(
    store: Store,
    position: int,
    scope: Scope,
    outlines: Mapping[str, Sequence[Outline]],
    names: Sequence[str],
    through: dt.date,
) -> LastRuns:
    unread: set[int] = set()
    for name in names:
        view = scope.basis.settings_of(scope.cohorts[name]).view
        unread |= _superseded_in_total(outlines[name], view, through)
        unread.update(k.sequence for k in outlines[name] if k.kind == _CHANGE and k.date > through)
    facts = store.cohort_facts(position, names, without=unread, actuals_after=through)
    last = scope.periods.dates[-1]
    estimates = defaultdict(list)
    for found in (found for found in facts.events if found.event.date <= last):
        estimates[vars(found.event)["cohort"]].append(found.event)
    others = [
        name
        for name in names
        if _patterns_differ(scope.cohorts[name], estimates[name])
        or _may_give_up_claims(estimates[name], through, last)
    ]
    return LastRuns(facts, sorted(set(names).difference(others)), others)


def _superseded_in_total(outlines: Sequence[Outline], view: str, through: dt.date) -> set[int]:
    """A cohort is as one layer, unless a change names a layer and so replaces only its share."""
    if not any(k.kind == _CHANGE and k.layer for k in outlines):
        layers = sorted(k for k in outlines if k.kind == _LAYER and not k.view)
        vectors = tuple({name for layer in layers for name in layer.vectors})
        as_one = [first._replace(vectors=vectors) for first in layers[:1]]
        outlines = [*as_one, *(k for k in outlines if k.kind != _LAYER or k.view)]
    return superseded(outlines, view, through)


def _patterns_differ(cohort: Cohort, estimates: Collection[object]) -> bool:
    """Then it matters to the total which layer has which share of the claims."""
    layers = (each for each in estimates if isinstance(each, LayerAdded))
    return len({layer.payment_pattern or cohort.terms.payment_pattern for layer in layers}) > 1


def _may_give_up_claims(estimates: Collection[object], through: dt.date, last: dt.date) -> bool:
    """Rows that outlast the cover can leave it at the end of any period (see `after_cover`)."""
    if not any(isinstance(each, ClaimsEstimated) for each in estimates):
        return False
    of_cover = [each for each in estimates if isinstance(each, LayerAdded | AssumptionChanged)]
    has_rows_to_come = any(each.end[-1].item() > through for each in of_cover)
    return has_rows_to_come and any(
        not each.vectors[name][each.end > np.datetime64(last)].any()
        for each in of_cover
        for name in STATING_COVER
        if name in each.vectors
    )
