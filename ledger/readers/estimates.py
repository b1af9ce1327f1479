"""Layers, assumption changes and incurred claims, gathered from a projection's rows."""

from collections.abc import Iterator, Sequence

import numpy as np

from ledger.events import ESTIMATE_TYPES
from ledger.readers.currencies import currencies_by_event
from ledger.readers.estimate_checks import (
    Candidate,
    check_names,
    check_rows,
    check_signs,
    check_vectors,
)
from ledger.readers.grid import Days, Floats, Integers, printable
from ledger.readers.labels_once import join_labelled_once
from ledger.readers.layouts import ESTIMATE_KEYS
from ledger.readers.mapping import sum_hint
from ledger.readers.numbering import date_periods
from ledger.readers.precision import fifteen_digits
from ledger.readers.projection import Projection, Series, read_projection
from ledger.readers.records import add_event
from ledger.readers.signs import flipped_vectors
from ledger.readers.table import Table
from ledger.vocabulary import VECTORS


def read_estimates(table: Table) -> None:
    """One event for each estimate, in the order of their first rows."""
    projection = read_projection(table)
    if not len(projection.arrays.get("row", ())):
        return
    date_periods(table, projection)
    join_labelled_once(table, projection)
    candidates = sorted(_candidates(table, projection), key=lambda each: each.first_row)
    check_names(table, candidates)
    _turn_signs(table, candidates)
    _settle_empty_columns(table, candidates)
    check_signs(table, candidates)
    for candidate in candidates:
        if table.is_hopeless:
            return
        is_sound = check_rows(table, candidate)
        if check_vectors(table, candidate) and is_sound:
            _add(table, candidate)


def _candidates(table: Table, projection: Projection) -> Iterator[Candidate]:
    arrays, keys, series = projection.arrays, list(projection.estimates), list(projection.series)
    has_gaps = "series" in arrays or any(np.isnan(each).any() for each in projection.values)
    stated = currencies_by_event(table, arrays["row"], arrays["estimate"])
    for places in _in_order_of_time(arrays["estimate"], arrays["start"], arrays["end"]):
        estimate = int(arrays["estimate"][places][0])
        fields = zip(ESTIMATE_KEYS, keys[estimate], strict=True)
        first_row = int(arrays["row"][places].min())
        if "series" in arrays:
            places, columns = _pivot(table, projection, series, np.r_[places])
        else:
            columns = {s: v[places] for s, v in zip(series, projection.values, strict=True)}
        yield Candidate(
            {name: value for name, value in fields if value is not None},
            first_row,
            arrays["row"][places],
            arrays["start"][places],
            arrays["end"][places],
            *_vectors(table, columns, has_gaps),
            stated[estimate],
        )


def _in_order_of_time(estimate: Integers, start: Days, end: Days) -> Sequence[Integers | slice]:
    """Each estimate's places. Most files have them together and in order, and need no sorting."""
    if not len(estimate):
        return []
    is_next = estimate[1:] != estimate[:-1]
    edges = [0, *(np.flatnonzero(is_next) + 1).tolist(), len(estimate)]
    numbers = estimate[edges[:-1]]
    if len(np.unique(numbers)) == len(numbers) and (is_next | (start[1:] > start[:-1])).all():
        return [slice(edges[at], edges[at + 1]) for at in np.argsort(numbers).tolist()]
    order = np.lexsort((end, start, estimate))
    return np.split(order, np.flatnonzero(np.diff(estimate[order])) + 1)


