"""IFRS 17's general model, and its variable fee approach for direct participation."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ledger.events import Share
from projections.arithmetic.arrays import Floats, accumulate
from projections.measurement.ifrs17 import acquisition_recovery, adjustments, csm, fulfilment
from projections.measurement.ifrs17.acquisition_recovery import RecoverySettings
from projections.measurement.ifrs17.adjustments import Adjustment
from projections.measurement.ifrs17.csm_balances import Group
from projections.measurement.ifrs17.default_risk import allow_for_default
from projections.measurement.ifrs17.fulfilment import Fulfilment, Rates
from projections.measurement.ifrs17.loss_component import LossAllocation, LossSettings
from projections.measurement.ifrs17.model_corrections import (
    corrections_first,
    warn_of_late_corrections,
)
from projections.measurement.ifrs17.period_cash import FutureShares
from projections.measurement.ifrs17.reinsurance_held import adjust_for_treaty
from projections.measurement.ifrs17.risk_adjustment import RiskSettings
from projections.measurement.ifrs17.variable_fee import MEASURES, VariableFeeSettings, entity_share
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn_if_claims_outlast_cover
from projections.measurement.shared.coverage_units import Driver, Units
from projections.valuation.measures import Needs
from projections.valuation.settings import AccountingEstimate, Names, Numbers, Unlocking


class GeneralSettings(VariableFeeSettings, LossSettings, RiskSettings, RecoverySettings):
    """For a margin that is released on units."""

    unlocking: Unlocking = Field("prospective", description="How changes reach the margin")
    """How a change in estimates for future service reaches the CSM. `prospective` adjusts today's
    CSM (IFRS 17.44(c)). `retrospective` recomputes it from issue, with a catch-up in profit.
    `locked` leaves it alone, and takes the change to profit.
    """
    risk_adjustment_changes: Literal["margin", "profit"] = Field(
        "margin", description="Where a change in the risk adjustment for future service goes"
    )
    """Where a change in the risk adjustment for future service goes. `margin` adjusts the CSM (IFRS
    17.B96(d)), and `profit` recognises it at once.
    """
    margin_interest: bool = Field(True, description="Whether the margin accretes interest")
    """Whether the CSM accretes interest at locked-in rates (IFRS 17.44(b))."""
    revised_rate: Literal["period-start", "layer-date"] = Field(
        "period-start", description="From when new contracts revise the weighted locked-in rate"
    )
    """When a new layer changes the cohort's weighted locked-in rate. `period-start` is from the
    start of the reporting period in which it is added (IFRS 17.28), and `layer-date` is from its
    own date. Either way its own CSM earns interest only from its date, and earlier periods do not
    change.

    Take equal layers at 10% on 1 January and 20% on 1 July, in yearly periods. The first layer's
    CSM grows that year by 14.89% under `period-start`, and by 12.42% under `layer-date`.
    """
    future_service_share: Annotated[float, AccountingEstimate()] = Field(
        0.0,
        ge=0,
        le=1,
        description="The share of premium and acquisition variances that adjusts the margin",
    )
    """The share of a period's premium and acquisition variances that relates to future service, and
    so adjusts the CSM (IFRS 17.B96(a)). The rest is revenue for premiums, and service expense for
    acquisition cash flows. A dated value applies to the whole period that holds its date.
    """
    acquisition_future_share: Annotated[Share | Literal["same"], AccountingEstimate()] = Field(
        "same", description="That share for acquisition variances, where it differs"
    )
    """The share of a period's acquisition variances that adjusts the CSM (IFRS 17.B96(a)). `same`
    uses `future_service_share`.
    """
    model_corrections: Names = Field(
        (), description="The causes of the changes that apply from the start of their period"
    )
    """The causes of the assumption changes that apply from the start of their period, and not from
    its end. Such a change adjusts the CSM before new business and interest, and replaces the
    period's own expected cash flows, risk release and units. Case does not matter, and an
    underscore stands for a space, so `model_fix` matches the cause `Model fix`.

    A correction needs rows from the period's first day, which under `interim=year-to-date` is the
    year's. It cannot follow an ordinary change in the period, or revise a layer that is new in it,
    apart from one carried in on that day. Otherwise it applies from the end, with a warning. This
    is a convention for changes in estimates, and does not correct an error in a closed period.
    """
    crediting_rates: Annotated[Numbers, AccountingEstimate(financial=True, policies=((),))] = Field(
        (), description="For projected crediting, the rate credited in each of a cohort's years"
    )
    """The rates that an `indirect-participating` cohort expects to credit, in each year from the
    day on which it opens. The last holds from then on. A list selects projected crediting (IFRS
    17.B132(a)(ii)) in place of the effective yield. It only divides finance expense between profit
    and OCI, for the claims that vary with assets.

    Suppose that a claim of 1,802.09 in two years is carried at 1,561.63, and the rates are 8% and
    3%. A factor of 1.0185 on each year's growth reaches the claim, so profit bears 10% and then
    4.9%. Each layer finds its factor at recognition, at each financial change and when the rates
    are revised.

    Revise the rates from a date, and give the revised claims as a financial change, since the rates
    do not move the claims. To adopt or drop the method is a change of policy.
    """

    @model_validator(mode="after")
    def _crediting_divides_finance_expense(self) -> Self:
        if not all(-0.5 <= rate <= 1 for rate in self.crediting_rates):
            raise ValueError("crediting_rates must be from -0.5 to 1: write 3% as 0.03")
        if self.crediting_rates and self.rate_changes != "oci":
            raise ValueError("crediting_rates applies only with rate_changes=oci")
        return self

    @model_validator(mode="after")
    def _corrections_keep_their_layers(self) -> Self:
        if self.model_corrections and self.estimate_changes == "new-layer":
            raise ValueError("model_corrections cannot go with estimate_changes=new-layer")
        return self

    @property
    def acquisition_share(self) -> float:
        """The share of an acquisition variance that relates to future service."""
        own = self.acquisition_future_share
        return self.future_service_share if own == "same" else own


def _needs(rates: Rates, settings: GeneralSettings) -> Needs:
    more = {**Driver.of(settings).measures(), **acquisition_recovery.measures(settings)}
    more |= MEASURES if rates == "current" else {}
    needs = fulfilment.needs(settings, _rates(rates, settings), **more)
    from_period_start = settings.revised_rate == "period-start"  # IFRS 17.28, B73
    needs = replace(needs, blend_from_period_start=from_period_start)
    needs = replace(needs, acquired_claims_are_cover=True)  # B5, B93
    if at_yield := needs.measures.get("claim_at_yield"):
        credited = replace(at_yield, crediting=settings.crediting_rates)
        needs = replace(needs, measures={**needs.measures, "claim_at_yield": credited})
    return replace(needs, corrections=settings.model_corrections, locks_in_curve=rates != "current")


def _rates(rates: Rates, settings: GeneralSettings) -> Rates:
    """The effective yield only divides finance expense between profit and OCI (IFRS 17.B132)."""
    return "locked" if rates == "yield" and settings.rate_changes != "oci" else rates


def _general_model(
    rates: Rates,
    position: Position,
    settings: GeneralSettings,
    links: Links,
    moves: CohortMovements,
) -> None:
    """Contracts without direct participation features, and all reinsurance held (IFRS 17.B109)."""
    flows = _roll_fulfilment(position, settings, moves, _rates(rates, settings))
    flows = allow_for_default(position, settings, links, flows, moves)
    units = Driver.of(settings).units(position)
    corrections, changes = corrections_first(position, _unlock(position, settings, flows, moves))
    new = _at_recognition(position, flows, corrections)
    if position.is_reinsurance:
        new, changes = adjust_for_treaty(
            position, units, links, new, changes, moves, accretes=settings.margin_interest
        )
    group = _group(position, settings, units, new, changes, accretes=settings.margin_interest)
    if position.is_reinsurance:
        margin = csm.roll_reinsurance_held(moves, group)
    else:
        margin = csm.roll_general_model(moves, group, LossAllocation.of(flows, units, settings))
    _earn(position, settings, units, margin, moves)


def _variable_fee_approach(
    position: Position, settings: GeneralSettings, links: Links, moves: CohortMovements
) -> None:
    """Contracts with direct participation features. Every change is at current rates (B113)."""
    flows = _roll_fulfilment(position, settings, moves, "current")
    units = Driver.of(settings).units(position)
    in_force = units.provided + units.remaining > 0
    fee = entity_share(position, settings, links, in_force, moves)
    corrections, changes = corrections_first(position, _unlock(position, settings, flows, moves))
    new = _at_recognition(position, flows, corrections)
    group = _group(position, settings, units, new, [fee, *changes], accretes=False)
    margin = csm.roll_variable_fee(moves, group, LossAllocation.of(flows, units, settings))
    _earn(position, settings, units, margin, moves)


def _roll_fulfilment(
    position: Position, settings: GeneralSettings, moves: CohortMovements, rates: Rates
) -> Fulfilment:
    shares = FutureShares(
        premiums=position.setting(settings, "future_service_share"),
        acquisition=position.setting(settings, "acquisition_share"),
    )
    warn_of_late_corrections(position, settings.model_corrections, moves)
    return fulfilment.roll_fulfilment(position, settings, moves, rates, shares)


def _at_recognition(
    position: Position, flows: Fulfilment, corrections: Sequence[Adjustment]
) -> list[Adjustment]:
    """What adjusts the margin before the period's interest, in order of time."""
    entries = adjustments.entries(position, flows)
    return [*entries, *corrections, *adjustments.new_contracts(position, flows)]


