"""The recovery of a loss from the direct cap (A.92; Q 7.6).

A treaty's own ratio has no cap. It gains at once only its share of a direct loss of a period in
which it is in force. That amount is taken out of its ratio, so the whole gain on the loss is that
share, counting what the ratio would have picked up anyway. For matching coinsurance the result is
the same as capping the ratio.

On new layers the share is that ceded, or the treaty's share of their claims if that is less. On
experience or a change it is the treaty's share of the change, up to that ceded, and it reverses
with the loss. Each covered cohort's loss counts by itself, so another's margin does not hide it. A
loss still counts in the period in which its cohort is derecognised.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from projections.arithmetic.arrays import Floats, ratio
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.measurement.us_gaap.carryover import HALF_A_CENT, at_transition
from projections.measurement.us_gaap.ceded.covered import Covered, Weight, of_flow
from projections.measurement.us_gaap.ceded.direct_losses import DirectLosses, Losses, Shortfall


class LossRecovered(NamedTuple):
    """The direct losses that a treaty has recovered so far, with interest to each period's end."""

    at_transition: Floats
    """The part that is carried in, on that day."""
    with_new: Floats
    """Before the period's experience and changes."""
    closing: Floats

    @classmethod
    def of(
        cls, position: Position, covered: Covered, losses: Losses, own: Shortfall, moves: Movements
    ) -> Self:
        """`own` is the treaty's shortfall, as the reinsurer has it."""

        def total(read: Callable[[DirectLosses], Floats], weight: Weight | None = None) -> Floats:
            amounts = covered.total(lambda *direct: read(losses(*direct)), weight, arises=True)
            return amounts * position.recognised

        def rise(name: str, sign: int, weight: Weight | None = None) -> Floats:
            return total(lambda each: np.maximum(sign * getattr(each, name), 0), weight)

        ceded = covered.ceded

        def share_of_change(sign: int) -> Floats:
            """Its part of the direct change one way, where it takes `ceded` of any the other."""
            net = sign * own.change + ceded * rise("change", -sign, covered.since_entry)
            opposed = rise("claims_change", -sign, covered.since_entry)
            recoveries = sign * own.claims_change + ceded * opposed
            return np.clip(ratio(np.maximum(net, recoveries), rise("change", sign)), 0, ceded)

        new_claims = covered.total(of_flow("claim", "added"), covered.concurrent, arises=True)
        share_of_new = ratio(position["claim"].added, new_claims, ceded * position.has_new)
        share_of_new = np.clip(share_of_new, 0, ceded)
        on_new = share_of_new * total(lambda each: each.new_loss, covered.concurrent)
        on_later = share_of_change(1) * rise("later_loss", 1)
        reversed_ = share_of_change(-1) * rise("later_loss", -1)
        # A recovery goes with its loss, even where the treaty's own cash flows stay as they were.
        most_kept = ceded * total(lambda each: each.excess)
        most_reversed = ceded * (rise("later_loss", -1) + rise("new_loss", -1))

        with_new = position.zeros()
        closing = position.zeros()
        balance = np.zeros(position.shape[1])
        for period in range(position.shape[0]):
            with_new[period] = balance = balance * position.growth[period] + on_new[period]
            balance = balance + on_later[period]
            outlasts = np.minimum(balance - most_kept[period], most_reversed[period])
            closing[period] = balance = balance - np.maximum(reversed_[period], outlasts)

        is_revised = covered.total(lambda direct, _: np.where(direct.has_revision, 1.0, 0.0)) > 0
        is_left = is_revised & ~position.has_revision & ~position.is_first
        is_loss = (rise("later_loss", 1) > HALF_A_CENT) & (rise("claims_change", 1) > HALF_A_CENT)
        cause = (
            "claims that it covers were revised into a loss in the period to {}, but its own "
            "estimate was not, so the loss is not recovered. Revise both in the same period"
        )
        warn(position, moves, is_left & is_loss & (position["claim"].after > 0), cause)
        carried = share_of_new * total(lambda each: each.at_transition, covered.concurrent)
        return cls(carried * at_transition(position), with_new, closing)
