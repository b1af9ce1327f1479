"""A valuation's tables, turned into arrays by period."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats, Ints
from projections.arithmetic.traced import facts
from projections.valuation.roll_forward import STAGES, RollForward
from projections.valuation.tables import Table, places_among

_STRUCTURE = (
    *("period", "sequence", "rank", "begins", "is_new", "financial", "vintage", "given"),
    "experience",
    "from_start",
    "longest_lag",
)
"""The columns that say which row is which. They are never traced."""


class Reading(NamedTuple):
    """Where a traced number is from: one column of one row of a valuation's table."""

    table: str
    column: str
    cohort: str
    period: int
    row: int


class Rows:
    """The rows of one table that belong to some cohorts."""

    def __init__(
        self, table: Table, cohorts: Sequence[str], periods: int, traced_as: str = ""
    ) -> None:
        """`traced_as` is the table's name, if its numbers are to be traced."""
        self._traced_as = traced_as
        self._columns: dict[str, Floats] = {}
        owners = places_among(table, cohorts)
        self._table, self._kept = table, np.flatnonzero(owners >= 0)
        self._is_whole = len(self._kept) == len(owners)
        self._names = set(table) if len(self._kept) else set()
        self.shape = (periods, len(cohorts))
        self.cohort: Ints = np.asarray(owners[self._kept], dtype=np.int64)
        self.period = self.whole("period")
        self._cells = self.period * len(cohorts) + self.cohort

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def column(self, name: str) -> Floats:
        """One value a row. A reading that was not taken is zero."""
        if name not in self._names:
            return np.zeros(len(self._kept))
        kept = self._table[name] if self._is_whole else self._table[name].take(self._kept)
        values = np.array(kept, dtype=np.float64)
        if not self._traced_as or name.rpartition(".")[2] in _STRUCTURE:
            return values
        if name not in self._columns:  # one fact is one node, however often it is read
            rows = zip(self.text("cohort"), self.period.tolist(), self._kept.tolist(), strict=True)
            sources = [Reading(self._traced_as, name, *row) for row in rows]
            self._columns[name] = facts(values, sources)
        return self._columns[name]

    def zeros(self, shape: tuple[int, ...]) -> Floats:
        """An array to fill in, which is traced if these rows are."""
        return (
            facts(np.zeros(shape), [None] * int(np.prod(shape)))
            if self._traced_as
            else np.zeros(shape)
        )

    def like(self, name: str, shape: tuple[int, ...]) -> Floats:
        """An array to fill in with the numbers of one column."""
        return np.zeros(shape) if name.rpartition(".")[2] in _STRUCTURE else self.zeros(shape)

    def whole(self, name: str) -> Ints:
        """A column of whole numbers."""
        return self.column(name).astype(np.int64)

    def text(self, name: str, rows: Ints | slice = slice(None)) -> list[str]:
        """A column of text, or some rows of it."""
        return list(self._table[name].take(self._kept[rows])) if name in self._names else []

    def summed(self, name: str) -> Floats:
        """The column's totals as (period x cohort)."""
        if name not in self._names:
            return self.like(name, self.shape)
        sums = np.bincount(self._cells, self.column(name), self.shape[0] * self.shape[1])
        return _floats(sums).reshape(self.shape)

    def ranked(self, name: str, rank: Ints) -> Floats:
        """The column as (period x rank x cohort), leaving out rows whose rank is negative."""
        values = self.like(name, (self.shape[0], rank.max(initial=0) + 1, self.shape[1]))
        if name in self._names:
            rows = np.flatnonzero(rank >= 0)
            values[self.period[rows], rank[rows], self.cohort[rows]] = self.column(name)[rows]
        return values


class LayerValues:
    """A table of layers as (period x layer), with each cohort's layers side by side, in order."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        sequences = rows.whole("sequence")
        _, first, identity = np.unique(sequences, return_index=True, return_inverse=True)
        order = np.lexsort((first, rows.column("begins")[first], rows.cohort[first]))
        self._column = np.argsort(order)[identity]
        first = first[order]
        self._cells = rows.period * len(first) + self._column
        self.names = rows.text("layer", first)
        self.cohort, self.sequence = rows.cohort[first], sequences[first]
        self.weight = self.get("weight")[-1]
        is_new = rows.column("is_new") > 0
        new_by_layer = self.get("is_new")
        earlier = np.cumsum(new_by_layer, axis=1) - new_by_layer
        turn = earlier - earlier[:, np.searchsorted(self.cohort, self.cohort)]
        self.rank: Ints = np.where(is_new, turn[rows.period, self._column], -1).astype(np.int64)
        """For the row of a layer's first period, its turn among the cohort's new layers."""

    def get(self, name: str) -> Floats:
        """One reading as (period x layer)."""
        values = self.rows.like(name, (self.rows.shape[0] * len(self.cohort),))
        if name in self.rows:
            values[self._cells] = self.rows.column(name)
        return values.reshape(self.rows.shape[0], len(self.cohort))

    def valued(self, measure: str) -> RollForward:
        """A measure by layer. Each period has one rank, which holds all of its changes."""
        stages = {stage: self.get(f"{measure}.{stage}") for stage in STAGES}
        for suffix in ("", "_prior"):
            stages[f"new{suffix}"] = stages[f"new{suffix}"][:, None]
            change = stages[f"after{suffix}"] - stages[f"before{suffix}"]
            stages[f"changes{suffix}"] = change[:, None]
        return RollForward(**stages)

    def by_cohort(self, values: Floats) -> Floats:
        """Sums (period x layer) into (period x cohort)."""
        periods, width = self.rows.shape
        cells = (np.arange(periods)[:, None] * width + self.cohort).ravel()
        sums = np.bincount(cells, values.ravel(), periods * width)
        return _floats(sums).reshape(periods, width)


def _floats(sums: Any) -> Floats:
    """`bincount` gives whole numbers where there is nothing to add."""
    floats: Floats = sums * 1.0
    return floats
