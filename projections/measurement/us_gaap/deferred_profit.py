"""The deferred profit liability (DPL) of limited-payment contracts (ASC 944-605-35-1 to 35-1C).

Their premiums end before their cover does, so collecting a premium does not complete the earning
of it. The gross premium less the net premium is deferred, and released over the amount in force,
or for annuities over expected benefit payments.

The ASU does not say that it cannot be negative. The Academy's practice note (Q 5.4) reads the floor
of ASC 944-40-35-7B as reaching it, since profit would otherwise be taken before it is collected.

    release rate    = (1 - ratio) x lifetime premiums / lifetime units
    deferred profit = release rate x PV future units - (1 - ratio) x PV future premiums

Units of the amount in force are discounted from each row's end, or through the row where claims
fall evenly.
"""

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, opening
from projections.measurement.components import DEFERRED_PROFIT
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import Line, Step
from projections.measurement.us_gaap import reserve
from projections.measurement.us_gaap.reserve import is_limited_pay
from projections.measurement.us_gaap.retrospective import Lifetime, Remeasurements

CARRIED_IN = reserve.CARRIED_IN.like(DEFERRED_PROFIT)
AT_ISSUE = Step(
    DEFERRED_PROFIT,
    "new_business",
    cites="ASC 944-605-30-2A",
    says="The profit to be released less that still to be deferred, at issue, less any carried in",
    formula="""max(release_rate * pv_units - (1 - ratio) * pv_premiums, 0) / (1 + locked_in_growth)
        - carrying_amount""",
    against="benefit_reserves",
    line=Line.NEW_BUSINESS,
)
REMEASUREMENTS = Remeasurements.declare(AT_ISSUE, cites="ASC 944-605-35-1C")
INTEREST = Step(
    DEFERRED_PROFIT,
    "interest",
    cites="ASC 944-605-35-1A, 35-1B",
    says="Locked-in interest on the restated opening balance and on the period's flows",
    formula="""restated_opening * locked_in_growth
        + (1 - ratio) * interest_on_premiums - release_rate * interest_on_units""",
    against="benefit_interest",
    line=Line.INTEREST,
)
PREMIUMS_DEFERRED = Step(
    DEFERRED_PROFIT,
    "premiums_deferred",
    cites="ASC 944-605-25-4A, 30-2A",
    says="Gross less net premiums",
    formula="(1 - ratio) * premiums",
    against="benefit_reserves",
    line=Line.PREMIUMS,
)
RELEASE = Step(
    DEFERRED_PROFIT,
    "release",
    cites="ASC 944-605-35-1, 35-1A",
    says="The release rate times the amount in force times the years in the period",
    formula="-release_rate * in_force_years",
    against="benefit_reserves",
    line=Line.SERVICE,
)
RELEASE_ON_BENEFITS = RELEASE.by(
    cites=RELEASE.cites,
    says="The release rate times the benefits expected in the period",
    formula="-release_rate * expected_benefits",
)
FLOOR = Step(
    DEFERRED_PROFIT,
    "floor",
    cites="ASC 944-40-35-7B, as the Academy's practice note reads it in Q 5.4",
    says="The change in what the floor at zero adds",
    formula="max(-balance, 0) - opening_floor",
    against="benefit_reserves",
    line=Line.REMEASUREMENT,
)


def carried_in(position: Position, moves: CohortMovements) -> Floats:
    """Posts the deferred profit with which a cohort enters the book."""
    limited_pay = is_limited_pay(position)
    if limited_pay.any():
        position.require(["profit_units"], position.recognised & limited_pay, "its deferred profit")
    carried = np.nan_to_num(position.carried("deferred_profit"))
    cause = "it carries deferred_profit but is not limited_pay"
    position.refuse((carried > 0) & ~limited_pay, cause)
    return moves.post_carried(CARRIED_IN, carried_in=carried)


def deferred_profit(rate: Floats, pv_units: Floats, ratio: Floats, pv_premiums: Floats) -> Floats:
    """The profit that is still to be released, less that which future premiums will bring."""
    return rate * pv_units - (1 - ratio) * pv_premiums


def release(
    moves: CohortMovements, defers: Flags, on_benefits: Flags, rate: Floats, units: Floats
) -> None:
    """Posts the release, in a constant relation to one base or the other (35-1)."""
    if (where := defers & ~on_benefits).any():
        moves.post(RELEASE, where=where, release_rate=rate, in_force_years=units)
    if (where := defers & on_benefits).any():
        moves.post(RELEASE_ON_BENEFITS, where=where, release_rate=rate, expected_benefits=units)


def roll_deferred_profit(
    position: Position,
    lifetime: Lifetime,
    carried: Floats,
    moves: CohortMovements,
    *,
    on_benefits: bool = False,
) -> None:
    """Unlocks the balance with the liability's own recalculations, and then rolls it forward.

    `carried` is the balance with which a cohort opens, after any adjustment at transition.
    """
    defers = lifetime.carryover.defers_profit
    if not defers.any():
        moves.close(DEFERRED_PROFIT, position.zeros())
        return
    units = lifetime.units
    ratio = lifetime.revised.ratio
    release_rate = lifetime.revised.release_rate
    growth = position.growth - 1
    unfloored = deferred_profit(release_rate, units.after, ratio, position["premium"].after)
    closing = np.maximum(unfloored, 0) * defers

    # 35-1C: the balance at the period's beginning, recalculated from issue.
    balance = opening(closing) + carried
    for cause, recalculated in lifetime.causes(REMEASUREMENTS, moves):
        balance = balance + moves.post(
            cause.step,
            recalculated.ratio_terms,
            where=cause.where & defers,
            sequence=cause.sequence,
            release_rate=recalculated.release_rate,
            pv_units=recalculated.pv_units,
            ratio=recalculated.ratio,
            pv_premiums=recalculated.pv_premiums,
            locked_in_growth=growth,
            carrying_amount=balance,
        )

    # 35-1A: interest accrues on the balance before its floor, and the release follows the units.
    revised = lifetime.revised
    restated = deferred_profit(release_rate, revised.pv_units, ratio, revised.pv_premiums)
    restated = restated / position.growth
    moves.post(
        INTEREST,
        where=defers,
        restated_opening=restated,
        locked_in_growth=growth,
        ratio=ratio,
        interest_on_premiums=lifetime.interest_on_premiums,
        release_rate=release_rate,
        interest_on_units=units.accrued - units.expected,
    )
    moves.post(PREMIUMS_DEFERRED, where=defers, ratio=ratio, premiums=lifetime.premiums)
    base = lifetime.carryover.releases_on_benefits(as_set=on_benefits)
    release(moves, defers, base, release_rate, units.expected)
    moves.post(FLOOR, where=defers, balance=unfloored, opening_floor=np.maximum(-restated, 0))
    moves.close(DEFERRED_PROFIT, closing)
