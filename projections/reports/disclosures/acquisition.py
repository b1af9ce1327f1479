"""The roll-forward of acquisition costs carried as assets (ASC 944-30-50-2B; IFRS 17.105A).

It has a column for each kind of deferred acquisition cost (DAC), works under any basis, and ties to
the figure `dac`. Costs paid in advance are not tested for impairment, so it has no amounts for IFRS
17.105B.
"""

from collections.abc import Iterator

import numpy as np

from projections.accounting.accounts import ACCOUNTS, of_kind
from projections.accounting.posting import LINES, STEP_CODES, STEPS
from projections.accounting.sides import DIRECT
from projections.accounting.trace import Weights, of_accounts
from projections.measurement.components import DAC
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import Line, Note, sides, with_total
from projections.reports.disclosures.span import When
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report

TITLE = "Acquisition costs carried as assets"
_BY_LINE = {
    StepLine.TRANSITION: "Carried in at transition",
    StepLine.ACQUIRED: "Contracts acquired",
    StepLine.ACQUISITION_PAID: "Capitalised",
    StepLine.EXCHANGE: "Exchange differences",
}
_BY_STEP = {STEP_CODES[DAC.name, "write_down"]: "Experience adjustment"}
"""The titles that are not simply the step's name."""
_LAST = (StepLine.DERECOGNITION, StepLine.EXCHANGE, StepLine.ROUNDING)


def notes(sums: Sums) -> Iterator[Note]:
    """A column for every such account, and a line for every step that posts to one."""
    accounts = of_kind("acquisition_asset")
    on_dac = np.isin(sums.totals.codes, [code for code, _ in of_accounts([DAC.name], 1)])
    bears_dac = sums.totals.amounts[:, :, on_dac].any(axis=(0, 2))  # a treaty's commission does
    for side, members in sides(sums):
        debits = {
            name: of_accounts([side.prefix + name], 1)
            for name in accounts
            if side.prefix + name in ACCOUNTS
        }
        codes = [code for weights in debits.values() for code, _ in weights]
        # A book with no change marked as experience has no line for one.
        codes = [
            k for k in codes if "experience_update" not in STEPS[k][1] or k in sums.totals.codes
        ]
        measured = [STEPS[code] for code in codes if STEPS[code][1] not in DIRECT]
        titles: dict[str, str] = {}
        for component, step in sorted(measured, key=lambda each: LINES[each] in _LAST):
            titles.setdefault(step, _title(component.removeprefix(side.prefix), step))
        if not (bears_dac & sums.where(lambda cohort: cohort.is_reinsurance)).any():
            del titles["ceding_commission"]
        lines = [Line("opening", "Opening balance", _cells(sums, debits, "opening"), always=True)]
        for step, title in (titles | sums.direct).items():
            lines.append(Line(step, title, _cells(sums, debits, "period", step)))
        closing, adds = _cells(sums, debits, "closing"), tuple(line.name for line in lines)
        yield Note(
            f"{TITLE}: {side.title}, {sums.span}",
            {"contracts": side.name},
            members | (bears_dac & (not side.is_held)),
            {**{name: ACCOUNTS[name].title for name in debits}, TOTAL: "Total"},
            [*lines, Line("closing", "Closing balance", closing, "total", adds, always=True)],
            ("An asset is positive.",),
        )


def _title(component: str, step: str) -> str:
    own = _BY_STEP.get(STEP_CODES[component, step]) or _BY_LINE.get(LINES[component, step])
    return own or step.replace("_", " ").capitalize()


def _cells(sums: Sums, debits: dict[str, Weights], when: When, step: str = "") -> dict[str, Amount]:
    return with_total(
        {
            name: sums.amount(tuple(w for w in weights if step in ("", STEPS[w[0]][1])), when)
            for name, weights in debits.items()
        }
    )


_LAYOUT = Layout(notes)
REPORT = Report(
    "dac",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=210,
    tab="Acquisition costs",
)
