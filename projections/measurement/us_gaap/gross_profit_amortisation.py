"""Deferred acquisition costs (DAC) and unearned revenue under FAS 97, and loss recognition.

Both balances are amortised as a constant share of estimated gross profits, and accrete interest at
the rate that discounts those profits. ASU 2018-12 superseded this, and reprints its example as the
deleted ASC 944-30-55-2 to 55-6.

That rate is the cohort's credited rate, fixed for its life, or else its locked-in curve. Deferrals
fall at the start of their row, and gross profits at its end. A cohort has one ratio, which a new
layer resets. A balance is never negative, nor above its deferrals with interest, and what is left
when no gross profit remains is written off. After a transition or a write-down, amortisation starts
afresh from the balance.

    recoverable = unearned revenue + PV(gross profits + front-end fees - acquisition costs to come)

DAC above that amount is written down for good. If the amount is negative, the shortfall is a
liability, which is measured again each period. ASU 2018-12 keeps the liability, but does not test
DAC and leaves out the acquisition costs to come (944-60-25-7).
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, opening
from projections.measurement.components import DAC, ONEROUS_LIABILITY, UNEARNED_REVENUE
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import WITHIN, Component, Line, Step, common_step
from projections.measurement.us_gaap import constant_ratio
from projections.measurement.us_gaap.carryover import entering, post_at_transition
from projections.measurement.us_gaap.constant_ratio import CatchUp, Schedule, Stream
from projections.valuation.settings import Unlocking

FAS_97 = "FAS 97.17-25"
_MARGINS = "unearned_revenue + future_gross_profits + future_fees"
_RECOVERABLE = f"{_MARGINS} - future_acquisition_costs"


class Amortisation:
    """The steps by which a balance runs off over gross profits."""

    def __init__(self, component: Component, *, against: str, unlocking_to: str) -> None:
        def step(name: str, line: Line, *, says: str, formula: str) -> Step:
            return Step(
                component,
                name,
                cites=FAS_97,
                says=says,
                formula=formula,
                against=against,
                line=line,
            )

        self.component = component
        self.interest = step(
            "interest",
            Line.INTEREST,
            says="Interest on the opening balance, before any floor or cap, and on the period's "
            "deferrals and amortisation",
            formula="""opening_balance * growth + interest_on_deferrals
                - ratio * interest_on_gross_profit""",
        )
        self.amortisation = step(
            "amortisation",
            Line.SERVICE,
            says="The ratio times the period's actual gross_profit",
            formula="-ratio * gross_profit",
        )
        self.amortisation_from_issue = self.amortisation.by(
            cites=FAS_97,
            says="The period's actual gross_profit times the ratio: the value of all deferrals, "
            "past and expected, over that of all gross profits",
            formula="""-gross_profit * (
                value_of_deferrals / value_of_gross_profit if value_of_gross_profit > 0
                else ratio)""",
        )
        self.catch_up = CatchUp(
            component,
            "gross_profit",
            cites=FAS_97,
            formula="(ratio_before - ratio) * earlier_gross_profit",
            against=unlocking_to,
        )
        self.write_down = step(
            "write_down",
            Line.EXPERIENCE,
            says="The balance, and the deferrals to come, that no gross_profit is left to run off",
            formula="-(amortised_balance + future_deferrals)",
        )
        self.floor = step(
            "floor",
            Line.REMEASUREMENT,
            says="The change in the effect of the floor at zero and of the cap at all deferrals",
            formula="""min(max(balance, 0), max(deferrals_with_interest, 0)) - balance
                - opening_effect""",
        )

    def post(
        self,
        position: Position,
        schedule: Schedule,
        deferred: Stream,
        profits: Stream,
        unlocking: Unlocking,
        moves: CohortMovements,
    ) -> None:
        """From the interest to the floor, which leaves the balance before any test of recovery."""
        moves.post(
            self.interest,
            opening_balance=schedule.opening,
            growth=position.growth - 1,
            interest_on_deferrals=deferred.interest,
            ratio=schedule.ratio,
            interest_on_gross_profit=profits.interest,
        )
        if unlocking == "retrospective":
            moves.post(
                self.amortisation_from_issue,
                gross_profit=profits.actual,
                value_of_deferrals=schedule.value_of_deferred,
                value_of_gross_profit=schedule.value_of_base,
                ratio=schedule.ratio,
            )
        else:
            moves.post(self.amortisation, ratio=schedule.ratio, gross_profit=profits.actual)
        self.catch_up.post(schedule, moves)
        moves.post(
            self.write_down,
            where=schedule.has_ended,
            amortised_balance=schedule.amortised,
            future_deferrals=deferred.to_come,
        )
        effect = np.where(schedule.is_impaired, 0.0, schedule.limited - schedule.balance)
        moves.post(
            self.floor,
            balance=schedule.balance,
            deferrals_with_interest=schedule.cap,
            opening_effect=opening(effect),
        )


class Deferral(Amortisation):
    """The same for a balance that defers one `flow`."""

    def __init__(
        self, component: Component, flow: str, deferral: Step, *, against: str, unlocking_to: str
    ) -> None:
        super().__init__(component, against=against, unlocking_to=unlocking_to)
        self.flow = flow
        self.carried_in = common_step(
            component,
            "transition",
            cites=FAS_97,
            says="The amount carried in",
            formula="carried_in",
        )
        self.deferral = deferral


CAPITALISED = Step(
    DAC,
    "acquisition_paid",
    cites=FAS_97,
    says="Acquisition costs, as they are incurred",
    formula="deferrals",
    against="cash",
    line=Line.ACQUISITION_PAID,
)
FEES_DEFERRED = Step(
    UNEARNED_REVENUE,
    "front_end_fee",
    cites="ASC 944-40-30-16(b), 944-605-30-1",
    says="Front-end fees charged to the accounts, which pay for later service",
    formula="deferrals",
    against=WITHIN,
    line=Line.SERVICE,
)
COSTS = Deferral(
    DAC,
    "acquisition",
    CAPITALISED,
    against="acquisition_amortisation",
    unlocking_to="dac_unlocking",
)
FEES = Deferral(
    UNEARNED_REVENUE,
    "front_end_fee",
    FEES_DEFERRED,
    against="fees_earned",
    unlocking_to="fee_unlocking",
)
UNRECOVERABLE_DAC = Step(
    DAC,
    "premium_deficiency",
    cites="FAS 97.27",
    says="The excess over unearned revenue and the value of future gross profits",
    formula=f"max({_RECOVERABLE}, 0) - balance",
    against="acquisition_amortisation",
    line=Line.REMEASUREMENT,
)
PREMIUM_DEFICIENCY = Step(
    ONEROUS_LIABILITY,
    "onerous_test",
    cites="ASC 944-40-30-16(d), 944-60-25-7, 25-8",
    says="The change in the future losses that unearned revenue does not cover",
    formula=f"max(-({_RECOVERABLE}), 0) - opening_deficiency",
    against="onerous_losses",
    line=Line.REMEASUREMENT,
)
DEFICIENCY_BEFORE_COSTS = PREMIUM_DEFICIENCY.by(
    cites="ASC 944-60-25-7, 25-8(b), 30-1",
    says="The change in the future losses, before acquisition costs, that unearned revenue does "
    "not cover",
    formula=f"max(-({_MARGINS}), 0) - opening_deficiency",
)
DEFICIENCY_AT_TRANSITION = common_step(
    ONEROUS_LIABILITY,
    "transition",
    cites="ASC 944-60-25-7, 944-40-65-2(g)(2)(iv)",
    says="The future losses that unearned revenue does not cover, on the transition date",
    formula=f"max(-({_RECOVERABLE}), 0)",
)
_FLOWS = ("pv_gross_profit", "pv_front_end_fee", "pv_acquisition")


class Recoverable(NamedTuple):
    """What the rest of the contracts can repay, in present values."""

    unearned_revenue: Floats
    future_gross_profits: Floats
    future_fees: Floats
    future_acquisition_costs: Floats

    @classmethod
    def of(cls, position: Position, unearned_revenue: Floats) -> "Recoverable":
        """At each period's end."""
        return cls._tested(
            position, unearned_revenue, *(position.if_asked(k).after for k in _FLOWS)
        )

    @classmethod
    def on_entry(cls, position: Position, unearned_revenue: Floats) -> "Recoverable":
        """On the day that a cohort enters the book."""
        flows = (entering(position, position.if_asked(name).new) for name in _FLOWS)
        return cls._tested(position, unearned_revenue, *flows)

    @classmethod
    def _tested(cls, position: Position, *values: Floats) -> "Recoverable":
        """A cohort that gives no gross profits is not tested on them."""
        is_tested = gives_gross_profits(position)
        return cls._make(np.where(is_tested, each, 0.0) for each in values)

    @property
    def margins(self) -> Floats:
        """Before acquisition costs."""
        return self.unearned_revenue + self.future_gross_profits + self.future_fees

    @property
    def amount(self) -> Floats:
        """The most DAC that can be held. If negative, it is a premium deficiency."""
        return self.margins - self.future_acquisition_costs


