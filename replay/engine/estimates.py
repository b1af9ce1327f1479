"""The outlines of some cohorts' estimates, from which a replay plans what to read and when."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ledger.events import LayerAdded
from projections.accounting.scope import Scope
from projections.arithmetic.arrays import Flags, Ints
from projections.valuation.resuming import REPLACED
from projections.valuation.standing import Standing
from projections.valuation.superseded import Outline, remembers_every_change, superseded

BYTES_A_READING = 64 * 2**20
_FEWEST_BYTES = 8 * 2**20
"""A smaller reading takes the next cohorts too, even if they began at another time."""


class Reading(NamedTuple):
    """Cohorts to value from period `first` on, and what that need not read."""

    names: list[str]
    first: int
    without: Collection[int]
    actuals_after: dt.date | None
    standing: Mapping[str, Standing]


def outlines_of(index: pd.DataFrame) -> dict[str, list[Outline]]:
    """Some rows of the store's index of estimates, by cohort and in their order."""
    dates = index["date"].to_numpy().astype("datetime64[D]").tolist()
    columns = (index[name].tolist() for name in Outline._fields[1:])
    outlines = map(Outline._make, zip(dates, *columns, strict=True))
    by_cohort = defaultdict(list)
    for cohort, outline in zip(index["cohort"].tolist(), outlines, strict=True):
        by_cohort[cohort].append(outline)
    return by_cohort


class Estimates:
    """It is made from the store's index, which is long, so it keeps to arrays."""

    def __init__(self, scope: Scope, index: pd.DataFrame) -> None:
        self._scope = scope
        self._index = index
        self._cohort: Ints = pd.Index(scope.names).get_indexer(pd.Index(index["cohort"]))
        self._sequence: Ints = index["sequence"].to_numpy()
        self._date = index["date"].to_numpy().astype("datetime64[D]")
        widths = np.fromiter(map(len, index["vectors"].to_numpy()), np.int64, len(index))
        self._bytes: Ints = 8 * index["rows"].to_numpy() * widths
        self._sizes = self._by_cohort(np.ones(len(index), dtype=bool))
        is_layer = ((index["kind"] == LayerAdded.kind) & (index["view"] == "")).to_numpy()
        is_layer = is_layer & (self._cohort >= 0)  # an outlook leaves later cohorts out
        self._began = np.full(len(scope.names), np.datetime64(dt.date.max))
        np.minimum.at(self._began, self._cohort[is_layer], self._date[is_layer])

    def outlines(
        self, names: Collection[str], kinds: Collection[str] = ()
    ) -> dict[str, list[Outline]]:
        """By cohort, those of some kinds or of all, in log order."""
        wanted = self._of(names)
        if kinds:
            wanted = wanted & self._index["kind"].isin(kinds).to_numpy()
        return outlines_of(self._index[wanted]) if wanted.any() else defaultdict(list)

    def began(self, name: str) -> dt.date:
        """The date of a cohort's first layer, or the last of all dates if it has none."""
        date: dt.date = self._began[self._scope.places[name]].item()
        return date

    def size(self, names: Collection[str]) -> int:
        """The bytes of these cohorts' vectors."""
        return sum(self._sizes[self._scope.places[name]] for name in names)

    def readings(
        self, names: Sequence[str], first: int, standing: Mapping[str, Standing]
    ) -> list[Reading]:
        """What to read so as to value some cohorts from period `first` on, a batch at a time."""
        periods = self._scope.periods
        if first >= len(periods):
            return []
        unread = self._unread(names, first, standing)
        after = periods.before(first) if first else None
        return [
            Reading(
                batch,
                first,
                self._sequence[unread & self._of(batch)].tolist(),
                after,
                {name: standing[name] for name in batch if name in standing},
            )
            for batch in self._batches(
                names, self._by_cohort(~unread), first - 1 if standing else 0
            )
        ]

    def _batches(self, names: Sequence[str], sizes: list[int], since: int) -> Iterator[list[str]]:
        """Cohorts that began together are valued together, so they are read together."""
        by_period: dict[int, list[str]] = defaultdict(list)
        for name in names:
            by_period[max(self._scope.periods.holding_day(self.began(name)), since)].append(name)
        waiting: list[str] = []
        for period in sorted(by_period):
            waiting += by_period[period]
            size = sum(sizes[self._scope.places[name]] for name in waiting)
            if size >= _FEWEST_BYTES or period == max(by_period):
                each = -(-len(waiting) // (size // BYTES_A_READING + 1))
                yield from (sorted(waiting[at : at + each]) for at in range(0, len(waiting), each))
                waiting = []

    def _unread(self, names: Sequence[str], first: int, standing: Collection[str]) -> Flags:
        scope, periods = self._scope, self._scope.periods
        unread = self._date > periods.days[-1]
        if standing:
            is_replaced = self._index["kind"].isin([each.kind for each in REPLACED]).to_numpy()
            unread |= self._of(standing) & is_replaced & (self._date <= periods.eves[first])
        if forecast := scope.forecast:  # a payment pattern still pays its earlier claims
            first = min(first, periods.holding_day(forecast.after))
        others = [name for name in names if name not in standing] if first else []
        outlines = self.outlines(others)
        replaced: set[int] = set()
        for group in scope.groups(others):
            for cohort in () if remembers_every_change(group.needs) else group.cohorts:
                own = outlines[cohort.name]
                replaced |= superseded(own, group.settings.view, periods.before(first))
        return np.asarray(unread | np.isin(self._sequence, list(replaced)))

    def _of(self, names: Collection[str]) -> Flags:
        is_named = np.zeros(len(self._scope.names) + 1, dtype=bool)  # the last is for no cohort
        is_named[[self._scope.places[name] for name in names]] = True
        return is_named[self._cohort]

    def _by_cohort(self, counted: Flags) -> list[int]:
        rows = counted & (self._cohort >= 0)
        sums = np.bincount(self._cohort[rows], self._bytes[rows], len(self._scope.names))
        return [int(size) for size in sums]
