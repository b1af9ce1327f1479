"""Reads measures off a group's layers: present values, levels, and what falls in a period."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.vocabulary import BALANCE_VECTORS
from projections.arithmetic.arrays import Flags, Floats, Ints, Number, added, total
from projections.valuation import implied_releases, paid_later
from projections.valuation.blend import blended_logs
from projections.valuation.curves import Curve
from projections.valuation.discounts import Discounts
from projections.valuation.layers import Layers
from projections.valuation.market import CurveChoice, Market
from projections.valuation.measures import Measure, OwnCurves
from projections.valuation.sharing import places
from projections.valuation.sums_to_come import RunOff, from_each_point, to_come
from projections.valuation.timing import (
    FLOWS,
    as_given,
    is_discounted_through_row,
    mean_over_middle,
    shape_of,
    spread_through,
)

Columns = Ints | None
"""Some layers, or all of them."""


class InPeriod(NamedTuple):
    """What a period's own intervals hold, one value a layer."""

    expected: Floats
    accrued: Floats
    """The same with interest to the period's end."""
    interest: Floats
    """Interest on those amounts and on all later ones, from the period's start."""


class Evaluator:
    """Every reading is one value a layer. `on` selects the rates current on a date.

    A cohort with a `fixed_curve` keeps its main curve for the claims that vary with assets, and
    discounts everything else on the fixed one (IFRS 17.B74).
    """

    def __init__(
        self,
        layers: Layers,
        market: Market,
        choices: Sequence[CurveChoice],
        own_curves: OwnCurves | None = None,
    ) -> None:
        self.layers, self.market, self.choices = layers, market, choices
        self.varying = self.fixed = Discounts(layers, market, choices, own_curves)
        if layers.terms[0].fixed_curve:
            pairs = zip(choices, layers.terms, strict=True)
            fixed = [choice._replace(curve=terms.fixed_curve or "") for choice, terms in pairs]
            self.fixed = Discounts(layers, market, fixed, own_curves)
        self.yields = self.varying.locked
        self.solved_yields: dict[int, Curve] = {}
        """By layer, the flat curve of each effective yield that has been solved for."""
        self.joined: Ints = np.zeros(0, dtype=np.int64)
        self._blend: Floats | None = None
        self._run_off: dict[tuple[Measure, bool], RunOff] | None = None

    @property
    def weights(self) -> Floats:
        """What each layer weighs in its cohort's blend."""
        return self.layers.weight

    def zeros(self, *shape: int) -> Floats:
        """An array to fill in with readings."""
        return np.zeros(shape)

    def join(self, columns: Ints) -> None:
        """Weighs newly recognised layers, and takes them into their cohorts' blends."""
        self.layers.weight[columns] = np.maximum(self._outflows(columns), 0)
        self.take_into_blends(columns)

    def take_into_blends(self, columns: Ints) -> None:
        """The same for layers that have their weights."""
        self.joined = np.concatenate([self.joined, columns])
        self._blend = None

    def blended_logs(self, cohorts: Ints, times: Floats, joined: Ints | None = None) -> Floats:
        """Log discount factors on the cohorts' blends, or on blends of only some layers."""
        joined = self.joined if joined is None else joined
        return blended_logs(self.layers, self.fixed.curves, joined, cohorts, times)

    def remaining(
        self, measure: Measure, at: int, columns: Columns = None, on: dt.date | None = None
    ) -> Floats:
        """The measure at grid point `at`."""
        if measure.later:
            return self._remaining_by_version(measure, at, columns, on)
        if measure.reader:
            return measure.reader(self, at, columns, on)
        if measure.implies_releases and on:
            return _pick(implied_releases.current_value(self, measure.vector, at, on), columns)
        if self._run_off is not None and columns is None and self._is_plain_sum(measure, at):
            value = self._from_run_off(measure, at, on)
        else:
            value = self._summed(measure, at, columns, on)
        return value * self._for_age(measure, at, columns) if measure.by_duration else value

    def stand_still(self, is_still: bool) -> None:
        """Says whether the estimates now stay as they are for many periods, or have just changed.

        While they do, one pass gives a measure at every later point.
        """
        self._run_off = {} if is_still else None

    def _summed(self, measure: Measure, at: int, columns: Columns, on: dt.date | None) -> Floats:
        value = np.zeros(len(self.layers.each) if columns is None else len(columns))
        rows = slice(at, at + 1 if measure.reading == "level" else max(self.layers.extent, at + 1))
        for amounts, factors in self.terms(measure, rows, columns, on):
            if factors is None:
                value += to_come(amounts)
                continue
            now = _pick(factors[at], columns)
            if measure.moment:
                amounts, times, moments = self.dated(measure, amounts, factors, rows, columns)
                if measure.moment == "years":
                    moments = moments * ((times - self.layers.grid.points[at]) / 12)
                else:
                    moments = moments * np.log(now / moments)
            else:
                moments = self.moments(measure, factors, rows, columns)
            value += to_come(amounts, moments) / now
        return value

    def _is_plain_sum(self, measure: Measure, at: int) -> bool:
        """Whether each interval adds the same to it, from whichever month end it is read."""
        return (
            measure.reading != "level" and not measure.moment and self.layers.grid.is_month_end[at]
        )

    def _from_run_off(self, measure: Measure, at: int, on: dt.date | None) -> Floats:
        """The same as `_summed`, to the last bit."""
        assert self._run_off is not None
        curves = (self.fixed.current(on), self.varying.current(on)) if on else ()
        kept = self._run_off.get((measure, bool(on)))
        if not (kept and kept.serves(at, curves)):
            kept = self._run_off[measure, bool(on)] = RunOff(at, curves, len(self.layers.each))
            rows = slice(at, None)
            for amounts, factors in self.terms(measure, rows, None, on):
                moments = None if factors is None else self.moments(measure, factors, rows, None)
                kept.add(amounts, moments, factors)
        return kept.value(at)

    def at_recognition(self, measure: Measure, columns: Ints, on: dt.date | None = None) -> Floats:
        """The measure of each layer at its own start."""
        values = self.zeros(len(columns))
        starts = self.layers.start[columns]
        for start in np.unique(starts).tolist():
            values[starts == start] = self.remaining(measure, start, columns[starts == start], on)
        return values

    def in_period(
        self, measure: Measure, rows: slice, closing: Floats, on: dt.date | None = None
    ) -> InPeriod:
        """The amounts in `rows`. `closing` is what `remaining` gives at their end."""
        if measure.later:
            each = np.array([self.in_period(one, rows, closing, on) for one in measure.versions])
            return InPeriod(*each[self.layers.version, :, np.arange(len(closing))].T)
        if measure.implies_releases:
            released, earned = implied_releases.in_period(self, measure.vector, rows, closing, on)
            return InPeriod(released, released, earned)
        expected, accrued, interest = np.zeros((3, len(self.layers.each)))
        if measure.reading == "level":
            return InPeriod(expected, accrued, interest)
        opens = np.minimum(np.maximum(self.layers.start, rows.start), rows.stop)
        terms = list(self.terms(measure, rows, None, on))
        for term, (amounts, factors) in enumerate(terms):
            expected += (nominal := self._incurred(measure, amounts, factors, rows))
            if factors is None:
                accrued += nominal
                continue
            value = total(amounts * self.moments(measure, factors, rows, None))
            at_open = factors[opens, np.arange(factors.shape[1])]
            accrued += value / factors[rows.stop]
            later = closing if len(terms) == 1 else self._term_at(measure, term, rows.stop, on)
            interest += nominal - value / at_open + later * (1 - factors[rows.stop] / at_open)
        return InPeriod(expected, accrued, interest)

    def run_down(self, measure: Measure, ends: Ints) -> tuple[Floats, Floats]:
        """The measure at each of some grid points, and the same undiscounted."""
        after, nominal = np.zeros((2, len(ends), len(self.layers.each)))
        rows = slice(int(ends[0]), None)
        for amounts, factors in self.terms(measure, rows, None, None):
            if measure.reading == "level":
                after += amounts[ends - ends[0]]
                continue
            undiscounted = from_each_point(amounts)[ends - ends[0]]
            nominal += undiscounted
            if factors is None:
                after += undiscounted
            else:
                values = from_each_point(amounts, self.moments(measure, factors, rows, None))
                after += values[ends - ends[0]] / factors[ends]
        return after, nominal

    def terms(
        self, measure: Measure, rows: slice, columns: Columns, on: dt.date | None
    ) -> Iterator[tuple[Floats, Floats | None]]:
        """The measure's amounts in `rows` and their discount factors, curve by curve."""
        vectors = self.layers.vectors
        if measure.vector not in vectors:
            return
        amounts = _pick(vectors[measure.vector][rows], columns)
        months = None
        if measure.is_spread:
            lengths = self._months_of(measure, rows, columns)
            if measure.reading == "exposure":
                amounts = amounts * (lengths / 12)
            elif (lengths != 1).any():
                amounts = amounts * lengths
        elif measure.reading == "sum" and self.layers.is_even(measure.vector):
            months = self.layers.months_of(measure.vector, rows, columns)
            amounts = amounts * months
        if measure.discount in ("none", "blend"):
            yield amounts, None if measure.discount == "none" else self._blended()
            return
        if measure.rate is not None:
            yield amounts, self.fixed.at_rate(measure.rate)
            return
        if measure.discount == "first":
            yield amounts, self.fixed.of_first_layers()
            return
        fixed = self.fixed.current(on) if on else self.fixed.locked
        if as_given(measure.vector) not in ("claim", "investment_component"):
            yield amounts, fixed
            return
        locked = self.yields if measure.discount == "yield" else self.varying.locked
        varying = self.varying.current(on) if on else locked
        if measure.vector == "claim" and "fixed_claim" in vectors:
            fixed_claims = _pick(vectors["fixed_claim"][rows], columns)
            fixed_claims = fixed_claims if months is None else fixed_claims * months
            yield amounts - fixed_claims, varying
            yield fixed_claims, fixed
        else:
            yield amounts, varying

    def moments(self, measure: Measure, factors: Floats, rows: slice, columns: Columns) -> Floats:
        """`factors`, which are by grid point, at the moment when each amount falls.

        For claims with a payment pattern that is their mean over the payments.
        """
        if pattern := paid_later.pattern_of(self.layers, measure):
            factors = paid_later.at_payment(self.layers, pattern, factors)
        return self._as_timed(measure, factors, rows, columns)

    def _incurred(
        self, measure: Measure, amounts: Floats, factors: Floats | None, rows: slice
    ) -> Floats:
        """A period's amounts. Any part of them that is paid later is discounted to its end."""
        pattern = paid_later.pattern_of(self.layers, measure)
        if factors is None or not pattern:
            return total(amounts)
        paid = paid_later.at_payment(self.layers, pattern, factors, not_before=rows.stop)
        value = total(amounts * self._as_timed(measure, paid, rows, None))
        are_later = paid_later.have_a_pattern(self.layers)
        return np.where(are_later, value / factors[rows.stop], total(amounts))

    def _as_timed(self, measure: Measure, factors: Floats, rows: slice, columns: Columns) -> Floats:
        """For what falls evenly, the factors' mean over the time through which it is spread."""
        if self._falls_evenly(measure):
            months = self._months_of(measure, rows, columns)
            middles = self.layers.grid.points[:-1][rows, None] + months / 2
            at_middle, slope = self._within_month(factors, middles, rows, columns)
            return at_middle * mean_over_middle(slope * months)
        if measure.vector not in FLOWS:
            ends = _pick(self.layers.row_ends[measure.vector][rows], columns)
            return np.take_along_axis(_pick(factors, columns), ends, axis=0)
        at_start = shape_of(measure.vector, self.layers.terms[0]) == "start"
        return _pick((factors[:-1] if at_start else factors[1:])[rows], columns)

    def dated(
        self, measure: Measure, amounts: Floats, factors: Floats, rows: slice, columns: Columns
    ) -> tuple[Floats, Floats, Floats]:
        """One of `terms` as amounts that each fall at one moment, their times and their factors."""
        if not (pattern := paid_later.pattern_of(self.layers, measure)):
            return self._dated(measure, amounts, factors, rows, columns)
        payments = []
        for months, share in pattern:
            later = paid_later.at_payment(self.layers, ((months, np.ones(1)),), factors)
            part = amounts * _pick(share, columns)
            paid, times, moments = self._dated(measure, part, later, rows, columns)
            payments.append((paid, times + months, moments))
        paid, times, moments = (np.vstack(each) for each in zip(*payments, strict=True))
        return paid, times, moments

    def _dated(
        self, measure: Measure, amounts: Floats, factors: Floats, rows: slice, columns: Columns
    ) -> tuple[Floats, Floats, Floats]:
        if not self._falls_evenly(measure):
            times = self._as_timed(measure, self.layers.grid.points[:, None], rows, columns)
            return amounts, times, self._as_timed(measure, factors, rows, columns)
        months = self._months_of(measure, rows, columns)
        times = spread_through(self.layers.grid.points[:-1][rows, None], months)
        moments, _ = self._within_month(factors, times, rows, columns)
        parts = [amounts / len(times)] * len(times)
        return np.vstack(parts), np.vstack(list(times)), np.vstack(list(moments))

    def _within_month(
        self, factors: Floats, times: Floats, rows: slice, columns: Columns
    ) -> tuple[Floats, Floats]:
        """The factors at times within each interval's month, and the change in their log a month.

        The force of interest is taken as level through a month, or through what a new layer has of
        it, so that the value does not depend on where the grid happens to cut the month.
        """
        layers, points = self.layers, self.layers.grid.points
        first, last = (each[:, None] for each in layers.grid.month_around(rows))
        starts = layers.start if columns is None else layers.start[columns]
        if not layers.grid.is_month_end[starts].all():
            first = np.where((first < starts) & (starts < last), starts, first)
        factors = _pick(factors, columns)
        at_first = np.take_along_axis(factors, first, axis=0)
        at_last = np.take_along_axis(factors, last, axis=0)
        slope = np.log(at_last / at_first) / (points[last] - points[first])
        return at_first * np.exp(slope * (times - points[first])), slope

    def _remaining_by_version(
        self, measure: Measure, at: int, columns: Columns, on: dt.date | None
    ) -> Floats:
        """Each layer is read under the settings that it has reached."""
        chosen = np.arange(len(self.layers.each)) if columns is None else columns
        versions = self.layers.version[chosen]
        values = self.zeros(len(chosen))
        for version in np.unique(versions).tolist():
            alike = versions == version
            values[alike] = self.remaining(measure.after(version), at, chosen[alike], on)
        return values

    def _outflows(self, columns: Ints) -> Floats:
        names = ("claim", "expense", "acquisition")
        return added(self.at_recognition(Measure(k, discount="locked"), columns) for k in names)

    def _for_age(self, measure: Measure, at: int, columns: Columns) -> Floats:
        """The measure's factor for each layer's age at a grid point."""
        age_years = (self.layers.grid.points[at] - _pick(self.layers.begins, columns)) / 12
        ages = np.arange(len(measure.by_duration))
        return np.asarray(np.interp(age_years, ages, measure.by_duration))

    def _falls_evenly(self, measure: Measure) -> bool:
        return is_discounted_through_row(measure.vector, self.layers.terms[0])

    def _months_of(self, measure: Measure, rows: slice, columns: Columns) -> Floats:
        """For how long each interval's rate or level holds. A balance is read once a month."""
        if not measure.is_spread:
            return self.layers.months_of(measure.vector, rows, columns)
        amounts = _pick(self.layers.vectors[measure.vector][rows], columns)
        steps: list[Floats | Ints | Flags] = [
            amounts != 0 if measure.vector in BALANCE_VECTORS else amounts
        ]
        if measure.discount != "none" and not self._falls_evenly(measure):
            steps.append(_pick(self.layers.row_ends[measure.vector][rows], columns))
        return self.layers.grid.months(rows, *steps)

    def _term_at(self, measure: Measure, term: int, at: int, on: dt.date | None) -> Floats:
        amounts, factors = list(self.terms(measure, slice(at, None), None, on))[term]
        assert factors is not None
        moments = self.moments(measure, factors, slice(at, None), None)
        return np.asarray(to_come(amounts, moments) / factors[at])

    def _blended(self) -> Floats:
        if self._blend is None:
            cohorts = np.arange(len(self.layers.terms))
            times = self.layers.grid.points[:, None]
            logs = blended_logs(
                self.layers, self.fixed.curves, self.joined, cohorts[None, :], times
            )
            self._blend = np.exp(logs).take(self.layers.cohort, axis=1)
        return self._blend


def _pick(values: NDArray[Number], columns: Columns) -> NDArray[Number]:
    """Some layers' columns. An array of one column serves every layer."""
    if columns is None or values.shape[-1] == 1:
        return values
    where = places(columns.tolist()) if len(columns) else columns
    return values[..., where] if isinstance(where, slice) else values.take(columns, axis=-1)
