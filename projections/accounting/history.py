"""Movements by date and by cohort's name, which outlast the replay that measured them.

A replay numbers its own periods and cohorts. Two replays of one book may have different ones, and
so may a close. In this form they can be stored, joined and taken from each other.
"""

import datetime as dt
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from projections.accounting.history_tables import CORRECTS, EMPTY, Pieces, in_order
from projections.accounting.posting import ONLY_IN_DETAIL, STEPS
from projections.accounting.projection import Projection
from projections.accounting.results import ACCOUNT_NAMES, POSTINGS, Results
from projections.accounting.scope import Scope
from projections.accounting.sides import EARLIER_YEARS
from projections.arithmetic.arrays import Ints
from projections.measurement.movements import LAYER_STEPS

LAYER_MOVES = [*LAYER_STEPS, "exchange", EARLIER_YEARS]
LAYER_VALUES = ["locked_in_value", "current_value"]

KEYS = {
    "movements": ["cohort", "step"],
    "statistics": ["cohort", "name"],
    "layers": ["cohort", "layer", "sequence", "in_oci"],
}
"""What a row of each table is of, apart from its date."""

AMOUNTS = {
    "movements": ["amount_minor"],
    "statistics": ["value"],
    "layers": [*LAYER_VALUES, *LAYER_MOVES],
}

_ONCE_NETTED: dict[str, dict[str, Any]] = {
    "movements": {"sequence": 0},
    "statistics": {},
    "layers": {CORRECTS: False},
}
_NOISE = 1e-7
"""Far below any minor unit. Statistics and layers are floats, whose sums do not cancel exactly."""


