"""The statement of changes in equity, with a table for each period. An increase is positive.

Its columns are `capital`, `retained_earnings`, `insurance_aoci`, `bond_aoci`, `other_reserves` and
`total`. Accumulated other comprehensive income (AOCI) is after tax, and that on insurance includes
reinsurance held and own credit risk. Retained earnings include the equity that was carried in at
transition. Its lines run from `opening` to `closing`:

- `loaded` is the capital and reserves of an opening balance sheet.
- `transition` is what contracts and bonds that are carried in put straight into equity.
- `policy_changes` and `errors` are what a close restates of earlier years. `policy_journals`
  and `error_journals` are the same for manual journals.
- `restated_opening` is the opening balance after those, where there are any.
- `net_income`, `oci` and `comprehensive_income` are as in the income statement.
- `capital` and `dividends` are cash of those types, and journals to those accounts.
- `other` is journals to `retained_earnings` and `other_reserves`.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from projections.accounting.accounts import BOND_AOCI, EQUITY, PRETAX, of_kind
from projections.accounting.causes import KINDS
from projections.accounting.opening_balances import DIFFERENCE
from projections.accounting.posting import STEPS
from projections.accounting.results import By, Results, Totals
from projections.accounting.sides import (
    EARLIER_JOURNALS,
    EARLIER_YEARS,
    OPENING_BALANCE,
    RESTATEMENTS,
)
from projections.accounting.trace import Weights, of_accounts, of_steps, signs_of
from projections.accounting.weights import added, summed
from projections.arithmetic.arrays import Ints, opening
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Report
from projections.reports.statements.lines import Accounts, Line, Statement, total

TITLE = "Statement of changes in equity"
_AOCI = of_kind("opening_aoci", "oci")
_OWN_COLUMN = ("capital", "other_reserves", *_AOCI)
RESERVES = {
    "capital": ("Share capital", ("capital",)),
    "retained_earnings": (
        "Retained earnings",
        tuple(name for name in of_kind(*EQUITY) if name not in _OWN_COLUMN),
    ),
    "insurance_aoci": ("AOCI on insurance", tuple(name for name in _AOCI if name not in BOND_AOCI)),
    "bond_aoci": ("AOCI on bonds", BOND_AOCI),
    "other_reserves": ("Other reserves", ("other_reserves",)),
    TOTAL: ("Total equity", of_kind(*EQUITY)),
}
"""Each column's title and accounts. A transition adjusts retained earnings (IFRS 17.C4(c))."""

_RESTATED = {
    "policy_changes": ("Changes of accounting policy", "policy_change", EARLIER_YEARS),
    "policy_journals": ("Changes of policy: manual journals", "policy_change", EARLIER_JOURNALS),
    "errors": ("Corrections of errors", "prior_period_error", EARLIER_YEARS),
    "error_journals": ("Errors: manual journals", "prior_period_error", EARLIER_JOURNALS),
}
"""Each row's title, and the label and step of its movements."""

_PROFIT = of_kind(*PRETAX, "tax_expense")
_CARRIED_IN = ("opening_equity", "opening_aoci", "opening_bond_aoci")
_ON_OWN_ROWS = (*_PROFIT, *of_kind("oci"), *_CARRIED_IN, "capital", "dividends")
_ALWAYS_SHOWN = ("opening", "net_income", "oci", "comprehensive_income", "closing")


def changes_in_equity(results: Results, by: By = None) -> dict[str, Statement]:
    """A statement for each of `RESERVES`, all with the same lines. An increase is positive."""
    totals = results.totals(by)
    return {
        column: Statement(results, by, totals.groups, _Reserve(results, by, totals, names).lines())
        for column, (_, names) in RESERVES.items()
    }


class _Reserve:
    """Makes one column's lines."""

    def __init__(self, results: Results, by: By, totals: Totals, names: Collection[str]) -> None:
        self._results = results
        self._by = by
        self._names = names
        self._flows = Accounts(totals, "period")

    def lines(self) -> list[Line]:
        is_ifrs = self._results.scope.basis.method.presentation == "insurance-revenue"
        balances = Accounts(self._flows.totals, "closing")
        closing = balances.line("closing", "Closing balance", self._names, -1)
        start = Line(
            "opening", "Opening balance", opening(closing.amounts), closing.weights, "opening"
        )
        adjustments = [*self._entry(), *self._restatements()]
        restated = total("restated_opening", "Restated opening balance", start, *adjustments)
        restated = replace(restated, weights=None)  # no one trace holds a balance and movements
        earned = "Profit for the period" if is_ifrs else "Net income"
        profit = self._moved("net_income", earned, _PROFIT)
        oci = self._moved("oci", "Other comprehensive income", of_kind("oci"))
        income = total("comprehensive_income", "Total comprehensive income", profit, oci)
        rest = [name for name in self._names if name not in _ON_OWN_ROWS]
        others = [
            self._moved("capital", "Capital paid in", ["capital"]),
            self._moved("dividends", "Dividends", ["dividends"]),
            self._moved("other", "Other movements", rest),
        ]
        closing = replace(closing, parts=(restated, income, *others))
        return [start, *adjustments, restated, profit, oci, income, *others, closing]

    def _entry(self) -> list[Line]:
        """The opening balance sheet's equity, and what measuring its balances again changed.

        Its loaded contracts and bonds are posted against the transition, so only the difference
        is left in that row. AOCI is always as measured.
        """
        against = dict(of_accounts(_CARRIED_IN, -1))
        posted = self._of_steps(OPENING_BALANCE)
        own = tuple(each for each in posted if each[0] not in against)
        is_loaded = summed(self._flows.totals, of_steps(DIFFERENCE, OPENING_BALANCE)).any()
        title = (
            "AOCI brought forward, and effect of transition"
            if is_loaded
            else "Effect of transition"
        )
        measured = self._moved("transition", title, _CARRIED_IN).weights or ()
        return [
            self._flows.steps("loaded", "Capital and reserves brought forward", own),
            self._flows.steps("transition", title, added(measured, posted, added(own, sign=-1))),
        ]

    def _of_steps(self, *steps: str) -> Weights:
        return tuple(each for each in of_accounts(self._names, -1) if STEPS[each[0]][1] in steps)

    def _moved(self, key: str, label: str, accounts: Collection[str]) -> Line:
        weights = of_accounts([name for name in accounts if name in self._names], -1)
        apart = (OPENING_BALANCE, *RESTATEMENTS)
        return self._flows.steps(
            key, label, tuple(w for w in weights if STEPS[w[0]][1] not in apart)
        )

    def _restatements(self) -> Iterator[Line]:
        """Changes of policy apart from errors (IAS 1.106(b), 110)."""
        for key, (title, label, step) in _RESTATED.items():
            weights = self._of_steps(step)
            amounts = self._marked(weights, label)
            yield Line(key, title, amounts, weights, "period", step=f"{label}: {step}")

    def _marked(self, weights: Weights, label: str) -> Ints:
        rows = self._results.projection.movements
        rows = rows[
            rows["sequence"].isin([at for at, kind in KINDS.items() if kind.label == label])
        ]
        amounts = np.zeros(self._flows.totals.amounts.shape[:2], dtype=np.int64)
        if len(rows):
            group = self._results.grouping(self._by)[1][rows["cohort"].to_numpy()]
            shares = rows["amount_minor"].to_numpy() * signs_of(weights)[rows["step"].to_numpy()]
            np.add.at(amounts, (rows["period"].to_numpy(), group), shares)
        return amounts


