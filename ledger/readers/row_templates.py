"""Text that is made from a row's cells, such as `TERM-{ISSUE_YEAR}`."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ledger.readers.column import Coded, joined, repeated
from ledger.readers.dates import order_shown, parse_date, without_times
from ledger.readers.options import DateOrder
from ledger.readers.raw_rows import RawRows

_FIELD = re.compile(r"\{([^{}]*)\}")
_YEAR_OF = re.compile(r"year\s*\((.+)\)", re.IGNORECASE)
_TOTAL = r"(?i)^((grand|sub|\d+)\W?)?totals?\W*$"
_NO_VALUE = r"(?i)^(|n/a|nan|nat|null|<na>|\.|[-\x{2013}\x{2014}]+)$"


@dataclass(frozen=True)
class Field:
    """`{COLUMN}`, or `{year(COLUMN)}` for the year of a date."""

    column: str
    is_year: bool


@dataclass(frozen=True)
class RowTemplate:
    """`parts` are its fixed texts and its fields, in order."""

    text: str
    parts: tuple[str | Field, ...]

    @classmethod
    def parse(cls, text: str) -> "RowTemplate":
        """Raises `ValueError` with the cause."""
        parts: list[str | Field] = []
        for place, part in enumerate(_FIELD.split(text.strip())):
            if place % 2 and part.strip():
                year = _YEAR_OF.fullmatch(part.strip())
                parts.append(Field((year[1] if year else part).strip(), bool(year)))
            elif place % 2 or "{" in part or "}" in part:
                raise ValueError("must have a column's name in each pair of braces")
            elif part:
                parts.append(part)
        return cls(text.strip(), tuple(parts))

    @property
    def columns(self) -> list[str]:
        """The columns that it names."""
        return [part.column for part in self.parts if isinstance(part, Field)]

    def filled(
        self,
        rows: RawRows,
        place_of: Callable[[str], int],
        dates: DateOrder | None,
        may_be_empty: bool = False,
    ) -> Coded:
        """Its text for each row. Only a template that is one field and no more `may_be_empty`."""
        pieces = [repeated("", len(rows.numbers))]
        for part in self.parts:
            if isinstance(part, str):
                pieces.append(repeated(part, len(rows.numbers)))
                continue
            at = place_of(part.column)
            is_empty = rows.values(at).matching(_NO_VALUE)
            if not (may_be_empty and len(self.parts) == 1):
                rows.refuse_cells(is_empty, at, f"has no value, which {self.text} needs")
            rows.refuse_cells(
                rows.values(at).matching(_TOTAL), at, "names a total; leave it out with --drop"
            )
            cells = rows.values(at).filled(is_empty, "")
            pieces.append(_years(rows, at, cells, dates) if part.is_year else cells)
        return joined(pieces, "")


def _years(rows: RawRows, at: int, cells: Coded, dates: DateOrder | None) -> Coded:
    coded = cells.filled(~rows.kept, "")
    years: list[str] = []
    causes: dict[str, list[int]] = {}
    for code, text in enumerate(without_times(coded.texts).to_pylist()):
        try:
            years.append(text and _year(text, dates))
        except ValueError as error:
            years.append("")
            causes.setdefault(str(error), []).append(code)
    for cause, codes in causes.items():
        rows.refuse_cells(np.isin(coded.codes, codes), at, cause)
    return Coded.of(coded.codes, pa.array(years, pa.string()))


def _year(text: str, dates: DateOrder | None) -> str:
    """The year of 01/02/2024 is the same whichever of day and month comes first."""
    return str(parse_date(text, dates, lambda: order_shown(text) or "day-first").year)
