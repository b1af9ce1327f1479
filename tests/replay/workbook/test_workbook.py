"""The close workbook, on the two-year contract of `audit_books` and on published examples."""

import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from ledger.readers import read_sources
from projections.reports.exhibit import Cell, Exhibit, Row
from replay import as_reported, reports
from replay.output import sheets
from replay.workbook import journal, totals, write_workbook, writing
from replay.workbook.amounts import Table
from tests.command_line import aledger
from tests.replay.audit.audit_books import (
    CASH,
    COHORT,
    LAYER,
    OTHER,
    PAID,
    RATES,
    Y1,
    Y2,
    Ledger,
    ask,
)
from tests.replay.workbook.spreadsheet import Spreadsheet

CASES = Path(__file__).parents[2] / "cases"
RESET = "date,curve,tenor,rate\n2021-12-31,main,,0.125"
"""At 12.5% the last claim of 441 is worth 392, and at 5% it is worth 420."""


@pytest.fixture
def ledger(tmp_path):
    made = Ledger(tmp_path)
    yield made
    made.store.close()


def pack(ledger, as_of=Y1, *basis, **choices):
    path = ledger.folder / "close.xlsx"
    written = write_workbook(ledger.store, ask(as_of, *basis, **choices), path)
    book = Spreadsheet(path)
    assert written.differences == ()
    assert book.stale() == []
    assert book.verdict() == f"All {written.tie_outs} tie-outs agree"
    return written, book


@pytest.fixture(scope="module")
def first_year(tmp_path_factory):
    ledger = Ledger(tmp_path_factory.mktemp("pack")).term()
    ledger.add(RESET)
    yield ledger, *pack(ledger)
    ledger.store.close()


def test_the_figures_are_those_worked_by_hand(first_year):
    book = first_year[2]
    csm = 300 * 1.05 / 2
    assert book.line("Balance sheet", "Cash") == [900 - 210]
    assert book.line("Balance sheet", "Total liabilities") == [392 + csm]
    assert book.line("Income", "Insurance revenue") == [210 + csm]
    assert book.line("AOCI by layer", "Total") == [420, 392, 28]
    assert book.line("Components", "Closing balance") == [392, 0, csm, 392 + csm]


def test_the_cover_identifies_the_book_and_links_every_sheet(first_year):
    ledger, written, book = first_year
    position = ledger.store.position()
    assert book.line("Cover", "Head hash") == [ledger.store.hash_at(position)]
    assert book.line("Cover", "State of knowledge") == [f"As known at event {position}"]
    assert set(dict(ask(Y1).basis.settings)) <= {row[0] for row in book.rows("Cover")}
    links = [cell.hyperlink.location for cell in book.book["Cover"]["A"] if cell.hyperlink]
    assert [link.removesuffix("!A1").strip("'") for link in links] == book.book.sheetnames[1:]
    assert written.left_out["Acquisition costs carried as assets"] == "Every amount is nil."


def test_sheets_are_laid_out_for_reading(first_year):
    ledger, _, book = first_year
    sheet = book.book["Balance sheet"]
    total = next(row[1] for row in sheet.iter_rows() if row[0].value == "Total equity")
    assert (total.data_type, total.number_format) == ("f", '#,##0.00_);(#,##0.00);"-"_)')
    assert sheet.cell(sheet[sheet.freeze_panes].row - 1, 2).value == Y1
    with zipfile.ZipFile(ledger.folder / "close.xlsx") as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 5


def test_changing_any_number_of_a_statement_by_a_cent_fails_a_tie_out(first_year):
    book = first_year[2]
    tied = ("Balance sheet", "Income", "Trial balance", "Journal", "Revenue", "AOCI movement")
    numbers = [cell for cell in book.cells("n") if cell.parent.title in tied]
    assert {cell.parent.title for cell in numbers} == set(tied)
    assert [cell for cell in numbers if "DIFFER" not in book.verdict(cell, 0.01)] == []


@pytest.mark.parametrize(
    ("sheet", "label"),
    [
        ("Movements", "Interest"),
        ("Coverage and claims", "Insurance revenue"),
        ("Components", "Premiums received"),
        ("CSM run-off", "Year 1"),
        ("AOCI run-off", "Year 1"),
        ("AOCI mismatch", Y1),
    ],
)
def test_changing_a_line_of_a_note_fails_a_tie_out(first_year, sheet, label):
    book = first_year[2]
    cell = next(row[1] for row in book.book[sheet].iter_rows() if row[0].value == label)
    assert "DIFFER" in book.verdict(cell, 0.01)


@pytest.mark.parametrize(
    ("case", "basis", "as_of", "start", "tie"),
    [
        ("ifrs17-example-12c", "ifrs17", Y1, None, "Reinsurance held: coverage and claims"),
        ("ifrs17-example-10", "ifrs17", Y1, None, "Contracts issued: claims development"),
        ("ldti-example-6", "ldti", Y2, Y2, "Contracts issued: bridge of policy benefits"),
    ],
)
@pytest.mark.one_in(3)
def test_the_notes_of_published_examples_tie(ledger, case, basis, as_of, start, tie):
    ledger.store.append(read_sources([CASES / case / "input"]))
    _, book = pack(ledger, as_of, basis, start=start)
    assert any(row[0].startswith(tie) and row[2] for row in book.rows("Checks"))


