"""Closes a period: seals what each basis reported, and the events that it reported from."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ledger.currencies import decimals
from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from ledger.store import Receipt, Store
from projections.periods import Periods
from replay.audit.seal import Seal
from replay.knowledge import PROJECT_ADVICE
from replay.release import product_version
from replay.request import Request
from replay.running import run


@dataclass(frozen=True)
class Closed:
    """`receipt` is None after a dry run. Its `head_hash` is the one to keep elsewhere."""

    date: dt.date
    seals: tuple[Seal, ...]
    warnings: tuple[str, ...]
    receipt: Receipt | None

    def balances(self) -> pd.DataFrame:
        """`basis`, `figure` and `value`."""
        rows = [
            (seal.name, figure, minor / 10 ** decimals(seal.currency))
            for seal in self.seals
            for figure, minor in seal.balances.items()
        ]
        return pd.DataFrame(rows, columns=["basis", "figure", "value"])


def close(
    store: Store,
    requests: Sequence[Request],
    *,
    who: str | None = None,
    note: str = "",
    dry_run: bool = False,
) -> Closed:
    """Seals the date that the requests share, under each of their bases. Reads no snapshot."""
    position = store.position()
    date = _checked_date(requests)
    if (closes := store.closes(position)) and date <= closes[-1].event.date:
        raise LedgerError(f"The book is already closed through {closes[-1].event.date}.")
    if faults := store.verify().faults:
        raise LedgerError(f"{store.name} does not verify: {faults[0]}. Nothing was closed.")
    seals, warnings = [], list[str]()
    for request in requests:
        results = run(store, replace(request, known_at=position, start=None, cache=False))
        seals.append(Seal.of(results))
        warnings += (text.removesuffix(PROJECT_ADVICE) for text in results.projection.warnings)
    if date > dt.datetime.now().astimezone().date():
        warnings.append(f"{date} is still to come. Every event up to then will need --late.")
    event = PeriodClosed(
        date=date,
        head_sequence=position,
        head_hash=store.hash_at(position),
        product_version=product_version(),
        reports=tuple(seal.model_dump() for seal in seals),
    )
    if closes:
        before = {seal.name for seal in Seal.all_of(closes[-1].event)}
        warnings += [
            f"The close at {closes[-1].event.date} sealed the basis {name}, and this one does not."
            for name in sorted(before - {seal.name for seal in seals})
        ]
    receipt = None if dry_run else store.seal(event, who=who, note=note)
    return Closed(date, tuple(seals), tuple(dict.fromkeys(warnings)), receipt)


def _checked_date(requests: Sequence[Request]) -> dt.date:
    if len({request.as_of for request in requests}) != 1:
        raise LedgerError("A close needs one date, and at least one basis.")
    names = [request.basis.name for request in requests]
    for request in requests:
        if names.count(request.basis.name) > 1:
            raise LedgerError(f"Two bases are named {request.basis.name}; give each its own name.")
        _refuse_a_partial_view(request)
        settings, date = request.basis.settings, request.as_of
        ahead = date + dt.timedelta(days=400)
        periods = Periods.through(date, ahead, settings.calendar, settings.year_end)
        if date != periods.dates[0]:
            raise LedgerError(
                f"{date} is not a reporting date of the basis {request.basis.name}, whose calendar "
                f"is {settings.calendar}. The nearest are {periods.eve} and {periods.dates[0]}."
            )
    return requests[0].as_of


def _refuse_a_partial_view(request: Request) -> None:
    for given, what in (
        (request.cohorts or request.portfolios, "only some cohorts"),
        (request.overlay or request.shocks, "a what-if"),
        (request.project or request.outlook_from, "a projection"),
        (request.known_at is not None, "an earlier state of knowledge"),
    ):
        if given:
            raise LedgerError(f"A close seals the whole book as it stands; it cannot seal {what}.")
