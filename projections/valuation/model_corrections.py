"""Changes in estimates that apply from the start of their period, and not from its end.

Many engines open their analysis of change by running the opening position again on a corrected
model. The period's expected cash flows and interest then come from the corrected run. IFRS 17.44
does not prescribe the order of the adjustments that come before the release.
"""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from projections.valuation.periods import Periods
from projections.valuation.schedule import Change, Schedule


def is_named(cause: str, causes: Collection[str]) -> bool:
    """Case does not matter, and an underscore is a space, which a command line makes awkward."""
    return any(_words(cause) == _words(each) for each in causes)


def with_corrections(schedule: Schedule, causes: Collection[str], periods: Periods) -> Schedule:
    """Marks the changes with those causes that can apply from the start, and ranks them first.

    One that follows an ordinary change of its period cannot, since the older would overwrite it.
    """
    if not causes:
        return schedule
    changes = []
    revised: set[int] = set()
    for change in schedule.changes:
        period = periods.holding_day(change.date)
        is_correction = not change.version and is_named(change.cause, causes)
        from_start = is_correction and period not in revised
        from_start = from_start and _reaches_back(change, schedule, periods, period)
        if not (from_start or change.version):
            revised.add(period)
        changes.append(change._replace(from_start=from_start))
    changes.sort(key=lambda change: (periods.holding_day(change.date), not change.from_start))
    return replace(schedule, changes=changes)


def _reaches_back(change: Change, schedule: Schedule, periods: Periods, period: int) -> bool:
    """Whether its rows cover the period's start, and every layer that it revises was there then."""
    first_day = periods.eves[period] + np.timedelta64(1, "D")
    entry = schedule.cohort.transition
    carried_in = entry is not None and entry.event.date == first_day.item()
    return all(estimate.start[0] <= first_day for estimate in change.estimates) and all(
        layer.date < first_day.item() or (carried_in and layer.date == first_day.item())
        for layer in schedule.layers
        if change.reaches(layer)
    )


def _words(cause: str) -> list[str]:
    return re.findall(r"[^\s_]+", cause.casefold())
