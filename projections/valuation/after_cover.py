"""Claims that a layer gives at their payment dates, and an estimate then gives as incurred.

No claim is incurred once cover has ended, so those that the layers still hold are payments for
claims that have been (IFRS 17.40). Where the cohort's estimates of incurred claims come to at least
as much, they leave remaining coverage as that period's expected claims (B124(a)). Where those come
to less, an accident period may have no estimate yet, so the layers stand and the model warns.
Estimates that are plainly of other claims do not count: those of accidents before these layers
began, and what layers with a payment pattern have yet to pay.
"""

import datetime as dt
from collections.abc import Mapping, Sequence

import numpy as np

from ledger.events import Estimate, Timing
from projections.arithmetic.arrays import Flags, Floats, Ints, total
from projections.valuation import paid_later
from projections.valuation.evaluator import Evaluator
from projections.valuation.layers import Revision
from projections.valuation.measures import Measure
from projections.valuation.period_of_cover import STATING_COVER, WITH_CLAIMS
from projections.valuation.period_roll import PeriodRoll
from projections.valuation.periods import Periods, end_of, end_of_day, start_of
from projections.valuation.schedule import Schedule
from projections.valuation.timing import shape_of

_HALF_A_CENT = 0.005
GIVEN_UP = "claim.given_up"
"""The reading that marks a layer in a period in which its claims left."""


class RollToIncurred(PeriodRoll):
    """A roll of remaining cover that gives up the claims which have become incurred claims."""

    def __init__(
        self,
        evaluator: Evaluator,
        measures: Mapping[str, Measure],
        periods: Periods,
        also: Sequence[str],
        incurred: Sequence[Schedule],
    ) -> None:
        """`incurred` has each cohort's schedule of incurred claims."""
        super().__init__(evaluator, measures, periods, also)
        self._incurred = incurred
        is_cover = np.array([not layer.is_acquired_claims for layer in self.layers.each])
        self._is_by_payment = is_cover & ~paid_later.have_a_pattern(self.layers)

    def _change(self, period: int, *, read: bool) -> None:
        columns = self._give_up(period)
        for name, measure in self._measures.items() if read and len(columns) else ():
            self._read_as_expected(name, measure, period, columns)
        super()._change(period, read=read)

    def _revise(self, revisions: Sequence[Revision], at: int) -> None:
        """A change that gives the same claims again does not bring them back into the cover."""
        super()._revise(revisions, at)
        if (period := int(np.searchsorted(self.edges, at)) - 1) >= 0:
            self._give_up(period, among=[revision.cohort for revision in revisions])

    def _give_up(self, period: int, among: Sequence[int] | None = None) -> Ints:
        """Takes them out of the layers at a period's end. Returns those layers' columns."""
        layers = self.layers
        at = int(self.edges[period + 1])
        given_up: list[int] = []
        by_layer = self._to_pay(at)
        to_pay = np.bincount(layers.cohort, by_layer, len(layers.terms))
        for cohort in np.flatnonzero(to_pay > _HALF_A_CENT).tolist():
            if among is not None and cohort not in among:
                continue
            is_own = (layers.cohort == cohort) & (layers.period <= period)
            holding = np.flatnonzero(is_own & (by_layer != 0)).tolist()
            raised = [origin for k in holding for origin in layers.origins.get(k, [k])]
            first = min(raised, key=lambda column: layers.begins[column])
            schedule = self._incurred[cohort]
            since = layers.each[first].date
            sequence, estimated = _estimated(schedule, since, self._periods.dates[period])
            recovered = 1 - schedule.cohort.terms.non_performance
            unpaid = self._unpaid(np.flatnonzero(is_own), slice(int(layers.start[first]), at))
            if estimated["claim"] * recovered - unpaid >= to_pay[cohort] - _HALF_A_CENT:
                others = [name for name in WITH_CLAIMS if estimated[name]]
                columns = np.flatnonzero(is_own & self._is_by_payment).tolist()
                layers.give_up_claims(columns, others, slice(int(self.edges[period]), at), sequence)
                self.evaluator.stand_still(False)
                self.readings[GIVEN_UP][period, columns] = 1.0
                given_up += columns
        return np.array(given_up, dtype=np.int64)

    def _to_pay(self, at: int) -> Floats:
        """By layer, once its cohort's cover is over: later claims, less investment components."""
        layers = self.layers
        to_pay = np.zeros(len(layers.each))
        columns = np.flatnonzero(self._cover_is_over(at)[layers.cohort] & self._is_by_payment)
        if not len(columns) or "claim" not in layers.vectors:
            return to_pay
        claims = layers.vectors["claim"][at:, columns]
        if "investment_component" in layers.vectors:
            claims = claims - layers.vectors["investment_component"][at:, columns]
        if layers.is_even("claim"):
            claims = claims * np.diff(layers.grid.points[at:])[:, None]
        to_pay[columns] = total(claims)
        return to_pay

    def _unpaid(self, columns: Ints, rows: slice) -> float:
        """What some layers' patterns leave unpaid of the claims in `rows`, at their end."""
        layers, points = self.layers, self.layers.grid.points
        starts = points[:-1][rows]
        lengths = np.diff(points)[rows]
        shape = shape_of("claim", layers.terms[0])
        unpaid = 0.0
        for column in columns.tolist():
            for months, share in layers.patterns[column]:
                after = np.clip(starts + lengths + months - points[rows.stop], 0, lengths)
                later = {"even": after, "start": after >= lengths}.get(shape, after > 0)
                unpaid += share * float(layers.vectors["claim"][rows, column] @ later)
        return unpaid

    def _cover_is_over(self, at: int) -> Flags:
        """By cohort, on the first of `STATING_COVER` that it gives."""
        layers = self.layers
        is_over = np.zeros(len(layers.terms), dtype=bool)
        for name in reversed(STATING_COVER):
            if (vector := layers.vectors.get(name)) is not None:
                had, has = (
                    np.bincount(layers.cohort, part.any(axis=0), len(is_over)) > 0
                    for part in (vector[:at], vector[at:])
                )
                is_over = np.where(had | has, ~has, is_over)
        return is_over

    def _read_as_expected(self, name: str, measure: Measure, period: int, columns: Ints) -> None:
        """What a flow gave up is expected in the period, as if a payment pattern paid it later."""

        def add(stage: str, amounts: Floats) -> None:
            readings = self.readings[f"{name}.{stage}"][period]
            readings[columns] = readings[columns] + amounts

        def fall(suffix: str, on: dt.date | None) -> Floats:
            left = self.evaluator.remaining(measure, self.edges[period + 1], columns, on)
            after = self.readings[f"{name}.after{suffix}"][period]
            before = self.readings[f"{name}.before{suffix}"][period]
            given_up: Floats = after[columns] - left
            before[columns] = before[columns] - after[columns] + left
            after[columns] = left
            return given_up

        at_locked_in_rates = fall("", None)
        nil = np.zeros(len(columns))
        stages = {"expected": at_locked_in_rates, "accrued": at_locked_in_rates}
        if measure.current:
            at_current_rates = fall("_prior", self._periods.before(period))
            stages |= {"interest": nil, "interest_prior": nil}
            stages |= paid_later.leaving_once(self.layers, stages, at_current_rates)
        if measure.reading != "level" or measure.implies_releases:
            for stage, amounts in stages.items():
                add(stage, amounts)


