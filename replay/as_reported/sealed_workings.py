"""The formulas and inputs behind what is reported from closes, which a close does not store.

A closed period's come from a replay of the close's own events and settings. A step that this
version measures otherwise keeps its sealed amount, and says so. A correction's are the two
histories that it is the difference of.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.causes import SEQUENCES, Cause
from projections.accounting.corrections import Correction, to_opening_equity
from projections.accounting.history import History, dated, numbered
from projections.accounting.posting import STEPS
from projections.accounting.projection import Projection
from projections.accounting.reported import Journal, as_last_measured
from projections.accounting.results import Results
from projections.accounting.sides import AS_SEALED, RESTATEMENTS
from projections.accounting.workings import workings_table
from projections.valuation.settings import Settings
from replay.as_reported.notices import FEW_MINOR_UNITS
from replay.as_reported.taking_up import as_sealed, replay_at
from replay.request import Request
from replay.sealed.lineage import Sealed

_STEP = ["date", "cohort", "step", "sequence"]
_UNANALYSED = [code for code, (_, step) in enumerate(STEPS) if step == AS_SEALED]
_RESTATEMENTS = [code for code, (_, step) in enumerate(STEPS) if step in RESTATEMENTS]

_NOT_REPRODUCED = "The amount that was sealed. This version measures it otherwise"
_NEARLY_REPRODUCED = "The odd cents by which the sealed amount differs from this version's"
_AS_SEALED = "What the close sealed, beyond the steps that are known of it"
_CORRECTIONS: dict[Cause, str] = {
    "calculation": "This step over the closed periods as this version measures it, on the events "
    "and settings of the last close, less what was reported for them",
    "late": "This step over the closed periods on what is known now, less the same on what was "
    "known at the last close",
    "settings": "This step over the closed periods under the new settings, less the same under "
    "the settings of the last close",
}
"""In the order that the causes are told apart. Each starts from where the one before ends."""
_EARLIER_YEARS = (
    "This balance or account over the earlier financial years, with the correction less without "
    "it. Their profit and OCI go to opening equity"
)
_PUT_BACK = "Earlier corrections that it restates too, which go back to their own periods"
_RETROSPECTIVE = {"current": "", "policy": "IAS 8.22", "error": "IAS 8.42"}


def with_workings(
    store: Store,
    request: Request,
    results: Results,
    chain: Sequence[Sealed],
    journals: Sequence[Journal],
    last: Results | None,
) -> Results:
    """Gives the periods shown, and the one before, their workings.

    `journals` are those of the closes in `chain`, and then any that is open. `last` is the replay
    that any periods after the stored ones come from.
    """
    scope = results.scope
    earliest = scope.periods.before(results.first)
    movements = dated(results.projection.movements, scope)
    parts: list[pd.DataFrame] = []
    after = dt.date.min
    for sealed in chain:
        through = max(
            (d for d in scope.periods.dates if d <= _stored_until(sealed, request)), default=after
        )
        if through > after and through >= earliest:
            reported = _between(movements, after, through)
            parts += _of_close(store, as_sealed(request, sealed, through), results, reported)
        after = through
    if last is not None:
        parts.append(_between(dated(last.projection.workings, last.scope), after, dt.date.max))
    bases = [*(sealed.basis for sealed in chain), request.basis]
    for turn, (journal, basis) in enumerate(zip(journals, bases, strict=False)):
        if journal.corrections and (request.comparatives or journal.date >= earliest):
            parts += _of_corrections(request, results, journals[: turn + 1], basis.settings)
    parts.append(_of_the_rest(results, movements, parts))
    empty = Projection.join([])
    joined = Projection.join([replace(empty, workings=numbered(part, scope)) for part in parts])
    return replace(results, projection=replace(results.projection, workings=joined.workings))


def _stored_until(sealed: Sealed, request: Request) -> dt.date:
    return min(sealed.date, request.outlook_from or sealed.date)


def _between(table: pd.DataFrame, after: dt.date, through: dt.date) -> pd.DataFrame:
    days = table["date"].to_numpy()
    return table[(days > np.datetime64(after)) & (days <= np.datetime64(through))]


def _sums(movements: pd.DataFrame) -> "pd.Series[int]":
    return movements.groupby(_STEP)["amount_minor"].sum()


def _rows(
    results: Results, says: str, formula: str, cites: str = "", /, **minor: "pd.Series[int]"
) -> pd.DataFrame:
    """Every input is in minor units, and has the same steps."""
    steps = next(iter(minor.values())).index.to_frame(index=False)
    inputs = {name: results.money(amounts) for name, amounts in minor.items()}
    return workings_table(steps, says, formula, cites, **inputs)


def _of_close(
    store: Store, request: Request, results: Results, reported: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    try:
        replay = replay_at(store, request, results.names)
    except LedgerError:
        replay = replace(results, projection=Projection.join([]))
    sealed = _sums(reported[(reported["sequence"] >= 0) & ~reported["step"].isin(_UNANALYSED)])
    now = _sums(dated(replay.projection.movements, replay.scope))
    now = now.reindex(sealed.index, fill_value=0)
    agrees = (sealed - now).abs() <= FEW_MINOR_UNITS
    workings = dated(replay.projection.workings, replay.scope)
    yield workings[pd.MultiIndex.from_frame(workings[_STEP]).isin(sealed.index[agrees])]
    for says, formula, where in (
        (_NEARLY_REPRODUCED, "amount_sealed - amount_measured_now", agrees & (sealed != now)),
        (_NOT_REPRODUCED, "amount_sealed", ~agrees),
    ):
        yield _rows(
            results, says, formula, amount_sealed=sealed[where], amount_measured_now=now[where]
        )


def _of_corrections(
    request: Request, results: Results, journals: Sequence[Journal], settings: Settings
) -> Iterator[pd.DataFrame]:
    """Those of the last journal. Each history is placed just as their difference was."""
    *earlier, journal = journals
    eve = journals[0].periods.eve
    before = as_last_measured(earlier).movements_alone()

    def placed(correction: Correction, history: History) -> "pd.Series[int]":
        if request.comparatives and correction.is_retrospective:
            opening = to_opening_equity(history.through(eve)).on(results.scope.periods.dates[0])
            history = History.join([opening, history.after(eve)])
        else:
            alone = Correction(correction.cause, correction.treatment, history)
            history = alone.taken_up(journal.periods.dates[0], settings).posted
        sequence = SEQUENCES[correction.cause, correction.treatment]
        return _sums(history.through(request.as_of).movements.assign(sequence=sequence))

    for correction in sorted(journal.corrections, key=lambda k: [*_CORRECTIONS].index(k.cause)):
        after = History.join([before, correction.by_period])
        cites = _RETROSPECTIVE[correction.treatment]
        new, old = placed(correction, after).align(placed(correction, before), fill_value=0)
        is_earlier = new.index.get_level_values("step").isin(_RESTATEMENTS)
        for says, where in (
            (_CORRECTIONS[correction.cause], (new != old) & ~is_earlier),
            (_EARLIER_YEARS, (new != old) & is_earlier),
        ):
            inputs = {"restated": new[where], "before_correction": old[where]}
            yield _rows(results, says, "restated - before_correction", cites, **inputs)
        if correction.put_back:
            put_back = placed(correction, correction.put_back)
            yield _rows(results, _PUT_BACK, "put_back", cites, put_back=put_back[put_back != 0])
        before = after


def _of_the_rest(
    results: Results, movements: pd.DataFrame, parts: Sequence[pd.DataFrame]
) -> pd.DataFrame:
    """A close that stored no journal can have amounts of which nothing more is known."""
    sealed = _sums(movements[(movements["sequence"] < 0) | movements["step"].isin(_UNANALYSED)])
    for part in parts:
        sealed = sealed[~sealed.index.isin(pd.MultiIndex.from_frame(part[_STEP]))]
    return _rows(results, _AS_SEALED, "amount_sealed", amount_sealed=sealed)
