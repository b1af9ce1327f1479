"""Finds every report, and is the one way to run any of them."""

import datetime as dt
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib import import_module
from types import ModuleType
from typing import Literal

import pandas as pd

import projections.reports
from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.dimensions import with_own_column
from projections.accounting.posting import ONLY_IN_DETAIL
from projections.accounting.results import By, Results
from projections.reports.exhibit import Exhibit
from projections.reports.report import ByCategory, Replay, Report
from projections.reports.spans.financial_year import Division, SpanName
from projections.reports.spans.spanned import Spanned
from replay.as_reported import replayed
from replay.disclosures import claims, risk
from replay.disclosures.outlook import outlook
from replay.disclosures.plan import with_plan
from replay.glossary import hint
from replay.heading import cautions, heading, pinned
from replay.request import Request
from replay.sealed.lineage import holding_close


def declared_in(package: ModuleType) -> dict[str, Report]:
    """The `REPORT` of every module that has one, by name and in the order that they are listed."""
    found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    modules = (import_module(each.name) for each in found)
    declared: list[Report] = [module.REPORT for module in modules if hasattr(module, "REPORT")]
    reports: dict[str, Report] = {}
    for report in sorted(declared, key=lambda report: (report.order, report.name)):
        if reports.setdefault(report.name, report) is not report:
            raise ValueError(f"two reports are called {report.name}")
    return reports


REPORTS = declared_in(projections.reports)

FROM_PLAIN: Mapping[Replay, Callable[[Store, Request, Results], Results]] = {
    "claims": claims.with_claims,
    "noted": risk.noted,
    "maturities": risk.maturities,
    "sensitivities": risk.sensitivities,
}
"""The kinds of results that add to a plain replay, which a caller may already have."""


def _from_plain(kind: Replay) -> Callable[[Store, Request], Results]:
    return lambda store, request: FROM_PLAIN[kind](store, request, replayed(store, request))


REPLAYS: Mapping[Replay, Callable[[Store, Request], Results]] = {
    "plain": replayed,
    "detail": lambda store, request: replayed(store, replace(request, detail=True)),
    "outlook": outlook,
    **{kind: _from_plain(kind) for kind in FROM_PLAIN},
}
"""How to make each kind of results that a report may need."""

Source = Callable[[Replay, Request], Results]
"""Gives one kind of results for a request, and may have them already."""


def made_from(source: Source, store: Store, kind: Replay, request: Request) -> Results:
    """One kind of results, built on the others that `source` gives wherever it can be.

    At the date of a close, every kind starts from the same stored journals.
    """
    if kind in FROM_PLAIN:
        return FROM_PLAIN[kind](store, request, source("plain", request))
    if kind == "plain" and _is_stored(store, request):
        return _without_detail(source("detail", request))
    if kind == "outlook" and _is_stored(store, request):
        return outlook(store, request, source("plain", request))
    return REPLAYS[kind](store, request)


def replaying_once(store: Store, request: Request) -> Callable[[Replay], Results]:
    """For the reports of one request that has been `pinned`."""
    made: dict[Replay, Results] = {}

    def results(kind: Replay, _: Request = request) -> Results:
        if kind not in made:
            made[kind] = made_from(results, store, kind, request)
        return made[kind]

    return results


def _is_stored(store: Store, request: Request) -> bool:
    sealed = holding_close(store, request)
    return bool(sealed and sealed.seal.stored and sealed.date == request.as_of)


def _without_detail(results: Results) -> Results:
    movements = results.projection.movements
    if (in_detail := movements["step"].isin(ONLY_IN_DETAIL)).any():
        movements = movements[~in_detail].reset_index(drop=True)
    projection = replace(results.projection, movements=movements)
    return replace(results, scope=replace(results.scope, detail=False), projection=projection)


