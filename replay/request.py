"""What a replay is asked for. Every report takes the same choices."""

import datetime as dt
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypedDict, Unpack, get_args

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from projections.accounting.causes import CAUSE_TITLES, SEQUENCES, Cause, Treatment
from projections.accounting.dimensions import Where
from projections.measurement.basis import Basis
from projections.reports.spans.financial_year import Division, SpanName
from replay.arguments import expect, several, switch, tables, whole
from replay.bases import load_basis
from replay.filters import Filter, where_of

Day = dt.date | str
Input = str | Path | pd.DataFrame
Progress = Callable[[int, int], None]
"""Called with the number of cohorts done and the number in all."""

_LONGEST_NUMBER = 100


class Choices(TypedDict, total=False):
    """The keywords of `Book.replay` and of every report."""

    basis: str | Path | Basis
    settings: Mapping[str, Any] | None
    start: Day | None
    known_at: int | dt.datetime | str | None
    cohort: str | Sequence[str] | None
    portfolio: str | Sequence[str] | None
    where: Filter
    project: bool
    overlay: Input | Sequence[Input] | None
    shocks: str | Sequence[str] | None
    as_reported: bool
    comparatives: bool
    treat: Mapping[str, str] | None
    cache: bool
    workers: int
    scheduler: str | None
    progress: Progress | None


@dataclass(frozen=True)
class Plan:
    """What earnings are set against: an earlier projection, or a budget and how to read it."""

    projection: int | dt.datetime | str | None = None
    budget: Input | None = None
    reading: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Request:
    """`Choices`, checked and in one spelling."""

    as_of: dt.date
    basis: Basis
    start: dt.date | None = None
    known_at: int | dt.datetime | None = None
    cohorts: tuple[str, ...] = ()
    portfolios: tuple[str, ...] = ()
    project: bool = False
    overlay: tuple[Input, ...] = ()
    shocks: tuple[str, ...] = ()
    as_reported: bool = False
    comparatives: bool = False
    """As reported, but with changes of policy and material errors in the periods they belong to."""
    treatments: tuple[tuple[Cause, Treatment], ...] = ()
    """The corrections that the first open period applies retrospectively."""
    cache: bool = True
    workers: int = 1
    scheduler: str | None = None
    progress: Progress | None = field(default=None, compare=False)
    detail: bool = False
    """Keep each step's workings, and what only disclosures use."""
    workings: bool = False
    """With `detail`, also find the workings of closed periods, which takes a replay of them."""
    outlook_from: dt.date | None = None
    """Leave out every event dated after this day, and take what follows to be as expected."""
    scratch: Path | None = None
    """An empty folder in which some replays hand snapshots to each other, in place of the cache."""
    where: Where = ()
    plan: Plan | None = None
    span: SpanName | None = None
    """Add the periods up, as reported where they are closed. Only a report can, so see `over`."""

    def over(self, span: SpanName | None) -> "Request":
        """The same request for a report over a span, if one is given."""
        if span is None:
            return self
        if span not in (names := get_args(SpanName)):
            raise LedgerError(f"There is no span {span!r}; choose from {', '.join(names)}.")
        Division(span, self.basis.settings).require_whole_periods()
        return replace(self, span=span)

    @property
    def last_actual_day(self) -> dt.date:
        """The last day whose events are read."""
        return min(self.as_of, self.outlook_from or self.as_of)

    @classmethod
    def of(cls, as_of: Day, **choices: Unpack[Choices]) -> "Request":
        """Refuses a choice that it does not know."""
        if unknown := sorted(choices.keys() - Choices.__annotations__.keys()):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        start = choices.get("start")
        comparatives = switch(choices.get("comparatives", False), "comparatives")
        treatments = _treatments(choices.get("treat"))
        as_reported = switch(choices.get("as_reported", False), "as_reported")
        request = cls(
            as_of=day(as_of, "as-of"),
            basis=load_basis(choices.get("basis", "ifrs17"), choices.get("settings")),
            start=None if start is None else day(start, "from"),
            known_at=moment(choices.get("known_at")),
            cohorts=_names(choices, "cohort"),
            portfolios=_names(choices, "portfolio"),
            where=where_of(choices.get("where")),
            project=switch(choices.get("project", False), "project"),
            overlay=tables(choices.get("overlay"), "overlay"),
            shocks=several(choices.get("shocks"), "shocks"),
            as_reported=as_reported or comparatives or bool(treatments),
            comparatives=comparatives,
            treatments=treatments,
            cache=switch(choices.get("cache", True), "cache"),
            workers=whole(choices.get("workers", 1), "workers"),
            scheduler=choices.get("scheduler"),
            progress=choices.get("progress"),
        )
        if request.start and request.start > request.as_of:
            raise LedgerError(
                f"The from date {request.start} is after the as-of date {request.as_of}."
            )
        if request.workers < 1:
            raise LedgerError("workers must be 1 or more.")
        return request


