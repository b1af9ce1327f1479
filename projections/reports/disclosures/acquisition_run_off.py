"""When the asset for acquisition cash flows is expected to be derecognised (IFRS 17.109A).

The asset goes when its contracts are recognised (28C). The book has no estimate of contracts that
are not yet written, so you give the timing in `expected_recognition` events. Only those dated on
the note's last day are read, and they change no measurement.

The lines are `year_1` to `year_5` and `later`. Whatever your rows do not cover is `not_analysed`,
so the total is always the ledger's. The year before is shown as in `finance-and-investments`.
"""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from ledger.events import RecognitionExpected
from projections.accounting.accounts import of_kind
from projections.accounting.trace import of_accounts
from projections.reports.disclosures import supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note, sides
from projections.reports.disclosures.one_balance import summing
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report
from projections.valuation.periods import month_end

TITLE = "Expected derecognition of the asset for acquisition cash flows"
YEARS_SINGLY = 5
BANDS = {
    **{f"year_{year}": f"Year {year}" for year in range(1, YEARS_SINGLY + 1)},
    "later": f"After year {YEARS_SINGLY}",
}
_NOT_GIVEN = (
    "The amounts given by expected_recognition for {} at the note's last day are missing, or do "
    "not add up to the ledger's asset."
)


def notes(sums: Sums) -> Iterator[Note]:
    """Only contracts issued have such an asset (28B)."""
    side, members = next(sides(sums))
    asset = sums.amount(of_accounts(of_kind("acquisition_asset"), 1), "closing")
    expected = np.zeros((len(BANDS), len(sums.cohorts)))
    for place, events in supplied.at_the_end(sums, RecognitionExpected).items():
        for event in events:
            band = min(_whole_years(event.date, event.expected_recognition), YEARS_SINGLY)
            expected[band, place] += event.prepaid_acquisition
    # Rounded as they accumulate, so that a foreign cohort's bands add up to its asset
    so_far = [supplied.in_book_currency(sums, row) for row in np.cumsum(expected, axis=0)]
    rest = asset.minor - so_far[-1]
    bands = np.diff(so_far, axis=0, prepend=0)
    lines = [
        Line(name, title, {"amount": supplied.Part(minor, lacking=rest != 0)})
        for (name, title), minor in zip(BANDS.items(), bands, strict=True)
    ]
    lines.append(Line("not_analysed", "Timing not given", {"amount": Amount(rest)}))
    yield Note(
        f"{TITLE}, at {sums.span.end}",
        {"contracts": side.name},
        members,
        AMOUNT,
        [*lines, summing(TOTAL, "Asset for acquisition cash flows", asset, lines)],
        ("IFRS 17.109A.", *supplied.remarks(sums, [(rest != 0, _NOT_GIVEN)])),
    )


def _whole_years(since: dt.date, day: dt.date) -> int:
    """The years that have ended before a day. A year from a month's end runs to a month's end."""
    last_day = 31 if since == month_end(since) else since.day
    return day.year - since.year - ((day.month, day.day) <= (since.month, last_day))


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "acquisition-run-off",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=191,
    methods=("ifrs17",),
    tab="Acquisition run-off",
)
