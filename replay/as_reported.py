"""The results that a request asks for: restated, or with closed periods as they were sealed.

A seal holds no movements. A closed period is replayed from the events that were known when it
closed, and that replay is checked against the seal.
"""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ledger.errors import LedgerError
from ledger.store import Store
from projections.cohorts import cohorts_of
from projections.out_of_period import spliced
from projections.results import Results
from replay.audit.closes import Sealed, closes_under
from replay.audit.states import chosen_names, run_at
from replay.knowledge import Knowledge
from replay.request import Request
from replay.running import run


def replayed(store: Store, request: Request) -> Results:
    """Every report gets its results here."""
    return _as_reported(store, request) if request.as_reported else run(store, request)


def positions_behind(store: Store, request: Request, date: dt.date) -> tuple[int, int]:
    """The position of the log at the last close before a date, and the one it is reported from."""
    position = store.position(request.known_at)
    closes = closes_under(store, position, request.basis)[0] if request.as_reported else []
    before = (each.close.head_sequence for each in closes if each.date < date)
    after = (each.close.head_sequence for each in closes if each.date >= date)
    return max(before, default=0), min(after, default=position)


def _as_reported(store: Store, request: Request) -> Results:
    position = store.position(request.known_at)
    request = replace(request, known_at=position, as_reported=False)
    closes, unsealed = closes_under(store, position, request.basis)
    last = min(request.as_of, request.outlook_from or request.as_of)
    earlier = [each for each in closes if each.date < last]
    holding = next((each for each in closes if each.date >= last), None)
    if holding and (request.overlay or request.shocks):
        raise LedgerError(
            f"{last} is in a closed period, which as reported no what-if can change. "
            "Leave out --as-reported, or report on a later date."
        )
    cohorts = cohorts_of(Knowledge(store, request).common)
    names = chosen_names(request, [*(each.cohorts for each in closes), cohorts])
    used = [*earlier, holding] if holding else earlier
    views = [_as_sealed(store, request, each, names) for each in used]
    warnings = [
        *_departures(request, used, views, whole=names is None),
        *_unsealed(request, unsealed, closes),
    ]
    if holding is None:
        latest = run_at(store, request, cohorts, names)
    elif (holding.date, None) == (request.as_of, request.outlook_from):
        latest = replace(views[-1], start=request.start)
    else:
        then = replace(request, known_at=holding.close.head_sequence, project=False)
        latest = run_at(store, then, holding.cohorts, names)
    results = spliced(views[: len(earlier)], latest)
    warnings += _regrouped(earlier, results)
    return replace(results, projection=results.projection.warning(*warnings))


def _as_sealed(
    store: Store, request: Request, sealed: Sealed, names: Collection[str] | None
) -> Results:
    then = replace(request, as_of=sealed.date, start=None, known_at=sealed.close.head_sequence)
    then = replace(then, project=False, overlay=(), shocks=(), outlook_from=None)
    return run_at(store, then, sealed.cohorts, names)


def _departures(
    request: Request, closes: Sequence[Sealed], views: Sequence[Results], *, whole: bool
) -> Iterator[str]:
    """Refuses to show a closed period that does not come out as sealed; warns of one not shown."""
    for sealed, view in reversed(list(zip(closes, views, strict=True))):
        if differences := sealed.seal.differences(view, whole=whole):
            cause = sealed.seal.other_calculations(sealed.close) or "run aledger verify"
            fact = (
                f"The close at {sealed.date} is not reproduced ({cause}): {'; '.join(differences)}."
            )
            if request.start is None or request.start <= sealed.date:
                raise LedgerError(
                    f"{fact} Its periods cannot be shown as reported. Use the version that sealed "
                    f"it, or a --from date after {sealed.date}."
                )
            yield f"{fact} Opening balances and adjustments are measured from its replay."


def _unsealed(request: Request, dates: list[dt.date], closes: list[Sealed]) -> Iterator[str]:
    every = sorted([dt.date.min, *dates, *(each.date for each in closes)])
    for previous, date in pairwise(every):
        later = next((each.date for each in closes if each.date > date), None)
        is_behind = later and request.start and request.start > later
        if date in dates and request.as_of > previous and not is_behind:
            shown = f"shown as known at the close of {later}" if later else "restated"
            yield (
                f"The close at {date} did not seal the basis {request.basis.name} with these "
                f"settings, so its periods are {shown}."
            )


def _regrouped(closes: Sequence[Sealed], results: Results) -> Iterator[str]:
    """A cohort that was reversed and opened again may have changed its portfolio or product."""
    for sealed in closes:
        for name in (name for name in results.names if name in sealed.cohorts):
            then, now = sealed.cohorts[name].terms, results.scope.cohorts[name].terms
            if (then.portfolio, then.product) != (now.portfolio, now.product):
                yield (
                    f"Cohort {name} was in another portfolio or product at a close. Every period "
                    "shows it in its latest."
                )
