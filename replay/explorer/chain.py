"""The state of the hash chain and of the closes. A check reads every event, so it runs aside."""

import datetime as dt
import logging
from dataclasses import dataclass, replace
from threading import Lock, Thread
from typing import Literal

from ledger.errors import LedgerError
from ledger.store import Store
from replay.audit.verifying import CloseCheck, Verified, verify

WAIT_SECONDS = 0.7


@dataclass(frozen=True)
class ChainStatus:
    """`events` is how many have been checked. Any appended since then have not."""

    state: Literal["unchecked", "checking", "sound", "differs", "fault", "failed"] = "unchecked"
    events: int = 0
    head_hash: str = ""
    checked: dt.datetime | None = None
    faults: tuple[str, ...] = ()
    closes: tuple[CloseCheck, ...] = ()


class Chain:
    """Runs one check at a time, and keeps the last."""

    def __init__(self, store: Store) -> None:
        self.status = ChainStatus()
        self._store, self._lock, self._head = store, Lock(), -1

    def check(self, *, again: bool = False) -> ChainStatus:
        """Starts a check if the log has grown since the last, and waits a moment for it."""
        with self._lock:
            head = self._store.position()
            if self.status.state == "checking" or (head == self._head and not again):
                return self.status
            self.status, self._head = ChainStatus("checking"), head
            thread = Thread(target=self._run, daemon=True)
            thread.start()
        thread.join(WAIT_SECONDS)
        return self.status

    def _run(self) -> None:
        try:
            status = _status(verify(self._store, progress=self._advance))
        except LedgerError as error:
            status = ChainStatus("failed", faults=(str(error),))
        except Exception:
            logging.getLogger(__name__).exception("The check of the chain failed.")
            status = ChainStatus("failed", faults=("The server's console gives the cause.",))
        self.status = replace(status, checked=dt.datetime.now(dt.UTC))

    def _advance(self, done: int) -> None:
        self.status = ChainStatus("checking", done)


def _status(found: Verified) -> ChainStatus:
    faults = [*map(str, found.chain.faults)]
    faults += [f"The close at {c.date}: {c.detail}" for c in found.closes if c.outcome == "fault"]
    return ChainStatus(
        "fault" if found.has_fault else "sound" if found.ok else "differs",
        found.chain.events,
        found.chain.head_hash,
        faults=tuple(faults),
        closes=found.closes,
    )
