"""The named figures, and the accounts that each adds up."""

from typing import Any

from manual.markdown import code, codes, said, table
from projections.reports.figure_meanings import MEANINGS
from projections.reports.figures import FIGURES

_MOST_ACCOUNTS = 4
"""A longer list would hide the meaning beside it."""


def values() -> dict[str, Any]:
    """Balances apart from the totals for a period."""
    return {"balances": _table(balances=True), "flows": _table(balances=False)}


def _table(*, balances: bool) -> str:
    rows = [
        (
            code(name),
            figure.title,
            said(MEANINGS.get(name), f"figure {name}"),
            codes(figure.accounts) if len(figure.accounts) <= _MOST_ACCOUNTS else "Several",
        )
        for name, figure in FIGURES.items()
        if figure.is_balance == balances
    ]
    return table(("Figure", "Caption", "Meaning", "Accounts"), rows)
