"""When flows fall, how curves discount them, and how periods divide time."""

import pytest

from tests.books import flat
from tests.projections.methods.ledgers import Ledger, cash, cents, change, layer

ROWS = "date,cohort,event,start,end"


def values(ledger, as_of, **choices):
    return ledger.figures(as_of, "current-value", **choices)["pv_cash_flows"]


@pytest.mark.parametrize(
    ("premium_timing", "claim_timing", "value"),
    [
        ("start", "end", 220 / 1.1 - 110),
        ("end", "end", (220 - 110) / 1.1),
        ("start", "start", 220 - 110),
    ],
)
def test_a_cohort_can_move_its_premiums_and_claims(tmp_path, premium_timing, claim_timing, value):
    cohort = (
        "date,cohort,currency,curve,premium_timing,claim_timing\n"
        f"2021-01-01,A,USD,main,{premium_timing},{claim_timing}"
    )
    ledger = Ledger(tmp_path, layer(premium=[7, 110], claim=[9, 220]), rate=0.1, cohort=cohort)
    assert values(ledger, 2021) == cents([value])


def test_rows_of_mixed_lengths_fall_at_their_own_ends(tmp_path):
    rows = f"""{ROWS},claim,expense
2021-01-01,A,layer,2021-01-01,2021-01-31,1000,0
2021-01-01,A,layer,2021-02-01,2021-04-30,2000,50
2021-01-01,A,layer,2021-05-01,2022-04-30,3000,70"""
    ledger = Ledger(tmp_path, rows, rate=0.1)
    at_issue = 1000 / 1.1 ** (1 / 12) + 2000 / 1.1 ** (4 / 12) + 3000 / 1.1 ** (16 / 12)
    at_issue += 50 / 1.1 ** (1 / 12) + 70 / 1.1 ** (4 / 12)
    steps = ledger.steps("pv_cash_flows", 2021, "current-value")
    assert steps["new_business"] == cents(at_issue)
    assert steps["closing"] == cents(3000 / 1.1 ** (4 / 12))


def test_a_mid_month_layer_starts_with_its_day_on_that_days_curve(tmp_path):
    rows = f"{ROWS},claim\n2021-02-15,A,layer,2021-02-15,2022-12-31,10000"
    ledger = Ledger(tmp_path, rows, flat(0.1, "2021-02-15"), flat(0.5, "2021-02-16"))
    steps = ledger.steps("pv_cash_flows", 2021, "current-value")
    at_issue = 10000 / 1.1 ** (2 - (1 + 14 / 28) / 12)
    assert steps["new_business"] == cents(at_issue)
    assert steps["interest"] == cents(10000 / 1.1 - at_issue)
    assert steps["closing"] == cents(10000 / 1.5)


def test_a_curve_is_log_linear_and_ages_along_its_forwards_without_a_rate_change(tmp_path):
    curve = "date,curve,tenor,rate\n2020-12-31,main,1,0.02\n2020-12-31,main,3,0.04"
    ledger = Ledger(tmp_path, curve, layer(claim=[0, 0, 0, 10000]), rate=None)
    forward = (1.04**3 / 1.02) ** 0.5  # from year 1 on, and past the last tenor
    figures = ledger.figures(2023, "current-value")
    assert figures["pv_cash_flows"] == cents([10000 / forward**n for n in (3, 2, 1)])
    assert figures["oci"] == [0, 0, 0]


def test_a_later_layer_locks_in_the_curve_as_it_has_aged(tmp_path):
    curve = "date,curve,tenor,rate\n2020-12-31,main,1,0\n2020-12-31,main,2,0.1"
    ledger = Ledger(tmp_path, curve, layer(2022, claim=[1210]), rate=None)
    assert ledger.steps("pv_cash_flows", 2022, "current-value")["new_business"] == 1000


def test_a_stub_follows_the_whole_periods(tmp_path):
    ledger = Ledger(tmp_path, layer(premium=[1200], coverage_units=[1]), cash(premium=[1200]))
    figures = ledger.figures("2021-08-10", calendar="quarter")
    assert figures["csm_release"] == cents([300, 300, 100 * (1 + 10 / 31)])


