"""The balances that a treaty opens with, on its own day: at transition, or on being entered.

If the cap charges a covered cohort's loss to opening equity, the treaty's share goes there too.
Nothing else is released at once.
"""

from projections.arithmetic.arrays import Floats, ratio
from projections.measurement.components import DEFERRED_PROFIT
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.us_gaap import deferred_profit as dpl
from projections.measurement.us_gaap import future_policy_benefits as lfpb
from projections.measurement.us_gaap.carryover import AT_TRANSITION, at_transition
from projections.measurement.us_gaap.ceded.entry import Entry
from projections.measurement.us_gaap.ceded.lifetime import TreatyLifetime
from projections.measurement.us_gaap.reserve import Carried

COST_AT_TRANSITION = AT_TRANSITION.like(
    DEFERRED_PROFIT,
    cites="ASC 944-40-25-33, 65-2(d)",
    says="The opposite of the change in the recoverable, but for the direct loss that it recovers",
    formula="loss_recovered - rise_in_recoverable",
)

_TO_THE_DAY = "opening_balance * growth_before_entry"
_BROUGHT = "Takes the opening balance from the period's start to the day of entry"
_UNEARNED = "Less the interest on the opening balance before the day of entry"
_ON_THE_DAY = [
    (
        balance.AT_ISSUE.by(cites="ASC 944-40-25-33", says=_BROUGHT, formula=_TO_THE_DAY),
        balance.INTEREST.by(cites="ASC 944-40-25-33", says=_UNEARNED, formula=f"-{_TO_THE_DAY}"),
    )
    for balance in (lfpb, dpl)
]


def adjust_at_transition(
    position: Position,
    lifetime: TreatyLifetime,
    carried: Carried,
    loss_recovered: Floats,
    moves: CohortMovements,
) -> Carried:
    """The ratio pivots on the recoverable carried in (Q 7.22). Returns the balances to open with.

    Opening equity takes the treaty's share of what the cap charged to it, and nothing else.
    """
    carried_in = at_transition(position)
    if not carried_in.any():
        return carried
    claims, premiums = (
        (position[name].new * position.enters).sum(axis=1) for name in ("claim", "premium")
    )
    to_fund = claims - carried.liability - loss_recovered
    gain_share = ratio(to_fund - carried.deferred_profit - premiums, premiums)
    rise = moves.post(
        AT_TRANSITION,
        where=carried_in,
        pv_claims=claims,
        ratio=lifetime.net_premium_ratio(to_fund, premiums, gain_share),
        pv_premiums=premiums,
        carried_in=carried.liability,
    )
    deferred = moves.post(
        COST_AT_TRANSITION,
        where=carried_in,
        loss_recovered=loss_recovered,
        rise_in_recoverable=rise,
    )
    return Carried(carried.liability + rise, carried.deferred_profit + deferred)


def start_on_the_day(
    position: Position, entry: Entry, consideration: Floats, moves: CohortMovements
) -> None:
    """Balances are rolled from a period's start, but earn no interest before the treaty exists."""
    balances = (entry.recoverable, consideration - entry.recoverable)
    for steps, balance in zip(_ON_THE_DAY, balances, strict=True):
        for step in steps:
            moves.post(
                step,
                sequence=position.layer_sequence[:, 0] if step is steps[0] else None,
                opening_balance=balance / position.growth,
                growth_before_entry=position.lead[:, 0] - 1,
            )
