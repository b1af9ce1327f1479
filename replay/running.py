"""Runs a request: chooses the cohorts, and projects them a chunk at a time."""

from collections.abc import Iterator, Sequence

from ledger.errors import LedgerError
from ledger.facts import Facts
from ledger.store import Store
from projections.cohorts import families
from projections.interim import year_to_date
from projections.measurement import measure, measure_company, value
from projections.projection import Projection
from projections.results import Results
from projections.scope import Scope
from replay.knowledge import Knowledge
from replay.request import Request

COHORTS_A_CHUNK = 125


def run(store: Store, request: Request) -> Results:
    """Replays the book as it is restated by everything known."""
    knowledge = Knowledge(store, request)
    scope = Scope.through(
        request.basis, knowledge.common, request.as_of, knowledge.forecast(), detail=request.detail
    )
    _check_views(knowledge, scope)
    chosen = _chosen(scope, request)
    needed = _with_covered(scope, chosen)
    parts = [project(scope, [""], knowledge.common)] if "" in chosen else []
    done = 0
    for names in _chunks(scope, needed):
        parts.append(project(scope, names, knowledge.cohort_facts(names)))
        done += len(names)
        if request.progress:
            request.progress(done, len(needed))
    projection = Projection.join(parts).warning(*knowledge.warnings())
    results = Results(scope, projection, tuple(sorted({*needed, *chosen})), request.start)
    return results.only(chosen) if needed.difference(chosen) else results


def project(scope: Scope, names: Sequence[str], facts: Facts) -> Projection:
    """Whole families of cohorts, or with the empty name what has no cohort."""

    def through(periods: Scope) -> Projection:
        if names == [""]:
            return measure_company(periods)
        return measure(periods, names, value(periods, names, facts))

    if scope.basis.settings.interim == "year-to-date":
        return year_to_date(scope, through)
    return through(scope)


def _chosen(scope: Scope, request: Request) -> list[str]:
    if not request.cohorts and not request.portfolios:
        return scope.names
    portfolios = {cohort.terms.portfolio for cohort in scope.cohorts.values()}
    for kind, asked, known in (
        ("cohort", request.cohorts, scope.cohorts.keys()),
        ("portfolio", request.portfolios, portfolios),
    ):
        if unknown := [name for name in asked if name not in known]:
            raise LedgerError(f"The book has no {kind} {unknown[0]!r}.")
    return [
        name
        for name, cohort in scope.cohorts.items()
        if (not request.cohorts or name in request.cohorts)
        and (not request.portfolios or cohort.terms.portfolio in request.portfolios)
    ]


def _with_covered(scope: Scope, chosen: Sequence[str]) -> set[str]:
    names = {name for name in chosen if name}
    return names.union(*(scope.cohorts[name].terms.covers for name in names))


def _chunks(scope: Scope, needed: set[str]) -> Iterator[list[str]]:
    chunk: list[str] = []
    for family in families(scope.cohorts):
        chunk += [name for name in family if name in needed]
        if len(chunk) >= COHORTS_A_CHUNK:
            yield chunk
            chunk = []
    if chunk:
        yield chunk


def _check_views(knowledge: Knowledge, scope: Scope) -> None:
    """A view that no estimate has would fall back on the untagged ones without a word."""
    views = {scope.basis.settings_of(cohort).view for cohort in scope.cohorts.values()} - {""}
    if views:
        known = set(knowledge.store.estimate_index(knowledge.position)["view"]) - {""}
        if unknown := sorted(views - known):
            others = f" Its views are {', '.join(sorted(known))}." if known else ""
            raise LedgerError(f"No estimate in the book has the view {unknown[0]!r}.{others}")
