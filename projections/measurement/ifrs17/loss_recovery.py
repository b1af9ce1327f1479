"""The loss-recovery component of reinsurance held against onerous contracts (IFRS 17.66B).

A loss on new contracts is recovered at the share ceded (66A, B119D). A later loss is recovered only
as far as the treaty's own cash flows change because of it (66(c)(i)-(ii)). The component then
follows the loss, and never exceeds the part of it that the treaty is still to pay (B119F).

That cap is the treaty's share of the claims still to occur for a loss on new contracts, and its own
change, run off with that share, for a later loss. A treaty with no estimate of claims is taken to
pay the share ceded. A recovery accretes from the date of the layer that made the loss. If the
treaty has no layer of that date, its locked-in rate is taken as level through the rest of that
period.

An acquired treaty recovers its share of the covered losses whenever they arose (B95B). That is
income in a transfer, and reduces goodwill in a business combination (B95C).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats, accumulate, opening, ratio
from projections.arithmetic.formula import formula_of
from projections.measurement.components import LOSS_RECOVERY
from projections.measurement.ifrs17.adjustments import Adjustment
from projections.measurement.ifrs17.covered_cohorts import Claims, Covered
from projections.measurement.ifrs17.later_losses import later_changes
from projections.measurement.ifrs17.past_claims import is_retroactive
from projections.measurement.ifrs17.recovery_steps import (
    ACQUIRED,
    CARRIED_IN,
    CORRECTIONS,
    FIRST_TEST,
    INTEREST,
    LOSSES_ACQUIRED,
    NEW_BUSINESS,
    OWN_CHANGE,
    RELEASE,
    RETEST,
    TO_CSM,
    UNDERLYING_CHANGES,
    UNRECOVERED_REVERSAL,
)
from projections.measurement.ifrs17.shared_changes import ByKind, matched, revised_expenses
from projections.measurement.model import Links
from projections.measurement.movements import CohortMovements, Input
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.measurement.shared.coverage_units import Units
from projections.measurement.steps import Step

Inputs = dict[Step, dict[str, Floats]]
_NOISE = 1e-6
"""A loss that has been reversed can be left this far from nil."""


@dataclass(frozen=True)
class Recovery:
    """What is carried in, the inputs of each later step, and the closing balance."""

    on_entry: Mapping[str, Input]
    """The inputs of `CARRIED_IN` or `ACQUIRED`."""
    carried: Floats
    inputs: Inputs
    closing: Floats
    accrued: Floats
    """What the CSM earns on the recoveries of new losses, before the treaty's last new layer."""


class _Shares(NamedTuple):
    """The treaty's share of the covered claims still to occur, as `Claims` are timed."""

    opening: Floats
    expected: Floats
    kept_on_revision: Floats
    """What the period's revisions leave of the treaty's cover, from 0 to 1."""


class _Move(NamedTuple):
    """What some steps do to a balance: each multiplies it or adds to it."""

    factor: Floats
    addition: Floats

    def then(self, factor: Floats | float, addition: Floats | float = 0.0) -> "_Move":
        return _Move(self.factor * factor, self.addition * factor + addition)

    def of(self, balance: Floats, at: int | slice = slice(None)) -> Floats:
        return balance * self.factor[at] + self.addition[at]


