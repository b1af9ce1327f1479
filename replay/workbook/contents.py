"""Everything that a workbook shows, read at one position of the log before any of it is written."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.results import Results
from projections.reports.exhibit import Exhibit
from projections.reports.report import Replay
from replay.as_reported.annex import Annex
from replay.closing.check import check
from replay.disclosures.plan import with_plan
from replay.heading import cautions, heading, pinned
from replay.reports import REPORTS, replaying_once
from replay.request import Request


@dataclass(frozen=True)
class Section:
    """One report, which gets one sheet."""

    tab: str
    title: str
    exhibits: list[Exhibit]
    results: Results | None = None


@dataclass
class Contents:
    """`sections` are by report name, and `left_out` gives the reason for each title."""

    request: Request
    results: Results
    book: str
    position: int
    head_hash: str
    heading: list[str]
    cautions: list[str]
    warnings: list[str]
    sections: dict[str, Section] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    findings: pd.DataFrame | None = None
    findings_are_sealed: bool = False


def read_contents(store: Store, request: Request) -> Contents:
    """A disclosure that cannot be made for this request is left out, with the reason."""
    request = pinned(store, request)
    position = store.position(request.known_at)
    replays = replaying_once(store, request)
    results = replays("plain")
    contents = Contents(
        request,
        results,
        store.name,
        position,
        store.hash_at(position),
        heading(store, request, results.scope.currency),
        cautions(request, results),
        list(results.projection.warnings),
    )
    _add_sections(store, contents, replays)
    try:
        if annex := Annex.stored(store, request):
            contents.findings = annex.findings_of(results.names, results.scope.cohorts)
            contents.findings_are_sealed = True
        else:
            restated = None if request.as_reported else results
            contents.findings = check(store, replace(request, as_reported=False), restated=restated)
    except LedgerError as refusal:
        contents.left_out["Findings"] = str(refusal)
    contents.warnings = list(dict.fromkeys(contents.warnings))
    return contents


def _add_sections(store: Store, contents: Contents, replays: Callable[[Replay], Results]) -> None:
    """Reports that replay in the same way share one replay."""
    request = contents.request
    for name, report in REPORTS.items():
        if report.tab is None or not report.applies(request.basis):
            continue
        try:
            results = with_plan(store, report, request, replays(report.replay))
            by = report.by or results.scope.dimensions.category(report.category)
            shown = report.sheet(results) if report.sheet else report.exhibits(results, by)
        except LedgerError as refusal:
            if not report.is_note:
                raise
            contents.left_out[report.title] = str(refusal)
            continue
        contents.warnings += results.projection.warnings
        if report.is_note and all(exhibit.is_nil() for exhibit in shown):
            contents.left_out[report.title] = "Every amount is nil."
        else:
            contents.sections[name] = Section(
                report.tab or report.title, report.title, shown, results
            )
