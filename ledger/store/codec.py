"""Events to their stored form, and the one way back.

Stored events are never rewritten. An optional field needs only its default, and an older version
refuses a book in which it finds the field. Any other change to an event raises its `version` and
adds a function to `UPCASTERS`. Actuals are read as columns, not decoded, so a change to them needs
a new format: see `schema`.
"""

import datetime as dt
import json
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.errors import LedgerError
from ledger.events import ESTIMATE_TYPES, EVENT_TYPES, Actual, Estimate, Event, PeriodClosed

Days = NDArray[np.datetime64]
Fields = dict[str, Any]

UPCASTERS: dict[tuple[str, int], Callable[[Fields], Fields]] = {}
"""By kind and version: turns a stored body into that of the next version."""

_FLOAT = np.dtype("<f8")
_SUBJECTS = ("asset", "cohort", "curve", "spread", "currency")


class Stored(NamedTuple):
    """The columns of `events` that say what happened, and any row of `vectors`."""

    kind: str
    version: int
    date: str
    cohort: str
    subject: str
    body: str
    data: bytes


def to_json(value: object) -> str:
    """Compact JSON with sorted keys, so that equal values have equal text."""
    return json.dumps(
        value, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False
    )


def _subject_of(event: Event) -> str:
    """The asset, cohort, curve, spread or currency that an event is about."""
    return next((str(vars(event)[name]) for name in _SUBJECTS if name in vars(event)), "")


def encode(event: Event) -> Stored:
    """The body leaves out defaults, and the date and cohort, which have columns."""
    apart = {"date", "cohort", *(event.tabled if isinstance(event, Estimate) else ())}
    body = event.model_dump(mode="json", exclude=apart, exclude_defaults=True)
    data = event.journals if isinstance(event, PeriodClosed) else b""
    if isinstance(event, Estimate):
        layout, data = _pack(event)
        body |= layout
    date, cohort = event.date.isoformat(), vars(event).get("cohort", "")
    return Stored(event.kind, event.version, date, cohort, _subject_of(event), to_json(body), data)


def _pack(estimate: Estimate) -> tuple[Fields, bytes]:
    start, end = np.asarray(estimate.start, "<M8[D]"), np.asarray(estimate.end, "<M8[D]")
    names = sorted(estimate.vectors)
    columns = [np.asarray(estimate.vectors[name], "<f8").tobytes() for name in names]
    days = [start.tobytes(), end.tobytes()]
    layout: Fields = {"vectors": names, "rows": len(start)}
    layout |= {"start": str(start[0]), "end": str(end[-1])}
    months = _whole_months(layout["start"], str(end[0]))
    if days == [each.tobytes() for each in _regular_rows(layout["start"], months, len(start))]:
        layout["months"] = months
    else:
        columns += days
    return layout, b"".join(columns)


@lru_cache(maxsize=1024)
def _whole_months(start: str, end: str) -> int:
    after = np.datetime64(end, "D") + 1
    return int((after.astype("M8[M]") - np.datetime64(start, "M")).astype(int))


@lru_cache(maxsize=1024)
def _regular_rows(start: str, months: int, rows: int) -> tuple[Days, Days]:
    """First and last days of rows of whole calendar months. Estimates share these arrays."""
    edges = (np.datetime64(start[:7], "M") + months * np.arange(rows + 1)).astype("M8[D]")
    first_days, last_days = edges[:-1], edges[1:] - 1
    first_days.flags.writeable = last_days.flags.writeable = False
    return first_days, last_days


def require_known(kind: str, version: int) -> None:
    """Refuse an event that only a newer version understands."""
    if kind not in EVENT_TYPES or not isinstance(version, int):
        raise _from_a_newer_version(f"events of kind {kind!r}")
    if version > EVENT_TYPES[kind].version:
        raise _from_a_newer_version(f"{kind} events of version {version}")


def _from_a_newer_version(what: str) -> LedgerError:
    return LedgerError(
        f"The book holds {what}, from a newer version. Upgrade actuarial-ledger; "
        "if it is up to date, run `aledger verify`."
    )


def _current(kind: str, version: int, body: str) -> Fields:
    require_known(kind, version)
    fields: Fields = json.loads(body)
    for older in range(version, EVENT_TYPES[kind].version):
        fields = UPCASTERS[kind, older](fields)
    if unknown := fields.keys() - EVENT_TYPES[kind].model_fields.keys() - {"rows", "months"}:
        raise _from_a_newer_version(f"{kind} events with a field {min(unknown)!r}")
    return fields


class _Shape(NamedTuple):
    """What estimates with the same body have in common."""

    kind: type[Event]
    fields: Fields
    names: list[str]
    rows: int
    last_day: str
    days: tuple[Days, Days] | None


@lru_cache(maxsize=4096)
def _shape(kind: str, version: int, body: str) -> _Shape:
    fields = _current(kind, version, body)
    names, rows, start, end = (fields.pop(name) for name in ("vectors", "rows", "start", "end"))
    days = _regular_rows(start, fields.pop("months"), rows) if "months" in fields else None
    if "incurred" in fields:
        fields["incurred"] = dt.date.fromisoformat(fields["incurred"])
    defaults = vars(EVENT_TYPES[kind].model_construct(**fields))
    return _Shape(EVENT_TYPES[kind], defaults, names, rows, end, days)


def decode(kind: str, version: int, date: str, cohort: str, body: str, data: bytes | None) -> Event:
    """The event, at its current version. An estimate's arrays are read-only views of `data`.

    With `data` None an estimate is only an outline: it has no rows and no vectors.
    """
    try:
        if kind not in ESTIMATE_TYPES:
            columns = {"date": date, "cohort": cohort} if cohort else {"date": date}
            fields = _current(kind, version, body) | columns
            return EVENT_TYPES[kind].model_validate(fields)
        return _estimate(_shape(kind, version, body), date, cohort, data)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise _damaged(kind) from None


def _estimate(shape: _Shape, date: str, cohort: str, data: bytes | None) -> Event:
    """It is made as unpickling would make it, since `model_construct` takes ten times as long."""
    fields = {**shape.fields, "date": dt.date.fromisoformat(date), "cohort": cohort}
    if data is not None:
        width = len(shape.names) + (0 if shape.days else 2)
        table = np.frombuffer(data, _FLOAT).reshape(width, shape.rows)
        fields["start"], fields["end"] = shape.days or table[-2:].view("<M8[D]")
        fields["vectors"] = dict(zip(shape.names, table, strict=False))
    estimate = object.__new__(shape.kind)
    estimate.__setstate__(
        {
            "__dict__": fields,
            "__pydantic_fields_set__": set(fields),
            "__pydantic_extra__": None,
            "__pydantic_private__": None,
        }
    )
    return estimate


def decode_actual(row: Fields) -> Event:
    """The event for a row of `actuals`."""
    names = Actual.model_fields.keys() - {"date", "cohort"}
    body = to_json({name: row[name] for name in names if row[name] not in ("", None)})
    return decode(Actual.kind, row["version"], row["date"], row["cohort"], body, None)


def extent(kind: str, version: int, body: str) -> tuple[tuple[str, ...], int, str]:
    """An estimate's vector names, number of rows and last day, without its vectors."""
    try:
        shape = _shape(kind, version, body)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise _damaged(kind) from None
    return tuple(shape.names), shape.rows, shape.last_day


def _damaged(kind: str) -> LedgerError:
    return LedgerError(f"A stored {kind} event cannot be read. Run `aledger verify`.")
