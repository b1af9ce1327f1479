"""US GAAP for account-value and participating contracts: FAS 97 and FAS 120, or ASU 2018-12.

The two share the liabilities. The older rules amortise DAC and unearned revenue on gross profits
with interest, and the newer on a constant level basis without.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Floats, added
from projections.measurement.components import UNEARNED_REVENUE
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared import incurred_claims
from projections.measurement.shared.credited_rate import contract_rate
from projections.measurement.shared.settlement import expense_acquisition
from projections.measurement.us_gaap import account_value as account
from projections.measurement.us_gaap import (
    additional_liability,
    claims_after_cover,
    dac,
    participating,
    participating_deficiency,
)
from projections.measurement.us_gaap import gross_profit_amortisation as fas97
from projections.measurement.us_gaap.account_value import AccountSettings
from projections.measurement.us_gaap.constant_ratio import measures_of
from projections.measurement.us_gaap.gross_profit_amortisation import Recoverable
from projections.measurement.us_gaap.ldti import NetPremiumSettings
from projections.valuation.measures import Needs, present_value
from projections.valuation.settings import Unlocking

CASH_FLOWS = ("premium", "claim", "expense", "acquisition")

FEES_CARRIED_IN = fas97.FEES.carried_in.like(cites="ASC 944-40-65-2(c)")


class GrossProfitSettings(AccountSettings):
    """For balances that are amortised on gross profits."""

    unlocking: Unlocking = Field(
        "retrospective", description="How changes reach the amortisation and benefit ratios"
    )
    """How a change in estimates reaches the ratios that amortise DAC and unearned revenue, and an
    additional liability's benefit ratio. `retrospective` recalculates each from issue and restates
    the past in income, as FAS 97 requires. `prospective` resets each so that the future runs off
    the balance, and `locked` keeps the ratios of issue. Cohorts under FAS 60 stay locked whatever
    this says.
    """


class ConstantLevelSettings(NetPremiumSettings, AccountSettings):
    """For the same contracts under ASU 2018-12."""


def _needs(has_account: bool, constant_level: bool, _: AccountSettings) -> Needs:
    measures = {name: present_value(name) for name in CASH_FLOWS}
    measures |= measures_of("gross_profit")
    measures |= dac.MEASURES if constant_level else measures_of("acquisition")
    if has_account:
        measures |= measures_of("front_end_fee") | additional_liability.MEASURES
    else:
        measures |= participating.MEASURES
    incurred = incurred_claims.measures(discounted=True, risk={})
    detail = additional_liability.FOR_THE_NOTE if has_account else {}
    return Needs(measures, incurred, detail=detail, curves=contract_rate)


def _on_gross_profits(
    has_account: bool,
    position: Position,
    settings: GrossProfitSettings,
    _: Links,
    moves: CohortMovements,
) -> None:
    """Unearned revenue comes first, since it counts towards the recovery of DAC."""
    fees = _carried_fees(position, has_account)
    costs = np.nan_to_num(position.carried("dac"))
    unearned = position.zeros()
    if has_account:
        unearned = fas97.amortise(position, fas97.FEES, settings.unlocking, fees, moves)
    recoverable = Recoverable.of(position, unearned)
    tested = None if position.is_reinsurance else recoverable
    fas97.amortise(position, fas97.COSTS, settings.unlocking, costs, moves, tested)
    _roll_liabilities(has_account, position, settings, recoverable, moves)


def _constant_level(
    has_account: bool,
    position: Position,
    settings: ConstantLevelSettings,
    _: Links,
    moves: CohortMovements,
) -> None:
    """DAC is no longer tested for recovery, but a premium deficiency is still a liability."""
    immediate = settings.dac_experience == "immediate"
    fees = _carried_fees(position, has_account)
    dac.roll_constant_level(position, moves, immediate=immediate)
    unearned = position.zeros()
    if has_account:
        unearned = _level_fees(position, fees, moves, immediate=immediate)
    _roll_liabilities(has_account, position, settings, Recoverable.of(position, unearned), moves)


def _roll_liabilities(
    has_account: bool,
    position: Position,
    settings: GrossProfitSettings | ConstantLevelSettings,
    recoverable: Recoverable,
    moves: CohortMovements,
) -> None:
    """The account value or the net level reserve, then any probable loss, then claims."""
    if has_account:
        account.roll_account(position, moves)
        _, additional = account.carried_liabilities(position)
        additional_liability.roll_additional_liability(
            position, settings.unlocking, additional, moves
        )
        premiums, *outflows = (position[name].current for name in CASH_FLOWS)
        moves.statistics["pv_cash_flows"] = added(outflows) - premiums
        if settings.revenue == "premiums":
            account.show_premiums(position, moves)
    else:
        participating.roll_reserve(position, moves)
        claims_after_cover.warn_if_counted_twice(position, moves)
    if not position.is_reinsurance:
        is_ldti = isinstance(settings, ConstantLevelSettings)
        roll_deficiency = fas97.roll_deficiency_before_costs if is_ldti else fas97.roll_deficiency
        carried = fas97.carry_deficiency_in(position, _carried_fees(position, has_account), moves)
        roll_deficiency(recoverable, carried, moves)
        if not has_account:
            participating_deficiency.roll_deficiency(position, moves, is_ldti=is_ldti)
    expense_acquisition(position, moves, "unsuccessful_acquisition")
    incurred_claims.roll_incurred_claims(position, moves, None, interest_step="benefit_interest")


def _carried_fees(position: Position, has_account: bool) -> Floats:
    """The unearned revenue carried in."""
    fees = np.nan_to_num(position.carried("deferred_profit"))
    if not has_account:
        additional = np.nan_to_num(position.carried("additional_liability"))
        cause = "participating life has no deferred_profit or additional_liability to carry in"
        position.refuse((fees != 0) | (additional != 0), cause)
    return fees


def _level_fees(
    position: Position, carried: Floats, moves: CohortMovements, *, immediate: bool
) -> Floats:
    """Unearned revenue on DAC's constant level basis (ASC 944-605-35-2)."""
    moves.post_carried(FEES_CARRIED_IN, carried_in=carried)
    fees = moves.post(fas97.FEES_DEFERRED, deferrals=position.actual("front_end_fee"))
    purpose = "earning its front-end fees"
    return dac.amortise_level(
        position, moves, UNEARNED_REVENUE, fees + carried, purpose, immediate=immediate
    )


def _models(
    measure: Callable[..., None], *, constant_level: bool
) -> dict[str, Model[AccountSettings]]:
    return {
        contract: Model(partial(_needs, has_account, constant_level), partial(measure, has_account))
        for contract, has_account in (("account-value", True), ("participating-life", False))
    }


ON_GROSS_PROFITS = _models(_on_gross_profits, constant_level=False)
CONSTANT_LEVEL = _models(_constant_level, constant_level=True)
"""Each by the kind of contract."""
