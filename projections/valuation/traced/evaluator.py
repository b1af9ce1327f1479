"""An evaluator whose readings keep their arithmetic, as sums over columns."""

import datetime as dt
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ledger.payment_patterns import Pattern
from projections.arithmetic.arrays import Floats, Ints
from projections.arithmetic.terms import GIVEN, Node, Term, combined
from projections.arithmetic.traced import Traced, terms_of, values_of
from projections.valuation import paid_later
from projections.valuation.blend import blended_logs
from projections.valuation.curves import Curve, flat_curve
from projections.valuation.discounts import Discounts
from projections.valuation.evaluator import Columns, Evaluator, InPeriod
from projections.valuation.measures import Measure
from projections.valuation.timing import FLOWS, as_given, shape_of
from projections.valuation.traced import even_flows
from projections.valuation.traced.columns import (
    Column,
    PresentValue,
    day_ending_at,
    is_nil,
    named,
    sum_of_products,
    summed,
)
from projections.valuation.traced.curves import TracedMarket
from projections.valuation.traced.implied_releases import TracedReleases
from projections.valuation.traced.layers import TracedLayers

OWN_ROUTINE = "valued by the model's own routine, such as a simulation"


class _Part(NamedTuple):
    """Those of a layer's amounts that share a curve. Each column comes with its offset."""

    amounts: list[tuple[Column, int]]
    """The amounts, and for what adds up over time the length of each interval."""
    factors: Column | None


