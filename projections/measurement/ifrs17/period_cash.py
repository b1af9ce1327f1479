"""A period's actual and expected cash flows, and the variances between them (IFRS 17.B96-B97).

The present value falls by what was expected. For premiums, acquisition costs and investment
components that takes two steps: the actual amount, and its variance. Expected claims and expenses
are revenue, and the actual ones are an expense of the liability for incurred claims.

A payment that states no investment component has none, once any payment of the period states one.
One stated on a payment for an earlier period's accidents was counted then, and is passed over. For
claims not yet paid, the period's estimate of incurred claims can state it.
"""

from typing import NamedTuple

from projections.arithmetic.arrays import Floats, added
from projections.measurement.components import PV_CASH_FLOWS
from projections.measurement.ifrs17.risk_adjustment import is_disaggregated
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_claims
from projections.measurement.shared.settlement import ACQUISITION, expense_acquisition
from projections.measurement.steps import WITHIN, Line, Step
from projections.valuation.settings import RateSettings


class FutureShares(NamedTuple):
    """The share of each variance that relates to future service (IFRS 17.B96(a))."""

    premiums: Floats | float
    acquisition: Floats | float


NO_FUTURE_SHARES = FutureShares(0.0, 0.0)

PREMIUMS_RECEIVED = Step(
    PV_CASH_FLOWS,
    "premiums_received",
    cites="IFRS 17.40(a)(i), 105(a)(i)",
    says="Premiums received or due",
    formula="premiums",
    against="cash",
    line=Line.PREMIUMS,
)
ACQUISITION_PAID = Step(
    PV_CASH_FLOWS,
    "acquisition_paid",
    cites="IFRS 17.40(a)(i), 105(a)(ii)",
    says="Acquisition costs paid",
    formula="-acquisition_costs",
    against="cash",
    line=Line.ACQUISITION_PAID,
)
EXPECTED_CLAIMS = Step(
    PV_CASH_FLOWS,
    "expected_claims",
    cites="IFRS 17.41(a), B124(a)",
    says="The claims expected in the period, less their investment components",
    formula="-(expected_claims - investment_components)",
    against="expected_claims",
    line=Line.SERVICE,
)
EXPECTED_EXPENSES = EXPECTED_CLAIMS.like(
    name="expected_expenses",
    says="The expenses expected in the period",
    formula="-expected_expenses",
    against="expected_expenses",
)
INVESTMENT_COMPONENT = incurred_claims.investment_component_of(PV_CASH_FLOWS, "IFRS 17.85, 103(c)")
PREMIUM_EXPERIENCE = Step(
    PV_CASH_FLOWS,
    "premium_experience",
    cites="IFRS 17.B97(c), B124(d)",
    says="Expected less actual premiums, apart from the share for future service",
    formula="(expected - actual) * (1 - future_service_share)",
    against="premium_experience",
    line=Line.EXPERIENCE,
)
ACQUISITION_EXPERIENCE = Step(
    PV_CASH_FLOWS,
    "acquisition_experience",
    cites="IFRS 17.B97(c)",
    says="Actual less expected acquisition costs, apart from the share for future service",
    formula="(actual - expected) * (1 - future_service_share)",
    against="acquisition_expensed",
    held_against="premium_experience",  # commission reduces the premium ceded (86(b))
    line=Line.EXPERIENCE,
)
FUTURE_SERVICE = Step(
    PV_CASH_FLOWS,
    "experience",
    cites="IFRS 17.B96(a), B96(c)",
    says="The variance in investment components, plus the shares of the premium and acquisition "
    "variances that are for future service",
    formula="""future_service_share * (expected_premiums - actual_premiums)
        + acquisition_future_share * (actual_acquisition - expected_acquisition)
        + actual_investment_components - expected_investment_components""",
    against=WITHIN,
    line=Line.EXPERIENCE,
)


def roll_period_cash(
    position: Position,
    settings: RateSettings,
    qualifying: tuple[str, ...],
    moves: CohortMovements,
    shares: FutureShares,
) -> Floats:
    """The period's own cash flows. Returns the variances that relate to future service."""
    received = position.recognised_cash("premium")
    paid = added(map(position.recognised_cash, qualifying))
    moves.post(PREMIUMS_RECEIVED, premiums=received)
    moves.post(ACQUISITION_PAID, acquisition_costs=paid)
    expense_acquisition(position, moves, *ACQUISITION[len(qualifying) :])

    repayable = position["investment_component"].expected
    moves.post(
        EXPECTED_CLAIMS, expected_claims=position["claim"].expected, investment_components=repayable
    )
    moves.post(EXPECTED_EXPENSES, expected_expenses=position["expense"].expected)
    repaid = incurred_claims.repay_investment_components(position, moves, INVESTMENT_COMPONENT)
    incurred_claims.roll_incurred_claims(
        position, moves, settings, repaid, risk_finance=is_disaggregated(settings)
    )

    premiums = position["premium"].expected
    costs = added(position[name].expected for name in qualifying)
    moves.post(
        PREMIUM_EXPERIENCE, expected=premiums, actual=received, future_service_share=shares.premiums
    )
    moves.post(
        ACQUISITION_EXPERIENCE, expected=costs, actual=paid, future_service_share=shares.acquisition
    )
    return moves.post(
        FUTURE_SERVICE,
        future_service_share=shares.premiums,
        acquisition_future_share=shares.acquisition,
        expected_premiums=premiums,
        actual_premiums=received,
        actual_acquisition=paid,
        expected_acquisition=costs,
        actual_investment_components=repaid,
        expected_investment_components=repayable,
    )
