"""Deferrals that are amortised on a constant level basis, without interest.

Acquisition costs (ASC 944-30-35-3A, 3B), and unearned revenue on the same basis (944-605-35-2).

A period with no units amortises nothing while some remain. Once none remain, the whole balance is
amortised.
"""

import numpy as np

from projections.arithmetic.arrays import Floats, accumulate, opening, ratio
from projections.measurement.components import DAC, UNEARNED_REVENUE
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.coverage_units import Units
from projections.measurement.steps import Component, Line, Step, common_step
from projections.valuation.measures import Measure

MEASURES = {
    "in_force": Measure("in_force", "level"),
    "in_force_years": Measure("in_force", "exposure"),
}

CARRIED_IN = common_step(
    DAC,
    "transition",
    cites="ASC 944-40-65-2(c)",
    says="The amount carried in",
    formula="carried_in",
)
CAPITALISED = Step(
    DAC,
    "acquisition_paid",
    cites="ASC 944-30-25-1A, 35-3C",
    says="Acquisition costs of successful efforts, as they are incurred",
    formula="acquisition_costs",
    against="cash",
    line=Line.ACQUISITION_PAID,
)
AMORTISATION = Step(
    DAC,
    "amortisation",
    cites="ASC 944-30-35-3A",
    says="The balance times the period's in force x time, over that plus what remains",
    formula="""-balance * (
        min(max(in_the_period / (in_the_period + remaining), 0), 1) if remaining > 0 else 1)""",
    against="acquisition_amortisation",
    line=Line.SERVICE,
)
WRITE_DOWN = Step(
    DAC,
    "write_down",
    cites="ASC 944-30-35-3B",
    says="The amortised balance times the shortfall of revised against expected closing in force",
    formula="""-amortised_balance * (
        1 if revised_remaining <= 0
        else max(1 - revised_in_force / expected_in_force, 0) if expected_in_force != 0
        else 0)""",
    against="acquisition_amortisation",
    line=Line.EXPERIENCE,
)
FLOOR = Step(
    DAC,
    "floor",
    cites="ASC 944-30-35-3A, 35-3C",
    says="The change in what the floor at zero adds: no more is amortised than was deferred",
    formula="max(-balance, 0) - opening_floor",
    against="acquisition_amortisation",
    line=Line.REMEASUREMENT,
)
_STEPS = {
    DAC: (AMORTISATION, WRITE_DOWN),
    UNEARNED_REVENUE: (
        AMORTISATION.like(UNEARNED_REVENUE, cites="ASC 944-605-35-2", against="fees_earned"),
        WRITE_DOWN.like(UNEARNED_REVENUE, cites="ASC 944-605-35-2", against="fees_earned"),
    ),
}


def roll_constant_level(position: Position, moves: CohortMovements, *, immediate: bool) -> None:
    """Defers actual acquisition costs, and amortises them."""
    carried = moves.post_carried(CARRIED_IN, carried_in=np.nan_to_num(position.carried("dac")))
    paid = moves.post(CAPITALISED, acquisition_costs=position.recognised_cash("acquisition"))
    purpose = "amortising its acquisition costs"
    balance = amortise_level(position, moves, DAC, paid + carried, purpose, immediate=immediate)
    moves.close(DAC, floored(moves, balance) - balance)


def floored(moves: CohortMovements, balance: Floats) -> Floats:
    """Posts the floor, and returns the balance after it. Deferred costs are never a liability.

    Costs that are refunded can exceed what is left of them, and so can amortisation that counts
    costs still to be paid.
    """
    moves.post(FLOOR, balance=balance, opening_floor=opening(np.maximum(-balance, 0)))
    return np.maximum(balance, 0)


def amortise_level(
    position: Position,
    moves: CohortMovements,
    component: Component,
    deferred: Floats,
    purpose: str,
    *,
    immediate: bool,
) -> Floats:
    """Amortises by the period's share of the remaining amount in force times time.

    `immediate`: on the opening estimate, and then written down for excess terminations.
    Otherwise the rest of the term is taken as revised. Returns the closing balances.
    """
    amortisation, write_down = _STEPS[component]
    years = position["in_force_years"]
    level = position["in_force"]
    units = Units(years.expected, years.before if immediate else years.after)
    persists = np.minimum(ratio(level.after, level.before, 1.0), 1) if immediate else 1.0
    kept = (1 - units.share) * np.where(years.after > 0, persists, 0.0)
    closing = accumulate(deferred * kept, kept)
    balance = opening(closing) + deferred
    position.require(["in_force"], balance != 0, purpose)

    amortised = moves.post(
        amortisation, balance=balance, in_the_period=units.provided, remaining=units.remaining
    )
    if immediate:
        moves.post(
            write_down,
            amortised_balance=balance + amortised,
            revised_remaining=years.after,
            revised_in_force=level.after,
            expected_in_force=level.before,
        )
    moves.close(component, closing)
    return closing
