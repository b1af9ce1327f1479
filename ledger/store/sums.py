"""Actuals summed by cohort, day and type, which is all that a replay reads of them."""

import datetime as dt
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ledger.errors import LedgerError
from ledger.facts import ACTUAL_COLUMNS, no_actuals
from ledger.store import columns, labels
from ledger.store.cash import AMOUNTS, GROUPS
from ledger.store.ranges import Ranges, Span, pages
from ledger.store.session import Session

ACTUALS_AT_ONCE = 250_000

_DATES = ("date", "incurred")


def sums(session: Session, among: Ranges, after: dt.date | None = None) -> pd.DataFrame:
    """`ACTUAL_COLUMNS`, a page at a time, so that memory goes with the sums and not the actuals."""
    try:
        return _total(filter(None, (_page(session, spans, after) for spans in _paged(among))))
    except pa.ArrowInvalid:
        raise LedgerError("A stored actual cannot be read. Run `aledger verify`.") from None


def sums_of(actuals: Iterable[pa.Table]) -> pd.DataFrame:
    """The same for tables of actuals in their stored form."""
    return _total(map(_coded, filter(len, actuals)))


def _coded(actuals: pa.Table) -> pa.Table:
    keys = [actuals[name].dictionary_encode().cast(columns.CATEGORY) for name in GROUPS]
    return pa.table([*keys, *(actuals[name] for name in AMOUNTS)], [*GROUPS, *AMOUNTS])


def _total(tables: Iterable[pa.Table]) -> pd.DataFrame:
    """Pages wait until they outweigh the sums so far, so that no row is sorted many times."""
    held: list[pa.Table] = []
    for table in tables:
        if held and sum(map(len, held[1:])) > max(len(held[0]), 4 * ACTUALS_AT_ONCE):
            held = [_summed(pa.concat_tables(held))]
        held.append(table)
    return _frame(_summed(pa.concat_tables(held))) if held else no_actuals()


def _paged(among: Ranges) -> Iterator[list[Span]]:
    spans, size = list[Span](), 0
    for low, high in (page for span in among.spans for page in pages(*span, ACTUALS_AT_ONCE)):
        if size + high - low >= ACTUALS_AT_ONCE:
            yield spans
            spans, size = [], 0
        spans.append((low, high))
        size += high - low + 1
    if spans:
        yield spans


def _page(session: Session, spans: list[Span], after: dt.date | None) -> pa.Table | None:
    """Either database takes several times as long to group the rows as to hand them over."""
    rows = session.spans("actuals") + (" AND date > :after" if after else "")
    keys = {name: name for name in GROUPS if name != "layer"}
    if _any_layer(session, spans):
        keys["layer"] = f"coalesce((SELECT layer {labels.OWN_ROW}), '')"
    optional = f"coalesce(CAST({AMOUNTS[1]} AS text), '')"
    selected = ", ".join(map(session.column, (*keys.values(), AMOUNTS[0], optional)))
    count, *texts, amounts, parts = session.rows(
        f"SELECT count(*), {selected} {rows}", spans=spans, after=after and after.isoformat()
    )[0]
    if not count:
        return None
    if "layer" not in keys:
        texts.append(b"\t" * (count - 1))
    stated = columns.categories(parts)
    numbers = columns.or_null(stated.dictionary).cast(pa.int64()).take(stated.indices)
    table = [*map(columns.categories, texts), columns.numbers(amounts), numbers]
    return _layer_moved_out(pa.table(table, [*GROUPS, *AMOUNTS]))


def _layer_moved_out(page: pa.Table) -> pa.Table:
    """A look at the distinct values spares most pages a look at each row."""
    if not pc.any(pc.starts_with(page["incurred"].chunk(0).dictionary, labels.LAYER_MARK)).as_py():
        return page
    for name in GROUPS:
        page = labels.with_column(page, name, page[name].cast(pa.string()))
    return _coded(labels.layer_moved_out(page))


def _any_layer(session: Session, spans: list[Span]) -> bool:
    """Most cash names none, and is spared a look at its labels row by row."""
    sql = f"SELECT 1 {session.spans('actual_labels')} AND layer <> '' LIMIT 1"
    return labels.are_stored(session) and bool(session.rows(sql, spans=spans))


def _summed(rows: pa.Table) -> pa.Table:
    """One row for each value of `GROUPS`, in their order."""
    keys = [_in_order(rows[name]) for name in GROUPS]
    varied = [(codes, len(names)) for codes, names in keys if len(names) > 1] or [(keys[0][0], 1)]
    group = np.ravel_multi_index([codes for codes, _ in varied], [size for _, size in varied])
    order = np.argsort(group)
    starts = np.flatnonzero(np.diff(group[order], prepend=-1))
    firsts = order[starts]
    summed = [pa.DictionaryArray.from_arrays(codes[firsts], names) for codes, names in keys]
    for amounts in (rows[name] for name in AMOUNTS):
        if amounts.null_count == len(amounts):
            summed.append(pa.nulls(len(starts), pa.int64()))
            continue
        totals = np.add.reduceat(amounts.fill_null(0).to_numpy()[order], starts)
        absent = np.logical_and.reduceat(amounts.is_null().to_numpy()[order], starts)
        summed.append(pa.array(totals, mask=absent))
    return pa.table(summed, [*GROUPS, *AMOUNTS])


def _in_order(column: pa.ChunkedArray) -> tuple[NDArray[np.int32], pa.Array]:
    """Codes into the column's distinct values, which are sorted."""
    coded = column.combine_chunks()
    order = pc.sort_indices(coded.dictionary).to_numpy()
    if (np.diff(order.astype(np.int64)) > 0).all():
        return coded.indices.to_numpy(), coded.dictionary
    ranks = np.argsort(order).astype(np.int32)
    return ranks[coded.indices.to_numpy()], coded.dictionary.take(order)


def _frame(summed: pa.Table) -> pd.DataFrame:
    found: dict[str, object] = {}
    for name in GROUPS:
        coded = summed[name].chunk(0)
        codes, values = coded.indices.to_numpy(), coded.dictionary
        if name in _DATES:
            days = columns.or_null(values).cast(pa.timestamp("s"))
            found[name] = days.to_numpy(zero_copy_only=False)[codes]
        else:
            found[name] = pd.Categorical.from_codes(codes, pd.Index(values.to_pylist()))
    amounts, parts = (summed[name] for name in AMOUNTS)
    found[AMOUNTS[0]] = amounts.to_numpy()
    stated = np.array(parts.fill_null(0)), np.array(parts.is_null())
    found[AMOUNTS[1]] = pd.arrays.IntegerArray(*stated)
    return pd.DataFrame({name: found[name] for name in ACTUAL_COLUMNS}, copy=False)
