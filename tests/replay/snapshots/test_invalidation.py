"""Only what was touched is valued again. Periods count from 0, the first quarter of 2021."""

import datetime as dt
import shutil
from dataclasses import replace

import pytest

from ledger.store import Store
from replay import Book
from replay.engine import chunks, running
from replay.engine.snapshots import cache as snapshot_cache
from replay.request import Request
from tests.books import append, flat
from tests.replay.replays import AS_OF, COLUMNS, assert_identical, cash, estimate, projected

EVERYTHING = {"A": 0, "B": 0, "C": 0}


@pytest.fixture
def firsts(path, valued):
    """Replays, checks the result against a cold one, and tells from when each cohort was valued."""

    def replay(as_of=AS_OF, db=path, **choices):
        cold = projected(db, as_of, **{**choices, "cache": False})
        valued.clear()
        assert_identical(projected(db, as_of, **choices), cold)
        return {name: first for name, (first, _) in valued.items()}

    return replay


def add(path, *tables):
    with Book(path) as book:
        return append(book, path.parent, *tables)


def test_a_repeat_values_and_measures_nothing(path, firsts, monkeypatch):
    assert firsts() == EVERYTHING
    cold = projected(path, cache=False)
    monkeypatch.delattr(chunks, "measure")
    assert_identical(projected(path), cold)


def test_one_more_quarter_reads_only_the_layer_and_its_own_estimate(firsts, valued):
    firsts("2021-09-30")
    assert firsts() == {"A": 3, "B": 3, "C": 3}
    assert valued["A"][1] == ["2021-01-01", "2021-12-31"]


def test_an_earlier_date_needs_only_its_stub(firsts):
    firsts()
    assert firsts("2021-06-30") == {}
    assert firsts("2021-08-17") == {"A": 2, "B": 2, "C": 2}
    assert firsts("2021-09-30") == {}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (cash("2021-07-01", "B"), {"B": 2}),
        (cash("2022-01-01", "B"), {}),
        (f"{COLUMNS}\n{estimate('2021-05-10', 'C', 800)}", {"C": 1}),
        ("date,cohort,scale,factor\n2021-09-30,A,claim,1.2", {"A": 2}),
        (flat(0.04, "2021-06-30"), {"A": 1, "B": 1}),
        ("date,cohort,currency,curve\n2021-08-01,0,USD,main", {"0": 0}),
        ("date,cohort,transfer_price\n2021-12-31,B,50", {"B": 3}),
    ],
    ids=["cash", "later cash", "change", "scaling", "curve", "cohort", "derecognition"],
)
@pytest.mark.one_in(2)
def test_an_event_and_its_reversal_reach_only_their_own(path, firsts, cache, table, expected):
    firsts()
    receipt = add(path, table)
    assert firsts() == expected
    shutil.rmtree(cache)
    firsts()
    with Store.open(path) as store:
        store.reverse(batch=receipt.batch, reason="a slip")
    assert firsts() == {name: first for name, first in expected.items() if name != "0"}


def test_a_change_is_read_while_any_column_of_it_stands(path, firsts, valued):
    claims_only = (
        "date,cohort,event,start,end,claim\n2022-03-31,A,assumption,2022-01-01,2023-12-31,7"
    )
    add(path, claims_only, "date,cohort,scale,factor\n2022-02-01,A,premium,0.9")
    firsts("2022-06-30")
    add(path, cash("2022-05-01", "A"))  # it comes before the layers that the snapshot kept
    assert firsts("2022-06-30")["A"] == 5
    assert sorted(valued["A"][1]) == ["2021-01-01", "2021-12-31", "2022-02-01", "2022-03-31"]


def test_layers_that_share_changes_read_them_all_only_after_a_late_event(path, firsts, valued):
    add(
        path,
        f"{COLUMNS}\n{estimate('2021-01-01', 'A', 100, 'layer', '')}".replace(
            "cause", "layer"
        ).replace("layer,,", "layer,second,"),
    )
    firsts("2021-09-30")
    firsts()
    assert [len(valued[name][1]) for name in "AB"] == [3, 2]
    add(path, cash("2021-08-01", "A"), cash("2021-08-01", "B"))
    firsts()
    assert [len(valued[name][1]) for name in "AB"] == [6, 4]


@pytest.mark.parametrize(
    "choices",
    [
        {"basis": "fas60"},
        {"settings": {"estimate_changes": "new-layer"}},
        {"settings": {"margin_driver": "time"}},
    ],
)
def test_a_basis_that_remembers_changes_reads_them_all(firsts, valued, choices):
    firsts("2021-09-30", **choices)
    assert firsts(**choices)["A"] == 3
    assert len(valued["A"][1]) == 5


