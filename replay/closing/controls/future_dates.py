"""A date far ahead of the rest of the book, which leaves its event out of every period so far."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ledger.events import EVENT_TYPES, Stage
from ledger.store.deliveries import Stretch
from ledger.wording import counted
from replay.closing.controls.arrivals import Arrivals
from replay.closing.controls.cash import major
from replay.closing.controls.doubts import Doubt

_YEAR = 366
_STRAY_DAYS = 200
_STRAY_SHARE = 0.1
_DENSE_MONTHS = 4
"""A book with fewer months of business in a year may be a worked example, with years between."""
_EVENTS_BACK = 500


def far_ahead(arrivals: Arrivals) -> Iterator[Doubt]:
    """Files are taken in the order stored. The only clock is the time at which each was."""
    book, batch = arrivals.book, arrivals.batch
    span = (max(batch[0] - _EVENTS_BACK, 1), batch[1]) if batch else (1, book.position)
    events: dict[int, Counter[dt.date]] = defaultdict(Counter)
    business = set()
    for source, kind, date, count in book.dates(span):
        events[source][date] += count
        if EVENT_TYPES[kind].stage != Stage.MARKET:
            business.add(date)
    cash = defaultdict(list)
    for stretch in book.stretches_in(span):
        cash[stretch.source].append(stretch)
        business |= {stretch.first_date, stretch.last_date}
    arrived = {k[0] for k in arrivals.dates} | {k.source for k in arrivals.cash} if batch else None
    dates = {
        source: {*events[source], *(date for k in cash[source] for date in k[-2:])}
        for source in sorted(events.keys() | cash.keys())
    }
    known: set[dt.date] = set()
    for source, own in dates.items():
        is_reviewed = max(own) > arrivals.last if arrived is None else source in arrived
        reach = (max(own) - min(min(own), max(known, default=dt.date.max))).days
        if is_reviewed and reach > _STRAY_DAYS:
            # A batch is stored kind by kind, so its other files may be what fills a gap.
            others = known.union(
                *(dates[k] for k in dates if k > source and _with(arrivals, k, source))
            )
            if doubts := list(
                _of_file(arrivals, source, events[source], cash[source], others, business)
            ):
                yield from doubts
                continue
        known |= own


def _with(arrivals: Arrivals, source: int, other: int) -> bool:
    return arrivals.file(source).batch == arrivals.file(other).batch


def _of_file(
    arrivals: Arrivals,
    source: int,
    events: Counter[dt.date],
    cash: list[Stretch],
    others: set[dt.date],
    business: set[dt.date],
) -> Iterator[Doubt]:
    file = arrivals.file(source)
    own = events + Counter(arrivals.book.rows_a_day(cash))
    gap = _gap_in_book(own, others, business, file.recorded) or _gap_in_file(own)
    if not gap or (not arrivals.batch and gap[1] <= arrivals.last):
        return
    before, far = gap
    count = sum(rows for date, rows in own.items() if date >= far)
    detail = (
        f"The file has {counted(count, 'event')} dated {far} or later, {(far - before).days:,} "
        f"days after the date before, {before}. Is the year right?"
    )
    for day in arrivals.book.day_totals(cash, first=far):
        if arrivals.covers(day.cohort):
            amount = abs(major([day])) * arrivals.rate(day.currency, day.date)
            yield Doubt("date_far_ahead", day.cohort or "no cohort", detail, file.name, amount)
    if any(date >= far for date in events):
        headings = arrivals.stored_with(source)
        names = {k.cohort for k in headings if k.source == source and k.date >= far}
        for name in filter(arrivals.covers, sorted(names)) if names else [str(far)]:
            yield Doubt("date_far_ahead", name, detail, file.name)


def _gap_in_book(
    own: Counter[dt.date], others: set[dt.date], business: set[dt.date], recorded: dt.date
) -> tuple[dt.date, dt.date] | None:
    """More than a year with no event and then a day still to come, or two years in a busy book."""
    for before, date in pairwise(sorted(others.union(own))):
        if date in own and (gap := (date - before).days) > _YEAR:
            months = {day.month for day in business if 0 <= (before - day).days < _YEAR}
            if date > recorded or (gap > 2 * _YEAR and len(months) >= _DENSE_MONTHS):
                return before, date
    return None


def _gap_in_file(own: Counter[dt.date]) -> tuple[dt.date, dt.date] | None:
    """A few rows long after all the others, as when one is typed with next year's number."""
    dates = sorted(own)
    later = total = own.total()
    for before, date in pairwise(dates):
        later -= own[before]
        longest = max(_STRAY_DAYS, 2 * (before - dates[0]).days)
        if later <= _STRAY_SHARE * total and (date - before).days > longest:
            return before, date
    return None
