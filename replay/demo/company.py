"""The demo's market and shareholders: curves, bonds, capital and overhead."""

import datetime as dt
import math
from collections.abc import Iterator
from random import Random

from replay.demo.quarters import QUARTERS, Entry, cash, first_day, last_day

_LONG_RATES = (0.043, 0.045, 0.047, 0.042, 0.046, 0.044, 0.045, 0.042, 0.041)
"""At the eve of the first quarter, and at the end of each."""

_BONDS = (  # the quarter bought, the face amount, the years to maturity and the designation
    (0, 20e6, 9, "fair-value-oci"),
    (0, 12e6, 5, "amortised-cost"),
    (2, 13e6, 8, "fair-value-oci"),
    (4, 5e6, 3, "fair-value-profit"),
)


def _spot(quarter: int, tenor: float) -> float:
    return _LONG_RATES[quarter + 1] - 0.008 * math.exp(-tenor / 4)


def entries(chance: Random) -> Iterator[Entry]:
    """Everything that belongs to no cohort."""
    for quarter in range(-1, QUARTERS):
        for tenor in (1, 2, 3, 5, 7, 10, 20, 30):
            row = {"date": last_day(quarter), "curve": "USD-SPOT", "tenor": tenor}
            yield Entry(max(quarter, 0), "rates", {**row, "rate": f"{_spot(quarter, tenor):.5f}"})
    for number, (quarter, face, years, designation) in enumerate(_BONDS, start=1):
        bought = first_day(quarter)
        bond = {"date": bought, "asset": f"BOND-{number}", "price": int(face), "face": int(face)}
        bond |= {
            "coupon": f"{_spot(quarter - 1, years):.4f}",
            "maturity": bought.replace(year=bought.year + years) - dt.timedelta(days=1),
        }
        yield Entry(quarter, "bonds", {**bond, "curve": "USD-SPOT", "designation": designation})
    yield from cash(0, "", "capital", 28e6)
    yield from cash(5, "", "dividend", 1e6)
    for quarter in range(QUARTERS):
        yield from cash(quarter, "", "overhead", 250e3 * chance.uniform(0.95, 1.05))
