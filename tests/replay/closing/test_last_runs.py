"""What is read from the estimates that still stand equals what the whole history gives."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ledger.store import Store
from projections.reports.disclosures.development import development
from projections.reports.disclosures.maturities import cash_flows
from projections.reports.expected_cash import PAST, Flow, flows_of
from replay.closing.period_flows import from_history, period_flows
from replay.derived_bases import cash_flow_basis
from replay.disclosures import claims, risk
from replay.disclosures.last_runs import in_chunks
from replay.engine.running import run
from replay.request import Request
from tests.books import COHORT, book_of, flat
from tests.laws.days import DAY, later, month_end
from tests.laws.generator import draw
from tests.laws.methods import dice, over
from tests.laws.stories import Story

FIRST = dt.date(2021, 1, 1)
COHORTS = ("PLAIN", "DUES", "ADVANCE", "NAMED", "PATTERNS", "RESERVED", "RUN-OFF", "ENDED")


def assert_alike(store, request):
    """Returns the flows."""
    position, results = store.position(), run(store, request)
    names = [name for name in results.names if name]
    found = period_flows(store, request, results, store.estimate_index(position))
    amounts, past = from_history(
        store, replace(request, basis=cash_flow_basis(request.basis)), names
    )
    assert found == [*flows_of(amounts, results), *past]

    facts = store.cohort_facts(position, names)
    whole = development(results.scope, names, facts)
    pd.testing.assert_frame_equal(claims.developed(store, request, results), whole)

    if request.basis.method_name == "ifrs17":
        bands = risk.maturities(store, request, results).flows
        expected = cash_flows(results.scope, names, facts)
        assert bands.keys() == expected.keys()
        for name, amounts in expected.items():
            np.testing.assert_allclose(bands[name], amounts, rtol=0, atol=1e-6)
    return found


def rows(cohort, date, start, size, *, cover=36, **more):
    """Monthly to the end of 2023. Claims go on after the `cover` has ended."""
    for month in range(36):
        if (day := later(FIRST, month)) >= start:
            amounts = {"premium": size, "claim": size * (0.5 + month / 100), "expense": size / 9}
            row = {"date": date, "cohort": cohort, "start": day, "end": month_end(day), **amounts}
            yield row | {"coverage_units": size * (month < cover)} | more


@pytest.fixture(scope="module")
def store():
    """Each cohort has two layers and a run every quarter, and one thing that looks back."""
    story = Story("ifrs17", {})
    story.rows["curves"] = [
        {"date": later(FIRST, month) - DAY, "curve": "main", "rate": 0.03 + month / 1000}
        for month in range(0, 24, 3)
    ]
    for name in COHORTS:
        story.rows["cohorts"].append(
            {"date": FIRST, "cohort": name, "currency": "USD", "curve": "main"}
        )
        cover = 12 if name == "RUN-OFF" else 36
        second = later(FIRST, 15 if name == "ADVANCE" else 4)
        for layer, date, pattern in (("a", FIRST, None), ("b", second, "0=50%|12=50%")):
            more = {"payment_pattern": pattern if name == "PATTERNS" else None, "cover": cover}
            story.rows["layers"] += rows(name, date, date, 900, event="layer", layer=layer, **more)
        for month in range(3, 13 if name == "ENDED" else 19, 3):
            start = later(FIRST, month)
            for cause, size in (("lapse", 1500 + month), ("mortality", 1700 - month)):
                only = "b" if (name, month, cause) == ("NAMED", 15, "mortality") else None
                more = {"event": "assumption", "cause": cause, "layer": only, "cover": cover}
                story.rows["changes"] += rows(name, start - DAY, start, size, **more)
            story.pay(name, start - 9 * DAY, "premium", 4000 + month)
            story.pay(name, start - 5 * DAY, "claim", 2000 + month)
    story.pay("DUES", dt.date(2022, 3, 30), "premium_due", 700)
    story.pay("ADVANCE", dt.date(2021, 11, 5), "premium", 333, layer="b")
    accident = {"event": "incurred", "incurred": dt.date(2021, 12, 31)}
    for name in ("RESERVED", "RUN-OFF"):
        story.rows["incurred"] += rows(
            name, accident["incurred"], later(FIRST, 12), 9e3, **accident
        )
        story.pay(name, dt.date(2022, 5, 5), "claim", 111, incurred=accident["incurred"])
    for row in story.rows["incurred"]:
        del row["premium"], row["coverage_units"]
    story.rows["ends"] = [{"date": dt.date(2022, 2, 9), "cohort": "ENDED", "transfer_price": 0}]
    with story.stored() as (store, _):
        yield store


@pytest.mark.parametrize(
    ("date", "settings"),
    [("2022-06-30", {}), ("2022-05-17", {"interim": "year-to-date"}), ("2021-03-31", {})],
)
def test_the_estimates_that_stand_give_what_the_whole_history_does(store, date, settings):
    assert assert_alike(store, Request.of(date, settings=settings))


def test_only_cohorts_whose_shares_matter_need_their_history(store):
    scope = run(store, Request.of("2022-06-30")).scope
    position = store.position()
    index = store.estimate_index(position)
    (read,) = in_chunks(store, position, scope, index, sorted(COHORTS), dt.date(2022, 3, 31))
    assert read.others == ["PATTERNS", "RUN-OFF"]
    plain = [k.event for k in read.facts.events if k.event.cohort == "PLAIN"]
    assert [(k.kind, str(k.date)) for k in plain] == [
        ("layer", "2021-01-01"),
        ("layer", "2021-05-01"),
        ("assumption", "2022-03-31"),
    ]


@over(quick=("general",))
def test_so_they_do_where_features_meet(method, seed):
    random = dice("standing", method, seed)
    story = draw(random, method)
    with story.stored() as (store, _):
        for _ in range(2):
            date = month_end(later(FIRST, random.randrange(3, 40)))
            assert_alike(store, replace(story.request(), as_of=date))


CLAIMS = "date,cohort,event,incurred,start,end,claim,expense"
RUNS = "date,cohort,event,start,end,claim,coverage_units"


@pytest.mark.parametrize("is_first", [True, False])
def test_a_replaced_run_under_which_expenses_left_the_cover(tmp_path, is_first):
    """June's run ends the cover, so a layer's claims and expenses become incurred claims.
    September's run brings back cover and claims, but gives no expenses, so the 5,000 stay out."""
    layers = [f"{RUNS},expense\n2021-02-01,A,layer,2021-02-01,2022-12-31,100,10,5000"]
    layers += [] if is_first else [f"{RUNS}\n2021-01-01,A,layer,2021-01-01,2022-12-31,100,10"]
    ended = f"{RUNS}\n2021-06-30,A,assumption,2021-07-01,2022-12-31,100,0"
    renewed = f"{RUNS}\n2021-09-30,A,assumption,2021-10-01,2022-12-31,100,10"
    claims = f"{CLAIMS}\n2021-06-30,A,incurred,2021-06-30,2024-01-01,2024-12-31,900,10"
    cohort = "date,cohort,currency,curve,expense_timing\n2021-01-01,A,USD,main,even"
    book_of(tmp_path, cohort, flat(0.03), *layers, ended, renewed, claims)
    with Store.open(tmp_path / "book.db") as store:
        request = Request.of("2022-03-31")
        undiscounted, _ = risk.maturities(store, request, run(store, request)).flows["A"]
    assert undiscounted.tolist() == pytest.approx([100, 2.5, 907.5, 0, 0, 0])


