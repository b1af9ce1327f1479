"""Deferred acquisition costs (DAC), the value of business acquired (VOBA) and unearned revenue.

Each is rolled forward and then reconciled to the statements (ASC 944-30-50-2B, 55-2). A balance
that no cohort can have is left out. In CSV, `part` is `dac`, `voba`, `negative_voba`,
`unearned_revenue`, `balance-sheet` or `income`.

A treaty's commission reduces DAC in the line `ceding_commission`. That line is in the treaty's own
category, so give a treaty the `product` of the business that it covers. The note does not show the
amortisation of VOBA that is expected in later years.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from projections.accounting.accounts import ACCOUNTS, PRETAX, of_kind
from projections.accounting.posting import LINES, STEPS
from projections.accounting.trace import Weights, of_accounts
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags
from projections.measurement.methods import METHODS
from projections.measurement.steps import WITHIN
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note, Side, sides
from projections.reports.disclosures.one_balance import has_moved, less
from projections.reports.disclosures.span import When
from projections.reports.report import Report
from projections.reports.statements.income import us_gaap_title
from projections.valuation.cohorts import Cohort

TITLE = "DAC, VOBA and unearned revenue"


class _Balance(NamedTuple):
    """`sign` is 1 for an asset of contracts issued, and -1 for a liability."""

    account: str
    heading: str
    sign: int
    can_have: Callable[[Cohort], bool]


def _is_combined(cohort: Cohort) -> bool:
    return cohort.entry == "business-combination"


_BALANCES = (
    _Balance("dac", "DAC", 1, lambda _: True),
    _Balance("voba", "VOBA", 1, _is_combined),
    _Balance("negative_voba", "Negative VOBA", -1, _is_combined),
    _Balance(
        "unearned_revenue", "Unearned revenue", -1, lambda c: c.terms.contract == "account-value"
    ),
)
_ROWS = {
    "transition": "Carried in at transition",
    "acquired": "Contracts acquired",
    "capitalised": "Capitalisations",
    "ceding_commission": "Repaid by ceding commission",
    "interest": "Interest",
    "amortisation": "Amortisation",
    "experience": "Experience adjustment",
    "assumptions": "Changes of assumptions",
    "premium_deficiency": "Premium deficiency",
    "remeasurement": "Other remeasurement",
}
_LAST_ROWS = {
    "derecognition": "Derecognition",
    "exchange": "Exchange differences",
    "rounding": "Rounding",
}
_BY_LINE = {
    StepLine.ACQUISITION_PAID: "capitalised",
    StepLine.SERVICE: "amortisation",
    StepLine.NEW_BUSINESS: "remeasurement",
}
"""Any other line is the row of its own name."""
_BY_STEP = {
    "front_end_fee": "capitalised",
    "premium_deficiency": "premium_deficiency",
    "ceding_commission": "ceding_commission",
}
"""The steps that their line does not tell from others."""


def notes(sums: Sums) -> Iterator[Note]:
    """A balance that none of a side's cohorts can have is left out."""
    for side, members in sides(sums):
        debits, having = {}, members
        for balance in _BALANCES:
            account = side.prefix + balance.account
            holders = members & (sums.where(balance.can_have) | sums.posted_directly([account]))
            holders |= has_moved(sums, of_accounts([account], 1))  # as by a treaty's commission
            having = having | holders
            if holders.any() or balance.account == "dac":
                debits[balance] = of_accounts([account], 1)
                yield _roll_forward(sums, side, balance, holders)
        yield _to_balance_sheet(sums, side, having, debits)
        yield _to_income(sums, side, having, debits)


def _line(sums: Sums, name: str, title: str, weights: Weights, when: When = "period") -> Line:
    return Line(name, title, {"amount": sums.amount(weights, when)}, always=when == "opening")


