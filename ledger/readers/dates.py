"""Dates as people write them."""

import calendar
import datetime as dt
import re
from collections.abc import Callable

import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers import limits
from ledger.readers.options import DateOrder

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for spelling in (name, name[:3])
} | {"sept": 9}

_GAP = r"[-/.,\s]*"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3,9})[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th)?{_GAP}(?P<month>[a-z]{{3,9}}){_GAP}{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}}){_GAP}(?P<day>\d\d?)(?:st|nd|rd|th)?[-/,\s]+{_YEAR}",
    )
]
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", re.ASCII)
_LOCAL_TIME = r"[T :]\s*([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d([.,]\d+)?)?(\s*[AaPp][Mm])?$"
_ZONE = r"\s*(Z|UTC|[+-]\d\d(:?\d\d)?)$"
_MIDNIGHT = r"[T ]00:00(:00(\.0+)?)?" + _ZONE
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_LAST_SHORT_YEAR = 68


def without_times(cells: pa.Array) -> pa.Array:
    """Drops a time of day, unless it has a zone and so may belong to another day."""
    return pc.replace_substring_regex(cells, f"{_LOCAL_TIME}|{_MIDNIGHT}", "")


def order_shown(text: str) -> DateOrder | None:
    """The order of day and month, if this date can be read only one way."""
    if parts := _YEAR_LAST.fullmatch(text):
        first, second = int(parts[1]), int(parts[3])
        if first > 12 >= second or (parts[2] == "." and second <= 12):
            return "day-first"
        if second > 12 >= first:
            return "month-first"
    return None


def parse_date(
    text: str, given: DateOrder | None, find_order: Callable[[], DateOrder | None]
) -> dt.date:
    """Raises `ValueError` with the cause. `find_order` is called only if the order matters."""
    if re.fullmatch(r"[1-9]\d{4}", text, re.ASCII):
        if given != "excel-serial":
            raise ValueError(
                "is a number; give --dates excel-serial if it counts days as Excel does"
            )
        return _EXCEL_EPOCH + dt.timedelta(int(text))
    if parts := _YEAR_LAST.fullmatch(text):
        return _year_last(parts, given, find_order)
    for form in _FORMS:
        if (parts := form.fullmatch(text.lower())) and (
            month := _month(parts["month"])
        ) is not None:
            return _date(parts["year"], month, int(parts["day"]))
    if re.search(r":\d\d(\.\d+)?" + _ZONE, text):
        raise ValueError(
            "has a time and a time zone, so its day depends on the place; give the day"
        )
    raise ValueError("is not a date; write it as 2024-12-31")


def _year_last(
    parts: re.Match[str], given: DateOrder | None, find_order: Callable[[], DateOrder | None]
) -> dt.date:
    first, second, year = int(parts[1]), int(parts[3]), parts[4]
    stated = given if given != "excel-serial" else None
    if parts[2] == "-" and len(year) == 2 and not stated:
        raise ValueError("may begin or end with its year; give --dates day-first or month-first")
    if first == second or min(first, second) > 12:
        return _date(year, first, second)
    order = stated or find_order()
    if order is None:
        raise ValueError(
            "could have its day or its month first, and no date in the file settles it; "
            "give --dates day-first or --dates month-first"
        )
    day, month = (first, second) if order == "day-first" else (second, first)
    if month > 12:
        reason = "--dates says" if stated else "other dates in the file are"
        raise ValueError(f"is not {order}, as {reason}")
    return _date(year, month, day)


def _month(text: str) -> int | None:
    return int(text) if text.isdigit() else MONTHS.get(text)


def full_year(text: str) -> int:
    """A year within the limits. Two digits are taken only where the century is not in doubt."""
    if len(text) == 2 and int(text) > _LAST_SHORT_YEAR:
        raise ValueError(f"could be in 19{text} or 20{text}; write the year in full")
    year = int(text) + (2000 if len(text) == 2 else 0)
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        raise ValueError(f"is outside the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    return year


def _date(year: str, month: int, day: int) -> dt.date:
    number = full_year(year)
    try:
        return dt.date(number, month, day)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def month_end(day: dt.date) -> dt.date:
    """The last day of a day's month."""
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])
