"""What was last read from a book, since one report asks for the same things many times."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

from ledger.errors import LedgerError
from ledger.store import chain
from ledger.store.selection import Selection

T = TypeVar("T")

_MOST_KEPT = 3


class Recent(Generic[T]):
    """Keyed by a position and its hash. The hash covers every event up to there, so nothing is
    taken from a batch that was rolled back, or from a book that another has replaced."""

    def __init__(self) -> None:
        self._kept: dict[tuple[int, bytes], T] = {}
        self._lock = threading.Lock()

    def at(self, book: Selection, read: Callable[[], T]) -> T:
        """What `read` gives, or gave, for the book at its position."""
        try:
            key = book.position, chain.hash_at(book.session, book.position)
        except (LedgerError, TypeError):  # the hash is damaged, which is for `verify` to say
            return read()
        with self._lock:
            kept = self._kept.pop(key, None)
        value = read() if kept is None else kept
        with self._lock:
            self._kept[key] = value
            if len(self._kept) > _MOST_KEPT:
                del self._kept[next(iter(self._kept))]
        return value

    def forget(self) -> None:
        """Has everything read again from what is stored."""
        with self._lock:
            self._kept.clear()
