"""The rivals of retrospective unlocking: a ratio reset for the future only, or never.

ASU 2018-12 permits neither. The balances roll forward on expected cash, so a period's variances
go straight to profit.

    prospective ratio = (PV revised claims - kept liability) / PV revised premiums

The kept liability is what the old estimate and ratio give, times revised over expected in force.
What the ratio cannot absorb within its limits goes to profit. With no premiums to come it absorbs
nothing, but deferred profit does until it runs out.

A new layer resets the ratio so that the liability stays as it was. Remeasurement is the effect of
the changes on the closing balances, after their floors. The development of earlier claims goes to
profit, as a variance does.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, opening, ratio
from projections.measurement.components import DEFERRED_PROFIT
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn_if_unscaled
from projections.measurement.us_gaap import deferred_profit as dpl
from projections.measurement.us_gaap import future_policy_benefits as lfpb
from projections.measurement.us_gaap.carryover import Carryover, floor_at_transition
from projections.measurement.us_gaap.ratio_flows import UnpaidClaims, at_start
from projections.measurement.us_gaap.reserve import (
    Carried,
    Limits,
    NetPremiums,
    each_change,
    net_premium_ratio,
)
from projections.valuation.roll_forward import RollForward
from projections.valuation.settings import RateSettings

_RIVAL = "For comparison, in place of ASC 944-40-35-6A(a)"
_DPL_RIVAL = "For comparison, in place of ASC 944-605-35-1C"
_NEW = "What the new layers add, once the ratio is reset to leave the balance as it was"
_CHANGE = "The balance on the revised estimate and the ratio that follows, less the one before"

NEW_LAYERS = lfpb.AT_ISSUE.by(
    cites=_RIVAL,
    says=_NEW,
    formula="pv_claims - ratio * pv_premiums - opening_balance - carried_in",
)
INTEREST = lfpb.INTEREST.by(
    cites="ASC 944-40-35-6A(b)(2)",
    says="Locked-in interest on claims, less the ratio times that on premiums",
    formula="interest_on_pv_claims - ratio * interest_on_pv_premiums",
)
NET_PREMIUMS = lfpb.NET_PREMIUMS.like(cites=_RIVAL, says="The ratio times expected premiums")
BENEFITS = lfpb.BENEFITS.like(cites=_RIVAL, says="The claims expected in the period")
ASSUMPTION = lfpb.REMEASUREMENTS.assumption.by(
    cites=_RIVAL,
    says=_CHANGE,
    formula="""(max(pv_claims - ratio * pv_premiums, -unpaid_claims)
        if has_floor else pv_claims - ratio * pv_premiums) - balance_before""",
)
FINANCIAL_ASSUMPTION = ASSUMPTION.like(name="financial_assumption")

DPL_NEW_LAYERS = dpl.AT_ISSUE.by(
    cites=_DPL_RIVAL,
    says=_NEW,
    formula="release_rate * pv_units - (1 - ratio) * pv_premiums - opening_balance - carried_in",
)
DPL_INTEREST = dpl.INTEREST.by(
    cites="ASC 944-605-35-1A",
    says="Locked-in interest on the profit to be released, less on that still to be deferred",
    formula="""release_rate * (pv_units * locked_in_growth - interest_on_units)
        - (1 - ratio) * interest_on_pv_premiums""",
)
DPL_PREMIUMS = dpl.PREMIUMS_DEFERRED.like(
    cites=_DPL_RIVAL, says="Gross less net premiums, as expected"
)
DPL_ASSUMPTION = dpl.REMEASUREMENTS.assumption.by(
    cites=_DPL_RIVAL,
    says=_CHANGE,
    formula="max(release_rate * pv_units - (1 - ratio) * pv_premiums, 0) - balance_before",
)
DPL_FINANCIAL_ASSUMPTION = DPL_ASSUMPTION.like(name="financial_assumption")


class _Values(NamedTuple):
    """Present values at locked-in rates, all at one moment."""

    claims: Floats
    premiums: Floats
    units: Floats

    def at(self, *place: int) -> "_Values":
        return _Values(*(values[place] for values in self))


class _Rates(NamedTuple):
    """The net premium ratio, and the deferred profit released for each unit."""

    ratio: Floats
    release: Floats

    def liability(self, pv: _Values) -> Floats:
        return pv.claims - self.ratio * pv.premiums

    def deferred_profit(self, pv: _Values) -> Floats:
        return dpl.deferred_profit(self.release, pv.units, self.ratio, pv.premiums)

    @classmethod
    def keeping(
        cls,
        liability: Floats,
        deferred: Floats,
        pv: _Values,
        has_cap: Flags,
        may_be_negative: Flags,
    ) -> "_Rates":
        """The rates that best keep the liability, and it plus the deferred profit."""
        profit = np.maximum(liability + deferred - pv.claims + pv.premiums, 0)
        net = net_premium_ratio(pv.claims - liability, pv.premiums, has_cap, may_be_negative)
        return cls(net, ratio(profit, pv.units))


def roll_prospectively(
    position: Position,
    settings: RateSettings,
    limits: Limits,
    carried: Carried,
    moves: CohortMovements,
    *,
    unlock: bool,
    on_benefits: bool = False,
) -> NetPremiums:
    """Rolls the liability and the deferred profit. Only with `unlock` do changes move the ratio."""
    if unlock:
        warn_if_unscaled(position, moves)
    carryover = Carryover(position, carried)
    opens_with = carryover.adjust(limits, moves)
    flows = position["claim"], position["premium"], carryover.profit_units
    pv = _Values(*map(_by_stage, flows))
    rates = _reset(position, limits, carryover, opens_with, pv, unlock=unlock)
    _roll_liability(position, limits, opens_with.liability, pv, rates, moves)
    net_premiums = NetPremiums(
        rates.ratio[:, -1], rates.ratio[:, 0], opens_with.liability, rates.ratio
    )
    lfpb.close_at_current_rates(position, settings, limits, net_premiums, moves)
    _roll_deferred_profit(
        position, carryover, opens_with.deferred_profit, pv, rates, moves, on_benefits=on_benefits
    )
    return net_premiums


def _roll_liability(
    position: Position,
    limits: Limits,
    carried: Floats,
    pv: _Values,
    rates: _Rates,
    moves: CohortMovements,
) -> None:
    claims, premiums = position["claim"], position["premium"]
    in_period = rates.ratio[:, 0]
    liability = rates.liability(pv)
    unpaid = UnpaidClaims.of(position).closing
    floor_on_entry = floor_at_transition(position, limits, carried, moves)
    moves.post(
        NEW_LAYERS,
        where=position.has_new,
        sequence=position.layer_sequence.max(axis=1),
        pv_claims=claims.opening + claims.added,
        ratio=in_period,
        pv_premiums=premiums.opening + premiums.added,
        opening_balance=opening(liability[:, -1]),
        carried_in=carried,
    )
    moves.post(
        INTEREST,
        interest_on_pv_claims=claims.interest,
        ratio=in_period,
        interest_on_pv_premiums=premiums.interest,
    )
    moves.post(NET_PREMIUMS, ratio=in_period, premiums=premiums.expected)
    moves.post(BENEFITS, claims=claims.expected)
    moves.post(
        lfpb.FLOOR,
        ratio=in_period,
        pv_premiums=premiums.before,
        pv_claims=claims.before,
        unpaid_claims=unpaid,
        has_floor=limits.has_floor,
        opening_floor=opening(limits.floor(liability[:, -1] + unpaid)) + floor_on_entry,
    )
    for rank, change in each_change(position, moves, ASSUMPTION, FINANCIAL_ASSUMPTION):
        moves.post(
            change.step,
            where=change.where,
            sequence=change.sequence,
            pv_claims=pv.claims[:, rank + 1],
            ratio=rates.ratio[:, rank + 1],
            pv_premiums=pv.premiums[:, rank + 1],
            unpaid_claims=unpaid,
            has_floor=limits.has_floor,
            balance_before=liability[:, rank] + limits.floor(liability[:, rank] + unpaid),
        )


def _roll_deferred_profit(
    position: Position,
    carryover: Carryover,
    carried: Floats,
    pv: _Values,
    rates: _Rates,
    moves: CohortMovements,
    *,
    on_benefits: bool,
) -> None:
    premiums, units = position["premium"], carryover.profit_units
    defers = carryover.defers_profit
    deferred = rates.deferred_profit(pv) * defers
    moves.close(DEFERRED_PROFIT, np.maximum(deferred[:, -1], 0))
    if not defers.any():
        return
    in_period = _Rates(rates.ratio[:, 0], rates.release[:, 0])
    moves.post(
        DPL_NEW_LAYERS,
        where=position.has_new & defers,
        sequence=position.layer_sequence.max(axis=1),
        release_rate=in_period.release,
        pv_units=_units_at_start(position, units),
        ratio=in_period.ratio,
        pv_premiums=premiums.opening + premiums.added,
        opening_balance=opening(deferred[:, -1]),
        carried_in=carried,
    )
    moves.post(
        DPL_INTEREST,
        where=defers,
        release_rate=in_period.release,
        pv_units=_units_at_start(position, units),
        locked_in_growth=position.growth - 1,
        interest_on_units=units.accrued - units.expected,
        ratio=in_period.ratio,
        interest_on_pv_premiums=premiums.interest,
    )
    moves.post(DPL_PREMIUMS, where=defers, ratio=in_period.ratio, premiums=premiums.expected)
    base = carryover.releases_on_benefits(as_set=on_benefits)
    dpl.release(moves, defers, base, in_period.release, units.expected)
    moves.post(
        dpl.FLOOR,
        where=defers,
        balance=deferred[:, 0],
        opening_floor=opening(np.maximum(-deferred[:, -1], 0)),
    )
    for rank, change in each_change(position, moves, DPL_ASSUMPTION, DPL_FINANCIAL_ASSUMPTION):
        moves.post(
            change.step,
            where=change.where & defers,
            sequence=change.sequence,
            release_rate=rates.release[:, rank + 1],
            pv_units=pv.units[:, rank + 1],
            ratio=rates.ratio[:, rank + 1],
            pv_premiums=pv.premiums[:, rank + 1],
            balance_before=np.maximum(deferred[:, rank], 0),
        )


def _reset(
    position: Position,
    limits: Limits,
    carryover: Carryover,
    carried: Carried,
    pv: _Values,
    *,
    unlock: bool,
) -> _Rates:
    """The rates by stage: through each period, and then after each of its changes.

    New layers reset them so that the balances at the period's start stay as they were. With
    `unlock` a change does too, apart from scaling those balances by revised over expected in force.
    """
    claims, premiums = position["claim"], position["premium"]
    in_force = _by_stage(position["in_force"])
    units = carryover.profit_units
    may_be_negative = carryover.may_be_negative
    without_new = _Values(claims.opening, premiums.opening, units.opening)
    with_new = _Values(
        at_start(position, claims), at_start(position, premiums), _units_at_start(position, units)
    )
    ratios = position.zeros(in_force.shape)
    releases = position.zeros(in_force.shape)
    rates = _Rates(np.zeros(position.shape[1]), np.zeros(position.shape[1]))
    for period, has_cap in enumerate(limits.has_cap):
        if (new := position.has_new[period]).any():
            before = without_new.at(period)
            liability = rates.liability(before) + carried.liability[period]
            deferred = rates.deferred_profit(before) + carried.deferred_profit[period]
            reset = _Rates.keeping(
                liability, deferred, with_new.at(period), has_cap, may_be_negative
            )
            rates = _Rates(
                np.where(new, reset.ratio, rates.ratio), np.where(new, reset.release, rates.release)
            )
        ratios[period], releases[period] = rates
        for rank, changed in enumerate(position.change_sequence[period] > 0 if unlock else ()):
            before = pv.at(period, rank)
            after = pv.at(period, rank + 1)
            persisting = ratio(in_force[period, rank + 1], in_force[period, rank], 1.0)
            liability = persisting * rates.liability(before)
            deferred = persisting * rates.deferred_profit(before)
            reset = _Rates.keeping(liability, deferred, after, has_cap, may_be_negative)
            rates = _Rates(
                np.where(changed & (after.premiums != 0), reset.ratio, rates.ratio),
                np.where(changed, reset.release, rates.release),
            )
            ratios[period, rank + 1 :], releases[period, rank + 1 :] = rates
    return _Rates(ratios, releases)


def _by_stage(flow: RollForward) -> Floats:
    """(period x stage x cohort): the closing value as expected, and then after each change."""
    return np.concatenate([flow.before[:, None], flow.revised], axis=1)


def _units_at_start(position: Position, units: RollForward) -> Floats:
    """The present value of the units at the period's start, with those of its new layers."""
    return (units.accrued + units.before) / position.growth
