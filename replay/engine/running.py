"""Runs a request: chooses the cohorts, and projects them a chunk at a time."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

from ledger.errors import LedgerError
from ledger.events import ManualJournal, OpeningBalances
from ledger.facts import Facts
from ledger.store import Store
from ledger.wording import did_you_mean
from projections.accounting.interim import year_to_date, years_to_each_date
from projections.accounting.projecting import measure_company
from projections.accounting.projection import Projection
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from projections.measurement.basis import Basis
from projections.measurement.shared.cautions import condensed
from projections.reports.statements.opening_balances import opening_warnings
from replay.engine.chunks import Chunk, Outcome, chunks_of, project, size_of
from replay.engine.estimates import Estimates, Reading
from replay.engine.known_facts import KnownFacts
from replay.engine.snapshots import cache as snapshots
from replay.engine.snapshots.folder import Folder
from replay.engine.unused import unused_corrections, unused_scalings, unused_settings, unused_units
from replay.engine.workers.job import Job, reader
from replay.request import Request
from replay.sealed.lineage import Closes


def run(store: Store, request: Request) -> Results:
    """Replays the book as it is restated by everything known."""
    if request.outlook_from:  # it sees later changes of settings no more than later events
        request = replace(request, basis=request.basis.through(request.outlook_from))
    knowledge = KnownFacts(store, request)
    basis, unsealed = _under_every_name(knowledge, request.basis)
    scope = Scope.through(
        basis, knowledge.common, request.as_of, knowledge.forecast(), detail=request.detail
    )
    _check_views(knowledge, scope)
    chosen = _chosen(scope, request)
    if request.where:
        scope.dimensions.require(None, request.where)
        chosen = [name for name in chosen if scope.dimensions.fits(name, request.where)]
    needed = _with_covered(scope, chosen)
    parts = [_company(scope)] if "" in chosen else []
    cohorts = _Cohorts(knowledge, scope, request, needed)
    parts += cohorts.projections()
    unused = (*unused_units(scope, cohorts.estimates, needed), *unused_settings(scope))
    unused += tuple(unused_scalings(scope, knowledge, cohorts.estimates, needed))
    unused += tuple(unused_corrections(scope, knowledge))
    projection = Projection.join(parts).warning(*knowledge.warnings(), *unsealed, *unused)
    projection = replace(projection, warnings=condensed(projection.warnings))
    results = Results(scope, projection, tuple(sorted({*needed, *chosen})), request.start)
    results = replace(results, projection=projection.warning(*opening_warnings(results)))
    return results.only(chosen) if needed.difference(chosen) else results


def _under_every_name(knowledge: KnownFacts, basis: Basis) -> tuple[Basis, list[str]]:
    """A manual journal names its basis, and stays with it when a close gives it another name.

    Nothing but those names is taken from the closes.
    """
    entries = [*knowledge.common.of(ManualJournal), *knowledge.common.of(OpeningBalances)]
    named = {found.event.basis for found in entries} - {"", basis.name}
    if basis.former_names is not None or not named:
        return basis, []
    names = Closes(knowledge.store, knowledge.position).lineage(basis).names
    if basis.name in names:
        return replace(basis, former_names=names), []
    return basis, [
        f"The manual journals of the basis {name} are left out. They are in {basis.name} as "
        f"reported, and will be here once it has been closed in place of {name}."
        for name in sorted(named.intersection(names))
    ]


def _company(scope: Scope) -> Projection:
    if scope.basis.settings.interim == "year-to-date":
        return year_to_date(scope, map(measure_company, years_to_each_date(scope)))
    return measure_company(scope)


class _Cohorts:
    """Takes each chunk from a snapshot if it can, and else has it projected."""

    def __init__(
        self, knowledge: KnownFacts, scope: Scope, request: Request, needed: set[str]
    ) -> None:
        self._knowledge, self._scope = knowledge, scope
        self._request, self._needed = request, needed
        store, position = knowledge.store, knowledge.position
        some = None if len(needed) == len(scope.cohorts) else sorted(needed)
        self.estimates = Estimates(scope, store.estimate_index(position, some))
        self._cache, self._done = None, 0
        self._is_what_if = bool(request.overlay or request.shocks)
        wanted = (request.cache or request.scratch) and not self._is_what_if
        if wanted and size_of(scope, self.estimates, needed) > snapshots.WORTH_BYTES:
            folder = Folder(request.scratch) if request.scratch else Folder.open()
            self._cache = folder and snapshots.SnapshotCache(
                folder,
                store,
                position,
                scope,
                needed,
                request.outlook_from,
                lasts=not request.scratch,
            )

    def projections(self) -> list[Projection]:
        """One for each chunk, in the same order however they were come by."""
        chunks = chunks_of(self._scope, self.estimates, self._needed, are_sent=self._is_what_if)
        cache = self._cache
        found: dict[str, Projection] = {}
        for names in chunks:
            if cache and (kept := cache.projection(names)):
                found[names[0]] = kept
                self._report(names)
        if left := [names for names in chunks if names[0] not in found]:
            found.update(self._project(left))
        if cache:
            cache.finish()
        return [found[names[0]] for names in chunks]

    def _project(self, chunks: list[list[str]]) -> Iterator[tuple[str, Projection]]:
        """Each chunk's snapshot is written while the next is at work."""
        outcomes, writing = self._outcomes(map(self._chunk, chunks), len(chunks)), None
        with closing(outcomes), ThreadPoolExecutor(1) as writer:
            for names, outcome in zip(chunks, outcomes, strict=True):
                if writing:
                    writing.result()
                writing = writer.submit(self._cache.keep, names, outcome) if self._cache else None
                self._report(names)
                yield names[0], outcome.projection
        if writing:
            writing.result()

    def _report(self, names: Sequence[str]) -> None:
        self._done += len(names)
        if self._request.progress:
            self._request.progress(self._done, len(self._needed))

    def _chunk(self, names: list[str]) -> Chunk:
        if self._cache:
            return self._cache.chunk(names, self.estimates)
        return Chunk(names, self.estimates.readings(names, 0, {}))

    def _outcomes(self, chunks: Iterable[Chunk], count: int) -> Generator[Outcome]:
        """Workers read stored facts for themselves, and are sent those of a what-if."""
        knowledge, scheduler = self._knowledge, self._request.scheduler
        store, position = knowledge.store, knowledge.position
        workers = min(self._request.workers, count)
        if store.is_pending or (not scheduler and workers == 1):  # no worker could read it
            return (project(self._scope, chunk, self._reader(chunk)) for chunk in chunks)
        scope = replace(self._scope)  # without what it has cached
        job = Job(
            store.location, position, store.hash_at(position), scope, self._request.outlook_from
        )
        tasks = (
            (
                chunk,
                list(map(self._reader(chunk), chunk.readings)) if self._is_what_if else None,
            )
            for chunk in chunks
        )
        if scheduler:
            from replay.engine.workers.cluster import on_cluster

            return on_cluster(job, tasks, scheduler)
        from replay.engine.workers.local import on_cores

        return on_cores(
            replace(job, snapshots=self._cache.folder if self._cache else None), tasks, workers
        )

    def _reader(self, chunk: Chunk) -> Callable[[Reading], Facts]:
        """The facts as the request sees them."""
        knowledge = self._knowledge
        if self._is_what_if:
            return lambda reading: knowledge.cohort_facts(reading.names)
        return reader(knowledge.store, knowledge.position, chunk, self._request.outlook_from)


