"""A report or a comparison as a list of exhibits, each with the replay that it came from."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from ledger.errors import LedgerError
from projections.accounting.results import By, Results
from projections.measurement.basis import Basis
from projections.reports.deferred import Deferred
from projections.reports.earnings import analysis
from projections.reports.earnings.amounts import Earned, Planned
from projections.reports.earnings.columns import PLAN_TITLE
from projections.reports.exhibit import Exhibit
from projections.reports.report import Replay, Report
from replay.comparison import compare, variants
from replay.disclosures.plan import is_whole, plan_request, with_plan
from replay.explorer import charts
from replay.explorer.charts import Chart
from replay.explorer.choices import Compared
from replay.explorer.site import NotFound, Site, View, key_of
from replay.heading import cautions, heading
from replay.reports import REPORTS, Reported, made_from, no_such_report, results_for, run_report
from replay.request import Request


@dataclass(frozen=True)
class Sheet:
    """A cell's trace is into the replay of `request`, or of its column's in `by_column`."""

    exhibit: Exhibit
    request: Request
    by_column: Mapping[str, Request] = field(default_factory=dict)
    figures: Mapping[tuple[int, int], tuple[str, dt.date]] = field(default_factory=dict)
    """The cells that are a named figure at a date, which can be explained without a trace."""
    charts: Sequence[Chart] = ()
    is_aside: bool = False
    """It is there for its chart's sake, and is shown folded beneath it."""


@dataclass(frozen=True)
class Folio:
    """Everything on the pages of one report."""

    title: str
    sheets: tuple[Sheet, ...]
    currency: str
    decimals: int
    cautions: tuple[str, ...]
    bases: Mapping[str, Basis] = field(default_factory=dict)
    """What a comparison is of."""


def reported(site: Site, view: View, name: str, by: By) -> Reported:
    """Reports that start from the same replay share it."""
    if name not in REPORTS:
        raise NotFound(no_such_report(name))
    report, request = REPORTS[name], view.request
    if not report.applies(request.basis) or (request.plan and not report.takes_plan):
        return run_report(site.store, name, request)  # which says why not
    results = _results(site, view, report)
    results.scope.dimensions.require(by)
    if report.takes_plan:
        make = partial(with_plan, site.store, report, request, results)
        results = site.replays.get((view.key, "plan"), make) if request.plan else make()
    if request.start is None and report.latest_periods and not request.span:
        results = replace(results, start=results.scope.periods.dates[-report.latest_periods :][0])
    lines = heading(site.store, request, results.scope.currency)
    return Reported(report, results, by, lines, cautions(request, results), span=request.span)


def report_folio(site: Site, view: View, name: str, by: By, *, in_turn: bool) -> Folio:
    """With `in_turn`, a note that is usually by category and year is under its own columns."""
    in_turn = in_turn and name in REPORTS and REPORTS[name].category is not None
    key = (view.key, name, by, in_turn)
    return site.layouts.get(key, lambda: _report(site, view, name, by, in_turn=in_turn))


def comparison_folio(site: Site, view: View, choice: Compared) -> Folio:
    key = (view.key, tuple(choice.against), choice.vary, choice.figure)
    return site.layouts.get(key, lambda: _comparison(site, view, choice))


def _results(site: Site, view: View, report: Report) -> Results:
    """A plan is a replay of its own, and changes nothing in this one."""

    def remembered(kind: Replay, request: Request) -> Results:
        key = (view.hash, key_of(replace(request, plan=None)), kind)
        return site.replays.get(key, lambda: made_from(remembered, site.store, kind, request))

    return results_for(site.store, report, view.request, remembered)


