"""Warns of a financing component that premium allocation leaves out (IFRS 17.56).

The paragraph asks what is expected at initial recognition, so each layer is tested once. Whatever
cover follows a layer's last premium was paid for by then at the latest. That holds however the
premiums are matched to the service, so contracts that are written through a year pass the test.
"""

import datetime as dt

import numpy as np

from projections.arithmetic.arrays import Floats, Ints
from projections.arithmetic.traced import values_of
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.valuation.evaluator import Evaluator
from projections.valuation.measures import TIME, Measure
from projections.valuation.schedule import ACQUIRED_CLAIMS

_MOST_MONTHS = 15.06
"""A year, and a quarter more, since a row may date a whole quarter's premiums at its start. Between
two dates within months of unequal length, that may measure a day more."""


def _months_prepaid(
    evaluator: Evaluator, at: int, columns: Ints | None, on: dt.date | None
) -> Floats:
    """From each layer's last premium, or from now if none is to come, to the end of its cover."""
    layers = evaluator.layers
    points = layers.grid.points[at:]
    chosen = slice(None) if columns is None else columns

    def last(vector: str, times: Floats) -> Floats:
        is_given = values_of(layers.vectors[vector])[at:, chosen] > 0
        return np.asarray(np.where(is_given, times[:, None], 0.0).max(axis=0, initial=points[0]))

    ends = last(TIME, points[1:])
    if "premium" not in layers.vectors:
        return np.asarray(ends - points[0])
    due = points[:-1] if layers.terms[0].premium_timing == "start" else points[1:]
    return ends - last("premium", due)


MEASURES = {"months_prepaid": Measure(TIME, "level", reader=_months_prepaid)}


def warn_if_prepaid(position: Position, carried: Floats, moves: Movements) -> None:
    """A layer that expects no premium counts only if it has a share of what is `carried` in."""
    layers = position.layers
    is_cover = np.array([not name.startswith(ACQUIRED_CLAIMS) for name in layers.names], dtype=bool)
    is_carried = (values_of(carried)[:, layers.cohort] > 0) & position.taken_in & is_cover
    has_premium = (values_of(layers.get("nominal_premium.new")) > 0) | is_carried
    is_long = values_of(layers.get("months_prepaid.new")) > _MOST_MONTHS
    cause = (
        "a premium is expected more than a year before the service that it pays for, but the "
        "premium allocation approach accretes no interest here. If the financing is significant "
        "(IFRS 17.56), set short_duration=general for the cohort. If its contracts are written "
        "through a row of more than a quarter, give shorter rows, or open it with "
        "premium_timing=even"
    )
    warn(position, moves, layers.by_cohort((has_premium & is_long) * 1.0) > 0, cause)
