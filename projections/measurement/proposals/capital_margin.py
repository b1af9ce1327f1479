"""Fair value and held-to-maturity, as in the ACLI and IAA's 2004 universal life study.

Both are the present value of the latest estimate, plus a margin that is a yearly rate on risk
capital, set so that there is no gain at issue. They differ in the discount rate.

The margin is never negative, and absorbs no change in estimates. A cohort has one rate, which a
later layer resets without moving the earlier layers' margin. Where the paper resets the spread on
recognising a loss, the loss is here a balance of its own, which runs off as claims and expenses
fall due. The paper does not print its cash flows, so its liabilities are not reproduced.

The paper, Renewal Premiums and Discretionary Participation Features of a Life Insurance Contract,
finds that leaving out renewal premiums makes each sale a loss. Take three yearly premiums of 100,
commission of 90 and claims of 150, at no interest and on level capital. Each year earns 20. A view
with only the first premium, and the claims of 40 that go with it, loses 30 in the first year.
"""

import datetime as dt
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat

from ledger.vocabulary import FLOW_VECTORS
from projections.arithmetic.arrays import Floats, Ints, opening, ratio, total
from projections.measurement.components import CSM, ONEROUS_LIABILITY, PV_CASH_FLOWS
from projections.measurement.ifrs17 import adjustments, csm, fulfilment
from projections.measurement.ifrs17.fulfilment import Fulfilment, FulfilmentSettings
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.proposals.current_value import RESULT_AT_ISSUE
from projections.measurement.shared.credited_rate import LockedSpread
from projections.measurement.steps import WITHIN, Line, Step
from projections.valuation.evaluator import Evaluator
from projections.valuation.market import CurveChoice
from projections.valuation.measures import TIME, Measure, Needs
from projections.valuation.roll_forward import RollForward
from projections.valuation.settings import LOCKED_IN, StoredRates

_SOURCE = (
    "ACLI and IAA, Renewal Premiums and Discretionary Participation Features (2004), Appendix 1C"
)

SOLVED_MARGIN = {
    cause: cause.step(
        CSM,
        cites=_SOURCE,
        says="A gain becomes margin, if there is capital to charge it on",
        formula="max({gain}, 0) if pv_capital > 0 else 0",
    )
    for cause in adjustments.AT_RECOGNITION
}
FIXED_MARGIN = SOLVED_MARGIN[adjustments.NEW_CONTRACTS].by(
    cites=_SOURCE,
    says="A fixed rate times the present value of capital",
    formula="rate * pv_capital",
)
FIXED_MARGIN_CARRIED_IN = FIXED_MARGIN.like(name="transition")
FIXED_MARGIN_ACQUIRED = FIXED_MARGIN.like(name="acquired")
RESULT_AFTER_MARGIN = RESULT_AT_ISSUE.by(
    cites=_SOURCE,
    says="The margin at recognition less the gain",
    formula="margin + (pv_cash_flows + risk_adjustment)",
)
REVISION = Step(
    CSM,
    "assumption",
    cites=_SOURCE,
    says="The margin's rate times the change in the present value of capital",
    formula="rate * change",
    against=WITHIN,
    line=Line.ASSUMPTIONS,
)
FINANCIAL_REVISION = REVISION.like(name="financial_assumption", against="financial_changes")
INTEREST = csm.INTEREST.by(
    cites=_SOURCE,
    says="The margin's rate times interest on the present value of capital",
    formula="rate * interest_on_capital",
)
RELEASE = csm.RELEASE.by(
    cites=_SOURCE,
    says="The margin's rate times the capital held through the period",
    formula="-rate * capital_held",
)
RATE_CHANGE = Step(
    CSM,
    "rate_change",
    cites=_SOURCE,
    says="The margin's rate times the effect of new rates on the present value of capital",
    formula="rate * (pv_capital - pv_capital_on_replaced_curve)",
    against="rate_changes",
    line=Line.FINANCIAL,
)
LOSS_RUN_OFF = Step(
    ONEROUS_LIABILITY,
    "release",
    cites=_SOURCE,
    says="The loss recognised earlier, times the share of claims and expenses now past",
    formula="""-opening_loss * (
        1 if revised_outflows == 0 or later_outflows + expected_outflows == 0
        else 1 - min(max(later_outflows / (later_outflows + expected_outflows), 0), 1))""",
    against="onerous_losses",
    line=Line.SERVICE,
)
LOSS_RECOGNITION = Step(
    ONEROUS_LIABILITY,
    "onerous_test",
    cites=_SOURCE,
    says="The cash flows at earned rates with no margin, less the liability carried",
    formula="max(value_at_earned_rates - liability_carried, 0)",
    against="onerous_losses",
    line=Line.REMEASUREMENT,
)


