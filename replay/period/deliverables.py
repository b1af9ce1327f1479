"""The files that a manifest has written once its period is closed. All are as reported."""

import datetime as dt
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from ledger.errors import LedgerError
from ledger.store import Store
from ledger.wording import did_you_mean
from projections.accounting.dimensions import Dimensions
from projections.measurement.basis import Basis
from replay.filters import where_of
from replay.output.files import check_name
from replay.period.manifest import Deliverable, Manifest
from replay.period.writers import WRITERS, Closing, Writer
from replay.request import Request


@dataclass(frozen=True)
class Delivery:
    """One file, under one basis."""

    entry: Deliverable
    basis: Basis
    path: Path
    writer: Writer

    def write(self, store: Store, start: dt.date, as_of: dt.date) -> list[str]:
        """Writes it for the periods of one close, and returns its warnings."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        return list(self.writer.write(store, Closing(self.basis, start, as_of), self.path))


def deliveries(manifest: Manifest, read: Collection[Path]) -> list[Delivery]:
    """All are checked before anything is stored. None may take the place of a file that is read."""
    found: list[Delivery] = []
    for number, entry in enumerate(manifest.contents.deliverable, start=1):
        if entry.applies(manifest.period):
            with manifest.within(f"deliverable {number}"):
                found += _of(manifest, entry)
    mappings = [manifest.place(each.entry.mapping) for each in found if each.entry.mapping]
    taken = {path.resolve(): "is read too" for path in (*read, *mappings, manifest.path)}
    for each in found:
        if why := taken.get(each.path.resolve()):
            raise LedgerError(f"{manifest.path}: the deliverable {each.path} {why}.")
        taken[each.path.resolve()] = "is written twice; name one basis, or put {basis} in its name"
    return found


def require_dimensions(store: Store, found: Collection[Delivery], as_of: dt.date) -> None:
    """`store` has the period's inputs, since they may bring a dimension or a value."""
    for each in (each for each in found if each.entry.by or each.entry.where):
        by = None if each.entry.by == "total" else each.entry.by
        dimensions = Dimensions(store.common(store.position()), as_of)
        try:
            dimensions.require(by, where_of(each.entry.where))
        except LedgerError as error:
            raise LedgerError(f"The deliverable {each.path}: {error}") from None


def _of(manifest: Manifest, entry: Deliverable) -> Iterator[Delivery]:
    if entry.write not in WRITERS:
        otherwise = "write pack, statements, feed or the name of a report"
        hint = did_you_mean(entry.write, WRITERS, otherwise)
        raise LedgerError(f"there is no {entry.write} to write{hint}.")
    writer = WRITERS[entry.write](manifest, entry)
    if manifest.filled(entry.file, basis="{basis}") == entry.file:
        raise LedgerError(f"{entry.file} would be overwritten each period; put {{period}} in it.")
    for basis in _bases(manifest, entry, writer):
        Request(manifest.period.last, basis).over(entry.span)  # refuses one that is too short
        path = manifest.place(entry.file, basis=basis.name)
        check_name(path, writer.suffixes)
        yield Delivery(entry, basis, path, writer)


def _bases(manifest: Manifest, entry: Deliverable, writer: Writer) -> list[Basis]:
    """Those that it names, as `bases` does or by their own names; or all that it applies to."""
    fit = list(filter(writer.applies, manifest.bases))
    known = dict(zip(manifest.contents.bases, manifest.bases, strict=True))
    known |= {basis.name: basis for basis in manifest.bases}
    for name in entry.basis:
        if name not in known:
            raise LedgerError(f"{name} is not among the bases{did_you_mean(name, known)}.")
        if known[name] not in fit:
            raise LedgerError(f"the {entry.write} report does not apply to {name}.")
    if not fit:
        raise LedgerError(f"the {entry.write} report applies to none of the bases.")
    return [known[name] for name in entry.basis] or fit