class TracedEvaluator(Evaluator):
    """For one cohort. Its values are the plain evaluator's, and only their terms are made here."""

    layers: TracedLayers
    traced_market: TracedMarket
    made: dict[Hashable, Column]

    @property
    def weights(self) -> Floats:
        return self.layers.twin.weight

    def zeros(self, *shape: int) -> Floats:
        return _traced(np.zeros(shape), np.zeros(shape).astype(object))

    def join(self, columns: Ints) -> None:
        weights = np.maximum(self._outflows(columns), 0)
        self.layers.weight[columns] = values_of(weights)
        names = (f"The weight of layer {self.layers.each[column].name}" for column in columns)
        self.weights[columns] = _traced(weights, list(map(named, terms_of(weights), names)))
        self.take_into_blends(columns)

    def blended_logs(self, cohorts: Ints, times: Floats, joined: Ints | None = None) -> Floats:
        """A lone layer is the whole blend, whatever it weighs."""
        curves = cast(list[Curve], [self.traced_market.of(each) for each in self.fixed.curves])
        joined = self.joined if joined is None else joined
        layers = self.layers.twin if len(joined) > 1 else self.layers
        return blended_logs(layers, curves, joined, cohorts, times)

    def remaining(
        self, measure: Measure, at: int, columns: Columns = None, on: dt.date | None = None
    ) -> Floats:
        values = super().remaining(measure, at, columns, on)
        if measure.later:
            return values
        if measure.reader:
            return _traced(values, [Node(GIVEN, (), OWN_ROUTINE, k) for k in values.tolist()])
        chosen = range(len(values)) if columns is None else columns.tolist()
        if measure.implies_releases:
            implied = (self._implied(measure, layer, on) for layer in chosen)
            return _traced(values, [each.value(at) if each else 0.0 for each in implied])
        terms = [
            summed(
                self._value(measure, part, at, layer) for part in self._parts(measure, layer, on)
            )
            for layer in chosen
        ]
        traced = _traced(values, terms)
        if measure.by_duration:
            return _traced(values, terms_of(traced * self._for_age(measure, at, columns)))
        return traced

    def in_period(
        self, measure: Measure, rows: slice, closing: Floats, on: dt.date | None = None
    ) -> InPeriod:
        values = np.zeros((3, len(closing)))
        terms = values.astype(object)
        for version in np.unique(self.layers.version).tolist():
            own = measure.after(version)
            alike = self.layers.version == version
            values[:, alike] = np.array(super().in_period(own, rows, values_of(closing), on))[
                :, alike
            ]
            has_amounts = own.reading != "level" or own.implies_releases
            for layer in np.flatnonzero(alike).tolist() if has_amounts else ():
                terms[:, layer] = self._in_period(own, rows, terms_of(closing)[layer], layer, on)
        return InPeriod(*_traced(values, terms))

    def run_down(self, measure: Measure, ends: Ints) -> tuple[Floats, Floats]:
        after, to_come = (
            np.stack([self.remaining(each, at) for at in ends.tolist()])
            for each in (measure, replace(measure, discount="none"))
        )
        return after, to_come

    def _value(self, measure: Measure, part: _Part, at: int, layer: int) -> Term:
        """What remains of one part at a grid point."""
        stop = at + 1 if measure.reading == "level" else len(self.layers.grid)
        if part.factors is None:
            return _in_unit(measure, sum_of_products(at, stop, *part.amounts))
        discounted = [*part.amounts, self._moments(measure, part.factors, layer)]
        total = sum_of_products(at, stop, *discounted)
        now = part.factors.operands[at]
        if is_nil(total):
            return 0.0
        if measure.moment == "years":
            times = self.layers.axis.times
            timed = self._weighted_sum(measure, part, at, layer)
            since = combined("subtract", timed, combined("multiply", times.operands[at], total))
            total = combined("divide", since, 12.0)
        elif measure.moment == "log_discount":
            logged = self._weighted_sum(measure, part, at, layer)
            total = combined("subtract", combined("multiply", combined("log", now), total), logged)
        elif measure.vector in FLOWS and not measure.is_spread:
            return Node("divide", (total, now), PresentValue(at))
        return _in_unit(measure, combined("divide", total, now))

    def _weighted_sum(self, measure: Measure, part: _Part, at: int, layer: int) -> Term:
        """The sum of `_weighted`, a payment at a time if there is a pattern."""
        assert part.factors is not None
        stop = at + 1 if measure.reading == "level" else len(self.layers.grid)
        if not (pattern := self._pattern(measure, layer)):
            return sum_of_products(at, stop, *self._weighted(measure, part, layer))
        payments = []
        for months, share in pattern:
            later = self._paid(part.factors, ((months, 1.0),))
            weighted = self._weighted(measure, part._replace(factors=later), layer)
            total = sum_of_products(at, stop, *weighted)
            if measure.moment == "years":
                timed = self._timed_column(measure, later, layer)
                value = sum_of_products(at, stop, *part.amounts, timed)
                total = combined("add", total, combined("multiply", value, float(months)))
            payments.append(combined("multiply", total, share))
        return summed(payments)

    def _weighted(self, measure: Measure, part: _Part, layer: int) -> list[tuple[Column, int]]:
        """The columns whose product is each present value times its time, or its factor's log."""
        assert part.factors is not None
        if self._falls_evenly(measure):
            return [*part.amounts, (self._mean(part.factors, layer, measure.moment), 0)]
        by = self.layers.axis.times if measure.moment == "years" else self._logs_of(part.factors)
        return [*part.amounts, *(self._timed_column(measure, k, layer) for k in (part.factors, by))]

    def _in_period(
        self, measure: Measure, rows: slice, closing: Term, layer: int, on: dt.date | None
    ) -> list[Term]:
        """Expected, accrued and interest, as `Evaluator.in_period` has them."""
        opens = int(np.clip(self.layers.start[layer], rows.start, rows.stop))
        if measure.implies_releases:
            implied = self._implied(measure, layer, on)
            return implied.in_period(opens, rows.stop, closing) if implied else [0.0] * 3
        parts = list(self._parts(measure, layer, on))
        stages: list[tuple[Term, Term, Term]] = []
        for part in parts:
            nominal = _in_unit(measure, sum_of_products(rows.start, rows.stop, *part.amounts))
            if part.factors is None:
                stages.append((nominal, nominal, 0.0))
                continue
            if self._pattern(measure, layer):
                paid = self._at_payment(measure, part.factors, layer, not_before=rows.stop)
                timed = self._timed_column(measure, paid, layer)
                incurred = sum_of_products(rows.start, rows.stop, *part.amounts, timed)
                nominal = combined("divide", incurred, part.factors.operands[rows.stop])
            moments = self._moments(measure, part.factors, layer)
            value = sum_of_products(rows.start, rows.stop, *part.amounts, moments)
            value = _in_unit(measure, value)
            at_open = part.factors.operands[opens]
            at_end = part.factors.operands[rows.stop]
            is_split = measure.vector == "claim" and "fixed_claim" in self.layers.vectors
            plain = replace(measure, moment="")
            later = self._value(plain, part, rows.stop, layer) if is_split else closing
            on_own = combined("subtract", nominal, combined("divide", value, at_open))
            unwound = combined("subtract", 1.0, combined("divide", at_end, at_open))
            interest = combined("add", on_own, combined("multiply", later, unwound))
            stages.append((nominal, combined("divide", value, at_end), interest))
        return [summed(stage[at] for stage in stages) for at in range(3)]

    def _implied(self, measure: Measure, layer: int, on: dt.date | None) -> TracedReleases | None:
        if (balances := self.layers.columns.get((measure.vector, layer))) is None:
            return None
        locked, factors = (self._factors(self._curve(self.fixed, layer, k)) for k in (None, on))
        return TracedReleases(self.layers, self.made, balances, locked, factors)

    def _parts(self, measure: Measure, layer: int, on: dt.date | None) -> Iterator[_Part]:
        """As `Evaluator.terms`, for one layer."""
        fixed_claims = self._amounts(measure, "fixed_claim", layer)
        if (amounts := self._amounts(measure, measure.vector, layer)) is None:
            return
        own = [(amounts, 0), *([(self._months(), 0)] if measure.is_spread else [])]
        if measure.discount in ("none", "blend"):
            yield _Part(own, None if measure.discount == "none" else self._blend_factors())
            return
        if measure.rate is not None:
            yield _Part(own, self._factors(flat_curve(measure.rate), "the rate set by the basis"))
            return
        if measure.discount == "first":
            yield _Part(own, self._factors(self._curve(self.fixed, 0, None)))
            return
        fixed = self._factors(self._curve(self.fixed, layer, on))
        if as_given(measure.vector) not in ("claim", "investment_component"):
            yield _Part(own, fixed)
            return
        at_yield = measure.discount == "yield" and on is None
        varying = self._yield(layer) if at_yield else None
        varying = varying or self._factors(self._curve(self.varying, layer, on))
        if measure.vector == "claim" and fixed_claims and varying is not fixed:
            yield _Part([(self._less(amounts, fixed_claims), 0)], varying)
            yield _Part([(fixed_claims, 0)], fixed)
        else:
            yield _Part(own, varying)

    def _amounts(self, measure: Measure, vector: str, layer: int) -> Column | None:
        """A layer's vector as it stands. An even flow's is a rate, which a sum needs as amounts."""
        standing = self.layers.columns.get((vector, layer))
        if standing is None or measure.reading != "sum" or not self.layers.is_even(vector):
            return standing
        if ("amounts", standing) not in self.made:
            self.made["amounts", standing] = even_flows.amounts(standing, vector)
        return self.made["amounts", standing]

    def _mean(self, factors: Column, layer: int, moment: str = "") -> Column:
        grid = self.layers.grid
        start = int(self.layers.start[layer])
        key = "mean", factors, moment, 0 if grid.is_month_end[start] else start
        if key not in self.made:
            self.made[key] = even_flows.mean_factors(factors, grid, start, moment)
        return self.made[key]

    def _moments(self, measure: Measure, factors: Column, layer: int) -> tuple[Column, int]:
        """As `Evaluator.moments`."""
        return self._timed_column(measure, self._at_payment(measure, factors, layer), layer)

    def _pattern(self, measure: Measure, layer: int) -> Pattern:
        return self.layers.patterns[layer] if paid_later.pattern_of(self.layers, measure) else ()

    def _at_payment(
        self, measure: Measure, factors: Column, layer: int, not_before: int = 0
    ) -> Column:
        """As `paid_later.at_payment`."""
        pattern = self._pattern(measure, layer)
        return self._paid(factors, pattern, not_before) if pattern else factors

    def _paid(self, factors: Column, pattern: Pattern, not_before: int = 0) -> Column:
        def terms() -> Sequence[Term]:
            payments = (
                [
                    combined("multiply", factors.operands[at], share)
                    for at in paid_later.points_of_payment(self.layers, months, not_before).tolist()
                ]
                for months, share in pattern
            )
            return [summed(each) for each in zip(*payments, strict=True)]

        title = f"{factors.title}, over the payment pattern"
        if not_before:
            title += f" from {day_ending_at(self.layers.grid.points[not_before])}"
        return self._once(("paid", factors, pattern, not_before), title, terms)

    def _timed_column(self, measure: Measure, factors: Column, layer: int) -> tuple[Column, int]:
        if self._falls_evenly(measure):
            return self._mean(factors, layer), 0
        if measure.vector in FLOWS:
            return factors, int(shape_of(measure.vector, self.layers.terms[0]) != "start")
        ends = self.layers.row_ends[measure.vector][:, layer].tolist()
        title = f"{factors.title}, at the end of the row that holds this interval"
        return self._once((factors, *ends), title, lambda: [factors.operands[k] for k in ends]), 0

    def _curve(self, discounts: Discounts, layer: int, on: dt.date | None) -> Curve:
        return discounts.curves_on(on)[layer] if on else discounts.curves[layer]

    def _factors(self, curve: Curve, *solved: str) -> Column:
        traced, axis = self.traced_market.of(curve, *solved), self.layers.axis
        times = zip(axis.points.tolist(), axis.times.operands, strict=True)
        logs = (traced.log_at(time, months) for time, months in times)
        return self._once(curve, traced.title, lambda: [combined("exp", log) for log in logs])

    def _yield(self, layer: int) -> Column | None:
        """The factors of a layer's effective yield, if one has been solved for."""
        if (solved := self.solved_yields.get(layer)) is None:
            return None
        return self._factors(solved, "the effective yield solved for as")

    def _blend_factors(self) -> Column:
        def terms() -> Sequence[Term]:
            logs = self.blended_logs(np.zeros(1, dtype=np.int64), self.layers.grid.points)
            return list(terms_of(np.exp(logs)))

        count = len(self.joined)
        title = f"the blend of locked-in curves, with {count} layer{'s' * (count != 1)}"
        return self._once(("blend", count), title, terms)

    def _logs_of(self, factors: Column) -> Column:
        logs = (combined("log", factor) for factor in factors.operands)
        return self._once(("log", factors), f"the log of {factors.title}", lambda: list(logs))

    def _months(self) -> Column:
        times = self.layers.axis.times.operands
        lengths = (combined("subtract", end, start) for start, end in pairwise(times))
        return self._once("months", "Months to the next row", lambda: list(lengths))

    def _less(self, claims: Column, fixed: Column) -> Column:
        if (claims, fixed) not in self.made:
            pairs = zip(claims.operands, fixed.operands, strict=True)
            self.made[claims, fixed] = Column(
                self.layers.axis,
                [combined("subtract", *pair) for pair in pairs],
                "claim less fixed_claim",
                is_amount=True,
                layer=claims.layer,
                sequence=max(claims.sequence, fixed.sequence),
            )
        return self.made[claims, fixed]

    def _once(self, key: Hashable, title: str, terms: Callable[[], Sequence[Term]]) -> Column:
        if key not in self.made:
            self.made[key] = Column(self.layers.axis, terms(), title, is_amount=False)
        return self.made[key]


def _in_unit(measure: Measure, total: Term) -> Term:
    """An exposure is in years, and intervals are in months."""
    return combined("divide", total, 12.0) if measure.reading == "exposure" else total


def _traced(values: Floats, terms: Sequence[Term] | NDArray[Any]) -> Floats:
    return cast(Floats, Traced(values_of(values), terms))
