"""Counts a file's rows and money as they are written, and what is set aside before the store."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow.compute as pc

from ledger.control import Amount, Control, Stage, Tally
from ledger.events import LARGEST_AMOUNT, Entries, Estimate, Event
from ledger.readers.column import Column
from ledger.readers.columns import kind_of_vector
from ledger.readers.grid import PADDING, Block, Floats, Mask
from ledger.readers.layouts import (
    ACTUALS,
    ESTIMATES,
    JOURNALS,
    OPENING_BALANCES,
    TRIANGLES,
    field_schemas,
)
from ledger.readers.numbers import exact_decimals, parse_numbers
from ledger.readers.periods import parse_period, step_named
from ledger.readers.raw_rows import RawRows
from ledger.readers.signs import flipped
from ledger.readers.spelling import Spelling
from ledger.readers.table import Cells, Table
from ledger.submission import ACTUAL_ROWS

_EXACT = ACTUAL_ROWS.field("amount").type


@dataclass(frozen=True)
class Piece:
    """One block of the file: which of its rows are data, those `rows`, and the `cells` kept."""

    block: Block
    is_data: Mask
    rows: RawRows
    cells: Cells
    amounts: dict[int, Floats] = field(default_factory=dict)
    """The data rows' money by the place of its column, once the piece has been counted."""


