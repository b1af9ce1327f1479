"""The AOCI on assets beside that on insurance, and the tax on both.

It shows how far the accumulated other comprehensive income (AOCI) on bonds offsets that on the
contracts. `mismatch` is the sum of `liability_aoci_before_tax` and `asset_aoci_before_tax`, and
after `tax` it is the figure `aoci`. A gain is positive, and CSV has every reporting date.
"""

import numpy as np
import pandas as pd

from projections.accounting.results import By, Results
from projections.accounting.trace import Trace, Weights
from projections.accounting.weights import added, summed
from projections.reports import aoci
from projections.reports.exhibit import Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Plot, Report

TITLE = "AOCI on insurance and on assets"
INSURANCE = "liability_aoci_before_tax"
ASSETS = "asset_aoci_before_tax"
SIDES: dict[str, tuple[str, Weights]] = {
    INSURANCE: ("Insurance", aoci.INSURANCE),
    ASSETS: ("Assets", aoci.ASSETS),
    "mismatch": ("Mismatch", added(aoci.INSURANCE, aoci.ASSETS)),
    "tax": ("Tax", aoci.TAX),
    "aoci": ("AOCI", added(aoci.INSURANCE, aoci.ASSETS, aoci.TAX)),
}
_ACROSS = {"mismatch": {INSURANCE: 1, ASSETS: 1}, "aoci": {"mismatch": 1, "tax": 1}}


def table(results: Results, by: By) -> pd.DataFrame:
    """`date`, any `by` column, and a column for each of `SIDES`."""
    totals = results.totals(by)
    period, group = np.indices(totals.amounts[results.first :].shape[:2]).reshape(2, -1)
    period += results.first
    frame: dict[str, object] = {"date": results.dates(period)}
    frame.update({by: np.array(totals.groups, dtype=object)[group]} if by else {})
    for name, (_, weights) in SIDES.items():
        frame[name] = results.money(np.cumsum(summed(totals, weights), axis=0)[period, group])
    return pd.DataFrame(frame)


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """A row for each reporting date: in total, and then for each group."""
    shown = []
    note = "The mismatch is the sum of the two sides before tax: zero where they offset exactly."
    for level in dict.fromkeys((None, by)):
        totals = results.totals(level)
        balances = [np.cumsum(summed(totals, weights), axis=0) for _, weights in SIDES.values()]
        for place, group in enumerate(totals.groups):
            rows = []
            for period, date in list(enumerate(results.scope.periods.dates))[results.first :]:
                cells = (
                    Cell(
                        float(results.money(minor[period, place])),
                        Trace(weights, date, "closing", level, (group,) if level else ()),
                    )
                    for minor, (_, weights) in zip(balances, SIDES.values(), strict=True)
                )
                rows.append(Row(str(date), tuple(cells), key=str(date)))
            title = headed(TITLE, level, group)
            columns = tuple(heading for heading, _ in SIDES.values())
            shown.append(
                Exhibit(
                    title,
                    columns,
                    tuple(rows),
                    (note,),
                    key=key_of(level, group),
                    column_keys=tuple(SIDES),
                    across=_ACROSS,
                )
            )
    return shown


REPORT = Report(
    "aoci-mismatch",
    TITLE,
    table,
    exhibits,
    order=130,
    plot=Plot("stacked", (INSURANCE, ASSETS, "mismatch"), has_total=True),
    tab="AOCI mismatch",
)
