"""Short-duration contracts: the premium allocation approach (PAA) of IFRS 17.53-59.

Each layer's premium, received and still expected, is earned on the pattern of its cover, and its
acquisition costs are amortised on the same one. Unearned premium under US GAAP (ASC 944-605-25-1)
is the same arithmetic, apart from what `Rules` holds.

Unearned premium accretes no interest. IFRS 17.56 allows that only where no premium is due more than
a year from the service that it pays for, or there is no significant financing component.
`financing` warns where it may be needed.

The items of IFRS 17.55(b) are these steps:

    (i)   premiums received        unearned_premium      premiums_received
    (ii)  acquisition cash flows   deferred_acquisition  acquisition_paid
    (iii) their amortisation       deferred_acquisition  amortisation
    (iv)  a financing component    none
    (v)   revenue                  unearned_premium      release
    (vi)  investment components    unearned_premium      investment_component
"""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import opening
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    DAC,
    DEFERRED_ACQUISITION,
    UNEARNED_PREMIUM,
)
from projections.measurement.ifrs17 import financing, undiscounted_claims
from projections.measurement.ifrs17 import risk_adjustment as risk
from projections.measurement.ifrs17.allocated_recovery import roll_allocated_recovery
from projections.measurement.ifrs17.fulfilment import FulfilmentSettings
from projections.measurement.ifrs17.general_model import GeneralSettings
from projections.measurement.ifrs17.model_corrections import warn_of_late_corrections
from projections.measurement.ifrs17.onerous_test import (
    PREMIUM_DEFICIENCY,
    roll_loss,
    tested_expenses,
)
from projections.measurement.ifrs17.reinsurance_held import complete_allocated_treaty
from projections.measurement.ifrs17.remaining_cover import Cover, Rules, net_outflows
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_claims
from projections.measurement.shared.cautions import (
    NOT_PERMITTED,
    warn,
    warn_if_claims_outlast_cover,
)
from projections.measurement.shared.coverage_units import SHARE_OF_UNITS, Driver
from projections.measurement.shared.settlement import ACQUISITION, expense_acquisition
from projections.measurement.steps import Line, Step, common_step
from projections.measurement.us_gaap import dac
from projections.valuation.measures import TIME, Measure, Needs, present_value
from projections.valuation.settings import Settings
from projections.valuation.timing import REPAYMENT

FLOWS = ("premium", "claim", "expense", "investment_component", *ACQUISITION)
_A_YEAR = 1.005
"""In years. Between two dates within months of unequal length, a year may measure a day more."""

CARRIED_IN = common_step(
    UNEARNED_PREMIUM,
    "transition",
    cites="IFRS 17.55(a), B94, C4",
    says="The amount carried in",
    formula="carried_in",
)
PREMIUMS_RECEIVED = Step(
    UNEARNED_PREMIUM,
    "premiums_received",
    cites="IFRS 17.55(a)(i), 55(b)(i); ASC 944-605-25-1",
    says="Premiums received or due",
    formula="premiums",
    against="cash",
    line=Line.PREMIUMS,
)
REVENUE = Step(
    UNEARNED_PREMIUM,
    "release",
    cites="IFRS 17.55(b)(v), B126; ASC 944-605-25-1",
    says="Premiums not yet earned, received or expected, times the period's share of the cover "
    "left",
    formula=f"""-(opening_unearned + premiums + premiums_to_come - investment_components)
        * {SHARE_OF_UNITS}""",
    against="premiums_earned",
    line=Line.SERVICE,
)
REVENUE_OF_LAYERS = REVENUE.like(
    says="The sum over the layers of the premiums that each has not yet earned, received or "
    "expected, times the period's share of the cover that it has left",
    formula="-earned_by_layers",
)
INVESTMENT_COMPONENT = incurred_claims.investment_component_of(
    UNEARNED_PREMIUM, "IFRS 17.55(b)(vi)"
)


class _Deferral(NamedTuple):
    """The steps of deferred acquisition costs, whose inputs are positive for a cost."""

    carried_in: Step
    paid: Step
    amortisation: Step
    of_layers: Step
    sign: int


AMORTISATION = Step(
    DEFERRED_ACQUISITION,
    "amortisation",
    cites="IFRS 17.55(b)(iii)",
    says="Costs not yet amortised, paid or expected, times the period's share of the cover left",
    formula=f"(opening_deferred + paid + costs_to_come) * {SHARE_OF_UNITS}",
    against="acquisition_amortisation",
    held_against="premiums_earned",  # commission reduces the premium ceded (86(b))
    line=Line.SERVICE,
)
AMORTISATION_OF_LAYERS = AMORTISATION.like(
    says="The sum over the layers of the costs that each has not yet amortised, paid or expected, "
    "times the period's share of the cover that it has left",
    formula="amortised_by_layers",
)
_IN_THE_LIABILITY = _Deferral(
    CARRIED_IN.like(DEFERRED_ACQUISITION, formula="-carried_in"),
    dac.CAPITALISED.like(
        DEFERRED_ACQUISITION,
        cites="IFRS 17.55(a)(ii), 55(b)(ii)",
        says="Acquisition costs paid",
        formula="-acquisition_costs",
    ),
    AMORTISATION,
    AMORTISATION_OF_LAYERS,
    sign=-1,
)
_AS_AN_ASSET = _Deferral(
    CARRIED_IN.like(DAC, cites="ASC 944-30-35"),
    dac.CAPITALISED.like(cites="ASC 944-30-25-1A"),
    AMORTISATION.like(
        DAC, cites="ASC 944-30-35", formula=f"-{AMORTISATION.formula}", held_against=""
    ),
    AMORTISATION_OF_LAYERS.like(
        DAC, cites="ASC 944-30-35", formula="-amortised_by_layers", held_against=""
    ),
    sign=1,
)


