"""A long-duration treaty over traditional or limited-payment contracts, under ASU 2018-12.

A treaty that is taken over by transfer makes no gain: its cost of reinsurance is its fair value
less its other balances. In a business combination that difference is its value of business
acquired. Without retrospective unlocking a treaty has no cost of reinsurance, and is capped and
floored while a covered cohort is.
"""

from dataclasses import replace
from functools import cache
from typing import Literal

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Flags, Floats, ratio
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_claims
from projections.measurement.shared.cautions import warn
from projections.measurement.shared.settlement import expense_acquisition
from projections.measurement.us_gaap import claims_after_cover, dac, expected_benefits
from projections.measurement.us_gaap.ceded import cost, opening_balances, units
from projections.measurement.us_gaap.ceded.cap import LossRecovered
from projections.measurement.us_gaap.ceded.covered import Covered
from projections.measurement.us_gaap.ceded.direct_losses import DirectLosses, Shortfall
from projections.measurement.us_gaap.ceded.entry import Entry
from projections.measurement.us_gaap.ceded.floor import FloorRecovered, roll_floor
from projections.measurement.us_gaap.ceded.lifetime import Spread, TreatyLifetime
from projections.measurement.us_gaap.ceded.pace import HeldBack
from projections.measurement.us_gaap.ceded.units import CostSettings, Units
from projections.measurement.us_gaap.future_policy_benefits import roll_liability
from projections.measurement.us_gaap.ldti import NET_PREMIUM, NetPremiumSettings
from projections.measurement.us_gaap.reserve import (
    CARRIED_IN,
    PREMIUM_REVENUE,
    Carried,
    Limits,
    carried_liability,
    is_limited_pay,
)
from projections.valuation.measures import Needs


class TreatySettings(NetPremiumSettings, CostSettings):
    """For reinsurance held under the net premium method."""

    reinsurance_method: Literal["standalone", "net-cost"] = Field(
        "standalone",
        description="Whether a treaty's net cost follows its own premiums, or the direct ones",
    )
    """When a treaty's net cost, which is its lifetime premiums less its recoveries, reaches income.
    ASC 944-605-35-14 prescribes no method.

    `standalone` spreads it over the treaty's own premiums. The share that is paid on entry follows
    the cover, and so does the whole if the treaty, or all that it covers, is `limited_pay`.

    `net-cost` spreads it over the direct premiums from the treaty's entry, or over the cover if the
    covered cohorts are `limited_pay` or paid up. Income after yearly renewable term (YRT) is then a
    level share of direct premiums. Under both methods the recoverable is the standalone one, and
    only the recoverable is taken to current rates.
    """


def _needs(settings: TreatySettings) -> Needs:
    direct = NET_PREMIUM.needs(settings)
    of_cost = units.measures(settings, cover=direct.limited_pay["profit_units"])
    return replace(direct, measures={**direct.measures, **of_cost})


