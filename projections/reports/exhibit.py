"""A report laid out for reading. The terminal, the explorer and the workbook each draw these.

Labels and titles are for people, and may be reworded. Programs find a table, a row or a column by
its key.

The explorer's API gives each row's `key`. Where a note's CSV has a column `line`, that is the key.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from projections.accounting.results import By
from projections.accounting.trace import Trace

Style = Literal["item", "heading", "total", "memo"]
Across = Mapping[str, Mapping[str, int]]
"""By key, the columns that are sums of others, with the key and the sign of each part."""

TOTAL = "total"


@dataclass(frozen=True, slots=True)
class Cell:
    """A value, and for an amount that comes from the movements, which ones."""

    value: float | str | None
    trace: Trace | None = None
    unit: Literal["money", "percent", "number"] = "money"
    is_missing: bool = field(default=False, compare=False, kw_only=True)
    """It is empty for want of an input, and not because it does not apply."""

    @property
    def is_nil(self) -> bool:
        """Whether it is zero or does not apply. What is not known is never nil."""
        return not (self.value or self.is_missing)


@dataclass(frozen=True, slots=True)
class Row:
    """A `memo` row is shown beside the others but is in no total."""

    label: str
    cells: tuple[Cell, ...] = ()
    style: Style = "item"
    adds: tuple[int, ...] = ()
    """For a total: the places of the rows whose values add up to it."""
    _: KW_ONLY
    key: str = ""
    """In a report, no other row of the exhibit has the same."""

    @classmethod
    def heading(cls, label: str, over: str) -> "Row":
        """The heading over the rows that lead to the key `over`."""
        return cls(label, style="heading", key=f"{over}.heading")


@dataclass(frozen=True)
class Exhibit:
    """One table. `columns` head the cells, and do not include the column of labels."""

    title: str
    columns: tuple[str, ...]
    rows: Sequence[Row]
    notes: tuple[str, ...] = ()
    _: KW_ONLY
    key: tuple[str, ...] = ()
    """What tells it from its report's other exhibits, such as `("held", "roll-forward")`."""
    column_keys: tuple[str, ...] = ()
    """None are needed where the columns are dates, which are their own keys."""
    across: Across = field(default_factory=dict)
    nil_rows: frozenset[str] = frozenset()
    """The keys of the rows that are left out because they are nil."""
    measure: str = ""
    """Where its columns are a note's categories and years: which of the note's own it shows."""

    def column(self, key: str) -> int:
        """The place of a column."""
        if key not in (keys := self.column_keys or self.columns):
            raise KeyError(f"{self.title} has no column {key!r}")
        return keys.index(key)

    def places(self, *keys: str) -> list[int]:
        """The places of those of some rows that are shown. A slip is an error, and never nil."""
        if unknown := set(keys) - {row.key for row in self.rows} - self.nil_rows:
            raise KeyError(f"{self.title} has no row {min(unknown)!r}")
        return [place for place, row in enumerate(self.rows) if row.key in keys]

    def is_nil(self) -> bool:
        """Whether it has no amount but zero, and lacks no input."""
        return all(cell.is_nil for row in self.rows for cell in row.cells)


def headed(title: str, by: By, group: str) -> str:
    """A title, followed by the cohort, portfolio or product that it is for."""
    if not by:
        return title
    name = f"{by} {group}" if group else f"no {by}"
    return f"{title}: {name}" if title else name[0].upper() + name[1:]


def key_of(by: By, group: str) -> tuple[str, ...]:
    """The end of the key of an exhibit for one cohort, portfolio or product."""
    return (by, group) if by else ()
