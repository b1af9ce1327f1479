"""What releases the margin, and how the risk adjustment is found."""

import pytest

from ledger.errors import LedgerError
from tests.projections.methods.ledgers import Ledger, cents, change, layer

VECTORS = {
    "premium": [1000, 330],
    "claim": [110, 242],
    "expense": [50, 55],
    "coverage_units": [1, 4],
    "in_force": [100, 60],
    "face_amount": [90, 10],
    "capital": [110, 242],
    "vector:lives": [7, 3],
}
MARGIN = (1300 - 300 - 100) * 1.1


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    return Ledger(tmp_path_factory.mktemp("drivers"), layer(**VECTORS), rate=0.1)


@pytest.mark.parametrize(
    ("driver", "pattern", "share"),
    [
        ("coverage_units", "level", 1 / 5),
        ("claims", "level", 110 / 352),
        ("outflows", "level", 160 / 457),
        ("premiums", "level", 1000 / 1330),
        ("in_force", "level", 100 / 160),
        ("time", "level", 1 / 2),
        ("face_amount", "level", 9 / 10),
        ("lives", "level", 7 / 10),
        ("in_force", "reduction", 40 / 100),
        ("claims", "reduction", (300 - 220) / 300),
    ],
)
def test_a_driver_sets_the_share_released(ledger, driver, pattern, share):
    figures = ledger.figures(2022, margin_driver=driver, margin_pattern=pattern)
    assert figures["csm_release"] == cents([MARGIN * share, MARGIN * (1 - share) * 1.1])


def test_a_discounted_flow_runs_from_its_own_moment(ledger):
    figures = ledger.figures(2021, margin_driver="premiums", coverage_units="discounted")
    assert figures["csm_release"] == cents([MARGIN * 1100 / (1100 + 330)])


def test_time_weighs_layers_by_their_outflows(tmp_path):
    """A year gives 50 of the first layer's weight of 100, and 100 of the second's 300."""
    short = layer(2021, "short", premium=[500, 0], claim=[0, 100])
    long = layer(2021, "long", premium=[300, 0, 0], claim=[0, 0, 300])
    figures = Ledger(tmp_path, short, long).figures(2021, margin_driver="time")
    assert figures["csm_release"] == [150]


@pytest.mark.parametrize(
    ("settings", "at_issue", "a_year_on"),
    [
        ({"risk_adjustment": "factors", "risk_factors": "0.2,0.1"}, 20, 6),
        ({"risk_adjustment": "factors", "risk_factors": "0.1", "risk_driver": "claim"}, 30, 22),
        ({"risk_adjustment": "cost-of-capital"}, 0.06 * 300, 0.06 * 220),
        ({"risk_adjustment": "cost-of-capital", "cost_of_capital": 0.1}, 30, 22),
    ],
)
def test_a_risk_adjustment_can_be_derived(ledger, settings, at_issue, a_year_on):
    steps = ledger.steps("risk_adjustment", 2021, **settings)
    assert [steps["new_business"], steps["closing"]] == cents([at_issue, a_year_on])


def test_factors_are_linear_between_ages(ledger):
    figures = ledger.figures("2021-06-30", risk_adjustment="factors", risk_factors=[0.2, 0.1])
    assert figures["risk_adjustment"] == [15]


def test_a_supplied_risk_adjustment_runs_linearly_and_earns_no_interest(tmp_path):
    first = layer(premium=[100, 0], risk_adjustment=[40, 20], coverage_units=[1, 1])
    ledger = Ledger(tmp_path, first, rate=0.1)
    assert ledger.figures(2022, calendar="half-year")["risk_adjustment"] == [30, 20, 10, 0]
    assert ledger.figures(2021, risk_adjustment="none")["csm"] == [55]


def test_a_derived_risk_adjustment_follows_its_driver_into_the_margin(tmp_path):
    first = layer(premium=[300, 0], claim=[0, 100], coverage_units=[0, 1])
    settings = {"risk_adjustment": "factors", "risk_factors": "0.1", "risk_driver": "claim"}
    figures = Ledger(tmp_path, first, change(2021, claim=[150])).figures(2021, **settings)
    assert (figures["risk_adjustment"], figures["csm"]) == ([15], [300 - 165])


@pytest.mark.parametrize(
    ("settings", "column"),
    [
        ({"margin_driver": "policy_count"}, "policy_count"),
        ({"risk_adjustment": "cost-of-capital"}, "capital"),
        ({"risk_adjustment": "factors", "risk_factors": "0.1"}, "in_force"),
    ],
)
def test_a_driver_that_was_never_given_is_refused(tmp_path, settings, column):
    ledger = Ledger(tmp_path, layer(premium=[100], coverage_units=[1]))
    with pytest.raises(LedgerError, match=rf"Cohort A: .*column {column}"):
        ledger.figures(2021, **settings)
