"""Closes share a replay only where it gives what their own would, so it hides nothing."""

import datetime as dt
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from ledger.store import Store
from projections.accounting.history import History
from replay import Book
from replay.as_reported.reach import Changes
from replay.as_reported.shared_replay import Replay, SharedReplays
from replay.audit import verifying
from replay.bases import load_basis
from replay.engine import states
from replay.engine.running import run
from replay.request import Request
from replay.sealed.lineage import Sealed
from replay.sealed.seal import Seal
from tests.books import written
from tests.length import seeds
from tests.projections.random_books import RandomBook
from tests.replay.audit.audit_books import (
    CASH,
    COHORT,
    ESTIMATES,
    OTHER,
    RATES,
    Y1,
    Y2,
    Y3,
    Ledger,
    ask,
)
from tests.replay.snapshots.test_warm_equals_cold import in_batches, reverse_one

LATE_CLAIM = f"{CASH}\n2021-06-30,B,claim,7"


def as_if_closed(store, date, basis):
    """All that sharing reads of a close, without the time that it takes to make one."""
    head = store.position()
    close = PeriodClosed.model_construct(date=dt.date.fromisoformat(date), head_sequence=head)
    seal = Seal.model_construct(name=basis.name, basis=basis.document())
    return Sealed(head + 1, close, 0, seal, "", None, None, ())


def own_replay(store, sealed):
    head = sealed.close.head_sequence
    return Replay(run(store, Request(sealed.date, sealed.basis, known_at=head, cache=False)))


def carried_through(store, closes):
    """Checks each replay that is carried back against the close's own, and counts them."""
    request = Request(closes[0].date, closes[0].basis, cache=False)
    sharing = SharedReplays(store, request, None, Changes(store))
    replay, count = own_replay(store, closes[-1]), 0
    for sealed, later in zip(closes[-2::-1], closes[:0:-1], strict=True):
        shared, own = sharing.carried_back(replay, later, sealed), own_replay(store, sealed)
        if shared:
            assert not shared.history.through(sealed.date) - own.history
            assert shared.balances[sealed.date] == own.balances[sealed.date]
            count += 1
        replay = shared or own
    return count


def random_closes(path, seed, basis, dates):
    """Most events arrive in time for the close of their period, some early and a few late."""
    rng = np.random.default_rng(seed)
    first, *later = in_batches(RandomBook(seed).tables, rng, 3)
    waiting, closes = [table for batch in later for table in batch], []
    with Book(path, create=True) as book, Store.open(path, create=True) as store:
        book.append(*first)
        for date in dates:
            day = dt.date.fromisoformat(date)
            due = [(k["date"] <= day) & ("cohort" not in k or rng.random() < 0.8) for k in waiting]
            if tables := [k[now] for k, now in zip(waiting, due, strict=True) if now.any()]:
                try:
                    book.append(*tables)
                    waiting = [k[~now] for k, now in zip(waiting, due, strict=True)]
                except LedgerError:  # it rests on an event that is still to come
                    pass
            if rng.random() < 0.3:
                reverse_one(path, rng)
            closes.append(as_if_closed(store, date, basis))
    return closes


@pytest.mark.filterwarnings("ignore::ledger.errors.LedgerWarning")
@pytest.mark.parametrize(
    ("seed", "basis"), seeds((1, "ifrs17"), in_the_long_run=[(7, "ldti"), (12, "ifrs17")])
)
def test_a_shared_replay_is_each_closes_own(tmp_path, seed, basis):
    basis = load_basis(basis, {"calendar": "half-year", "tax_rate": 0.2})
    dates = ["2021-06-30", Y1, "2022-06-30", Y2, Y3]
    closes = random_closes(tmp_path / "b.db", seed, basis, dates)
    with Store.open(tmp_path / "b.db") as store:
        assert carried_through(store, closes)


def test_a_first_layer_reaches_back_to_the_claims_before_it(ledger):
    cohort = "date,cohort,currency,curve\n2021-01-01,A,USD,main"
    rates = "date,curve,tenor,rate\n2020-12-31,main,,0.05\n2021-12-31,main,,0.10"
    claims = "date,cohort,event,incurred,start,end,claim\n"
    claims += "2021-06-30,A,incurred,2021-06-30,2023-01-01,2023-12-31,500"
    ledger.add(cohort, rates, claims, f"{ESTIMATES}\n2022-01-01,A,layer,2022-01-01,{Y2},9,2,1,1")
    basis = ask(Y1).basis
    closes = [as_if_closed(ledger.store, date, basis) for date in (Y1, Y2)]
    assert ("layer", "A") in Changes(ledger.store).between(*closes)
    assert carried_through(ledger.store, closes) == 1


def test_only_the_last_close_and_what_came_late_are_replayed(term, monkeypatch):
    term.add(*OTHER)
    term.close(Y1)
    term.add(LATE_CLAIM, late=True)
    term.close(Y2)
    term.close(Y3)
    asked = []

    def counted(store, request):
        asked.append((str(request.as_of), request.cohorts))
        return run(store, request)

    for module in (states, verifying):
        monkeypatch.setattr(module, "run", counted)
    assert verifying.verify(term.store).ok
    assert asked == [(Y3, ()), (Y1, ("B",))]


def test_a_close_that_has_figures_from_a_later_event_is_a_fault(term, monkeypatch):
    """The last close's replay, cut at the first, is exactly what the first one stored."""
    term.add(*OTHER)
    overlay = tuple(written(term.folder, LATE_CLAIM))
    with monkeypatch.context() as patch:
        patch.setattr(states, "run", lambda store, k: run(store, replace(k, overlay=overlay)))
        term.close(Y1)
    term.add(LATE_CLAIM, late=True)
    assert not term.close(Y2).event.reports[0].get("treatments")
    first, second = verifying.verify(term.store).closes
    assert (first.outcome, second.outcome) == ("fault", "reproduced")
    assert "profit to date differs by 7.00; the journal differs for B" in first.detail


def test_a_change_of_settings_is_never_shared(term):
    taxed = ask(Y2, settings={"tax_rate": 0.1}).basis
    closes = [as_if_closed(term.store, Y1, ask(Y1).basis), as_if_closed(term.store, Y2, taxed)]
    assert carried_through(term.store, closes) == 0


def test_cohorts_differ_by_each_periods_sum_of_a_step():
    def history(*rows):
        table = pd.DataFrame(rows, columns=["date", "cohort", "step", "sequence", "amount_minor"])
        return History.having(movements=table.astype({"date": "datetime64[s]"}))

    one = history((Y1, "A", 1, 0, 5), (Y1, "B", 1, 0, 5), (Y1, "C", 1, 0, 5), (Y1, "D", 1, 0, 5))
    other = history((Y1, "A", 1, 8, 2), (Y1, "A", 1, 9, 3), (Y2, "B", 1, 0, 5), (Y1, "C", 2, 0, 5))
    assert one.cohorts_unlike(other) == other.cohorts_unlike(one) == {"B", "C", "D"}
    assert one.cohorts_unlike(History()) == {"A", "B", "C", "D"}
    assert History().cohorts_unlike(History()) == set()


def test_what_was_read_of_a_book_is_not_taken_for_another_at_its_position(tmp_path):
    one, other = Ledger(tmp_path), Ledger(tmp_path)
    one.add(COHORT, RATES)
    other.add(OTHER[0], RATES)
    assert list(states.cohorts_at(one.store, 2)) == ["A"]
    shutil.copy(other.db, one.db)
    assert list(states.cohorts_at(one.store, 2)) == ["B"]
