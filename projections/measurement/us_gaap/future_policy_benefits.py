"""The liability for future policy benefits (LFPB) under ASU 2018-12 (ASC 944-40-30-7, 35-6A).

The liability is the present value of claims less that of net premiums. Net premiums are the share
of gross premiums that pays for the claims over a cohort's whole life, so the rest of each premium
is profit as it falls due.

Actual cash earns interest from its own day. With claims and no premiums the ratio is one. A
cohort's first period has no opening balance, so a loss from the cap in that period is new business
(30-7A). A balance that is floored both before and after a change shows no remeasurement.

Unpaid claims are shown apart, but are part of the one liability (the Academy's practice note, Q
2.20, 4.5), so the floor is under their sum. They are discounted on the first layer's curve.
"""

import numpy as np

from projections.arithmetic.arrays import Floats, opening
from projections.measurement.components import FUTURE_POLICY_BENEFITS
from projections.measurement.movements import CohortMovements, Input
from projections.measurement.position import Position
from projections.measurement.shared.current_rates import OnEntry, Weights, roll_current_rates
from projections.measurement.steps import Line, Step
from projections.measurement.us_gaap.carryover import (
    AtTransition,
    at_transition,
    floor_at_transition,
)
from projections.measurement.us_gaap.ratio_flows import UnpaidClaims, development
from projections.measurement.us_gaap.reserve import (
    Carried,
    Limits,
    NetPremiums,
    carried_liability,
    state_ratio,
)
from projections.measurement.us_gaap.retrospective import (
    Lifetime,
    Remeasurements,
    ratio_at_current_rates,
)
from projections.valuation.settings import RateSettings

AT_ISSUE = Step(
    FUTURE_POLICY_BENEFITS,
    "new_business",
    cites="ASC 944-40-30-7, 30-7A",
    says="The balance needed at issue, where premiums do not cover the claims",
    formula="""(
        max((pv_claims - ratio * pv_premiums) / (1 + locked_in_growth), -unpaid_claims)
        if has_floor else (pv_claims - ratio * pv_premiums) / (1 + locked_in_growth)
        ) - carrying_amount""",
    against="benefit_reserves",
    line=Line.NEW_BUSINESS,
)
REMEASUREMENTS = Remeasurements.declare(AT_ISSUE, cites="ASC 944-40-35-6A(a)(1), 35-7A")
INTEREST = Step(
    FUTURE_POLICY_BENEFITS,
    "interest",
    cites="ASC 944-40-35-6A(a)(2), (b)(2)",
    says="Locked-in interest on the restated opening balance and on the period's flows. Interest "
    "on the flows is net of what the layers' own curves earn beyond their blend",
    formula="""restated_opening * locked_in_growth
        + ratio * interest_on_premiums - interest_on_claims""",
    against="benefit_interest",
    line=Line.INTEREST,
)
NET_PREMIUMS = Step(
    FUTURE_POLICY_BENEFITS,
    "net_premiums",
    cites="ASC 944-40-25-8, 35-6A(a)(2)",
    says="The ratio times actual premiums",
    formula="ratio * premiums",
    against="benefit_reserves",
    line=Line.PREMIUMS,
)
BENEFITS = Step(
    FUTURE_POLICY_BENEFITS,
    "benefits",
    cites="ASC 944-40-35-6, 35-6A(a)(2)",
    says="Claims incurred",
    formula="-claims",
    against="benefit_reserves",
    line=Line.CLAIMS,
)
CLAIM_DEVELOPMENT = BENEFITS.like(
    name="claim_development",
    cites="ASC 944-40-35-6A(a)",
    says="What earlier periods' claims cost beyond their estimate, as the ratio now includes it",
    formula="-development",
)
FLOOR = Step(
    FUTURE_POLICY_BENEFITS,
    "floor",
    cites="ASC 944-40-35-7B",
    says="The change in what the floor at zero adds, to the liability with its unpaid claims",
    formula="""(max(ratio * pv_premiums - pv_claims - unpaid_claims, 0) if has_floor else 0)
        - opening_floor""",
    against="benefit_reserves",
    line=Line.REMEASUREMENT,
)