class EarningSettings(Settings):
    """For short-duration contracts."""

    earning: Literal["time", "coverage_units", "claims"] = Field(
        "time", description="The pattern on which short-duration premiums are earned"
    )
    """How short-duration premiums are earned (IFRS 17.B126). `time` earns each layer in equal
    months of its cover. `coverage_units` follows the units supplied, and `claims` follows expected
    claims. B126 permits a pattern other than time only where the release of risk differs
    significantly from time.

    A layer's cover is the rows in which its `coverage_units`, or else its `in_force`, is not zero.
    Without those, it runs from the first row to the last that has claims beyond investment
    components. Without claims either, it is all the rows.
    """


class AllocationSettings(EarningSettings, risk.RiskSettings, FulfilmentSettings):
    """IFRS 17's choices for short-duration contracts."""

    short_duration: Literal["paa", "general"] = Field(
        "paa", description="The model for short-duration cohorts"
    )
    """The model for short-duration cohorts. `paa` is the premium allocation approach (IFRS 17.53),
    and `general` is the general model. Choose `general` for a cohort that is not eligible, or that
    must accrete interest (56).
    """
    paa_acquisition: Literal["deferred", "expensed"] = Field(
        "deferred", description="Whether their acquisition costs are deferred"
    )
    """Acquisition cash flows under the premium allocation approach. `deferred` amortises them as
    the premium is earned. `expensed` charges them at once, which IFRS 17.59(a) permits only where
    each contract's cover is a year or less. A treaty's commission reduces the premiums allocated
    over its cover, whatever this says (86(b)).
    """
    paa_discounting: bool = Field(
        True, description="Whether their incurred claims and onerous test are discounted"
    )
    """Whether incurred claims and the onerous test are discounted under the premium allocation
    approach. IFRS 17.59(b) and 57(b) permit `no` only for claims that are paid within a year of
    being incurred. With `no`, their risk adjustment is not discounted either.
    """


def _rules(settings: EarningSettings) -> Rules:
    if not isinstance(settings, AllocationSettings):
        return Rules(("acquisition",), None, None, us_gaap=True)
    deferred = settings.qualifying if settings.paa_acquisition == "deferred" else ()
    return Rules(deferred, settings if settings.paa_discounting else None, settings, us_gaap=False)


def _needs(settings: EarningSettings) -> Needs:
    rules = _rules(settings)
    vectors = {name: name for name in FLOWS}
    if not rules.us_gaap:  # an investment component is not spread over the cover, as claims are
        vectors.update(investment_component=REPAYMENT, repayable_claim="investment_component")
    measures = {name: present_value(vector) for name, vector in vectors.items()}
    measures.update({f"nominal_{name}": Measure(vector) for name, vector in vectors.items()})
    if not rules.us_gaap:  # a treaty tells apart the loss that revised expenses make
        expenses = tested_expenses(rules)
        measures[expenses] = replace(measures[expenses], vintages=True)
    if not rules.us_gaap:
        measures |= financing.MEASURES
    if not rules.deferred:
        measures["years_of_cover"] = Measure(TIME, "exposure")
    discounted = rules.rates is not None
    of_risk = risk.measures(rules.risk, discounted=discounted) if rules.risk else {}
    incurred_risk = risk.as_given(rules.risk, discounted=discounted) if rules.risk else {}
    incurred = incurred_claims.measures(discounted=discounted, risk=incurred_risk)
    if not discounted and not rules.us_gaap:
        incurred |= undiscounted_claims.MEASURES
    return Needs(
        {**measures, **of_risk, **_driver(settings, rules).measures()},
        incurred,
        locks_in_curve=False,  # IFRS 17.56
        lock_when_incurred=True,  # IFRS 17.B72(e)(iii), B133
        incurs_at_current_rates=not rules.us_gaap,
        acquired_claims_are_cover=not rules.us_gaap,
        over_the_cover=True,  # the onerous test counts only what is unexpired (57(b))
        corrections=_corrections(settings),
    )


def _corrections(settings: EarningSettings) -> tuple[str, ...]:
    """A treaty and the cohorts that it covers must measure a correction on the same day."""
    return settings.model_corrections if isinstance(settings, GeneralSettings) else ()


