"""Lays many estimates on the grid at once, taking together those with the same rows and columns."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ledger.events import CohortOpened, Estimate
from ledger.vocabulary import PARTS_OF_CLAIM
from projections.arithmetic.arrays import Floats
from projections.valuation.grid import Grid, Placement, RowTimes
from projections.valuation.measures import TIME
from projections.valuation.timing import as_given, shape_of

Overlaid = tuple[Estimate, ...]
"""The estimates of one layer or change. A vector comes from the last that gives it."""


class Source(NamedTuple):
    """Some of a laying's members that give a vector on the same rows, and from which estimate."""

    members: list[int]
    turn: int
    placement: Placement


class Laying:
    """Each member is a layer or a change, of the cohort whose terms are beside it."""

    def __init__(
        self, members: Sequence[Overlaid], terms: Sequence[CohortOpened], grid: Grid, rows: RowTimes
    ) -> None:
        self._members, self._terms, self._grid, self._rows = members, terms[0], grid, rows
        self._recovered = np.array([1 - each.non_performance for each in terms])  # IFRS 17.63
        self._is_reduced = bool((self._recovered != 1).any())
        self._alike: dict[object, list[int]] = defaultdict(list)
        for member, overlaid in enumerate(members):
            self._alike[tuple([(rows(each), *each.vectors) for each in overlaid])].append(member)
        self._vectors = [[each.vectors for each in overlaid] for overlaid in members]
        firsts = (estimate for alike in self._alike.values() for estimate in members[alike[0]])
        self.extent = max((grid.place(rows(each)).span.stop for each in firsts), default=0)
        """The grid point at which the last of all their rows ends."""

    def sources(self, name: str) -> list[Source]:
        """Where one vector comes from, for the members that give it."""
        found = []
        for members in self._alike.values():
            for turn, estimate in reversed(list(enumerate(self._members[members[0]]))):
                if as_given(name) in estimate.vectors or name == TIME:
                    found.append(Source(members, turn, self._grid.place(self._rows(estimate))))
                    break
        return found

    def laid(self, name: str, sources: Sequence[Source]) -> Floats:
        """One vector as (interval x member), with zeros for a member that does not give it."""
        amounts = np.zeros((len(self._grid), len(self._members)))
        shape = shape_of(name, self._terms)
        name = as_given(name)
        reduced = (name == "claim" or name in PARTS_OF_CLAIM) and self._is_reduced
        for members, turn, placement in sources:
            if name == TIME:
                values = np.ones((len(members), len(self._members[members[0]][turn].start)))
            else:
                vectors = [self._vectors[member][turn][name] for member in members]
                values = np.concatenate(vectors, dtype=np.float64).reshape(len(members), -1)
            if reduced:
                values *= self._recovered[members, None]
            if len(members) == len(self._members):
                placement.lay(values.T, shape, amounts)
            else:
                some = np.zeros((len(self._grid), len(members)))
                placement.lay(values.T, shape, some)
                amounts[:, members] = some
        return amounts
