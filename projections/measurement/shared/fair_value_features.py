"""Embedded derivatives and market risk benefits, carried at the fair values supplied for them.

The change in value goes to profit. ASC 944-40-35-8A takes one part to OCI: the insurer's own credit
risk on market risk benefits "in a liability position". The Academy's white paper on those benefits
reports the general reading, which is followed here: the words keep out a reinsurer's credit risk,
and not a benefit issued that is an asset. ASC 815 has no such rule for a derivative.
"""

from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from projections.arithmetic.arrays import Days, Floats, Ints, added, opening
from projections.measurement.components import (
    AOCI,
    BENEFIT_CREDIT_RISK,
    EMBEDDED_DERIVATIVE,
    GUARANTEE,
    MARKET_RISK_BENEFIT,
)
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.acquisition_and_derecognition import Endings
from projections.measurement.shared.cautions import NOT_PERMITTED, claims_are_over, warn
from projections.measurement.shared.current_rates import keep_cohort_wide
from projections.measurement.steps import WITHIN, Component, Entry, Line, Step, common_step
from projections.valuation.settings import Settings

Features = Literal["all", "embedded-derivative", "market-risk-benefit", "none"]
InOci = Literal[Features, "issued-market-risk-benefit"]
_IN_OCI = "The features whose changes in credit risk go to OCI"
_CARRIED = "The features whose supplied fair values are carried as liabilities of their own"


class _Feature:
    """The steps of one kind of feature. `name` is as its events and the settings give it."""

    def __init__(self, component: Component, cites: str) -> None:
        self.component = component
        self.name = component.name.replace("_", "-")
        self.carried_in = common_step(
            component,
            "transition",
            cites=cites,
            says="The last fair value supplied up to the day of entry",
            formula="fair_value",
        )
        self.fair_value = Step(
            component,
            "fair_value",
            cites=cites,
            says="The change in the fair value supplied, less any part of it that goes to OCI",
            formula="fair_value - opening_value - (own_credit - opening_own_credit)",
            against="fair_value_changes",
            line=Line.FINANCIAL,
        )
        self.own_credit = self.fair_value.like(
            name="own_credit",
            cites="ASC 944-40-35-8A",
            says="The change in the part of the fair value that is due to own credit risk",
            formula="own_credit - opening_own_credit",
            against=WITHIN,
        )


DERIVATIVE = _Feature(EMBEDDED_DERIVATIVE, "ASC 815-15-25-1; IFRS 17.11(a)")
BENEFIT = _Feature(MARKET_RISK_BENEFIT, "ASC 944-40-30-19C, 35-8A")
CAUSES = {
    "issuances": "Issuances",
    "interest_accrual": "Interest accrual",
    "attributed_fees": "Attributed fees collected",
    "benefit_payments": "Benefit payments",
    "interest_rate_changes": "Effect of changes in interest rates",
    "equity_markets": "Effect of changes in equity markets",
    "equity_volatility": "Effect of changes in equity index volatility",
    "actual_behaviour": "Actual policyholder behaviour different from expected",
    "expected_behaviour": "Effect of changes in expected policyholder behaviour",
    "other_assumptions": "Effect of changes in other assumptions",
}
"""Why a market risk benefit's value changed. Each is a column of its events, and a step."""
BY_CAUSE = [
    BENEFIT.fair_value.like(
        name=name,
        cites="ASC 944-40-55-13K",
        says=f"{title}, as supplied with the fair value",
        formula=f"-{name}" if name == "benefit_payments" else name,
    )
    for name, title in CAUSES.items()
]
NOT_ANALYSED = BENEFIT.fair_value.by(
    cites=BENEFIT.fair_value.cites,
    says=f"{BENEFIT.fair_value.says} or whose cause is given",
    formula=f"{BENEFIT.fair_value.formula} - analysed",
)
CREDIT_RISK = BENEFIT.own_credit.like(
    BENEFIT_CREDIT_RISK, cites="ASC 944-40-55-13K(k)", against=None
)
"""Tracked for the note, which rolls the value forward before credit risk, wherever that goes."""
CREDIT_RISK_CARRIED_IN = common_step(
    BENEFIT_CREDIT_RISK,
    "transition",
    cites="ASC 944-40-55-13K(k)",
    says="Credit risk in the value carried in",
    formula="own_credit",
)
OWN_CREDIT_CARRIED_IN = common_step(
    AOCI,
    "transition",
    cites="ASC 944-40-65-2(f)(1)",
    says="Own credit risk in the value carried in",
    formula="-own_credit",
)
OWN_CREDIT_IN_OCI = Step(
    AOCI,
    "own_credit",
    cites="ASC 944-40-35-8A, 45-3",
    says="The change in the part of the fair value that is due to own credit risk",
    formula="opening_own_credit - own_credit",
    against=Entry(WITHIN, "oci_own_credit"),
    line=Line.FINANCIAL,
)


