"""Parquet files and DataFrames. Row 1 is the header, as it would be in a sheet.

A DataFrame's index counts as a column, and its NaN is an empty cell. In Parquet a null is an empty
cell, and NaN is refused.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.events import LONGEST_TEXT
from ledger.readers import limits
from ledger.readers.files import File
from ledger.readers.grid import Block, Grid, UnreadableError, as_text, block_rows

if TYPE_CHECKING:
    import pandas as pd


_PERIOD = "pandas.period"


def column_text(column: pa.Array) -> pa.Array:
    """A typed column as a grid holds it: `as_text`, without the loop."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        # Cut first: one long entry, repeated, would fill the memory. It is still too long to pass.
        entries = pc.utf8_slice_codeunits(column_text(column.dictionary), 0, 2 * LONGEST_TEXT)
        return entries.take(column.indices).fill_null("")
    if getattr(kind, "extension_name", "") == _PERIOD:
        return _period_text(column.storage, kind.freq)
    if pa.types.is_nested(kind):
        return pa.array([as_text(cell) for cell in column.to_pylist()], pa.string())
    text = column.cast(pa.string())
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        if pa.types.is_floating(kind):
            number = column.cast(pa.float64())
            whole = pc.and_(pc.equal(pc.floor(number), number), pc.less(pc.abs(number), 2.0**53))
            integers = pc.if_else(whole, number, 0.0).cast(pa.int64()).cast(pa.string())
            text = pc.if_else(whole, integers, text)
        has_fraction = pc.match_substring_regex(text, r"\.\d+$")
        text = pc.if_else(has_fraction, pc.binary_join_element_wise(text, "e0", ""), text)
    return text.fill_null("")


def _period_text(ordinals: pa.Array, frequency: str) -> pa.Array:
    """pandas stores a period as its number since 1970.

    It calls April to June 2024 `2025Q1` if the year ends in March. Such a label is given its
    frequency, so that it is refused and not taken for the calendar's.
    """
    import pandas as pd

    coded = ordinals.dictionary_encode()
    is_calendar = re.fullmatch(r"[MD]|[QYA]E?(-DEC)?", frequency)
    suffix = "" if is_calendar else f" ({frequency})"
    periods = (pd.Period(ordinal=n, freq=frequency) for n in coded.dictionary.to_pylist())
    texts = pa.array([f"{period}{suffix}" for period in periods], pa.string())
    return texts.take(coded.indices).fill_null("")


def _field_text(field: pa.Field, column: pa.Array) -> pa.Array:
    """Arrow knows the types of pandas only once pandas has registered them."""
    notes = field.metadata or {}
    if notes.get(b"ARROW:extension:name") == _PERIOD.encode() and pa.types.is_int64(column.type):
        return _period_text(column, json.loads(notes[b"ARROW:extension:metadata"])["freq"])
    return column_text(column)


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
            with pq.ParquetFile(file.path, read_dictionary=texts) as parquet:
                for batch in parquet.iter_batches(block_rows(width), use_threads=False):
                    batch.validate(full=True)
                    places = np.arange(done, done + len(batch))
                    ahead = [pa.array(index["start"] + index["step"] * places)] if index else []
                    columns = map(_field_text, batch.schema, batch.columns)
                    yield Block(places + 2, [*map(column_text, ahead), *columns])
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
    columns = [*map(_series_text, levels), *(_series_text(series) for _, series in frame.items())]
    digest = hashlib.sha256(repr(names).encode())
    for column in columns:
        whole = pa.LargeListArray.from_arrays([0, len(column)], column)
        digest.update(pc.binary_join(whole, "\x1f")[0].as_buffer())

    def blocks(_header_row: int, width: int) -> Iterator[Block]:
        size = block_rows(width)
        for first in range(0, len(frame), size):
            part = [column.slice(first, size) for column in columns]
            yield Block(np.arange(len(part[0])) + first + 2, part)

    return Grid([(1, names)], blocks, "a DataFrame", is_frame=True), digest.hexdigest()


def _series_text(series: "pd.Series[Any] | pd.Index[Any]") -> pa.Array:
    if series.dtype != object:
        try:
            column = pa.array(series, from_pandas=True)
            is_chunked = isinstance(column, pa.ChunkedArray)
            return column_text(column.combine_chunks() if is_chunked else column)
        except (pa.ArrowException, TypeError):
            pass
    cells = np.where(series.isna(), None, series.to_numpy(object))  # type: ignore[call-overload]
    try:
        return pa.array(cells, pa.string()).fill_null("")
    except (pa.ArrowException, UnicodeError):
        return pa.array([as_text(cell) for cell in cells], pa.string())
