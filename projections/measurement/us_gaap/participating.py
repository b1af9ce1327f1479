"""The net level premium reserve of participating life insurance (ASC 944-40-30-30).

It is held for the guaranteed benefits on the assumptions at issue, and scaled by actual over
expected in force. Dividends are an expense as they are paid. A reserve that is carried in above
the value of those benefits is kept as a loading on them, and so runs off as they do.

The guaranteed benefits are `fixed_claim`, or all of `claim` if the cohort gives none. The ratio is
at most one, so a reserve that is carried in too low is raised through opening equity.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats, opening, ratio
from projections.measurement.components import PARTICIPATING_RESERVE
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import Line, Step
from projections.measurement.us_gaap import claims_after_cover, reserve
from projections.measurement.us_gaap.carryover import on_the_day, post_at_transition
from projections.measurement.us_gaap.locked_estimates import LockedEstimates
from projections.valuation.measures import Measure, present_value

MEASURES = {
    **{name: present_value(name, vintages=True) for name in ("premium", "claim", "fixed_claim")},
    "in_force": Measure("in_force", "level", vintages=True),
    **claims_after_cover.MEASURES,
}

CARRIED_IN = reserve.CARRIED_IN.like(PARTICIPATING_RESERVE, cites="ASC 944-40-30-30")
AT_TRANSITION = CARRIED_IN.by(
    cites="ASC 944-60-25-7, 944-40-65-2(g)(2)(iv)",
    says="The guaranteed benefits that premiums and the reserve carried in do not cover",
    formula="max(pv_benefits - pv_premiums - carried_in, 0)",
)
NEW_LAYERS = Step(
    PARTICIPATING_RESERVE,
    "new_business",
    cites="ASC 944-40-30-30",
    says="What new layers add where their premiums do not cover the guaranteed benefits",
    formula="""in_force_scale * (loading * pv_benefits - ratio * pv_premiums)
        - opening_balance - carried_in""",
    against="benefit_reserves",
    line=Line.NEW_BUSINESS,
)
INTEREST = NEW_LAYERS.like(
    name="interest",
    says="Interest on the assumptions at issue, scaled by in force",
    formula="""in_force_scale
        * (loading * interest_on_pv_benefits - ratio * interest_on_pv_premiums)""",
    against="benefit_interest",
    line=Line.INTEREST,
)
NET_PREMIUMS = NEW_LAYERS.like(
    name="net_premiums",
    says="The ratio times the premiums expected, scaled by in force",
    formula="in_force_scale * ratio * premiums",
    line=Line.PREMIUMS,
)
BENEFITS = NEW_LAYERS.like(
    name="benefits",
    says="The guaranteed benefits expected, scaled by in force",
    formula="-in_force_scale * loading * benefits",
    line=Line.CLAIMS,
)
PERSISTENCY = NEW_LAYERS.like(
    name="persistency",
    says="The reserve at issue times the change in actual over expected in force",
    formula="(closing_scale - in_force_scale) * (loading * pv_benefits - ratio * pv_premiums)",
    line=Line.EXPERIENCE,
)


class _AtIssue(NamedTuple):
    """A present value's roll-forward, with no later change of estimate."""

    added: Floats
    interest: Floats
    expected: Floats
    after: Floats

    @classmethod
    def of(cls, position: Position, estimates: LockedEstimates, measure: str) -> "_AtIssue":
        later_stages = (estimates.at_issue(measure, stage) for stage in cls._fields[1:])
        return cls(position[measure].added, *later_stages)

    @property
    def with_new_layers(self) -> Floats:
        return opening(self.after) + self.added


