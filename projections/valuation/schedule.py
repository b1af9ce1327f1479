"""A cohort's estimates under one view, as the layers and changes of a replay, in their order."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ledger.events import (
    AssumptionChanged,
    AssumptionScaled,
    ClaimsEstimated,
    Estimate,
    Event,
    LayerAdded,
    UnitsProvided,
)
from ledger.facts import Recorded
from projections.valuation.cohorts import Cohort
from projections.valuation.corrected_runs import CorrectedRuns
from projections.valuation.dated_settings import SettingChange
from projections.valuation.periods import end_of_day, start_of_day
from projections.valuation.standing import Standing

ACQUIRED_CLAIMS = "(acquired) claims of "
"""How the name of a layer of acquired claims begins. Its accident period follows."""


@dataclass(frozen=True, slots=True)
class Layer:
    """Cash flows that share one locked-in curve. Later `estimates` overlay the earlier."""

    name: str
    sequence: int
    date: dt.date
    begins: float
    locked_on: dt.date
    estimates: tuple[Estimate, ...]
    carried_aoci: float | None = None
    """That of all the layers which the cohort's transition takes in."""
    increases: frozenset[str] = frozenset()
    """For a layer of increases, the names of the layers whose estimates they raised."""
    has_carried_curve: bool = False
    """Its transition gives `locked_in_date`, so any `carried_aoci` implies only its yield."""

    @property
    def is_acquired_claims(self) -> bool:
        """Whether it holds claims from before an acquisition, which have their own estimates."""
        return self.name.startswith(ACQUIRED_CLAIMS)


class Change(NamedTuple):
    """New expected flows for the layers called `layer`, or for all of them if that is empty."""

    sequence: int
    date: dt.date
    cause: str
    layer: str = ""
    financial: bool = False
    estimates: tuple[Estimate, ...] = ()
    scaling: AssumptionScaled | None = None
    version: int = 0
    """For a change of settings, its turn among them from 1. It leaves the flows as they are."""
    from_start: bool = False
    """A model correction, which applies from the start of its period."""
    restates_from: float | None = None
    """The time within its period from which it replaces the units of service."""
    experience: bool = False
    """It is marked as experience, which names its steps and moves no amount."""

    def reaches(self, layer: Layer) -> bool:
        """A setting holds from the start of its date, so a layer of that day already has it."""
        if self.version:
            return layer.date < self.date
        is_its_own = self.layer == layer.name or self.layer in layer.increases
        is_named = is_its_own if self.layer else not layer.is_acquired_claims
        return layer.date <= self.date and is_named


@dataclass(frozen=True)
class Schedule:
    """One cohort's layers and changes, each in order of date."""

    cohort: Cohort
    layers: list[Layer] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    provided: list[Change] = field(default_factory=list)
    """The units actually provided. Each replaces only the days up to its date."""
    standing: Standing | None = None
    """Its layers at the end of an earlier period, which then stand for the changes until then."""

    def estimates(self) -> Iterable[Estimate]:
        """Every estimate behind the layers and changes."""
        for layer in self.layers:
            yield from layer.estimates
        for change in (*self.changes, *self.provided):
            yield from change.estimates