@pytest.mark.parametrize(
    ("calendar", "year_end", "releases"),
    [
        ("month", 12, [100] * 12),
        ("half-year", 12, [600, 600]),
        ("year", 3, [300, 900]),
        ("quarter", 1, [100, 300, 300, 300, 200]),
    ],
)
def test_periods_count_back_from_the_year_end(tmp_path, calendar, year_end, releases):
    ledger = Ledger(tmp_path, layer(premium=[1200], coverage_units=[1]), cash(premium=[1200]))
    assert ledger.figures(2021, calendar=calendar, year_end=year_end)["csm_release"] == releases


def test_a_change_inside_a_row_replaces_later_flows_whole_and_units_pro_rata(tmp_path):
    revised = f"""{ROWS},premium,claim,coverage_units
2021-06-30,A,assumption,2021-01-01,2021-12-31,999,160,24"""
    first = layer(premium=[400], claim=[100], coverage_units=[12])
    figures = Ledger(tmp_path, first, revised, cash(premium=[400])).figures("2021-06-30")
    assert figures["pv_cash_flows"] == [160]
    assert figures["csm_release"] == [(400 - 160) * 6 / (6 + 12)]


def test_a_change_leaves_its_own_periods_flows_to_experience(tmp_path):
    revised = f"""{ROWS},claim
2021-03-31,A,assumption,2021-04-01,2021-12-31,150
2021-03-31,A,assumption,2022-01-01,2022-12-31,120"""
    first = layer(premium=[400, 0], claim=[100, 100], coverage_units=[1, 1])
    figures = Ledger(tmp_path, first, revised, cash(premium=[400], claim=[150])).figures(2021)
    assert figures["csm"] == [(200 - 20) / 2]
    assert figures["net_income"] == [90 - 50]


def test_a_change_keeps_absent_columns_and_ends_those_it_gives(tmp_path):
    ledger = Ledger(tmp_path, layer(claim=[9, 9, 9], expense=[1, 2, 3]), change(2021, claim=[20]))
    assert values(ledger, 2022) == [20 + 2 + 3, 3]


def test_steps_come_in_order_with_one_for_each_change(tmp_path):
    ledger = Ledger(
        tmp_path,
        layer(premium=[200, 0], claim=[0, 121], coverage_units=[1, 1]),
        change(2021, cause="mortality", claim=[154]),
        change(2021, cause="lapse", claim=[132]),
        cash(premium=[200]),
        rate=0.1,
    )
    assert list(ledger.steps("csm", 2021).items()) == [
        ("opening", 0),
        ("new_business", 100),
        ("interest", 10),
        ("assumption: mortality", -30),
        ("assumption: lapse", 20),
        ("release", -50),
        ("closing", 50),
    ]


@pytest.mark.parametrize(
    ("interim", "releases"), [("period-to-period", [100, 50]), ("year-to-date", [100, 25])]
)
def test_year_to_date_measures_the_first_half_again(tmp_path, interim, releases):
    """A margin of 400 over four halves loses 150: (300 - 150) / 3, or 250 / 2 less 100."""
    first = layer(premium=[400, 0], claim=[0, 0], coverage_units=[1, 1])
    ledger = Ledger(tmp_path, first, change(2021, claim=[150]), cash(premium=[400]))
    assert ledger.figures(2021, calendar="half-year", interim=interim)["csm_release"] == releases


def test_the_odd_cent_is_a_step_of_its_own(tmp_path):
    """100 runs down to 66.67 and 33.33, which is a cent more than the rounded release."""
    first = layer(premium=[100, 0, 0], coverage_units=[1, 1, 1])
    steps = Ledger(tmp_path, first, cash(premium=[100])).steps("csm", 2022)
    assert steps == {"opening": 66.67, "release": -33.33, "rounding": -0.01, "closing": 33.33}
