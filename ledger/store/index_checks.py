"""Checking the tables and indexes that are derived from the events."""

from collections.abc import Iterator
from dataclasses import dataclass

from ledger.store import cash, fingerprints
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


def faults(session: Session, position: int, actuals: Ranges) -> Iterator[BookFault]:
    """`actuals` are the sequence numbers at which the chain was found to hold actuals."""
    yield from _runs(session, position, actuals)
    yield from _fingerprints(session, position, actuals)
    if not session.postgres:
        for table in ("events", "runs"):  # the only tables with secondary indexes
            for (finding,) in session.rows(f"PRAGMA integrity_check({table})"):
                if finding != "ok":
                    yield BookFault(None, f"an index of table {table} is damaged: {finding}")


def _runs(session: Session, position: int, actuals: Ranges) -> Iterator[BookFault]:
    spans = []
    for low, high in pages(1, position, _SEQUENCES_A_QUERY):
        ends = {"low": low, "high": high}
        stated = session.rows(
            "SELECT * FROM runs WHERE first_sequence BETWEEN :low AND :high", **ends
        )
        found = set(
            session.rows(
                "SELECT first_sequence, first_sequence + count(*) - 1, min(runs.cohort), "
                f"min(date), max(date), sum({cash.GROSS}) FROM runs CROSS JOIN actuals "
                "WHERE first_sequence BETWEEN :low AND :high "
                "AND (actuals.cohort = runs.cohort) IS TRUE "  # so as not to join on cohort
                "AND sequence BETWEEN first_sequence AND last_sequence GROUP BY first_sequence",
                **ends,
            )
        )
        for run in stated:
            if run in found:
                spans.append(run[:2])
            else:
                yield BookFault(run[0], "begins a row of table runs that its actuals contradict")
    yield from _tiling("runs", spans, actuals)


def _fingerprints(session: Session, position: int, actuals: Ranges) -> Iterator[BookFault]:
    spans = []
    for first, data, checksum in fingerprints.blocks(session, position):
        if isinstance(data, bytes) and fingerprints.checksum(first, data) == checksum:
            spans.append((first, first + len(data) // 4 - 1))
        else:
            yield BookFault(first, "begins a row of table fingerprints that has been altered")
    yield from _tiling("fingerprints", spans, actuals)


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
