"""Cohorts measured in their own currency and translated into the book's."""

import pytest

from replay import LedgerError
from tests.books import book_of, flat, yearly

RATES = "date,currency,into,exchange_rate\n"


def foreign(tmp_path, home, own, rates, premium=1000):
    cohorts = f"date,cohort,currency,curve\n2021-01-01,HOME,{home},main\n2021-01-01,A,{own},main"
    layer = f"""date,cohort,event,start,end,premium,claim,coverage_units
        2021-01-01,A,layer,2021-01-01,2022-12-31,{premium},600,1"""
    cash = f"date,cohort,type,amount\n2021-01-01,A,premium,{premium}"
    return book_of(tmp_path, cohorts, flat(0), layer, cash, RATES + rates)


@pytest.mark.parametrize("later", ["EUR,USD,2", "USD,EUR,0.5"])
def test_profit_is_at_the_average_rate_and_balances_at_the_closing_one(tmp_path, later):
    book = foreign(tmp_path, "USD", "EUR", f"2020-12-31,EUR,USD,1\n2021-07-01,{later}")
    got = yearly(book, "2021-12-31")
    assert (got["revenue"], got["liability"], got["cash"]) == ([300], [1600], [2000])
    assert got["other_expense"] == [-100]  # net assets of 200 euros, from 1.5 to 2
    steps = book.report("movement", "2021-12-31", settings={"calendar": "year"})
    exchange = steps[steps["step"] == "exchange"].set_index("component")["amount"]
    assert exchange.to_dict() == {"pv_cash_flows": 300, "csm": 100}


def test_balances_are_carried_in_at_the_rate_of_their_own_day(tmp_path):
    book = book_of(
        tmp_path,
        "date,cohort,currency,curve\n2021-01-01,HOME,USD,main\n2021-01-01,A,EUR,main",
        flat(0),
        "date,cohort,event,start,end,claim\n2021-01-01,A,layer,2021-01-01,2022-12-31,1000",
        "date,cohort,transition,csm\n2021-01-01,A,carried,0",
        f"{RATES}2020-12-31,EUR,USD,1\n2021-07-01,EUR,USD,1.2",
    )
    got = yearly(book, "2021-12-31")
    assert (got["pretax_income"], got["equity"]) == ([-200], [-1200])


def test_a_book_in_yen_has_no_minor_units(tmp_path):
    got = yearly(foreign(tmp_path, "JPY", "USD", "2020-12-31,USD,JPY,101", 1000.01), "2021-12-31")
    assert (got["cash"], got["csm"]) == ([101001], [20201])  # 101,001.01 and 20,200.505


def test_a_missing_rate_is_named(tmp_path):
    book = foreign(tmp_path, "USD", "EUR", "2022-01-01,EUR,USD,1")
    with pytest.raises(
        LedgerError, match=r"from EUR into USD dated on or before 2021-12-31.*cohort A"
    ):
        yearly(book, "2022-12-31")
