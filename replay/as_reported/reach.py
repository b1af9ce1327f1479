"""Whose figures through one close could differ in a replay of a later close.

A period depends only on events dated up to its end, with one exception: the first event of its kind
about a cohort, curve or currency. A first layer sets the curve of the claims before it, and a
transition or a derecognition is among the cohort's terms whatever its date. So an event reaches
back into a close's periods if it is dated in them, or if nothing of its kind about its subject is.
"""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ledger import events
from ledger.store import Store
from projections.accounting.scope import Scope
from projections.valuation.cohorts import families
from replay.sealed.lineage import Sealed

_OF_ONE_COHORT = frozenset(
    event.kind
    for event in (
        events.CohortOpened,
        events.BalancesCarried,
        events.CohortDerecognised,
        events.LayerAdded,
        events.AssumptionChanged,
        events.AssumptionScaled,
        events.ClaimsEstimated,
        events.UnitsProvided,
        events.FairValueSupplied,
        events.Actual,
    )
)
_OF_A_BOND = (events.AssetPurchased.kind, events.AssetSold.kind)
_ONLY_FROM_ITS_DATE = (*_OF_A_BOND, events.ManualJournal.kind)
"""Even the first of these leaves earlier periods alone."""
_NEVER_POSTED = (events.PeriodClosed.kind, events.CohortClassified.kind)


class Change(NamedTuple):
    """Some events of one kind, about one cohort, bond, curve or currency."""

    kind: str
    subject: str


class Changes:
    """Asks a book once for what all the bases of a close need to know."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._between = cache(self._reaching_back)
        self._firsts: dict[int, Mapping[tuple[str, str, str], dt.date]] = {}
        """By a close's position, first dates that are right as far as its date."""

    def between(self, earlier: Sealed, later: Sealed) -> frozenset[Change]:
        """What the later close reads otherwise than the earlier, and could alter its periods."""
        heads = earlier.close.head_sequence, later.close.head_sequence
        return self._between(*heads, earlier.date, later.date)

    def _reaching_back(
        self, head: int, later_head: int, date: dt.date, later_date: dt.date
    ) -> frozenset[Change]:
        touched = self._store.touched(head, later_head)
        days = touched["date"].to_numpy().astype("datetime64[D]").tolist()
        kinds, subjects = touched["kind"].tolist(), touched["subject"].tolist()
        since = [k for k in zip(kinds, subjects, days, strict=True) if k[0] not in _NEVER_POSTED]
        late = {Change(kind, subject) for kind, subject, day in since if day <= date}
        still_stand = not late and later_head in self._firsts
        firsts = self._firsts[later_head] if still_stand else self._store.first_dates(head)
        self._firsts[head] = firsts
        recorded_since = {
            Change(kind, subject)
            for kind, subject, _ in since
            if firsts.get((kind, subject, ""), dt.date.max) > date
        }
        due_since = {
            Change(kind, subject)
            for (kind, subject, _), day in firsts.items()
            if date < day <= later_date
        }
        harmless = (*_ONLY_FROM_ITS_DATE, *_NEVER_POSTED)
        return frozenset(late | {k for k in recorded_since | due_since if k.kind not in harmless})


def same_settings(earlier: Sealed, later: Sealed) -> bool:
    """Whether two closes have one basis, under the same names, with no change between them."""
    one, other = earlier.basis, later.basis
    return (
        set(one.names) == set(other.names)
        and one.through(dt.date.max).document() == other.through(dt.date.max).document()
        and one.through(earlier.date) == one.through(later.date)
    )


def cohorts_reached(
    changes: Collection[Change], own: Scope, later: Scope, posted: Collection[str]
) -> set[str] | None:
    """Those to replay again for the close whose scope is `own`; None if it is the whole book.

    `posted` are the cohorts that the later replay has anything for by the date of that close. Any
    other that had not begun by then has nothing in the close's own replay either.
    """
    of_cohorts = {k.subject for k in changes if k.kind in _OF_ONE_COHORT}
    named: set[str] = set()
    for change in (k for k in changes if k.kind not in _OF_ONE_COHORT):
        if change.kind not in _ONLY_FROM_ITS_DATE:
            return None
        named.update(_named_by(change, (own, later)))
    reached = of_cohorts | named
    for family in (*families(own.cohorts), *families(later.cohorts)):
        if not reached.isdisjoint(family):
            reached.update(family)
    date = own.periods.dates[-1]
    begun = (name for name, cohort in own.cohorts.items() if cohort.terms.date <= date)
    return reached & {"", *begun, *posted, *named}


def _named_by(change: Change, scopes: Sequence[Scope]) -> Iterator[str]:
    """The owner of a bond, or the cohorts of the journals that only one of two scopes has."""
    if change.kind in _OF_A_BOND:
        bonds = (k.event for scope in scopes for k in scope.common.of(events.AssetPurchased))
        yield from (bond.cohort for bond in bonds if bond.asset == change.subject)
        return
    one, other = (
        {found.sequence: found.event for found in scope.common.of(events.ManualJournal)}
        for scope in scopes
    )
    for sequence in one.keys() ^ other.keys():
        journal = one[sequence] if sequence in one else other[sequence]
        yield from (line.cohort for line in journal.lines)
