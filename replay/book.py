"""The way into a book from Python. Each method does what the command of the same name does."""

import datetime as dt
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self, Unpack

import pandas as pd

from ledger.documents import Document
from ledger.errors import LedgerError, LedgerWarning
from ledger.readers.options import read_options
from ledger.store import Receipt, Store
from ledger.wording import counted
from projections.accounting.results import By
from projections.reports.spans.financial_year import SpanName
from replay import comparison
from replay.arguments import PATH, expect, several, switch, tables, whole
from replay.audit import diff, explain, pack, verifying
from replay.audit.explanation import Explanation
from replay.closing import check, feed, reconciliation
from replay.closing import close as closing
from replay.closing.account_mapping import read_account_mapping
from replay.closing.controls.batch import batch_warnings
from replay.closing.preview import Closed
from replay.closing.year_end import Held, YearEnd
from replay.disclosures.plan import planned
from replay.event_log import log_filters
from replay.heading import spelt
from replay.period.manifest import Manifest
from replay.period.outcome import PeriodRun
from replay.period.running import Instructions, run_period, stage_of
from replay.reports import run_report
from replay.request import Choices, Day, Input, Request, day, moment
from replay.sealed.findings import Thresholds

Moment = int | dt.datetime | str
Grouping = By | Literal["total"]


