"""The events behind each reading that the valuation took of one cohort.

A reading's name says what it is of (see `period_roll` and `actuals.by_period`). Its measure gives
the vector and the discounting, and its stage gives the day of the estimates and of the curves.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import dropwhile
from typing import NamedTuple

from ledger.events import (
    AssumptionScaled,
    ClaimsEstimated,
    CohortOpened,
    Estimate,
    LayerAdded,
)
from ledger.vocabulary import PARTS_OF_CLAIM
from projections.valuation.acquired_claims import is_acquired, with_acquired_claims
from projections.valuation.after_cover import GIVEN_UP
from projections.valuation.corrected_runs import CorrectedRuns
from projections.valuation.layer_patterns import own_pattern
from projections.valuation.market import CurveChoice
from projections.valuation.measures import TIME, Measure
from projections.valuation.period_of_cover import WITH_CLAIMS
from projections.valuation.rows import Reading
from projections.valuation.schedule import Layer, coverage_schedule, incurred_schedule
from projections.valuation.superseded import Outline, remembers_every_change, superseded
from projections.valuation.timing import as_given
from replay.audit.rates_in_force import RatesInForce
from replay.audit.roles import Role
from replay.audit.tracing import TracedCohort

Found = tuple[Role, Iterable[int]]
"""What some events are to a step, and their sequence numbers."""

_BLEND = Measure(TIME, discount="blend")
_AT_THE_END = ("after", "after_prior", "current")
"""The stages that follow their period's changes of estimate."""
_TYPES_BEHIND = {"investment_component": ("claim",), "premium_due": ("premium", "premium_due")}
"""The actual amounts that a column is summed from, where it is not simply their type."""


class Actuals(NamedTuple):
    """One cohort's actual amounts of one type."""

    cohort: str
    type: str


def actuals_behind(reading: Reading) -> list[Actuals]:
    """None for a reading of the estimates, or of a curve's growth."""
    name = reading.column.partition(".")[0]
    if reading.table != "actuals" or name == "growth":
        return []
    return [Actuals(reading.cohort, each) for each in _TYPES_BEHIND.get(name, (name,))]


