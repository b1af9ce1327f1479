"""The carryover basis: what becomes of the balances that a cohort brings in (ASC 944-40-65-2).

Transition makes no gain. A favourable update lowers the ratio, below nil if need be, or adds to a
limited-payment cohort's deferred profit ((p)). An unfavourable one raises the ratio and then uses
up deferred profit ((o)), and only what is left is charged to opening equity ((d)(3), (n)). The
order is that of the Academy's practice note, Q 5.3 and 5.5.

A paid-up cohort that is not limited-payment has no ratio to lower. Its excess also becomes deferred
profit, which is released on expected benefits. Later losses use that up, but later gains do not add
to it. A negative liability is floored through opening equity.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, added, ratio
from projections.measurement.components import DEFERRED_PROFIT
from projections.measurement.movements import CohortMovements, Input
from projections.measurement.position import Position
from projections.measurement.shared.accident_periods import Accidents
from projections.measurement.shared.cautions import warn
from projections.measurement.steps import Step
from projections.measurement.us_gaap.reserve import (
    CARRIED_IN,
    Carried,
    Limits,
    is_limited_pay,
    net_premium_ratio,
)
from projections.valuation.roll_forward import RollForward

HALF_A_CENT = 0.005

AT_TRANSITION = CARRIED_IN.by(
    cites="ASC 944-40-65-2(d)(3), (n), (p)(2)",
    says="The liability at the transition date on the ratio within its limits, less as carried in",
    formula="pv_claims - ratio * pv_premiums - carried_in",
)
PROFIT_AT_TRANSITION = AT_TRANSITION.like(
    DEFERRED_PROFIT,
    cites="ASC 944-40-65-2(n)(3), (o)(2), (p)(2)",
    says="The opposite of the change in the liability at transition, until none is left",
    formula="-min(rise_in_liability, carried_in)",
)
FLOOR_AT_TRANSITION = CARRIED_IN.by(
    cites="ASC 944-40-35-7B, 65-2(c)",
    says="What the floor at zero adds on the transition date, to the liability with its unpaid "
    "claims",
    formula="max(-liability_with_unpaid_claims, 0) if has_floor else 0",
)


class Carryover:
    """How each cohort's carried liability is run off."""

    def __init__(self, position: Position, carried: Carried) -> None:
        self._position = position
        self._carried = carried
        self._enters = position.enters[:, 0]
        self._claims = on_the_day(position, "claim")
        self._premiums = on_the_day(position, "premium")
        self.surplus = carried.liability - self._claims
        """On the day of entry, the liability carried in less the value of the claims."""
        has_surplus = self.surplus > HALF_A_CENT
        is_paid_up = self._enters & (self._premiums == 0) & has_surplus
        self._is_paid_up: Flags = is_paid_up.any(axis=0) & ~is_limited_pay(position)
        self.defers_profit: Flags = is_limited_pay(position) | self._is_paid_up
        """By cohort. With no premiums left, no ratio can hold a surplus: deferred profit does."""
        self.may_be_negative: Flags = self._enters.any(axis=0) & ~self.defers_profit
        """By cohort: whether its ratio has no floor."""

    @property
    def profit_units(self) -> RollForward:
        """What deferred profit is released on."""
        units = self._position["profit_units"]
        if not self._is_paid_up.any():
            return units
        benefits = self._position["claim_as_cash"]
        return units + (benefits - units) * self._is_paid_up.astype(np.float64)

    def within_surplus(self, profit: Floats, surplus: Floats) -> Floats:
        """A cohort that is not `limited_pay` defers its surplus, and no later gain.

        Otherwise one cent of surplus would decide when all such gains reach income.
        """
        if not self._is_paid_up.any():
            return profit
        return np.where(self._is_paid_up, np.minimum(profit, surplus), profit)

    def releases_on_benefits(self, *, as_set: bool) -> Flags:
        """By cohort: whether those units are benefits. `as_set` is for limited-payment cohorts."""
        return self._is_paid_up | as_set

    def adjust(self, limits: Limits, moves: CohortMovements) -> Carried:
        """Posts the adjustments at transition, and returns the balances that the cohort opens with.

        Later updates still start from the amounts carried in (Q 2.19).
        """
        position = self._position
        carried = self._carried
        cause = (
            "it has no premiums to come, and carries a liability above the value of its claims. "
            "The rest is deferred profit, released on expected benefits. If it is life insurance, "
            "open it with limited_pay=yes"
        )
        warn(position, moves, self._enters & self._is_paid_up, cause)
        if not at_transition(position).any():
            return carried
        to_fund = self._claims - carried.liability
        net = net_premium_ratio(to_fund, self._premiums, limits.has_cap, self.may_be_negative)
        is_limited = (self._premiums == 0) | (net == 0) | (net == 1)
        rise = post_at_transition(
            AT_TRANSITION,
            position,
            moves,
            where=is_limited,
            pv_claims=self._claims,
            ratio=net,
            pv_premiums=self._premiums,
            carried_in=carried.liability,
        )
        deferred = post_at_transition(
            PROFIT_AT_TRANSITION,
            position,
            moves,
            where=is_limited & self.defers_profit,
            rise_in_liability=rise,
            carried_in=carried.deferred_profit,
        )
        return Carried(carried.liability + rise, carried.deferred_profit + deferred)