class Book:
    """One insurer's events, in a SQLite file or at a PostgreSQL URL.

    Anything that a user can mend raises `LedgerError`. What the command line prints as a warning
    is issued as a `LedgerWarning`, and `choices` are the flags that all reports share.
    """

    def __init__(self, db: str | Path, *, create: bool = False) -> None:
        """With `create`, a book that does not exist yet is made by its first append."""
        self._store = Store.open(db, create=create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Book({self._store.name!r})"

    def close(self) -> None:
        """Lets go of the database. To seal a reporting date, see `close_period`."""
        self._store.close()

    def append(
        self,
        *inputs: Input | Sequence[Input],
        who: str | None = None,
        note: str = "",
        late: bool = False,
        overlap: Literal["refuse", "skip", "keep"] = "refuse",
        round_cash: bool = False,
        dry_run: bool = False,
        progress: Callable[[int], None] | None = None,
        **reading: Any,
    ) -> Receipt:
        """Stores files, folders or DataFrames as one batch, whole or not at all.

        `reading` takes the flags that say how to read them, such as `dates="day-first"`.
        The receipt has `batch` (None if nothing was new), `first_sequence`, `last_sequence`,
        `head_hash`, `added` and `duplicates` by kind, the control `totals`, their `reconciliation`
        to the files, and the cohorts `opened`.
        """
        from replay.inputs import read_inputs

        every = [table for given in inputs for table in tables(given, "An input")]
        receipt = self._store.append(
            read_inputs(every, read_options(**reading)),
            who=_text(who, "who"),
            note=_text(note, "note") or "",
            late=switch(late, "late"),
            overlap=overlap,
            round_cash=switch(round_cash, "round_cash"),
            dry_run=switch(dry_run, "dry_run"),
            progress=progress,
        )
        _warn(_warnings_of(receipt))
        _warn(batch_warnings(self._store, receipt))
        return receipt

    def period(
        self,
        manifest: str | Path,
        as_of: Day,
        *,
        record: bool = False,
        close: bool = False,
        answers: Mapping[str, str] | None = None,
        who: str | None = None,
        approver: str = "",
        note: str = "",
        late: bool = False,
        treat: Mapping[str, str] | None = None,
        head: str | None = None,
        progress: Callable[[str, int, int], None] | None = None,
    ) -> PeriodRun:
        """Reads a manifest's files for one period, runs the controls and previews the result.

        With `record` it stores them, and with `close` it also closes and writes the deliverables.
        While a finding has no reason in `answers`, nothing is stored and the result is false.
        The result has the DataFrames `findings()`, `figures()` and `corrections()`, a `receipt`,
        and the files `written`.
        """
        path = Path(expect(manifest, PATH, "manifest", "a file"))
        asked = Instructions(
            stage=stage_of(record=switch(record, "record"), close=switch(close, "close")),
            answers=expect(answers or {}, Mapping, "answers", "a dict of reasons by code"),
            who=_text(who, "who"),
            approver=_text(approver, "approver") or "",
            note=_text(note, "note") or "",
            late=switch(late, "late"),
            treat=treat,
            head=_text(head, "head"),
            progress=progress or (lambda *_: None),
        )
        outcome = run_period(self._store, Manifest.read(path, day(as_of, "as-of")), asked)
        _warn(_warnings_of(outcome.receipt))
        _warn(outcome.warnings)
        if not outcome:
            _warn(
                [f"Nothing was stored: {counted(outcome.review.unanswered, 'finding')} to answer."]
            )
        return outcome

    def reverse(
        self,
        *,
        reason: str,
        event: int | None = None,
        batch: int | None = None,
        who: str | None = None,
        late: bool = False,
    ) -> Receipt:
        """Undoes one event or one batch, which stays in the log. Returns a receipt."""
        receipt = self._store.reverse(
            sequence=None if event is None else whole(event, "event"),
            batch=None if batch is None else whole(batch, "batch"),
            reason=_text(reason, "reason") or "",
            who=_text(who, "who"),
            late=switch(late, "late"),
        )
        _warn(receipt.warnings)
        return receipt

    def log(self, *, known_at: Moment | None = None, **filters: Any) -> pd.DataFrame:
        """The events, with who recorded them and from where. The filters are `cohort`, `kind`,
        `type`, `batch`, `sequences`, `start`, `end`, `search`, `limit`, `offset` and
        `newest_first`. `start` and `end` are `--from` and `--to`, and `sequences` is a list."""
        position = self._store.position(moment(known_at))
        return self._store.log(position, **log_filters(self._store, filters))

    def documents(self, batch: int) -> list[Document]:
        """The manifest, mappings and lookup tables that read a batch: `name` and `content`."""
        return self._store.documents(whole(batch, "batch"))

    def replay(
        self, as_of: Day, *, by: By = None, span: SpanName | None = None, **choices: Unpack[Choices]
    ) -> pd.DataFrame:
        """Every figure at each reporting date: `date`, any `by` column, `figure` and `value`."""
        reported = run_report(self._store, "figures", Request.of(as_of, **choices).over(span), by)
        _warn(reported.results.projection.warnings)
        return reported.table()

    def report(
        self,
        name: str,
        as_of: Day,
        *,
        by: Grouping = None,
        span: SpanName | None = None,
        plan: Moment | None = None,
        budget: Input | None = None,
        reading: Mapping[str, Any] | None = None,
        **choices: Unpack[Choices],
    ) -> pd.DataFrame:
        """A statement, the analysis of change (`movement`) or a note, as the columns of its CSV."""
        request = planned(Request.of(as_of, **choices).over(span), plan, budget, reading)
        reported = run_report(self._store, name, request, by)
        _warn(reported.results.projection.warnings)
        return reported.table()

    def compare(
        self,
        bases: Sequence[str | Path],
        as_of: Day,
        *,
        vary: str | Sequence[str] | Mapping[str, Sequence[Any]] = (),
        figures: str | Sequence[str] = comparison.USUAL_FIGURES,
        bridge: bool = False,
        by: By = None,
        **choices: Unpack[Choices],
    ) -> pd.DataFrame:
        """Figures side by side, or with `bridge` the first basis's equity led to each other's.

        `vary` takes the flag's text, or a dict such as `{"tax_rate": [0, 0.21]}`. The columns are
        `date`, `figure`, `basis` and `value`. A bridge has `date`, `from_basis`, `to_basis`,
        `component` and `amount`.
        """
        if "basis" in choices:
            raise TypeError("compare takes its bases as its first argument")
        named = [bases] if isinstance(bases, str | Path) else bases
        if isinstance(vary, Mapping):
            vary = [f"{key}={spelt(several(vary[key], key, object))}" for key in vary]
        varied, shown = several(vary, "vary"), several(figures, "figures")
        variants = comparison.variants(named, choices.pop("settings", None), varied)
        request = Request.of(as_of, **choices)
        compared = comparison.compare(self._store, request, variants, by)
        _warn(compared.warnings())
        return compared.bridge() if switch(bridge, "bridge") else compared.table(shown)

    def parallel_run(
        self,
        other: str | Path | pd.DataFrame,
        as_of: Day,
        *,
        tolerance: float | None = None,
        every: bool = False,
        reading: Mapping[str, Any] | None = None,
        **choices: Unpack[Choices],
    ) -> pd.DataFrame:
        """Where another system's figures and steps differ from the book's, the first period first.

        `reading` may give `sheet`, `dates`, `decimal`, `unit` and `encoding`.
        """
        from ledger.wording import from_flags
        from replay.comparison.other_figures import Reading, read_other_figures
        from replay.comparison.parallel_run import parallel_run

        how = from_flags(Reading, reading or {}, "a parallel run")
        expect(other, (*PATH, pd.DataFrame), "other", "a file or a DataFrame")
        stated = read_other_figures(other, how)
        if tolerance is not None:
            expect(tolerance, (int, float), "tolerance", "a number")
        run = parallel_run(self._store, Request.of(as_of, **choices), stated, tolerance)
        _warn(run.warnings)
        return run.shown(every=switch(every, "every"))

    def explain(self, figure: str, as_of: Day, **choices: Unpack[Choices]) -> Explanation:
        """One cohort's figure by step, formula and event; with no `cohort`, by cohort.

        The answer has `value`, `opening` and `document()`, which is the command's JSON. `print`
        gives its text.
        """
        answer = explain.explain(self._store, Request.of(as_of, **choices), figure)
        _warn(answer.warnings)
        return answer

    def explain_cash_flows(
        self, figure: str, as_of: Day, **choices: Unpack[Choices]
    ) -> pd.DataFrame:
        """The rows behind each present value in one `cohort`'s figure, with their discounting."""
        from replay.audit.cash_flows import CashFlows
        from replay.audit.subject import Subject

        request = Request.of(as_of, **choices)
        flows = CashFlows(self._store, request, Subject.of_figure(figure, request))
        _warn(flows.warnings)
        return flows.table

    def explain_workbook(
        self, output: str | Path, figure: str, as_of: Day, **choices: Unpack[Choices]
    ) -> None:
        """Writes one `cohort`'s figure as live formulas over its cash flows, in an .xlsx file."""
        from replay.audit.subject import Subject
        from replay.auditors_workbook import write_auditors_workbook

        request = Request.of(as_of, **choices)
        file = expect(output, PATH, "output", "a file")
        subject = Subject.of_figure(figure, request)
        _warn(write_auditors_workbook(self._store, request, subject, file))

    def diff(
        self, since: Moment, as_of: Day, *, by: By = None, **choices: Unpack[Choices]
    ) -> pd.DataFrame:
        """What each batch recorded after `since` did to each figure."""
        if since is None:
            raise LedgerError("since must be a sequence number or a time; 0 is the empty book.")
        difference = diff.diff(self._store, Request.of(as_of, **choices), since, by)
        _warn(difference.warnings)
        return difference.changes

    def check(
        self,
        as_of: Day,
        *,
        limits: Mapping[str, Any] | None = None,
        ignore: str | Collection[str] = (),
        **choices: Unpack[Choices],
    ) -> pd.DataFrame:
        """The controls' findings in the period. `limits` is a dict such as `{"curve_days": 31}`."""
        request = Request.of(as_of, **choices)
        return check.check(
            self._store, request, Thresholds.of(limits or {}), ignore=several(ignore, "ignore")
        )

    def close_period(
        self,
        as_of: Day,
        bases: Sequence[str | Path] = ("ifrs17",),
        *,
        settings: Mapping[str, Any] | None = None,
        treat: Mapping[str, str] | None = None,
        head: str | None = None,
        who: str | None = None,
        approver: str = "",
        note: str = "",
    ) -> Receipt:
        """Seals a reporting date under each of `bases`. What `check` finds is warned of.

        `head` is that of `preview_close`: the close is refused if the book has moved since.
        Names are recorded, not authenticated. Returns a receipt.
        """
        closed = closing.close(
            self._store,
            _to_close(as_of, bases, settings, treat),
            who=_text(who, "who"),
            approver=_text(approver, "approver") or "",
            note=_text(note, "note") or "",
            head=_text(head, "head"),
        )
        _warn(closed.warnings)
        _warn(finding.warning() for finding in closed.found())
        assert closed.receipt
        return closed.receipt

    def preview_close(
        self,
        as_of: Day,
        bases: Sequence[str | Path] = ("ifrs17",),
        *,
        settings: Mapping[str, Any] | None = None,
        treat: Mapping[str, str] | None = None,
    ) -> Closed:
        """What `close_period` would seal, as `aledger close --dry-run` shows it.

        The preview has `head`, to give to `close_period`, and the DataFrames `balances()`,
        `corrections()`, `manual_journals()` and `findings()`.
        """
        requests = _to_close(as_of, bases, settings, treat)
        closed = closing.close(self._store, requests, is_preview=True)
        _warn(closed.warnings)
        return closed

    def feed(
        self,
        mapping: str | Path,
        as_of: Day,
        *,
        by: Literal["portfolio"] | str | None = None,
        restated: bool = False,
        whole: bool = False,
        **choices: Unpack[Choices],
    ) -> pd.DataFrame:
        """The period's journal in the general ledger accounts that the file `mapping` gives."""
        feed.require_feedable(by)
        request, restated = Request.of(as_of, **choices), switch(restated, "restated")
        codes = read_account_mapping(expect(mapping, PATH, "mapping", "a file"))
        fed = feed.feed(
            self._store,
            request,
            codes,
            by=by,
            restated=restated,
            whole=switch(whole, "whole"),
        )
        _warn(fed.warnings)
        return fed.lines

    def reconcile(
        self,
        file: str | Path,
        mapping: str | Path,
        as_of: Day,
        *,
        tolerance: str | float = 0,
        restated: bool = False,
        retained_earnings: str | None = None,
        aoci: str | None = None,
        income: Held | None = None,
        oci: Held | None = None,
        dividends: Held | None = None,
        reading: Mapping[str, Any] | None = None,
        **choices: Unpack[Choices],
    ) -> reconciliation.Reconciliation:
        """Compares a general ledger's trial balance with the book. True only if nothing differs.

        `reading` takes the flags that say how to read the file, such as `{"sheet": "December"}`.
        The result has the DataFrames `lines` and `differences`.
        """
        result = reconciliation.reconcile(
            self._store,
            Request.of(as_of, **choices),
            expect(file, PATH, "file", "a file"),
            read_account_mapping(expect(mapping, PATH, "mapping", "a file")),
            reconciliation.layout_of(expect(reading or {}, Mapping, "reading", "a dict")),
            YearEnd(income, oci, dividends, retained_earnings, aoci),
            tolerance=tolerance,
            restated=switch(restated, "restated"),
        )
        _warn(result.warnings)
        return result

    def pack(
        self,
        output: str | Path,
        as_of: Day,
        *,
        plan: Moment | None = None,
        budget: Input | None = None,
        reading: Mapping[str, Any] | None = None,
        **choices: Unpack[Choices],
    ) -> None:
        """Writes the close workbook, an .xlsx file."""
        from replay.workbook import write_workbook

        request = planned(Request.of(as_of, **choices), plan, budget, reading)
        written = write_workbook(self._store, request, output)
        _warn((*written.warnings, *written.differences))

    def statements(
        self,
        output: str | Path,
        as_of: Day,
        *,
        presentation: str | Path | None = None,
        entity: str | None = None,
        units: Literal["ones", "thousands", "millions"] | None = None,
        decimals: int | None = None,
        captions: dict[str, str] | None = None,
        restated: bool = False,
        **choices: Unpack[Choices],
    ) -> None:
        """Writes the financial statements and their notes, as an .xlsx or .html file."""
        from replay.statements import Presentation, write_statements

        expect(presentation, (*PATH, type(None)), "presentation", "the path of a TOML file")
        chosen = Presentation.of(
            presentation, entity=entity, units=units, decimals=decimals, captions=captions
        )
        request, restated = Request.of(as_of, **choices), switch(restated, "restated")
        published = write_statements(self._store, request, output, chosen, restated=restated)
        _warn((*published.warnings, *published.differences))

    def verify(self, *, head: str | None = None) -> verifying.Verified:
        """Checks the chain and replays each close. The result is true only if all is well.

        It has `has_fault`, `closes`, `reopened` and the DataFrame `differences`.
        """
        verified = verifying.verify(self._store, head=_text(head, "head"))
        _warn(verified.chain.warnings)
        return verified

    def export(self, folder: str | Path, *, known_at: Moment | None = None) -> None:
        """Writes an audit pack, which is also the backup."""
        position = self._store.position(moment(known_at))
        _warn(pack.export_pack(self._store, folder, position=position).warnings)

    @classmethod
    def from_export(cls, folder: str | Path, db: str | Path) -> Self:
        """Rebuilds an audit pack's book, with the same hashes, in a new file or empty database."""
        pack.import_pack(folder, db)
        return cls(db)


def _to_close(
    as_of: Day,
    bases: Sequence[str | Path],
    settings: Mapping[str, Any] | None,
    treat: Mapping[str, str] | None,
) -> list[Request]:
    named = [bases] if isinstance(bases, str | Path) else bases
    return [Request.of(as_of, basis=basis, settings=settings, treat=treat) for basis in named]


def _warnings_of(receipt: Receipt) -> list[str]:
    of_files = (f"{source.name}: {text}" for source in receipt.sources for text in source.warnings)
    return [*of_files, *receipt.warnings]


def _text(given: str | None, name: str) -> str | None:
    return None if given is None else str(expect(given, str, name, "text"))


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, LedgerWarning, stacklevel=3)
