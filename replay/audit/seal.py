"""What a close records for one basis. All of it is keyed by name, so later versions can read it."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import BaseModel, ConfigDict, ValidationError

from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from projections.accounts import ACCOUNTS
from projections.basis import Basis
from projections.figures import FIGURES, RATIO, figures
from projections.journal import journal
from projections.results import Results
from replay.release import product_version, source_digest

_MOST_NAMED = 5


class Seal(BaseModel):
    """Amounts are in minor units, from the book's first period through the close."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    name: str
    basis: dict[str, Any]
    calculations: str
    currency: str
    balances: dict[str, int]
    """The figures that are balances of money."""
    accounts: dict[str, int]
    """The net debit to each account that has one."""
    journal: str
    cohorts: dict[str, str]
    """The digest of each cohort's journal, so that a replay of one cohort can be checked."""

    @classmethod
    def of(cls, results: Results) -> Self:
        """The seal of a replay that ends on the date to close."""
        scope, digests = results.scope, _digests(results)
        closing = figures(replace(results, start=scope.periods.dates[-1]))
        totals = results.totals()
        debits = {name: int(totals.debits([name]).sum()) for name in ACCOUNTS}
        listing = "".join(f"{name}\t{digest}\n" for name, digest in sorted(digests.items()))
        return cls(
            name=scope.basis.name,
            basis=scope.basis.document(),
            calculations=calculations(),
            currency=scope.currency,
            balances={
                name: round(value * 10**scope.decimals)
                for name, value in zip(closing["figure"], closing["value"], strict=True)
                if FIGURES[name].is_balance and name != RATIO
            },
            accounts={name: debit for name, debit in debits.items() if debit},
            journal=hashlib.sha256(listing.encode()).hexdigest(),
            cohorts=digests,
        )

    @classmethod
    def all_of(cls, close: PeriodClosed) -> list[Self]:
        """One for each basis that a close sealed."""
        try:
            return [cls.model_validate(report) for report in close.reports]
        except ValidationError:
            raise LedgerError(f"The record of the close at {close.date} cannot be read.") from None

    def sealed_basis(self) -> Basis:
        """The basis, with any setting that has been added since at its default."""
        return Basis.parse(self.name, self.basis, {})

    def differences(self, results: Results, *, whole: bool = True) -> list[str]:
        """How a replay departs from the seal. If not `whole`, only its own cohorts are compared.

        A figure that only one of the two has is no difference.
        """
        if not whole:
            sealed = {name: self.cohorts[name] for name in results.names if name in self.cohorts}
            return _other_journals(sealed, _digests(results))
        now, places = Seal.of(results), results.scope.decimals
        shared = [name for name in self.balances if name in now.balances]
        pairs = [(name, self.balances[name], now.balances[name]) for name in shared]
        pairs += [
            (f"account {name}", self.accounts.get(name, 0), now.accounts.get(name, 0))
            for name in sorted(self.accounts.keys() | now.accounts.keys())
        ]
        found = [
            f"{name} was sealed at {then / 10**places:,.{places}f} and is now "
            f"{replayed / 10**places:,.{places}f}"
            for name, then, replayed in pairs
            if then != replayed
        ][:_MOST_NAMED]
        found += _other_journals(self.cohorts, now.cohorts)
        if not found and (self.journal, self.currency) != (now.journal, now.currency):
            found.append("the journal's digest or currency differs")
        return found

    def other_calculations(self, close: PeriodClosed) -> str:
        """What has changed in the product since the close, or nothing."""
        if close.product_version != product_version():
            return f"it was sealed by version {close.product_version}; this is {product_version()}"
        if self.calculations != calculations():
            return f"it was sealed by another build of version {product_version()}"
        return ""


@cache
def calculations() -> str:
    """A digest of the code that measures and posts, which tells builds of one version apart.

    Unlike a snapshot's key it leaves out libraries and storage, which an honest replay may change.
    """
    return source_digest("projections/**/*.py")


def _digests(results: Results) -> dict[str, str]:
    """By cohort, SHA-256 of its sorted lines: date, step, account and net debit, with tabs."""
    lines = journal(replace(results, start=None), "cohort")
    if lines.empty:
        return {}
    debits = (lines["debit"] - lines["credit"]).to_numpy() * 10**results.scope.decimals
    fields = [
        pa.array(lines["date"].to_numpy().astype("datetime64[D]")),
        *(pa.array(lines[name]) for name in ("step", "account")),
        pa.array(np.rint(debits).astype(np.int64)),
    ]
    tab = pa.scalar("\t", pa.large_string())
    text = pc.binary_join_element_wise(*(f.cast(pa.large_string()) for f in fields), tab)
    return {
        str(name): hashlib.sha256(
            ("\n".join(sorted(text.take(rows).to_pylist())) + "\n").encode()
        ).hexdigest()
        for name, rows in lines.groupby("cohort", observed=True).indices.items()
    }


def _other_journals(sealed: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    names = sorted(name for name in {*sealed, *now} if sealed.get(name) != now.get(name))
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    listed = ", ".join(name or "(no cohort)" for name in names[:_MOST_NAMED])
    return [f"the journal differs for {listed}{more}"] if names else []
