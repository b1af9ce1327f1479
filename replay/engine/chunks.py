"""Divides a replay into chunks that bound its memory, and projects one chunk."""

import gc
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ledger.facts import Facts
from projections.accounting.interim import value_to_each_date, year_to_date, years_to_each_date
from projections.accounting.projecting import last_whole_period, measure, value
from projections.accounting.projection import Projection
from projections.accounting.scope import Scope
from projections.valuation.cohorts import families
from projections.valuation.tables import Valuation
from replay.engine.estimates import Estimates, Reading

BYTES_A_CHUNK = 512 * 2**20
"""A chunk is measured whole, but its estimates are read and let go a `Reading` at a time."""
BYTES_A_DAY = 100
"""What a cohort's cash and results take for each day of the replay, beside its estimates."""


@dataclass(frozen=True)
class Chunk:
    """Whole families of cohorts. `kept` holds their valuation for the periods not to be read."""

    names: list[str]
    readings: list[Reading]
    kept: list[Valuation] = field(default_factory=list)
    is_to_be_kept: bool = False
    """Whether a later replay will take its valuation up."""


class Outcome(NamedTuple):
    """The valuation is there if it is to be kept, unless there is one for each interim date."""

    projection: Projection
    valuation: Valuation | None
    file: str = ""
    """In place of the valuation, its name in the cache, if a worker has put it there itself."""


def size_of(scope: Scope, estimates: Estimates, names: Collection[str]) -> int:
    """About how many bytes it takes to replay some cohorts."""
    days = (scope.periods.dates[-1] - scope.periods.eve).days
    return estimates.size(names) + len(names) * BYTES_A_DAY * days


def chunks_of(
    scope: Scope, estimates: Estimates, needed: Collection[str], *, are_sent: bool
) -> list[list[str]]:
    """Chunks of about one size. They depend on neither the snapshots nor the workers.

    They are smaller if their facts `are_sent` to any workers, since those are then held whole.
    """
    members = ([name for name in family if name in needed] for family in families(scope.cohorts))
    sized = [(names, size_of(scope, estimates, names)) for names in members if names]
    whole = sum(size for _, size in sized)
    count = -(-whole * (4 if are_sent else 1) // BYTES_A_CHUNK)
    count += count % 2 if count > 1 else 0  # so that two workers finish together
    before = 0
    chunks: dict[int, list[str]] = defaultdict(list)
    for names, size in sized:
        chunks[before * count // whole] += names
        before += size
    return list(chunks.values())


def project(scope: Scope, chunk: Chunk, read: Callable[[Reading], Facts]) -> Outcome:
    """Values what was not kept, and measures every period."""
    # Once glibc has freed a block this large it keeps smaller ones for reuse, instead of having
    # the system clear fresh pages for every array. It is never touched, so it costs nothing.
    np.empty(31 * 2**20, dtype=np.uint8)
    with _no_search_for_cycles():
        if scope.basis.settings.interim == "year-to-date":
            return Outcome(_year_to_date(scope, chunk, read), None)
        keeps = last_whole_period(scope) if chunk.is_to_be_kept else None
        fresh = [value(scope, k.names, read(k), k.first, k.standing, keeps) for k in chunk.readings]
        valuation = Valuation.join(chunk.kept + fresh)
        projection = measure(scope, chunk.names, valuation)
    return Outcome(projection, valuation.with_latest_standing() if chunk.is_to_be_kept else None)


def _year_to_date(scope: Scope, chunk: Chunk, read: Callable[[Reading], Facts]) -> Projection:
    scopes = years_to_each_date(scope)
    parts = [list(value_to_each_date(scopes, each.names, read(each))) for each in chunk.readings]
    valuations = map(Valuation.join, zip(*parts, strict=True))
    dated = zip(scopes, valuations, strict=True)
    return year_to_date(scope, (measure(years, chunk.names, each) for years, each in dated))


@contextmanager
def _no_search_for_cycles() -> Iterator[None]:
    """Estimates are many and form no cycles, yet searching them would add a tenth to a replay."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
