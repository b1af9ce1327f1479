"""Variances that relate to future service, cash paid in advance, and the financial year."""

import pytest

from replay import LedgerWarning
from tests.books import COHORT, book_of, flat, yearly

LAYER = """
    date,cohort,event,start,end,premium,claim,investment_component,coverage_units,in_force
    2021-01-01,A,layer,2021-01-01,2021-12-31,500,100,60,1,1
    2021-01-01,A,layer,2022-01-01,2022-12-31,0,100,60,1,1
"""
CASH = "date,cohort,type,amount,investment_component\n"


def test_a_variance_in_investment_components_adjusts_the_margin(tmp_path):
    cash = f"{CASH}2021-01-01,A,premium,500,\n2021-12-31,A,claim,130,80"
    got = yearly(book_of(tmp_path, COHORT, flat(0), LAYER, cash), "2021-12-31")
    assert got["csm"] == [140]  # half of 300 - 20
    assert (got["revenue"], got["service_expense"]) == ([180], [50])


@pytest.mark.parametrize(
    ("share", "csm", "revenue"), [(0, 150, 230), (0.5, 160, 220), (1, 170, 210)]
)
def test_a_share_of_the_premium_variance_adjusts_the_margin(tmp_path, share, csm, revenue):
    cash = f"{CASH}2021-01-01,A,premium,540,\n2021-12-31,A,claim,100,"
    book = book_of(tmp_path, COHORT, flat(0), LAYER, cash)
    got = yearly(book, "2021-12-31", future_service_share=share)
    assert (got["csm"], got["revenue"]) == ([csm], [revenue])


def test_cash_before_the_first_layer_waits_for_it(tmp_path):
    cash = f"""{CASH}2020-12-01,A,acquisition,40,
        2020-12-15,A,premium,100,
        2021-01-01,A,premium,500,
        2021-12-31,A,claim,100,"""
    book = book_of(tmp_path, COHORT.replace("2021-01-01", "2020-11-01"), flat(0), LAYER, cash)
    ifrs, gaap = yearly(book, "2021-12-31"), yearly(book, "2021-12-31", "ldti")
    assert (ifrs["dac"], ifrs["liability"][0], ifrs["pretax_income"]) == ([40, 0], 100, [0, 180])
    assert ifrs["csm"] == [0, 180]  # half of 300 + 100 - 40
    assert (gaap["dac"], gaap["revenue"]) == ([40, 20], [0, 600])


def test_even_claims_fall_in_each_quarter_of_a_yearly_row(tmp_path):
    cohort = "date,cohort,currency,curve,claim_timing\n2021-01-01,A,USD,main,even"
    book = book_of(tmp_path, cohort, flat(0), LAYER)
    frame = book.replay("2021-12-31", project=True)
    assert frame[frame["figure"] == "pv_cash_flows"]["value"].tolist() == [175, 150, 125, 100]


def test_claims_paid_inside_a_yearly_row_bring_a_warning(tmp_path):
    book = book_of(tmp_path, COHORT, flat(0), LAYER, f"{CASH}2021-05-31,A,claim,30,")
    with pytest.warns(LedgerWarning, match="period to 2021-06-30.*claim_timing=even"):
        book.replay("2021-12-31", project=True)


def test_a_warning_that_many_cohorts_share_is_given_once(tmp_path):
    cohorts = [COHORT.replace(",A,", f",C{n},") for n in range(8)]
    cash = [f"{CASH}2021-01-01,C{n},premium,5," for n in range(8)]
    with pytest.warns(LedgerWarning, match="C0 has no layer yet.*So too 7 more") as caught:
        book_of(tmp_path, *cohorts, *cash).replay("2021-01-31")
    assert len(caught) == 1


def test_a_financial_year_may_end_in_any_month(tmp_path):
    got = yearly(book_of(tmp_path, COHORT, flat(0), LAYER), "2023-03-31", project=True, year_end=3)
    assert got["csm_release"] == [37.5, 150, 112.5]


def test_year_to_date_reporting_revisits_the_earlier_interim_period(tmp_path):
    change = "date,cohort,event,start,end,claim\n2021-12-31,A,assumption,2022-01-01,2022-12-31,220"
    book = book_of(tmp_path, COHORT, flat(0), LAYER, change)
    choices = {"calendar": "half-year", "project": True}
    # The margin falls by 120 in the second half: 105/3 of what is left, or 180/2 less the first 75.
    assert yearly(book, "2021-12-31", **choices)["csm_release"] == [75, 35]
    assert yearly(book, "2021-12-31", **choices, interim="year-to-date")["csm_release"] == [75, 15]


def test_an_investment_component_is_not_counted_again_when_it_is_paid_later(tmp_path):
    incurred = """date,cohort,event,incurred,start,end,claim,investment_component
        2021-12-31,A,incurred,2021-12-31,2022-01-01,2022-01-31,100,45"""
    cash = """date,cohort,type,amount,incurred,investment_component
        2021-01-01,A,premium,500,,
        2022-01-31,A,claim,100,2021-12-31,45
        2022-12-31,A,claim,100,,60"""
    got = yearly(book_of(tmp_path, COHORT, flat(0), LAYER, incurred, cash), "2022-12-31")
    assert got["service_expense"] == [55, 40]
