"""The cost of reinsurance of a treaty that is itself account-value or participating.

Such a treaty follows the model of its kind of contract (ASC 944-40-25-34). What that model would
take to income on entry is deferred (25-33), and is amortised on the cover without being revised.

For participating life that is the consideration less the reserve that it sets up, and any reserve
that no premium funds. The treaty's share of a direct loss on the same new layers is income. For an
account value it is an assessment paid in advance, less the additional liability that it sets up,
and any fair value of the first day that no charge pays for.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from projections.arithmetic.arrays import Floats, added, ratio
from projections.measurement.components import (
    ADDITIONAL_LIABILITY,
    PARTICIPATING_RESERVE,
)
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements, Movements
from projections.measurement.position import Position
from projections.measurement.shared.fair_value_features import FeatureSettings
from projections.measurement.us_gaap.ceded import cost, units
from projections.measurement.us_gaap.ceded.covered import Covered, of_flow
from projections.measurement.us_gaap.ceded.entry import consideration, is_entered
from projections.measurement.us_gaap.ceded.locked import OnEntry, roll_cost_on_entry
from projections.valuation.measures import Needs

_CHARGES = ("mortality_charge", "expense_charge")


@cache
def with_cost_of_reinsurance(model: Model[Any], contract: str) -> Model[Any]:
    """The model for treaties of one kind of contract."""

    def needs(settings: Any) -> Needs:
        own = model.needs(settings)
        return replace(own, measures={**own.measures, **units.measures(settings)})

    def measure(position: Position, settings: Any, links: Links, moves: CohortMovements) -> None:
        model.measure(position, settings, links, moves)
        covered = Covered(position, links)
        if contract == "account-value":
            on_entry = _of_guarantees(position, settings, covered, moves)
        else:
            on_entry = _of_reserve(position, covered, moves)
        carried = cost.at_its_price(
            position,
            np.nan_to_num(position.carried("cost_of_reinsurance")),
            other_balances=np.nan_to_num(position.carried("deferred_profit")),
        )
        roll_cost_on_entry(position, settings, on_entry, carried, moves)

    return Model(needs, measure)


def _of_reserve(position: Position, covered: Covered, moves: Movements) -> OnEntry:
    """A reserve that no premium funds is a gain only beside a direct loss on new layers."""

    def raised(_: Position, own: Movements) -> Floats:
        return own.total(PARTICIPATING_RESERVE, "new_business")

    new_claims = covered.total(of_flow("claim", "added"), covered.concurrent)
    share = np.clip(ratio(position["claim"].added, new_claims), 0, covered.ceded)
    direct_loss = np.maximum(covered.total(raised, covered.concurrent), 0)
    reserve = raised(position, moves)
    stated = moves.statistics
    return OnEntry(
        margin_ratio=1 - ratio(stated["lifetime_net_premiums"], stated["lifetime_premiums"]),
        consideration=consideration(position, covered),
        unfunded=reserve - np.clip(reserve, 0, share * direct_loss),
    )


def _of_guarantees(
    position: Position, settings: FeatureSettings, covered: Covered, moves: Movements
) -> OnEntry:
    """A deposit makes no income. A charge paid in advance does, as does an unpaid fair value."""
    assessed = position.recognised_cash("assessment")
    accrued = position.recognised_cash("assessment", "accrued")
    in_advance = consideration(position, covered, "pv_assessment")
    charged = added(position.actual(name) for name in _CHARGES)
    paid_for = np.minimum(consideration(position, covered), np.maximum(charged, 0))
    fair_value = _fair_value_on_entry(position, settings)
    return OnEntry(
        margin_ratio=1 - ratio(moves.total(ADDITIONAL_LIABILITY, "assessments"), assessed),
        consideration=np.minimum(in_advance, np.maximum(accrued, 0)),
        unfunded=fair_value - np.clip(fair_value, 0, paid_for),
    )


def _fair_value_on_entry(position: Position, settings: FeatureSettings) -> Floats:
    """Of the features that the basis separates, where one is given for the treaty's first day."""
    total = position.zeros()
    for feature in ("embedded-derivative", "market-risk-benefit"):
        values = np.zeros(position.shape)
        events = np.zeros(position.shape, dtype=np.int64)
        for column, cohort in enumerate(position.cohorts):
            for found in cohort.fair_values:
                if found.event.feature == feature and found.event.date == position.first_day(
                    column
                ):
                    values[:, column] = found.event.fair_value
                    events[:, column] = found.sequence
        counts = is_entered(position) & (settings.fair_values in ("all", feature))
        total = total + position.stated(values * counts, "fair_value", events * counts)
    return total
