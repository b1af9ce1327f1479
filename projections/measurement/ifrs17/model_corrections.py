"""What a model correction does to a period that it applies from the start of.

The valuation measures it at the period's start, as one of the period's changes. So the CSM takes it
up before the period's interest, and the loss component before it runs off.

Under the premium allocation approach it also replaces the period's expected cash flows and units.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from projections.arithmetic.arrays import Flags
from projections.measurement.ifrs17.adjustments import Adjustment
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.valuation.model_corrections import is_named


def corrections_first(
    position: Position, changes: Sequence[Adjustment]
) -> tuple[list[Adjustment], list[Adjustment]]:
    """Divides adjustments into those at the period's start and those at its end."""
    corrections = position.change_sequence[position.from_start]
    at_start = []
    at_end = []
    for change in changes:
        is_first = np.isin(0 if change.sequence is None else change.sequence, corrections)
        if is_first.any():
            at_start.append(replace(change, where=change.where & is_first))
            change = replace(change, where=change.where & ~is_first)
        at_end.append(change)
    return at_start, at_end


def warn_of_late_corrections(
    position: Position, causes: Sequence[str], moves: CohortMovements
) -> None:
    """A correction that cannot apply from the start is still a change, but the user must know."""
    if not causes:
        return
    named = [sequence for sequence, cause in moves.causes.items() if is_named(cause, causes)]
    is_late: Flags = np.isin(position.change_sequence, named) & ~position.from_start
    cause = (
        "its model correction in the period to {} applies from the period's end. To apply from "
        "the start it needs rows from the first day, no layer that is new in the period, and no "
        "ordinary change before it"
    )
    warn(position, moves, np.asarray(is_late.any(axis=1)), cause)
