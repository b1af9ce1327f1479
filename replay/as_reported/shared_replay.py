"""One replay for several closes, cut at the date of each.

Replaying every close from the book's beginning would take time with the square of the book's age.
So only the last is replayed whole. That replay is carried back a close at a time, and only the
cohorts that some event reaches back to are replayed again, on the earlier close's own events.
"""

import datetime as dt
from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.history import History
from projections.accounting.projection import TABLES, Projection
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from projections.measurement.basis import Basis
from replay.as_reported.reach import Changes, cohorts_reached, same_settings
from replay.as_reported.taking_up import as_sealed, replay_at
from replay.derived_bases import fitted
from replay.engine.states import cohorts_at
from replay.request import Request
from replay.sealed.lineage import Sealed
from replay.sealed.seal import balances_by_date, digests_by_date


class Replay:
    """What a close's events and settings give. It may go on beyond the close's date."""

    def __init__(self, results: Results) -> None:
        no_workings = replace(results.projection, workings=Projection.join([]).workings)
        self.results = replace(results, projection=no_workings)

    @cached_property
    def history(self) -> History:
        """All its periods."""
        return History.of(self.results)

    @cached_property
    def first_dates(self) -> dict[str, dt.date]:
        """By cohort, the end of the first period in which it has any row."""
        scope = self.results.scope
        firsts = np.full(len(scope.names), len(scope.periods))
        for table in (getattr(self.results.projection, name) for name in TABLES):
            np.minimum.at(firsts, table["cohort"].to_numpy(), table["period"].to_numpy())
        dates = scope.periods.dates
        return {
            name: dates[k] for name, k in zip(scope.names, firsts, strict=True) if k < len(dates)
        }

    @cached_property
    def balances(self) -> dict[dt.date, dict[str, int]]:
        """At each date, the figures that a close seals."""
        return balances_by_date(self.results)

    @cached_property
    def digests(self) -> dict[dt.date, dict[str, str]]:
        """At each date, what a close of format 0001 sealed of each cohort's journal."""
        return digests_by_date(self.results)


class SharedReplays:
    """Of some cohorts, or with None of all. `request` says only how to run a replay."""

    def __init__(
        self, store: Store, request: Request, names: Collection[str] | None, changes: Changes
    ) -> None:
        self._store = store
        self._request = request
        self._names = names
        self._changes = changes

    def carried_back(self, replay: Replay, later: Sealed, sealed: Sealed) -> Replay | None:
        """The replay of a close from that of a later one, or None if it needs its own."""
        if sealed.date not in replay.results.scope.periods.dates:
            return None
        try:
            if same_settings(sealed, later) and self._had_its_views(sealed):
                return self._amended(replay, later, sealed)
        except LedgerError:  # its own replay will say why
            pass
        return None

    def cut(self, replay: Replay, sealed: Sealed) -> Results:
        """What the close's own replay would give, but for warnings and workings."""
        cohorts = cohorts_at(self._store, sealed.close.head_sequence)
        scope = self._scope(sealed, fitted(sealed.basis, cohorts))
        return self._results(replay.history.through(sealed.date), scope)

    def _amended(self, replay: Replay, later: Sealed, sealed: Sealed) -> Replay | None:
        if not (changes := self._changes.between(sealed, later)):
            return replay
        own, shared = self._scope(sealed, sealed.basis), replay.results.scope
        if (own.currency, own.periods.eve) != (shared.currency, shared.periods.eve):
            return None
        posted = {name for name, first in replay.first_dates.items() if first <= sealed.date}
        names = cohorts_reached(changes, own, shared, posted)
        if names is None:
            return None
        if self._names is not None:
            names.intersection_update(self._names)
        if not names:
            return replay
        again = replay_at(self._store, as_sealed(self._request, sealed), names)
        parts = [replay.history.through(sealed.date).only(posted - names), History.of(again)]
        return Replay(self._results(History.join(parts), own))

    def _had_its_views(self, sealed: Sealed) -> bool:
        """A replay is refused until some estimate has each view that its basis names."""
        if not (views := _views(sealed.basis)):
            return True
        return views <= set(self._store.estimate_index(sealed.close.head_sequence)["view"])

    def _scope(self, sealed: Sealed, basis: Basis) -> Scope:
        common = self._store.common(sealed.close.head_sequence)
        return Scope.through(basis, common, sealed.date, detail=self._request.detail)

    def _results(self, history: History, scope: Scope) -> Results:
        names = (name for name in scope.names if self._names is None or name in self._names)
        return Results(scope, history.projection(scope), tuple(names))


def _views(basis: Basis) -> set[str]:
    tables = (table for selected in basis.overrides.values() for table in selected.values())
    return {basis.settings.view, *(table.get("view", "") for table in tables)} - {""}