def coverage_schedule(
    cohort: Cohort,
    events: Sequence[Recorded[Event]],
    view: str,
    setting_changes: Sequence[SettingChange] = (),
    *,
    locks_in_curve: bool = True,
) -> Schedule:
    """The schedule of the cash flows for cover that is still to be given."""
    schedule = Schedule(cohort)
    carried = cohort.transition.event if cohort.transition else None
    in_force = carried.layers if carried else ()
    layers = _under_view(events, LayerAdded, view)
    layers.sort(key=lambda layer: _name(layer[1][0]) not in in_force)  # they precede new business
    for sequence, estimates in layers:
        event = estimates[0]
        enters = carried if _name(event) in in_force or not schedule.layers else None
        schedule.layers.append(
            Layer(
                name=_name(event),
                sequence=sequence,
                date=event.date,
                begins=start_of_day(event.date),
                locked_on=(enters and enters.locked_in_date) or event.date,
                estimates=estimates,
                carried_aoci=enters.aoci if enters and locks_in_curve else None,
                has_carried_curve=bool(enters and enters.locked_in_date),
            )
        )
    runs = CorrectedRuns(events)
    for sequence, estimates in _under_view(events, AssumptionChanged, view, runs):
        event = estimates[-1]
        assert type(event) is AssumptionChanged
        given = sequence, event.date, event.cause, event.layer, event.financial, estimates
        schedule.changes.append(Change(*given, experience=event.experience))
    for found in events:
        if type(scaling := found.event) is AssumptionScaled:
            change = Change(found.sequence, scaling.date, scaling.cause, scaling=scaling)
            schedule.changes.append(change._replace(experience=scaling.experience))
    schedule.changes.sort(key=lambda change: (change.date, runs.turn(change.sequence)))
    schedule.changes[:0] = [
        Change(each.sequence, each.date, each.cause, financial=each.financial, version=version)
        for version, each in enumerate(setting_changes, 1)
    ]
    schedule.changes.sort(key=lambda change: change.date)  # a day's settings before its events
    return schedule


def units_provided(events: Sequence[Recorded[Event]], view: str) -> list[Change]:
    """The records of the units actually provided, in order of date."""
    return [
        Change(sequence, rows[0].date, rows[0].cause, vars(rows[0])["layer"], estimates=rows)
        for sequence, rows in _under_view(events, UnitsProvided, view)
    ]


def incurred_schedule(
    cohort: Cohort, events: Sequence[Recorded[Event]], view: str, locked_on: dt.date | None
) -> Schedule:
    """The schedule of claims already incurred: a layer for each accident period.

    They lock in the curve of `locked_on`, or without it the curve of the day they were incurred.
    """
    schedule = Schedule(cohort)
    seen: set[dt.date] = set()
    for sequence, estimates in _under_view(events, ClaimsEstimated, view):
        event = estimates[0]
        assert isinstance(event, ClaimsEstimated)
        name = str(event.incurred)
        if event.incurred in seen:
            schedule.changes.append(
                Change(sequence, event.date, event.cause, name, False, estimates)
            )
            continue
        seen.add(event.incurred)
        locks = locked_on or max(event.incurred, cohort.terms.date)
        moment = start_of_day if cohort.terms.incurred_timing == "start" else end_of_day
        schedule.layers.append(
            Layer(name, sequence, event.date, moment(event.date), locks, estimates)
        )
    return schedule


def _under_view(
    events: Sequence[Recorded[Event]],
    kind: type[Estimate],
    view: str,
    runs: CorrectedRuns | None = None,
) -> list[tuple[int, tuple[Estimate, ...]]]:
    """The estimates of one kind by date, with the view's version laid over each untagged one."""
    chosen: list[tuple[int, tuple[Estimate, ...]]] = []
    tagged: list[tuple[int, Estimate]] = []
    if not (events := [found for found in events if type(found.event) is kind]):
        return []
    runs = runs or CorrectedRuns(events)
    for found in events:
        if type(event := found.event) is kind and found.sequence not in runs.replaced:
            if not event.view:
                chosen.append((found.sequence, (event,)))
            elif event.view == view:
                tagged.append((found.sequence, event))
    untagged = {_subject(twins[0]): at for at, (_, twins) in enumerate(chosen)} if tagged else {}
    for sequence, event in tagged:
        if (at := untagged.pop(_subject(event), None)) is None:
            chosen.append((sequence, (event,)))
        else:
            chosen[at] = (sequence, (*chosen[at][1], event))
    if kind is LayerAdded:  # layers of one date are independent, whatever their order in the log
        return sorted(chosen, key=lambda entry: _subject(entry[1][0]))
    return sorted(chosen, key=lambda entry: (entry[1][0].date, runs.turn(entry[0])))


def _name(layer: Estimate) -> str:
    assert isinstance(layer, LayerAdded)
    return layer.layer or str(layer.date)


def _subject(estimate: Estimate) -> tuple[str, ...]:
    names = ("date", "layer", "incurred", "cause")
    fields = vars(estimate)
    return tuple([str(fields.get(name, "")) for name in names])
