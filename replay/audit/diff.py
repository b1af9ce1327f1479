"""Which figures moved between two states of knowledge, and which batch moved each.

Batches apply in the order of the log. So where two interact the later takes the joint effect,
and the changes add up exactly. A batch that cannot be replayed alone is counted with the next.
A revised dimension shows as a batch that moves figures between groups.
"""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from ledger.events import AssetPurchased
from ledger.store import Store
from projections.accounting.joining import superseded
from projections.accounting.ratio_steps import PLACES
from projections.accounting.results import By, Results
from projections.reports.figures import RATIO, figures
from projections.valuation.cohorts import Cohort
from replay.engine.known_facts import KnownFacts
from replay.engine.states import chosen_names, cohorts_at, run_at
from replay.request import Request, moment

_OF_A_COHORT = {
    *("cohort_opened", "layer", "assumption", "scaling", "incurred", "actual"),
    *("transition", "derecognition", "fair_value", "provided"),
    *("account_figures", "separate_assets", "dimension", "expected_recognition"),
}


@dataclass(frozen=True)
class Difference:
    """`changes` has `date`, any `by` column, `figure`, `batch`, `before`, `change` and `after`.

    Batches apply in the order of the log, so each one's `after` is the next one's `before`.
    """

    since: int
    until: int
    changes: pd.DataFrame
    batches: pd.DataFrame
    """Every batch between the two, as `Store.batches` gives them."""
    currency: str
    decimals: int
    warnings: tuple[str, ...]


def diff(
    store: Store, request: Request, since: int | dt.datetime | str, by: By = None
) -> Difference:
    """From what was known at `since` to what the request knows.

    After the first state, a batch is replayed only for the cohorts that it can affect.
    """
    if request.overlay or request.shocks or request.as_reported:
        raise LedgerError("diff compares restated figures of stored events, so takes no what-if.")
    first, last = store.position(moment(since)), store.position(request.known_at)
    if first > last:
        raise LedgerError(f"The earlier state, event {first}, is after the later, event {last}.")
    batches = store.batches(last)
    batches = batches[batches["last_sequence"] > first].reset_index(drop=True)
    cohorts = cohorts_at(store, first)
    dimensions = KnownFacts(store, request).dimensions
    dimensions.require(by)
    names = chosen_names(request, [cohorts, cohorts_at(store, last)], lambda: dimensions)
    state = run_at(store, replace(request, known_at=first), cohorts, names)
    values, changes, warnings = _values(state, by), [], []
    for batch, position in zip(batches["batch"], batches["last_sequence"].tolist(), strict=True):
        try:
            later = _advanced(store, replace(request, known_at=position), state, first, names)
        except LedgerError as error:
            if position == last:
                raise
            warnings.append(
                f"Batch {batch} cannot be replayed alone, so its effect is in the next batch's. "
                f"{error}"
            )
            continue
        if later is not state:
            before, values = values, _values(later, by)
            changes.append(_moved(before, values, batch, later.scope.decimals))
        state, first = later, position
    places = state.scope.decimals
    table = pd.concat(changes or [_moved(values, values, 0, places)], ignore_index=True)
    table["turn"] = pd.Index(values.index.unique("figure")).get_indexer(pd.Index(table["figure"]))
    table = table.sort_values(["date", *([by] if by else []), "turn", "batch"], ignore_index=True)
    return Difference(
        store.position(moment(since)),
        last,
        table.drop(columns="turn"),
        batches,
        state.scope.currency,
        places,
        tuple(warnings),
    )


def _advanced(
    store: Store, request: Request, state: Results, after: int, names: set[str] | None
) -> Results:
    """The state, brought from one position to the request's."""
    position = store.position(request.known_at)
    touched = store.touched(after, position)
    touched = touched[touched["kind"] != "close"]
    if not request.project:  # a projection starts after the last actual, whatever its date
        touched = touched[touched["date"] <= pd.Timestamp(request.as_of)]
    if touched.empty:
        return state
    cohorts = cohorts_at(store, position)
    affected = _affected(touched, state, cohorts)
    if affected is None or "" in affected or (request.project and "actual" in {*touched["kind"]}):
        affected = names
    elif names is not None and not (affected := affected & names):
        return state
    later = run_at(store, request, cohorts, affected)
    return superseded(state, later, state.names if affected is None else affected)


def _affected(
    touched: pd.DataFrame, state: Results, cohorts: Mapping[str, Cohort]
) -> set[str] | None:
    """The cohorts whose figures can have moved, or None for any of them."""
    owners = {f.event.asset: f.event.cohort for f in state.scope.common.of(AssetPurchased)}
    names = set()
    for kind, subject in zip(touched["kind"], touched["subject"], strict=True):
        if kind in _OF_A_COHORT:
            names.add(subject)
        elif kind == "asset_sold" and subject in owners:
            names.add(owners[subject])
        else:
            return None
    return names | {name for name, c in cohorts.items() if names.intersection(c.terms.covers)}


def _values(results: Results, by: By) -> "pd.Series[Any]":
    results = replace(results, scope=replace(results.scope, dimensions_to_come=(by,) if by else ()))
    return figures(results, by).set_index(["date", *([by] if by else []), "figure"])["value"]


def _moved(
    before: "pd.Series[Any]", after: "pd.Series[Any]", batch: int, places: int
) -> pd.DataFrame:
    table = pd.concat({"before": before, "after": after}, axis=1).fillna(0.0)
    table = table[table["before"] != table["after"]].reset_index()
    scale = np.where(table["figure"] == RATIO, 10.0**PLACES, 10.0**places)
    change = (np.rint(table["after"] * scale) - np.rint(table["before"] * scale)) / scale
    table.insert(len(table.columns) - 1, "change", change)
    table.insert(len(table.columns) - 3, "batch", np.int64(batch))
    return table
