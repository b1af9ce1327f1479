"""Premiums and acquisition costs allocated over each layer's own cover (IFRS 17.B126).

A layer's premium, and any revision of it, pays for that layer's service. Pooled with the rest, it
would be earned before that service began or after it ended.

Cash that names its layer is that layer's. Other cash first meets what each layer expects in the
period, and then any arrears. The rest is shared by what the layers have still to earn.
"""

from typing import NamedTuple, cast

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, ratio
from projections.measurement.position import Position
from projections.measurement.shared.coverage_units import Driver, Units


class Flow(NamedTuple):
    """One kind of cash flow, undiscounted, as (period x layer)."""

    actual: Floats
    to_come: Floats


class Earning:
    """Each layer's share of its cover in each period, and its part of its cohort's cash."""

    def __init__(self, position: Position, driver: Driver, of_cohort: Units) -> None:
        """`of_cohort` serves a cohort of one layer, and a layer that has no units of its own."""
        self._position = position
        self._layers = layers = position.layers
        self._owner = layers.cohort
        self._is_new = layers.get("is_new") > 0
        self._has_begun = np.cumsum(self._is_new, axis=0) > 0
        self.has_layers: Flags = np.cumsum(layers.by_cohort(layers.get("is_new")), axis=0) > 1
        """By cohort: whether it has more than one."""

        pattern = driver.by_layer(position)
        own = Units(np.maximum(pattern.accrued + driver.restated(position), 0), pattern.after)
        self._units_left = np.maximum(own.provided + own.remaining, 0)
        has_own = self.has_layers[:, self._owner] & (np.cumsum(self._units_left, axis=0) > 0)
        self.share = np.where(has_own, own.share, of_cohort.share[:, self._owner])
        """The period's share of the cover that each layer had left."""

    def total(self, amounts: Floats) -> Floats:
        """One period's amounts by layer, summed by cohort."""
        return cast(Floats, np.bincount(self._owner, amounts, self._position.shape[1]))

    def carried(self, balance: Floats) -> Floats:
        """A balance carried in, shared over the layers that were in force."""
        return balance[:, self._owner] * self._position.share_carried

    def flow(self, name: str, actual: Floats) -> Flow:
        """Shares out `actual`, the cohort's amounts of one type.

        Cash that names a layer is that layer's. What came before the cohort began goes to the
        layers that it began with.
        """
        position = self._position
        to_come = self._layers.get(f"nominal_{name}.after")
        if not self.has_layers.any():
            return Flow(actual[:, self._owner] * self._has_begun, to_come)
        expected = self._layers.get(f"nominal_{name}.expected")
        own = self._named(name)
        if name != "investment_component":
            own = own + position.advance_applied(name)[:, self._owner] * self._opening_shares()
        unnamed = actual - self._layers.by_cohort(own)
        shared = self._shared(unnamed, own, expected, to_come)
        is_alone = ~self.has_layers[:, self._owner]
        return Flow(np.where(is_alone, actual[:, self._owner] * self._has_begun, shared), to_come)

    def part_of(self, amount: Floats, sizes: Floats) -> Floats:
        """As much of one period's `amount` as the layers' sizes allow, in proportion to them."""
        whole = self.total(sizes)
        return sizes * np.clip(ratio(amount, whole), 0, 1)[self._owner]

    def _named(self, name: str) -> Floats:
        """Where a cohort records premiums as they fall due, its receipts only settle those."""
        named = self._position.named
        cash = named.in_cover(name) + named.applied(name) - named.forestalled(name)
        if name != "premium":
            return cash
        is_invoiced = np.cumsum(np.abs(self._position.dues.fell_due), axis=0) > 0
        fell_due = named.in_cover("premium_due") + named.applied("premium_due")
        return np.where(is_invoiced[:, self._owner], fell_due, cash)

    def _opening_shares(self) -> Floats:
        """By layer: the shares of those that begin on their cohort's first day."""
        begins = self._layers.get("begins")[-1]
        is_first = begins == begins[np.searchsorted(self._owner, self._owner)]
        return self._shares(np.maximum(self._layers.weight, 0) * is_first, is_first * 1.0)

    def _shared(self, unnamed: Floats, own: Floats, expected: Floats, to_come: Floats) -> Floats:
        """Unnamed cash meets what each layer expects in the period, and then any arrears.

        Whatever is over, or short beyond that, goes by what the layers have still to earn.
        """
        shared = self._position.zeros(own.shape)
        arrears = shared[0] * 0.0
        to_earn = shared[0] * 0.0
        was_to_come = shared[0] * 0.0
        for period, due in enumerate(expected):
            owed = np.clip(due - own[period], np.minimum(due, 0), np.maximum(due, 0))
            surplus = unnamed[period] - self.total(owed)
            unpaid = self.part_of(-surplus, np.maximum(owed, 0))
            made_up = self.part_of(surplus, arrears)
            rest = surplus + self.total(unpaid - made_up)
            settled = own[period] + owed - unpaid + made_up

            to_earn = to_earn + settled + to_come[period] - was_to_come
            in_cover = self._units_left[period]
            sizes = np.where(in_cover > 0, np.abs(to_earn), 0.0)
            extra = rest[self._owner] * self._shares(sizes, in_cover, self._has_begun[period] * 1.0)
            shared[period] = settled + extra

            arrears = np.maximum(arrears + due - settled, 0)
            to_earn = (to_earn + extra) * (1 - self.share[period])
            was_to_come = to_come[period]
        return shared

    def _shares(self, sizes: Floats, *otherwise: Floats) -> Floats:
        """Each layer's share of its cohort, by the first of some sizes that are not all nil."""
        fallback = self._shares(*otherwise) if otherwise else 0.0
        return ratio(sizes, self.total(sizes)[self._owner], fallback)
