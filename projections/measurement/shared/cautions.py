"""Warnings about facts that can be measured, but look incomplete."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from projections.arithmetic.arrays import Flags
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.coverage_units import Units

MOST_ALIKE = 5
NOT_PERMITTED = "for which the standard does not permit"
"""In a warning, marks a setting that a cohort's own facts rule out. Headings repeat it."""


def warn(position: Position, moves: Movements, where: Flags, cause: str) -> None:
    """Names each cohort that `where` marks while it is in the book. `{}` is the first date."""
    for column in np.flatnonzero(where.any(axis=0)).tolist():
        cohort = position.cohorts[column]
        date = position.periods.dates[int(where[:, column].argmax())]
        ending = cohort.derecognition
        if ending is None or date < ending.event.date:
            moves.warnings.append(f"Cohort {cohort.name}: {cause.format(date)}.")


def condensed(warnings: Iterable[str]) -> tuple[str, ...]:
    """One line for a warning that many cohorts share, so that it does not bury the others."""
    alike: dict[str, list[str]] = defaultdict(list)
    for warning in warnings:
        alike[re.sub(r"^Cohort .+?:? (?=[a-z])", "", warning)].append(warning)
    return tuple(
        line
        for group in alike.values()
        for line in (
            group if len(group) <= MOST_ALIKE else [f"{group[0]} So too {len(group) - 1:,} more."]
        )
    )


def warn_if_unscaled(position: Position, moves: Movements) -> None:
    """For the models that scale a balance by `in_force`, and take the scale as one without it."""
    never_given = position.layers.rows.summed("in_force.given") == 0
    cause = "it gives no in_force, so its change in the period to {} is taken to involve no lapses"
    warn(position, moves, never_given & position.has_revision, cause)


def warn_if_claims_are_early(position: Position, moves: Movements) -> None:
    """Rows longer than the period expect their claims in one lump, which misplaces profit."""
    claims = position["claim"]
    paid = position.actual("claim") - position.actual("claim.past")
    at_the_end = np.array([cohort.terms.claim_timing == "end" for cohort in position.cohorts])
    cause = (
        "claims were paid in the period to {}, but are expected only later, so they are reported "
        "as experience. If its rows are longer than a period, open it with claim_timing=even"
    )
    warn(
        position,
        moves,
        at_the_end & (paid > 0) & (claims.expected == 0) & (claims.before > 0),
        cause,
    )


def warn_if_claims_outlast_cover(
    position: Position, units: Units, repayable: str, moves: Movements
) -> None:
    """No claim is incurred once cover has ended, so those left in the layers are payments.

    `repayable` is the measure of their investment components, timed as the claims are.
    """
    if not position.incurred.names:
        return
    has_ended = (np.cumsum(units.provided, axis=0) > 0) & (units.remaining <= 0)
    in_layers = position["claim"].after - position.if_asked(repayable).after
    incurred = position.incurred.by_cohort(position.incurred.get("claim.after"))
    cause = (
        "its cover has ended by {}, but its layers still expect claims beside its estimate of "
        "incurred claims. If they are the same claims, they are counted twice. Give a layer's "
        "claims when they are incurred, and the cohort a payment_pattern, or append a change "
        "that sets the layers' claims to zero"
    )
    warn(position, moves, has_ended & (in_layers > 0.005) & (incurred > 0.005), cause)


def claims_are_over(position: Position) -> Flags:
    """Claims were expected, and the last of them is past."""
    claims = position["claim"]
    were_expected: Flags = np.cumsum(np.abs(claims.expected), axis=0) > 0
    none_remain: Flags = claims.after == 0
    return were_expected & none_remain
