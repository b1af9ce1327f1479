"""Closes of format 0001, which stored each account's balance and a digest, but no journal.

Such a close is replayed from its events and settings. Where the replay has the sealed digests it is
the journal. Otherwise the step `as_sealed` takes each account to its sealed balance, so that the
trial balance and the statements are those that were reported. Where several cohorts differ, that
step has no cohort. The first open period takes it back as a corrected calculation.
"""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.direct import components_of
from projections.accounting.history import History
from projections.accounting.journal import journal
from projections.accounting.posting import STEP_CODES, STEPS
from projections.accounting.reported import Journal, as_reported
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from projections.accounting.sides import AS_SEALED
from projections.reports.figures import FIGURES
from replay.as_reported.taking_up import (
    as_sealed,
    groupings,
    open_journal,
    periods_after,
    replay_at,
)
from replay.request import Request
from replay.sealed.lineage import Sealed
from replay.sealed.seal import balances_of

_MOST_NAMED = 5
_UNANALYSED = [code for code, (_, step) in enumerate(STEPS) if step == AS_SEALED]


class NeedsWholeBook(Exception):
    """Some cohorts are not reproduced, and only the whole book can be set against a seal."""


def rebuilt(
    store: Store,
    request: Request,
    sealed: Sealed,
    earlier: Sequence[Journal],
    names: Collection[str] | None,
) -> Journal:
    """The journal of a close, given those before it. `request` says only how to run a replay."""
    request = replace(as_sealed(request, sealed), detail=True)
    analysed = [replace(each, measured=_analysed(each.measured)) for each in earlier]
    try:
        results = replay_at(store, request, names)
        found = open_journal(store, request, results, sealed.previous, analysed)
        scope = results.scope
        differing = cohorts_that_differ(sealed, results, whole=names is None)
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


def cohorts_that_differ(sealed: Sealed, results: Results, *, whole: bool = True) -> list[str]:
    """Those whose replay does not have the sealed digest, of the book or of the replay's own."""
    digests, now = sealed.seal.cohorts, _digests(results)
    names = {*digests, *now} if whole else results.names
    return sorted(name for name in names if digests.get(name) != now.get(name))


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
    return history.with_movements(history.movements[~history.movements["step"].isin(_UNANALYSED)])


def _unanalysed(history: History) -> History:
    return history.with_movements(history.movements[history.movements["step"].isin(_UNANALYSED)])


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


def _digests(results: Results) -> Mapping[str, str]:
    """By cohort, SHA-256 of its sorted lines: date, step, account and net debit, with tabs."""
    lines = journal(replace(results, start=None), "cohort")
    debits = (lines["debit"] - lines["credit"]).to_numpy() * 10**results.scope.decimals
    fields = (
        lines["date"].to_numpy().astype("datetime64[D]").astype(str).tolist(),
        lines["step"].tolist(),
        lines["account"].tolist(),
        np.rint(debits).astype(np.int64).astype(str).tolist(),
    )
    texts = np.array(["\t".join(line) for line in zip(*fields, strict=True)], dtype=object)
    return {
        str(name): hashlib.sha256(("\n".join(sorted(texts[rows])) + "\n").encode()).hexdigest()
        for name, rows in lines.groupby("cohort", observed=True).indices.items()
    }
