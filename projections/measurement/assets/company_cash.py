"""Cash that no insurance model measures: overhead, investment income, capital, dividends, tax."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ledger.currencies import decimals
from projections.arithmetic.arrays import Floats
from projections.arithmetic.traced import facts
from projections.measurement.components import CASH
from projections.measurement.movements import Movements
from projections.measurement.steps import Entry, Line, Step
from projections.valuation.periods import Periods
from projections.valuation.rows import Reading


def _actual(name: str, cites: str, entry: Entry) -> Step:
    says = f"Actual amounts of type {name}"
    return Step(
        CASH, name, cites=cites, says=says, formula=name, against=entry, line=Line.OTHER_CASH
    )


RECEIPTS = (
    _actual("investment_income", "IFRS 17.B66(a)", Entry("cash", "investment_income")),
    _actual("capital", "IAS 1", Entry("cash", "capital")),
)
PAYMENTS = (
    _actual("overhead", "IFRS 17.B66(d)", Entry("overhead", "cash")),
    _actual("dividend", "IAS 1", Entry("dividends", "cash")),
    _actual("tax", "IFRS 17.B66(f)", Entry("tax_payable", "cash")),
)
"""Each is named for the type of actual amount that it posts."""


def post_company_cash(actual: Callable[[str], Floats], moves: Movements) -> None:
    """`actual` gives one type's amounts as (period x column)."""
    for step in (*RECEIPTS, *PAYMENTS):
        amounts = actual(step.name)
        moves.post(step, where=True, sequence=None, **{step.name: amounts})
        moves.receive(amounts if step in RECEIPTS else -amounts)


def cash_without_cohort(
    actuals: pd.DataFrame, periods: Periods, *, traced: bool = False
) -> Movements:
    """Movements with a column for each currency."""
    period = periods.holding(actuals["date"].to_numpy())
    actuals = actuals[period < len(periods)]
    period = period[period < len(periods)]
    currencies, column = np.unique(actuals["currency"].to_numpy(dtype=str), return_inverse=True)
    moves = Movements(len(periods), [""] * len(currencies), currencies.tolist())
    scale = np.array([10.0 ** decimals(currency) for currency in moves.currencies])

    amounts = actuals["amount_minor"].to_numpy()
    types = actuals["type"].to_numpy(dtype=str)

    def actual(name: str) -> Floats:
        minor = amounts * (types == name)
        sums = np.zeros(moves.shape, dtype=np.int64)
        np.add.at(sums, (period, column), minor)
        if not traced:
            return np.asarray(sums / scale)
        read = [Reading("actuals", name, "", *place) for place in np.ndindex(moves.shape)]
        return facts(np.asarray(sums / scale), read)

    post_company_cash(actual, moves)
    return moves
