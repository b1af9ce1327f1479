"""The value of business acquired (VOBA), or present value of future profits (ASC 944-805-30-1).

The contracts' fair value is split into the liability under the acquirer's policies, and the rest.
The rest is an intangible asset or a further liability (negative VOBA), never goodwill or a gain.
It is added to whichever model measures the cohort.

Part of a balance goes with the claims that were already incurred. An asset is first the discount
that short-duration claims are carried without, and unwinds as that does. A further liability is
shared by size between those claims and the cover's, and their share is released as they are paid.
It also counts against a premium deficiency, so only a deficiency beyond it is a loss.
"""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, opening, ratio
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    DAC,
    DEFERRED_PROFIT,
    FUTURE_POLICY_BENEFITS,
    NEGATIVE_VOBA,
    ONEROUS_LIABILITY,
)
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements, PeriodMovements
from projections.measurement.position import Position
from projections.measurement.shared.acquisition_and_derecognition import net_liability_acquired
from projections.measurement.shared.cautions import warn
from projections.measurement.us_gaap import constant_ratio
from projections.measurement.us_gaap.business_combinations import patterns, recoverability, steps
from projections.measurement.us_gaap.business_combinations.opening_balances import (
    measure_as_acquirer,
)
from projections.measurement.us_gaap.business_combinations.patterns import AcquiredClaims, Pattern
from projections.measurement.us_gaap.business_combinations.policies import (
    Family,
    Rules,
    VobaSettings,
)
from projections.measurement.us_gaap.business_combinations.recoverability import Margins
from projections.measurement.us_gaap.business_combinations.steps import ASSET, LIABILITY, Balance
from projections.measurement.us_gaap.carryover import HALF_A_CENT, on_the_day
from projections.measurement.us_gaap.constant_ratio import Stream
from projections.valuation.measures import Needs
from projections.valuation.settings import Unlocking


@cache
def with_voba(model: Model[Any], contract: str) -> Model[Any]:
    """The model for cohorts of one kind of contract that came in a business combination."""

    def needs(settings: VobaSettings) -> Needs:
        own = model.needs(settings)
        rules = Rules.of(contract, settings)
        more = {**patterns.measures(), **recoverability.measures(rules, settings)}
        incurred = {**own.incurred, **AcquiredClaims.measures(rules)}
        return replace(own, measures={**own.measures, **more}, incurred=incurred)

    def measure(
        position: Position, settings: VobaSettings, links: Links, moves: CohortMovements
    ) -> None:
        rules = Rules.of(contract, settings)
        measure_as_acquirer(position, rules, settings, moves)
        model.measure(position, settings, links, moves)
        roll_voba(position, rules, settings, moves)

    return Model(needs, measure)


def roll_voba(
    position: Position, rules: Rules, settings: VobaSettings, moves: CohortMovements
) -> None:
    """Recognises, amortises and tests it, once the cohort's other balances are known."""
    # 944-805-30-1: fair value less the liability under the acquirer's policies
    amounts = {
        "net_liability": net_liability_acquired(position, moves),
        "fair_value": position.carried("fair_value"),
    }
    sequence = position.layer_sequence[:, 0]
    asset = moves.post(ASSET.acquired, where=True, sequence=sequence, **amounts)
    liability = moves.post(LIABILITY.acquired, where=True, sequence=sequence, **amounts)

    # 35-1: in step with the liability, of which claims already incurred are one part
    asset, liability = _less_claims_parts(position, rules, asset, liability, moves)

    # 35-3: the rest goes with the cover
    basis = patterns.basis_of(rules, settings, limited_pay=position.cohorts[0].terms.limited_pay)
    on_profits = patterns.is_on_gross_profits(position, rules, basis)
    arises = values_of(asset + liability) > HALF_A_CENT
    pattern = patterns.pattern_of(position, settings, basis, arises & ~on_profits, moves)

    # 944-30-35-63: the asset is tested for premium deficiency. A treaty is not tested on its own.
    margins, is_known = recoverability.margins_of(position, rules, moves)
    is_tested = is_known & (not position.is_reinsurance)
    if not position.is_reinsurance:
        cause = "it gives no gross_profit, so its value of business acquired is not tested"
        warn(position, moves, (values_of(asset) > HALF_A_CENT) & ~is_known, cause)

    _roll_asset(pattern, asset * ~on_profits, margins, is_tested, moves)
    _roll_liability(pattern, liability * ~on_profits, _loss_locked_in(rules, moves), moves)
    if on_profits.any():
        unlocking = vars(settings)["unlocking"]
        tested = None if position.is_reinsurance else margins
        _roll_on_gross_profits(position, ASSET, unlocking, asset * on_profits, moves, tested)
        _roll_on_gross_profits(position, LIABILITY, unlocking, liability * on_profits, moves)
    if not position.is_reinsurance and ONEROUS_LIABILITY.name in moves.balances:
        _provide_for_deficiency(moves)


