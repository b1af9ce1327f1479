"""Labels that stand for several rows: in a merged cell, or typed once above empty cells.

A merged label, date or rate applies to each of its rows, and a merged reference stays with its
first. A merged amount is refused, since it could be that of each row or of all together. Only
estimates and curves may have a label typed once: each row of cash stands alone.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.column import Column
from ledger.readers.columns import number_columns
from ledger.readers.grid import Block, Integers, Merge, column_letters
from ledger.readers.headed_grid import HeadedGrid
from ledger.readers.layouts import CURVES, ESTIMATES, SPREADS


def unmerged(table: HeadedGrid, blocks: Iterable[Block]) -> Iterator[Block]:
    """Gives a merged cell's value to each row of data that it spans.

    An amount is not repeated, since it may as well be one sum for them all, and nor is a
    reference, which names one row.
    """
    header = table.header
    merges = [merge for merge in table.grid.merged if merge.top > header.row]
    if not merges:
        yield from blocks
        return
    kinds = {header.columns[name]: kind for name, kind in number_columns(header).items()}
    read = dict.fromkeys((*header.unit_columns, *header.rule_columns), "")
    read |= {at: name for name, at in header.columns.items()}
    read.pop(header.columns.get("reference", -1), None)
    texts: dict[Merge, str] = {}
    for block in blocks:
        columns = {at: block.columns[at].to_pylist() for at in read}
        has_data = [any(cells) for cells in zip(*columns.values(), strict=True)]
        for merge in (merge for merge in merges if merge.left in read):
            first, last = np.searchsorted(block.rows, (merge.top, merge.bottom + 1)).tolist()
            if first < last and block.rows[first] == merge.top:
                texts[merge] = columns[merge.left][first]
            spanned = [merge.left]
            if merge.left in kinds:
                spanned = [at for at in kinds if merge.left <= at <= merge.right]
            cells = [
                (at, place)
                for at in spanned
                for place in range(first, last)
                if has_data[place] and (at, block.rows[place]) != (merge.left, merge.top)
            ]
            text = texts.get(merge, "")
            if kinds.get(merge.left) not in ("money", "count"):
                for at, place in cells if text else ():
                    columns[at][place] = text
            elif cells and any(digit in text for digit in "123456789") and text[0] in "-0123456789":
                _refuse_amount(table, merge, read[merge.left])
        whole = [
            Column(pa.array(columns[at], pa.string())) if at in columns else column
            for at, column in enumerate(block.columns)
        ]
        yield replace(block, columns=whole)


def _refuse_amount(table: HeadedGrid, merge: Merge, name: str) -> None:
    first = f"{column_letters(merge.left)}{merge.top}"
    last = f"{column_letters(merge.right)}{merge.bottom}"
    cause = (
        f"cells {first} to {last} are merged, so the amount could be that of each or of all "
        "together; give each its own"
    )
    table.fault(merge.top, table.header.label(name), cause)


class TypedOnce:
    """Fills in the date, cohort or curve that is typed only in the first of an event's rows.

    This is done where an event has many rows, whose periods or tenors would clash if the label
    were another, and only in a column that never repeats the cell above. Rows of cash stand alone,
    so nothing shows what an empty cell of theirs means.
    """

    def __init__(self, table: HeadedGrid) -> None:
        header, self._table = table.header, table
        has_many_rows = header.layout in (ESTIMATES, CURVES, SPREADS)
        names = (*header.layout.required, "type") if has_many_rows else ()
        self._last = {name: "" for name in names if name in header.columns}

    def fill(self, rows: Integers, columns: dict[str, Column]) -> None:
        """Changes `columns`, which are those of the next block."""
        for name, last in list(self._last.items()):
            cells = columns[name]
            empty = cells.empty
            if _repeats(cells):
                del self._last[name]
                continue
            if empty.any():
                gapped = pa.concat_arrays([pa.array([last]), pc.if_else(empty, None, cells.text)])
                columns[name] = Column(pc.fill_null_forward(gapped)[1:])
                if last or not empty[0]:
                    label = self._table.header.label(name)
                    self._table.warn(f"empty cells of column {label} are read as the one above")
            self._last[name] = columns[name].cell(len(rows) - 1)
        self._doubt_currency(rows, columns)

    def _doubt_currency(self, rows: Integers, columns: dict[str, Column]) -> None:
        """With no cohort to say otherwise, an empty currency is the book's."""
        if "currency" not in columns or "journal" in columns:
            return
        empty = columns["currency"].empty
        alone = empty & columns["cohort"].empty if "cohort" in columns else empty
        if alone.any() and not empty[0] and not _repeats(columns["currency"]):
            self._table.warn(
                f"row {rows[alone][0]} has no currency, so it is in the book's and not in the one "
                "above it; if that one is meant, write it in every row"
            )


def _repeats(cells: Column) -> bool:
    codes = cells.coded().codes
    return bool(((codes[1:] == codes[:-1]) & ~cells.empty[1:]).any())
