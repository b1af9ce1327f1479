"""What commands record: reversals and closes."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from ledger.events.base import Event, Name, Text
from ledger.wording import counted


class Reversal(Event):
    """Undoes earlier events, which stay in the log. `aledger reverse` records it, and no file can.

    A report on what was known before the reversal still includes those events. Its date is the
    earliest date of what it undoes. It is refused if its target is a reversal, is already reversed,
    or is a close that a later one follows. It is also refused if the events that remain would need
    what it undoes.
    """

    kind = "reversal"

    ranges: tuple[tuple[int, int], ...]
    """The first and last sequence number of each stretch of events that it undoes."""
    reason: Name
    """Why they were undone."""

    def summary(self) -> str:
        spans = (f"{low}" if low == high else f"{low}-{high}" for low, high in self.ranges)
        return f"undoes {', '.join(spans)}: {self.reason}"


class AnsweredFinding(BaseModel):
    """What a control found before a close, and why the period was closed all the same."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    code: str
    """The code by which the finding is answered."""
    check: str
    """The name of the control."""
    subject: str
    """What the finding is about, such as a cohort or a curve."""
    detail: str
    """The finding, in the control's words."""
    file: str = ""
    """The file in which it was found, if any."""
    amount: float | None = None
    """The amount that the finding concerns, if it has one."""
    reason: str
    """The answer that was given."""


class PeriodClosed(Event):
    """The close of the period that ends on `date`: what was reported, and from which events.

    A command records it, and no file can. After it, an event or a reversal dated on or before
    `date` needs `--late`, unless it only gives a dimension. No measurement uses what a close holds
    as a fact.
    """

    kind = "close"
    tabled = ("reports",)

    head_sequence: int
    """The sequence number of the last event that the close took into account."""
    head_hash: str
    """That event's hash."""
    product_version: str
    """The version of the product that measured the period."""
    reports: tuple[dict[str, Any], ...]
    """A seal for each basis, which holds its settings, its balances and a digest of its journal."""
    approver: Text = ""
    """Who approved the close. The name is recorded, not authenticated."""
    answers: tuple[AnsweredFinding, ...] = ()
    """The findings of the controls, each with the reason for closing in spite of it."""
    journals: bytes = Field(b"", exclude=True, repr=False)
    """The journal that was reported under each basis, as a ZIP file of Parquet tables."""

    def summary(self) -> str:
        reports = counted(len(self.reports), "report")
        approved = f", approved by {self.approver}" if self.approver else ""
        answered = f", {counted(len(self.answers), 'finding')} answered" if self.answers else ""
        return f"seals events to {self.head_sequence}, {reports}{approved}{answered}"
