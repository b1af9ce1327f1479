"""One float for one figure, whichever program saved it.

Excel keeps 15 significant digits, so every estimate and rate is rounded to 15. The libraries that
write workbooks keep 16, so the rounding goes by way of 16: a figure and its copy in a workbook
then agree even when the sixteenth digit is a 5.
"""

from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np

from ledger.readers.grid import Floats, Integers

_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_SMALLEST_POWER = -7
_DECADES = np.array([float(f"1e{power}") for power in range(_SMALLEST_POWER, 16)])
_DECADES_BELOW = np.searchsorted(_DECADES, 2.0 ** np.arange(-1023, 51), side="right")
"""By a float's exponent: how many decades it has surely reached. It may have reached one more."""
_HALF = 0.45
"""What is rounded up, by way of a sixteenth digit of 5."""
_PRODUCT_ERROR = 1.2e-16
"""A product may be off by this share of itself, so nearer to `_HALF` it is worked out exactly."""
_FIFTEEN = Context(prec=15, rounding=ROUND_HALF_UP)


def fifteen_digits(values: Floats) -> Floats:
    """Rounds exactly as decimal arithmetic would. NaN stays, and there is no negative zero."""
    size = np.abs(values)
    usual = (size >= _DECADES[0]) & (size < _DECADES[-1])
    safe = size if usual.all() else np.where(usual, size, 1.0)
    decades = _DECADES_BELOW.take(safe.view(np.int64) >> 52)
    places = 15 - _SMALLEST_POWER - decades - (safe >= _DECADES.take(decades))
    scales = _EXACT_POWERS.take(places)
    shifted = safe * scales
    digits = np.floor(shifted)
    past_half = shifted - digits - _HALF
    digits += past_half > 0
    close = np.flatnonzero(np.abs(past_half) <= shifted * _PRODUCT_ERROR)
    digits[close] = (_nearest_integer(safe[close], _EXACT_POWERS[places[close] + 1]) + 5) // 10
    rounded: Floats = np.copysign(digits / scales, values)
    if safe is not size:
        rounded = np.where(usual, rounded, values + 0.0)
        for at in np.flatnonzero(~usual & (size > 0) & (size < np.inf)):
            rounded[at] = float(_FIFTEEN.plus(Decimal(f"{values[at]:.15e}")))
    return rounded


def _nearest_integer(left: Floats, right: Floats) -> Integers:
    """The integer nearest to the exact product, by Dekker's error-free multiplication."""
    product = left * right
    (a, b), (c, d) = _halves(left), _halves(right)
    error = ((a * c - product) + a * d + b * c) + b * d
    even = 2 * np.floor(product / 2)
    nearest: Integers = even.astype(np.int64) + np.rint(product - even + error).astype(np.int64)
    return nearest


def _halves(values: Floats) -> tuple[Floats, Floats]:
    spread = values * (2**27 + 1)
    high = spread - (spread - values)
    return high, values - high
