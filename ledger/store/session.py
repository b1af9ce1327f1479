"""One connection, and the few things that SQLite and PostgreSQL spell differently."""

import io
import json
import threading
from collections.abc import Iterable, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from sqlalchemy import Connection, CursorResult, Table, text

from ledger.store import schema

_ROWS_A_STATEMENT = 64  # with 13 columns, within the 999 parameters that any SQLite allows


class Session:
    """Runs SQL that both databases understand. Users' values are always bound parameters."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.postgres = connection.dialect.name == "postgresql"
        self.new_batches: list[tuple[int, str]] = []
        """The number and `recorded` of each batch written here, to be timed as it commits."""
        self.lock = threading.RLock()
        """Threads that read a pending batch share its connection, a statement at a time."""

    @property
    def format(self) -> str:
        """Asked each time, since another process may upgrade a book that is open."""
        return str(self.value(f"SELECT version_num FROM {schema.VERSION_TABLE}"))

    def has(self, table: Table) -> bool:
        """Whether the book's format has this table."""
        return table in schema.tables_of(self.format)

    def table_names(self) -> set[str]:
        """Everything that has a name in the file, or in the book's schema."""
        sql = "SELECT name FROM sqlite_master"
        if self.postgres:
            sql = (
                "SELECT CAST(relname AS text) FROM pg_class JOIN pg_namespace "
                "ON pg_namespace.oid = relnamespace WHERE nspname = current_schema()"
            )
        return {name for (name,) in self.rows(sql)}

    def rows(self, sql: str, **parameters: object) -> list[Any]:
        """The result as plain tuples. A list or tuple is bound as JSON: see `each` and `spans`."""
        bound = {
            name: _as_json(value) if isinstance(value, list | tuple) else value
            for name, value in parameters.items()
        }
        with self.lock, self._executed(sql, bound) as result:
            return list(result.cursor.fetchall())

    def _executed(self, sql: str, bound: dict[str, object]) -> CursorResult[Any]:
        if self.postgres:
            return self.connection.execute(text(sql), bound)
        return self.connection.exec_driver_sql(sql, bound)  # SQLite reads `:name` for itself

    def run(self, sql: str) -> None:
        """A statement with no parameters and no result."""
        with self.lock:
            self.connection.exec_driver_sql(sql)

    def value(self, sql: str, **parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(sql, **parameters)
        return rows[0][0] if rows else None

    def each(self, parameter: str) -> str:
        """A subquery over a list of texts, however long, in one parameter."""
        if self.postgres:
            return f"(SELECT json_array_elements_text(CAST(:{parameter} AS json)))"
        return f"(SELECT value FROM json_each(:{parameter}))"

    def among(self, column: str, parameter: str) -> str:
        """A test that an indexed column is one of a list of texts. Given a subquery, PostgreSQL
        would often read the whole table, and do so again for each chunk of a replay."""
        if self.postgres:
            return f"{column} = ANY (ARRAY{self.each(parameter)})"
        return f"{column} IN {self.each(parameter)}"

    def spans(self, table: str, key: str = "sequence") -> str:
        """`FROM ... WHERE ...` for the rows whose key is in one of the `:spans` (low, high)."""
        if self.postgres:
            ends = "CAST(value ->> 0 AS bigint) AS low, CAST(value ->> 1 AS bigint) AS high"
            pairs = "json_array_elements(CAST(:spans AS json))"
        else:
            ends = "json_extract(value, '$[0]') AS low, json_extract(value, '$[1]') AS high"
            pairs = "json_each(:spans)"
        return (
            f"FROM (SELECT {ends} FROM {pairs}) AS span CROSS JOIN {table} "
            f"WHERE {key} BETWEEN span.low AND span.high"
        )

    def line(self, columns: Sequence[str]) -> str:
        """An expression for the columns joined by tabs, as UTF-8 bytes. NULL is empty."""
        form, values = "\t".join(["%s"] * len(columns)), ", ".join(columns)
        if self.postgres:
            return f"convert_to(format('{form}', {values}), 'UTF8')"
        return f"CAST(printf('{form}', {values}) AS BLOB)"

    def column(self, expression: str) -> str:
        """An aggregate of a column's values joined by tabs, as UTF-8 bytes. NULL is left out."""
        if self.postgres:
            return f"convert_to(string_agg(CAST({expression} AS text), '\t'), 'UTF8')"
        return f"CAST(group_concat({expression}, '\t') AS BLOB)"

    def insert(self, table: Table, rows: Iterable[Sequence[object]]) -> None:
        """Add rows whose values are in the order of the table's columns."""
        cursor: Any = self.connection.connection.cursor()
        if self.postgres:
            with cursor.copy(f"COPY {table.name} FROM STDIN (FORMAT binary)") as copy:
                kinds = {int: "int8", str: "text", bytes: "bytea"}
                copy.set_types([kinds[column.type.python_type] for column in table.columns])
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(_insert_sql(table, ["?"] * len(table.columns), 1), rows)

    def insert_columns(self, table: Table, columns: pa.Table) -> None:
        """Add many rows at once."""
        columns = columns.select([column.name for column in table.columns])
        cursor: Any = self.connection.connection.cursor()
        if self.postgres:
            with cursor.copy(f"COPY {table.name} FROM STDIN (FORMAT csv)") as copy:
                copy.write(_as_csv(columns))
            return
        given = [column for column in columns.columns if column.null_count < len(column)]
        marks = ["?" if column.null_count < len(column) else "NULL" for column in columns.columns]
        width = len(given)
        values: list[object] = [None] * (width * len(columns))
        for place, column in enumerate(given):
            values[place::width] = _as_objects(column)
        step = width * _ROWS_A_STATEMENT
        whole = len(values) - len(values) % step
        groups = (values[first : first + step] for first in range(0, whole, step))
        if whole:
            cursor.executemany(_insert_sql(table, marks, _ROWS_A_STATEMENT), groups)
        rest = (values[at : at + width] for at in range(whole, len(values), width))
        cursor.executemany(_insert_sql(table, marks, 1), rest)


def _as_json(values: Sequence[object]) -> str:
    """Letters are sent as themselves: a SQL_ASCII server cannot decode their escapes."""
    return json.dumps(values, ensure_ascii=False)


def _insert_sql(table: Table, marks: Sequence[str], rows: int) -> str:
    row = f"({', '.join(marks)})"
    return f"INSERT INTO {table.name} VALUES {', '.join([row] * rows)}"


def _as_objects(column: pa.ChunkedArray) -> list[object]:
    """sqlite3 looks for an adapter for each `None` and `bytes`, but not for a `bytearray`."""
    if pa.types.is_binary(column.type) and not column.null_count:
        return list(map(bytearray, column.to_numpy()))
    values: list[object] = column.to_pylist() if column.null_count else column.to_numpy().tolist()
    return values


def _as_csv(columns: pa.Table) -> memoryview:
    from pyarrow import csv

    if "hash" in columns.column_names:
        digits = [digest.hex() for digest in columns["hash"].to_numpy()]
        escaped = pc.binary_join_element_wise("\\x", pa.array(digits, pa.string()), "")
        columns = columns.set_column(columns.column_names.index("hash"), "hash", escaped)
    buffer = io.BytesIO()
    csv.write_csv(columns, buffer, csv.WriteOptions(include_header=False))
    return buffer.getbuffer()
