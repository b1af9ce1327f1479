"""The tables of the current format. Alembic creates them; a test holds the two together.

A change to a table needs a revision in `migrations/`, which is applied under the writer lock in the
transaction of the next batch. It only adds tables, since to alter one would keep PostgreSQL's
readers waiting while a batch is pending. Each format keeps a small book in `tests/ledger/store/` or
`tests/released/`, which every later version must read with the same hashes and figures.
"""

import threading
from pathlib import Path
from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

FORMATS = ("0001", "0002", "0003")
"""The Alembic revisions, all of which can be read."""
FORMAT = FORMATS[-1]
"""The one that is written."""
VERSION_TABLE = "aledger_format"

_NUMBER = BigInteger().with_variant(Integer(), "sqlite")  # INTEGER makes a key SQLite's row id
_TEXT = Text().with_variant(Text(collation="C"), "postgresql")  # sorts as SQLite does

metadata = MetaData()


def _table(name: str, key: str, /, optional: str = "", **columns: Any) -> Table:
    return Table(
        name,
        metadata,
        Column(key, _NUMBER, primary_key=True, autoincrement=False),
        *(Column(column, kind, nullable=column == optional) for column, kind in columns.items()),
    )


batches = _table(
    "batches",
    "batch",
    first_sequence=_NUMBER,
    last_sequence=_NUMBER,
    recorded=_TEXT,
    who=_TEXT,
    note=_TEXT,
    late=_NUMBER,
)
sources = _table("sources", "source", batch=_NUMBER, name=_TEXT, sha256=_TEXT)
events = _table(
    "events",
    "sequence",
    source=_NUMBER,
    source_row=_NUMBER,
    kind=_TEXT,
    version=_NUMBER,
    date=_TEXT,
    cohort=_TEXT,
    subject=_TEXT,
    body=_TEXT,
    hash=LargeBinary,
)
vectors = _table("vectors", "sequence", data=LargeBinary)
actuals = _table(
    "actuals",
    "sequence",
    optional="investment_component_minor",
    source=_NUMBER,
    source_row=_NUMBER,
    version=_NUMBER,
    date=_TEXT,
    cohort=_TEXT,
    type=_TEXT,
    currency=_TEXT,
    amount_minor=_NUMBER,
    incurred=_TEXT,
    investment_component_minor=_NUMBER,
    reference=_TEXT,
    hash=LargeBinary,
)
runs = _table(
    "runs",
    "first_sequence",
    last_sequence=_NUMBER,
    cohort=_TEXT,
    first_date=_TEXT,
    last_date=_TEXT,
    gross_minor=_NUMBER,
)
fingerprints = _table("fingerprints", "first_sequence", data=LargeBinary, checksum=LargeBinary)
batch_times = _table("batch_times", "batch", visible=_TEXT, checksum=LargeBinary)
actual_labels = _table("actual_labels", "sequence", layer=_TEXT, policy=_TEXT, claim_number=_TEXT)
readings = _table("readings", "source", batch=_NUMBER, reading=_TEXT, documents=_TEXT)
documents = _table("documents", "document", batch=_NUMBER, name=_TEXT, data=LargeBinary)

_ADDED_IN = {batch_times: "0002", actual_labels: "0003", readings: "0003", documents: "0003"}

Index("events_by_kind", events.c.kind, events.c.version)
Index("events_by_cohort", events.c.cohort)
Index("runs_by_cohort", runs.c.cohort)

_ALEMBIC_LOCK = threading.Lock()  # Alembic keeps its context in module globals
_DEFINITIONS = "SELECT sql FROM sqlite_master WHERE sql IS NOT NULL ORDER BY rowid"
_NEW_SQLITE_BOOK: dict[str, list[str]] = {}


def key_of(table: Table) -> str:
    """The column that orders a table."""
    return table.columns[0].name


def tables_of(format: str) -> list[Table]:
    """The tables that a book of this format has."""
    return [table for table in metadata.tables.values() if _ADDED_IN.get(table, "") <= format]


def migrate(connection: Connection) -> None:
    """Bring the schema to `FORMAT`, inside the caller's transaction.

    Alembic takes longer than a small batch does. So it makes a process's first SQLite book, and
    later ones are made by the statements that SQLite kept of that.
    """
    run = connection.exec_driver_sql
    is_blank = connection.dialect.name == "sqlite" and not run(_DEFINITIONS).all()
    if is_blank and FORMAT in _NEW_SQLITE_BOOK:
        for statement in _NEW_SQLITE_BOOK[FORMAT]:
            run(statement)
        return
    _run_alembic(connection)
    if is_blank:
        stamp = f"INSERT INTO {VERSION_TABLE} VALUES ('{FORMAT}')"
        _NEW_SQLITE_BOOK[FORMAT] = [*run(_DEFINITIONS).scalars(), stamp]


def _run_alembic(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    package = Path(__file__).resolve().parents[1]
    in_wheel = package / "migrations"
    scripts = in_wheel if (in_wheel / "env.py").exists() else package.parent / "migrations"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(scripts).replace("%", "%%"))
    with _ALEMBIC_LOCK:
        command.upgrade(config, FORMAT)
