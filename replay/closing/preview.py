"""What a close seals, or would seal, for whoever reviews it."""

import datetime as dt
from dataclasses import dataclass

import pandas as pd

from ledger.events import PeriodClosed
from ledger.store import Receipt
from projections.accounting.causes import CAUSE_TITLES
from projections.accounting.corrections import year_end_before
from projections.accounting.manual_journals import Posting
from projections.accounting.reported import Journal
from projections.accounting.results import Results
from projections.reports.exhibit import Cell, Exhibit, Row
from replay.as_reported.annex import Annex
from replay.sealed.archive import Files
from replay.sealed.findings import Finding, findings_table, ranked
from replay.sealed.seal import Seal

_EFFECTS = {
    "profit_earlier_years": "Profit of earlier years",
    "oci_earlier_years": "OCI of earlier years",
    "profit_this_year": "Profit of this year",
    "oci_this_year": "OCI of this year",
}
_TAKEN_TO = {"to_opening_equity": "Opening equity", "to_profit": "Profit", "to_oci": "OCI"}
_HOW_TO_TREAT = (
    "A gain is positive, and after tax. What belongs to earlier years is posted to opening equity "
    "if you give --treat settings=policy, or --treat CAUSE=error. The causes are late, settings "
    "and calculation."
)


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
        """`basis`, `cause` and `treatment`, then `_EFFECTS` and `_TAKEN_TO`, as gains after tax.

        The first say which years a correction belongs to, and the second where it is posted.
        """
        rows = []
        for each in self.bases:
            settings = each.results.scope.basis.settings
            last_year_end = year_end_before(each.journal.periods.dates[0], settings)
            for correction in each.journal.corrections:
                gains = correction.effects(last_year_end)
                posted = correction.taken_to()
                amounts = each.results.money(
                    [*(gains[k] for k in _EFFECTS), *(posted[k] for k in _TAKEN_TO)]
                )
                rows.append((each.seal.name, correction.cause, correction.treatment, *amounts))
        return pd.DataFrame(rows, columns=["basis", "cause", "treatment", *_EFFECTS, *_TAKEN_TO])

    def correction_exhibits(self) -> list[Exhibit]:
        """The same for people: a table for each basis, with a column for each cause."""
        exhibits = []
        for basis, own in self.corrections().groupby("basis", sort=False):
            rows = [Row("Treated as", tuple(map(Cell, own["treatment"])))]
            for heading, titles in (("Belongs to", _EFFECTS), ("Posted to", _TAKEN_TO)):
                rows.append(Row(heading, style="heading"))
                rows += [Row(title, tuple(map(Cell, own[name]))) for name, title in titles.items()]
            columns = tuple(CAUSE_TITLES[cause] for cause in own["cause"])
            title = f"Corrections of closed periods under {basis}"
            exhibits.append(Exhibit(title, columns, tuple(rows), (_HOW_TO_TREAT,)))
        return exhibits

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
