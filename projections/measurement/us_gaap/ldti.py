"""Traditional and limited-payment contracts under ASU 2018-12 (LDTI): the model's balances.

The practice note that these modules cite is the American Academy of Actuaries' on ASU 2018-12
(December 2023).

`rate_changes=retrospective`, which the ASU does not permit, also recomputes the ratio within its
cap: the past on each curve until its next reset, and the future on today's. The figure
`net_premium_ratio` is then that ratio, while remeasurement and deferred profit stay on the
locked-in one.
"""

from typing import Literal

import numpy as np
from pydantic import Field

from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_claims
from projections.measurement.shared.settlement import expense_acquisition
from projections.measurement.us_gaap import (
    claims_after_cover,
    dac,
    deferred_profit,
    expected_benefits,
    ratio_flows,
)
from projections.measurement.us_gaap.future_policy_benefits import roll_liability
from projections.measurement.us_gaap.net_premium_flows import state_cap
from projections.measurement.us_gaap.profit_base import PROFIT_UNITS, ProfitBaseSettings
from projections.measurement.us_gaap.prospective import roll_prospectively
from projections.measurement.us_gaap.reserve import (
    CARRIED_IN,
    PREMIUM_REVENUE,
    Carried,
    Limits,
    carried_liability,
)
from projections.measurement.us_gaap.retrospective import Lifetime
from projections.measurement.us_gaap.variances import state_variances
from projections.valuation.measures import Needs, present_value
from projections.valuation.settings import RateSettings, Unlocking


class NetPremiumSettings(ProfitBaseSettings, RateSettings):
    """For the net premium method."""

    unlocking: Unlocking = Field("retrospective", description="How changes reach the ratio")
    """Which periods bear a change in estimates. `retrospective` recalculates the net premium ratio
    (NPR) from issue, with actual cash, and takes the past's share of the change to income now (ASC
    944-40-35-6A(a)). `prospective` resets the NPR so that future premiums bear the change, and
    `locked` keeps the NPR of issue and takes the whole change now. The setting governs an
    additional liability's benefit ratio in the same way.
    """
    dac_experience: Literal["immediate", "prospective"] = Field(
        "immediate", description="Whether excess terminations write DAC down at once"
    )
    """How terminations beyond those expected reach deferred acquisition costs (DAC), unearned
    revenue and the value of business acquired (ASC 944-30-35-3B). `immediate` amortises on the
    opening estimate, and then scales the balance by revised over expected closing `in_force`: down,
    but never up. `prospective` makes no separate write-down, and amortises over the remaining term
    as revised. Under both, the period's own amount in force is as it was expected.
    """


def _needs(settings: NetPremiumSettings) -> Needs:
    measures = {
        name: present_value(name) for name in ("premium", "claim", "expense", "acquisition")
    }
    return Needs(
        {**measures, **ratio_flows.MEASURES, **dac.MEASURES, **claims_after_cover.MEASURES},
        incurred_claims.measures(discounted=True, risk={}),
        new_layers=settings.estimate_changes == "new-layer",
        realised_cash=settings.rate_changes == "retrospective",
        limited_pay={"profit_units": PROFIT_UNITS[settings.deferred_profit_base]},
        detail=expected_benefits.MEASURES,
    )


def _measure(
    position: Position, settings: NetPremiumSettings, links: Links, moves: CohortMovements
) -> None:
    moves.rests_on(np.abs(position["claim"].before) + np.abs(position["premium"].before))
    limits = Limits.of(position, links)
    carried = Carried(
        liability=moves.post_carried(CARRIED_IN, carried_in=carried_liability(position)),
        deferred_profit=deferred_profit.carried_in(position, moves),
    )
    on_benefits = settings.deferred_profit_base == "benefits"
    lifetime = None
    if settings.unlocking == "retrospective":
        lifetime = Lifetime(position, limits, carried)
        opens_with = lifetime.carryover.adjust(limits, moves)
        net_premiums = roll_liability(
            position, settings, limits, lifetime, opens_with.liability, moves
        )
        deferred_profit.roll_deferred_profit(
            position, lifetime, opens_with.deferred_profit, moves, on_benefits=on_benefits
        )
    else:
        unlock = settings.unlocking == "prospective"
        net_premiums = roll_prospectively(
            position, settings, limits, carried, moves, unlock=unlock, on_benefits=on_benefits
        )
    moves.post(PREMIUM_REVENUE, premiums=position.recognised_cash("premium"))
    claims_after_cover.warn_if_counted_twice(position, moves)
    incurred_claims.roll_incurred_claims(
        position, moves, settings, interest_step="benefit_interest"
    )
    dac.roll_constant_level(position, moves, immediate=settings.dac_experience == "immediate")
    expense_acquisition(position, moves, "unsuccessful_acquisition")
    if moves.detail:
        expected_benefits.roll_expected_values(position, net_premiums, limits, lifetime, moves)
        if not position.is_reinsurance:
            state_variances(position, limits, lifetime, moves)
        if lifetime:
            state_cap(position, lifetime, carried, moves)


NET_PREMIUM = Model(_needs, _measure)
