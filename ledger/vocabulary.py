"""The names of the vectors an estimate may give and of the actual amounts a book records."""

ACCOUNT_FLOWS = (
    "mortality_charge",
    "expense_charge",
    "surrender_charge",
    "front_end_fee",
    "interest_credited",
    "account_released",
    "gross_profit",
    "assessment",
    "excess_payment",
)
"""What happens within accounts. Each is both a vector and a type of actual amount."""

FLOW_VECTORS = (
    "premium",
    "claim",
    "expense",
    "acquisition",
    "unsuccessful_acquisition",
    "investment_component",
    "fixed_claim",
    *ACCOUNT_FLOWS,
    "risk_release",
)
"""Amounts that fall at one moment of their row."""

PARTS_OF_CLAIM = ("investment_component", "fixed_claim")
"""Flows that are already counted in `claim`."""

ACCRUING_VECTORS = ("coverage_units",)
"""Quantities that accrue evenly through their row."""

BALANCE_VECTORS = ("risk_adjustment", "guarantee")
"""Balances at the row's start, which run linearly to the next row's."""

LEVEL_VECTORS = (
    "in_force",
    "face_amount",
    "policy_count",
    "net_amount_at_risk",
    "account_value",
    "capital",
)
"""Levels: amounts at the row's start, which hold through the row. A driver of your own, in a column
headed `vector:NAME`, is a level too."""

VECTORS = FLOW_VECTORS + ACCRUING_VECTORS + BALANCE_VECTORS + LEVEL_VECTORS

COHORT_CASH = ("premium", "claim", "expense", "acquisition", "unsuccessful_acquisition")
"""Cash that belongs to a cohort."""

OF_A_LAYER = ("premium", "premium_due", "acquisition", "unsuccessful_acquisition")
"""The actual amounts that may name their layer, and then wait for it."""

COMPANY_CASH = ("overhead", "investment_income", "capital", "dividend", "tax")
"""Cash that needs no cohort."""

NON_CASH = (
    "premium_due",
    "underlying_return",
    "underlying_in",
    "underlying_out",
    *ACCOUNT_FLOWS,
)
"""Actual amounts of a cohort that move no cash."""

PARTS_OF_DEPOSITS = ("account_issued", "account_transferred_in")
"""Actual amounts that are already counted in `premium`, and that only analyse an account."""

PARTS_OF_RELEASES = ("account_surrendered", "account_paid_as_benefit", "account_transferred_out")
"""Actual amounts that are already counted in `account_released`, and that only analyse it."""

ACTUAL_TYPES = COHORT_CASH + COMPANY_CASH + NON_CASH + PARTS_OF_DEPOSITS + PARTS_OF_RELEASES
