"""A note's lines as the rows and cells of an exhibit, for groups of cohorts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from projections.accounting.results import By, Results
from projections.accounting.trace import Trace
from projections.arithmetic.arrays import Flags
from projections.reports.disclosures.amounts import Amount, Average, Sums
from projections.reports.disclosures.note import Line
from projections.reports.exhibit import Cell, Row

Group = tuple[str, Flags]
"""A name, and its cohorts."""


def groups_of(sums: Sums, members: Flags, by: By) -> list[Group]:
    """The groups that some cohorts fall into. With no `by` they are one group."""
    labels = np.array(sums.labels(by), dtype=object)
    names = sorted(set(labels[members])) if by else [""]
    return [(name, members & sums.labelled(by, name)) for name in names]


def rows_of(lines: Sequence[Line], cells: Sequence[tuple[Cell, ...]]) -> tuple[Row, ...]:
    """Leaves out a line or section of zeros, and a one-sided split into assets and liabilities."""
    filled = {
        line.name for line, own in zip(lines, cells, strict=True) if any(c.value for c in own)
    }
    rows: list[Row] = []
    places: dict[str, int] = {}
    for line, own in zip(lines, cells, strict=True):
        stem, _, kind = line.name.rpartition("_")
        is_all = line.style == "memo" and kind == "liabilities" and f"{stem}_assets" not in filled
        if line.style == "heading":
            rows.append(Row.heading(line.title, line.name))
        elif line.adds and line.name not in filled and rows and rows[-1].style == "heading":
            rows.pop()
        elif line.always or (line.name in filled and not is_all):
            places[line.name] = len(rows)
            adds = tuple(places[name] for name in line.adds if name in places)
            rows.append(Row(line.title, own, line.style, adds, key=line.name))
    return tuple(rows)


def value_of(results: Results, cell: Amount | Average, members: Flags) -> float | None:
    """An amount or an average of some cohorts."""
    if isinstance(cell, Average):
        return cell.of(members)
    return float(results.money(cell.minor[members].sum())) if cell.is_known(members) else None


def cell_of(sums: Sums, cell: Amount | Average | None, by: By, group: Group) -> Cell:
    """The same for an exhibit, with the steps behind it."""
    if cell is None:
        return Cell(None)
    value = value_of(sums.results, cell, group[1])
    if isinstance(cell, Average):
        return Cell(value, unit="percent" if cell.kind == "rate" else "number")
    return Cell(value, _trace(sums, cell, by, group), is_missing=value is None)


def _trace(sums: Sums, amount: Amount, by: By, group: Group) -> Trace | None:
    """Names the group if that is enough, and otherwise lists the cohorts."""
    name, members = group
    if amount.trace is None or not amount.trace.weights or np.any(amount.unposted * members):
        return None
    others = ~members & sums.labelled(by, name)
    if amount.only is None and not amount.minor[others].any():
        return replace(amount.trace, by=by, groups=(name,) if by else ())
    chosen = members if amount.only is None else members & amount.only
    cohorts = tuple(sums.cohorts[place] for place in np.flatnonzero(chosen).tolist())
    return replace(amount.trace, by="cohort", groups=cohorts)
