import pytest

from ledger.store import Store
from tests.ledger.store.books import add, cohort, curve, layer


@pytest.fixture
def store(db):
    """No book yet, on each database."""
    with Store.open(db, create=True) as opened:
        yield opened


@pytest.fixture
def book(store):
    """Events 1 to 3: cohort A from 2021, its curve and its layer."""
    add(store, cohort(), curve(), layer())
    return store


@pytest.fixture
def sqlite_book(tmp_path):
    """The same, for checks that are made before any database is involved."""
    with Store.open(tmp_path / "book.db", create=True) as opened:
        add(opened, cohort(), curve(), layer())
        yield opened
