"""A large book's expected run-off is made in parts, and stored as if it were made whole."""

from ledger.store import Store
from replay.closing.close import close
from replay.disclosures import outlook
from replay.request import Request
from tests.projections.random_books import RandomBook


def test_the_stored_bytes_are_the_same(tmp_path, monkeypatch):
    RandomBook(3, ("general", "short-duration", "reinsurance")).book(tmp_path / "book.db")
    with Store.open(tmp_path / "book.db") as store:
        requests = [Request.of("2021-12-31", settings={"calendar": "year"})]
        whole = close(store, requests, dry_run=True)
        monkeypatch.setattr(outlook, "COHORTS_A_PART", 1)
        in_parts = close(store, requests, dry_run=True)
    assert whole.bases[0].notes.run_off.years
    assert in_parts.event.journals == whole.event.journals
