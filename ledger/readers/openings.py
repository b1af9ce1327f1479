"""`--open-cohorts`: the terms on which the store may open a cohort that a file brings in."""

import datetime as dt
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from ledger.events import BalancesCarried, CohortOpened, LayerAdded
from ledger.readers.column import combinations, repeated
from ledger.readers.grid import Grid, Line, block_of, printable, quoted
from ledger.readers.header import Header
from ledger.readers.layouts import ESTIMATES, LAYOUTS
from ledger.readers.mapping import Mapping
from ledger.readers.names import meaning
from ledger.readers.options import ReadOptions
from ledger.readers.raw_rows import RawRows, plain
from ledger.readers.records import read_records
from ledger.readers.table import Table
from ledger.submission import Source

if TYPE_CHECKING:
    from ledger.readers.row_rules import RowRules

_COHORTS = next(layout for layout in LAYOUTS if layout.model is CohortOpened)


class Openings:
    """Only new business or a transition opens a cohort, so a name mistyped elsewhere is refused."""

    def __init__(self, table: Table, rules: "RowRules") -> None:
        header = table.header
        self._table = table
        self._rules = rules
        is_layers = meaning(table.mapping.name(table.values.get("event", "")), ["layer"])
        may_be_layers = "event" in header.columns or bool(is_layers)
        may_open = (header.layout is ESTIMATES and may_be_layers) or (
            header.layout.model is BalancesCarried
        )
        self._templates = table.mapping.terms if may_open else {}
        self._found: dict[str, dict[tuple[str, ...], int]] = {}
        """For each cohort, the first row that gives each set of terms."""

    def gather(self, rows: RawRows) -> None:
        """Takes note of the terms that these rows give their cohorts."""
        if not self._templates:
            return
        table = self._table
        at = table.header.columns.get("cohort")
        given = repeated(table.values.get("cohort", ""), len(rows.numbers))
        columns = {"cohort": (given if at is None else rows.columns[at]).coded().mapped(plain)}
        for name, template in self._templates.items():
            columns[name] = template.filled(
                rows,
                lambda column: self._rules.place(column, "--open-cohorts"),
                table.options.dates,
                may_be_empty=True,
            )
        kept = np.flatnonzero(rows.kept)
        for place in kept[combinations([each.codes[kept] for each in columns.values()])[1]]:
            terms = tuple(columns[name].cell(place) for name in self._templates)
            found = self._found.setdefault(columns["cohort"].cell(place), {})
            if len(found) < 2:
                found.setdefault(terms, int(rows.numbers[place]))

    def offer(self) -> None:
        """Gives the source its `openings`, each read as a row of a table of cohorts would be."""
        table = self._table
        dates: dict[str, dt.date] = {}
        for event in (draft.event for draft in table.source.drafts):
            if self._templates and isinstance(event, LayerAdded | BalancesCarried):
                dates[event.cohort] = min(event.date, dates.get(event.cohort, event.date))
        if not dates or table.source.faults:
            return
        labels = list(dict.fromkeys(["cohort", "date", *self._templates]))
        lines: list[Line] = []
        for cohort, date in dates.items():
            row, terms = self._terms(cohort)
            cells = terms | {"cohort": cohort, "date": terms.get("date") or date.isoformat()}
            lines.append((row, [cells[label] for label in labels]))
        read = _read_cohorts(labels, lines, table.options)
        for fault in read.faults:
            table.fault(fault.row, fault.column, f"in --open-cohorts, {fault.cause}")
        for text in read.warnings:
            table.warn(f"in --open-cohorts, {text}")
        table.source.openings = read.drafts

    def _terms(self, cohort: str) -> tuple[int, dict[str, str]]:
        (terms, row), *others = self._found[plain(pa.array([cohort]))[0].as_py()].items()
        for other, other_row in others:
            for name, first, second in zip(self._templates, terms, other, strict=True):
                if first != second:
                    cause = (
                        f"--open-cohorts gives cohort {printable(cohort)} the {name} "
                        f"{quoted(second)} here, and {quoted(first)} in row {row}"
                    )
                    self._table.fault(other_row, None, cause)
        return row, dict(zip(self._templates, terms, strict=True))


def _read_cohorts(labels: list[str], lines: list[Line], options: ReadOptions) -> Source:
    source = Source("--open-cohorts", "")
    grid = Grid(
        head=[(-1, labels)],
        blocks=lambda _row, width: iter([block_of(lines, width)]),
        description="a mapping",
        typed=False,
        comma_separated=True,
    )
    header = Header(-1, labels, _COHORTS, {label: at for at, label in enumerate(labels)})
    spelling = ReadOptions(dates=options.dates, rate_unit=options.rate_unit)
    read_records(Table(source, grid, header, Mapping(spelling, {}, frozenset(), {})), CohortOpened)
    return source
