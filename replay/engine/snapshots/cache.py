"""Finds the snapshot that saves a replay the most, and keeps the replay as a new one."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from hashlib import sha256

import numpy as np
from pydantic import ValidationError

from ledger.store import Store
from projections.accounting.projecting import last_whole_period, resumable
from projections.accounting.projection import Projection
from projections.accounting.scope import Scope
from projections.arithmetic.arrays import Flags
from projections.measurement.note_inputs import NOTES
from projections.valuation.tables import Table, Valuation, places_among
from replay.engine.chunks import Chunk, Outcome
from replay.engine.estimates import Estimates
from replay.engine.snapshots import encoding
from replay.engine.snapshots.folder import Folder
from replay.engine.snapshots.validity import Part, Snapshot, Validity
from replay.engine.snapshots.version import calculation_version

WORTH_BYTES = 8 * 2**20
"""A smaller replay is over before snapshots could help it."""
_MOST_LISTED = 32
_MOST_TRIED = 6


class SnapshotCache:
    """The snapshots of one book under one basis, as one replay uses them."""

    def __init__(
        self,
        folder: Folder,
        store: Store,
        position: int,
        scope: Scope,
        needed: Collection[str],
        outlook_from: dt.date | None,
        *,
        lasts: bool,
    ) -> None:
        """Unless the folder `lasts`, no replay will be repeated, so only valuations are kept."""
        self._lasts = lasts
        self.folder, self._store, self._position, self._scope = folder, store, position, scope
        self._is_outlook = outlook_from is not None
        self._last_seen = outlook_from or dt.date.max
        self._prefix = self._key(scope.detail, outlook_from)
        # A replay in detail values all that a plain one does, and so does an outlook, to its date.
        self._others = {self._key(True, None), self._key(scope.detail, None)} - {self._prefix}
        self._validity, self._old = Validity({}, set()), dict[str, Part]()
        self._choose(needed)
        self._new: dict[str, Part] = {}
        self._last_read: tuple[str, Valuation | None] = ("", None)

    def _key(self, detail: bool, outlook_from: dt.date | None) -> str:
        basis = self._scope.basis
        key = [
            calculation_version(),
            self._store.hash_at(1),
            basis.document() | {NOTES: None},  # no measurement reads those
            sorted({*basis.names}),  # manual journals choose a basis by name
            detail,
            self._scope.periods.eve,
            outlook_from,
        ]
        return sha256(json.dumps(key, default=str).encode()).hexdigest()[:32] + "-"

    def projection(self, names: list[str]) -> Projection | None:
        """A chunk's result, if nothing has changed it."""
        part = self._old.get(names[0])
        if not (part and part.names == names and self._validity.measured.issuperset(names)):
            return None
        if not part.projection or (content := self.folder.read(part.projection)) is None:
            return None
        self._new[names[0]] = part
        for name in filter(None, (part.valuation, part.projection)):
            self.folder.touch(name)
        return encoding.projection_of(content)

    def chunk(self, names: list[str], estimates: Estimates) -> Chunk:
        """The work that is left, with the rows of the valuation that still hold."""
        firsts = {name: self._validity.first(name, self._scope, estimates) for name in names}
        by_file: dict[str, dict[str, int]] = {}
        for name in filter(firsts.__getitem__, names):
            by_file.setdefault(self._old[name].valuation, {})[name] = firsts[name]
        kept = []
        for file, held in by_file.items():
            if valuation := self._valuation(file):
                kept.append(_before(valuation, held))
            else:
                firsts.update(dict.fromkeys(held, 0))
        if kept and not self._scope.detail:
            kept = list(self._without_detail(kept, names))
        readings = []
        for first in sorted(set(firsts.values())):
            standing = {
                k: v for each in kept for k, v in resumable(self._scope, each, first).items()
            }
            standing = {name: each for name, each in standing.items() if firsts[name] == first}
            alike = [name for name in names if firsts[name] == first]
            readings += estimates.readings(alike, first, standing)
        return Chunk(names, readings, kept, is_to_be_kept=not self._is_outlook)

    def _without_detail(self, kept: list[Valuation], names: list[str]) -> Iterator[Valuation]:
        """What one model asks for only in detail, another may always need."""
        alike: dict[frozenset[str], list[str]] = defaultdict(list)
        for group in self._scope.groups(names):
            unasked = frozenset(group.needs.detail.keys() - group.needs.measures.keys())
            alike[unasked] += [cohort.name for cohort in group.cohorts]
        for unasked, cohorts in alike.items():
            others = set(names).difference(cohorts)
            yield from (each.without(others).without_measures(unasked) for each in kept)

    def keep(self, names: list[str], outcome: Outcome) -> None:
        write, valuation = self.folder.write, outcome.valuation
        self._new[names[0]] = Part(
            names=names,
            valuation=write(encoding.valuation_bytes(valuation)) if valuation else outcome.file,
            projection=write(encoding.projection_bytes(outcome.projection)) if self._lasts else "",
        )

    def finish(self) -> None:
        """Only now can another replay find what was kept."""
        if not any(part.valuation or part.projection for part in self._new.values()):
            return
        snapshot = Snapshot(
            position=self._position,
            hash=self._store.hash_at(self._position),
            dates=self._scope.periods.dates,
            forecast_after=self._scope.forecast.after if self._scope.forecast else None,
            stands_at=last_whole_period(self._scope),
            parts=[part for _, part in sorted(self._new.items())],
        )
        self.folder.write(snapshot.model_dump_json().encode(), self._prefix)
        self.folder.evict()

    def _choose(self, needed: Collection[str]) -> None:
        def most_saved(snapshot: Snapshot) -> int:
            held = sum(name in needed for part in snapshot.parts for name in part.names)
            same_dates = snapshot.dates == self._scope.periods.dates
            has_valuation = all(part.valuation for part in snapshot.parts)
            periods = snapshot.shared_periods(self._scope) + 1 + same_dates
            return held * periods * (has_valuation or same_dates)

        ranked = [(most_saved(each), each) for each in self._of_this_book()]
        ranked.sort(key=lambda pair: (-pair[0], abs(pair[1].position - self._position)))
        for most, snapshot in ranked[:_MOST_TRIED]:
            if most <= self._validity.periods_saved:
                break
            touched = self._store.touched(*sorted((snapshot.position, self._position)))
            validity = Validity.of(snapshot, touched, self._scope, needed)
            if validity.periods_saved > self._validity.periods_saved:
                self._validity = validity
                self._old = {name: part for part in snapshot.parts for name in part.names}

    def _of_this_book(self) -> Iterator[Snapshot]:
        """A copy that has since gone its own way has other hashes."""
        head, hashes = self._store.position(), {}
        prefixes = (self._prefix, *sorted(self._others))
        for name in (k for prefix in prefixes for k in self.folder.names(prefix)[:_MOST_LISTED]):
            try:
                snapshot = Snapshot.model_validate_json(self.folder.read(name) or b"")
            except ValidationError:
                continue
            if snapshot.position <= head and snapshot.position not in hashes:
                hashes[snapshot.position] = self._store.hash_at(snapshot.position)
            if snapshot.hash == hashes.get(snapshot.position):
                is_own = name.startswith(self._prefix)
                yield snapshot if is_own else snapshot.as_valued(self._last_seen)

    def _valuation(self, file: str) -> Valuation | None:
        """Neighbouring chunks often share a file."""
        if file != self._last_read[0]:
            content = self.folder.read(file)
            self._last_read = file, encoding.valuation_of(content) if content else None
        return self._last_read[1]


def _before(valuation: Valuation, firsts: dict[str, int]) -> Valuation:
    """Some cohorts' rows for the periods before their first."""
    limits = np.array([*firsts.values(), 0])

    def kept(table: Table) -> Flags:
        return np.asarray(table["period"] < limits[places_among(table, list(firsts))])

    return valuation.where(kept)
