"""Paragraphs on presentation and derecognition, each worked by hand for the auditor's page."""

from pathlib import Path

import pytest

from replay import Book
from tests.books import COHORT, book_of, flat, yearly

HEAD = "date,cohort,event,start,end,premium,claim,coverage_units"
CASH = "date,cohort,type,amount"


def lines(book, report, end="2021-12-31", **choices):
    table = book.report(report, end, start=end, settings={"calendar": "year"}, **choices)
    return dict(zip(table["line"], table["amount"], strict=True))


def test_contracts_issued_and_held_are_presented_apart(tmp_path):
    """IFRS 17.78, 80, 82 and 86. Margins are 200 and 100, and net costs 40 and 20.

    Half of each is released. B and its treaty S have their premiums still to come.
    """
    cohorts = """date,cohort,currency,curve,portfolio,covers,ceded
        2021-01-01,A,USD,main,Single,,
        2021-01-01,B,USD,main,Arrears,,
        2021-01-01,R,USD,main,Single ceded,A,0.5
        2021-01-01,S,USD,main,Arrears ceded,B,0.5"""
    layers = f"""{HEAD}
        2021-01-01,A,layer,2021-01-01,2021-12-31,1000,300,1
        2021-01-01,A,layer,2022-01-01,2022-12-31,0,500,1
        2021-01-01,B,layer,2021-01-01,2021-12-31,0,100,1
        2021-01-01,B,layer,2022-01-01,2022-12-31,300,100,1
        2021-01-01,R,layer,2021-01-01,2021-12-31,440,150,1
        2021-01-01,R,layer,2022-01-01,2022-12-31,0,250,1
        2021-01-01,S,layer,2021-01-01,2021-12-31,0,50,1
        2021-01-01,S,layer,2022-01-01,2022-12-31,120,50,1"""
    book = book_of(tmp_path, cohorts, flat(0), layers)
    held = lines(book, "balance-sheet", project=True)
    assert held["Insurance contract liabilities"] == 500 + 100
    assert held["Insurance contract assets"] == 300 - 100 - 50
    assert held["Reinsurance contract assets"] == 250 + 20
    assert held["Reinsurance contract liabilities"] == 120 - 50 - 10
    income = lines(book, "income", project=True)
    assert income["Insurance revenue"] == (300 + 100) + (100 + 50)
    assert income["Insurance service expense"] == -(300 + 100)
    assert income["Reinsurance premiums allocated"] == -(150 + 20) - (50 + 10)
    assert income["Amounts recovered from reinsurers"] == 150 + 50
    assert income["Insurance service result"] == 550 - 400 - 230 + 200


def test_contracts_that_leave_a_group_adjust_its_margin_and_units(tmp_path):
    """IFRS 17.76. Half leave after a year, which adds 150 to a CSM of 450. One unit remains."""
    estimates = f"""{HEAD}
        2021-01-01,A,layer,2021-01-01,2021-12-31,1050,300,2
        2021-01-01,A,layer,2022-01-01,2022-12-31,0,300,2
        2021-12-31,A,assumption,2022-01-01,2022-12-31,0,150,1"""
    got = yearly(book_of(tmp_path, COHORT, flat(0), estimates), "2021-12-31", project=True)
    assert got["pv_cash_flows"] == [150]
    assert (got["csm_release"], got["csm"]) == ([600 * 2 / 3], [600 / 3])


def test_a_fee_that_falls_beyond_the_margin_is_service_expense(tmp_path):
    """IFRS 17.48(b) and 87(c). The fund loses 250, of which the CSM takes 100."""
    cohort = "date,cohort,currency,curve,contract\n2021-01-01,A,USD,main,direct-participating"
    layer = f"{HEAD}\n2021-01-01,A,layer,2021-01-01,2022-12-31,1000,900,1"
    cash = f"""{CASH}
        2021-01-01,A,premium,1000
        2021-01-01,A,underlying_in,1000
        2021-12-31,A,underlying_return,-250"""
    got = yearly(book_of(tmp_path, cohort, flat(0), layer, cash), "2021-12-31")
    assert (got["loss_component"], got["service_expense"]) == ([150], [150])
    assert got["finance_expense"] == got["investment_income"] == [-250]


def test_exchange_differences_on_aoci_stay_out_of_profit(tmp_path):
    """IFRS 17.92. AOCI of 210 euros falls to 110, while the euro goes from 1 to 2.

    The cash matches the liability at its locked-in rate, so profit has no difference to take.
    """
    book = book_of(
        tmp_path,
        "date,cohort,currency,curve\n2021-01-01,HOME,USD,main\n2021-01-01,A,EUR,main",
        flat(0),
        flat(0.1, "2021-12-31"),
        f"{HEAD}\n2021-01-01,A,layer,2021-01-01,2023-12-31,1210,1210,3",
        f"{CASH}\n2021-01-01,A,premium,1210",
        "date,currency,into,exchange_rate\n2020-12-31,EUR,USD,1\n2022-07-01,EUR,USD,2",
    )
    got = yearly(book, "2022-12-31")
    assert got["liability"] == [1000, 1100 * 2]
    assert (got["oci"], got["pretax_income"]) == ([210, 110 * 2 - 210], [0, 0])


def test_remeasurement_has_a_line_of_its_own(tmp_path):
    """ASC 944-40-45-4. Example 6 of the ASU prints a loss of 16.4 in its sixth year."""
    with Book(tmp_path / "book.db", create=True) as book:
        book.append(Path(__file__).parents[1] / "cases/ldti-example-6/input")
        income = lines(book, "income", "2026-12-31", basis="ldti")
    assert income["Remeasurement gain (loss)"] == pytest.approx(-16.4, abs=0.05)
