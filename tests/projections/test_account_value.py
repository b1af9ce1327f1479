"""Account values under US GAAP, and separate accounts under every basis."""

import pytest

from ledger.errors import LedgerError
from tests.books import book_of, flat, yearly
from tests.projections.savings_books import actuals, cohort, estimate, warnings_of

LAYER = estimate(gross_profit=[60, 40], in_force=[3, 1], coverage_units=[1, 1], claim=[0, 0])
YEAR = (
    actuals("2021-01-01", premium=1000, acquisition=80, front_end_fee=40, mortality_charge=30),
    actuals("2021-06-30", expense_charge=10, expense=5),
    actuals(
        "2021-12-31",
        interest_credited=46,
        surrender_charge=6,
        account_released=100,
        claim=125,
        gross_profit=60,
    ),
)


def first_year(book, basis, **settings):
    return {
        name: values[0] for name, values in yearly(book, "2021-12-31", basis, **settings).items()
    }


def test_charges_are_revenue_and_only_the_excess_of_claims_is_an_expense(tmp_path):
    figures = first_year(book_of(tmp_path, cohort(), flat(0), LAYER, *YEAR), "fas97")
    assert figures["account_value"] == 1000 - 40 - 30 - 10 + 46 - 6 - 100
    assert (figures["unearned_revenue"], figures["dac"]) == (16, 32)  # 40% of the profit is left
    assert figures["revenue"] == 30 + 10 + 6 + 24
    assert figures["service_expense"] == 25 + 46 + 5 + 48


@pytest.mark.parametrize("basis", ["fas97", "ldti"])
def test_showing_premiums_as_revenue_leaves_profit_alone(tmp_path, basis):
    book = book_of(tmp_path, cohort(), flat(0), LAYER, *YEAR)
    charges, premiums = (first_year(book, basis, revenue=r) for r in ("charges", "premiums"))
    assert premiums["revenue"] == 1000
    assert {name for name in charges if charges[name] != premiums[name]} == {
        "revenue",
        "service_expense",
    }


def test_ldti_amortises_costs_and_fees_on_the_amount_in_force_without_interest(tmp_path):
    figures = first_year(book_of(tmp_path, cohort(), flat(0.1), LAYER, *YEAR), "ldti")
    assert (figures["dac"], figures["unearned_revenue"]) == (80 / 4, 40 / 4)
    assert figures["account_value"] == 860


def test_a_separate_account_is_on_both_sides_and_its_return_in_neither(tmp_path):
    book = book_of(tmp_path, cohort(separate_account="yes"), flat(0), LAYER, *YEAR)
    figures = first_year(book, "legacy-gaap")
    assert figures["separate_account_assets"] == figures["account_value"] == 860
    assert figures["investment_income"] == 0
    assert figures["service_expense"] == 25 + 5 + 48
    assert figures["cash"] == (40 + 30 + 10 + 6) - 80 - 5 - 25


def test_under_ifrs17_a_separate_account_is_the_underlying_item(tmp_path):
    """The fund gains 100, of which the policyholders are owed 90."""
    book = book_of(
        tmp_path,
        cohort(separate_account="yes"),
        flat(0),
        estimate(premium=[1000, 0], claim=[0, 900], coverage_units=[1, 1]),
        "date,cohort,event,financial,start,end,claim\n"
        "2021-12-31,A,assumption,yes,2022-01-01,2022-12-31,990",
        actuals("2021-01-01", premium=1000),
        actuals("2021-12-31", interest_credited=100),
    )
    figures = first_year(book, "ifrs17")
    assert figures["separate_account_assets"] == 1100
    assert figures["investment_income"] == figures["finance_expense"] == 100
    assert figures["csm"] == figures["pretax_income"] == (100 + 10) / 2
    general = first_year(book, "ifrs17", separate_accounts="general")
    assert (general["csm"], general["pretax_income"]) == (50, 60)


def test_a_forecast_runs_the_account_off_on_the_expected_flows(tmp_path):
    layer = estimate(
        premium=[1000, 0],
        expense_charge=[10, 10],
        interest_credited=[50, 52],
        account_released=[0, 1082],
        claim=[0, 1082],
    )
    figures = yearly(
        book_of(tmp_path, cohort(), flat(0), layer), "2022-12-31", "fas97", project=True
    )
    assert figures["account_value"] == [1040, 0]
    assert figures["pretax_income"] == [-40, -42]


def test_a_transition_carries_in_each_balance(tmp_path):
    book = book_of(
        tmp_path,
        cohort(),
        flat(0),
        estimate(gross_profit=[50, 50], assessment=[10, 10], excess_payment=[0, 50]),
        "date,cohort,transition,liability,additional_liability,dac,deferred_profit\n"
        "2021-01-01,A,carried,540,40,60,20",
    )
    figures = yearly(book, "2021-12-31", "fas97", project=True)
    assert figures["account_value"] == [500]
    assert (figures["dac"], figures["unearned_revenue"]) == ([30], [10])
    assert figures["additional_liability"] == [40 + (50 - 40) / 2]


@pytest.mark.parametrize(
    ("amounts", "warning"),
    [
        ({"account_released": 9}, "account value is negative at 2021-12-31"),
        ({"premium": 9, "claim": 4}, "claims were paid by 2021-12-31 with no account_released"),
        ({"premium": 9, "account_released": 4}, "an account value is left at 2021-12-31"),
    ],
)
def test_signs_of_a_missing_feed_are_reported(tmp_path, amounts, warning):
    book_of(tmp_path, cohort(), flat(0), estimate(claim=[4]), actuals("2021-12-31", **amounts))
    assert warning in warnings_of(tmp_path, "2021-12-31", "ldti")


@pytest.mark.parametrize(
    ("terms", "basis", "message"),
    [
        (cohort(), "fas60", "Cohort A: the basis fas60 has no model for account-value"),
        (cohort("general"), "fas97", "Cohort A: the basis fas97 has no model for general"),
        (cohort("general", separate_account="yes"), "ifrs17", "A: separate_account applies only"),
        (cohort(), "fas97", "Cohort A: its dac needs the column gross_profit"),
    ],
)
def test_what_cannot_be_measured_is_refused_by_name(tmp_path, terms, basis, message):
    book = book_of(tmp_path, terms, flat(0), estimate(acquisition=[5, 5]))
    with pytest.raises(LedgerError, match=message):
        yearly(book, "2021-12-31", basis)
