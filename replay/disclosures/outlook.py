"""A replay that goes on past its reporting date, as expected, until everything has run off."""

import datetime as dt
from dataclasses import replace

import pandas as pd

from ledger.errors import LedgerError
from ledger.events import AssetPurchased
from ledger.store import Store
from projections.disclosures.span import DAY
from projections.periods import Periods, month_end
from projections.results import By, Results
from replay.as_reported import replayed
from replay.disclosures.layout import Layout
from replay.knowledge import Knowledge
from replay.request import Request


def outlook(store: Store, request: Request) -> Results:
    """The results report from the day after the request's date, through whole years."""
    date, settings = request.as_of, request.basis.settings
    if Periods.through(date, date + DAY, settings.calendar, settings.year_end).dates[0] != date:
        hint = ", or use --set calendar=month" * (date == month_end(date))
        raise LedgerError(
            f"An expected run-off starts at the end of a reporting period, and {date} is not the "
            f"end of a {settings.calendar}. Choose a date that is{hint}."
        )
    request = replace(request, outlook_from=date, known_at=store.position(request.known_at))
    knowledge = Knowledge(store, request)
    maturities = (found.event.maturity for found in knowledge.common.of(AssetPurchased))
    last = max(date + DAY, knowledge.last_expected(date) or date, *maturities)
    end = month_end(dt.date(last.year + (last.month > date.month), date.month, 1))
    return replayed(store, replace(request, as_of=end, start=date + DAY))


class OutlookLayout(Layout):
    """Dates the table by the day that the outlook is from."""

    def table(self, results: Results, by: By) -> pd.DataFrame:
        """`date`, any `by` column, the note's labels, `line`, and its columns."""
        frame = super().table(results, by)
        return frame.assign(date=frame["from"] - pd.Timedelta(days=1)).drop(columns="from")
