"""The valuation's result: tables whose every row belongs to one cohort and one period."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from projections.arithmetic.arrays import Flags, Ints

Table = dict[str, NDArray[Any]]
"""Columns of one length. Text is held as objects."""


@dataclass(frozen=True)
class Valuation:
    """Each table starts with `period` and `cohort`. A reading that is absent is zero.

    A row depends only on events dated up to the end of its period, which is what lets a replay
    keep rows and join them to newer ones.
    """

    layers: Table
    """A row for each layer, in each period from its recognition."""
    changes: Table
    """A row for each assumption change."""
    vintages: Table
    """What the changes of the period `vintage` come to in that period and each later one."""
    incurred: Table
    """A row for each accident period with an estimate, in each period from that estimate."""
    actuals: Table
    """A row for each cohort in each period, and one more for each `layer` that its cash names."""
    standing: Table = field(default_factory=lambda: stacked([]))
    """For a cohort that a later valuation can take up, its layers at one period's end."""

    @classmethod
    def join(cls, parts: Sequence["Valuation"]) -> "Valuation":
        """The rows of all the parts."""
        return cls(*(stacked([getattr(part, f.name) for part in parts]) for f in fields(cls)))

    def with_latest_standing(self) -> "Valuation":
        """Each cohort's earlier rows of `standing` are of no more use."""
        rows = np.argsort(self.standing["period"], kind="stable")
        latest = dict(zip(self.standing["cohort"][rows].tolist(), rows.tolist(), strict=True))
        kept = np.isin(np.arange(len(rows)), list(latest.values()))
        return replace(self, standing=_rows(self.standing, kept))

    def without_standing(self) -> "Valuation":
        """Only the readings."""
        return replace(self, standing=stacked([]))

    def without_measures(self, names: Collection[str]) -> "Valuation":
        """As if some measures of remaining cover had not been asked for."""

        def rest(table: Table) -> Table:
            return {k: v for k, v in table.items() if "." not in k or k.split(".")[0] not in names}

        return replace(
            self, layers=rest(self.layers), changes=rest(self.changes), vintages=rest(self.vintages)
        )

    def without(self, cohorts: Collection[str]) -> "Valuation":
        """The rows of all other cohorts."""
        if not cohorts:
            return self
        return self.where(lambda table: places_among(table, list(cohorts)) < 0)

    def where(self, keep: Callable[[Table], Flags]) -> "Valuation":
        """The rows of each table that `keep` selects."""
        tables = (getattr(self, each.name) for each in fields(self))
        return Valuation(*(_rows(table, keep(table)) for table in tables))


def places_among(table: Table, cohorts: Sequence[str]) -> Ints:
    """For each row, the place of its cohort among some names, or -1."""
    known = {name: place for place, name in enumerate(cohorts)}
    codes, names = pd.factorize(table["cohort"])
    return np.array([known.get(name, -1) for name in names], dtype=np.int64)[codes]


def stacked(tables: Sequence[Table]) -> Table:
    """Tables one under another, with zeros where one of them lacks a column."""
    filled = [table for table in tables if len(table["period"])]
    if not filled:
        return {"period": np.zeros(0, dtype=np.int64), "cohort": np.zeros(0, dtype=object)}
    if len(filled) == 1:
        return filled[0]
    return {
        name: np.concatenate([t[name] if name in t else np.zeros(len(t["period"])) for t in filled])
        for name in dict.fromkeys(name for table in filled for name in table)
    }


def _rows(table: Table, kept: Flags) -> Table:
    if kept.all():
        return table
    rows = np.flatnonzero(kept)
    return {name: column.take(rows) for name, column in table.items()}
