"""The additional liability for benefits beyond the account, such as a no-lapse guarantee.

Where charges give profits early and losses later, a constant share of every assessment is set
aside to meet the excess payments (ASC 944-40-25-27A). That share is the benefit ratio (30-20).

Remeasurement is the change in the opening balance, with the floor applied before and after. So a
move from -70 to -60 is none, and a move to 10 is 10. It includes the period's interest on that
change, as the example in 55-28 does. With no assessments left, the liability is the value of the
excess payments to come.
"""

import numpy as np

from projections.arithmetic.arrays import Floats, opening
from projections.measurement.components import ADDITIONAL_LIABILITY, BENEFIT_RATIO_FLOWS
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import Line, Step, common_step
from projections.measurement.us_gaap import constant_ratio
from projections.measurement.us_gaap.constant_ratio import CatchUp, Stream
from projections.valuation.measures import Measure
from projections.valuation.settings import Unlocking

MEASURES = constant_ratio.measures_of("excess_payment", "assessment")
FOR_THE_NOTE = {
    "excess_payments": Measure("excess_payment", discount="locked"),
    "excess_payment_years": Measure("excess_payment", discount="locked", moment="years"),
    "excess_payment_discount": Measure("excess_payment", discount="locked", moment="log_discount"),
}
"""Each is the statistic of its name. They give the duration and the rate (50-6(b)(5) and (6))."""

CARRIED_IN = common_step(
    ADDITIONAL_LIABILITY,
    "transition",
    cites="ASC 944-40-35-10",
    says="The amount carried in",
    formula="carried_in",
)
CATCH_UP = CatchUp(
    ADDITIONAL_LIABILITY,
    "assessment",
    cites="ASC 944-40-35-9, 45-1",
    formula="""max(brought_forward + (ratio - opening_ratio) * earlier_assessment, 0)
        - max(brought_forward + (ratio_before - opening_ratio) * earlier_assessment, 0)""",
    against="remeasurement",
)
"""The liability is never below zero (35-10), so nor is either side of its remeasurement."""
ASSESSMENTS = Step(
    ADDITIONAL_LIABILITY,
    "assessments",
    cites="ASC 944-40-35-10(a)",
    says="The benefit ratio times the period's actual assessment",
    formula="ratio * assessment",
    against="benefit_reserves",
    line=Line.SERVICE,
)
ASSESSMENTS_FROM_ISSUE = ASSESSMENTS.by(
    cites="ASC 944-40-30-20, 35-10(a)",
    says="The period's actual assessment times the benefit ratio: the value of all excess "
    "payments, past and expected, over that of all assessments",
    formula="""assessment * (
        value_of_excess_payment / value_of_assessment if value_of_assessment > 0 else ratio)""",
)
EXCESS_PAYMENTS = Step(
    ADDITIONAL_LIABILITY,
    "excess_payments",
    cites="ASC 944-40-35-10(b)",
    says="Actual amounts of type excess_payment",
    formula="-excess_payment",
    against="benefit_reserves",
    line=Line.CLAIMS,
)
INTEREST = Step(
    ADDITIONAL_LIABILITY,
    "interest",
    cites="ASC 944-40-35-10(c)",
    says="Interest on the opening balance, before any floor, and on the period's flows",
    formula="""opening_balance * growth - interest_on_excess_payment
        + ratio * interest_on_assessment""",
    against="benefit_interest",
    line=Line.INTEREST,
)
NO_ASSESSMENTS_LEFT = Step(
    ADDITIONAL_LIABILITY,
    "write_down",
    cites="ASC 944-40-35-9",
    says="With no assessment left, the liability is the value of the excess payments to come",
    formula="max(future_excess_payments, 0) - max(accrued_balance, 0)",
    against="remeasurement",
    line=Line.EXPERIENCE,
)
FLOOR = Step(
    ADDITIONAL_LIABILITY,
    "floor",
    cites="ASC 944-40-35-10",
    says="The change in the effect of the floor at zero, apart from its effect on remeasurement",
    formula="max(-accrued_balance, 0) - max(-remeasured, 0) + max(-brought_forward, 0)"
    " - opening_effect",
    against="benefit_reserves",
    line=Line.REMEASUREMENT,
)
AGAINST_EXPECTED = {
    (flow, kind): Step(
        BENEFIT_RATIO_FLOWS,
        f"{kind}_{flow}s",
        cites="ASC 944-40-50-6(b)(2), (3)",
        says=f"The period's {kind} {flow}",
        formula="amount",
        against=None,
        line=line,
    )
    for flow, line in (("assessment", Line.SERVICE), ("excess_payment", Line.CLAIMS))
    for kind in ("actual", "expected")
}
"""Tracked for the note, and not posted."""


