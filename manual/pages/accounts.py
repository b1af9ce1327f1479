"""The chart of accounts, by kind."""

from typing import Any

from manual.markdown import code, said, table
from projections.accounting.account_meanings import MEANINGS
from projections.accounting.accounts import ACCOUNTS, PRETAX, REINSURANCE, Kind, of_kind

_SECTIONS: dict[str, tuple[Kind, ...]] = {
    "Assets": ("asset", "acquisition_asset"),
    "Insurance contracts issued": ("insurance",),
    "Reinsurance contracts held": ("reinsurance",),
    "Other liabilities": ("tax_payable", "other_liability"),
    "Equity": ("equity", "opening_aoci"),
    "Profit or loss": (*PRETAX, "tax_expense"),
    "Other comprehensive income": ("oci",),
}


def values() -> dict[str, Any]:
    """A table for each part of the statements."""
    header = ("Account", "Title", "Holds", "Kind")
    return {
        "sections": {
            title: table(header, map(_row, of_kind(*kinds))) for title, kinds in _SECTIONS.items()
        }
    }


def _row(name: str) -> tuple[str, ...]:
    kind, title = ACCOUNTS[name]
    twin = f"The counterpart of {code(name.removeprefix(REINSURANCE))}"
    meaning = MEANINGS.get(name, twin if kind == "reinsurance" else "")
    return code(name), title, said(meaning, f"account {name}"), code(kind)
