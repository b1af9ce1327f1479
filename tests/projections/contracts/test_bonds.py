"""Bonds, and the company's own cash."""

import pytest

from tests.books import COHORT, book_of, flat, yearly

BOND = "date,asset,price,face,coupon,maturity,curve,designation,coupons_a_year\n"
AT_PAR = f"{BOND}2021-01-01,B,1000,1000,0.1,2022-12-31,main,fair-value-oci,1"


def held(tmp_path, *more):
    """A 10% bond bought at par. After a year rates are 25%, so it is worth 1,100/1.25 = 880."""
    return book_of(tmp_path, COHORT, flat(0.1), flat(0.25, "2021-12-31"), AT_PAR, *more)


@pytest.mark.parametrize(
    ("assets", "carried", "income", "oci"),
    [
        ("amortised-cost", [1000, 0], [100, 100], [0, 0]),
        ("designation", [880, 0], [100, 100], [-120, 120]),
        ("fair-value-profit", [880, 0], [-20, 220], [0, 0]),
    ],
)
def test_the_three_designations(tmp_path, assets, carried, income, oci):
    got = yearly(held(tmp_path), "2022-12-31", assets=assets)
    assert (got["investments"], got["investment_income"], got["oci"]) == (carried, income, oci)
    assert got["cash"] == [-900, 200]


def test_a_sale_recycles_its_share_of_the_aoci(tmp_path):
    sale = "date,asset,proceeds,face_sold\n2021-12-31,B,220,250"
    got = yearly(held(tmp_path, sale), "2022-12-31")
    assert (got["investments"], got["asset_aoci"]) == ([660, 0], [-90, 0])
    assert got["investment_income"] == [70, 75]  # the coupon, less a loss of 30; then 750 x 10%


def test_a_discount_is_amortised_at_the_effective_rate(tmp_path):
    # Two half-yearly coupons of 5 and the face, at 10% a half-year: 5/1.1 + 105/1.21 = 91.32.
    bond = f"{BOND}2021-01-01,B,{5 / 1.1 + 105 / 1.21},100,0.1,2021-12-31,main,amortised-cost,2"
    got = yearly(book_of(tmp_path, COHORT, flat(0), bond), "2021-12-31", calendar="half-year")
    assert got["investments"] == [95.45, 0]
    assert got["investment_income"] == [9.13, 9.55]


def test_company_cash_and_tax_complete_the_balance_sheet(tmp_path):
    cash = """date,type,amount
        2021-01-01,capital,5000
        2021-03-01,overhead,40
        2021-06-01,investment_income,140
        2021-09-01,tax,15
        2021-12-01,dividend,300"""
    got = yearly(held(tmp_path, cash), "2021-12-31", tax_rate=0.25)
    assert (got["pretax_income"], got["net_income"], got["oci"]) == ([200], [150], [-90])
    assert (got["tax_payable"], got["equity"], got["assets"]) == ([5], [4760], [4765])
