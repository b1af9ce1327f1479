"""What is under review, which is one batch or one period, and what all controls look up."""

import datetime as dt
from collections.abc import Collection
from functools import cached_property
from math import nan

from ledger.events import CohortDerecognised, CohortOpened, ExchangeRateSet
from ledger.store.deliveries import Deliveries, File, Heading, Stretch
from ledger.store.ranges import Span

DAY = dt.timedelta(days=1)


def days_before(date: dt.date, days: int) -> dt.date:
    """An earlier date, or the first that there is."""
    return dt.date.fromordinal(max(date.toordinal() - days, 1))


class Arrivals:
    """The events of a `batch`, or else those dated `first` to `last`, of some cohorts or all."""

    def __init__(
        self,
        book: Deliveries,
        *,
        batch: Span | None = None,
        first: dt.date = dt.date.min,
        last: dt.date = dt.date.max,
        cohorts: Collection[str] | None = None,
    ) -> None:
        self.book = book
        self.batch = batch
        self.first = first
        self.last = last
        self.cohorts = None if cohorts is None else frozenset(cohorts)
        self._files: dict[int, File] = {}
        self._batches: dict[Span, list[Heading]] = {}
        self._rates: dict[tuple[str, dt.date], float] = {}

    def covers(self, cohort: str) -> bool:
        """Whether a cohort is under review. The empty name stands for what has no cohort."""
        return self.cohorts is None or cohort in self.cohorts

    @cached_property
    def every_estimate(self) -> list[Heading]:
        """The estimates and scalings that arrived, for any cohort."""
        if self.batch:
            return self.book.headings_in(self.batch)
        return self.book.headings_dated(self.first, self.last)

    @cached_property
    def cash(self) -> list[Stretch]:
        """Where the actuals that arrived lie."""
        if self.batch:
            return self.book.stretches_in(self.batch)
        names = list(filter(self.covers, ["", *self.terms]))
        return self.book.stretches_of(names, self.first, self.last)

    @cached_property
    def dates(self) -> list[tuple[int, str, dt.date, int]]:
        """Source, kind, date and count of a batch's events other than actuals."""
        return self.book.dates(self.batch) if self.batch else []

    @cached_property
    def terms(self) -> dict[str, CohortOpened]:
        """Every cohort's, by its name."""
        return self.book.terms()

    @cached_property
    def currency(self) -> str:
        """The book's: its first cohort's."""
        return next((terms.currency for terms in self.terms.values()), "USD")

    @cached_property
    def ended(self) -> dict[str, dt.date]:
        """The date of each derecognition."""
        events = self.book.of_kind(CohortDerecognised.kind)
        return {event.cohort: event.date for _, _, event in events}

    def file(self, source: int) -> File:
        """The file that a source number stands for."""
        if source not in self._files:
            self._files[source] = self.book.file(source)
        return self._files[source]

    def stored_with(self, source: int) -> list[Heading]:
        """The estimates of the whole batch that a file was in."""
        if (span := self.file(source).batch) not in self._batches:
            self._batches[span] = self.book.headings_in(span)
        return self._batches[span]

    def rate(self, currency: str, date: dt.date) -> float:
        """The latest rate into the book's currency, or NaN if none has been set."""
        if currency == self.currency or not self.terms:
            return 1.0
        if (currency, date) not in self._rates:
            quotes = [
                (k.date, k.exchange_rate if k.currency == currency else 1 / k.exchange_rate)
                for k in self._exchange_rates
                if {k.currency, k.into} == {currency, self.currency} and k.date <= date
            ]
            self._rates[currency, date] = max(quotes)[1] if quotes else nan
        return self._rates[currency, date]

    def converted(self, amount: float, cohort: str, date: dt.date) -> float:
        """An amount of a cohort, in the book's currency."""
        return amount * self.rate(self.terms[cohort].currency, date)

    @cached_property
    def _exchange_rates(self) -> list[ExchangeRateSet]:
        return [event for _, _, event in self.book.of_kind(ExchangeRateSet.kind)]
