"""The reconciliation by measurement component (IFRS 17.101, 104 and 105).

It rolls forward the present value of future cash flows, the risk adjustment and the contractual
service margin (CSM), for contracts outside the premium allocation approach. Its lines follow the
rules of `coverage-and-claims`.

A cohort's changes in estimates are shown as not adjusting the CSM if its CSM took none of them in
the span. If it took some, the rest is "beyond what the CSM absorbs", in the present value column.
The variable fee adjusts the CSM as future service, and the present value has the finance expense.

A manual journal to the CSM of a cohort under the premium allocation approach is the memo line
`csm_under_paa`.
"""

from collections.abc import Iterator

import numpy as np

from projections.accounting.accounts import ACCOUNTS, REINSURANCE
from projections.accounting.trace import of_accounts
from projections.accounting.weights import added, summed
from projections.measurement.steps import WITHIN
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import carrying
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.carrying import Cells, Entry, Outline, Reconciliation
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import Line, Note, Side, sides
from projections.reports.exhibit import TOTAL
from projections.reports.report import WITH_INSURANCE_REVENUE, Report
from projections.reports.selection import by_account, named

TITLE = "Measurement components"
PV = "pv_cash_flows"
RISK = "risk_adjustment"
CSM = "csm"
COLUMNS = {PV: "Present value of cash flows", RISK: "Risk adjustment", CSM: "CSM"}
_CSM_UNDER_PAA = "Journals to the CSM of contracts under the PAA, not included above"
OUTLINE: Outline = (
    ("transition", "Carried in at transition", {}),
    (
        "future_service",
        "Changes for future service",
        {
            "new_business": "Contracts initially recognised",
            "adjust_csm": "Changes in estimates that adjust the CSM",
            "beyond_csm": "Changes in estimates beyond what the CSM absorbs",
            "not_csm": "Changes in estimates that do not adjust the CSM",
            "loss_recovery": "Losses recovered on underlying contracts",
        },
    ),
    (
        "current_service",
        "Changes for current service",
        {
            "csm_release": "CSM recognised for service",
            "risk_release": "Change in the risk adjustment",
            "experience": "Experience adjustments",
        },
    ),
    ("past_service", "Changes for past service", {}),
    ("derecognition", "Derecognition", {}),
    (carrying.NON_PERFORMANCE, carrying.NON_PERFORMANCE_TITLE, {}),
    ("finance", carrying.FINANCE, {}),
    ("exchange", "Exchange differences", {}),
    ("cash_flows", "Cash flows", carrying.CASH_LINES),
    ("goodwill", "Goodwill on contracts acquired", {}),
    ("other", "Other movements", {}),
    ("rounding", "Rounding", {}),
)

_ESTIMATES = ("adjust_csm", "beyond_csm")
_COLUMN_OF = by_account({RISK: RISK, "incurred_risk_adjustment": RISK, CSM: CSM})
_WITHIN = {
    **dict.fromkeys(carrying.RECOGNITION, "new_business"),
    **dict.fromkeys(carrying.ESTIMATES, "adjust_csm"),
    **dict.fromkeys(carrying.FINANCIAL, "finance"),
    StepLine.INVESTMENT_COMPONENT: "experience",
    StepLine.ROUNDING: "rounding",
}
"""The lines of the steps between components."""
_LOSSES = {
    **dict.fromkeys(carrying.RECOGNITION, "new_business"),
    StepLine.SERVICE: "experience",
    StepLine.LOSS_RECOVERY: "loss_recovery",
}
"""The lines of the steps that go to profit for future service. Any other is beyond the CSM."""
_FUTURE_SERVICE = by_account(
    dict.fromkeys(("onerous_losses", "estimate_changes", "result_at_issue"), _LOSSES)
)
_BY_ACCOUNT = by_account(
    {name: name for name in ("past_service", "csm_release", "risk_release", "goodwill")}
)
_VARIABLE_FEE = dict(named(CSM, "variable_fee") + named(REINSURANCE + CSM, "variable_fee"))


