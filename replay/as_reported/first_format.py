"""Closes of format 0001, which stored each account's balance and a digest, but no journal.

Such a close is replayed from its events and settings. Where the replay has the sealed digests it is
the journal. Otherwise the step `as_sealed` takes each account to its sealed balance, so that the
trial balance and the statements are those that were reported. Where several cohorts differ, that
step has no cohort. The first open period takes it back as a corrected calculation.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.direct import components_of
from projections.accounting.history import History
from projections.accounting.posting import STEP_CODES, STEPS
from projections.accounting.reported import Journal, as_reported
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from projections.accounting.sides import AS_SEALED
from projections.reports.figures import FIGURES
from replay.as_reported.reach import Changes
from replay.as_reported.shared_replay import Replay, SharedReplays
from replay.as_reported.taking_up import (
    as_sealed,
    groupings,
    open_journal,
    periods_after,
    replay_at,
)
from replay.engine.states import cohorts_at
from replay.request import Request
from replay.sealed.lineage import Sealed
from replay.sealed.seal import balances_of, digests_by_date

_MOST_NAMED = 5
_UNANALYSED = [code for code, (_, step) in enumerate(STEPS) if step == AS_SEALED]
_ANALYSED = [code for code, (_, step) in enumerate(STEPS) if step != AS_SEALED]


class NeedsWholeBook(Exception):
    """Some cohorts are not reproduced, and only the whole book can be set against a seal."""


class Rebuilding:
    """The journals of some consecutive closes. `request` says only how to run a replay.

    Closes share a replay where it has the digests that they sealed. Only its own replay gives a
    close its warnings, so the last has one, and so has each that is rebuilt to be stored.
    """

    def __init__(
        self,
        store: Store,
        request: Request,
        closes: Sequence[Sealed],
        names: Collection[str] | None,
    ) -> None:
        self._store = store
        self._request = replace(request, detail=True)
        self._names = names
        self._sharing = SharedReplays(store, self._request, names, Changes(store))
        self._own: dict[Sealed, Replay] = {}
        self._shared: dict[Sealed, Replay] = {}
        if request.as_reported and len(closes) > 1:
            self._share(closes)

    def journal(self, sealed: Sealed, earlier: Sequence[Journal]) -> Journal:
        """That of one close, given those before it."""
        request = as_sealed(self._request, sealed)
        return _rebuilt(self._store, request, sealed, earlier, self._names, self._replayed)

    def _share(self, closes: Sequence[Sealed]) -> None:
        replay, later = None, closes[-1]
        for sealed in reversed(closes):
            replay = replay and self._sharing.carried_back(replay, later, sealed)
            if replay and not self._differing(sealed, replay.digests[sealed.date]):
                self._shared[sealed] = replay
            elif sealed is closes[-1] or not replay:
                with suppress(LedgerError):  # it is met again, in its turn
                    replay = self._own[sealed] = Replay(self._own_replay(sealed))
            later = sealed

    def _replayed(self, sealed: Sealed) -> tuple[Results, list[str]]:
        """The close's results, and the cohorts in them that do not have their sealed digests."""
        if shared := self._shared.pop(sealed, None):
            return self._sharing.cut(shared, sealed), []
        if own := self._own.pop(sealed, None):
            return own.results, self._differing(sealed, own.digests[sealed.date])
        results = self._own_replay(sealed)
        return results, self._differing(sealed, digests_by_date(results)[sealed.date])

    def _own_replay(self, sealed: Sealed) -> Results:
        return replay_at(self._store, as_sealed(self._request, sealed), self._names)

    def _differing(self, sealed: Sealed, digests: Mapping[str, str]) -> list[str]:
        differing = cohorts_that_differ(sealed, digests)
        if self._names is None or not differing:
            return differing
        present = {"", *cohorts_at(self._store, sealed.close.head_sequence)}
        return [name for name in differing if name in self._names and name in present]


