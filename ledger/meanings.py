"""What each name in `vocabulary` means to a user. The manual's reference prints these."""

from ledger.vocabulary import ACCOUNT_FLOWS

VECTOR_MEANINGS = {
    "premium": "Premiums or deposits received. For a treaty, the premiums paid to the reinsurer.",
    "claim": (
        "Claims and all other benefits paid, surrenders included. For a treaty, the recoveries, "
        "with any commission that depends on claims."
    ),
    "expense": "Expenses of fulfilling the contracts. For a treaty, the allowances received.",
    "acquisition": (
        "Acquisition cash flows, such as commission, which US GAAP defers as DAC. For a treaty, "
        "the ceding commission received."
    ),
    "unsuccessful_acquisition": (
        "The costs of efforts that sold no contract, besides `acquisition`. US GAAP expenses them."
    ),
    "investment_component": (
        "The part of `claim` that is repaid in all circumstances, which IFRS 17 leaves out of "
        "revenue and expense. It is already counted in `claim`, and cannot exceed it."
    ),
    "fixed_claim": (
        "The part of `claim` that does not vary with the return on assets, such as guaranteed "
        "benefits. It is already counted in `claim`, and cannot exceed it."
    ),
    "mortality_charge": "Charges to policyholders' accounts for the cost of insurance.",
    "expense_charge": "Charges to policyholders' accounts for administration.",
    "surrender_charge": "Charges to policyholders' accounts on surrender.",
    "front_end_fee": "Charges to the accounts that US GAAP defers as unearned revenue.",
    "interest_credited": (
        "Interest credited to policyholders' accounts. In a separate account it is the "
        "investment return, and may be negative."
    ),
    "account_released": (
        "The part of claims that is paid out of policyholders' accounts, after surrender charges."
    ),
    "gross_profit": (
        "The gross profit, or a participating contract's gross margin, on which FAS 97 amortises "
        "DAC. Give it after any additional liability, and before DAC and unearned revenue."
    ),
    "assessment": "The total assessments, which are the base of the additional liability's ratio.",
    "excess_payment": (
        "Benefits beyond the account value, for which the additional liability is held. They "
        "are also part of `claim`."
    ),
    "risk_release": (
        "The risk adjustment that the row releases, for `risk_adjustment=releases`. It falls "
        "when claims do."
    ),
    "coverage_units": (
        "The service that the row provides, on which the contractual service margin (CSM) is "
        "released. It accrues evenly through the row, and cannot be negative."
    ),
    "risk_adjustment": (
        "The risk adjustment (RA) at the start of the row; for a treaty, the risk transferred. "
        "It runs linearly to the next row's, and to zero at the end of the last."
    ),
    "guarantee": (
        "The time value of options and guarantees at the start of the row. It runs linearly to "
        "the next row's, and to zero at the end of the last."
    ),
    "in_force": (
        "The amount in force at the start of the row, on which LDTI amortises DAC. It holds "
        "through the row, and cannot be negative."
    ),
    "face_amount": "The face amount at the start of the row. It cannot be negative.",
    "policy_count": "The number of policies at the start of the row. It cannot be negative.",
    "net_amount_at_risk": "The benefits in excess of the account value at the start of the row.",
    "account_value": "The policyholders' account balances at the start of the row.",
    "capital": "The capital held from the start of the row, for a risk adjustment on its cost.",
}
"""The columns of an estimate, in the order of `VECTORS`."""


def _as_expected(*names: str) -> dict[str, str]:
    """Actual amounts that mean what the vector of the same name does."""
    return {name: VECTOR_MEANINGS[name] for name in names}


ACTUAL_MEANINGS = {
    **_as_expected("premium", "claim", "expense", "acquisition", "unsuccessful_acquisition"),
    "overhead": "Expenses paid that belong to no contracts. They go straight to profit.",
    "investment_income": "Income received, other than on the bonds that the ledger measures.",
    "capital": "Capital paid in by the owners.",
    "dividend": "Dividends paid to the owners.",
    "tax": "Income tax paid, which settles the tax payable.",
    "premium_due": (
        "A premium that has fallen due, and counts as premium from then. A later `premium` first "
        "settles what is outstanding, and a negative amount writes it off."
    ),
    "underlying_return": "The return on a participating cohort's underlying items, at fair value.",
    "underlying_in": "An amount put into the fund of underlying items.",
    "underlying_out": "An amount taken out of the fund of underlying items.",
    **_as_expected(*ACCOUNT_FLOWS),
    "account_issued": "For the notes: the part of `premium` that opened new accounts.",
    "account_transferred_in": "For the notes: the part of `premium` from another account.",
    "account_surrendered": (
        "For the notes: the part of `account_released` for surrenders and withdrawals."
    ),
    "account_paid_as_benefit": "For the notes: the part of `account_released` paid as benefits.",
    "account_transferred_out": (
        "For the notes: the part of `account_released` that went to another account."
    ),
}
"""The values of an actual's `type`, in the order of `ACTUAL_TYPES`."""
