"""Time, in months since the start of 1970, and the reporting periods that divide it.

A year has twelve equal months and a month has equal days. Counting in months makes every month
end a whole number, so those times compare exactly.
"""

import datetime as dt
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from projections.arithmetic.arrays import Days, Floats, Ints

MONTHS_A_PERIOD = {"month": 1, "quarter": 3, "half-year": 6, "year": 12}
ONE_DAY = np.timedelta64(1, "D")


def end_of(days: ArrayLike) -> Floats:
    """The time at which each day ends."""
    day = np.asarray(days, dtype="datetime64[D]")
    month = day.astype("datetime64[M]")
    first = month.astype("datetime64[D]")
    length = (month + np.timedelta64(1, "M")).astype("datetime64[D]") - first
    return np.asarray(month.astype(np.int64) + (day - first + ONE_DAY) / length)


def start_of(days: ArrayLike) -> Floats:
    """The time at which each day starts, which is when the day before ends."""
    return end_of(np.asarray(days, dtype="datetime64[D]") - ONE_DAY)


@cache
def end_of_day(date: dt.date) -> float:
    """The time at which one day ends."""
    return float(end_of(np.datetime64(date)))


@cache
def start_of_day(date: dt.date) -> float:
    """The time at which one day starts."""
    return end_of_day(date - dt.timedelta(days=1))


def month_end(date: dt.date) -> dt.date:
    """The last day of the date's month."""
    return _last_day(_month(date))


@dataclass(frozen=True)
class Periods:
    """Consecutive reporting periods: the day before the first, and the last day of each."""

    eve: dt.date
    dates: tuple[dt.date, ...]

    @classmethod
    def through(cls, first: dt.date, as_of: dt.date, calendar: str, year_end: int) -> "Periods":
        """Whole periods from the one that holds `first`, then a stub that ends on `as_of`."""
        length = MONTHS_A_PERIOD[calendar]
        month = _month(min(first, as_of))
        month -= (month - year_end) % length
        whole = (_last_day(last) for last in range(month + length - 1, _month(as_of) + 1, length))
        return cls(_last_day(month - 1), (*(date for date in whole if date < as_of), as_of))

    def __len__(self) -> int:
        return len(self.dates)

    @cached_property
    def days(self) -> Days:
        """The last day of each period."""
        return np.array(self.dates, dtype="datetime64[D]")

    @cached_property
    def eves(self) -> Days:
        """The day before each period starts."""
        return np.array((self.eve, *self.dates[:-1]), dtype="datetime64[D]")

    @cached_property
    def edges(self) -> Floats:
        """The time at which each period starts, and then the time at which the last one ends."""
        return end_of(np.array((self.eve, *self.dates), dtype="datetime64[D]"))

    def holding(self, days: ArrayLike) -> Ints:
        """The period that holds each day; `len(self)` for a day after the last."""
        return np.asarray(np.searchsorted(self.days, np.asarray(days, dtype="datetime64[D]")))

    def holding_day(self, date: dt.date) -> int:
        """The period that holds one day."""
        return bisect_left(self.dates, date)

    def cut_at(self, date: dt.date) -> "Periods":
        """As many periods, with the one that holds `date` ending on it."""
        period = self.holding_day(date)
        if period == len(self):
            return self
        return Periods(self.eve, (*self.dates[:period], date, *self.dates[period + 1 :]))

    def before(self, period: int) -> dt.date:
        """The day before a period starts."""
        return self.dates[period - 1] if period else self.eve


def _month(date: dt.date) -> int:
    return 12 * date.year + date.month - 1


def _last_day(month: int) -> dt.date:
    year, index = divmod(month + 1, 12)
    return dt.date(year, index + 1, 1) - dt.timedelta(days=1)
