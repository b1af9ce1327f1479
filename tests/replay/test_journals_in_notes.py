"""Manual journals in the notes. Any tie-out of the workbook that differs is a warning."""

import warnings

import pytest

from ledger.store import Store
from replay.reports import run_report
from replay.request import Request
from tests.books import COHORT, TWO_YEAR_LAYER, append, book_of, flat, two_year_book
from tests.replay.test_manual_journals import Y1, Y2, YEARLY, journal

PAA = "date,cohort,currency,curve,contract\n2021-01-01,A,USD,main,short-duration"
ANOTHER = (COHORT.replace(",A,", ",B,"), TWO_YEAR_LAYER.replace(",A,", ",B,"))
CASH = "date,cohort,type,amount\n2021-01-01,A,premium,1000\n2021-12-31,A,claim,300"
RECOVERY = ("reinsurance_incurred_claims", "reinsurance_recoveries")


def differences(book, folder, as_of, **choices):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        book.pack(folder / "close.xlsx", as_of, **YEARLY, **choices)
    return [str(each.message) for each in caught if "is out by" in str(each.message)]


@pytest.mark.parametrize("as_reported", [False, True])
@pytest.mark.parametrize("auto_reverse", ["no", "yes"])
@pytest.mark.one_in(2)
def test_a_journal_to_the_csm_is_in_no_year_of_its_run_off(tmp_path, auto_reverse, as_reported):
    book = two_year_book(tmp_path)
    append(book, tmp_path, journal("csm_release", "csm", auto_reverse=auto_reverse))
    book.close_period(Y1, **YEARLY)
    note = book.report("csm-run-off", Y1, as_reported=as_reported, **YEARLY).set_index("line")
    expected = {"year_1": 100, "not_run_off": 0, "manual_journal": 30, "total": 130}
    assert note["total"].to_dict() == expected
    assert note.loc["total", "interest"] == 0


@pytest.mark.parametrize("others", [(), ANOTHER])
@pytest.mark.one_in(2)
def test_a_journal_to_the_csm_under_the_paa_is_shown_and_ties(tmp_path, others):
    book = book_of(
        tmp_path, PAA, flat(0), TWO_YEAR_LAYER, CASH, *others, journal("csm_release", "csm")
    )
    assert book.report("components", Y1, **YEARLY).set_index("line")["csm"]["csm_under_paa"] == 30
    run_off = book.report("csm-run-off", Y1, **YEARLY).set_index("line")
    assert run_off["total"]["manual_journal"] == 30
    assert differences(book, tmp_path, Y1) == []


def test_recoveries_that_only_a_journal_holds_have_their_bridge(tmp_path):
    book = two_year_book(tmp_path)
    append(book, tmp_path, journal(*RECOVERY))
    with Store.open(tmp_path / "book.db") as store:
        bridge = run_report(store, "claims-development", Request.of(Y1, **YEARLY)).exhibits()[-1]
    amounts = {row.label: row.cells[0].value for row in bridge.rows}
    assert amounts["Manual journals"] == amounts["Asset for incurred claims"] == 30
    assert differences(book, tmp_path, Y1) == []


@pytest.mark.parametrize(
    ("cohort", "posted"), [(COHORT, journal(*RECOVERY)), (PAA, journal(cohort=""))]
)
@pytest.mark.one_in(2)
def test_a_note_that_only_a_journal_calls_for_survives_a_late_event(tmp_path, cohort, posted):
    book = book_of(tmp_path, cohort, flat(0), TWO_YEAR_LAYER, CASH, posted)
    book.close_period(Y1, **YEARLY)
    append(book, tmp_path, "date,cohort,type,amount\n2021-06-01,A,claim,7", late=True)
    note = book.report("coverage-and-claims", Y2, as_reported=True, project=True, **YEARLY)
    late = note.query("contracts == 'issued' and approach == 'all'").set_index("line")["total"]
    assert late["out_of_period"] == 0  # the claim is incurred and paid
    assert late["claims_paid"] == -507
    assert differences(book, tmp_path, Y2, as_reported=True, project=True) == []


def test_a_journal_that_restates_an_earlier_year_is_still_called_a_journal(tmp_path):
    book = two_year_book(tmp_path)
    book.close_period(Y1, ["ifrs17", "ldti"], **YEARLY)
    reserve = journal("benefit_reserves", "future_policy_benefits", amount=5, journal="J2")
    margin = journal("csm_release", "csm", amount=11, journal="J3")
    append(book, tmp_path, journal(), reserve, margin, late=True)
    book.close_period(Y2, ["ifrs17", "ldti"], treat={"late": "error"}, **YEARLY)
    chosen = {"as_reported": True, **YEARLY}
    bridge = book.report("policy-benefits", Y2, basis="ldti", **chosen)
    bridge = bridge.query("part == 'balance-sheet'").set_index("line")["amount"]
    assert (bridge["journals_of_earlier_years"], bridge["floor"]) == (5, 0)
    run_off = book.report("csm-run-off", Y2, **chosen).set_index("line")["total"]
    assert (run_off["manual_journal"], run_off["not_run_off"]) == (11, 0)
    with Store.open(tmp_path / "book.db") as store:
        claims = run_report(store, "claims-development", Request.of(Y2, **chosen)).exhibits()[-1]
    amounts = {row.label: row.cells[0].value for row in claims.rows}
    assert amounts["Manual journals that restate earlier years"] == 30
    assert "Not reconciled" not in amounts
    balances = book.report("trial-balance", Y2, start=Y2, **chosen).set_index("account")
    assert balances["debit"]["restated_earnings"] == 30 + 5 + 11
    assert differences(book, tmp_path, Y2, as_reported=True) == []