def test_a_period_that_only_takes_back_a_variance_in_past_claims(tmp_path):
    """Of 500 expected in each of two quarters, 400 and 600 are paid: the half-year has none."""
    claims = f"""{CLAIMS}
        2021-12-31,A,incurred,2021-12-31,2022-01-01,2022-03-31,500,0
        2021-12-31,A,incurred,2021-12-31,2022-04-01,2022-06-30,500,0""".replace(" ", "")
    paid = """date,cohort,type,amount,incurred
        2022-03-31,A,claim,400,2021-12-31
        2022-06-30,A,claim,600,2021-12-31""".replace(" ", "")
    book = book_of(tmp_path, COHORT, flat(0), claims, paid)
    settings = {"interim": "year-to-date"}
    with Store.open(tmp_path / "book.db") as store:
        first, second = (
            assert_alike(store, Request.of(date, settings=settings))
            for date in ("2022-03-31", "2022-06-30")
        )
    assert first == [Flow("A", PAST, 500, 400, "USD")]
    assert second == []
    assert "experience_gap" not in set(book.check("2022-06-30", settings=settings)["check"])


def test_layers_with_one_payment_pattern_and_their_own_rates(tmp_path):
    """Claims that are paid later leave the cover at a value that is the same for every layer."""
    cohort = "date,cohort,currency,curve,payment_pattern,claim_timing\n"
    cohort += "2021-01-01,A,USD,main,0=40%|24=60%,even"
    runs = f"""{RUNS}
        2021-01-01,A,layer,2021-01-01,2023-12-31,900000,10
        2021-06-30,A,assumption,2021-07-01,2023-12-31,100000,10
        2021-07-01,A,layer,2021-07-01,2023-12-31,900000,10
        2021-12-31,A,assumption,2022-01-01,2023-12-31,800000,10""".replace(" ", "")
    book_of(tmp_path, cohort, flat(0.01), flat(0.09, "2021-06-30"), runs)
    with Store.open(tmp_path / "book.db") as store:
        assert assert_alike(store, Request.of("2022-06-30"))
