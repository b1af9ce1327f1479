"""Sums over the intervals that are still to come, which are most of a valuation's arithmetic.

Each is taken strictly from the last interval back to the first. Keeping to one order makes a
layer's result the same to the last bit whichever layers are beside it. Going backwards lets one
pass give the sum from every point, which is how a long run-off is read.
"""

from functools import cache
from operator import is_

import numpy as np

from projections.arithmetic.arrays import Floats, total


def to_come(amounts: Floats, factors: Floats | None = None) -> Floats:
    """Each layer's sum of amount x factor. Factors of one column serve every layer."""
    if amounts.shape[1] > 1 and amounts.strides[0] > amounts.strides[1] and _in_one_pass_agrees():
        return _in_one_pass(amounts, factors)
    return total((amounts if factors is None else amounts * factors)[::-1])


def from_each_point(amounts: Floats, factors: Floats | None = None) -> Floats:
    """`to_come` from each interval on, as (interval x layer)."""
    values = amounts if factors is None else amounts * factors
    return np.asarray(np.cumsum(values[::-1], axis=0)[::-1])


class RunOff:
    """One measure's value at each grid point from `first` on, while the estimates stand still."""

    def __init__(self, first: int, curves: tuple[Floats, ...], layers: int) -> None:
        """`curves` are the current discount factors that it is read on, if any."""
        self._first = first
        self._curves = curves
        self._layers = layers
        self._parts: list[tuple[Floats, Floats | None]] = []

    def add(self, amounts: Floats, moments: Floats | None, factors: Floats | None) -> None:
        """Some amounts, the factors at the moments when they fall, and those at each point."""
        self._parts.append((from_each_point(amounts, moments), factors))

    def serves(self, at: int, curves: tuple[Floats, ...]) -> bool:
        """Whether it can give the value at a point, on some current curves."""
        return self._first <= at and all(map(is_, curves, self._curves))

    def value(self, at: int) -> Floats:
        """By layer."""
        value = np.zeros(self._layers)
        for sums, factors in self._parts:
            later = sums[at - self._first]
            value += later if factors is None else later / factors[at]
        return value


def _in_one_pass(amounts: Floats, factors: Floats | None) -> Floats:
    """Twice as fast as multiplying and then adding, since it stores no products."""
    if factors is None:
        return np.asarray(np.einsum("ij->j", amounts[::-1]))
    if factors.shape[1] == 1:
        return np.asarray(np.einsum("ij,i->j", amounts[::-1], factors[::-1, 0]))
    return np.asarray(np.einsum("ij,ij->j", amounts[::-1], factors[::-1]))


@cache
def _in_one_pass_agrees() -> bool:
    """Some builds of numpy round a product and its addition as one, which changes the last bit."""
    amounts, factors = np.sqrt(np.arange(2.0, 2 + 2 * 300 * 37)).reshape(2, 300, 37)
    return all(
        np.array_equal(_in_one_pass(amounts, each), from_each_point(amounts, each)[0])
        for each in (None, factors[:, :1], factors)
    )
