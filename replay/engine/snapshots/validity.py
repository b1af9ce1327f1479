"""How much of a snapshot still holds for another position of the log or another as-of date."""

import datetime as dt
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import pandas as pd
from pydantic import BaseModel, ConfigDict

from ledger import events
from projections.accounting.scope import Scope
from projections.valuation.cohorts import Cohort
from replay.engine.estimates import Estimates

_OF_ONE_COHORT = frozenset(
    event.kind
    for event in (
        events.LayerAdded,
        events.AssumptionChanged,
        events.AssumptionScaled,
        events.ClaimsEstimated,
        events.UnitsProvided,
        events.Actual,
        events.CohortDerecognised,
    )
)
_TERMS = (events.CohortOpened.kind, events.BalancesCarried.kind)
_RATES = (events.RateReset.kind, events.SpreadReset.kind)
_NEVER_VALUED = frozenset(
    event.kind
    for event in (
        events.ExchangeRateSet,
        events.TaxRateEnacted,
        events.AssetPurchased,
        events.AssetSold,
        events.FairValueSupplied,
        events.AccountsReported,
        events.SeparateAssetsReported,
        events.OpeningBalances,
        events.RecognitionExpected,
        events.ManualJournal,
        events.PeriodClosed,
    )
)


class Part(BaseModel):
    """One chunk's cohorts, and the files of its valuation (if it has one) and its projection."""

    names: list[str]
    valuation: str
    projection: str


class Snapshot(BaseModel):
    """One replay: the book that it saw, its reporting dates and its parts."""

    model_config = ConfigDict(defer_build=True)

    position: int
    hash: str
    dates: tuple[dt.date, ...]
    forecast_after: dt.date | None
    parts: list[Part]
    stands_at: int
    """The period at whose end it has the layers, for a later replay to take up."""

    def as_valued(self, through: dt.date) -> "Snapshot":
        """For a replay that shares only its valuation, and sees no event dated after a day."""
        parts = [part.model_copy(update={"projection": ""}) for part in self.parts]
        dates = tuple(date for date in self.dates if date <= through)
        return self.model_copy(update={"parts": parts, "dates": dates})

    def shared_periods(self, scope: Scope) -> int:
        """How many of the scope's periods it has, with cash that is actual or forecast alike."""
        ours, last = scope.forecast.after if scope.forecast else None, dt.date.max
        if ours != self.forecast_after:
            last = min(ours or last, self.forecast_after or last)
        pairs = zip(self.dates, scope.periods.dates, strict=False)
        return sum(date == other and date <= last for date, other in pairs)


@dataclass(frozen=True)
class Validity:
    """What a replay can take from one snapshot."""

    firsts: dict[str, int]
    """For each of its cohorts, the first period that must be valued again."""
    measured: set[str]
    """The cohorts whose projection stands as it is."""
    resumed: int = 0
    """How many cohorts go on from the layers that it kept, or have nothing left to value."""

    @classmethod
    def of(
        cls, snapshot: Snapshot, touched: pd.DataFrame, scope: Scope, needed: Collection[str]
    ) -> "Validity":
        """`touched` is what was added or undone between the snapshot's position and the scope's."""
        held = (name for part in snapshot.parts for name in part.names if name in needed)
        shared = snapshot.shared_periods(scope)
        firsts = dict.fromkeys(held, shared)
        touched = touched[touched["kind"] != events.CohortClassified.kind]  # it only regroups
        kinds, subjects = touched["kind"].tolist(), touched["subject"].tolist()
        periods = scope.periods.holding(touched["date"].to_numpy()).tolist()
        for kind, subject, period in zip(kinds, subjects, periods, strict=True):
            for name in _reached(kind, subject, scope, firsts):
                firsts[name] = min(firsts[name], 0 if kind in _TERMS else period)
        same = len(snapshot.dates) == shared == len(scope.periods)
        same &= all(part.projection for part in snapshot.parts)
        same &= _OF_ONE_COHORT.issuperset(set(kinds) - {events.PeriodClosed.kind})
        measured = {name for name, first in firsts.items() if same and first == shared}
        ready = (snapshot.stands_at + 1, len(scope.periods))
        return cls(firsts, measured, sum(first in ready for first in firsts.values() if first))

    @property
    def periods_saved(self) -> int:
        """A projection that stands counts as one more, and so do layers that need no old runs."""
        return sum(self.firsts.values()) + len(self.measured) + self.resumed

    def first(self, name: str, scope: Scope, estimates: Estimates) -> int:
        """A cohort's first layer sets the curve of what came before it, such as incurred claims,
        so the periods before that layer are never kept without it."""
        first = self.firsts.get(name, 0)
        return first if estimates.began(name) <= scope.periods.before(first) else 0


def _reached(kind: str, subject: str, scope: Scope, names: Collection[str]) -> Iterator[str]:
    """The cohorts whose valuation an event can change. A kind unknown here reaches them all."""
    if kind in _OF_ONE_COHORT or kind in _TERMS:
        yield from [subject] if subject in names else []
    elif kind in _RATES:
        yield from (name for name in names if _names_rates(scope, scope.cohorts[name], subject))
    elif kind not in _NEVER_VALUED:
        yield from names


def _names_rates(scope: Scope, cohort: Cohort, name: str) -> bool:
    """Any setting may name a curve or a spread."""
    own = cohort.terms.curve, cohort.terms.fixed_curve
    return name in own or name in vars(scope.basis.settings_of(cohort)).values()
