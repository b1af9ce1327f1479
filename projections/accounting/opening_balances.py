"""How an opening balance sheet meets the balances that the book measures.

Contracts and bonds enter by their own events, against `opening_equity`. So a loaded balance of
theirs is posted to `opening_equity` too, and not to its own account. Nothing is then counted
twice, and what is left there is exactly the measured net assets less the loaded ones.
"""

from ledger.events import JournalLine, OpeningBalances
from ledger.facts import Facts, Recorded
from ledger.wording import did_you_mean
from projections.accounting.accounts import ACCOUNTS, ASSETS, of_kind
from projections.measurement.basis import Basis

DIFFERENCE = "opening_equity"
CAPTIONED = ("other_assets", "borrowings", "other_liabilities", "other_reserves")
"""The accounts that the balance sheet shows under the user's own captions."""

AS_LOADED = ("cash", "tax_payable", "capital", "retained_earnings", *CAPTIONED)
_STANDS_FOR = {
    "tax_on_aoci": "tax_payable",
    "insurance_aoci": "opening_aoci",
    "bond_aoci": "opening_bond_aoci",
}
MEASURED = {
    **{name: name for name in of_kind(*ASSETS, "insurance") if name not in AS_LOADED},
    **_STANDS_FOR,
}
"""By its name in the file, the account to which a transition posts each measured balance."""


def opening_under(basis: Basis, common: Facts) -> Recorded[OpeningBalances] | None:
    """The opening balance sheet that is for every basis, or for this one by any of its names."""
    own = (each for each in common.of(OpeningBalances) if each.event.basis in ("", *basis.names))
    return next(own, None)


def opening_fault(account: str, meant: str = "") -> str | None:
    """Why an opening balance sheet cannot have an account, if so. `meant` is the one to suggest."""
    if account in AS_LOADED or account in MEASURED:
        return None
    if account == "aoci" or account in of_kind("oci", "opening_aoci"):
        return f"give {account} as insurance_aoci or bond_aoci, or else as other_reserves"
    if account in ACCOUNTS:
        return f"{account} has no opening balance; close it to retained_earnings"
    otherwise = "put one of your own in other_assets or other_liabilities, with a caption"
    hint = did_you_mean(meant or account, [*AS_LOADED, *MEASURED], otherwise)
    return f"there is no account {account}{hint}"


def posted_lines(opening: OpeningBalances) -> list[JournalLine]:
    """Its lines, in the accounts that they are posted to."""
    return [
        line if line.account in AS_LOADED else line.model_copy(update={"account": DIFFERENCE})
        for line in opening.lines
    ]
