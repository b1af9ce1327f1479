"""A period's expected and actual amounts by cohort, read from the steps of `current-value`."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from projections.accounting.accounts import REINSURANCE
from projections.accounting.posting import STEP_CODES
from projections.accounting.results import Results
from projections.accounting.weights import added, summed
from projections.arithmetic.arrays import Ints
from projections.reports.selection import named

PAST = "payments for earlier accidents"
_FLOWS = ("premiums", "claims", "expenses", "acquisition costs")
_PAST_VARIANCE = f"variance in {PAST}"


class Flow(NamedTuple):
    """One kind of amount of one cohort, in its natural direction."""

    cohort: str
    name: str
    expected: float
    actual: float
    currency: str


def last_amounts(results: Results) -> pd.DataFrame:
    """The last period's flows in minor units, a row for each cohort. Claims are those incurred.

    Each flow has an expected and an actual column, and `PAST` has one for the two's difference.
    """
    totals = results.totals("cohort")

    def moved(component: str, *steps: str) -> Ints:
        ceded = named(REINSURANCE + component, *steps, sign=-1)
        last: Ints = summed(totals, added(named(component, *steps), ceded))[-1]
        return last

    def value(*steps: str) -> Ints:
        return moved("pv_cash_flows", *steps)

    amounts = {
        "expected premiums": value("premiums_received", "premium_experience"),
        "actual premiums": value("premiums_received"),
        "expected claims": -value("expected_claims", "investment_component", "experience"),
        "actual claims": moved("incurred_claims", "claims_incurred", "investment_component"),
        "expected expenses": -value("expected_expenses"),
        "actual expenses": moved("incurred_claims", "expenses_incurred"),
        "expected acquisition costs": -value("acquisition_paid", "acquisition_experience"),
        "actual acquisition costs": -value("acquisition_paid"),
        _PAST_VARIANCE: moved("incurred_claims", "past_experience"),
    }
    return pd.DataFrame(amounts, index=totals.groups)


def flows_of(amounts: pd.DataFrame, results: Results) -> Iterator[Flow]:
    """Those of `last_amounts` that were expected or happened, in the currency of `results`."""
    for name in _FLOWS:
        money = (results.money(amounts[f"{side} {name}"]) for side in ("expected", "actual"))
        for cohort, expected, actual in zip(amounts.index, *money, strict=True):
            if expected or actual:
                yield Flow(cohort, name, float(expected), float(actual), results.scope.currency)


def with_past_variances(amounts: pd.DataFrame) -> list[str]:
    """The cohorts of `last_amounts` whose payments for earlier accidents were not as expected."""
    return list(amounts.index[amounts[_PAST_VARIANCE] != 0])


def past_flows(results: Results) -> Iterator[Flow]:
    """Those payments, in each cohort's own currency. `results` must be in detail."""
    rows, scope = results.projection.workings, results.scope
    rows = rows[(rows["period"] == len(scope.periods) - 1) & rows["step"].isin(_past())]
    for place in rows["cohort"].unique().tolist():
        own, name = rows[rows["cohort"] == place], scope.names[place]
        inputs = dict(zip(own["input"], own["value"].tolist(), strict=True))
        currency = scope.cohorts[name].terms.currency
        if "paid" in inputs:  # not if a year to date only takes back an earlier variance
            yield Flow(name, PAST, inputs["expected"], inputs["paid"], currency)


def _past() -> list[int]:
    return [STEP_CODES[side + "incurred_claims", "past_experience"] for side in ("", REINSURANCE)]
