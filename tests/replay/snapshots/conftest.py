import shutil

import pytest

from projections.accounting import interim
from replay.engine import chunks
from replay.engine.snapshots import cache as snapshot_cache
from tests.replay.replays import quarterly_book


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    """An empty cache, which even the smallest book uses."""
    monkeypatch.setenv("ALEDGER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(snapshot_cache, "WORTH_BYTES", 0)
    return tmp_path / "cache" / "snapshots"


@pytest.fixture(scope="module")
def made_book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quarterly")
    quarterly_book(folder)
    return folder / "book.db"


@pytest.fixture
def path(made_book, tmp_path):
    """A copy of the quarterly book."""
    return shutil.copy(made_book, tmp_path / "book.db")


@pytest.fixture
def valued(monkeypatch):
    """By cohort: the first period last valued, and the dates of the estimates read for that."""
    calls, value = {}, chunks.value

    def watched(scope, names, facts, first=0, *more, **named):
        for name in names:
            dates = [str(found.event.date) for found in facts.events if found.event.cohort == name]
            calls[name] = first, dates
        return value(scope, names, facts, first, *more, **named)

    monkeypatch.setattr(chunks, "value", watched)
    monkeypatch.setattr(interim, "value", watched)
    return calls
