"""Yearly paths of a bond rate, lognormal with mean reversion, and the floor's payments on them.

The generator is that of the ACLI and IAA's 2004 universal life study, Appendix 1C:

    r(t) = r(t-1) x exp(volatility x z) + (mean - r(t-1)) x reversion + trend(t)

`z` is standard normal, and `mean` is the curve's farthest forward rate. `trend` is solved so that
each year's expected rate equals its forward rate. The paper does not print its account values, so
its amounts are not reproduced.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from projections.arithmetic.arrays import Floats
from projections.valuation.curves import Curve


@dataclass(frozen=True)
class Generator:
    """Year t of a scenario always has the same draw, however many years are asked for."""

    seed: int
    scenarios: int
    volatility: float
    reversion: float
    term_years: int
    """The bonds' term, which is also the number of rates that the portfolio yield averages."""

    def rate(self, curve: Curve, time: float) -> float:
        """The bond rate that a curve implies at a time."""
        return float(curve.spot_rates(time, np.array([float(self.term_years)]))[0])

    def paths(self, curve: Curve, time: float, years: int) -> Floats:
        """(year x scenario), from the rate at `time`. Each year's mean is the forward rate."""
        return _paths(self, curve, time, years)

    def floorlets(
        self, curve: Curve, time: float, years: int, history: tuple[float, ...], floor: float
    ) -> Floats:
        """(year x scenario): the value at `time` of each year's shortfall on a notional of one.

        `history` holds the rates of the `term_years - 1` years before `time`, oldest first.
        """
        earlier = np.broadcast_to(np.reshape(history, (-1, 1)), (len(history), self.scenarios))
        rates = np.concatenate([earlier, self.paths(curve, time, years)])
        portfolio = sum(rates[lag : lag + years] for lag in range(self.term_years))
        logs = curve.log_discount(time + 12 * np.arange(years + 1))
        shortfall = np.maximum(floor - portfolio / self.term_years, 0)
        return np.asarray(shortfall * np.exp(logs[1:] - logs[0])[:, None])


@lru_cache(maxsize=4)
def _shocks(generator: Generator, years: int) -> Floats:
    draws = np.random.Generator(np.random.PCG64(generator.seed))
    return np.exp(generator.volatility * draws.standard_normal((years, generator.scenarios)))


@lru_cache(maxsize=8)
def _paths(generator: Generator, curve: Curve, time: float, years: int) -> Floats:
    """The trend is solved exactly, not on the sample, which keeps the scenarios independent."""
    starts = time + 12 * np.arange(years)
    term = generator.term_years
    logs = curve.log_discount(starts) - curve.log_discount(starts + 12 * term)
    forwards = np.expm1(logs / term)
    speed = generator.reversion
    mean = generator.rate(curve, max(time, float(curve.times[-1])))
    drifted = forwards * np.exp(generator.volatility**2 / 2) + (mean - forwards) * speed
    trends = forwards[1:] - drifted[:-1]
    shocks = _shocks(generator, years)
    rates = np.full((years, generator.scenarios), forwards[0])
    for year, trend in enumerate(trends):
        rates[year + 1] = rates[year] * shocks[year] + (mean - rates[year]) * speed + trend
    return rates
