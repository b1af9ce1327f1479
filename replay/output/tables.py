"""A table as CSV or JSON."""

import csv
import datetime as dt
import json
import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TextIO

import pandas as pd

from replay.output.text import plain_number, printable

_ROWS_A_CHUNK = 50_000
_FORMULA_STARTS = ("=", "+", "-", "@")


def plain_rows(
    table: pd.DataFrame, spell: Callable[[Any], Any] = lambda value: value
) -> Iterator[tuple[Any, ...]]:
    """The rows, with `spell` applied to each value as one of Python's own types or None."""
    return spelt_rows(table, [spell] * table.shape[1])


def spelt_rows(
    table: pd.DataFrame, spells: Sequence[Callable[[Any], Any]]
) -> Iterator[tuple[Any, ...]]:
    """The same, with a way to spell each column."""
    for first in range(0, len(table), _ROWS_A_CHUNK):
        columns = (column for _, column in table.iloc[first : first + _ROWS_A_CHUNK].items())
        yield from zip(*map(_spelt, columns, spells), strict=True)


def _spelt(column: "pd.Series[Any]", spell: Callable[[Any], Any]) -> list[Any]:
    """Each distinct value is spelt once, unless types are mixed, as 1, 1.0 and True are equal."""
    if column.dtype == object and pd.api.types.infer_dtype(column, skipna=False) != "string":
        return [spell(_plain(value)) for value in column]
    codes, distinct = pd.factorize(column)
    values = distinct.tolist()
    texts = [
        *map(spell, values if column.dtype.kind in "iuf" else map(_plain, values)),
        spell(None),
    ]
    return [texts[code] for code in codes.tolist()]


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple | list):
        return ", ".join(map(str, value))
    if pd.isna(value):
        return None
    if isinstance(value, pd.Timestamp):
        is_day = value.tzinfo is None and value == value.normalize()
        return value.date() if is_day else value.to_pydatetime()
    return value.item() if hasattr(value, "item") else value


def literal(value: Any, decimals: int) -> str:
    """A number, date or truth value as CSV and JSON write it."""
    if isinstance(value, float):
        return plain_number(value, decimals)
    if isinstance(value, Decimal):
        return f"{value:zf}"
    if isinstance(value, dt.date):
        return value.isoformat().replace("+00:00", "Z")
    return str(value).lower() if isinstance(value, bool) else str(value)


def write_csv(stream: TextIO, table: pd.DataFrame, decimals: int) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def spell(value: Any) -> str:
        if not isinstance(value, str):
            return "" if value is None else literal(value, decimals)
        return printable(f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value)

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(spell, table.columns))
    writer.writerows(plain_rows(table, spell))


def write_json(stream: TextIO, table: pd.DataFrame, decimals: int) -> None:
    """An array with one object for each row, and one row on each line."""

    def spell(value: Any) -> str:
        if value is None or (isinstance(value, float) and not math.isfinite(value)):
            return "null"
        if isinstance(value, int | float | Decimal):
            return literal(value, decimals)
        return json.dumps(literal(value, decimals))

    keys = [json.dumps(str(name)) for name in table.columns]
    stream.write("[")
    for place, row in enumerate(plain_rows(table, spell)):
        pairs = ", ".join(f"{key}: {value}" for key, value in zip(keys, row, strict=True))
        stream.write(f"{',' if place else ''}\n{{{pairs}}}")
    stream.write("\n]\n")
