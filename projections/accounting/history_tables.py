"""The columns of a history's tables, and tables that are put together only when they are used."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import TypeAlias

import pandas as pd
import pyarrow as pa

from projections.accounting.projection import TABLES
from projections.accounting.sides import EARLIER_YEARS

CORRECTS = "out_of_period"
"""The column that marks the rows of `layers` that correct a closed period."""

_MORE_COLUMNS = {"layers": {EARLIER_YEARS: "float64", CORRECTS: "bool"}}
COLUMNS = {
    name: {"date": "datetime64[s]", "cohort": "str", **TABLES[name], **_MORE_COLUMNS.get(name, {})}
    for name in ("movements", "statistics", "layers")
}
EMPTY = {
    name: pd.DataFrame({column: pd.Series(dtype=kind) for column, kind in columns.items()})
    for name, columns in COLUMNS.items()
}

Piece: TypeAlias = pd.DataFrame | pa.Table
"""Some rows of a table. Those that a close stored come as Arrow, in its `COLUMNS`."""


class Pieces(Mapping[str, pd.DataFrame]):
    """Each table is stacked from its pieces when it is first asked for.

    Every close has a small piece of each, and a small frame takes pandas as long as a large one.
    So the pieces of all the closes become one frame, and a table that no one uses becomes none.
    """

    def __init__(self, pieces: Mapping[str, Sequence[Piece]]) -> None:
        self._pieces = {name: [k for k in pieces.get(name, ()) if len(k)] for name in COLUMNS}
        self._frames: dict[str, pd.DataFrame] = {}

    @classmethod
    def join(cls, parts: Sequence[Mapping[str, pd.DataFrame]]) -> "Pieces":
        """All the parts' rows, in order."""
        return cls({name: [k for part in parts for k in _of(part, name)] for name in COLUMNS})

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = _stacked(self._pieces[name]) if self._pieces[name] else EMPTY[name]
            self._pieces[name] = [self._frames[name]]
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(COLUMNS)

    def __len__(self) -> int:
        return len(COLUMNS)


def in_order(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Just the columns of one of the tables, in their order."""
    columns = list(COLUMNS[name])
    return table if table.columns.tolist() == columns else table[columns]


def frame_of(table: pa.Table) -> pd.DataFrame:
    """A stored piece, or several."""
    dates = table["date"].cast(pa.timestamp("s"))
    frame: pd.DataFrame = table.set_column(0, "date", dates).to_pandas(use_threads=False)
    return frame


def _of(tables: Mapping[str, pd.DataFrame], name: str) -> Sequence[Piece]:
    return tables._pieces[name] if isinstance(tables, Pieces) else [tables[name]]


def _stacked(pieces: Sequence[Piece]) -> pd.DataFrame:
    frames: list[pd.DataFrame] = []
    for is_stored, group in groupby(pieces, lambda piece: isinstance(piece, pa.Table)):
        alike = list(group)
        frames += [frame_of(pa.concat_tables(alike))] if is_stored else alike
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return pd.concat(frames, ignore_index=True)
