"""Lays out a table of debits and credits: the journal's entries, or the trial balance."""

import datetime as dt
from collections import defaultdict
from functools import cache, partial
from itertools import groupby
from math import fsum
from operator import itemgetter
from typing import Any

import pandas as pd

from projections.accounting.accounts import ACCOUNTS
from projections.accounting.results import By, Results
from projections.accounting.trace import Trace, Weights, of_accounts
from projections.reports.deferred import Deferred
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row, headed, key_of
from projections.reports.statements.roll_forward import step_title


def debits_and_credits(title: str, results: Results, table: pd.DataFrame, by: By) -> list[Exhibit]:
    """One exhibit for each date and group. With a `step` column, each entry has a heading."""
    span: Any = "period" if "step" in table else "closing"
    named = [table[k].tolist() if k in table else [None] * len(table) for k in (by, "step")]
    dates = table["date"].to_numpy().astype("datetime64[D]").tolist()
    lines = zip(named[1], *(table[k].tolist() for k in ("account", "debit", "credit")), strict=True)
    pages: dict[tuple[Any, Any], list[Any]] = defaultdict(list)
    for date, group, line in zip(dates, named[0], lines, strict=True):
        pages[date, group].append(line)

    def rows_of(date: dt.date, group: Any) -> list[Row]:
        rows = []
        for step, entry in groupby(pages[date, group], itemgetter(0)):
            rows += [Row.heading(step_title(step), step)] if step else []
            for _, account, debit, credit in entry:
                trace = Trace(
                    _side(account, debit > 0), date, span, by, (group,) if by else (), step
                )
                cells = (
                    (Cell(debit, trace), Cell(None)) if debit else (Cell(None), Cell(credit, trace))
                )
                key = f"{step}.{account}" if step else account
                rows.append(Row(ACCOUNTS[account].title, cells, key=key))
        return [*rows, _total(rows, results.scope.decimals)]

    def count_of(own: list[Any]) -> int:
        headings = sum(bool(step) for step, _ in groupby(own, itemgetter(0)))
        return headings + len(own) + 1

    return [
        Exhibit(
            headed(f"{title} {date}", by, group),
            ("Debit", "Credit"),
            Deferred(partial(rows_of, date, group), count_of(own)),
            key=(str(date), *key_of(by, group)),
            column_keys=("debit", "credit"),
        )
        for (date, group), own in pages.items()
    ]


@cache
def _side(account: str, is_debit: bool) -> Weights:
    return of_accounts([account], 1 if is_debit else -1)


def _total(rows: list[Row], decimals: int) -> Row:
    adds = tuple(place for place, row in enumerate(rows) if row.cells)
    sides = zip(*(rows[place].cells for place in adds), strict=True)
    sums = (round(fsum(float(cell.value or 0) for cell in side), decimals) for side in sides)
    return Row("Total", tuple(map(Cell, sums)), "total", adds, key=TOTAL)
