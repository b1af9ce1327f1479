"""The effect of contracts initially recognised in the period (IFRS 17.107-108).

It has columns for cohorts that are not onerous, onerous and acquired. A cohort counts as onerous if
its new layers made or reversed a loss in the span. The risk adjustment and CSM tie to that line of
`components`.

Present values are translated at the average rate, as they were posted. Under
`interim=year-to-date`, a correction to a closed period's new business is "not analysed", and so is
the effect on it of exchange rates.
"""

from collections.abc import Iterator

import numpy as np

from projections.accounting.trace import Weights
from projections.accounting.weights import added, summed
from projections.arithmetic.arrays import Flags, Ints
from projections.measurement.components import (
    CONSIDERATION,
    CSM,
    GUARANTEE,
    INCURRED_CLAIMS,
    INCURRED_RISK_ADJUSTMENT,
    LOSS_COMPONENT,
    LOSS_RECOVERY,
    PROFIT,
    PV_CASH_FLOWS,
    RISK_ADJUSTMENT,
)
from projections.measurement.steps import Component
from projections.measurement.steps import Line as StepLine
from projections.reports.aoci import ROUNDING_MINOR
from projections.reports.disclosures import carrying
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import Line, Note, Side, sides
from projections.reports.disclosures.recognition import recognised
from projections.reports.exhibit import TOTAL
from projections.reports.report import WITH_INSURANCE_REVENUE, Report

TITLE = "New business"
COLUMNS = {
    "not_onerous": "Not onerous",
    "onerous": "Onerous",
    "acquired": "Acquired",
    TOTAL: "Total",
}
_GROSS = {
    "claims_and_expenses": "Claims and expenses|Recoveries",
    "acquisition": "Acquisition cash flows",
    "premiums": "Present value of inflows|Reinsurance premiums",
    "not_analysed": "Present value not analysed",
}
_POSTED = {
    "guarantees": "Value of guarantees",
    "incurred_claims": "Claims already incurred",
    "consideration": "Consideration received|Consideration paid",
    "risk_adjustment": "Risk adjustment",
    "csm": "CSM",
    "loss_recovery": "Adjustment of the CSM for losses recovered",
}
_ALWAYS = ("claims_and_expenses", "acquisition", "premiums", "risk_adjustment", "csm")


def notes(sums: Sums) -> Iterator[Note]:
    """A cohort is onerous if its new layers made or reversed a loss."""
    paa = carrying.under_paa(sums)
    for side, members in sides(sums):
        bought = (side.steps(each, StepLine.ACQUIRED) for each in (PV_CASH_FLOWS, CONSIDERATION))
        acquired = _any(sums, added(*bought))
        loss = sums.amount(_steps(side, PROFIT)).minor * side.sign > 0
        onerous = loss | _any(sums, _steps(side, LOSS_COMPONENT))
        chosen = (~onerous & ~acquired, onerous & ~acquired, acquired, members)
        columns = {name: members & ~paa & only for name, only in zip(COLUMNS, chosen, strict=True)}
        yield Note(
            f"{TITLE}: {side.title}, {sums.span}",
            {"contracts": side.name},
            columns[TOTAL],
            COLUMNS,
            _lines(sums, side, columns),
            (f"IFRS 17.107. {side.positive} Transitions and the PAA are left out.",),
        )


def _lines(sums: Sums, side: Side, columns: dict[str, Flags]) -> list[Line]:
    def posted(weights: Weights) -> dict[str, Amount]:
        return {column: sums.amount(weights, only=only) for column, only in columns.items()}

    gross, steps = _gross(sums, side), _posted(side)
    cells = {k: {c: Amount(v * only) for c, only in columns.items()} for k, v in gross.items()}
    cells.update({name: posted(weights) for name, weights in steps.items()})
    claims, acquisition, *rest = (
        Line(name, carrying.titled(title, side), cells[name], always=name in _ALWAYS)
        for name, title in {**_GROSS, **_POSTED}.items()
    )
    title = carrying.titled("Present value of outflows|Present value of recoveries", side)
    parts = [Line.total_of("outflows", title, [claims, acquisition]), *rest]
    net = posted(added(_steps(side, PV_CASH_FLOWS), *steps.values()))
    title = carrying.titled("Liability at recognition|Asset at recognition", side)
    adds = tuple(part.name for part in parts)
    return [claims, acquisition, *parts, Line(TOTAL, title, net, "total", adds, always=True)]


def _steps(side: Side, *components: Component) -> Weights:
    return added(*(side.steps(each, *carrying.RECOGNITION) for each in components))


def _any(sums: Sums, weights: Weights) -> Flags:
    periods = sums.span.periods("period")
    steps = [summed(sums.totals, (weight,))[periods] for weight in weights]
    return np.asarray(np.any(steps, axis=(0, 1)))


def _posted(side: Side) -> dict[str, Weights]:
    """Of the CSM's step `loss_recovery`, the part at recognition is the tracked component's."""
    recovered = side.steps(LOSS_RECOVERY, StepLine.NEW_BUSINESS)
    return {
        "guarantees": _steps(side, GUARANTEE),
        "incurred_claims": _steps(side, INCURRED_CLAIMS),
        "consideration": added(_steps(side, CONSIDERATION), sign=-1),
        "risk_adjustment": _steps(side, RISK_ADJUSTMENT, INCURRED_RISK_ADJUSTMENT),
        "csm": _steps(side, CSM),
        "loss_recovery": recovered,
    }


def _gross(sums: Sums, side: Side) -> dict[str, Ints]:
    """The parts of the posted present value. Claims take the odd cents of rounding."""
    benefits, expenses, acquisition, premiums = (
        side.sign * recognised(sums, f"{side.prefix}new_pv_{name}")
        for name in ("claims", "expenses", "acquisition", "premiums")
    )
    claims = benefits + expenses
    gap = sums.amount(_steps(side, PV_CASH_FLOWS)).minor - (claims + acquisition - premiums)
    cents = gap * (np.abs(gap) <= ROUNDING_MINOR * (sums.span.last + 1 - sums.span.first))
    return dict(zip(_GROSS, (claims + cents, acquisition, -premiums, gap - cents), strict=True))


_LAYOUT = Layout(notes, flow=TOTAL)
REPORT = Report(
    "new-business",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=180,
    methods=WITH_INSURANCE_REVENUE,
    replay="detail",
)
