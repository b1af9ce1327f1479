"""The revenue that recovers acquisition costs, and the equal expense that amortises them.

IFRS 17.B125 asks for a systematic allocation on the basis of the passage of time, and prescribes no
formula. Units that are cover in force times time are one such allocation, and a straight line is
another. A pattern of claims or premiums is not: B126 sets that against the passage of time. There
is no interest.
"""

from typing import Literal

import numpy as np
from pydantic import Field

from ledger.vocabulary import FLOW_VECTORS
from projections.arithmetic.arrays import accumulate, added, opening
from projections.measurement.components import UNRECOVERED_ACQUISITION
from projections.measurement.ifrs17.fulfilment import FulfilmentSettings
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.acquisition_and_derecognition import Endings
from projections.measurement.shared.coverage_units import (
    DRIVERS,
    SHARE_OF_UNITS,
    Driver,
    Units,
    UnitSettings,
)
from projections.measurement.steps import Entry, Line, Step
from projections.valuation.measures import TIME, Measure

EXPECTED = Step(
    UNRECOVERED_ACQUISITION,
    "new_business",
    cites="IFRS 17.B125",
    says="The acquisition costs expected, undiscounted",
    formula="expected_acquisition_costs",
    against=None,
    line=Line.NEW_BUSINESS,
)
CARRIED_IN = EXPECTED.like(name="transition")
BALANCE_CARRIED_IN = CARRIED_IN.by(
    cites="IFRS 17.B125, C4(a)",
    says="The amount carried in, less the part of it that is still to pay",
    formula="carried_in - expected_acquisition_costs",
)
ACQUIRED = EXPECTED.like(name="acquired")
VARIANCE = Step(
    UNRECOVERED_ACQUISITION,
    "experience",
    cites="IFRS 17.B96(a), B125",
    says="The acquisition variance that is for future service",
    formula="future_service_share * (actual - expected)",
    against=None,
    line=Line.EXPERIENCE,
)
REVISION = Step(
    UNRECOVERED_ACQUISITION,
    "assumption",
    cites="IFRS 17.B125",
    says="The change in acquisition costs still to pay, undiscounted",
    formula="change_in_acquisition_costs",
    against=None,
    line=Line.ASSUMPTIONS,
)
FINANCIAL_REVISION = REVISION.like(name="financial_assumption")
RECOVERY = Step(
    UNRECOVERED_ACQUISITION,
    "release",
    cites="IFRS 17.B125",
    says="Costs not yet recovered, times the period's units over those plus the units remaining",
    formula=f"-not_yet_recovered * {SHARE_OF_UNITS}",
    against=Entry("acquisition_recovery", "acquisition_amortisation"),
    line=Line.SERVICE,
)
RECOVERY_ON_TRANSFER = RECOVERY.by(
    cites="IFRS 17.76, B125",
    says="No cover remains after a transfer, so the rest is recovered, less what goes unpaid",
    formula="-(not_yet_recovered - still_to_pay)",
)


class RecoverySettings(UnitSettings, FulfilmentSettings):
    """For a basis whose revenue recovers acquisition cash flows."""

    acquisition_recovery: Literal["cover", "time", "units"] = Field(
        "cover",
        description="The pattern on which acquisition cash flows are recovered: the margin's units "
        "if they pass with time, a straight line, or those units whatever they are",
    )
    """How acquisition cash flows are recovered in revenue and amortised (IFRS 17.B125). `cover`
    follows the CSM's units where those are cover in force times time, so lapses speed it up. Where
    the CSM follows claims, outflows, premiums or a `reduction`, it takes a straight line over each
    layer's rows.

    `time` always takes that line. Choose it if cover rises or falls steeply for reasons other than
    lapses. `units` follows the CSM's driver, whatever that is.
    """

    @property
    def recovery_driver(self) -> Driver:
        """The margin's own driver, or else time."""
        margin = Driver.of(self)
        if margin.name == TIME:
            return margin
        is_cash = margin.name in DRIVERS or margin.name in FLOW_VECTORS
        passes_with_time = not (is_cash or margin.by_reduction)
        follows_margin = {"cover": passes_with_time, "time": False, "units": True}
        return margin if follows_margin[self.acquisition_recovery] else Driver(TIME)


def measures(settings: RecoverySettings) -> dict[str, Measure]:
    """The costs that count, undiscounted, and what they are recovered on."""
    costs = {f"nominal_{name}": Measure(name) for name in settings.qualifying}
    return costs | settings.recovery_driver.measures()


def roll_acquisition_recovery(
    position: Position, settings: RecoverySettings, margin_units: Units, moves: CohortMovements
) -> None:
    """The balance holds the costs still to pay as well as those paid."""
    driver = settings.recovery_driver
    units = margin_units if driver == Driver.of(settings) else driver.units(position)
    first, *rest = (position[f"nominal_{name}"] for name in settings.qualifying)
    costs = sum(rest, first)
    moves.post_layers(EXPECTED, expected_acquisition_costs=costs.new)
    given = position.carried("unrecovered_acquisition")
    already_paid = moves.post(
        BALANCE_CARRIED_IN,
        where=~np.isnan(given),
        carried_in=np.nan_to_num(given),
        expected_acquisition_costs=(costs.new * position.enters).sum(axis=1),
    )
    variance = moves.post(
        VARIANCE,
        future_service_share=position.setting(settings, "acquisition_share"),
        actual=added(position.recognised_cash(name) for name in settings.qualifying),
        expected=costs.expected,
    )
    moves.post_changes(REVISION, FINANCIAL_REVISION, change_in_acquisition_costs=costs.changes)
    additions = costs.added + already_paid + variance + costs.changes.sum(axis=1)
    kept = 1 - units.share
    closing = accumulate(additions * kept, kept)
    balance = opening(closing) + additions
    driver.require(position, balance != 0, "recovering its acquisition costs")
    moves.post(
        RECOVERY,
        not_yet_recovered=balance,
        units_provided=units.provided,
        units_remaining=units.remaining,
    )
    on_transfer = moves.post(
        RECOVERY_ON_TRANSFER,
        where=Endings.of(position).ends & (units.remaining > 0),
        not_yet_recovered=closing,
        still_to_pay=costs.after,
    )
    moves.close(UNRECOVERED_ACQUISITION, closing + on_transfer)
