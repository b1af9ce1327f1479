"""One column of a block of rows.

Every rule of reading is a rule about a cell's text, and every kind of column here stands for its
`text`. The kinds differ only in the work that they save: a label that fills thousands of rows is
judged once, and a number that came typed is not written out merely to be parsed again.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

PADDING = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff"
"""What is trimmed from the ends of a cell."""

_SAMPLE = 4096
_MOSTLY_DISTINCT = 0.9


def mask(flags: pa.Array) -> Mask:
    """Arrow booleans for numpy; a null is false."""
    whole = flags.fill_null(False) if flags.null_count else flags
    return np.asarray(whole.to_numpy(zero_copy_only=False), np.bool_)


class Column:
    """Cells that are held as their text, with no nulls. A column never changes."""

    is_numeric = False
    """Its format says that each cell is a number, or empty."""

    def __init__(self, cells: pa.Array) -> None:
        self._cells = cells

    def __len__(self) -> int:
        return len(self._cells)

    def __getitem__(self, rows: slice) -> "Column":
        return type(self)(self._cells[rows])

    def take(self, places: Integers) -> "Column":
        """The cells at some places."""
        return type(self)(self._cells.take(places))

    def filter(self, wanted: Mask) -> "Column":
        """Only some of the cells."""
        return self if wanted.all() else self.take(np.flatnonzero(wanted))

    @property
    def text(self) -> pa.Array:
        """Every cell's."""
        return self._cells

    def to_pylist(self) -> list[str]:
        """Every cell's text."""
        texts: list[str] = self.text.to_pylist()
        return texts

    def cell(self, place: int) -> str:
        """One cell's text."""
        return self[place : place + 1].to_pylist()[0]

    def coded(self) -> "Coded":
        """The same cells, with each distinct text held once."""
        if self._is_one_text():
            return Coded(np.zeros(len(self), np.int64), pa.concat_arrays([self.text[:1]]))
        found = self.text.dictionary_encode()
        return Coded(found.indices.to_numpy().astype(np.int64), found.dictionary)

    def _is_one_text(self) -> bool:
        """As a run's date, event and cause mostly are. To compare is quicker than to hash."""
        found = self._bytes()
        width, spare = divmod(len(found), len(self) or 1)
        if spare or not np.array_equal(found[width:], found[: len(found) - width]):
            return False
        return bool((_lengths(self.text) == width).all())

    def compact(self) -> "Column":
        """Coded, unless the cells hardly repeat, as references do not."""
        is_long = len(self) > 4 * _SAMPLE
        if is_long and len(self._cells[:_SAMPLE].unique()) > _MOSTLY_DISTINCT * _SAMPLE:
            return self
        return self.coded()

    @property
    def texts(self) -> pa.Array:
        """Each text that occurs, at least once."""
        return self.text

    def where(self, test: Callable[[pa.Array], pa.Array]) -> Mask:
        """Which cells pass a test that looks at each text alone."""
        return mask(test(self.text))

    def matching(self, pattern: str) -> Mask:
        """Which cells match a regular expression."""
        return self.where(lambda texts: pc.match_substring_regex(texts, pattern))

    def among(self, wanted: pa.Array | Sequence[str]) -> Mask:
        """Which cells hold one of some texts."""
        named = wanted if isinstance(wanted, pa.Array) else pa.array(wanted, pa.string())
        return self.where(lambda texts: pc.is_in(texts, named))

    def is_digits(self) -> Mask:
        """Which cells hold digits and nothing else."""
        return self.where(pc.utf8_is_digit)

    @cached_property
    def empty(self) -> Mask:
        """Which cells are."""
        return self._empty()

    def _empty(self) -> Mask:
        return np.equal(_lengths(self.text), 0)

    def mapped(self, change: Callable[[pa.Array], pa.Array]) -> "Column":
        """After a change that looks at each text alone."""
        return Column(change(self.text))

    def filled(self, where: Mask, text: str) -> "Column":
        """With one text in some of the cells."""
        if where.all():
            return repeated(text, len(self))
        return Column(pc.if_else(where, text, self.text)) if where.any() else self

    def _bytes(self) -> NDArray[np.uint8]:
        texts = self.texts
        edges = _edges(texts)
        return np.frombuffer(texts.buffers()[2] or b"", np.uint8)[edges[0] : edges[-1]]

    def content(self) -> list[NDArray[Any]]:
        """Bytes that settle every cell's text, for a hash."""
        return [_lengths(self.texts), self._bytes()]

    def hashes(self) -> NDArray[np.uint64]:
        """Equal for equal cells, in any block. A text is taken eight bytes at a time."""
        padded = np.concatenate([self._bytes(), np.zeros(8, np.uint8)])
        words = np.ndarray(len(padded) - 7, "<u8", padded.data, strides=(1,))
        lengths = _lengths(self.texts)
        starts = np.cumsum(lengths) - lengths
        hashes: NDArray[np.uint64] = pd.util.hash_array(lengths.astype(np.uint64))
        places = np.arange(len(lengths))
        for done in range(0, self.longest, 8):
            places = places[lengths[places] > done]
            spare_bits = 8 * (8 - np.minimum(lengths[places] - done, 8)).astype(np.uint64)
            word = words[starts[places] + done] << spare_bits
            hashes[places] = pd.util.hash_array(hashes[places] ^ word)
        return hashes

    def lacks(self, letters: bytes) -> bool:
        """Whether no cell has any of these ASCII letters. It is far quicker than a pattern."""
        found = self._bytes()
        return not any((found == letter).any() for letter in letters)

    @cached_property
    def is_bare(self) -> bool:
        """Whether it is all visible ASCII, with no spaces."""
        found = self._bytes()
        return not len(found) or bool(found.min() > ord(" ") and found.max() <= ord("~"))

    @property
    def size(self) -> int:
        """The bytes of `texts`."""
        return len(self._bytes())

    @property
    def longest(self) -> int:
        """The most bytes that a cell has."""
        return int(_lengths(self.texts).max(initial=0))

    def trimmed(self) -> "Column":
        """Without the padding at each cell's ends."""
        return self if self.is_bare else self.mapped(lambda texts: pc.utf8_trim(texts, PADDING))

    @cached_property
    def floats(self) -> Floats | None:
        """`None` unless each cell is a number as a program writes it, or empty.

        What is empty or not finite is NaN.
        """
        try:
            values = self._floats()
        except pa.ArrowInvalid:
            return None
        if (is_infinite := np.isinf(values)).any():
            values = np.where(is_infinite, np.nan, values)
        values.flags.writeable = False
        return values

    def _floats(self) -> Floats:
        given = pc.if_else(self.empty, None, self.text) if self.empty.any() else self.text
        return np.asarray(given.cast(pa.float64()).to_numpy(zero_copy_only=False))


