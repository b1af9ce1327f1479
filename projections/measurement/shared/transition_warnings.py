"""Warnings of a transition that may not be measured as whoever wrote it meant."""

from collections.abc import Iterator, Mapping

import numpy as np

from ledger.events import BalancesCarried
from projections.measurement.position import Position
from projections.valuation.measures import Needs
from projections.valuation.schedule import ACQUIRED_CLAIMS

_CURVE = ("locked_in_date", "aoci")
_US_GAAP = ("liability", "dac", "deferred_profit", "additional_liability", "cost_of_reinsurance")
_IFRS_17 = ("csm", "loss_component", "unrecovered_acquisition", *_CURVE)
_INSTEAD = {
    "dac": " IFRS 17 reads unrecovered_acquisition instead: give the acquisition cash flows that "
    "revenue is still to recover, which may be 0. Keep dac if you also report under US GAAP."
}


def of_ifrs17_columns(position: Position, needs: Needs) -> Iterator[str]:
    """One event can serve US GAAP too, so a column that may be meant for that is let pass."""
    read = set(position.columns_carried)
    if needs.locks_in_curve or needs.reads_locked_in_rates:
        read.add("locked_in_date")
    has_yield = any(measure.discount == "yield" for measure in needs.measures.values())
    has_margin = "csm" in read
    for event in _entered(position):
        expected = set(_IFRS_17)
        if needs.locks_in_curve and (has_yield or not event.locked_in_date):
            expected.remove("aoci")  # it implies the curve or, beside a curve, the yield
        if has_margin and event.liability is not None:
            expected.remove("locked_in_date")
        if event.unrecovered_acquisition is not None and event.dac is not None:
            expected.remove("unrecovered_acquisition")  # one for each approach
        elif event.transition == "carried" and not (has_margin and position.is_reinsurance):
            expected.add("dac")
        yield from _unused(event, expected - read, _INSTEAD if has_margin else {})
        if event.transition == "fair-value" and not has_margin:
            yield from _unused(event, {"fair_value"}, {})


def of_us_gaap_columns(position: Position) -> Iterator[str]:
    """The other columns are for IFRS 17."""
    for event in _entered(position):
        yield from _unused(event, set(_US_GAAP) - position.columns_carried, {})


def of_earlier_rates(position: Position, needs: Needs) -> Iterator[str]:
    """Some settings rest on a rate from before the transition, which an optional column gives."""
    is_credited = any(measure.crediting for measure in needs.measures.values())
    needs_curve = needs.reads_locked_in_rates and not needs.locks_in_curve
    for event in _entered(position):
        if event.transition != "carried":
            continue
        if is_credited and event.aoci is None:
            lost = "the constant that projected crediting had solved for"
            columns = "aoci and locked_in_date"
        elif needs_curve and event.locked_in_date is None:
            lost = "the curve of issue, which discounts its risk adjustment or its units"
            columns = "locked_in_date"
        else:
            continue
        yield (
            f"Cohort {event.cohort}: its transition does not carry in {lost}, so it does not go on "
            f"as it would have from issue. Give {columns}."
        )


def of_layers(position: Position) -> Iterator[str]:
    """In-force cover that is taken for new business has no premium, and so looks onerous."""
    layers = position.layers
    if not position.taken_in.any():
        return
    begins = layers.get("begins")[-1]
    is_layer = layers.get("is_new").any(axis=0)
    is_layer = is_layer & np.array([not name.startswith(ACQUIRED_CLAIMS) for name in layers.names])
    for column in np.unique(layers.cohort[position.taken_in]).tolist():
        cohort = position.cohorts[column]
        assert cohort.transition
        named = cohort.transition.event.layers
        own = np.flatnonzero((layers.cohort == column) & is_layer)
        first, *others = (layers.names[at] for at in own[begins[own] == begins[own[0]]])
        if others and not named:
            yield (
                f"Cohort {cohort.name}: its transition names no layers, so it takes in only layer "
                f"{first}, and measures {', '.join(others)} as new business. Name those that were "
                "in force in its column layers."
            )
        elif named and first not in named:
            yield (
                f"Cohort {cohort.name}: this view has none of the layers that its transition "
                f"names, so it takes in layer {first}."
            )


def _entered(position: Position) -> Iterator[BalancesCarried]:
    for cohort, has_entered in zip(position.cohorts, position.recognised[-1], strict=True):
        if cohort.transition and has_entered:
            yield cohort.transition.event


def _unused(event: BalancesCarried, columns: set[str], advice: Mapping[str, str]) -> Iterator[str]:
    for column in sorted(columns):
        if getattr(event, column):
            yield (
                f"Cohort {event.cohort}: the {column} of its transition is not used, since its "
                f"model does not read it under this basis.{advice.get(column, '')}"
            )
