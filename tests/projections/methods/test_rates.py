"""OCI's presentation, derived curves, and tax."""

from pathlib import Path

import pytest

from replay import Book
from tests.books import flat
from tests.projections.methods.ledgers import Ledger, cash, cents, layer

# IASB/FASB staff paper 2C/82C (April 2012), Appendix A, Alternative B, for years 6 to 15.
ACCRETION = {
    2: [129635, 103710, 89969, 82267, 53026, 49738, 46219, 42455, 31426, 19626],
    5: [129635, 103710, 89969, 123401, 79539, 82593, 77200, 71376, 53086, 33333],
}
RECLASSIFICATION = {
    2: [29389, 23451, 20698, 19532, 12154, 11822, 11408, 10903, 8297, 5340],
    5: [29389, 23451, 20698, 19532, 12154, 19809, 19280, 18597, 14244, 9235],
}


@pytest.mark.parametrize(("example", "changes"), [(2, "original-rate"), (5, "new-layer")])
def test_the_gross_presentation_gives_the_staff_papers_rows(tmp_path, example, changes):
    book = Book(tmp_path / "book.db", create=True)
    book.append(Path(__file__).parents[2] / f"cases/oci-example-{example}/input")

    def run(report, presentation):
        settings = {"calendar": "year", "estimate_changes": changes}
        settings["oci_presentation"] = presentation
        choices = {"basis": "current-value", "settings": settings, "start": "2026-12-31"}
        return book.report(report, "2035-12-31", **choices)

    lines = run("journal", "gross")
    debits = (lines["debit"] - lines["credit"]).groupby([lines["account"], lines["date"]]).sum()
    assert list(debits["interest_accreted"]) == pytest.approx(ACCRETION[example], abs=0.51)
    assert list(-debits["oci_transfer"]) == pytest.approx(RECLASSIFICATION[example], abs=0.51)
    assert run("figures", "gross").equals(run("figures", "net"))


SPREADS = """date,spread,tenor,rate
2020-12-31,liquid,,0.02
2020-12-31,default,,0.01
2020-12-31,sloped,1,0.01
2020-12-31,sloped,3,0.03"""


@pytest.mark.parametrize(
    ("settings", "rate"),
    [
        ({"illiquidity_premium": "liquid"}, 0.06),
        ({"curve": "assets", "default_allowance": "default"}, 0.07),
        ({"illiquidity_premium": "liquid", "default_allowance": "default"}, 0.05),
        ({"illiquidity_premium": "sloped"}, 0.07),
    ],
)
def test_spreads_are_added_to_spot_rates(tmp_path, settings, rate):
    tables = layer(claim=[0, 0, 10000]), SPREADS, flat(0.08, curve="assets")
    ledger = Ledger(tmp_path, *tables, rate=0.04)
    steps = ledger.steps("pv_cash_flows", 2021, "current-value", **settings)
    assert steps["new_business"] == cents(10000 / (1 + rate) ** 3)


def test_a_new_spread_is_a_rate_change(tmp_path):
    spreads = "date,spread,rate\n2020-12-31,liquid,0.05\n2021-12-31,liquid,0.15"
    ledger = Ledger(tmp_path, layer(claim=[0, 1320]), spreads, rate=0.05)
    figures = ledger.figures(2021, "current-value", illiquidity_premium="liquid")
    assert (figures["liability"], figures["oci"]) == ([1100], [100])


def test_tax_falls_on_income_and_oci_and_is_owed_until_it_is_paid(tmp_path):
    tables = layer(premium=[400, 0], claim=[0, 120]), cash(premium=[400], claim=[0, 120])
    paid = "date,type,amount\n2022-03-31,tax,50"
    ledger = Ledger(tmp_path, *tables, paid, flat(0.2, "2021-12-31"))
    figures = ledger.figures(2022, "current-value", tax_rate=0.25)
    assert (figures["pretax_income"], figures["net_income"]) == ([280, 0], [210, 0])
    assert (figures["oci"], figures["aoci"]) == ([15, -15], [15, 0])
    assert figures["tax_payable"] == [70 + 5, 70 - 50]
    assert figures["equity"] == [225, 210]


def test_a_loss_earns_a_tax_credit(tmp_path):
    figures = Ledger(tmp_path, layer(claim=[0, 100])).figures(2021, "current-value", tax_rate=0.25)
    assert (figures["net_income"], figures["tax_payable"]) == ([-75], [-25])