def _rebuilt(
    store: Store,
    request: Request,
    sealed: Sealed,
    earlier: Sequence[Journal],
    names: Collection[str] | None,
    replayed: Callable[[Sealed], tuple[Results, list[str]]],
) -> Journal:
    analysed = [replace(each, measured=_analysed(each.measured)) for each in earlier]
    try:
        results, differing = replayed(sealed)
        found = open_journal(store, request, results, sealed.previous, analysed)
        scope = results.scope
        reason = f"This version measures {listed(differing)} otherwise"
    except LedgerError as refusal:
        scope = Scope.through(sealed.basis, store.common(sealed.close.head_sequence), sealed.date)
        periods = periods_after(sealed.previous.date, request) if sealed.previous else scope.periods
        found = Journal(periods, groupings(scope.cohorts), History())
        differing = sorted(sealed.seal.cohorts)
        reason = f"This version cannot replay it ({str(refusal).rstrip('.')})"
    if names is not None and (differing or "" in names):
        raise NeedsWholeBook
    taken_back = -History.join([_unanalysed(each.measured) for each in earlier])
    parts = [History.having(movements=taken_back.movements)]
    if differing:
        owner = differing[0] if len(differing) == 1 else ""
        known = as_reported([*analysed, found])
        parts.append(_beyond(sealed, known, owner, scope))
        found = replace(found, caution=_caution(sealed, reason))
    elif names is None:  # a figure that is sealed but not posted is in no digest
        beyond = _beyond(sealed, as_reported([*analysed, found]), "", scope)
        parts.append(History.having(statistics=beyond.tables["statistics"]))
    unanalysed = History.join(parts).on(sealed.date).netted()
    return replace(found, measured=History.join([found.measured, unanalysed]))


def cohorts_that_differ(sealed: Sealed, now: Mapping[str, str]) -> list[str]:
    """Those that a replay gives another digest than the sealed one."""
    digests = sealed.seal.cohorts
    return sorted(name for name in {*digests, *now} if digests.get(name) != now.get(name))


def listed(names: Sequence[str]) -> str:
    """The first few of some cohorts."""
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(name or "(no cohort)" for name in names[:_MOST_NAMED]) + more


def _caution(sealed: Sealed, reason: str) -> str:
    return (
        f"The close at {sealed.date} is of format 0001, which stored no journal, and is not "
        f"reproduced. {reason}. Each account at that date is as sealed. The analysis by step, "
        f"cohort and earlier date is not, and the difference is the step {AS_SEALED}."
    )


def _analysed(history: History) -> History:
    return history.without_steps(_UNANALYSED)


def _unanalysed(history: History) -> History:
    return history.without_steps(_ANALYSED)


def _beyond(sealed: Sealed, known: History, owner: str, scope: Scope) -> History:
    """What the seal holds beyond the known steps: by account, and then by figure."""
    date = np.datetime64(sealed.date, "s")
    accounts, debits = sealed.seal.accounts, known.accounts()
    if unknown := accounts.keys() - ACCOUNTS.keys():
        raise LedgerError(f"The close at {sealed.date} has an unknown account, {min(unknown)!r}.")
    steps = [
        (component, sign * (accounts.get(account, 0) - debits.get(account, 0)))
        for account in ACCOUNTS
        for component, sign in components_of(account)
    ]

    def history(statistics: Sequence[tuple[str, float]] = ()) -> History:
        rows = [(STEP_CODES[component, AS_SEALED], minor) for component, minor in steps if minor]
        where: dict[str, Any] = {"date": date, "cohort": owner}
        return History.having(
            movements=pd.DataFrame(rows, columns=["step", "amount_minor"]).assign(
                **where, sequence=0
            ),
            statistics=pd.DataFrame(statistics, columns=["name", "value"]).assign(**where),
        )

    gaps = dict(_unposted_gaps(sealed, History.join([known, history()]), scope))
    steps += [(name, sign * gaps[k]) for k in gaps for name, sign in FIGURES[k].components]
    unit = 10**scope.decimals
    return history([(FIGURES[k].statistic, gaps[k] / unit) for k in gaps if FIGURES[k].statistic])


def _unposted_gaps(sealed: Sealed, known: History, scope: Scope) -> Iterator[tuple[str, int]]:
    """The loss component and some present values are sealed figures, but are in no account."""
    statistics = known.tables["statistics"]
    closing = statistics[statistics["date"] == pd.Timestamp(sealed.date)]
    whole = History.having(movements=known.movements, statistics=closing).on(sealed.date)
    present = whole.only(scope.names)
    now = balances_of(Results(scope, present.projection(scope), tuple(scope.names)))
    for name, minor in sealed.seal.balances.items():
        if name in now and minor != now[name]:
            yield name, minor - now[name]
