"""The book as it stood at one position of the log."""

import copy
import datetime as dt
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ledger.errors import LedgerError
from ledger.events import (
    ESTIMATE_TYPES,
    EVENT_TYPES,
    Actual,
    AssumptionScaled,
    Event,
    PeriodClosed,
    Reversal,
)
from ledger.facts import Facts, Recorded
from ledger.store import cash, chain, codec, columns
from ledger.store.batch_times import known_from
from ledger.store.estimate_index import estimate_index
from ledger.store.ranges import Ranges
from ledger.store.session import Session
from ledger.store.sums import sums

COHORT_KINDS = (*ESTIMATE_TYPES, AssumptionScaled.kind)
COMMON_KINDS = tuple(
    kind
    for kind in EVENT_TYPES
    if kind not in (*COHORT_KINDS, Actual.kind, Reversal.kind, PeriodClosed.kind)
)
_OUTLINE = "sequence, kind, version, date, cohort, body"


class LatestDates(NamedTuple):
    """The latest effective dates in force, or None. Reversals and closes do not count."""

    actual: dt.date | None
    event: dt.date | None


def position_at(session: Session, known_at: int | dt.datetime | None) -> int:
    """The last sequence number of the last whole batch known then. A time with no zone is UTC."""
    head = chain.head(session)
    if known_at is None:
        return head
    latest = "SELECT max(last_sequence) FROM batches WHERE"
    if isinstance(known_at, dt.datetime):
        moment = known_at if known_at.tzinfo else known_at.replace(tzinfo=dt.UTC)
        known = [batch for batch, time in known_from(session).items() if time <= moment]
        return session.value(f"{latest} batch <= :batch", batch=max(known, default=0)) or 0
    if not 0 <= known_at <= head:
        raise LedgerError(f"There is no event {known_at}; the book ends at {head}.")
    return session.value(f"{latest} last_sequence <= :at", at=int(known_at)) or 0


def frame(rows: Sequence[Sequence[object]], types: dict[str, Any]) -> pd.DataFrame:
    """A table that has its columns' types even when it has no rows."""
    values = zip(*rows, strict=True) if rows else [()] * len(types)
    series = {
        name: pd.Series(list(column), dtype=dtype)
        for (name, dtype), column in zip(types.items(), values, strict=True)
    }
    return pd.DataFrame(series, copy=False)