def _measure(
    position: Position, settings: TreatySettings, links: Links, moves: CohortMovements
) -> None:
    if settings.unlocking != "retrospective":
        _measure_for_comparison(position, settings, links, moves)
        return
    claims, premiums = position["claim"], position["premium"]
    moves.rests_on(np.abs(claims.before) + np.abs(premiums.before))
    covered = Covered(position, links)
    losses = cache(DirectLosses.of)
    carried = Carried(
        liability=moves.post_carried(CARRIED_IN, carried_in=carried_liability(position)),
        deferred_profit=moves.post_carried(cost.CARRIED_IN, carried_in=cost.carried_cost(position)),
    )

    # The treaty has no cap or floor of its own, but recovers its share of the direct ones.
    never = np.zeros(position.shape, dtype=bool)
    no_limits = Limits(has_cap=never, has_floor=never)
    lifetime = TreatyLifetime(position, no_limits, carried)
    own = Shortfall.of(position, lifetime, carried)
    recovered = LossRecovered.of(position, covered, losses, own, moves)
    floor = FloorRecovered.of(position, covered, losses, own)

    # 944-40-25-33: whatever else it gains or costs is spread over its life.
    entry = Entry.of(position, covered, recovered.with_new)
    is_limited = is_limited_pay(position) | covered.are_limited_pay
    carried_net_cost = recovered.with_new - own.with_new - carried.deferred_profit * position.growth
    spread = _spread(position, settings, covered, entry, carried_net_cost, is_limited)
    spread = spread._replace(deferred=-floor.on_entry)
    lifetime.apply(entry, recovered, spread, position.enters[:, 0].any(axis=0) & ~is_limited)
    opens_with = opening_balances.adjust_at_transition(
        position, lifetime, carried, recovered.at_transition, moves
    )

    # 944-40-25-34: the recoverable is rolled as the direct liability is, and to current rates.
    net_premiums = roll_liability(
        position, settings, no_limits, lifetime, opens_with.liability, moves
    )
    roll_floor(position, settings, floor, moves)
    cost.roll_cost(
        position, lifetime, spread.units, opens_with.deferred_profit, floor.of_profit, moves
    )
    absorbed = own.change - (recovered.closing - recovered.with_new)
    HeldBack.of(position, covered, losses, absorbed, lifetime.elapsed).roll(moves)
    opening_balances.start_on_the_day(position, entry, lifetime.consideration, moves)

    moves.post(PREMIUM_REVENUE, premiums=position.recognised_cash("premium"))
    claims_after_cover.warn_if_counted_twice(position, moves)
    incurred_claims.roll_incurred_claims(
        position, moves, settings, interest_step="benefit_interest"
    )
    dac.roll_constant_level(position, moves, immediate=settings.dac_experience == "immediate")
    expense_acquisition(position, moves, "unsuccessful_acquisition")
    if moves.detail:
        expected_benefits.roll_expected_values(position, net_premiums, no_limits, lifetime, moves)


def _spread(
    position: Position,
    settings: TreatySettings,
    covered: Covered,
    entry: Entry,
    carried_net_cost: Floats,
    is_limited: Flags,
) -> Spread:
    """On its own, a treaty's net cost follows its premiums, but for the share paid on entry.

    All of it follows the direct premiums under the net cost method (Q 7.9), and the cover where
    premiums end early. A treaty carried in leaves its premiums no more than their own amount.
    """
    cover = Units.of_cover(position, settings)
    nil = position.zeros()
    follows_premiums = settings.reinsurance_cost_basis == "premiums"
    if settings.reinsurance_method == "net-cost":
        direct = Units.of_direct_premiums(position, covered).lasting(position, covered, cover)
        has_premiums = (position.is_first & (direct.expected + direct.before > 0)).any(axis=0)
        on_premiums = has_premiums & ~covered.are_limited_pay & follows_premiums
        return Spread(direct.where(on_premiums, cover), nil + 1, nil, nil)

    premiums = position["premium"].accrued + position["premium"].before
    borne = np.clip(ratio(premiums, np.abs(carried_net_cost), (premiums > 0) * 1.0), 0, 1)
    on_entry = entry.paid_up + (1 - borne) * position.enters[:, 0]
    share = np.where(is_limited, 1.0, np.cumsum(on_entry, axis=0))
    cost_on_entry = entry.consideration - entry.recoverable
    moved = nil if follows_premiums else (cost_on_entry - share * entry.net_cost) * ~is_limited
    return Spread(cover, share, moved, nil)


def _measure_for_comparison(
    position: Position, settings: TreatySettings, links: Links, moves: CohortMovements
) -> None:
    """The rivals of retrospective unlocking keep no history, which all of the above rests on."""
    NET_PREMIUM.measure(position, settings, links, moves)
    cause = (
        f"under unlocking={settings.unlocking} a treaty is measured as a direct cohort is. It has "
        "no cost of reinsurance, and takes a cap or a floor whenever a covered cohort does"
    )
    warn(position, moves, position.recognised, cause)


TREATY = Model(_needs, _measure)