def notes(sums: Sums) -> Iterator[Note]:
    """For each side, the contracts that are not under the premium allocation approach."""
    paa = carrying.under_paa(sums)
    for side, members in sides(sums):
        outline = carrying.outline_of(side, OUTLINE, sums)
        moved, accounts = cells(side), carrying.carrying_accounts(side)
        balances = {
            column: of_accounts([a for k, a in accounts.items() if _column(k) == column], -1)
            for column in COLUMNS
        }
        table = Reconciliation(sums, side, members & ~paa, balances)
        names = [key for name, _, within in outline for key in within or (name,)]
        amounts = {name: table.cells(moved, name) for name in names}
        adjustments = summed(sums.totals, moved.get(("adjust_csm", CSM), ()))
        adjusted = np.asarray(adjustments[sums.span.periods("period")].any(axis=0))
        whole = {
            ("not_csm", column): added(*(moved.get((k, column), ()) for k in _ESTIMATES))
            for column in COLUMNS
        }
        amounts["adjust_csm"] = table.cells(moved, "adjust_csm", adjusted)
        amounts["beyond_csm"] = table.cells(moved, "beyond_csm", adjusted)
        amounts["not_csm"] = table.cells(whole, "not_csm", ~adjusted)
        lines = table.lines(outline, amounts)
        with_margin = paa & sums.posted_directly([accounts[CSM]])
        if with_margin.any():  # only a journal can give such contracts a CSM
            margin = sums.amount(of_accounts([accounts[CSM]], -side.sign), "closing", with_margin)
            lines.append(Line("csm_under_paa", _CSM_UNDER_PAA, {CSM: margin}, "memo"))
        left_out = " Contracts under the PAA are left out." * bool((members & paa).any())
        yield Note(
            f"{TITLE} of {side.title}, {sums.span}",
            {"contracts": side.name},
            members & ~paa | with_margin,
            {**COLUMNS, TOTAL: "Total"},
            lines,
            (f"IFRS 17.101. {side.positive}{left_out}", *carrying.unrated(sums, members & ~paa)),
            nil_lines=() if with_margin.any() else ("csm_under_paa",),
        )


def cells(side: Side) -> Cells:
    """Where each of a side's steps goes, in a cohort whose CSM was adjusted.

    In any other cohort the lines `adjust_csm` and `beyond_csm` together make `not_csm`.
    """
    accounts = set(carrying.carrying_accounts(side))
    measured = (
        (line, column, entry.code, sign)
        for entry in carrying.entries(side)
        for line, column, sign in _effects(entry, accounts)
    )
    return carrying.gathered([*measured, *carrying.direct_effects(side, _column)])


def _column(account: str) -> str:
    return _COLUMN_OF.get(account, PV)


def _effects(entry: Entry, accounts: set[str]) -> Iterator[tuple[str, str, int]]:
    """An entry that leaves the carrying amount alone moves the present value between lines."""
    if entry.rule is None:
        return
    debit, credit = entry.rule
    if entry.code in _VARIABLE_FEE:  # IFRS 17.B112-B113
        yield from (("adjust_csm", CSM, 1), ("adjust_csm", PV, -1), ("finance", PV, 1))
        return
    for own, other, sign in ((credit, debit, 1), (debit, credit, -1)):
        if own in accounts or accounts.isdisjoint(entry.rule):
            line = _line(other, entry)
            is_risk = line == "experience" and _column(own) == RISK
            yield "risk_release" if is_risk else line, _column(own), sign


def _line(account: str, entry: Entry) -> str:
    if account == WITHIN:
        return _WITHIN.get(entry.line, "other")
    if account in _FUTURE_SERVICE:
        return _FUTURE_SERVICE[account].get(entry.line, "beyond_csm")
    line = _BY_ACCOUNT.get(account) or carrying.line_of_account(account, entry)
    is_service = ACCOUNTS[account].kind in ("revenue", "service_expense")
    return line or ("experience" if is_service else "other")


_LAYOUT = Layout(notes)
REPORT = Report(
    "components",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=160,
    methods=WITH_INSURANCE_REVENUE,
    tab="Components",
)
