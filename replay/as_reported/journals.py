"""Reads the journals that a basis's closes stored."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from ledger.store import Store
from projections.accounting.reported import Journal
from replay.as_reported.first_format import NeedsWholeBook, Rebuilding
from replay.request import Request
from replay.sealed import archive
from replay.sealed.archive import Files
from replay.sealed.lineage import Lineage, Sealed


class Journals:
    """The journals of one basis. `request` says how to run any replay that one of them needs.

    The first close that stores a journal stores those of the closes before it too, as they were
    then shown. So a close of format 0001 is replayed only until the book is next closed.
    """

    def __init__(self, store: Store, lineage: Lineage, request: Request) -> None:
        self._store = store
        self._request = request
        self._keepers: dict[Sealed, Sealed] = {}
        for sealed in lineage.in_force:
            self._keepers |= _kept_by(sealed)
        self._read: dict[Sealed, Journal] = {}
        self._zip_of = lru_cache(1)(store.stored_journals)
        self._opened: tuple[Sealed, Files] | None = None

    def files(self, sealed: Sealed) -> Files:
        """All that a close stores for the basis. Its journals are then taken from these."""
        self._opened = sealed, stored_files(self._store, sealed)
        return self._opened[1]

    def of(self, chain: Sequence[Sealed], names: Collection[str] | None = None) -> list[Journal]:
        """Those of consecutive closes from the basis's first, for some cohorts or for all."""
        try:
            return self._of(chain, names)
        except NeedsWholeBook:
            return [journal.only(names) for journal in self._of(chain, None)]

    def _of(self, chain: Sequence[Sealed], names: Collection[str] | None) -> list[Journal]:
        keepers = dict(self._keepers)
        for sealed in chain:
            keepers |= _kept_by(sealed)
        unstored = [each for each in chain if each not in self._read and each not in keepers]
        rebuilding = Rebuilding(self._store, self._request, unstored, names)
        journals: list[Journal] = []
        for sealed in chain:
            if sealed not in self._read and (keeper := keepers.get(sealed)):
                self._read[sealed] = archive.journal_of(self._folder(keeper, str(sealed.date)))
            if sealed in self._read:
                journals.append(self._read[sealed].only(names))
                continue
            journals.append(rebuilding.journal(sealed, journals))
            if names is None:
                self._read[sealed] = journals[-1]
        return journals

    def _folder(self, keeper: Sealed, folder: str) -> Files:
        if self._opened and self._opened[0] is keeper:
            return archive.under(folder, self._opened[1])
        return archive.unpacked(self._zip_of(keeper.sequence), f"{keeper.place}/{folder}")


def _kept_by(keeper: Sealed) -> dict[Sealed, Sealed]:
    """The closes whose journals one stores. Mostly that is only itself."""
    stored = keeper.seal.stored
    chain = [keeper] if stored in ((), (keeper.date,)) else keeper.chain()
    return {each: keeper for each in chain if each.date in stored}


def stored_files(store: Store, sealed: Sealed, folder: str = "") -> Files:
    """What a close stores for one basis, or one folder of that."""
    data = store.stored_journals(sealed.sequence)
    return archive.unpacked(data, f"{sealed.place}/{folder}".rstrip("/"))
