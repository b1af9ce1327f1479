"""What `--sum` would count twice: a row that is repeated, and a total among its own parts."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from ledger.readers.column import Coded
from ledger.readers.control import Piece, ignored_rows
from ledger.readers.grid import Mask, mask, printable, quoted
from ledger.readers.summing import amount_columns, key_columns
from ledger.readers.table import Table
from ledger.wording import counted

_TOTAL = r"(?i)^\W*((grand|sub)\W?)?(totals?|sum|all)\W*$"
_MAY_BE_TOTAL = r"(?i)(^|[\W_])(sub)?totals?($|[\W_])|^\W*(sum|all)\W*$"
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class SummedRows:
    """Watches one reading of a file. It holds twelve bytes for each row."""

    def __init__(self, table: Table) -> None:
        self._table = table
        header = table.header
        read = {header.columns[name] for name in (*amount_columns(table), *key_columns(table))}
        self._named = [at for at, label in enumerate(header.labels) if label or at in read]
        self._summed_over = set(self._named) - read
        self._amounts = {header.columns[name] for name in amount_columns(table)}
        self._prints: list[NDArray[np.uint64]] = []
        self._rows: list[NDArray[np.uint32]] = []
        self._totals: dict[tuple[int, str], int] = {}
        self._have_parts: set[int] = set()

    def gather(self, piece: Piece) -> None:
        """Takes note of the rows that are to be added."""
        rows = piece.rows
        added = rows.kept.copy()
        added[rows.kept] = ~ignored_rows(self._table, piece.cells)
        prints = np.zeros(added.sum(), np.uint64)
        has_money = np.zeros(len(prints), np.bool_) | (not piece.amounts)
        for at in self._named:
            if at in piece.amounts:
                amounts = piece.amounts[at][added]
                has_money |= amounts != 0
                hashes = pd.util.hash_array(amounts)
            elif at in self._amounts:
                hashes = rows.columns[at].hashes()[added]
            else:
                coded = rows.columns[at].filter(added).coded()
                hashes = coded.hashes()
                if at in self._summed_over:
                    self._find_totals(at, coded, piece, added)
            prints = prints * _MIXER + hashes
        self._prints.append(prints[has_money])
        self._rows.append(rows.numbers[added][has_money].astype(np.uint32))

    def _find_totals(self, at: int, coded: Coded, piece: Piece, added: Mask) -> None:
        doubtful = mask(pc.match_substring_regex(coded.texts, _MAY_BE_TOTAL))
        if not doubtful.all():
            self._have_parts.add(at)
        for code in np.flatnonzero(doubtful)[:10]:
            row = piece.rows.numbers[added][np.argmax(coded.codes == code)]
            self._totals.setdefault((at, coded.texts[code].as_py().strip()), int(row))

    def report(self) -> None:
        """Once every row has been seen."""
        self._report_totals()
        self._report_repeats()

    def _report_totals(self) -> None:
        table = self._table
        meant = {value for each in table.mapping.filters if each.keeps for value in each.values}
        for (at, text), row in self._totals.items():
            if at not in self._have_parts or text in meant:
                continue
            label = printable(table.header.labels[at])
            cause = (
                f"{quoted(text)} may be a total of other rows, which --sum would count twice; "
                f'give --drop "{label}={printable(text)}" if it is, or name it in --keep if not'
            )
            if re.match(_TOTAL, text):
                table.fault(row, label, cause)
            else:
                table.warn(f"row {row}, column {label}: {cause}")

    def _report_repeats(self) -> None:
        ordered = np.concatenate([np.zeros(0, np.uint64), *self._prints])
        ordered.sort()
        repeated = ordered[1:][ordered[1:] == ordered[:-1]]
        for prints in self._prints if len(repeated) else ():
            nearest = repeated[np.searchsorted(repeated, prints).clip(max=len(repeated) - 1)]
            if len(found := prints[nearest == prints]):
                both = zip(self._rows, self._prints, strict=True)
                first, second = np.concatenate([rows[each == found[0]] for rows, each in both])[:2]
                self._table.warn(
                    f"row {second} repeats row {first} in every column, and --sum adds it again "
                    f"({counted(len(repeated), 'such row')}); a repeated row is more likely a "
                    "fault in the extract than another product"
                )
                return
