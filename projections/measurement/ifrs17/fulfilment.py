"""The fulfilment cash flows (FCF) for remaining coverage (IFRS 17.32(a), 40(a)(i)).

They have three components: the present value of outflows less premiums, any guarantees that are
valued apart from those flows, and the risk adjustment. What is new or revised here is taken up by a
margin or by profit, as each model decides. The proposals before IFRS 17 share these steps.
"""

from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from projections.arithmetic.arrays import Floats
from projections.measurement.components import PROFIT, PV_CASH_FLOWS
from projections.measurement.ifrs17 import risk_adjustment as risk
from projections.measurement.ifrs17.period_cash import (
    NO_FUTURE_SHARES,
    FutureShares,
    roll_period_cash,
)
from projections.measurement.ifrs17.present_value_steps import (
    ASSUMPTION,
    FINANCIAL_ASSUMPTION,
    INTEREST,
    NEW_BUSINESS,
    YIELD_ADJUSTMENT,
    Rates,
)
from projections.measurement.ifrs17.risk_and_guarantees import (
    opening_corrections,
    roll_guarantee,
    roll_risk_adjustment,
)
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared import current_rates, incurred_claims
from projections.measurement.shared.settlement import ACQUISITION
from projections.measurement.shared.unlocked import on_opening_curve, post_new_curve
from projections.measurement.steps import WITHIN, Entry, Line, Step
from projections.valuation.measures import Measure, Needs, present_value
from projections.valuation.roll_forward import RollForward
from projections.valuation.settings import RateSettings

__all__ = [
    "ASSUMPTION",
    "FINANCIAL_ASSUMPTION",
    "NEW_BUSINESS",
    "Fulfilment",
    "FulfilmentSettings",
    "Rates",
    "changes_to_profit",
    "needs",
    "new_rates_to_profit",
    "roll_fulfilment",
]

CHANGE_TO_PROFIT = Step(
    PROFIT,
    "assumption",
    cites="The basis's own rule, in place of IFRS 17.44(c)",
    says="A change in estimates that the basis takes to profit",
    formula="change_in_liability",
    against=Entry("estimate_changes", WITHIN),
    line=Line.ASSUMPTIONS,
)
VARIANCE_TO_PROFIT = CHANGE_TO_PROFIT.like(
    name="experience",
    says="A variance that the basis takes to profit",
    formula="variance_for_future_service",
    line=Line.EXPERIENCE,
)


class FulfilmentSettings(RateSettings):
    """For bases that measure the present value of all cash flows."""

    acquisition: Literal["all", "successful"] = Field(
        "all", description="Which acquisition costs are cash flows of the contracts"
    )
    """Which acquisition costs are cash flows of the contracts. `all` includes the costs of
    unsuccessful efforts, as part of those attributable to the portfolio (IFRS 17.B65(e)).
    `successful` expenses `unsuccessful_acquisition` as it is paid.
    """

    refused: ClassVar[dict[str, str]] = {"rate_changes": "retrospective"}
    """By setting, a value of its type that these bases never accept."""

    @model_validator(mode="after")
    def _has_no_ratio(self) -> Self:
        if self.rate_changes == self.refused["rate_changes"]:
            raise ValueError("rate_changes=retrospective applies only to a net premium ratio")
        return self

    @property
    def qualifying(self) -> tuple[str, ...]:
        """The acquisition costs that count."""
        return ACQUISITION if self.acquisition == "all" else ACQUISITION[:1]


@dataclass(frozen=True)
class Fulfilment:
    """What a margin, or else profit, must take up. A positive amount is unfavourable."""

    new: Floats
    """By rank, at current rates."""
    incurred: Floats
    """Claims already incurred when a cohort enters the book, with their risk adjustment."""
    experience: Floats
    """Variances that relate to future service."""
    changes: Floats
    """By rank: changes in cash flows and guarantees that are not financial."""
    risk_changes: Floats
    risk_at_new_rates: Floats | None
    """What a new curve does to a risk adjustment that is discounted but has no finance part."""
    service: RollForward
    """Claims and expenses, without investment components."""
    risk: RollForward
    corrections: Floats
    """What model corrections add to `service` and `risk` at the period's start."""
    inputs: dict[str, Floats]
    """By rank: the parts of `new`."""


def needs(settings: FulfilmentSettings, rates: Rates = "locked", **more: Measure) -> Needs:
    """The measures of the fulfilment cash flows and of incurred claims, and `more`."""
    flows = ("premium", "claim", "expense", "investment_component", *settings.qualifying)
    measures = {name: present_value(name) for name in flows}
    measures["guarantee"] = Measure("guarantee", "level")
    if rates == "yield":
        measures["claim_at_yield"] = Measure("claim", discount="yield", current=True)
    incurred_risk: dict[str, Measure] = {}
    if isinstance(settings, risk.RiskSettings):
        measures.update(risk.measures(settings))
        incurred_risk = risk.as_given(settings)
    return Needs(
        {**measures, **more},
        incurred_claims.measures(discounted=True, risk=incurred_risk),
        incurs_at_current_rates=True,
        new_layers=settings.estimate_changes == "new-layer",
    )


