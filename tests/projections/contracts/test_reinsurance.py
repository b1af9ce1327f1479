"""Reinsurance held, beyond what IFRS 17's Examples 11 and 12C show."""

import pytest

from replay import LedgerError
from tests.books import book_of, flat, yearly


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
