"""How each kind of deliverable is written, and what an entry of that kind may ask for."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from ledger.errors import LedgerError
from ledger.store import Store
from projections.measurement.basis import Basis
from replay.closing.account_mapping import read_account_mapping
from replay.closing.feed import NOT_FED_BY, feed
from replay.filters import where_of
from replay.heading import cautions, heading
from replay.output.files import SUFFIXES, write_table
from replay.period.manifest import Deliverable, Manifest
from replay.reports import REPORTS, run_report
from replay.request import Request
from replay.statements import SUFFIXES as SET_SUFFIXES
from replay.statements import Presentation, write_statements


@dataclass(frozen=True)
class Closing:
    """What a file is of: one basis, from the first reporting date of a close to its last."""

    basis: Basis
    start: dt.date
    as_of: dt.date


class Writer:
    """It refuses an entry as it is made, which is before anything is stored."""

    suffixes: ClassVar[Sequence[str]] = SUFFIXES
    takes_mapping: ClassVar[bool] = False
    takes_presentation: ClassVar[bool] = False

    def __init__(self, manifest: Manifest, entry: Deliverable) -> None:
        if self.takes_mapping != bool(entry.mapping):
            raise LedgerError("a feed needs a mapping of accounts, and nothing else takes one.")
        if entry.presentation and not self.takes_presentation:
            raise LedgerError("only the statements take a presentation.")
        self.entry = entry

    def applies(self, basis: Basis) -> bool:
        """Whether it can be written under a basis."""
        return True

    def write(self, store: Store, of: Closing, path: Path) -> Sequence[str]:
        """Returns its warnings."""
        raise NotImplementedError

    def _refuse_grouping(self, *, is_by_refused: bool) -> None:
        entry = self.entry
        if entry.by and is_by_refused:
            raise LedgerError(f"a {entry.write} cannot be by {entry.by}.")
        if entry.span:
            raise LedgerError(f"a {entry.write} takes no span; only a report does.")


class PackWriter(Writer):
    """The close workbook."""

    suffixes = (".xlsx",)

    def __init__(self, manifest: Manifest, entry: Deliverable) -> None:
        super().__init__(manifest, entry)
        self._refuse_grouping(is_by_refused=True)

    def write(self, store: Store, of: Closing, path: Path) -> Sequence[str]:
        from replay.workbook import write_workbook

        request = Request(of.as_of, of.basis, as_reported=True, where=where_of(self.entry.where))
        written = write_workbook(store, request, path)
        _require_tied(written.differences)
        return written.warnings


class StatementsWriter(Writer):
    """The financial statements and their notes."""

    suffixes = SET_SUFFIXES
    takes_presentation = True

    def __init__(self, manifest: Manifest, entry: Deliverable) -> None:
        super().__init__(manifest, entry)
        if entry.by or entry.span:
            raise LedgerError("the statements take neither by nor span.")
        file = manifest.place(entry.presentation) if entry.presentation else None
        self._presentation = Presentation.of(file)

    def write(self, store: Store, of: Closing, path: Path) -> Sequence[str]:
        request = Request(of.as_of, of.basis, where=where_of(self.entry.where))
        written = write_statements(store, request, path, self._presentation)
        _require_tied(written.differences)
        return written.warnings


class FeedWriter(Writer):
    """The close's journal, in the accounts of the general ledger."""

    takes_mapping = True

    def __init__(self, manifest: Manifest, entry: Deliverable) -> None:
        super().__init__(manifest, entry)
        self._refuse_grouping(is_by_refused=entry.by in NOT_FED_BY)
        assert entry.mapping
        self._accounts = read_account_mapping(manifest.place(entry.mapping))

    def write(self, store: Store, of: Closing, path: Path) -> Sequence[str]:
        request = Request(of.as_of, of.basis, of.start, where=where_of(self.entry.where))
        fed = feed(store, request, self._accounts, by=self.entry.by)
        about = [*heading(store, fed.request, fed.currency), *cautions(request)]
        write_table(path, fed.lines, fed.decimals, "General ledger feed", about)
        return fed.warnings


class ReportWriter(Writer):
    """The table of any one report."""

    def applies(self, basis: Basis) -> bool:
        return REPORTS[self.entry.write].applies(basis)

    def write(self, store: Store, of: Closing, path: Path) -> Sequence[str]:
        entry = self.entry
        is_note = REPORTS[entry.write].is_note  # a note is for the year to date
        since = None if is_note or entry.span else of.start
        request = Request(of.as_of, of.basis, since, as_reported=True, where=where_of(entry.where))
        made = run_report(store, entry.write, request.over(entry.span), entry.by)
        about = [*made.heading, *made.cautions]
        write_table(path, made.table(), made.results.scope.decimals, made.report.title, about)
        return made.results.projection.warnings


WRITERS: dict[str, type[Writer]] = {
    "pack": PackWriter,
    "statements": StatementsWriter,
    "feed": FeedWriter,
    **dict.fromkeys(REPORTS, ReportWriter),
}
"""By what an entry says to `write`."""


def _require_tied(differences: Sequence[str]) -> None:
    if differences:
        raise LedgerError(f"its tie-outs differ. {' '.join(differences)}")
