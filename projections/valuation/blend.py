"""A cohort's one locked-in curve: its layers' forward rates, averaged.

IFRS 17.B73 permits a weighted average over the period of issue, and prescribes no weights. Here
each layer weighs as the present value of its outflows at recognition, and changes the blend from
the start of its reporting period (28) or, where that rule does not apply, from its own date. Before
a cohort's first layer the blend earns nothing. Layers with no outflows at all count equally. For
the time before a curve's own date, the blend takes that curve's first forward rate.
"""

from collections.abc import Sequence

import numpy as np

from projections.arithmetic.arrays import Floats, Ints, added, ratio, total
from projections.arithmetic.traced import zeros
from projections.valuation.curves import Curve
from projections.valuation.layers import Layers
from projections.valuation.periods import Periods


def period_starts(layers: Layers, periods: Periods) -> Floats:
    """The start of each layer's period, or of its cohort's first layer if that is later.

    A layer that holds an increase in estimates adds no contracts, and keeps its own time.
    """
    first = np.full(len(layers.terms), np.inf)
    np.minimum.at(first, layers.cohort, layers.begins)
    starts = np.maximum(periods.edges[layers.period], first[layers.cohort])
    return np.where(layers.from_change, layers.begins, starts)


def first_layers(layers: Layers) -> Ints:
    """For each layer, the first of its cohort, whose curve the cohort's incurred claims lock in."""
    return np.searchsorted(layers.cohort, layers.cohort)


def blended_logs(
    layers: Layers, curves: Sequence[Curve], joined: Ints, cohorts: Ints, times: Floats
) -> Floats:
    """The log discount factor of each cohort's blend at each time, up to a constant a cohort.

    `joined` lists the layers recognised so far. `cohorts` and `times` broadcast together.
    """
    shape = np.broadcast_shapes(cohorts.shape, times.shape)
    if not len(joined):
        return np.zeros(shape)
    turns = _Turns(layers, curves, joined, times)
    width = len(layers.terms)
    members = np.full((turns.count, width), -1)
    members[turns.turn, layers.cohort[turns.columns]] = turns.columns
    present = members >= 0
    begins = np.where(present, layers.blends_from[members], np.inf)
    weights = np.where(present, layers.weight[members], 0.0)

    curve = turns.curve[members]

    def average(shares: list[Floats], moment: Ints) -> Floats:
        return added(share * turns.logs[moment, curve[at]] for at, share in enumerate(shares))

    table = zeros((len(turns.moments), width), weights, turns.logs)
    offset = np.zeros(width)
    shares: list[Floats] = []
    for turn in range(turns.count):
        joins = turns.moment_of_start[members[turn]]
        reached = offset + average(shares, joins) if turn else offset
        weight = total(weights[: turn + 1])
        shares = [ratio(weights[earlier], weight, 1 / (turn + 1)) for earlier in range(turn + 1)]
        offset = reached - average(shares, joins)
        until = begins[turn + 1].max() if turn + 1 < turns.count else np.inf
        spell = np.flatnonzero((turns.moments > begins[turn].min()) & (turns.moments <= until))
        has_joined = turns.moments[spell, None] > begins[turn]
        table[spell] = np.where(has_joined, offset + average(shares, spell[:, None]), table[spell])
    return table[turns.moment, cohorts]


class _Turns:
    """The layers in the order in which they join their cohorts, and their curves at each time."""

    def __init__(
        self, layers: Layers, curves: Sequence[Curve], joined: Ints, times: Floats
    ) -> None:
        self.columns = joined[np.lexsort((layers.begins[joined], layers.cohort[joined]))]
        owners = layers.cohort[self.columns]
        self.turn = np.arange(len(owners)) - np.searchsorted(owners, owners)
        self.count = int(self.turn.max()) + 1
        moments, at = np.unique(np.r_[layers.blends_from, times.ravel()], return_inverse=True)
        self.moments = moments
        self.moment_of_start = at[: len(layers.begins)]
        self.moment = at[len(layers.begins) :].reshape(times.shape)
        distinct = {curve: code for code, curve in enumerate(dict.fromkeys(curves))}
        self.curve = np.array([distinct[curve] for curve in curves])
        self.logs = np.stack([curve.log_discount(moments) for curve in distinct], axis=1)
