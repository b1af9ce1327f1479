"""A set of statements: its periods, layouts, marks, words and files."""

import tomllib
from dataclasses import replace

import pytest

from ledger.errors import LedgerError, LedgerWarning
from ledger.store import Store
from projections.reports.exhibit import Cell
from replay.reports import REPORTS
from replay.request import Request
from replay.statements import Presentation
from replay.statements.composing import compose
from replay.statements.spreadsheet import draw_workbook
from tests.books import TWO_YEAR_LAYER, append, book_of, flat, two_year_book
from tests.command_line import aledger
from tests.replay.disclosures.conftest import insurer  # noqa: F401
from tests.replay.workbook.spreadsheet import Spreadsheet

YEARLY = {"calendar": "year"}
TAXED = {**YEARLY, "tax_rate": 0.25}


@pytest.fixture
def book(tmp_path):
    with two_year_book(tmp_path) as opened:
        yield opened


def made(folder, as_of, *, restated=False, **choices):
    with Store.open(folder / "book.db") as store:
        request = Request.of(as_of, **choices)
        return compose(store, request, Presentation(), restated=restated).document


def part(document, key):
    return next(each for each in document.parts if each.key == key)


def lines(document, key):
    rows = part(document, key).blocks[0].exhibit.rows
    return {row.key: [cell.value for cell in row.cells] for row in rows}


def test_a_year_end_under_ifrs(book, tmp_path):
    document = made(tmp_path, "2021-12-31", settings=TAXED)
    income = lines(document, "profit-or-loss")
    assert income == {
        "revenue": [400],  # claims of 300 expected, and half the margin
        "service_expense": [-320],
        **{key: [80] for key in ("service_result", "operating_profit", "pretax_income")},
        "income_tax": [-20],
        **{key: [60] for key in ("net_income", "comprehensive_income")},
    }
    assert lines(document, "financial-position")["insurance_liabilities"] == [600]
    assert lines(document, "cash-flow")["closing"] == [680]
    references = part(document, "profit-or-loss").blocks[0].references
    assert part(document, "revenue").number in references["revenue"]
    policies = dict(part(document, "policies").paragraphs)
    assert policies["Measurement"] == "Contracts issued are measured under the general model."
    assert "Acquisition costs" not in policies  # the choice is only for the PAA


def test_us_gaap_shows_expenses_as_positive(book, tmp_path):
    # At no interest, claims of 320 and a liability for 500 more cost 820.
    operations = lines(made(tmp_path, "2021-12-31", basis="ldti", settings=TAXED), "operations")
    assert operations["premiums"] == [1000]
    assert operations["benefits_and_expenses"] == [820]
    assert operations["income_tax"] == [45]
    assert operations["net_income"] == [135]


def test_an_interim_set_has_the_comparatives_of_ias_34(book, tmp_path):
    document = made(tmp_path, "2022-09-30")
    income = part(document, "profit-or-loss").blocks[0]
    assert income.exhibit.column_keys == (
        "2022-07-01 to 2022-09-30",
        "2021-07-01 to 2021-09-30",
        "2022-01-01 to 2022-09-30",
        "2021-01-01 to 2021-09-30",
    )
    assert [text for text, _ in income.spanners()] == [
        "Three months ended 30 September",
        "Nine months ended 30 September",
    ]
    position = part(document, "financial-position").blocks[0].exhibit
    assert position.column_keys == ("2022-09-30", "2021-12-31")


@pytest.mark.filterwarnings("ignore::ledger.errors.LedgerWarning")
def test_closed_periods_are_as_reported_unless_restated(book, tmp_path):
    assert made(tmp_path, "2021-12-31", settings=YEARLY).status == "Draft"
    book.close_period("2021-12-31", settings=YEARLY)
    append(book, tmp_path, "date,cohort,type,amount\n2021-06-30,A,claim,30", late=True)
    for restated, status, profit in ((False, "As reported", 80), (True, "Restated", 50)):
        document = made(tmp_path, "2021-12-31", settings=YEARLY, restated=restated)
        assert document.status == status
        assert lines(document, "profit-or-loss")["net_income"] == [profit]
    document = made(tmp_path, "2022-12-31", settings=YEARLY)
    assert document.status == "Draft"
    assert lines(document, "profit-or-loss")["net_income"][1] == 80


def test_a_departure_is_on_every_page_and_in_the_policies(book, tmp_path):
    document = made(tmp_path, "2021-12-31", settings={**YEARLY, "margin_interest": False})
    assert "Not in accordance" in document.status
    said = dict(part(document, "policies").paragraphs)["Departures from the standard"]
    assert "margin_interest=no" in said


