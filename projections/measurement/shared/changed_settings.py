"""Says, in the workings of the steps that a dated setting moves, what it was and what it became.

A dated estimate is measured as any change is, at the end of the period that holds its date. So that
period still releases risk on the old value, while a layer of that date or later is recognised on
the new one. It comes before the events of its own day. The estimates that change on one date make
one step `assumption`, and those of financial risk one step `financial_assumption`. Under premium
allocation the effect is part of `onerous_test`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from projections.measurement.movements import Movements, Posted
from projections.measurement.position import Position


def describe(position: Position, moves: Movements) -> None:
    """No event stands behind such a step, so what it says has to carry the evidence."""
    if position.setting_changes:
        moves.steps = [part for step in moves.steps for part in _described(position, step)]


def _described(position: Position, step: Posted) -> Iterator[Posted]:
    """The step in parts that do not overlap, so that each amount is rounded as it was."""
    rest = step.amounts
    if step.sequence is not None:
        for change in position.setting_changes:
            own = step.sequence == change.sequence
            if own.any():
                says = f"{change.in_words()}. {step.says}"
                yield replace(step, amounts=rest * own, says=says)
                rest = rest * ~own
    elif step.name == "onerous_test":  # made afresh each period, so it has no step for a change
        words: dict[int, str] = {}
        for change in position.setting_changes:
            period = position.periods.holding_day(change.date)
            words[period] = f"{words.get(period, '')}{change.in_words()}. "
        for period, preface in words.items():
            own = np.arange(len(rest))[:, None] == period
            yield replace(step, amounts=rest * own, says=preface + step.says)
            rest = rest * ~own
    if rest is step.amounts or position.is_traced or rest.any():
        yield replace(step, amounts=rest)
