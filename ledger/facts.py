"""What a replay reads from a book: the events in force at one position of the log."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Generic, TypeVar

import pandas as pd

from ledger.events import Event

E_co = TypeVar("E_co", bound=Event, covariant=True)
E = TypeVar("E", bound=Event)

ACTUAL_COLUMNS = {
    "cohort": "category",
    "date": "datetime64[s]",
    "type": "category",
    "currency": "category",
    "incurred": "datetime64[s]",
    "layer": "category",
    "amount_minor": "int64",
    "investment_component_minor": "Int64",
}
"""Actual amounts summed by the first six columns. No cohort, or no layer, is the empty string."""


@dataclass(frozen=True, slots=True)
class Recorded(Generic[E_co]):
    """An event with its place in the log."""

    sequence: int
    event: E_co


@dataclass(frozen=True)
class Facts:
    """Events in log order, none of them reversed. Actuals come only as sums (`ACTUAL_COLUMNS`)."""

    events: Sequence[Recorded[Event]]
    actuals: pd.DataFrame

    def of(self, event_type: type[E]) -> Iterator[Recorded[E]]:
        """The events of one type or its subtypes."""
        if event_type not in self._by_type:  # every chunk asks the common facts the same things
            # isinstance is slow on pydantic models
            found = [each for each in self.events if event_type in type(each.event).__mro__]
            self._by_type[event_type] = found
        return iter(self._by_type[event_type])

    def through(self, last: dt.date) -> "Facts":
        """Those dated up to a day."""
        events = [found for found in self.events if found.event.date <= last]
        return Facts(events, self.actuals[self.actuals["date"] <= pd.Timestamp(last)])

    @cached_property
    def _by_type(self) -> dict[type, list[Any]]:
        return {}


def no_actuals() -> pd.DataFrame:
    """An empty table of actual amounts."""
    return _no_actuals().copy()


@cache
def _no_actuals() -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=dtype) for name, dtype in ACTUAL_COLUMNS.items()})
