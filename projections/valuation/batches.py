"""Which of a group's cohorts are laid on one grid. No reading depends on it, but speed does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from projections.valuation.periods import Periods, end_of_day
from projections.valuation.schedule import Schedule

MOST_CELLS = 150_000
"""Intervals x layers in one vector. Beyond this the arrays no longer stay in the cache."""
_FEWEST_LAYERS = 64
"""With fewer in a batch, numpy spends longer on being called than on the arithmetic."""


def batches(schedules: Sequence[Schedule], periods: Periods) -> Iterator[Sequence[Schedule]]:
    """Cohorts whose layers begin in the same periods go together, so that no column is idle."""
    alike: dict[tuple[int, ...], list[Schedule]] = defaultdict(list)
    for each in schedules:
        since = each.standing.period if each.standing else 0
        alike[tuple([max(periods.holding_day(k.date), since) for k in each.layers])].append(each)
    batch: list[Schedule] = []
    for key in sorted(alike):
        if sum(len(each.layers) for each in batch) >= _FEWEST_LAYERS:
            yield from within_bounds(batch, _cells_by_month(batch, periods))
            batch = []
        batch += alike[key]
    yield from within_bounds(batch, _cells_by_month(batch, periods))


def within_bounds(schedules: Sequence[Schedule], cells: int) -> list[Sequence[Schedule]]:
    """Equal parts of some cohorts that would take so many cells."""
    is_run_off = all(each.standing and not each.changes for each in schedules)
    most = MOST_CELLS * (4 if is_run_off else 1)  # a run-off reads each cell only once
    size = -(-len(schedules) // (cells // most + 1))
    return [schedules[start : start + size] for start in range(0, len(schedules), size)]


def _cells_by_month(schedules: Sequence[Schedule], periods: Periods) -> int:
    """The least that their grid will have. Odd dates add to it."""
    layers = [layer for schedule in schedules for layer in schedule.layers]
    ends = (estimate.end[-1].item() for layer in layers for estimate in layer.estimates)
    months = end_of_day(max(ends, default=periods.eve)) - periods.edges[0]
    return len(layers) * max(int(months), 0)
