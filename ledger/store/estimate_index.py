"""Lists a book's estimates without reading their vectors. Every replay begins with this."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ledger.errors import LedgerError
from ledger.events import ESTIMATE_TYPES
from ledger.store import codec, columns
from ledger.store.ranges import Ranges, pages
from ledger.store.session import Session

SEQUENCES_AT_ONCE = 200_000
COHORTS_AT_ONCE = 1_000

_SHAPE = ("kind", "version", "date", "body")
"""Estimates mostly share a few of these, so each is decoded once."""
_TEXTS = ("cohort", *_SHAPE)
_LISTED = pa.schema([("sequence", pa.int64()), *((name, columns.CATEGORY) for name in _TEXTS)])
_LABELS = ("layer", "view", "cause")


def estimate_index(
    session: Session, in_force: Ranges, cohorts: Sequence[str] | None
) -> pd.DataFrame:
    """In log order. See `Store.estimate_index` for the columns."""
    try:
        tables = [_LISTED.empty_table(), *_listed(session, in_force, cohorts)]
        return _described(pa.concat_tables(tables).combine_chunks().sort_by("sequence"))
    except pa.ArrowInvalid:
        raise LedgerError("A stored estimate cannot be read. Run `aledger verify`.") from None


def _listed(
    session: Session, in_force: Ranges, cohorts: Sequence[str] | None
) -> Iterator[pa.Table]:
    """A part at a time, since a column of bodies is long until its repeats are taken out."""
    if not in_force:
        return
    first, last = in_force.spans[0][0], in_force.spans[-1][1]
    parts: list[dict[str, object]]
    if cohorts is None:
        where = "sequence BETWEEN :low AND :high"
        parts = [{"low": low, "high": high} for low, high in pages(first, last, SEQUENCES_AT_ONCE)]
    else:
        where = f"{session.among('cohort', 'cohorts')} AND sequence + 0 <= :high"
        names = sorted(set(cohorts))
        firsts = range(0, len(names), COHORTS_AT_ONCE)
        parts = [{"cohorts": names[at : at + COHORTS_AT_ONCE], "high": last} for at in firsts]
    sql = (
        f"SELECT {', '.join(map(session.column, _LISTED.names))} FROM events WHERE {where} "
        f"AND kind || '' IN {session.each('kinds')}"  # `|| ''` keeps it off that index
    )
    for part in parts:
        sequences, *texts = session.rows(sql, kinds=tuple(ESTIMATE_TYPES), **part)[0]
        if len(sequences := columns.numbers(sequences)):
            table = pa.table([sequences, *map(columns.categories, texts)], schema=_LISTED)
            yield table.filter(in_force.holds(sequences))


def _described(listed: pa.Table) -> pd.DataFrame:
    coded = {name: listed[name].combine_chunks() for name in _TEXTS}
    sizes = [max(len(coded[name].dictionary), 1) for name in _SHAPE]
    shape = np.ravel_multi_index([coded[name].indices.to_numpy() for name in _SHAPE], sizes)
    _, firsts, shape_of = np.unique(shape, return_index=True, return_inverse=True)
    labels: dict[str, list[str]] = {name: [] for name in ("kind", *_LABELS)}
    vectors = np.empty(len(firsts), dtype=object)
    rows = np.empty(len(firsts), dtype=np.int64)
    last_days = np.empty(len(firsts), dtype="datetime64[s]")
    examples = (coded[name].take(firsts).to_pylist() for name in _SHAPE)
    for at, (kind, version, date, body) in enumerate(zip(*examples, strict=True)):
        version = int(version) if version.isdecimal() else version
        fields = vars(codec.decode(kind, version, date, "", body, None)) | {"kind": kind}
        for name, values in labels.items():
            values.append(fields.get(name, ""))
        vectors[at], rows[at], last_days[at] = codec.extent(kind, version, body)
    cohorts, dates = coded["cohort"], coded["date"]
    days = np.array(dates.dictionary.to_pylist(), dtype="datetime64[s]")
    index = {
        "sequence": listed["sequence"].to_numpy(),
        "cohort": _taken(cohorts.dictionary.to_pylist(), cohorts.indices.to_numpy()),
        "kind": _taken(labels["kind"], shape_of),
        "date": days[dates.indices.to_numpy()],
        **{name: _taken(labels[name], shape_of) for name in _LABELS},
        "vectors": pd.Series(vectors[shape_of], dtype=object),
        "rows": rows[shape_of],
        "last_day": last_days[shape_of],
    }
    return pd.DataFrame(index)


def _taken(texts: list[str], places: NDArray[np.integer]) -> object:
    return pd.Series(texts, dtype=str).array.take(places)
