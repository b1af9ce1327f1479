"""What a run of a manifest found, stored and wrote."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ledger.store import Receipt
from projections.accounting.results import Results
from projections.reports.exhibit import Exhibit, Row
from projections.reports.figures import exhibits, figures
from replay.closing.corrections import Reported, correction_exhibits, corrections_table
from replay.closing.preview import Closed
from replay.period.answers import Review
from replay.period.dates import Period

_AS_REPORTED = "Closed periods are shown as they were reported, without any later correction."
_RESTATED = (
    "These are the figures of --comparatives. A correction that is treated as a change of policy "
    "or as an error is in the period that it belongs to."
)


@dataclass(frozen=True)
class PeriodRun:
    """It is true only if every finding is answered."""

    period: Period
    receipt: Receipt
    """The batch of the period's files, with its control totals. A dry run's, unless it was kept."""
    review: Review
    reported: tuple[Reported, ...]
    warnings: tuple[str, ...]
    was_closed: bool = False
    """The period had been closed before this run."""
    closed: Closed | None = None
    """The close that this run sealed."""
    written: tuple[Path, ...] = ()

    def __bool__(self) -> bool:
        return not self.review.unanswered

    @property
    def results(self) -> tuple[Results, ...]:
        """For each basis, as reported, with the period's files in the book."""
        return tuple(each.results for each in self.reported)

    def findings(self) -> pd.DataFrame:
        """`code`, `check`, `subject`, `detail`, `file`, `amount` and `reason`, largest first."""
        return self.review.table()

    def figures(self) -> pd.DataFrame:
        """`basis`, `date`, `figure` and `value`, for the period and the one before, as reported."""
        tables = {each.scope.basis.name: figures(each) for each in self.results}
        return pd.concat(tables, names=["basis"]).reset_index("basis").reset_index(drop=True)

    def corrections(self) -> pd.DataFrame:
        """The corrections of closed periods that it takes up, as a close lists them."""
        return corrections_table(self.reported)

    def exhibits(self) -> list[Exhibit]:
        """For each basis, the figures that are not nil, and any corrections and restatement."""
        return [exhibit for each in self.reported for exhibit in _exhibits(each)]


def _exhibits(reported: Reported) -> Iterator[Exhibit]:
    scope = reported.results.scope
    title = f"{scope.basis.name}, in {scope.currency}"
    (shown,) = exhibits(reported.results, None)
    follows_a_close = len(reported.journals) > 1
    yield replace(shown, title=title, notes=(_AS_REPORTED,) * follows_a_close)
    yield from correction_exhibits(corrections_table([reported]))
    if results := reported.with_comparatives():
        (restated,) = exhibits(results, None)
        if rows := _changed(shown, restated):
            yield Exhibit(f"{title}, with comparatives restated", shown.columns, rows, (_RESTATED,))


def _changed(shown: Exhibit, restated: Exhibit) -> tuple[Row, ...]:
    """Equity, profit and OCI as restated, if that changes any of them."""

    def totals(exhibit: Exhibit) -> tuple[Row, ...]:
        return tuple(row for row in exhibit.rows if row.key in ("equity", "net_income", "oci"))

    before, after = (
        [[cell.value for cell in row.cells] for row in totals(each)] for each in (shown, restated)
    )
    return totals(restated) if after != before else ()