def day(given: Day, what: str) -> dt.date:
    """A date, or text in ISO form. `what` names it in a refusal."""
    try:
        date: Any = pd.Timestamp(given) if isinstance(given, np.datetime64) else given
        date = dt.date.fromisoformat(date) if isinstance(date, str) else date
        found = dt.date(date.year, date.month, date.day)
    except (ValueError, AttributeError, TypeError):
        raise LedgerError(
            f"The {what} date {given!r} is not a date; write it as 2025-12-31."
        ) from None
    if not 1900 <= found.year <= 2300:
        raise LedgerError(f"The {what} date {found} is not between the years 1900 and 2300.")
    return found


def moment(given: int | dt.datetime | str | None) -> int | dt.datetime | None:
    """A sequence number or a time. A time with no zone is in UTC, and a bare date means its end."""
    if isinstance(given, dt.date) and not isinstance(given, dt.datetime):
        given = str(given)
    if not isinstance(given, str):
        is_time = isinstance(given, dt.datetime) and not pd.isna(given)
        return given if given is None or is_time else whole(given, "A sequence number")
    if given.isascii() and given.isdigit() and len(given) <= _LONGEST_NUMBER:
        return int(given)
    try:
        if len(given) <= len("2025-12-31"):
            return dt.datetime.combine(dt.date.fromisoformat(given), dt.time.max, dt.UTC)
        time = dt.datetime.fromisoformat(given)
        return time.astimezone(dt.UTC) if time.tzinfo else time
    except (ValueError, OverflowError):
        raise LedgerError(
            f"known-at {given!r} is neither a sequence number nor a time such as 2026-01-15T17:00Z."
        ) from None


def _treatments(given: Mapping[str, str] | None) -> tuple[tuple[Cause, Treatment], ...]:
    """`current` is what a correction gets anyway, so it is left out."""
    expect(given, Mapping | None, "treat", 'a dict, such as {"settings": "policy"}')
    for cause, treatment in (given or {}).items():
        if not (allowed := [own for each, own in SEQUENCES if each == cause]):
            causes = ", ".join(CAUSE_TITLES)
            raise LedgerError(f"A correction has no cause {cause!r}. The causes are {causes}.")
        if treatment not in allowed:
            raise LedgerError(
                f"The cause {cause} cannot be treated as {treatment!r}. "
                f"Choose from {', '.join(allowed)}."
            )
    return tuple(k for k in SEQUENCES if k in (given or {}).items() and k[1] != "current")


def _names(choices: Choices, name: Literal["cohort", "portfolio"]) -> tuple[str, ...]:
    """An empty list, as a filter that matched nothing leaves, must not pass for the whole book."""
    names = several(given := choices.get(name), name)
    if given is not None and not names:
        raise LedgerError(f"The list given as {name} is empty. For the whole book, give None.")
    return tuple(unicodedata.normalize("NFC", each) for each in names)  # as the readers store them
