"""The liability for incurred claims (LIC), by accident period (IFRS 17.40(b), 42).

US GAAP calls it the liability for unpaid claims (ASC 944-40-25-9). A claim paid with no accident
period is incurred and paid at once. Whatever changes the cost of an earlier period's claims is past
service, and goes to profit.

Under IFRS 17 a claim, and any change in its estimate, costs what it is worth at current rates
(B72(a)). An older rate only divides finance expense between profit and OCI (B72(e), B133). US GAAP
measures all that reaches profit at the locked-in rate (ASC 944-40-35-6A(b)).

Under IFRS 17 a first estimate takes the curve of its own date. A later one takes the curve that was
current when the reporting period began, or the first estimate's if that is later, and the move to
the closing curve is finance expense.
"""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from projections.arithmetic.arrays import Floats
from projections.measurement.components import INCURRED_CLAIMS, INCURRED_RISK_ADJUSTMENT
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_risk
from projections.measurement.shared.accident_periods import Accidents, at_current_rates
from projections.measurement.shared.cautions import warn
from projections.measurement.shared.incurred_finance import (
    BENEFIT_INTEREST,
    INTEREST,
    ON_CLAIMS,
    accrete,
    roll_finance,
    to_current_rates,
)
from projections.measurement.shared.incurred_steps import (
    ACQUIRED,
    CARRIED_IN,
    CLAIMS_INCURRED,
    CLAIMS_PAID,
    EXPENSES_INCURRED,
    EXPENSES_PAID,
    FLOWS,
    INVESTMENT_COMPONENT,
    PAST_ESTIMATES,
    PAST_EXPERIENCE,
)
from projections.measurement.steps import Component, Step
from projections.valuation.measures import Measure, present_value
from projections.valuation.roll_forward import RollForward
from projections.valuation.settings import RateSettings

__all__ = [
    "FLOWS",
    "claims_incurred",
    "investment_component_of",
    "investment_components",
    "measures",
    "on_entry",
    "posted_on_entry",
    "repay_investment_components",
    "roll_incurred_claims",
]


def measures(*, discounted: bool, risk: Mapping[str, Measure]) -> dict[str, Measure]:
    """What to read off the estimates of incurred claims. `risk` is for their risk adjustment."""
    names = (*FLOWS, "investment_component")
    flows = {name: present_value(name) if discounted else Measure(name) for name in names}
    return {**flows, **risk}


def roll_incurred_claims(
    position: Position,
    moves: Movements,
    rates: RateSettings | None,
    repaid: Floats | float = 0.0,
    interest_step: Literal["interest", "benefit_interest"] = "interest",
    *,
    risk_finance: bool = False,
) -> None:
    """Claims and expenses from being incurred to being paid, in the order of IFRS 17.42.

    `repaid` is what `repay_investment_components` gave, on a basis that leaves those out of claims.
    With no `rates`, the liability stays at locked-in rates. Where its interest is a benefit, as
    under US GAAP, so does its cost. `risk_finance` is the choice of IFRS 17.81.
    """
    layers = position.incurred
    accidents = Accidents(position)
    locked_in = layers.valued("claim") + layers.valued("expense")
    costs_at_current_rates = rates is not None and interest_step == "interest"
    has_no_older_rate = costs_at_current_rates and rates is not None and rates.rate_changes != "oci"
    claims, expenses = (
        at_current_rates(position, name) if costs_at_current_rates else layers.valued(name)
        for name in FLOWS
    )
    estimate = claims + expenses
    accidents.bring_in(moves, CARRIED_IN, ACQUIRED, estimate if has_no_older_rate else locked_in)

    # 42(a): the period's own accidents
    moves.post(
        CLAIMS_INCURRED,
        paid=position.actual("claim") - position.actual("claim.past"),
        still_to_pay=accidents.this_period(claims),
        investment_components=repaid,
    )
    moves.post(
        EXPENSES_INCURRED,
        paid=position.actual("expense") - position.actual("expense.past"),
        still_to_pay=accidents.this_period(expenses),
    )
    moves.post(CLAIMS_PAID, paid=position.actual("claim"))
    moves.post(EXPENSES_PAID, paid=position.actual("expense"))

    # 42(b): past service
    moves.post(
        PAST_EXPERIENCE,
        paid=position.actual("claim.past") + position.actual("expense.past"),
        expected=accidents.earlier(estimate.expected),
    )
    accidents.revise(moves, PAST_ESTIMATES, estimate)

    # 42(c): the time value of money
    if costs_at_current_rates and rates:
        closing = roll_finance(position, moves, rates, ON_CLAIMS, locked_in, estimate)
    else:
        step = INTEREST if interest_step == "interest" else BENEFIT_INTEREST
        closing = accrete(position, moves, step, locked_in, locked_in.opening)
        if rates:
            closing = closing + to_current_rates(position, moves, rates, ON_CLAIMS)
    moves.close(INCURRED_CLAIMS, closing)
    _warn_if_never_estimated(position, moves, estimate)
    if rates and position.discounts_incurred("risk") and risk_finance:
        incurred_risk.roll_with_finance(position, accidents, moves, rates)
    else:
        incurred_risk.roll_without_finance(position, accidents, moves)


