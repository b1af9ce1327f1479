"""How a change in a cohort's estimate is shared over the layers that it reaches.

In each interval a layer takes its share of the old amounts. Where they were all nil, it takes its
share of the layers' weights.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats, Ints, added, ratio

Places = slice | Ints
_NIL = 1e-200
"""Less than this is nil, so that dividing by what is left cannot overflow."""


class _Alike(NamedTuple):
    """Changes that each reach the same number of layers."""

    changes: Places
    layers: list[Places]
    """The columns of their first layers, then those of their second, and so on."""
    by_weight: list[Floats]
    """The same layers' shares of the weights."""


class Sharing:
    """The changes of one round, at most one a cohort. `reached` has the columns of each."""

    def __init__(self, reached: Sequence[Sequence[int]], weight: Floats) -> None:
        by_count: dict[int, list[int]] = defaultdict(list)
        for change, columns in enumerate(reached):
            by_count[len(columns)].append(change)
        self._alike = []
        for count, changes in by_count.items():
            layers = [places(turn) for turn in zip(*(reached[k] for k in changes), strict=True)]
            weights = [weight[turn] for turn in layers] if count > 1 else []
            whole = added(weights) if weights else 0.0
            by_weight = [ratio(each, whole, 1 / count) for each in weights]
            self._alike.append(_Alike(places(changes), layers, by_weight))

    def held(self, vector: Floats, into: Floats) -> Floats:
        """Fills `into`, which is (interval x change), with what each change's layers hold."""
        for changes, layers, _ in self._alike:
            into[:, changes] = added(vector[:, turn] for turn in layers)
        return into

    def share(self, amounts: Floats, vector: Floats, *, may_be_negative: bool) -> None:
        """Puts amounts that are (interval x change) in a vector that is (interval x layer)."""
        for changes, layers, by_weight in self._alike:
            if len(layers) == 1:
                vector[:, layers[0]] = amounts[:, changes]
            else:
                for turn in layers if may_be_negative else ():
                    vector[:, turn] = np.abs(vector[:, turn])
                self._among(amounts[:, changes], vector, layers, by_weight)

    def _among(
        self, new: Floats, vector: Floats, layers: list[Places], by_weight: list[Floats]
    ) -> None:
        """Scales the old amounts to their new total, which spares working out each share."""
        old = [vector[:, turn] for turn in layers]
        whole = old[0] + old[1]
        for part in old[2:]:
            whole += part
        rows, changes = np.divmod(np.flatnonzero(whole < _NIL), whole.shape[1])
        whole[rows, changes] = 1.0
        growth = np.divide(new, whole, out=whole)
        where_nil = new[rows, changes]
        for turn, part, share in zip(layers, old, by_weight, strict=True):
            part *= growth
            part[rows, changes] = where_nil * share[changes]
            if not isinstance(turn, slice):  # then `part` is a copy
                vector[:, turn] = part


def places(columns: Sequence[int]) -> Places:
    """Evenly spaced columns as a slice, which numpy reads and writes without copying."""
    step = columns[1] - columns[0] if len(columns) > 1 else 1
    stop = columns[-1] + 1
    if step > 0 and list(columns) == list(range(columns[0], stop, step)):
        return slice(columns[0], stop, step)
    return np.array(columns, dtype=np.int64)
