"""Takes a valuation up from where an earlier one left the layers, so that old runs go unread.

Each share of a change comes from the estimate before it, so a cohort with several layers depends
on all its runs. Its layers as they stand hold all that those leave behind. The result is the same
to the last bit, and where it could not be, the cohort is valued from its start.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ledger.events import AssumptionChanged, AssumptionScaled, Event, UnitsProvided
from ledger.facts import Recorded
from ledger.vocabulary import BALANCE_VECTORS
from projections.arithmetic.arrays import Floats
from projections.valuation.cohorts import Cohort
from projections.valuation.layers import Layers
from projections.valuation.measures import Needs
from projections.valuation.period_of_cover import STATING_COVER
from projections.valuation.periods import Periods
from projections.valuation.sharing import places
from projections.valuation.standing import Standing
from projections.valuation.superseded import remembers_every_change
from projections.valuation.timing import Shape, shape_of

REPLACED = (AssumptionChanged, AssumptionScaled, UnitsProvided)
"""The events that need not be read again."""

_WEIGHT, _GIVEN, _HAD, _LEADING = range(4)
"""What comes before a layer's intervals in `Standing.amounts`."""
_ON_A_FINER_GRID: dict[Shape, Shape] = {"start": "start", "middle": "end", "end": "end"}
"""A flow keeps to its moment. Anything else holds through the parts of its interval."""


def can_be_kept(needs: Needs) -> bool:
    """Whether the layers' amounts are all that a model needs of its earlier changes.

    A balance cannot be drawn again between the points that were kept, so none may be read there.
    """
    versions = (version for measure in needs.measures.values() for version in measure.versions)
    balances = (each for each in versions if each.vector in BALANCE_VECTORS)
    is_read_between = any(each.reading != "level" or each.provided for each in balances)
    return not (is_read_between or remembers_every_change(needs))


def can_resume(cohort: Cohort, periods: Periods, standing: Standing) -> bool:
    """A period that ends inside a month reads a balance between the points that were kept."""
    if set(BALANCE_VECTORS).isdisjoint(standing.vectors):
        return True
    return not (cohort.own(periods).edges[standing.period + 2 :] % 1).any()


def after(events: Sequence[Recorded[Event]], date: dt.date) -> list[Recorded[Event]]:
    """The events that are still needed once the layers are known at the end of a day."""
    return [k for k in events if k.event.date > date or type(k.event) not in REPLACED]


def keep(layers: Layers, period: int, at: int) -> dict[int, Standing]:
    """By cohort, its layers at the grid point where a period ends.

    Unpaid claims are worked out from past rows, so a payment pattern leaves nothing to keep.
    """
    if layers.payments or not layers.vectors:
        return {}
    rows = slice(at, max(layers.extent, at + 1))
    points = layers.grid.points
    begun = np.flatnonzero(layers.period <= period)
    columns = places(begun.tolist())
    count = len(layers.vectors) + len(layers.row_ends)
    table = np.zeros((len(begun), count, _LEADING + rows.stop - rows.start))
    for place, (name, vector) in enumerate(layers.vectors.items()):
        table[:, place, _WEIGHT] = layers.weight[columns]
        table[:, place, _GIVEN] = layers.given[name][columns]
        table[:, place, _HAD] = vector[:at, columns].any(axis=0) if name in STATING_COVER else 0.0
        table[:, place, _LEADING:] = vector[rows, columns].T
    for place, ends in enumerate(layers.row_ends.values(), len(layers.vectors)):
        table[:, place, _LEADING:] = points[ends[rows, columns].T]
    shape = points[at : rows.stop + 1].tobytes(), tuple(layers.vectors), tuple(layers.row_ends)
    cohorts, firsts = np.unique(layers.cohort[begun], return_index=True)
    return {
        cohort: Standing(period, *shape, amounts=own.tobytes())
        for cohort, own in zip(cohorts.tolist(), np.split(table, firsts[1:]), strict=True)
    }


def restore(layers: Layers) -> None:
    """Puts back what was kept. Call it once the layers of the earlier periods are recognised."""
    alike: dict[object, list[int]] = defaultdict(list)
    for cohort, standing in enumerate(layers.standing):
        if standing:
            alike[standing.points, standing.vectors, standing.with_row_ends].append(cohort)
    for cohorts in alike.values():
        _restore(layers, cohorts)


def _restore(layers: Layers, cohorts: list[int]) -> None:
    every = [standing for cohort in cohorts if (standing := layers.standing[cohort])]
    first = every[0]
    begun = np.flatnonzero(np.isin(layers.cohort, cohorts) & (layers.period <= first.period))
    columns = places(begun.tolist())
    table = np.frombuffer(b"".join(each.amounts for each in every))
    table = table.reshape(len(begun), len(first.vectors) + len(first.with_row_ends), -1)
    placement = layers.grid.place(first.rows)
    span = placement.span
    layers.weight[columns] = table[:, 0, _WEIGHT]
    layers.extent = max(layers.extent, span.stop)

    def laid(place: int, shape: Shape) -> Floats:
        values = np.zeros((len(layers.grid), len(begun)))
        placement.lay(table[:, place, _LEADING:].T, shape, values)
        return values

    for place, name in enumerate(first.vectors):
        if name in layers.vectors:
            values = laid(place, _ON_A_FINER_GRID.get(shape_of(name, layers.terms[0]), "level"))
            values[span.start - 1] = table[:, place, _HAD]  # it stands for all the past
            layers.vectors[name][:, columns] = values
            layers.given[name][columns] = table[:, place, _GIVEN]
            layers.note_signs(name, table[:, place])
    for place, name in enumerate(first.with_row_ends, len(first.vectors)):
        if name in layers.row_ends:
            layers.row_ends[name][span, columns] = layers.grid.index(laid(place, "level")[span])