class AtTransition(NamedTuple):
    """The liability on the transition date, before the first period has taught anything.

    The difference between its two values is opening AOCI (ASC 944-40-65-2(d)(4)). Both hold the
    unpaid claims carried in, and are before the floor. All is nil in any other period.
    """

    ratio: Floats
    locked_in: Floats
    current: Floats

    @classmethod
    def of(cls, position: Position, liability: Floats) -> "AtTransition":
        """`liability` is that with which the cohort opens, once the cap has been applied."""
        net = ratio(on_the_day(position, "claim") - liability, on_the_day(position, "premium"))
        on_claims, on_premiums = (
            entering(position, flow.new_prior - flow.new)
            for flow in (position["claim"], position["premium"])
        )
        unpaid = position.incurred.valued("claim")
        is_carried = Accidents(position).carried
        locked_in = liability + position.incurred.by_cohort(unpaid.added * is_carried)
        current = liability + position.incurred.by_cohort(unpaid.new_prior[:, 0] * is_carried)
        current = current + on_claims - net * on_premiums
        return cls._make(value * at_transition(position) for value in (net, locked_in, current))


def floor_at_transition(
    position: Position, limits: Limits, liability: Floats, moves: CohortMovements
) -> Floats:
    """Takes a negative liability up to nil through opening equity, and returns the rise."""
    return post_at_transition(
        FLOOR_AT_TRANSITION,
        position,
        moves,
        liability_with_unpaid_claims=AtTransition.of(position, liability).locked_in,
        has_floor=limits.has_floor,
    )


def post_at_transition(
    step: Step,
    position: Position,
    moves: CohortMovements,
    /,
    *,
    where: Flags | bool = True,
    **inputs: Input,
) -> Floats:
    """Posts an adjustment of opening equity, for the cohorts that are carried in."""
    transitions = at_transition(position)
    if not transitions.any():
        return position.zeros()
    events = [c.transition.sequence if c.transition else 0 for c in position.cohorts]
    sequence = np.broadcast_to(events, position.shape)
    return moves.post(step, where=transitions & where, sequence=sequence, **inputs)


def on_the_day(position: Position, measure: str) -> Floats:
    """A measure of the layers in force when a cohort enters the book, in that period."""
    return entering(position, position[measure].new)


def entering(position: Position, by_rank: Floats) -> Floats:
    """The sum of new layers' amounts, over those with which a cohort enters the book."""
    return added((by_rank * position.enters).swapaxes(0, 1))


def at_transition(position: Position) -> Flags:
    """The period in which a cohort is carried in. An acquired one is newly issued ((d)(6))."""
    return position.enters[:, 0] & ~position.acquired
