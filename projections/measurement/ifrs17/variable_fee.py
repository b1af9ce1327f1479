"""Underlying items, and the entity's share of them under the variable fee approach.

The current-period book yield (IFRS 17.B134) runs from the first layer or the transition until
neither cover nor payouts remain. Both ends are measured to the day. Any AOCI that is then left
stays in equity, and the bonds' later returns are the insurer's own.

In a projection the fund earns the current curve, takes in premiums, pays out investment components,
and is withdrawn when claims end. That starts with the first whole period projected.

A fund's whole return is in profit, so only bonds make a difference between the book yield and the
whole finance expense. A loss component takes its interest through the variable fee alone.
"""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, added, opening, ratio
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    AOCI,
    GUARANTEE,
    PV_CASH_FLOWS,
    RISK_ADJUSTMENT,
    UNDERLYING_ITEMS,
)
from projections.measurement.ifrs17.adjustments import MITIGATED_FEE, VARIABLE_FEE, Adjustment
from projections.measurement.ifrs17.risk_mitigation import MitigationSettings, shares
from projections.measurement.model import Links
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.measurement.shared.current_rates import keep_cohort_wide
from projections.measurement.steps import Entry, Line, Step, common_step
from projections.valuation.measures import TIME, Measure
from projections.valuation.periods import end_of
from projections.valuation.settings import RateSettings

FINANCIAL_STEPS = ("interest", "run_off", "financial_assumption", "rate_change")
MEASURES = {"contracts": Measure(TIME, "level", finds_end=True)}
"""What the variable fee approach needs beyond the general model."""

_FUND = "IFRS 17.B101, B106"
INVESTED = Step(
    UNDERLYING_ITEMS,
    "invested",
    cites=_FUND,
    says="Cash put into the underlying items",
    formula="cash_invested",
    against="cash",
    line=Line.OTHER_CASH,
)
RETURN = Step(
    UNDERLYING_ITEMS,
    "investment_return",
    cites=_FUND,
    says="The return, at fair value",
    formula="actual_return",
    against="underlying_return",
    line=Line.FINANCIAL,
)
WITHDRAWN = Step(
    UNDERLYING_ITEMS,
    "withdrawn",
    cites=_FUND,
    says="Cash taken out of the underlying items",
    formula="-cash_withdrawn",
    against="cash",
    line=Line.OTHER_CASH,
)
PROJECTED_INVESTED = INVESTED.by(
    cites=_FUND, says="A projected fund takes in the premiums", formula="cash_invested + premiums"
)
PROJECTED_RETURN = RETURN.by(
    cites=_FUND,
    says="A projected fund earns the current curve, on premiums from when they are received and on "
    "investment components until they are paid",
    formula="""actual_return + (opening_fund + cash_invested) * current_growth
        + interest_on_premiums - interest_after_payment""",
)
PROJECTED_WITHDRAWN = WITHDRAWN.by(
    cites=_FUND,
    says="A projected fund pays out investment components, and is withdrawn when claims end",
    formula="-cash_withdrawn - (min(investment_components, fund) if claims_to_come > 0 else fund)",
)
BOOK_YIELD = Step(
    AOCI,
    "underlying_items",
    cites="IFRS 17.89(b), 90, B134",
    says="The return on underlying items in profit, less their return at fair value, while the "
    "contracts are in force",
    formula="in_profit - at_fair_value if in_force else 0",
    against=Entry("variable_fee", "oci_underlying"),
    line=Line.FINANCIAL,
)
AOCI_CARRIED_IN = common_step(
    AOCI, "transition", cites="IFRS 17.C4", says="The amount carried in", formula="carried_in"
)
AOCI_BESIDE_CLAIMS = AOCI_CARRIED_IN.by(
    cites="IFRS 17.C4",
    says="The amount carried in, less the part that its curve puts on the incurred claims",
    formula="carried_in - on_incurred_claims",
)
AOCI_OFFSET = AOCI_CARRIED_IN.by(
    cites="IFRS 17.C18(b)(ii), C19(b)(iv), C24(c)",
    says="What offsets the cumulative OCI on the underlying items",
    formula="-oci_on_underlying_items",
)


