"""The net premium ratio, DAC and deferred profit under `ldti`."""

from pathlib import Path

import pytest

from ledger.errors import LedgerError
from replay import Book
from tests.books import flat, yearly
from tests.projections.methods.ledgers import LIMITED_PAY, Ledger, cash, cents, change, layer

TERM = layer(premium=[100, 100, 100], claim=[30, 60, 90], in_force=[10, 10, 10])
"""The ratio is 60%, and the liability is 30 after one year and after two."""
PAID = cash(premium=[100, 100], claim=[30, 60])


def second_year(ledger, *names, **settings):
    figures = ledger.figures(2022, "ldti", **settings)
    return [figures[name][1] for name in names]


@pytest.mark.parametrize(
    ("unlocking", "ratio", "liability"),
    [("retrospective", 0.7, 50), ("prospective", 0.9, 30), ("locked", 0.6, 60)],
)
def test_a_change_under_each_unlocking(tmp_path, unlocking, ratio, liability):
    ledger = Ledger(tmp_path, TERM, PAID, change(2022, claim=[120]))
    found = second_year(ledger, "net_premium_ratio", "liability", "net_income", unlocking=unlocking)
    assert found == [ratio, liability, 100 - 60 - (liability - 30)]


@pytest.mark.parametrize(
    ("unlocking", "liability", "remeasurement"),
    [("retrospective", 20, 10), ("prospective", 30, 0), ("locked", 30, 0)],
)
def test_only_the_retrospective_ratio_takes_in_actual_claims(
    tmp_path, unlocking, liability, remeasurement
):
    ledger = Ledger(tmp_path, TERM, cash(premium=[100, 100], claim=[30, 90]))
    found = second_year(ledger, "liability", "remeasurement", unlocking=unlocking)
    assert found == [liability, remeasurement]


def test_remeasurement_is_the_change_in_the_opening_liability(tmp_path):
    """Premiums are worth 200 and claims 100, then 150. The opening 55 becomes 82.50."""
    first = layer(premium=[100, 110, 0], claim=[0, 0, 133.1])
    tables = first, change(2022, claim=[199.65]), cash(premium=[100, 110], expense=[0, 7])
    ledger = Ledger(tmp_path, *tables, rate=0.1)
    names = "remeasurement", "liability", "service_expense", "finance_expense", "revenue"
    assert second_year(ledger, *names) == [27.5, 181.5, 181.5 - 55 + 7, 0, 110]


def test_a_prospective_liability_follows_the_amount_in_force(tmp_path):
    revised = change(2022, premium=[80], claim=[80], in_force=[8])
    ledger = Ledger(tmp_path, TERM, PAID, revised)
    found = second_year(ledger, "liability", "net_premium_ratio", unlocking="prospective")
    assert found == [24, (80 - 24) / 80]


@pytest.mark.parametrize("unlocking", ["retrospective", "prospective"])
def test_what_the_cap_does_not_absorb_is_a_loss(tmp_path, unlocking):
    ledger = Ledger(tmp_path, TERM, PAID, change(2022, claim=[250]))
    found = second_year(ledger, "net_premium_ratio", "liability", unlocking=unlocking)
    assert found == [1, 150]


@pytest.mark.parametrize("unlocking", ["retrospective", "prospective", "locked"])
def test_the_ratio_is_capped_at_issue(tmp_path, unlocking):
    first = layer(premium=[100, 100], claim=[100, 140])
    ledger = Ledger(tmp_path, first, cash(premium=[100], claim=[100]))
    figures = ledger.figures(2021, "ldti", unlocking=unlocking)
    assert (figures["net_premium_ratio"], figures["liability"]) == ([1], [40])


@pytest.mark.parametrize("unlocking", ["retrospective", "prospective", "locked"])
def test_the_liability_is_floored_at_zero(tmp_path, unlocking):
    first = layer(premium=[100, 100], claim=[80, 20])
    ledger = Ledger(tmp_path, first, cash(premium=[100, 100], claim=[80, 20]))
    figures = ledger.figures(2022, "ldti", unlocking=unlocking)
    assert (figures["liability"], figures["net_income"]) == ([0, 0], [20, 80])


def test_the_floor_holds_at_current_rates_too(tmp_path):
    """The ratio is a half. At 50% the claim is worth 50 / 1.5, and the net premium 40."""
    first = layer(premium=[20, 80], claim=[0, 50])
    ledger = Ledger(tmp_path, first, cash(premium=[20]), flat(0.5, "2021-12-31"))
    figures = ledger.figures(2021, "ldti")
    assert (figures["liability"], figures["aoci"]) == ([0], [10])


