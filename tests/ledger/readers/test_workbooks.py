import zipfile

import openpyxl
import pytest
import xlsxwriter

from ledger.readers import limits
from tests.ledger.readers.reading import Reading

FLAGS = {"date": "2024-01-01", "cohort": "A", "event": "layer"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "b.xlsx"


def save(path, *rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return book


def test_an_error_cell_is_refused_by_its_address(path):
    save(path, ["year", "claim", "memo"], [1, 5, "#N/A"], [2, "#DIV/0!"])
    assert Reading(path, **FLAGS).refusal() == (
        "b.xlsx[Sheet], row 3, column claim: cell B3 holds the Excel error #DIV/0!"
    )


def test_a_formula_with_no_result_is_not_zero(path):
    save(path, ["year", "claim"], [1, 5], [2, "=B2*2"])
    assert "cell B3 is a formula with no result" in Reading(path, **FLAGS).refusal()


@pytest.mark.parametrize(
    ("result", "outcome"), [(10, None), ("#REF!", "error #REF!"), (0, "no result")]
)
def test_a_formula_is_read_by_its_stored_result(path, result, outcome):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "claim"])
        sheet.write(1, 0, 1)
        sheet.write_formula(1, 1, "=IF(A2<5,10,0)", None, result)
    reading = Reading(path, **FLAGS)
    if outcome:
        assert outcome in reading.refusal()
    else:
        assert reading.vectors() == {"claim": [10]}


def test_names_that_excel_took_for_numbers(path):
    save(
        path,
        ["date", "type", "amount", "cohort"],
        *(["2024-01-31", "claim", 1, c] for c in (2021, 1.5, "007")),
    )
    assert Reading(path).column("cohort") == ["2021", "1.5", "007"]


def test_hidden_sheets_and_notes_are_skipped_and_a_broken_table_is_not(path):
    book = save(path, ["date", "type", "amount"], ["2024-01-31", "tax", 1])
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("Cover").append(["Valuation date", "2024-01-31"])
    book.save(path)
    reading = Reading(path)
    assert reading.column("amount") == [1]
    assert "hidden sheet Sheet Copy" in reading.warnings
    assert "sheet Cover" in reading.warnings
    assert Reading(path, sheet="sheet copy").column("amount") == [1]
    assert "one of Sheet, Sheet Copy, Cover" in Reading(path, sheet="Cash").refusal()
    book["Cover"].append(["date", "cohort", "amount"])
    book.save(path)
    assert Reading(path).refusal().startswith("b.xlsx[Cover], row 2: looks like actual cash")


def test_a_stray_far_cell_is_refused_before_the_sheet_is_built(path):
    save(path, ["date", "type", "amount"], XFD1048576=1)
    assert "reaches XFD1048576" in Reading(path).refusal()


def test_a_zip_bomb(path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 2**20)
    save(path, ["date", "type", "amount"])
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(2**21))
    assert "unpacks to more than" in Reading(path).refusal()
    understated = path.read_bytes().replace((2**21).to_bytes(4, "little"), b"\1\0\0\0")
    path.write_bytes(understated)
    assert "damaged" in Reading(path).refusal()


def test_one_long_text_used_many_times_counts_as_unpacked(path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 2**20)
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 50)
    assert "unpacks to more than" in Reading(path).refusal()
