"""Checking the tables and indexes that are derived from the events.

`runs` and `fingerprints` are recomputed from the actuals. SQLite's B-trees are compared with their
tables, and PostgreSQL's are left to its own `amcheck`.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledger.store import cash, fingerprints
from ledger.store.fingerprints import Prints
from ledger.store.ranges import Ranges, pages
from ledger.store.session import Session

_SEQUENCES_A_QUERY = 500_000


@dataclass(frozen=True, slots=True)
class BookFault:
    """One thing wrong with a stored book, and the event it concerns if there is one."""

    sequence: int | None
    cause: str

    def __str__(self) -> str:
        return self.cause if self.sequence is None else f"event {self.sequence} {self.cause}"


class Run(NamedTuple):
    """A row of `runs`, and whether its actuals bear it out."""

    first: int
    last: int
    agrees: bool


@contextmanager
def runs_checked_aside(
    reading: Callable[[], AbstractContextManager[Session]],
) -> Iterator[Callable[[], list[Run]]]:
    """Has the database check `runs` on a second connection, while the chain is being followed."""
    unwanted = threading.Event()

    def check() -> list[Run]:
        runs: list[Run] = []
        with reading() as session:
            last = session.value("SELECT max(first_sequence) FROM runs") or 0
            for low, high in pages(1, last, _SEQUENCES_A_QUERY):
                if unwanted.is_set():
                    break
                runs += _runs(session, low, high)
        return runs

    with ThreadPoolExecutor(1) as aside:
        try:
            yield aside.submit(check).result
        finally:
            unwanted.set()


def faults(
    session: Session, position: int, actuals: Ranges, prints: Prints, checked: list[Run]
) -> Iterator[BookFault]:
    """`actuals` are the sequence numbers at which the chain was found to hold actuals, `prints`
    are their fingerprints, and `checked` are any first rows of `runs` that have been checked."""
    runs = [run for run in checked if run.first <= position]
    for low, high in pages(runs[-1].first + 1 if runs else 1, position, _SEQUENCES_A_QUERY):
        runs += _runs(session, low, high)
    for run in (run for run in runs if not run.agrees):
        yield BookFault(run.first, "begins a row of table runs that its actuals contradict")
    yield from _tiling("runs", [(run.first, run.last) for run in runs if run.agrees], actuals)
    yield from _fingerprints(session, position, actuals, prints)
    if not session.postgres:
        for table in ("events", "runs"):  # the only tables with secondary indexes
            for (finding,) in session.rows(f"PRAGMA integrity_check({table})"):
                if finding != "ok":
                    yield BookFault(None, f"an index of table {table} is damaged: {finding}")


def _runs(session: Session, low: int, high: int) -> list[Run]:
    within = "first_sequence BETWEEN :low AND :high"
    stated = session.rows(f"SELECT * FROM runs WHERE {within} ORDER BY 1", low=low, high=high)
    found = set(
        session.rows(
            "SELECT first_sequence, first_sequence + count(*) - 1, min(runs.cohort), "
            f"min(date), max(date), sum({cash.GROSS}) FROM runs CROSS JOIN actuals WHERE {within} "
            "AND (actuals.cohort = runs.cohort) IS TRUE "  # so as not to join on cohort
            "AND sequence BETWEEN first_sequence AND last_sequence GROUP BY first_sequence",
            low=low,
            high=high,
        )
    )
    return [Run(run[0], run[1], run in found) for run in stated]


def _fingerprints(
    session: Session, position: int, actuals: Ranges, prints: Prints
) -> Iterator[BookFault]:
    """A checksum has no secret, so only the actuals themselves can vouch for a fingerprint."""
    spans = []
    stored = []
    for first, data, checksum in fingerprints.blocks(session, position):
        is_whole = isinstance(data, bytes) and len(data) > 0 and len(data) % 4 == 0
        if is_whole and fingerprints.checksum(first, data) == checksum:
            spans.append((first, first + len(data) // 4 - 1))
            stored.append(np.frombuffer(data, "<u4"))
        else:
            yield BookFault(first, "begins a row of table fingerprints that has been altered")
    if misplaced := list(_tiling("fingerprints", spans, actuals)):
        yield from misplaced
        return
    done = 0
    for (first, _), block in zip(spans, stored, strict=True):
        for place in np.flatnonzero(block != prints[done : done + len(block)])[:1].tolist():
            yield BookFault(first + place, "does not match its entry in table fingerprints")
        done += len(block)


def _tiling(table: str, spans: list[tuple[int, int]], actuals: Ranges) -> Iterator[BookFault]:
    """Each actual must be in exactly one span, and nothing else in any."""
    reached = 0
    for low, high in sorted(spans):
        if low <= reached:
            yield BookFault(low, f"is in table {table} twice")
        reached = max(reached, high)
    covered = Ranges(spans)
    for low, _ in (actuals - covered).spans:
        yield BookFault(low, f"is missing from table {table}")
    for low, _ in (covered - actuals).spans:
        yield BookFault(low, f"is in table {table} but is not an actual")
