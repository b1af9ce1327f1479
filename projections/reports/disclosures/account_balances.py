"""Policyholders' account balances in the general account (ASC 944-40-50-7A, 55-29F).

The roll-forward comes from the accounts' actual amounts. To analyse it further, record these as
well as the whole. They change no balance and move no cash.

- `account_issued` and `account_transferred_in` are parts of `premium`.
- `account_surrendered`, `account_paid_as_benefit` and `account_transferred_out` are parts of
  `account_released`. Releases that are not split are in the line `not_analysed`.

A transfer between accounts is a `claim` and an `account_released` in one cohort, and a `premium` in
the other.

The crediting rate, net amount at risk and cash surrender value come from the `account_figures` that
are dated on the note's last day. They are translated at the closing rate. Their `account_balance`
weights the crediting rate, and a remark says if it differs from the ledger's balance.

The part `guarantees` is the table of 50-7A(d). Its rows are guaranteed minimum rates. Its columns
say by how many whole basis points the credited rate is higher: `at_guarantee`, `up_to_50`,
`up_to_150` and `over_150`. A balance that lacks either rate is `not_analysed`, so the total is
always the ledger's. The cohort's own `credited_rate` is that of issue, and does not stand in for
the current one.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ledger.events import AccountsReported
from projections.accounting.trace import of_accounts
from projections.arithmetic.arrays import Floats
from projections.measurement.components import ACCOUNT_VALUE
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import one_balance, supplied
from projections.reports.disclosures.account_activity import Activity
from projections.reports.disclosures.amounts import Amount, Sums, total
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import ISSUED, Line, Note
from projections.reports.disclosures.one_balance import Item, Subject
from projections.reports.disclosures.supplied import Mean, Part
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report

TITLE = "Policyholders' account balances"
ABOVE_GUARANTEE = {
    "at_guarantee": ("At the guarantee", 0),
    "up_to_50": ("1 to 50 basis points above", 50),
    "up_to_150": ("51 to 150 basis points above", 150),
    "over_150": ("Over 150 basis points above", math.inf),
}
"""The columns of 55-29F, each with the most whole basis points that it takes."""
NOT_ANALYSED = "not_analysed"
COLUMNS = {
    **{name: title for name, (title, _) in ABOVE_GUARANTEE.items()},
    NOT_ANALYSED: "Not analysed",
    TOTAL: "Total",
}
_FIGURES = (
    ("net_amount_at_risk", "Net amount at risk"),
    ("cash_surrender_value", "Cash surrender value"),
)
_NO_RATES = (
    "Some of the balance of {} is not analysed. That needs rows at the note's last day that add up "
    "to it, each with a guaranteed_rate and a credited_rate that is no lower."
)


def notes(sums: Sums) -> Iterator[Note]:
    """The roll-forward, the figures beside it, the table of rates, and the reconciliations."""
    accounts = Activity(sums, ACCOUNT_VALUE)
    subject = Subject(sums, TITLE, accounts.members)
    lines, remarks = accounts.roll_forward(
        other_account="separate account", interest=("interest_credited", "Interest credited")
    )
    lines += one_balance.net_of_reinsurance(sums, ACCOUNT_VALUE, lines[-1])
    remarks = (f"ASC 944-40-50-7A. {ISSUED.positive}", *remarks)
    yield subject.note("roll-forward", f", {sums.span}", lines, remarks)

    lines, remarks = accounts.figures(_FIGURES)
    rate = _crediting_rate(accounts)
    lines.insert(0, one_balance.shown("crediting_rate", "Weighted-average crediting rate", rate))
    no_rate = (rate.counts & np.isnan(rate.weighted), supplied.not_given(sums, "credited_rate"))
    remarks = (*supplied.remarks(sums, [no_rate]), *remarks)
    yield subject.note("measures", f": rate and amounts at {sums.span.end}", lines, remarks)

    lines, remarks = _by_guarantee(accounts)
    subtitle = f" by guaranteed and credited rate at {sums.span.end}"
    yield subject.note("guarantees", subtitle, lines, remarks, COLUMNS)

    lines = one_balance.in_balance_sheet(sums, ACCOUNT_VALUE)
    yield subject.note("balance-sheet", " in the balance sheet", lines)

    credited = ISSUED.steps(ACCOUNT_VALUE, StepLine.INTEREST)
    lines = accounts.charges_in_income() + one_balance.reconciled(
        sums,
        [Item("interest_credited", "Interest credited in the roll-forward", credited)],
        "Journals",
        Item(
            "total_interest", "Interest credited in income", of_accounts(["interest_credited"], 1)
        ),
    )
    remarks = ("Revenue and expenses are both positive.",)
    yield subject.note("income", f" in income, {sums.span}", lines, remarks)


def _crediting_rate(accounts: Activity) -> Mean:
    """The rates now credited, weighted by the balances that earn them.

    A cohort's own `credited_rate` is the one at issue, and so does not stand in for them.
    """
    sums = accounts.sums
    balances = supplied.column(sums, accounts.events, "account_balance")
    rates = np.full(len(sums.cohorts), np.nan)
    for place, rows in accounts.events.items():
        credited = np.array([row.credited_rate for row in rows], dtype=np.float64)
        if balances[place]:
            rates[place] = credited @ [row.account_balance for row in rows] / balances[place]
    weights = supplied.in_book_currency(sums, balances).astype(np.float64)
    return Mean(rates, weights, "rate", counts=accounts.is_open)


def _by_guarantee(accounts: Activity) -> tuple[list[Line], tuple[str, ...]]:
    """50-7A(d). What the rows do not cover is shown apart, so that the total is the ledger's."""
    sums = accounts.sums
    bands = {
        band: {name: Amount(supplied.in_book_currency(sums, own[name])) for name in ABOVE_GUARANTEE}
        for band, own in _balances_by_band(accounts).items()
    }
    nil = Amount(0 * accounts.closing.minor)
    columns = {k: total([nil, *(own[k] for own in bands.values())]) for k in ABOVE_GUARANTEE}
    rest = Amount(accounts.closing.minor - total(columns.values()).minor)
    lacking = np.abs(rest.minor) > len(bands) * len(ABOVE_GUARANTEE)  # each cell's rounding

    lines = [
        Line(f"guarantee: {band}", band, {**own, NOT_ANALYSED: nil, TOTAL: total(own.values())})
        for band, own in bands.items()
    ]
    lines.append(Line(NOT_ANALYSED, "Not analysed", {NOT_ANALYSED: rest, TOTAL: rest}))
    known = {name: Part.of(amount, lacking) for name, amount in columns.items()}
    cells = {**known, NOT_ANALYSED: rest, TOTAL: accounts.closing}
    lines.append(Line(TOTAL, "Total", cells, "total", tuple(k.name for k in lines), always=True))
    return lines, supplied.remarks(sums, [(lacking, _NO_RATES)])