@pytest.mark.parametrize("basis", ["ifrs17", "ldti"])
@pytest.mark.one_in(2)
def test_every_kind_of_cohort_ties_and_adds_up_when_rounded(insurer, tmp_path, basis):  # noqa: F811
    request = Request.of("2022-12-31", basis=basis, settings=TAXED)
    published = compose(insurer, request, Presentation(units="thousands", decimals=2))
    assert published.differences == ()
    for block in (block for each in published.document.parts for block in each.blocks):
        exhibit = block.exhibit
        for place, row in enumerate(exhibit.rows):
            for column, cell in enumerate(row.cells if row.adds else ()):
                parts = block.signed_parts(place)
                added = sum(k * (exhibit.rows[at].cells[column].value or 0) for k, at in parts)
                assert cell.value is None or cell.value == pytest.approx(added), row.label
    position = lines(published.document, "financial-position")
    assert position["assets"] == position["liabilities_and_equity"]
    assert lines(published.document, "equity")["closing"][-1] == position["equity"][0]
    draw_workbook(published.document, tmp_path / "set.xlsx")
    sheets = Spreadsheet(tmp_path / "set.xlsx")
    assert sheets.cells("f")
    assert sheets.stale() == []


def test_a_variable_fee_cohort_has_oci_that_is_never_recycled(tmp_path):
    # Rates rise to 25%, so a bond that repays 1,000 in a year loses 200. The contracts mirror it.
    cohort = "date,cohort,currency,curve,contract\n2021-01-01,A,USD,main,direct-participating"
    bond = """
    date,asset,cohort,price,face,coupon,maturity,curve,designation
    2021-01-01,BOND,A,1000,1000,0,2022-12-31,main,fair-value-oci"""
    cash = "date,cohort,type,amount\n2021-01-01,A,premium,1000\n2021-12-31,A,claim,300"
    book_of(tmp_path, cohort, flat(0), flat(0.25, "2021-12-31"), TWO_YEAR_LAYER, bond, cash).close()
    income = lines(made(tmp_path, "2021-12-31", settings=TAXED), "profit-or-loss")
    assert {key: cells[0] for key, cells in income.items() if "oci" in key and cells} == {
        "oci_bonds": -200,
        "oci_tax": 50,
        "oci_may_be_recycled": -150,
        "oci_variable_fee": 200,
        "oci_tax_not_recycled": -50,
        "oci_not_recycled": 150,
        "oci": 0,
    }


def test_users_words_stay_text(book, tmp_path):
    words = {"entity": "A&P </style><script>", "captions": {"cash": "=1+1", "csah": "Cash"}}
    for name in ("set.html", "set.xlsx"):
        with pytest.warns(LedgerWarning, match=r"csah is not used.*did you mean cash"):
            book.statements(tmp_path / name, "2021-12-31", settings=YEARLY, **words)
    page = (tmp_path / "set.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert "A&amp;P &lt;/style&gt;" in page
    sheets = Spreadsheet(tmp_path / "set.xlsx")
    assert sheets.line("Financial position", "=1+1") == [680]
    assert all(sheet.oddHeader.right.text.strip() == "Draft" for sheet in sheets.book)


def test_the_template_is_a_file_that_can_be_kept(book, tmp_path):
    flags = ("statements", "--db", tmp_path / "book.db", "--as-of", "2021-12-31")
    flags += ("--set", "calendar=year")
    text = aledger(*flags, "--template", "--entity", 'The "A" Life').stdout
    text = text.replace('\n# "', '\n"').replace("Cash and cash equivalents", "Cash at bank")
    assert tomllib.loads(text)["entity"] == 'The "A" Life'
    (tmp_path / "look.toml").write_text(text, encoding="utf-8")
    result = aledger(
        *flags, "--presentation", tmp_path / "look.toml", "--output", tmp_path / "a.html"
    )
    assert "not used" not in result.output
    assert "Cash at bank" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_set_that_does_not_tie_says_so_and_exits_1(book, tmp_path, monkeypatch):
    report = REPORTS["revenue"]

    def overstated(results, by):
        (exhibit,) = report.exhibits(results, by)
        *rows, total = exhibit.rows
        return [replace(exhibit, rows=(*rows, replace(total, cells=(Cell(400.01),))))]

    monkeypatch.setitem(REPORTS, "revenue", replace(report, exhibits=overstated))
    flags = ("--db", tmp_path / "book.db", "--as-of", "2021-12-31", "--set", "calendar=year")
    result = aledger("statements", *flags, "--output", tmp_path / "set.html", check=False)
    assert result.exit_code == 1
    assert "analysis of revenue = income, at 2021-12-31, is out by 0.01" in result.stderr
    first_page = (tmp_path / "set.html").read_text(encoding="utf-8").partition("Contents")[0]
    assert "These statements do not tie" in first_page


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('unit = "millions"', r"look.toml: there is no choice unit \(did you mean units"),
        ('units = "billions"', "look.toml: units "),
        ("[captions]\ncash = 3", "look.toml: captions.cash "),
        ("entity = ", "look.toml is not a TOML file"),
        ("decimals = 3", "the book's currency has 2"),
    ],
)
def test_a_bad_choice_leaves_the_old_file(book, tmp_path, text, message):
    (tmp_path / "look.toml").write_text(text)
    (tmp_path / "set.html").write_text("old")
    with pytest.raises(LedgerError, match=message):
        book.statements(tmp_path / "set.html", "2021-12-31", presentation=tmp_path / "look.toml")
    assert (tmp_path / "set.html").read_text() == "old"
