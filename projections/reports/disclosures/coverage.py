"""The reconciliation by remaining coverage and incurred claims (IFRS 17.100, 103 and 105).

It rolls forward the liability for remaining coverage (LRC), its loss component and the liability
for incurred claims (LIC). It ties to the figures `liability` and `reinsurance_asset`, and to the
income statement. A book with both approaches shows the whole (`approach` is `all`), and then
`not-paa` and `paa`.

- Each entry's other account chooses its line, so no movement is left out. One that fits no named
  line is in `other`.
- Portfolios in assets and in liabilities (99(b)) are shown under each balance, on the side that the
  balance sheet gives them. Where they include an asset for acquisition cash flows (79), three more
  lines lead to the balance sheet.
- Finance expenses are one line for profit and OCI, with the part in OCI beneath.
- A change in a treaty's `default_risk` is the line `non_performance` (105(b)). The effect of
  discount rates on that allowance stays in `finance`. The note names the treaties that have no
  `default_risk`.
- Rounding has its own line, which the income statement has in service expenses.
- Acquisition costs paid in advance are in the report `dac` until their contracts are recognised.

As for most notes, CSV has `from`, `date`, any `--by` column, `contracts` (`issued` or `held`),
`line` and the note's own columns, with subtotals among the lines.

In a book that has them, three steps that no model measures get their own lines: `manual_journal`,
`earlier_years` (restated opening balances) and `as_sealed` (closes of format 0001).
"""

from collections.abc import Iterator

from projections.accounting.accounts import ACCOUNTS
from projections.accounting.posting import STEP_CODES
from projections.accounting.sides import DIRECT
from projections.accounting.trace import Weights
from projections.accounting.weights import added
from projections.measurement.components import LOSS_COMPONENT, LOSS_RECOVERY
from projections.measurement.steps import WITHIN
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import carrying
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.carrying import Cells, Entry, Outline, Reconciliation
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import Note, Side, sides
from projections.reports.exhibit import TOTAL
from projections.reports.report import WITH_INSURANCE_REVENUE, Report
from projections.reports.selection import by_account

TITLE = "Remaining coverage and incurred claims"
COVERAGE = "remaining_coverage"
LOSS = "loss_component"
COLUMNS = {
    COVERAGE: "Remaining coverage",
    LOSS: "Loss component|Loss recovery",
    "incurred_claims": "Incurred claims",
    "incurred_risk_adjustment": "Risk adjustment on claims",
}
OUTLINE: Outline = (
    ("transition", "Carried in at transition", {}),
    ("acquired", "Contracts acquired, before consideration", {}),
    ("revenue", "Insurance revenue|Allocation of reinsurance premiums", {}),
    (
        "service_expenses",
        "Insurance service expenses|Amounts recoverable from reinsurers",
        {
            "incurred": "Claims and expenses incurred|Recoveries of claims incurred",
            "loss_allocated": "Allocated to the loss component|Allocated to the loss recovery",
            "acquisition": "Acquisition cash flows amortised or expensed",
            "past_service": "Changes to claims of earlier periods",
            "onerous": "Onerous losses, less reversals|Losses recovered, less reversals",
            "estimates": "Results at recognition, and changes in estimates",
            "derecognition": "Derecognition",
            "other_service": "Other",
        },
    ),
    ("investment_components", "Investment components", {}),
    (carrying.NON_PERFORMANCE, carrying.NON_PERFORMANCE_TITLE, {}),
    ("finance", carrying.FINANCE, {}),
    ("exchange", "Exchange differences", {}),
    ("cash_flows", "Cash flows", carrying.CASH_LINES),
    ("other", "Other movements", {}),
    ("rounding", "Rounding", {}),
)

_LOSSES = (LOSS_COMPONENT.name, LOSS_RECOVERY.name)
_COLUMN_OF = by_account({"onerous_liability": LOSS, **{name: name for name in list(COLUMNS)[2:]}})
_BY_ACCOUNT = by_account(
    {
        "claims": "incurred",
        "expenses": "incurred",
        "acquisition_amortisation": "acquisition",
        "acquisition_expensed": "acquisition",
        "past_service": "past_service",
        "onerous_losses": "onerous",
        "result_at_issue": "estimates",
        "estimate_changes": "estimates",
        "goodwill": "acquired",
        WITHIN: "rounding",
    }
)
_BY_KIND = {"revenue": "revenue", "service_expense": "other_service"}
_TRANSFERS = {
    StepLine.TRANSITION: "transition",
    StepLine.ACQUIRED: "acquired",
    StepLine.INVESTMENT_COMPONENT: "investment_components",
    **dict.fromkeys(carrying.FINANCIAL, "finance"),
    StepLine.DERECOGNITION: "derecognition",
    StepLine.EXCHANGE: "exchange",
    StepLine.ROUNDING: "rounding",
}
"""The lines of the steps that move an amount between remaining coverage and another column."""
_LOSS_TRANSFERS = {
    **_TRANSFERS,
    **dict.fromkeys((*carrying.RECOGNITION, *carrying.ESTIMATES), "onerous"),
    StepLine.LOSS_RECOVERY: "onerous",
    StepLine.SERVICE: "loss_allocated",
}


