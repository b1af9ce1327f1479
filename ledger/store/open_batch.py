"""A batch from its checks to its commit. Every append is one, and a preview holds one open.

While a batch is pending, other readers see the book without it and do not wait, which is why SQLite
holds it in memory. Other writers wait. Replays of it run in one process, and their snapshots carry
its hash. Its time is taken when it is kept, but its numbers and hashes do not change, so a close
that was prepared on it can be sealed. One that is dropped leaves nothing: no event, no upgrade, and
no book if there was none.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, replace

from ledger.documents import Document
from ledger.errors import LedgerError
from ledger.store import batch_times
from ledger.store.database import Database
from ledger.store.proposal import Choices, Proposal
from ledger.store.receipt import Receipt
from ledger.store.selection import at_head
from ledger.store.session import Session
from ledger.store.spool import Spool
from ledger.store.writer import Author, write_proposal
from ledger.submission import Source


@dataclass(frozen=True)
class Offer:
    """All that is given for one batch."""

    sources: Sequence[Source]
    author: Author
    choices: Choices
    documents: Sequence[Document] = ()


def writer_warnings(database: "Database | OpenBatch", session: Session) -> tuple[str, ...]:
    """What a writer should know, found before its own batch is the last."""
    return (*database.warnings, *batch_times.writer_warnings(session))


class _Dropped(Exception):
    """Thrown into a transaction to roll it back."""


class OpenBatch:
    """Stands in for its database, and reads through the connection that has written the batch."""

    receipt: Receipt
    """As a dry run's until the batch is kept. It has the batch's numbers once that is written."""

    def __init__(self, database: Database, offer: Offer) -> None:
        self._database = database
        self._offer = offer
        self._spools = ExitStack()
        self._transaction = ExitStack()
        self._proposal: Proposal | None = None
        self._session: Session | None = None
        self._is_dropped = False
        self._is_stamped = False
        self.location = database.location

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._database.warnings

    @property
    def is_open(self) -> bool:
        """Whether it holds the writer lock."""
        return self._session is not None

    def check(self) -> bool:
        """Judge the offer without the lock, and say whether it has anything to store."""
        with self._database.reading() as session:
            return bool(self._proposed(session).count)

    def write(self, *, is_held: bool = False) -> None:
        """Take the lock and write. `is_held` says that it will be read before it is decided."""
        with ExitStack() as transaction:
            session = transaction.enter_context(self._database.writing(is_held=is_held))
            proposal, offer = self._proposed(session), self._offer
            if not proposal.count:
                return
            self.receipt = write_proposal(
                session, proposal, self.receipt, offer.author, offer.documents
            )
            if is_held:  # the log and `verify` want a time for every batch
                session.run("SAVEPOINT untimed")
                batch_times.stamp(session, session.new_batches)
            self._is_stamped = is_held
            self._session = session
            self._transaction = transaction.pop_all()
        self._spools.close()

    def _proposed(self, session: Session) -> Proposal:
        """The checks are made again only if the book has moved since."""
        book, offer = at_head(session), self._offer
        if self._proposal is None or self._proposal.position != book.position:
            spool = self._spools.enter_context(closing(Spool()))
            self._proposal = Proposal(book, offer.sources, offer.choices, spool)
        receipt = self._proposal.receipt()
        warnings = (*receipt.warnings, *writer_warnings(self._database, session))
        self.receipt = replace(receipt, warnings=warnings)
        return self._proposal

    def keep(self) -> Receipt:
        """Commit. The batch takes its time only now, when others can first see it."""
        self._require_not_dropped()
        if session := self._session:
            with session.lock:
                self._is_dropped = True  # unless the commit succeeds
                self._session = None
                with self._transaction:
                    if self._is_stamped:
                        session.run("ROLLBACK TO untimed")
                self._is_dropped = False
        self.receipt = replace(self.receipt, dry_run=False)
        return self.receipt

    def end(self) -> None:
        """Roll back, unless it was kept."""
        self._spools.close()
        if session := self._session:
            with session.lock, suppress(_Dropped), self._transaction:
                self._is_dropped = True
                self._session = None
                raise _Dropped

    def _require_not_dropped(self) -> None:
        if self._is_dropped:
            raise LedgerError(
                f"The pending batch was not kept, and is not in {self.location.name}."
            )

    def exists(self) -> bool:
        return self.is_open or self._database.exists()

    @contextmanager
    def reading(self) -> Iterator[Session]:
        if session := self._session:
            with self._database.plain_errors():
                yield session
            return
        self._require_not_dropped()
        with self._database.reading() as session:
            yield session

    @contextmanager
    def writing(self) -> Iterator[Session]:
        with self.settled().writing() as session:
            yield session

    def settled(self) -> Database:
        """The database itself, for a write, which cannot go on top of an undecided batch."""
        self._require_not_dropped()
        if self.is_open:
            raise LedgerError("Nothing more can be stored until the pending batch is kept.")
        return self._database

    def close(self) -> None:
        """The connections belong to the store that the batch came from."""
