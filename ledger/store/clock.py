"""The book's clock, and what is believed of batches whose clocks contradict each other.

On PostgreSQL every time is the server's. On SQLite it is each writer's own, stored as it was read.
Where times contradict the order of the batches, the most batches that agree with each other and are
not in the future are believed, and of two that contradict only each other, the later.

A batch from a fast clock is then shown a microsecond before the next believed one, and one from a
slow clock a microsecond after the last. So the time shown can change as later batches arrive.
"""

import datetime as dt
from bisect import bisect_left
from collections.abc import Sequence

from ledger.store.session import Session

DRIFT = dt.timedelta(minutes=1)
"""How far two sound clocks may differ without remark."""
_TICK = dt.timedelta(microseconds=1)


def now(session: Session) -> dt.datetime:
    """A server's clock is the same for all its writers. A file has only each writer's own."""
    if session.postgres:
        moment: dt.datetime = session.value("SELECT clock_timestamp()")
        return moment.astimezone(dt.UTC)
    return dt.datetime.now(dt.UTC)


def timestamp(moment: dt.datetime) -> str:
    """UTC to the microsecond, in a form that sorts."""
    return f"{moment.astimezone(dt.UTC).replace(tzinfo=None).isoformat(timespec='microseconds')}Z"


def in_order(stated: Sequence[dt.datetime], present: dt.datetime) -> list[dt.datetime]:
    """The batches' times, each later than the last. Times that are so already are unchanged.

    The order of the batches is certain, and a clock is not. Forcing each time past the last would
    let one fast clock misdate all that follows, and believing the last would let one slow clock
    misdate all that went before. So the most times that agree stand, and the others are moved
    just far enough to fall between them.
    """
    believed = _most_that_agree(stated, present + DRIFT)
    times = list(stated)
    for place in range(1, len(times)):
        if place not in believed:
            times[place] = max(times[place], times[place - 1] + _TICK)
    for place in reversed(range(len(times) - 1)):
        times[place] = min(times[place], times[place + 1] - _TICK)
    return times


def _most_that_agree(stated: Sequence[dt.datetime], latest: dt.datetime) -> set[int]:
    """The places of the longest rising subsequence of the times up to `latest`. A tie goes to
    the later writer, who was warned."""
    ends: list[int] = []  # for each length, the place that ends such a subsequence soonest
    before: dict[int, int | None] = {}
    for place, time in enumerate(stated):
        if time <= latest:
            length = bisect_left(ends, time, key=stated.__getitem__)
            before[place] = ends[length - 1] if length else None
            ends[length : length + 1] = [place]
    places = set()
    last = ends[-1] if ends else None
    while last is not None:
        places.add(last)
        last = before[last]
    return places
