"""A replay from snapshots is the cold one, whatever has happened to the book between."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from ledger.errors import LedgerError
from ledger.store import Store
from replay import Book
from replay.engine import chunks
from tests.projections.random_books import START, RandomBook
from tests.replay.replays import assert_identical, projected

BASES = [
    ("ifrs17", {}),
    ("ldti", {"rate_changes": "retrospective", "illiquidity_premium": "credit"}),
    ("fas60", {}),
]


def in_batches(tables, rng, count):
    """The first batch has what the others need. The rest come in no order of date."""
    batches = [[] for _ in range(count)]
    for table in tables:
        if {"currency", "curve"} <= set(table) or {"transition", "asset"} & set(table):
            batches[0].append(table)
            continue
        keys = [key for key in ("date", "cohort", "layer", "cause", "incurred") if key in table]
        event = table.groupby(keys, dropna=False).ngroup().to_numpy()
        batch = rng.integers(-count // 2, count, len(table)).clip(0)[event]
        batch[(table["date"] < START).to_numpy()] = 0
        if "event" in table:
            batch[((table["event"] == "layer") & (table.get("layer") == "L0")).to_numpy()] = 0
        for number in np.unique(batch):
            batches[number].append(table[batch == number])
    return batches


def reverse_one(path, rng):
    with Store.open(path) as store:
        log = store.log(store.position())
        log = log[log["kind"] == rng.choice(["actual", "assumption", "rate_reset", "layer"])]
        for sequence in rng.permutation(log["sequence"].tolist()).tolist():
            try:
                return store.reverse(sequence=sequence, reason="a slip")
            except LedgerError:  # something in the book rests on it
                continue


@pytest.mark.parametrize("seed", range(len(BASES)))  # widen this after changing the valuation
@pytest.mark.one_in(3)
def test_after_any_appends_and_reversals(seed, tmp_path, monkeypatch, valued):
    rng, path = np.random.default_rng(seed), tmp_path / "book.db"
    basis, settings = BASES[seed % len(BASES)]
    monkeypatch.setattr(chunks, "BYTES_A_CHUNK", 400_000)
    book, as_of, positions, kept = Book(path, create=True), dt.date(2022, 3, 31), [], 0
    first, *later = in_batches(RandomBook(seed).tables, rng, 3)
    for step in (first, later[0], "reverse", "wait", later[1]):
        if step == "reverse":
            reverse_one(path, rng)
        elif step != "wait":
            positions.append(book.append(*step).last_sequence)
        as_of = (as_of + pd.offsets.MonthEnd(int(rng.integers(-2, 7)))).date()
        choices = {
            "as_of": as_of - dt.timedelta(days=int(rng.choice([0, 0, 11]))),
            "basis": basis,
            "settings": settings,
            "project": rng.random() < 0.3,
            "known_at": rng.choice(positions) if rng.random() < 0.2 else None,
        }
        valued.clear()
        warm = projected(path, **choices)
        kept += len(valued) < 6 or any(first for first, _ in valued.values())
        assert_identical(warm, projected(path, cache=False, **choices))
    assert kept
