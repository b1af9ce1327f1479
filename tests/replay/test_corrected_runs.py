"""A corrected run takes the place of the one that it corrects. There is no interest, and after the
first quarter one row is left, so each step is the difference between two runs."""

import pytest

from ledger.errors import LedgerWarning
from ledger.readers import read_sources
from ledger.store import Store
from replay.closing.close import close
from replay.engine.snapshots import cache as snapshot_cache
from replay.reports import run_report
from replay.request import Request
from tests.books import book_of, flat, written

Q1, Q2 = "2021-03-31", "2021-06-30"
COHORT = "date,cohort,currency,curve\n2021-01-01,A,USD,main"
LAYER = """date,cohort,event,start,end,premium,claim,coverage_units
2021-01-01,A,layer,2021-01-01,2021-03-31,1000,0,1
2021-01-01,A,layer,2021-10-01,2021-12-31,0,500,1"""
PREMIUM = "date,cohort,type,amount\n2021-01-01,A,premium,1000"


def run(folder, cause, event="assumption", **columns):
    head = ",".join(["date,cohort,event,cause,start,end", *columns])
    row = ",".join([f"{Q1},A,{event},{cause},2021-10-01,2021-12-31", *map(str, columns.values())])
    return written(folder, **{f"{cause}-{len(list(folder.iterdir()))}": f"{head}\n{row}"})


def figure(book, name="pv_cash_flows", as_of=Q1, **choices):
    table = book.replay(as_of, **choices)
    return table["value"][table["figure"] == name].iloc[-1]


@pytest.fixture
def book(tmp_path):
    """Mortality (event 5) takes the claims from 500 to 600, and lapses (6) take them to 540."""
    with book_of(tmp_path, COHORT, flat(0), LAYER, PREMIUM) as book:
        book.append(run(tmp_path, "mortality", claim=600))
        book.append(run(tmp_path, "lapse", claim=540))
        yield book


def test_the_later_step_stands(book, tmp_path):
    book.append(run(tmp_path, "mortality", claim=610))
    steps = book.explain("pv_cash_flows", Q1, cohort="A").steps
    behind = {
        step.amount: {event.sequence for each in step.evidence for event in each.events}
        for step in steps
    }
    assert figure(book) == 540
    assert (behind[110] & {5, 6, 7}, behind[-70] & {5, 6, 7}) == ({7}, {6, 7})
    assert "pv_cash_flows" not in set(book.diff(6, Q1)["figure"])
    book.explain_workbook(tmp_path / "csm.xlsx", "csm", Q1, cohort="A")  # it checks itself


def test_snapshots_and_earlier_positions(book, tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot_cache, "WORTH_BYTES", 0)
    assert figure(book) == 540
    book.append(run(tmp_path, "lapse", claim=530))
    book.append(run(tmp_path, "mortality", claim=610))
    assert figure(book) == 530
    assert figure(book, as_of=Q2) == 530  # from the snapshot, without the superseded runs
    assert figure(book, as_of=Q2, known_at=6) == 540


def test_a_column_that_the_correction_lacks_stands(book, tmp_path):
    with pytest.warns(LedgerWarning, match="lacks a column of event 6"):
        book.append(run(tmp_path, "lapse", expense=7))
    assert figure(book) == 547


def test_a_closed_period_stays_as_it_was_reported(book, tmp_path):
    book.close_period(Q1, ["ifrs17"])
    book.append(run(tmp_path, "lapse", claim=530), late=True)
    book.append(run(tmp_path, "mortality", claim=610), late=True)
    assert figure(book, as_reported=True) == 540
    assert figure(book, as_of=Q2, as_reported=True) == 530


def test_a_corrected_first_estimate_of_incurred_claims_precedes_its_revision(book, tmp_path):
    for cause, claim in (("first", 80), ("review", 50), ("first", 90)):
        book.append(run(tmp_path, cause, "incurred", incurred="2021-02-01", claim=claim))
    assert figure(book, "incurred_claims") == 50


def test_a_preview_is_replayed_and_closed_and_its_snapshots_mislead_no_one(
    book, tmp_path, monkeypatch
):
    monkeypatch.setattr(snapshot_cache, "WORTH_BYTES", 0)
    request = Request.of(Q1, workers=2)
    with Store.open(tmp_path / "book.db") as store:
        for claim in (100, 200):
            with store.pending(read_sources(run(tmp_path, "model", claim=claim))) as pending:
                figures = run_report(pending.store, "figures", request, None).table()
                assert figures.set_index("figure")["value"]["pv_cash_flows"] == claim
                if claim == 200:
                    prepared = close(pending.store, [request], dry_run=True)
                    pending.keep()
                    assert store.seal(prepared.event).last_sequence == 8
    assert figure(book, as_reported=True) == 200
    assert not book.verify().has_fault
