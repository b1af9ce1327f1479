"""What some cohorts add to whichever model measures them."""

from dataclasses import replace
from functools import cache
from typing import Any

from projections.models import account, features, interest_floor
from projections.models.model import Links, Model
from projections.movements import CohortMovements
from projections.position import Position
from projections.valuation.gauges import Needs


@cache
def with_additions(
    model: Model[Any], *, separate_account: bool, floor: bool, fair_values: bool
) -> Model[Any]:
    """The model with separate account assets, a generated floor, or supplied fair values."""
    if not (separate_account or floor or fair_values):
        return model

    def needs(settings: Any) -> Needs:
        own = model.needs(settings)
        more = interest_floor.gauges(settings) if floor else {}
        return replace(own, gauges={**own.gauges, **more})

    def measure(position: Position, settings: Any, links: Links, moves: CohortMovements) -> None:
        if separate_account:
            links = account.roll_separate_assets(position, links, moves)
        if floor:  # first, so that a variable fee takes it up
            interest_floor.roll_to_current_rates(position, moves)
        model.measure(position, settings, links, moves)
        if fair_values:
            features.roll_features(position, settings, moves)

    return Model(needs, measure)
