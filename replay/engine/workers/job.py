"""What a worker is given, and what it does with it."""

import threading
import weakref
from dataclasses import dataclass, field
from functools import partial

from ledger.errors import LedgerError
from ledger.facts import Facts
from ledger.store import Store
from projections.accounting.scope import Scope
from replay.engine.chunks import Chunk, Outcome, project
from replay.engine.estimates import Reading

Task = tuple[Chunk, list[Facts] | None]
"""A chunk, with the facts of each reading if they are not the stored ones."""

_ADVICE = "Every worker must reach the same book by the same path or URL."


@dataclass(frozen=True)
class Job:
    """What all the chunks of one replay share. `location` may hold a password."""

    location: str = field(repr=False)
    position: int
    hash: str
    scope: Scope = field(repr=False)


def read_stored(store: Store, position: int, reading: Reading) -> Facts:
    """The facts that a reading asks for."""
    return store.cohort_facts(
        position, reading.names, without=reading.without, actuals_after=reading.actuals_after
    )


class Worker:
    """Does one job's chunks in one process. It opens the book once, and closes it when dropped."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._store: Store | None = None
        self._lock = threading.Lock()

    def work(self, task: Task) -> Outcome:
        """Projects one chunk, at the job's position of the log."""
        job = self._job
        chunk, facts = task
        if facts is not None:
            return project(job.scope, chunk, lambda reading: facts[chunk.readings.index(reading)])
        return project(job.scope, chunk, partial(read_stored, self._book(), job.position))

    def _book(self) -> Store:
        job = self._job
        with self._lock:
            if self._store is None:
                self._store = _opened(job)
                weakref.finalize(self, self._store.close)
        store = self._store
        if store.position() < job.position or store.hash_at(job.position) != job.hash:
            raise LedgerError(f"A worker finds another book at {store.name}. {_ADVICE}")
        return store


def _opened(job: Job) -> Store:
    try:
        return Store.open(job.location)
    except LedgerError as error:
        raise LedgerError(f"A worker cannot open the book. {error} {_ADVICE}") from None
