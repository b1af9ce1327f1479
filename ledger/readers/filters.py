"""`--keep` and `--drop`: which of a file's rows are read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.column import Coded
from ledger.readers.grid import printable, quoted
from ledger.readers.raw_rows import RawRows, loosely, plain


@dataclass(frozen=True)
class Filter:
    """One COLUMN=VALUE|VALUE, as it was given."""

    keeps: bool
    column: str
    values: tuple[str, ...]

    @classmethod
    def parse(cls, keeps: bool, setting: str) -> "Filter":
        """An empty value stands for an empty cell. Raises `ValueError` with the cause."""
        column, equals, values = setting.partition("=")
        if not (equals and column.strip()):
            raise ValueError("must have the form COLUMN=VALUE")
        return cls(keeps, column.strip(), tuple(plain(pa.array(values.split("|"))).to_pylist()))

    @property
    def flag(self) -> str:
        """What a message calls it."""
        return "--keep" if self.keeps else "--drop"

    def __str__(self) -> str:
        return f"{self.flag} {printable(self.column)}={printable('|'.join(self.values), 200)}"


@dataclass
class ColumnFilter:
    """Every filter on one column, and what one reading of the file has met there."""

    at: int
    label: str
    filters: Sequence[Filter]
    _met: set[str] = field(default_factory=set)
    _has_empty_cells: bool = False

    def apply(self, rows: RawRows) -> None:
        """A row stays if it has one of the values to keep, and none of those to drop."""
        values = rows.values(self.at)
        self._refuse_near_misses(rows, values)
        wanted, unwanted = (self._named(keeps) for keeps in (True, False))
        self._met.update(
            pc.filter(
                named := pa.array(wanted + unwanted), pc.is_in(named, values.texts)
            ).to_pylist()
        )
        if "" not in wanted + unwanted:
            self._has_empty_cells |= bool((values.empty & rows.kept).any())
        if wanted:
            rows.kept &= values.among(wanted)
        if unwanted:
            rows.kept &= ~values.among(unwanted)

    def _named(self, keeps: bool) -> list[str]:
        return [value for each in self.filters if each.keeps == keeps for value in each.values]

    def _refuse_near_misses(self, rows: RawRows, values: Coded) -> None:
        """`nb` may be `NB` mistyped or another code, so the user says which."""
        named = {value: each.flag for each in self.filters for value in each.values}
        alike = {loosely(value): value for value in named}
        for text in values.filter(rows.kept).coded().texts.to_pylist():
            if text not in named and (near := alike.get(loosely(text))) is not None:
                cause = (
                    f"differs from {quoted(near)} in {named[near]} only by case, spaces or leading "
                    "zeros; write it one way, or name this spelling too in --keep or --drop"
                )
                rows.refuse_cells(values.among([text]), self.at, cause)

    def warnings(self) -> Iterator[str]:
        """What is doubtful, once the whole file has been read."""
        label = printable(self.label)
        for each in self.filters:
            for value in (value for value in each.values if value not in self._met):
                yield f"{each.flag} names {quoted(value)}, which no row has in column {label}"
        if self._has_empty_cells:
            fate = "left out" if self._named(True) else "kept"
            yield f"{fate} the rows that have nothing in column {label}"
