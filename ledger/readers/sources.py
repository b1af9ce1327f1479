"""Turns clean CSV files into sources."""

import csv
import datetime as dt
import hashlib
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ledger.events import EVENT_TYPES, AssetPurchased, CohortOpened, RateReset
from ledger.readers.options import ReadOptions
from ledger.submission import ACTUAL_ROWS, Draft, Source
from ledger.vocabulary import VECTORS

Rows = list[tuple[int, dict[str, str]]]


def read_sources(
    inputs: Sequence[str | Path],
    options: ReadOptions = ReadOptions(),  # noqa: B008
) -> list[Source]:
    """Reads files and folders."""
    paths = [Path(each) for each in inputs]
    return [_read(f) for p in paths for f in (sorted(p.glob("*.csv")) if p.is_dir() else [p])]


def _read(path: Path) -> Source:
    source = Source(path.name, hashlib.sha256(path.read_bytes()).hexdigest())
    table = csv.DictReader(path.read_text().splitlines())
    rows = list(enumerate(table, 2))
    columns = table.fieldnames or []
    if "amount" in columns:
        batch = pa.RecordBatch.from_pylist([_actual(*row) for row in rows], ACTUAL_ROWS)
        source.actuals = lambda: [batch]
    elif "start" in columns:
        source.drafts = [_estimate(group) for group in _groups(rows, _ESTIMATE_KEYS)]
    elif "rate" in columns:
        source.drafts = [_curve(group) for group in _groups(rows, ("date", "curve"))]
    else:
        model = AssetPurchased if "asset" in columns else CohortOpened
        source.drafts = [
            Draft(row, model.model_validate({k: v for k, v in cells.items() if v}))
            for row, cells in rows
        ]
    return source


_ESTIMATE_KEYS = ("date", "cohort", "event", "layer", "cause", "view", "financial", "incurred")


def _groups(rows: Rows, keys: Sequence[str]) -> list[Rows]:
    groups: dict[object, Rows] = {}
    for row in rows:
        groups.setdefault(tuple(row[1].get(key) for key in keys), []).append(row)
    return list(groups.values())


def _actual(row: int, cells: dict[str, str]) -> dict[str, Any]:
    texts = {name: cells.get(name, "") for name in ("cohort", "type", "currency", "reference")}
    date = dt.date.fromisoformat(cells["date"])
    return {"row": row, "date": date, "amount": Decimal(cells["amount"]), **texts}


def _estimate(rows: Rows) -> Draft:
    row, first = rows[0]
    fields: dict[str, Any] = {key: first[key] for key in _ESTIMATE_KEYS if first.get(key)}
    for name in ("start", "end"):
        fields[name] = np.array([cells[name] for _, cells in rows], "datetime64[D]")
    fields["vectors"] = {
        name: np.array([float(cells[name] or 0) for _, cells in rows])
        for name in VECTORS
        if name in first
    }
    return Draft(row, EVENT_TYPES[fields.pop("event")].model_validate(fields))


def _curve(rows: Rows) -> Draft:
    row, first = rows[0]
    event = RateReset(
        date=dt.date.fromisoformat(first["date"]),
        curve=first["curve"],
        tenors=tuple(float(cells["tenor"]) for _, cells in rows if cells["tenor"]),
        rates=tuple(float(cells["rate"]) for _, cells in rows),
    )
    return Draft(row, event)
