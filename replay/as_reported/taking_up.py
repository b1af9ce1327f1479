"""The journal of the open periods: their own steps, and restated less reported history, by cause.

The causes are told apart by changing one thing at a time, from what the last close measured:

    calculation   today's code, on that close's events and settings
    late          then today's events
    settings      then today's settings, which is the restated history

A few minor units from another processor are a corrected calculation too, so that the feed stays
complete.
"""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.causes import Cause
from projections.accounting.corrections import Correction
from projections.accounting.history import History
from projections.accounting.joining import require_one_currency
from projections.accounting.reported import Grouping, Journal, as_last_measured, misplaced
from projections.accounting.results import Results
from projections.valuation.cohorts import Cohort
from projections.valuation.periods import Periods
from replay.engine.states import cohorts_at, run_at
from replay.request import Request
from replay.sealed.lineage import Sealed, changed_settings

_DAY = dt.timedelta(days=1)


def open_journal(
    store: Store,
    request: Request,
    restated: Results,
    last: Sealed | None,
    closed: Sequence[Journal],
) -> Journal:
    """`restated` is the request's replay, and `closed` the journals through the `last` close."""
    scope, history = restated.scope, History.of(restated)
    cohorts = groupings(scope.cohorts)
    warnings = restated.projection.warnings
    if last is None:
        return Journal(scope.periods, cohorts, history, warnings=warnings)
    if last.seal.accounts and history:
        require_one_currency({last.seal.currency, scope.currency})
    periods = periods_after(last.date, request)
    differences = _by_cause(store, request, last, closed, history)
    treatments = dict(request.treatments)
    if treatments.keys() & differences.keys():
        _require_one_calendar(request, last)
    corrections: list[Correction] = []
    for cause, moved in differences.items():
        correction = Correction(cause, treatments.get(cause, "current"), moved)
        if correction.is_retrospective:
            already = History.join([each.put_back for each in corrections])
            correction = correction.undoing(misplaced(closed) - already)
        corrections.append(correction.taken_up(periods.dates[0], scope.basis.settings))
    return Journal(periods, cohorts, history.after(last.date), tuple(corrections), warnings)


def groupings(cohorts: Mapping[str, Cohort]) -> dict[str, Grouping]:
    """Each cohort's portfolio and product."""
    return {name: Grouping(c.terms.portfolio, c.terms.product) for name, c in cohorts.items()}


def periods_after(closed_through: dt.date, request: Request) -> Periods:
    """The request's periods after a close, which must be at one of its reporting dates."""
    settings = request.basis.settings
    periods = Periods.through(
        closed_through + _DAY, request.as_of, settings.calendar, settings.year_end
    )
    if periods.eve != closed_through:
        raise LedgerError(
            f"The basis {request.basis.name} is closed through {closed_through}, which is not the "
            f"end of a {settings.calendar} of a year that ends in month {settings.year_end}. A "
            "calendar can change only at a close that is a reporting date of the new one."
        )
    return periods


def as_sealed(request: Request, sealed: Sealed, as_of: dt.date | None = None) -> Request:
    """The request on the events and settings of a close, and by default through its date."""
    return replace(
        request,
        as_of=as_of or sealed.date,
        basis=sealed.basis,
        known_at=sealed.close.head_sequence,
        start=None,
        project=False,
        overlay=(),
        shocks=(),
        outlook_from=None,
        as_reported=False,
        comparatives=False,
        treatments=(),
    )


def replay_at(store: Store, request: Request, names: Collection[str] | None) -> Results:
    """Those of `names` that the book had at the request's position."""
    return run_at(store, request, cohorts_at(store, store.position(request.known_at)), names)


def _by_cause(
    store: Store, request: Request, last: Sealed, closed: Sequence[Journal], history: History
) -> dict[Cause, History]:
    """Only the cohorts that differ are replayed again, so most closes need no second replay."""

    def as_asked(reported: History) -> History:
        return reported if request.detail else reported.without_detail()

    reported = as_last_measured(closed)
    steps = history.movements_alone().through(last.date)
    if not (names := steps.cohorts_unlike(as_asked(reported.movements_alone()))):
        return {}
    reported = as_asked(reported.only(names))
    restated = history.through(last.date).only(names)

    def replayed(state: Request) -> History | None:
        try:
            return History.of(replay_at(store, state, names))
        except LedgerError:
            return None

    with_new_events: History | None = restated
    if changed_settings(last, request.basis):
        basis = replace(last.basis, former_names=request.basis.names)
        state = replace(request, as_of=last.date, start=None, outlook_from=None, basis=basis)
        with_new_events = replayed(state)
    with_new_code = replayed(as_sealed(request, last))
    if with_new_code is None:  # this version refuses what that close accepted
        with_new_code = restated if with_new_events is None else with_new_events
    if with_new_events is None:  # the old settings cannot measure the new events
        with_new_events = with_new_code
    differences: dict[Cause, History] = {
        "late": with_new_events - with_new_code,
        "settings": restated - with_new_events,
        "calculation": with_new_code - reported,
    }
    return {cause: moved for cause, moved in differences.items() if moved}


def _require_one_calendar(request: Request, last: Sealed) -> None:
    if changed_settings(last, request.basis).keys() & {"calendar", "year_end"}:
        raise LedgerError(
            "Comparatives cannot be restated in the close that changes the calendar, since their "
            "periods differ. Make the two changes at different closes."
        )
