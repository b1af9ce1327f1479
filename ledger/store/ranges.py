"""Sets of sequence numbers, held as inclusive ranges."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

Span = tuple[int, int]


class Ranges:
    """`spans` ascend, and neither overlap nor touch."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self.spans: list[Span] = []
        for low, high in sorted(span for span in spans if span[0] <= span[1]):
            if self.spans and low <= self.spans[-1][1] + 1:
                self.spans[-1] = (self.spans[-1][0], max(high, self.spans[-1][1]))
            else:
                self.spans.append((low, high))
        self._lows = [low for low, _ in self.spans]

    @classmethod
    def of(cls, sequences: ArrayLike) -> "Ranges":
        numbers = np.unique(np.asarray(sequences, dtype=np.int64))
        if not len(numbers):
            return cls()
        breaks = np.diff(numbers) > 1
        lows, highs = numbers[np.r_[True, breaks]], numbers[np.r_[breaks, True]]
        return cls(zip(lows.tolist(), highs.tolist(), strict=True))

    def __bool__(self) -> bool:
        return bool(self.spans)

    @property
    def size(self) -> int:
        """How many numbers it holds."""
        return sum(high - low + 1 for low, high in self.spans)

    def __contains__(self, sequence: int) -> bool:
        place = bisect_right(self._lows, sequence) - 1
        return place >= 0 and sequence <= self.spans[place][1]

    def holds(self, sequences: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Whether each is in the set."""
        highs = np.array([-1, *(high for _, high in self.spans)])
        return np.asarray(sequences <= highs[np.searchsorted(self._lows, sequences, side="right")])

    def __and__(self, other: "Ranges") -> "Ranges":
        few, many = sorted((self, other), key=lambda each: len(each.spans))
        return Ranges(piece for span in few.spans for piece in many._inside(*span))

    def __or__(self, other: "Ranges") -> "Ranges":
        return Ranges([*self.spans, *other.spans])

    def __sub__(self, other: "Ranges") -> "Ranges":
        if not self.spans:
            return self
        lows = [self.spans[0][0], *(high + 1 for _, high in other.spans)]
        highs = [*(low - 1 for low in other._lows), self.spans[-1][1]]
        return self & Ranges(zip(lows, highs, strict=True))

    def _inside(self, low: int, high: int) -> list[Span]:
        first = max(bisect_right(self._lows, low) - 1, 0)
        inside = self.spans[first : bisect_right(self._lows, high)]
        for end in (0, -1) if inside else ():  # only these two can reach outside
            inside[end] = max(inside[end][0], low), min(inside[end][1], high)
        return inside


def pages(first: int, last: int, size: int) -> Iterator[Span]:
    """`first` to `last`, at most `size` numbers at a time."""
    for low in range(first, last + 1, size):
        yield low, min(low + size - 1, last)