def test_a_first_layer_reaches_the_claims_incurred_before_it(path, firsts):
    add(
        path,
        "date,cohort,currency,curve\n2021-01-01,D,USD,main",
        flat(0.08, "2021-08-31"),
        "date,cohort,event,incurred,start,end,claim\n"
        "2021-03-31,D,incurred,2021-03-31,2022-01-01,2022-12-31,500",
    )
    firsts()
    add(
        path,
        f"{COLUMNS}\n{estimate('2021-01-01', 'D', 600, 'layer', '')}".replace(
            "\n2021-01-01,", "\n2021-10-01,"
        ).replace(",2021-01-01,", ",2021-10-01,"),
    )
    assert firsts() == {"D": 0}


def test_a_forecast_keeps_the_periods_before_it(path, firsts):
    firsts("2022-06-30")
    assert firsts("2022-06-30", project=True) == {"A": 4, "B": 4, "C": 4}


def test_an_earlier_state_of_knowledge_uses_a_later_snapshot(path, firsts):
    before = add(path, cash("2021-10-05", "B")).first_sequence - 1
    firsts()
    assert firsts(known_at=before) == {"B": 3}


def test_some_cohorts_use_the_snapshot_of_all(firsts):
    firsts()
    assert firsts(cohort="B") == {}


def test_only_the_touched_chunk_is_measured_again(path, firsts, monkeypatch):
    monkeypatch.setattr(chunks, "BYTES_A_CHUNK", 1)
    firsts()
    add(path, cash("2021-07-01", "B"))
    measured, measure = [], chunks.measure
    monkeypatch.setattr(
        chunks, "measure", lambda *given: measured.append(given[1]) or measure(*given)
    )
    projected(path)
    assert measured == [["B"]]


def test_a_copy_that_went_its_own_way_is_not_taken_for_the_book(path, firsts):
    copy = shutil.copy(path, path.with_name("copy.db"))
    assert add(path, cash("2021-07-01", "B", 1)).last_sequence == (
        add(copy, cash("2021-07-01", "B", 2)).last_sequence
    )
    firsts()
    assert firsts(db=copy) == EVERYTHING


def test_other_settings_and_other_code_share_nothing(firsts, monkeypatch):
    firsts()
    assert firsts(settings={"cohort.A.coverage_units": "discounted"}) == EVERYTHING
    monkeypatch.setattr(snapshot_cache, "calculation_version", lambda: "another")
    assert firsts() == EVERYTHING


def test_year_to_date_is_kept_only_whole(path, firsts):
    settings = {"interim": "year-to-date"}
    firsts("2021-06-30", settings=settings)
    assert firsts("2021-06-30", settings=settings) == {}
    assert firsts("2021-09-30", settings=settings) == EVERYTHING


def test_workings_are_kept_apart(path):
    projected(path)
    request = Request.of(AS_OF)
    with Store.open(path) as store:
        detailed = Request(request.as_of, request.basis, detail=True)
        cold, warm = (running.run(store, detailed).projection for _ in range(2))
    assert len(cold.workings)
    assert_identical(warm, cold)


@pytest.mark.parametrize("choices", [{"cache": False}, {"shocks": "curve +100bp after 2021-06-30"}])
@pytest.mark.one_in(2)
def test_no_cache_and_what_ifs_neither_read_nor_write(path, firsts, cache, choices):
    firsts(**choices)
    assert not cache.exists()
    firsts()
    assert firsts(**choices) == EVERYTHING


def test_a_small_replay_leaves_no_snapshot(path, cache, monkeypatch):
    monkeypatch.setattr(snapshot_cache, "WORTH_BYTES", 2**20)
    projected(path)
    assert not cache.exists()


def test_an_outlook_is_kept_whole_and_apart_from_the_plain_replay(path, valued):
    def outlook(**choices):
        request = replace(Request.of(AS_OF, **choices), outlook_from=dt.date(2021, 6, 30))
        with Store.open(path) as store:
            return running.run(store, request).projection

    projected(path, project=True)
    for change in (cash("2021-05-01", "B"), cash("2021-05-02", "C")):
        cold = outlook(cache=False)
        assert_identical(outlook(), cold)
        valued.clear()
        assert_identical(outlook(), cold)
        assert not valued
        add(path, change)
