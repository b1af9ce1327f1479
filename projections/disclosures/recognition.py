"""The gross present values of new layers, of which only the net is posted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ledger.facts import Facts
from projections.arrays import Floats
from projections.booking import to_minor
from projections.disclosures.span import Span
from projections.exchange import exchange_rates
from projections.measurement import value
from projections.periods import Periods
from projections.position import Position
from projections.scope import Scope

FLOWS = {
    "claims_and_expenses": ("claim", "expense"),
    "acquisition": ("acquisition", "unsuccessful_acquisition"),
    "premiums": ("premium",),
}


def at_recognition(scope: Scope, names: Sequence[str], facts: Facts) -> pd.DataFrame:
    """`cohort`, `period` and each of `FLOWS` in its own currency. A transition is not new."""
    valuation = value(scope, names, facts)
    parts = [pd.DataFrame({"cohort": [""], "period": 0, **dict.fromkeys(FLOWS, 0.0)})]
    for group in scope.groups(names):
        position = Position(group.cohorts, scope.periods, valuation, group.needs.gauges)
        is_new = ~position.enters | [cohort.is_acquired for cohort in group.cohorts]
        period, column = np.nonzero(position.has_new)
        table = {"cohort": [group.cohorts[at].name for at in column.tolist()], "period": period}
        for name, gauges in FLOWS.items():
            new = np.sum([position[gauge].new * is_new for gauge in gauges], axis=(0, 2))
            table[name] = new[period, column]
        parts.append(pd.DataFrame(table))
    return pd.concat([part for part in parts if len(part)])


def in_span(scope: Scope, recognised: pd.DataFrame, span: Span) -> pd.DataFrame:
    """`FLOWS` by cohort in minor units, at the exchange rates that the net was posted at."""
    rows = recognised[recognised["cohort"] != ""]
    currencies = np.array([scope.cohorts[name].terms.currency for name in rows["cohort"]])
    period, rates = rows["period"].to_numpy(), np.zeros(len(rows))
    for currency in set(currencies.tolist()):
        posted = _rates_through(scope, currency, span.last)
        posted -= _rates_through(scope, currency, span.first - 1)
        rates = np.where(currencies == currency, posted[period], rates)
    sums = rows[list(FLOWS)].mul(rates, axis=0).groupby(rows["cohort"].to_numpy()).sum()
    minor = to_minor(sums.to_numpy(float), scope.decimals)
    return pd.DataFrame(minor, index=sums.index, columns=sums.columns)


def _rates_through(scope: Scope, currency: str, last: int) -> Floats:
    """The rate at which each period's flows stand once the period `last` has been posted."""
    periods, settings = scope.periods, scope.basis.settings
    rates = scope.exchange_rates(currency).average
    if settings.interim == "year-to-date" and last >= 0:
        years = Periods.through(periods.dates[0], periods.dates[last], "year", settings.year_end)
        yearly = exchange_rates(scope.common, currency, scope.currency, years).average
        rates = np.r_[yearly, 0.0][years.holding(periods.days)]
    return np.asarray(np.nan_to_num(rates) * (np.arange(len(periods)) <= last))
