"""Replays a book, and then reads from its facts what a note needs beside the movements."""

from collections.abc import Callable, Sequence

import pandas as pd

from ledger.facts import Facts
from ledger.store import Store
from projections.disclosures.supplement import Supplemented
from projections.scope import Scope
from replay.as_reported import replayed
from replay.heading import pinned
from replay.knowledge import Knowledge
from replay.request import Request

COHORTS_A_READ = 125


def supplemented(
    read: Callable[[Scope, Sequence[str], Facts], pd.DataFrame], store: Store, request: Request
) -> Supplemented:
    """`read` is given the cohorts a few at a time."""
    request = pinned(store, request)
    results, knowledge = replayed(store, request), Knowledge(store, request)
    names = [name for name in results.names if name]
    chunks = [names[at : at + COHORTS_A_READ] for at in range(0, len(names) or 1, COHORTS_A_READ)]
    parts = [read(results.scope, each, knowledge.cohort_facts(each)) for each in chunks]
    return Supplemented(
        results.scope, results.projection, results.names, results.start, pd.concat(parts)
    )
