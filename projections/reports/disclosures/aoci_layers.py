"""Each layer's value at locked-in and at current rates, and the AOCI between them.

Accumulated other comprehensive income (AOCI) is `locked_in_value` less `current_value`, before tax
and with a gain positive. It is nil where the basis takes rate changes to profit. A cohort's layers
add up to its posted AOCI to the cent, and CSV has every reporting date.

A layer with no name goes by its date, and each accident period is a layer too. A name in brackets
belongs to the whole cohort: `(floor)`, `(ratio)`, `(underlying items)`, `(derecognised)`, or `(no
layer)` for the rest.
"""

import numpy as np
import pandas as pd

from projections.accounting.results import By, Results
from projections.accounting.trace import Trace
from projections.arithmetic.arrays import Ints
from projections.reports.aoci import INSURANCE, LayerAoci
from projections.reports.disclosures import aoci_mismatch
from projections.reports.disclosures.layer_layout import SIGNS, layer_rows, layer_table
from projections.reports.disclosures.span import Span
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row
from projections.reports.report import Plot, Report

TITLE = "AOCI by layer"
COLUMNS = {
    "locked_in_value": "At locked-in rates",
    "current_value": "At current rates",
    "aoci": "AOCI",
}
MOST_LAYERS = 9
"""The most that a chart tells apart."""


def table(results: Results, by: By) -> pd.DataFrame:
    """`date`, `cohort`, `layer`, and the `COLUMNS`."""
    layers = LayerAoci.of(results)
    return layer_table(results, by, layers, _values(layers))


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """The layers at the last date, and then the mismatch."""
    return [_layers(results, by), *aoci_mismatch.exhibits(results, None if by == "cohort" else by)]


def history(results: Results) -> Exhibit:
    """The AOCI of the layers that have been largest, and of the others together."""
    layers = LayerAoci.of(results)
    dates = results.scope.periods.dates[results.first :]
    minor = layers.aoci[results.first :]

    def row(key: str, label: str, columns: list[int]) -> Row:
        amounts = results.money(minor[:, columns].sum(axis=1))
        return Row(label, tuple(map(Cell, amounts.tolist())), key=key)

    sizes = np.abs(minor).max(axis=0)
    ranked = [at for at in np.argsort(-sizes, kind="stable").tolist() if sizes[at]]
    named = ranked if len(ranked) <= MOST_LAYERS else ranked[: MOST_LAYERS - 1]
    rows = [
        row(layers.keys[at], f"{layers.cohorts[at]}: {layers.layers[at]}", [at])
        for at in sorted(named)
    ]
    if others := ranked[len(named) :]:
        rows.append(row("others", f"{len(others):,} other layers", others))
    if rows:
        traces = (Trace(INSURANCE, date, "closing") for date in dates)
        totals = tuple(map(Cell, results.money(minor.sum(axis=1)).tolist(), traces))
        rows.append(Row("Total", totals, "total", tuple(range(len(rows))), key=TOTAL))
    title = "AOCI on insurance by layer, before tax"
    return Exhibit(title, tuple(map(str, dates)), tuple(rows), ("A gain is positive.",))


def _layers(results: Results, by: By) -> Exhibit:
    layers = LayerAoci.of(results)
    span = Span.of(results)
    values = np.stack([amounts[-1] for amounts in _values(layers).values()], axis=1)
    traces = [None, None, span.trace(INSURANCE, "closing")]
    remark = (
        "A layer's values are liabilities, so reinsurance held is negative. Its AOCI is zero "
        "where the basis takes changes in rates to profit."
    )
    return Exhibit(
        f"{TITLE} at {span.end}",
        tuple(COLUMNS.values()),
        layer_rows(results, by, layers, values, traces),
        (SIGNS, remark),
        key=("layers",),
        column_keys=tuple(COLUMNS),
        across={"aoci": {"locked_in_value": 1, "current_value": -1}},
    )


def _values(layers: LayerAoci) -> dict[str, Ints]:
    return dict(zip(COLUMNS, (layers.locked_in, layers.current, layers.aoci), strict=True))


REPORT = Report(
    "aoci",
    TITLE,
    table,
    exhibits,
    order=110,
    by="cohort",
    plot=Plot("stacked", has_total=True, history=history),
    sheet=lambda results: [_layers(results, "cohort")],  # the mismatch has a sheet of its own
)
