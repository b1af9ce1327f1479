"""The claims and premiums that each period brings into the net premium ratio.

ASC 944-40-35-6A(a) takes every benefit once, paid or still expected. So a period's claims are all
that it paid plus the change in the claim liability, whichever accident period they belong to (the
Academy's practice note, Q 4.13). A payment then counts alike with or without its incurred date.

A cohort has one ratio, although each layer keeps its own locked-in curve (Q 3.8). The ratio's terms
grow on the blend of those curves. What the layers' own curves earn beyond that is interest, and is
kept out of the terms, so the ratio stands still while all goes as expected.

Claims paid earn interest on the first layer's curve until their period ends. A projection pays
claims on whole days, so with a payment pattern a row that starts within a month, or whose claims
fall in its middle, shows a trace of experience.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats, movement, opening
from projections.measurement.position import Position
from projections.measurement.shared.accident_periods import Accidents
from projections.measurement.shared.incurred_claims import claims_incurred
from projections.valuation.measures import Measure
from projections.valuation.roll_forward import RollForward

MEASURES = {
    "claim_as_cash": Measure("claim", discount="first"),
    "premium_as_cash": Measure("premium", discount="blend"),
}
"""Expected amounts on the curves that actual ones earn interest on, so that like meets like. For
claims that is the first layer's, on which the claim liability is discounted."""

NOISE = 1e-12
"""Two values of the same flows are one, if they differ by less than this share of them."""


class Flow(NamedTuple):
    """A period's claims or premiums."""

    actual: Floats
    accrued: Floats
    """With interest to the period's end, less what the layers earn beyond the blend."""
    expected: Floats
    """`accrued`, had all gone as expected."""


class UnpaidClaims(NamedTuple):
    """The claim liability for benefits, at locked-in rates.

    It and the rest of the liability for future policy benefits are one liability, however they
    are presented (Q 2.20, 4.5), so the floor of ASC 944-40-35-7B is under their sum.
    """

    opening: Floats
    """With any that was carried in."""
    closing: Floats
    current: Floats
    """The closing one at current rates."""

    @classmethod
    def of(cls, position: Position) -> "UnpaidClaims":
        """Claims of before a cohort's first layer count from that layer."""
        layers = position.incurred
        estimates = layers.valued("claim")
        carried_in = layers.by_cohort(estimates.added * Accidents(position).carried)
        closing = layers.by_cohort(estimates.after)
        at_opening = opening(closing) + carried_in
        current = layers.by_cohort(estimates.current)
        return cls(*(value * position.recognised for value in (at_opening, closing, current)))


def premiums_of(position: Position) -> Flow:
    """Premiums received or due."""
    expected = position["premium_as_cash"].accrued
    beyond = _beyond_the_blend(position, position["premium"], expected)
    return Flow(
        actual=position.recognised_cash("premium") * position.recognised,
        accrued=position.recognised_cash("premium", "accrued") * position.recognised - beyond,
        expected=expected - beyond,
    )


def claims_of(position: Position) -> Flow:
    """The period's own claims, and the development of earlier ones."""
    layers = position.incurred
    estimates = layers.valued("claim")
    were_held = (layers.get("is_new") == 0) | Accidents(position).carried
    provided_for = (estimates.accrued + estimates.before) * were_held
    accrued = position.actual("claim.first") + layers.by_cohort(estimates.after - provided_for)
    expected = position["claim_as_cash"].accrued
    beyond = _beyond_the_blend(position, position["claim"], expected)
    return Flow(
        actual=claims_incurred(position) * position.recognised + development(position),
        accrued=accrued * position.recognised - beyond,
        expected=expected - beyond,
    )


def development(position: Position) -> Floats:
    """What earlier periods' claims cost beyond their estimate: paid, revised or reported late."""
    layers = position.incurred
    estimates = layers.valued("claim")
    carried_in = estimates.added * Accidents(position).carried
    rise = layers.by_cohort(movement(estimates.after) - estimates.interest - carried_in)
    whole = position.actual("claim") + rise
    size = layers.by_cohort(np.abs(estimates.opening) + np.abs(estimates.added))
    return _apart(whole, claims_incurred(position), size) * position.recognised


def at_start(position: Position, flow: RollForward) -> Floats:
    """A flow's value at the period's start, with that of its new layers."""
    value: Floats = flow.opening + (flow.new / position.lead).sum(axis=1)
    return value


def _beyond_the_blend(position: Position, flow: RollForward, expected: Floats) -> Floats:
    """The period's interest on a flow on the layers' own curves, less on the blend."""
    return _apart(expected + flow.before, at_start(position, flow) * position.growth)


def _apart(value: Floats, other: Floats, size: Floats | float = 0.0) -> Floats:
    """The difference, without the noise that would leave a ratio something to divide by."""
    difference = value - other
    return np.where(np.abs(difference) > NOISE * (np.abs(other) + np.abs(size)), difference, 0.0)
