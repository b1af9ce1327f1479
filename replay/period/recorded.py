"""What the book already holds of a manifest's files, for this period and for those before it.

The book holds of each input what its files now say. What differs in a corrected file is
reversed and recorded anew in one batch, and a corrected or forgotten run takes its own place in
the analysis of change. An input whose file has gone stays, as do rates that roll off a
download.

A renamed input is known by its file. A file that was appended by hand, or by a manifest of
another name, is never replaced: what it repeats is skipped. To correct a row of a year-to-date
extract, the file of the row's own period is mended too, and that period is run first.
"""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from ledger.control import Stage
from ledger.errors import LedgerError
from ledger.store import Receipt, Store
from ledger.store.deliveries import Heading, Stretch
from ledger.submission import Source
from replay.period import inputs
from replay.period.dates import DAY, Period
from replay.period.manifest import Manifest


class Stored(NamedTuple):
    """A file or a sheet that some batch read."""

    source: int
    batch: int
    name: str
    sha256: str
    reading: dict[str, Any]

    def period(self, manifest: Manifest) -> dt.date | None:
        """The end of the period for which this manifest read it, if it did."""
        is_own = self.reading.get("manifest") == manifest.name
        return dt.date.fromisoformat(self.reading["period"]) if is_own else None


class Held(NamedTuple):
    """What is in force of some stored files."""

    estimates: list[Heading]
    cash: list[Stretch]
    sources: set[int]
    """Those of the files that have any event in force."""

    @property
    def cohorts(self) -> set[str]:
        """Those of the estimates and the cash."""
        return ({k.cohort for k in self.estimates} | {k.cohort for k in self.cash}) - {""}


@dataclass
class Recorded:
    """What earlier runs of the same manifest stored for the same period."""

    replaced: list[Stored] = field(default_factory=list)
    """The sources of the inputs that have files now. Those files take their place."""
    batches: list[int] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    """The inputs that have events in force, and no files now or no place in the manifest."""


def stored_files(store: Store) -> list[Stored]:
    """In the order stored."""
    table = store.sources(store.position())[list(Stored._fields)]
    return [Stored(*row) for row in table.itertuples(index=False)]


def of_period(store: Store, manifest: Manifest) -> list[Stored]:
    """What every run of this manifest has read for its period."""
    return [k for k in stored_files(store) if k.period(manifest) == manifest.period.last]


def held(store: Store, files: Collection[Stored]) -> Held:
    """It reads no amounts."""
    found = Held([], [], set())
    if not files:
        return found
    wanted = {k.source for k in files}
    with store.deliveries(store.position()) as book:
        for source in {k.batch: k.source for k in files}.values():
            span = book.file(source).batch
            found.estimates.extend(k for k in book.headings_in(span) if k.source in wanted)
            found.cash.extend(k for k in book.stretches_in(span) if k.source in wanted)
            found.sources.update(wanted.intersection(k[0] for k in book.dates(span)))
    found.sources.update(k.source for k in found.cash)
    return found


def recorded(store: Store, manifest: Manifest, sources: Sequence[Source]) -> Recorded:
    """An input whose files have gone is left in the book: a missing file corrects nothing.

    One that has only been renamed is known by its file. Two that were ever read together are two.
    """
    own = of_period(store, manifest)
    batches = defaultdict(set)
    for each in own:
        batches[each.reading["input"]].add(each.batch)
    labels = {source.reading["input"] for source in sources}
    gone = batches.keys() - {entry.label for entry in manifest.contents.input}
    labels |= {
        label
        for each in own
        if (label := each.reading["input"]) in gone
        for source in sources
        if source.name == each.name and batches[label].isdisjoint(batches[source.reading["input"]])
    }
    others = [each for each in own if each.reading["input"] not in labels]
    in_force = held(store, others).sources
    return Recorded(
        replaced=[each for each in own if each.reading["input"] in labels],
        batches=list(dict.fromkeys(each.batch for each in own)),
        left=list(dict.fromkeys(k.reading["input"] for k in others if k.source in in_force)),
    )


