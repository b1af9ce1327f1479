"""The facts that one replay works from: the book at one position of its log, and any what-if."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property

import pandas as pd

from ledger.errors import LedgerError
from ledger.events import AssetPurchased, CohortOpened, Estimate
from ledger.facts import Facts
from ledger.store import Store
from projections.accounting.dimensions import Dimensions
from projections.accounting.scope import journals_under
from projections.valuation.actuals import Forecast
from projections.valuation.periods import month_end
from replay.engine.what_if import WhatIf
from replay.request import Request

PROJECT_ADVICE = " Use --project to take it as expected."
_EARLIEST = dt.date(1900, 1, 1)


class KnownFacts:
    """Reads a book as a request sees it."""

    def __init__(self, store: Store, request: Request) -> None:
        self.store, self._request = store, request
        self.position = store.position(request.known_at)
        self._what_if = WhatIf(store, self.position, request)
        self.common = self._seen(self._what_if.common)
        self.added = self._what_if.added
        """The events of the what-if's files."""
        self.is_as_stored = not (request.outlook_from or request.overlay or request.shocks)
        """Whether the facts are exactly the stored ones."""
        self._projects = request.project or bool(self._what_if.flow_shocks)
        for shock in self._what_if.flow_shocks:
            if shock.after < self._actuals_through:
                raise LedgerError(
                    f"Shock {shock.text!r}: the book has actual amounts through "
                    f"{self._actuals_through}, which no shock changes. Start it after that day, "
                    "or give a scaling with --with to change only the estimates."
                )

    @cached_property
    def dimensions(self) -> Dimensions:
        """The cohorts' groups on the request's date."""
        return Dimensions(self.common, self._request.last_actual_day)

    def cohort_facts(self, names: Sequence[str]) -> Facts:
        """Some cohorts' estimates and actual amounts."""
        stored = self.store.cohort_facts(self.position, names)
        return stored if self.is_as_stored else self._seen(self._what_if.over(stored, names))

    def forecast(self) -> Forecast | None:
        """From when actual amounts are taken to be as expected, if they are."""
        ends = [self._request.outlook_from, self._actuals_through if self._projects else None]
        given = [end for end in ends if end]
        return Forecast(min(given), tuple(self._what_if.experience())) if given else None

    def last_expected(self, known_by: dt.date) -> dt.date | None:
        """The last day in any estimate that is dated on or before `known_by`."""
        index = self.store.estimate_index(self.position)
        days = [day.date() for day in index["last_day"][index["date"] <= pd.Timestamp(known_by)]]
        added = (found.event for found in self._what_if.added.of(Estimate))
        days += [event.end[-1].item() for event in added if event.date <= known_by]
        return max(days, default=None)

    def views(self) -> set[str]:
        """The names of the views that some estimate has."""
        stored = self.store.estimate_index(self.position)["view"]
        return {*stored, *(found.event.view for found in self._what_if.added.of(Estimate))} - {""}

    def warnings(self) -> list[str]:
        """What a reader of the figures must know about these facts."""
        if not self._request.outlook_from and (reason := self.nothing_to_see()):
            return [*self._what_if.warnings(), f"{reason} Every figure is nil."]
        return [*self._what_if.warnings(), *self._missing_cash(), *self._nothing_projected()]

    def nothing_to_see(self) -> str | None:
        """Why the request finds no business by its date, if it finds none."""
        request = self._request
        if not self.position and not request.overlay and self.store.position():
            first = self.store.batches(self.store.position()).iloc[0]
            return (
                "No whole batch was recorded by then: the first ends at event "
                f"{first['last_sequence']:,}, recorded {first['recorded']:%Y-%m-%d %H:%M} UTC."
            )
        opened = [found.event for found in self.common.of(CohortOpened)]
        days = [
            cohort.date
            for cohort in opened
            if (not request.cohorts or cohort.cohort in request.cohorts)
            and (not request.portfolios or cohort.portfolio in request.portfolios)
            and self._fits(cohort.cohort)
        ]
        is_whole = not request.cohorts and not request.portfolios
        if (is_whole or "" in request.cohorts) and self._fits(""):
            days += [found.event.date for found in self.common.of(AssetPurchased)]
            days += [found.event.date for found in journals_under(request.basis, self.common)]
            cash = self.common.actuals
            days += [cash["date"].min().date()] if len(cash) else []
        if not days:
            is_empty = is_whole and not request.where
            return "The book has no business." if is_empty else "No cohort fits the choice."
        if request.as_of < min(days):
            return f"{request.as_of} is before the first business, on {min(days)}."
        return None

    def _fits(self, cohort: str) -> bool:
        return not self._request.where or self.dimensions.fits(cohort, self._request.where)

    def _nothing_projected(self) -> Iterator[str]:
        """One payment with a mistyped year is enough to put off the projection for good."""
        if self._request.project and self._request.as_of < self._actuals_through:
            yield (
                f"Nothing is projected by {self._request.as_of}: the book has actual amounts "
                f"through {self._actuals_through}."
            )

    def _missing_cash(self) -> Iterator[str]:
        request, through = self._request, self._actuals_through
        end = request.last_actual_day
        if self._projects or end <= through or (self.last_expected(end) or through) <= through:
            return
        after = f" after {through}" * (through > _EARLIEST)
        yield (
            f"The book has no actual amounts{after}, so the cash expected since then is reported "
            f"as experience.{PROJECT_ADVICE}"
        )

    @cached_property
    def _actuals_through(self) -> dt.date:
        """The end of the last month in which a cohort has an actual amount.

        Cash with no cohort does not count: a dividend says nothing of whether claims are loaded.
        """
        added = self._what_if.added.actuals
        days = [self._last_stored(), _last_day(added[added["cohort"] != ""])]
        return max((month_end(day) for day in days if day), default=_EARLIEST)

    def _last_stored(self) -> dt.date | None:
        last = self.store.last_actual_day(self.position)
        if last is None or (_last_day(self._what_if.common.actuals) or _EARLIEST) < last:
            return last
        names = [found.event.cohort for found in self._what_if.common.of(CohortOpened)]
        for after in (last.replace(day=1) - dt.timedelta(days=1), None):
            if day := _last_day(self.store.cash_sums(self.position, names, after)):
                return day
        return None

    def _seen(self, facts: Facts) -> Facts:
        last = self._request.outlook_from
        return facts.through(last) if last else facts


def _last_day(actuals: pd.DataFrame) -> dt.date | None:
    return actuals["date"].max().date() if len(actuals) else None
