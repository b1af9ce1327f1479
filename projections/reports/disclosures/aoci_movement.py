"""The roll-forward of each layer's AOCI.

It explains the change in accumulated other comprehensive income (AOCI), before tax and with a gain
positive. CSV has every reporting date.

- `transition` is the amount carried in.
- `unwind` is interest at locked-in rates, less at the rates that were current when the period
  began.
- `estimates` is the period's changes at locked-in rates, less at those current rates.
- `rate_change` is the move to the closing curve, and any other market effect.
- `derecognition`, `exchange` and `rounding` are the rest.

With `--as-reported`, a memo row gives any corrections of closed periods. In CSV it is the last
column.
"""

import numpy as np
import pandas as pd

from projections.accounting.results import By, Results
from projections.reports import aoci
from projections.reports.aoci import LayerAoci
from projections.reports.disclosures import corrections
from projections.reports.disclosures.amounts import DIRECT_TITLES
from projections.reports.disclosures.layer_layout import SIGNS, layer_rows, layer_table
from projections.reports.disclosures.span import Span
from projections.reports.exhibit import Cell, Exhibit, Row
from projections.reports.report import Report

TITLE = "Movement in AOCI by layer"
STEP_TITLES = {
    "opening": "Opening",
    "transition": "Carried in",
    "unwind": "Unwind",
    "estimates": "Estimates",
    "rate_change": "Rate change",
    "derecognition": "Derecognition",
    "exchange": "Exchange",
    **DIRECT_TITLES,
    "rounding": "Rounding",
    "closing": "Closing",
}


def table(results: Results, by: By) -> pd.DataFrame:
    """`date`, `cohort`, `layer`, and a column for each step from `opening` to `closing`.

    Where there are out-of-period adjustments, a last column has their part in those steps.
    """
    layers = LayerAoci.of(results)
    steps = dict(layers.steps)
    if layers.corrected:
        steps[corrections.NAME] = np.sum(list(layers.corrected.values()), axis=0)
    return layer_table(results, by, layers, steps)


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """Each layer's AOCI from the start of the span to its end."""
    layers, span = LayerAoci.of(results), Span.of(results)
    amounts = {name: steps[span.first :].sum(axis=0) for name, steps in layers.steps.items()}
    amounts.update(opening=layers.steps["opening"][span.first], closing=layers.aoci[-1])
    traces = {name: span.trace(weights) for name, weights in aoci.POSTED.items()}
    traces["opening"] = span.trace(aoci.INSURANCE, "opening")
    traces["closing"] = span.trace(aoci.INSURANCE, "closing")
    always = ("opening", "unwind", "rate_change", "closing")
    shown = [name for name in amounts if name in always or amounts[name].any()]
    values = np.stack([amounts[name] for name in shown], axis=1)
    rows = layer_rows(results, by, layers, values, [traces[name] for name in shown])
    corrected = {name: steps[span.first :].sum() for name, steps in layers.corrected.items()}
    if any(corrected.values()):
        cells = (
            Cell(float(results.money(corrected[k])) if k in corrected else None) for k in shown
        )
        memo = Row(corrections.TITLE, tuple(cells), "memo", key=corrections.NAME)
        rows = (*rows[:-1], memo, rows[-1])
    columns = tuple(STEP_TITLES[name] for name in shown)
    across = {"closing": dict.fromkeys(shown[:-1], 1)}
    title = f"{TITLE}, {span}"
    return [Exhibit(title, columns, rows, (SIGNS,), column_keys=tuple(shown), across=across)]


REPORT = Report(
    "aoci-movement", TITLE, table, exhibits, order=120, by="cohort", tab="AOCI movement"
)
