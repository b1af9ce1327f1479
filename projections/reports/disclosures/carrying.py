"""What IFRS 17's two reconciliations share: the carrying amount, and the entries that move it.

An entry's other account chooses its line. Where that is cash or another component, the line that
the step declares does. So a new step lands in a line that is shown, and the lines still add up to
the closing balance.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from projections.accounting.accounts import ACCOUNTS, ASSETS, REINSURANCE, ceded, of_kind
from projections.accounting.direct import debit_sign
from projections.accounting.posting import LINES, STEP_CODES, STEPS
from projections.accounting.sides import DIRECT, MEASURED, RESTATEMENTS, as_issued
from projections.accounting.trace import Weights, of_accounts
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags
from projections.measurement.ifrs17 import default_risk
from projections.measurement.ifrs17.premium_allocation import PREMIUM_ALLOCATION
from projections.measurement.model import Model
from projections.measurement.steps import WITHIN
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.note import Line, Side
from projections.reports.disclosures.span import When
from projections.reports.exhibit import TOTAL
from projections.reports.selection import by_account
from projections.valuation.cohorts import Cohort

_CASH = {
    StepLine.PREMIUMS: "premiums",
    StepLine.ACQUISITION_PAID: "acquisition_paid",
    StepLine.CLAIMS_PAID: "claims_paid",
    StepLine.ACQUIRED: "consideration",
    StepLine.DERECOGNITION: "consideration",
}
_BY_ACCOUNT = by_account({"exchange_differences": "exchange", "derecognition": "derecognition"})
CASH_LINES = {
    "premiums": "Premiums received|Premiums paid",
    "acquisition_paid": "Acquisition cash flows",
    "claims_paid": "Claims and expenses paid|Amounts received",
    "consideration": "Consideration for contracts acquired or transferred",
    "other_cash": "Other cash flows",
}
FINANCE = "Insurance finance expenses|Reinsurance finance income"
NON_PERFORMANCE = "non_performance"
NON_PERFORMANCE_TITLE = "Changes in the reinsurer's risk of non-performance"
_DEFAULT_RISK = {
    STEP_CODES[REINSURANCE + step.component.name, step.name]
    for step in (default_risk.NEW_RATE, default_risk.INCURRED_NEW_RATE)
}
_NO_DEFAULT_RISK = (
    "No default_risk is given for {}, so no change in its risk of non-performance is measured."
)
FINANCIAL = (StepLine.INTEREST, StepLine.FINANCIAL)
"""The time value of money, and financial risk (IFRS 17.87)."""
RECOGNITION = (StepLine.NEW_BUSINESS, StepLine.ACQUIRED)
ESTIMATES = (StepLine.ASSUMPTIONS, StepLine.EXPERIENCE, StepLine.REMEASUREMENT)
"""Between components, these are changes for future service (IFRS 17.B96)."""

Outline = Sequence[tuple[str, str, Mapping[str, str]]]
"""Lines as name, title and any lines within. A title may be `for issued|for held`."""

Cells = dict[tuple[str, str], Weights]
"""By line and column, the steps that raise a liability."""


Effect = tuple[str, str, int, int]
"""A line, a column, a step, and the sign with which that step raises a liability."""


class Entry(NamedTuple):
    """A step of one side, with its component and accounts named as for contracts issued."""

    code: int
    component: str
    line: StepLine
    rule: tuple[str, str] | None


def carrying_accounts(side: Side) -> dict[str, str]:
    """The accounts of the side's line in the balance sheet, by their names for contracts issued."""
    names = of_kind("reinsurance" if side.is_held else "insurance")
    return {name.removeprefix(REINSURANCE): name for name in names}


@cache
def entries(side: Side) -> tuple[Entry, ...]:
    """The measured steps of the side's contracts, but for assets that are presented apart."""
    return tuple(_entries(side))


def _entries(side: Side) -> Iterator[Entry]:
    carrying = carrying_accounts(side)
    apart = set(of_kind(*ASSETS)) - {"cash", *carrying}
    for code, (name, step) in enumerate(STEPS):
        component = name.removeprefix(REINSURANCE)
        if step in DIRECT or (name != component) != side.is_held:
            continue
        rule = as_issued(MEASURED[name], step, is_held=side.is_held)
        accounts = set(rule or ())
        of_contracts = MEASURED[name].can_be_ceded
        if accounts & carrying.keys() or (
            of_contracts and (WITHIN in accounts or not accounts & apart)
        ):
            yield Entry(code, component, LINES[name, step], rule)


def direct_effects(side: Side, column_of: Callable[[str], str]) -> Iterator[Effect]:
    """A direct step on the carrying amount is a line of its own, in its account's column."""
    for name, account in carrying_accounts(side).items():
        for step in DIRECT:
            yield step, column_of(name), STEP_CODES[account, step], -debit_sign(account)


def outline_of(side: Side, outline: Outline, sums: Sums) -> Outline:
    """A side's lines, with the direct steps: a restatement comes first, and the others last."""
    outline = [line for line in outline if side.is_held or line[0] != NON_PERFORMANCE]
    lines: Outline = [(step, title, {}) for step, title in sums.direct.items()]
    first = [line for line in lines if line[0] in RESTATEMENTS]
    return [*first, *outline, *(line for line in lines if line not in first)]