class Count:
    """Amounts are in the file's own signs and unit, so that a spreadsheet's SUM agrees."""

    def __init__(self, table: Table, spelling: Spelling, width: int) -> None:
        header = table.header
        self._table = table
        self._spelling = spelling
        self._is_exact = header.layout in (ACTUALS, JOURNALS, OPENING_BALANCES, TRIANGLES)
        self._measures = {
            ours: names
            for ours, names in _measures(table).items()
            if all(header.columns[name] < width for name in names)
        }
        self._labels = {ours: self._label(names) for ours, names in self._measures.items()}
        self._scales: dict[str, dict[str, int]] = {}
        """For each amount, what each of its series was multiplied by."""
        counts_rows = bool(header.layout is ACTUALS or header.layout.model or header.vectors)
        self.control = Control(self._of_event, self._of_cash, counts_rows)

    def _label(self, names: list[str]) -> str:
        labels = [self._table.header.label(name) for name in names]
        return f"{labels[0]} to {labels[-1]}" if self._table.header.across else " + ".join(labels)

    def counted(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        """The same pieces. Only a reading that reaches the end leaves its count."""
        stages = (Stage.FILE, Stage.TOTALS, Stage.FILTERED, Stage.IGNORED)
        lines = dict.fromkeys(stages, self._tally({}, np.zeros(0, np.bool_)))
        gross: dict[str, float] = defaultdict(float)
        places = self._table.header.columns
        for piece in pieces:
            amounts = {}
            for ours, names in self._measures.items():
                for name in names:
                    cells = piece.block.columns[places[name]].trimmed()
                    amounts[name], floats = self._numbers(cells)
                    piece.amounts[places[name]] = floats[piece.is_data]
                    gross[self._labels[ours]] += float(np.abs(floats).sum())
            for stage, rows in self._stages(piece).items():
                lines[stage] += self._tally(amounts, rows)
            notes = Tally(sum(bool("".join(c).strip(PADDING)) for _, c in piece.block.ragged))
            lines[Stage.FILE] += notes
            lines[Stage.TOTALS] += notes
            yield piece
        self._settle_scales()
        self.control.lines |= lines
        self.control.noise = {} if self._is_exact else {n: 1e-13 * x for n, x in gross.items()}

    def _settle_scales(self) -> None:
        """What is stored can be put back in the file's unit only if its type tells that unit."""
        table = self._table
        is_by_type = "type" in table.header.columns and not table.header.vectors
        for ours, names in self._measures.items():
            columns = set(names)
            found = {
                (series if is_by_type else "", scale)
                for column, series, scale in table.scales
                if column in columns
            }
            self._scales[ours] = dict(found)
            if len(found) > len(self._scales[ours]):
                label = self._labels[ours]
                self.control.uncounted.add(label)
                table.note(f"{label} has no control total, since it is in more than one unit")

    def _stages(self, piece: Piece) -> dict[Stage, Mask]:
        is_written = piece.is_data.copy()
        for column in piece.block.columns if not is_written.all() else ():
            is_written[~piece.is_data] |= ~column.filter(~piece.is_data).trimmed().empty
        is_kept, is_ignored = np.zeros_like(is_written), np.zeros_like(is_written)
        is_kept[piece.is_data] = piece.rows.kept
        is_ignored[is_kept] = ignored_rows(self._table, piece.cells)
        return {
            Stage.FILE: is_written,
            Stage.TOTALS: is_written & ~piece.is_data,
            Stage.FILTERED: piece.is_data & ~is_kept,
            Stage.IGNORED: is_ignored,
        }

    def handed_over(self, blocks: Iterable[Cells]) -> Iterator[Cells]:
        """The same cells, with a count of the time zero that `--first-period` leaves out."""
        table, header = self._table, self._table.header
        is_dated = {"start", "end"} & {*header.columns, *table.values}
        if header.layout is not ESTIMATES or table.options.first_period is None or is_dated:
            yield from blocks
            return
        earlier = Tally()
        for cells in blocks:
            rows = ~ignored_rows(table, cells)
            names = {name: ours for ours, names in self._measures.items() for name in names}
            if header.across:
                names = {n: ours for n, ours in names.items() if self._is_earlier(header.label(n))}
            elif "period" in cells.columns:
                periods = cells.columns["period"].coded()
                found = list(filter(self._is_earlier, periods.texts.to_pylist()))
                rows &= periods.among(found)
            else:
                rows &= False
            tally = self._tally({n: self._written(cells, n, names[n]) for n in names}, rows)
            earlier += Tally(0, tally.amounts) if header.across else tally
            yield cells
        self.control.lines[Stage.EARLIER] = earlier

    def _written(self, cells: Cells, name: str, ours: str) -> Floats:
        """A column's amounts in the file's unit, which sums have left."""
        amounts = self._numbers(cells.columns[name])[1]
        for where, series in self._table.units.series(cells, name) if cells.is_scaled else ():
            amounts[where] /= self._scale(ours, series.name)
        return amounts

    def _is_earlier(self, period: str) -> bool:
        options = self._table.options
        step = step_named(self._table.header.label("period")) or options.step
        try:
            number = parse_period(period, step, self._spelling.date).number
        except ValueError:
            return False  # the reader refuses it
        return 0 <= number < (options.first_period or 0)

    def _numbers(self, cells: Column) -> tuple[Any, Floats]:
        """As they are added up, and as floats. What is no number counts for nothing."""
        found = parse_numbers(cells, lambda: self._spelling.mark, self._table.grid.comma_separated)
        usable = np.abs(found.values) < LARGEST_AMOUNT
        floats = np.where(usable, found.values, 0.0)
        return exact_decimals(found, usable, _EXACT) if self._is_exact else floats, floats

    def _tally(self, amounts: Mapping[str, Any], rows: Mask) -> Tally:
        def total(name: str) -> Any:
            if name not in amounts or not rows.any():
                return Decimal(0) if self._is_exact else 0.0
            if self._is_exact:
                return pc.sum(amounts[name].filter(rows), min_count=0).as_py()
            return float(amounts[name][rows].sum())

        sums = {self._labels[k]: sum(map(total, names)) for k, names in self._measures.items()}
        return Tally(int(rows.sum()), sums)

    def _scale(self, ours: str, series: str) -> int:
        scales = self._scales.get(ours, {})
        return scales.get(series, scales.get("", 1))

    def _as_written(self, ours: str, series: str, amount: Any) -> Any:
        """A vector's, a type's or a field's amount in the book, as the file would have it."""
        amount /= self._scale(ours, series)
        turned = flipped(self._table.options) if self._is_exact else self._table.turned
        return -amount if series in turned else amount

    def _of_cash(self, kind: str, amounts: Mapping[str, Decimal]) -> Mapping[str, Amount]:
        return {x: self._as_written(ours, kind, amounts[ours]) for ours, x in self._labels.items()}

    def _of_event(self, event: Event) -> Tally:
        amounts: dict[str, Any] = defaultdict(float)
        if isinstance(event, Estimate):
            for name, values in event.vectors.items():
                ours = name if self._table.header.vectors else "amount"
                amounts[ours] += self._as_written(ours, name, float(values.sum()))
        elif isinstance(event, Entries):
            amounts = {name: self._as_written(name, "", event.debits) for name in JOURNALS.numbers}
        else:
            amounts = {n: self._as_written(n, "", getattr(event, n) or 0.0) for n in self._labels}
        rows = len(event.start) if isinstance(event, Estimate) else 1
        return Tally(rows, {label: amounts.get(ours, 0.0) for ours, label in self._labels.items()})


def _measures(table: Table) -> dict[str, list[str]]:
    """Each amount of money that the book keeps, with the columns that add up to it."""
    header, layout = table.header, table.header.layout
    if header.vectors:
        money = (name for name in header.vectors.values() if kind_of_vector(name) == "money")
        return {ours: [n for n, v in header.vectors.items() if v == ours] for ours in money}
    if layout is TRIANGLES or (layout is ESTIMATES and header.across):
        return {"amount": header.across or ["amount"]}
    of_money = (ACTUALS, ESTIMATES, JOURNALS, OPENING_BALANCES)
    names: Iterable[str] = layout.numbers if layout in of_money else ()
    if layout is ACTUALS and "debit" in header.columns:
        parts = [name for name in ("investment_component",) if name in header.columns]
        return {"amount": ["debit", "credit"]} | {name: [name] for name in parts}
    if layout.model:
        schemas = field_schemas(layout.model)
        names = [n for n in layout.numbers if schemas[n].get("exclusiveMaximum") == LARGEST_AMOUNT]
    return {name: [name] for name in names if name in header.columns}


def ignored_rows(table: Table, cells: Cells) -> Mask:
    """The rows whose type `--ignore` names."""
    types = cells.columns.get("type")
    if types is None or not table.mapping.ignored:
        return np.zeros(len(cells.rows), np.bool_)
    ignored = [text for text in types.coded().texts.to_pylist() if table.mapping.ignores(text)]
    return types.among(ignored)
