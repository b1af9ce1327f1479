"""A replay with its claims by accident year, as a close stored them or from the facts."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from ledger.errors import LedgerError
from ledger.events import ClaimsEstimated, LayerAdded
from ledger.facts import Facts, no_actuals
from ledger.store import Store
from projections.accounting.results import Results
from projections.reports.disclosures.development import Developed, development
from replay.as_reported import positions_behind
from replay.as_reported.annex import Annex, made, refuse_restated
from replay.engine.known_facts import KnownFacts
from replay.request import Request

COHORTS_A_READ = 125


def with_claims(store: Store, request: Request, results: Results) -> Developed:
    """`results` are the plain replay of a `pinned` request.

    Refuses a projection: the table is a record of what was estimated and paid.
    """
    refuse_restated(store, request, "Claims development")
    if (forecast := results.scope.forecast) and forecast.after < request.as_of:
        raise LedgerError(
            f"Claims development is not projected. Report it at {forecast.after} or earlier."
        )
    if annex := Annex.stored(store, request):
        stored = made(annex.claims)
        claims = stored[stored["cohort"].isin(results.names)]
    else:
        known_at = positions_behind(store, request, request.as_of)[1]
        claims = developed(store, replace(request, known_at=known_at), results)
    return Developed(results.scope, results.projection, results.names, results.start, claims)


def developed(store: Store, request: Request, results: Results) -> pd.DataFrame:
    """The development of the results' cohorts, from the facts that the request knows."""
    names = [name for name in results.names if name]
    read: Callable[[Sequence[str]], Facts]
    if request.overlay or request.shocks or request.outlook_from:
        read = KnownFacts(store, request).cohort_facts
    else:
        position = store.position(request.known_at)
        with store.deliveries(position) as book:
            having = book.with_accident_periods().intersection(names)
        read = partial(_claims_facts, store, position, having)
        names = names if having else []
    chunks = [names[at : at + COHORTS_A_READ] for at in range(0, len(names) or 1, COHORTS_A_READ)]
    return pd.concat(development(results.scope, k, read(k)) for k in chunks)


def _claims_facts(store: Store, position: int, having: set[str], names: Sequence[str]) -> Facts:
    """Of the cohorts `having` claims by accident period: their cash, those claims' estimates, and
    the layers whose curve they may lock in. No change of the remaining cover bears on them."""
    if not (names := sorted(having.intersection(names))):
        return Facts([], no_actuals())
    index = store.estimate_index(position, names)
    wanted = index["sequence"][index["kind"].isin([LayerAdded.kind, ClaimsEstimated.kind])]
    return store.cohort_facts(position, names, sequences=wanted.tolist())
