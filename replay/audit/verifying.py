"""Checks the stored log, and then every close by replaying it."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from ledger.facts import Recorded
from ledger.store import Store, Verification
from replay.audit.seal import Seal
from replay.request import Request
from replay.running import run

Outcome = Literal["reproduced", "other calculations", "fault"]


@dataclass(frozen=True)
class CloseCheck:
    """One basis of one close. With `other calculations` it differs, and so does the product."""

    sequence: int
    date: dt.date
    basis: str
    outcome: Outcome
    detail: str = ""


@dataclass(frozen=True)
class Verified:
    """Closes are replayed only from events that verify."""

    chain: Verification
    closes: tuple[CloseCheck, ...]

    @property
    def has_fault(self) -> bool:
        """Whether the book is damaged or has been altered."""
        return not self.chain.ok or any(check.outcome == "fault" for check in self.closes)

    @property
    def ok(self) -> bool:
        """Whether the book is sound and every close is reproduced."""
        return self.chain.ok and all(check.outcome == "reproduced" for check in self.closes)

    def __bool__(self) -> bool:
        return self.ok


def verify(
    store: Store, *, head: str | None = None, progress: Callable[[int], None] | None = None
) -> Verified:
    """`head` is a hash that was kept elsewhere. No snapshot is read or written."""
    chain = store.verify(head=head, progress=progress)
    if any(fault.sequence is not None for fault in chain.faults):
        return Verified(chain, ())
    closes = store.closes(chain.events)
    return Verified(chain, tuple(check for close in closes for check in _checks(store, close)))


def _checks(store: Store, found: Recorded[PeriodClosed]) -> Iterator[CloseCheck]:
    close, head = found.event, found.sequence - 1
    try:
        if (close.head_sequence, close.head_hash) != (head, store.hash_at(head)):
            raise LedgerError("It sealed other events than those now before it.")
        seals = Seal.all_of(close)
    except LedgerError as error:
        yield CloseCheck(found.sequence, close.date, "", "fault", str(error))
        return
    for seal in seals:
        yield CloseCheck(found.sequence, close.date, seal.name, *_replayed(store, close, seal))


def _replayed(store: Store, close: PeriodClosed, seal: Seal) -> tuple[Outcome, str]:
    try:
        basis = seal.sealed_basis()
        request = Request(close.date, basis, known_at=close.head_sequence, cache=False)
        differences = seal.differences(run(store, request))
    except LedgerError as error:
        differences = [f"it cannot be replayed: {str(error).rstrip('.')}"]
    if not differences:
        return "reproduced", ""
    if change := seal.other_calculations(close):
        return (
            "other calculations",
            f"The events are intact, but {change}: {'; '.join(differences)}.",
        )
    return "fault", f"The same calculations give other figures: {'; '.join(differences)}."
