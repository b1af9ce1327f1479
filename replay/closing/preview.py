"""What a close seals, or would seal, for whoever reviews it."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd

from ledger.events import PeriodClosed
from ledger.store import Receipt
from projections.accounting.manual_journals import Posting
from projections.accounting.reported import Journal
from projections.accounting.results import Results
from projections.reports.exhibit import Exhibit
from replay.as_reported.annex import Annex
from replay.closing.corrections import Reported, correction_exhibits, corrections_table
from replay.sealed.archive import Files
from replay.sealed.findings import Finding, findings_table, ranked
from replay.sealed.seal import Seal


@dataclass(frozen=True)
class Prepared:
    """One basis's part of a close. `results` are as reported, through the close."""

    seal: Seal
    files: Files
    journal: Journal
    results: Results
    notes: Annex
    manual_journals: tuple[Posting, ...]
    warnings: tuple[str, ...]
    earlier: tuple[Journal, ...]
    """The journals of the closes before it."""

    @property
    def reported(self) -> Reported:
        """Its results, with every journal behind them."""
        return Reported(self.results, (*self.earlier, self.journal))


@dataclass(frozen=True)
class Closed:
    """`receipt` is None after a dry run. Its `head_hash` is the one to keep elsewhere."""

    event: PeriodClosed
    bases: tuple[Prepared, ...]
    warnings: tuple[str, ...]
    receipt: Receipt | None

    @property
    def date(self) -> dt.date:
        """The last day that it closes."""
        return self.event.date

    @property
    def head(self) -> str:
        """The head hash of the events that it reports from, to give back to the close."""
        return self.event.head_hash

    @property
    def seals(self) -> tuple[Seal, ...]:
        """The record of each basis."""
        return tuple(each.seal for each in self.bases)

    def balances(self) -> pd.DataFrame:
        """`basis`, `figure` and `value`."""
        rows = [
            (each.seal.name, figure, float(each.results.money(minor)))
            for each in self.bases
            for figure, minor in each.seal.balances.items()
        ]
        return pd.DataFrame(rows, columns=["basis", "figure", "value"])

    def corrections(self) -> pd.DataFrame:
        """`basis`, `cause` and `treatment`, then each one's effects, as gains after tax.

        The columns that begin `profit_` or `oci_` say which years a correction belongs to, and
        those that begin `to_` say where it is posted.
        """
        return corrections_table(each.reported for each in self.bases)

    def correction_exhibits(self) -> list[Exhibit]:
        """The same for people: a table for each basis, with a column for each cause."""
        return correction_exhibits(self.corrections())

    def manual_journals(self) -> pd.DataFrame:
        """Each one that the close posts or undoes, or that reverses itself, under any basis."""
        postings = {k[:2]: k for each in self.bases for k in each.manual_journals}
        in_order = [postings[key] for key in sorted(postings)]
        rows = [
            (
                pd.Timestamp(date),
                sequence,
                journal.journal + " (reversal)" * is_reversal + " (undone)" * is_undone,
                journal.basis or "all",
                float(journal.debits),
                journal.reason,
                journal.preparer,
                journal.approver,
            )
            for date, sequence, journal, is_reversal, is_undone in in_order
        ]
        columns = ["date", "event", "journal", "basis", "debits", "reason", "preparer", "approver"]
        return pd.DataFrame(rows, columns=columns)

    def found(self) -> tuple[Finding, ...]:
        """What `check` finds under any basis, at its usual limits."""
        found = (each.notes.findings for each in self.bases)
        return ranked(k for own in found if not isinstance(own, str) for k in own)

    def findings(self) -> pd.DataFrame:
        """The same as a table."""
        return findings_table(self.found())
