"""The pattern on which a margin or a premium is earned (IFRS 17.B119, B126).

A `provided` event replaces the units from its first row to its date, in the period that holds that
date. Where two overlap the later wins, and one that names no layer is shared as a change is. It is
not used with `time` or a flow as the driver, nor with the `reduction` of a level.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from pydantic import Field

from ledger.vocabulary import ACCRUING_VECTORS, FLOW_VECTORS
from projections.arithmetic.arrays import Flags, Floats, added, ratio
from projections.measurement.position import Position
from projections.valuation.measures import TIME, Measure
from projections.valuation.roll_forward import RollForward
from projections.valuation.settings import Settings

DRIVERS = {"claims": ("claim",), "outflows": ("claim", "expense"), "premiums": ("premium",)}

SHARE_OF_UNITS = (
    "(units_provided / (units_provided + units_remaining) if units_remaining > 0 else 1)"
)
"""`Units.share` as part of a step's formula, for units that a `Driver` gives: none is negative."""


class UnitSettings(Settings):
    """What releases the margin."""

    margin_driver: str = Field(
        "coverage_units",
        min_length=1,
        description="coverage_units, claims, outflows, premiums, in_force, time or another vector",
    )
    """The coverage units that release the CSM (IFRS 17.B119). `coverage_units` takes that column as
    supplied. `claims`, `premiums` and `outflows` (claims and expenses) take the expected flow.
    `in_force`, or any other level such as `face_amount` or a column of your own, takes the level
    times the time for which it holds. `time` takes the time for which a layer has rows, and weights
    layers by the present value of their outflows.
    """
    margin_pattern: Literal["level", "reduction"] = Field(
        "level", description="Release on the driver's amount in the period, or on its fall"
    )
    """`level` releases the CSM on the driver's amount in the period (IFRS 17.B119(b)). `reduction`
    releases it on the driver's fall, against what is left at the period's end, so cover that stays
    level or rises earns nothing. A flow's fall is that of its locked-in present value. It makes no
    difference to the drivers `coverage_units` and `time`.
    """
    coverage_units: Literal["undiscounted", "discounted"] = Field(
        "undiscounted", description="Whether the driver is discounted on the locked-in curve"
    )
    """Whether coverage units allow for the time value of money, which IFRS 17.B119 leaves open.
    `undiscounted` counts them as they are. `discounted` values them on the cohort's locked-in
    curve: a flow from its own moment, and any other driver from the end of its row, or through the
    row with `claim_timing=even`.
    """
    units_provided: Literal["dated", "closing-run"] = Field(
        "dated", description="Whether a change revises its period's units from its date or its rows"
    )
    """How an assumption change revises the units of its own period (IFRS 17.B119(b)). `dated`
    replaces them from the day after its date. If its first row starts later, the days between keep
    their units, so write a row of zero for a pause in cover. `closing-run` replaces them from its
    first row, even before its date, but never in an earlier period. The setting applies to every
    driver, and to the earning of premiums. It never replaces the period's expected cash flows.
    """


@dataclass(frozen=True)
class Units:
    """The units that each period provided, and those that remain, as known at its end."""

    provided: Floats
    remaining: Floats

    @property
    def share(self) -> Floats:
        """The share to release: nothing without units while some remain, all once none do."""
        share = np.clip(ratio(self.provided, self.provided + self.remaining), 0, 1)
        return np.where(self.remaining > 0, share, 1.0)


@dataclass(frozen=True)
class Driver:
    """A vector or sum of vectors, and the way in which it counts units."""

    name: str
    less: str = field(default="", kw_only=True)
    """A vector that is part of the driver, and is left out."""
    by_reduction: bool = False
    discounted: bool = False
    provided: Literal["dated", "closing-run"] = "dated"

    @classmethod
    def of(cls, settings: UnitSettings) -> "Driver":
        """The driver of a basis's margin."""
        can_fall = settings.margin_driver not in (TIME, *ACCRUING_VECTORS)
        reduces = can_fall and settings.margin_pattern == "reduction"
        is_discounted = settings.coverage_units == "discounted"
        return cls(settings.margin_driver, reduces, is_discounted, settings.units_provided)

    def measures(self) -> dict[str, Measure]:
        """A flow's reduction is that of its present value; a level's is that of the level."""
        found = {}
        for vector in self._signs:
            summed = vector in FLOW_VECTORS or vector in ACCRUING_VECTORS
            if self.by_reduction:
                measure = Measure(vector, discount="locked") if summed else Measure(vector, "level")
            else:
                discount: Literal["blend", "none"] = "blend" if self.discounted else "none"
                measure = Measure(vector, "sum" if summed else "exposure", discount)
            counted = replace(measure, provided=self.provided, counts_fall=self.by_reduction)
            found[f"units_{vector}"] = counted
        return found

    def units(self, position: Position, worth: Floats | None = None) -> Units:
        """The cohorts' units. `worth` weighs each layer's whole cover against the others'.

        Time says nothing of a layer's size, so by default it is weighed by the layer's outflows.
        """
        layers = position.layers
        driver = self.by_layer(position)
        weight: Floats | float = 1.0
        if worth is not None or self.name == TIME:
            worth = layers.weight if worth is None else worth
            any_worth = np.bincount(layers.cohort, worth > 0, position.shape[1])[layers.cohort] > 0
            whole = driver.added.sum(axis=0)
            weight = np.where(any_worth, ratio(np.maximum(worth, 0), whole, 1.0), 1.0)
        fall = driver.opening + driver.added - driver.before
        expected = fall if self.by_reduction else driver.accrued
        provided = layers.by_cohort(weight * (expected + self.restated(position)))
        return Units(np.maximum(provided, 0), layers.by_cohort(weight * driver.after))

    def by_layer(self, position: Position) -> RollForward:
        """The driver of each layer, unweighted."""
        first, *rest = (position.layers.valued(f"units_{k}") * by for k, by in self._signs.items())
        return sum(rest, first)

    def restated(self, position: Position) -> Floats:
        """By layer: what a period's own changes add to the units that it provided."""
        signs = self._signs.items()
        return added(position.layers.get(f"units_{k}.restated") * by for k, by in signs)

    @property
    def _signs(self) -> dict[str, float]:
        signs = dict.fromkeys(DRIVERS.get(self.name, (self.name,)), 1.0)
        return {**signs, self.less: -1.0} if self.less else signs

    def require(self, position: Position, needed: Flags, purpose: str) -> None:
        """Stops the replay for a cohort that needs the driver and never gave it."""
        position.require(list(replace(self, less="").measures()), needed, purpose)