def _estimated(schedule: Schedule, since: dt.date, date: dt.date) -> tuple[int, dict[str, float]]:
    """Of accidents `since` a day: the last estimate by a date, and by vector what is to come."""
    known = [(k.date, k.sequence, k.name, k.estimates) for k in schedule.layers if k.date <= date]
    known += [
        (k.date, k.sequence, k.layer, k.estimates) for k in schedule.changes if k.date <= date
    ]
    known = sorted((each for each in known if each[2] >= str(since)), key=lambda each: each[:2])
    sums = {}
    for name in ("claim", *WITH_CLAIMS):
        standing = {
            accident: estimate
            for *_, accident, estimates in known
            for estimate in estimates
            if name in estimate.vectors
        }
        timing = schedule.cohort.terms.claim_timing if name == "claim" else "end"
        sums[name] = float(
            sum(each.vectors[name] @ _to_come(each, timing, date) for each in standing.values())
        )
    return known[-1][1] if known else 0, sums


def _to_come(estimate: Estimate, timing: Timing, date: dt.date) -> Floats:
    """The share of each row that falls after a date."""
    starts = start_of(estimate.start)
    ends = end_of(estimate.end)
    left = np.clip((ends - end_of_day(date)) / (ends - starts), 0, 1)
    if timing == "even":
        return np.asarray(left)
    return np.asarray({"start": left == 1, "middle": left > 0.5, "end": left > 0}[timing] * 1.0)
