"""Arithmetic on signed sets of steps, from which an amount and its trace are both made."""

from collections import Counter

import numpy as np

from projections.arrays import Ints
from projections.posting import STEPS
from projections.results import Totals
from projections.trace import Weights


def added(*parts: Weights, sign: int = 1) -> Weights:
    """The sum of some weights, times `sign`. Steps that cancel are left out."""
    signs: Counter[int] = Counter()
    for part in parts:
        for code, weight in part:
            signs[code] += sign * weight
    return tuple(sorted((code, weight) for code, weight in signs.items() if weight))


def signs_of(weights: Weights) -> Ints:
    """The weight of every step."""
    signs = np.zeros(len(STEPS), dtype=np.int64)
    for code, sign in weights:
        signs[code] += sign
    return signs


def summed(totals: Totals, weights: Weights) -> Ints:
    """Each period's weighted steps in minor units, as (period x group)."""
    signs = signs_of(weights)[totals.codes]
    used = np.flatnonzero(signs)
    return np.asarray(totals.amounts[:, :, used] @ signs[used], dtype=np.int64)
