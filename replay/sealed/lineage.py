"""Which closes are of one basis. It keeps its identity when its settings or its name change.

A basis continues the first sealed basis of its method that fits one of these rules:

1. It has the same name and settings.
2. It is a file of the same name.
3. It has the same settings.
4. It has a name or settings that the sealed basis has had.
5. It replaces the only basis of its method. This rule does not apply to a close of format 0001.

A basis that comes back beside the one that replaced it takes up from its own last close. Any other
is a new basis, whose first close stores its whole history.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ledger.events import PeriodClosed
from ledger.store import Store
from projections.measurement.basis import Basis
from replay.bases import preset_names
from replay.request import Request
from replay.sealed.seal import Seal

_HEADINGS = ("title", "standard")


@dataclass(frozen=True, eq=False)
class Sealed:
    """One basis of one close. `place` is its turn among that close's."""

    sequence: int
    close: PeriodClosed
    place: int
    seal: Seal
    identity: str
    reversed_by: int | None
    previous: "Sealed | None"
    """The basis's last close that was in force when this one was made."""
    former_names: tuple[str, ...]

    @property
    def date(self) -> dt.date:
        """The last day that it closed."""
        return self.close.date

    @cached_property
    def basis(self) -> Basis:
        """The basis as it was sealed."""
        return replace(self.seal.sealed_basis(), former_names=self.former_names)

    def chain(self) -> list["Sealed"]:
        """The closes that it follows on from, earliest first, and then itself."""
        chain = [self]
        while previous := chain[-1].previous:
            chain.append(previous)
        return chain[::-1]


@dataclass(frozen=True)
class Lineage:
    """Every close of one basis in the order of the log, those since reversed included."""

    every: tuple[Sealed, ...] = ()
    known_as: str = ""
    """Its identity, or empty until its next close gives it one."""

    @property
    def in_force(self) -> list[Sealed]:
        """Earliest first."""
        return [each for each in self.every if each.reversed_by is None]

    @property
    def names(self) -> tuple[str, ...]:
        """What the basis has been sealed as."""
        return tuple(dict.fromkeys(each.seal.name for each in self.every))

    def holding(self, date: dt.date) -> Sealed | None:
        """The close whose periods hold a date, if it is closed."""
        return next((each for each in self.in_force if each.date >= date), None)

    def identity(self, name: str, position: int) -> str:
        """A basis is known by the name and the position of the log at which it was first sealed."""
        return self.known_as or f"{name}@{position}"