def roll_reserve(position: Position, moves: CohortMovements) -> None:
    """Rolls the reserve, and takes the premiums to revenue."""
    estimates = LockedEstimates(position)
    carried = moves.post_carried(CARRIED_IN, carried_in=reserve.carried_liability(position))
    benefits = _guaranteed_benefits(position, estimates)
    carried = carried + post_at_transition(
        AT_TRANSITION,
        position,
        moves,
        pv_benefits=guaranteed_on_the_day(position),
        pv_premiums=on_the_day(position, "premium"),
        carried_in=carried,
    )
    premiums = _AtIssue.of(position, estimates, "premium")
    pv_benefits, pv_premiums = benefits.with_new_layers, premiums.with_new_layers
    moves.rests_on(np.maximum(np.abs(pv_benefits), np.abs(pv_premiums)))

    in_force = position["in_force"]
    planned = estimates.at_issue("in_force", "after")
    scale = ratio(in_force.opening + in_force.added, opening(planned) + in_force.added, 1.0)
    scale = np.where(position.has_new & (scale <= 0), 1.0, scale)
    closing_scale = ratio(in_force.after, planned, 1.0)

    # Net premiums are a constant share of gross premiums. New layers reset it, keeping the reserve.
    ratios = position.zeros()
    loadings = position.zeros()
    closing = position.zeros()
    share = balance = np.zeros(position.shape[1])
    loading = np.ones(position.shape[1])
    for period, new in enumerate(position.has_new):
        kept = ratio(balance + carried[period], scale[period])
        unfunded = pv_benefits[period] - kept
        share = np.where(new, np.clip(ratio(unfunded, pv_premiums[period]), 0, 1), share)
        loading = np.where(new, np.maximum(ratio(kept, pv_benefits[period]), 1), loading)
        unscaled = loading * benefits.after[period] - share * premiums.after[period]
        balance = closing_scale[period] * unscaled
        ratios[period] = share
        loadings[period] = loading
        closing[period] = balance

    moves.post(
        NEW_LAYERS,
        where=position.has_new,
        sequence=position.layer_sequence.max(axis=1),
        in_force_scale=scale,
        loading=loadings,
        pv_benefits=pv_benefits,
        ratio=ratios,
        pv_premiums=pv_premiums,
        opening_balance=opening(closing),
        carried_in=carried,
    )
    moves.post(
        INTEREST,
        in_force_scale=scale,
        loading=loadings,
        interest_on_pv_benefits=benefits.interest,
        ratio=ratios,
        interest_on_pv_premiums=premiums.interest,
    )
    moves.post(NET_PREMIUMS, in_force_scale=scale, ratio=ratios, premiums=premiums.expected)
    moves.post(BENEFITS, in_force_scale=scale, loading=loadings, benefits=benefits.expected)
    moves.post(
        PERSISTENCY,
        closing_scale=closing_scale,
        in_force_scale=scale,
        loading=loadings,
        pv_benefits=benefits.after,
        ratio=ratios,
        pv_premiums=premiums.after,
    )
    moves.close(PARTICIPATING_RESERVE, closing)
    moves.post(reserve.PREMIUM_REVENUE, premiums=position.recognised_cash("premium"))
    reserve.state_ratio(position, ratios, moves)


def guaranteed_on_the_day(position: Position) -> Floats:
    """The value of the guaranteed benefits with which a cohort enters the book."""
    fixed = on_the_day(position, "fixed_claim")
    return np.where(fixed != 0, fixed, on_the_day(position, "claim"))


def _guaranteed_benefits(position: Position, estimates: LockedEstimates) -> _AtIssue:
    """`fixed_claim` where the first layer gives it, which leaves dividends out; or else `claim`."""
    whole = _AtIssue.of(position, estimates, "claim")
    fixed = _AtIssue.of(position, estimates, "fixed_claim")
    split = ((fixed.added != 0) & position.is_first).any(axis=0)
    cause = "some of its layers give fixed_claim and some do not, so its reserve has no one base"
    position.refuse((whole.added != 0) & (split != (fixed.added != 0)), cause)
    return _AtIssue(*(np.where(split, one, other) for one, other in zip(fixed, whole, strict=True)))