def roll_fulfilment(
    position: Position,
    settings: FulfilmentSettings,
    moves: CohortMovements,
    rates: Rates = "locked",
    future_shares: FutureShares = NO_FUTURE_SHARES,
) -> Fulfilment:
    """Rolls the three components.

    `future_shares` of the variances in premiums and acquisition costs, and every variance in
    investment components, relate to future service (IFRS 17.B96(a), (c)).
    """

    def flow(measure: str) -> RollForward:
        return _at_current_rates(position[measure]) if rates == "current" else position[measure]

    claims = flow("claim")
    flows = _Flows(
        claims=flow("claim_at_yield") if rates == "yield" else claims,
        expenses=flow("expense"),
        acquisition=sum(map(flow, settings.qualifying[1:]), flow("acquisition")),
        premiums=flow("premium"),
    )
    net = flows.claims + flows.expenses + flows.acquisition - flows.premiums
    guarantee = position["guarantee"]
    adjustment = position.if_asked("risk")
    if isinstance(settings, risk.RiskSettings):
        adjustment = risk.risk_adjustment(position, settings)
        risk.warn_if_passed_over(position, settings, moves)
    new_risk = adjustment.new_prior
    if rates == "current" and risk.is_disaggregated(settings):
        adjustment = _at_current_rates(adjustment)
    gross = np.abs(claims.new).sum(axis=1) + np.abs(claims.after) + np.abs(flows.premiums.after)
    moves.rests_on(gross)

    moves.post_layers(
        NEW_BUSINESS,
        pv_claims=flows.claims.new,
        pv_expenses=flows.expenses.new,
        pv_acquisition=flows.acquisition.new,
        pv_premiums=flows.premiums.new,
    )
    _state_new_business(position, moves, flows._replace(claims=claims))
    interest = moves.post(
        INTEREST[rates],
        expected_closing_value=net.before + opening_corrections(position, net),
        expected_outflows=claims.expected + flows.expenses.expected + flows.acquisition.expected,
        expected_premiums=flows.premiums.expected,
        opening_value=net.opening + opening_corrections(position, net),
        new_business=net.added,
    )
    moves.agree("interest on the present value", interest, net.interest)
    experience = roll_period_cash(position, settings, settings.qualifying, moves, future_shares)

    # What adjusts a margin is measured at locked-in rates, even beside an effective yield (B72(c))
    changes = moves.post_changes(
        ASSUMPTION,
        FINANCIAL_ASSUMPTION,
        change_in_pv_claims=np.where(position.financial, flows.claims.changes, claims.changes),
        change_in_pv_expenses=flows.expenses.changes,
        change_in_pv_acquisition=flows.acquisition.changes,
        change_in_pv_premiums=flows.premiums.changes,
    )
    not_financial = ~position.financial
    if rates == "yield":
        moves.post(
            YIELD_ADJUSTMENT,
            change_at_effective_yield=(flows.claims.changes * not_financial).sum(axis=1),
            change_at_locked_in_rates=(claims.changes * not_financial).sum(axis=1),
        )
    _roll_to_current_rates(position, settings, moves, rates, net)
    moves.close(PV_CASH_FLOWS, net.current)

    roll_guarantee(position, moves, guarantee)
    risk_at_new_rates = roll_risk_adjustment(position, settings, moves, rates, adjustment)
    service = claims + flows.expenses - flow("investment_component")
    return Fulfilment(
        new=net.new_prior + guarantee.new + new_risk,
        incurred=incurred_claims.posted_on_entry(moves),
        experience=experience,
        changes=(changes + guarantee.changes) * not_financial,
        risk_changes=adjustment.changes * not_financial,
        risk_at_new_rates=risk_at_new_rates,
        service=service,
        risk=adjustment,
        corrections=opening_corrections(position, service)
        + opening_corrections(position, adjustment),
        inputs={"pv_cash_flows": net.new_prior + guarantee.new, "risk_adjustment": new_risk},
    )


def changes_to_profit(moves: CohortMovements, changes: Floats, experience: Floats | None) -> None:
    """Takes to profit the changes that no margin takes up. None of them is financial."""
    moves.post_changes(CHANGE_TO_PROFIT, None, change_in_liability=changes)
    if experience is not None:
        moves.post(VARIANCE_TO_PROFIT, variance_for_future_service=experience)


def new_rates_to_profit(moves: CohortMovements, flows: Fulfilment) -> None:
    """The same for what a new curve does to a risk adjustment with no finance part."""
    if flows.risk_at_new_rates is not None:
        moves.post(CHANGE_TO_PROFIT, change_in_liability=flows.risk_at_new_rates)


class _Flows(NamedTuple):
    """The parts of the present value."""

    claims: RollForward
    expenses: RollForward
    acquisition: RollForward
    premiums: RollForward


def _state_new_business(position: Position, moves: CohortMovements, flows: _Flows) -> None:
    """The note of IFRS 17.107 counts acquired contracts, but not those carried in."""
    if moves.detail:
        counted = ~position.enters | position.acquired
        for name, flow in flows._asdict().items():
            moves.statistics[f"new_pv_{name}"] = (flow.new * counted).sum(axis=1)


def _roll_to_current_rates(
    position: Position,
    settings: FulfilmentSettings,
    moves: CohortMovements,
    rates: Rates,
    net: RollForward,
) -> None:
    if rates == "current":
        post_new_curve(moves, PV_CASH_FLOWS, net.current, net.after_prior)
        return
    outflows = ("claim_at_yield" if rates == "yield" else "claim", "expense", *settings.qualifying)
    weights = {**dict.fromkeys(outflows, 1.0), "premium": -1.0}
    current_rates.roll_current_rates(moves, settings, PV_CASH_FLOWS, position.layers, weights)


def _at_current_rates(flow: RollForward) -> RollForward:
    """It opens and closes on the curves current at those dates."""
    return on_opening_curve(flow, closing=flow.current)