def unrated(sums: Sums, members: Flags) -> tuple[str, ...]:
    """A remark on the treaties whose nil in the line of IFRS 17.105(b) is not a measurement."""
    lacking = sums.where(
        lambda cohort: (
            cohort.is_reinsurance
            and not cohort.terms.default_risk
            and cohort.terms.date <= sums.span.end
        )
    )
    return supplied.remarks(sums, [(members & lacking, _NO_DEFAULT_RISK)])


def line_of_account(account: str, entry: Entry) -> str | None:
    """The line for an account that both reconciliations treat alike."""
    kind = ACCOUNTS[account].kind
    if account == "cash":
        return _CASH.get(entry.line, "other_cash")
    if kind in ("finance_expense", "oci"):
        return NON_PERFORMANCE if entry.code in _DEFAULT_RISK else "finance"
    if kind in ("equity", "opening_aoci") and entry.line is StepLine.TRANSITION:
        return "transition"
    return _BY_ACCOUNT.get(account)


def gathered(effects: Iterable[Effect]) -> Cells:
    """Gathers each line, column, step and sign."""
    cells: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
    for line, column, code, sign in effects:
        cells[line, column].append((code, sign))
    return {key: added(tuple(weights)) for key, weights in cells.items()}


def under_paa(sums: Sums) -> Flags:
    """The cohorts under the premium allocation approach."""
    return under(sums, PREMIUM_ALLOCATION)


def under(sums: Sums, model: Model[Any]) -> Flags:
    """The cohorts that one model measures."""
    basis = sums.results.scope.basis

    def holds(cohort: Cohort) -> bool:
        return basis.method.model(cohort, basis.settings_of(cohort)) is model

    return sums.where(holds)


def titled(title: str, side: Side) -> str:
    """The side's wording of a title."""
    return title.split("|")[-side.is_held]


class Reconciliation:
    """The lines of one reconciliation. `balances` are the steps behind each column."""

    def __init__(
        self, sums: Sums, side: Side, members: Flags, balances: Mapping[str, Weights]
    ) -> None:
        self._sums, self._side, self._members, self._balances = sums, side, members, balances

    def cells(self, moved: Cells, line: str, only: Flags | None = None) -> dict[str, Amount]:
        """One line's amounts."""
        weights = {column: moved.get((line, column), ()) for column in self._balances}
        return self._amounts(weights, "period", only)

    def lines(self, outline: Outline, cells: Mapping[str, Mapping[str, Amount]]) -> list[Line]:
        """From the opening balance, through the outline, to the closing balance."""
        lines, parts = self._balance("opening", ()), ["opening"]
        for name, title, within in outline:
            title = titled(title, self._side)
            items = [Line(k, titled(t, self._side), cells[k]) for k, t in within.items()]
            if items:
                subtotal = Line.total_of(name, f"Total {title[0].lower()}{title[1:]}", items)
                lines += [Line(name, title, style="heading"), *items, subtotal]
            else:
                lines.append(Line(name, title, cells[name]))
            parts.append(name)
        oci = of_kind("oci") if not self._side.is_held else (ceded("oci_unwind"),)
        own = {entry.code for entry in entries(self._side)}
        weights = tuple(w for w in of_accounts(oci, self._side.sign) if w[0] in own)
        in_oci = {TOTAL: self._sums.amount(weights, only=self._members)}
        after = next(at for at, line in enumerate(lines) if line.name == "finance") + 1
        lines.insert(after, Line("finance_in_oci", "of which in OCI", in_oci, "memo"))
        return lines + self._balance("closing", tuple(parts))

    def _amounts(
        self, weights: Mapping[str, Weights], when: When, only: Flags | None
    ) -> dict[str, Amount]:
        members, sign = self._members if only is None else self._members & only, self._side.sign

        def amount(*parts: Weights) -> Amount:
            return self._sums.amount(added(*parts, sign=sign), when, members)

        cells = {column: amount(steps) for column, steps in weights.items()}
        return {**cells, TOTAL: amount(*weights.values())}

    def _balance(self, when: When, adds: tuple[str, ...]) -> list[Line]:
        """A balance, and its parts in portfolios that are assets and liabilities (99(b)).

        A portfolio's amount in the balance sheet includes any asset for acquisition cash flows
        (79), so that counts in choosing its side, and further lines lead to that amount.
        """
        prepaid = of_accounts(() if self._side.is_held else of_kind("acquisition_asset"), -1)
        presented = added(of_accounts(carrying_accounts(self._side).values(), -1), prepaid)
        credit = self._sums.amount(presented, when)
        portfolio = np.unique(self._sums.labels("portfolio"), return_inverse=True)[1]
        is_asset = (np.bincount(portfolio, credit.minor) < 0)[portfolio]
        cells = self._amounts(self._balances, when, None)
        lines = [
            Line(when, f"{when.title()} balance", cells, "total" if adds else "item", adds, True)
        ]
        portfolios = {"assets": is_asset, "liabilities": ~is_asset}
        for kind, only in portfolios.items():
            cells = self._amounts(self._balances, when, only)
            lines.append(Line(f"{when}_{kind}", f"of which portfolios in {kind}", cells, "memo"))
        asset = self._sums.amount(prepaid, when, self._members)
        if asset.minor.any():
            title = "Asset for acquisition cash flows"
            lines.append(Line(f"{when}_acquisition_asset", title, {TOTAL: asset}, "memo"))
            for kind, only in portfolios.items():
                whole = self._amounts({**self._balances, "prepaid": prepaid}, when, only)[TOTAL]
                title = f"With that asset, portfolios in {kind}"
                lines.append(Line(f"{when}_{kind}_presented", title, {TOTAL: whole}, "memo"))
        return lines
