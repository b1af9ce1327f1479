"""A note's amounts. Each is kept cohort by cohort, so that any group of cohorts can be shown."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Literal

import numpy as np

from projections.accounting.posting import STEPS
from projections.accounting.results import By, Results
from projections.accounting.sides import DIRECT
from projections.accounting.trace import Trace, Weights, signs_of
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags, Floats, Ints
from projections.reports.disclosures.span import Span, When
from projections.valuation.cohorts import Cohort

DIRECT_TITLES = {
    "opening_balance": "Opening balance sheet",
    "manual_journal": "Manual journals",
    "earlier_years": "Restatement of earlier years",
    "journals_of_earlier_years": "Manual journals that restate earlier years",
    "as_sealed": "Sealed, and not analysed by step",
}


@dataclass(frozen=True, eq=False)
class Amount:
    """Minor units by cohort. For the cohorts in `only`, `trace` gives all but `unposted`."""

    minor: Ints
    trace: Trace | None = None
    only: Flags | None = None
    unposted: Ints | int = 0

    def __add__(self, other: "Amount") -> "Amount":
        for one, another in ((self, other), (other, self)):
            if not another.minor.any() and not one._is_like(another):
                return one
        if not (self.trace and other.trace and self._is_like(other)):
            return Amount(self.minor + other.minor)
        trace = replace(self.trace, weights=added(self.trace.weights, other.trace.weights))
        return Amount(self.minor + other.minor, trace, self.only, self.unposted + other.unposted)

    def __neg__(self) -> "Amount":
        trace = self.trace and replace(self.trace, weights=added(self.trace.weights, sign=-1))
        return Amount(-self.minor, trace, self.only, -self.unposted)

    def __sub__(self, other: "Amount") -> "Amount":
        return self + -other

    def plus(self, minor: Ints) -> "Amount":
        """With an amount that is not a sum of movements."""
        return Amount(self.minor + minor, self.trace, self.only, self.unposted + minor)

    def is_known(self, members: Flags) -> bool:
        """Whether it can be stated for some cohorts. If not, its cell is left empty."""
        return True

    def _is_like(self, other: "Amount") -> bool:
        if self.trace is None or other.trace is None:
            return False
        if replace(self.trace, weights=()) != replace(other.trace, weights=()):
            return False
        if self.only is None or other.only is None:
            return self.only is other.only
        return np.array_equal(self.only, other.only)


@dataclass(frozen=True, eq=False)
class Average:
    """A quotient of two sums over cohorts: a term in years, or a force of interest."""

    weighted: Floats
    weights: Floats
    kind: Literal["years", "rate"]

    def of(self, members: Flags) -> float | None:
        """Years, or an annual effective rate. There is none if the weights are nothing."""
        if abs(weight := self.weights[members].sum()) < 0.5:
            return None
        quotient = self.weighted[members].sum() / weight
        return round(float(np.expm1(quotient) if self.kind == "rate" else quotient), 6)


def total(amounts: Iterable[Amount]) -> Amount:
    """The sum of one amount or more."""
    return reduce(Amount.__add__, amounts)


class Sums:
    """Makes the amounts of one replay. `cohorts` names the places in each of them.

    If `results` are only some of the movements of `part_of`, they make the same notes as it does.
    """

    def __init__(self, results: Results, part_of: "Sums | None" = None) -> None:
        self._part_of = part_of
        self.results, self.span = results, Span.of(results)
        self.totals = results.totals("cohort")
        self.cohorts = self.totals.groups
        used = {STEPS[code][1] for code in self.totals.codes}
        self.direct = {step: DIRECT_TITLES[step] for step in DIRECT if step in used}
        """The titles of the direct steps that there are. Each has a line of its own in a note."""
        self._summed: dict[tuple[int, int], Ints] = {}
        self._labels: dict[By, list[str]] = {}
        self._coded: dict[By, tuple[dict[str, int], Ints]] = {}

    def where(self, holds: Callable[[Cohort], bool]) -> Flags:
        """The cohorts of which something is true."""
        cohorts = self.results.scope.cohorts
        return np.array([bool(name) and holds(cohorts[name]) for name in self.cohorts], dtype=bool)

    def posted_directly(self, accounts: Collection[str]) -> Flags:
        """The cohorts, or what has none, that a direct step posted to one of some accounts."""
        if self._part_of:
            return self._part_of.posted_directly(accounts)
        steps = (STEPS[code] for code in self.totals.codes)
        chosen = [component in accounts and step in DIRECT for component, step in steps]
        return np.asarray(self.totals.amounts[:, :, np.array(chosen, dtype=bool)].any(axis=(0, 2)))

    def labels(self, by: By) -> list[str]:
        """Each cohort's name, portfolio, product or value of a dimension."""
        if by not in self._labels:
            self._labels[by] = self.results.scope.dimensions.labels(self.cohorts, by)
        return self._labels[by]

    def labelled(self, by: By, label: str) -> Flags:
        """The cohorts that have one of those labels."""
        if by not in self._coded:
            names, codes = np.unique(np.array(self.labels(by), dtype=object), return_inverse=True)
            self._coded[by] = {name: code for code, name in enumerate(names)}, codes
        code_of, codes = self._coded[by]
        return np.asarray(codes == code_of.get(label, -1))

    def amount(
        self,
        weights: Weights,
        when: When = "period",
        only: Flags | None = None,
        span: Span | None = None,
    ) -> Amount:
        """Some steps of the cohorts in `only`: in a span, before it, or through its end."""
        span, signs = span or self.span, signs_of(weights)[self.totals.codes]
        periods = span.periods(when)
        if (key := (periods.start, periods.stop)) not in self._summed:
            self._summed[key] = self.totals.amounts[periods].sum(axis=0)
        steps = self._summed[key]
        minor = steps @ signs * (True if only is None else only)
        limits = only is not None and steps[~only][:, signs != 0].any()
        return Amount(minor, span.trace(weights, when), only if limits else None)

    def statistic(self, name: str, when: When = "closing") -> Ints:
        """A statistic in minor units, at the span's end or the day before its start."""
        period = self.span.periods(when).stop - 1
        minor = self.results.statistic(name, "cohort")[period] * (period >= 0)
        return np.asarray(minor).astype(np.int64)
