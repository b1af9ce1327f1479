"""When each batch became visible to readers.

A batch's `recorded` is hashed before its first event, so it says when the writing began. The time
at which it ended is the last row of the same transaction, and so cannot be in the chain.

A read that begins after a batch's time must see the batch. On PostgreSQL, reads wait from the
moment the time is taken until the commit, though a standby server and a user's own SQL do not. On
SQLite the gap is the insertion of that one row and the call of COMMIT, and a commit that must wait
for a reader takes its time again. The first batch of a new file is unseen until the file gets its
name. A batch of format 0001 recorded only its beginning.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from hashlib import sha256
from itertools import pairwise

from ledger.errors import LedgerError
from ledger.store import clock, schema
from ledger.store.index_checks import BookFault
from ledger.store.session import Session

_SHOWN = "%Y-%m-%d %H:%M:%S UTC"


def row(batch: int, recorded: str, visible: str) -> tuple[int, str, bytes]:
    """A row of `batch_times`. `visible` is empty for a batch that format 0001 stored."""
    return batch, visible, sha256(f"{batch}\t{recorded}\t{visible}".encode()).digest()


def stamp(session: Session, batches: Sequence[tuple[int, str]]) -> None:
    """Record that these batches, each a number and its `recorded`, become visible now."""
    now = clock.timestamp(clock.now(session))
    rows = [row(batch, recorded, max(recorded, now)) for batch, recorded in batches]
    session.insert(schema.batch_times, rows)


def add_unknown(session: Session) -> None:
    """Give each batch of format 0001 its row, so that a row that is missing is always a fault."""
    batches = session.rows("SELECT batch, recorded FROM batches ORDER BY batch")
    session.insert(schema.batch_times, [row(batch, recorded, "") for batch, recorded in batches])


def _stated(session: Session) -> dict[int, dt.datetime]:
    """By batch, what its writer's clock said."""
    texts = dict(session.rows("SELECT batch, recorded FROM batches ORDER BY batch"))
    if session.has(schema.batch_times):
        visible = dict(session.rows("SELECT batch, visible FROM batch_times"))
        texts = {batch: visible.get(batch) or recorded for batch, recorded in texts.items()}
    times = {}
    for batch, text in texts.items():
        if (time := _parsed(text)) is None:
            raise LedgerError(f"The time of batch {batch} cannot be read. Run `aledger verify`.")
        times[batch] = time
    return times


def _parsed(text: str) -> dt.datetime | None:
    try:
        time = dt.datetime.fromisoformat(text)
        return time if clock.timestamp(time) == text else None
    except (TypeError, ValueError, OverflowError):
        return None


def known_from(session: Session) -> dict[int, dt.datetime]:
    """By batch, the time that the log shows, and from which `--known-at` selects it."""
    stated = _stated(session)
    return dict(zip(stated, clock.in_order([*stated.values()], clock.now(session)), strict=True))


def writer_warnings(session: Session) -> list[str]:
    """For a writer whose clock is well behind the last batch."""
    stated = _stated(session)
    last = max(stated, default=0)
    now = clock.now(session)
    if not last or stated[last] - now <= clock.DRIFT:
        return []
    whose = "The database server's" if session.postgres else "This machine's"
    return [
        f"{whose} clock says {now:{_SHOWN}}, but batch {last} is dated {stated[last]:{_SHOWN}}, "
        "so one of the two clocks is wrong. Give --known-at a sequence number for these batches."
    ]


def warnings(session: Session) -> Iterator[str]:
    """Times that some clock got wrong. That is no sign of tampering."""
    stated = _stated(session)
    latest = clock.now(session) + clock.DRIFT
    for batch, time in stated.items():
        if time > latest:
            yield f"Batch {batch} is dated {time:{_SHOWN}}, in the future: a clock is wrong."
    begun = dict(session.rows("SELECT batch, recorded FROM batches"))
    for (batch, time), (following, _) in pairwise(stated.items()):
        start = _parsed(begun[following])
        if start and time <= latest and time - start > clock.DRIFT:
            yield (
                f"Batch {batch} is dated {time:{_SHOWN}}, but batch {following} was begun at "
                f"{start:{_SHOWN}}: one of the two times is wrong."
            )


def faults(session: Session) -> Iterator[BookFault]:
    """Each batch has one row, which matches its checksum and is no earlier than `recorded`.
    Only the first batches of a book can be of format 0001."""
    if not session.has(schema.batch_times):
        return
    any_known = False
    for first, batch, recorded, visible, checksum in session.rows(
        "SELECT first_sequence, batch, recorded, visible, checksum "
        "FROM batches LEFT JOIN batch_times USING (batch) ORDER BY batch"
    ):
        if visible == "":
            possible = not any_known and _parsed(recorded) is not None
        else:
            possible = _parsed(visible) is not None and visible >= recorded
            any_known = any_known or possible
        if not possible or row(batch, recorded, visible)[2] != checksum:
            cause = f"begins batch {batch}, whose row of table batch_times is missing or altered"
            yield BookFault(first, cause)
    if session.rows("SELECT 1 FROM batch_times WHERE batch NOT IN (SELECT batch FROM batches)"):
        yield BookFault(None, "table batch_times has a row that belongs to no batch")
