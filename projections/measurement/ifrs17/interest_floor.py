"""A guaranteed crediting rate, valued as a floor on the yield of a portfolio of bonds.

    value = mean over scenarios of PV(account_value x max(guaranteed_rate + spread - yield, 0))

Years count from the valuation date. Each year's shortfall is set at its start, paid at its end on
the year's average account value, and discounted on the current curve. The yield averages earlier
bond rates, which come from the book's curves, or before a layer's issue are the rate at issue.

The value at issue reduces the margin. Its run-off and the effect of new rates are finance expense
and never OCI, or under the variable fee approach adjust the CSM. The standard error is added up
over layers and cohorts, so for more than one layer it is an upper bound.

A dated change of the volatility, reversion, term, scenarios or seed is the step
`financial_assumption` (IFRS 17.B97(a), B113(b)). Such a step is measured on each layer's own curve,
and the rest of its effect is in `rate_change`.
"""

import datetime as dt
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Floats, Ints, opening
from projections.measurement.components import GUARANTEE
from projections.measurement.ifrs17.scenarios import Generator
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import Line, Step
from projections.valuation.curves import Curve
from projections.valuation.evaluator import Evaluator
from projections.valuation.grid import Grid
from projections.valuation.measures import TIME, Measure
from projections.valuation.periods import end_of_day
from projections.valuation.settings import AccountingEstimate, Settings

YEARS_AT_ONCE = 20
"""Horizons are rounded up to a multiple of this, so that layers share their scenarios."""

_FINANCIAL = AccountingEstimate(financial=True)
_DISCRETIONARY = AccountingEstimate()
"""What the insurer chooses to credit relates to future service (IFRS 17.B98)."""

RATE_CHANGE = Step(
    GUARANTEE,
    "rate_change",
    cites="IFRS 17.87(b), B48",
    says="The change in the floor's value on current rates less its value on those at issue. Each "
    "value is a mean over simulated scenarios, whose standard error is the figure guarantee_error",
    formula="(current_value - locked_in_value) - (opening_current_value - opening_locked_in_value)",
    against="financial_changes",
    line=Line.FINANCIAL,
)


class GuaranteeSettings(Settings):
    """How a cohort's `guaranteed_rate` is valued."""

    guarantee: Literal["supplied", "generated"] = Field(
        "supplied", description="Whether a layer that gives no guarantee vector has one generated"
    )
    """How the cost of an interest guarantee is found. `supplied` uses only the vector `guarantee`.
    `generated` also values each layer that gives none, as a floor at the cohort's `guaranteed_rate`
    on its `account_value`, over simulated scenarios. Leave that cost out of `claim`, or it counts
    twice.

    The scenarios are not free of arbitrage, a rate near zero barely moves, and policyholders do not
    react to rates. Where that matters, supply the vector from your own model.
    """
    guarantee_spread: Annotated[float, _DISCRETIONARY] = Field(
        0.0, ge=0, lt=1, description="The spread that the insurer keeps above the guaranteed rate"
    )
    """The spread that the insurer keeps, so that a generated guarantee costs something once the
    bonds yield less than `guaranteed_rate` plus this. The ACLI and IAA's paper of 2004 uses 0.0125.
    A dated change is the step `assumption`, since what the insurer chooses to credit relates to
    future service (IFRS 17.B98).
    """
    guarantee_volatility: Annotated[float, _FINANCIAL] = Field(
        0.142, ge=0, le=1, description="The yearly volatility of the log of the bond rate"
    )
    """The yearly volatility of the log of the bond rate, in a generated guarantee's scenarios. The
    default is the ACLI and IAA's calibration to US Treasury yields from 1971 to 2002.
    """
    guarantee_reversion: Annotated[float, _FINANCIAL] = Field(
        0.1, ge=0, le=1, description="The share of its gap to the mean that the rate closes a year"
    )
    """The share of its gap to the curve's farthest forward rate that the bond rate closes each
    year, in a generated guarantee's scenarios.
    """
    guarantee_term: Annotated[int, _FINANCIAL] = Field(
        7, ge=1, le=30, description="The term of the bonds held, in years"
    )
    """The term in years of the bonds behind a generated guarantee. Their yield is the average of
    that many years' rates.
    """
    guarantee_scenarios: Annotated[int, _FINANCIAL] = Field(
        1000, ge=2, le=100_000, description="The number of scenarios"
    )
    """The number of scenarios for a generated guarantee. The figure `guarantee_error` is the
    standard error that they leave.
    """
    guarantee_seed: Annotated[int, _FINANCIAL] = Field(
        1, ge=0, lt=2**63, description="The seed of the scenarios"
    )
    """The seed of a generated guarantee's scenarios. Every cohort and date takes the same draws, so
    no value depends on what else is replayed.
    """


