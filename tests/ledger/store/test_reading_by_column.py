"""Reading whole columns gives what reading each event by itself does."""

import random
from collections import Counter
from decimal import Decimal

import pandas as pd
import pytest

from ledger.events import Actual, Estimate
from ledger.store import columns
from ledger.store.ranges import Ranges
from tests.ledger.store.books import add, cash, change, cohort, day, layer

NAMES = ["A", "Å b", "AA"]


@pytest.mark.parametrize(
    "values",
    [
        [""],
        ["", ""],
        ["a"],
        ["a", "a", "a"],
        ["a", "", ""],
        ["", "a", ""],
        ["a", "aaa"],
        ["é", "e"],
    ],
)
def test_a_column_comes_back_as_it_was_joined(values):
    assert columns.categories("\t".join(values).encode()).to_pylist() == values


def test_ranges_meet_as_sets_do():
    chance = random.Random(3)
    for _ in range(200):
        one, other = (set(chance.sample(range(30), chance.randrange(30))) for _ in range(2))
        met = Ranges.of(list(one)) & Ranges.of(list(other))
        assert met.spans == Ranges.of(list(one & other)).spans


@pytest.fixture
def events(book, monkeypatch):
    """Those in force in an untidy book that takes many pages to read, by sequence number."""
    monkeypatch.setattr("ledger.store.sums.ACTUALS_AT_ONCE", 4)
    monkeypatch.setattr("ledger.store.estimate_index.SEQUENCES_AT_ONCE", 5)
    monkeypatch.setattr("ledger.store.estimate_index.COHORTS_AT_ONCE", 2)
    chance = random.Random(5)
    dates = ["2021-09-30", "2021-03-31", "2021-06-30"]
    particulars = [
        {},
        {"layer": "first"},
        {"type": "claim", "incurred": day("2021-01-31")},
        {"type": "claim", "investment_component": Decimal(0)},
    ]
    add(book, *map(cohort, NAMES[1:]), *(layer(cohort=name) for name in NAMES[1:]))
    for date in dates:
        runs = [change(date=date, cohort=name, cause=k) for name in NAMES for k in ("é", "")]
        paid = [
            cash(
                str(chance.randrange(1, 99)),
                date=chance.choice(dates),
                cohort=chance.choice(NAMES),
                reference=f"{date}-{number}",
                **chance.choice(particulars),
            )
            for number in range(12)
        ]
        last = add(book, *runs, *paid)
    undone = last.first_sequence + 1, last.last_sequence - 3
    for sequence in undone:
        book.reverse(sequence=sequence, reason="mistaken")
    return {n: book.event(n).event for n in range(1, last.last_sequence + 1) if n not in undone}


def test_the_sums_the_index_and_the_estimates_are_those_of_the_events(book, events):
    position = book.position()
    for after in (None, day("2021-03-31")):
        expected = Counter()
        for paid in (each for each in events.values() if isinstance(each, Actual)):
            if not after or paid.date > after:
                key = paid.cohort, paid.date, paid.type, str(paid.incurred or ""), paid.layer
                expected[key] += paid.amount_minor
        sums = book.cohort_facts(position, NAMES, actuals_after=after).actuals
        found = [
            ((k.cohort, k.date.date(), k.type, text(k.incurred), k.layer), k.amount_minor)
            for k in sums.itertuples()
        ]
        assert found == sorted(expected.items())

    estimates = {n: each for n, each in events.items() if isinstance(each, Estimate)}
    for names in (None, NAMES, ["AA", "AA"], []):
        index = book.estimate_index(position, names)
        assert [(k.sequence, k.cohort, k.date.date(), k.cause) for k in index.itertuples()] == [
            (n, each.cohort, each.date, each.cause)
            for n, each in estimates.items()
            if names is None or each.cohort in names
        ]

    first, *others = estimates
    read = book.cohort_facts(position, NAMES, without={first}).events
    assert [(k.sequence, k.event.table()) for k in read] == [
        (n, estimates[n].table()) for n in others
    ]


def text(date):
    return "" if pd.isna(date) else str(date.date())
