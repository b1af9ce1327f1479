"""Layers whose amounts keep their arithmetic, down to the rows of their estimates."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, cast

import numpy as np

from ledger.events import CohortOpened, Estimate
from ledger.vocabulary import PARTS_OF_CLAIM
from projections.arithmetic.arrays import Floats, Ints, added, ratio
from projections.arithmetic.terms import FACT, Node, Term, combined
from projections.arithmetic.traced import Traced, terms_of
from projections.valuation.layers import Layers, Revision
from projections.valuation.laying import Laying, Overlaid, Source
from projections.valuation.measures import TIME
from projections.valuation.sharing import Places, Sharing
from projections.valuation.timing import as_given, shape_of
from projections.valuation.traced.columns import Axis, Column, is_nil


class Expected(NamedTuple):
    """Where a traced number is from: one vector of one row of an estimate."""

    sequence: int
    vector: str
    row: int


class Estimates:
    """The numbers of some estimates, as facts. `read` has those that have been asked for."""

    def __init__(self, sequences: dict[int, int]) -> None:
        """`sequences` are by the `id` of each estimate."""
        self._sequences = sequences
        self.read: dict[tuple[int, str], list[Node]] = {}

    def facts(self, estimate: Estimate, vector: str) -> Sequence[Term]:
        """One for each row. An estimate that the valuation derived has only plain numbers."""
        if id(estimate) not in self._sequences:
            return [float(value) for value in estimate.vectors[vector]]
        key = self._sequences[id(estimate)], vector
        if key not in self.read:
            values = enumerate(estimate.vectors[vector].tolist())
            self.read[key] = [Node(FACT, (), Expected(*key, row), value) for row, value in values]
        return self.read[key]


class TracedLayers(Layers):
    """Plain layers, with a `twin` that goes through the same events on traced arrays.

    `columns` has each vector of each layer as it now stands. A revision makes new columns, and
    leaves the earlier ones to the readings that were taken from them.
    """

    estimates: Estimates
    axis: Axis

    def track(self, vectors: Collection[str], row_ends: Collection[str]) -> None:
        super().track(vectors, row_ends)
        self.columns: dict[tuple[str, int], Column] = {}
        self.twin = _Twin.__new__(_Twin)
        vars(self.twin).update(vars(self), weight=_traced(self.weight), row_ends={}, parts={})
        self.twin.vectors = {name: _traced(values) for name, values in self.vectors.items()}

    def recognise(self, columns: Ints) -> None:
        super().recognise(columns)
        self.twin.recognise(columns)
        for column in columns.tolist():
            self._keep(column, 0, self.each[column].sequence)

    def revise(self, revisions: Sequence[Revision], since: int, kept: int | None = None) -> None:
        super().revise(revisions, since)
        self.twin.revise(revisions, since)
        for revision in revisions:
            for column in (*revision.layers, *revision.new_layers):
                self._keep(column, since if kept is None else kept, revision.change.sequence)

    def restate(self, record: Revision, rows: slice, kept: int) -> None:
        super().restate(record, rows, kept)
        self.twin.restate(record, rows, kept)
        for column in record.layers:
            self._keep(column, kept, record.change.sequence)

    def give_up_claims(
        self, columns: Sequence[int], others: Collection[str], period: slice, sequence: int
    ) -> None:
        super().give_up_claims(columns, others, period, sequence)
        self.twin.give_up_claims(columns, others, period, sequence)
        for column in columns:
            self._keep(column, period.start, sequence)

    def _keep(self, column: int, since: int, sequence: int) -> None:
        """From here on the twin holds the column's own cells, so a later change refers to them."""
        for name, vector in self.twin.vectors.items():
            terms = terms_of(vector)[:, column]
            old = self.columns.get((name, column))
            was = old.operands if old else [0.0] * len(terms)
            pairs = zip(terms[since:], was[since:], strict=True)
            if all(new is cell or (is_nil(new) and is_nil(cell)) for new, cell in pairs):
                continue
            kept = Column(
                self.axis,
                [*[0.0] * since, *terms[since:]],
                f"{name} a month" if self.is_even(name) else name,
                is_amount=True,
                layer=self.each[column].name,
                sequence=sequence,
            )
            self.columns[name, column] = kept
            terms[:] = kept.operands


class _ByShares(Sharing):
    """The same sharing, written as a reader would check it."""

    def share(self, amounts: Floats, vector: Floats, *, may_be_negative: bool) -> None:
        super().share(amounts, vector, may_be_negative=False)  # a formula always takes the size

    def _among(
        self, new: Floats, vector: Floats, layers: list[Places], by_weight: list[Floats]
    ) -> None:
        old = [np.abs(vector[:, turn]) for turn in layers]
        whole = added(old)
        for turn, part, otherwise in zip(layers, old, by_weight, strict=True):
            vector[:, turn] = new * ratio(part, whole, otherwise)


class _Twin(Layers):
    estimates: Estimates
    sharing = _ByShares

    def _kind_of_laying(self, members: Sequence[Overlaid], terms: Sequence[CohortOpened]) -> Laying:
        laying = _TracedLaying(members, terms, self.grid, self._rows)
        laying.estimates = self.estimates
        return laying


class _TracedLaying(Laying):
    estimates: Estimates

    def laid(self, name: str, sources: Sequence[Source]) -> Floats:
        """Laying is linear, so laying a 1 in each row alone gives what that row adds where."""
        amounts = super().laid(name, sources)
        if name == TIME:
            return amounts
        terms = np.zeros(amounts.shape).astype(object)
        for members, turn, placement in sources:
            rows = len(self._members[members[0]][turn].start)
            shares = np.zeros((len(amounts), rows))
            placement.lay(np.eye(rows), shape_of(name, self._terms), shares)
            for member in members:
                facts = self.estimates.facts(self._members[member][turn], as_given(name))
                is_reduced = name == "claim" or as_given(name) in PARTS_OF_CLAIM
                recovered = float(self._recovered[member]) if is_reduced else 1.0
                for interval, row in np.argwhere(shares).tolist():
                    part = combined("multiply", facts[row], float(shares[interval, row]))
                    part = combined("multiply", part, recovered)
                    terms[interval, member] = combined("add", terms[interval, member], part)
        return cast(Floats, Traced(amounts, terms))


def _traced(values: Floats) -> Floats:
    return cast(Floats, Traced(values.copy(), values.astype(object)))
