"""Year-to-date interim reporting (IFRS 17.B137; IAS 34.28).

Each interim date is measured as if the year so far were one period. A period's movements are that
measurement less the one at the interim date before, so a year's result does not depend on how
often it was reported.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from ledger.events import LayerAdded
from ledger.facts import Facts
from projections.accounting.projecting import resumable, value
from projections.accounting.projection import TABLES, Projection
from projections.accounting.scope import Scope
from projections.accounting.workings import workings_table
from projections.measurement.movements import LAYER_STEPS
from projections.valuation import resuming
from projections.valuation.periods import Periods
from projections.valuation.tables import Valuation

_MOVEMENT = ["period", "cohort", "step", "sequence"]
_LAYER = ["period", "cohort", "layer", "sequence", "in_oci"]
_TAKEN_BACK = "Less this step for the year to the last reporting date, which was posted then"
_CITES = "IAS 34.28; IFRS 17.B137"


def years_to_each_date(scope: Scope) -> list[Scope]:
    """For each reporting date, the scope on a yearly calendar with a stub."""
    return [scope.with_periods(year_so_far(scope, date)) for date in scope.periods.dates]


def value_to_each_date(
    scopes: Sequence[Scope], names: Sequence[str], facts: Facts
) -> Iterator[Valuation]:
    """Each whole year is valued once, and the next year's dates take it up from there."""
    layers = [found.event for found in facts.of(LayerAdded) if not found.event.view]
    whole_years = Valuation.join([])
    for year, of_year in groupby(scopes, key=lambda scope: len(scope.periods) - 1):
        dates = list(of_year)
        eve = dates[0].periods.before(year)
        # A cohort's first layer sets the curve of what came before it, so that is valued again.
        begun = sorted({layer.cohort for layer in layers if layer.date <= eve})
        later = sorted(set(names).difference(begun))
        earlier = whole_years.without(later)
        since = replace(facts, events=resuming.after(facts.events, eve))
        for scope in dates:
            keeps = year if scope is dates[-1] and scope is not scopes[-1] else None
            standing = resumable(scope, earlier, year)
            known = since if standing.keys() >= set(begun) else facts
            parts = [
                earlier.without_standing(),
                value(scope, later, facts, keeps=keeps),
                value(scope, begun, known, year, standing, keeps),
            ]
            whole_years = Valuation.join(parts)
            yield whole_years.without_standing()


def year_to_date(scope: Scope, wholes: Iterable[Projection]) -> Projection:
    """`wholes` are the projections of `years_to_each_date`."""
    parts: list[Projection] = []
    before: tuple[int, Projection] | None = None
    for period, (date, whole) in enumerate(zip(scope.periods.dates, wholes, strict=True)):
        years = year_so_far(scope, date)
        tables = {name: _last(getattr(whole, name), len(years) - 1, period) for name in TABLES}
        so_far = Projection(
            **tables,
            causes=whole.causes,
            warnings=whole.warnings * (date == scope.periods.dates[-1]),
        )
        parts.append(so_far)
        if before and before[0] == len(years):
            parts.append(_taken_back(before[1], period, scope))
        before = (len(years), so_far)
    joined = Projection.join(parts)
    movements = joined.movements.groupby(_MOVEMENT, as_index=False).sum()
    layers = joined.layers.groupby(_LAYER, as_index=False, sort=False).sum()
    return replace(joined, movements=movements[movements["amount_minor"] != 0], layers=layers)


def year_so_far(scope: Scope, date: dt.date) -> Periods:
    """The whole financial years before a reporting date, and then its own year up to it."""
    return Periods.through(scope.periods.dates[0], date, "year", scope.basis.settings.year_end)


def _last(table: pd.DataFrame, last: int, period: int) -> pd.DataFrame:
    if not len(table):
        return table
    rows = table.take(np.flatnonzero(table["period"].to_numpy() == last))
    rows["period"] = period
    return rows


def _taken_back(earlier: Projection, period: int, scope: Scope) -> Projection:
    movements = earlier.movements.assign(
        period=period, amount_minor=-earlier.movements["amount_minor"]
    )
    steps = {name: -earlier.layers[name] for name in (*LAYER_STEPS, "exchange")}
    layers = earlier.layers.assign(period=period, locked_in_value=0.0, current_value=0.0, **steps)
    taken_back = replace(Projection.join([]), movements=movements, layers=layers)
    if not scope.detail:
        return taken_back
    sums = movements.groupby(_MOVEMENT, as_index=False).sum()
    posted = -sums["amount_minor"] / 10.0**scope.decimals
    workings = workings_table(
        sums[_MOVEMENT], _TAKEN_BACK, "-earlier_in_the_year", _CITES, earlier_in_the_year=posted
    )
    return replace(taken_back, workings=workings)