def _amounts(columns: dict[str, Statement]) -> Ints:
    """As (period x group x line x column)."""
    stacked = [np.stack([line.amounts for line in each.lines], axis=2) for each in columns.values()]
    return np.stack(stacked, axis=3)


def _shown(lines: list[Line], is_used: Collection[bool]) -> list[int]:
    """The places of the lines to show. An opening balance that nothing adjusts is not restated."""
    used = [line.key for line, moved in zip(lines, is_used, strict=True) if moved]
    if not {"loaded", "transition", *_RESTATED}.intersection(used):
        used = [key for key in used if key != "restated_opening"]
    else:
        used.append("restated_opening")
    return [at for at, line in enumerate(lines) if line.key in (*used, *_ALWAYS_SHOWN)]


def table(results: Results, by: By = None) -> pd.DataFrame:
    """`date`, the `by` column if there is one, `line`, `column`, `is_total` and `amount`."""
    columns = changes_in_equity(results, by)
    whole = columns[TOTAL]
    amounts = _amounts(columns)[results.first :]
    places = _shown(whole.lines, np.asarray(amounts.any(axis=(0, 1, 3))))
    lines = [whole.lines[at] for at in places]
    amounts = amounts[:, :, places]
    period, group, line, column = np.indices(amounts.shape).reshape(4, -1)
    return pd.DataFrame(
        {
            "date": results.dates(period + results.first),
            **({str(by): np.array(whole.groups, dtype=object)[group]} if by else {}),
            "line": np.array([each.key for each in lines], dtype=object)[line],
            "column": np.array(list(columns), dtype=object)[column],
            "is_total": np.array([each.parts is not None for each in lines])[line],
            "amount": results.money(amounts.ravel()),
        }
    )


def exhibits(results: Results, by: By = None) -> list[Exhibit]:
    """One for each group and period, whose key starts with its date."""
    columns = changes_in_equity(results, by)
    amounts = _amounts(columns)
    if not amounts[..., list(columns).index("other_reserves")].any():
        del columns["other_reserves"]
    return [
        _exhibit(columns, period, group, amounts[period, group].any(axis=1))
        for group in range(amounts.shape[1])
        for period in range(results.first, len(amounts))
        if not by or amounts[period, group].any()
    ]


def _exhibit(
    columns: dict[str, Statement], period: int, group: int, is_used: Collection[bool]
) -> Exhibit:
    whole = columns[TOTAL]
    results = whole.results
    places: dict[str, int] = {}
    rows: list[Row] = []
    for at in _shown(whole.lines, is_used):
        line = whole.lines[at]
        cells = tuple(
            Cell(
                float(results.money(each.lines[at].amounts[period, group])),
                each.trace(each.lines[at], period, group),
            )
            for each in columns.values()
        )
        parts = [part.key for part in line.parts or ()]
        if "restated_opening" in parts and "restated_opening" not in places:
            parts.insert(0, "opening")
        adds = tuple(places[key] for key in parts if key in places)
        places[line.key] = len(rows)
        rows.append(Row(line.label, cells, "total" if parts else "item", adds, key=line.key))
    date = results.scope.periods.dates[period]
    name = whole.groups[group]
    return Exhibit(
        headed(f"{TITLE} for the period to {date}", whole.by, name),
        tuple(RESERVES[key][0] for key in columns),
        tuple(rows),
        key=(str(date), *key_of(whole.by, name)),
        column_keys=tuple(columns),
        across={TOTAL: {key: 1 for key in columns if key != TOTAL}},
        nil_rows=frozenset(line.key for line in whole.lines).difference(places),
    )


REPORT = Report(
    "equity",
    TITLE,
    table,
    exhibits,
    order=32,
    is_note=False,
    menu="Changes in equity",
    latest_periods=1,
    tab="Equity",
)
