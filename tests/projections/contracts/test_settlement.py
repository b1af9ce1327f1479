"""Premiums that come before the cover, and the part of claims that is an investment component."""

import pytest

from tests.books import COHORT, book_of, flat, yearly
from tests.projections.savings_books import actuals, estimate

OPENED = "date,cohort,currency,curve,contract\n2020-12-01,A,USD,main,{}"
SAVINGS = estimate(
    premium=[1000, 0], claim=[450, 450], investment_component=[400, 400], coverage_units=[1, 1]
)


@pytest.mark.parametrize(("basis", "revenue"), [("ifrs17", 500), ("ldti", 1000)])
def test_a_premium_due_before_the_first_layer_is_not_yet_revenue(tmp_path, basis, revenue):
    layer = estimate(premium=[1000, 0], claim=[400, 400], coverage_units=[1, 1])
    cash = actuals("2020-12-15", premium_due=1000), actuals("2021-12-31", premium=1000, claim=400)
    book = book_of(tmp_path, OPENED.format("general"), flat(0), layer, *cash)
    assert yearly(book, "2021-12-31", basis)["revenue"] == [0, revenue]


def test_a_premium_paid_in_advance_is_earned_over_its_own_layer(tmp_path):
    """400 covers four years, and a later 100 covers one."""
    layers = estimate(premium=[0] * 4), estimate(date="2022-01-01", premium=[100])
    cash = actuals("2020-12-15", premium=400)
    book = book_of(tmp_path, OPENED.format("short-duration"), flat(0), *layers, cash)
    assert yearly(book, "2022-12-31", project=True)["revenue"] == [0, 100, 200]


def test_an_investment_component_cannot_exceed_the_claims(tmp_path):
    """300 less is repaid than expected, which joins the margin of 100 before half is released."""
    cash = actuals("2021-12-31", premium=1000, claim=100)
    got = yearly(book_of(tmp_path, COHORT, flat(0), SAVINGS, cash), "2021-12-31")
    assert (got["service_expense"], got["csm"]) == ([0], [200])


def test_an_estimate_of_incurred_claims_states_its_investment_component(tmp_path):
    incurred = """date,cohort,event,incurred,start,end,claim,investment_component
        2021-12-31,A,incurred,2021-12-31,2022-01-01,2022-12-31,450,300"""
    cash = actuals("2021-12-31", premium=1000)
    got = yearly(book_of(tmp_path, COHORT, flat(0), SAVINGS, incurred, cash), "2021-12-31")
    assert (got["service_expense"], got["csm"]) == ([150], [100])
