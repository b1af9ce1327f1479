"""Warns of claims that a long-duration liability and the claim liability may both hold.

The liability for future policy benefits takes a layer's claims as incurred in their rows. So a
claim that is given at its payment date stays in it, although an estimate of incurred claims has
it too. Unlike IFRS 17's models, these never move it, because that would change the ratio.
"""

import numpy as np

from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn_if_claims_outlast_cover
from projections.measurement.shared.coverage_units import Units
from projections.measurement.us_gaap import dac
from projections.valuation.measures import Measure

MEASURES = {
    "units_of_cover": Measure("coverage_units"),
    "in_force_years": dac.MEASURES["in_force_years"],
    "repayable_claim": Measure("investment_component", discount="locked"),
}


def warn_if_counted_twice(position: Position, moves: Movements) -> None:
    """The cover is the cohort's `coverage_units` if it has any, and otherwise its `in_force`."""
    if not position.incurred.names:
        return
    units = position["units_of_cover"]
    in_force = position["in_force_years"]
    has_units = np.cumsum(units.expected + units.after, axis=0) > 0
    cover = Units(
        provided=np.where(has_units, units.expected, in_force.expected),
        remaining=np.where(has_units, units.after, in_force.after),
    )
    warn_if_claims_outlast_cover(position, cover, "repayable_claim", moves)
