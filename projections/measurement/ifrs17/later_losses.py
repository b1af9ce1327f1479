"""How much of a treaty's change is set against a later loss or its reversal (IFRS 17.66(c)).

It is the treaty's change times the share of the covered change that no CSM absorbed, and never more
than the loss. When a loss reverses, the recovery falls at least in proportion (66(bb)). The
treaty's change is shared among the covered cohorts that moved with the loss. The part for any that
moved the other way is taken to be the share ceded.
"""

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, added, ratio
from projections.measurement.ifrs17.covered_cohorts import Covered, Revised
from projections.measurement.ifrs17.recovery_steps import CORRECTIONS, UNDERLYING_CHANGES
from projections.measurement.ifrs17.shared_changes import KINDS, ByKind, Matched
from projections.measurement.position import Position
from projections.measurement.steps import Step


def later_changes(
    position: Position, covered: Covered, ceded: Floats, own_change: Matched, in_force: Flags
) -> dict[Step, dict[str, Floats]]:
    """The treaty's change for the covered cohorts that moved with the loss, and their share.

    A treaty has one estimate for all that it covers. Where other cohorts moved the other way and
    adjusted their CSM, their part of its change is taken to be the share ceded.
    """
    followed = {
        kind: np.clip(ratio(own_change.by_kind[kind], covered.by_kind[kind], ceded), 0, 1)
        for kind in KINDS
    }

    def share_ceded(part: ByKind, whole: Floats, otherwise: Floats | float) -> Floats:
        return np.clip(ratio(_weighed(part, followed), whole, otherwise), 0, 1)

    def size_and_share(way: Revised) -> tuple[Floats, Floats]:
        whole = _weighed(way.by_kind, followed)
        return way.ceded_change, share_ceded(way.beyond_csm, whole, way.share_beyond_csm)

    is_loss = covered.changes > 0
    sign = np.where(is_loss, 1.0, -1.0)
    pairs = list(zip(size_and_share(covered.rising), size_and_share(covered.falling), strict=True))
    with_loss, share = (np.where(is_loss, rising, falling) for rising, falling in pairs)
    against, against_share = (np.where(is_loss, falling, rising) for rising, falling in pairs)
    offset = np.where(position.has_revision, ceded * against * (1 - against_share), 0.0)
    net = sign * np.where(in_force, own_change.total, 0.0)
    gross = sign * np.maximum(net, np.minimum(net + offset, ceded * with_loss))

    # The change is divided between the period's start and end as the losses that it follows are
    ordinary = {kind: covered.by_kind[kind] - covered.corrected[kind] for kind in KINDS}
    at_start = covered.corrections
    at_start = at_start * share_ceded(covered.corrected, added(covered.corrected.values()), 0.0)
    at_end = covered.changes - covered.corrections
    at_end = at_end * share_ceded(ordinary, added(ordinary.values()), 0.0)
    part = ratio(at_start, at_start + at_end, ratio(covered.corrections, covered.changes))
    return {
        CORRECTIONS: {"treaty_change": gross * part, "share_beyond_csm": share},
        UNDERLYING_CHANGES: {"treaty_change": gross * (1 - part), "share_beyond_csm": share},
    }


def _weighed(changes: ByKind, followed: ByKind) -> Floats:
    """Covered changes, each kind of flow by the share of it that the treaty followed."""
    return added(changes[kind] * followed[kind] for kind in KINDS)
