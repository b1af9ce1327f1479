"""The benchmarks' books, floors and verdicts. No test is timed."""

import numpy as np
import pytest

from benchmarks import books, fixtures, floors, work
from benchmarks.books import Shape
from benchmarks.table import Line
from benchmarks.timing import Timing
from ledger.store import Store
from replay import Book

SHAPE = Shape(cohorts=3, quarters=5, rows=24, cash_events=650)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("benchmark") / "book.db"
    books.write_book(path, SHAPE, closes=1)
    return path


def test_cohorts_have_a_layer_a_quarter_for_a_year_and_three_runs_a_quarter(path):
    """Two cohorts are of the first year, and one of the second."""
    with Store.open(path) as store:
        index = store.estimate_index(store.position())
        assert store.count(store.position(), kind="actual") == 650
    assert index.groupby(["kind", "cohort"]).size().tolist() == [15, 3, 15, 4, 1, 4]


def test_the_runs_as_a_table_are_those_in_the_book(path):
    with Book(path) as book:
        assert book.append(books.last_runs(SHAPE).to_pandas()).batch is None


def test_the_floor_discounts_every_vector_and_no_journal(path):
    with Store.open(path) as store:
        facts = store.cohort_facts(store.position(), books.cohort_names(range(3)))
    amounts = sum(vector for found in facts.events for vector in found.event.vectors.values())
    years = np.arange(24) / 12
    expected = amounts @ (np.exp(-0.03 * years) + np.exp(-0.04 * years))
    assert floors.discount_vectors(path, 24) == pytest.approx(expected, rel=1e-12)


def test_the_floor_for_cash_finds_the_sums_that_a_replay_does(path):
    assert floors.sum_cash(path) == work.sum_cash(path)()


def test_a_book_is_kept_until_the_format_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("ALEDGER_CACHE", "")  # so that it is put back
    monkeypatch.setattr(books, "write_book", lambda path, _: path.touch())
    kept = fixtures.Fixtures(tmp_path).book(SHAPE)
    monkeypatch.delattr(books, "write_book")
    assert fixtures.Fixtures(tmp_path).book(SHAPE) == kept
    monkeypatch.setattr(fixtures, "FORMAT", "9999")
    fixtures.Fixtures(tmp_path)
    assert not kept.exists()


@pytest.mark.parametrize(
    ("seconds", "megabytes", "target", "holds"),
    [
        (39, 2100, {"times": 4}, True),
        (41, 100, {"times": 4}, False),
        (39, 1900, {"times": 4, "is_capped": True}, True),
        (39, 2100, {"times": 4, "is_capped": True}, False),
        (1.9, 100, {"faster": 5}, True),
        (2.1, 100, {"faster": 5}, False),
        (0.9, 100, {"seconds": 1}, True),
        (1.1, 100, {"seconds": 1}, False),
    ],
)
def test_a_target_beside_ten_seconds(seconds, megabytes, target, holds):
    line = Line("", Timing(seconds, megabytes), "", Timing(10, 1), **target)
    assert line.holds == holds
    assert ("missed" in line.markdown()) != holds