@dataclass(frozen=True)
class Reported:
    """A report that has been run. Its table and exhibits are laid out when they are asked for."""

    report: Report
    results: Results
    by: By
    heading: list[str]
    """The basis, currency and state of knowledge."""
    cautions: list[str]
    """Why the figures are not the standard's own account of what happened, if they are not."""
    in_total: bool = False
    """No categories are wanted, even in exhibits that usually have them."""

    span: SpanName | None = None
    """What its periods are added up to. `results` keep the basis's own."""

    @cached_property
    def spanned(self) -> Spanned | None:
        """Its spans and their comparatives, if it is over any."""
        if self.span and self.report.takes_a_span and not self.report.takes_plan:
            return Spanned(self.report, self.results, self.span)
        return None

    @property
    def dates(self) -> tuple[dt.date, ...]:
        """The last day of each period or span that is shown."""
        if self.spanned:
            return tuple(span.end for span in self.spanned.spans)
        return self.results.scope.periods.dates[self.results.first :]

    def table(self) -> pd.DataFrame:
        """For pandas and CSV."""
        table = self.spanned.table if self.spanned else partial(self.report.table, self.results)
        return with_own_column(table, self.by)

    def exhibits(self, *, in_turn: bool = False) -> list[Exhibit]:
        """For people. With `in_turn`, a note that is usually by category has its own columns."""

        def lay_out(results: Results) -> list[Exhibit]:
            if in_turn and isinstance(self.report.exhibits, ByCategory):
                return self.report.exhibits.in_turn(results, self.by)
            usual = None if self.in_total else self.report.category
            usual = results.scope.dimensions.category(usual)
            return self.report.exhibits(results, self.by or usual)

        return self.spanned.exhibits(lay_out) if self.spanned else lay_out(self.results)


def no_such_report(name: str) -> str:
    """The refusal of a name that no report has."""
    meant = hint(name, "reports", REPORTS)
    return f"There is no report {name!r}{meant}. The reports are {', '.join(REPORTS)}."


def run_report(
    store: Store, name: str, request: Request, by: By | Literal["total"] = None
) -> Reported:
    """With no `by` a report has its usual grouping, and with `total` it has none."""
    if name not in REPORTS:
        raise LedgerError(no_such_report(name))
    report = REPORTS[name]
    if not report.applies(request.basis):
        raise LedgerError(
            f"The {name} report does not apply to {request.basis.title}. "
            f"It is for {', '.join(report.methods)}."
        )
    if request.plan and not report.takes_plan:
        raise LedgerError(f"The {name} report is not set against a plan; earnings is.")
    request = pinned(store, request)
    results = with_plan(store, report, request, results_for(store, report, request))
    lines = heading(store, request, results.scope.currency)
    grouping = None if by == "total" else by or report.by
    results.scope.dimensions.require(grouping)
    remarks = cautions(request, results)
    return Reported(report, results, grouping, lines, remarks, by == "total", request.span)


def results_for(
    store: Store, report: Report, request: Request, source: Source | None = None
) -> Results:
    """The replay that a report needs, for a request that has been `pinned`."""
    replay = partial(source, report.replay) if source else partial(REPLAYS[report.replay], store)
    if not request.span:
        return replay(request)
    if not report.takes_a_span:
        results = replay(request)
        warning = "This report is at one date, so a span only keeps closed periods as reported."
        return replace(results, projection=results.projection.warning(warning))
    results = replay(replace(request, start=None))  # earlier periods' warnings count too
    projection = results.projection.warning(*_span_warnings(request.span, results))
    return replace(results, projection=projection, start=request.start)


def _span_warnings(name: SpanName, results: Results) -> Iterator[str]:
    """CSV and pandas have no heading to say that a span is less than it seems."""
    periods = results.scope.periods
    division = Division(name, results.scope.basis.settings)
    (span,) = division.spans(periods, None)
    if division.is_cut_short(span.end):
        yield f"The {name} is not over: its figures are for {span}."
    if span.follows_a_year(periods) and not span.year_before(periods):
        yield f"No reporting periods of the year before cover the same days as {span}."
