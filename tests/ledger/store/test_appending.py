"""Receipts, and appending the same thing twice."""

from collections import Counter
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger.errors import InputError, LedgerError
from ledger.store import Store, fingerprints, offered_actuals, repeats, spool
from tests.ledger.store.books import (
    add,
    cash,
    cash_total,
    cohort,
    curve,
    every_kind,
    layer,
    refusal,
    source,
)


def test_a_dry_run_gives_the_totals_that_the_append_then_gives(store, db):
    given = source(cohort(), curve(), layer(), cash("0.10"), cash("0.20"))
    given.understood, given.warnings = ["UTF-8"], ["column memo was left out"]
    rehearsal = store.append([given], dry_run=True)
    with pytest.raises(LedgerError, match="There is no book"):
        Store.open(db)
    seen = []
    receipt = store.append([given], progress=seen.append)
    assert (rehearsal.batch, rehearsal.head_hash) == (None, "0" * 64)
    assert (receipt.batch, receipt.first_sequence, receipt.last_sequence) == (1, 1, 5)
    assert (receipt.head_hash, seen[-1]) == (store.hash_at(5), 5)
    for each in (rehearsal, receipt):
        assert each.added == {"cohort_opened": 1, "rate_reset": 1, "layer": 1, "actual": 2}
        assert each.totals.values.tolist() == [
            ["in.csv", "A", "actual", "premium", "USD", 2, Decimal("0.30")],
            ["in.csv", "A", "layer", "claim", "USD", 2, 300.0],
        ]
        assert each.sources[0].understood == ("UTF-8",)
        assert each.sources[0].warnings == ("column memo was left out",)


def test_a_copy_in_another_order_adds_nothing(store):
    first = store.append([source(*every_kind()), source(*every_kind(), name="same.csv")])
    assert first.last_sequence == 20
    assert first.duplicates == first.added
    again = store.append([source(*reversed(every_kind()), name="copy.xlsx")])
    assert (again.batch, again.added, again.duplicates) == (None, {}, first.added)
    assert again.head_hash == first.head_hash


def test_numbers_cut_to_a_spreadsheets_fifteen_digits_are_the_same(sqlite_book):
    add(sqlite_book, layer(date="2022-01-01", claims=[100.00000000000099]))
    assert add(sqlite_book, layer(date="2022-01-01", claims=[100])).duplicates == {"layer": 1}
    assert refusal(sqlite_book, layer(date="2022-01-01", claims=[100.000000001]))


def test_a_reference_means_one_payment(book):
    receipt = add(book, cash(reference="P1"), cash(reference="P1"), cash(reference="P2"))
    assert (receipt.added, receipt.duplicates) == ({"actual": 2}, {"actual": 1})
    assert "repeat an earlier row" in receipt.sources[0].warnings[0]
    assert add(book, cash(reference="P2"), cash(reference="P3")).added == {"actual": 1}
    assert refusal(
        book, cash("11", reference="P1"), cash(reference="P4"), cash(type="claim", reference="P4")
    ) == [
        "in.csv, row 2, column amount: reference P1 is already in the book (event 4) with "
        "amount 10.00, not 11.00; to correct it, reverse that event first",
        "in.csv, row 4, column type: reference P4 is also at in.csv, row 3, with "
        "type premium, not claim",
    ]
    book.reverse(sequence=4, reason="mistyped")
    add(book, cash("11", reference="P1"))
    assert cash_total(book) == 3100


@pytest.mark.parametrize(("overlap", "total"), [("skip", 3500), ("keep", 5500)])
def test_a_partial_repeat_of_unreferenced_rows_needs_a_choice(book, overlap, total):
    assert add(book, cash(), cash()).added == {"actual": 2}
    later = cash("5"), cash(), cash(), cash()
    (fault,) = refusal(book, *later)
    assert fault.startswith("in.csv, row 3: ")
    assert "(2 in all)" in fault
    add(book, *later, overlap=overlap)
    assert add(book, *later, overlap=overlap).batch is None  # a retry is safe
    assert cash_total(book) == total


def test_equal_fingerprints_do_not_make_equal_payments(book, monkeypatch):
    monkeypatch.setattr(fingerprints, "of", lambda rows: np.zeros(len(rows), np.uint32))
    add(book, cash("1", reference="a"), cash("2", reference="b"), cash("4"))
    assert add(book, cash("1", reference="a"), cash("8", reference="c"), cash("16")).added == {
        "actual": 2
    }
    assert cash_total(book) == 3100


def test_a_batch_of_many_chunks_lands_whole_and_is_known_again(book, monkeypatch):
    monkeypatch.setattr(offered_actuals, "CHUNK_ROWS", 700)
    monkeypatch.setattr(repeats, "_ROWS_A_PILE", 500)
    monkeypatch.setattr(spool, "_MEMORY_BYTES", 1000)
    rows = [cash(n % 50, "AB"[n % 2], reference=f"r{n}" if n % 3 else "") for n in range(3000)]
    assert add(book, cohort("B"), *rows).added["actual"] == 3000
    assert add(book, *reversed(rows)).duplicates == {"actual": 3000}
    assert cash_total(book, cohorts=["A", "B"]) == 60 * (49 * 50 // 2) * 100
    assert book.verify().ok


PAYMENTS = st.lists(st.tuples(st.sampled_from("AB"), st.integers(1, 3)), min_size=1, max_size=6)


@settings(max_examples=10)
@given(steps=st.lists(st.tuples(PAYMENTS, st.integers(0, 20)), min_size=1, max_size=4))
def test_cash_in_force_is_the_union_of_the_files_less_what_was_reversed(tmp_path_factory, steps):
    with Store.open(tmp_path_factory.mktemp("book") / "book.db", create=True) as store:
        add(store, cohort("A"), cohort("B"))
        expected, history = Counter(), {}
        for payments, pick in steps:
            add(store, *(cash(amount, name) for name, amount in payments), overlap="skip")
            expected |= Counter(payments)
            log = store.log(store.position(), kind="actual")
            assert log["reversed_by"].isna().sum() == expected.total()
            undo = log[log["reversed_by"].isna()].iloc[pick % expected.total()]
            store.reverse(sequence=undo["sequence"], reason="at random")
            expected[undo["cohort"], int(undo["amount"])] -= 1
            history[store.position()] = sum(n * 100 for c, n in expected.elements() if c == "A")
        assert {position: cash_total(store, position) for position in history} == history


def test_text_about_a_batch_cannot_break_the_log(book):
    for options in ({"note": "a\0b"}, {"who": "a\tb"}, {"note": "x" * 501}):
        with pytest.raises(LedgerError, match="must be one line"):
            add(book, cash(), **options)
    with pytest.raises(InputError, match="column reference: holds a control character"):
        add(book, cash(reference="a\0b"))
    book.append([source(cash(), name="a\nb.csv")])
    assert book.event(4).source == "a\\nb.csv"