class FeatureSettings(Settings):
    """For bases whose own liability leaves both features out."""

    fair_values: Features = Field("all", description=_CARRIED)
    """The features whose supplied fair values are carried: `embedded-derivative`,
    `market-risk-benefit`, `all` for both, or `none`. US GAAP carries both (ASC 944-40-25-25B,
    30-19C).
    """
    own_credit_in_oci: InOci = Field("issued-market-risk-benefit", description=_IN_OCI)
    """The features whose change in `own_credit` goes to OCI and not to income.
    `issued-market-risk-benefit` is the rule of ASC 944-40-35-8A. `market-risk-benefit` adds
    benefits that are ceded, so that a reinsurer's credit goes to OCI too, and a report's heading
    then says so. `embedded-derivative` is for derivatives alone, `all` for every feature, and
    `none` for none.
    """


class SeparatedSettings(FeatureSettings):
    """For bases that value all the cash flows, a market risk benefit's among them."""

    fair_values: Features = Field("embedded-derivative", description=_CARRIED)
    """The features whose supplied fair values are carried: `embedded-derivative`,
    `market-risk-benefit`, `all` for both, or `none`. An embedded derivative is separated (IFRS
    17.11(a)), so leave its cash flows out of the estimate, or set `none` if it is not to be
    separated. A market risk benefit is already measured through `claim` or `guarantee`, so by
    default its supplied value is left out.
    """
    own_credit_in_oci: InOci = Field("all", description=_IN_OCI)
    """The features whose change in `own_credit` goes to OCI and not to profit. IFRS 9 takes a
    derivative's whole change to profit, so the default, `all`, departs from it. Set `none` to
    follow it. Under `ifrs17` a report's heading says so if any goes to OCI.
    """


class _Supplied(NamedTuple):
    """The sequences of a feature's events, or 0 for none."""

    latest: Ints
    """The one whose value holds at each period's end."""
    of_the_period: Ints
    at_entry: Ints
    """In the period of a transition, the last one dated on or before it."""
    last_date: Days
    since_entry: list[Ints]
    """Every event dated after any transition, by its rank in its period."""


def roll_features(position: Position, settings: FeatureSettings, moves: CohortMovements) -> None:
    """Carries each feature that the basis separates, and warns of any other that it cannot see."""
    for feature in (DERIVATIVE, BENEFIT):
        supplied = _supplied(position, feature.name)
        if not supplied.latest.any():
            continue
        if settings.fair_values in ("all", feature.name):
            issued = () if position.is_reinsurance else (f"issued-{feature.name}",)
            in_oci = settings.own_credit_in_oci in ("all", feature.name, *issued)
            _roll(position, feature, supplied, moves, in_oci=in_oci)
        else:
            value = _stated(position, "fair_value", supplied.latest)
            _warn_left_out(position, feature.name, value, moves)


def warn_of_own_credit_in_oci(position: Position, moves: CohortMovements) -> None:
    """IFRS 17.11(a) leaves a separated derivative to IFRS 9, which takes all of it to profit."""
    cause = (
        f"it has an embedded derivative, {NOT_PERMITTED} own credit in OCI (11(a)). Set "
        "own_credit_in_oci=none"
    )
    warn(position, moves, moves.total(EMBEDDED_DERIVATIVE, "own_credit") != 0, cause)