@dataclass(frozen=True)
class History:
    """A projection's tables, with the last day of each row's period and the name of its cohort."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=lambda: EMPTY)
    causes: Mapping[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, results: Results) -> "History":
        """Everything that a replay measured."""
        tables = {name: dated(getattr(results.projection, name), results.scope) for name in KEYS}
        tables["layers"] = tables["layers"].assign(**{EARLIER_YEARS: 0.0, CORRECTS: False})
        return cls(tables, results.projection.causes)

    @classmethod
    def having(cls, causes: Mapping[int, str] | None = None, **tables: pd.DataFrame) -> "History":
        """Some of the tables, with the others empty."""
        given = {name: in_order(name, table) for name, table in tables.items() if len(table)}
        return cls({**EMPTY, **given}, causes or {})

    @classmethod
    def join(cls, parts: Sequence["History"]) -> "History":
        """All the parts' rows."""
        tables = Pieces.join([part.tables for part in parts])
        return cls(tables, {key: cause for part in parts for key, cause in part.causes.items()})

    @property
    def movements(self) -> pd.DataFrame:
        """`date`, `cohort`, `step`, `sequence` and `amount_minor`."""
        return self.tables["movements"]

    def __bool__(self) -> bool:
        return bool(len(self.movements))

    def cohorts(self) -> set[str]:
        """Those that have a movement."""
        return set(self.movements["cohort"].unique())

    def through(self, date: dt.date) -> "History":
        """The periods that end on or before a date."""
        return self._where(lambda table: table["date"].to_numpy() <= np.datetime64(date, "s"))

    def after(self, date: dt.date) -> "History":
        """The periods that end after a date."""
        return self._where(lambda table: table["date"].to_numpy() > np.datetime64(date, "s"))

    def between(self, after: dt.date, through: dt.date) -> "History":
        """The periods that end after one date, and on or before another."""
        first, last = np.datetime64(after, "s"), np.datetime64(through, "s")

        def is_between(table: pd.DataFrame) -> NDArray[np.bool_]:
            dates = table["date"].to_numpy()
            return np.asarray((dates > first) & (dates <= last))

        return self._where(is_between)

    def only(self, names: Collection[str] | None) -> "History":
        """Some cohorts, or with None all of them."""
        if names is None:
            return self
        wanted = set(names)

        def is_wanted(table: pd.DataFrame) -> NDArray[np.bool_]:
            codes, cohorts = pd.factorize(table["cohort"])
            return np.array([name in wanted for name in cohorts.tolist()], dtype=bool)[codes]

        return self._where(is_wanted)

    def on(self, date: dt.date) -> "History":
        """The same rows, all in the period that ends on one date."""
        day = np.datetime64(date, "s")
        return replace(self, tables={k: table.assign(date=day) for k, table in self.tables.items()})

    def with_movements(self, movements: pd.DataFrame) -> "History":
        """Other movements in place of its own."""
        return replace(self, tables={**self.tables, "movements": movements})

    def movements_alone(self) -> "History":
        """Without its statistics and layers."""
        return replace(self, tables={**EMPTY, "movements": self.movements})

    def without_steps(self, codes: Collection[int]) -> "History":
        """Without the movements of some steps."""
        is_kept = np.ones(len(STEPS), dtype=bool)
        is_kept[list(codes)] = False
        return self.with_movements(_rows(self.movements, is_kept[self._steps()]))

    def without_detail(self) -> "History":
        """Without the steps that only a note uses."""
        return self.without_steps(ONLY_IN_DETAIL)

    def netted(self) -> "History":
        """One row for each date and thing, whichever events caused it, and none that is nil."""
        tables = dict(self.tables)
        for name, table in self._filled():
            sums = table.groupby(["date", *KEYS[name]], as_index=False)[AMOUNTS[name]].sum()
            tables[name] = sums[(sums[AMOUNTS[name]].abs() > _NOISE).any(axis=1)]
            tables[name] = tables[name].assign(**_ONCE_NETTED[name])
        return History.having(None, **tables)

    def __neg__(self) -> "History":
        tables = {
            name: table.assign(**{column: -table[column] for column in AMOUNTS[name]})
            for name, table in self._filled()
        }
        return replace(self, tables={**self.tables, **tables})

    def __sub__(self, other: "History") -> "History":
        """The difference, period by period, for the cohorts in which some movement differs."""
        if not (names := self.cohorts_unlike(other)):
            return History()
        return History.join([self.only(names), -other.only(names)]).netted()

    def cohorts_unlike(self, other: "History") -> set[str]:
        """Those in which some step of some period adds up otherwise in another history.

        Mostly there are none, so this is asked before any table is subtracted.
        """

        def both(column: str) -> NDArray[Any]:
            return np.concatenate([each.movements[column].to_numpy() for each in (self, other)])

        cohorts = pd.concat([self.movements["cohort"], other.movements["cohort"]])
        cohort, names = pd.factorize(cohorts)
        date, dates = pd.factorize(both("date"))
        cell, cells = pd.factorize((cohort * len(dates) + date) * len(STEPS) + both("step"))
        amounts = both("amount_minor").astype(np.int64)
        amounts[len(self.movements) :] *= -1
        is_unlike = _sums(cell, amounts, len(cells)) != 0
        return {names[at] for at in np.unique(cells[is_unlike] // (len(dates) * len(STEPS)))}

    def debits(self, *keys: str) -> pd.DataFrame:
        """`keys`, `account` and the net debit `minor`, where that is not nil."""
        steps = self.movements.groupby([*keys, "step"], as_index=False)[["amount_minor"]].sum()
        row, account = np.nonzero(POSTINGS[steps["step"].to_numpy()])
        lines = steps.iloc[row]
        lines = lines.assign(
            account=np.array(ACCOUNT_NAMES, dtype=object)[account],
            minor=lines["amount_minor"].to_numpy() * POSTINGS[lines["step"].to_numpy(), account],
        )
        net = lines.groupby([*keys, "account"], as_index=False)[["minor"]].sum()
        return net[net["minor"] != 0]

    def accounts(self) -> dict[str, int]:
        """The net debit to each account that has one."""
        steps = _sums(self._steps(), self.movements["amount_minor"].to_numpy(), len(STEPS))
        used = np.flatnonzero(steps)
        net = zip(ACCOUNT_NAMES, (steps[used] @ POSTINGS[used]).tolist(), strict=True)
        return {account: minor for account, minor in sorted(net) if minor}

    def projection(self, scope: Scope) -> Projection:
        """The rows, numbered as in a scope that has all their cohorts and reaches their dates."""
        tables = {name: numbered(table, scope) for name, table in self.tables.items()}
        return replace(Projection.join([]), **tables, causes=dict(self.causes))  # type: ignore[arg-type]

    def _steps(self) -> Ints:
        return self.movements["step"].to_numpy(np.int64)

    def _where(self, holds: Callable[[pd.DataFrame], NDArray[np.bool_]]) -> "History":
        kept = {name: _rows(table, holds(table)) for name, table in self._filled()}
        return replace(self, tables={**self.tables, **kept})

    def _filled(self) -> list[tuple[str, pd.DataFrame]]:
        """An empty table takes pandas as long as a small one, and a close has many."""
        return [(name, table) for name, table in self.tables.items() if len(table)]


def _rows(table: pd.DataFrame, is_kept: NDArray[np.bool_]) -> pd.DataFrame:
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def _sums(places: NDArray[Any], minor: NDArray[Any], size: int) -> Ints:
    sums = np.zeros(size, dtype=np.int64)
    np.add.at(sums, places, minor)
    return sums


def dated(table: pd.DataFrame, scope: Scope) -> pd.DataFrame:
    """A table of a projection, with dates and names in place of its scope's numbers."""
    days = scope.periods.days.astype("datetime64[s]")[table["period"].to_numpy()]
    names = pd.Series(scope.names, dtype="str").array.take(table["cohort"].to_numpy())
    return table.drop(columns="period").assign(date=days, cohort=names)


def numbered(table: pd.DataFrame, scope: Scope) -> pd.DataFrame:
    """The reverse of `dated`."""
    codes, names = pd.factorize(table["cohort"])
    places = np.array([scope.places[name] for name in names.tolist()], dtype=np.int64)
    periods = scope.periods.holding(table["date"].to_numpy())
    return table.drop(columns="date").assign(period=periods, cohort=places[codes])
