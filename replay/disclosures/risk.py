"""What the notes on risk add to a plain replay: their inputs, dated cash flows and more replays."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from projections.arithmetic.arrays import Floats
from projections.measurement.note_inputs import SENSITIVITIES, Sensitivity
from projections.reports.disclosures.maturities import Maturing, cash_flows
from projections.reports.disclosures.noted import Closed, Noted, in_force
from projections.reports.disclosures.sensitivities import (
    Sensitive,
    Tested,
    credits,
    effect,
    standard_set,
)
from projections.valuation.shocks import at_date
from projections.valuation.superseded import remembers_every_change
from replay.as_reported.annex import refuse_restated
from replay.as_reported.taking_up import as_sealed, replay_at
from replay.disclosures.claims import COHORTS_A_READ
from replay.disclosures.last_runs import in_chunks
from replay.engine.known_facts import KnownFacts
from replay.engine.running import run
from replay.request import Request
from replay.sealed.lineage import holding_close


def noted(store: Store, request: Request, results: Results) -> Noted:
    """`results` are the request's plain replay. Nothing is replayed again."""
    holding = holding_close(store, request)
    made = Noted(
        results.scope,
        results.projection,
        results.names,
        results.start,
        given=request.basis.notes,
        closed=Closed(holding.date, holding.basis.notes) if holding else None,
    )
    year_end = made.last_year_end
    then = None if request.comparatives else holding_close(store, replace(request, as_of=year_end))
    if then is None:
        return made
    common = store.common(then.close.head_sequence)
    return replace(made, last_year=Scope(then.basis, common, results.scope.periods))


def maturities(store: Store, request: Request, results: Results) -> Maturing:
    """Values the last period alone, on the facts that gave the results.

    Where it can, it reads only the estimates that still stand.
    """
    refuse_restated(store, request, "The maturity analysis")
    knowledge = KnownFacts(store, _as_measured(store, request))
    scope, names = results.scope, [name for name in results.names if name]
    flows: dict[str, Floats] = {}
    if knowledge.is_as_stored and not scope.forecast:
        live = [cohort.name for cohort in in_force(scope, names, scope.periods.dates[-1])]
        groups = scope.groups(live)
        names = [k.name for g in groups if remembers_every_change(g.needs) for k in g.cohorts]
        rest = sorted(set(live).difference(names))
        position, date = knowledge.position, scope.periods.dates[-1]
        for read in in_chunks(store, position, scope, store.estimate_index(position), rest, date):
            flows |= cash_flows(scope, read.names, read.facts)
            names += read.others
    for first in range(0, len(names), COHORTS_A_READ):
        chunk = names[first : first + COHORTS_A_READ]
        flows |= cash_flows(scope, chunk, knowledge.cohort_facts(chunk))
    return Maturing(**vars(noted(store, request, results)), flows=flows)


def sensitivities(store: Store, request: Request, results: Results) -> Sensitive:
    """One replay for each sensitivity, against one base that they share.

    As reported, the base is replayed too, so that no correction of closed periods is in an effect.
    """
    refuse_restated(store, request, "The sensitivity analysis")
    made = noted(store, request, results)
    inputs, remarks = made.inputs(SENSITIVITIES, "sensitivities")
    if made.closed and any(each.files for each in inputs.sensitivities.values()):
        remarks += ("A close does not seal a sensitivity's files. They are read as they are now.",)
    if not inputs.sensitivities:
        remarks += ("These are the standard set, since the basis names no sensitivities.",)
    measured = _as_measured(store, request)

    def replayed(own: Request) -> Results:
        if not request.as_reported:
            return run(store, own)
        return replay_at(store, own, results.names if own.cohorts or own.portfolios else None)

    base = replayed(measured) if request.as_reported else results
    before = credits(base)
    tested = []
    for name, sensitivity in (inputs.sensitivities or standard_set(made)).items():
        try:
            changed = replayed(_with(store, measured, sensitivity, request.basis.folder))
            moved = effect(before, credits(changed))
        except LedgerError as refusal:
            tested.append(Tested(name, sensitivity, reason=str(refusal)))
            continue
        new = (text for text in changed.projection.warnings if text not in base.projection.warnings)
        tested.append(Tested(name, sensitivity, moved, warnings=tuple(new)))
    failures = (
        f"The sensitivity {k.name} could not be made. {k.reason}" for k in tested if k.reason
    )
    made = replace(made, projection=made.projection.warning(*failures))
    return Sensitive(**vars(made), tested=tuple(tested), remarks=remarks)


def _as_measured(store: Store, request: Request) -> Request:
    """The request whose replay measures its date: that of its close, or else today's."""
    if holding := holding_close(store, request):
        return as_sealed(request, holding, request.as_of)
    return replace(request, as_reported=False, comparatives=False, treatments=())


def _with(store: Store, request: Request, sensitivity: Sensitivity, folder: str) -> Request:
    """The request with a sensitivity's change. Files are found from the basis's folder."""
    date = request.as_of
    files = tuple(Path(folder, name) for name in sensitivity.files)
    if files:
        _require_on_the_date(store, request, files)
    views = [f"view {sensitivity.view} at {date}"] if sensitivity.view else []
    shocks = (*request.shocks, *views, *(at_date(shock, date) for shock in sensitivity.shocks))
    return replace(request, overlay=(*request.overlay, *files), shocks=shocks)


def _require_on_the_date(store: Store, request: Request, files: tuple[Path, ...]) -> None:
    """A run of another date would be stale, or would pass for a sensitivity of nil."""
    added = KnownFacts(store, replace(request, overlay=files, shocks=())).added
    days = {found.event.date for found in added.events}
    days |= {pd.Timestamp(day).date() for day in added.actuals["date"].unique()}
    if not days:
        raise LedgerError("Its files add nothing that the book does not hold.")
    if others := days - {request.as_of}:
        raise LedgerError(
            f"Its files have an event dated {min(others)}. All must be dated {request.as_of}."
        )
