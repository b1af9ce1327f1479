"""Array types, and the arithmetic on them that every model shares.

Unless its type says otherwise, a model's array is (period x cohort). One that holds a value for
each event of a period is (period x rank x cohort), where rank is the event's turn in the period.
"""

from collections.abc import Iterable
from functools import reduce
from typing import TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from projections.arithmetic.traced import Traced, values_of, zeros

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Days = NDArray[np.datetime64]
Number = TypeVar("Number", np.float64, np.int64)


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """The quotient, or `otherwise` where the denominator is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient = np.divide(numerator, denominator)
    is_plain = type(quotient) is np.ndarray and not isinstance(otherwise, Traced)
    if is_plain and np.shape(otherwise) in ((), quotient.shape[-1:]):  # it saves a pass
        np.copyto(quotient, otherwise, where=np.equal(denominator, 0))
        return cast(Floats, quotient)
    return np.where(np.not_equal(denominator, 0), quotient, otherwise)


def total(values: Floats) -> Floats:
    """Sums down the rows strictly in order.

    numpy adds a single column pairwise but a wide array row by row. Keeping to one order makes a
    cohort's result the same to the last bit whichever cohorts it is measured beside.
    """
    if len(values) and (values.shape[1] == 1 or isinstance(values, Traced)):
        return cast(Floats, np.cumsum(values, axis=0)[-1])
    return cast(Floats, np.ascontiguousarray(values_of(values)).sum(axis=0))


def added(amounts: Iterable[Floats]) -> Floats:
    """The sum of one or more arrays, in their order."""
    return reduce(np.add, amounts)


def opening(closing: NDArray[Number]) -> NDArray[Number]:
    """Each period's opening value, given the closing ones."""
    return np.concatenate([np.zeros_like(closing[:1]), closing[:-1]])


def movement(closing: NDArray[Number]) -> NDArray[Number]:
    """The change in each period."""
    return closing - opening(closing)


def accumulate(additions: Floats, growth: Floats) -> Floats:
    """The closing balances of a fund that grows through each period, then takes `additions`."""
    balances = zeros(additions.shape, additions, growth)
    balance = np.zeros_like(additions[0])
    for period, addition in enumerate(additions):
        balances[period] = balance = balance * growth[period] + addition
    return balances
