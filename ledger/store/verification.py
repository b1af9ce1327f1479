"""Checking that a book is as it was written."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.errors import MOST_FAULTS, LedgerError
from ledger.store import (
    batch_times,
    cash,
    chain,
    fingerprints,
    guards,
    index_checks,
    labels,
    provenance,
    schema,
)
from ledger.store.chain import Batch, SourceRow
from ledger.store.fingerprints import Prints
from ledger.store.index_checks import BookFault
from ledger.store.ranges import Ranges, pages
from ledger.store.session import Session

__all__ = ["BookFault", "Verification", "verify"]

_ACTUALS_AT_ONCE = 8_192
_EVENTS_AT_ONCE = 64
_ALTERED = "does not match its hash: it, or the hash before it, has been altered"
_LINES = {"events": chain.EVENT_LINE, "actuals": chain.ACTUAL_LINE, "actual_labels": labels.LABELS}
_OPTIONAL = "investment_component_minor"
_ENDS = {
    "events": "sequence",
    "vectors": "sequence",
    "actuals": "sequence",
    "actual_labels": "sequence",
    "runs": "first_sequence",
    "fingerprints": "first_sequence",
}
_OF_A_BATCH = ("sources", "readings", "documents")


@dataclass(frozen=True)
class Verification:
    """`faults` are in log order, so the first names the first bad event."""

    events: int
    batches: int
    head_hash: str
    faults: tuple[BookFault, ...]
    head_found_at: int | None = None
    """The event that has the hash given as `head`."""
    warnings: tuple[str, ...] = ()
    """Doubts that are no sign of damage or tampering, such as a batch dated in the future."""

    @property
    def ok(self) -> bool:
        return not self.faults


def verify(
    session: Session,
    head: str | None,
    progress: Callable[[int], None],
    runs: Callable[[], list[index_checks.Run]] | None = None,
) -> Verification:
    """`runs` gives the check of that table, if it is being made elsewhere."""
    if head is not None and not re.fullmatch("[0-9a-fA-F]{64}", head := head.strip()):
        raise LedgerError("A head hash is 64 hexadecimal digits.")
    batch_count, faults = _bounds(session)
    walk = _Walk(session, progress)
    faults += islice(walk.faults(batch_count), MOST_FAULTS)
    if not faults:  # indexes are judged by the events, so only sound events can judge them
        checked = runs() if runs else []
        prints = np.concatenate(walk.prints)
        found = index_checks.faults(session, walk.sequence, Ranges(walk.actuals), prints, checked)
        faults += islice(found, MOST_FAULTS)
        faults += islice(batch_times.faults(session), MOST_FAULTS)
    warnings = () if faults else tuple(islice(batch_times.warnings(session), MOST_FAULTS))
    faults += _format_faults(session)
    faults.sort(key=lambda fault: (fault.sequence is None, fault.sequence))
    faults += [
        BookFault(None, f"the triggers that protect table {table} are missing or altered")
        for table in guards.unguarded_tables(session)
    ]
    found_at = None if head is None else _find(session, bytes.fromhex(head), walk)
    if head is not None and found_at is None:
        cause = f"no event has the hash {head}: the log has been cut or rewritten, or is another's"
        faults.append(BookFault(None, cause))
    head_hash = walk.hash.hex()
    return Verification(walk.sequence, batch_count, head_hash, tuple(faults), found_at, warnings)


def _format_faults(session: Session) -> Iterator[BookFault]:
    """The format is outside the chain, and an earlier one would have later tables passed over."""
    present = session.table_names() & schema.metadata.tables.keys()
    formats = session.rows(f"SELECT version_num FROM {schema.VERSION_TABLE}")
    expected = {table.name for table in schema.tables_of(session.format)}
    if len(formats) != 1 or not present <= expected:
        yield BookFault(None, f"table {schema.VERSION_TABLE} does not give the book's format")


def _find(session: Session, digest: bytes, walk: "_Walk") -> int | None:
    if digest == walk.hash:
        return walk.sequence
    found: int | None = session.value(
        "SELECT sequence FROM events WHERE hash = :digest "
        "UNION ALL SELECT sequence FROM actuals WHERE hash = :digest",
        digest=digest,
    )
    return found


def _bounds(session: Session) -> tuple[int, list[BookFault]]:
    """The number of batches, and rows outside them all. One statement sees one state of a book
    that is being written."""
    head = "(SELECT coalesce(max(last_sequence), 0) FROM batches)"
    tables = {table.name for table in schema.tables_of(session.format)}
    ends = {table: key for table, key in _ENDS.items() if table in tables}
    parts = [table for table in _OF_A_BATCH if table in tables]
    strays = [
        f"coalesce((SELECT min({key}) FROM {table} WHERE {key} < 1), "
        f"(SELECT min({key}) FROM {table} WHERE {key} > {head}))"
        for table, key in ends.items()
    ]
    orphans = [
        f"(SELECT count(*) FROM {table} WHERE batch NOT IN (SELECT batch FROM batches))"
        for table in parts
    ]
    count, *found = session.rows(
        f"SELECT (SELECT count(*) FROM batches), {', '.join([*strays, *orphans])}"
    )[0]
    faults = [
        BookFault(sequence, f"is in table {table} but in no batch")
        for table, sequence in zip(ends, found[: len(ends)], strict=True)
        if sequence is not None
    ]
    faults += [
        BookFault(None, f"table {table} has a row that belongs to no batch")
        for table, orphaned in zip(parts, found[len(ends) :], strict=True)
        if orphaned
    ]
    return count, faults


class _Walk:
    """Follows the chain. After a fault it goes on from the stored hash, to find the next."""

    def __init__(self, session: Session, progress: Callable[[int], None]) -> None:
        self._session, self._progress = session, progress
        self.sequence, self.hash = 0, chain.GENESIS
        self.actuals: list[tuple[int, int]] = []
        self.prints: list[Prints] = [np.zeros(0, np.uint32)]
        """The fingerprints of the actuals, in order, worked out from what the chain covers."""
        self._batch = Batch(0, 0, 0, "", "", "", 0)
        self._has_labels = labels.are_stored(session)

    def faults(self, batch_count: int) -> Iterator[BookFault]:
        sources = defaultdict(list)
        for row in self._session.rows("SELECT * FROM sources ORDER BY source"):
            sources[row[1]].append(SourceRow(*row))
        read_by = provenance.by_batch(self._session)
        rows = self._session.rows("SELECT * FROM batches ORDER BY batch LIMIT :n", n=batch_count)
        for number, batch in enumerate(map(Batch._make, rows), 1):
            try:
                follows = (batch.batch, batch.first_sequence) == (number, self.sequence + 1)
                sound = follows and batch.first_sequence <= batch.last_sequence
                record = read_by[number].record()
                self.hash = chain.open_batch(self.hash, batch, sources[number], record)
            except (TypeError, ValueError):
                sound = False
            if not sound or not isinstance(batch.last_sequence, int):
                cause = f"begins batch {number}, whose record is missing or altered"
                yield BookFault(self.sequence + 1, cause)
                return
            self._batch = batch
            yield from self._follow_batch(batch)

    def _follow_batch(self, batch: Batch) -> Iterator[BookFault]:
        """A batch holds its other events first, and then its actuals."""
        sql = "SELECT max(sequence) FROM {} WHERE sequence BETWEEN :low AND :high"
        ends = {"low": batch.first_sequence, "high": batch.last_sequence}
        split = self._session.value(sql.format("events"), **ends) or self.sequence
        last = self._session.value(sql.format("actuals"), **ends) or split
        for table, low, high in (
            ("actuals", batch.first_sequence, split),
            ("vectors", split + 1, batch.last_sequence),
            *([("actual_labels", batch.first_sequence, split)] if self._has_labels else []),
        ):
            if stray := self._session.value(sql.format(table), low=low, high=high):
                yield BookFault(stray, f"has a row in table {table} that is not its own")
        yield from self._follow("events", batch.first_sequence, split, _EVENTS_AT_ONCE)
        self.actuals.append((split + 1, last))
        yield from self._follow("actuals", split + 1, last, _ACTUALS_AT_ONCE)
        if self.sequence < batch.last_sequence:
            yield BookFault(self.sequence + 1, "is missing")
            self.sequence = batch.last_sequence

    def _follow(self, table: str, first: int, last: int, size: int) -> Iterator[BookFault]:
        columns = f"{_checked_line(self._session, table)}, hash"
        # A join hands an estimate's vectors over as they lie, where a subquery would copy them.
        data = "data FROM events LEFT JOIN vectors USING (sequence)"
        if table == "actuals":
            own = f"(SELECT {_checked_line(self._session, 'actual_labels')} {labels.OWN_ROW})"
            data = f"{own if self._has_labels else 'NULL'} FROM actuals"
        where = "WHERE sequence BETWEEN :low AND :high ORDER BY sequence"
        for low, high in pages(first, last, size):
            if table == "actuals" and self._intact(low, high):
                self.sequence = high
            else:
                sql = f"SELECT sequence, {columns}, {data} {where}"
                rows = self._session.rows(sql, low=low, high=high)
                if not rows:
                    yield BookFault(low, "is missing")
                    self.sequence = high
                faults = [fault for row in rows for fault in self._step(*row)]
                yield from faults
                if table == "actuals" and not faults:
                    sound = cash.stored_rows(self._session, Ranges([(low, high)]))
                    self.prints.append(fingerprints.of(sound))
            self._progress(high - low + 1)

    def _intact(self, low: int, high: int) -> bool:
        """The quick way through a page of actuals in which nothing is wrong."""
        columns, stored = _actual_columns(self._session, low, high)
        if self.sequence != low - 1 or any(len(column) != high - low + 1 for column in columns):
            return False  # a row is missing, or a value holds a tab
        lines = pc.binary_join_element_wise(*columns, b"\t").to_numpy(zero_copy_only=False).tolist()
        layers = [b""] * len(lines)
        for sequence, own in self._labels(low, high):
            lines[sequence - low] += b"\n" + own
            layers[sequence - low] = own.partition(b"\t")[0]
        if b"".join(chain.links(self.hash, lines)) != stored:
            return False
        self.hash = stored[-32:]
        texts = [column.view(pa.string()) for column in (*columns, pa.array(layers))]
        self.prints.append(fingerprints.of(pa.table(texts, (*chain.ACTUAL_LINE, "layer"))))
        return True

    def _labels(self, low: int, high: int) -> list[tuple[int, bytes]]:
        sql = (
            f"SELECT sequence, {_checked_line(self._session, 'actual_labels')} "
            "FROM actual_labels WHERE sequence BETWEEN :low AND :high"
        )
        return self._session.rows(sql, low=low, high=high) if self._has_labels else []

    def _step(self, sequence: int, line: bytes, digest: Any, data: Any) -> Iterator[BookFault]:
        typed = isinstance(digest, bytes) and (data is None or (isinstance(data, bytes) and data))
        if sequence != self.sequence + 1:
            yield BookFault(self.sequence + 1, "is missing")
        elif not typed or chain.link(self.hash, line, data or b"") != digest:
            cause = _ALTERED
            if sequence == self._batch.first_sequence:
                cause += f", or the record of batch {self._batch.batch} has"
            yield BookFault(sequence, cause)
        self.sequence, self.hash = sequence, digest if isinstance(digest, bytes) else b""


def _actual_columns(session: Session, low: int, high: int) -> tuple[list[pa.Array], bytes]:
    """The values of the well-typed actuals as bytes, a column at a time, and all their hashes."""
    values = (
        f"coalesce(CAST({n} AS text), '')" if n == _OPTIONAL else n for n in chain.ACTUAL_LINE
    )
    hashes = "CAST(group_concat(hash, '') AS BLOB)"
    typed = f"{_typed(session, 'actuals')} AND length(hash) = 32"
    if session.postgres:
        hashes = "string_agg(hash, CAST('' AS bytea))"
    else:
        typed += " AND +hash >= x''"
    stored, *joined = session.rows(
        f"SELECT {hashes}, {', '.join(map(session.column, values))} "
        f"FROM actuals WHERE sequence BETWEEN :low AND :high AND {typed}",
        low=low,
        high=high,
    )[0]
    return [_split_at_tabs(text or b"") for text in joined], stored


def _split_at_tabs(text: bytes) -> pa.Array:
    """As `pc.split_pattern` would, in half the time."""
    tabs = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\t"))
    values = text.translate(None, b"\t")
    ends = np.concatenate([[0], tabs - np.arange(len(tabs)), [len(values)]]).astype(np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(values)]
    return pa.Array.from_buffers(pa.binary(), len(tabs) + 1, buffers)


def _typed(session: Session, table: str) -> str:
    """Whether a row's values are stored as they should be, and do not merely print so."""
    required = [name for name in _LINES[table] if name != _OPTIONAL]
    if session.postgres:
        return f"num_nulls({', '.join(required)}) = 0"
    # Numbers and texts sort before the least blob. Comparing is much quicker than calling typeof().
    typed = [f"+{name} < x''" for name in required]
    if table == "actuals":
        typed.append(f"({_OPTIONAL} IS NULL OR typeof({_OPTIONAL}) = 'integer')")
    return " AND ".join(typed)


def _checked_line(session: Session, table: str) -> str:
    """The hashed line, or nothing if a value prints as it should but is stored otherwise."""
    typed = _typed(session, table)
    if not session.postgres:  # printf stops at a NUL
        columns = schema.metadata.tables[table].columns
        texts = [column.name for column in columns if column.type.python_type is str]
        typed += f" AND NOT instr({' || '.join(texts)}, char(0))"
    empty = "CAST('' AS bytea)" if session.postgres else "x''"
    return f"CASE WHEN {typed} THEN {session.line(_LINES[table])} ELSE {empty} END"
