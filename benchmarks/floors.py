"""The least that any program must do with the same bytes. None of it uses the product."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv


def discount_vectors(book: Path, rows: int) -> float:
    """Reads every stored vector, and discounts it on two curves."""
    locked_in, current = (np.exp(-rate * np.arange(rows) / 12) for rate in (0.03, 0.04))
    closes = "SELECT sequence FROM events WHERE kind = 'close'"  # their journals are kept there
    total = 0.0
    with closing(sqlite3.connect(book)) as database:
        for (data,) in database.execute(
            f"SELECT data FROM vectors WHERE sequence NOT IN ({closes})"
        ):
            vectors = np.frombuffer(data).reshape(-1, rows)
            total += (vectors @ locked_in).sum() + (vectors @ current).sum()
    return float(total)


def sum_cash(book: Path) -> tuple[int, int]:
    """Sums the cash by cohort, day and type. Gives the number of sums, and their total.

    SQLite hands over three whole columns, several times faster than it groups rows or yields them.
    Cohorts come from the index of where each one's cash lies. Currencies, layers, dates incurred,
    investment components and reversals, all of which the product must read, are left out.
    """
    joined = (f"CAST(group_concat({name}) AS BLOB)" for name in ("date", "type", "amount_minor"))
    with closing(sqlite3.connect(book)) as database:
        runs = database.execute("SELECT cohort, last_sequence - first_sequence + 1 FROM runs")
        names, counts = zip(*runs, strict=True)
        row = database.execute(f"SELECT {', '.join(joined)} FROM actuals").fetchone()
    dates, types, amounts = (pc.split_pattern(pa.array([each]), ",").values for each in row)
    cohort = np.repeat(pa.array(names).dictionary_encode().indices.to_numpy(), counts)
    day, kind = (each.dictionary_encode().indices.to_numpy() for each in (dates, types))
    key = (cohort.astype(np.int64) * (day.max() + 1) + day) * (kind.max() + 1) + kind
    order = np.argsort(key)
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    sums = np.add.reduceat(amounts.cast(pa.int64()).to_numpy()[order], starts)
    return len(sums), int(sums.sum())


def read_csv(file: Path) -> int:
    return len(csv.read_csv(file, csv.ReadOptions(use_threads=False)))
