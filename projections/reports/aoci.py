"""AOCI by layer, in whole minor units that add up to what each cohort posted."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from projections.accounting.accounts import BOND_AOCI, REINSURANCE
from projections.accounting.booking import to_minor
from projections.accounting.corrections import adjustments
from projections.accounting.history_tables import CORRECTS
from projections.accounting.posting import LINES, STEPS
from projections.accounting.results import Results
from projections.accounting.sides import DIRECT, RESTATEMENTS
from projections.accounting.trace import Weights, of_accounts, of_steps
from projections.accounting.weights import added, summed
from projections.arithmetic.arrays import Flags, Floats, Ints, opening
from projections.measurement.components import AOCI
from projections.measurement.steps import Line as StepLine
from projections.reports.figures import FIGURES
from projections.reports.selection import named

NO_LAYER = "(no layer)"
"""Holds whatever a cohort posted to AOCI that none of its layers accounts for."""

ROUNDING_MINOR = 10
"""The most by which rounding can part a cohort's posted amount from the sum of its layers."""

_TAXES = {code for name in ("tax", "oci_tax", "oci_bond_tax") for code, _ in of_steps(name)}
_ALL = of_accounts(FIGURES["aoci"].accounts, -1)
_BONDS = dict(of_accounts(BOND_AOCI, -1))
_POSTED = tuple(w for w in _ALL if w[0] not in _TAXES and STEPS[w[0]][1] not in RESTATEMENTS)
"""A restatement posts what was carried in net of tax, so it is read from the roll-forwards."""
ASSETS = added(tuple(w for w in _POSTED if w[0] in _BONDS), named("bond_aoci", *RESTATEMENTS))
INSURANCE = added(
    tuple(w for w in _POSTED if w[0] not in _BONDS),
    *(named(prefix + AOCI.name, *RESTATEMENTS) for prefix in ("", REINSURANCE)),
)
"""The steps behind AOCI before tax on contracts issued and reinsurance held. A gain is positive."""
TAX = added(_ALL, added(ASSETS, INSURANCE, sign=-1))

_ORDER = ("transition", "unwind", "estimates", "rate_change", "derecognition", "exchange")


_BY_LINE = {
    StepLine.TRANSITION: "transition",
    StepLine.DERECOGNITION: "derecognition",
    StepLine.EXCHANGE: "exchange",
    StepLine.ROUNDING: "rounding",
}
_BY_STEP = {
    code: name
    for step, name in (("unwind", "unwind"), ("estimates_at_current_rates", "estimates"))
    for prefix in ("", REINSURANCE)
    for code, _ in named(prefix + AOCI.name, step)
}
"""The two financial steps that are told from the effect of a change in rates."""


def _reported_as(code: int) -> str:
    component, step = STEPS[code]
    if step in DIRECT:
        return step
    return _BY_STEP.get(code) or _BY_LINE.get(LINES[component, step], "rate_change")


POSTED: dict[str, Weights] = {
    name: tuple(w for w in INSURANCE if _reported_as(w[0]) == name)
    for name in (*_ORDER, *DIRECT, "rounding")
}
"""Each step of the roll-forward, and the posted steps that its layers add up to."""


@dataclass(frozen=True)
class LayerAoci:
    """Minor units as (period x layer). `cohorts` and `layers` name the columns."""

    cohorts: list[str]
    layers: list[str]
    locked_in: Ints
    current: Ints
    aoci: Ints
    steps: dict[str, Ints]
    """From `opening` to `closing`."""
    corrected: dict[str, Ints]
    """The part of each step that is an out-of-period adjustment. Empty if there are none."""

    @cached_property
    def keys(self) -> list[str]:
        """Each layer's cohort and name, and which it is among any that share them."""
        seen: Counter[str] = Counter()
        keys = []
        for name in map("{}.{}".format, self.cohorts, self.layers):
            seen[name] += 1
            keys.append(f"{name}.{seen[name]}")
        return keys

    @classmethod
    def of(cls, results: Results) -> "LayerAoci":
        """Each cohort's layers in the order of the log, and then its `NO_LAYER`."""
        grid, totals = _Grid(results), results.totals("cohort")
        gain = grid.laid("locked_in_value", in_oci=True) - grid.laid("current_value", in_oci=True)
        aoci = grid.apportioned(gain, np.cumsum(summed(totals, INSURANCE), axis=0))
        steps = {"opening": opening(aoci)}
        direct = [name for name in DIRECT if summed(totals, POSTED[name]).any()]
        for name in (*_ORDER, *direct):
            posted = summed(totals, POSTED[name])
            steps[name] = grid.apportioned(grid.laid(name, in_oci=True), posted)
        steps["rounding"] = aoci - sum(steps.values())
        places = results.scope.decimals
        current = to_minor(grid.laid("current_value", in_oci=True), places)
        return cls(
            [totals.groups[group] for group in grid.owner],
            grid.names,
            current + aoci + to_minor(grid.laid("locked_in_value", in_oci=False), places),
            current + to_minor(grid.laid("current_value", in_oci=False), places),
            aoci,
            {**steps, "closing": aoci},
            _corrected(results, grid, [*_ORDER, *direct]),
        )