def gives_gross_profits(position: Position) -> Flags:
    """Whether any of a cohort's estimates has given them by each period's end."""
    return position.layers.rows.summed("pv_gross_profit.given") > 0


def amortise(
    position: Position,
    steps: Deferral,
    unlocking: Unlocking,
    carried: Floats,
    moves: CohortMovements,
    recoverable: Recoverable | None = None,
) -> Floats:
    """Rolls one balance forward, and returns it. Only DAC is tested against a `recoverable`."""
    deferred = Stream(position, steps.flow)
    profits = Stream(position, "gross_profit")
    constant_ratio.require_base(position, steps.component, deferred, profits, carried, moves)
    most = recoverable.amount if recoverable else None
    schedule = constant_ratio.schedule_of(
        position, deferred, profits, unlocking, carried, moves, most
    )
    if schedule is None:
        moves.close(steps.component, position.zeros())
        return position.zeros()

    moves.post_carried(steps.carried_in, carried_in=carried)
    moves.post(steps.deferral, deferrals=deferred.actual)
    steps.post(position, schedule, deferred, profits, unlocking, moves)
    if recoverable:
        moves.post(
            UNRECOVERABLE_DAC,
            where=schedule.is_impaired,
            **recoverable._asdict(),
            balance=schedule.limited,
        )
    moves.close(steps.component, schedule.closing)
    return schedule.closing


