"""Finds the closes that sealed a basis."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from ledger.store import Store
from projections.basis import Basis
from projections.cohorts import Cohort
from replay.audit.seal import Seal
from replay.audit.states import cohorts_at


@dataclass(frozen=True)
class Sealed:
    """A close, its seal of one basis, and the cohorts that the book then had."""

    close: PeriodClosed
    seal: Seal
    cohorts: Mapping[str, Cohort]

    @property
    def date(self) -> dt.date:
        """The last day that it closed."""
        return self.close.date


def closes_under(store: Store, position: int, basis: Basis) -> tuple[list[Sealed], list[dt.date]]:
    """The closes in force that sealed a basis, and the dates of those that did not.

    A basis is known by what it does to each cohort, not by its name. If none sealed it, that is
    refused.
    """
    closes = [found.event for found in store.closes(position)]
    if not closes:
        raise LedgerError("The book has no closed period to report as sealed.")
    sealed, others, offered = [], [], []
    for close in closes:
        cohorts = cohorts_at(store, close.head_sequence)
        gaps = [(seal, _gap(seal, basis, cohorts)) for seal in Seal.all_of(close)]
        if seal := next((seal for seal, gap in gaps if gap is None), None):
            sealed.append(Sealed(close, seal, cohorts))
        else:
            others.append(close.date)
            offered = [f"{seal.name}{gap}" for seal, gap in gaps]
    if not sealed:
        raise LedgerError(
            f"No close sealed the basis {basis.name} with these settings, so it has no figures as "
            f"reported. The close at {closes[-1].date} sealed {'; '.join(offered) or 'nothing'}."
        )
    return sealed, others


def _gap(seal: Seal, basis: Basis, cohorts: Mapping[str, Cohort]) -> str | None:
    """None if the seal is of this basis; otherwise a few words on how its settings differ."""
    if seal.basis.get("method") != basis.method_name:
        return ""
    try:
        theirs = seal.sealed_basis()
    except LedgerError:
        return ", with settings that this version does not have"
    pairs = [("", theirs.settings, basis.settings)]
    if theirs.overrides or basis.overrides:
        pairs += [
            (f" for cohort {name}", theirs.settings_of(cohort), basis.settings_of(cohort))
            for name, cohort in cohorts.items()
        ]
    for where, sealed, asked in pairs:
        if differing := [f"{key}={value}" for key, value in sealed if value != getattr(asked, key)]:
            return f" with {', '.join(differing)}{where}"
    return None
