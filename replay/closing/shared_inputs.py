"""What the findings of several bases have in common, so that a close works it out once."""

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ledger.store import Store
from projections.accounting.results import Results
from projections.reports.expected_cash import Flow
from replay.closing.controls import experience
from replay.closing.controls.arrivals import Arrivals
from replay.closing.controls.batch import input_doubts
from replay.closing.controls.doubts import Doubt
from replay.closing.period_flows import period_flows
from replay.derived_bases import cash_flow_basis
from replay.request import Request
from replay.sealed.findings import Thresholds


class Doubts(NamedTuple):
    """Those that are gathered by cohort, and those that are gathered by file."""

    of_cohorts: list[Doubt]
    of_files: list[Doubt]


class SharedInputs:
    """For one close or preview, at one position of the log. It must not be kept beyond that."""

    def __init__(self, store: Store, position: int) -> None:
        self._store = store
        self.position = position
        self._flows: dict[Hashable, list[Flow]] = {}
        self._of_inputs: dict[Hashable, list[Doubt]] = {}
        self._of_cash: dict[Hashable, Doubts] = {}

    @cached_property
    def index(self) -> pd.DataFrame:
        """The outlines of the book's estimates."""
        return self._store.estimate_index(self.position)

    def flows(self, request: Request, results: Results) -> list[Flow]:
        """Bases that share a calendar, curves and a view expect the same cash."""
        basis = cash_flow_basis(results.scope.basis)
        cohorts = (results.scope.cohorts[name] for name in results.names if name)
        settings = tuple(map(basis.settings_of, cohorts)) if basis.overrides else ()
        key = results.scope.periods, results.names, basis.settings, settings
        if key not in self._flows:
            self._flows[key] = period_flows(self._store, request, results, self.index)
        return self._flows[key]

    def doubts(self, arrivals: Arrivals, flows: list[Flow], limits: Thresholds) -> Doubts:
        """Those of a period's inputs, and of its cash against the expected `flows`."""
        period = arrivals.first, arrivals.last, arrivals.cohorts
        if period not in self._of_inputs:
            self._of_inputs[period] = list(input_doubts(arrivals))
        if (key := (period, tuple(flows), limits)) not in self._of_cash:
            self._of_cash[key] = _of_cash(arrivals, flows, limits)
        of_cohorts, of_files = self._of_cash[key]
        return Doubts([*of_cohorts], [*self._of_inputs[period], *of_files])


def _of_cash(arrivals: Arrivals, flows: list[Flow], limits: Thresholds) -> Doubts:
    silent = list(experience.no_actuals(flows, arrivals))
    names = {doubt.subject for doubt in silent}
    recorded = [flow for flow in flows if flow.cohort not in names]
    return Doubts(
        [*silent, *experience.gaps(recorded, arrivals, limits)],
        list(experience.missing_months(recorded, arrivals)),
    )
