"""What a worker is given, and what it does with it."""

import datetime as dt
import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import pandas as pd

from ledger.errors import LedgerError
from ledger.facts import Facts
from ledger.store import Store
from projections.accounting.scope import Scope
from replay.engine.chunks import Chunk, Outcome, project
from replay.engine.estimates import Reading
from replay.engine.snapshots.encoding import valuation_bytes
from replay.engine.snapshots.folder import Folder

Task = tuple[Chunk, list[Facts] | None]
"""A chunk, with the facts of each reading if it is of a what-if."""

_ADVICE = "Every worker must reach the same book by the same path or URL."


@dataclass(frozen=True)
class Job:
    """What all the chunks of one replay share. `location` may hold a password."""

    location: str = field(repr=False)
    position: int
    hash: str
    scope: Scope = field(repr=False)
    outlook_from: dt.date | None = None
    snapshots: Folder | None = None
    """For workers on this machine. To write a valuation takes less than to send it."""


def reader(
    store: Store, position: int, chunk: Chunk, through: dt.date | None
) -> Callable[[Reading], Facts]:
    """What gives the facts of each of a chunk's readings, for an outlook only `through` a day.

    The cash of all its cohorts is summed at once, since that of neighbours is stored together.
    """

    @cache
    def cash() -> pd.DataFrame:
        names = [name for each in chunk.readings for name in each.names]
        after = min(chunk.readings, key=lambda each: each.first).actuals_after
        return store.cash_sums(position, names, after)

    def read(reading: Reading) -> Facts:
        facts = Facts(store.estimates(position, reading.names, reading.without), cash())
        return facts.through(through) if through else facts

    return read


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
        read = reader(self._book(), job.position, chunk, job.outlook_from)
        return self._kept(project(job.scope, chunk, read))

    def _kept(self, outcome: Outcome) -> Outcome:
        folder = self._job.snapshots
        if not (folder and outcome.valuation):
            return outcome
        return Outcome(outcome.projection, None, folder.write(valuation_bytes(outcome.valuation)))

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