def recovery_of(
    position: Position,
    units: Units,
    links: Links,
    changes: Sequence[ByKind],
    moves: CohortMovements,
) -> Recovery:
    """`changes` are those in the treaty's fulfilment cash flows for future service.

    A treaty that enters by a transition brings in its own `loss_component`, or else its share of
    the covered losses. That is the measure of the modified retrospective approach (C16A), of the
    fair value approach (C20A) and of an acquisition (B95B).
    """
    covered = Covered.by(position, links)
    ceded = _ceded_shares(position)
    shares = _shares_of_claims(Claims.of(position), covered.claims, ceded)
    in_force = position.recognised & (units.provided + units.remaining > 0)
    in_force = in_force & ~is_retroactive(position)
    _warn_if_not_revised(position, covered, in_force, moves)

    enters = position.enters[:, 0] & in_force
    is_bought = enters & position.acquired
    loss_on_entry = (covered.opening_loss + covered.acquired * is_bought) * enters
    on_entry = {"ceded": np.minimum(ceded, shares.opening), "covered_loss": loss_on_entry}
    given = position.carried("loss_component")
    carried = np.where(np.isnan(given), CARRIED_IN(**on_entry), given)
    carried_cap = np.where(np.isnan(given), shares.opening * loss_on_entry, given)

    own_change = matched(changes, covered.room, position.zeros())
    later = later_changes(position, covered, ceded, own_change, in_force)
    inputs = _covered_inputs(covered, ceded, shares, later, in_force, is_bought)
    tested = inputs[RETEST]["covered_loss"] + covered.retest
    repaid = revised_expenses(position)
    inputs[RETEST] = _retest_inputs(inputs[RETEST], covered, ceded, shares, repaid, in_force)
    goes_on = np.where(units.remaining > 0, _share_left(covered.derecognition, tested), 0.0)
    cap, revised_cap = _caps(inputs, shares, carried_cap, goes_on)
    capped, closing = _balances(position, inputs, shares, carried, (cap, revised_cap), goes_on)

    # The steps, which must reach that balance. What the release takes last is known only then
    recovery = opening(closing) + carried
    inputs[RELEASE] |= {"above_cap": position.zeros(), "left_when_cover_ends": position.zeros()}
    inputs[UNDERLYING_CHANGES]["above_revised_cap"] = position.zeros()
    for step, own in inputs.items():
        if step is not FIRST_TEST:
            own["loss_recovery"] = recovery
        recovery = recovery + step(**own)
        if step is FIRST_TEST:
            inputs[RELEASE]["above_cap"] = recovery - capped
            recovery = capped
        if step is UNDERLYING_CHANGES:
            own["above_revised_cap"] = np.maximum(recovery - revised_cap, 0)
            recovery = np.minimum(recovery, revised_cap)
    inputs[RELEASE]["left_when_cover_ends"] = recovery * (1 - goes_on)
    accrued = _accrued(inputs[NEW_BUSINESS], covered, ceded) * in_force
    return Recovery(on_entry, carried, inputs, closing, accrued)


def _accrued(new: Mapping[str, Floats], covered: Covered, ceded: Floats) -> Floats:
    """A layer's loss is recovered on its own date (IFRS 17.66A), and accretes from it (66(b))."""
    on_losses, on_gains = covered.early_interest
    recovered = ratio(new["loss_recovery"], new["covered_loss"])
    return ceded * on_losses + np.where(new["covered_loss"] > _NOISE, recovered, ceded) * on_gains


def roll_loss_recovery(
    position: Position,
    units: Units,
    links: Links,
    changes: Sequence[ByKind],
    moves: CohortMovements,
) -> tuple[Adjustment, list[Adjustment], list[Adjustment]]:
    """Returns what adjusts the CSM: at the period's start, with new contracts, and at its end."""
    recovery = recovery_of(position, units, links, changes, moves)
    is_measured = np.isnan(position.carried("loss_component"))
    on_entry = Adjustment(LOSSES_ACQUIRED, recovery.on_entry, is_measured)
    on_entry.post(moves, CARRIED_IN, ~position.acquired)
    on_entry.post(moves, ACQUIRED, position.acquired)
    for step, inputs in recovery.inputs.items():
        moves.record(step, step(**inputs), inputs, None)
    moves.close(LOSS_RECOVERY, recovery.closing)

    corrected, new, *later = (Adjustment(k, recovery.inputs[step]) for step, k in TO_CSM.items())
    new = replace(new, accrued=recovery.accrued)
    for step in (CORRECTIONS, UNDERLYING_CHANGES):
        inputs = _read_by(UNRECOVERED_REVERSAL.gain, recovery.inputs[step])
        later.append(Adjustment(UNRECOVERED_REVERSAL, inputs))
    return corrected, [replace(on_entry, where=is_measured & position.acquired), new], later


