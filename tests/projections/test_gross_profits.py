"""FAS 97 and FAS 120: amortisation on gross profits, unlocking, loss recognition and guarantees."""

from pathlib import Path

import pandas as pd
import pytest

from ledger.store import Store
from replay import Book
from replay.audit.explain import explain
from replay.request import Request
from tests.books import book_of, flat, yearly
from tests.projections.savings_books import actuals, cohort, estimate, warnings_of

CASES = Path(__file__).parents[1] / "cases"
LAYER = estimate(acquisition=[150, 0, 0], gross_profit=[100, 100, 100])


def projected(tmp_path, *tables, terms=None, rate=0, basis="fas97", **settings):
    book = book_of(tmp_path, terms or cohort(), flat(rate), *tables)
    return yearly(book, "2023-12-31", basis, project=True, **settings)


def test_explain_shows_the_printed_rates_and_steps(tmp_path):
    with (
        Book(tmp_path / "book.db", create=True) as book,
        Store.open(tmp_path / "book.db", create=True) as store,
    ):
        book.append(CASES / "fas97-dac" / "input")
        years = [
            explain(
                store,
                Request.of(date, basis="fas97", cohort="UL", settings={"calendar": "year"}),
                "dac",
            )
            for date in ("2021-12-31", "2022-12-31")
        ]
    first, second = ({step.step: step for step in year.steps} for year in years)
    assert first["amortisation"].workings[0].inputs["ratio"] == pytest.approx(0.50284, abs=1e-5)
    assert second["amortisation"].workings[0].inputs["ratio"] == pytest.approx(0.51671, abs=1e-5)
    assert first["amortisation"].amount == pytest.approx(-13_754, abs=1)
    assert second["amortisation"].amount == pytest.approx(-17_897, abs=1)
    assert second["interest"].amount == pytest.approx(7_688, abs=1)


def test_the_additional_liability_follows_the_printed_schedule_if_nothing_is_revised(tmp_path):
    folder = CASES / "additional-liability" / "input"
    layer = pd.read_csv(folder / "estimates.csv").query("event == 'layer'").drop(columns="cause")
    with Book(tmp_path / "book.db", create=True) as book:
        book.append(folder / "cohorts.csv", folder / "rates.csv", layer)
        liability = yearly(book, "2040-12-31", "ldti", project=True)["additional_liability"]
    printed = {1: 51.14, 2: 98.76, 5: 244.59, 10: 455.92, 13: 509.93, 19: 152.16, 20: 0}
    assert {year: liability[year - 1] for year in printed} == pytest.approx(printed, abs=0.05)


@pytest.mark.parametrize(
    ("unlocking", "dac", "catch_up"),
    [
        ("retrospective", [100, 150 * 300 / 500, 0], [0, (0.3 - 0.5) * 100, 0]),
        ("prospective", [100, 50, 0], [0, 0, 0]),
        ("locked", [100, 50, 0], [0, 0, 0]),
    ],
)
def test_only_retrospective_unlocking_restates_the_past(tmp_path, unlocking, dac, catch_up):
    change = estimate("assumption", "2022-12-31", gross_profit=[300])
    figures = projected(tmp_path, LAYER, change, unlocking=unlocking)
    assert (figures["dac"], figures["dac_unlocking"]) == (
        pytest.approx(dac),
        pytest.approx(catch_up),
    )


@pytest.mark.parametrize(("unlocking", "second"), [("prospective", 100 * 2 / 3), ("locked", 75)])
def test_prospective_unlocking_resets_the_ratio_and_locked_keeps_it(tmp_path, unlocking, second):
    change = estimate("assumption", "2021-12-31", gross_profit=[50, 100])
    figures = projected(tmp_path, LAYER, change, unlocking=unlocking)
    assert figures["dac"] == pytest.approx([100, second, 0], abs=0.005)


def test_interest_is_at_the_credited_rate_or_else_on_the_curve(tmp_path):
    layer = estimate(acquisition=[100, 0], gross_profit=[0, 500])
    credited = projected(tmp_path, layer, terms=cohort(credited_rate=0.03), rate=0.08)
    assert credited["dac"] == [103, 0, 0]
    assert projected(tmp_path, layer, rate=0.08)["dac"] == [108, 0, 0]


