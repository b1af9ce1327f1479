"""The book that is served, the bases on offer, and what a choice among them comes to."""

import datetime as dt
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.dimensions import Dimensions
from projections.measurement.basis import Basis
from projections.valuation.periods import month_end
from replay.bases import load_basis, preset_names
from replay.disclosures.plan import planned
from replay.engine.states import cohorts_at
from replay.explorer.chain import Chain
from replay.explorer.choices import Choice, Grouped, Known
from replay.explorer.memory import Memory
from replay.heading import pinned
from replay.request import Request, moment

T = TypeVar("T")

USUAL_BASIS = "ifrs17"
REPLAYS_KEPT = 8
"""Enough for every kind of results of one request, most of which share their tables."""
LAYOUTS_KEPT = 32


class NotFound(LedgerError):
    """The address names no page."""


class NothingKnown(LedgerError):
    """The book has no event to report on, or had none at the chosen time."""


@dataclass(frozen=True)
class Outline:
    """What there is to choose from at one position of the log."""

    position: int
    hash: str
    latest: dt.date | None
    """The end of the month of the last actual amount or, with none, of the last event."""
    portfolios: tuple[str, ...]
    cohorts: tuple[str, ...]
    dimensions: dict[str, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class View:
    """A choice at one position of the log. Whatever has the same `key` has the same figures."""

    request: Request
    key: Hashable
    pins: dict[str, Any]
    """The parameters that keep a link on these figures when the book grows."""
    hash: str


class Site:
    """The first basis in `offered` is the default. Files are read once, here."""

    def __init__(self, store: Store, offered: Sequence[str | Path] = ()) -> None:
        self.store, self.chain = store, Chain(store)
        self.name = Path(store.name.partition("?")[0]).name
        self.bases = _named(offered)
        self.replays, self.layouts = Memory(REPLAYS_KEPT), Memory(LAYOUTS_KEPT)
        self._outlines = Memory(REPLAYS_KEPT)

    def basis(self, name: str | None) -> Basis:
        """A name from a URL is only ever looked up, so it cannot reach a file."""
        if name is not None and name not in self.bases:
            raise LedgerError(f"There is no basis {name!r}. Choose from {', '.join(self.bases)}.")
        return self.bases[name or next(iter(self.bases))]

    def position(self, known: Known) -> int:
        return self.store.position(moment(known.known_at))

    def outline(self, position: int) -> Outline:
        digest = self.store.hash_at(position)
        return self._outlines.get(digest, lambda: self._outline(position, digest))

    def head(self) -> Outline:
        """For the menu and the form, which must stand even where the events cannot be read."""
        position = self.store.position()
        try:
            return self.outline(position)
        except LedgerError:
            return Outline(position, self.store.hash_at(position), None, (), ())

    def recall(self, position: int, key: Hashable, make: Callable[[], T]) -> T:
        """Something that depends only on the log up to a position, and on `key`."""
        return self.layouts.get((self.store.hash_at(position), key), make)

    def view(self, choice: Choice) -> View:
        outline = self.outline(self.position(choice))
        if outline.latest is None:
            when = f" as known at {choice.known_at}" if choice.known_at else " yet"
            raise NothingKnown(f"The book has nothing to report{when}.")
        settings = {"unlocking": choice.unlocking, "calendar": choice.calendar}
        request = Request.of(
            choice.as_of or outline.latest,
            basis=self.basis(choice.basis),
            settings={name: value for name, value in settings.items() if value},
            start=choice.start,
            known_at=outline.position,
            cohort=choice.cohort,
            portfolio=choice.portfolio,
            where=list(filter(None, choice.where)),
            as_reported=choice.as_reported,
            comparatives=choice.comparatives,
            project=choice.project,
        )
        if isinstance(choice, Grouped):
            request = pinned(self.store, planned(request.over(choice.span), choice.plan))
        pins = {"as-of": request.as_of, "basis": request.basis.name, "known-at": outline.position}
        return View(request, (outline.hash, key_of(request)), pins, outline.hash)

    def _outline(self, position: int, digest: str) -> Outline:
        cohorts, dates = cohorts_at(self.store, position), self.store.latest_dates(position)
        last = dates.actual or dates.event
        portfolios = sorted({cohort.terms.portfolio for cohort in cohorts.values()} - {""})
        own = Dimensions(self.store.common(position), dt.date.max).values
        return Outline(position, digest, last and month_end(last), (*portfolios,), (*cohorts,), own)


def key_of(request: Request) -> Hashable:
    """Equal for requests that give the same results. A basis on offer has a name of its own."""
    basis: Any = request.basis.name, request.basis.settings.model_dump_json()
    return replace(request, basis=basis)


def _named(offered: Sequence[str | Path]) -> dict[str, Basis]:
    presets = preset_names()
    bases: dict[str, Basis] = {}
    for each in dict.fromkeys([*offered, USUAL_BASIS, *presets]):
        basis = load_basis(each)
        if basis.name in bases or (basis.name in presets and each != basis.name):
            raise LedgerError(f"Two bases are called {basis.name}. Give the file another name.")
        bases[basis.name] = basis
    return bases
