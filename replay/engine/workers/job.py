"""What a worker is given, and what it does with it."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Protocol

from ledger.errors import LedgerError
from ledger.facts import Facts
from ledger.store import Store
from projections.accounting.scope import Scope
from replay.engine.chunks import Chunk, Outcome, project
from replay.engine.estimates import Reading

Task = tuple[Chunk, list[Facts] | None]
"""A chunk, with the facts of each reading if they are not the stored ones."""


@dataclass(frozen=True)
class Job:
    """What all the chunks of one replay share. `location` may hold a password."""

    location: str = field(repr=False)
    position: int
    hash: str
    scope: Scope = field(repr=False)


class Pending(Protocol):
    def result(self) -> Outcome: ...


def read_stored(store: Store, position: int, reading: Reading) -> Facts:
    """The facts that a reading asks for."""
    return store.cohort_facts(
        position, reading.names, without=reading.without, actuals_after=reading.actuals_after
    )


def work(job: Job, task: Task) -> Outcome:
    """Projects one chunk, reading its cohorts from the book at the job's position."""
    chunk, facts = task
    if facts is not None:
        return project(job.scope, chunk, lambda reading: facts[chunk.readings.index(reading)])
    with _same_book(job) as store:
        return project(job.scope, chunk, partial(read_stored, store, job.position))


def _same_book(job: Job) -> Store:
    advice = "Every worker must reach the same book by the same path or URL."
    try:
        store = Store.open(job.location)
    except LedgerError as error:
        raise LedgerError(f"A worker cannot open the book. {error} {advice}") from None
    if store.position() < job.position or store.hash_at(job.position) != job.hash:
        store.close()
        raise LedgerError(f"A worker finds another book at {store.name}. {advice}")
    return store


def in_order(
    submit: Callable[[Task], Pending], tasks: Iterable[Task], workers: Callable[[], int]
) -> Iterator[Outcome]:
    """Keeps each worker two tasks ahead, so that none idles and few chunks wait in memory."""
    pending: deque[Pending] = deque()
    for task in tasks:
        pending.append(submit(task))
        while len(pending) > 2 * workers():
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