def _covered_inputs(
    covered: Covered,
    ceded: Floats,
    shares: _Shares,
    later: Inputs,
    in_force: Flags,
    is_bought: Flags,
) -> Inputs:
    """What each step reads of the covered losses, in the order that those move."""
    early = covered.before_treaty
    new = covered.new_business + covered.acquired * ~is_bought
    new_loss = new - early["new_business"] - early["acquired"] * ~is_bought
    followed = {
        CORRECTIONS: covered.corrections,
        NEW_BUSINESS: new,
        INTEREST: covered.interest,
        RELEASE: covered.release,
        FIRST_TEST: covered.first_test,
        UNDERLYING_CHANGES: covered.changes - covered.corrections,
        RETEST: covered.retest,
    }
    inputs: Inputs = {}
    loss = covered.opening_loss + covered.acquired * is_bought
    for step, change in followed.items():
        inputs[step] = {"covered_step": change, "covered_loss": loss}
        loss = loss + change
        # What a full reversal leaves by rounding is no loss, and no base for a proportion
        loss = np.where(np.abs(loss) > np.maximum(_NOISE, 1e-10 * np.abs(change)), loss, 0.0)

    new_loss = np.minimum(np.maximum(new_loss, 0), np.maximum(new, 0))
    inputs[NEW_BUSINESS] |= {"ceded": ceded, "recoverable_loss": new_loss * in_force}
    first_test = covered.first_test - early["first_test"]
    inputs[FIRST_TEST] = {"ceded": ceded, "recoverable_loss": first_test * in_force}
    for step, own in later.items():
        inputs[step] |= own
    return inputs


def _retest_inputs(
    whole: Mapping[str, Floats],
    covered: Covered,
    ceded: Floats,
    shares: _Shares,
    repaid: Floats,
    in_force: Flags,
) -> dict[str, Floats]:
    """A retest is followed without the loss from higher expenses, unless the treaty repays them.

    Otherwise that loss would dilute the recovery, and hide the first loss that it shares in.
    """
    retained = 1 - np.minimum(ratio(repaid, ceded * covered.revised_expenses), 1)
    expenses = covered.from_expenses
    loss = whole["covered_loss"] - expenses.before_retest * retained
    step = whole["covered_step"] - (expenses.closing - expenses.before_retest) * retained
    is_first = loss <= _NOISE
    return {
        "covered_step": np.where(is_first, whole["covered_step"], step),
        "covered_loss": np.where(is_first, whole["covered_loss"], loss),
        "share_of_claims": np.minimum(ceded, shares.expected * shares.kept_on_revision),
        "first_loss": np.maximum(step, 0) * (is_first & in_force),
    }


def _caps(
    inputs: Inputs, shares: _Shares, carried: Floats, goes_on: Floats
) -> tuple[Floats, Floats]:
    """IFRS 17.B119F, before and after the period's changes in estimates.

    A loss at recognition is recoverable at the treaty's share of the claims, and a later one by the
    treaty's own change. Both then run off with the loss, and move with that share.
    """
    to_cap = _Move(np.ones(goes_on.shape), carried)
    to_cap = to_cap.then(_reversal(inputs[CORRECTIONS]), np.maximum(_own(inputs[CORRECTIONS]), 0))
    new = inputs[NEW_BUSINESS]
    to_cap = to_cap.then(_reversal(new), shares.opening * new["recoverable_loss"])
    to_cap = to_cap.then(
        _run_off(inputs) * ratio(shares.expected, shares.opening, 1.0),
        shares.expected * inputs[FIRST_TEST]["recoverable_loss"],
    )
    changes = inputs[UNDERLYING_CHANGES]
    kept = _reversal(changes) * shares.kept_on_revision
    to_revised = to_cap.then(kept, np.maximum(_own(changes), 0))
    to_closing = to_revised.then(*_retest(inputs[RETEST])).then(goes_on)
    at_opening = opening(accumulate(to_closing.addition, to_closing.factor))
    whole_loss = np.maximum(changes["covered_loss"], 0)
    return np.minimum(to_cap.of(at_opening), whole_loss), to_revised.of(at_opening)


