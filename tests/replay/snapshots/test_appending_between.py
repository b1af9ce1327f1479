"""A working book gets each period's events after the last replay, and the next takes it up."""

import datetime as dt
from dataclasses import replace

import pytest

from ledger.store import Store
from projections.valuation import resuming
from replay import Book
from replay.disclosures.outlook import outlook
from replay.engine.running import run
from replay.request import Request
from tests.length import IS_LONG, seeds
from tests.projections import test_properties, test_savings_properties
from tests.projections.random_books import RandomBook
from tests.projections.test_savings_properties import SavingsBook
from tests.replay.replays import assert_identical
from tests.replay.snapshots.busy_books import VIEW, Busy

DATES = ("2021-12-31", "2022-03-31", "2022-06-30", "2022-08-17", "2022-12-31")
VARIANTS = [
    *test_properties.VARIANTS,
    f"ifrs17 view={VIEW} coverage_units=discounted model_corrections=model",
    "ifrs17 risk_adjustment=cost-of-capital from.2022-02-01.cost_of_capital=0.08",
]
CASES = [
    *((RandomBook, variant) for variant in VARIANTS),
    *((SavingsBook, variant) for variant in test_savings_properties.VARIANTS),
]


def two_cohorts(seed):
    return RandomBook(seed, ("general", "reinsurance"))


@pytest.mark.filterwarnings("ignore::ledger.errors.LedgerWarning")
@pytest.mark.parametrize(
    ("seed", "make", "variant"),
    seeds(
        (0, two_cohorts, "ifrs17"),
        in_the_long_run=[(seed, *case) for seed, case in enumerate(CASES, 1)],
    ),
)
def test_each_replay_is_the_cold_one(tmp_path, monkeypatch, seed, make, variant):
    """The first is in detail, as a close is, so that plain replays and an outlook follow it."""
    restored, restore = [], resuming.restore
    monkeypatch.setattr(resuming, "restore", lambda k: restored.extend(k.standing) or restore(k))
    dates = [dt.date.fromisoformat(date) for date in (DATES if IS_LONG else DATES[:3])]
    path = tmp_path / "book.db"
    with Book(path, create=True) as book, Store.open(path, create=True) as store:
        for date, tables in zip(dates, Busy(make(seed), seed).deliveries(dates), strict=True):
            if tables:
                book.append(*tables, outflows="positive")
            request = Request.of(date, project=seed % 4 == 3, **test_properties.choices(variant))
            replays = [(run, replace(request, detail=date == dates[0]))]
            replays += [(outlook, request)] if IS_LONG and date == dates[0] else []
            for replay, asked in replays:
                cold = replay(store, replace(asked, cache=False))
                assert_identical(replay(store, asked).projection, cold.projection)
    assert any(restored) or make is not two_cohorts
