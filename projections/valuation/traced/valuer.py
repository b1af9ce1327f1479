"""Values cohorts one at a time, and gives each reading of an ordinary valuation its arithmetic."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ledger.events import Event
from ledger.facts import Recorded
from ledger.vocabulary import ACTUAL_TYPES
from projections.arithmetic.arrays import Floats
from projections.arithmetic.terms import Term
from projections.arithmetic.traced import facts, terms_of
from projections.valuation import actuals
from projections.valuation.cohorts import Cohort
from projections.valuation.evaluator import Evaluator
from projections.valuation.groups import Valuer
from projections.valuation.layers import Layers
from projections.valuation.market import CurveChoice
from projections.valuation.rows import Reading
from projections.valuation.schedule import Schedule
from projections.valuation.tables import Valuation
from projections.valuation.traced.columns import Axis, day_ending_at
from projections.valuation.traced.curves import TracedMarket
from projections.valuation.traced.evaluator import TracedEvaluator
from projections.valuation.traced.layers import Estimates, TracedLayers


class Paid(NamedTuple):
    """Where a traced number is from: the actual amounts of one type on one day."""

    cohort: str
    type: str
    date: dt.date
    past_service: bool
    is_investment_component: bool
    place: int
    """Its place among the cohort's, which are in order of type and day."""


class TracedValuation:
    """The arithmetic of `plain`'s readings, for the cohorts that have been added."""

    def __init__(self, plain: Valuation, market: TracedMarket, estimates: Estimates) -> None:
        self.market = market
        self.estimates = estimates
        self.axes: list[Axis] = []
        self._plain = plain
        self._by_cohort: dict[str, Valuation] = {}
        self._rows: dict[tuple[str, str], dict[int, int]] = {}

    def add(
        self,
        valuer: Valuer,
        cohort: Cohort,
        events: Mapping[str, Sequence[Recorded[Event]]],
        amounts: pd.DataFrame,
    ) -> None:
        """Values one cohort as `valuer` did. A forecast's amounts are not traced."""
        traced = _TracedValuer(**vars(valuer), into=self)
        self._by_cohort[cohort.name] = traced.value([cohort], events, amounts)

    def term(self, reading: Reading) -> Term:
        """A cohort's rows are in the same order, whichever others it was valued beside."""
        key = reading.table, reading.cohort
        if key not in self._rows:
            owners = getattr(self._plain, reading.table)["cohort"]
            rows = np.flatnonzero(owners == reading.cohort).tolist()
            self._rows[key] = {row: place for place, row in enumerate(rows)}
        table = getattr(self._by_cohort[reading.cohort], reading.table)
        if reading.column not in table:
            return 0.0
        term: Term = terms_of(table[reading.column])[self._rows[key][reading.row]]
        return term


@dataclass(frozen=True)
class _TracedValuer(Valuer):
    into: TracedValuation = field(kw_only=True)

    def _layers(self, schedules: Sequence[Schedule], *, new_layers: bool) -> Layers:
        return TracedLayers(schedules, self.periods, new_layers=new_layers)

    def _evaluator(
        self, layers: Layers, *, incurred: bool, kind: type[Evaluator] = TracedEvaluator
    ) -> Evaluator:
        assert isinstance(layers, TracedLayers)
        market = self.into.market
        layers.estimates = self.into.estimates
        layers.axis = Axis(layers.terms[0].cohort, incurred, layers.grid.points, market.origin)
        self.into.axes.append(layers.axis)
        evaluator = super()._evaluator(layers, incurred=incurred, kind=kind)
        assert isinstance(evaluator, TracedEvaluator)
        evaluator.traced_market = market
        evaluator.made = {}
        return evaluator

    def _realised(self, choice: CurveChoice, times: Floats) -> Floats:
        return self.into.market.realised(choice, times)

    def _in_units(self, amounts: actuals.Amounts, layers: Layers) -> tuple[actuals.Amounts, Floats]:
        """In whole units of the currency, as a reader knows them."""
        scale = layers.minor_units[0]
        cohort = layers.terms[0].cohort
        rows = zip(amounts.type, amounts.day_end, amounts.past_service.tolist(), strict=True)
        paid = [
            Paid(cohort, ACTUAL_TYPES[kind], day_ending_at(end), is_past, False, place)
            for place, (kind, end, is_past) in enumerate(rows)
        ]
        parts = [
            None if np.isnan(part) else whole._replace(is_investment_component=True)
            for whole, part in zip(paid, amounts.investment_minor, strict=True)
        ]
        traced = replace(
            amounts,
            minor=facts(amounts.minor / scale, paid),
            investment_minor=facts(amounts.investment_minor / scale, parts),
        )
        return traced, np.ones(1)