class VariableFeeSettings(MitigationSettings, RateSettings):
    """What decides how much of a financial change reaches profit."""


def roll_underlying_items(position: Position, moves: Movements, forecast: Flags) -> Floats:
    """The fund that a cohort's `underlying_*` amounts describe. Returns each period's return,
    less what is dated or projected before the contracts begin or after they end.

    In the periods that `forecast` marks, a direct participating cohort's fund is projected.
    """
    participates = np.array([c.terms.contract == "direct-participating" for c in position.cohorts])
    projected = forecast[:, None] & participates & (not position.is_reinsurance)
    cash_invested = position.actual("underlying_in")
    actual_return = position.actual("underlying_return")
    cash_withdrawn = position.actual("underlying_out")
    late = actual_return - cash_withdrawn
    closing, forgone = _closing_fund(position, projected, cash_invested, late)

    invested = moves.post(INVESTED, where=~projected, cash_invested=cash_invested)
    earned = moves.post(RETURN, where=~projected, actual_return=actual_return)
    withdrawn = moves.post(WITHDRAWN, where=~projected, cash_withdrawn=cash_withdrawn)
    outside = position.actual("underlying_return.outside")
    if projected.any():
        invested = invested + moves.post(
            PROJECTED_INVESTED,
            where=projected,
            cash_invested=cash_invested,
            premiums=position.actual("premium"),
        )
        earned = earned + moves.post(
            PROJECTED_RETURN,
            where=projected,
            actual_return=actual_return,
            opening_fund=opening(closing),
            cash_invested=cash_invested,
            current_growth=position.growth_on("realised") - 1,
            interest_on_premiums=position.actual("premium.realised") - position.actual("premium"),
            interest_after_payment=forgone,
        )
        fund = opening(closing) + invested + earned - cash_withdrawn
        repaid = position["investment_component"].expected
        withdrawn = withdrawn + moves.post(
            PROJECTED_WITHDRAWN,
            where=projected,
            cash_withdrawn=cash_withdrawn,
            fund=fund,
            investment_components=repaid,
            claims_to_come=position["claim"].after,
        )
        left_over = np.where(projected, np.maximum(fund - repaid, 0), 0.0)
        outside = outside + left_over * (1 - 1 / position.growth_on("ended.realised"))
    moves.close(UNDERLYING_ITEMS, closing)
    moves.receive(-withdrawn - invested)
    return earned - outside


def _closing_fund(
    position: Position, projected: Flags, early: Floats, late: Floats
) -> tuple[Floats, Floats]:
    """The fund, and the return that it forgoes on what it pays out before a period's end.

    Of the actual amounts, only the `early` ones earn a projected return in their period. Investment
    components are taken to fall when the period's claims do.
    """
    if not projected.any():
        return np.cumsum(early + late, axis=0), position.zeros()
    late = late + np.where(projected, position.actual("premium.realised"), 0.0)
    growth = np.where(projected, position.growth_on("realised"), 1.0)
    claims = position.actual("claim") - position.actual("claim.past")
    with_interest = position.actual("claim.realised") - position.actual("claim.realised.past")
    growth_after_payment = np.where(claims * with_interest > 0, ratio(with_interest, claims), 1.0)
    repayable = position["investment_component"].expected * growth_after_payment
    has_claims = position["claim"].after > 0
    closing = position.zeros()
    repaid = position.zeros()
    fund = np.zeros(position.shape[1])
    for period in range(position.shape[0]):
        fund = (fund + early[period]) * growth[period] + late[period]
        repaid[period] = np.minimum(repayable[period], fund)
        left = np.where(has_claims[period], fund - repaid[period], 0.0)
        closing[period] = fund = np.where(projected[period], left, fund)
    return closing, repaid * (1 - 1 / growth_after_payment)


