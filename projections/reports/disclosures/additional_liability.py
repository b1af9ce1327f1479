"""The roll-forward of the additional liability for guarantees (ASC 944-40-50-6, 55-13I).

It needs no inputs beyond those of the liability, and is reconciled to the balance sheet and to
income. The lines `assumptions` and `experience` are the remeasurement. New contracts start with no
liability, so their effect on the benefit ratio is experience. `assessments` is the ratio times the
assessments, `benefits` is the excess payments, and `floor` is what keeps the liability from falling
below nil.

Actual assessments and excess payments stand beside those expected. `duration` and `rate` are those
of the excess payments still to come, at locked-in rates. A treaty over several cohorts is shared by
their closing balances.
"""

from collections.abc import Iterator
from typing import Literal

from projections.accounting.accounts import of_kind
from projections.accounting.trace import Weights, of_accounts
from projections.accounting.weights import added
from projections.measurement.components import ADDITIONAL_LIABILITY, BENEFIT_RATIO_FLOWS
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import one_balance
from projections.reports.disclosures.amounts import Average, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import ISSUED, Line, Note
from projections.reports.disclosures.one_balance import Item, Subject, less, reconciled, shown
from projections.reports.report import Report
from projections.reports.selection import named

TITLE = "Additional liability"
LIABILITY = ADDITIONAL_LIABILITY
FLOWS = {
    "actual_assessments": "Gross assessments",
    "expected_assessments": "Assessments that were expected",
    "actual_excess_payments": "Excess payments",
    "expected_excess_payments": "Excess payments that were expected",
}


def notes(sums: Sums) -> Iterator[Note]:
    """The roll-forward, the figures beside it, and its ties to the two statements."""
    steps = added(ISSUED.steps(LIABILITY), ISSUED.steps(BENEFIT_RATIO_FLOWS))
    subject = Subject(sums, TITLE, one_balance.has_moved(sums, steps))
    lines = one_balance.rolled(sums, LIABILITY, _items())
    lines += one_balance.net_of_reinsurance(sums, LIABILITY, lines[-1])
    remarks = [f"ASC 944-40-50-6. {ISSUED.positive}"]
    yield subject.note("roll-forward", f", {sums.span}", lines, remarks)
    yield subject.note("measures", f": experience, term and rate, {sums.span}", _measures(sums))
    lines = one_balance.in_balance_sheet(sums, LIABILITY)
    yield subject.note("balance-sheet", " in the balance sheet", lines)
    remarks = ["Revenue and expenses are both positive."]
    yield subject.note("income", f" in income, {sums.span}", _in_income(sums), remarks)


def _items() -> list[Item]:
    """The liability starts at nil, so new contracts only move the ratio: an actual variance."""
    floor = named(LIABILITY.name, "floor")
    variances = less(_on(StepLine.EXPERIENCE, StepLine.REMEASUREMENT), floor)
    return [
        Item("assumptions", "Changes in cash flow assumptions", _on(StepLine.ASSUMPTIONS)),
        Item("experience", "Actual variances from expected experience", variances),
        Item("interest", "Interest accrual", _on(StepLine.INTEREST)),
        Item("assessments", "Assessments collected, at the benefit ratio", _on(StepLine.SERVICE)),
        Item("benefits", "Benefit payments", _on(StepLine.CLAIMS)),
        Item("floor", "Effect of the floor at zero", floor),
    ]


def _on(*lines: StepLine) -> Weights:
    return ISSUED.steps(LIABILITY, *lines)


def _measures(sums: Sums) -> list[Line]:
    """The duration and the rate are those of the excess payments still to come."""

    def average(weighted: str, weights: str, kind: Literal["years", "rate"]) -> Average:
        above, below = (
            sums.results.statistic(name, "cohort", rounded=False)[sums.span.last]
            for name in (weighted, weights)
        )
        return Average(above, below, kind)

    duration = average("excess_payment_years", "excess_payments", "years")
    rate = average("excess_payment_discount", "excess_payment_years", "rate")
    return [
        *(
            shown(k, title, sums.amount(named(BENEFIT_RATIO_FLOWS.name, k)))
            for k, title in FLOWS.items()
        ),
        shown("interest", "Interest expense", sums.amount(_on(StepLine.INTEREST))),
        shown("duration", "Weighted-average duration in years", duration),
        shown("rate", "Weighted-average interest rate", rate),
    ]


def _in_income(sums: Sums) -> list[Line]:
    """50-6(c). Assessments may include an investment margin, which is not insurance revenue."""
    gross = named(BENEFIT_RATIO_FLOWS.name, "actual_assessments")
    lines = reconciled(
        sums,
        [Item("assessments", FLOWS["actual_assessments"], gross)],
        "Other revenue, less assessments that are not revenue of the period",
        Item(
            "total_revenue", "Premiums and charges in income", of_accounts(of_kind("revenue"), -1)
        ),
    )
    own = dict(ISSUED.steps(LIABILITY))
    for name, account, title in (
        ("interest", "benefit_interest", "Interest on policy benefit liabilities"),
        ("remeasurement", "remeasurement", "Remeasurement loss (gain)"),
        ("change", "benefit_reserves", "Change in policy benefit liabilities"),
    ):
        debits = of_accounts([account], 1)
        part = Item(name, f"{title}: this liability", tuple(k for k in debits if k[0] in own))
        whole = Item(f"total_{name}", f"{title} in income", debits)
        lines += reconciled(sums, [part], f"{title}: other balances and journals", whole)
    return lines


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "additional-liability",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=202,
    methods=("ldti",),
    replay="detail",
)
