"""The facts that one replay works from: the book at one position of its log."""

import datetime as dt
from collections.abc import Sequence

from ledger.facts import Facts
from ledger.store import Store
from projections.periods import month_end
from projections.valuation.actuals import Forecast
from replay.request import Request


class Knowledge:
    """Reads a book as a request sees it."""

    def __init__(self, store: Store, request: Request) -> None:
        self.store, self._request = store, request
        self.position = store.position(request.known_at)
        self.common = self._seen(store.common(self.position))
        self.is_as_stored = request.outlook_from is None
        """Whether the facts are exactly the stored ones, so that a snapshot of them holds."""
        last = store.latest_dates(self.position).actual
        self._actuals_through = month_end(last) if last else None

    def cohort_facts(self, names: Sequence[str]) -> Facts:
        """Some cohorts' estimates and actual amounts."""
        return self._seen(self.store.cohort_facts(self.position, names))

    def forecast(self) -> Forecast | None:
        """From when actual amounts are taken to be as expected, if they are."""
        ends = [self._request.outlook_from]
        if self._request.project:
            ends.append(self._actuals_through or dt.date.min)
        given = [end for end in ends if end]
        return Forecast(max(min(given), dt.date(1900, 1, 1))) if given else None

    def warnings(self) -> list[str]:
        """What a reader of the figures must know about these facts."""
        through, request = self._actuals_through, self._request
        if self.forecast() or (through and request.as_of <= through):
            return []
        return [
            f"The book has no actual amounts{f' after {through}' if through else ''}, so the cash "
            "expected since then is reported as experience. Use --project to take it as expected."
        ]

    def _seen(self, facts: Facts) -> Facts:
        if (last := self._request.outlook_from) is None:
            return facts
        events = [found for found in facts.events if found.event.date <= last]
        return Facts(events, facts.actuals[facts.actuals["date"].dt.date <= last])
