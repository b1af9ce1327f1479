"""JSON Lines: one object a line. A row's number is its line's."""

import json
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.json

from ledger.readers import limits
from ledger.readers.column import Column, repeated
from ledger.readers.encoding import text_chunks
from ledger.readers.files import File
from ledger.readers.grid import Block, Grid, UnreadableError, as_text, block_rows, quoted
from ledger.readers.typed import typed_column


def json_lines_grid(file: File, encoding: str) -> Grid:
    """Any line may bring a new key, so the file is read once for its column names."""
    names: dict[str, None] = {}
    for row, text in _pieces(file, encoding):
        names |= dict.fromkeys(_columns(text, row)[1])
        block_rows(len(names))

    def blocks(_header_row: int, _width: int) -> Iterator[Block]:
        for row, text in _pieces(file, encoding):
            rows, columns = _columns(text, row)
            empty = repeated("", len(rows))
            yield Block(np.array(rows, np.int64), [columns.get(name, empty) for name in names])

    return Grid([(0, list(names))], blocks, f"JSON Lines in {encoding}")


def _pieces(file: File, encoding: str) -> Iterator[tuple[int, str]]:
    row, rest = 1, ""
    for chunk in text_chunks(file, encoding):
        text, line_end, rest = (rest + chunk).rpartition("\n")
        if line_end:
            yield row, text
            row += text.count("\n") + 1
        if len(rest) > limits.ROW_CHARACTERS:
            cause = f"the line is longer than the limit of {limits.ROW_CHARACTERS:,} characters"
            raise UnreadableError(cause, row)


def _columns(text: str, row: int) -> tuple[list[int], dict[str, Column]]:
    lines = text.split("\n")
    if table := _regular_table(text, lines, row):
        # As text, since a block with an irregular line is, and all must be hashed alike.
        typed = {name: typed_column(table[name].combine_chunks()) for name in table.schema.names}
        columns = {name: Column(column.text) for name, column in typed.items()}
        return list(range(row, row + len(lines))), columns
    records = {at: _record(line, at) for at, line in enumerate(lines, row) if line.strip()}
    names = dict.fromkeys(name for record in records.values() for name in record)
    if len(names) * len(records) > limits.SHEET_CELLS:
        raise UnreadableError("the lines have too many different keys to be one table", row)
    texts = {name: [as_text(record.get(name)) for record in records.values()] for name in names}
    return list(records), {name: Column(pa.array(texts[name], pa.string())) for name in names}


def _regular_table(text: str, lines: list[str], row: int) -> pa.Table | None:
    """Arrow's reading, where every line is flat and has the first line's keys and types."""
    if "[" in text or text.count("{") != len(lines) or not lines[0].strip():
        return None
    kinds = {str: pa.string(), bool: pa.bool_(), int: pa.float64(), Decimal: pa.float64()}
    first = _record(lines[0], row)
    if len(first) * len(lines) > limits.SHEET_CELLS:
        return None
    schema = pa.schema({name: kinds.get(type(cell), pa.string()) for name, cell in first.items()})
    options = pyarrow.json.ParseOptions(explicit_schema=schema, unexpected_field_behavior="error")
    try:
        data = pa.BufferReader(text.encode())
        table = pyarrow.json.read_json(data, pyarrow.json.ReadOptions(use_threads=False), options)
        table.validate(full=True)
    except (pa.ArrowException, UnicodeError):
        return None
    numbers = (column.to_numpy() for column in table.columns if column.type == pa.float64())
    is_exact = not any((np.abs(column) >= 1e13).any() for column in numbers)
    return table if is_exact and len(table) == len(lines) else None


def _record(line: str, row: int) -> dict[str, object]:
    def once_each(pairs: list[tuple[str, object]]) -> dict[str, object]:
        record: dict[str, object] = {}
        for name, cell in pairs:
            if as_text(name) in record:
                raise UnreadableError(f"the key {quoted(name)} appears twice", row)
            record[as_text(name)] = cell
        return record

    try:
        record = json.loads(line, parse_float=_fraction, object_pairs_hook=once_each)
    except (ValueError, ArithmeticError, RecursionError):
        record = None
    if not isinstance(record, dict):
        raise UnreadableError("is not one whole JSON object; JSON Lines has one a line", row)
    return record


def _fraction(text: str) -> Decimal | int:
    return int(text[:-2]) if text.endswith(".0") else Decimal(text)
