"""The service that a period gave, as the book knows it at the period's end (IFRS 17.B119(b)).

A change is measured at the end of its period, so the period's expected cash flows stand. Its
coverage units cannot: contracts that lapsed in March gave no cover in June (76(c)). So a change
also replaces the rest of its own period. Only the measures that count units read that again, and
what it adds to a period's units is their reading `restated`. Units that were recorded as actually
provided come last, and replace both.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from projections.arithmetic.arrays import Floats, Ints
from projections.valuation.evaluator import Evaluator
from projections.valuation.layers import SIGNS_OF_COVER, Revision
from projections.valuation.measures import TIME, Measure
from projections.valuation.periods import Periods, end_of_day, start_of_day
from projections.valuation.schedule import Change, Schedule


def vectors_provided(measures: Mapping[str, Measure]) -> set[str]:
    """The columns that are read from a record of the units provided."""
    counted = [measure for measure in measures.values() if measure.provided]
    return set() if not counted or counted[0].counts_fall else _counted_vectors(counted)


def _counted_vectors(counted: Sequence[Measure]) -> set[str]:
    vectors = {measure.vector for measure in counted}
    return vectors | SIGNS_OF_COVER if TIME in vectors else vectors


def with_service_provided(
    schedule: Schedule,
    provided: Sequence[Change],
    measures: Mapping[str, Measure],
    periods: Periods,
) -> Schedule:
    """Marks each change that says something of its own period with the time from which it does.

    So too each record of the units `provided`, if it gives a driver whose amounts are counted.
    """
    counted = [measure for measure in measures.values() if measure.provided]
    if not counted:
        return schedule
    vectors = _counted_vectors(counted)
    is_closing_run = counted[0].provided == "closing-run"  # the margin's driver comes first
    edges: list[float] = periods.edges.tolist()
    changes = []
    for change in schedule.changes:
        period = periods.holding_day(change.date)
        is_to_come = period >= len(periods)  # as a shock makes for a layer that is still to come
        if is_to_come or (change.date == periods.dates[period] and not is_closing_run):
            changes.append(change)
            continue
        since = max(_known_from(change, schedule, reaches_back=is_closing_run), edges[period])
        is_within = since < edges[period + 1] and not (change.version or change.from_start)
        restates = is_within and _gives_any(change, vectors)
        changes.append(change._replace(restates_from=since) if restates else change)
    records = []
    for record in provided:
        if _gives_any(record, vectors_provided(measures)):
            start = edges[periods.holding_day(record.date)]
            since = max(_known_from(record, schedule, reaches_back=True), start)
            records.append(record._replace(restates_from=since))
    return replace(schedule, changes=changes, provided=records)


def _gives_any(change: Change, vectors: set[str]) -> bool:
    if change.scaling:
        return change.scaling.scale in vectors
    return any(not vectors.isdisjoint(estimate.vectors) for estimate in change.estimates)


def _known_from(change: Change, schedule: Schedule, *, reaches_back: bool) -> float:
    """A change says nothing of the days before its first row, nor of those before its layers."""
    dated = end_of_day(change.date)
    if not change.estimates:
        return dated
    first_row = max(start_of_day(each.start[0].item()) for each in change.estimates)
    if not reaches_back:
        return max(first_row, dated)
    begins = (layer.begins for layer in schedule.layers if change.reaches(layer))
    return max(first_row, min(begins, default=dated))


class ServiceProvided:
    """Makes a group's revisions, and adds what they restate to its `readings`."""

    def __init__(
        self,
        evaluator: Evaluator,
        measures: Mapping[str, Measure],
        edges: Ints,
        readings: dict[str, Floats],
    ) -> None:
        self._evaluator = evaluator
        self._layers = evaluator.layers
        self._measures = {name: each for name, each in measures.items() if each.provided}
        self._edges = edges
        self._readings = readings
        self._restated = set(self._layers.provided) | {
            period
            for period, rounds in self._layers.revisions.items()
            if any(each.change.restates_from is not None for changes in rounds for each in changes)
        }
        """The periods whose own units are restated."""

    def revise(self, revisions: Sequence[Revision], at: int) -> None:
        """`at` is the grid point where they are measured. Most apply from there on."""
        period = int(np.searchsorted(self._edges, at)) - 1
        if period not in self._restated:
            self._layers.revise(revisions, at)
            return
        rows = slice(int(self._edges[period]), at)
        alike: dict[float | None, list[Revision]] = defaultdict(list)
        for revision in revisions:
            alike[revision.change.restates_from].append(revision)
        for time, chosen in alike.items():
            since = rows.stop if time is None else int(self._layers.grid.index(time))
            with self._restating(period, slice(since, rows.stop)):
                self._layers.revise(chosen, since, kept=rows.start)

    def take_actuals(self, period: int) -> None:
        """Call it after the period's changes, so that no estimate overwrites what is known."""
        index = self._layers.grid.index
        for record in self._layers.provided.get(period, []):
            assert record.change.restates_from is not None
            since = int(index(record.change.restates_from))
            rows = slice(since, int(index(end_of_day(record.change.date))))
            with self._restating(period, slice(since, int(self._edges[period + 1]))):
                self._layers.restate(record, rows, kept=int(self._edges[period]))

    @contextmanager
    def _restating(self, period: int, rest: slice) -> Iterator[None]:
        """Adds to the readings whatever the block does to the units of the period's `rest`."""
        measures = self._measures if rest.start < rest.stop else {}
        before = {name: self._units(measure, rest) for name, measure in measures.items()}
        yield
        for name, measure in measures.items():
            restated = self._readings[f"{name}.restated"]
            restated[period] = restated[period] + (self._units(measure, rest) - before[name])

    def _units(self, measure: Measure, rows: slice) -> Floats:
        """By layer, the units in some intervals. A fall leaves out the jump that a change makes."""
        evaluator = self._evaluator
        if not measure.counts_fall:  # only its interest would depend on the closing value
            return evaluator.in_period(
                measure, rows, evaluator.zeros(len(self._layers.each))
            ).accrued
        closing = evaluator.remaining(measure, rows.stop)
        opens = np.clip(self._layers.start, rows.start, rows.stop)
        opening = evaluator.zeros(len(opens))
        for at in np.unique(opens).tolist():
            opening[opens == at] = evaluator.remaining(measure, at, np.flatnonzero(opens == at))
        return opening - closing
