"""Long tables of values, written straight into a sheet's XML.

XlsxWriter takes over ten microseconds a cell, and a journal has millions. Here a value is spelt
once however often it recurs, and in the form that XlsxWriter gives it. A cell is the text that
follows its address. This is the one module that reaches into XlsxWriter's private methods.
"""

import datetime as dt
import re
from collections.abc import Iterable
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_col_to_name

NONE = ""
"""No cell at all."""

_ROW = "\x00"
"""Stands for the number of a row. No cell holds it, since XML cannot."""
_LONGEST_TEXT = 32_767
"""Excel's limit, in UTF-16 units."""
_AS_AN_ESCAPE = re.compile("(_x[0-9a-fA-F]{4}_)")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_letters = cache(xl_col_to_name)


def number(value: float, style: Any = None) -> str:
    """`style` is a format of the workbook."""
    return f"{_styled(style)}><v>{value:.16G}</v></c>"


def truth(value: bool) -> str:
    """TRUE or FALSE."""
    return f' t="b"><v>{value:d}</v></c>'


def moment(sheet: Any, value: dt.date, style: Any) -> str:
    """A date or a time, which Excel holds as a number of days."""
    return number(sheet._convert_date_time(value), style)


def text(value: str, style: Any = None) -> str:
    """It stays text whatever it holds. With none, the cell has only its style."""
    if not value:
        return f"{_styled(style)}/>"
    if len(value) > _LONGEST_TEXT // 2:
        value = value.encode("utf-16-le")[: 2 * _LONGEST_TEXT].decode("utf-16-le", "ignore")
    value = _AS_AN_ESCAPE.sub(r"_x005F\1", value)
    value = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    space = ' xml:space="preserve"' if value != value.strip() else ""
    return f'{_styled(style)} t="inlineStr"><is><t{space}>{escape(value)}</t></is></c>'


def in_column(column: int, cell: str) -> str:
    """The cell as it stands in any row of one column."""
    return cell and f'<c r="{_letters(column)}{_ROW}"{cell}'


def write_rows(sheet: Any, top: int, width: int, rows: Iterable[Iterable[str]]) -> None:
    """Writes cells that are `in_column` from the row `top` down, as a sheet's last rows."""
    sheet._write_single_row(top)  # the row that it was holding back
    write = sheet.fh.write
    last = top
    for last, row in enumerate(rows, top + 1):
        write(f'<row r="{_ROW}">{"".join(row)}</row>'.replace(_ROW, str(last)))
    if last > top:
        sheet._check_dimensions(last - 1, width - 1)


def _styled(style: Any) -> str:
    return f' s="{style._get_xf_index()}"' if style else ""
