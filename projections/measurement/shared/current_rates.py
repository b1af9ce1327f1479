"""The difference between a liability at current and at locked-in rates, and where it goes.

The balance sheet is at current rates, while interest and changes in estimates are measured at
locked-in ones. The difference is AOCI (IFRS 17.88(b), B131; ASC 944-40-35-6A(b)), or else goes to
profit (IFRS 17.88(a)). It ends at nil when the last cash flow is paid.

It moves by three steps, after IASB/FASB staff paper 2C/82C (April 2012). `unwind` is interest on
the curve that was current at the period's start, less locked-in interest.
`estimates_at_current_rates` is the period's changes on that curve, less at locked-in rates.
`rate_change` is the closing estimate on the closing curve, less on that one.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from projections.arithmetic.arrays import Flags, Floats, Ints, added, opening
from projections.arithmetic.formula import Formula, formula_of
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    AOCI,
    FUTURE_POLICY_BENEFITS,
    INCURRED_CLAIMS,
    INCURRED_RISK_ADJUSTMENT,
    PROFIT,
    PV_CASH_FLOWS,
    RISK_ADJUSTMENT,
)
from projections.measurement.movements import LAYER_STEPS, Input, Movements
from projections.measurement.steps import WITHIN, Component, Entry, Line, Step, common_step
from projections.valuation.roll_forward import RollForward
from projections.valuation.rows import LayerValues
from projections.valuation.settings import RateSettings

Weights = Mapping[str, Floats | float]
"""A liability as a weighted sum of measures. An array is (period x cohort)."""


class OnEntry(NamedTuple):
    """What holds on a transition's date, where that differs from the rest of its period."""

    weights: Weights
    floor: Mapping[str, Input]
    """The inputs of the floor's effect."""


class Remeasurement(NamedTuple):
    """A step in a liability, and its other side in OCI or in profit, where that has one."""

    liability: Step
    oci: Step | None
    profit: Step | None

    def post(self, moves: Movements, *, in_oci: bool, **inputs: Any) -> Floats:
        """Posts both sides, and returns the rise in the liability."""
        if other_side := self.oci if in_oci else self.profit:
            moves.post(other_side, **inputs)
        return moves.post(self.liability, **inputs)

    def reads(self, values: Mapping[str, Floats]) -> dict[str, Any]:
        """Those of some values that are its inputs."""
        return {name: values[name] for name in formula_of(self.liability.formula).inputs}


def _remeasurement(
    component: Component, name: str, oci: str, *, cites: str, says: str, formula: str
) -> Remeasurement:
    """`oci` is the account of a gain in OCI, if the step can go there."""
    step = Step(
        component,
        name,
        cites=cites,
        says=says,
        formula=formula,
        against=WITHIN,
        line=Line.FINANCIAL,
    )
    return Remeasurement(
        step,
        step.like(AOCI, formula=f"-({formula})", against=Entry(WITHIN, oci)) if oci else None,
        step.like(PROFIT, against=Entry("rate_changes", WITHIN)),
    )


def _steps(
    component: Component, cites: str, on_entry: str, also: str = ""
) -> dict[str, Remeasurement]:
    """A liability's steps, by their column in `LAYER_STEPS`. `also` ends that for estimates."""
    carried_in = common_step(
        component,
        "transition",
        cites=on_entry,
        says="The cash flows carried in at current rates, less at locked-in rates",
        formula="carried_in_at_current_rates - carried_in_at_locked_in_rates",
    )
    opening_aoci = carried_in.like(AOCI, formula=f"-({carried_in.formula})")
    return {
        "transition": Remeasurement(carried_in, opening_aoci, None),
        "unwind": _remeasurement(
            component,
            "unwind",
            "oci_unwind",
            cites=cites,
            says="Interest on the curve current at the period's start, less locked-in interest",
            formula="interest_at_current_rates - locked_in_interest",
        ),
        "estimates": _remeasurement(
            component,
            "estimates_at_current_rates",
            "oci_rate_changes",
            cites=cites,
            says="The period's changes on the curve current at its start, less at locked-in rates",
            formula=f"""(value_on_replaced_curve - expected_on_replaced_curve)
                - (locked_in_value - expected_locked_in_value) {also}""",
        ),
        "rate_change": _remeasurement(
            component,
            "rate_change",
            "oci_rate_changes",
            cites=cites,
            says="The closing estimate on the closing curve, less on the one that it replaced",
            formula="current_value - value_on_replaced_curve",
        ),
    }


