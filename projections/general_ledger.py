"""The journal, summarised into the accounts of a general ledger."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from projections.journal import journal
from projections.results import Results


def net_debits(results: Results) -> pd.DataFrame:
    """`date`, `portfolio`, `account` and `minor`, for each account that a period moves."""
    lines = journal(results, "portfolio")
    minor = np.rint((lines["debit"] - lines["credit"]) * 10**results.scope.decimals)
    keys = ["date", "portfolio", "account"]
    net = lines[keys].assign(minor=minor.astype("int64")).groupby(keys, as_index=False).sum()
    return net[net["minor"] != 0]


def summarised(
    results: Results, net: pd.DataFrame, code: Callable[[str, str], str | None], *, apart: bool
) -> pd.DataFrame:
    """`date`, `portfolio` if they are kept `apart`, `gl_account`, `debit`, `credit`, `currency`."""
    keys = ["date", *["portfolio"] * apart, "gl_account"]
    codes = pd.Series(list(map(code, net["account"], net["portfolio"])), net.index, dtype=object)
    lines = net.assign(gl_account=codes).groupby(keys, as_index=False)[["minor"]].sum()
    lines = lines[lines["minor"] != 0].reset_index(drop=True)
    assert not lines.groupby(keys[:-1])["minor"].sum().any(), "the feed does not balance"
    return lines[keys].assign(
        debit=results.money(lines["minor"].clip(lower=0)),
        credit=results.money((-lines["minor"]).clip(lower=0)),
        currency=results.scope.currency,
    )
