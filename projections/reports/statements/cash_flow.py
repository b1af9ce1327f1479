"""The statement of cash flows, by the direct method. A receipt is positive.

- Operating activities are premiums, claims, expenses, acquisition costs, reinsurance,
  investment income, overhead and tax.
- Investing activities are bonds bought, sold and redeemed, with any accrued interest in their
  price, underlying items, and business acquired or transferred.
- Financing activities are capital and dividends. Under US GAAP they include deposits to and
  withdrawals from account-value contracts issued. A withdrawal is the `account_released`, and
  the rest of the claim is operating.

A separate account's deposits and withdrawals pass through its assets, so only its charges show. A
manual journal that moves cash has its own line, in the activity of the line on its other side that
is nearest in amount. That is investing for bonds, underlying items, separate account assets and
goodwill, and financing for capital, reserves, dividends and borrowings. Late journals of one cohort
are classified together. The effect of exchange rates follows the activities. Cash that is loaded,
or restated for an earlier year, stands beside opening cash.

The last section reconciles profit to operating cash, with no balancing item. It starts from net
income under US GAAP, and otherwise from operating profit, which here is profit before tax.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from projections.accounting.results import By, Results
from projections.accounting.sides import MANUAL_JOURNAL
from projections.arithmetic.arrays import Ints, opening
from projections.reports.report import Report
from projections.reports.statements import cash_from_profit
from projections.reports.statements.cash_activities import (
    ACTIVITIES,
    Activity,
    JournalCash,
    cash_steps,
    journal_cash,
    unsettled_deposits,
)
from projections.reports.statements.lines import Accounts, Line, Statement, section, total

TITLE = "Statement of cash flows"
RECONCILIATION = "Reconciliation of profit to cash from operating activities"
_UNSETTLED = {"premiums_receivable": "receivable", "premiums_in_advance": "contracts"}
"""Where a deposit waits, and the line of the reconciliation that holds that balance."""


def cash_flow_statement(results: Results, by: By = None) -> Statement:
    """The keys of the reconciliation's lines start with `reconciliation`."""
    flows = _Flows(results, by)
    sections = [flows.activity(name) for name in ACTIVITIES]
    exchange = flows.line("exchange", "Effect of exchange rates on cash")
    change = total("change", "Net change in cash", *(lines[-1] for lines in sections), exchange)
    totals = flows.accounts.totals
    closing = Accounts(totals, "closing").line("closing", "Closing cash", ["cash"], 1)
    start = [
        Line("opening", "Opening cash", opening(closing.amounts), closing.weights, "opening"),
        flows.line("loaded", "Cash in the opening balance sheet"),
        flows.line("restated", "Restatement of opening cash"),
    ]
    lines = [
        *(line for lines in sections for line in lines),
        *(exchange, change, *start, replace(closing, parts=(change, *start))),
        *flows.reconciliation(),
    ]
    return Statement(results, by, totals.groups, lines, keeps_nil_sections=True)


class _Flows:
    """Makes the lines, from the steps and from the journals and deposits that no step tells."""

    def __init__(self, results: Results, by: By) -> None:
        self.accounts = Accounts(results.totals(by), "period")
        self._is_ifrs = results.scope.basis.method.presentation == "insurance-revenue"
        self._steps = cash_steps(has_deposits=not self._is_ifrs)
        self._journals = list(journal_cash(results, by))
        waiting = () if self._is_ifrs else _UNSETTLED
        self._unsettled = {name: unsettled_deposits(results, by, name) for name in waiting}

    def line(self, key: str, label: str) -> Line:
        return self.accounts.steps(key, label, self._steps.get(key, ()))

    def activity(self, name: Activity) -> list[Line]:
        lines = {key: self.line(key, label) for key, label in ACTIVITIES[name].items()}
        for key, sign in (("premiums", -1), ("deposits", 1)):
            for amounts in self._unsettled.values() if key in lines else ():
                lines[key] = _plus(lines[key], sign * amounts)
        items = [*lines.values(), *self._journal_lines(name)]
        title = f"{name.capitalize()} activities"
        *items, net = section(name, title, items, f"Net cash from {name} activities")
        if any(item.step for item in items):  # a total's trace cannot be limited to their names
            net = replace(net, weights=None)
        return [*items, net]

    def reconciliation(self) -> list[Line]:
        is_ifrs = self._is_ifrs
        earned = cash_from_profit.profit_accounts(is_ifrs=is_ifrs)
        title = "Operating profit" if is_ifrs else "Net income"
        lines = {"profit": self.accounts.line("profit", title, earned, -1)}
        for key, (label, weights) in cash_from_profit.adjustments(is_ifrs=is_ifrs).items():
            lines[key] = self.accounts.steps(key, label, weights)
        for name, amounts in self._unsettled.items():
            lines[_UNSETTLED[name]] = _plus(lines[_UNSETTLED[name]], -amounts)
        for each in (each for each in self._journals if each.activity != "operating"):
            key = cash_from_profit.line_of(each.account, is_ifrs=is_ifrs)
            lines[key] = _plus(lines[key], -self._laid([each]))
        items = [replace(line, key=f"reconciliation.{key}") for key, line in lines.items()]
        return section("reconciliation", RECONCILIATION, items, "Cash from operating activities")

    def _journal_lines(self, activity: Activity) -> Iterator[Line]:
        own = [each for each in self._journals if each.activity == activity]
        elsewhere = {each.label for each in self._journals if each.activity != activity}
        for label in sorted({each.label for each in own}):
            name = label.removeprefix(f"{MANUAL_JOURNAL}: ")
            yield Line(
                f"{activity}.{label}",
                "Manual journals of closed periods" if name == label else f"Journal: {name}",
                self._laid(each for each in own if each.label == label),
                None if label in elsewhere else self._steps[MANUAL_JOURNAL],
                "period",
                step=label,
            )

    def _laid(self, journals: Iterable[JournalCash]) -> Ints:
        amounts = np.zeros(self.accounts.totals.amounts.shape[:2], dtype=np.int64)
        for each in journals:
            amounts[each.period, each.group] += each.amount
        return amounts


def _plus(line: Line, amounts: Ints) -> Line:
    """A line that gains a part of some step is no longer a sum of steps, so it has no trace."""
    return replace(line, amounts=line.amounts + amounts, weights=None) if amounts.any() else line


REPORT = Report(
    "cash-flow",
    TITLE,
    lambda results, by: cash_flow_statement(results, by).table(),
    lambda results, by: cash_flow_statement(results, by).exhibits(TITLE),
    order=34,
    is_note=False,
    menu="Cash flows",
    latest_periods=4,
    tab="Cash flows",
)
