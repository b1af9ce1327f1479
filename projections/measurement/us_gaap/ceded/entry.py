"""Entering a treaty, which makes no gain and no loss (ASC 944-40-25-33; Q 7.24).

For business in force, the recoverable opens at the direct liability at that day's rates (A.87). For
new business, it opens at the share of the recoveries that the consideration pays for. What was paid
less the recoverable is the cost of reinsurance (ASC 944-605-30-4).

Amounts are nil outside a treaty's first period, and are valued at that period's end.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, opening, ratio
from projections.measurement.model import CoveredCohort
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.us_gaap.ceded.covered import Covered, of_flow


@dataclass(frozen=True)
class Entry:
    """What a treaty opens with. One that is carried in or acquired brings its own balances."""

    consideration: Floats
    recoverable: Floats
    """Before any loss that it recovers."""
    net_cost: Floats
    """All its premiums, less the recoveries that offset no direct loss."""
    paid_up: Floats
    """The share of its premiums that is the consideration."""

    @classmethod
    def of(cls, position: Position, covered: Covered, loss_recovered: Floats) -> Self:
        """On the treaty's estimate as it was on entry."""
        enters = is_entered(position)
        claims = position["claim"].accrued + position["claim"].before
        premiums = position["premium"].accrued + position["premium"].before
        paid = consideration(position, covered)
        paid_up = ratio(paid, premiums, 1.0) * enters

        # Business that is new with the treaty has no liability. The consideration buys its share.
        direct_claims = covered.total(_claims_to_come)
        new_claims = covered.total(_claims_to_come, lambda pair: 1 - covered.in_force(pair))
        on_new = ratio(new_claims, direct_claims, 1.0) * claims - loss_recovered
        on_in_force = _share(position, covered) * _direct_net_premiums(position, covered)
        to_fund = claims - loss_recovered
        most = (premiums - paid) * np.maximum(ratio(to_fund, premiums), 1)
        net_premiums = np.clip(on_new * (1 - paid_up) + on_in_force, 0, most)
        return cls(paid, (to_fund - net_premiums) * enters, (premiums - to_fund) * enters, paid_up)


def is_entered(position: Position) -> Flags:
    """The first period of each treaty that has no transition."""
    return position.is_first & ~position.enters[:, 0]


def consideration(position: Position, covered: Covered, flow: str = "premium") -> Floats:
    """The part of the first period's premiums that pays for later cover.

    The period's own premium is the share ceded of the direct one, or more if the treaty's later
    premiums are a larger share of the later direct ones. It is no more than all of the treaty's
    later ones, so a single premium is wholly consideration, unless it matches one on new business.
    """
    premiums = position[flow]
    direct = covered.total(of_flow(flow, "accrued"), covered.since_entry)
    on_new = covered.total(of_flow(flow, "accrued"), lambda pair: 1 - covered.in_force(pair))
    later_direct = covered.total(of_flow(flow, "before"))
    later_share = ratio(premiums.before, np.maximum(later_direct, direct))
    recurring = premiums.before + covered.ceded * np.maximum(on_new - later_direct, 0)
    regular = np.maximum(np.minimum(covered.ceded * direct, recurring), later_share * direct)
    return np.maximum(premiums.accrued - np.maximum(regular, 0), 0) * is_entered(position)


def _claims_to_come(position: Position, _: Movements) -> Floats:
    claims = position.if_asked("claim")
    return claims.accrued + claims.before


def _share(position: Position, covered: Covered) -> Floats:
    """The share ceded, or the treaty's share of the claims to come if that is less."""
    direct = covered.total(of_flow("claim", "current"))
    return np.clip(ratio(position["claim"].current, direct, covered.ceded), 0, covered.ceded)


def _direct_net_premiums(position: Position, covered: Covered) -> Floats:
    """Those still to come on the business in force, on the curve that the treaty locks in.

    The direct cohort is valued only at the ends of the period, so it is taken between the two.
    """
    left = covered.period_left

    def earlier(pair: CoveredCohort) -> Floats:
        return covered.in_force(pair) * left[:, pair.treaty]

    def later(pair: CoveredCohort) -> Floats:
        return covered.in_force(pair) * (1 - left[:, pair.treaty])

    def unrevised(direct: Position, moves: Movements) -> Floats:
        premiums = direct.if_asked("premium")
        revision = ratio(premiums.before, premiums.after, 1.0)
        return _opening_ratio(direct, moves) * premiums.current * revision

    def revised(direct: Position, moves: Movements) -> Floats:
        return _ratio(direct, moves) * direct.if_asked("premium").current

    def of_the_period(direct: Position, moves: Movements) -> Floats:
        return _opening_ratio(direct, moves) * direct.if_asked("premium").accrued

    to_own_curve = ratio(position["premium"].after, position["premium"].current, 1.0)
    at_current_rates = covered.total(unrevised, earlier) + covered.total(revised, later)
    return covered.total(of_the_period, earlier) + at_current_rates * to_own_curve


def _ratio(position: Position, moves: Movements) -> Floats:
    """The net premium ratio. A cohort that has none has no such liability to cede."""
    if "lifetime_premiums" in moves.statistics:
        stated = moves.statistics
        return ratio(stated["lifetime_net_premiums"], stated["lifetime_premiums"])
    premiums = position.if_asked("premium")
    return ratio(_claims_to_come(position, moves), premiums.accrued + premiums.before)


def _opening_ratio(position: Position, moves: Movements) -> Floats:
    closing = _ratio(position, moves)
    return np.where(position.is_first, closing, opening(closing))
