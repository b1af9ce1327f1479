"""The chart of accounts. An account's kind decides the figures and statements that it is in.

`account_meanings` says what each account holds.
"""

from typing import Literal, NamedTuple

Kind = Literal[
    "asset",
    "acquisition_asset",
    "reinsurance",
    "insurance",
    "tax_payable",
    "other_liability",
    "equity",
    "opening_aoci",
    "revenue",
    "service_expense",
    "reinsurance_premiums",
    "reinsurance_recoveries",
    "investment_income",
    "finance_expense",
    "reinsurance_finance",
    "other_expense",
    "tax_expense",
    "oci",
]

PRETAX: tuple[Kind, ...] = (
    "revenue",
    "service_expense",
    "reinsurance_premiums",
    "reinsurance_recoveries",
    "investment_income",
    "finance_expense",
    "reinsurance_finance",
    "other_expense",
)
ASSETS: tuple[Kind, ...] = ("asset", "acquisition_asset", "reinsurance")
EQUITY: tuple[Kind, ...] = ("equity", "opening_aoci", *PRETAX, "tax_expense", "oci")


class Account(NamedTuple):
    """An account's kind, and its title in a statement."""

    kind: Kind
    title: str


_CHART: dict[Kind, dict[str, str]] = {
    "asset": {
        "cash": "Cash",
        "bonds": "Bonds",
        "underlying_items": "Underlying items",
        "separate_account_assets": "Separate account assets",
        "premiums_receivable": "Premiums receivable",
        "voba": "Value of business acquired",
        "goodwill": "Goodwill",
        "other_assets": "Other assets",
    },
    "acquisition_asset": {
        "dac": "Deferred acquisition costs",
        "prepaid_acquisition": "Acquisition costs paid in advance",
    },
    "insurance": {
        "pv_cash_flows": "Present value of future cash flows",
        "guarantee": "Value of guarantees",
        "risk_adjustment": "Risk adjustment",
        "csm": "Contractual service margin",
        "future_policy_benefits": "Future policy benefits",
        "deferred_profit": "Deferred profit",
        "participating_reserve": "Net level premium reserve",
        "account_value": "Policyholders' account balances",
        "separate_account": "Separate account liabilities",
        "unearned_revenue": "Unearned revenue",
        "additional_liability": "Additional liability for guarantees",
        "negative_voba": "Further liability for business acquired",
        "embedded_derivative": "Embedded derivatives",
        "market_risk_benefit": "Market risk benefits",
        "unearned_premium": "Unearned premium",
        "deferred_acquisition": "Unamortised acquisition cash flows",
        "onerous_liability": "Onerous contracts",
        "premiums_in_advance": "Premiums received in advance",
        "premiums_due": "Premiums due",
        "incurred_claims": "Incurred claims",
        "incurred_risk_adjustment": "Risk adjustment on incurred claims",
    },
    "tax_payable": {"tax_payable": "Tax payable"},
    "other_liability": {"borrowings": "Borrowings", "other_liabilities": "Other liabilities"},
    "equity": {
        "capital": "Capital",
        "other_reserves": "Other reserves",
        "retained_earnings": "Retained earnings brought forward",
        "dividends": "Dividends",
        "opening_equity": "Equity carried in at transition",
        "restated_earnings": "Restatement of opening retained earnings",
    },
    "opening_aoci": {
        "opening_aoci": "AOCI carried in at transition",
        "opening_bond_aoci": "AOCI on bonds carried in",
        "restated_aoci": "Restatement of opening AOCI on insurance",
        "restated_bond_aoci": "Restatement of opening AOCI on bonds",
    },
    "revenue": {
        "premiums": "Premiums",
        "premiums_earned": "Premiums earned",
        "mortality_charges": "Mortality charges",
        "expense_charges": "Expense charges",
        "surrender_charges": "Surrender charges",
        "fees_earned": "Front-end fees earned",
        "fee_unlocking": "Unlocking of unearned revenue",
        "expected_claims": "Expected claims",
        "expected_expenses": "Expected expenses",
        "risk_release": "Risk adjustment released",
        "loss_component_excluded": "Less amounts allocated to the loss component",
        "csm_release": "Margin released",
        "acquisition_recovery": "Recovery of acquisition cash flows",
        "premium_experience": "Premium experience",
    },
    "service_expense": {
        "claims": "Claims incurred",
        "past_service": "Changes to claims of earlier periods",
        "benefit_reserves": "Change in policy benefit liabilities",
        "benefit_interest": "Interest on policy benefit liabilities",
        "interest_credited": "Interest credited to account balances",
        "remeasurement": "Remeasurement loss (gain)",
        "fair_value_changes": "Changes in the fair value of contract features",
        "expenses": "Expenses incurred",
        "acquisition_amortisation": "Amortisation of acquisition costs",
        "dac_unlocking": "Unlocking of deferred acquisition costs",
        "voba_amortisation": "Amortisation of the value of business acquired",
        "voba_write_off": "Value of business acquired written off",
        "acquisition_expensed": "Acquisition costs expensed",
        "onerous_losses": "Losses on onerous contracts, less reversals",
        "result_at_issue": "Loss (gain) at recognition",
        "estimate_changes": "Changes in estimates taken to profit",
        "derecognition": "Loss (gain) on derecognition",
        "rounding": "Rounding",
    },
    "reinsurance_premiums": {"reinsurance_premiums": "Reinsurance premiums allocated"},
    "reinsurance_recoveries": {"reinsurance_recoveries": "Amounts recovered from reinsurers"},
    "investment_income": {
        "investment_income": "Interest and other investment income",
        "investment_gains": "Investment gains (losses)",
        "underlying_return": "Return on underlying items",
        "separate_account_return": "Separate account return not offset by its liability",
    },
    "finance_expense": {
        "interest_accreted": "Interest accreted",
        "oci_transfer": "Transfer from OCI",
        "rate_changes": "Effect of current rates",
        "financial_changes": "Other financial changes",
        "variable_fee": "Financial changes taken to the margin",
    },
    "reinsurance_finance": {"reinsurance_finance": "Reinsurance finance income"},
    "other_expense": {"overhead": "Overhead", "exchange_differences": "Exchange differences"},
    "tax_expense": {"income_tax": "Income tax"},
    "oci": {
        "oci_rate_changes": "Insurance: changes in discount rates",
        "oci_unwind": "Insurance: unwind of earlier changes",
        "oci_underlying": "Insurance: return on underlying items",
        "oci_own_credit": "Insurance: changes in own credit risk",
        "oci_reinsurance": "Reinsurance held",
        "oci_bonds": "Bonds: changes in fair value",
        "oci_recycled": "Bonds: gains moved to profit on sale",
        "oci_tax": "Tax on other comprehensive income",
        "oci_bond_tax": "Tax on changes in bonds",
    },
}

