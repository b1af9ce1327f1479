import pytest

from ledger.store import codec
from replay.sealed import seal
from tests.replay.closing.closing_books import Q1, YEAR_END, level_book


@pytest.fixture
def book(tmp_path):
    with level_book(tmp_path) as opened:
        yield opened


@pytest.fixture
def closed(book):
    """Closed at the end of 2021 and of the quarter after, with 500 of the CSM released."""
    book.close_period(YEAR_END)
    book.close_period(Q1)
    return book


@pytest.fixture
def upgrade(monkeypatch):
    """Call it to become another version, which multiplies expected claims and premiums."""
    decode = codec._estimate

    def become(factor):
        def scaled(*stored):
            estimate = decode(*stored)
            vectors = vars(estimate).get("vectors", {})
            vectors |= {k: vectors[k] * factor for k in ("premium", "claim") if k in vectors}
            return estimate

        monkeypatch.setattr(codec, "_estimate", scaled)
        monkeypatch.setattr(seal, "calculations", lambda: f"times {factor}")
        monkeypatch.setattr("replay.closing.close.calculations", lambda: f"times {factor}")

    return become
