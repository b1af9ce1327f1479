"""The drivers of one run of days, by cohort: as they happened, or as they were planned."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from projections.accounting.accounts import of_kind
from projections.accounting.causes import KINDS
from projections.accounting.journal import step_labels
from projections.accounting.results import Results
from projections.accounting.trace import Trace, Weights, of_accounts
from projections.accounting.weights import added
from projections.reports.disclosures.span import Span
from projections.reports.earnings import drivers
from projections.reports.earnings.drivers import ASSUMPTIONS, CORRECTIONS, INSTEAD, TAX, Family

COLUMNS = {"cohort": "str", "section": "str", "line": "str", "minor": "int64"}
"""Of a table of drivers. `line` is a driver's key, or the name that a change is reported under."""

_TAX = of_accounts(of_kind("tax_expense"), -1)
_RULES = [CORRECTIONS, *INSTEAD]
"""A movement's drivers go by its cohort's family, unless it is a correction."""


@dataclass(frozen=True, eq=False)
class Budget:
    """Drivers that were given and not measured. A `line` that is its section's key is all of it."""

    rows: pd.DataFrame
    has_cohorts: bool


@dataclass(frozen=True, eq=False)
class Earned:
    """The drivers of a span of a replay. Tax is all in its own line, even on corrections."""

    results: Results
    span: Span

    @cached_property
    def families(self) -> Mapping[str, Family]:
        """By the name of each cohort that is reported on."""
        scope = self.results.scope
        return {
            name: drivers.family_of(scope.cohorts[name], scope.basis) if name else "expected"
            for name in self.results.names
        }

    @cached_property
    def steps(self) -> pd.DataFrame:
        """`COLUMNS` for each movement, with its `period`, `step`, `label` and `sequence`."""
        results = self.results
        moved = results.projection.movements
        moved = moved[moved["period"].between(self.span.first, self.span.last)]
        names, rules = results.scope.names, _rules()
        cohort, step, sequence = (moved[k].to_numpy() for k in ("cohort", "step", "sequence"))
        families = np.array([_RULES.index(self.families.get(name, "expected")) for name in names])
        rule = np.where(np.isin(sequence, list(KINDS)), _RULES.index(CORRECTIONS), families[cohort])
        rows = pd.DataFrame({"rule": rule, "step": step, "row": np.arange(len(moved))})
        rows = rows.merge(rules, on=["rule", "step"])
        rows["minor"] = moved["amount_minor"].to_numpy()[rows["row"]] * rows["sign"]
        rows = rows[rows["minor"] != 0]
        at, labels = rows["row"].to_numpy(), step_labels(results, step, sequence)
        rows = rows.assign(
            cohort=pd.array(names, dtype="str").take(cohort[at]),
            period=moved["period"].to_numpy()[at],
            label=labels.categories.astype("str").array.take(labels.codes[at]),
            sequence=sequence[at],
        )
        rows["line"] = rows["driver"].where(rows["driver"] != ASSUMPTIONS, rows["label"])
        return rows[[*COLUMNS, "period", "step", "label", "sequence"]].astype(COLUMNS)

    @cached_property
    def rows(self) -> pd.DataFrame:
        """`COLUMNS`, in the order in which the steps were posted."""
        keys = ["cohort", "section", "line"]
        return self.steps.groupby(keys, sort=False, as_index=False)[["minor"]].sum()

    def trace(self, section: str, line: str, cohorts: Collection[str] | None) -> Trace:
        """One line, of some cohorts or with None of all."""
        if line in (CORRECTIONS, TAX):
            whole = self.whole(_TAX if line == TAX else drivers.PRETAX_INCOME, cohorts)
            return whole if line == TAX else replace(whole, corrections=True)
        driver = line if line in drivers.SECTIONS[section].drivers else ASSUMPTIONS
        by_family = {family: drivers.weights_of(family).get(driver, ()) for family in INSTEAD}
        chosen = list(self.families if cohorts is None else self.families.keys() & cohorts)
        members = [name for name in chosen if by_family[self.families[name]]]
        weights = by_family[self.families[members[0]]] if members else ()
        whole = self.whole(weights, cohorts if len(members) == len(chosen) else members)
        return replace(whole, corrections=False, label=line if driver == ASSUMPTIONS else None)

    def section_trace(self, section: str, cohort: str) -> Trace:
        """One cohort's total of a section that has no line for a cause, a correction or tax."""
        weights = drivers.weights_of(self.families.get(cohort, "expected"))
        parts = (weights.get(driver, ()) for driver in drivers.SECTIONS[section].drivers)
        return replace(self.whole(added(*parts), [cohort]), corrections=False)

    def whole(self, weights: Weights, cohorts: Collection[str] | None) -> Trace:
        """Some steps of some cohorts, corrections and all."""
        trace = self.span.trace(weights)
        if cohorts is None and self.families:
            return trace
        return replace(
            trace, by="cohort", groups=tuple(sorted(self.families.keys() & set(cohorts or ())))
        )


@dataclass(frozen=True)
class Planned(Results):
    """A replay, with the plan for the days that it reports."""

    plan: Earned | Budget | None = None
    about_plan: tuple[str, ...] = ()
    """Sentences that say what the plan is."""


def reported_span(results: Results) -> Span:
    """From the period that holds the from date, or without one the last period."""
    periods = results.scope.periods
    last = len(periods) - 1
    return Span.between(periods, results.first if results.start else last, last)


def span_of_days(results: Results, start: dt.date) -> Span:
    """From the period that holds a day to the last."""
    periods = results.scope.periods
    return Span.between(periods, periods.holding_day(start), len(periods) - 1)


def span_before(results: Results, span: Span) -> Span | None:
    """As many months just before. There is none unless those are whole periods of the book."""
    periods = results.scope.periods
    edges = periods.edges
    start = 2 * edges[span.first] - edges[span.last + 1]
    found = np.flatnonzero(edges == start).tolist()
    return Span.between(periods, found[0], span.first - 1) if found else None


@cache
def _rules() -> pd.DataFrame:
    """The sign of each step in each driver, for each family and for corrections."""
    corrections = {CORRECTIONS: drivers.PRETAX_INCOME, TAX: _TAX}
    rules: dict[str, Mapping[str, Weights]] = {CORRECTIONS: corrections}
    rules.update({family: drivers.weights_of(family) for family in INSTEAD})
    rows = [
        (_RULES.index(rule), step, drivers.SECTION_OF[driver], driver, sign)
        for rule, by_driver in rules.items()
        for driver, weights in by_driver.items()
        for step, sign in weights
    ]
    return pd.DataFrame(rows, columns=["rule", "step", "section", "driver", "sign"])