def entity_share(
    position: Position,
    settings: VariableFeeSettings,
    links: Links,
    has_cover: Flags,
    moves: Movements,
) -> Adjustment:
    """The return on underlying items, less the financial change in fulfilment cash flows.

    It adjusts the margin as one amount (IFRS 17.45(b)-(c), B112-B114), which leaves the return
    itself as the finance expense. Before the contracts begin, and once neither cover nor payouts
    remain, the return is the entity's alone.
    """
    payouts = position["claim"]
    in_force = has_cover | (payouts.opening + payouts.added != 0)
    components = (PV_CASH_FLOWS, GUARANTEE, RISK_ADJUSTMENT)
    financial = added(moves.total(component, *FINANCIAL_STEPS) for component in components)
    earned = links.underlying["total"]
    cause = (
        "its underlying items have no return, so its margin bears all the interest and financial "
        "changes from the period to {}"
    )
    warn(position, moves, (np.abs(financial) > 0.5) & ~earned.any(axis=0), cause)
    moves.recycles_aoci = False
    if settings.rate_changes == "oci":
        _roll_book_yield(position, links, in_force, moves)
    inputs = {"return_on_underlying_items": np.where(in_force, earned, 0.0)}
    if mitigated := shares(position, settings, moves):
        guarantees = moves.total(GUARANTEE, *FINANCIAL_STEPS)
        parts = {
            "change_in_guarantees": guarantees,
            "other_financial_change": financial - guarantees,
        }
        return Adjustment(MITIGATED_FEE, inputs | parts | mitigated)
    return Adjustment(VARIABLE_FEE, inputs | {"financial_change": financial})


def last_days(position: Position, column: int) -> Iterator[tuple[int, dt.date]]:
    """The periods that a cohort's contracts do not see out, each with their last day in force.

    That is the period's eve if they are not in force on any day of it.
    """
    periods, layers = position.periods, position.layers
    readings = values_of(layers.get("contracts.until"))[:, layers.cohort == column]
    until = readings.max(axis=1, initial=0)
    for period in np.flatnonzero((until != 0) & (until < periods.edges[1:])).tolist():
        days = np.arange(periods.eves[period], periods.days[period])
        yield period, days[np.abs(end_of(days) - until[period]).argmin()].item()


def _roll_book_yield(position: Position, links: Links, in_force: Flags, moves: Movements) -> None:
    """With the OCI option, finance expense in profit matches the underlying items' return there.

    That is the current-period book yield (IFRS 17.89(b), B134). The rest of their return is OCI.
    Any of it that is left when the contracts end stays in equity, as on a transfer (91(b)).
    """
    in_profit = links.underlying["in_profit"]
    at_fair_value = links.underlying["total"]
    on_items = at_fair_value - in_profit
    earlier = opening(np.cumsum(on_items, axis=0)) + links.underlying["oci_before_entry"]
    given = position.carried("aoci")
    offsets = np.isnan(given) & ~position.acquired
    on_claims = moves.total(AOCI, "transition")
    is_shared = ~np.isnan(given) & (on_claims != 0)
    given = np.nan_to_num(given)
    carried = moves.post(AOCI_CARRIED_IN, where=~is_shared, carried_in=given)
    carried = carried + moves.post(
        AOCI_BESIDE_CLAIMS, where=is_shared, carried_in=given, on_incurred_claims=on_claims
    )
    carried = carried + moves.post(AOCI_OFFSET, where=offsets, oci_on_underlying_items=earlier)
    gain = moves.post(
        BOOK_YIELD, in_profit=in_profit, at_fair_value=at_fair_value, in_force=in_force
    )
    aoci = np.cumsum(carried - np.where(in_force, on_items, 0.0), axis=0)
    moves.close(AOCI, aoci)
    values = {"current_value": -aoci, "transition": carried, "rate_change": gain}
    keep_cohort_wide(moves, "(underlying items)", values, in_oci=True)
