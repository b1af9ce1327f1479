"""Reinsurance held, beyond what IFRS 17's Examples 11 and 12C show."""

import pytest

from replay import LedgerError
from tests.books import book_of, flat, yearly
from tests.projections.savings_books import estimate


def treaty(tmp_path, claims, *, default=0, currency="USD", begins="2021", more=()):
    """A half share of two years' premiums of 100 and of the given claims."""
    cohorts = f"""date,cohort,currency,curve,covers,ceded,non_performance
        2021-01-01,A,USD,main,,,
        2021-01-01,R,{currency},main,A,0.5,{default}"""
    rows = ["date,cohort,event,start,end,premium,claim,coverage_units"]
    for year, claim in zip(("2021", "2022"), claims, strict=True):
        rows.append(f"2021-01-01,A,layer,{year}-01-01,{year}-12-31,100,{claim},1")
        if year >= begins:
            rows.append(f"{begins}-01-01,R,layer,{year}-01-01,{year}-12-31,50,{claim / 2},1")
    return book_of(tmp_path, cohorts, flat(0), "\n".join(rows), *more)


@pytest.mark.parametrize("claims", [(40, 120), (100, 160), (120, 40)])
def test_a_quota_share_recoverable_is_that_share_of_the_ldti_liability(tmp_path, claims):
    """Uncapped, capped and floored in turn."""
    got = yearly(treaty(tmp_path, claims), "2022-12-31", "ldti", project=True)
    assert got["liability"] == [{(40, 120): 40, (100, 160): 60, (120, 40): 0}[claims], 0]
    assert got["reinsurance_asset"] == [got["liability"][0] / 2, 0]


def test_expected_recoveries_allow_for_non_performance(tmp_path):
    got = yearly(treaty(tmp_path, (40, 120), default=0.1), "2021-12-31", project=True)
    assert got["reinsurance_pv_cash_flows"] == [-4]  # 50 to pay, 60 x 0.9 to recover
    assert got["reinsurance_csm"] == [-14]  # half of a net cost of 100 - 72


def test_a_loss_is_recovered_only_under_a_treaty_already_in_force(tmp_path):
    got = yearly(treaty(tmp_path, (140, 140)), "2021-12-31", project=True)
    assert (got["loss_component"], got["loss_recovery"]) == ([40], [20])
    late = yearly(treaty(tmp_path, (140, 140), begins="2022"), "2022-06-30", project=True)
    assert late["loss_recovery"] == [0, 0]


def test_the_treaty_alone_is_reported_as_it_is_in_the_whole(tmp_path):
    got = yearly(treaty(tmp_path, (140, 140)), "2021-12-31", cohort="R", project=True)
    assert (got["loss_component"], got["loss_recovery"]) == ([0], [20])


def test_a_treaty_in_another_currency_is_refused(tmp_path):
    rate = "date,currency,into,exchange_rate\n2020-12-31,EUR,USD,1.1"
    with pytest.raises(LedgerError, match="Cohort R: it must be in the currency of A"):
        yearly(treaty(tmp_path, (40, 120), currency="EUR", more=[rate]), "2021-12-31")


def half_share(tmp_path, direct, held, *tables):
    cohorts = f"""date,cohort,currency,curve,contract,covers,ceded
        2021-01-01,A,USD,main,{direct},,
        2021-01-01,R,USD,main,{held},A,0.5"""
    return book_of(tmp_path, cohorts, flat(0), *tables)


CARRIED = (
    estimate(claim=[150, 150], coverage_units=[1, 1]),
    estimate(name="R", claim=[75, 75], coverage_units=[1, 1]),
    "date,cohort,transition,loss_component,liability\n2021-01-01,A,carried,100,200",
)


@pytest.mark.parametrize(
    ("direct", "held"), [("general", "short-duration"), ("short-duration", "general")]
)
def test_a_recovery_carried_in_runs_off_without_a_gain(tmp_path, direct, held):
    """Half of a loss of 100 is carried in, and half of that runs off each year."""
    carried = "date,cohort,transition,csm,liability\n2021-01-01,R,carried,0,100"
    got = yearly(half_share(tmp_path, direct, held, *CARRIED, carried), "2022-12-31", project=True)
    assert (got["loss_recovery"], got["reinsurance_asset"]) == ([25, 0], [75, 0])
    assert got["reinsurance_premiums"] == got["reinsurance_recoveries"] == [50, 50]


def test_a_treaty_cannot_carry_a_loss_component(tmp_path):
    carried = "date,cohort,transition,loss_component\n2021-01-01,R,carried,20"
    with pytest.raises(LedgerError, match="Cohort R: reinsurance held has no loss_component"):
        yearly(half_share(tmp_path, "general", "general", *CARRIED, carried), "2021-12-31")


def test_a_short_duration_treaty_recovers_no_earlier_loss(tmp_path):
    direct = estimate(premium=[300, 0, 0], claim=[150] * 3, coverage_units=[1] * 3)
    late = estimate(date="2022-01-01", name="R", premium=[150, 0], claim=[75, 75])
    book = half_share(tmp_path, "general", "short-duration", direct, late)
    got = yearly(book, "2022-12-31", project=True)
    assert (got["loss_component"], got["loss_recovery"]) == ([100, 50], [0, 0])


def test_a_change_in_default_risk_marked_financial_goes_to_profit(tmp_path):
    change = """date,cohort,event,financial,start,end,claim
        2021-12-31,R,assumption,yes,2022-01-01,2022-12-31,45"""
    got = yearly(treaty(tmp_path, (40, 120), more=[change]), "2021-12-31", project=True)
    assert (got["reinsurance_finance"], got["reinsurance_csm"]) == ([-15], [-10])


def test_a_recoverable_is_floored_where_only_current_rates_floor_the_liability(tmp_path):
    """Claims of 200 at the year's end, less a net premium of 190 at its start; 160 at 25%."""
    direct = estimate(premium=[10, 190], claim=[0, 200])
    held = estimate(name="R", premium=[5, 95], claim=[0, 100])
    book = half_share(tmp_path, "general", "general", direct, held, flat(0.25, "2021-12-31"))
    got = yearly(book, "2021-12-31", "ldti", project=True)
    assert got["liability"] == got["reinsurance_asset"] == [0]


@pytest.mark.parametrize("policy", ["deferred", "expensed"])
def test_commission_reduces_a_short_duration_treaty_s_premiums(tmp_path, policy):
    """100 less 30 is allocated over two years, and the recoveries are the claims alone."""
    direct = estimate(premium=[200, 0], claim=[50, 50])
    held = estimate(name="R", premium=[100, 0], acquisition=[30, 0], claim=[25, 25])
    book = half_share(tmp_path, "short-duration", "short-duration", direct, held)
    got = yearly(book, "2022-12-31", project=True, paa_acquisition=policy)
    assert (got["reinsurance_premiums"], got["reinsurance_recoveries"]) == ([35, 35], [25, 25])
