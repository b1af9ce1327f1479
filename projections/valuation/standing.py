"""A cohort's layers as they stand at a period's end, in the form that a valuation's table keeps."""

import json
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from projections.valuation.grid import Rows
from projections.valuation.tables import Table, stacked


@dataclass(frozen=True)
class Standing:
    """What a later valuation needs in place of all the changes up to the end of `period`."""

    period: int
    points: bytes
    """The grid's points from that moment on, as float64."""
    vectors: tuple[str, ...]
    with_row_ends: tuple[str, ...]
    """The vectors whose `row_ends` follow all the amounts, as times."""
    amounts: bytes
    """float64 as (layer x vector x interval). Three more come first: the layer's weight,
    whether it has given the vector, and whether it had any of it in the past."""

    @property
    def rows(self) -> Rows:
        """Its intervals, as if they were an estimate's rows."""
        return _rows(self.points)


def table_of(by_cohort: dict[str, Standing]) -> Table:
    """A row for each cohort."""
    every = by_cohort.values()
    names = [json.dumps([each.vectors, each.with_row_ends]) for each in every]
    table: Table = {
        "period": np.array([each.period for each in every], dtype=np.int64),
        "cohort": np.array(list(by_cohort), dtype=object),
        "points": np.array([each.points for each in every], dtype=object),
        "vectors": np.array(names, dtype=object),
        "amounts": np.array([each.amounts for each in every], dtype=object),
    }
    return stacked([table])


def at_end_of(table: Table, period: int) -> dict[str, Standing]:
    """The reverse of `table_of`, for the rows of one period."""
    return {
        table["cohort"][row]: Standing(
            period,
            table["points"][row],
            *_names(table["vectors"][row]),
            amounts=table["amounts"][row],
        )
        for row in np.flatnonzero(table["period"] == period).tolist()
    }


@lru_cache(maxsize=64)
def _names(text: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    vectors, with_row_ends = json.loads(text)
    return tuple(vectors), tuple(with_row_ends)


@lru_cache(maxsize=64)
def _rows(points: bytes) -> Rows:
    times = np.frombuffer(points)
    return Rows(times[:-1], times[1:])