class CapitalMarginSettings(FulfilmentSettings):
    """For a margin on risk capital. Every change goes to profit."""

    rate_changes: Literal["profit"] = Field("profit", description="This basis has no OCI")
    """The effect of a change in discount rates always goes to profit."""
    oci_presentation: Literal["net"] = Field("net", description="This basis has no OCI")
    """The setting has no effect, since nothing goes to other comprehensive income."""
    estimate_changes: Literal["original-rate"] = Field(
        "original-rate", description="A change in estimates makes no new layer"
    )
    """A change in estimates is always valued with the layers that it changes, and makes no new one.
    """
    margin_driver: str = Field(
        "capital", min_length=1, description="The vector on which the margin is charged"
    )
    """The vector on which the margin is charged, such as `capital` or `in_force`. A level counts
    for the time that it is held, and a flow counts by its present value.
    """
    margin_rate: Annotated[Literal["solved"] | NonNegativeFloat, LOCKED_IN] = Field(
        "solved", description="The rate on that vector: solved for no gain at issue, or a number"
    )
    """The yearly rate of the margin on `margin_driver`. `solved` sets it so that a layer has no
    gain at issue, and then keeps it. A number fixes it, and any gain or loss that it leaves at
    issue goes to profit. Fix the rate to compare views on one margin, as the ACLI and IAA's paper
    of 2004 does.
    """


class HeldToMaturitySettings(CapitalMarginSettings):
    """For a discount rate that follows the credited rate."""

    credited_curve: StoredRates = Field(
        "", description="A stored curve that gives the rate credited"
    )
    """The name of a stored flat curve that gives the rate credited to policyholders. Each change in
    it moves the discount rate by as much, so append the estimate that goes with the new rate on the
    same date. If it is empty, each layer keeps its curve of issue. Claims already incurred stay on
    the current curve.
    """
    earned_curve: StoredRates = Field(
        "", description="A stored curve for the loss recognition test, if not the current one"
    )
    """The name of a stored curve of the yield on the assets, for loss recognition. Each period the
    cash flows are valued on it with no margin, and any excess over the liability is a loss that is
    never reversed. If it is empty, the test uses the cohort's current curve, which is cautious
    while older bonds still yield more.
    """


def _needs(settings: CapitalMarginSettings) -> Needs:
    driver = settings.margin_driver
    capital = Measure(
        driver, "sum" if driver in FLOW_VECTORS else "exposure", "locked", current=True
    )
    return fulfilment.needs(settings, "current", capital=capital)


def _measure(
    position: Position, settings: CapitalMarginSettings, _: Links, moves: CohortMovements
) -> None:
    """The margin is always its rate times the present value of capital, at current rates."""
    flows = fulfilment.roll_fulfilment(position, settings, moves, "current")
    capital = position["capital"]
    rate = _margin_rate(position, capital, _recognise(position, settings, flows, moves))
    changes = moves.post_changes(
        REVISION, FINANCIAL_REVISION, rate=rate, change=capital.changes_prior
    )
    fulfilment.changes_to_profit(
        moves, flows.changes + changes * ~position.financial, flows.experience
    )
    moves.post(INTEREST, rate=rate, interest_on_capital=capital.interest_prior)
    moves.post(RELEASE, rate=rate, capital_held=capital.expected)
    moves.post(
        RATE_CHANGE,
        rate=rate,
        pv_capital=capital.current,
        pv_capital_on_replaced_curve=capital.after_prior,
    )
    moves.close(CSM, rate * capital.current)


