"""Replays a book under any basis. `Book`, its error and its warning are the public interface."""

from typing import TYPE_CHECKING

from ledger.errors import LedgerError, LedgerWarning

if TYPE_CHECKING:
    from replay.book import Book

__all__ = ["Book", "LedgerError", "LedgerWarning"]


def __getattr__(name: str) -> object:
    """Loads `Book` on first use, so that `aledger --help` need not wait for pandas."""
    if name != "Book":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from replay.book import Book

    return Book