def roll_premium_allocation(
    position: Position, settings: EarningSettings, links: Links, moves: CohortMovements
) -> None:
    """The liability for remaining coverage (LRC), in the order of IFRS 17.55 and then 57-59."""
    rules = _rules(settings)
    if position.is_reinsurance and not rules.us_gaap:  # commission is part of the premium (86(b))
        rules = replace(rules, deferred=ACQUISITION)
    deferral = _AS_AN_ASSET if rules.us_gaap else _IN_THE_LIABILITY
    cover = Cover.of(position, _driver(settings, rules), rules)
    warn_of_late_corrections(position, _corrections(settings), moves)

    # 55(a): what a cohort enters the book with. A new layer's first cash is in (b)(i) and (ii)
    moves.post_carried(CARRIED_IN, carried_in=cover.carried_premium)
    moves.post_carried(deferral.carried_in, carried_in=cover.carried_costs)

    # 55(b)(i): plus the premiums received
    moves.post(PREMIUMS_RECEIVED, premiums=cover.premiums)

    # 55(b)(ii): minus acquisition cash flows, unless they are expensed (59(a))
    moves.post(deferral.paid, acquisition_costs=cover.costs)
    expense_acquisition(position, moves, *(k for k in ACQUISITION if k not in rules.deferred))
    if not rules.deferred:
        _warn_if_cover_is_long(position, moves)

    # 55(b)(iii): plus their amortisation
    opening_deferred = opening(cover.deferred) + cover.carried_costs
    amortised = moves.post(
        deferral.amortisation,
        where=~cover.has_layers,
        opening_deferred=opening_deferred,
        paid=cover.costs,
        costs_to_come=cover.costs_to_come,
        units_provided=cover.units.provided,
        units_remaining=cover.units.remaining,
    )
    amortised = amortised + moves.post(
        deferral.of_layers, where=cover.has_layers, amortised_by_layers=cover.amortised
    )
    if rules.us_gaap:
        cover = replace(cover, deferred=dac.floored(moves, cover.deferred))

    # 55(b)(iv): there is no adjustment for financing (56)
    if not rules.us_gaap:
        financing.warn_if_prepaid(position, cover.carried_premium, moves)

    # 55(b)(v): minus revenue, which leaves out investment components (B126)
    moves.post(
        REVENUE,
        where=~cover.has_layers,
        opening_unearned=opening(cover.unearned) + cover.carried_premium,
        premiums=cover.premiums,
        premiums_to_come=cover.premiums_to_come,
        investment_components=cover.repaid + cover.still_to_repay,
        units_provided=cover.units.provided,
        units_remaining=cover.units.remaining,
    )
    moves.post(REVENUE_OF_LAYERS, where=cover.has_layers, earned_by_layers=cover.earned)

    # 55(b)(vi): minus investment components, which pass to the liability for incurred claims
    if not rules.us_gaap:
        incurred_claims.repay_investment_components(position, moves, INVESTMENT_COMPONENT)

    # 57-58: the onerous test, or for reinsurance held the recovery of such losses (70A)
    if position.is_reinsurance:
        roll_allocated_recovery(position, cover.units, links, moves)
    else:
        if rules.us_gaap:
            moves.post(
                PREMIUM_DEFICIENCY,
                amortised_balance=opening_deferred + cover.costs + amortised,
                unearned_premium=cover.unearned,
                net_outflows=cover.fulfilment_cash_flows,
            )
        roll_loss(position, rules, cover, moves)

    # 59(b): incurred claims
    repayable = "investment_component" if rules.us_gaap else "repayable_claim"
    warn_if_claims_outlast_cover(position, cover.units, repayable, moves)
    if not rules.rates and not rules.us_gaap:
        undiscounted_claims.warn_if_paid_late(position, moves)
    if rules.risk:
        risk.warn_if_passed_over(position, rules.risk, moves)
    incurred_claims.roll_incurred_claims(
        position, moves, rules.rates, cover.repaid, risk_finance=risk.is_disaggregated(settings)
    )

    if position.is_reinsurance and not rules.us_gaap:
        complete_allocated_treaty(position, rules.rates, cover.units, links, moves)

    moves.close(UNEARNED_PREMIUM, cover.unearned)
    if rules.deferred:
        moves.close(deferral.paid.component, deferral.sign * cover.deferred)
    moves.rests_on(np.abs(cover.unearned) + np.abs(cover.premiums_to_come))
    moves.statistics["pv_cash_flows"] = net_outflows(position, rules, discounted=True)


def _warn_if_cover_is_long(position: Position, moves: CohortMovements) -> None:
    """Costs may be expensed only if each contract's cover is a year or less when recognised."""
    layers = position.layers
    is_long = values_of(layers.get("years_of_cover.new")) > _A_YEAR
    cause = f"it has cover of more than a year, {NOT_PERMITTED} paa_acquisition=expensed (59(a))"
    warn(position, moves, layers.by_cohort(is_long * 1.0) > 0, cause)


def _driver(settings: EarningSettings, rules: Rules) -> Driver:
    """A pattern of claims is that of insurance service expenses (IFRS 17.B126(b), 85)."""
    is_net = settings.earning == "claims" and not rules.us_gaap
    return Driver(settings.earning, less="investment_component" if is_net else "")


PREMIUM_ALLOCATION = Model(_needs, roll_premium_allocation)