def roll_liability(
    position: Position,
    settings: RateSettings,
    limits: Limits,
    lifetime: Lifetime,
    carried: Floats,
    moves: CohortMovements,
) -> NetPremiums:
    """Rolls the liability through each period, in the order of ASC 944-40-35-6A.

    `carried` is the liability with which a cohort opens, after any adjustment at transition.
    """
    unpaid = UnpaidClaims.of(position)
    claims, premiums = position["claim"], position["premium"]
    growth = position.growth - 1

    # (a) Net premiums are recalculated on actual history and updated assumptions, up to 100%.
    revised = lifetime.revised
    ratio = revised.ratio

    # (a)(1) The liability at the period's beginning is remeasured on them, at the original rate.
    closing = claims.after - ratio * premiums.after
    carrying_amount = opening(closing + limits.floor(closing + unpaid.closing)) + carried
    carrying_amount = carrying_amount + floor_at_transition(position, limits, carried, moves)
    for cause, recalculated in lifetime.causes(REMEASUREMENTS, moves):
        carrying_amount = carrying_amount + moves.post(
            cause.step,
            recalculated.ratio_terms,
            where=cause.where,
            sequence=cause.sequence,
            pv_claims=recalculated.pv_claims,
            ratio=recalculated.ratio,
            pv_premiums=recalculated.pv_premiums,
            unpaid_claims=unpaid.opening,
            has_floor=limits.has_floor,
            locked_in_growth=growth,
            carrying_amount=carrying_amount,
        )

    # (a)(2) They apply from that beginning, to give the period's benefit expense. Interest is on
    # the balance before its floor, and stays at the original rate ((b)(2)).
    restated = (revised.pv_claims - ratio * revised.pv_premiums) / position.growth
    moves.post(
        INTEREST,
        restated_opening=restated,
        locked_in_growth=growth,
        ratio=ratio,
        interest_on_premiums=lifetime.interest_on_premiums,
        interest_on_claims=lifetime.interest_on_claims,
    )
    moves.post(NET_PREMIUMS, ratio=ratio, premiums=lifetime.premiums)
    developed = development(position)
    moves.post(BENEFITS, claims=lifetime.claims - developed)
    moves.post(CLAIM_DEVELOPMENT, development=developed)

    # (a)(3) They measure the liability from now on, which is never below zero (35-7B).
    moves.post(
        FLOOR,
        ratio=ratio,
        pv_premiums=premiums.after,
        pv_claims=claims.after,
        unpaid_claims=unpaid.closing,
        has_floor=limits.has_floor,
        opening_floor=limits.floor(restated + unpaid.opening),
    )

    # (b) The same net premiums are discounted at the current rate, and the difference is OCI.
    net_premiums = NetPremiums(ratio, ratio_in_period=ratio, carried=carried)
    close_at_current_rates(position, settings, limits, net_premiums, moves)
    if moves.detail:
        moves.statistics["ratio_claims"] = revised.lifetime_claims
        moves.statistics["ratio_premiums"] = revised.lifetime_premiums
    return net_premiums


def close_at_current_rates(
    position: Position,
    settings: RateSettings,
    limits: Limits,
    net_premiums: NetPremiums,
    moves: CohortMovements,
) -> None:
    """Takes the liability from the original discount rate to the current one (35-6A(b)(1)).

    The closing balance is made of closing present values alone, so it is a proof of the steps.
    """
    claims, premiums = position["claim"], position["premium"]
    ratio = net_premiums.ratio
    unpaid = UnpaidClaims.of(position)
    locked_in = claims.after - ratio * premiums.after + unpaid.closing
    extras: dict[str, dict[str, Input]] = {}
    if settings.rate_changes == "retrospective":
        carried = Carried(carried_liability(position), deferred_profit=position.zeros())
        ratio = ratio_at_current_rates(position, limits, carried, ratio)
        extras["ratio_at_current_rates"] = {
            "ratio": net_premiums.ratio,
            "ratio_at_current_rates": ratio,
            "current_pv_premiums": premiums.current,
        }
    before_floor = claims.current - ratio * premiums.current
    current = before_floor + unpaid.current
    extras["floor_at_current_rates"] = {
        "value_at_current_rates": current,
        "value_at_locked_in_rates": locked_in,
        "has_floor": limits.has_floor,
    }

    weights: Weights = {"claim": 1.0, "premium": -net_premiums.ratio}
    during: Weights = {"claim": 1.0, "premium": -net_premiums.ratio_in_period}
    roll_current_rates(
        moves,
        settings,
        FUTURE_POLICY_BENEFITS,
        position.layers,
        weights,
        during,
        extras,
        on_entry=_on_entry(position, limits, net_premiums),
    )
    moves.close(FUTURE_POLICY_BENEFITS, before_floor + limits.floor(current))
    moves.statistics["floor"] = np.maximum(limits.floor(locked_in), limits.floor(current))
    state_ratio(position, ratio, moves)


def _on_entry(position: Position, limits: Limits, net_premiums: NetPremiums) -> OnEntry | None:
    """Opening AOCI is on the ratio and the floor of the transition date (65-2(d)(4))."""
    transitions = at_transition(position)
    if not transitions.any():
        return None
    liability = AtTransition.of(position, net_premiums.carried)
    ratio = np.where(transitions, liability.ratio, net_premiums.ratio_in_period)
    floor: dict[str, Input] = {
        "value_at_current_rates": liability.current,
        "value_at_locked_in_rates": liability.locked_in,
        "has_floor": limits.has_floor,
    }
    return OnEntry({"claim": 1.0, "premium": -ratio}, floor)
