"""The closing CSM and loss component, measured without their steps so as to prove them.

A group has one or the other, so they are the two signs of one number: its unearned profit. That
takes every gain and loss in full, and needs no rule for dividing one between the two balances. It
grows and runs off as a CSM or as a loss component, whichever the last adjustment left it.

Under retrospective unlocking, the CSM is the initial CSM and all its adjustments, with interest,
times the share of the lifetime units that remains. Discounted units of the past earn interest too.
A loss component opens only once that whole sum is used up.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, added, ratio
from projections.measurement.ifrs17.adjustments import Adjustment
from projections.measurement.shared.coverage_units import Units


@dataclass(frozen=True)
class Group:
    """All that the CSM of some groups of contracts is rolled forward on."""

    new_contracts: Sequence[Adjustment]
    """In order of recognition."""
    future_service: Sequence[Adjustment]
    """In their order within a period."""
    growth: Floats
    """Through each period at locked-in rates, or 1 if the CSM accretes no interest."""
    units: Units
    units_to_date: Floats | None = None
    """Only for retrospective unlocking, which IFRS 17 does not permit."""


class LossRunOff(NamedTuple):
    """What each period does to a loss component."""

    growth: Floats
    share: Floats
    """The share that it releases."""
    most: Floats | None
    """The cap on that release, if there is one."""
    cover_has_ended: Flags
    as_a_csm: bool
    """It takes the CSM's growth and not its own, and runs off after the period's changes."""

    def kept(self, profit: Floats, period: int) -> Floats:
        """What a period's release leaves of a negative unearned profit."""
        kept: Floats = profit * (1 - self.share[period])
        if self.most is not None:
            kept = np.minimum(kept, profit + self.most[period])
        return kept


class Balances(NamedTuple):
    """The two balances at one point of every period."""

    csm: Floats
    loss_component: Floats
    released: Floats
    """Under retrospective unlocking, the CSM already released, with interest. It too absorbs a
    loss. Otherwise it is nil."""


def closing_balances(group: Group, losses: LossRunOff | None) -> Balances:
    """With no `losses` the CSM takes either sign, as for reinsurance held."""
    units = group.units
    if group.units_to_date is None:
        profit, is_loss = _unearned_profit(group, losses, 1 - units.share)
        share_left = np.ones(profit.shape)
    else:
        profit, is_loss = _unearned_profit(group, losses, np.ones(group.growth.shape))
        all_units = group.units_to_date + units.remaining
        share_left = np.where(units.remaining > 0, ratio(units.remaining, all_units), 0.0)
    margin = np.where(is_loss, 0.0, profit)
    return Balances(margin * share_left, np.where(is_loss, -profit, 0.0), margin * (1 - share_left))


def _unearned_profit(group: Group, losses: LossRunOff | None, kept: Floats) -> tuple[Floats, Flags]:
    """At each period's end, and whether it is a loss component. A CSM keeps the share `kept`."""
    shape = group.growth.shape
    can_be_onerous = losses is not None
    has_own_growth = losses is not None and not losses.as_a_csm
    leads = [each.lead + np.zeros(shape) for each in group.new_contracts]
    accrued = [each.accrued + np.zeros(shape) for each in group.new_contracts]
    gains = [each.gain for each in group.future_service] or [np.zeros(shape)]
    change = added(gains)
    is_changed = added(np.abs(gain) for gain in gains) > 0

    closing = []
    onerous = []
    profit = np.zeros(shape[1:])
    is_loss = np.zeros(shape[1], dtype=bool)
    for period in range(shape[0]):
        grown = np.ones(shape[1])
        for new, lead, interest in zip(group.new_contracts, leads, accrued, strict=True):
            growth = np.where(is_loss & has_own_growth, 1.0, lead[period] / grown)
            profit = profit * growth + new.gain[period] + interest[period]
            is_loss = np.where(new.gain[period] != 0, (profit < 0) & can_be_onerous, is_loss)
            grown = lead[period]
        accreted = profit * (group.growth[period] / grown)
        if losses and has_own_growth:
            loss = losses.kept(profit * losses.growth[period], period)
            accreted = np.where(is_loss, loss, accreted)
        profit = accreted + change[period]
        is_loss = np.where(is_changed[period], (profit < 0) & can_be_onerous, is_loss)
        unreleased = profit * kept[period]
        if losses:
            loss = losses.kept(profit, period) if losses.as_a_csm else profit
            loss = np.where(losses.cover_has_ended[period], 0.0, loss)
            unreleased = np.where(is_loss, loss, unreleased)
        profit = unreleased
        closing.append(profit)
        onerous.append(is_loss)
    return np.stack(closing), np.stack(onerous)
