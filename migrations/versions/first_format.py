"""The log, the tables that index it, and the triggers that keep it append-only."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from ledger.store import guards

revision = "0001"
down_revision = None

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
BYTES = sa.LargeBinary()

TABLES: dict[str, dict[str, Any]] = {
    "batches": {"batch": NUMBER, "first_sequence": NUMBER, "last_sequence": NUMBER}
    | {"recorded": TEXT, "who": TEXT, "note": TEXT, "late": NUMBER},
    "sources": {"source": NUMBER, "batch": NUMBER, "name": TEXT, "sha256": TEXT},
    "events": {"sequence": NUMBER, "source": NUMBER, "source_row": NUMBER, "kind": TEXT}
    | {"version": NUMBER, "date": TEXT, "cohort": TEXT, "subject": TEXT, "body": TEXT}
    | {"hash": BYTES},
    "vectors": {"sequence": NUMBER, "data": BYTES},
    "actuals": {"sequence": NUMBER, "source": NUMBER, "source_row": NUMBER, "version": NUMBER}
    | {"date": TEXT, "cohort": TEXT, "type": TEXT, "currency": TEXT, "amount_minor": NUMBER}
    | {"incurred": TEXT, "investment_component_minor": NUMBER, "reference": TEXT, "hash": BYTES},
    "runs": {"first_sequence": NUMBER, "last_sequence": NUMBER, "cohort": TEXT}
    | {"first_date": TEXT, "last_date": TEXT, "gross_minor": NUMBER},
    "fingerprints": {"first_sequence": NUMBER, "data": BYTES, "checksum": BYTES},
}
"""Each table's first column is its key."""


def upgrade() -> None:
    postgres = op.get_bind().dialect.name == "postgresql"
    if postgres:
        op.execute(guards.POSTGRES_FUNCTION)
    for table, columns in TABLES.items():
        key, *others = columns
        op.create_table(
            table,
            sa.Column(key, NUMBER, primary_key=True, autoincrement=False),
            *(sa.Column(n, columns[n], nullable=n == "investment_component_minor") for n in others),
        )
        triggers = guards.sqlite_triggers(table, key).values()
        for statement in guards.postgres_trigger(table) if postgres else triggers:
            op.execute(statement)
    op.create_index("events_by_kind", "events", ["kind", "version"])
    op.create_index("events_by_cohort", "events", ["cohort"])
    op.create_index("runs_by_cohort", "runs", ["cohort"])
    if postgres:  # vectors barely compress, and trying costs more than writing them
        op.execute("ALTER TABLE vectors ALTER COLUMN data SET STORAGE EXTERNAL")
