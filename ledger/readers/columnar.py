"""Parquet files and DataFrames. Row 1 is the header, as it would be in a sheet.

A DataFrame's index counts as a column, and its NaN is an empty cell. In Parquet a null is an empty
cell, and NaN is refused.
"""

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from ledger.readers import limits
from ledger.readers.column import Column
from ledger.readers.files import File
from ledger.readers.grid import Block, Grid, UnreadableError, as_text, block_rows
from ledger.readers.typed import typed_column

if TYPE_CHECKING:
    import pandas as pd


def parquet_grid(file: File) -> Grid:
    """A Parquet file. An index that pandas kept only in the metadata is its first column."""
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_metadata(file.path)
        schema = metadata.schema.to_arrow_schema()
        _check_size(metadata)
        index = _range_index(schema)
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError):
        raise UnreadableError("is a damaged Parquet file") from None
    names = ([as_text(index["name"])] if index else []) + list(schema.names)
    texts = [f.name for f in schema if f.type in (pa.string(), pa.large_string(), pa.binary())]

    def blocks(_header_row: int, width: int) -> Iterator[Block]:
        file.check_unchanged()
        done = 0
        try:
            # What Arrow buffers ahead it keeps until the end, so memory would grow with the file.
            with pq.ParquetFile(file.path, read_dictionary=texts, pre_buffer=False) as parquet:
                for batch in parquet.iter_batches(block_rows(width), use_threads=False):
                    batch.validate(full=True)
                    places = np.arange(done, done + len(batch))
                    ahead = [pa.array(index["start"] + index["step"] * places)] if index else []
                    columns = map(typed_column, batch.columns, batch.schema)
                    yield Block(places + 2, [*map(typed_column, ahead), *columns])
                    done += len(batch)
        except (pa.ArrowException, OSError, ValueError, OverflowError, LookupError, TypeError):
            raise UnreadableError("is damaged, or holds a column that is not text") from None

    return Grid([(1, names)], blocks, "Parquet")


def _range_index(schema: pa.Schema) -> dict[str, Any] | None:
    for index in (schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(index, dict):
            return {"name": index["name"], "start": int(index["start"]), "step": int(index["step"])}
    return None


def _check_size(metadata: Any) -> None:
    if metadata.num_rows > limits.ROWS:
        raise UnreadableError(f"has more than the limit of {limits.ROWS:,} rows; split it")
    groups = (metadata.row_group(group) for group in range(metadata.num_row_groups))
    if sum(group.total_byte_size for group in groups) > limits.FILE_BYTES:
        raise UnreadableError(f"unpacks to more than {limits.FILE_BYTES // 2**30} GiB; split it")


def frame_grid(frame: "pd.DataFrame") -> tuple[Grid, str]:
    """A copy of a DataFrame, its index first, and a hash of its cells. NaN is an empty cell."""
    if frame.columns.nlevels > 1:
        raise UnreadableError("has several levels of column names; flatten them to one")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    levels = [level for level in levels if level.name is None or level.name not in frame.columns]
    names = [as_text(name) for name in (*(level.name for level in levels), *frame.columns)]
    columns = [*map(_series_cells, levels), *(_series_cells(series) for _, series in frame.items())]
    digest = hashlib.sha256(repr(names).encode())
    for part in (part for column in columns for part in column.content()):
        digest.update(part.data)

    def blocks(_header_row: int, width: int) -> Iterator[Block]:
        size = block_rows(width)
        for first in range(0, len(frame), size):
            part = [column[first : first + size] for column in columns]
            yield Block(np.arange(len(part[0])) + first + 2, part)

    return Grid([(1, names)], blocks, "a DataFrame", is_frame=True), digest.hexdigest()


def _series_cells(series: "pd.Series[Any] | pd.Index[Any]") -> Column:
    if series.dtype != object:
        try:
            cells = pa.array(series, from_pandas=True)
            chunks = cells.chunks if isinstance(cells, pa.ChunkedArray) else [cells]
            return typed_column(pa.concat_arrays(chunks))  # a copy, since the frame may yet change
        except (pa.ArrowException, TypeError):
            pass
    cells = np.where(series.isna(), None, series.to_numpy(object))  # type: ignore[call-overload]
    try:
        return Column(pa.array(cells, pa.string()).fill_null(""))
    except (pa.ArrowException, UnicodeError):
        return Column(pa.array([as_text(cell) for cell in cells], pa.string()))
