"""What a close records for one basis. All of it is keyed by name, so later versions can read it."""

import datetime as dt
import hashlib
import platform
from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from projections.accounting.journal import journal
from projections.accounting.results import Results
from projections.measurement.basis import Basis
from projections.reports.figures import FIGURES, RATIO, figures
from replay.release import product_version, source_digest


class UnreadableSeal(LedgerError):
    """No release writes such a record."""

    def __init__(self, date: dt.date) -> None:
        super().__init__(f"The record of the close at {date} cannot be read.")
        self.date = date


class Seal(BaseModel):
    """Amounts are in minor units, as reported from the book's first period through the close."""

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
    """The digest of the files that the close stores for this basis."""
    identity: str = ""
    """The same for every close of one basis, whatever its name and settings become."""
    stored: tuple[dt.date, ...] = ()
    """The closes whose journals it stores: any earlier ones of format 0001, and last its own."""
    treatments: dict[str, str] = {}
    """By cause, how each correction of the closed periods was accounted for."""
    arithmetic: str = ""
    cohorts: dict[str, str] = {}
    """Format 0001 stored no journal, but a digest of each cohort's."""

    @classmethod
    def all_of(cls, close: PeriodClosed) -> list[Self]:
        """One for each basis that a close sealed."""
        try:
            return [cls.model_validate(report) for report in close.reports]
        except ValidationError:
            raise UnreadableSeal(close.date) from None

    def sealed_basis(self) -> Basis:
        """The basis, with any setting that has been added since at its default."""
        return Basis.parse(self.name, self.basis, {})

    def other_calculations(self, close: PeriodClosed) -> str:
        """What has changed in the product or the machine since the close, or nothing."""
        if close.product_version != product_version():
            return f"it was sealed by version {close.product_version}; this is {product_version()}"
        if self.calculations != calculations():
            return f"it was sealed by another build of version {product_version()}"
        if self.arithmetic != arithmetic():
            return "it was sealed on another processor, or with another numerical library"
        return ""


def balances_of(results: Results) -> dict[str, int]:
    """The figures that are balances of money, at the last date and in minor units."""
    last = results.scope.periods.dates[-1]
    return balances_by_date(results, last)[last]


def balances_by_date(
    results: Results, start: dt.date | None = None
) -> dict[dt.date, dict[str, int]]:
    """The same at every reporting date, or at those from `start`."""
    table = figures(replace(results, start=start))
    days = table["date"].to_numpy().astype("datetime64[D]").tolist()
    unit = 10**results.scope.decimals
    balances: dict[dt.date, dict[str, int]] = {day: {} for day in days}
    for day, name, value in zip(days, table["figure"].tolist(), table["value"], strict=True):
        if FIGURES[name].is_balance and name != RATIO:
            balances[day][name] = round(value * unit)
    return balances


def digests_by_date(results: Results) -> dict[dt.date, dict[str, str]]:
    """What format 0001 sealed at each reporting date, of each cohort's journal through that date.

    It is SHA-256 of the sorted lines: date, step, account and net debit, with tabs. They sort by
    date first, so each date's digest goes on from the one before.
    """
    lines = journal(replace(results, start=None), "cohort")
    debits = (lines["debit"] - lines["credit"]).to_numpy() * 10**results.scope.decimals
    texts: dict[dt.date, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for day, cohort, step, account, minor in zip(
        lines["date"].to_numpy().astype("datetime64[D]").tolist(),
        lines["cohort"].tolist(),
        lines["step"].tolist(),
        lines["account"].tolist(),
        np.rint(debits).astype(np.int64).tolist(),
        strict=True,
    ):
        texts[day][cohort].append(f"{step}\t{account}\t{minor}")
    so_far: dict[str, Any] = defaultdict(hashlib.sha256)
    digests = {}
    for day in results.scope.periods.dates:
        date = day.isoformat()
        for cohort, own in texts[day].items():
            so_far[cohort].update("".join(f"{date}\t{line}\n" for line in sorted(own)).encode())
        digests[day] = {cohort: digest.hexdigest() for cohort, digest in so_far.items()}
    return digests


@cache
def calculations() -> str:
    """A digest of the code that measures and posts, which tells builds of one version apart.

    Unlike a snapshot's key it leaves out libraries and storage, which an honest replay may change.
    """
    return source_digest("projections/**/*.py")


@cache
def arithmetic() -> str:
    """The machine, and a digest of how its `exp` and `log` round in the last bit."""
    probe = np.linspace(0.001, 9.0, 4096)
    bits = np.concatenate([np.exp(-probe), np.log(probe), np.log1p(probe), np.expm1(probe)])
    digest = hashlib.sha256(bits.tobytes()).hexdigest()[:12]
    return f"{platform.machine()} numpy {np.__version__} {digest}"