@pytest.mark.parametrize(("rate_changes", "oci", "finance"), [("oci", 15, 0), ("profit", 0, -15)])
def test_a_rate_change_leaves_the_ratio(tmp_path, rate_changes, oci, finance):
    ledger = Ledger(tmp_path, TERM, PAID, flat(0.2, "2022-12-31"))
    names = "net_premium_ratio", "liability", "oci", "finance_expense"
    assert second_year(ledger, *names, rate_changes=rate_changes) == [0.6, 75 - 60, oci, finance]


def test_retrospective_rate_changes_recompute_the_ratio(tmp_path):
    """The American Academy of Actuaries' letter of 22 July 2015 prints a net premium of 989.5."""
    book = Book(tmp_path / "book.db", create=True)
    book.append(Path(__file__).parents[2] / "cases/unlocking-example-1/input")
    ratios = yearly(book, "2023-12-31", "ldti", rate_changes="retrospective")["net_premium_ratio"]
    assert ratios == pytest.approx([1, 1, 0.9895], abs=0.00005)


def test_a_ratio_recomputed_on_current_rates_is_capped_too(tmp_path):
    """Claims of 297.52 still exceed premiums of 290.91."""
    first = layer(premium=[100, 100, 100], claim=[0, 0, 360])
    ledger = Ledger(tmp_path, first, flat(0.1, "2021-12-31"), cash(premium=[100]))
    figures = ledger.figures(2021, "ldti", rate_changes="retrospective")
    assert figures["liability"] == cents([360 / 1.21 - 100 - 100 / 1.1])


@pytest.mark.parametrize(
    ("method", "in_force", "closing"),
    [
        ("immediate", 5, 80 * 5 / 10),
        ("immediate", 15, 80),
        ("prospective", 5, 120 * 10 / 20),
        ("prospective", 15, 120 * 30 / 40),
        ("immediate", 0, 0),
        ("prospective", 0, 0),
    ],
)
def test_dac_after_a_change_in_persistency(tmp_path, method, in_force, closing):
    """The costs are those paid, whatever was expected, and they earn no interest."""
    tables = TERM, change(2021, in_force=[in_force] * 2), cash(acquisition=[120])
    figures = Ledger(tmp_path, *tables, rate=0.1).figures(2021, "ldti", dac_experience=method)
    assert figures["dac"] == [closing]


def test_dac_waits_through_a_period_with_nothing_in_force(tmp_path):
    first = layer(premium=[100, 0, 0], in_force=[0, 1, 3])
    figures = Ledger(tmp_path, first, cash(acquisition=[40])).figures(2023, "ldti")
    assert figures["dac"] == [40, 30, 0]


def test_deferred_profit_is_released_with_interest_and_unlocked_with_the_ratio(tmp_path):
    """Each year's in force is worth 10 at issue. The profit of 300 is revised to 150."""
    first = layer(premium=[400, 0, 0], claim=[0, 0, 133.1], in_force=[11, 12.1, 13.31])
    tables = first, change(2022, claim=[332.75]), cash(premium=[400])
    figures = Ledger(tmp_path, *tables, rate=0.1, cohort=LIMITED_PAY).figures(2023, "ldti")
    assert figures["deferred_profit"] == [200 * 11 / 10, 50 * 121 / 100, 0]
    assert figures["remeasurement"][1] == (150 - 100) * 11 / 10


def test_prospective_deferred_profit_absorbs_a_change_until_it_runs_out(tmp_path):
    first = layer(premium=[400, 0, 0], claim=[0, 0, 100], in_force=[1, 1, 1])
    tables = first, change(2021, claim=[0, 160]), change(2022, claim=[300]), cash(premium=[400])
    ledger = Ledger(tmp_path, *tables, cohort=LIMITED_PAY)
    figures = ledger.figures(2022, "ldti", unlocking="prospective")
    assert (figures["deferred_profit"], figures["liability"]) == ([140, 0], [300, 300])


@pytest.mark.parametrize(
    ("tables", "options"), [([cash(acquisition=[5])], {}), ([], {"cohort": LIMITED_PAY})]
)
def test_dac_and_deferred_profit_need_the_amount_in_force(tmp_path, tables, options):
    ledger = Ledger(tmp_path, layer(premium=[100, 0], claim=[0, 50]), *tables, **options)
    with pytest.raises(LedgerError, match=r"Cohort A: .*in_force"):
        ledger.figures(2021, "ldti")
