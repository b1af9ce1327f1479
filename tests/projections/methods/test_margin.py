"""The CSM and the loss component, under `ifrs17` and the drafts of 2013."""

import pytest

from ledger.errors import LedgerError
from tests.books import flat
from tests.projections.methods.ledgers import Ledger, cash, cents, change, layer


@pytest.mark.parametrize(
    ("unlocking", "closing", "service_result"),
    [
        ("prospective", (242 - 72) / 2, 85),
        ("retrospective", (363 - 72) / 3, 170 - 97),
        ("locked", 121, 121 - 72),
    ],
)
def test_unlocking(tmp_path, unlocking, closing, service_result):
    """A margin of 300 is 330 and then 220 in year 1, so 242 in year 2 before a loss of 72."""
    first = layer(premium=[300, 0, 0], claim=[0, 0, 0], coverage_units=[1, 1, 1])
    ledger = Ledger(tmp_path, first, change(2022, claim=[79.2]), cash(premium=[300]), rate=0.1)
    figures = ledger.figures(2022, unlocking=unlocking)
    assert figures["csm"] == cents([220, closing])
    assert figures["revenue"][1] - figures["service_expense"][1] == cents(service_result)


def test_a_retrospective_margin_absorbs_a_loss_with_what_was_already_released(tmp_path):
    first = layer(premium=[300, 0, 0], claim=[0, 0, 0], coverage_units=[1, 1, 1])
    ledger = Ledger(tmp_path, first, change(2022, claim=[240]), cash(premium=[300]))
    figures = ledger.figures(2022, unlocking="retrospective")
    assert (figures["csm"], figures["loss_component"]) == ([200, 20], [0, 0])
    assert ledger.figures(2022)["loss_component"] == [0, 40]


def test_discounted_units_run_from_each_rows_end(tmp_path):
    first = layer(premium=[1000, 0, 0], coverage_units=[10, 11, 12.1])
    ledger = Ledger(tmp_path, first, cash(premium=[1000]), rate=0.1)
    assert ledger.figures(2021, coverage_units="discounted")["csm_release"] == cents([1100 / 3])
    assert ledger.figures(2021)["csm_release"] == cents([1100 * 10 / 33.1])
    half = ledger.figures("2021-06-30", coverage_units="discounted")
    assert half["csm_release"] == cents([1000 * 1.1**0.5 * 5 / 30])


def test_past_discounted_units_accrete_in_a_retrospective_margin(tmp_path):
    first = layer(premium=[1000, 0, 0], coverage_units=[10, 10, 10])
    revised = change(2022, coverage_units=[33])
    ledger = Ledger(tmp_path, first, revised, cash(premium=[1000]), rate=0.1)
    figures = ledger.figures(2022, unlocking="retrospective", coverage_units="discounted")
    assert figures["csm"][1] == cents(1210 * 30 / (11 + 10 + 30))


def test_a_period_without_units_releases_nothing_until_none_remain(tmp_path):
    first = layer(premium=[120, 0, 0, 0], coverage_units=[0, 1, 0, 2])
    ledger = Ledger(tmp_path, first, change(2023, coverage_units=[0]), cash(premium=[120]))
    assert ledger.figures(2024)["csm_release"] == [0, 40, 80, 0]


def test_a_change_adjusts_the_margin_at_locked_in_rates(tmp_path):
    first = layer(premium=[200, 0], claim=[0, 0], coverage_units=[0, 1])
    tables = first, change(2021, claim=[132]), flat(0.2, "2021-12-31"), cash(premium=[200])
    ledger = Ledger(tmp_path, *tables, rate=0.1)
    for rate_changes, oci, finance_expense in (("oci", 10, 20), ("profit", 0, 20 - 10)):
        figures = ledger.figures(2021, rate_changes=rate_changes)
        assert (figures["csm"], figures["pv_cash_flows"]) == ([220 - 120], [110])
        assert (figures["oci"], figures["finance_expense"]) == ([oci], [finance_expense])


def test_margin_interest_can_be_turned_off(tmp_path):
    first = layer(premium=[200, 0], coverage_units=[1, 1])
    ledger = Ledger(tmp_path, first, cash(premium=[200]), rate=0.1)
    assert ledger.figures(2022, margin_interest=False)["csm_release"] == [100, 100]


def test_acquisition_costs_pass_through_revenue_and_expense_without_interest(tmp_path):
    first = layer(premium=[140, 0], acquisition=[40, 0], coverage_units=[1, 3])
    figures = Ledger(tmp_path, first, cash(premium=[140], acquisition=[40]), rate=0.1).figures(2022)
    assert figures["service_expense"] == [10, 30]
    assert figures["revenue"] == [27.5 + 10, 90.75 + 30]


