"""The benchmarks' book and verdicts. No test is timed."""

import pandas as pd
import pytest

from benchmarks import books
from benchmarks.books import Size
from benchmarks.rows import Line
from benchmarks.timing import Timing
from replay import Book

SIZE = Size(cohorts=3, cash_events=120, quarters=2, rows=24)


def test_the_cash_file_and_the_book_come_from_one_seed(tmp_path):
    books.write_book(tmp_path / "book.db", SIZE)
    books.write_cash_file(tmp_path / "cash.csv", SIZE)
    cash = pd.read_csv(tmp_path / "cash.csv")
    net = cash["amount"].where(cash["type"] == "premium", -cash["amount"]).sum()
    with Book(tmp_path / "book.db") as book:
        assert book.append(tmp_path / "cash.csv").batch is None
        figures = book.replay(SIZE.as_of, start=SIZE.as_of).set_index("figure")["value"]
    assert len(cash) == 120
    assert figures["cash"] == pytest.approx(net, abs=0.005)


@pytest.mark.parametrize(
    ("seconds", "megabytes", "target", "holds"),
    [
        (39, 100, {"slower": 4}, True),
        (41, 100, {"slower": 4}, False),
        (39, 2100, {"slower": 4}, False),
        (1.9, 100, {"faster": 5}, True),
        (2.1, 100, {"faster": 5}, False),
    ],
)
def test_a_target_beside_ten_seconds(seconds, megabytes, target, holds):
    assert Line("", Timing(seconds, megabytes), "", Timing(10, 1), **target).holds == holds