def _roll(
    position: Position,
    feature: _Feature,
    supplied: _Supplied,
    moves: CohortMovements,
    *,
    in_oci: bool,
) -> None:
    """A value holds until the next, but not once the last expected claim is past.

    An acquirer starts with no AOCI, so only the change in credit risk since then counts for it.
    """
    events = supplied.of_the_period
    is_held = ~claims_are_over(position) | (events > 0)
    value = _stated(position, "fair_value", supplied.latest) * is_held
    carried = _stated(position, "fair_value", supplied.at_entry)
    carried_credit = _stated(position, "own_credit", supplied.at_entry * ~position.acquired)
    credit = _stated(position, "own_credit", supplied.latest)
    if position.acquired.any():
        taken_on = _stated(position, "own_credit", supplied.at_entry * position.acquired)
        credit = credit - np.cumsum(taken_on, axis=0)
    credit = credit * is_held
    if feature is BENEFIT and in_oci:
        # 35-8B: the AOCI is reversed, not recycled. What is derecognised is the value before own
        # credit, so profit has a gain only if less than that is paid.
        ends = Endings.of(position).ends
        value = value - credit * ends
        credit = credit * ~ends
    change = {"own_credit": credit, "opening_own_credit": opening(credit) + carried_credit}
    to_oci = change if in_oci else dict.fromkeys(change, position.zeros())

    moves.post_carried(feature.carried_in, fair_value=carried)
    values = {"fair_value": value, "opening_value": opening(value) + carried, **to_oci}
    if by_cause := _post_causes(position, supplied, moves):
        moves.post(NOT_ANALYSED, where=True, sequence=events, analysed=added(by_cause), **values)
    else:
        moves.post(feature.fair_value, where=True, sequence=events, **values)
    moves.post(feature.own_credit, where=True, sequence=events, **to_oci)
    moves.close(feature.component, value)
    if in_oci:
        entered = moves.post(OWN_CREDIT_CARRIED_IN, own_credit=carried_credit)
        gain = moves.post(OWN_CREDIT_IN_OCI, where=True, sequence=events, **change)
        moves.close(AOCI, -credit)
        steps = {"current_value": credit, "transition": entered, "rate_change": gain}
        keep_cohort_wide(moves, f"(own credit: {feature.name})", steps, in_oci=True)
    if feature is BENEFIT and moves.detail:
        moves.post(CREDIT_RISK_CARRIED_IN, own_credit=carried_credit)
        moves.post(CREDIT_RISK, where=True, sequence=events, **change)
        moves.close(BENEFIT_CREDIT_RISK, credit)
    if feature is BENEFIT and position.is_reinsurance:
        cause = (
            f"it is reinsurance held, {NOT_PERMITTED} the reinsurer's credit in OCI (ASC "
            "944-40-35-8A). Set own_credit_in_oci=issued-market-risk-benefit"
        )
        warn(position, moves, to_oci["own_credit"] != 0, cause)

    is_last = np.arange(position.shape[0])[:, None] == position.shape[0] - 1
    is_stale = is_last & (value != 0) & (supplied.last_date < position.periods.days[-1])
    cause = f"its {feature.name} is carried at {{}} at an earlier date's value"
    warn(position, moves, is_stale, cause)


def _post_causes(position: Position, supplied: _Supplied, moves: CohortMovements) -> list[Floats]:
    """Each value's analysis runs from the value before it, so a period takes all of its own."""
    events = [found for cohort in position.cohorts for found in cohort.fair_values]
    posted = []
    for step in BY_CAUSE:
        giving = [found.sequence for found in events if getattr(found.event, step.name)]
        if not giving:
            continue
        cause = f"its {step.name} up to its transition has no effect, being from before the book"
        warn(position, moves, np.isin(supplied.at_entry, giving), cause)
        for sequences in supplied.since_entry:
            if np.isin(sequences, giving).any():
                amount = {step.name: _stated(position, step.name, sequences)}
                posted.append(moves.post(step, where=True, sequence=sequences, **amount))
    return posted


def _supplied(position: Position, feature: str) -> _Supplied:
    latest, of_the_period, at_entry, rank = np.zeros((4, *position.shape), dtype=np.int64)
    last_date = np.full(position.shape[1], position.periods.days[-1])
    ranked: dict[int, Ints] = defaultdict(lambda: np.zeros_like(latest))
    for column, cohort in enumerate(position.cohorts):
        enters = cohort.transition.event.date if cohort.transition else cohort.terms.date
        for found in cohort.fair_values:
            period = position.periods.holding_day(max(found.event.date, enters))
            if found.event.feature == feature and period < position.shape[0]:
                latest[period:, column] = found.sequence
                of_the_period[period, column] = found.sequence
                last_date[column] = found.event.date
                if cohort.transition and found.event.date <= enters:
                    at_entry[:, column] = found.sequence
                else:
                    ranked[rank[period, column]][period, column] = found.sequence
                    rank[period, column] += 1
    at_entry = at_entry * position.enters[:, 0]
    return _Supplied(latest, of_the_period, at_entry, last_date, list(ranked.values()))


def _stated(position: Position, field: str, sequences: Ints) -> Floats:
    """A field of the fair value event in each place, or nil where there is none."""
    events = (found for cohort in position.cohorts for found in cohort.fair_values)
    by_sequence = pd.Series({found.sequence: getattr(found.event, field) for found in events})
    values = by_sequence.reindex(sequences.ravel(), fill_value=0.0).to_numpy(dtype=np.float64)
    return position.stated(values.reshape(sequences.shape), field, sequences)


def _warn_left_out(position: Position, feature: str, value: Floats, moves: CohortMovements) -> None:
    valued = moves.balances.get(GUARANTEE.name, position.zeros()).any(axis=0)
    cause = (
        f"the value supplied for its {feature} is not carried under this basis, so its cost counts "
        "only if it is in the expected claims. To carry it, set fair_values=all"
    )
    warn(position, moves, (value != 0) & ~valued, cause)