STEPS = {
    PV_CASH_FLOWS: _steps(
        PV_CASH_FLOWS, "IFRS 17.88, B72(a), B131-B132", "IFRS 17.C4, C18(b), C24"
    ),
    RISK_ADJUSTMENT: _steps(RISK_ADJUSTMENT, "IFRS 17.81, 88, B97(a)", "IFRS 17.C4, C18(b), C24"),
    INCURRED_CLAIMS: _steps(
        INCURRED_CLAIMS,
        "IFRS 17.42(c), 88, B131, B133; ASC 944-40-35-6A(b)",
        "IFRS 17.C4, C18(b), C24; ASC 944-40-65-2(d)(4)",
        "+ (first_estimates_on_replaced_curve - first_estimates_at_locked_in_rates)",
    ),
    INCURRED_RISK_ADJUSTMENT: _steps(
        INCURRED_RISK_ADJUSTMENT,
        "IFRS 17.42(c), 81, 88",
        "IFRS 17.C4, C18(b), C24",
        "+ (first_estimates_on_replaced_curve - first_estimates_at_locked_in_rates)",
    ),
    FUTURE_POLICY_BENEFITS: _steps(
        FUTURE_POLICY_BENEFITS,
        "ASC 944-40-35-6A(b)",
        "ASC 944-40-65-2(d)(4)",
        "+ (opening_restated_at_current_rates - opening_restated_at_locked_in_rates)",
    ),
}
_EFFECTS = {
    "floor_at_current_rates": Formula(
        "(max(-value_at_current_rates, 0) - max(-value_at_locked_in_rates, 0) if has_floor else 0)"
    ),
    "ratio_at_current_rates": Formula("(ratio - ratio_at_current_rates) * current_pv_premiums"),
}
"""What each adds to the difference between the two rates at a period's end."""
_COHORT_WIDE = {
    "floor_at_current_rates": _remeasurement(
        FUTURE_POLICY_BENEFITS,
        "floor_at_current_rates",
        "oci_rate_changes",
        cites="ASC 944-40-35-6A(b), 35-7B",
        says="The change in what the floor adds at current over locked-in rates",
        formula=f"{_EFFECTS['floor_at_current_rates'].text} - opening_effect",
    ),
    "ratio_at_current_rates": _remeasurement(
        FUTURE_POLICY_BENEFITS,
        "ratio_at_current_rates",
        "",
        cites="The setting rate_changes=retrospective, in place of ASC 944-40-35-6A(b)",
        says="The change in the effect of recomputing the ratio at current rates",
        formula=f"{_EFFECTS['ratio_at_current_rates'].text} - opening_effect",
    ),
}
_FLOOR_CARRIED_IN = STEPS[FUTURE_POLICY_BENEFITS]["transition"].liability.by(
    cites="ASC 944-40-35-7B, 65-2(d)(4)",
    says="What the floor adds at current over locked-in rates, on the transition date",
    formula=_EFFECTS["floor_at_current_rates"].text,
)
_FLOOR_ON_ENTRY = Remeasurement(
    _FLOOR_CARRIED_IN, _FLOOR_CARRIED_IN.like(AOCI, formula=f"-{_FLOOR_CARRIED_IN.formula}"), None
)
GROSS_INTEREST = STEPS[PV_CASH_FLOWS]["unwind"].liability.like(
    PROFIT,
    "reclassification",
    cites="IASB/FASB staff paper 2C/82C (April 2012)",
    against=Entry("interest_accreted", "oci_transfer"),
    line=Line.RECLASSIFICATION,
)


