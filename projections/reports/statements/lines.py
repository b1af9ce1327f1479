"""A statement: lines of amounts by period and group, each of which knows what it is a sum of."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import compress
from typing import Literal

import numpy as np
import pandas as pd

from projections.accounting.accounts import ACCOUNTS
from projections.accounting.results import By, Results, Totals
from projections.accounting.trace import Trace, Weights, of_accounts
from projections.accounting.weights import summed
from projections.arithmetic.arrays import Flags, Ints
from projections.reports.deferred import Deferred
from projections.reports.exhibit import Cell, Exhibit, Row, Style, headed, key_of

Span = Literal["period", "closing", "opening"]


@dataclass(frozen=True, eq=False)
class Line:
    """`amounts` are minor units, as (period x group). A line with `parts` is their total."""

    key: str
    """The name of its account, if it has only one, and otherwise a name of its own."""
    label: str
    amounts: Ints
    weights: Weights | None
    """The steps that it sums, unless only its parts can say."""
    span: Span
    section: str = ""
    parts: tuple["Line", ...] | None = None
    step: str | None = None
    """Limits it to the movements reported under this name."""
    members: Callable[[int, int], tuple[By, tuple[str, ...]]] | None = None
    """For a period and a group, the only portfolios or cohorts that it holds."""
    by_period: tuple[Weights, ...] = ()
    """Its steps in each period, if a balance in it changes sides. `weights` are then the last."""

    def weights_in(self, period: int) -> Weights:
        """The steps that it sums in one period."""
        return self.by_period[period] if self.by_period else self.weights or ()


@dataclass(frozen=True)
class Statement:
    """The same lines for each of `groups`."""

    results: Results
    by: By
    groups: list[str]
    lines: list[Line]
    keeps_nil_sections: bool = False
    nil_lines: frozenset[str] = frozenset()
    """The keys of any lines that were not even made, because nothing moved them."""

    def shown(self, group: int | None = None) -> list[Line]:
        """Leaves out the items and sections that are nil throughout, in one group or in all."""
        moved = self._moved.any(axis=1) if group is None else self._moved[:, group]
        used = set(compress(self.lines, np.ravel(moved).tolist()))
        sections = {
            "",
            *(line.section for line in (self.lines if self.keeps_nil_sections else used)),
        }
        return [
            line
            for line in self.lines
            if line in used
            or (line.section in sections and (line.parts is not None or line.span == "opening"))
        ]

    @cached_property
    def _moved(self) -> Flags:
        """Whether there is an amount to report, as (line x group)."""
        moved = [line.amounts[self.results.first :].any(axis=0) for line in self.lines]
        return np.array(moved, dtype=bool).reshape(len(self.lines), len(self.groups))

    def trace(self, line: Line, period: int, group: int) -> Trace | None:
        """The movements behind one amount."""
        if line.weights is None:
            return None
        whole = self.by, (self.groups[group],) if self.by else ()
        by, groups = line.members(period, group) if line.members else whole
        date = self.results.scope.periods.dates[period]
        return Trace(line.weights_in(period), date, line.span, by, groups, line.step)

    def table(self) -> pd.DataFrame:
        """`date`, the `by` column if there is one, `section`, `line`, `is_total` and `amount`."""
        lines, first = self.shown(), self.results.first
        amounts = np.stack([line.amounts[first:] for line in lines], axis=2)
        period, group, place = np.indices(amounts.shape).reshape(3, -1)
        groups = np.array(self.groups, dtype=object)
        return pd.DataFrame(
            {
                "date": self.results.dates(period + first),
                **({str(self.by): groups[group]} if self.by else {}),
                "section": np.array([line.section for line in lines], dtype=object)[place],
                "line": np.array([line.label for line in lines], dtype=object)[place],
                "is_total": np.array([line.parts is not None for line in lines])[place],
                "amount": self.results.money(amounts.ravel()),
            }
        )

    def exhibits(self, title: str) -> list[Exhibit]:
        """One exhibit for each group that has something to show, with the periods across."""
        dates = self.results.scope.periods.dates[self.results.first :]
        keys = self.nil_lines.union(line.key for line in self.lines)
        return [
            Exhibit(
                headed(title, self.by, name),
                tuple(map(str, dates)),
                Deferred(partial(self._rows, lines, group), len(lines) + sum(_headed(lines))),
                key=key_of(self.by, name),
                nil_rows=keys.difference(line.key for line in lines),
            )
            for group, name in enumerate(self.groups)
            if (lines := self.shown(group))
        ]

    def _rows(self, lines: list[Line], group: int) -> tuple[Row, ...]:
        first = self.results.first
        totals = {line.section: line.key for line in lines if line.parts is not None}
        rows: list[Row] = []
        places: dict[Line, int] = {}
        for line, is_headed in zip(lines, _headed(lines), strict=True):
            if is_headed:
                rows.append(Row.heading(line.section, totals[line.section]))
            places[line] = len(rows)
            values = self.results.money(line.amounts[first:, group]).tolist()
            cells = tuple(
                Cell(value, self.trace(line, period, group))
                for period, value in enumerate(values, first)
            )
            adds = tuple(places[part] for part in line.parts or () if part in places)
            style: Style = "item" if line.parts is None else "total"
            rows.append(Row(line.label, cells, style, adds, key=line.key))
        return tuple(rows)


def _headed(lines: Sequence[Line]) -> list[bool]:
    """Whether each line comes under a new heading. A lone total has none."""
    before = ["", *(line.section for line in lines)]
    return [
        line.section not in ("", last) and line.parts is None
        for line, last in zip(lines, before, strict=False)
    ]


@dataclass(frozen=True)
class Accounts:
    """Makes lines from accounts: their closing balances, or what each period posts to them."""

    totals: Totals
    span: Span

    def line(self, key: str, label: str, accounts: Collection[str], sign: int) -> Line:
        """`sign` is 1 where a debit is positive, and -1 where a credit is."""
        amounts = sign * self.totals.debits(accounts)
        amounts = amounts if self.span == "period" else np.cumsum(amounts, axis=0)
        return Line(key, label, amounts, of_accounts(accounts, sign), self.span)

    def steps(self, key: str, label: str, weights: Weights) -> Line:
        """A part of an account, by the steps that post to it."""
        amounts = summed(self.totals, weights)
        amounts = amounts if self.span == "period" else np.cumsum(amounts, axis=0)
        return Line(key, label, amounts, weights, self.span)

    def each(self, accounts: Sequence[str], sign: int) -> list[Line]:
        """A line for each account."""
        return [self.line(name, ACCOUNTS[name].title, [name], sign) for name in accounts]


def total(key: str, label: str, *parts: Line) -> Line:
    """The sum of some lines."""

    def weights_in(period: int) -> Weights:
        signs: Counter[int] = Counter()
        for part in parts:
            signs.update(dict(part.weights_in(period)))
        return tuple(sorted(item for item in signs.items() if item[1]))

    amounts = np.sum([part.amounts for part in parts], axis=0)
    line = Line(key, label, amounts, None, parts[-1].span, parts=parts)
    if any(part.weights is None or part.members for part in parts):
        return line
    by_period = tuple(map(weights_in, range(max(len(part.by_period) for part in parts))))
    return replace(line, weights=weights_in(-1), by_period=by_period)


def section(key: str, name: str, items: Sequence[Line], total_label: str) -> list[Line]:
    """Some items under a heading, and last their total, which has the key."""
    lines = [replace(item, section=name) for item in items]
    return [*lines, replace(total(key, total_label, *lines), section=name)]
