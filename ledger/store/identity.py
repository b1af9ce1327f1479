"""When two events speak of the same thing, and whether they then agree. Actuals: see `repeats`.

Rates and vectors agree if they do to a relative 2e-14, since a spreadsheet keeps 15 digits. A
reversed event's identity is free again.
"""

from collections.abc import Hashable

import numpy as np

from ledger.errors import LedgerError
from ledger.events import Entries, Estimate, Event, Identity

_COLUMNS = {"rates": "rate", "tenors": "tenor"}

_SAME_NUMBER = 2e-14
"""Relative. A spreadsheet keeps 15 digits, so a re-saved copy may differ by this much."""


def of(event: Event) -> Identity:
    if (identity := event.identified_by()) is None:
        raise LedgerError(f"A {event.kind} event cannot be appended as a draft.")
    return identity


def key(event: Event) -> Hashable:
    """At most one event in force has each key, unless it `may_be_revised`."""
    return event.kind, *(vars(event)[name] for name in of(event).fields)


def label(event: Event) -> str:
    return of(event).label.format_map(vars(event))


def difference(new: Event, known: Event) -> tuple[str, str] | None:
    """The first column in which two events of one kind differ, and how; None if they agree."""
    ours, theirs = _columns(new), _columns(known)
    for name in ours | theirs:
        column = _COLUMNS.get(name, name)
        if name not in ours or name not in theirs:
            return column, f"{'a' if name in theirs else 'no'} {column} column"
        if not _same(ours[name], theirs[name]):
            if isinstance(ours[name], np.ndarray | tuple):
                return column, f"different {column} values"
            return column, f"{column} {shown(theirs[name])}, not {shown(ours[name])}"
    return None


def shown(value: object) -> str:
    return "empty" if value is None or value == "" else str(value)


def _columns(event: Event) -> dict[str, object]:
    columns = {name: vars(event)[name] for name in type(event).model_fields if name != "vectors"}
    if "covers" in columns:
        columns["covers"] = "|".join(sorted(columns["covers"]))
    if isinstance(event, Estimate):
        columns |= event.vectors
    if isinstance(event, Entries):
        del columns["lines"]
        lines = sorted(
            event.lines, key=lambda line: (line.cohort, line.account, line.amount, line.caption)
        )
        table = event.model_copy(update={"lines": lines}).table()
        columns |= {name: tuple(column) for name, column in table.items()}
    return columns


def _same(one: object, other: object) -> bool:
    ours, theirs = np.asarray(one), np.asarray(other)
    if ours.shape != theirs.shape:
        return False
    if ours.dtype.kind == theirs.dtype.kind == "f":
        return bool((np.abs(ours - theirs) <= _SAME_NUMBER * np.abs(theirs)).all())
    return bool(np.array_equal(ours, theirs))