def _roll_forward(sums: Sums, side: Side, balance: _Balance, members: Flags) -> Note:
    sign = 1 if side.is_held else balance.sign
    whole = of_accounts([side.prefix + balance.account], sign)
    rows: dict[str, Weights] = {}
    for code, weight in whole:
        row = _row(code)
        rows[row] = (*rows.get(row, ()), (code, weight))
    direct = {STEPS[code][1] for code, _ in whole if STEPS[code] not in LINES}
    unknown = sorted(rows.keys() - {*_ROWS, *_LAST_ROWS, *direct})
    others = {row: row.replace("_", " ").capitalize() for row in unknown}
    titles = {**_ROWS, **others, **_LAST_ROWS, **sums.direct}

    lines = [_line(sums, "opening", "Opening balance", whole, "opening")]
    lines += [_line(sums, row, title, rows.get(row, ())) for row, title in titles.items()]
    closing = {"amount": sums.amount(whole, "closing")}
    adds = tuple(line.name for line in lines)
    return Note(
        f"{ACCOUNTS[balance.account].title}: {side.title}, {sums.span}",
        {"contracts": side.name, "part": balance.account},
        members,
        AMOUNT,
        [*lines, Line("closing", "Closing balance", closing, "total", adds, always=True)],
        ("An asset is positive." if sign == 1 else "A liability is positive.",),
    )


def _row(code: int) -> str:
    """A direct step declares no line, and is a row of its own."""
    _, step = STEPS[code]
    if (line := LINES.get(STEPS[code])) is None:
        return step
    return _BY_STEP.get(step) or _BY_LINE.get(line, line.value)


def _to_balance_sheet(
    sums: Sums, side: Side, members: Flags, debits: Mapping[_Balance, Weights]
) -> Note:
    """The closing balances, with whatever else shares their totals."""

    def part(name: str, title: str, weights: Weights) -> Line:
        return _line(sums, name, title, weights, "closing")

    def section(
        name: str, title: str, accounts: tuple[str, ...], sign: int, rest: str
    ) -> list[Line]:
        own = {
            k: added(w, sign=sign) for k, w in debits.items() if side.prefix + k.account in accounts
        }
        lines = [part(k.account, ACCOUNTS[k.account].title, w) for k, w in own.items()]
        others = added(of_accounts(accounts, sign), added(*own.values(), sign=-1))
        lines.append(part(f"other_{name}", rest, others))
        return [*lines, Line.total_of(name, title, lines)]

    if side.is_held:
        accounts = of_kind("reinsurance")
        lines = section("reinsurance", "Reinsurance recoverable", accounts, 1, "Other balances")
    else:
        assets = (*of_kind("acquisition_asset"), "voba")
        lines = [
            *section("assets", "Acquisition costs and VOBA", assets, 1, "Costs paid in advance"),
            *section(
                "liabilities",
                "Insurance liabilities",
                of_kind("insurance"),
                -1,
                "Other liabilities",
            ),
        ]
    return Note(
        f"Reconciliation to the balance sheet: {side.title}, {sums.span.end}",
        {"contracts": side.name, "part": "balance-sheet"},
        members,
        AMOUNT,
        lines,
    )


def _to_income(sums: Sums, side: Side, members: Flags, debits: Mapping[_Balance, Weights]) -> Note:
    """For each line of the income statement that these balances can reach, what each puts in it."""
    codes = {k: {code for code, _ in weights} for k, weights in debits.items()}
    lines = []
    for account in of_kind(*PRETAX):
        income = of_accounts([account], -1)
        parts = {k: tuple(w for w in income if w[0] in own) for k, own in codes.items()}
        if account == WITHIN or not any(parts.values()):
            continue
        own = [_line(sums, f"{account}.{k.account}", k.heading, w) for k, w in parts.items() if w]
        own.append(_line(sums, f"{account}.other", "Other amounts", less(income, *parts.values())))
        title = us_gaap_title(account)
        whole = replace(Line.total_of(account, f"{title} in income", own), always=False)
        lines += [Line(account, title, style="heading"), *own, whole]
    return Note(
        f"Reconciliation to income: {side.title}, {sums.span}",
        {"contracts": side.name, "part": "income"},
        members,
        AMOUNT,
        lines,
        ("Income is positive and an expense is negative.",),
    )


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "deferred-balances",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=215,
    methods=tuple(name for name, method in METHODS.items() if method.presentation == "premiums"),
    tab="Deferred balances",
)