def _balances_by_band(accounts: Activity) -> dict[str, dict[str, Floats]]:
    """By band, from the lowest guarantee up, and by column: each cohort's balance."""
    sums = accounts.sums
    placed = []
    for place, rows in accounts.events.items():
        terms = sums.results.scope.cohorts[sums.cohorts[place]].terms
        for row in rows:
            least = terms.guaranteed_rate if row.guaranteed_rate is None else row.guaranteed_rate
            if least is not None and (name := _column(row, least)):
                placed.append((least, row.guarantee_band or _band(least), name, place, row))
    bands: dict[str, dict[str, Floats]] = defaultdict(
        lambda: {name: np.zeros(len(sums.cohorts)) for name in ABOVE_GUARANTEE}
    )
    for _, band, name, place, row in sorted(placed, key=lambda each: each[:2]):
        bands[band][name][place] += row.account_balance
    return bands


def _column(row: AccountsReported, guaranteed: float) -> str:
    """By the nearest whole basis point. There is none for a rate that is missing or too low."""
    if row.credited_rate is None:
        return ""
    points = math.floor(round(10_000 * (row.credited_rate - guaranteed), 6) + 0.5)
    if points < 0:
        return ""
    return next(name for name, (_, most) in ABOVE_GUARANTEE.items() if points <= most)


def _band(guaranteed: float) -> str:
    percent = math.floor(round(100 * guaranteed, 8))
    return f"{percent:.2f}% to {percent + 0.99:.2f}%"


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "account-balances",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=204,
    methods=("ldti",),
    tab="Account balances",
)