class Selection:
    """Reads the events up to `position` that had not been reversed by then."""

    def __init__(self, session: Session, position: int) -> None:
        self.session = session
        self.position = int(position)
        head = chain.head(session)
        if not 0 <= self.position <= head:
            raise LedgerError(f"There is no event {position}; the book ends at {head}.")

    @cached_property
    def reversals(self) -> list[Recorded[Reversal]]:
        rows = self._rows(_OUTLINE, "kind = :kind", kind=Reversal.kind)
        return [Recorded(row[0], cast(Reversal, _decode(*row, None))) for row in rows]

    @cached_property
    def in_force(self) -> Ranges:
        undone = Ranges(span for reversal in self.reversals for span in reversal.event.ranges)
        return Ranges([(1, self.position)]) - undone

    def without(self, undone: Ranges) -> "Selection":
        """The same book as it would stand once these events were reversed."""
        if not undone:
            return self
        rest = copy.copy(self)
        rest.in_force = self.in_force - undone
        return rest

    def _rows(self, selected: str, where: str, **parameters: object) -> list[Any]:
        # `+ 0` keeps the planner on the index that `where` names. Sorting here spares the
        # database a copy of every vector.
        sql = f"SELECT {selected} FROM events WHERE {where} AND sequence + 0 <= :position"
        return sorted(self.session.rows(sql, position=self.position, **parameters))

    def outlines(self, where: str, **parameters: object) -> list[Recorded[Event]]:
        """Events in force, in log order. Estimates come without their rows and vectors."""
        rows = self._rows(_OUTLINE, where, **parameters)
        return [Recorded(row[0], _decode(*row, None)) for row in rows if row[0] in self.in_force]

    def of_kinds(self, kinds: Sequence[str]) -> list[Recorded[Event]]:
        return self.outlines(f"kind IN {self.session.each('kinds')}", kinds=kinds)

    def whole(self, among: Ranges, kinds: Sequence[str] = ()) -> list[Recorded[Event]]:
        """Events other than actuals, of some kinds or all, in log order, with their vectors."""
        # A join hands an estimate's vectors over as they lie, where a subquery would copy them.
        joined = "events LEFT JOIN vectors USING (sequence)"
        sql = f"SELECT {_OUTLINE}, data {self.session.spans(joined)}"
        sql += f" AND kind || '' IN {self.session.each('kinds')}" if kinds else ""
        rows = sorted(self.session.rows(sql, spans=among.spans, kinds=kinds))
        return [
            Recorded(sequence, codec.decode(kind, version, date, cohort, body, vectors or b""))
            for sequence, kind, version, date, cohort, body, vectors in rows
        ]

    def require_known_kinds(self) -> None:
        """An event that this version cannot read must not be passed over in silence."""
        for kind, version in self.session.rows("SELECT DISTINCT kind, version FROM events"):
            codec.require_known(kind, version)

    def common(self) -> Facts:
        self.require_known_kinds()
        return Facts(self.of_kinds(COMMON_KINDS), self.sums([""], None))

    def cohort_events(
        self, cohorts: Sequence[str], sequences: Collection[int] | None, without: Collection[int]
    ) -> list[Recorded[Event]]:
        if sequences is not None and not len(sequences):
            return []
        listed = self.session.column("sequence")  # from the index alone
        sql = f"SELECT {listed} FROM events WHERE {self.cohort_filter}"
        wanted = columns.numbers(self.session.value(sql, cohorts=list(cohorts)))
        wanted = wanted[self.in_force.holds(wanted) & ~_is_among(wanted, without)]
        if sequences is not None:
            wanted = wanted[_is_among(wanted, sequences)]
        return self.whole(Ranges.of(wanted), COHORT_KINDS)

    @property
    def cohort_filter(self) -> str:
        return self.session.among("cohort", "cohorts")

    def sums(self, cohorts: Sequence[str], after: dt.date | None) -> pd.DataFrame:
        among = cash.of_cohorts(self.session, cohorts, after) & self.in_force
        return sums(self.session, among, after)

    def estimate_index(self, cohorts: Sequence[str] | None) -> pd.DataFrame:
        return estimate_index(self.session, self.in_force, cohorts)

    def closes(self) -> list[Recorded[PeriodClosed]]:
        return cast(list[Recorded[PeriodClosed]], self.of_kinds([PeriodClosed.kind]))

    def every_close(self) -> list[tuple[Recorded[PeriodClosed], int | None]]:
        rows = self._rows(_OUTLINE, "kind = :kind", kind=PeriodClosed.kind)
        undone = [(Ranges(found.event.ranges), found.sequence) for found in self.reversals]
        return [
            (
                Recorded(row[0], cast(PeriodClosed, _decode(*row, None))),
                next((reversal for ranges, reversal in undone if row[0] in ranges), None),
            )
            for row in rows
        ]

    def closed_through(self) -> dt.date | None:
        """The date of the last close in force."""
        rows = self._rows("sequence, date", "kind = :kind", kind=PeriodClosed.kind)
        dates = [date for sequence, date in rows if sequence in self.in_force]
        return dt.date.fromisoformat(max(dates)) if dates else None

    def earliest_dates(self, among: Ranges) -> list[tuple[str, str, str]]:
        """Kind, subject and earliest effective date of these events, reversals left out."""
        rows = self.session.rows(
            f"SELECT kind, subject, min(date) {self.session.spans('events')} "
            "AND kind <> :reversal GROUP BY kind, subject",
            spans=among.spans,
            reversal=Reversal.kind,
        )
        extents = cash.extents(self.session, among).items()
        return sorted(rows + [(Actual.kind, cohort, e.first_date) for cohort, e in extents])

    def touched(self, after: int) -> pd.DataFrame:
        undone = [span for r in self.reversals if r.sequence > after for span in r.event.ranges]
        rows = self.earliest_dates(Ranges([(int(after) + 1, self.position), *undone]))
        return frame(rows, {"kind": str, "subject": str, "date": "datetime64[s]"})

    def last_actual_day(self) -> dt.date | None:
        date = cash.last_date(self.session, self.in_force)
        return dt.date.fromisoformat(date) if date else None

    def latest_dates(self) -> LatestDates:
        actual = self.last_actual_day()
        other = self.session.value(
            f"SELECT max(date) {self.session.spans('events')} AND kind NOT IN (:reversal, :close)",
            spans=self.in_force.spans,
            reversal=Reversal.kind,
            close=PeriodClosed.kind,
        )
        dates = (actual, other and dt.date.fromisoformat(other))
        return LatestDates(actual, max(filter(None, dates), default=None))


def at_head(session: Session) -> Selection:
    return Selection(session, chain.head(session))


def _is_among(sequences: NDArray[np.int64], others: Collection[int]) -> NDArray[np.bool_]:
    return np.isin(sequences, np.fromiter(others, np.int64, len(others)))


def _decode(_: int, *stored: Any) -> Event:
    return codec.decode(*stored)
