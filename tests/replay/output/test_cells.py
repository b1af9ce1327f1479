"""Cells that are written straight into a sheet are those that XlsxWriter would have written."""

import datetime as dt
from zipfile import ZipFile

from replay.output import cells
from replay.output.sheets import workbook

TEXTS = [
    "plain",
    " padded\n",
    "a<b & c>",
    "=1+1",
    "bell\x07\r",
    "_x0041_",
    "\uffff",
    "é😀" * 12_000,
]
NUMBERS = [0, -1.5, 1e-9, 1234567890123.45, 2**60]
MOMENTS = [
    dt.date(1900, 1, 2),
    dt.date(2025, 12, 31),
    dt.datetime(2025, 1, 1, 6, 30, tzinfo=dt.UTC),
]


def sheet_xml(path, write):
    with workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_string(0, 0, "heading")
        write(sheet, book.add_format({"bold": True}))
    with ZipFile(path) as file:
        return file.read("xl/worksheets/sheet1.xml").decode()


def test_every_kind_of_cell_is_as_xlsxwriter_writes_it(tmp_path):
    def cell_by_cell(sheet, bold):
        for row, text in enumerate(TEXTS, 1):
            sheet.write_string(row, 0, text, bold)
            sheet.write_number(row, 2, NUMBERS[row % len(NUMBERS)])
            sheet.write_datetime(row, 3, MOMENTS[row % len(MOMENTS)], bold)
            sheet.write_boolean(row, 4, row > 2)
            sheet.write_blank(row, 5, None, bold)

    def straight(sheet, bold):
        rows = (
            (
                cells.text(text, bold),
                cells.NONE,
                cells.number(NUMBERS[row % len(NUMBERS)]),
                cells.moment(sheet, MOMENTS[row % len(MOMENTS)], bold),
                cells.truth(row > 2),
                cells.text("", bold),
            )
            for row, text in enumerate(TEXTS, 1)
        )
        cells.write_rows(sheet, 1, 6, (map(cells.in_column, range(6), row) for row in rows))

    assert sheet_xml(tmp_path / "a.xlsx", straight) == sheet_xml(tmp_path / "b.xlsx", cell_by_cell)
