"""Separate account liabilities, and the assets behind them (ASC 944-80-50-1(e), 50-2, 55-18).

The roll-forward takes the same actual amounts as the report `account-balances`. `interest_credited`
is the line `investment_performance`, and the front-end fee and the three charges are policy
charges. The cash surrender value comes from the `account_figures` that are dated on the note's last
day.

The part `assets` lists the `separate_assets` of that day, in categories of your own. Whatever they
leave of the ledger's assets is `not_analysed`. The note does not show gains on assets transferred
to a separate account (50-1(f)).
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ledger.events import SeparateAssetsReported
from projections.accounting.trace import of_accounts
from projections.accounting.weights import added
from projections.arithmetic.arrays import Floats
from projections.measurement.components import SEPARATE_ACCOUNT, SEPARATE_ACCOUNT_ASSETS
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import one_balance, supplied
from projections.reports.disclosures.account_activity import Activity
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import ISSUED, Line, Note
from projections.reports.disclosures.one_balance import Item, Subject
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report

TITLE = "Separate accounts"
_NO_CATEGORIES = (
    "The fair values given by asset_category for {} at the note's last day are missing, or do not "
    "add up to the ledger's assets."
)


def notes(sums: Sums) -> Iterator[Note]:
    """The roll-forward, its cash surrender value, the assets, and the reconciliations."""
    accounts = Activity(sums, SEPARATE_ACCOUNT)
    subject = Subject(sums, TITLE, accounts.members)
    lines, remarks = accounts.roll_forward(
        other_account="general account",
        interest=("investment_performance", "Investment performance"),
    )
    remarks = (f"ASC 944-80-50-2. {ISSUED.positive}", *remarks)
    yield subject.note("roll-forward", f": liabilities, {sums.span}", lines, remarks)
    lines, remarks = accounts.figures([("cash_surrender_value", "Cash surrender value")])
    yield subject.note("measures", f": surrender value at {sums.span.end}", lines, remarks)
    yield subject.note("assets", f": assets by category at {sums.span.end}", *_assets(sums))
    lines = one_balance.in_balance_sheet(sums, SEPARATE_ACCOUNT)
    yield subject.note("balance-sheet", " in the balance sheet", lines)
    lines = accounts.charges_in_income() + _return_in_income(sums)
    yield subject.note("income", f" in income, {sums.span}", lines, ["Income is positive."])


def _assets(sums: Sums) -> tuple[list[Line], tuple[str, ...]]:
    """What the categories do not cover is shown apart, so that the total is the ledger's."""
    held = sums.amount(of_accounts([SEPARATE_ACCOUNT_ASSETS.name], 1), "closing")
    values: dict[str, Floats] = defaultdict(lambda: np.zeros(len(sums.cohorts)))
    for place, events in supplied.at_the_end(sums, SeparateAssetsReported).items():
        for event in events:
            values[event.asset_category][place] = event.fair_value
    minor = {name: supplied.in_book_currency(sums, values[name]) for name in sorted(values)}
    rest = held.minor - sum(minor.values(), np.zeros_like(held.minor))
    lines = [Line(f"category: {k}", k, {"amount": Amount(own)}) for k, own in minor.items()]
    lines.append(Line("not_analysed", "Not analysed", {"amount": Amount(rest)}))
    whole = one_balance.summing(TOTAL, "Separate account assets in the balance sheet", held, lines)
    return [*lines, whole], supplied.remarks(sums, [(np.abs(rest) > len(minor), _NO_CATEGORIES)])


def _return_in_income(sums: Sums) -> list[Line]:
    """The assets' return and its credit to the policyholders offset (ASC 944-80-45)."""
    earned = ISSUED.steps(SEPARATE_ACCOUNT_ASSETS, StepLine.FINANCIAL)
    credited = added(ISSUED.steps(SEPARATE_ACCOUNT, StepLine.INTEREST), sign=-1)
    in_income = of_accounts(["separate_account_return"], -1)
    return one_balance.reconciled(
        sums,
        [
            Item("asset_return", "Return on the assets", earned),
            Item("investment_performance", "Less investment performance credited", credited),
        ],
        "Journals",
        Item("total_return", "Separate account return in income", in_income),
    )


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "separate-accounts", TITLE, _LAYOUT.table, _LAYOUT.exhibits, order=208, methods=("ldti",)
)
