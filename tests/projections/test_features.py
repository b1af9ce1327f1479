"""Fair values supplied for embedded derivatives and market risk benefits."""

import pytest

from tests.books import book_of, flat, yearly
from tests.projections.savings_books import cohort, estimate, warnings_of

LAYER = estimate(premium=[0, 0, 1], claim=[0, 0, 1], coverage_units=[1, 1, 1])


def book_with(tmp_path, feature, *more):
    values = (
        "date,cohort,feature,fair_value,own_credit\n"
        f"2021-01-01,A,{feature},20,-1\n2021-12-31,A,{feature},50,-5\n2022-12-31,A,{feature},40,-2"
    )
    return book_of(tmp_path, cohort(), flat(0), LAYER, values, *more)


@pytest.mark.parametrize(
    ("basis", "feature"),
    [
        ("ldti", "market-risk-benefit"),
        ("legacy-gaap", "embedded-derivative"),
        ("ifrs17", "embedded-derivative"),
    ],
)
def test_own_credit_goes_to_oci_and_the_rest_to_profit(tmp_path, basis, feature):
    figures = yearly(book_with(tmp_path, feature), "2022-12-31", basis)
    assert figures["features_at_fair_value"] == figures["liability"] == [50, 40]
    assert (figures["pretax_income"], figures["oci"]) == ([-55, 13], [5, -3])


def test_own_credit_can_be_kept_in_profit(tmp_path):
    book = book_with(tmp_path, "embedded-derivative")
    figures = yearly(book, "2022-12-31", "ldti", own_credit_in_oci="market-risk-benefit")
    assert (figures["pretax_income"], figures["oci"]) == ([-50, 10], [0, 0])


def test_a_basis_that_values_all_cash_flows_says_what_it_leaves_out(tmp_path):
    book = book_with(tmp_path, "market-risk-benefit")
    assert yearly(book, "2021-12-31")["features_at_fair_value"] == [0]
    assert "market-risk-benefit is not carried" in warnings_of(tmp_path, "2021-12-31", "ifrs17")
    assert yearly(book, "2021-12-31", fair_values="all")["features_at_fair_value"] == [50]


def test_a_stale_value_is_reported_and_ends_with_the_cover(tmp_path):
    book = book_with(tmp_path, "market-risk-benefit")
    assert "at 2023-06-30 at an earlier date" in warnings_of(tmp_path, "2023-06-30", "ldti")
    assert "earlier date" not in warnings_of(tmp_path, "2022-12-31", "ldti")
    figures = yearly(book, "2023-12-31", "ldti")
    assert (figures["features_at_fair_value"], figures["aoci"]) == ([50, 40, 0], [5, 2, 0])


def test_the_value_at_transition_goes_to_opening_equity(tmp_path):
    carried = "date,cohort,transition,liability\n2021-01-01,A,carried,0"
    figures = yearly(book_with(tmp_path, "market-risk-benefit", carried), "2021-12-31", "ldti")
    assert (figures["pretax_income"], figures["oci"], figures["aoci"]) == ([-34], [4], [5])
