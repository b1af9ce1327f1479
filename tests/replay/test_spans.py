"""A span is the sum of its periods as reported, with the year before beside it."""

import datetime as dt
import warnings

import pandas as pd
import pytest

from ledger.errors import LedgerError, LedgerWarning
from ledger.store import Store
from projections.accounting.trace import traced
from replay import Book
from replay.reports import REPORTS, run_report
from replay.request import Request
from tests.books import COHORT, append, book_of, flat
from tests.replay.explorer.served import serving

ESTIMATES = """
    date,cohort,event,start,end,premium,claim,coverage_units
    2021-01-01,A,layer,2021-01-01,2022-12-31,800,0,8
    2022-06-30,A,assumption,2022-07-01,2022-12-31,0,150,2"""
"""A margin of 100 a quarter. The run leaves 150 for the last three quarters, so 50 each."""
LATE_RUN = """
    date,cohort,event,start,end,premium,claim,coverage_units
    2022-03-31,A,assumption,2022-04-01,2022-12-31,0,60,3"""
JUNE = "2022-06-30"


def closed_book(folder):
    book = book_of(folder, COHORT, flat(0), ESTIMATES)
    book.close_period("2022-03-31", ["ifrs17", "ldti"])
    return book


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spans")
    closed_book(folder).close()
    return folder / "book.db"


@pytest.fixture(scope="module")
def book(db):
    with Book(db) as opened:
        yield opened


def released(book, as_of, span, **choices):
    rows = book.replay(as_of, span=span, **choices).query("figure == 'csm_release'")
    days = (rows[name].dt.strftime("%y-%m-%d") for name in ("from", "date"))
    return list(zip(*days, rows["value"], strict=True))


@pytest.mark.parametrize(
    ("as_of", "span", "expected"),
    [
        (JUNE, "quarter", [("21-04-01", "21-06-30", 100), ("22-04-01", "22-06-30", 50)]),
        (JUNE, "year-to-date", [("21-01-01", "21-06-30", 200), ("22-01-01", "22-06-30", 150)]),
        ("2022-12-31", "half-year", [("21-07-01", "21-12-31", 200), ("22-07-01", "22-12-31", 100)]),
        ("2022-12-31", "year", [("21-01-01", "21-12-31", 400), ("22-01-01", "22-12-31", 250)]),
        ("2021-12-31", "year", [("21-01-01", "21-12-31", 400)]),
    ],
)
@pytest.mark.one_in(2)
def test_a_span_adds_up_its_periods_beside_the_year_before(book, as_of, span, expected):
    assert released(book, as_of, span) == expected


def test_a_from_date_gives_each_span_since(book):
    found = released(book, "2022-12-31", "half-year", start="2022-02-01")
    assert [amount for *_, amount in found] == [200, 200, 150, 100]


def test_spans_follow_the_financial_year_and_need_no_close(tmp_path):
    book = book_of(tmp_path, COHORT, flat(0), ESTIMATES)
    assert released(book, "2022-03-31", "year", settings={"year_end": 3}) == [
        ("21-01-01", "21-03-31", 100),
        ("21-04-01", "22-03-31", 400),
    ]


def test_closed_periods_stay_as_reported_and_the_heading_says_so(tmp_path):
    """Restated, the late run would take 60 / 4 from the first quarter."""
    book = closed_book(tmp_path)
    append(book, tmp_path, LATE_RUN, late=True)
    restated = book.replay("2022-03-31").query("figure == 'csm_release'")
    assert restated["value"].iloc[-1] == 85
    assert released(book, "2022-03-31", "year-to-date")[-1][-1] == 100
    with Store.open(tmp_path / "book.db") as store:
        heading = run_report(store, "income", Request.of(JUNE).over("year")).heading
    assert heading[0].endswith("closed periods as reported")
    assert heading[1].endswith("the year began on 2022-01-01 and is not over")


