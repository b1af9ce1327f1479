"""The time for which a layer gives cover, which may be less than the time for which it has rows.

A deposit before the cover, or an instalment or a settlement after it, buys no service
(IFRS 17.B126).
"""

from collections.abc import Collection, Mapping

import numpy as np

from projections.arithmetic.arrays import Floats
from projections.arithmetic.traced import values_of
from projections.valuation.measures import TIME

STATING_COVER = ("coverage_units", "in_force")
"""The vectors that say when there is cover. The first that a layer gives is believed."""
WITH_CLAIMS = ("expense", "risk_adjustment", "risk_release")
"""These leave the cover with its claims, if the estimates of incurred claims give their own."""


def keep_time_to_cover(
    vectors: Mapping[str, Floats], layer: int, since: int, given: Collection[str]
) -> None:
    """Marks a layer's time from one interval on, after an estimate that gave some vectors.

    Claims alone say only when the cover ends, since the first may be expected long after it began.
    """
    time = vectors[TIME]
    for name in STATING_COVER:
        if name in vectors and (amounts := values_of(vectors[name])[:, layer]).any():
            if name in given:
                time[since:, layer] = (amounts[since:] != 0) * 1.0
            return
    if "claim" in given and "claim" in vectors:
        claims = values_of(vectors["claim"])[since:, layer]
        repaid = vectors.get("investment_component")
        certain = 0.0 if repaid is None else values_of(repaid)[since:, layer]
        at_risk = np.flatnonzero(~np.isclose(claims, certain, rtol=1e-12, atol=0))
        if len(at_risk):
            time[since + at_risk[-1] + 1 :, layer] = 0
