"""Events and shocks that a replay lays over a book, without storing them.

The events are checked as in an append, except that closed periods are no bar. Their actual amounts
move the start of a projection.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import pandas as pd

from ledger.errors import LedgerError
from ledger.events import AssumptionScaled, CohortOpened, Estimate, Event, LayerAdded
from ledger.facts import ACTUAL_COLUMNS, Facts, Recorded, no_actuals
from ledger.store import Store, overlay
from projections.valuation.cohorts import cohorts_of
from projections.valuation.revisions import CHANGES, Revision, ViewTaken
from projections.valuation.shocks import FlowShock, MarketShock, parse_shock
from replay.request import Request


class WhatIf:
    """`common` is the book's common facts with the what-if in them."""

    def __init__(self, store: Store, position: int, request: Request) -> None:
        self._request, self._notes = request, list[str]()
        self._last = request.last_actual_day
        self.added = self._read(store, position) if request.overlay else Facts([], no_actuals())
        self._shocks = [parse_shock(text) for text in request.shocks]
        self.flow_shocks = [shock for shock in self._shocks if isinstance(shock, FlowShock)]
        self._revisions = [shock for shock in self._shocks if isinstance(shock, Revision)]
        for view in (shock for shock in self._shocks if isinstance(shock, ViewTaken)):
            self._require_changes(store, position, view)
        stored, sequences = store.common(position), count(position + len(self.added.events) + 1)
        events = [*stored.events, *(f for f in self.added.events if not _is_estimate(f.event))]
        for shock in self._shocks:
            events = shock.applied(events, sequences) if isinstance(shock, MarketShock) else events
        self.common = Facts(events, self._with_actuals(stored, [""]))
        opened = self.common.of(CohortOpened)
        self._places = {found.event.cohort: place for place, found in enumerate(opened)}
        self._first_scaling = next(sequences)

    def over(self, stored: Facts, names: Sequence[str]) -> Facts:
        """Some cohorts' stored facts, with the what-if in them."""
        added = (found for found in self.added.events if _is_estimate(found.event))
        events = [*stored.events, *(f for f in added if vars(f.event)["cohort"] in names)]
        for turn, shock in enumerate(self.flow_shocks):
            if shock.in_estimates and shock.after <= self._last:
                events = self._in_estimates(events, shock, turn)
        if self._revisions:
            events += self._revised(events)
        return Facts(events, self._with_actuals(stored, names))

    def experience(self) -> Iterator[tuple[str, float, dt.date]]:
        """The factors on expected cash. Each is taken off again where the estimates take over."""
        for shock in (shock for shock in self.flow_shocks if shock.after <= self._last):
            until = self._request.outlook_from
            if shock.in_estimates:
                until = shock.estimates_from(self._request.basis.settings)
            if until != shock.after:
                yield shock.flow, shock.factor, shock.after
                yield from [(shock.flow, 1 / shock.factor, until)] if until else []

    def warnings(self) -> Iterator[str]:
        """What was left out of the files, and what can have no effect."""
        yield from self._notes
        contracts = {found.event.contract for found in self.common.of(CohortOpened)}
        if self.flow_shocks and contracts & {"account-value", "participating-life"}:
            yield (
                "A shock scales only the flow that it names. Gross profits, charges and account "
                "values stay as supplied, so whatever is amortised on them does not unlock."
            )
        for shock in self._shocks:
            at_once = not isinstance(shock, FlowShock) or shock.in_estimates
            if shock.after > self._last or (shock.after == self._last and not at_once):
                yield f"The shock {shock.text!r} has no effect by {self._last}."

    def _read(self, store: Store, position: int) -> Facts:
        from replay.inputs import read_inputs

        if any(isinstance(each, str) and each == "-" for each in self._request.overlay):
            raise LedgerError("A what-if may be read more than once, so it must be a file.")
        sources = read_inputs(self._request.overlay)
        added = overlay(store, position, sources)
        self._notes += [f"{source.name}: {text}" for source in sources for text in source.warnings]
        if not added.events and not len(added.actuals):
            self._notes.append("The what-if files add nothing that the book does not hold.")
        return added

    def _require_changes(self, store: Store, position: int, shock: ViewTaken) -> None:
        """A view with nothing on the day would pass for one that has no effect."""
        index = store.estimate_index(position)
        index = index[index["kind"].isin([kind.kind for kind in CHANGES])]
        days = {day.date() for day in index["date"][index["view"] == shock.view]}
        added = (found.event for found in self.added.events)
        days |= {k.date for k in added if isinstance(k, CHANGES) and k.view == shock.view}
        if shock.after not in days:
            raise LedgerError(
                f"The view {shock.view!r} has no assumption change, and no estimate of incurred "
                f"claims, dated {shock.after}."
            )

    def _revised(self, events: Sequence[Recorded[Event]]) -> list[Recorded[Event]]:
        """What the revisions add, each on top of the last. No two cohorts share a number."""
        cohorts, width = cohorts_of(self.common), len(self._places)
        by_cohort: dict[str, list[Recorded[Event]]] = defaultdict(list)
        for found in events:
            by_cohort[vars(found.event)["cohort"]].append(found)
        added: list[Recorded[Event]] = []
        for name, own in by_cohort.items():
            view = self._request.basis.settings_of(cohorts[name]).view
            first = self._first_scaling + len(self.flow_shocks) * width + self._places[name]
            sequences = count(first, width)
            for shock in self._revisions:
                for event in list(shock.events(cohorts[name], own, view)):
                    own.append(Recorded(next(sequences), event))
                    added.append(own[-1])
        return added

    def _with_actuals(self, stored: Facts, names: Sequence[str]) -> pd.DataFrame:
        if not len(own := self.added.actuals) or not len(own := own[own["cohort"].isin(names)]):
            return stored.actuals
        both = pd.concat([stored.actuals, own], ignore_index=True)
        return both.astype(ACTUAL_COLUMNS)

    def _in_estimates(
        self, events: list[Recorded[Event]], shock: FlowShock, turn: int
    ) -> list[Recorded[Event]]:
        """A scaling last in its period, and the same factor in every later estimate."""
        settings = self._request.basis.settings
        date, until = (
            shock.measured_on(settings, self._request.as_of),
            shock.estimates_from(settings),
        )
        layers = [found.event for found in events if isinstance(found.event, LayerAdded)]
        for layer in layers:
            if date < layer.date <= min(until, self._last):
                raise LedgerError(
                    f"Shock {shock.text!r}: under year-to-date reporting it cannot reach the "
                    f"layer of {layer.cohort} dated {layer.date}. Start it after {until}."
                )
        first = self._first_scaling + turn * len(self._places)
        cause = f"shock to {shock.flow}s of {100 * (shock.factor - 1):+.6g}%"
        scalings = [
            Recorded(
                first + self._places[name],
                AssumptionScaled(
                    date=date, cohort=name, scale=shock.flow, factor=shock.factor, cause=cause
                ),
            )
            for name in dict.fromkeys(layer.cohort for layer in layers if layer.date <= date)
        ]
        return [*(shock.scaled(found, date) for found in events), *scalings]


def _is_estimate(event: Event) -> bool:
    return isinstance(event, Estimate | AssumptionScaled)