def _pivot(
    table: Table, projection: Projection, series: list[Series], places: Integers
) -> tuple[Integers, dict[Series, Floats]]:
    """A long table's amounts by period: the first place of each period, and a column a series."""
    start, end, rows, numbers = (
        projection.arrays[name][places] for name in ("start", "end", "row", "series")
    )
    is_new = np.concatenate([[True], (start[1:] != start[:-1]) | (end[1:] != end[:-1])])
    period, columns = np.cumsum(is_new) - 1, {}
    for number in np.unique(numbers):
        mine = np.flatnonzero(numbers == number)
        for again in np.flatnonzero(np.diff(period[mine]) == 0)[:1]:
            before, after = mine[again], mine[again + 1]
            what = f"{printable(series[number].vector)} from {start[after]}"
            cause = f"{what} is already given in row {rows[before]}{sum_hint(table.options)}"
            table.fault(int(rows[after]), None, cause)
        column = columns[series[number]] = np.full(period[-1] + 1, np.nan)
        column[period[mine]] = projection.values[0][places[mine]]
    return places[is_new], columns


def _vectors(
    table: Table, columns: dict[Series, Floats], has_gaps: bool
) -> tuple[dict[str, Floats], list[str]]:
    """The vectors that have values, and the names of those wholly empty."""
    parts: dict[str, list[Floats]] = {}
    for series, values in sorted(columns.items(), key=lambda item: item[0].label):
        parts.setdefault(series.vector, [])
        if not (has_gaps and (empty := np.isnan(values)).any()):
            parts[series.vector].append(values)
        elif not empty.all():
            parts[series.vector].append(np.where(empty, 0.0, values))
            report = table.warn if table.grid.is_frame else table.note
            report(f"empty cells of {printable(series.vector)} are read as zero")
    names = [name for name in VECTORS if name in parts] + sorted(set(parts) - set(VECTORS))
    vectors = {name: _total(parts[name]) for name in names if parts[name]}
    return vectors, [name for name in names if not parts[name]]


def _total(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else fifteen_digits(np.sum(parts, axis=0))


def _turn_signs(table: Table, candidates: list[Candidate]) -> None:
    bounds = [item for each in candidates for item in each.bounds.items()]
    negative = {name for name, (least, _) in bounds if least < 0}
    positive = {name for name, (_, most) in bounds if most > 0}
    turned = table.turned = flipped_vectors(table.options, negative - positive)
    for candidate in candidates:
        for name in (name for name in candidate.vectors if name in turned):
            candidate.give(name, 0.0 - candidate.vectors[name])
            table.note(f"the sign of {name} is turned")


def _settle_empty_columns(table: Table, candidates: list[Candidate]) -> None:
    """A column with nothing in it for a change could mean zero, or that it does not change.

    Both come to the same where the file holds the cohort's layer and never gives that column.
    """
    layered = {each.fields["cohort"] for each in candidates if each.fields["event"] == "layer"}
    given = {(each.fields["cohort"], name) for each in candidates for name in each.vectors}
    for change in (each for each in candidates if each.fields["event"] == "assumption"):
        cohort, choice = change.fields["cohort"], table.options.empty_columns
        for name in change.empty:
            if cohort in layered and (cohort, name) not in given:
                continue
            if choice is None:
                table.ask(
                    change.first_row,
                    table.header.label(name),
                    "is empty in every row of this change; give --empty-columns keep to leave "
                    "the earlier estimate as it is, or --empty-columns zero to set it to zero",
                )
                continue
            meaning = "is set to zero" if choice == "zero" else "keeps its earlier values"
            table.note(f"a column that is empty throughout a change {meaning}")
            if choice == "zero":
                change.give(name, np.zeros(len(change.rows)))


def _add(table: Table, candidate: Candidate) -> None:
    fields = dict(candidate.fields)
    event = fields.pop("event")
    model, row = ESTIMATE_TYPES[event], candidate.first_row
    known = model.model_fields
    faults = {name: f"does not apply to event {event}" for name in fields if name not in known}
    for name, info in known.items():
        if name in ESTIMATE_KEYS and info.is_required() and name not in fields:
            faults[name] = f"is needed for event {event}"
    for name, cause in faults.items():
        table.fault(row, table.header.label(name), cause)
    if not faults:
        rows = {"start": candidate.start, "end": candidate.end, "vectors": candidate.vectors}
        add_event(table, row, model, fields | rows, candidate.currencies)
