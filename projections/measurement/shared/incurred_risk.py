"""The risk adjustment on incurred claims (IFRS 17.37, 42, 81).

A supplied balance runs linearly to nil through the estimate's last row. To hold it until payment,
the estimate ends with a short row.
"""

from projections.measurement.components import INCURRED_RISK_ADJUSTMENT
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.accident_periods import Accidents, at_current_rates
from projections.measurement.shared.incurred_finance import (
    CURRENT_INTEREST,
    INTEREST,
    TO_LOCKED_IN_RATES,
    Finance,
    roll_finance,
)
from projections.measurement.shared.incurred_steps import (
    ACQUIRED,
    CARRIED_IN,
    CLAIMS_INCURRED,
    PAST_ESTIMATES,
)
from projections.measurement.steps import Line, Step
from projections.valuation.settings import RateSettings

RISK_CARRIED_IN = CARRIED_IN.like(INCURRED_RISK_ADJUSTMENT)
RISK_ACQUIRED = ACQUIRED.like(INCURRED_RISK_ADJUSTMENT)
RISK_INCURRED = CLAIMS_INCURRED.like(
    INCURRED_RISK_ADJUSTMENT,
    cites="IFRS 17.37, 42(a)",
    says="The risk adjustment on the period's own accidents",
    formula="risk_adjustment_supplied",
)
RISK_RELEASE = Step(
    INCURRED_RISK_ADJUSTMENT,
    "release",
    cites="IFRS 17.42(b), 81",
    says="The risk adjustment's expected run-off",
    formula="expected_closing - opening_and_new",
    against="past_service",
    line=Line.SERVICE,
)
RISK_ESTIMATES = PAST_ESTIMATES.like(INCURRED_RISK_ADJUSTMENT, cites="IFRS 17.42(b), B97(b)")
EXPECTED_RISK_RELEASE = RISK_RELEASE.by(
    cites=RISK_RELEASE.cites,
    says="The releases expected in the period, for earlier periods' accidents",
    formula="-expected_releases",
)
_ON_RISK = Finance(
    ("risk",),
    *(
        step.like(INCURRED_RISK_ADJUSTMENT, cites=f"{step.cites}; 81")
        for step in (INTEREST, CURRENT_INTEREST, TO_LOCKED_IN_RATES)
    ),
)
"""A risk adjustment that is the present value of its releases, which are its `payments`."""


def roll_without_finance(position: Position, accidents: Accidents, moves: Movements) -> None:
    """The whole change in the risk adjustment is a part of the service result (IFRS 17.81)."""
    risk = position.incurred.valued("risk")
    if position.discounts_incurred("risk"):
        risk = risk.without_finance()
    accidents.bring_in(moves, RISK_CARRIED_IN, RISK_ACQUIRED, risk)
    moves.post(RISK_INCURRED, risk_adjustment_supplied=accidents.this_period(risk))
    moves.post(
        RISK_RELEASE,
        expected_closing=accidents.earlier(risk.before),
        opening_and_new=accidents.earlier(risk.opening + risk.added),
    )
    accidents.revise(moves, RISK_ESTIMATES, risk)
    moves.close(INCURRED_RISK_ADJUSTMENT, position.incurred.by_cohort(risk.after))


def roll_with_finance(
    position: Position, accidents: Accidents, moves: Movements, rates: RateSettings
) -> None:
    """With its finance part shown apart (IFRS 17.81), it is measured as the claims are."""
    locked_in = position.incurred.valued("risk")
    risk = at_current_rates(position, "risk")
    on_entry = locked_in if rates.rate_changes == "oci" else risk
    accidents.bring_in(moves, RISK_CARRIED_IN, RISK_ACQUIRED, on_entry)
    moves.post(RISK_INCURRED, risk_adjustment_supplied=accidents.this_period(risk))
    moves.post(EXPECTED_RISK_RELEASE, expected_releases=accidents.earlier(risk.expected))
    accidents.revise(moves, RISK_ESTIMATES, risk)
    closing = roll_finance(position, moves, rates, _ON_RISK, locked_in, risk)
    moves.close(INCURRED_RISK_ADJUSTMENT, closing)
