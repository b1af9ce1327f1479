"""Cash that comes before or after what it pays for: amounts in advance and premiums due.

Premiums in advance wait as a liability and acquisition costs as an asset (IFRS 17.B66A, 28B),
without interest. Cash that names a layer counts as paid at that layer's first moment, and enters
its margin if the layer expects none of that type (38(c)). Costs that the basis expenses never wait.
A premium that falls due before the cohort's first layer counts from that layer's period, so it
stays in the layer's vectors unless it is paid first.
"""

import numpy as np

from projections.arithmetic.arrays import Floats, added, opening
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    PREMIUMS_DUE,
    PREMIUMS_IN_ADVANCE,
    PREMIUMS_RECEIVABLE,
    PREPAID_ACQUISITION,
    PROFIT,
)
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn, warn_if_claims_are_early
from projections.measurement.shared.early_cash import warn_if_layer_is_awaited, warn_of_early_cash
from projections.measurement.steps import Entry, Line, Step

ACQUISITION = ("acquisition", "unsuccessful_acquisition")
OUTFLOWS = ("claim", "expense", *ACQUISITION)

RECEIVED_IN_ADVANCE = Step(
    PREMIUMS_IN_ADVANCE,
    "premiums_received",
    cites="IFRS 17.B66A, 38(c)(ii), 55(a)(iii)",
    says="Paid before its layer, less the amounts applied to the layers that are recognised",
    formula="paid - applied",
    against="cash",
    line=Line.PREMIUMS,
)
PAID_IN_ADVANCE = RECEIVED_IN_ADVANCE.like(
    PREPAID_ACQUISITION, "acquisition_paid", cites="IFRS 17.28B, 28C", line=Line.ACQUISITION_PAID
)
RECEIVABLE = Step(
    PREMIUMS_RECEIVABLE,
    "premiums_received",
    cites="ASC 944-605-25",
    says="Premiums that fell due, less the receipts that settled them. A receipt settles only what "
    "is due by its date, which leaves a least amount unpaid",
    formula="max(unpaid_before + fell_due - received, least_unpaid) - opening_balance",
    against="cash",
    line=Line.PREMIUMS,
)
DUE = RECEIVABLE.like(PREMIUMS_DUE, cites="IFRS 17.33, B65(a)", formula=f"-({RECEIVABLE.formula})")
EXPENSED = Step(
    PROFIT,
    "acquisition_paid",
    cites="IFRS 17.59(a); ASC 944-30-25-1A",
    says="Acquisition costs that the basis does not defer",
    formula="acquisition_costs",
    against=Entry("acquisition_expensed", "cash"),
    line=Line.ACQUISITION_PAID,
)


def roll_settlement(position: Position, moves: Movements, *, due_is_asset: bool) -> None:
    """Notes the cash that the steps must post, and tracks premiums due.

    IFRS 17 keeps premiums due inside the liability; US GAAP shows them as an asset.
    """
    warn_if_claims_are_early(position, moves)
    _refuse_cash_before_transition(position)
    moves.receive(_paid(position, "premium") - added(_paid(position, k) for k in OUTFLOWS))

    fell_due = position.actual("premium_due")
    cause = "it has no layer yet, so the premiums that fell due by {} are left out until it has"
    warn(position, moves, (fell_due != 0) & ~position.recognised[-1], cause)
    dues = position.dues
    step = RECEIVABLE if due_is_asset else DUE
    moves.post(
        step,
        where=position.recognised,
        unpaid_before=opening(position.premiums_unpaid),
        fell_due=dues.fell_due,
        received=dues.fell_due - dues.net,
        least_unpaid=dues.least,
        opening_balance=opening(position.premiums_due),
    )
    moves.close(step.component, position.premiums_due if due_is_asset else -position.premiums_due)


def expense_acquisition(position: Position, moves: Movements, *names: str) -> None:
    """Takes acquisition costs that the basis does not defer to profit as they are paid.

    They are no asset while they come before their layer (IFRS 17.28A, 59(a)).
    """
    if names:
        moves.post(EXPENSED, acquisition_costs=added(_paid(position, name) for name in names))
        moves.expensed.update(names)


def hold_in_advance(position: Position, moves: Movements) -> None:
    """Holds cash that comes before its layer, once the model has said which costs it expenses."""
    costs = [name for name in ACQUISITION if name not in moves.expensed]
    _hold(position, moves, RECEIVED_IN_ADVANCE, "premium")
    if costs:
        _hold(position, moves, PAID_IN_ADVANCE, *costs)
    warn_if_layer_is_awaited(position, moves, ["premium", *costs])
    warn_of_early_cash(position, moves, ["premium", *costs])


def _paid(position: Position, name: str) -> Floats:
    """The period's cash, whether or not it then waits."""
    cash = position.actual(name) + position.actual(f"{name}.advance")
    if name not in position.named:
        return cash
    paid_before = position.layers.by_cohort(position.named.forestalled(name))
    return cash + position.actual(f"{name}.held") - paid_before


def _hold(position: Position, moves: Movements, step: Step, *names: str) -> None:
    paid = added(position.actual(f"{name}.advance") for name in names)
    applied = added(map(position.advance_applied, names))
    held = np.cumsum(paid, axis=0) * ~position.recognised
    for name in (name for name in names if name in position.named):
        paid = paid + position.actual(f"{name}.held")
        applied = applied + position.layers.by_cohort(position.named.applied(name))
        held = held + position.named.waiting(name)
    moves.post(step, paid=paid, applied=applied)
    moves.close(step.component, held)


def _refuse_cash_before_transition(position: Position) -> None:
    def any_of(*names: str) -> Floats:
        return added(np.abs(values_of(position.actual(name))) for name in names)

    in_advance = any_of(*(f"{name}.advance" for name in ("premium", *ACQUISITION)))
    early = in_advance + any_of("claim", "expense") * ~position.recognised
    for name in (name for name in ("premium", *ACQUISITION) if name in position.named):
        applied = position.named.by_rank(np.abs(position.named.applied(name)))
        early = early + (values_of(applied) * position.enters).sum(axis=1)
    carried_in = np.array([cohort.transition is not None for cohort in position.cohorts])
    cause = "it has cash dated before its transition, which its carried balances already reflect"
    position.refuse((early > 0) & carried_in, cause)
