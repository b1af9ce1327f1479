"""The policy and claim numbers of cash. No figure rests on them, so they never stop a file."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.grid import Mask
from ledger.readers.rows import Rows
from ledger.readers.table import Cells


class _Forgiving(Rows):
    """Warns of the cells that would be refused."""

    def refuse(self, faulty: Mask, name: str, cause: str) -> None:
        if np.any(faulty):
            self.sound &= ~faulty
            self.table.warn(f"left out each {self.table.header.label(name)} that {cause}")


def policy_numbers(rows: Rows, name: str) -> pa.Array:
    """A column as text. A cell that is damaged, or cannot be stored, is left empty."""
    if not rows.has(name):
        return pa.nulls(len(rows), pa.string())
    column = _Forgiving(
        rows.table, rows.spelling, Cells(rows.row_numbers, {name: rows.column(name)})
    )
    texts = column.text(name)
    return pc.if_else(column.sound, texts, "")