BOND_OCI = ("oci_bonds", "oci_recycled", "oci_bond_tax")
BOND_AOCI = (*BOND_OCI, "opening_bond_aoci", "restated_bond_aoci")
REINSURANCE = "reinsurance_"
"""The prefix of a component or balance account of reinsurance held."""

_ISSUED = {
    name: Account(kind, title) for kind, titles in _CHART.items() for name, title in titles.items()
}
_CEDED_KINDS = {
    "revenue": "reinsurance_premiums",
    "service_expense": "reinsurance_recoveries",
    "finance_expense": "reinsurance_finance",
    "oci": "oci_reinsurance",
}
_CEDED_BALANCES = (
    *_CHART["insurance"],
    *_CHART["acquisition_asset"],
    "premiums_receivable",
    "voba",
)

ACCOUNTS: dict[str, Account] = {
    **_ISSUED,
    **{
        REINSURANCE + name: Account("reinsurance", f"Reinsurance: {_ISSUED[name].title.lower()}")
        for name in _CEDED_BALANCES
    },
    REINSURANCE + "deferred_profit": Account("reinsurance", "Reinsurance: cost of reinsurance"),
}


def of_kind(*kinds: Kind) -> tuple[str, ...]:
    """The accounts of some kinds."""
    return tuple(name for name, account in ACCOUNTS.items() if account.kind in kinds)


def in_opening_equity(account: str) -> str:
    """Where an amount of an earlier year goes when that year is restated (IAS 8.22 and 42)."""
    kind = ACCOUNTS[account].kind
    if kind == "oci":
        return "restated_bond_aoci" if account in BOND_OCI else "restated_aoci"
    return "restated_earnings" if kind in (*PRETAX, "tax_expense") else account


def ceded(account: str) -> str:
    """The account that reinsurance held uses where contracts issued use `account`."""
    if account in _CEDED_BALANCES:
        return REINSURANCE + account
    return account if account == "rounding" else _CEDED_KINDS.get(ACCOUNTS[account].kind, account)
