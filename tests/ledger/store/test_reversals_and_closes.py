import pytest

from ledger.errors import LedgerError
from tests.ledger.store.books import (
    add,
    bond,
    cash,
    cash_total,
    change,
    close,
    cohort,
    curve,
    day,
    layer,
    refusal,
    sale,
)


def test_a_reversal_undoes_from_its_own_position_on(book):
    add(book, change(), cash("1", date="2021-02-01"), cash("2"), cash("4"))
    book.reverse(sequence=6, reason="bounced")
    book.reverse(batch=2, reason="wrong quarter")
    assert [cash_total(book, position) for position in (7, 8, 9)] == [700, 500, 0]
    assert [len(book.cohort_facts(position, ["A"]).events) for position in (8, 9)] == [2, 1]
    rest = book.event(9).event
    assert (rest.ranges, rest.date) == (((4, 5), (7, 7)), day("2021-02-01"))
    assert book.log(9, batch=2)["reversed_by"].tolist() == [9, 9, 8, 9]
    assert add(book, change(), cash("2")).added == {"assumption": 1, "actual": 1}

    for target, message in [
        ({"sequence": 6}, "Event 6 is already reversed, by event 8"),
        ({"batch": 2}, "Batch 2 is already reversed, by event 8, 9"),
        ({"sequence": 8}, "is a reversal"),
        ({"sequence": 12}, "There is no event 12"),
        ({"batch": 6}, "There is no batch 6"),
        ({"sequence": 1, "batch": 1}, "either one event or one batch"),
        ({"sequence": 11, "reason": " "}, "needs a reason"),
    ]:
        with pytest.raises(LedgerError, match=message):
            book.reverse(**{"reason": "again"} | target)
    assert book.position() == 11


def test_a_reversal_strands_nothing(book):
    add(book, cohort("B", currency="EUR"), change(), bond(), sale(), cash(cohort="B"))
    for sequence, dependant in [
        (1, "event 3, an unnamed layer of cohort A"),
        (1, "event 6, asset B1: its currency, the book's, would become EUR"),
        (2, "event 6, asset B1"),
        (3, "event 5, this assumption change"),
        (4, "the actuals of cohort B"),
        (6, "event 7, a sale of asset B1"),
    ]:
        with pytest.raises(LedgerError, match=dependant):
            book.reverse(sequence=sequence, reason="wrong")
    add(book, curve("2020-06-30"))
    book.reverse(sequence=2, reason="an earlier curve now serves")
    book.reverse(batch=2, reason="dependants go together")
    assert [recorded.sequence for recorded in book.common(11).events] == [1, 9]


def test_a_closed_period_takes_events_only_when_they_are_marked_late(book):
    add(book, cash())
    book.seal(close(book))
    faults = refusal(book, cash("1", date="2021-12-31"), change(), cash("2", date="2022-01-01"))
    assert [fault.split(": ")[0][8:] for fault in faults] == [
        "row 2, column date",
        "row 3, column date",
    ]
    assert all("closed period (through 2021-12-31)" in fault for fault in faults)
    with pytest.raises(LedgerError, match="closed period"):
        book.reverse(sequence=4, reason="wrong")
    assert add(book, layer(), cash()).batch is None  # known events are not late
    add(book, cash("2", date="2022-01-01"), late=True)
    add(book, cash("1"), late=True)
    book.reverse(sequence=4, reason="wrong", late=True)
    assert book.batches(8)["late"].tolist() == [False, False, False, False, True, True]


def test_a_close_seals_the_head_it_was_prepared_from(book):
    stale = close(book)
    add(book, cash())
    with pytest.raises(LedgerError, match="has changed since"):
        book.seal(stale)
    book.seal(close(book))
    with pytest.raises(LedgerError, match="already closed through 2021-12-31"):
        book.seal(close(book))
    assert (book.closes(4), book.closes(5)[0].sequence) == ([], 5)


def test_only_the_latest_close_can_be_reopened(book):
    book.seal(close(book))
    book.seal(close(book, "2202-12-31"))
    with pytest.raises(LedgerError, match="the later close"):
        book.reverse(sequence=4, reason="reopen", late=True)
    book.reverse(sequence=5, reason="mistyped year", late=True)
    assert [recorded.sequence for recorded in book.closes(6)] == [4]
    assert add(book, cash(date="2022-01-01")).batch == 5
