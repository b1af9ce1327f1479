"""FAS 60: a net premium reserve and DAC on assumptions locked at issue, with loss recognition.

Each balance is a fixed combination of present values on the locked assumptions, scaled by actual
over expected in force. Claims carry a provision for adverse deviation (PAD). Maintenance expenses
go to profit as paid until a premium deficiency.

    reserve    = scale x ((1 + pad) x PV claims - benefit ratio x PV premiums)
    DAC        = scale x (acquisition ratio x PV premiums - PV acquisition costs)
    deficiency = PV(outflows - premiums) - (reserve + deferred profit - DAC)

The test is on the latest estimate, with no PAD. A deficiency writes DAC down and then raises the
reserve, into which any deferred profit moves. That estimate becomes the locked one, so the cohort
then breaks even, and a later improvement emerges only as experience.
"""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Flags, Floats, opening, ratio
from projections.measurement.components import DAC, DEFERRED_PROFIT, FUTURE_POLICY_BENEFITS
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements, PeriodMovements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_claims
from projections.measurement.shared.cautions import warn_if_unscaled
from projections.measurement.shared.settlement import expense_acquisition
from projections.measurement.us_gaap import claims_after_cover
from projections.measurement.us_gaap import fas60_steps as steps
from projections.measurement.us_gaap.ceded import units
from projections.measurement.us_gaap.ceded.locked import Recovery, roll_locked_cost
from projections.measurement.us_gaap.fas60_basis import Balances, Flows, LockedBasis, choose
from projections.measurement.us_gaap.locked_estimates import LockedEstimates
from projections.measurement.us_gaap.profit_base import PROFIT_UNITS, ProfitBaseSettings
from projections.measurement.us_gaap.reserve import carried_liability, is_limited_pay, state_ratio
from projections.valuation.measures import Measure, Needs, present_value
from projections.valuation.settings import LOCKED_IN


class Fas60Settings(ProfitBaseSettings, units.CostSettings):
    """For assumptions that are locked at issue."""

    pad: Annotated[float, LOCKED_IN] = Field(
        0.0, ge=0, le=1, description="The provision for adverse deviation on claims"
    )
    """FAS 60's provision for adverse deviation (PAD) on the claims of traditional and
    limited-payment cohorts: 0.05 loads them by 5%. It is locked in at issue, and the premium
    deficiency test leaves it out.

    For a PAD in the discount rate, name a spread in `default_allowance`, which the deficiency test
    then uses too. For a PAD in mortality or lapses, give the padded layer in a `view`, and then the
    best estimate as an assumption change in that view.
    """
    defer_limited_pay: bool = Field(
        False, description="Whether limited-payment cohorts defer their profit, as FAS 97 requires"
    )
    """Whether a `limited_pay` cohort defers its gross premiums less its net premiums. `yes`
    releases that profit over the cover, as FAS 97 requires (ASC 944-605-25-4A, 35-1). `no` earns it
    as the premiums fall due, as FAS 60 first did.
    """


def _needs(settings: Fas60Settings) -> Needs:
    cash_flows = ("claim", "expense", "acquisition", "premium")
    measures = {name: present_value(name, vintages=True) for name in cash_flows}
    measures |= claims_after_cover.MEASURES
    base = PROFIT_UNITS[settings.deferred_profit_base]
    of_profit = {"profit_units": replace(base, discount="locked", vintages=True)}
    return Needs(
        {**measures, "in_force": Measure("in_force", "level", vintages=True)},
        incurred_claims.measures(discounted=True, risk={}),
        limited_pay=of_profit if settings.defer_limited_pay else {},
    )


def _treaty_needs(settings: Fas60Settings) -> Needs:
    direct = _needs(settings)
    of_cost = units.measures(settings, cover=PROFIT_UNITS[settings.deferred_profit_base])
    return replace(direct, measures={**direct.measures, **of_cost})


