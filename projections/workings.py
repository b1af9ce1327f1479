"""The steps behind an amount of one cohort, each with its formula, inputs and journal lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from projections.journal import OUT_OF_PERIOD, step_labels
from projections.posting import RULES, STEPS, WITHIN
from projections.results import ACCOUNT_NAMES, POSTINGS, Results
from projections.trace import Trace, traced

_CORRECTION = (
    "This step over all the closed periods, on what is known now, less what was reported for them"
)
_TAKEN_BACK = "What was reported earlier in the year, which the year to date no longer includes"
_IS_SHARED = np.array([s != "rounding" and WITHIN in (RULES[c][s] or ()) for c, s in STEPS])


@dataclass(frozen=True)
class Working:
    """A formula in words, and its inputs, unrounded and in the cohort's own currency."""

    formula: str
    inputs: dict[str, float]


@dataclass(frozen=True)
class Line:
    """One line of the journal."""

    account: str
    debit: float
    credit: float


@dataclass(frozen=True)
class WorkedStep:
    """`amount` is what the step adds to the amount explained, and `step` is its reported name."""

    component: str
    step: str
    amount: float
    workings: tuple[Working, ...]
    lines: tuple[Line, ...] = ()
    """Its own debit and credit or, where other components take it up, their joint entry."""
    sequence: int = 0
    """The one event that caused it, or 0, or `journal.OUT_OF_PERIOD`."""


def worked_steps(results: Results, trace: Trace, period: int) -> list[WorkedStep]:
    """A trace's steps in one period, in the journal's order. `results` hold one cohort."""
    movements, workings = (
        table[table["period"] == period]
        for table in (results.projection.movements, results.projection.workings)
    )
    codes, sequences = movements["step"].to_numpy(), movements["sequence"].to_numpy()
    labels = np.asarray(step_labels(results, codes, sequences))
    rows = traced(results, trace)
    shares = rows[rows["period"] == period].groupby(["step", "sequence"])["share_minor"].sum()
    steps = []
    for (code, sequence), share in zip(shares.index, shares.tolist(), strict=True):
        own = (codes == code) & (sequences == sequence)
        label = str(labels[own][0])
        entry = (labels == label) & _IS_SHARED[codes] if _IS_SHARED[code] else own
        found = workings_in(
            workings[(workings["step"] == code) & (workings["sequence"] == sequence)]
        )
        otherwise = Working(_CORRECTION if sequence == OUT_OF_PERIOD else _TAKEN_BACK, {})
        amount, lines = float(results.money(share)), _lines(results, movements[entry])
        steps.append(
            WorkedStep(STEPS[code][0], label, amount, found or (otherwise,), lines, int(sequence))
        )
    return steps


def workings_in(rows: pd.DataFrame) -> tuple[Working, ...]:
    """Rows of a projection's workings. A step that is posted in several parts has one for each."""
    found: list[Working] = []
    row: Any
    for row in rows.itertuples():
        if not found or found[-1].formula != row.formula or row.input in found[-1].inputs:
            found.append(Working(row.formula, {}))
        if row.input and np.isfinite(row.value):
            found[-1].inputs[row.input] = float(row.value) + 0.0
    return tuple(found)


def _lines(results: Results, movements: pd.DataFrame) -> tuple[Line, ...]:
    debits = movements["amount_minor"].to_numpy() @ POSTINGS[movements["step"].to_numpy()]
    money = results.money(debits).tolist()
    places = [*np.flatnonzero(debits > 0), *np.flatnonzero(debits < 0)]
    return tuple(
        Line(ACCOUNT_NAMES[at], max(0.0, money[at]), max(0.0, -money[at])) for at in places
    )
