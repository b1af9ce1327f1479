"""`--lookup`: a table that gives a file's rows further columns, such as each plan's cohort."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.errors import Fault, InputError
from ledger.readers.column import Coded, joined
from ledger.readers.delimited import delimited_grid
from ledger.readers.encoding import find_encoding, text_chunks
from ledger.readers.files import File, small_file
from ledger.readers.grid import (
    PADDING,
    Grid,
    Integers,
    Line,
    UnreadableError,
    mask,
    printable,
    quoted,
)
from ledger.readers.names import key
from ledger.readers.raw_rows import RawRows, loosely, plain

MOST_BYTES = 2**24

_SHEET = re.compile(r"(.+)\[(.+)\]")
_BETWEEN = "\x1f"


@dataclass(frozen=True)
class Lookup:
    """The table, with its file's `name` and `content` for a batch to keep."""

    name: str
    content: bytes
    labels: Sequence[str]
    rows: Integers
    columns: Sequence[pa.Array]
    warnings: Sequence[str]


def read_lookup(path: Path, encoding: str | None) -> Lookup:
    """`plans.xlsx[Term]` names a sheet. Raises `InputError`."""
    sheet = None
    if not path.exists() and (named := _SHEET.fullmatch(path.name)):
        path, sheet = path.with_name(named[1]), named[2]
    name = printable(path.name, 200)
    try:
        file = small_file(path, MOST_BYTES, "a lookup table")
        content = file.path.read_bytes()
        grid = _grid(file, sheet, encoding)
        lookup = Lookup(name, content, *_table(grid), warnings=grid.warnings)
        file.check_unchanged()
    except UnreadableError as error:
        raise InputError([Fault(name, error.row, error.column, error.cause)]) from None
    except OSError as error:
        raise InputError([Fault(name, None, None, f"cannot be read: {error.strerror}")]) from None
    return lookup


def _grid(file: File, sheet: str | None, given: str | None) -> Grid:
    kind = file.format()
    if kind == "workbook":
        return _sheet(file, sheet)
    if kind != "text" or sheet:
        raise UnreadableError("is not a workbook" if sheet else "must be CSV or Excel")
    encoding = find_encoding(file, given)
    with closing(text_chunks(file, encoding)) as chunks:
        return delimited_grid(file, encoding, next(chunks), lambda _: False)


def _sheet(file: File, wanted: str | None) -> Grid:
    from ledger.readers.workbook import Workbook

    with ExitStack() as files:
        book = Workbook(file, files)
        if wanted:
            return book.grid(book.named(wanted))
        grids = {name: book.grid(name) for name in book.sheets if name not in book.hidden}
    tables = [name for name, grid in grids.items() if _header(grid)]
    if len(tables) != 1:
        example = f"{printable(file.path.name)}[{printable([*tables, 'SHEET'][0])}]"
        raise UnreadableError(f"has {len(tables)} sheets with a table; name one, as {example}")
    return grids[tables[0]]


