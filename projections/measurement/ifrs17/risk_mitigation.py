"""The risk mitigation option of the variable fee approach (IFRS 17.B115-B118).

A hedge's gains and losses go to profit, while the changes that it offsets would adjust the CSM. The
option leaves those changes in finance expense (B117A). It needs a strategy that was documented
beforehand (B116), so it has a date of designation and never reaches back before it.
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Floats
from projections.arithmetic.traced import values_of
from projections.measurement.ifrs17.shared_changes import variances
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.valuation.periods import start_of_day
from projections.valuation.settings import AccountingEstimate, Settings

Designated = Annotated[float, AccountingEstimate(financial=True)]


class MitigationSettings(Settings):
    """What is hedged. Each is given from a date, and goes back to 0 when the hedge ends (B118)."""

    mitigated_guarantee: Designated = Field(
        0.0,
        ge=0,
        le=1,
        description="The share of financial changes in guarantees that stays out of the margin",
    )
    """Under the variable fee approach, the hedged share of the run-off of `guarantee` and of its
    changes with rates and markets. That share is finance expense, and does not adjust the CSM (IFRS
    17.B115(b)). It is dated as `mitigated_fee` is.
    """
    mitigated_fee: Designated = Field(
        0.0,
        ge=0,
        le=1,
        description="The share of the rest of the variable fee that stays out of the margin",
    )
    """Under the variable fee approach, the hedged share of the variable fee, apart from guarantees.
    That share is finance expense, and does not adjust the CSM (IFRS 17.B115(a)).

    It must be given from its date of designation. Set it back to 0 from the day that the conditions
    of B116 cease to be met (B118). A date inside a period brings a warning, and the lower share
    holds for that whole period, unless the contracts are not in force on that date.

    Markets also move the period's own payouts, which the ledger cannot tell from more or fewer
    surrenders. Give the market's part as a financial change with rows from the period's start, and
    name its cause in `model_corrections`. Otherwise the policyholders' share of it is hedged too.
    """


def shares(position: Position, settings: MitigationSettings, moves: Movements) -> dict[str, Floats]:
    """Each setting by period, or nothing if the option is never taken.

    A period's financial changes are measured as one amount, so the share is the least that was
    designated at any time in it while the contracts were in force. No change from before a
    designation, or after its end, is left out of the margin.
    """
    since, until = _in_force(position)
    found = {}
    for name in ("mitigated_guarantee", "mitigated_fee"):
        cause = f"{name} needs its date of designation (IFRS 17.B116): set from.DATE.{name}"
        position.refuse(np.full(position.shape, getattr(settings, name) > 0), cause)
        share = np.zeros(position.shape)
        for change in (each for each in position.setting_changes if name in each.names):
            time = start_of_day(change.date)
            designated = getattr(change.after, name)
            is_inside = (since < time) & (time < until)
            share = np.where(time <= since, designated, share)
            share = np.where(is_inside, np.minimum(share, designated), share)
            cause = (
                f"{name} changes on {change.date}, inside the period to {{}}, so the lower "
                "share holds for the whole of that period"
            )
            warn(position, moves, is_inside, cause)
        found[name] = share
    cause = (
        "its investment components in the period to {} differ from those expected, and all of "
        "that adjusts its margin. Any part that markets made is the policyholders' share (IFRS "
        "17.B96(c), B111), which mitigated_fee then takes for the insurer's. Give that part as a "
        "financial change that model_corrections applies from the period's start"
    )
    is_varied = np.abs(values_of(variances(moves)["claims"])) > 0.5
    warn(position, moves, is_varied & (found["mitigated_fee"] > 0), cause)
    return found if any(share.any() for share in found.values()) else {}


def _in_force(position: Position) -> tuple[Floats, Floats]:
    """From when until when in each period a cohort has contracts. Before any, both are nil."""
    layers = position.layers
    begins = values_of(layers.rows.ranked("begins", layers.rank))[:, 0]
    since = np.where(position.is_first, begins, position.periods.edges[:-1, None])
    until = np.zeros(position.shape)
    np.maximum.at(until.T, layers.cohort, values_of(layers.get("contracts.until")).T)
    return since * position.recognised, until
