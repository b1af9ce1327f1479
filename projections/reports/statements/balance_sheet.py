"""The balance sheet (statement of financial position) at each reporting date.

Every asset, liability and equity account is on one of its lines.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from projections.accounting.accounts import ACCOUNTS, ASSETS, EQUITY, of_kind
from projections.accounting.results import By, Results
from projections.arithmetic.arrays import Flags
from projections.measurement.components import MARKET_RISK_BENEFIT
from projections.reports.report import Report
from projections.reports.statements.captions import captioned
from projections.reports.statements.lines import Accounts, Line, Statement, section, total
from projections.reports.statements.other_side import moved_to, tax

TITLE = "Balance sheet"
_DEBIT = 1
_CREDIT = -1
_RETAINED = ("retained_earnings", "dividends", "restated_earnings")
_BENEFITS = MARKET_RISK_BENEFIT.name


def balance_sheet(results: Results, by: By = None, *, taxes_apart: bool = False) -> Statement:
    """Assets, liabilities and equity, each positive on its own side.

    With `taxes_apart`, the tax payable is in two lines, current and deferred (IAS 1.54(n), (o)).
    """
    accounts = Accounts(results.totals(by), "closing")
    reinsurance = of_kind("reinsurance")
    if results.scope.basis.method.presentation == "insurance-revenue":
        issued = of_kind("insurance", "acquisition_asset")  # IFRS 17.79
        positions = _Positions(results, by, netted="portfolio")
        pairs = [positions.split("insurance", issued), positions.split("reinsurance", reinsurance)]
        held = [asset for asset, _ in pairs]
        owed = [liability for _, liability in pairs]
        ceded = []
        placed = {*issued, *reinsurance}
    else:
        held = []
        owed = []
        ceded = [
            accounts.line("reinsurance_assets", "Reinsurance recoverable", reinsurance, _DEBIT)
        ]
        placed = set(reinsurance)
    debits = accounts.each([name for name in of_kind(*ASSETS) if name not in placed], _DEBIT)
    debits, in_credit = moved_to("liabilities", [*debits, *ceded])
    placed.update(of_kind(*ASSETS, *EQUITY))
    for line in accounts.each([name for name in ACCOUNTS if name not in placed], _CREDIT):
        in_debit, left = _sides(results, by, accounts, line)
        if len(left) > 1 and not taxes_apart:
            left = [replace(total(line.key, line.label, *left), parts=None)]
        held += in_debit
        owed += left

    def under_captions(key: str, title: str, lines: Sequence[Line]) -> list[Line]:
        return section(key, title, captioned(results, by, lines), f"Total {key}")

    assets = under_captions("assets", "Assets", [*debits, *held])
    liabilities = under_captions("liabilities", "Liabilities", [*owed, *in_credit])
    equity = under_captions("equity", "Equity", _equity(accounts))
    funding = total(
        "liabilities_and_equity", "Total liabilities and equity", liabilities[-1], equity[-1]
    )
    lines = [*assets, *liabilities, *equity, funding]
    return Statement(results, by, accounts.totals.groups, lines, keeps_nil_sections=True)


def _sides(
    results: Results, by: By, accounts: Accounts, line: Line
) -> tuple[list[Line], list[Line]]:
    """What a liability's account puts among the assets, and what it leaves."""
    if line.key == _BENEFITS:
        asset, liability = _market_risk_benefits(results, by, accounts)
        return [asset], [liability]
    if line.key == "tax_payable":
        return tax(accounts, line)
    left, in_debit = moved_to("assets", [line])
    return in_debit, left


def _market_risk_benefits(results: Results, by: By, accounts: Accounts) -> tuple[Line, Line]:
    """Those that are assets, and those that are liabilities (ASC 944-40-45-3, 50-7B(c)).

    One cohort's cannot be set off against another's. With no asset, the account is the liability.
    """

    def lines(source: Accounts) -> tuple[Line, Line]:
        return (
            source.line(f"{_BENEFITS}_assets", "Market risk benefit assets", [_BENEFITS], _DEBIT),
            source.line(_BENEFITS, ACCOUNTS[_BENEFITS].title, [_BENEFITS], _CREDIT),
        )

    asset, liability = lines(accounts)
    is_used = np.isin(accounts.totals.codes, list(dict(asset.weights or ()))).any()
    if is_used:
        positions = _Positions(results, by, netted="cohort")
        by_cohort = lines(positions.accounts)
        if (by_cohort[0].amounts > 0).any():
            return positions.apart(*by_cohort)
    return accounts.steps(asset.key, asset.label, ()), liability


def _equity(accounts: Accounts) -> list[Line]:
    paid_in = [name for name in of_kind("equity") if name not in _RETAINED]
    aoci = of_kind("opening_aoci", "oci")
    retained = [name for name in of_kind(*EQUITY) if name not in (*paid_in, *aoci)]
    return [
        *accounts.each(paid_in, _CREDIT),
        accounts.line("retained_earnings", "Retained earnings", retained, _CREDIT),
        accounts.line("aoci", "Accumulated OCI", aoci, _CREDIT),
    ]


class _Positions:
    """Shows the portfolios (IFRS 17.78) or cohorts that are assets apart from the liabilities.

    A cohort goes where all that is `netted` with it does, so that the groups add up to the whole.
    The work is done in units: portfolios, or cohorts if a group can hold part of a portfolio.
    """

    def __init__(self, results: Results, by: By, *, netted: By) -> None:
        self._unit: By = netted if by in (None, netted) else "cohort"
        self.accounts = Accounts(results.totals(self._unit), "closing")
        units, unit_of = results.grouping(self._unit)
        self._names = np.array(units, dtype=object)
        listed = results.grouping("cohort")[0]  # with any manual journals that name no cohort
        cohorts = [results.scope.places[name] for name in listed if name in results.names]

        def membership(grouping: By) -> Flags:
            groups, group_of = results.grouping(grouping)
            table = np.zeros((len(units), len(groups)), dtype=bool)
            table[unit_of[cohorts], group_of[cohorts]] = True
            return table

        self._in_group = membership(by)
        self._netted = None if netted == self._unit else membership(netted)

    def split(self, contracts: str, accounts: tuple[str, ...]) -> tuple[Line, Line]:
        """The line among the assets, and the line among the liabilities."""

        def line(side: str, sign: int) -> Line:
            label = f"{contracts.capitalize()} contract {side}"
            return self.accounts.line(f"{contracts}_{side}", label, accounts, sign)

        return self.apart(line("assets", _DEBIT), line("liabilities", _CREDIT))

    def apart(self, assets: Line, liabilities: Line) -> tuple[Line, Line]:
        """The same of two lines that `accounts` made, of the same accounts with opposite signs."""
        is_asset = assets.amounts > 0
        if self._netted is not None:
            is_asset = (assets.amounts @ self._netted > 0) @ self._netted.T
        return self._only(assets, is_asset), self._only(liabilities, ~is_asset)

    def _only(self, line: Line, chosen: Flags) -> Line:
        def members(period: int, group: int) -> tuple[By, tuple[str, ...]]:
            return self._unit, tuple(self._names[chosen[period] & self._in_group[:, group]])

        return replace(line, amounts=(line.amounts * chosen) @ self._in_group, members=members)


REPORT = Report(
    "balance-sheet",
    TITLE,
    lambda results, by: balance_sheet(results, by).table(),
    lambda results, by: balance_sheet(results, by).exhibits(TITLE),
    order=20,
    is_note=False,
    at_date=True,
    latest_periods=4,
)
