"""Sums over the intervals that are still to come, which are most of a valuation's arithmetic.

Each is taken strictly from the last interval back to the first. Keeping to one order makes a
layer's result the same to the last bit whichever layers are beside it. Going backwards lets one
pass give the sum from every point, which is how a long run-off is read.
"""

from functools import cache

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


def _in_one_pass(amounts: Floats, factors: Floats | None) -> Floats:
    """Twice as fast as multiplying and then adding, since it stores no products."""
    sums: Floats
    if factors is None:
        sums = np.einsum("ij->j", amounts[::-1])
    elif factors.shape[1] == 1:
        sums = np.einsum("ij,i->j", amounts[::-1], factors[::-1, 0])
    else:
        sums = np.einsum("ij,ij->j", amounts[::-1], factors[::-1])
    return sums


@cache
def _in_one_pass_agrees() -> bool:
    """Some builds of numpy round a product and its addition as one, which changes the last bit."""
    amounts, factors = np.sqrt(np.arange(2.0, 2 + 2 * 300 * 37)).reshape(2, 300, 37)
    return all(
        np.array_equal(_in_one_pass(amounts, each), from_each_point(amounts, each)[0])
        for each in (None, factors[:, :1], factors)
    )
