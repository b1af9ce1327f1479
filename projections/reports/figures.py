"""The named figures of a replay. Each is a sum of accounts, or of a tracked component's steps.

The report has every balance and every total for the period, at each reporting date. It is what
`aledger replay` shows.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from projections.accounting.accounts import (
    ASSETS,
    BOND_AOCI,
    EQUITY,
    PRETAX,
    REINSURANCE,
    of_kind,
)
from projections.accounting.results import By, Results, Totals
from projections.accounting.trace import Trace, Weights, of_accounts, of_steps
from projections.accounting.weights import summed
from projections.arithmetic.arrays import Floats, ratio
from projections.reports.exhibit import Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Plot, Report

RATIO = "net_premium_ratio"


@dataclass(frozen=True)
class Figure:
    """`sign` is 1 where a debit is positive, and -1 where a credit is."""

    title: str
    is_balance: bool
    sign: int
    accounts: tuple[str, ...] = ()
    components: tuple[tuple[str, int], ...] = ()
    """Tracked components that it adds up, each with its sign."""
    statistic: str = ""
    """An amount that stands in for the accounts, in the models that do not post them."""


def _credit(title: str, *accounts: str, statistic: str = "") -> Figure:
    return Figure(title, True, -1, accounts, statistic=statistic)


def _debit(title: str, *accounts: str) -> Figure:
    return Figure(title, True, 1, accounts)


def _income(title: str, *accounts: str) -> Figure:
    return Figure(title, False, -1, accounts)


def _expense(title: str, *accounts: str) -> Figure:
    return Figure(title, False, 1, accounts)


_AOCI = of_kind("opening_aoci", "oci")
_RECOVERABLE = tuple(
    REINSURANCE + name
    for name in (
        "future_policy_benefits",
        "participating_reserve",
        "account_value",
        "additional_liability",
    )
)
_COST_OF_REINSURANCE = tuple(
    REINSURANCE + name for name in ("deferred_profit", "unearned_revenue", "dac")
)

FIGURES: dict[str, Figure] = {
    "liability": _credit("Insurance liabilities", *of_kind("insurance")),
    "dac": _debit("Deferred acquisition costs", *of_kind("acquisition_asset")),
    "net_liability": _credit("Net liability", *of_kind("insurance", "acquisition_asset")),
    "pv_cash_flows": _credit(
        "Present value of cash flows", "pv_cash_flows", "guarantee", statistic="pv_cash_flows"
    ),
    "risk_adjustment": _credit("Risk adjustment", "risk_adjustment"),
    "csm": _credit("Margin (CSM)", "csm"),
    "loss_component": Figure(
        "Loss component", True, -1, ("onerous_liability",), (("loss_component", 1),)
    ),
    "deferred_profit": _credit("Deferred profit", "deferred_profit"),
    RATIO: Figure("Net premium ratio", True, 1),
    "account_value": _credit("Account values", "account_value", "separate_account"),
    "unearned_revenue": _credit("Unearned revenue", "unearned_revenue"),
    "additional_liability": _credit("Additional liability", "additional_liability"),
    "voba": _debit("Value of business acquired", "voba"),
    "negative_voba": _credit("Further liability for business acquired", "negative_voba"),
    "features_at_fair_value": _credit(
        "Features at fair value", "embedded_derivative", "market_risk_benefit"
    ),
    "guarantee": _credit("Value of guarantees", "guarantee"),
    "guarantee_error": _credit("Standard error of guarantees", statistic="guarantee_error"),
    "unearned_premium": _credit("Unearned premium", "unearned_premium"),
    "incurred_claims": _credit("Incurred claims", "incurred_claims", "incurred_risk_adjustment"),
    "reinsurance_asset": _debit("Reinsurance held", *of_kind("reinsurance")),
    "reinsurance_pv_cash_flows": _credit(
        "Reinsurance: present value of cash flows",
        REINSURANCE + "pv_cash_flows",
        REINSURANCE + "guarantee",
        statistic=REINSURANCE + "pv_cash_flows",
    ),
    "reinsurance_risk_adjustment": _credit(
        "Reinsurance: risk adjustment", REINSURANCE + "risk_adjustment"
    ),
    "reinsurance_csm": _credit("Reinsurance: margin (CSM)", REINSURANCE + "csm"),
    "reinsurance_voba": _debit(
        "Reinsurance: value of business acquired",
        REINSURANCE + "voba",
        REINSURANCE + "negative_voba",
    ),
    "loss_recovery": Figure(
        "Loss-recovery component",
        True,
        1,
        (REINSURANCE + "onerous_liability",),
        ((REINSURANCE + "loss_recovery", -1),),
    ),
    "reinsurance_recoverable": _debit(
        "Reinsurance: recoverable for future benefits", *_RECOVERABLE
    ),
    "cost_of_reinsurance": _debit("Reinsurance: cost not yet amortised", *_COST_OF_REINSURANCE),
    "cash": _debit("Cash", "cash"),
    "investments": _debit("Investments", "bonds", "underlying_items"),
    "separate_account_assets": _debit("Separate account assets", "separate_account_assets"),
    "assets": _debit("Assets", *of_kind(*ASSETS)),
    "other_liabilities": _credit("Other liabilities", *of_kind("other_liability")),
    "tax_payable": _credit("Tax payable", "tax_payable"),
    "aoci": _credit("AOCI", *_AOCI),
    "asset_aoci": _credit("AOCI on assets", *BOND_AOCI),
    "liability_aoci": _credit(
        "AOCI on insurance", *(name for name in _AOCI if name not in BOND_AOCI)
    ),
    "equity": _credit("Equity", *of_kind(*EQUITY)),
    "revenue": _income("Revenue", *of_kind("revenue")),
    "service_expense": _expense("Service expense", *of_kind("service_expense")),
    "reinsurance_premiums": _expense("Reinsurance premiums", "reinsurance_premiums"),
    "reinsurance_recoveries": _income("Reinsurance recoveries", "reinsurance_recoveries"),
    "investment_income": _income("Investment income", *of_kind("investment_income")),
    "finance_expense": _expense("Finance expense", *of_kind("finance_expense")),
    "reinsurance_finance": _income("Reinsurance finance income", "reinsurance_finance"),
    "other_expense": _expense("Other expense", *of_kind("other_expense")),
    "csm_release": _income("Margin released", "csm_release"),
    "remeasurement": _expense("Remeasurement", "remeasurement"),
    "dac_unlocking": _expense("Unlocking of DAC", "dac_unlocking"),
    "voba_amortisation": _expense("Amortisation of VOBA", "voba_amortisation"),
    "voba_write_off": _expense("VOBA written off", "voba_write_off"),
    "pretax_income": _income("Income before tax", *of_kind(*PRETAX)),
    "tax_expense": _expense("Tax expense", "income_tax"),
    "net_income": _income("Net income", *of_kind(*PRETAX, "tax_expense")),
    "oci": _income("Other comprehensive income", *of_kind("oci")),
}


def figures(results: Results, by: By = None) -> pd.DataFrame:
    """`date`, the `by` column if there is one, `figure` and `value`, zeros included."""
    totals = results.totals(by)
    values = {name: _values(results, totals, name, by) for name in FIGURES}
    table = np.stack(list(values.values()), axis=2)[results.first :]
    period, group, figure = np.indices(table.shape).reshape(3, -1)
    frame: dict[str, object] = {
        "date": results.dates(period + results.first),
        **({by: np.array(totals.groups, dtype=object)[group]} if by else {}),
        "figure": np.array(list(values), dtype=object)[figure],
        "value": table.ravel(),
    }
    return pd.DataFrame(frame)


def _values(results: Results, totals: Totals, name: str, by: By) -> Floats:
    if name == RATIO:  # averaged over the cohorts that have one, by their lifetime premiums
        net, gross = (
            results.statistic(f"lifetime_{part}", by, rounded=False)
            for part in ("net_premiums", "premiums")
        )
        return ratio(net, gross).round(10)
    figure = FIGURES[name]
    minor = summed(totals, _weights(name))
    minor = np.cumsum(minor, axis=0) if figure.is_balance else minor
    return results.money(
        minor + results.statistic(figure.statistic, by) if figure.statistic else minor
    )


@cache
def _weights(name: str) -> Weights:
    figure = FIGURES[name]
    tracked = (of_steps(component, sign=sign) for component, sign in figure.components)
    return sum(tracked, of_accounts(figure.accounts, figure.sign))


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """The figures that are not nil throughout. They overlap, so none is a total of the others."""
    groups = results.grouping(by)[0]
    dates = results.scope.periods.dates[results.first :]
    values = figures(results, by)["value"].to_numpy().reshape(len(dates), len(groups), -1)
    unposted = {
        name: results.statistic(figure.statistic, by)[results.first :] != 0
        for name, figure in FIGURES.items()
        if figure.statistic
    }

    def cell(name: str, period: int, group: int, value: float) -> Cell:
        if name == RATIO:
            return Cell(value, unit="percent")
        if name in unposted and unposted[name][period, group]:
            return Cell(value)
        span: Any = "closing" if FIGURES[name].is_balance else "period"
        chosen = (groups[group],) if by else ()
        return Cell(value, Trace(_weights(name), dates[period], span, by, chosen))

    def exhibit(group: int) -> Exhibit:
        balances = [Row.heading("Balances", "balances")]
        flows = [Row.heading("For the period", "flows")]
        for name, series in zip(FIGURES, values[:, group].T.tolist(), strict=True):
            if any(series) or name in ("equity", "net_income"):
                cells = tuple(cell(name, at, group, value) for at, value in enumerate(series))
                rows = balances if FIGURES[name].is_balance else flows
                rows.append(Row(FIGURES[name].title, cells, key=name))
        return Exhibit(
            headed("Figures", by, groups[group]),
            tuple(map(str, dates)),
            (*balances, *flows),
            key=key_of(by, groups[group]),
            nil_rows=frozenset(FIGURES) - {row.key for row in (*balances, *flows)},
        )

    return [exhibit(group) for group in range(len(groups))]


def _earnings(results: Results) -> Exhibit:
    """Net income and OCI in every period."""
    (whole,) = exhibits(results, None)
    rows = tuple(whole.rows[place] for place in whole.places("net_income", "oci"))
    return Exhibit("Earnings by period", whole.columns, rows)


REPORT = Report(
    "figures",
    "Figures",
    figures,
    exhibits,
    order=10,
    is_note=False,
    menu="Overview",
    latest_periods=4,
    plot=Plot("bars", history=_earnings),
    tab=None,
)