def _recognise(
    position: Position, settings: CapitalMarginSettings, flows: Fulfilment, moves: CohortMovements
) -> Floats:
    """Returns each period's new margin. Whatever gain or loss it leaves goes to profit."""
    pv_capital = position["capital"].new_prior
    entries = adjustments.entries(position, flows)
    layers = adjustments.new_contracts(position, flows)
    if settings.margin_rate == "solved":
        margins = position.zeros(pv_capital.shape)
        has_gain = np.zeros(position.shape, dtype=bool)
        taken_in = (pv_capital * position.enters).sum(axis=1)
        for rank, each in (*((0, entry) for entry in entries), *enumerate(layers)):
            capital = taken_in if each in entries else pv_capital[:, rank]
            margins[:, rank] += each.post(moves, SOLVED_MARGIN[each.cause], pv_capital=capital)
            has_gain = has_gain | (each.gain > 0)
        position.require(["capital"], has_gain, "its margin")
    else:
        is_charged = position.recognised & (settings.margin_rate > 0)
        position.require(["capital"], is_charged, "its margin")
        margins = moves.post_layers(FIXED_MARGIN, rate=settings.margin_rate, pv_capital=pv_capital)
    for rank, layer in enumerate(layers):
        layer.post(moves, RESULT_AFTER_MARGIN, margin=margins[:, rank])
    added: Floats = margins.sum(axis=1)
    return added


def _margin_rate(position: Position, capital: RollForward, added: Floats) -> Floats:
    """One rate a cohort. A new layer resets it so that the earlier layers' margin is unchanged."""
    old = opening(capital.current)
    begun = old + capital.new_prior.sum(axis=1)
    rates = position.zeros()
    rate = np.zeros(position.shape[1])
    for period, is_new in enumerate(position.has_new):
        reset = ratio(rate * old[period] + added[period], begun[period])
        rates[period] = rate = np.where(is_new, reset, rate)
    return rates


@dataclass(frozen=True)
class _AtEarnedRates:
    """Reads the outflows less premiums on what the assets can earn at a period's end."""

    curve: str
    outflows: tuple[str, ...]

    def __call__(
        self, evaluator: Evaluator, at: int, columns: Ints | None, on: dt.date | None
    ) -> Floats:
        layers = evaluator.layers
        chosen = np.arange(len(layers.each)) if columns is None else columns
        values, rows = np.zeros(len(chosen)), slice(at, None)
        if on is None:
            return values
        curves = []
        for column in chosen.tolist():
            choice = evaluator.choices[layers.cohort[column]]
            choice = CurveChoice(self.curve) if self.curve else choice
            curves.append(evaluator.market.curve(choice, max(on, layers.each[column].date)))
        on_grid = {curve: np.exp(curve.log_discount(layers.grid.points)) for curve in set(curves)}
        factors = np.ones((len(layers.grid.points), len(layers.each)))
        factors[:, chosen] = np.stack([on_grid[curve] for curve in curves], axis=1)
        for name in ("premium", *self.outflows):
            for amounts, _ in evaluator.terms(Measure(name), rows, chosen, None):
                as_paid = Measure(name, discount="locked")  # a present value follows any pattern
                moments = evaluator.moments(as_paid, factors, rows, chosen)
                value = total(amounts * moments)
                values += -value if name == "premium" else value
        return np.asarray(values / factors[at, chosen])


def _held_needs(settings: HeldToMaturitySettings) -> Needs:
    needs = _needs(settings)
    reader = _AtEarnedRates(settings.earned_curve, ("claim", "expense", *settings.qualifying))
    measures = {**needs.measures, "earned": Measure(TIME, "level", current=True, reader=reader)}
    return replace(needs, measures=measures, curves=LockedSpread(settings.credited_curve))


def _held(
    position: Position, settings: HeldToMaturitySettings, links: Links, moves: CohortMovements
) -> None:
    """A loss once recognised is not reversed: it runs off with the claims and expenses."""
    _measure(position, settings, links, moves)
    if position.is_reinsurance:
        return
    needed = position["earned"].current
    carried = moves.balances[CSM.name] + moves.balances[PV_CASH_FLOWS.name]
    outflows = position["claim"] + position["expense"]
    left = np.clip(ratio(outflows.before_prior, outflows.before_prior + outflows.expected), 0, 1)
    left = np.where(outflows.current != 0, left, 0.0)
    closing = position.zeros()
    loss = np.zeros(position.shape[1])
    for period, shortfall in enumerate(needed - carried):
        closing[period] = loss = np.maximum(shortfall, loss * left[period])

    run_off = moves.post(
        LOSS_RUN_OFF,
        opening_loss=opening(closing),
        expected_outflows=outflows.expected,
        later_outflows=outflows.before_prior,
        revised_outflows=outflows.current,
    )
    moves.post(
        LOSS_RECOGNITION,
        value_at_earned_rates=needed,
        liability_carried=carried + opening(closing) + run_off,
    )
    moves.close(ONEROUS_LIABILITY, closing)


FAIR_VALUE = Model(_needs, _measure)
HELD_TO_MATURITY = Model(_held_needs, _held)
