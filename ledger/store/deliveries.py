"""Events in force by the file that brought them, for controls that run on every append.

These reads use the indexes and make no DataFrame, so each costs a fraction of a millisecond.
"""

import datetime as dt
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ledger.events import (
    ESTIMATE_TYPES,
    ClaimsEstimated,
    CohortOpened,
    Event,
    PeriodClosed,
    Reversal,
)
from ledger.store import codec, labels
from ledger.store.ranges import Ranges, Span
from ledger.store.selection import COHORT_KINDS, Selection

_day = lru_cache(maxsize=4096)(dt.date.fromisoformat)


class Heading(NamedTuple):
    """An estimate or a scaling without its amounts. `source` numbers the file it came from."""

    sequence: int
    source: int
    cohort: str
    date: dt.date
    kind: str
    layer: str
    view: str
    cause: str
    incurred: dt.date | None
    vectors: frozenset[str]
    rows: int
    last_day: dt.date


class Stretch(NamedTuple):
    """One file's actuals of one cohort, which are stored side by side."""

    first: int
    last: int
    source: int
    cohort: str
    first_date: dt.date
    last_date: dt.date


class DayTotal(NamedTuple):
    """One file's actuals of one cohort, day and type, in minor units."""

    source: int
    cohort: str
    date: dt.date
    type: str
    currency: str
    rows: int
    total: float
    squares: float
    """The sum of each amount's square."""
    with_investment_component: int


class File(NamedTuple):
    """`batch` holds the first and last sequence numbers of the batch that stored it."""

    name: str
    sha256: str
    batch: Span
    recorded: dt.date


@lru_cache(maxsize=4096)
def _labels(kind: str, version: int, body: str) -> tuple[Any, ...]:
    fields = vars(codec.decode(kind, version, "2000-01-01", "any", body, None))
    shared = (kind, *(fields.get(name, "") for name in ("layer", "view", "cause")))
    if kind not in ESTIMATE_TYPES:
        return (*shared, None, frozenset([fields["scale"]]), 0, dt.date.min)
    names, rows, last_day = codec.extent(kind, version, body)
    return (*shared, fields.get("incurred"), frozenset(names), rows, _day(last_day))


@lru_cache(maxsize=4096)
def _terms(version: int, date: str, body: str) -> Any:
    return codec.decode(CohortOpened.kind, version, date, "any", body, None)


