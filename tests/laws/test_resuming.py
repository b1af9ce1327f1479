"""Resuming: a valuation that is taken up from an earlier one is the cold one, to the last bit."""

import datetime as dt
from dataclasses import replace

import pytest

from projections.accounting import projecting
from projections.valuation import resuming
from replay.disclosures.outlook import outlook
from replay.engine import chunks
from replay.engine.running import run
from replay.engine.snapshots import cache as snapshots
from tests.laws.generator import draw
from tests.laws.methods import dice, over
from tests.replay.replays import assert_identical


@pytest.fixture
def restored(tmp_path, monkeypatch):
    """The layers that were put back as they stood. Even the smallest book uses the cache."""
    monkeypatch.setenv("ALEDGER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(snapshots, "WORTH_BYTES", 0)
    found, restore = [], resuming.restore
    monkeypatch.setattr(resuming, "restore", lambda layers: found.append(layers) or restore(layers))
    return found


def some_dates(store, request, random):
    """Three reporting dates in a row, early in the book, and a day within the next period."""
    dates = run(store, replace(request, cache=False)).scope.periods.dates
    first = random.randrange(max(min(len(dates) - 3, 5), 1))
    return [*dates[first : first + 3], dates[first : first + 3][-1] + dt.timedelta(days=20)]


@over(quick=("general", "ldti"))
@pytest.mark.usefixtures("restored")
def test_period_by_period(method, seed):
    random = dice("resuming", method, seed)
    story = draw(random, method, settings={"interim": "period-to-period"})
    with story.stored() as (store, _):
        for as_of in some_dates(store, story.request(), random):
            request = replace(story.request(), as_of=as_of)
            cold = run(store, replace(request, cache=False))
            assert_identical(run(store, request).projection, cold.projection)


@over(quick=("general",))
@pytest.mark.usefixtures("restored")
def test_an_outlook_from_a_replay_in_detail(method, seed):
    random = dice("outlook", method, seed)
    story = draw(random, method, settings={"interim": "period-to-period"})
    with story.stored() as (store, _):
        request = replace(story.request(), as_of=some_dates(store, story.request(), random)[1])
        run(store, replace(request, detail=True))
        cold = outlook(store, replace(request, cache=False))
        assert_identical(outlook(store, request).projection, cold.projection)


@over(quick=("general",))
def test_each_year_to_date_as_if_valued_alone(method, seed, monkeypatch):
    settings = {"interim": "year-to-date", "calendar": "half-year"}
    story = draw(dice("each date", method, seed), method, settings=settings)
    if seed % 2:
        story.project = True
        story.keep("cash", lambda row: row["date"] < dt.date(2022, 7, 1))

    def alone(scopes, names, facts):
        return (projecting.value(scope, names, facts) for scope in scopes)

    with story.stored() as (store, _):
        shared = run(store, story.request()).projection
        monkeypatch.setattr(chunks, "value_to_each_date", alone)
        assert_identical(shared, run(store, story.request()).projection)


def test_these_books_are_indeed_resumed(restored):
    random = dice("resumed", "general", 0)
    story = draw(random, "general", settings={"interim": "period-to-period"})
    with story.stored() as (store, _):
        for as_of in some_dates(store, story.request(), random):
            run(store, replace(story.request(), as_of=as_of))
    assert restored
