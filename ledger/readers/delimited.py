"""CSV and its relatives, cut into whole records and parsed by Arrow a block at a time."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ledger.readers import limits
from ledger.readers.column import Column
from ledger.readers.encoding import WINDOWS, text_chunks
from ledger.readers.files import File
from ledger.readers.grid import Block, Grid, Line, UnreadableError, block_of, block_rows, quoted

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_SEP_LINE = re.compile(r'"?sep=([\t!#-/:-@^|~])"?[,;\t ]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000


def delimited_grid(file: File, encoding: str, start: str, is_name: Callable[[str], bool]) -> Grid:
    """`start` is the file's first text; `is_name` says whether a cell names a known column."""
    declared = _SEP_LINE.match(start)
    separator = declared[1] if declared else _likeliest_separator(start, is_name)
    head = list(islice(_lines(start, separator, 1), limits.HEADER_ROW + 1))
    guess = f"not UTF-8, so read as {WINDOWS}; if accents look wrong, give --encoding"
    return Grid(
        head=head[1:] if declared else head,
        blocks=partial(_blocks, file, encoding, separator),
        description=f"{encoding} text separated by {_SEPARATORS.get(separator, quoted(separator))}",
        typed=False,
        comma_separated=separator == ",",
        warnings=[guess] if encoding == WINDOWS else [],
    )


def _likeliest_separator(start: str, is_name: Callable[[str], bool]) -> str:
    """The one that makes most column names appear in one row, or failing that the commonest."""
    sample = start[:_SAMPLE_CHARACTERS].split("\n")[: limits.HEADER_ROW]

    def merit(separator: str) -> tuple[int, int]:
        rows = (line.split(separator, 100) for line in sample if separator in line)
        names = max((sum(map(is_name, cells)) for cells in rows), default=0)
        return names, sum(separator in line for line in sample)

    return max(_SEPARATORS, key=merit)


def _lines(text: str, separator: str, first_row: int) -> Iterator[Line]:
    row = first_row
    try:
        for cells in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True):
            yield row, cells
            row += 1
    except csv.Error:
        raise UnreadableError("a cell is far too long, or a quote is never closed", row) from None


def _blocks(
    file: File, encoding: str, separator: str, header_row: int, width: int
) -> Iterator[Block]:
    record, row, rest = _record_pattern(separator), 1, ""
    records = re.compile(f"(?:{record.pattern})*+")
    for chunk in text_chunks(file, encoding):
        text = rest + chunk
        while row <= header_row and (skipped := record.match(text)):
            text, row = text[skipped.end() :], row + 1
        cut = text.rfind("\n") + 1
        data = text[:cut].encode(errors="replace")
        quotes = _plain_quotes(data, separator)
        if quotes is None and (whole := records.match(text)):
            cut = whole.end()
            data = text[:cut].encode(errors="replace")
        rest = text[cut:]
        if data:
            block, count = _parse(data, quotes, separator, row, width)
            yield block
            row += count
        if len(rest) > limits.ROW_CHARACTERS:
            break
    if '"' in rest:
        raise UnreadableError("a quoted cell does not end with its closing quote", row)
    if rest:
        cause = f"the row is longer than the limit of {limits.ROW_CHARACTERS:,} characters"
        raise UnreadableError(cause, row)


def _record_pattern(separator: str) -> re.Pattern[str]:
    """One record. A quote opens a cell only at the cell's start, and must close at its end."""
    edge = re.escape(separator) + r"\n"
    in_quotes = rf'"[^"]*+(?:""[^"]*+)*+" *+(?=[{edge}])'
    return re.compile(rf'(?:[^"\n]++|(?<![^{edge} ]){in_quotes}|(?<=[^{edge}])")*+\n')


def _plain_quotes(data: bytes, separator: str) -> int | None:
    """How many quotes some lines have, if each pair is simply around a cell, as programs put them.

    The lines are then whole records. This takes a tenth of the time of `_record_pattern`.
    """
    if b'"' not in data:
        return 0
    letters = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(letters == ord('"'))
    if len(quotes) % 2:
        return None
    before = letters[quotes[0::2] - 1]  # the very first has the last line feed before it
    after = letters[quotes[1::2] + 1]
    are_edges = (((k == ord(separator)) | (k == ord("\n"))).all() for k in (before, after))
    return len(quotes) if all(are_edges) else None


def _parse(
    data: bytes, quotes: int | None, separator: str, row: int, width: int
) -> tuple[Block, int]:
    """A block and how many rows it took. Arrow parses all but blank, ragged or padded rows."""
    block_rows(width)
    if quotes is not None or not (f'{separator} "'.encode() in data or b'\n "' in data):
        with suppress(pa.ArrowInvalid):
            columns = _arrow_columns(data, separator, width)
            count = len(columns[0])
            # Searching for a blank line takes as long as the parse, and is mostly needless.
            size = sum(column.size + count for column in columns) + (quotes or 0)
            if size == len(data) or not (data.startswith(b"\n") or b"\n\n" in data):
                return Block(np.arange(row, row + count), columns), count
    last = [row - 1]

    def counted(lines: Iterable[Line]) -> Iterator[Line]:
        for line in lines:
            last[0] = line[0]
            yield line

    return block_of(counted(_lines(data.decode(), separator, row)), width), last[0] - row + 1


def _arrow_columns(data: bytes, separator: str, width: int) -> list[Column]:
    names = [str(index) for index in range(width)]
    table = pyarrow.csv.read_csv(
        pa.BufferReader(data),
        pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
        pyarrow.csv.ParseOptions(delimiter=separator, newlines_in_values=b'"' in data),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), check_utf8=False
        ),
    )
    return [Column(c.chunk(0) if c.num_chunks == 1 else c.combine_chunks()) for c in table.columns]
