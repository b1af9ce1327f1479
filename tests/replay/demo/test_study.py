"""The twelve-product study, and the 2014 paper's findings on its simulated book."""

import shutil

import numpy as np
import pandas as pd
import pytest

from replay import Book
from replay.demo.study import BASES, build_study, study_basis, study_exhibits, study_table
from replay.demo.study.products import PRODUCTS
from replay.demo.study.simulation import simulate
from replay.demo.study.tables import END
from tests.books import append

SIMULATED = {product.name: simulate(product) for product in PRODUCTS}
CSM_BASES = pytest.mark.parametrize("basis", ["iasb-2013", "ifrs17"])
OUTFLOWS = ("claim", "expense", "acquisition", "unsuccessful_acquisition")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "book.db"
    with Book(path, create=True) as book:
        build_study(book)
    return path


@pytest.fixture
def book(built, tmp_path):
    with Book(shutil.copy(built, tmp_path / "book.db")) as copy:
        yield copy


@pytest.fixture(scope="module")
def table(built):
    with Book(built) as book:
        return study_table(book)


def figures(book, product, basis="ifrs17", as_of=END, **settings):
    """Each figure by policy year."""
    changes = {f"product.{product}.{key}": value for key, value in settings.items()}
    frame = book.replay(as_of, basis=study_basis(basis), settings=changes, cohort=product)
    return frame.pivot(index="date", columns="figure", values="value").reset_index(drop=True)


def test_every_product_earns_its_net_cash_under_every_basis(table):
    lifetime = table.groupby(["product", "basis"])["pretax_income"].sum().unstack()
    assert lifetime.shape == (12, len(BASES))
    for product in PRODUCTS:
        flows = {name: values.sum() for name, values in SIMULATED[product.name].items()}
        cash = flows["premium"] + flows["investment_income"] - sum(flows[n] for n in OUTFLOWS)
        if getattr(product, "separate_account", False):
            cash += flows["interest_credited"]
        assert cash > 0
        assert np.ptp(lifetime.loc[product.name]) < 0.005
        assert lifetime.loc[product.name, "ifrs17"] == pytest.approx(
            cash, abs=1
        )  # inputs are in cents


def test_unsuccessful_selling_costs_make_a_first_year_loss_only_under_us_gaap(table):
    first = table[table["year"] == 1].set_index(["product", "basis"])["pretax_income"]
    for product in ("Cancer", "ULSG"):
        assert first[product, "legacy-gaap"] < 0 < first[product, "iasb-2013"]


def test_the_exhibit_adds_up_and_says_that_it_is_simulated(table):
    (exhibit,) = study_exhibits(table)
    rows = [[cell.value for cell in row.cells] for row in exhibit.rows if row.cells]
    assert len(rows) == 12 * len(BASES)
    assert [sum(row[:-1]) for row in rows] == pytest.approx([row[-1] for row in rows], abs=0.005)
    assert "Simulated" in exhibit.notes[0]


@CSM_BASES
def test_a_shock_to_experience_alone_lands_in_its_year(book, tmp_path, basis):
    extra, before = round(0.2 * SIMULATED["LTC"]["claim"][4], 2), figures(book, "LTC", basis)
    append(book, tmp_path, f"date,cohort,type,amount\n2029-12-30,LTC,claim,{extra}")
    change = figures(book, "LTC", basis) - before
    assert change["pretax_income"].tolist() == pytest.approx(
        [0] * 4 + [-extra] + [0] * 25, abs=0.005
    )
    assert not change["csm"].any()


@CSM_BASES
@pytest.mark.parametrize(("factor", "spent"), [(1.05, False), (1.4, True)])
def test_an_assumption_change_is_absorbed_until_the_csm_is_spent(
    book, tmp_path, basis, factor, spent
):
    before = figures(book, "LTC", basis, "2028-12-31").iloc[-1]
    append(book, tmp_path, f"date,cohort,scale,factor\n2028-12-31,LTC,claim,{factor}")
    after = figures(book, "LTC", basis, "2028-12-31").iloc[-1]
    cost = (factor - 1) * (SIMULATED["LTC"]["claim"][4:] / 1.048 ** np.arange(1, 27)).sum()
    margin = before["csm"] + before["csm_release"]
    assert (cost > margin) == spent
    assert after["csm"] + after["csm_release"] == pytest.approx(max(margin - cost, 0), abs=0.1)
    assert after["loss_component"] == pytest.approx(max(cost - margin, 0), abs=0.1)
    fall = before["pretax_income"] - after["pretax_income"]
    released_less = before["csm_release"] - after["csm_release"]
    assert fall == pytest.approx(released_less + max(cost - margin, 0), abs=0.1)
    assert released_less < 0.02 * cost


def test_the_driver_changes_the_timing_of_profit_and_never_the_total(book):
    drivers = [
        ("net_amount_at_risk", "reduction"),
        ("face_amount", "reduction"),
        ("outflows", "level"),
    ]
    runs = [figures(book, "VUL", margin_driver=d, margin_pattern=p) for d, p in drivers]
    assert np.ptp([run["pretax_income"].sum() for run in runs]) < 0.005
    fastest, slower, slowest = (run["pretax_income"][:10].sum() for run in runs)
    assert fastest > slower > slowest  # the paper's order


def test_a_spread_shock_leaves_a_larger_mismatch_bottom_up_than_top_down(book):
    """Spreads widen by 1%: half of it is illiquidity, and the default allowance rises by a fifth.

    Zero-coupon bonds match the annuities' claims.
    """
    claims = SIMULATED["SPIA"]["claim"].round(2)
    bonds = {
        "date": "2025-01-01",
        "asset": [f"strip {year}" for year in range(30)],
        "price": (claims / 1.055 ** np.arange(1, 31)).round(2),
        "face": claims,
        "coupon": 0,
        "maturity": [f"{2025 + year}-12-31" for year in range(30)],
        "curve": "corporate",
        "designation": "fair-value-oci",
        "cohort": "SPIA",
    }
    book.append(
        pd.DataFrame(bonds),
        pd.DataFrame({"date": ["2029-12-31"], "curve": "corporate", "rate": 0.065}),
        pd.DataFrame(
            {"date": "2029-12-31", "spread": ["illiquidity", "defaults"], "rate": [0.0125, 0.0084]}
        ),
    )
    bottom_up = {
        "curve": "risk-free",
        "illiquidity_premium": "illiquidity",
        "default_allowance": "",
    }
    top, bottom = (
        figures(book, "SPIA", "iasb-2013", "2029-12-31", **rates).iloc[-1]
        for rates in ({}, bottom_up)
    )
    assert top["asset_aoci"] == bottom["asset_aoci"] < 0
    assert top["liability_aoci"] > bottom["liability_aoci"] > 0
    assert bottom["aoci"] < -abs(top["aoci"])
