"""The basis on which the cost of reinsurance is amortised.

ASC 944-605-35-14 sets the period, which is the remaining life of the contracts, and no method.
"""

from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Flags, Floats, accumulate, ratio
from projections.measurement.model import CoveredCohort
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.us_gaap.ceded.covered import Covered, Reading, of_flow
from projections.measurement.us_gaap.ceded.entry import is_entered
from projections.measurement.us_gaap.ratio_flows import Flow, premiums_of
from projections.valuation.measures import TIME, Measure
from projections.valuation.settings import Settings

_TIME = Measure(TIME, "exposure", "blend")
_IN_FORCE = Measure("in_force", "exposure", "blend")
_BASES = {"in_force": _IN_FORCE, "claims": Measure("claim", discount="blend"), "time": _TIME}


class CostSettings(Settings):
    """For reinsurance held under US GAAP."""

    reinsurance_cost_basis: Literal["premiums", "in_force", "claims", "time"] = Field(
        "premiums", description="What amortises the cost of reinsurance"
    )
    """What amortises the cost of reinsurance (ASC 944-605-35-14). With `premiums` the net cost
    follows premiums, and the part that has no premiums to follow is amortised on the cover. The
    cover is the treaty's `in_force` times time, or time if it gives none. Under `ldti` with
    `deferred_profit_base=benefits`, it is the treaty's recoveries.

    `in_force`, `claims` and `time` each amortise the whole cost on entry on that measure, and under
    `reinsurance_method=net-cost` they replace the direct premiums. Revised `claims` change the
    pattern of what is left, and take back nothing already amortised.
    """


def measures(settings: CostSettings, cover: Measure = _IN_FORCE) -> dict[str, Measure]:
    """`cover` is for the part of the cost that has no premiums to follow."""
    return {"cost_units": _BASES.get(settings.reinsurance_cost_basis, cover), "cost_time": _TIME}


class Units(NamedTuple):
    """Present values at each period's end, on the treaty's locked-in rates."""

    provided: Floats
    """The period's own, without interest."""
    accrued: Floats
    expected: Floats
    """`accrued`, had all gone as expected."""
    before: Floats
    """Those to come, before the period's changes."""
    changes: Floats
    """By rank of the treaty's own changes."""
    after: Floats

    @classmethod
    def of_cover(cls, position: Position, settings: CostSettings) -> Self:
        """By default the amount in force, or time for a treaty that enters without one."""
        lacks = position.layers.rows.summed("cost_units.given") == 0
        by_time = (lacks & position.is_first).any(axis=0) * 1.0
        if settings.reinsurance_cost_basis == "in_force":
            purpose = "amortising its cost of reinsurance"
            position.require(["cost_units"], position.recognised, purpose)
        units = position["cost_units"] * (1 - by_time) + position["cost_time"] * by_time
        cover = cls(
            units.expected, units.accrued, units.accrued, units.before, units.changes, units.after
        )
        return cover._unrevised(position) if settings.reinsurance_cost_basis == "claims" else cover

    def _unrevised(self, position: Position) -> Self:
        """A change moves the pattern of the units to come, but not their total.

        Worse claims would otherwise take back cost already amortised, and so raise income.
        """
        is_left = (self.before > 0) & (self.after > 0)
        change = np.where(is_left, ratio(self.before, self.after), 1.0)
        closing = accumulate(change * position.is_first, change)
        earlier = closing / change
        return self._replace(
            provided=self.provided * earlier,
            accrued=self.accrued * earlier,
            expected=self.expected * earlier,
            before=self.before * earlier,
            changes=position.zeros(self.changes.shape),
            after=self.after * closing,
        )

    @classmethod
    def of_direct_premiums(cls, position: Position, covered: Covered) -> Self:
        """Those from the treaty's entry on, each cohort's discounted on its own locked-in rates."""

        def to_own_rates(pair: CoveredCohort) -> Floats:
            growth = position.growth[:, pair.treaty] / pair.position.growth[:, pair.column]
            on_entry = np.where(position.is_first[:, pair.treaty, None], 1.0, 0.0)
            return accumulate(on_entry, growth[:, None])[:, 0]

        def of_the_period(part: str) -> Floats:
            return covered.total(
                _premiums(part),
                lambda pair: to_own_rates(pair) * covered.since_entry(pair),
                arises=True,
            )

        return cls(
            of_the_period("actual"),
            of_the_period("accrued"),
            of_the_period("expected"),
            covered.total(of_flow("premium", "before"), to_own_rates),
            position.zeros(position.change_sequence.shape),
            covered.total(of_flow("premium", "after"), to_own_rates),
        )

    def lasting(self, position: Position, covered: Covered, cover: "Units") -> "Units":
        """These direct premiums, with cover in place of any that would leave a gain on entry.

        Those are what business in force pays in the first period beyond all that it pays later.
        """
        on_new = covered.total(_premiums("expected"), lambda pair: 1 - covered.in_force(pair))
        at_once = np.maximum(self.expected - on_new - self.before, 0) * is_entered(position)
        kept = 1 - np.cumsum(ratio(at_once, self.expected + self.before), axis=0)
        per_unit = np.cumsum(ratio(at_once, cover.expected + cover.before), axis=0)

        def blend(own: Floats, other: Floats) -> Floats:
            if own.ndim == kept.ndim:
                return own * kept + other * per_unit
            return own * kept[:, None] + other * per_unit[:, None]

        return Units(*map(blend, self, cover))

    def where(self, chosen: Flags, others: "Units") -> "Units":
        """These for the treaties that are chosen, and `others` for the rest."""
        return Units(*(np.where(chosen, a, b) for a, b in zip(self, others, strict=True)))


def _premiums(part: str) -> Reading:
    def read(position: Position, moves: Movements) -> Floats:
        if "floor" in moves.statistics:  # as they enter the cohort's own ratio
            flow = premiums_of(position)
        else:
            accrued = position.recognised_cash("premium", "accrued")
            expected = position.if_asked("premium").accrued
            flow = Flow(position.recognised_cash("premium"), accrued, expected)
        amounts: Floats = getattr(flow, part)
        return amounts

    return read