def _corrected(results: Results, grid: "_Grid", steps: list[str]) -> dict[str, Ints]:
    if (alone := adjustments(results)) is None:
        return {}
    totals = alone.totals("cohort")
    return {
        name: grid.apportioned(grid.corrections(name), summed(totals, POSTED[name]))
        for name in steps
    }


class _Grid:
    """Lays the rows of `projection.layers` out as (period x layer)."""

    def __init__(self, results: Results) -> None:
        groups, group_of = results.grouping("cohort")
        self._rows = rows = results.projection.layers
        self._periods, self._places = len(results.scope.periods), results.scope.decimals
        keys = rows[["sequence", "layer"]].assign(group=group_of[rows["cohort"].to_numpy()])
        keys["kind"] = (keys["sequence"] == 0).astype(int)
        spare = {"sequence": 0, "layer": NO_LAYER, "group": np.arange(len(groups)), "kind": 2}
        layers = pd.concat([keys, pd.DataFrame(spare)]).groupby(
            ["group", "kind", "sequence", "layer"]
        )
        self._column = layers.ngroup().to_numpy()[: len(rows)]
        index = layers.size().index
        self.owner: Ints = index.get_level_values("group").to_numpy()
        self.names: list[str] = index.get_level_values("layer").tolist()

    def laid(self, column: str, *, in_oci: bool) -> Floats:
        return self._of_rows(column, self._rows["in_oci"].to_numpy() == in_oci)

    def corrections(self, column: str) -> Floats:
        return self._of_rows(column, self._rows[["in_oci", CORRECTS]].to_numpy(bool).all(axis=1))

    def _of_rows(self, column: str, chosen: Flags | np.bool) -> Floats:
        values = np.zeros((self._periods, len(self.owner)))
        if column not in self._rows:  # no layer has a part in a manual journal
            return values
        amounts = self._rows[column].to_numpy(float) * chosen
        np.add.at(values, (self._rows["period"].to_numpy(), self._column), amounts)
        return values

    def apportioned(self, amounts: Floats, posted: Ints) -> Ints:
        """Rounds each cohort's running total over its layers, so that the cents do not pile up."""
        minor = np.zeros(amounts.shape, dtype=np.int64)
        edges = np.searchsorted(self.owner, np.arange(posted.shape[1] + 1))
        sizes = np.diff(edges) * np.logical_or.reduceat(amounts.any(axis=0), edges[:-1])
        for size in np.unique(sizes[sizes > 0]).tolist():  # cohorts of as many layers go together
            groups = np.flatnonzero(sizes == size)
            columns = edges[groups, None] + np.arange(size)
            own = amounts[:, columns]
            running = to_minor(np.cumsum(own, axis=2), self._places)
            gap = posted[:, groups, None] - running[:, :, -1:]
            is_largest = np.arange(size) == np.abs(own).argmax(axis=2, keepdims=True)
            rounding = is_largest * gap * (np.abs(gap) <= ROUNDING_MINOR)
            minor[:, columns] = np.diff(running, axis=2, prepend=0) + rounding
        minor[:, edges[1:] - 1] += posted - np.add.reduceat(minor, edges[:-1], axis=1)
        return minor