class EventsBehind:
    """Roles are told from the period that is explained, which a reading may come before."""

    def __init__(self, traced: TracedCohort, name: str, period: int, rates: RatesInForce) -> None:
        scope = traced.scope
        self._traced = traced
        self._periods = scope.cohorts[name].own(scope.periods)
        self._period = period
        self._rates = rates
        self._cohort = scope.cohorts[name]
        (group,) = scope.groups([name])
        self._settings = group.settings
        self._needs = group.needs
        self._events = [
            found
            for found in traced.facts.events
            if vars(found.event)["cohort"] == name
            and found.event.date <= scope.periods.dates[period]
            and vars(found.event).get("view", "") in ("", group.settings.view)
        ]
        self._runs = CorrectedRuns(self._events)

    def of(self, reading: Reading, cause: int) -> Iterator[Found]:
        """`cause` is the event that caused the step, or 0."""
        period = min(reading.period, self._period)
        if reading.table == "actuals":
            yield from self._of_actual(reading.column, period)
            return
        yield Role.OWN_EVENTS, self._terms
        name, _, stage = reading.column.rpartition(".")
        if reading.table == "incurred":
            yield Role.INCURRED, self._incurred(period)
            measure = self._needs.incurred.get(name, _BLEND)
            yield from self._curves(measure, stage, period, self._accidents, is_cover=False)
            return
        measure = self._needs.measures.get(name, _BLEND)  # a layer's weight and lead have none
        layers = self._layers
        sequence = getattr(self._traced.valuation, reading.table).get("sequence")
        if reading.table == "changes":
            yield from self._of_change(measure, period, int(sequence[reading.row]), cause)
        elif stage == "restated":  # every change of the period, even one that a later replaced
            yield from self._of_change(measure, period, sequence=0, cause=-1)
        elif stage in ("new", "new_prior", "weight") and measure.discount != "blend":
            layers = [layer for layer in layers if layer.sequence == sequence[reading.row]]
            role = Role.NEW_LAYERS if period == self._period else Role.EARLIER
            yield role, self._with_twins(layer.sequence for layer in layers)
        else:
            is_at_end = stage in _AT_THE_END or reading.table == "vintages" or not name
            yield self._in_force(measure, period, is_at_end=is_at_end)
        yield from self._curves(measure, stage, period, layers)
        yield from self._of_later_payments(measure, stage, period)
        if not stage.startswith("new") and self._shares_tell(measure):
            yield from self._curves(_BLEND, "", period, layers)

    def _of_later_payments(self, measure: Measure, stage: str, period: int) -> Iterator[Found]:
        """Claims that are paid after they leave the cover leave it at a present value.

        An estimate of incurred claims decides that they leave, unless a payment pattern does.
        """
        vector = as_given(measure.vector)
        is_of_claims = vector in ("claim", *PARTS_OF_CLAIM)
        left_in = self._given_up if is_of_claims or vector in WITH_CLAIMS else set()
        has_left = not stage.startswith("new") and any(each <= period for each in left_in)
        shares_aoci = measure.discount == "yield" and self._layers[0].has_carried_curve
        if has_left or shares_aoci:
            yield Role.INCURRED, self._incurred(period)
        has_pattern = any(own_pattern(layer, self._cohort.terms) for layer in self._layers)
        if not (period in left_in or (is_of_claims and has_pattern)):
            return
        at_current_rates = measure.current and self._needs.incurs_at_current_rates
        if stage in ("expected", "interest" if at_current_rates else "interest_prior"):
            on = "expected_prior" if at_current_rates else ""
            yield from self._curves(measure, on, period, self._layers)

    def _of_actual(self, column: str, period: int) -> Iterator[Found]:
        """An amount with interest also reads a curve, and one that is projected its estimates."""
        name, *parts = column.split(".")
        if {"accrued", "first", "realised"}.intersection(parts):
            yield Role.OWN_EVENTS, self._terms
        if "first" in parts:
            yield from self._curves(_BLEND, "", period, self._layers[:1])
        if "accrued" in parts:
            yield from self._curves(_BLEND, "", period, self._layers)
            if len(self._layers) > 1:  # their outflows weigh their curves
                weighed = Measure(TIME if self._needs.new_layers else "")
                yield self._in_force(weighed, period, is_at_end=self._needs.new_layers)
        if "realised" in parts:
            since, until = self._periods.before(period), self._periods.dates[period]
            yield Role.REALISED_CURVES, self._rates.curves_between(self._choice, since, until)
        forecast = self._traced.scope.forecast
        if forecast and self._periods.dates[period] > forecast.after and name != "growth":
            yield self._in_force(Measure(name), period, is_at_end=False)
            if name == "claim" and self._needs.over_the_cover:  # they keep their own timing
                yield self._in_force(Measure("investment_component"), period, is_at_end=False)
            yield Role.INCURRED, self._incurred(period)

    def _of_change(
        self, measure: Measure, period: int, sequence: int, cause: int
    ) -> Iterator[Found]:
        """What a change does is the estimate after it, less the one before."""
        role, opening = self._in_force(measure, period, is_at_end=False)
        own = next((each for each in self._outlines if each.sequence == sequence), None)
        turn = self._runs.turn
        changes = {
            each.sequence
            for each in self._giving(measure)
            if self._periods.before(period) < each.date <= self._periods.dates[period]
            and (own is None or (each.date, turn(each.sequence)) <= (own.date, turn(sequence)))
        }
        found = [*opening, *self._with_twins(changes)]
        if sequence == cause:
            yield Role.CHANGED, found
        else:
            yield Role.AT_END if period == self._period else role, found

    def _in_force(self, measure: Measure, period: int, *, is_at_end: bool) -> Found:
        """Every layer through a period, and the changes that stand at its start or its end."""
        end = self._periods.dates[period]
        day = end if is_at_end else self._periods.before(period)
        replaced = (
            set()
            if remembers_every_change(self._needs)
            else superseded(self._outlines, self._settings.view, day)
        )
        found = [
            each.sequence
            for each in self._giving(measure)
            if each.date <= (end if each.kind == LayerAdded.kind else day)
            and each.sequence not in replaced
        ]
        age = self._period - period + (not is_at_end)
        return (Role.AT_END, Role.AT_START, Role.EARLIER)[min(age, 2)], found

    def _giving(self, measure: Measure) -> list[Outline]:
        """Every layer, and the changes that give a vector that the measure reads."""
        vectors = {as_given(version.vector) for version in measure.versions}
        outlines = [each for each in self._outlines if each.sequence not in self._runs.replaced]
        if TIME in vectors or measure.discount == "yield" or self._needs.new_layers:
            return outlines
        if "claim" in vectors and measure.discount != "none":
            vectors.add("fixed_claim")  # it says which claims take the fixed curve
        return [
            each
            for each in outlines
            if each.kind == LayerAdded.kind or not vectors.isdisjoint(each.vectors)
        ]

    def _shares_tell(self, measure: Measure) -> bool:
        """Whether it matters how a change was shared over layers, which their weights may decide.

        It does once one layer's share is replaced, or if the measure depends on a layer's age.
        """
        changes = sorted(k for k in self._giving(measure) if k.kind != LayerAdded.kind)
        shared = list(dropwhile(lambda change: change.layer, changes))
        by_layer = any(version.by_duration or version.reader for version in measure.versions)
        return len(self._layers) > 1 and any(by_layer or change.layer for change in shared)

    def _curves(
        self,
        measure: Measure,
        stage: str,
        period: int,
        layers: Iterable[Layer],
        *,
        is_cover: bool = True,
    ) -> Iterator[Found]:
        end = self._periods.dates[period]
        if any(version.reader for version in measure.versions):
            yield Role.CURVES_TO_DATE, self._rates.to_date(self._named_rates, end)
            return
        on_curves = any(k.discount != "none" and k.rate is None for k in measure.versions)
        if stage == "expected" or not on_curves:
            return
        day: dt.date | None = None
        role = locked = Role.LOCKED_CURVES if is_cover else Role.INCURRED_CURVES
        if measure.discount != "blend" and (stage == "current" or stage.endswith("_prior")):
            day = end if stage == "current" else self._periods.before(period)
            is_closing = day == self._periods.dates[self._period]
            role = Role.CURRENT_CURVES if is_closing else Role.OPENING_CURVES
        own_curves = self._needs.curves if is_cover else None
        for layer in (layer for layer in layers if layer.date <= end):
            on = max(day, layer.date) if day else None
            found = self._rates.of_layer(
                self._choice, self._cohort.terms, layer.locked_on, on, own_curves
            )
            yield locked if day and day < layer.locked_on else role, found  # it is yet to begin
            if measure.discount == "yield" and not day and layer.carried_aoci is not None:
                terms = self._cohort.terms  # its yield is solved against the curve of its entry
                yield locked, self._rates.of_layer(self._choice, terms, layer.date, None, None)

    def _incurred(self, period: int) -> list[int]:
        return [
            found.sequence
            for found in self._events
            if isinstance(found.event, ClaimsEstimated)
            and found.event.date <= self._periods.dates[period]
            and found.sequence not in self._runs.replaced
        ]

    def _with_twins(self, sequences: Iterable[int]) -> list[int]:
        """A view's estimate is laid over the untagged one of the same day and layer."""
        chosen = set(sequences)
        if not self._settings.view:
            return list(chosen)
        subjects = {(k.date, k.kind, k.layer) for k in self._outlines if k.sequence in chosen}
        twins = (k.sequence for k in self._outlines if (k.date, k.kind, k.layer) in subjects)
        return [sequence for sequence in twins if sequence not in self._runs.replaced]

    @cached_property
    def _outlines(self) -> list[Outline]:
        """The layers, changes and scalings, without their numbers."""
        outlines = []
        for found in self._events:
            head = (found.event.date, found.sequence, found.event.kind)
            if isinstance(event := found.event, AssumptionScaled):
                scaled = (event.scale, *(PARTS_OF_CLAIM if event.scale == "claim" else ()))
                outlines.append(Outline(*head, "", "", scaled, 0))
            elif isinstance(event, Estimate) and self._is_cover_acquired(event):
                claims = (*event.vectors, "coverage_units")
                outlines.append(Outline(*head[:2], LayerAdded.kind, "", event.view, claims, 0))
            elif isinstance(event, Estimate) and not isinstance(event, ClaimsEstimated):
                layer = vars(event)["layer"]
                outlines.append(
                    Outline(*head, layer, event.view, (*event.vectors,), 0, event.cause)
                )
        return outlines

    def _is_cover_acquired(self, estimate: Estimate) -> bool:
        return self._needs.acquired_claims_are_cover and is_acquired(estimate, self._cohort)

    @cached_property
    def _layers(self) -> list[Layer]:
        """With `new_layers`, a change's increases lock in the curve of its own day."""
        schedule = coverage_schedule(self._cohort, self._events, self._settings.view)
        if self._needs.acquired_claims_are_cover:
            schedule = with_acquired_claims(
                schedule,
                self._events,
                self._settings.view,
                self._periods,
                is_spread=self._needs.over_the_cover,
            )
        changes = schedule.changes if self._needs.new_layers else ()
        return [*schedule.layers, *(Layer("", k.sequence, k.date, 0, k.date, ()) for k in changes)]

    @cached_property
    def _given_up(self) -> set[int]:
        """The periods in which estimates of incurred claims took claims out of the layers."""
        table = self._traced.valuation.layers
        if GIVEN_UP not in table:
            return set()
        rows = (table["cohort"] == self._cohort.name) & (table[GIVEN_UP] > 0)
        return set(table["period"][rows].tolist())

    @cached_property
    def _accidents(self) -> list[Layer]:
        """Claims lock in the first layer's curve or, in some models, their accident date's."""
        has_own_curve = self._needs.lock_when_incurred or not self._layers
        locked_on = None if has_own_curve else self._layers[0].locked_on
        return incurred_schedule(self._cohort, self._events, self._settings.view, locked_on).layers

    @cached_property
    def _terms(self) -> list[int]:
        """They give the timing of the flows and name the curve, and may lock in another."""
        opened = self._traced.scope.common.of(CohortOpened)
        own = [found for found in opened if found.event.cohort == self._cohort.name]
        entry = self._cohort.transition
        is_entered = entry is not None and entry.event.date <= self._periods.dates[self._period]
        return [own[0].sequence, *([entry.sequence] if entry and is_entered else [])]

    @cached_property
    def _choice(self) -> CurveChoice:
        choice = CurveChoice.of(self._settings)
        return choice._replace(curve=choice.curve or self._cohort.terms.curve)

    @cached_property
    def _named_rates(self) -> set[str | None]:
        """A measure with a reader of its own may read any that the cohort or a setting names."""
        settings = (value for value in vars(self._settings).values() if isinstance(value, str))
        return {self._choice.curve, self._cohort.terms.fixed_curve, *settings}
