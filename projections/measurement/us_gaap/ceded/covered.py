"""The cohorts that some treaties cover, and how much of each was in force before its treaty.

Business is in force if its layer begins before the treaty is opened, or was carried in.
"""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, ratio
from projections.arithmetic.traced import values_of
from projections.measurement.model import CoveredCohort, Links
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.acquisition_and_derecognition import Endings
from projections.measurement.us_gaap.reserve import is_limited_pay
from projections.valuation.periods import start_of_day

Reading = Callable[[Position, Movements], Floats]
"""An amount for every cohort of a covered position, as (period x cohort)."""
Weight = Callable[[CoveredCohort], Floats]
"""By period, the part of one covered cohort that counts for its treaty."""


class Covered:
    """Adds amounts up over the cohorts that each treaty covers."""

    def __init__(self, treaties: Position, links: Links) -> None:
        self._treaties = treaties
        self.pairs = links.covered_cohorts()
        self._lives = cache(lives)
        self._is_measured = cache(is_measured)
        self._begins = cache(lambda each: each.layers.rows.ranked("begins", each.layers.rank))

    @cached_property
    def ceded(self) -> Floats:
        """Each treaty's share of the claims."""
        cohorts = self._treaties.cohorts
        shares = np.array([cohort.terms.ceded for cohort in cohorts], dtype=np.float64)
        return shares + self._treaties.zeros()

    @cached_property
    def are_limited_pay(self) -> Flags:
        """By treaty: whether all that it covers in its first period is."""
        cohorts = self.total(lambda direct, _: np.where(direct.recognised, 1.0, 0.0))
        limited = self.total(
            lambda direct, _: np.where(direct.recognised, is_limited_pay(direct), 0.0)
        )
        found = self._treaties.is_first & (cohorts > 0) & (limited == cohorts)
        return np.asarray(values_of(found).any(axis=0))

    @cached_property
    def period_left(self) -> Floats:
        """The share of its first period that a treaty is there for, and one in any other.

        Entry on a period's last day follows all of that period's direct cash.
        """
        treaties = self._treaties
        left = np.ones(treaties.shape)
        for period, column in np.argwhere(treaties.is_first).tolist():
            end = treaties.periods.days[period]
            days = (end - treaties.periods.eves[period]).astype(int)
            to_go = (end - np.datetime64(treaties.first_day(column), "D")).astype(int)
            left[period, column] = to_go / max(days - 1, 1)
        return left

    def total(self, read: Reading, weight: Weight | None = None, *, arises: bool = False) -> Floats:
        """The sum for each treaty. A cohort counts until it is derecognised.

        What `arises` in a period, as a balance does not, counts in the cohort's last one too.
        """
        totals = self._treaties.zeros()
        counts = self._is_measured if arises else self._lives
        of_position = cache(lambda position, moves: read(position, moves) * counts(position))
        for pair in self.pairs:
            amounts = of_position(pair.position, pair.moves)[:, pair.column]
            totals[:, pair.treaty] += amounts * weight(pair) if weight else amounts
        return totals

    def in_force(self, pair: CoveredCohort) -> Floats:
        """In the treaty's first period, the share of the cohort that was issued before it."""
        claims = pair.position.if_asked("claim")
        at_start = claims.opening[:, pair.column]
        new = claims.new[:, :, pair.column]
        earlier = at_start + (new * self._precedes(pair)).sum(axis=1)
        return ratio(earlier, at_start + new.sum(axis=1)) * self._treaties.is_first[:, pair.treaty]

    def concurrent(self, pair: CoveredCohort) -> Floats:
        """The share of each period's new layers that was issued under the treaty."""
        new = pair.position.if_asked("claim").new[:, :, pair.column]
        precedes = self._precedes(pair)
        return 1 - ratio((new * precedes).sum(axis=1), new.sum(axis=1), precedes[:, 0] * 1.0)

    def since_entry(self, pair: CoveredCohort) -> Floats:
        """The share of each period's direct cash that falls under the treaty."""
        missed = self.in_force(pair) * (1 - self.period_left[:, pair.treaty])
        return (1 - missed) * self._treaties.recognised[:, pair.treaty]

    def _precedes(self, pair: CoveredCohort) -> Flags:
        """By rank. What is carried in precedes a treaty, unless that is carried in too."""
        treaty = self._treaties.cohorts[pair.treaty]
        position, column = pair.position, pair.column
        is_earlier = self._begins(position)[:, :, column] < start_of_day(treaty.terms.date)
        is_carried = treaty.transition is not None and not treaty.is_acquired
        is_apart = bool(position.acquired[column]) or not is_carried
        precedes: Flags = np.where(position.enters[:, :, column], is_apart, is_earlier)
        return precedes


def lives(position: Position) -> Flags:
    """The periods at whose end each cohort has not been derecognised."""
    return np.arange(position.shape[0])[:, None] < Endings.of(position).last


def is_measured(position: Position) -> Flags:
    """Those periods, and the one in which a cohort is derecognised."""
    return np.arange(position.shape[0])[:, None] <= Endings.of(position).last


def of_flow(vector: str, stage: str) -> Reading:
    """One stage of the present value of a direct cash flow."""
    return lambda position, _: getattr(position.if_asked(vector), stage)
