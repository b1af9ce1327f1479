"""Keeps a table's first blocks, which settle its units and spelling before its rows are read."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Generic, TypeVar

from ledger.readers.grid import Block

T = TypeVar("T")

SAMPLED_BLOCKS = 2


class FirstBlocksKept(Generic[T]):
    """Can be gone through many times. The first to go past the kept blocks reads on from them."""

    def __init__(self, read: Callable[[], Iterator[T]]) -> None:
        self._read = read
        self._first: list[T] | None = None
        self._rest: Iterator[T] | None = None
        self._keeps = True

    def forget(self) -> None:
        """From now on each reading is a fresh one."""
        self._keeps = False
        self._first = self._rest = None

    def __iter__(self) -> Iterator[T]:
        return self._with_kept() if self._keeps else self._read()

    def _with_kept(self) -> Iterator[T]:
        if self._first is None:
            self._rest = self._read()
            self._first = list(islice(self._rest, SAMPLED_BLOCKS))
        yield from self._first
        if len(self._first) == SAMPLED_BLOCKS:
            rest = self._rest or islice(self._read(), SAMPLED_BLOCKS, None)
            self._rest = None
            yield from rest


class FirstBlockShared:
    """A grid's `blocks`, whose first is parsed once for the several looks at a table's start."""

    def __init__(self, blocks: Callable[[int, int], Iterator[Block]]) -> None:
        self._blocks = blocks
        self._first: dict[tuple[int, int], list[Block]] = {}
        self._rest: dict[tuple[int, int], Iterator[Block]] = {}
        self._keeps = True

    def forget(self) -> None:
        """From now on each reading is a fresh one."""
        self._keeps = False
        self._first.clear()
        self._rest.clear()

    def __call__(self, header_row: int, width: int) -> Iterator[Block]:
        if not self._keeps:
            yield from self._blocks(header_row, width)
            return
        key = (header_row, width)
        if key not in self._first:
            rest = self._blocks(header_row, width)
            self._first[key] = list(islice(rest, 1))
            self._rest[key] = rest
        yield from self._first[key]
        yield from self._rest.pop(key, None) or islice(self._blocks(header_row, width), 1, None)
