"""Control totals: a file's rows and money, from what was written to what was stored.

The readers count the file and what they set aside. The store counts what it keeps and what it had
already. Neither works from the other's count, so a row or a cent that is lost between them shows.

Amounts have the file's own signs and unit, so the first line is what a spreadsheet's `SUM` gives.
Cash and journals agree exactly, and other amounts to 13 significant digits of the column's gross
total. A column that is in more than one unit has no control total. The book does not keep the rows
of curves, of journals, or of estimates that are long or have periods across, so their last stages
have no count of rows.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Any

from ledger.events import Event

Amount = Decimal | float
"""Exact for cash."""


class Stage(StrEnum):
    """The lines of a reconciliation. The first is the sum of all the others."""

    FILE = "in the file"
    TOTALS = "totals and notes"
    FILTERED = "filtered out"
    IGNORED = "ignored"
    SUMMED = "summed into others"
    EARLIER = "before the first period"
    """A time zero that `--first-period` leaves out."""
    TURNED = "signs turned"
    """Twice the amounts whose sign was changed by their debit or credit side."""
    ROUNDED = "rounded away"
    KNOWN = "already in the book"
    STORED = "stored"
    UNEXPLAINED = "unexplained"


@dataclass(frozen=True)
class Tally:
    """Rows, where they can be counted, and amounts by the label of their column."""

    rows: int | None = 0
    amounts: Mapping[str, Any] = field(default_factory=dict)

    def __add__(self, other: "Tally") -> "Tally":
        rows = None if self.rows is None or other.rows is None else self.rows + other.rows
        labels = {**self.amounts, **other.amounts}
        return Tally(rows, {n: self.amounts.get(n, 0) + other.amounts.get(n, 0) for n in labels})

    def __neg__(self) -> "Tally":
        rows = None if self.rows is None else -self.rows
        return Tally(rows, {label: -amount for label, amount in self.amounts.items()})


@dataclass
class Control:
    """The readers' side for one source. For cash it is whole once the stream has been read."""

    of_event: Callable[[Event], Tally]
    """An event's rows and amounts, in the file's own signs and unit."""
    of_cash: Callable[[str, Mapping[str, Decimal]], Mapping[str, Amount]]
    """The same for the amounts of one type of cash."""
    counts_rows: bool
    """Whether the book keeps the file's rows as rows. It does not keep a long table's."""
    lines: dict[Stage, Tally] = field(default_factory=dict)
    uncounted: set[str] = field(default_factory=set)
    """The columns that are in more than one unit, and so have no total."""
    noise: dict[str, float] = field(default_factory=dict)
    """By column, the difference that keeping 15 significant digits can make. None for cash."""
