"""One time axis for a group of cohorts, and the laying of an estimate's rows on it."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ledger.events import Estimate
from projections.arithmetic.arrays import Flags, Floats, Ints
from projections.valuation.periods import end_of, start_of
from projections.valuation.timing import Shape


@dataclass(frozen=True, eq=False)
class Rows:
    """The times at which an estimate's rows start and end."""

    starts: Floats
    ends: Floats

    @cached_property
    def middles(self) -> Floats:
        """The time halfway through each row."""
        return (self.starts + self.ends) / 2

    @cached_property
    def odd_times(self) -> Floats:
        """The row boundaries that are not month ends."""
        times = np.r_[self.starts, self.ends]
        return np.asarray(times[times != np.floor(times)])


class RowTimes:
    """Finds each estimate's rows. Estimates with the same dates share one `Rows`."""

    def __init__(self) -> None:
        self._by_arrays: dict[tuple[int, int], tuple[Rows, Estimate]] = {}

    def __call__(self, estimate: Estimate) -> Rows:
        # Most estimates share their very arrays of dates. Holding one keeps its ids its own.
        arrays = id(estimate.start), id(estimate.end)
        if arrays not in self._by_arrays:
            dates = np.array([estimate.start, estimate.end], "datetime64[D]").tobytes()
            self._by_arrays[arrays] = _rows_of(dates), estimate
        return self._by_arrays[arrays][0]


@lru_cache(maxsize=512)
def _rows_of(dates: bytes) -> Rows:
    starts, ends = np.frombuffer(dates, "datetime64[D]").reshape(2, -1)
    return Rows(start_of(starts), end_of(ends))


class Grid:
    """Every month end, and every other time at which a row, layer or period starts or ends.

    A vector has one value for each interval between two points. A flow sits in the interval that
    its moment starts or ends, and a level or a balance is its value at the interval's start. A
    quantity that accrues, or a flow with even timing, is its rate a month.

    A point that a cohort does not need, such as another cohort's date or the end of a stub period,
    must not change its readings by so much as the last bit.
    """

    def __init__(
        self,
        rows: Collection[Rows],
        times: Floats,
        *,
        middles: bool = False,
        lags: Collection[int] = (),
    ) -> None:
        """`lags` are the months after any of those times at which a claim may be paid."""
        own = (part for r in rows for part in (r.starts[:1], r.ends[-1:], r.odd_times))
        every = np.concatenate([times, *own, *(r.middles for r in rows if middles)])
        every = np.concatenate([every, *(every + months for months in lags)])
        month_ends = np.arange(np.floor(every.min()), np.ceil(every.max()) + 2)
        self.points: Floats = np.union1d(month_ends, every)
        self.is_month_end: Flags = self.points == np.floor(self.points)
        self._lengths: Floats = np.diff(self.points)[:, None]
        self._lengths.flags.writeable = False
        self._placed: dict[Rows, Placement] = {}

    def __len__(self) -> int:
        return len(self.points) - 1

    def index(self, times: ArrayLike) -> Ints:
        """The interval that starts at each time."""
        return np.asarray(np.searchsorted(self.points, np.asarray(times)))

    def months(self, rows: slice, *steps: Floats | Ints | Flags) -> Floats:
        """The lengths of some intervals, for weighing values that are (interval x layer).

        Within a month, a stretch over which no array of `steps` changes counts whole in its first
        interval, so the sum does not depend on how the grid happens to cut it.
        """
        first, stop, _ = rows.indices(len(self))
        points, month_ends = self.points[first : stop + 1, None], self.is_month_end[first:stop]
        if month_ends[1:].all():
            return self._lengths[first:stop]
        begins = np.ones(steps[0].shape, dtype=bool)
        begins[1:] = month_ends[1:, None] | np.any([s[1:] != s[:-1] for s in steps], axis=0)
        ends = np.full(begins.shape, points[-1, 0])
        np.copyto(ends[:-1], points[1:-1], where=begins[1:])
        ends = np.minimum.accumulate(ends[::-1], axis=0)[::-1]
        return np.asarray((ends - points[:-1]) * begins)

    def month_around(self, rows: slice) -> tuple[Ints, Ints]:
        """For each of some intervals, the points at which its month starts and ends."""
        month = np.floor(self.points[:-1][rows])
        return self.index(month), self.index(month + 1)

    @cached_property
    def month_ends(self) -> Ints:
        """For each interval, the point at which its month ends."""
        return self.month_around(slice(None))[1]

    def place(self, rows: Rows) -> "Placement":
        """Where the rows fall."""
        if rows not in self._placed:
            self._placed[rows] = Placement(self, rows)
        return self._placed[rows]


class Placement:
    """The intervals that each of an estimate's rows covers."""

    def __init__(self, grid: Grid, rows: Rows) -> None:
        self._rows = rows
        self._first, self._stop = grid.index(rows.starts), grid.index(rows.ends)
        self.span = slice(int(self._first[0]), int(self._stop[-1]))
        self._points = grid.points[self.span.start : self.span.stop + 1]
        self._one_each = len(self._first) == self.span.stop - self.span.start

    def lay(self, values: Floats, shape: Shape, into: Floats) -> None:
        """Writes values that are (row x estimate) into zeros that are (interval x estimate)."""
        if shape == "balance":
            into[: self.span.start] = values[0]
        elif shape in ("accruing", "even"):
            values = values / (self._rows.ends - self._rows.starts)[:, None]
        if self._one_each:
            into[self.span] = values
        elif shape == "start":
            into[self._first] = values
        elif shape == "middle":
            into[self.span.start + np.searchsorted(self._points, self._rows.middles) - 1] = values
        elif shape == "end":
            into[self._stop - 1] = values
        elif shape == "balance":
            knots = np.append(self._rows.starts, self._rows.ends[-1])
            for column, own in enumerate(values.T):
                into[self.span, column] = np.interp(self._points[:-1], knots, np.append(own, 0.0))
        else:
            into[self.span] = values[self._row] * self._covered[:, None]

    def row_ends(self, otherwise: Ints) -> Ints:
        """For each interval of the grid, the point at which its row ends, if it is in a row."""
        ends = otherwise.copy()
        ends[self.span] = np.where(self._covered, self._stop[self._row], ends[self.span])
        return ends

    @cached_property
    def _row(self) -> Ints:
        return np.asarray(np.searchsorted(self._rows.starts, self._points[:-1], side="right") - 1)

    @cached_property
    def _covered(self) -> Floats:
        return np.asarray(self._points[:-1] < self._rows.ends[self._row], dtype=np.float64)
