"""Every event, under the columns that a file gives it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ledger import events
from ledger.events import EVENT_TYPES, Event, JournalLine
from ledger.meanings import ACTUAL_MEANINGS, VECTOR_MEANINGS
from ledger.vocabulary import ACTUAL_TYPES, VECTORS
from manual.declared import REQUIRED, Field, fields_of, table_of
from manual.markdown import code, codes, said, table

_BY_COMMAND = (events.Reversal, events.PeriodClosed)
_COLUMNS: dict[str, dict[str, str]] = {
    "amount_minor": {"name": "amount", "takes": "a number"},
    "investment_component_minor": {"name": "investment_component", "takes": "a number"},
    "tenors": {"name": "tenor", "takes": "a number above 0", "default": ""},
    "rates": {"name": "rate", "takes": "a number"},
    "start": {"takes": "a date"},
    "end": {"takes": "a date"},
}
"""The fields that a file gives otherwise than they are stored."""


class Described(NamedTuple):
    """One kind of event."""

    kind: str
    says: str
    columns: str
    key: str


def values() -> dict[str, Any]:
    """The events that files give, apart from those that commands record."""
    every = [
        Described(kind, _says(model), table_of(columns_of(model), "Column"), _key(model))
        for kind, model in EVENT_TYPES.items()
    ]
    return {
        "from_files": [each for each in every if EVENT_TYPES[each.kind] not in _BY_COMMAND],
        "from_commands": [each for each in every if EVENT_TYPES[each.kind] in _BY_COMMAND],
        "of_estimates": said(events.Estimate.__doc__, "Estimate"),
        "of_vectors": next(k.says for k in fields_of(events.Estimate) if k.name == "vectors"),
        "vectors": _named("Vector", VECTORS, VECTOR_MEANINGS),
        "types": _named("Type", ACTUAL_TYPES, ACTUAL_MEANINGS),
    }


def _says(model: type[Event]) -> str:
    """Its docstring, and that of its lines if it has any, since they are no one column."""
    lines = [field.says for field in fields_of(model) if field.name == "lines"]
    return "\n\n".join([said(model.__doc__, model.__name__), *lines])


def _key(model: type[Event]) -> str:
    """The columns that make two events of a kind the same one. An actual amount has none."""
    if model.identity is None:
        return ""
    key = codes(model.identity.fields, "and")
    if model is events.LayerAdded:
        return f"{key}. A layer with no name has its `date` in place of `layer`"
    return key


def columns_of(model: type[Event]) -> list[Field]:
    """An event's fields, as a file has them."""
    return [] if model in _BY_COMMAND else list(_columns(model))


def _columns(model: type[Event]) -> Iterator[Field]:
    if issubclass(model, events.Estimate):
        yield Field("event", codes([model.kind]), REQUIRED, "What the rows are.")
    for field in fields_of(model):
        if field.name == "lines":
            yield from _of_lines(model)
        elif field.name == "date" and model is events.OpeningBalances:
            yield field._replace(name="balance_date", says="The day before the book begins.")
        elif field.name == "currency" and model is events.Actual:
            yield field._replace(default="")  # the reader takes the cohort's, or the book's
        elif field.name != "vectors":
            yield field._replace(**_COLUMNS.get(field.name, {}))


def _of_lines(model: type[Event]) -> Iterator[Field]:
    for field in fields_of(JournalLine):
        if field.name == "amount":
            yield field._replace(name="debit")
            yield field._replace(name="credit", says="See `debit`.")
        elif field.name != "row" and (field.name, model) != ("cohort", events.OpeningBalances):
            yield field


def _named(heading: str, names: Iterable[str], meanings: Mapping[str, str]) -> str:
    rows = [(code(name), said(meanings.get(name), f"{heading.lower()} {name}")) for name in names]
    return table((heading, "Meaning"), rows)
