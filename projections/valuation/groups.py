"""Values cohorts in groups that can share a grid, each small enough to bound memory."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ledger.events import ClaimsEstimated, CohortOpened, Event
from ledger.facts import Recorded
from projections.arithmetic.arrays import Floats, Ints
from projections.valuation import acquired_claims, actuals, blend, resuming
from projections.valuation.after_cover import RollToIncurred
from projections.valuation.batches import batches, within_bounds
from projections.valuation.cohorts import Cohort
from projections.valuation.dated_settings import SettingChange
from projections.valuation.evaluator import Evaluator
from projections.valuation.implied_rates import aoci_of_claims
from projections.valuation.layer_patterns import own_pattern
from projections.valuation.layers import Layers
from projections.valuation.market import CurveChoice, Market
from projections.valuation.measures import Measure, Needs
from projections.valuation.model_corrections import with_corrections
from projections.valuation.period_roll import PeriodRoll
from projections.valuation.periods import Periods
from projections.valuation.projected_claims import ProjectedClaims
from projections.valuation.schedule import (
    Schedule,
    coverage_schedule,
    incurred_schedule,
    units_provided,
)
from projections.valuation.service_provided import with_service_provided
from projections.valuation.standing import Standing, table_of
from projections.valuation.tables import Table, Valuation, stacked
from projections.valuation.timing import over_the_cover, timings_of


@dataclass(frozen=True)
class Valuer:
    """How to value cohorts that share their settings and their model, from period `first` on."""

    needs: Needs
    periods: Periods
    market: Market
    choice: CurveChoice
    """The curve, if the basis overrides the cohorts' own, and the spreads."""
    view: str
    forecast: actuals.Forecast | None
    first: int = 0
    reported: Periods | None = None
    """The book's periods, where `periods` are cut short by a derecognition."""
    standing: Mapping[str, Standing] = field(default_factory=dict)
    """For the cohorts that are taken up from an earlier valuation, their layers before `first`."""
    keeps: int | None = None
    """The period at whose end to keep the layers, so that a later valuation can take them up."""

    def value(
        self,
        cohorts: Sequence[Cohort],
        events: Mapping[str, Sequence[Recorded[Event]]],
        amounts: pd.DataFrame,
    ) -> Valuation:
        """`events` holds each cohort's estimates and scalings, none dated after the last period.

        A cohort's last period ends on the day when it is derecognised (IFRS 17.74, 76).
        """
        alike: dict[Periods, list[Cohort]] = defaultdict(list)
        for cohort in cohorts:
            alike[cohort.own(self.periods)].append(cohort)
        parts: list[Valuation] = []
        for periods, chosen in alike.items():
            is_cut = periods != self.periods
            valuer = replace(self, periods=periods, reported=self.periods) if is_cut else self
            parts += valuer._parts(chosen, events, amounts)
        return Valuation.join(parts)

    def _parts(
        self,
        cohorts: Sequence[Cohort],
        events: Mapping[str, Sequence[Recorded[Event]]],
        amounts: pd.DataFrame,
    ) -> Iterator[Valuation]:
        groups: dict[object, list[Schedule]] = defaultdict(list)
        dated = [each for each in self.needs.setting_changes if each.date <= self.periods.dates[-1]]
        if self.needs.acquired_claims_are_cover:
            amounts = acquired_claims.as_paid_at_once(amounts, cohorts)
        for cohort in cohorts:
            schedule = self._schedule(cohort, events[cohort.name], dated)
            terms = cohort.terms
            odd = any(layer.begins % 1 for layer in schedule.layers)  # these make a finer grid
            timings = timings_of(terms), frozenset(own_pattern(k, terms) for k in schedule.layers)
            groups[timings, not terms.fixed_curve, _has_fund(terms), odd].append(schedule)
        for group in groups.values():
            for batch in batches(group, self.periods):
                yield from self._halve(batch, events, amounts)

    def _schedule(
        self, cohort: Cohort, events: Sequence[Recorded[Event]], dated: Sequence[SettingChange]
    ) -> Schedule:
        needs, periods = self.needs, self.periods
        if standing := self.standing.get(cohort.name):
            events = resuming.after(events, (self.reported or periods).dates[standing.period])
        schedule = coverage_schedule(
            cohort, events, self.view, dated, locks_in_curve=needs.locks_in_curve
        )
        if needs.acquired_claims_are_cover:
            schedule = acquired_claims.with_acquired_claims(
                schedule, events, self.view, periods, is_spread=needs.over_the_cover
            )
        schedule = with_corrections(schedule, needs.corrections, periods)
        schedule = self._without_incurred_aoci(schedule, events)
        provided = units_provided(events, self.view)
        schedule = with_service_provided(schedule, provided, needs.measures, periods)
        return replace(schedule, standing=standing) if standing else schedule

    def _halve(
        self,
        schedules: Sequence[Schedule],
        events: Mapping[str, Sequence[Recorded[Event]]],
        amounts: pd.DataFrame,
    ) -> Iterator[Valuation]:
        """Divides a batch again if odd dates have made its grid more than twice too large."""
        layers = self._cover(schedules)
        parts = within_bounds(schedules, len(layers.grid) * len(layers.each) // 2)
        if len(parts) == 1:
            yield self._value(schedules, layers, events, amounts)
            return
        for part in parts:
            yield from self._halve(part, events, amounts)

    def _cover(self, schedules: Sequence[Schedule]) -> Layers:
        layers = self._layers(schedules, new_layers=self.needs.new_layers)
        layers.incurs_at_current_rates = self.needs.incurs_at_current_rates
        if self.needs.over_the_cover:
            layers.terms = [over_the_cover(terms) for terms in layers.terms]
            layers.time_is_cover = True
        if self.needs.blend_from_period_start:
            layers.blends_from = blend.period_starts(layers, self.periods)
        return layers

    def _value(
        self,
        schedules: Sequence[Schedule],
        layers: Layers,
        events: Mapping[str, Sequence[Recorded[Event]]],
        amounts: pd.DataFrame,
    ) -> Valuation:
        names = np.array([schedule.cohort.name for schedule in schedules], dtype=object)
        begins = {(at, k.name): k.begins for at, s in enumerate(schedules) for k in s.layers}
        paid = [actuals.recorded(amounts, layers.terms, self.periods, begins, self.first)]
        known = [events[name] for name in names]
        projected = ProjectedClaims([k.cohort for k in schedules], known, layers, self.periods)
        claims = [self._incurred(*each) for each in zip(schedules, known, strict=True)]
        cover = self._sweep(layers, self.needs.measures, paid, claims, projected)
        for at, estimates in projected.estimates.items():
            claims[at] = self._incurred(schedules[at], [*known[at], *estimates])
        incurred = None
        if any(each.layers for each in claims):
            accidents = self._layers(claims, new_layers=False)
            incurred = self._sweep(accidents, self.needs.incurred, paid)
        first_layer = np.array([s.layers[0].begins if s.layers else np.inf for s in schedules])
        curves = self._curves(cover, layers)
        until = cover.end.until if cover and cover.end else None
        cash, scale = self._in_units(actuals.Amounts.join(paid), layers)
        sums = actuals.by_period(cash, scale, self.periods, first_layer, curves, until)
        if self.reported and not self.needs.realised_cash:  # a fund stays, and goes on earning
            whole = actuals.by_period(cash, scale, self.reported, first_layer, curves, until)
            sums |= {name: values for name, values in whole.items() if "realised" in name}
        named = actuals.by_named_layer(cash, scale)
        period, cohort = np.divmod(np.arange(len(self.periods) * len(names)), len(names))
        by_cohort: Table = {"period": period, "cohort": cohort}
        by_cohort["layer"] = np.full(len(period), "", dtype=object)
        by_cohort.update({name: values.ravel() for name, values in sums.items()})
        valuation = Valuation(
            layers=_named([self._by_layer(cover)] if cover else [], names),
            changes=_named(cover.changes if cover else [], names),
            vintages=_named(cover.vintages if cover else [], names),
            incurred=_named([self._by_layer(incurred)] if incurred else [], names),
            actuals=_named([by_cohort, named], names),
            standing=table_of(
                {names[at]: each for at, each in cover.standing.items()} if cover else {}
            ),
        )
        return (
            valuation.where(lambda rows: rows["period"] >= self.first) if self.first else valuation
        )

    def _layers(self, schedules: Sequence[Schedule], *, new_layers: bool) -> Layers:
        return Layers(schedules, self.periods, new_layers=new_layers)

    def _evaluator(
        self, layers: Layers, *, incurred: bool, kind: type[Evaluator] = Evaluator
    ) -> Evaluator:
        own_curves = None if incurred else self.needs.curves
        return kind(layers, self.market, self._choices(layers), own_curves)

    def _realised(self, choice: CurveChoice, times: Floats) -> Floats:
        return self.market.realised(choice, times)

    def _in_units(self, amounts: actuals.Amounts, layers: Layers) -> tuple[actuals.Amounts, Floats]:
        """The amounts to add up, and for each cohort how many of them make a unit of currency."""
        return amounts, layers.minor_units

    def _incurred(self, schedule: Schedule, events: Sequence[Recorded[Event]]) -> Schedule:
        own_curve = self.needs.lock_when_incurred or not schedule.layers
        locked_on = None if own_curve else schedule.layers[0].locked_on
        cohort = schedule.cohort
        if self.needs.acquired_claims_are_cover and schedule.layers:
            events = [k for k in events if not acquired_claims.is_acquired(k.event, cohort)]
        if not any(type(found.event) is ClaimsEstimated for found in events):
            return Schedule(cohort)
        as_paid = cohort.terms.model_copy(update={"payment_pattern": ""})  # the rows are payments
        return incurred_schedule(replace(cohort, terms=as_paid), events, self.view, locked_on)

    def _without_incurred_aoci(
        self, schedule: Schedule, events: Sequence[Recorded[Event]]
    ) -> Schedule:
        """A transition's AOCI is the whole group's (IFRS 17.C19(b)). Where it gives the curve too,
        that curve puts a part on the incurred claims, and only the rest implies the yield."""
        first = schedule.layers[0] if schedule.layers else None
        if not (first and first.has_carried_curve) or first.carried_aoci is None:
            return schedule
        if not any(measure.discount == "yield" for measure in self.needs.measures.values()):
            return schedule
        accidents = self._incurred(schedule, events)
        entry = self.periods.holding_day(first.date)
        carried = [
            layer
            for layer in accidents.layers
            if layer.name < str(first.date) and self.periods.holding_day(layer.date) == entry
        ]
        if not carried:
            return schedule
        claims = Layers([Schedule(accidents.cohort, carried)], self.periods, new_layers=False)
        evaluator = Evaluator(claims, self.market, self._choices(claims))
        rest = first.carried_aoci - aoci_of_claims(evaluator, self.periods.before(entry))
        layers = [
            replace(layer, carried_aoci=rest) if layer.has_carried_curve else layer
            for layer in schedule.layers
        ]
        return replace(schedule, layers=layers)

    def _choices(self, layers: Layers) -> list[CurveChoice]:
        return [self.choice._replace(curve=self.choice.curve or t.curve) for t in layers.terms]

    def _sweep(
        self,
        layers: Layers,
        measures: Mapping[str, Measure],
        paid: list[actuals.Amounts],
        claims: Sequence[Schedule] = (),
        projected: ProjectedClaims | None = None,
    ) -> PeriodRoll | None:
        """Reads the layers through every period. A forecast's amounts are added to `paid`.

        Layers of remaining cover come with their cohorts' incurred `claims`, known and `projected`.
        """
        if not layers.each:
            return None
        incurred = projected is None
        evaluator = self._evaluator(layers, incurred=incurred)
        keeps = self.keeps if not incurred and resuming.can_be_kept(self.needs) else None
        also = actuals.FORECAST_TYPES if self.forecast or keeps is not None else ()
        ends_with_cover = self.needs.incurs_at_current_rates or self.needs.over_the_cover
        sweep: PeriodRoll
        if ends_with_cover and any(schedule.layers for schedule in claims):
            sweep = RollToIncurred(evaluator, measures, self.periods, also, claims)
        else:
            sweep = PeriodRoll(evaluator, measures, self.periods, also)
        accidents = [dt.date.fromisoformat(layer.name) for layer in layers.each if incurred]
        settle = projected.settle if projected and layers.payments else None
        first = 0 if settle and self.forecast else self.first  # earlier claims are still being paid
        for period in sweep.walk(first, keeps):
            if self.forecast and self.periods.dates[period] > self.forecast.after:
                past = np.array([day <= self.periods.before(period) for day in accidents])
                paid += actuals.as_expected(
                    sweep, period, self.forecast, past if incurred else None, settle
                )
        return sweep

    def _curves(self, cover: PeriodRoll | None, layers: Layers) -> actuals.Curves:
        """The cash of a cohort with no layer earns nothing."""
        choices = self._choices(layers)
        begun = {cohort: choices[cohort] for cohort in layers.cohort.tolist()}

        def realised(cohorts: Ints, times: Floats) -> Floats:
            logs = _no_interest(cohorts, times)
            for choice in set(begun.values()):
                uses = np.array([begun.get(at) == choice for at in range(len(choices))])[cohorts]
                logs = np.where(uses, self._realised(choice, times), logs)
            return logs

        curves: actuals.Curves = {}
        curves["accrued"] = cover.evaluator.blended_logs if cover else _no_interest
        if cover and any(each.discount == "first" for each in self.needs.measures.values()):
            firsts = np.intersect1d(blend.first_layers(layers), cover.evaluator.joined)
            curves["first"] = partial(cover.evaluator.blended_logs, joined=firsts)
        wanted = self.needs.realised_cash or _has_fund(layers.terms[0])
        return {**curves, "realised": realised} if wanted else curves

    def _by_layer(self, sweep: PeriodRoll) -> Table:
        layers = sweep.layers
        period, column = np.nonzero(
            np.arange(len(self.periods))[:, None] >= np.maximum(layers.period, self.first)
        )
        logs = sweep.evaluator.blended_logs
        at = logs(layers.cohort, np.array([self.periods.edges[layers.period], layers.begins]))
        lead = at[0] - at[1]
        names = np.array([layer.name for layer in layers.each], dtype=object)
        table: Table = {
            "period": period,
            "cohort": layers.cohort[column],
            "layer": names[column],
            "sequence": np.array([layer.sequence for layer in layers.each])[column],
            "begins": layers.begins[column],
            "is_new": ((period == layers.period[column]) & ~layers.from_change[column]).astype(int),
            "longest_lag": np.array([k[-1][0] if k else 0 for k in layers.patterns])[column],
            "weight": sweep.evaluator.weights[column],
            "lead": np.exp(lead)[column],
        }
        foreseen = actuals.foreseen(sweep, self.forecast) if self.forecast else {}
        cells = period * len(layers.each) + column
        readings = {**sweep.readings, **foreseen}
        return table | {name: values.reshape(-1)[cells] for name, values in readings.items()}


def _has_fund(terms: CohortOpened) -> bool:
    return terms.contract == "direct-participating"


def _no_interest(cohorts: Ints, times: Floats) -> Floats:
    return np.zeros(np.broadcast_shapes(cohorts.shape, times.shape))


def _named(pieces: Sequence[Table], names: NDArray[np.object_]) -> Table:
    table = stacked(pieces)
    return {**table, "cohort": names[table["cohort"]]} if len(table["cohort"]) else table
