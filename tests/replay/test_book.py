"""`Book` offers each command. What the commands do is tested with them."""

import pytest

from replay import Book, LedgerError, LedgerWarning
from tests.books import append, two_year_book

END, YEARLY = "2021-12-31", {"settings": {"calendar": "year"}}


@pytest.fixture
def book(tmp_path):
    with two_year_book(tmp_path) as book:
        yield book


def profit(book, **choices):
    return book.replay(END, **YEARLY, **choices).set_index("figure")["value"]["pretax_income"]


def test_a_late_claim_is_logged_attributed_and_reversed(book, tmp_path):
    known = book.close_period(END, **YEARLY).last_sequence
    late = append(book, tmp_path, "date,cohort,type,amount\n2021-06-30,A,claim,5", late=True)
    assert (profit(book), profit(book, known_at=known), profit(book, as_reported=True)) == (
        75,
        80,
        80,
    )
    assert book.log(type="claim", end="2021-06-30")["sequence"].tolist() == [late.first_sequence]
    assert book.log(search="no such words").empty
    moved = book.diff(known, END, **YEARLY)
    assert -5 in moved[moved["figure"] == "pretax_income"].to_numpy()
    book.reverse(batch=late.batch, reason="Not ours", late=True)
    assert profit(book) == 80
    assert book.verify()
    assert not book.verify(head="0" * 64)


def test_an_explanation_prints_its_steps(book):
    answer = book.explain("csm", END, cohort="A", **YEARLY)
    assert answer.value == 100
    assert "release" in str(answer).lower()


def test_bases_are_compared_and_bridged(book):
    bases = ["ifrs17", "current-value"]
    assert book.compare(bases, END, figures=["equity"], **YEARLY)["value"].tolist() == [80, 180]
    bridge = book.compare(bases, END, bridge=True, **YEARLY).set_index("component")["amount"]
    assert bridge["csm"] == 100


def test_an_export_gives_the_same_book(book, tmp_path):
    book.export(tmp_path / "pack")
    with Book.from_export(tmp_path / "pack", tmp_path / "copy.db") as copy:
        assert copy.log()["hash"].tolist() == book.log()["hash"].tolist()


def test_checks_take_limits(book):
    def found(gap):
        return book.check(END, limits={"gap": gap, "curve_days": 400}, **YEARLY)

    assert (len(found(0.05)), len(found(0.1))) == (1, 0)  # 320 against 300


def test_the_feed_and_the_workbook_are_written(book, tmp_path):
    accounts = book.report("journal", END, **YEARLY)["account"].unique()
    rows = [f"{name},{1000 if name == 'cash' else 2000}" for name in accounts]
    (mapping := tmp_path / "gl.csv").write_text("\n".join(["account,gl_account", *rows]))
    fed = book.feed(mapping, END, **YEARLY)
    assert fed["debit"].sum() == fed["credit"].sum() == 680
    book.pack(tmp_path / "close.xlsx", END, **YEARLY)
    assert (tmp_path / "close.xlsx").read_bytes().startswith(b"PK")


def test_warnings_reach_a_python_caller(book, tmp_path):
    with pytest.warns(LedgerWarning, match="no actual amounts after 2021-12-31"):
        book.replay("2022-12-31")
    append(book, tmp_path, "date,cohort,scale,factor\n2021-12-31,A,claim,1.1")
    with pytest.warns(LedgerWarning, match="Cohort A: it gives no in_force"):
        book.replay(END, basis="fas60")


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"start": "2022-01-01"}, "is after the as-of date"),
        ({"start": "31/12/2021"}, "is not a date"),
        ({"cohort": "B"}, "no cohort 'B'"),
        ({"known_at": "yesterday"}, "neither a sequence number nor a time"),
        ({"basis": "ifrs4"}, "neither a file nor a preset"),
    ],
)
def test_a_bad_choice_is_refused(book, choices, message):
    with pytest.raises(LedgerError, match=message):
        book.replay(END, **choices)


def test_a_misspelt_keyword_is_not_ignored(book):
    with pytest.raises(TypeError, match="cohorts"):
        book.replay(END, cohorts=["A"])
    with pytest.raises(LedgerError, match="no option --date-order"):
        book.append("cash.csv", date_order="dmy")
