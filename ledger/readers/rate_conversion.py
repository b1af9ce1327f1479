"""Spot, forward and par rates of any compounding, as annual effective spot rates.

Discount factors are 1 at tenor zero and log-linear between tenors, as they are in a replay.
"""

import math

import numpy as np

from ledger.readers.grid import Floats
from ledger.readers.options import Compounding, RateType

_TIMES_A_YEAR = {"annual": 1, "semi-annual": 2}
_PLACES = 12
"""A converted rate is rounded, so that the last bit of a logarithm cannot make it a new event."""


def annual_spot(
    tenors: Floats, rates: Floats, rate_type: RateType, compounding: Compounding
) -> Floats:
    """With no tenors the one rate is flat. Raises `ValueError` if no curve fits the rates."""
    if compounding == "annual" and (rate_type == "spot" or not len(tenors)):
        return rates
    if rate_type == "par" and len(tenors):
        if compounding == "continuous":
            raise ValueError("par yields are annual or semi-annual, as their coupons are")
        forces = -_bootstrap(tenors, rates, _TIMES_A_YEAR[compounding]) / tenors
    else:
        times = _TIMES_A_YEAR.get(compounding)
        forces = times * np.log1p(rates / times) if times else rates
        if rate_type == "forward" and len(tenors):
            forces = np.cumsum(forces * np.diff(tenors, prepend=0)) / tenors
    return np.round(np.expm1(np.minimum(forces, 10)), _PLACES).astype(np.float64) + 0.0


def _bootstrap(tenors: Floats, yields: Floats, coupons_a_year: int) -> Floats:
    """The log discount factor at each tenor that prices its par bond at par.

    Coupons are counted back from maturity and a short first one is paid pro rata, so a bill earns
    simple interest, as its bond-equivalent yield assumes.
    """
    knots, logs = np.concatenate([[0.0], tenors]), np.zeros(len(tenors) + 1)
    for at, (tenor, coupon) in enumerate(zip(tenors, yields, strict=True), start=1):
        count = math.ceil(tenor * coupons_a_year - 1e-9)
        times = tenor - np.arange(count)[::-1] / coupons_a_year
        payments = coupon * np.diff(times, prepend=0)
        payments[-1] += 1
        known = np.interp(times, knots[:at], logs[:at])
        share = np.clip((times - knots[at - 1]) / (tenor - knots[at - 1]), 0, 1)
        fall = _solve(payments * np.exp(known), share)
        if fall is None:
            raise ValueError(f"no discount factor prices the {tenor:g}-year bond at par")
        logs[at] = logs[at - 1] + fall
    return logs[1:]


def _solve(values: Floats, share: Floats) -> float | None:
    """The x at which the sum of values * exp(share * x) is 1, by Newton's method."""
    x = 0.0
    for _ in range(200):
        terms = values * np.exp(share * x)
        gap, slope = float(terms.sum()) - 1, float(terms @ share)
        if abs(gap) < 1e-14:
            return x
        x -= max(-1.0, min(1.0, gap / slope)) if slope > 0 else -1.0
    return None
