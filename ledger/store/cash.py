"""Reading actuals. A batch stores them cohort by cohort, and `runs` says where they lie."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ledger.errors import LedgerError
from ledger.store import labels, schema
from ledger.store.chain import ACTUAL_LINE
from ledger.store.ranges import Ranges
from ledger.store.session import Session

STORED = pa.schema(
    (column.name, pa.int64() if column.type.python_type is int else pa.string())
    for column in schema.actuals.columns
    if column.name in ACTUAL_LINE
)
"""A row of `actuals` without its hash."""
_LABELLED = pa.schema([("sequence", pa.int64()), *((name, pa.string()) for name in labels.LABELS)])

GROUPS = ("cohort", "date", "type", "currency", "incurred", "layer")
AMOUNTS = ("amount_minor", "investment_component_minor")
GROSS = "abs(amount_minor) + abs(coalesce(investment_component_minor, 0))"


class Extent(NamedTuple):
    """One cohort's actuals: their first and last dates, and their sum regardless of sign."""

    first_date: str
    last_date: str
    gross_minor: float


def _parsed(lines: Sequence[tuple[bytes]], columns: pa.Schema) -> pa.Table:
    """One value a row crosses the driver several times faster than one a column."""
    if not lines:
        return columns.empty_table()
    try:
        return csv.read_csv(
            pa.py_buffer(b"\n".join([line for (line,) in lines]) + b"\n"),
            csv.ReadOptions(column_names=columns.names, use_threads=False),
            csv.ParseOptions(delimiter="\t", quote_char=False),
            csv.ConvertOptions(column_types=columns, null_values=[""]),
        )
    except pa.ArrowInvalid:
        raise LedgerError("A stored actual cannot be read. Run `aledger verify`.") from None


def stored_rows(session: Session, among: Ranges) -> pa.Table:
    """The actuals with these sequence numbers, in order, as `STORED` and their labels."""
    sql = f"SELECT {session.line(ACTUAL_LINE)} {session.spans('actuals')}"
    rows = _parsed(session.rows(sql, spans=among.spans), STORED).sort_by("sequence")
    return with_labels(session, rows, among)


def with_labels(session: Session, rows: pa.Table, among: Ranges) -> pa.Table:
    """Adds `LABELS` to the `STORED` actuals that have these sequence numbers."""
    sql = f"SELECT {session.line(_LABELLED.names)} {session.spans('actual_labels')}"
    lines = session.rows(sql, spans=among.spans) if labels.are_stored(session) else []
    found = _parsed(lines, _LABELLED)
    places = pc.index_in(rows["sequence"], found["sequence"])
    for name in labels.LABELS:
        rows = rows.append_column(name, found[name].take(places).fill_null(""))
    return labels.layer_moved_out(rows)


def of_cohorts(session: Session, cohorts: Sequence[str], after: dt.date | None = None) -> Ranges:
    """Where these cohorts' actuals lie, leaving out runs that end by `after`."""
    return Ranges(
        session.rows(
            "SELECT first_sequence, last_sequence FROM runs "
            f"WHERE {session.among('cohort', 'cohorts')} AND last_date > :after",
            cohorts=list(cohorts),
            after=after.isoformat() if after else "",
        )
    )


def _in_cut_runs(session: Session, among: Ranges) -> Ranges:
    """The part of `among` in runs that it cuts through. Only that need be read row by row."""
    cut = session.rows(
        f"SELECT first_sequence, last_sequence {session.spans('runs', 'first_sequence')} "
        "AND last_sequence > span.high",
        spans=among.spans,
    )
    for low, _ in among.spans:
        cut += session.rows(
            "SELECT first_sequence, last_sequence FROM runs WHERE last_sequence >= :low AND "
            "first_sequence = (SELECT max(first_sequence) FROM runs WHERE first_sequence < :low)",
            low=low,
        )
    return Ranges(cut) & among


def last_date(session: Session, among: Ranges) -> str:
    """The latest date of these actuals, or nothing if there are none."""
    of_whole_runs = session.value(
        f"SELECT max(last_date) {session.spans('runs', 'first_sequence')} "
        "AND last_sequence <= span.high",
        spans=among.spans,
    )
    pieces = _in_cut_runs(session, among).spans
    of_pieces = session.value(f"SELECT max(date) {session.spans('actuals')}", spans=pieces)
    return max(of_whole_runs or "", of_pieces or "")


def extents(session: Session, among: Ranges) -> dict[str, Extent]:
    """By cohort."""
    whole_runs = session.rows(
        "SELECT cohort, min(first_date), max(last_date), sum(CAST(gross_minor AS float)) "
        f"{session.spans('runs', 'first_sequence')} AND last_sequence <= span.high GROUP BY cohort",
        spans=among.spans,
    )
    pieces = session.rows(
        f"SELECT cohort, min(date), max(date), sum(CAST({GROSS} AS float)) "
        f"{session.spans('actuals')} GROUP BY cohort",
        spans=_in_cut_runs(session, among).spans,
    )
    found: dict[str, Extent] = {}
    for cohort, first, last, gross in whole_runs + pieces:
        known = found.get(cohort, Extent(first, last, 0))
        found[cohort] = Extent(
            min(first, known.first_date), max(last, known.last_date), known.gross_minor + gross
        )
    return found
