"""Warnings about facts that can be measured, but look incomplete."""

import numpy as np

from projections.arrays import Flags
from projections.movements import Movements
from projections.position import Position


def warn(position: Position, moves: Movements, where: Flags, cause: str) -> None:
    """Names each cohort that `where` marks while it is in the book. `{}` is the first date."""
    for column in np.flatnonzero(where.any(axis=0)).tolist():
        cohort, period = position.cohorts[column], int(where[:, column].argmax())
        ending, date = cohort.derecognition, position.periods.dates[period]
        if ending is None or date < ending.event.date:
            moves.warnings.append(f"Cohort {cohort.name}: {cause.format(date)}.")


def warn_if_unscaled(position: Position, moves: Movements) -> None:
    """For the models that scale a balance by `in_force`, and take the scale as one without it."""
    never_given = position.layers.rows.summed("in_force.given") == 0
    cause = "it gives no in_force, so its change in the period to {} is taken to involve no lapses"
    warn(position, moves, never_given & position.change_sequence.any(axis=1), cause)


def claims_are_over(position: Position) -> Flags:
    """Claims were expected, and the last of them is past."""
    claims = position["claim"]
    return np.asarray((np.cumsum(np.abs(claims.expected), axis=0) > 0) & (claims.after == 0))
