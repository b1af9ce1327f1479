"""The cash flows behind the present values in an amount, row by row.

The list has the closing balance if that is a present value, each input of the period's steps
that is one, and any other present value of the period that those rest on. A guarantee's value
has no rows. The columns are:

- `of`: the present value. Its rows add up to the unrounded value that the ledger used.
- `cohort`, `currency` and `layer`: whose flow it is. Amounts are in the cohort's own currency.
- `event`: the estimate that last set the layer's amounts. The effect of a change lists the new
  rows, and the old ones with their sign turned.
- `flow` and `amount`: the expected amount, with the sign that it enters with. A row with even
  timing is split into months, each dated at its middle and given the month's mean factor.
- `valued_at`, `date` and `years`: the day at whose end it is valued, the day on which it falls,
  and the time between.
- `discount_factor`, `curve` and `present_value`: the factor, where it is from, and the result.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple, cast

import pandas as pd

from ledger.store import Store
from projections.arithmetic.terms import Node, Term, nodes_of
from projections.arithmetic.traced import values_of
from projections.valuation.rows import Reading
from projections.valuation.traced.columns import (
    NAMED,
    Column,
    PresentValue,
    Sum,
    day_ending_at,
    summed,
)
from projections.valuation.traced.values import Values
from replay.audit.reperformance import Reperformance, check_readings
from replay.audit.subject import Subject
from replay.output.text import printable
from replay.request import Request

COLUMNS = {
    "of": "str",
    "cohort": "str",
    "currency": "str",
    "layer": "str",
    "event": "Int64",
    "flow": "str",
    "valued_at": "datetime64[s]",
    "date": "datetime64[s]",
    "years": "float64",
    "amount": "float64",
    "discount_factor": "float64",
    "curve": "str",
    "present_value": "float64",
}
_LINE = "  {:<10} {:<11} {:>7} {:>14} {:>10} {:>16}  {}"
_SIGNS = {"add": (1, 1), "subtract": (1, -1), "negative": (-1,), NAMED: (1,)}

Parts = dict[Node, float]
"""Present values, and any amounts that go with them undiscounted, each with its multiplier."""


class Grouped(NamedTuple):
    """One present value, and some or all of its rows, with the attributes of `COLUMNS`."""

    title: str
    currency: str
    total: float
    rows: list[Any]


class CashFlows:
    """`table` has `COLUMNS`. The rows with one `of` add up to that present value.

    Those are the closing balances that are present values, each input of the period's steps that
    is one, and then any other present value of the period that those steps rest on.
    """

    def __init__(self, store: Store, request: Request, subject: Subject) -> None:
        self._work = work = Reperformance(store, request, subject)
        self.warnings = work.ledger.projection.warnings
        self.decimals = work.scope.decimals
        self.currency = work.scope.currency
        self._values = Values()
        self._parts: dict[Node, Parts | None] = {}
        named_terms = list(self._named())
        every = list(nodes_of(term for _, term in named_terms))
        self._values.work_out(every)
        readings = [node for node in every if isinstance(node.source, Reading)]
        check_readings((node, self._values.of(node)) for node in readings)
        for node in every:
            self._parts[node] = self._taken_apart(node)
        self._listed: dict[str, Parts] = {}
        for title, term in named_terms:
            self._list(title, term)
        for title, term in self._others(readings):
            self._list(title, term)
        rows = [row for title, parts in self._listed.items() for row in self._rows(title, parts)]
        self.table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)

    def grouped(self, shown: slice = slice(None)) -> list[Grouped]:
        """Some of the rows by present value, with plain dates. A total is of all of its rows."""
        totals = self.table.groupby("of")["present_value"].sum()
        table = self.table.iloc[shown].copy()
        for name in ("valued_at", "date"):
            table[name] = [None if pd.isna(day) else day.date() for day in table[name]]
        return [
            Grouped(str(title), rows["currency"].iloc[0], totals[str(title)], [*rows.itertuples()])
            for title, rows in table.groupby("of", sort=False)
        ]

    def lines(self) -> Iterator[str]:
        """For a terminal: each present value, and under it the rows of each layer and curve."""
        if self.table.empty:
            yield "This amount's steps read no present value."
        for value in self.grouped():
            yield printable(f"{value.title}: {value.total:z,.4f} {value.currency}")
            for _, alike in groupby(
                value.rows, lambda k: (k.cohort, k.layer, k.event, k.valued_at)
            ):
                rows = list(alike)
                if (first := rows[0]).layer:
                    whose = f"{first.cohort}, layer {first.layer} as of event {first.event}"
                    yield printable(f"  {whose}, valued at the end of {first.valued_at}")
                yield _LINE.format("date", "flow", "years", "amount", "factor", "value", "curve")
                for k in rows:
                    amounts = f"{k.amount:z,.2f}", f"{k.discount_factor:.8f}"
                    numbers = f"{k.years:.4f}", *amounts, f"{k.present_value:z,.4f}"
                    yield printable(_LINE.format(str(k.date or ""), k.flow, *numbers, k.curve))
            yield ""

    def _named(self) -> Iterator[tuple[str, Term]]:
        """The subject's closing values, and the inputs of those of its steps that are not nil."""
        work = self._work
        periods = range(work.first_period, len(work.scope.periods))
        for moves, column in work.cohort.columns():
            closing = {k: v for k, v in moves.balances.items() if work.signs.get((k, "rounding"))}
            closing |= {k: v for k, v in moves.statistics.items() if k in work.subject.statistics}
            for name, values in closing.items() if work.subject.trace.span != "period" else ():
                yield f"{name}, closing", work.terms(values, moves, column)[-1]
            for step in moves.steps:
                for period in periods if work.signs[step.component, step.name] else ():
                    if not values_of(step.amounts)[period, column]:
                        continue
                    date = f"{work.scope.periods.dates[period]} " * (len(periods) > 1)
                    for name, given in step.inputs.items():
                        term = work.terms(given, moves, column)[period]
                        yield f"{date}{step.component}, {step.name}: {name}", term

    def _others(self, readings: list[Node]) -> Iterator[tuple[str, Term]]:
        """The valuation's own present values of the period, where nothing listed has them all."""
        work, by_name = self._work, defaultdict(list)
        for node in readings:
            reading = node.source
            assert isinstance(reading, Reading)
            if reading.period >= work.first_period and self._parts[node]:
                whose = f"{reading.cohort}, " * (reading.cohort != work.name)
                whose += "incurred " * (reading.table == "incurred")
                date = work.scope.periods.dates[reading.period]
                by_name[f"{whose}{work.of_reading(reading)[1]} ({date})"].append(node)
        listed = {node for parts in self._listed.values() for node in parts}
        for title, nodes in sorted(by_name.items()):
            if any(part not in listed for node in nodes for part in self._parts[node] or ()):
                total = summed(nodes)
                for node in list(nodes_of([total], stop_at=self._parts)):
                    self._parts[node] = self._taken_apart(node)
                yield title, total

    def _list(self, title: str, term: Term) -> None:
        parts = self._parts[term] if isinstance(term, Node) else None
        parts = {node: times for node, times in (parts or {}).items() if times}
        if any(isinstance(k.source, PresentValue) for k in parts):
            if parts in self._listed.values():
                return
            alike = sum(other.startswith(title) for other in self._listed)
            self._listed[f"{title} ({alike + 1})" if title in self._listed else title] = parts

    def _taken_apart(self, node: Node) -> Parts | None:
        """None unless it only adds, subtracts and scales present values and stated amounts."""
        if isinstance(node.source, PresentValue):
            return {node: 1.0}
        weighted: list[tuple[Term, float]]
        match node.operation, *node.operands:
            case ("multiply", Node() as one, float(by)) | ("multiply", float(by), Node() as one):
                weighted = [(one, by)]
            case _ if node.operation in _SIGNS:
                weighted = list(zip(node.operands, _SIGNS[node.operation], strict=True))
            case _:
                return None
        parts: Parts = defaultdict(float)
        for operand, times in weighted:
            if (own := self._parts[operand] if isinstance(operand, Node) else None) is None:
                is_advance = isinstance(node.source, Reading) and node.source.column.endswith(
                    (".advance", ".held")
                )
                return {node: 1.0} if is_advance else None
            for part, its in own.items():
                parts[part] += times * its
        return dict(parts)

    def _rows(self, title: str, parts: Parts) -> list[tuple[Any, ...]]:
        """Layer by layer, and within a layer in order of time."""
        rows = [row for node, times in parts.items() for row in self._flows(node, times)]
        layers = list(dict.fromkeys((*row[:4], row[5]) for row in rows))
        rows.sort(key=lambda row: (layers.index((*row[:4], row[5])), row[7]))
        return [(title, *row) for row in rows]

    def _flows(self, node: Node, times: float) -> Iterator[tuple[Any, ...]]:
        cohorts, value = self._work.scope.cohorts, self._values.of
        if isinstance(reading := node.source, Reading):
            owner = reading.cohort, cohorts[reading.cohort].terms.currency, "", None
            flow, amount = self._work.of_reading(reading)[1], times * value(node)
            yield *owner, flow, None, None, 0.0, amount, 1.0, "", amount
            return
        total, now = node.operands
        assert isinstance(total, Node)
        span = cast(Sum, total.source)
        amounts, factors = cast(tuple[Column, Column], total.operands)
        axis = amounts.axis
        valued = axis.points[cast(PresentValue, node.source).at]
        layer = f"incurred {amounts.layer}" if axis.is_incurred else amounts.layer
        whose = axis.cohort, cohorts[axis.cohort].terms.currency, layer, amounts.sequence
        for row in range(span.start, span.stop):
            if amount := times * value(amounts.operands[row]):
                point = row + span.offsets[1]
                factor = value(factors.operands[point]) / value(now)
                time = axis.points[row : row + 2].mean() if factors.is_mean else axis.points[point]
                is_start = point == row and not factors.is_mean
                date = day_ending_at(time) + dt.timedelta(days=int(is_start))
                when = day_ending_at(valued), date, (time - valued) / 12
                yield *whose, amounts.title, *when, amount, factor, factors.title, amount * factor