def test_the_balance_sheet_is_beside_the_last_year_end(book):
    def dates(as_of):
        sheet = book.report("balance-sheet", as_of, span="quarter")
        return list(sheet["date"].dt.strftime("%F").unique())

    assert dates(JUNE) == ["2021-12-31", JUNE]
    assert dates("2021-06-30") == ["2021-06-30"]


def test_a_roll_forward_runs_from_the_start_of_the_span(book):
    rows = book.report("csm", JUNE, span="year-to-date")
    rows = rows[rows["date"] == JUNE]
    steps = dict(zip(rows["step"], rows["amount"], strict=True))
    assert steps == {"opening": 400, "assumption": -150, "release": -150, "closing": 100}


@pytest.mark.parametrize("basis", ["ifrs17", "ldti"])
@pytest.mark.one_in(2)
def test_every_report_takes_a_span_and_its_amounts_keep_their_steps(db, basis):
    request = Request.of(JUNE, basis=basis).over("year-to-date")
    names = [k for k, each in REPORTS.items() if each.applies(request.basis) and each.takes_a_span]
    names = names if basis == "ifrs17" else ["income", "policy-benefits"]
    followed = 0
    with Store.open(db) as store:
        for name in names:
            made = run_report(store, name, request)
            for exhibit in made.exhibits():
                for row in exhibit.rows:
                    for at, cell in enumerate(row.cells):
                        if row.adds and cell.value is not None:
                            parts = (exhibit.rows[k].cells[at].value or 0 for k in row.adds)
                            assert round(sum(parts), 2) == cell.value, (name, row.key)
                        if cell.trace and cell.value:
                            shares = traced(made.results, cell.trace)["share_minor"]
                            assert shares.sum() == round(100 * cell.value), (name, row.key)
                            followed += 1
    assert followed


def test_a_note_is_the_same_as_from_the_start_of_its_span(book):
    spanned = book.report("components", JUNE, span="half-year")
    alone = [book.report("components", day, as_reported=True) for day in ("2021-06-30", JUNE)]
    pd.testing.assert_frame_equal(spanned, pd.concat(alone, ignore_index=True))


def test_the_explorer_opens_a_span_to_the_steps_of_each_period(db):
    with serving(db) as client:
        asked = {"as-of": JUNE, "span": "year-to-date"}
        (table,) = client.get("/api/reports/income", params=asked).json()["tables"]
        assert table["columns"] == ["6 months to 2021-06-30", "6 months to 2022-06-30"]
        row = next(row for row in table["rows"] if row["label"] == "Margin released")
        steps = client.get(f"{row['cells'][1]['link']}&of=A").json()["steps"]
    assert [(k["date"], k["amount"]) for k in steps] == [("2022-03-31", 100), (JUNE, 50)]


@pytest.mark.parametrize(
    ("span", "choices", "message"),
    [
        ("quarter", {"settings": {"calendar": "year"}}, "a quarter is shorter than"),
        ("month", {}, "There is no span 'month'"),
        ("year", {"shocks": "claims +10%"}, "Leave out --span"),
    ],
)
def test_what_cannot_be_added_up_is_refused(book, span, choices, message):
    with pytest.raises(LedgerError, match=message):
        book.report("income", "2021-12-31", span=span, **choices)


def test_a_span_that_is_less_than_it_seems_warns(book):
    with pytest.warns(LedgerWarning) as caught:
        found = book.replay("2022-05-15", span="year")
    assert set(found["date"].dt.date) == {dt.date(2022, 5, 15)}
    said = " ".join(str(each.message) for each in caught)
    assert "The year is not over: its figures are for 2022-01-01 to 2022-05-15." in said
    assert "No reporting periods of the year before cover the same days" in said


def test_a_longer_calendar_on_a_closed_book_warns_that_it_measures_afresh(book):
    with pytest.warns(LedgerWarning, match="closed by the quarter.*afresh.*--span year"):
        afresh = book.replay(JUNE, settings={"calendar": "year"})
    assert afresh.query("figure == 'csm_release'")["value"].iloc[-1] == (400 - 150) / 2
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        book.replay(JUNE)
    assert not any("afresh" in str(each.message) for each in caught)