class _Locked:
    """The locked estimate and its basis, which only new layers and a deficiency can change."""

    def __init__(self, position: Position, settings: Fas60Settings, defers: Flags) -> None:
        self._position = position
        self._releases_on_benefits = settings.deferred_profit_base == "benefits"
        self._estimates = LockedEstimates(position)
        self._new = Flows.of(lambda name: position.if_asked(name).added)
        self._new_in_force = position["in_force"].added
        nil = np.zeros(position.shape[1])
        self._locked_in = np.full(position.shape[1], -1)
        """The period of the last deficiency, whose estimate is the locked one."""
        self._pv = Flows.of(lambda _: nil)
        self._in_force = nil
        self._scale = nil + 1
        self.basis = LockedBasis(nil + settings.pad, nil, nil + defers, nil, nil, nil, nil)

    @property
    def balances(self) -> Balances:
        """Measured from the present values, apart from any step."""
        return self.basis.balances(self._pv, self._scale)

    def add_layers(self, now: PeriodMovements, carried: Balances) -> None:
        """New layers reset the ratios, so that the balances stay as they were."""
        period = now.period
        new = self._position.has_new[period]
        if not new.any():
            return
        kept = Balances(*(a + b[period] for a, b in zip(self.balances, carried, strict=True)))
        pv = Flows(*(a + b[period] for a, b in zip(self._pv, self._new, strict=True)))
        issued = self._new_in_force[period]
        blended = ratio(self._scale * self._in_force + issued, self._in_force + issued, 1.0)
        scale = self._scale = np.where(new, np.where(blended > 0, blended, 1.0), self._scale)
        unscaled = Balances(*(ratio(balance, scale) for balance in kept))
        basis = self.basis = choose(new, self.basis.reset(unscaled, pv), self.basis)
        post = partial(now.post, where=new, in_force_scale=scale, pv_premiums=pv.premium)
        post(steps.RESERVE_NEW_LAYERS, **self._reserve_inputs(pv), balance_before=kept.reserve)
        post(
            steps.DAC_NEW_LAYERS,
            acquisition_ratio=basis.acquisition_ratio,
            pv_acquisition=pv.acquisition,
            balance_before=kept.dac,
        )
        post(
            steps.PROFIT_NEW_LAYERS,
            release_rate=basis.release_rate,
            pv_units=pv.profit_units,
            profit_ratio=basis.profit_ratio,
            balance_before=kept.deferred_profit,
        )

    def accrue(self, now: PeriodMovements, acquisition_paid: Floats) -> None:
        """The period's interest and cash flows, as the locked estimate expected them."""
        interest = self._read("interest", now.period)
        expected = self._read("expected", now.period)
        basis = self.basis
        post = partial(now.post, in_force_scale=self._scale)
        post(
            steps.RESERVE_INTEREST,
            pad=basis.pad,
            interest_on_pv_claims=interest.claim,
            interest_on_pv_expenses=basis.reserves_expenses * interest.expense,
            ratio=basis.benefit_ratio,
            interest_on_pv_premiums=interest.premium,
        )
        post(steps.NET_PREMIUMS, ratio=basis.benefit_ratio, premiums=expected.premium)
        expenses = basis.reserves_expenses * expected.expense
        post(steps.BENEFITS, pad=basis.pad, claims=expected.claim, expenses=expenses)

        post(steps.ACQUISITION_EXPERIENCE, expected=expected.acquisition, actual=acquisition_paid)
        post(
            steps.DAC_INTEREST,
            acquisition_ratio=basis.acquisition_ratio,
            interest_on_pv_premiums=interest.premium,
            interest_on_pv_acquisition=interest.acquisition,
        )
        post(
            steps.AMORTISATION, acquisition_ratio=basis.acquisition_ratio, premiums=expected.premium
        )

        post(
            steps.PROFIT_INTEREST,
            release_rate=basis.release_rate,
            interest_on_pv_units=interest.profit_units,
            profit_ratio=basis.profit_ratio,
            interest_on_pv_premiums=interest.premium,
        )
        post(steps.PREMIUMS_DEFERRED, profit_ratio=basis.profit_ratio, premiums=expected.premium)
        release = partial(post, release_rate=basis.release_rate)
        if self._releases_on_benefits:
            release(steps.RELEASE_ON_BENEFITS, expected_benefits=expected.profit_units)
        else:
            release(steps.RELEASE, in_force_years=expected.profit_units)

    def scale_to_in_force(self, now: PeriodMovements) -> None:
        """Balances are held only for the policies that are still in force."""
        period = now.period
        pv = self._pv = self._read("after", period)
        self._in_force = self._estimates.at("in_force", "after", period, self._locked_in)
        scale = ratio(self._position["in_force"].after[period], self._in_force, self._scale)
        post = partial(
            now.post, closing_scale=scale, in_force_scale=self._scale, pv_premiums=pv.premium
        )
        post(steps.RESERVE_PERSISTENCY, **self._reserve_inputs(pv))
        post(
            steps.DAC_PERSISTENCY,
            acquisition_ratio=self.basis.acquisition_ratio,
            pv_acquisition=pv.acquisition,
        )
        post(
            steps.PROFIT_PERSISTENCY,
            release_rate=self.basis.release_rate,
            pv_units=pv.profit_units,
            profit_ratio=self.basis.profit_ratio,
        )
        self._scale = scale

    def recognise_loss(self, now: PeriodMovements) -> None:
        """Tests for a premium deficiency on the latest estimate, with no PAD.

        A deficiency writes DAC down, and then raises the reserve. That estimate is then locked.
        """
        latest = self._latest(now.period)
        deficient = latest.net_outflows - self.balances.net > latest.noise
        self._unlock(now, latest, latest.net_outflows, deficient)

    def recover_loss(self, now: PeriodMovements, recovery: Recovery) -> Floats:
        """A treaty has no test of its own, and takes the latest estimate when its cohorts do.

        Returns the gain beyond its share of their loss, where no premium is left to spread that.
        """
        latest = self._latest(now.period)
        net = self.balances.net
        revision = latest.net_outflows - self._scale * self._pv.net_outflows
        gain = recovery.gain(now.period, revision, latest.net_outflows - net)
        is_paid_up = (latest.premium == 0) & (gain > latest.noise)
        valuation = np.where(is_paid_up, latest.net_outflows, net + gain)
        self._unlock(now, latest, valuation, gain > latest.noise)
        return np.where(is_paid_up, valuation - (net + gain), 0.0)

    def _latest(self, period: int) -> Flows:
        return Flows.of(lambda name: self._position.if_asked(name).after[period])

    def _unlock(
        self, now: PeriodMovements, latest: Flows, valuation: Floats, deficient: Flags
    ) -> None:
        """Takes the net liability to `valuation`, and locks the latest estimate in."""
        position, period = self._position, now.period
        if not (deficient.any() or position.is_traced):  # other facts could make it deficient
            return
        reserve, dac, profit = self.balances
        deficiency = valuation - self.balances.net
        nil = np.zeros(position.shape[1])
        recoverable = np.minimum(
            np.maximum(dac - deficiency, 0), latest.premium - latest.acquisition
        )
        unlocked = self.basis._replace(pad=nil, reserves_expenses=nil + 1, defers_profit=nil)
        unlocked = unlocked.reset(Balances(valuation + recoverable, recoverable, nil), latest)

        post = partial(now.post, where=deficient)
        written_down = post(
            steps.DAC_DEFICIENCY,
            dac=dac,
            gross_premium_valuation=valuation,
            reserve=reserve,
            deferred_profit=profit,
            pv_premiums=latest.premium,
            pv_acquisition=latest.acquisition,
        )
        post(steps.PROFIT_DEFICIENCY, deferred_profit=profit)
        post(
            steps.RESERVE_DEFICIENCY,
            {"ratio": unlocked.benefit_ratio},
            gross_premium_valuation=valuation,
            dac_left=dac + written_down,
            reserve=reserve,
        )

        self.basis = choose(deficient, unlocked, self.basis)
        self._pv = choose(deficient, latest, self._pv)
        self._scale = np.where(deficient, 1.0, self._scale)
        self._in_force = np.where(deficient, position["in_force"].after[period], self._in_force)
        self._locked_in = np.where(deficient, period, self._locked_in)

    def _read(self, stage: str, period: int) -> Flows:
        return Flows.of(lambda name: self._estimates.at(name, stage, period, self._locked_in))

    def _reserve_inputs(self, pv: Flows) -> dict[str, Any]:
        return {
            "pad": self.basis.pad,
            "pv_claims": pv.claim,
            "pv_expenses": self.basis.reserves_expenses * pv.expense,
            "ratio": self.basis.benefit_ratio,
        }