def _warn_if_never_estimated(position: Position, moves: Movements, estimate: RollForward) -> None:
    """Claims that are paid later need an estimate once they are incurred, or they cost nothing."""
    cover = position.layers
    are_paid_later = cover.get("longest_lag") > 0
    if not are_paid_later.any():
        return
    never = np.cumsum(position.incurred.by_cohort(np.abs(estimate.added)), axis=0) == 0
    cause = (
        "its payment_pattern leaves claims unpaid when they are incurred, but it has no estimate "
        "of incurred claims by {}, so only what was paid is an expense"
    )
    are_incurred = cover.by_cohort(cover.get("claim.expected") * are_paid_later) != 0
    warn(position, moves, never & are_incurred, cause)


def claims_incurred(position: Position, curve: str = "") -> Floats:
    """The cost of each period's own claims, with interest to its end on `curve` if one is named."""
    paid = position.actual(f"claim.{curve}" if curve else "claim")
    past = position.actual(f"claim.{curve}.past" if curve else "claim.past")
    return paid - past + Accidents(position).this_period(position.incurred.valued("claim"))


def investment_component_of(liability: Component, cites: str) -> Step:
    """Declares the step by which investment components leave a liability for remaining coverage."""
    formula = f"-{INVESTMENT_COMPONENT.formula}"
    return INVESTMENT_COMPONENT.like(liability, cites=cites, formula=formula)


def investment_components(position: Position) -> Floats:
    """The part of each period's own claims that is repaid in all circumstances."""
    return INVESTMENT_COMPONENT(**_repayments(position))


def repay_investment_components(position: Position, moves: Movements, leaves: Step) -> Floats:
    """They are neither revenue nor expense (IFRS 17.85), but pass from one liability to the other.

    `leaves` is their step in the liability for remaining coverage. Returns the amounts.
    """
    inputs = _repayments(position)
    moves.post(leaves, **inputs)
    return moves.post(INVESTMENT_COMPONENT, **inputs)


def _repayments(position: Position) -> dict[str, Any]:
    accidents = Accidents(position)
    to_pay = accidents.this_period(at_current_rates(position, "claim"))
    to_repay = accidents.this_period(at_current_rates(position, "investment_component"))
    return {
        "repaid": position.actual("investment_component"),
        "still_to_repay": to_repay,
        "payments_stating_one": position.actual("investment_component.stated"),
        "expected": position["investment_component"].expected,
        "claims_incurred": position.actual("claim") - position.actual("claim.past") + to_pay,
        "other_claims_still_to_pay": (to_pay - to_repay) * (to_repay != 0),
    }


def on_entry(position: Position) -> Floats:
    """The claims already incurred when a cohort enters the book, at locked-in rates."""
    layers = position.incurred
    estimates = layers.valued("claim") + layers.valued("expense") + layers.valued("risk")
    return layers.by_cohort(estimates.added * Accidents(position).carried)


def posted_on_entry(moves: Movements) -> Floats:
    """The same claims once they have been rolled, as the balance sheet carries them."""
    steps = (CARRIED_IN.name, ACQUIRED.name)
    return moves.total(INCURRED_CLAIMS, *steps) + moves.total(INCURRED_RISK_ADJUSTMENT, *steps)