def _chosen(scope: Scope, request: Request) -> list[str]:
    if not request.cohorts and not request.portfolios:
        return scope.names
    portfolios = {cohort.terms.portfolio for cohort in scope.cohorts.values()}
    for kind, asked, known in (
        ("cohort", request.cohorts, scope.places.keys()),
        ("portfolio", request.portfolios, portfolios),
    ):
        if unknown := [name for name in asked if name not in known]:
            hint = did_you_mean(str(unknown[0]), known)
            raise LedgerError(f"The book has no {kind} {unknown[0]!r}{hint}.")
    company = [""] * ("" in request.cohorts and not request.portfolios)
    return company + [
        name
        for name, cohort in scope.cohorts.items()
        if (not request.cohorts or name in request.cohorts)
        and (not request.portfolios or cohort.terms.portfolio in request.portfolios)
    ]


def _with_covered(scope: Scope, chosen: Sequence[str]) -> set[str]:
    names = {name for name in chosen if name}
    return names.union(*(scope.cohorts[name].terms.covers for name in names))


def _check_views(knowledge: KnownFacts, scope: Scope) -> None:
    """A view that no estimate has would fall back on the untagged ones without a word."""
    views = {scope.basis.settings_of(cohort).view for cohort in scope.cohorts.values()} - {""}
    if views:
        known = knowledge.views()
        if unknown := sorted(views - known):
            others = f" Its views are {', '.join(sorted(known))}." if known else ""
            raise LedgerError(f"No estimate in the book has the view {unknown[0]!r}.{others}")