def roll_additional_liability(
    position: Position, unlocking: Unlocking, carried: Floats, moves: CohortMovements
) -> None:
    """In the order of ASC 944-40-35-9 and 35-10. The schedule's balances are those of an asset."""
    payments = Stream(position, "excess_payment")
    assessments = Stream(position, "assessment")
    constant_ratio.require_base(
        position, ADDITIONAL_LIABILITY, payments, assessments, carried, moves
    )
    schedule = constant_ratio.schedule_of(
        position, payments, assessments, unlocking, -carried, moves
    )
    if schedule is None:
        moves.close(ADDITIONAL_LIABILITY, position.zeros())
        return

    moves.post_carried(CARRIED_IN, carried_in=carried)
    brought_forward = -schedule.opening * position.growth
    opening_ratio = schedule.ratios[:, 0]
    CATCH_UP.post(schedule, moves, brought_forward=brought_forward, opening_ratio=opening_ratio)
    if unlocking == "retrospective":
        moves.post(
            ASSESSMENTS_FROM_ISSUE,
            assessment=assessments.actual,
            value_of_excess_payment=schedule.value_of_deferred,
            value_of_assessment=schedule.value_of_base,
            ratio=schedule.ratio,
        )
    else:
        moves.post(ASSESSMENTS, ratio=schedule.ratio, assessment=assessments.actual)
    moves.post(EXCESS_PAYMENTS, excess_payment=payments.actual)
    moves.post(
        INTEREST,
        opening_balance=-schedule.opening,
        growth=position.growth - 1,
        interest_on_excess_payment=payments.interest,
        ratio=schedule.ratio,
        interest_on_assessment=assessments.interest,
    )
    moves.post(
        NO_ASSESSMENTS_LEFT,
        where=schedule.has_ended,
        future_excess_payments=payments.to_come,
        accrued_balance=-schedule.amortised,
    )
    balance = -schedule.balance
    moves.post(
        FLOOR,
        accrued_balance=-schedule.amortised,
        remeasured=brought_forward + (schedule.ratio - opening_ratio) * schedule.earlier_base,
        brought_forward=brought_forward,
        opening_effect=opening(np.maximum(-balance, 0)),
    )
    moves.close(ADDITIONAL_LIABILITY, np.maximum(balance, 0))
    if moves.detail:
        _state_for_the_note(position, moves)


def _state_for_the_note(position: Position, moves: CohortMovements) -> None:
    """A cohort that neither expects nor makes excess payments has no such liability to describe."""
    payments = position["pv_excess_payment"]
    arises = (payments.expected != 0) | (payments.after != 0)
    arises = arises | (position.actual("excess_payment") != 0)
    has_arisen = np.cumsum(arises, axis=0) > 0
    for (flow, kind), step in AGAINST_EXPECTED.items():
        amount = position.actual(flow) if kind == "actual" else position[f"pv_{flow}"].expected
        moves.post(step, where=has_arisen, amount=amount)
    moves.statistics.update({name: position.if_asked(name).after for name in FOR_THE_NOTE})
