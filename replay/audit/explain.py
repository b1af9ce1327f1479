"""Follows a figure, or any traced amount, to its steps and the events behind them.

A step's formula, worked on its inputs and rounded to a minor unit, gives its amount. Inputs are
unrounded and in the cohort's own currency. Under year-to-date reporting they are those of the
year so far, and a last part takes off `earlier_in_the_year`. A correction is `restated -
before_correction`, each being that step's total over the closed periods.

The net premium ratio is walked through each remeasurement, and changes that moved no balance
are one step, `recalculation`. A basis that measures `pv_cash_flows` without posting it shows
the steps of the bare cash flows, or else the one step `measured`. As reported, a step that this
version measures otherwise keeps its sealed amount, and shows the new one beside it.
"""

import datetime as dt
from dataclasses import replace

import numpy as np

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.causes import KINDS
from projections.accounting.posting import RULES, STEPS
from projections.accounting.ratio_steps import PLACES, ratio_steps
from projections.accounting.results import Results
from projections.accounting.trace import Trace, of_steps, traced
from projections.accounting.workings import WorkedStep, Working, worked_steps
from replay.as_reported import positions_behind, replayed
from replay.as_reported.classified import by_cohort
from replay.as_reported.taking_up import as_sealed
from replay.audit.evidence import Evidence, Witness
from replay.audit.explanation import Explanation, Step
from replay.audit.explanation_text import PrintableExplanation
from replay.audit.sources import PeriodSources, Sources
from replay.audit.subject import Subject
from replay.audit.tracing import TracedCohort, trace_cohort
from replay.derived_bases import cash_flow_basis, fitted
from replay.engine.states import cohorts_at
from replay.request import Request
from replay.sealed.lineage import holding_close

LISTED = 5
"""How many events of each role are listed, unless a caller asks for more."""

_MEASURED = "The value measured at the period's end, less the one at its start"


def explain(store: Store, request: Request, figure: str, *, limit: int = LISTED) -> Explanation:
    """A figure at `request.as_of`: by step if the request names one cohort, or else by cohort.

    The cohort with the empty name holds the cash and bonds that have none.
    """
    subject = Subject.of_figure(figure, request)
    inquiry = _Inquiry(store, request, subject.trace, limit)
    if subject.is_ratio:
        return inquiry.of_ratio(subject.title)
    return inquiry.of_money(subject.title, subject.statistic)


def explain_trace(
    store: Store,
    request: Request,
    trace: Trace,
    cohort: str | None = None,
    *,
    title: str = "",
    limit: int = LISTED,
) -> Explanation:
    """Any cell of a report that `request` made: by step for one cohort, or else by cohort."""
    request, trace = by_cohort(store, request, trace)
    if cohort is not None:
        request = replace(request, cohorts=(cohort,), portfolios=())
    elif trace.by == "cohort" and len(trace.groups) == 1:
        request = replace(request, cohorts=trace.groups, portfolios=())
    if any(RULES[STEPS[code][0]][STEPS[code][1]] is None for code, _ in trace.weights):
        request = replace(request, detail=True)  # some tracked steps are only kept in detail
    return _Inquiry(store, request, trace, limit).of_money(title, "")