def _balances(
    position: Position,
    inputs: Inputs,
    shares: _Shares,
    carried: Floats,
    caps: tuple[Floats, Floats],
    goes_on: Floats,
) -> tuple[Floats, Floats]:
    """Before the changes in estimates and at the close, measured apart from the steps.

    What the cap holds back returns if the treaty's share does. Otherwise a share that dips within
    a year would make the recovery depend on how often it is measured.
    """
    new = inputs[NEW_BUSINESS]
    expected = _Move(_reversal(new), new["ceded"] * new["recoverable_loss"])
    expected = expected.then(_run_off(inputs), FIRST_TEST(**inputs[FIRST_TEST]))
    retest = _retest(inputs[RETEST]).then(goes_on)
    corrections, changes = (
        (_reversal(inputs[step]), _own(inputs[step])) for step in (CORRECTIONS, UNDERLYING_CHANGES)
    )

    def revised(balance: Floats, by: tuple[Floats, Floats], at: int) -> Floats:
        share_left, own = by[0][at], by[1][at]
        reversed_to = np.minimum(balance * share_left, balance + np.minimum(own, 0))
        after: Floats = np.maximum(reversed_to, 0) + np.maximum(own, 0)
        return after

    cap, revised_cap = caps
    kept_to_cap = corrections[0] * expected.factor
    kept_after_cap = changes[0] * shares.kept_on_revision * retest.factor
    capped = position.zeros()
    closing = position.zeros()
    balance = held_back = position.zeros()[0]
    for at in range(position.shape[0]):
        balance = revised(balance + carried[at], corrections, at)
        uncapped = expected.of(balance, at) + held_back * kept_to_cap[at]
        capped[at] = balance = np.minimum(uncapped, cap[at])
        held_back = (uncapped - balance) * kept_after_cap[at]
        balance = np.minimum(revised(balance, changes, at), revised_cap[at])
        closing[at] = balance = retest.of(balance, at)
    return capped, closing


def _reversal(step: Mapping[str, Floats]) -> Floats:
    """The share of the covered loss that a step leaves, if it is a gain."""
    return _share_left(np.minimum(step["covered_step"], 0), step["covered_loss"])


def _run_off(inputs: Inputs) -> Floats:
    """The share of the covered loss that the period's interest and release leave."""
    interest, release = (
        _share_left(inputs[step]["covered_step"], inputs[step]["covered_loss"])
        for step in (INTEREST, RELEASE)
    )
    return interest * release


def _retest(step: Mapping[str, Floats]) -> _Move:
    share_left = _share_left(step["covered_step"], step["covered_loss"])
    return _Move(share_left, step["share_of_claims"] * step["first_loss"])


def _own(step: Mapping[str, Floats]) -> Floats:
    return formula_of(OWN_CHANGE)(_read_by(OWN_CHANGE, step))


def _read_by(formula: str, inputs: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: inputs[name] for name in formula_of(formula).inputs}


def _ceded_shares(position: Position) -> Floats:
    """The share of claims that each treaty is expected to recover (IFRS 17.B119D(b))."""
    events = np.array([cohort.sequence for cohort in position.cohorts])

    def stated(name: str) -> Floats:
        given = [getattr(cohort.terms, name) or 0.0 for cohort in position.cohorts]
        return position.stated(np.array(given), name, events)

    return stated("ceded") * (1 - stated("non_performance"))


def _shares_of_claims(own: Claims, covered: Claims, ceded: Floats) -> _Shares:
    """Until both sides have estimated some claims, `ceded` is all that is known of the share."""

    def is_estimated(claims: Claims) -> Flags:
        return np.cumsum((claims.opening > 0) | (claims.revised > 0), axis=0) > 0

    is_known = is_estimated(own) & is_estimated(covered)
    at_opening, expected, revised = (
        np.where(is_known, np.maximum(ratio(part, whole), 0), ceded)
        for part, whole in zip(own, covered, strict=True)
    )
    # Neither more covered claims alone, nor fewer on both sides, takes any cover away
    kept = np.maximum(ratio(own.revised, own.expected, 1.0), ratio(revised, expected, 1.0))
    return _Shares(at_opening, expected, np.clip(kept, 0, 1))


def _warn_if_not_revised(
    position: Position, covered: Covered, in_force: Flags, moves: CohortMovements
) -> None:
    """That is right for an excess of loss treaty that the change misses, and else an omission."""
    more_claims = covered.claims.revised - covered.claims.expected > 0.005
    missed = in_force & more_claims & (covered.changes > 0.005) & ~position.has_revision
    missed = missed & (Claims.of(position).expected > 0)
    cause = (
        "the claims that it covers were revised into a loss in the period to {}, but its own "
        "estimate was not, so it recovers none of that loss. Revise both in the same period"
    )
    warn(position, moves, missed, cause)


def _share_left(change: Floats, loss: Floats) -> Floats:
    """The covered loss after a change, as a share of what it was."""
    return np.where(loss > 0, np.maximum(ratio(loss + change, loss), 0), 1.0)