def carry_deficiency_in(position: Position, unearned: Floats, moves: CohortMovements) -> Floats:
    """A loss that was already probable on the transition date is none of the first period's."""
    on_entry = Recoverable.on_entry(position, unearned)
    return post_at_transition(DEFICIENCY_AT_TRANSITION, position, moves, **on_entry._asdict())


def roll_deficiency(recoverable: Recoverable, carried: Floats, moves: CohortMovements) -> None:
    """A probable loss is part of the liability, and is measured again each period."""
    deficiency = np.maximum(-recoverable.amount, 0)
    brought_forward = opening(deficiency) + carried
    moves.post(PREMIUM_DEFICIENCY, **recoverable._asdict(), opening_deficiency=brought_forward)
    moves.close(ONEROUS_LIABILITY, deficiency)


def roll_deficiency_before_costs(
    recoverable: Recoverable, carried: Floats, moves: CohortMovements
) -> None:
    """ASU 2018-12 neither tests DAC nor anticipates costs not yet incurred (944-30-35-3C).

    Any value of business acquired is written off against the same margins first (944-60-25-8).
    """
    deficiency = np.maximum(-recoverable.margins, 0)
    moves.post(
        DEFICIENCY_BEFORE_COSTS,
        unearned_revenue=recoverable.unearned_revenue,
        future_gross_profits=recoverable.future_gross_profits,
        future_fees=recoverable.future_fees,
        opening_deficiency=opening(deficiency) + carried,
    )
    moves.close(ONEROUS_LIABILITY, deficiency)
