"""Valuations and projections as bytes: Arrow streams, one after another, which hold only data."""

import json
from collections.abc import Iterable
from dataclasses import fields

import pyarrow as pa

from projections.accounting.projection import TABLES, Projection
from projections.valuation.tables import Valuation


def valuation_bytes(valuation: Valuation) -> memoryview:
    return _joined((pa.table(getattr(valuation, field.name)) for field in fields(Valuation)), None)


def valuation_of(content: bytes) -> Valuation:
    tables = _split(content, len(fields(Valuation)))
    return Valuation(
        *(
            {
                name: column.to_numpy()
                for name, column in zip(t.column_names, t.columns, strict=True)
            }
            for t in tables
        )
    )


def projection_bytes(projection: Projection) -> memoryview:
    rest = json.dumps([list(projection.causes.items()), projection.warnings])
    frames = (getattr(projection, name) for name in TABLES)
    tables = [pa.Table.from_pandas(frame, preserve_index=False, nthreads=1) for frame in frames]
    return _joined([*tables, pa.table({"rest": [rest]})], "lz4")


def projection_of(content: bytes) -> Projection:
    *tables, rest = _split(content, len(TABLES) + 1)
    causes, warnings = json.loads(rest["rest"][0].as_py())
    frames = (table.to_pandas(use_threads=False) for table in tables)
    return Projection(
        **dict(zip(TABLES, frames, strict=True)), causes=dict(causes), warnings=tuple(warnings)
    )


def _joined(tables: Iterable[pa.Table], compression: str | None) -> memoryview:
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression=compression, use_threads=False)
    for table in tables:
        with pa.ipc.new_stream(sink, table.schema, options=options) as stream:
            stream.write_table(table)
    return memoryview(sink.getvalue())


def _split(content: bytes, count: int) -> list[pa.Table]:
    source, options = pa.BufferReader(content), pa.ipc.IpcReadOptions(use_threads=False)
    return [pa.ipc.open_stream(source, options=options).read_all() for _ in range(count)]
