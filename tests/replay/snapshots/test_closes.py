"""A close trusts no snapshot, but leaves one for the next period."""

from replay import Book
from replay.engine import chunks
from tests.replay.replays import AS_OF, assert_identical, projected


def test_a_close_values_everything_although_there_is_a_snapshot(path, monkeypatch):
    firsts = []
    with Book(path) as book:
        book.preview_close("2021-09-30", ["ifrs17"])
        watch(monkeypatch, firsts)
        book.preview_close("2021-09-30", ["ifrs17"])
        assert ("ifrs17", 0) not in firsts
        book.close_period("2021-09-30", ["ifrs17"])
    assert ("ifrs17", 0) in firsts


def test_the_next_period_goes_on_from_the_close(path, valued):
    with Book(path) as book:
        book.close_period("2021-09-30", ["ldti"])
    warm = projected(path, AS_OF, basis="ldti")
    assert valued["A"] == (3, ["2021-01-01", AS_OF])
    assert_identical(warm, projected(path, AS_OF, basis="ldti", cache=False))


def watch(monkeypatch, firsts):
    value = chunks.value

    def watched(scope, names, facts, first, *more):
        firsts.append((scope.basis.name, first))
        return value(scope, names, facts, first, *more)

    monkeypatch.setattr(chunks, "value", watched)
