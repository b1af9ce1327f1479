"""The fair value and held-to-maturity bases."""

import pytest

from ledger.errors import LedgerError
from tests.books import book_of, flat, yearly
from tests.projections.savings_books import cohort, estimate

LAYER = estimate(premium=[1000, 0, 0], claim=[0, 0, 1100], capital=[100, 100, 100])
BOTH = pytest.mark.parametrize("basis", ["fair-value", "held-to-maturity"])


def annuity(rate, years):
    return sum((1 + rate) ** -year for year in range(1, years + 1))


CHARGE = (1000 - 1100 / 1.05**3) / annuity(0.05, 3)
"""The yearly margin on the capital of 100 that leaves no gain at 5%."""


def value_at(rate):
    return 1100 / (1 + rate) ** 2 + CHARGE * annuity(rate, 2)


def projected(tmp_path, basis, *tables, layer=LAYER, **settings):
    book = book_of(tmp_path, cohort(), flat(0.05), layer, *tables)
    return yearly(book, "2023-12-31", basis, project=True, **settings)


@BOTH
def test_there_is_no_gain_at_issue_and_the_margin_is_a_level_rate_on_capital(tmp_path, basis):
    figures = projected(tmp_path, basis)
    assert figures["csm_release"] == pytest.approx([CHARGE] * 3, abs=0.005)
    assert figures["pretax_income"][0] == pytest.approx(CHARGE - 50, abs=0.015)
    assert figures["liability"][0] == pytest.approx(value_at(0.05), abs=0.01)


@BOTH
def test_a_loss_at_issue_and_a_change_in_estimates_go_to_profit(tmp_path, basis):
    onerous = estimate(premium=[900, 0, 0], claim=[0, 0, 1100])
    change = estimate("assumption", "2022-12-31", claim=[1205])
    figures = projected(tmp_path, basis, change, layer=onerous)
    assert figures["csm"] == [0, 0, 0]
    assert figures["pretax_income"][0] == pytest.approx(900 - 1100 / 1.05**2, abs=0.01)
    assert figures["pretax_income"][1] == pytest.approx(1100 / 1.05**2 - 1205 / 1.05, abs=0.01)


def test_a_fixed_rate_leaves_the_rest_as_a_gain(tmp_path):
    figures = projected(tmp_path, "fair-value", margin_rate=0.06)
    assert figures["csm"][0] == pytest.approx(6 * annuity(0.05, 2), abs=0.005)


def test_only_fair_value_moves_with_the_market(tmp_path):
    rise = flat(0.07, "2021-12-31")
    fair, held = (projected(tmp_path, b, rise) for b in ("fair-value", "held-to-maturity"))
    assert fair["liability"][0] == pytest.approx(value_at(0.07), abs=0.01)
    assert held["liability"][0] == pytest.approx(value_at(0.05), abs=0.01)
    assert fair["oci"] == held["oci"] == [0, 0, 0]


def test_held_to_maturity_keeps_its_spread_over_the_credited_rate(tmp_path):
    credited = flat(0.0375, curve="credited"), flat(0.0425, "2021-12-31", "credited")
    figures = projected(tmp_path, "held-to-maturity", *credited, credited_curve="credited")
    assert figures["liability"][0] == pytest.approx(value_at(0.0425 + 0.0125), abs=0.01)


def test_a_loss_is_recognised_only_beyond_the_margin_and_is_not_reversed(tmp_path):
    assert (
        projected(tmp_path, "held-to-maturity", flat(0.04, "2021-12-31"))["loss_component"]
        == [0] * 3
    )
    rates = flat(0.01, "2021-12-31"), flat(0.05, "2022-12-31")
    figures = projected(tmp_path, "held-to-maturity", *rates)
    loss = 1100 / 1.01**2 - value_at(0.05)
    assert figures["loss_component"] == pytest.approx([loss, loss, 0], abs=0.005)
    earned = flat(0.05, curve="portfolio")
    figures = projected(tmp_path, "held-to-maturity", *rates, earned, earned_curve="portfolio")
    assert figures["loss_component"] == [0, 0, 0]


def test_a_gain_with_no_capital_is_refused(tmp_path):
    with pytest.raises(LedgerError, match="Cohort A: its margin needs the column capital"):
        projected(tmp_path, "fair-value", layer=estimate(premium=[9], claim=[1]))
