"""The test for a loss on short-duration contracts (IFRS 17.57-58; ASC 944-60-25).

The loss is the excess of the fulfilment cash flows for the remaining cover over the unearned
premium, net of deferred acquisition costs.
"""

import numpy as np

from projections.arithmetic.arrays import Floats, added, opening, ratio
from projections.measurement.components import (
    DAC,
    ONEROUS_LIABILITY,
)
from projections.measurement.ifrs17 import risk_adjustment as risk
from projections.measurement.ifrs17.remaining_cover import Cover, Rules, outflows_less_premiums
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.coverage_units import SHARE_OF_UNITS
from projections.measurement.steps import Line, Step, common_step
from projections.measurement.us_gaap.carryover import post_at_transition
from projections.valuation.roll_forward import RollForward

PREMIUM_DEFICIENCY = Step(
    DAC,
    "premium_deficiency",
    cites="ASC 944-60-25",
    says="The part of the balance that the unearned premium cannot cover after claims and expenses",
    formula="""-min(
        max(amortised_balance - (unearned_premium - net_outflows), 0),
        max(amortised_balance, 0))""",
    against="acquisition_amortisation",
    line=Line.REMEASUREMENT,
)

LOSS_CARRIED_IN = common_step(
    ONEROUS_LIABILITY,
    "transition",
    cites="IFRS 17.58, C4",
    says="The amount carried in",
    formula="carried_in",
)
DEFICIENCY_CARRIED_IN = LOSS_CARRIED_IN.by(
    cites="ASC 944-60-25",
    says="The claims and costs that the unearned premium does not cover, on the transition date",
    formula="max(net_outflows - unearned_premium, 0)",
)
LOSS_ACQUIRED = common_step(
    ONEROUS_LIABILITY,
    "acquired",
    cites="IFRS 17.B95A, 57-58",
    says="The excess of the fulfilment cash flows over the consideration for remaining coverage",
    formula="max(fulfilment_cash_flows - (unearned_premium - deferred_acquisition), 0)",
)
LOSS_RELEASE = Step(
    ONEROUS_LIABILITY,
    "release",
    cites="IFRS 17.57-58; ASC 944-60-25",
    says="The opening loss times the period's share of the cover left",
    formula=f"-opening_loss * {SHARE_OF_UNITS}",
    against="onerous_losses",
    line=Line.SERVICE,
)
ONEROUS_TEST = LOSS_RELEASE.like(
    name="onerous_test",
    says="The excess of the fulfilment cash flows over the net unearned premium, less the loss "
    "that is left from before",
    formula="max(fulfilment_cash_flows - (unearned_premium - deferred_acquisition), 0) - loss_left",
    line=Line.REMEASUREMENT,
)


def roll_loss(position: Position, rules: Rules, cover: Cover, moves: CohortMovements) -> None:
    """The loss runs off with the cover and is then tested afresh. A treaty tells the two apart."""
    shortfall = cover.deferred - (cover.unearned - cover.fulfilment_cash_flows)
    loss = np.maximum(shortfall, 0) * position.recognised
    opening_loss = opening(loss)
    if rules.us_gaap:  # the column loss_component is IFRS 17's amount
        opening_loss = opening_loss + post_at_transition(
            DEFICIENCY_CARRIED_IN,
            position,
            moves,
            net_outflows=_fulfilment_on_entry(position, rules),
            unearned_premium=cover.carried_premium,
        )
    else:
        carried = np.nan_to_num(position.carried("loss_component"))
        opening_loss = opening_loss + moves.post_carried(LOSS_CARRIED_IN, carried_in=carried)
        opening_loss = opening_loss + moves.post(
            LOSS_ACQUIRED,
            where=position.enters[:, 0] & position.acquired,
            sequence=position.layer_sequence[:, 0],
            fulfilment_cash_flows=_fulfilment_on_entry(position, rules),
            unearned_premium=cover.carried_premium,
            deferred_acquisition=cover.carried_costs,
        )
    released = moves.post(
        LOSS_RELEASE,
        opening_loss=opening_loss,
        units_provided=cover.units.provided,
        units_remaining=cover.units.remaining,
    )
    moves.post(
        ONEROUS_TEST,
        where=position.recognised,
        fulfilment_cash_flows=cover.fulfilment_cash_flows,
        unearned_premium=cover.unearned,
        deferred_acquisition=cover.deferred,
        loss_left=opening_loss + released,
    )
    moves.close(ONEROUS_LIABILITY, loss)
    if not rules.us_gaap:
        position.onerous_test = {
            "shortfall": shortfall * position.recognised,
            "of_new_layers": _shortfall_of_new_layers(position, rules, cover),
            "added_expenses": _added_expenses(position, rules),
            "share_left": 1 - cover.units.share,
        }


def tested_expenses(rules: Rules) -> str:
    """The measure of the expenses in the test."""
    return "expense" if rules.rates else "nominal_expense"


def _shortfall_of_new_layers(position: Position, rules: Rules, cover: Cover) -> Floats:
    """The test of the period's new layers alone, before its changes in estimates."""
    layers = position.layers

    def unrevised(measure: str) -> Floats:
        is_current = rules.rates and position.is_at_current_rates(measure)
        revision = layers.get(f"{measure}.after") - layers.get(f"{measure}.before")
        return layers.get(f"{measure}.{'current' if is_current else 'after'}") - revision

    net = outflows_less_premiums(rules, lambda k: unrevised(k if rules.rates else f"nominal_{k}"))
    return layers.by_cohort((net + unrevised("risk") - cover.net_by_layer) * layers.get("is_new"))


def _added_expenses(position: Position, rules: Rules) -> Floats:
    """What the changes in estimates to date add to the expenses in the test."""
    measure = tested_expenses(rules)
    revisions = position.vintages.summed(f"{measure}.after")
    expenses = position[measure]
    return revisions * ratio(expenses.current, expenses.after, 1.0) if rules.rates else revisions


def _fulfilment_on_entry(position: Position, rules: Rules) -> Floats:
    """Of the layers with which a cohort enters the book, on that day."""

    def entering(flow: RollForward) -> Floats:
        by_rank = flow.new_prior if rules.rates else flow.new
        return added((by_rank * position.enters).swapaxes(0, 1))

    def to_come(name: str) -> Floats:
        return entering(position[name if rules.rates else f"nominal_{name}"])

    net = outflows_less_premiums(rules, to_come)
    return net + entering(risk.risk_adjustment(position, rules.risk)) if rules.risk else net
