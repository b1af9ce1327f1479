"""Small books on which a valuation that is taken up from another could go astray."""

from dataclasses import replace

import pytest

from ledger.store import Store
from projections.accounting.projecting import value
from projections.valuation import resuming
from replay.disclosures.outlook import outlook
from replay.engine.running import run
from replay.request import Request
from tests.books import COHORT, append, book_of, flat
from tests.replay.replays import COLUMNS, QUARTER_ENDS, assert_identical, cash, estimate, projected

LAYER = estimate("2021-01-01", "A", 600, "layer", "")
UNITS = "date,cohort,event,start,end,premium,claim,coverage_units"
WITH_A_GAP = f"""{UNITS}
2021-01-01,A,layer,2021-01-01,2021-04-30,900000,100,10
2021-01-01,A,layer,2021-07-01,2021-12-31,0,100,10"""
IN_THE_GAP = (
    "date,cohort,event,start,end,coverage_units\n2021-05-10,A,provided,2021-05-01,2021-05-10,10"
)
DISCOUNTED = {"coverage_units": "discounted"}


@pytest.mark.parametrize("project", [False, True])
def test_an_outlook_takes_nothing_after_its_date_from_a_projection(tmp_path, project):
    """Both take cash as expected from 30 June, but only the projection knows September's run."""
    runs = "\n".join([COLUMNS, LAYER, estimate("2021-09-30", "A", 800)])
    book_of(tmp_path, COHORT, flat(0.03), runs, cash("2021-06-30", "A"))
    with Store.open(tmp_path / "book.db") as store:
        run(store, Request.of("2023-12-31", project=True))
        request = Request.of("2021-06-30", project=project)
        cold = outlook(store, replace(request, cache=False))
        assert_identical(outlook(store, request).projection, cold.projection)


def test_the_grid_grows_no_finer_each_time_that_it_is_taken_up(tmp_path, monkeypatch):
    cohort = "date,cohort,currency,curve,claim_timing\n2021-01-01,A,USD,main,middle"
    book_of(tmp_path, cohort, flat(0.03), f"{COLUMNS}\n{LAYER}")
    grids, restore = [], resuming.restore
    monkeypatch.setattr(resuming, "restore", lambda k: grids.append(k.grid) or restore(k))
    for date in QUARTER_ENDS:
        projected(tmp_path / "book.db", date)
    assert len(grids) == 4
    assert all(grid.is_month_end.all() for grid in grids)  # the middle of a year is 30 June


def test_units_provided_where_no_row_expected_any(tmp_path):
    book = book_of(tmp_path, COHORT, flat(0.15), WITH_A_GAP)
    projected(tmp_path / "book.db", "2021-03-31", settings=DISCOUNTED)
    append(book, tmp_path, IN_THE_GAP)
    warm, cold = (
        projected(tmp_path / "book.db", "2021-06-30", settings=DISCOUNTED, cache=cache)
        for cache in (True, False)
    )
    assert_identical(warm, cold)


def test_nor_do_such_units_depend_on_another_cohorts_dates(tmp_path):
    other = f"{UNITS}\n2021-01-01,B,layer,2021-01-01,2021-05-04,9,1,1"
    cohorts = f"{COHORT}\n2021-01-01,B,USD,main"
    book = book_of(tmp_path, cohorts, flat(0.15), WITH_A_GAP, IN_THE_GAP, other)
    choices = {"settings": DISCOUNTED, "by": "cohort", "cache": False}
    both, alone = (book.replay("2021-06-30", cohort=k, **choices) for k in (["A", "B"], "A"))
    assert both["value"][both["cohort"] == "A"].tolist() == alone["value"].tolist()


def test_a_projected_receipt_does_not_depend_on_another_cohorts_premiums_due(tmp_path):
    cohorts = "date,cohort,currency,curve,premium_timing\n"
    cohorts += "2021-01-01,A,USD,main,even\n2021-01-01,B,USD,main,even"
    layers = [f"2021-01-01,{name},layer,2021-01-01,2023-07-19,1234.57,600,1" for name in "AB"]
    due = "date,cohort,type,amount\n2021-01-31,B,premium_due,5"
    book_of(tmp_path, cohorts, flat(0.03), "\n".join([UNITS, *layers]), due)
    with Store.open(tmp_path / "book.db") as store:
        scope = run(store, Request.of("2023-12-31", project=True, cache=False)).scope
        facts = store.cohort_facts(store.position(), ["A", "B"])
    both, alone = (value(scope, names, facts).actuals for names in (["A", "B"], ["A"]))
    net = both["premium_due.net"][both["cohort"] == "A"]
    assert net.tolist() == alone["premium_due.net"].tolist()