def test_rewording_every_label_loses_no_tie_out_or_chart(first_year, tmp_path, monkeypatch):
    def reworded(section):
        exhibits = [
            replace(
                exhibit,
                title="A table",
                columns=("A column",) * len(exhibit.column_keys) or exhibit.columns,
                rows=tuple(replace(row, label="A row") for row in exhibit.rows),
            )
            for exhibit in section.exhibits
        ]
        return replace(section, exhibits=exhibits)

    ledger, written, book = first_year
    write = writing.write_section
    monkeypatch.setattr(writing, "write_section", lambda page, each: write(page, reworded(each)))
    path = tmp_path / "reworded.xlsx"
    assert write_workbook(ledger.store, ask(Y1), path) == written
    assert Spreadsheet(path).rows("Checks") == book.rows("Checks")
    with zipfile.ZipFile(path) as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 5


def test_a_long_journal_is_split_and_loses_no_line(ledger, monkeypatch):
    monkeypatch.setattr(sheets, "ROWS_A_SHEET", 7)
    monkeypatch.setattr(journal, "MOVEMENTS_A_READ", 1)
    written, book = pack(ledger.term(), Y2, "fas60")
    parts = [book.rows(name)[1:] for name in written.sheets if name.startswith("Journal")]
    whole = reports.run_report(ledger.store, "journal", ask(Y2, "fas60")).table()
    assert len(parts) > 2
    assert {len(part) for part in parts[:-1]} == {7}
    assert [row for part in parts for row in part] == whole.to_numpy().tolist()


def test_users_text_stays_text_and_yen_have_no_decimals(ledger):
    tables = (COHORT.replace("USD", "JPY").replace("Life", "@Life"), LAYER, PAID)
    ledger.add(RATES, RESET, *(table.replace(",A,", ",=1+1,") for table in tables))
    _, book = pack(ledger, Y1, "fas60", cohort="=1+1", portfolio="@Life")
    named = [cell for cell in book.cells("s", "f") if cell.value in ("=1+1", "@Life")]
    assert {cell.parent.title for cell in named} >= {"Cover", "Journal"}
    assert {cell.data_type for cell in named} == {"s"}
    assert not any("." in cell.number_format for cell in book.cells("n", "f"))


def test_one_portfolio_as_reported_leaves_out_a_late_claim(ledger):
    ledger.term().add(*OTHER)
    ledger.close(Y1, "fas60")
    ledger.add(f"{CASH}\n2021-06-30,A,claim,50", late=True)
    _, book = pack(ledger, Y2, "fas60", as_reported=True, portfolio="Life")
    assert book.line("Balance sheet", "Cash") == [900 - 210, 900 - 210 - 50 - 441]
    assert "closed periods as reported" in book.line("Cover", "State of knowledge")[0]


def test_an_append_while_packing_is_in_no_sheet(ledger, monkeypatch):
    position = ledger.term().store.position()

    def replay_and_append(store, request):
        results = as_reported.replayed(store, request)
        ledger.add(*OTHER)
        return results

    monkeypatch.setattr("replay.reports.replayed", replay_and_append)
    written, book = pack(ledger)
    assert written.head_hash == ledger.store.hash_at(position) != ledger.store.hash_at(position + 1)
    assert book.line("New business", "CSM")[-1] == 300


def test_departures_and_what_cannot_be_made_are_on_the_cover(ledger):
    written, book = pack(
        ledger.term(), "2021-06-30", "ldti", settings={"unlocking": "locked"}, project=True
    )
    cover = [row[0] for row in book.rows("Cover")]
    assert any(line.endswith("does not permit unlocking=locked.") for line in cover)
    assert any(line.startswith("Expected run-off of AOCI: An expected") for line in cover)
    assert "Findings" in written.left_out.keys() - set(written.sheets)


def test_the_command_fails_on_a_statement_that_does_not_add_up(ledger, monkeypatch):
    report = reports.REPORTS["balance-sheet"]

    def misstated(results, by):
        (exhibit,) = report.exhibits(results, by)
        rows = (replace(r, cells=(Cell(1.0),)) if r.label == "Cash" else r for r in exhibit.rows)
        return [replace(exhibit, rows=tuple(rows))]

    monkeypatch.setitem(reports.REPORTS, "balance-sheet", replace(report, exhibits=misstated))
    path = ledger.term().folder / "close.xlsx"
    result = aledger("pack", *ledger.flags(Y1), "--basis", "fas60", "--output", path, check=False)
    assert result.exit_code == 1
    assert f"Total assets = its lines, at {Y1}, is out by 689.00." in result.stderr
    assert f"Closing cash = balance sheet, at {Y1}, is out by 689.00." in result.stderr
    assert Spreadsheet(path).verdict().startswith("2 of ")


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [("close.csv", (), "must end in .xlsx"), ("close.xlsx", ("--cohort", "Z"), "no cohort 'Z'")],
)
def test_a_refusal_leaves_the_last_workbook_alone(first_year, tmp_path, name, flags, cause):
    (path := tmp_path / name).write_text("last month's")
    result = aledger("pack", *first_year[0].flags(Y1), "--output", path, *flags, check=False)
    assert (result.exit_code, cause in result.stderr) == (1, True)
    assert [found.read_text() for found in tmp_path.iterdir()] == ["last month's"]


def test_a_total_of_very_many_subtotals_fits_in_a_formula():
    rows = []
    for _ in range(300):
        rows += [Row("", (Cell(2.0),)), Row("", (Cell(2.0),), "total", (len(rows),))]
    rows.append(Row("Total", (Cell(600.0),), "total", tuple(range(1, 600, 2))))
    found = totals.totals(Table(Exhibit("", ("Amount",), tuple(rows))), 2)
    assert found[600, 0].formula() == "=SUBTOTAL(9,B1:B600)"
    assert found[599, 0].formula() == "=SUBTOTAL(9,B599)"
