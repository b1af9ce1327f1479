"""Rows that are laid out only when they are looked at.

A report by cohort has an exhibit for each of thousands, and a page of the explorer shows a few.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar, overload

T = TypeVar("T")


class Deferred(Sequence[T]):
    """It stands for the tuple of what `make` gives. With a `count`, its length costs nothing."""

    def __init__(self, make: Callable[[], Iterable[T]], count: int | None = None) -> None:
        self._make = make
        self._count = count

    @cached_property
    def _items(self) -> tuple[T, ...]:
        items = tuple(self._make())
        assert self._count in (None, len(items))
        return items

    def __len__(self) -> int:
        return len(self._items) if self._count is None else self._count

    @overload
    def __getitem__(self, place: int) -> T: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[T]: ...
    def __getitem__(self, place: int | slice) -> T | Sequence[T]:
        return self._items[place]

    def __iter__(self) -> Iterator[T]:
        return iter(self._items)

    def __eq__(self, other: object) -> bool:
        return self._items == other

    def __hash__(self) -> int:
        return hash(self._items)

    def __repr__(self) -> str:
        return repr(self._items)