def measures(settings: GuaranteeSettings) -> dict[str, Measure]:
    """Measures that take the place of the supplied `guarantee`."""
    generator = Generator(
        settings.guarantee_seed,
        settings.guarantee_scenarios,
        settings.guarantee_volatility,
        settings.guarantee_reversion,
        settings.guarantee_term,
    )
    value = _Floor(generator, settings.guarantee_spread, error=False)
    error = _Floor(generator, settings.guarantee_spread, error=True)
    return {
        "guarantee": Measure(TIME, "level", current=True, reader=value),
        "guarantee_error": Measure(TIME, "level", current=True, reader=error),
        "supplied_guarantee": Measure("guarantee", "level"),
        "floor_notional": Measure("account_value", "level"),
    }


def roll_to_current_rates(position: Position, moves: CohortMovements) -> None:
    """The fulfilment cash flows roll the floor on each layer's own curve; this adds the rest."""
    position.require(
        ["floor_notional", "supplied_guarantee"], position.recognised, "its guaranteed_rate"
    )
    floor = position["guarantee"]
    moves.post(
        RATE_CHANGE,
        current_value=floor.current,
        locked_in_value=floor.after,
        opening_current_value=opening(floor.current),
        opening_locked_in_value=floor.opening,
    )
    moves.close(GUARANTEE, floor.current - floor.after)
    moves.statistics["guarantee_error"] = position["guarantee_error"].current


@dataclass(frozen=True)
class _Floor:
    """Reads each layer's floor, or at a period's end its standard error."""

    generator: Generator
    spread: float
    error: bool

    def __call__(
        self, evaluator: Evaluator, at: int, columns: Ints | None, on: dt.date | None
    ) -> Floats:
        layers = evaluator.layers
        chosen = range(len(layers.each)) if columns is None else columns.tolist()
        values = np.zeros(len(chosen))
        time = float(layers.grid.points[at])
        if self.error and (on is None or end_of_day(on) != time):
            return values
        for place, column in enumerate(chosen):
            if "guarantee" in layers.given and layers.given["guarantee"][column]:
                values[place] = layers.vectors["guarantee"][at, column] * (not self.error)
            elif "account_value" in layers.vectors:
                values[place] = self._of_layer(evaluator, at, column, on)
        return values

    def _of_layer(self, evaluator: Evaluator, at: int, column: int, on: dt.date | None) -> float:
        """The portfolio still holds bonds bought in earlier years, at the rates of those years."""
        layers = evaluator.layers
        generator = self.generator
        notional = _yearly(layers.vectors["account_value"][at:, column], layers.grid, at)
        if not notional.any():
            return 0.0
        layer = layers.each[column]
        cohort = layers.cohort[column]
        time = layers.grid.points[at]
        choice = evaluator.choices[cohort]
        known = max(on or layer.date, layer.date)
        first = min(end_of_day(layer.locked_on), layers.begins[column])
        earlier = np.maximum(time - 12 * np.arange(generator.term_years - 1, 0, -1), first)
        days = (min(max(_day_ended(then), layer.locked_on), known) for then in earlier)
        history = tuple(
            generator.rate(evaluator.market.curve(choice, day), then)
            for day, then in zip(days, earlier, strict=True)
        )
        floor = (layers.terms[cohort].guaranteed_rate or 0.0) + self.spread
        years = -(-len(notional) // YEARS_AT_ONCE) * YEARS_AT_ONCE
        key = (evaluator.market.curve(choice, known), float(time), years, history, floor)
        if not self.error:
            return float((_mean_floorlets(generator, *key)[: len(notional)] * notional).sum())
        values = (generator.floorlets(*key)[: len(notional)] * notional[:, None]).sum(axis=0)
        return float(values.std(ddof=1) / np.sqrt(len(values)))


@lru_cache(maxsize=4096)
def _mean_floorlets(
    generator: Generator,
    curve: Curve,
    time: float,
    years: int,
    history: tuple[float, ...],
    floor: float,
) -> Floats:
    return np.asarray(generator.floorlets(curve, time, years, history, floor).mean(axis=1))


def _yearly(levels: Floats, grid: Grid, at: int) -> Floats:
    """A level's average in each year from point `at`, through the last year that has any."""
    if not levels.any():
        return np.zeros(0)
    points = grid.points[at:]
    months = grid.months(slice(at, None), levels[:, None])[:, 0]
    years = int(np.ceil((points[np.flatnonzero(levels)[-1] + 1] - points[0]) / 12))
    to_date = np.r_[0.0, np.cumsum(levels * months / 12)]
    knots = np.r_[months > 0, True]
    year_ends = points[0] + 12 * np.arange(years + 1)
    return np.asarray(np.diff(np.interp(year_ends, points[knots], to_date[knots])))


def _day_ended(time: float) -> dt.date:
    """The last day that has ended by a time."""
    month = int(np.floor(time))
    first, following = (dt.date(1970 + m // 12, m % 12 + 1, 1) for m in (month, month + 1))
    return first + dt.timedelta(days=int((time - month) * (following - first).days + 1e-6) - 1)