class Closes:
    """A book's closes at one position of its log."""

    def __init__(self, store: Store, position: int) -> None:
        self.every: list[Sealed] = []
        self.dates: list[dt.date] = []
        """Of the closes in force."""
        self._inherited: dict[str, tuple[Sealed, ...]] = {}
        for found, reversed_by in store.every_close(position):
            self.every += list(self._sealed(found.sequence, found.event, reversed_by))
            self.dates += [found.event.date] * (reversed_by is None)

    def lineage(self, basis: Basis) -> Lineage:
        """The closes that a basis continues. There are none if it is a new one."""
        return self.lineages([basis])[0]

    def lineages(self, bases: Sequence[Basis], *, may_replace: bool = True) -> list[Lineage]:
        """The same for bases that are closed together, of which no two continue one basis."""
        identities: dict[int, str] = {}
        for candidates, is_same in self._rules(bases, identities, may_replace):
            for place, basis in enumerate(bases):
                free = (
                    each.identity
                    for each in candidates
                    if each.identity not in identities.values()
                    and each.seal.basis.get("method") == basis.method_name
                    and is_same(each, basis)
                )
                if place not in identities and (identity := next(free, None)):
                    identities[place] = identity
        return [
            self.of_identity(identities[place])
            if place in identities
            else Lineage(self._left_behind(basis.name, basis.method_name))
            for place, basis in enumerate(bases)
        ]

    def last_in_force(self) -> list[Sealed]:
        """Each basis of the latest close."""
        kept = [each for each in self.every if each.reversed_by is None]
        return [each for each in kept if each.sequence == kept[-1].sequence]

    def _rules(
        self, bases: Sequence[Basis], found: Mapping[int, str], may_replace: bool
    ) -> Iterator[tuple[list[Sealed], Callable[[Sealed, Basis], bool]]]:
        """The ways in which a basis is taken for a sealed one of its method, the surest first."""
        newest_first = self.every[::-1]
        latest = list({each.identity: each for each in self.every}.values())
        presets = preset_names()

        def named(sealed: Sealed, basis: Basis) -> bool:
            return sealed.seal.name == basis.name

        def alike(sealed: Sealed, basis: Basis) -> bool:
            return not changed_settings(sealed, basis)

        def replaces(sealed: Sealed, basis: Basis) -> bool:
            """It is the only basis of its method left over, as that one was when last closed."""
            method = basis.method_name
            closed = [each for each in newest_first if each.seal.basis.get("method") == method]
            last = [each for each in closed if each.sequence == closed[0].sequence]
            left = (b for at, b in enumerate(bases) if b.method_name == method and at not in found)
            return last == [sealed] and len(list(left)) == 1

        yield latest, lambda sealed, basis: named(sealed, basis) and alike(sealed, basis)
        # A preset's name says less than a file's, since --set makes any basis of a preset.
        yield latest, lambda sealed, basis: named(sealed, basis) and basis.name not in presets
        yield latest, alike
        yield newest_first, named
        yield newest_first, alike
        if may_replace:
            yield latest, replaces

    def of_identity(self, identity: str) -> Lineage:
        """The closes that recorded one identity, after any that it began by inheriting."""
        own = (each for each in self.every if each.identity == identity)
        return Lineage((*self._inherited.get(identity, ()), *own), identity)

    def _left_behind(self, name: str, method: object) -> tuple[Sealed, ...]:
        """A basis that comes back beside the one that replaced it still has its own closes."""
        own = [k for k in self.every if (k.seal.name, k.seal.basis.get("method")) == (name, method)]
        if not own:
            return ()
        shared = self.of_identity(own[-1].identity).every
        return tuple(each for each in shared if each.sequence <= own[-1].sequence)

    def _sealed(
        self, sequence: int, close: PeriodClosed, reversed_by: int | None
    ) -> Iterator[Sealed]:
        seals = Seal.all_of(close)
        identities = [seal.identity for seal in seals]
        if not all(identities):  # format 0001 recorded none, and took no basis for another
            found = self.lineages([seal.sealed_basis() for seal in seals], may_replace=False)
            names = (seal.name for seal in seals)
            identities = [
                k.identity(name, close.head_sequence) for k, name in zip(found, names, strict=True)
            ]
        for seal, identity in zip(seals, identities, strict=True):
            if identity not in self._inherited:
                self._inherited[identity] = self._left_behind(seal.name, seal.basis.get("method"))
        lineages = [self.of_identity(identity) for identity in identities]
        for place, (seal, lineage) in enumerate(zip(seals, lineages, strict=True)):
            then = [each for each in lineage.every if (each.reversed_by or sequence) >= sequence]
            previous = then[-1] if then else None
            yield Sealed(
                sequence, close, place, seal, lineage.known_as, reversed_by, previous, lineage.names
            )


def holding_close(store: Store, request: Request) -> Sealed | None:
    """The close that a request reads its last period from, if it reads it from one."""
    if not request.as_reported:
        return None
    lineage = Closes(store, store.position(request.known_at)).lineage(request.basis)
    return lineage.holding(request.last_actual_day)


def changed_settings(sealed: Sealed, basis: Basis) -> dict[str, tuple[Any, Any]]:
    """Each setting that a basis changes in a close's periods, by the key that `--set` takes.

    None stands for one that is not given. An estimate that changes from a later date is no change.
    """
    both = (each.through(sealed.date).document() for each in (sealed.basis, basis))
    old, new = (dict(_flattened(document)) for document in both)
    keys = (key for key in {**old, **new} if key not in _HEADINGS)
    return {key: (old.get(key), new.get(key)) for key in keys if old.get(key) != new.get(key)}


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
