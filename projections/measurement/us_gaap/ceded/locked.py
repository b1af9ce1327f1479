"""A treaty on FAS 60's locked assumptions: its cost of reinsurance, and a deficiency recovered.

Its ratios spread a gain or a cost over its premiums. So what is paid on entry would take its share
of that at once, which ASC 944-40-25-33 forbids. That share is deferred here, and is not revised.

A treaty has no deficiency test of its own. When a covered cohort has a deficiency, the treaty locks
in its latest estimate too. It gains the share ceded of the deficiency, but no more than the
reinsurer has lost, and its share of the DAC that is written off counts towards that gain.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats, accumulate, added, opening, ratio
from projections.measurement.components import DAC, DEFERRED_PROFIT, FUTURE_POLICY_BENEFITS
from projections.measurement.model import Links
from projections.measurement.movements import CohortMovements, Movements
from projections.measurement.position import Position
from projections.measurement.shared.coverage_units import SHARE_OF_UNITS
from projections.measurement.shared.coverage_units import Units as Pattern
from projections.measurement.us_gaap import fas60_steps as steps
from projections.measurement.us_gaap.ceded import cost
from projections.measurement.us_gaap.ceded.covered import Covered
from projections.measurement.us_gaap.ceded.entry import consideration
from projections.measurement.us_gaap.ceded.units import CostSettings, Units

_LIABILITIES = (FUTURE_POLICY_BENEFITS, DEFERRED_PROFIT)

AT_ENTRY = cost.AT_ENTRY.by(
    cites=cost.AT_ENTRY.cites,
    says="The margin in what is paid on entry, less the balances that no premium is left to fund",
    formula="margin_ratio * consideration - unfunded",
)
INTEREST = cost.INTEREST.by(
    cites=cost.AMORTISED,
    says="Locked-in interest on the cost of reinsurance",
    formula="opening_cost * locked_in_growth + on_entry * growth_since_entry",
)
AMORTISATION = cost.AMORTISATION.by(
    cites=cost.AMORTISED,
    says="The cost of reinsurance times the period's share of the units that are left",
    formula=f"-cost * {SHARE_OF_UNITS}",
)
COMMISSION_APART = [
    step.by(
        cites="ASC 944-30-35-64",
        says="The change in the commission that is held apart from the cost of reinsurance",
        formula="closing_commission - opening_commission",
    )
    for step in (steps.AMORTISATION, cost.AMORTISATION)
]
BEYOND_THE_LOSS = steps.PROFIT_DEFICIENCY.by(
    cites="ASC 944-40-25-34, 944-605-35-14",
    says="What the latest estimate adds to the recoverable beyond the direct loss is deferred",
    formula="-beyond_the_loss",
)


class OnEntry(NamedTuple):
    """What a treaty's own balances would take to income as it is entered."""

    margin_ratio: Floats
    """The share of the consideration that they leave over."""
    consideration: Floats
    """With interest to the period's end."""
    unfunded: Floats
    """The balances that are raised with nothing paid for them."""


class Recovery:
    """What some treaties may recover of the premium deficiencies of the cohorts that they cover."""

    def __init__(self, position: Position, links: Links) -> None:
        covered = self.covered = Covered(position, links)
        self._most = covered.ceded * covered.total(deficiency) * position.recognised
        was_in_force = covered.total(lambda direct, _: direct.zeros() + 1, covered.in_force) > 0
        self._from_issue = ~was_in_force.any(axis=0)

    def gain(self, period: int, revision: Floats, own_deficiency: Floats) -> Floats:
        """The share ceded of the loss, and no more than the reinsurer has lost.

        Over business in force that is only what revisions cost it: its price is no recovery.
        """
        lost = np.maximum(revision, own_deficiency * self._from_issue)
        return np.clip(lost, 0, self._most[period])


def deficiency(_: Position, moves: Movements) -> Floats:
    """The loss that a cohort's test found in each period."""
    raised = added(moves.total(each, "premium_deficiency") for each in _LIABILITIES)
    return np.maximum(raised - moves.total(DAC, "premium_deficiency"), 0)


def roll_locked_cost(
    position: Position,
    settings: CostSettings,
    recovery: Recovery,
    margin_ratio: Floats,
    beyond_the_loss: Floats,
    moves: CohortMovements,
) -> None:
    """`margin_ratio` is the share of each premium that the treaty's own balances leave over."""
    raised = added(moves.total(each, "new_business") for each in _LIABILITIES)
    unfunded = (raised - moves.total(DAC, "new_business")) * position.is_first
    on_entry = OnEntry(margin_ratio, consideration(position, recovery.covered), unfunded)
    carried = cost.carried_cost(position)
    roll_cost_on_entry(position, settings, on_entry, carried, moves, beyond_the_loss)
    _keep_commission_apart(position, settings, on_entry.consideration, moves)


def _keep_commission_apart(
    position: Position, settings: CostSettings, paid: Floats, moves: CohortMovements
) -> None:
    """The ratios amortise commission against the consideration, which nets it into the cost.

    It is put back, to run off as the cost does, since it may repay the direct DAC (944-30-35-64).
    """
    rate = ratio(-moves.total(DAC, "amortisation"), position["premium"].expected)
    unfunded = moves.total(DAC, "new_business") * position.is_first
    netted = np.maximum(rate * paid - unfunded * position.growth / position.lead[:, 0], 0)
    kept = 1 - _pattern(position, settings).share
    closing = accumulate(netted * kept, position.growth * kept)
    for step in COMMISSION_APART:
        moves.post(step, closing_commission=closing, opening_commission=opening(closing))
        moves.close(step.component, closing)


def _pattern(position: Position, settings: CostSettings) -> Pattern:
    units = Units.of_cover(position, settings)
    return Pattern(np.maximum(units.accrued, 0), units.after)


def roll_cost_on_entry(
    position: Position,
    settings: CostSettings,
    entry: OnEntry,
    carried: Floats,
    moves: CohortMovements,
    beyond_the_loss: Floats | None = None,
) -> None:
    """Defers a cost, and amortises it on the cover with interest. It is never recalculated."""
    since_entry = position.growth / position.lead[:, 0]
    on_entry = moves.post(
        AT_ENTRY,
        where=position.has_new,
        sequence=position.layer_sequence[:, 0],
        margin_ratio=entry.margin_ratio,
        consideration=entry.consideration / since_entry,
        unfunded=entry.unfunded,
    )
    on_entry = on_entry + moves.post_carried(cost.CARRIED_IN, carried_in=carried)
    if beyond_the_loss is None:
        beyond_the_loss = position.zeros()
    pattern = _pattern(position, settings)
    kept = 1 - pattern.share
    closing = accumulate(on_entry * since_entry * kept - beyond_the_loss, position.growth * kept)
    interest = moves.post(
        INTEREST,
        opening_cost=opening(closing),
        locked_in_growth=position.growth - 1,
        on_entry=on_entry,
        growth_since_entry=since_entry - 1,
    )
    moves.post(
        AMORTISATION,
        cost=opening(closing) + on_entry + interest,
        units_provided=pattern.provided,
        units_remaining=pattern.remaining,
    )
    moves.post(BEYOND_THE_LOSS, beyond_the_loss=beyond_the_loss)
    moves.close(DEFERRED_PROFIT, closing)
