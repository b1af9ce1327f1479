"""What must not depend on which version, or which book of a process, came first."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pandas as pd

from ledger.readers import read_sources
from ledger.store import Store, schema

COHORT = {"date": "2024-01-01", "cohort": ["A"], "currency": "USD", "curve": "main"}
LAYER = {"date": "2024-01-01", "cohort": "A", "event": "layer", "period": [2024], "premium": 1 / 3}
CASH = {"date": "2024-01-31", "cohort": "A", "type": "premium", "amount": [0.1, 0.1]}


def sources():
    curve = {"date": "2023-12-31", "curve": "main", "tenor": [1], "rate": 0.03}
    return read_sources([pd.DataFrame(each) for each in (COHORT, curve, LAYER, CASH)])


def test_a_frame_is_known_again_although_it_was_stored_under_another_hash(tmp_path):
    with Store.open(tmp_path / "book.db", create=True) as store:
        first = store.append([replace(source, sha256="0" * 64) for source in sources()])
        again = store.append(sources())
    assert not again.added
    assert again.duplicates == first.added


def test_a_later_book_is_laid_out_as_the_one_that_alembic_made(tmp_path, monkeypatch):
    monkeypatch.setattr(schema, "_NEW_SQLITE_BOOK", {})

    def layout(name):
        with Store.open(tmp_path / name, create=True) as store:
            store.append(sources())
        with closing(sqlite3.connect(tmp_path / name)) as book:
            tables = book.execute("SELECT type, name, sql FROM sqlite_master").fetchall()
            return tables, book.execute(f"SELECT * FROM {schema.VERSION_TABLE}").fetchall()

    by_alembic = layout("first.db")
    monkeypatch.delattr(schema, "_run_alembic")
    assert layout("second.db") == by_alembic