class Coded(Column):
    """`texts` are distinct and in the order in which they first occur; `codes` are their places."""

    def __init__(self, codes: Integers, texts: pa.Array) -> None:
        super().__init__(texts)
        self.codes = codes

    @classmethod
    def of(cls, codes: Integers, texts: pa.Array) -> "Coded":
        """From texts that may be in any order, repeated or unused."""
        codes, used = pd.factorize(codes)
        return cls._merged(codes, texts.take(used))

    @classmethod
    def _merged(cls, codes: Integers, texts: pa.Array) -> "Coded":
        distinct = Column(texts).coded()
        return cls(
            codes if len(distinct.texts) == len(texts) else distinct.codes[codes], distinct.texts
        )

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: slice) -> "Coded":
        return Coded.of(self.codes[rows], self.texts)

    def take(self, places: Integers) -> "Coded":
        return Coded.of(self.codes[places], self.texts)

    @cached_property
    def text(self) -> pa.Array:
        return self.texts.take(self.codes)

    @property
    def texts(self) -> pa.Array:
        return self._cells

    def cell(self, place: int) -> str:
        return str(self.texts[self.codes[place]].as_py())

    def coded(self) -> "Coded":
        return self

    def compact(self) -> "Coded":
        return self

    def where(self, test: Callable[[pa.Array], pa.Array]) -> Mask:
        return self.spread(mask(test(self.texts)))

    def content(self) -> list[NDArray[Any]]:
        return [self.codes.astype(np.int32), *super().content()]

    def hashes(self) -> NDArray[np.uint64]:
        return super().hashes()[self.codes]

    def spread(self, flags: Mask) -> Mask:
        """From a flag for each of `texts`, one for each cell."""
        count = np.count_nonzero(flags)
        return flags[self.codes] if 0 < count < len(flags) else np.full(len(self), bool(count))

    def _empty(self) -> Mask:
        return self.spread(_lengths(self.texts) == 0)

    def mapped(self, change: Callable[[pa.Array], pa.Array]) -> "Coded":
        changed = change(self.texts)
        return self if changed.equals(self.texts) else Coded._merged(self.codes, changed)

    def filled(self, where: Mask, text: str) -> "Coded":
        if not where.any():
            return self
        texts = pa.concat_arrays([self.texts, pa.array([text], pa.string())])
        return Coded.of(np.where(where, len(self.texts), self.codes), texts)


def repeated(text: str, count: int) -> Coded:
    """The same text in every cell."""
    return Coded(np.zeros(count, np.int64), pa.array([text] if count else [], pa.string()))


def combinations(codes: Sequence[Integers]) -> tuple[Integers, Integers]:
    """Numbers the rows' distinct sets of codes as they occur, and gives the first row of each."""
    combined = np.zeros(len(codes[0]), np.int64)
    most = 1
    for each in codes:
        count = int(each.max(initial=0)) + 1
        if most * count >= 2**63:
            combined, used = pd.factorize(combined)
            most = len(used)
        if count > 1:
            combined = combined * count + each
            most *= count
    numbers = pd.factorize(combined)[0]
    return numbers, np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def joined(columns: Sequence[Column], between: str) -> Coded:
    """Each row's cells as one text."""
    parts = [column.coded() for column in columns]
    numbers, firsts = combinations([part.codes for part in parts])
    texts = (part.texts.take(part.codes[firsts]) for part in parts)
    return Coded.of(numbers, pc.binary_join_element_wise(*texts, between))


def _edges(texts: pa.Array) -> NDArray[np.int32]:
    if not len(texts):
        return np.zeros(1, np.int32)
    return np.frombuffer(texts.buffers()[1], np.int32, len(texts) + 1, 4 * texts.offset)


def _lengths(texts: pa.Array) -> NDArray[np.int32]:
    edges = _edges(texts)
    return edges[1:] - edges[:-1]