def refuse_a_namesake(manifest: Manifest, before: Held, after: Held) -> None:
    """Two blocks may each have a close.toml, and neither corrects the other."""
    if manifest.contents.name or not (before.cohorts and after.cohorts):
        return
    if before.cohorts.isdisjoint(after.cohorts):
        raise LedgerError(
            f"{manifest.path}: a manifest called {manifest.name} has recorded "
            f"{manifest.period.name} for other cohorts, such as {min(before.cohorts)}, and these "
            "files would take the place of those. If this is another manifest, give it its own "
            f'name = "..." at its top. If it corrects that one, give it name = "{manifest.name}". '
            "Nothing was stored."
        )


def not_replaced(
    store: Store, manifest: Manifest, sources: Sequence[Source], receipt: Receipt, before: Held
) -> Iterator[str]:
    """A file whose other version was appended by hand, or by a manifest of another name."""
    lines = receipt.reconciliation
    lines = lines[lines["stage"] == Stage.KNOWN]
    repeating = set(lines.loc[lines["rows"].fillna(0).ne(0) | lines["amount"].map(bool), "source"])
    if not repeating:
        return
    files = stored_files(store)
    own = {k.name for k in files if k.source in before.sources}
    period = manifest.period
    for source in (k for k in sources if k.name in repeating - own):
        namesakes = [
            k for k in files if _base(k.name) == _base(source.name) and not k.period(manifest)
        ]
        if source.sha256 in {k.sha256 for k in namesakes}:
            continue
        found = held(store, namesakes)
        within = {k.source for k in found.estimates if period.first <= k.date <= period.last}
        within |= {
            k.source
            for k in found.cash
            if k.first_date <= period.last and period.first <= k.last_date
        }
        for other in (k for k in namesakes if k.source in within):
            yield (
                f"{source.name} repeats rows that are in the book, and differs from {other.name} "
                f"of batch {other.batch}, which this manifest did not record. It does not replace "
                "that file: a row that it has dropped stays until aledger reverse undoes it."
            )


def _base(name: str) -> str:
    return PureWindowsPath(name).name  # which takes either slash


def carried_over(store: Store, manifest: Manifest, sources: Sequence[Source]) -> Iterator[str]:
    """Another period's cash adds nothing, so no finding could name its file."""
    names = {source.sha256: source.name for source in sources}
    copies = [
        each
        for each in stored_files(store)
        if each.period(manifest) not in (None, manifest.period.last)
        and names.get(each.sha256, each.name) != each.name
    ]
    with_cash = {stretch.source for stretch in held(store, copies).cash}
    for each in (k for k in copies if k.source in with_cash):
        yield f"{names[each.sha256]} is a copy of {each.name}, so its cash is in the book already."


def skipped(store: Store, manifest: Manifest, *, is_closing: bool) -> Iterator[str]:
    """A close seals every open period before its own, and reads none of their files."""
    files = stored_files(store)
    known = {each.sha256 for each in files}
    periods = {end for each in files if (end := each.period(manifest))}
    closed = max((each.event.date for each in store.closes(store.position())), default=None)
    begun = closed or min(periods, default=dt.date.max) - DAY
    current = set(inputs.dated_files(manifest))
    earlier = manifest
    while earlier.period.first - DAY > (closed or dt.date(1900, 1, 1)):
        earlier = replace(earlier, period=Period.ending(earlier.period.first - DAY, manifest.bases))
        period = earlier.period
        found = [path for path in inputs.dated_files(earlier) if path not in current]
        unread = [path for path in found if not _is_among(path, known)]
        advice = f"Run this manifest --as-of {period.last} first"
        if period.last in periods:
            for path in unread:
                yield f"{path} is not as it was when {period.name} was recorded. {advice}."
        elif unread:
            text = f"{period.name} is still open, and its file {unread[0]} has not been recorded."
            if is_closing:
                raise LedgerError(
                    f"{text} {advice}, or it would be sealed without. Nothing was stored."
                )
            yield f"{text} {advice}."
        elif not found:
            if period.last <= begun:
                return
            if any(k.applies(period) and manifest.is_dated(k) for k in manifest.contents.input):
                yield f"{period.name} is still open, and has no files. A close seals it as it is."


def _is_among(path: Path, digests: Collection[str]) -> bool:
    """A folder may hold notes too, so one of its files is enough."""
    if path.is_dir():
        return any(_is_among(each, digests) for each in path.iterdir() if each.is_file())
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() in digests
    except OSError:
        return False
