"""The part of a treaty's change that results from a change in the cohorts it covers.

Only that part can be kept out of the treaty's CSM (IFRS 17.66(c)(i)-(ii)). The cash flows show it,
whatever the causes are called: recoveries follow claims, and premiums ceded follow premiums. A
treaty that becomes cheaper in the period when expenses rise has recovered none of them.

Every amount here is a rise in fulfilment cash flows, so more premium is negative.

A risk adjustment follows the covered one and the treaty's claims that count. Commission follows the
same covered flow and the treaty's premiums that count. Where one estimate raises both the
recoveries and their price, the price reduces what counts, down to nil.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats, added, ratio
from projections.measurement.ifrs17.adjustments import EXPERIENCE, Adjustment
from projections.measurement.ifrs17.period_cash import FUTURE_SERVICE
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.settlement import ACQUISITION

KINDS = ("claims", "risk", "premiums", "expenses", "acquisition")
ByKind = dict[str, Floats]


class Room(NamedTuple):
    """How far the covered cohorts moved one kind of flow, each way."""

    fall: Floats
    """Nil or negative."""
    rise: Floats

    def holds(self, change: Floats, beside: Floats | float = 0.0) -> Floats:
        """As much of a treaty's change as fits. It may also follow a change `beside` it."""
        return np.clip(change, self.fall + np.minimum(beside, 0), self.rise + np.maximum(beside, 0))


class Matched(NamedTuple):
    """A treaty's change for future service, as far as it results from the covered changes."""

    by_kind: ByKind
    total: Floats
    """Those together, less what offsets them in the same estimate."""


def revisions(position: Position) -> ByKind:
    """By rank: the changes in estimates that are not financial."""

    def change(*measures: str) -> Floats:
        return added(position.if_asked(name).changes for name in measures) * ~position.financial

    return {
        "claims": change("claim", "guarantee"),
        "risk": change("risk"),
        "premiums": -change("premium"),
        "expenses": change("expense"),
        "acquisition": change(*ACQUISITION),
    }


def revised_expenses(position: Position) -> Floats:
    """The size of all the changes in estimates of expenses so far, with the financial ones."""
    sizes: Floats = np.cumsum(np.abs(position.if_asked("expense").changes.sum(axis=1)), axis=0)
    return sizes


def variances(moves: Movements) -> ByKind:
    """The variances that relate to future service (IFRS 17.B96(a), (c)), as they were posted."""
    found = dict.fromkeys(KINDS, np.zeros(moves.shape))
    for step in moves.steps:
        if step.formula == FUTURE_SERVICE.formula:
            read = {name: value * np.ones(moves.shape) for name, value in step.inputs.items()}
            shortfall = read["expected_premiums"] - read["actual_premiums"]
            overrun = read["actual_acquisition"] - read["expected_acquisition"]
            repaid = read["actual_investment_components"] - read["expected_investment_components"]
            found["premiums"] = read["future_service_share"] * shortfall
            found["acquisition"] = read["acquisition_future_share"] * overrun
            found["claims"] = repaid
    return found


def of_estimates(position: Position) -> list[ByKind]:
    """Each change of a treaty that has no CSM."""
    changes = revisions(position)
    ranks = range(position.change_sequence.shape[1])
    return [{kind: changes[kind][:, rank] for kind in KINDS} for rank in ranks]


def of_adjustments(
    position: Position, adjustments: Sequence[Adjustment], moves: Movements
) -> list[ByKind]:
    """Each change that would adjust a treaty's CSM. Claims are net of the allowance for default."""
    changes = revisions(position)

    def by_kind(change: Adjustment) -> ByKind:
        if change.cause is EXPERIENCE:
            return variances(moves)
        sequence = np.zeros(moves.shape) if change.sequence is None else change.sequence
        is_its_rank = position.change_sequence == np.where(change.where, sequence, -1)[:, None]
        found = {kind: (changes[kind] * is_its_rank).sum(axis=1) for kind in KINDS}
        found["risk"] = np.where(change.where, change.inputs["change_in_risk_adjustment"], 0.0)
        found["claims"] = -change.gain - added(found[kind] for kind in KINDS if kind != "claims")
        return found

    return [by_kind(each) for each in adjustments]


def matched(changes: Sequence[ByKind], room: Mapping[str, Room], nil: Floats) -> Matched:
    """Each kind of the treaty's flows counts as far as the covered ones moved the same way.

    The risk transferred also follows the recoveries, and allowances follow the premiums ceded.
    """
    whole = {kind: sum((change[kind] for change in changes), nil) for kind in KINDS}
    found = {kind: room[kind].holds(whole[kind]) for kind in ("claims", "premiums")}
    found["risk"] = room["risk"].holds(whole["risk"], found["claims"])
    for kind in ("expenses", "acquisition"):
        found[kind] = room[kind].holds(whole[kind], -found["premiums"])

    # An estimate that raises the recoveries may raise their price with them, as when fewer paid-up
    # contracts lapse under a yearly renewable treaty. Only the net amount is then recovered
    shares = {kind: ratio(found[kind], whole[kind], 1.0) for kind in KINDS}
    total = added(found.values())
    for change in changes:
        resulting = added(change[kind] * shares[kind] for kind in KINDS)
        rest = added(change.values()) - resulting
        total = total + np.clip(rest, np.minimum(-resulting, 0), np.maximum(-resulting, 0))
    return Matched(found, total)