def _measure(
    position: Position, settings: Fas60Settings, links: Links, moves: CohortMovements
) -> None:
    if settings.defer_limited_pay and position.cohorts[0].terms.limited_pay:
        position.require(["profit_units"], position.recognised, "its deferred profit")
    claims, premiums = position["claim"], position["premium"]
    moves.rests_on(np.abs(claims.before) + np.abs(premiums.before) + claims.added)
    warn_if_unscaled(position, moves)
    defers = is_limited_pay(position) & settings.defer_limited_pay
    carried_dac = np.nan_to_num(position.carried("dac"))
    carried_profit = position.zeros()
    if defers.any() and not position.is_reinsurance:
        carried_profit = np.nan_to_num(position.carried("deferred_profit")) * defers
    carried = Balances(
        moves.post_carried(steps.RESERVE_CARRIED_IN, carried_in=carried_liability(position)),
        moves.post_carried(steps.DAC_CARRIED_IN, carried_in=carried_dac),
        moves.post_carried(steps.PROFIT_CARRIED_IN, carried_in=carried_profit),
    )
    paid = moves.post(steps.CAPITALISED, acquisition_costs=position.recognised_cash("acquisition"))

    recovery = Recovery(position, links) if position.is_reinsurance else None
    locked = _Locked(position, settings, defers)
    closing = []
    ratios = []
    margins = []
    beyond_the_loss = position.zeros()
    for now in moves.period_by_period():
        locked.add_layers(now, carried)
        margins.append(locked.basis.margin_ratio)
        locked.accrue(now, paid[now.period])
        locked.scale_to_in_force(now)
        if recovery:
            beyond_the_loss[now.period] = locked.recover_loss(now, recovery)
        else:
            locked.recognise_loss(now)
        closing.append(locked.balances)
        ratios.append(locked.basis.benefit_ratio)
    _close(Balances(*map(np.stack, zip(*closing, strict=True))), moves)
    if recovery:
        roll_locked_cost(position, settings, recovery, np.stack(margins), beyond_the_loss, moves)

    moves.post(steps.PREMIUM_REVENUE, premiums=position.recognised_cash("premium"))
    expense_acquisition(position, moves, "unsuccessful_acquisition")
    claims_after_cover.warn_if_counted_twice(position, moves)
    incurred_claims.roll_incurred_claims(position, moves, None, interest_step="benefit_interest")
    state_ratio(position, np.stack(ratios), moves)


def _close(balances: Balances, moves: CohortMovements) -> None:
    """Costs that are amortised before they are paid are a liability, and not a negative DAC."""
    accrued = np.maximum(-balances.dac, 0)
    for step in (steps.DAC_FLOOR, steps.COSTS_ACCRUED):
        moves.post(step, dac=balances.dac, opening_accrued=opening(accrued))
    moves.close(FUTURE_POLICY_BENEFITS, balances.reserve + accrued)
    moves.close(DAC, balances.dac + accrued)
    moves.close(DEFERRED_PROFIT, balances.deferred_profit)


FAS60 = Model(_needs, _measure)
FAS60_TREATY = Model(_treaty_needs, _measure)