def notes(sums: Sums) -> Iterator[Note]:
    """For each side: all its contracts, and if it has both approaches, each of them."""
    paa = carrying.under_paa(sums)
    for side, members in sides(sums):
        outline = carrying.outline_of(side, OUTLINE, sums)
        moved = cells(side)
        parts = {"all": ("", members)}
        if (members & paa).any() and (members & ~paa).any():
            parts["not-paa"] = (", not under the PAA", members & ~paa)
            parts["paa"] = (", under the PAA", members & paa)
        for approach, (words, chosen) in parts.items():
            table = Reconciliation(sums, side, chosen, _balances(moved))
            names = [key for name, _, within in outline for key in within or (name,)]
            columns = {name: carrying.titled(title, side) for name, title in COLUMNS.items()}
            yield Note(
                f"{TITLE} of {side.title}{words}, {sums.span}",
                {"contracts": side.name, "approach": approach},
                chosen,
                {**columns, TOTAL: "Total"},
                table.lines(outline, {name: table.cells(moved, name) for name in names}),
                (
                    f"IFRS 17.100. {side.positive} Remaining coverage excludes any loss"
                    f"{'-recovery' * side.is_held} component.",
                    *carrying.unrated(sums, chosen),
                ),
            )


def cells(side: Side) -> Cells:
    """Where each of a side's steps goes."""
    accounts = set(carrying.carrying_accounts(side))
    measured = (
        (line, column, entry.code, sign)
        for entry in carrying.entries(side)
        for line, column, sign in _effects(entry, accounts)
    )
    direct = carrying.direct_effects(side, lambda name: _COLUMN_OF.get(name, COVERAGE))
    direct_losses = (
        (line, column, STEP_CODES[side.prefix + component, step], sign)
        for component in _LOSSES
        for step in DIRECT
        for line, column, sign in _transfer(step, LOSS, 1)
    )
    return carrying.gathered([*measured, *direct, *direct_losses])


def _balances(moved: Cells) -> dict[str, Weights]:
    return {
        column: added(*(weights for (_, own), weights in moved.items() if own == column))
        for column in COLUMNS
    }


def _effects(entry: Entry, accounts: set[str]) -> Iterator[tuple[str, str, int]]:
    """A debit to anything else raises the liability, and a credit lowers it.

    An amount that moves between components passes through remaining coverage, where its two halves
    meet in the line `rounding`. So each line's total is exactly what was posted to its accounts.
    """
    if entry.rule is None:
        if entry.component in _LOSSES:
            yield from _transfer(_LOSS_TRANSFERS.get(entry.line, "other"), LOSS, 1)
        return
    debit, credit = entry.rule
    if accounts.isdisjoint(entry.rule):
        yield _line(debit, entry), LOSS if entry.component in _LOSSES else COVERAGE, 1
        yield _line(credit, entry), COVERAGE, -1
    for own, other, sign in ((credit, debit, 1), (debit, credit, -1)):
        if own in accounts:
            column = _COLUMN_OF.get(own, COVERAGE)
            if other == WITHIN:
                yield from _transfer(_TRANSFERS.get(entry.line, "other"), column, sign)
            yield _line(other, entry), COVERAGE if other == WITHIN else column, sign


def _transfer(line: str, column: str, sign: int) -> Iterator[tuple[str, str, int]]:
    if column != COVERAGE:
        yield line, column, sign
        yield line, COVERAGE, -sign


def _line(account: str, entry: Entry) -> str:
    if account == "onerous_losses" and entry.line is StepLine.SERVICE:
        return "loss_allocated"
    line = _BY_ACCOUNT.get(account) or carrying.line_of_account(account, entry)
    return line or _BY_KIND.get(ACCOUNTS[account].kind, "other")


_LAYOUT = Layout(notes)
REPORT = Report(
    "coverage-and-claims",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=150,
    methods=WITH_INSURANCE_REVENUE,
    tab="Coverage and claims",
)