def _filled(cells: Sequence[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell.strip(PADDING)]


def _header(grid: Grid) -> Line | None:
    """The first row that reaches as far as most rows do. A title above it is shorter."""
    lines = [(line, filled[-1]) for line in grid.head if len(filled := _filled(line[1])) > 1]
    reaches = Counter(reach for _, reach in lines)
    return next((line for line, reach in lines if reach >= reaches.most_common(1)[0][0]), None)


def _table(grid: Grid) -> tuple[list[str], Integers, list[pa.Array]]:
    if not (header := _header(grid)):
        raise UnreadableError("needs a header with a column to match and a column to give")
    row, cells = header
    labels = {at: " ".join(cells[at].strip(PADDING).split()) for at in _filled(cells)}
    for label, count in Counter(map(key, labels.values())).items():
        if count > 1:
            twice = next(each for each in labels.values() if key(each) == label)
            raise UnreadableError("is there twice; remove one", row, printable(twice))
    below = next((len(each) for at, each in grid.head if at > row and any(each)), len(cells))
    width = min(max(below, max(labels) + 1), len(cells))
    blocks = list(grid.blocks(row, width))
    for at, ragged in (line for block in blocks for line in block.ragged):
        if len(_filled(ragged)) > 1:  # a lone cell is a note, and could give no row anything
            raise UnreadableError(f"has {len(ragged)} cells where the header has {width}", at)
    if not any(len(block.rows) for block in blocks):
        raise UnreadableError("has a header but no rows")
    columns = [
        plain(pa.concat_arrays([block.columns[at].text for block in blocks])) for at in labels
    ]
    return list(labels.values()), np.concatenate([block.rows for block in blocks]), columns


class Join:
    """A lookup table beside one file's header: what they share, and what it gives."""

    def __init__(self, lookup: Lookup, labels: Sequence[str]) -> None:
        self.lookup = lookup
        theirs = {key(label): at for at, label in enumerate(lookup.labels)}
        self.shared = {at: theirs[key(x)] for at, x in enumerate(labels) if x and key(x) in theirs}
        """The place in the lookup of each column of the file that it has too."""
        given = [at for at in theirs.values() if at not in self.shared.values()]
        self.given = dict(enumerate(given, start=len(labels)))
        """The same for each column that the file gains."""

    def check(self) -> None:
        """Refuses a lookup that can do nothing for this file."""
        columns = ", ".join(printable(label) for label in self.lookup.labels[:20])
        if not (self.shared and self.given):
            what = "every" if self.shared else "no"
            raise UnreadableError(f"shares {what} column with {self.lookup.name} ({columns})")

    @cached_property
    def _keys(self) -> pa.Array:
        columns = [self.lookup.columns[at] for at in self.shared.values()]
        return pc.binary_join_element_wise(*columns, _BETWEEN)

    @cached_property
    def _seconds(self) -> Integers:
        """For the first row with each key, the place of another with that key, or else -1."""
        firsts = pc.index_in(self._keys, self._keys).to_numpy()
        again = np.flatnonzero(firsts != np.arange(len(firsts)))
        seconds = np.full(len(firsts), -1, np.int64)
        seconds[firsts[again]] = again
        return seconds

    @cached_property
    def _alike(self) -> dict[tuple[str, ...], int]:
        return {_loose_key(text): at for at, text in enumerate(self._keys.to_pylist())}

    def apply(self, rows: RawRows) -> None:
        """Gives each row the columns of its one match."""
        lookup = self.lookup
        for at, theirs in self.shared.items():
            if len(self.shared) > 1 and mask(pc.equal(lookup.columns[theirs], "")).any():
                continue  # one part of a key may be empty, where the lookup has it so
            is_empty = rows.values(at).empty
            rows.refuse_cells(is_empty, at, f"is empty, so it has no match in {lookup.name}")
        keys = joined([rows.values(at) for at in self.shared], _BETWEEN)
        found = pc.index_in(keys.texts, self._keys)
        places = found.fill_null(0).to_numpy()[keys.codes]

        def unmatched(place: int) -> str:
            text = keys.cell(place)
            cause = f"{_shown(text)} has no match in {lookup.name}"
            if (near := self._alike.get(_loose_key(text))) is None:
                return cause
            return f"{cause}, whose row {lookup.rows[near]} has {_shown(self._keys[near].as_py())}"

        def matched_twice(place: int) -> str:
            first, second = lookup.rows[[places[place], self._seconds[places[place]]]]
            where = f"rows {first} and {second} of {lookup.name}"
            return f"{_shown(keys.cell(place))} matches {where}; remove one"

        column = ", ".join(rows.labels[at] for at in self.shared)
        rows.refuse(keys.spread(mask(found.is_null())), column, unmatched)
        rows.refuse(self._seconds[places] >= 0, column, matched_twice)
        for at, theirs in self.given.items():
            rows.columns[at] = Coded.of(
                keys.codes, lookup.columns[theirs].take(found).fill_null("")
            )


def _loose_key(text: str) -> tuple[str, ...]:
    return tuple(map(loosely, text.split(_BETWEEN)))


def _shown(text: str) -> str:
    return ", ".join(map(quoted, text.split(_BETWEEN)))
