"""The results that a request asks for: restated, or with closed periods as they were sealed."""

from ledger.errors import LedgerError
from ledger.store import Store
from projections.results import Results
from replay.request import Request
from replay.running import run


def replayed(store: Store, request: Request) -> Results:
    """Every report gets its results here."""
    if request.as_reported:
        raise LedgerError("The book has no closed period to report as sealed.")
    return run(store, request)


def positions_behind(store: Store, request: Request, date: object) -> tuple[int, int]:
    """The positions of the log that the period before a date's, and its own, are measured from."""
    position = store.position(request.known_at)
    return position, position
