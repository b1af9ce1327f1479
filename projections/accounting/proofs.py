"""The checks that every model's movements pass before anything is posted.

That the steps reach a balance shows something only if the balance is measured apart from them:

- The present value of cash flows and incurred claims are read from the cash flows, and their
  interest is measured twice.
- The CSM and the loss component are the two signs of one number, from a recursion of its own.
- Future policy benefits, deferred profit, expected net premiums, FAS 60's balances and the
  participating reserve come from closing present values and ratios.
- AOCI from discount rates is the value at current rates less that at locked-in rates, apart from
  the effects of the floor and the ratio.
- A balance on gross profits or assessments, when unlocked retrospectively, is the ratio times the
  present value of the base, less that of the deferrals.
- The proposals' margins are a multiple or a rate times a closing present value.
- Bonds at amortised cost are the present value of the remaining payments.
- Cash paid before a layer is the cash to date.
- Unearned premium, deferred and unrecovered acquisition costs, LDTI's DAC and the loss recovery
  have a second recursion on the same inputs, which checks only the algebra.

These have no such proof, since their steps are differences of the balance or the balance is their
sum: the risk adjustment, guarantees, expected benefits, the onerous liability and premium
deficiency, premiums due, goodwill, account values and separate accounts, underlying items and their
OCI, fair values and their AOCI, balances on gross profits under other unlockings, and the composite
margin when released on premiums and claims.
"""

from collections import defaultdict

import numpy as np

from ledger.errors import LedgerError
from projections.accounting.sides import has_balance, side
from projections.arithmetic.arrays import Floats, movement
from projections.measurement.movements import Movements
from projections.measurement.steps import WITHIN
from projections.valuation.periods import Periods

NOISE = 1e-11
"""The error allowed, as a share of the gross amounts: far above float64's, far below a fault's."""


class OutOfBalanceError(LedgerError):
    """A model's steps do not agree with its balances. No input should be able to cause this."""


def prove(moves: Movements, periods: Periods) -> None:
    """Steps reach each measured balance, transfers cancel, and the cash posted is the cash paid."""
    gaps: dict[str, Floats] = defaultdict(lambda: np.zeros(moves.shape))
    size = moves.size
    for component, balances in moves.balances.items():
        gaps[f"the steps of {component} miss its closing balance"] -= movement(balances)
    gaps["the cash posted differs from the cash paid"] -= moves.cash
    for step in moves.steps:
        size = np.maximum(size, np.abs(step.amounts).max(axis=0))
        if has_balance(step.component):
            gaps[f"the steps of {step.component} miss its closing balance"] += step.amounts
        if within := side(step.component, step.name, (WITHIN,)):
            gaps[f"the two sides of the step {step.name} differ"] += within * step.amounts
        if cash := side(step.component, step.name, ("cash",)):
            gaps["the cash posted differs from the cash paid"] += cash * step.amounts
    gaps.update({f"the two measurements of {what} differ": gap for what, gap in moves.gaps.items()})
    for fault, gap in gaps.items():
        wrong = ~(np.abs(gap) <= NOISE * size + 1e-6)
        if wrong.any():
            period, column = np.argwhere(wrong)[0]
            raise OutOfBalanceError(
                f"Cohort {moves.cohorts[column]} at {periods.dates[period]}: {fault} by "
                f"{gap[period, column]:,.6f}. This is a fault in the product; nothing is reported."
            )