def roll_current_rates(
    moves: Movements,
    settings: RateSettings,
    component: Component,
    layers: LayerValues,
    weights: Weights,
    during: Weights | None = None,
    extras: Mapping[str, Mapping[str, Input]] | None = None,
    label: Callable[[str], str] = str,
    carried: Flags | bool = True,
    on_entry: OnEntry | None = None,
) -> Floats:
    """Takes a component from locked-in to current rates, and returns the difference.

    `during` are the weights that held through the period, if the closing ones differ. `extras`
    are the inputs of the parts of the difference that belong to the cohort and not to a layer.
    A layer that starts with a difference brings it in as a transition where `carried` marks it.
    """
    steps = STEPS[component]
    in_oci = settings.rate_changes == "oci"
    read = {name for step in steps.values() for name in formula_of(step.liability.formula).inputs}
    weights = {k: v for k, v in weights.items() if f"{k}.after" in layers.rows} or weights
    at_end = _by_layer(layers, weights)
    held = _by_layer(layers, during) if during else at_end
    first = _by_layer(layers, on_entry.weights) if on_entry else held
    by_measure = [_values(layers.valued(k), at_end[k], held[k], first[k], carried) for k in weights]
    by_layer = {name: added(each[name] for each in by_measure) for name in sorted(read)}
    totals = {name: layers.by_cohort(values) for name, values in by_layer.items()}

    for step in steps.values():
        step.post(moves, in_oci=in_oci, **step.reads(totals))
    if in_oci and settings.oci_presentation == "gross":
        moves.post(GROSS_INTEREST, **steps["unwind"].reads(totals))
    gains = {column: -step.liability(**step.reads(by_layer)) for column, step in steps.items()}
    names = [label(name) for name in layers.names]
    keep_layers(moves, by_layer | gains, names, layers.cohort, layers.sequence, in_oci=in_oci)

    difference = totals["current_value"] - totals["locked_in_value"]
    for name, inputs in (extras or {}).items():
        effect = _EFFECTS[name](inputs)
        entered = np.zeros(moves.shape)
        if on_entry and name == "floor_at_current_rates":
            entered = _FLOOR_ON_ENTRY.post(moves, in_oci=in_oci, **on_entry.floor)
        loss = _COHORT_WIDE[name].post(
            moves, in_oci=in_oci, **inputs, opening_effect=opening(effect) + entered
        )
        whole = {"current_value": effect, "transition": -entered, "rate_change": -loss}
        keep_cohort_wide(moves, f"({name.partition('_')[0]})", whole, in_oci=in_oci)
        difference = difference + effect
    if in_oci:
        moves.close(AOCI, -difference)
    return difference


def keep_cohort_wide(
    moves: Movements, name: str, values: Mapping[str, Floats], *, in_oci: bool
) -> None:
    """Lists, beside the layers, a part of the difference that belongs to a whole cohort."""
    width = moves.shape[1]
    keep_layers(
        moves, values, [name] * width, np.arange(width), np.zeros(width, np.int64), in_oci=in_oci
    )


def keep_layers(
    moves: Movements,
    values: Mapping[str, Floats],
    names: list[str],
    cohort: Ints,
    sequence: Ints,
    *,
    in_oci: bool,
) -> None:
    """Keeps (period x layer) values for the report of AOCI by layer, where any is not zero."""
    columns = ("locked_in_value", "current_value", *LAYER_STEPS)
    values = {name: values_of(amounts) for name, amounts in values.items()}
    given = [values[name] != 0 for name in columns if name in values]
    period, column = np.nonzero(np.any(given, axis=0))
    if len(period):
        table = {
            "period": period,
            "cohort": cohort[column],
            "layer": pd.array(names, dtype="str").take(column),
            "sequence": sequence[column],
            "in_oci": in_oci,
            **{name: values[name][period, column] if name in values else 0.0 for name in columns},
        }
        moves.layers.append(pd.DataFrame(table, copy=False))


def _by_layer(layers: LayerValues, weights: Weights) -> dict[str, Floats]:
    """Each measure's weights as (period x layer)."""
    return {
        measure: np.broadcast_to(weight, layers.rows.shape)[:, layers.cohort]
        for measure, weight in weights.items()
    }


def _values(
    flow: RollForward, at_end: Floats, during: Floats, first: Floats, carried: Flags | bool
) -> dict[str, Floats]:
    """One measure's part in each input of the steps, as (period x layer).

    Where its weight changes between periods, as a net premium ratio does, that restates the
    opening value. A layer starts with the `first` weight.
    """
    restated = during - opening(at_end)
    new_at_current_rates = first * flow.new_prior[:, 0]
    new_at_locked_in_rates = first * flow.new[:, 0]
    is_first_estimate = np.logical_not(carried)
    return {
        "carried_in_at_current_rates": new_at_current_rates * carried,
        "carried_in_at_locked_in_rates": new_at_locked_in_rates * carried,
        "first_estimates_on_replaced_curve": new_at_current_rates * is_first_estimate,
        "first_estimates_at_locked_in_rates": new_at_locked_in_rates * is_first_estimate,
        "opening_restated_at_current_rates": restated * opening(flow.current)
        + (during - first) * flow.new_prior[:, 0],
        "opening_restated_at_locked_in_rates": restated * flow.opening
        + (during - first) * flow.new[:, 0],
        "interest_at_current_rates": during * flow.interest_prior,
        "locked_in_interest": during * flow.interest,
        "expected_on_replaced_curve": during * flow.before_prior,
        "expected_locked_in_value": during * flow.before,
        "value_on_replaced_curve": at_end * flow.after_prior,
        "locked_in_value": at_end * flow.after,
        "current_value": at_end * flow.current,
    }
