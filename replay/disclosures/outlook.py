"""A replay that goes on past its reporting date, as expected, until everything has run off."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from ledger.errors import LedgerError
from ledger.events import AssetPurchased
from ledger.store import Store
from projections.accounting.history import History, dated
from projections.accounting.projection import Projection
from projections.accounting.results import Results
from projections.reports.disclosures.run_off import STEPS_READ
from projections.reports.disclosures.span import DAY
from projections.valuation.periods import MONTHS_A_PERIOD, Periods, month_end
from replay.as_reported import replayed
from replay.as_reported.annex import Annex, RunOff, made, refuse_restated
from replay.engine.known_facts import KnownFacts
from replay.request import Request
from replay.sealed.lineage import holding_close

COHORTS_A_PART = 500


def outlook(store: Store, request: Request, plain: Results | None = None) -> Results:
    """The results report from the day after the request's date, through whole years.

    A run-off that a close stored is added to the request's `plain` results, if they are at hand.
    """
    refuse_restated(store, request, "An expected run-off")
    if annex := Annex.stored(store, request):
        return _as_stored(request, made(annex.run_off), plain or replayed(store, request))
    holding = holding_close(store, request)
    date = request.as_of
    settings = (holding.basis if holding else request.basis).settings
    if Periods.through(date, date + DAY, settings.calendar, settings.year_end).dates[0] != date:
        hint = ", or use --set calendar=month" * (date == month_end(date))
        raise LedgerError(
            f"An expected run-off starts at the end of a reporting period, and {date} is not the "
            f"end of a {settings.calendar}. Choose a date that is{hint}."
        )
    request = replace(request, outlook_from=date, known_at=store.position(request.known_at))
    knowledge = KnownFacts(store, request)
    maturities = (found.event.maturity for found in knowledge.common.of(AssetPurchased))
    last = max(date + DAY, knowledge.last_expected(date) or date, *maturities)
    end = month_end(dt.date(last.year + (last.month > date.month), date.month, 1))
    return replayed(store, replace(request, as_of=end, start=date + DAY))


def to_store(store: Store, request: Request, names: Sequence[str]) -> RunOff:
    """What the notes read of the whole book's outlook, whose cohorts are `names`.

    An outlook has many times a replay's periods, so a large book's is made a part at a time.
    """
    if len(names) <= COHORTS_A_PART:
        return _by_year(outlook(store, request))
    size = -(-len(names) // -(-len(names) // COHORTS_A_PART))
    parts = (tuple(names[at : at + size]) for at in range(0, len(names), size))
    run_offs = [_by_year(outlook(store, replace(request, cohorts=part))) for part in parts]
    return RunOff(run_offs[0].end, History.join([each.years for each in run_offs]).netted())


def _by_year(results: Results) -> RunOff:
    """A few of an outlook's steps, in the last period of each year."""
    periods = results.scope.periods
    a_year = 12 // MONTHS_A_PERIOD[results.scope.basis.settings.calendar]
    rows = results.projection.movements
    rows = rows[(rows["period"] >= results.first) & rows["step"].isin(STEPS_READ)]
    year_ends = rows["period"] + (results.first - 1 - rows["period"]) % a_year
    years = History.having(movements=dated(rows.assign(period=year_ends), results.scope))
    return RunOff(periods.dates[-1], years.netted())


def _as_stored(request: Request, run_off: RunOff, closed: Results) -> Results:
    past, settings = closed.scope.periods, closed.scope.basis.settings
    ahead = Periods.through(request.as_of + DAY, run_off.end, settings.calendar, settings.year_end)
    scope = replace(closed.scope, periods=Periods(past.eve, (*past.dates, *ahead.dates)))
    expected = run_off.years.only(closed.names).projection(scope)
    movements = Projection.join([closed.projection, expected]).movements
    projection = replace(closed.projection, movements=movements)
    return Results(scope, projection, closed.names, request.as_of + DAY)