def _report(site: Site, view: View, name: str, by: By, *, in_turn: bool) -> Folio:
    found, request = reported(site, view, name, by), view.request
    results, scope = found.results, found.results.scope
    if scope.periods.dates[-1] > request.as_of:
        request = replace(request, outlook_from=request.as_of)
    sheets = [Sheet(exhibit, request) for exhibit in found.exhibits(in_turn=in_turn)]
    if name == "figures":
        members = defaultdict(list)
        for cohort in filter(None, results.names) if by else ():
            members[scope.dimensions.label(cohort, str(by))].append(cohort)
        sheets = [
            _with_figures(k, found.dates, members[k.exhibit.key[-1]] if by else None)
            for k in sheets
        ]
    if found.report.takes_plan and request.plan:
        sheets = _with_plan(sheets, site, request, results)
    if found.report is analysis.REPORT:
        sheets = [
            replace(k, charts=Deferred(partial(charts.of_earnings, k.exhibit))) for k in sheets
        ]
    plot = found.report.plot
    if plot and not plot.history:
        drawn = partial(charts.of_columns, plot)
        sheets = [replace(k, charts=Deferred(partial(drawn, k.exhibit))) for k in sheets]
    if plot and plot.history:
        exhibit = plot.history(_results(site, view, found.report))
        chart = charts.of_rows(plot, exhibit)
        sheets += [Sheet(exhibit, request, charts=(chart,), is_aside=True)] * bool(chart.series)
    remarks = (*found.cautions, *results.projection.warnings)
    return Folio(found.report.title, tuple(sheets), scope.currency, scope.decimals, remarks)


def _with_plan(sheets: list[Sheet], site: Site, request: Request, results: Results) -> list[Sheet]:
    """A plan's numbers are followed into its own replay."""
    assert isinstance(results, Planned)
    assert isinstance(results.plan, Earned)
    names = () if is_whole(request) else results.plan.results.names
    plan = replace(plan_request(site.store, request), cohorts=names)
    return [replace(sheet, by_column={PLAN_TITLE: plan}) for sheet in sheets]


def _with_figures(sheet: Sheet, dates: Sequence[dt.date], members: Sequence[str] | None) -> Sheet:
    """`members` are the cohorts of its group, if it is of one."""
    request = sheet.request
    if members is not None:
        request = replace(request, cohorts=tuple(members) or ("",), portfolios=())
    figures = {
        (row, column): (line.key, dates[column])
        for row, line in enumerate(sheet.exhibit.rows)
        for column, cell in enumerate(line.cells)
        if cell.trace is None
    }
    return replace(sheet, request=request, figures=figures) if figures else sheet


def _comparison(site: Site, view: View, choice: Compared) -> Folio:
    request, figure = view.request, choice.figure
    bases = _variants(site, request.basis, choice)
    compared = compare(site.store, request, bases)
    own = {name: replace(request, basis=basis) for name, basis in bases.items()}
    (series,) = compared.exhibits([figure])
    figures = {
        (row, column): (figure, date)
        for row, date in enumerate(compared.dates)
        for column in range(len(bases))
    }
    sheets = (
        Sheet(series, request, own, figures, (charts.emergence(series),)),
        *(Sheet(bridge, request, own) for bridge in compared.bridge_exhibits()),
    )
    remarks = [line for each in own.values() for line in cautions(each)] + compared.warnings()
    scope = next(iter(compared.results.values())).scope
    title, distinct = "Comparison of bases", tuple(dict.fromkeys(remarks))
    return Folio(title, sheets, scope.currency, scope.decimals, distinct, bases)


def _variants(site: Site, basis: Basis, choice: Compared) -> dict[str, Basis]:
    """All share a calendar that is chosen. An unlocking that is chosen is the first one's."""
    others = [site.basis(name) for name in choice.against]
    if not others and "unlocking" not in basis.method.settings.model_fields:
        raise LedgerError(f"{basis.title} has no unlocking to vary. Tick a basis to set beside it.")
    shared = {"calendar": choice.calendar} if choice.calendar else {}
    return variants([basis, *others], shared, [choice.vary] if choice.vary else [])
