"""The store's one public class."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from ledger.documents import Document
from ledger.errors import LedgerError
from ledger.events import AssumptionScaled, Event, PeriodClosed
from ledger.facts import Facts, Recorded
from ledger.store import chain, pack, provenance, reversal, verification
from ledger.store.database import CreatedMeanwhile, Database
from ledger.store.deliveries import Deliveries
from ledger.store.first_dates import first_dates
from ledger.store.index_checks import runs_checked_aside
from ledger.store.location import locate
from ledger.store.log import Filter, Log, LogEntry
from ledger.store.offered_actuals import Overlap
from ledger.store.open_batch import Offer, OpenBatch, writer_warnings
from ledger.store.proposal import Choices, Proposal, in_closed_period
from ledger.store.receipt import Receipt
from ledger.store.recent import Recent
from ledger.store.selection import LatestDates, Selection, at_head, position_at
from ledger.store.spool import Spool
from ledger.store.texts import plain_text
from ledger.store.writer import Author, write_event
from ledger.submission import Source

Progress = Callable[[int], None]
"""Called now and then with the number of events done so far."""


class Store:
    """An append-only book of events. Reads name a position, so that they agree with each other
    whatever is appended meanwhile. One store may be shared by threads, but not by processes."""

    def __init__(self, database: Database | OpenBatch) -> None:
        self._database = database
        self._common = Recent[Facts]()
        self._closes = Recent[list[tuple[Recorded[PeriodClosed], int | None]]]()

    @classmethod
    def open(cls, db: str | Path, *, create: bool = False) -> Self:
        """Open a SQLite file or a database URL.

        With `create`, a book that does not exist reads as empty, and its first batch creates it.
        """
        database = Database(locate(db))
        try:
            if not database.exists() and not create:
                raise LedgerError(f"There is no book at {database.location.name}.")
        except LedgerError:
            database.close()
            raise
        return cls(database)

    @property
    def name(self) -> str:
        """Where the book is, safe to print."""
        return self._database.location.name

    @property
    def location(self) -> str:
        """What another process needs to open the book. It may hold a password."""
        return self._database.location.address

    @property
    def is_pending(self) -> bool:
        """Whether it shows a batch that is not yet kept, and that no other process can read."""
        return isinstance(self._database, OpenBatch) and self._database.is_open

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Store({self.name!r})"

    @contextmanager
    def _at(self, position: int | None) -> Iterator[Selection]:
        with self._database.reading() as session:
            yield at_head(session) if position is None else Selection(session, position)

    @contextmanager
    def _batch(self, offer: Offer) -> Iterator[OpenBatch]:
        database = self._database
        batch = OpenBatch(
            database.settled() if isinstance(database, OpenBatch) else database, offer
        )
        try:
            yield batch
        finally:
            batch.end()

    def append(
        self,
        sources: Sequence[Source],
        *,
        who: str | None = None,
        note: str = "",
        late: bool = False,
        overlap: Overlap = "refuse",
        round_cash: bool = False,
        dry_run: bool = False,
        progress: Progress | None = None,
    ) -> Receipt:
        """Store what is new in `sources` as one batch, or raise InputError and store nothing."""
        choices = Choices(late, overlap, round_cash, _counting(progress))
        offer = Offer(sources, Author(who, note), choices)

        def attempt() -> Receipt:
            with self._batch(offer) as batch:
                if dry_run:
                    batch.check()
                    return batch.receipt
                if self._database.exists() or batch.check():
                    batch.write()
                return batch.keep()

        try:
            return attempt()
        except CreatedMeanwhile:
            return attempt()

    @contextmanager
    def pending(
        self,
        sources: Sequence[Source],
        *,
        who: str | None = None,
        note: str = "",
        late: bool = False,
        overlap: Overlap = "refuse",
        round_cash: bool = False,
        progress: Progress | None = None,
        documents: Sequence[Document] = (),
        replacing: Collection[int] | None = None,
    ) -> Iterator["Pending"]:
        """Write a batch as `append` would, and roll it back unless it is kept.

        Of the stored sources in `replacing`, only what is offered again stands afterwards. If it
        is given, even empty, the changes of one cohort and date apply in the order of `sources`.
        """
        choices = Choices(late, overlap, round_cash, _counting(progress), replacing)
        with self._batch(Offer(sources, Author(who, note), choices, documents)) as batch:
            if batch.check():
                batch.write(is_held=True)
            yield Pending(batch)

    def reverse(
        self,
        *,
        sequence: int | None = None,
        batch: int | None = None,
        reason: str,
        who: str | None = None,
        late: bool = False,
    ) -> Receipt:
        """Undo one event or one batch. Reversing the latest close reopens its period."""
        if not plain_text("reason", reason).strip():
            raise LedgerError("A reversal needs a reason.")
        author = Author(who, reason)
        with self._database.writing() as session:
            book = at_head(session)
            event = reversal.plan_reversal(book, sequence, batch, reason)
            closed = book.closed_through()
            is_late = closed is not None and event.date <= closed
            if closed and is_late and not late:
                raise LedgerError(f"The reversal's date {in_closed_period(event.date, closed)}.")
            warnings = *writer_warnings(self._database, session), *reversal.warnings_of(book, batch)
            return replace(write_event(session, event, author, is_late), warnings=warnings)

    def seal(self, event: PeriodClosed, *, who: str | None = None, note: str = "") -> Receipt:
        """Close a period, provided that the book is still the one that was reported from."""
        author = Author(who, note)
        with self._database.writing() as session:
            book = at_head(session)
            book.require_known_kinds()
            head = book.position, chain.hash_at(session, book.position).hex()
            if (event.head_sequence, event.head_hash) != head:
                raise LedgerError(
                    f"The book has changed since the close was prepared at event "
                    f"{event.head_sequence}; it now ends at {book.position}. Close again."
                )
            if (closed := book.closed_through()) and event.date <= closed:
                raise LedgerError(f"The book is already closed through {closed}.")
            warnings = writer_warnings(self._database, session)
            return replace(write_event(session, event, author), warnings=warnings)

    def position(self, known_at: int | dt.datetime | None = None) -> int:
        """The last sequence number of the last whole batch known at a sequence number or a time
        (UTC unless it has a zone); by default the head. It is 0 before the first batch."""
        with self._database.reading() as session:
            return position_at(session, known_at)

    def hash_at(self, position: int) -> str:
        with self._at(position) as book:
            return chain.hash_at(book.session, book.position).hex()

    def common(self, position: int) -> Facts:
        """What all cohorts share: every event in force but estimates, scalings, actuals,
        reversals and closes; and the sums of the actuals that have no cohort."""
        with self._at(position) as book:
            book.require_known_kinds()
            facts = self._common.at(book, book.common)
        return Facts(list(facts.events), facts.actuals.copy())

    def cohort_facts(
        self,
        position: int,
        cohorts: Sequence[str],
        *,
        sequences: Collection[int] | None = None,
        without: Collection[int] = (),
        actuals_after: dt.date | None = None,
    ) -> Facts:
        """These cohorts' estimates and scalings (only `sequences`, if given, and none of
        `without`), and the sums of their actuals (those after `actuals_after`, if given)."""
        # The sums are the database's work and the events are Python's, so they run side by side.
        with ThreadPoolExecutor(1) as aside:
            actuals = aside.submit(self.cash_sums, position, cohorts, actuals_after)
            with self._at(position) as book:
                events = book.cohort_events(cohorts, sequences, without)
            return Facts(events, actuals.result())

    def estimates(
        self, position: int, cohorts: Sequence[str], without: Collection[int]
    ) -> list[Recorded[Event]]:
        """The same without the actuals."""
        with self._at(position) as book:
            return book.cohort_events(cohorts, None, without)

    def cash_sums(
        self, position: int, cohorts: Sequence[str], after: dt.date | None = None
    ) -> pd.DataFrame:
        """Only the sums of these cohorts' actuals, or of those after a day."""
        with self._at(position) as book:
            return book.sums(cohorts, after)

    def estimate_index(self, position: int, cohorts: Sequence[str] | None = None) -> pd.DataFrame:
        """The estimates in force, without reading their vectors: sequence, cohort, kind, date,
        layer, view, cause, vectors (a tuple of names), rows and last_day."""
        with self._at(position) as book:
            return book.estimate_index(cohorts)

    def scalings(self, position: int) -> list[Recorded[Event]]:
        """The scalings in force, in log order."""
        with self._at(position) as book:
            return book.of_kinds([AssumptionScaled.kind])

    @contextmanager
    def deliveries(self, position: int) -> Iterator[Deliveries]:
        """Light reads of the events in force, by the file that brought them."""
        with self._at(position) as book:
            yield Deliveries(book)

    def touched(self, after: int, position: int) -> pd.DataFrame:
        """What the events after one position and up to another add or undo: kind, subject and
        earliest effective date."""
        with self._at(position) as book:
            return book.touched(after)

    def first_dates(self, position: int) -> dict[tuple[str, str, str], dt.date]:
        """The earliest effective date in force, by kind, subject and (for a layer) view."""
        with self._at(position) as book:
            return first_dates(book)

    def last_actual_day(self, position: int) -> dt.date | None:
        with self._at(position) as book:
            return book.last_actual_day()

    def latest_dates(self, position: int) -> LatestDates:
        with self._at(position) as book:
            return book.latest_dates()

    def closes(self, position: int) -> list[Recorded[PeriodClosed]]:
        """The closes in force, earliest first."""
        with self._at(position) as book:
            return book.closes()

    def every_close(self, position: int) -> list[tuple[Recorded[PeriodClosed], int | None]]:
        """Each close in log order, with the event that had reversed it by then, if any had."""
        with self._at(position) as book:
            return list(self._closes.at(book, book.every_close))

    def stored_journals(self, sequence: int) -> bytes:
        """The `journals` of a close."""
        with self._database.reading() as session:
            data = session.value("SELECT data FROM vectors WHERE sequence = :at", at=sequence)
            return bytes(data or b"")

    def log(
        self,
        position: int,
        *,
        limit: int | None = None,
        offset: int = 0,
        newest_first: bool = False,
        **filters: Any,
    ) -> pd.DataFrame:
        """Events with their provenance, reversed ones included. The filters are `cohort`, `kind`,
        `batch`, `start`, `end`, `type`, `search` and `sequences`."""
        with self._at(position) as book:
            return Log(book).table(Filter(**filters), limit, offset, newest_first)

    def count(self, position: int, **filters: Any) -> int:
        """How many events `log` finds with the same filters."""
        with self._at(position) as book:
            return Log(book).count(Filter(**filters))

    def event(self, sequence: int, position: int | None = None) -> LogEntry:
        with self._at(position) as book:
            return Log(book).entry(sequence)

    def batches(self, position: int) -> pd.DataFrame:
        with self._at(position) as book:
            return Log(book).batches()

    def sources(self, position: int) -> pd.DataFrame:
        """Each file or sheet: source, batch, name, sha256 and reading (a dict of its options)."""
        with self._at(position) as book:
            return provenance.sources(book)

    def documents(self, batch: int) -> list[Document]:
        """What read a batch: its own documents, and then those of its sources, each once."""
        with self._at(None) as book:
            return provenance.documents(book, batch)

    def verify(
        self, *, head: str | None = None, progress: Progress | None = None
    ) -> verification.Verification:
        """Check every stored value and the triggers. `head` is a hash that was kept elsewhere:
        some event must have it."""
        if not self._database.exists():
            raise LedgerError(f"There is no book at {self.name}.")
        self._common.forget()
        self._closes.forget()
        reading = self._database.reading
        with runs_checked_aside(reading) as runs, reading() as session:
            found = verification.verify(session, head, _counting(progress), runs)
        return replace(found, warnings=(*self._database.warnings, *found.warnings))

    def export(self, folder: str | Path, position: int | None = None) -> None:
        """Write the log as an audit pack. See `add_to_manifest` for files put beside it."""
        position = self.position(position)
        if faults := [fault for fault in self.verify().faults if fault.sequence is not None]:
            raise LedgerError(f"{self.name} does not verify: {faults[0]}. Nothing was exported.")
        with self._database.reading() as session:
            pack.write_pack(session, position, Path(folder))

    @classmethod
    def restore(cls, folder: str | Path, db: str | Path) -> Self:
        """Rebuild a pack's book, with the same hashes, where there is none; and open it."""
        manifest = pack.checked_manifest(Path(folder))
        with cls.open(db, create=True) as store, store._database.writing() as session:
            pack.load_pack(session, Path(folder), manifest)
        return cls.open(db)


class Pending:
    """A batch that is written and not yet decided. `store` shows the book with it."""

    def __init__(self, batch: OpenBatch) -> None:
        self._batch = batch
        self.store = Store(batch)

    @property
    def receipt(self) -> Receipt:
        return self._batch.receipt

    def keep(self) -> Receipt:
        """Store the batch, and let other writers in."""
        return self._batch.keep()


def overlay(
    store: Store,
    position: int,
    sources: Sequence[Source],
    *,
    overlap: Overlap = "refuse",
    round_cash: bool = False,
) -> Facts:
    """What `sources` would add to the book at `position`, checked as in an append but not stored.

    The events are numbered on from `position`. Closed periods are no bar to a what-if.
    """
    with closing(Spool()) as spool, store._at(position) as book:
        return Proposal(book, sources, Choices(True, overlap, round_cash), spool).facts()


def _counting(progress: Progress | None) -> Progress:
    """Turns reports of further events into reports of the total so far."""
    total = 0

    def add(count: int) -> None:
        nonlocal total
        total += count
        if progress:
            progress(total)

    return add
