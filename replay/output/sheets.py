"""Tables as sheets of a workbook. Text is always written as text, and never as a formula."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from replay.output import cells
from replay.output.tables import spelt_rows
from replay.output.text import places

ROWS_A_SHEET = 1_048_575
"""Excel's limit, less the header."""

_NAME_LENGTH = 31
_FRACTIONS = (float, Decimal)
_HEADER = {"bold": True, "bottom": 1}


@contextmanager
def workbook(path: Path) -> Iterator[Any]:
    """An XlsxWriter workbook in bounded memory: write each sheet's rows from the top down."""
    options = {"constant_memory": True, "remove_timezone": True, "use_zip64": True}
    options |= {"strings_to_formulas": False, "strings_to_urls": False}
    try:
        with xlsxwriter.Workbook(str(path), options) as book:
            yield book
    except FileCreateError as error:
        raise error.args[0] from None


def number_format(decimals: int) -> str:
    """Thousands marked, and a negative in brackets."""
    digits = f"#,##0.{'0' * decimals}".rstrip(".")
    return f"{digits}_);({digits})"


def add_sheet(book: Any, title: str) -> Any:
    """A sheet named as nearly as Excel allows, and numbered if that name is taken."""
    wanted = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).strip() or "Sheet"
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    name, number = wanted[:_NAME_LENGTH], 1
    while name.lower() in taken:
        number += 1
        name = f"{wanted[: _NAME_LENGTH - 6]} ({number})"
    return book.add_worksheet(name)


def write_table(book: Any, title: str, table: pd.DataFrame, decimals: int) -> list[Any]:
    """Adds the table under a frozen header, on as many sheets as it needs, and returns them."""
    return [
        _write_part(book, title, table.iloc[first : first + ROWS_A_SHEET], decimals)
        for first in range(0, max(len(table), 1), ROWS_A_SHEET)
    ]


def _write_part(book: Any, title: str, table: pd.DataFrame, decimals: int) -> Any:
    @cache
    def shown_as(pattern: str, align: str = "right") -> Any:
        return book.add_format({"num_format": pattern, "align": align})

    @cache
    def with_places(count: int) -> Any:
        return shown_as(number_format(count))

    sheet = add_sheet(book, title)
    over_text = book.add_format(_HEADER)
    over_numbers = book.add_format({**_HEADER, "align": "right", "indent": 2})  # clears the filter
    for at, (name, column) in enumerate(table.items()):
        sheet.set_column(at, at, _width(str(name), column))
        sheet.write_string(0, at, str(name), over_numbers if _has_numbers(column) else over_text)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)

    def cell(value: Any) -> str:
        if isinstance(value, _FRACTIONS) and math.isfinite(value):
            number = float(value) + 0.0
            return cells.number(number, with_places(places(number, decimals)))
        if isinstance(value, int):
            return cells.truth(value) if isinstance(value, bool) else cells.number(value)
        if isinstance(value, dt.date):
            time = " hh:mm:ss" if isinstance(value, dt.datetime) else ""
            return cells.moment(sheet, value, shown_as(f"yyyy-mm-dd{time}", "left"))
        return cells.text(str(value)) if value else cells.NONE

    def cell_in(column: int) -> Callable[[Any], str]:
        return lambda value: cells.in_column(column, cell(value))

    width = table.shape[1]
    cells.write_rows(sheet, 1, width, spelt_rows(table, list(map(cell_in, range(width)))))
    return sheet


def write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """XlsxWriter copies text that looks like its own `<r>...</r>` markup into the file as it is."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(row, column, text, *style)


def _has_numbers(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind in "iuf" or pd.api.types.infer_dtype(column) == "decimal"


def _width(name: str, column: "pd.Series[Any]") -> int:
    if column.dtype.kind == "f":
        longest = len(f"({column.abs().max():,.2f})") + 2
    else:
        distinct = column if column.dtype == object else column.drop_duplicates()
        longest = max((len(str(value)) for value in distinct.astype(str).unique()), default=0)
    return min(max(longest, len(name) + 2, 10) + 2, 60)


def write_lines(book: Any, title: str, lines: Sequence[str]) -> None:
    """Adds a sheet of sentences."""
    sheet = add_sheet(book, title)
    sheet.set_column(0, 0, 110)
    for row, line in enumerate(lines):
        write_text(sheet, row, 0, line)
