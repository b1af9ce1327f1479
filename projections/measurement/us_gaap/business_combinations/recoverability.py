"""The premium deficiency test of the value of business acquired (ASC 944-60-15-5, 25-7, 30-2).

It applies even to traditional contracts under ASU 2018-12, whose liability is not itself tested.

At each period's end, VOBA above these limits is written off for good:

- For traditional and limited-payment contracts, the limit is the liability at locked-in rates, plus
  deferred profit, plus PV(premiums - claims). The older methods also deduct DAC and PV(expenses +
  acquisition costs).
- For account-value and participating contracts, it is unearned revenue plus PV(gross profits +
  front-end fees). The older methods also deduct DAC and PV(acquisition costs).
- For short-duration contracts, it is unearned premium less DAC, plus the premiums still to come,
  less the claims, expenses and acquisition costs.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, added
from projections.measurement.components import (
    DAC,
    DEFERRED_PROFIT,
    FUTURE_POLICY_BENEFITS,
    PARTICIPATING_RESERVE,
    UNEARNED_PREMIUM,
    UNEARNED_REVENUE,
)
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import COMMON, DECLARED, Line
from projections.measurement.us_gaap.business_combinations.policies import (
    Family,
    Rules,
    VobaSettings,
)
from projections.valuation.measures import Measure

_CASH_FLOWS = {"premium": 1, "claim": -1}
_GROSS_PROFITS = {"gross_profit": 1, "front_end_fee": 1}
_COSTS = {"expense": -1, "acquisition": -1}
"""ASU 2018-12 took both out of the test of long-duration contracts (944-60-25-7, 30-1)."""


class Margins(NamedTuple):
    """What the rest of the contracts can repay, at each period's end."""

    liabilities: Floats
    deferred_costs: Floats
    future_net_inflows: Floats

    @property
    def amount(self) -> Floats:
        """The most VOBA that can be held."""
        return np.maximum(self.liabilities - self.deferred_costs + self.future_net_inflows, 0)


def measures(rules: Rules, settings: VobaSettings) -> dict[str, Measure]:
    """Present values at the test's rate. By default a short-duration test is undiscounted."""

    def measure(vector: str) -> Measure:
        if settings.voba_test_rate != "as-liability":
            return Measure(vector, discount="locked", rate=settings.voba_test_rate)
        if rules.family is Family.SHORT_DURATION:
            return Measure(vector)
        return Measure(vector, discount="blend" if rules.has_gross_profits else "locked")

    vectors = {**_cash_flows(rules), **_gross_profits(rules)}
    return {f"voba_test_{vector}": measure(vector) for vector in vectors}


def margins_of(position: Position, rules: Rules, moves: CohortMovements) -> tuple[Margins, Flags]:
    """The margins, once the cohort's model has run, and where they are known.

    Participating life that gives no gross margins is tested on its cash flows.
    """

    def balance(name: str) -> Floats:
        return moves.balances.get(name, position.zeros())

    def value(signs: Mapping[str, int]) -> Floats:
        flows = (sign * position[f"voba_test_{name}"].after for name, sign in signs.items())
        return added([position.zeros(), *flows])

    others = (DEFERRED_PROFIT, PARTICIPATING_RESERVE, UNEARNED_PREMIUM)
    liabilities = added([_at_locked_in_rates(position, moves), *(balance(k.name) for k in others)])
    inflows = value(_cash_flows(rules))
    is_known = np.ones(position.shape, dtype=bool)
    if rules.has_gross_profits:
        is_given = position.layers.rows.summed("voba_test_gross_profit.given") > 0
        liabilities = np.where(is_given, balance(UNEARNED_REVENUE.name), liabilities)
        inflows = np.where(is_given, value(_gross_profits(rules)), inflows)
        is_known = is_given | (rules.family is Family.PARTICIPATING)
    deferred_costs = position.zeros() if rules.is_ldti else balance(DAC.name)
    return Margins(liabilities, deferred_costs, inflows), is_known


def _cash_flows(rules: Rules) -> dict[str, int]:
    if rules.family is Family.ACCOUNT_VALUE:
        return {}
    return _CASH_FLOWS if rules.is_ldti else _CASH_FLOWS | _COSTS


def _gross_profits(rules: Rules) -> dict[str, int]:
    if not rules.has_gross_profits:
        return {}
    return _GROSS_PROFITS if rules.is_ldti else _GROSS_PROFITS | {"acquisition": -1}


def _at_locked_in_rates(position: Position, moves: CohortMovements) -> Floats:
    """The liability without the effect of current rates, which is no margin of the contracts'."""
    name = FUTURE_POLICY_BENEFITS.name
    locked_in = (
        step.amounts
        for step in moves.steps
        if step.component == name
        and (step.name in COMMON or DECLARED[name, step.name][0].line is not Line.FINANCIAL)
    )
    return np.cumsum(added([position.zeros(), *locked_in]), axis=0)