class _Inquiry:
    """One replay, of only the cohorts asked about and only as far as the trace's date."""

    def __init__(self, store: Store, request: Request, trace: Trace, limit: int) -> None:
        if limit < 0:
            raise LedgerError("The number of events to list must not be negative.")
        self._store, self._limit = store, limit
        self._name = request.cohorts[0] if len(request.cohorts) == 1 else None
        self._request = replace(
            request,
            as_of=trace.date,
            start=trace.since or trace.date,
            known_at=store.position(request.known_at),
            detail=request.detail or self._name is not None,
            workings=self._name is not None,
        )
        self._results = replayed(store, self._request)
        self._traced: tuple[object, TracedCohort] | None = None
        periods = self._results.scope.periods
        self._period = len(periods) - 1
        if trace.span == "opening" and self._period:  # the closing balance of the period before
            self._period -= 1
            trace = replace(trace, date=periods.dates[self._period], span="closing")
        since = trace.since if trace.span == "period" else None
        self._trace, self._first = trace, periods.holding_day(since) if since else self._period

    def of_money(self, title: str, statistic: str) -> Explanation:
        results, trace = self._results, self._trace
        rows = traced(results, trace)
        shares = np.zeros(len(results.scope.names), dtype=np.int64)
        np.add.at(shares, rows["cohort"].to_numpy(), rows["share_minor"].to_numpy())
        by_name = dict(zip(results.scope.names, shares.tolist(), strict=True))
        before = after = 0
        if statistic:
            stated = results.statistic(statistic, "cohort").astype(np.int64)
            before, after = (0, *stated.sum(axis=1).tolist())[-2:]
            for name, minor in zip(results.grouping("cohort")[0], stated[-1].tolist(), strict=True):
                by_name[name] += minor
        answer = self._answer(title, float(results.money(sum(by_name.values()))))
        if self._name is None:
            parts = {name: float(results.money(minor)) for name, minor in by_name.items()}
            return replace(answer, cohorts=_largest_first(parts))
        if trace.span == "opening":
            return replace(answer, opening=0.0)
        steps: tuple[Step, ...] = ()
        for period in range(self._first, self._period + 1):
            steps += self._witnessed(period, worked_steps(results, trace, period))
        if before or after:
            steps += self._unposted(statistic, before, after)
        earlier = rows["share_minor"][rows["period"] < self._period].sum() + before
        opening = float(results.money(earlier)) if trace.span == "closing" else None
        return replace(answer, opening=opening, steps=steps)

    def of_ratio(self, title: str) -> Explanation:
        net, gross = (
            self._results.statistic(f"lifetime_{part}", "cohort", rounded=False)
            for part in ("net_premiums", "premiums")
        )
        weights = gross.sum(axis=1, keepdims=True)
        shares = np.divide(net, weights, out=np.zeros_like(net), where=weights != 0)
        opening, closing = (0.0, *shares.sum(axis=1).round(PLACES).tolist())[-2:]
        answer = replace(self._answer(title, closing), unit="ratio", decimals=PLACES)
        if self._name is not None:
            worked = ratio_steps(self._results, self._period, opening, closing)
            steps = self._witnessed(self._period, worked, statistic="lifetime_net_premiums")
            return replace(answer, opening=opening, steps=steps)
        parts = dict(zip(self._results.grouping("cohort")[0], shares[-1].tolist(), strict=True))
        note = "Each cohort adds its own ratio times its share of lifetime premiums."
        return replace(answer, cohorts=_largest_first(parts), notes=(*answer.notes, note))

    def _unposted(self, statistic: str, before: int, after: int) -> tuple[Step, ...]:
        """An amount that the basis measures but does not post.

        A present value takes the steps of the bare cash flows, if they run between the same values.
        """
        if statistic.endswith("pv_cash_flows") and not self._request.as_reported:
            basis = cash_flow_basis(self._request.basis, acquisition="successful")
            request = replace(self._request, basis=basis)
            flows = replayed(self._store, request)
            trace = Trace(of_steps(statistic), self._trace.date)
            ends = (traced(flows, replace(trace, span=span)) for span in ("opening", "closing"))
            if [int(end["share_minor"].sum()) for end in ends] == [before, after]:
                steps = [replace(k, lines=()) for k in worked_steps(flows, trace, self._period)]
                return self._witnessed(self._period, steps, request)
        opening, closing, change = self._results.money([before, after, after - before]).tolist()
        inputs = {"opening_value": opening, "closing_value": closing}
        working = Working(_MEASURED, inputs, "closing_value - opening_value")
        step = WorkedStep(statistic, "measured", change, (working,))
        return self._witnessed(self._period, [step], statistic=statistic)

    def _answer(self, title: str, value: float) -> Explanation:
        scope, request = self._results.scope, self._request
        return PrintableExplanation(
            title=title,
            basis=request.basis.name,
            date=scope.periods.dates[self._period],
            start=scope.periods.before(self._first) + dt.timedelta(days=1),
            cohort=self._name,
            unit="money",
            currency=scope.currency,
            decimals=scope.decimals,
            value=value,
            known_at=positions_behind(self._store, request, self._trace.date)[1],
            notes=_notes(self._results, request),
            warnings=self._results.projection.warnings,
        )

    def _witnessed(
        self,
        period: int,
        steps: list[WorkedStep],
        request: Request | None = None,
        *,
        statistic: str = "",
    ) -> tuple[Step, ...]:
        """One period's steps with their events, as those were known when it was reported.

        `request` is the replay that they are from, and `statistic` what they are steps of if that
        is not posted.
        """
        if not steps:
            return ()
        store, scope = self._store, self._results.scope
        request = request or self._request
        date = scope.periods.dates[period]
        before, position = positions_behind(store, request, date)
        last_day = min(date, request.last_actual_day)
        witness = Witness(store, position, self._name or "", last_day, self._limit)
        is_late = [k.sequence in KINDS and KINDS[k.sequence].cause == "late" for k in steps]
        late: tuple[Evidence, ...] = ()
        if any(is_late):
            then = replace(scope, common=store.common(position))
            late = witness.of_correction(then, scope.periods.before(period), before)
        found = self._sources(request, date) if any(k.sequence >= 0 for k in steps) else None

        def evidence(step: WorkedStep) -> tuple[Evidence, ...]:
            if found is None or step.sequence < 0:
                sources = Sources()
            elif statistic:
                sources = found.of_statistic(statistic, step.sequence)
            else:
                sources = found.of_step(step.component, step.step.partition(":")[0], step.sequence)
            return witness.of_step(step.sequence, sources)

        return tuple(
            Step(**vars(step), date=date, evidence=late if corrects else evidence(step))
            for step, corrects in zip(steps, is_late, strict=True)
        )

    def _sources(self, request: Request, date: dt.date) -> PeriodSources | None:
        """A closed period was measured on its close's events and settings.

        There are none if this version refuses what that close accepted.
        """
        name = self._name or ""
        if sealed := holding_close(self._store, replace(request, as_of=date)):
            outlook_from = request.outlook_from
            through = request.as_of if date > sealed.date else min(sealed.date, request.as_of)
            request = replace(as_sealed(request, sealed, through), outlook_from=outlook_from)
        if sealed or (request.as_reported and not request.overlay):
            cohorts = cohorts_at(self._store, self._store.position(request.known_at))
            request = replace(request, basis=fitted(request.basis, cohorts))
        if request.basis.settings.interim == "year-to-date":
            request = replace(request, as_of=date)
        state = (request.as_of, request.known_at, request.basis.method_name)
        if self._traced is None or self._traced[0] != state:
            try:
                self._traced = (state, trace_cohort(self._store, request, name))
            except LedgerError:
                if sealed:
                    return None
                raise
        return PeriodSources(self._traced[1], date)


def _largest_first(parts: dict[str, float]) -> tuple[tuple[str, float], ...]:
    return tuple(sorted(((k, v) for k, v in parts.items() if v), key=lambda part: -abs(part[1])))


def _notes(results: Results, request: Request) -> tuple[str, ...]:
    notes = []
    if departures := request.basis.departures():
        notes.append(f"{request.basis.standard} does not permit {', '.join(departures)}.")
    if (forecast := results.scope.forecast) and forecast.after < request.as_of:
        notes.append("Amounts after the book's last actuals are as expected, and have no events.")
    if request.overlay or request.shocks:
        notes.append("This is a what-if. Its own events are not stored, and so are not listed.")
    if request.basis.settings.interim == "year-to-date":
        notes.append("Inputs and events are for the year to date, taken as one period.")
    return tuple(notes)