def test_a_later_layer_shares_the_ratio(tmp_path):
    later = estimate("layer", "2022-01-01", acquisition=[50, 0], gross_profit=[100, 100])
    assert projected(tmp_path, LAYER, later)["dac"] == [100, 200 / 500 * 200, 0]


def test_dac_is_written_down_to_what_is_recoverable_and_never_back_up(tmp_path):
    worse = estimate("assumption", "2021-12-31", gross_profit=[10, 10])
    better = estimate("assumption", "2022-12-31", gross_profit=[190])
    assert projected(tmp_path, LAYER, worse, better)["dac"] == [20, 20 * 190 / 200, 0]


def test_unearned_revenue_counts_towards_recovering_dac(tmp_path):
    layer = estimate(acquisition=[300, 0], front_end_fee=[60, 0], gross_profit=[100, 100])
    figures = projected(tmp_path, layer)
    assert (figures["dac"], figures["unearned_revenue"]) == ([130, 0, 0], [30, 0, 0])


@pytest.mark.parametrize("basis", ["fas97", "ldti"])
def test_expected_losses_are_provided_for_at_once(tmp_path, basis):
    layer = estimate(gross_profit=[100, 100, 100])
    change = estimate("assumption", "2021-12-31", gross_profit=[-30, -50])
    assert projected(tmp_path, layer, change, basis=basis)["loss_component"] == [80, 50, 0]


def test_a_loss_never_lifts_dac_above_the_costs_deferred(tmp_path):
    layer = estimate(acquisition=[50, 0], gross_profit=[-100, 300])
    assert projected(tmp_path, layer)["dac"] == [50, 0, 0]


def test_the_additional_liability_is_never_negative(tmp_path):
    layer = estimate(assessment=[100, 100, 100], excess_payment=[40, 0, 50])
    assert projected(tmp_path, layer)["additional_liability"] == [0, 20, 0]


def test_gross_profit_that_was_expected_and_not_recorded_is_reported(tmp_path):
    book_of(tmp_path, cohort(), flat(0), LAYER, actuals("2021-01-01", acquisition=150))
    warnings = warnings_of(tmp_path, "2021-12-31", "fas97")
    assert "Cohort A: gross_profit was expected in the period to 2021-12-31" in warnings


PARTICIPATING = estimate(
    premium=[100, 100, 100],
    claim=[10, 40, 250],
    fixed_claim=[0, 30, 210],
    acquisition=[30, 0, 0],
    gross_profit=[10, 20, 30],
    in_force=[10, 10, 10],
)


@pytest.mark.parametrize(("basis", "dac"), [("legacy-gaap", [25, 15, 0]), ("ldti", [20, 10, 0])])
def test_participating_life_reserves_for_guaranteed_benefits(tmp_path, basis, dac):
    figures = projected(tmp_path, PARTICIPATING, terms=cohort("participating-life"), basis=basis)
    assert figures["liability"] == [80, 130, 0]
    assert figures["net_premium_ratio"] == [0.8] * 3
    assert (figures["revenue"], figures["dac"]) == ([100] * 3, dac)


def test_the_participating_reserve_follows_the_amount_in_force_and_no_other_change(tmp_path):
    change = estimate(
        "assumption", "2021-12-31", claim=[900, 900], fixed_claim=[900, 900], in_force=[5, 5]
    )
    figures = projected(tmp_path, PARTICIPATING, change, terms=cohort("participating-life"))
    assert figures["liability"] == [40, 65, 0]


def test_legacy_gaap_picks_each_cohorts_standard(tmp_path):
    single = {"premium": [300, 0], "claim": [100, 100], "in_force": [1, 1]}
    book = book_of(
        tmp_path,
        cohort(),
        cohort("general", "term"),
        cohort("general", "annuity", limited_pay="yes"),
        flat(0),
        LAYER,
        estimate(name="term", **single),
        estimate(name="annuity", **single),
    )
    figures = {
        name: yearly(book, "2021-12-31", "legacy-gaap", cohort=name, project=True)
        for name in ("A", "term", "annuity")
    }
    assert figures["A"]["dac"] == [100]
    assert (figures["term"]["liability"], figures["term"]["deferred_profit"]) == ([100], [0])
    assert (figures["annuity"]["liability"], figures["annuity"]["deferred_profit"]) == ([150], [50])