class Deliveries:
    """Reads the book at one position."""

    def __init__(self, book: Selection) -> None:
        self._book = book
        self._session = book.session
        self.position = book.position
        self._has_gaps = book.in_force.spans != [(1, book.position)]

    def _events(self, columns: str, where: str, **values: object) -> list[Any]:
        """Rows in force, in log order, each led by its sequence number."""
        sql = f"SELECT sequence, {columns} FROM events WHERE {where} AND sequence + 0 <= :position"
        rows = sorted(self._session.rows(sql, position=self.position, **values))
        in_force = self._book.in_force
        return [row for row in rows if row[0] in in_force] if self._has_gaps else rows

    def _headings(self, where: str, **values: object) -> list[Heading]:
        rows = self._events(
            "source, cohort, date, kind, version, body",
            f"{where} AND kind || '' IN {self._session.each('kinds')}",
            kinds=COHORT_KINDS,
            **values,
        )
        return [
            Heading(sequence, source, cohort, _day(date), *_labels(kind, version, body))
            for sequence, source, cohort, date, kind, version, body in rows
        ]

    def headings_in(self, span: Span) -> list[Heading]:
        """Those between two sequence numbers."""
        return self._headings("sequence BETWEEN :low AND :high", low=span[0], high=span[1])

    def headings_dated(self, first: dt.date, last: dt.date) -> list[Heading]:
        """Those of some days. No index serves this, so it is not for an append."""
        return self._headings("date BETWEEN :low AND :high", low=str(first), high=str(last))

    def headings_of(self, cohorts: Collection[str], since: dt.date = dt.date.min) -> list[Heading]:
        """Those of some cohorts."""
        where = f"{self._book.cohort_filter} AND date >= :since"
        return self._headings(where, cohorts=list(cohorts), since=str(since))

    def latest_headings(self, kind: str, before: int, most: int) -> list[Heading]:
        """The last few of one kind that were stored before a sequence number."""
        latest = (
            "sequence IN (SELECT sequence FROM events WHERE kind = :kind AND sequence < :before "
            f"ORDER BY version DESC, sequence DESC LIMIT {int(most)})"
        )
        return self._headings(latest, kind=kind, before=before)

    def whole(self, sequences: Sequence[int]) -> dict[int, Event]:
        """Events other than actuals, with their vectors."""
        return {found.sequence: found.event for found in self._book.whole(Ranges.of(sequences))}

    def of_kind(
        self, kind: str, first: dt.date = dt.date.min, last: dt.date = dt.date.max
    ) -> list[tuple[int, int, Any]]:
        """The sequence number, source and event of each of one kind that has no vectors."""
        rows = self._events(
            "source, version, date, cohort, body",
            "kind = :kind AND date BETWEEN :first AND :last",
            kind=kind,
            first=str(first),
            last=str(last),
        )
        return [
            (sequence, source, codec.decode(kind, version, date, cohort, body, None))
            for sequence, source, version, date, cohort, body in rows
        ]

    def terms(self) -> dict[str, CohortOpened]:
        """By cohort, in log order. Cohorts with equal terms share one event, which names none."""
        rows = self._events("cohort, version, date, body", "kind = :kind", kind=CohortOpened.kind)
        return {cohort: _terms(version, date, body) for _, cohort, version, date, body in rows}

    def with_accident_periods(self) -> set[str]:
        """The cohorts whose estimates or cash have ever named one, even if since reversed."""
        rows = self._session.rows(
            "SELECT cohort FROM events WHERE kind = :kind AND sequence + 0 <= :position UNION "
            "SELECT cohort FROM actuals WHERE incurred <> '' AND sequence <= :position",
            kind=ClaimsEstimated.kind,
            position=self.position,
        )
        return {cohort for (cohort,) in rows}

    def dates(self, span: Span) -> list[tuple[int, str, dt.date, int]]:
        """Source, kind, date and count of the facts, other than actuals, in a span of the log."""
        rows = self._session.rows(
            f"SELECT source, kind, date, count(*) {self._session.spans('events')} "
            "AND kind NOT IN (:close, :reversal) GROUP BY source, kind, date",
            spans=(Ranges([span]) & self._book.in_force).spans,
            close=PeriodClosed.kind,
            reversal=Reversal.kind,
        )
        return [(source, kind, _day(date), count) for source, kind, date, count in rows]

    def _stretches(self, where: str, **values: object) -> list[Stretch]:
        rows = self._session.rows(
            "SELECT first_sequence, last_sequence, "
            "(SELECT source FROM actuals WHERE sequence = first_sequence), cohort, first_date, "
            f"last_date FROM runs WHERE {where} AND last_sequence <= :position",
            position=self.position,
            **values,
        )
        if self._has_gaps:
            rows = [row for row in rows if Ranges([row[:2]]) & self._book.in_force]
        return [Stretch(a, b, s, c, _day(d), _day(e)) for a, b, s, c, d, e in sorted(rows)]

    def stretches_in(self, span: Span) -> list[Stretch]:
        """Those that reach into a span of the log. Their dates count any actual since reversed."""
        holding_low = "SELECT max(first_sequence) FROM runs WHERE first_sequence <= :low"
        where = f"first_sequence BETWEEN coalesce(({holding_low}), 0) AND :high"
        return self._stretches(f"{where} AND last_sequence >= :low", low=span[0], high=span[1])

    def stretches_of(
        self, cohorts: Collection[str], first: dt.date, last: dt.date
    ) -> list[Stretch]:
        """Those of some cohorts that reach into some days."""
        where = f"{self._book.cohort_filter} AND last_date >= :first AND first_date <= :last"
        return self._stretches(where, cohorts=list(cohorts), first=str(first), last=str(last))

    def day_totals(
        self,
        stretches: Collection[Stretch],
        first: dt.date = dt.date.min,
        last: dt.date = dt.date.max,
        every: int = 1,
    ) -> list[DayTotal]:
        """The actuals of some days. With `every`, only one row in so many is counted."""
        if not stretches:
            return []
        keys = "source, cohort, date, type, currency"
        amount = "CAST(amount_minor AS float)"
        rows = self._session.rows(
            f"SELECT {keys}, count(*), sum({amount}), sum({amount} * {amount}), "
            f"count(investment_component_minor) {self._session.spans('actuals')} "
            "AND sequence / :every * :every = sequence AND date BETWEEN :first AND :last "
            f"GROUP BY {keys}",
            spans=(Ranges(each[:2] for each in stretches) & self._book.in_force).spans,
            every=every,
            first=str(first),
            last=str(last),
        )
        return [DayTotal(row[0], row[1], _day(row[2]), *row[3:]) for row in sorted(rows)]

    def rows_a_day(self, stretches: Collection[Stretch]) -> dict[dt.date, int]:
        """How many actuals each day has. It costs a fraction of `day_totals`."""
        spans = (Ranges(each[:2] for each in stretches) & self._book.in_force).spans
        sql = f"SELECT date, count(*) {self._session.spans('actuals')} GROUP BY date"
        rows = self._session.rows(sql, spans=spans) if spans else []
        return {_day(date): count for date, count in rows}

    def copies(self, stretches: Collection[Stretch]) -> list[DayTotal]:
        """For each payment of a policy that its file repeats under new references: the repeats."""
        if not (stretches and labels.are_stored(self._session)):
            return []
        keys = "source, cohort, date, type, currency"
        numbers = f"(SELECT policy || '/' || claim_number {labels.OWN_ROW})"
        rows = self._session.rows(
            f"SELECT {keys}, count(*) - 1, CAST(amount_minor AS float) FROM "
            f"(SELECT {keys}, amount_minor, {numbers} AS numbers {self._session.spans('actuals')} "
            "AND reference <> '') AS paid WHERE numbers <> '/' "
            f"GROUP BY {keys}, amount_minor, numbers HAVING count(*) > 1",
            spans=(Ranges(each[:2] for each in stretches) & self._book.in_force).spans,
        )
        return [
            DayTotal(source, cohort, _day(date), kind, currency, n, n * each, n * each**2, 0)
            for source, cohort, date, kind, currency, n, each in sorted(rows)
        ]

    def file(self, source: int) -> File:
        """Where a source's events came from, and when."""
        ((name, sha256, first, last, recorded),) = self._session.rows(
            "SELECT name, sha256, first_sequence, last_sequence, recorded "
            "FROM sources JOIN batches USING (batch) WHERE source = :source",
            source=source,
        )
        return File(name, sha256, (first, last), _day(recorded[:10]))
