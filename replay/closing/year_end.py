"""Where a general ledger keeps income once a financial year has ended.

The book's trial balance holds income since the book began. A general ledger closes each year's
profit and dividends to retained earnings, and its other comprehensive income (OCI) to accumulated
OCI (AOCI), so the same feeds leave it with different balances.

Its income accounts hold this year (`year-to-date`), or nothing once the closing entries are
made (`closed`), or everything (`cumulative`). A code that the mapping also gives to a balance
sheet account is never closed.
"""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from projections.accounting.accounts import PRETAX, of_kind
from replay.closing.account_mapping import AccountMapping

Held = Literal["year-to-date", "closed", "cumulative"]
"""This financial year's amounts; nothing, after this year's closing entries; or every year's."""

GROUP_OF = {
    **dict.fromkeys(of_kind(*PRETAX, "tax_expense"), "income"),
    **dict.fromkeys(of_kind("oci"), "oci"),
    "dividends": "dividends",
}
"""The accounts that a year end closes, by the flag that says how the general ledger holds them."""

CLOSED_TO = {"income": "retained-earnings", "dividends": "retained-earnings", "oci": "aoci"}


@dataclass(frozen=True)
class YearEnd:
    """Each field is the flag of the same name. `oci` and `dividends` follow `income`."""

    income: Held | None = None
    oci: Held | None = None
    dividends: Held | None = None
    retained_earnings: str | None = None
    aoci: str | None = None

    def held(self, group: str) -> Held:
        """What the general ledger's accounts of one group hold."""
        held: Held = getattr(self, group) or self.income or "year-to-date"
        return held

    def code(self, reserve: str) -> str | None:
        """The general ledger's account for retained earnings or AOCI, if it was given."""
        return self.aoci if reserve == "aoci" else self.retained_earnings


def placed(
    feeds: pd.DataFrame, mapping: AccountMapping, year_end: YearEnd, year_eve: dt.date
) -> pd.DataFrame:
    """The feeds, with the `code` that now holds each amount and any `reserve` it was closed to.

    The code is empty where the reserve has none. A code that the mapping also gives to a balance
    sheet account is itself on the balance sheet, so it is never closed.
    """
    permanent = {code for (account, _), code in mapping.codes.items() if account not in GROUP_OF}
    permanent |= {code for code in (year_end.retained_earnings, year_end.aoci) if code}
    codes, reserves = [], []
    for date, account, code in zip(feeds["date"], feeds["account"], feeds["fed_to"], strict=True):
        held = "cumulative" if code in permanent else year_end.held(GROUP_OF[account])
        is_closed = held == "closed" or (held == "year-to-date" and date <= year_eve)
        reserve = CLOSED_TO[GROUP_OF[account]] if is_closed else ""
        reserves.append(reserve)
        codes.append((year_end.code(reserve) or "") if reserve else code)
    return feeds.assign(code=codes, reserve=reserves)
