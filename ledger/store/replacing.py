"""Which events of some stored sources a batch offers again, and which it must reverse.

What is offered again unchanged stays, and identical actuals are paired one for one. What differs,
or is no longer offered, is undone by one reversal, first in the same batch. So is an actual whose
policy or claim number is now another, and a change that would apply out of turn, with the later
ones of its cohort and date.

To reverse such a batch undoes what it added, and does not bring back what it replaced.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ledger.errors import LedgerError
from ledger.events import (
    AssumptionChanged,
    AssumptionScaled,
    ClaimsEstimated,
    Event,
    ExchangeRateSet,
    PeriodClosed,
    RateReset,
    Reversal,
    SpreadReset,
)
from ledger.store import cash, fingerprints, identity
from ledger.store.labels import NUMBERS
from ledger.store.ranges import Ranges, pages
from ledger.store.rules import Entry
from ledger.store.selection import Selection

_ACTUALS_AT_ONCE = 131_072


def held_from(book: Selection, sources: Collection[int]) -> tuple[Ranges, Ranges]:
    """What is in force of these sources: their other events, and their actuals."""
    if not len(sources):
        return Ranges(), Ranges()
    session, wanted = book.session, {int(source) for source in sources}
    listed = ", ".join(map(str, wanted))
    found = session.rows(
        "SELECT source, first_sequence, last_sequence FROM sources JOIN batches USING (batch) "
        f"WHERE source IN ({listed})"
    )
    if unknown := wanted - {row[0] for row in found}:
        raise LedgerError(f"There is no source {min(unknown)} to replace.")
    spans = Ranges(row[1:] for row in found).spans
    events = session.rows(
        f"SELECT sequence, sequence {session.spans('events')} AND source IN ({listed}) "
        "AND kind NOT IN (:reversal, :close)",
        spans=spans,
        reversal=Reversal.kind,
        close=PeriodClosed.kind,
    )
    actuals = session.rows(  # a source's actuals are stored side by side
        f"SELECT min(sequence), max(sequence) {session.spans('actuals')} "
        f"AND source IN ({listed}) GROUP BY source",
        spans=spans,
    )
    return Ranges(events) & book.in_force, Ranges(actuals) & book.in_force


def rolled_off(offered: Sequence[Entry[Event]], dropped: Sequence[Entry[Event]]) -> list[int]:
    """The dropped rates that are older than any that is offered of their series.

    A download of the last so many days loses its oldest each time, and that corrects nothing. One
    of them may be the curve that a cohort locked in.
    """
    first: dict[Hashable, dt.date] = {}
    for entry in offered:
        if series := _series_of(entry.event):
            first[series] = min(entry.event.date, first.get(series, dt.date.max))
    return [
        entry.sequence
        for entry in dropped
        if entry.event.date < first.get(_series_of(entry.event), dt.date.min)
    ]


def _series_of(event: Event) -> Hashable | None:
    if not isinstance(event, RateReset | SpreadReset | ExchangeRateSet):
        return None
    return event.kind, *(vars(event)[name] for name in identity.of(event).fields if name != "date")


def chain_of(event: Event) -> Hashable | None:
    """What the changes that apply one after another have in common. Others have no chain."""
    if type(event) is AssumptionChanged or type(event) is AssumptionScaled:
        return event.cohort, event.date
    if type(event) is ClaimsEstimated:
        return event.cohort, event.date, event.incurred
    return None


def out_of_turn(
    offered: Sequence[Entry[Event]], stored: Sequence[Entry[Event]], repeated: Collection[int]
) -> list[int]:
    """The stored changes to reverse so that each chain applies in the order offered.

    A change applies where the first of its key was stored, and a new one after all that are stored.
    So from the first that would come too early, the rest of its chain is recorded again.
    `repeated` are the stored events that are offered again, unchanged.
    """
    namesakes: dict[Hashable, list[int]] = defaultdict(list)
    for entry in stored:
        if chain_of(entry.event):
            namesakes[identity.key(entry.event)].append(entry.sequence)
    chains: dict[Hashable, dict[Hashable, Event]] = defaultdict(dict)
    for entry in offered:
        if chain := chain_of(entry.event):
            chains[chain].setdefault(identity.key(entry.event), entry.event)
    found = []
    for steps in chains.values():
        reached = 0.0
        for key, event in steps.items():
            place = namesakes[key][0] if namesakes[key] else np.inf
            if place > reached:
                reached = place
                continue
            reached = np.inf
            may_be_revised = identity.of(event).may_be_revised  # or else it is a conflict
            found += [n for n in namesakes[key] if may_be_revised or n in repeated]
    return found


def offered_again(
    book: Selection, held: Ranges, offered: Iterable[pa.Table]
) -> tuple[NDArray[np.int64], Ranges]:
    """Pairs offered actuals with those `held`, one for one: the places of the offered ones that
    have a pair, and the held ones that have none.

    A policy or claim number that only one of the two gives is no difference. One that they give
    differently is a correction.
    """
    parts = (Ranges([page]) for span in held.spans for page in pages(*span, _ACTUALS_AT_ONCE))
    sequences = np.concatenate([np.arange(low, high + 1) for low, high in held.spans])
    tables = [_compared(cash.stored_rows(book.session, part)) for part in parts]
    both = pa.concat_tables([*tables, *map(_compared, offered)])
    coded = pd.DataFrame({name: _codes(both[name]) for name in both.column_names})
    stored, given = coded[: len(sequences)], coded[len(sequences) :]
    exact = _pairs(stored, given, ["content", *NUMBERS])
    loose = _pairs(stored.drop(exact["stored"]), given.drop(exact["given"]), ["content"])
    for name in NUMBERS:
        ours, theirs = (coded[name].to_numpy()[loose[side]] for side in ("stored", "given"))
        loose = loose[(ours == theirs) | (ours == 0) | (theirs == 0)]
    pairs = pd.concat([exact, loose])
    unpaired = np.delete(sequences, pairs["stored"].to_numpy())
    return pairs["given"].to_numpy() - len(sequences), Ranges.of(unpaired)


def _compared(actuals: pa.Table) -> pa.Table:
    content = fingerprints.joined(actuals, ("reference", "layer", *fingerprints.CONTENT))
    columns = {"content": content, **{name: actuals[name] for name in NUMBERS}}
    return pa.table({name: column.cast(pa.large_string()) for name, column in columns.items()})


def _codes(texts: pa.ChunkedArray) -> NDArray[np.int32]:
    """A number for each distinct text, and 0 for none."""
    led = pa.concat_arrays([pa.array([""], texts.type), *texts.chunks])
    return np.asarray(led.dictionary_encode().indices)[1:]


def _pairs(stored: pd.DataFrame, given: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Of rows that are alike in `keys`, the first goes with the first, and so on. By index."""

    def counted(rows: pd.DataFrame, side: str) -> pd.DataFrame:
        return rows[keys].assign(ordinal=rows.groupby(keys).cumcount()).reset_index(names=side)

    pairs = counted(stored, "stored").merge(counted(given, "given"), on=[*keys, "ordinal"])
    return pairs[["stored", "given"]]