def _unlock(
    position: Position, settings: GeneralSettings, flows: Fulfilment, moves: CohortMovements
) -> list[Adjustment]:
    """The changes for future service that adjust the margin. The rest go to profit."""
    if settings.unlocking == "locked":
        fulfilment.changes_to_profit(moves, flows.changes + flows.risk_changes, flows.experience)
        fulfilment.new_rates_to_profit(moves, flows)
        return []
    risk = flows.risk_changes * (settings.risk_adjustment_changes == "margin")
    fulfilment.changes_to_profit(moves, flows.risk_changes - risk, None)
    changes = adjustments.changes_for_future_service(position, flows, risk)
    if settings.risk_adjustment_changes == "profit":
        fulfilment.new_rates_to_profit(moves, flows)
    elif flows.risk_at_new_rates is not None:
        inputs = {
            "change_in_pv": position.zeros(),
            "change_in_risk_adjustment": flows.risk_at_new_rates,
        }
        changes.append(Adjustment(adjustments.CHANGE_IN_ESTIMATES, inputs))
    return changes


def _group(
    position: Position,
    settings: GeneralSettings,
    units: Units,
    new: Sequence[Adjustment],
    changes: Sequence[Adjustment],
    *,
    accretes: bool,
) -> Group:
    no_growth = np.ones(position.shape)
    units_to_date = None
    if settings.unlocking == "retrospective":  # discounted units of the past earn interest too
        is_discounted = Driver.of(settings).discounted
        units_to_date = accumulate(units.provided, position.growth if is_discounted else no_growth)
    if accretes:
        return Group(new, changes, position.growth, units, units_to_date)
    at_start = [replace(each, lead=1.0, accrued=0.0) for each in new]
    return Group(at_start, changes, no_growth, units, units_to_date)


def _earn(
    position: Position,
    settings: GeneralSettings,
    units: Units,
    margin: Floats,
    moves: CohortMovements,
) -> None:
    """Refuses a cohort that lacks the margin's units, and recovers acquisition costs."""
    driver = Driver.of(settings)
    driver.require(position, np.abs(margin) > 1e-6, "releasing its margin")
    warn_if_claims_outlast_cover(position, units, "investment_component", moves)
    if not position.is_reinsurance:
        acquisition_recovery.roll_acquisition_recovery(position, settings, units, moves)


GENERAL = Model(partial(_needs, "locked"), partial(_general_model, "locked"))
EFFECTIVE_YIELD = Model(partial(_needs, "yield"), partial(_general_model, "yield"))
"""For indirect participation, where financial changes substantially affect payouts (B132)."""
VARIABLE_FEE = Model(partial(_needs, "current"), _variable_fee_approach)