@pytest.mark.parametrize(
    ("share", "csm", "revenue", "expense"),
    [(0, 80, 80 + 20 - 30, 20 + 10), (1, 60, 60 + 25, 25), (0.5, 70, 70 + 22.5 - 15, 22.5 + 5)],
)
def test_premium_and_acquisition_variances(tmp_path, share, csm, revenue, expense):
    """Premiums are 30 short, and acquisition costs 10 over."""
    first = layer(premium=[200, 0], acquisition=[40, 0], coverage_units=[1, 1])
    ledger = Ledger(tmp_path, first, cash(premium=[170], acquisition=[50]))
    figures = ledger.figures(2021, future_service_share=share)
    assert figures["csm"] == [csm]
    assert (figures["revenue"], figures["service_expense"]) == ([revenue], [expense])


def test_investment_components_stay_out_of_profit_and_their_variance_adjusts_the_margin(tmp_path):
    first = layer(
        premium=[300, 0], claim=[100, 100], investment_component=[60, 60], coverage_units=[1, 1]
    )
    paid = "date,cohort,type,amount,investment_component\n2021-12-31,A,claim,130,80"
    figures = Ledger(tmp_path, first, cash(premium=[300]), paid).figures(2021)
    assert figures["csm"] == [(100 - 20) / 2]
    assert (figures["revenue"], figures["service_expense"]) == ([40 + 40], [50])


def test_the_loss_component_takes_its_share_of_interest_and_then_of_what_expires(tmp_path):
    """Claims are worth 200 without their investment component of 100, and risk is 50."""
    first = layer(
        premium=[250, 0],
        claim=[110, 242],
        investment_component=[0, 121],
        risk_adjustment=[50, 25],
        coverage_units=[1, 1],
    )
    ledger = Ledger(tmp_path, first, cash(premium=[250], claim=[110, 242]), rate=0.1)
    assert ledger.steps("loss_component", 2021) == {
        "opening": 0,
        "new_business": 100,
        "interest": 20 * 100 / 250,
        "release": -(110 + 25) * 108 / 270,
        "closing": 54,
    }
    figures = ledger.figures(2022)
    assert figures["revenue"][0] == 135 - 54
    assert figures["service_expense"][0] == 100 + 110 - 54
    assert figures["loss_component"][1] == 0


def test_a_gain_reverses_the_loss_component_before_a_margin_returns(tmp_path):
    first = layer(premium=[100, 0], claim=[100, 100], coverage_units=[1, 1])
    ledger = Ledger(tmp_path, first, change(2021, claim=[30]), cash(premium=[100], claim=[100]))
    figures = ledger.figures(2021)
    assert (figures["loss_component"], figures["csm"]) == ([0], [(70 - 50) / 2])


@pytest.mark.parametrize(("gain", "loss", "csm"), [(20, 15, 0), (80, 0, 10)])
def test_a_new_layers_gain_first_reverses_the_loss_component(tmp_path, gain, loss, csm):
    """Half of the loss of 100 is left when the layer comes. Half of all claims then expire."""
    first = layer(premium=[100, 0], claim=[100, 100], coverage_units=[1, 1])
    second = layer(2022, premium=[100 + gain, 0], claim=[0, 100], coverage_units=[1, 1])
    figures = Ledger(tmp_path, first, second).figures(2022)
    assert (figures["loss_component"], figures["csm"]) == ([50, loss], [0, csm])


def test_a_new_layers_loss_first_uses_the_margin(tmp_path):
    first = layer(premium=[100, 0, 0], coverage_units=[1, 0, 1])
    figures = Ledger(tmp_path, first, layer(2022, claim=[0, 30])).figures(2022)
    assert (figures["loss_component"], figures["csm"]) == ([0, 0], [50, 20])


@pytest.mark.parametrize(
    ("basis", "csm", "risk", "income"),
    [
        ("ifrs17", (300 - 100 - 20 - 40 - 30 - 6) / 2, 26, 52 + 20),
        ("iasb-2013", (300 - 100 - 20 - 40 - 30) / 2, 26, 55 + 20 - 6),
        ("fasb-2013", (300 - 100) / 2, 0, 100 - 20 - 30),
    ],
)
def test_the_drafts_of_2013(tmp_path, basis, csm, risk, income):
    first = layer(
        premium=[300, 0],
        claim=[0, 100],
        unsuccessful_acquisition=[20, 0],
        risk_adjustment=[40, 20],
        coverage_units=[1, 1],
    )
    revised = change(2021, claim=[130], risk_adjustment=[26])
    paid = cash(premium=[300], unsuccessful_acquisition=[20])
    figures = Ledger(tmp_path, first, revised, paid).figures(2021, basis)
    assert (figures["csm"], figures["risk_adjustment"]) == ([csm], [risk])
    assert figures["net_income"] == [income]


def test_a_margin_without_units_is_refused_by_name(tmp_path):
    with pytest.raises(LedgerError, match=r"Cohort A: .*coverage_units"):
        Ledger(tmp_path, layer(premium=[100], claim=[50])).figures(2021)
