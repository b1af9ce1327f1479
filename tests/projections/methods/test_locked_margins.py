"""The proposals of 2010, and the present value with no margin."""

import pytest

from tests.books import flat
from tests.projections.methods.ledgers import Ledger, cash, cents, change, layer

SINGLE = layer(premium=[300, 0], claim=[110, 121], risk_adjustment=[40, 20], in_force=[10, 10])
"""At 10% the claims are worth 200, so the gain is 100 before risk."""
PAID = cash(premium=[300], claim=[110])


def test_current_value_takes_the_gain_and_every_change_at_once(tmp_path):
    ledger = Ledger(tmp_path, SINGLE, PAID, change(2021, claim=[154]), rate=0.1)
    figures = ledger.figures(2021, "current-value")
    assert (figures["liability"], figures["net_income"]) == ([140], [100 - 20 - 30])


def test_the_composite_margin_runs_off_with_actual_premiums_and_claims(tmp_path):
    tables = SINGLE, cash(premium=[300], claim=[150]), change(2021, claim=[50])
    figures = Ledger(tmp_path, *tables, rate=0.1).figures(2021, "composite-margin")
    assert (figures["csm"], figures["risk_adjustment"]) == ([100 * 50 / 500], [0])


def test_the_composite_margin_can_follow_revised_outflows_at_locked_in_rates(tmp_path):
    tables = SINGLE, PAID, change(2021, claim=[132]), flat(0.2, "2021-12-31")
    ledger = Ledger(tmp_path, *tables, rate=0.1)
    figures = ledger.figures(2021, "composite-margin", margin_release="outflows")
    assert (figures["csm"], figures["pv_cash_flows"], figures["oci"]) == ([120 / 2], [110], [0])


@pytest.mark.parametrize(
    ("revised", "margin"), [({"claim": [242]}, 0.3 * 110), ({"in_force": [8]}, 0.3 * 110 * 0.8)]
)
def test_the_residual_margin_follows_claims_at_issue_and_the_amount_in_force(
    tmp_path, revised, margin
):
    ledger = Ledger(tmp_path, SINGLE, PAID, change(2021, **revised), rate=0.1)
    figures = ledger.figures(2021, "risk-residual")
    assert figures["csm"] == cents([margin])
    assert figures["risk_adjustment"] == [20]


@pytest.mark.parametrize(
    ("basis", "margin", "income"), [("risk-residual", 0, -30 + 20), ("composite-margin", 10, 0)]
)
def test_risk_can_make_a_loss_at_issue_where_one_margin_does_not(tmp_path, basis, margin, income):
    first = layer(premium=[0, 110], claim=[0, 100], risk_adjustment=[40, 20], in_force=[1, 1])
    figures = Ledger(tmp_path, first).figures(2021, basis)
    assert (figures["csm"], figures["net_income"]) == ([margin], [income])