def _less_claims_parts(
    position: Position, rules: Rules, asset: Floats, liability: Floats, moves: CohortMovements
) -> tuple[Floats, Floats]:
    """Rolls the parts that go with claims already incurred, and returns the rest.

    An asset is first the discount that an undiscounted liability for them leaves out, and unwinds
    as that does. A liability is a margin for risk, which they share with the cover by size.
    """
    if not position.incurred.names:
        return asset, liability
    claims = AcquiredClaims(position, rules)
    cover = np.maximum(on_the_day(position, "claim"), 0)
    incurred = np.maximum(claims.at_start, 0)
    discount = np.minimum(asset, np.maximum(claims.discount_at_start, 0))
    margin = liability * ratio(incurred, incurred + cover)
    for step, part, at_start, left in (
        (ASSET.with_claims, discount, claims.discount_at_start, claims.discount_left),
        (LIABILITY.with_claims, margin, claims.at_start, claims.left),
    ):
        balance = np.zeros(position.shape[1])
        closing = []
        for now in moves.period_by_period():
            period = now.period
            balance = balance + part[period]
            balance = balance + now.post(
                step, balance=balance, left=left[period], at_start=at_start[period]
            )
            closing.append(balance)
        moves.close(step.component, np.stack(closing))
    return asset - discount, liability - margin


def _roll_asset(
    pattern: Pattern, acquired: Floats, margins: Margins, is_tested: Flags, moves: CohortMovements
) -> None:
    """What is written off never comes back (ASC 944-60-35-5)."""
    balance = np.zeros(moves.shape[1])
    closing = []
    for now in moves.period_by_period():
        balance = _amortise(now, ASSET, pattern, balance + acquired[now.period])
        balance = balance + now.post(
            steps.WRITE_OFF,
            where=is_tested[now.period],
            balance=balance,
            **{name: amounts[now.period] for name, amounts in margins._asdict().items()},
        )
        closing.append(balance)
    moves.close(ASSET.component, np.stack(closing))


def _roll_liability(
    pattern: Pattern, acquired: Floats, losses: Floats, moves: CohortMovements
) -> None:
    balance = np.zeros(moves.shape[1])
    closing = []
    for now in moves.period_by_period():
        balance = _amortise(now, LIABILITY, pattern, balance + acquired[now.period])
        loss = losses[now.period]
        balance = balance + now.post(steps.LOSS_MET, balance=balance, loss_recognised=loss)
        closing.append(balance)
    moves.close(LIABILITY.component, np.stack(closing))


def _amortise(now: PeriodMovements, own: Balance, pattern: Pattern, balance: Floats) -> Floats:
    """One period's interest, amortisation and write-down for excess terminations."""
    units = Pattern._make(amounts[now.period] for amounts in pattern)
    balance = balance + now.post(own.interest, opening_balance=balance, growth=units.growth)
    balance = balance + now.post(
        own.amortisation,
        balance=balance,
        units_provided=units.provided,
        units_remaining=units.remaining,
    )
    return balance + now.post(
        own.write_down,
        amortised_balance=balance,
        revised_remaining=units.revised_remaining,
        revised_in_force=units.revised_in_force,
        expected_in_force=units.expected_in_force,
    )


def _roll_on_gross_profits(
    position: Position,
    own: Balance,
    unlocking: Unlocking,
    acquired: Floats,
    moves: CohortMovements,
    margins: Margins | None = None,
) -> None:
    """As DAC under FAS 97, with the balance acquired as the only deferral."""
    profits = Stream(position, "gross_profit")
    nothing = profits.nil()
    constant_ratio.require_base(position, own.component, nothing, profits, acquired, moves)
    most = margins.amount if margins else None
    schedule = constant_ratio.schedule_of(
        position, nothing, profits, unlocking, acquired, moves, most
    )
    if schedule is None:
        return
    own.on_gross_profits.post(position, schedule, nothing, profits, unlocking, moves)
    if margins:
        moves.post(
            steps.WRITE_OFF,
            where=schedule.is_impaired,
            sequence=None,
            balance=schedule.limited,
            **margins._asdict(),
        )
    moves.close(own.component, schedule.closing)


def _loss_locked_in(rules: Rules, moves: CohortMovements) -> Floats:
    """What FAS 60's loss recognition added to the net liability, without counting negative VOBA."""
    if rules.family is not Family.LOCKED_IN:
        return np.zeros(moves.shape)
    reserve, profit, dac = (
        moves.total(component, "premium_deficiency")
        for component in (FUTURE_POLICY_BENEFITS, DEFERRED_PROFIT, DAC)
    )
    return np.maximum(reserve + profit - dac, 0)


def _provide_for_deficiency(moves: CohortMovements) -> None:
    """Negative VOBA is an existing liability, so only a deficiency beyond it is held."""
    deficiency = moves.balances[ONEROUS_LIABILITY.name]
    negative_voba = moves.balances[NEGATIVE_VOBA.name]
    provided_for = np.minimum(deficiency, negative_voba)
    moves.post(
        steps.DEFICIENCY_PROVIDED_FOR,
        opening_provided_for=opening(provided_for),
        deficiency=deficiency,
        negative_voba=negative_voba,
    )
    moves.close(ONEROUS_LIABILITY, -provided_for)
