"""Whole columns in one value each, which cross the driver many times faster than rows do."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

CATEGORY = pa.dictionary(pa.int32(), pa.string())


def _split(joined: bytes | None) -> pa.Array:
    """The values of a `Session.column` that has at least one, as bytes."""
    joined = joined or b""
    ends = pa.py_buffer(np.array([0, len(joined)], dtype=np.int32))
    whole = pa.Array.from_buffers(pa.binary(), 1, [None, ends, pa.py_buffer(joined)])
    return pc.split_pattern(whole, "\t").values


def categories(joined: bytes | None) -> pa.DictionaryArray:
    """A `Session.column` of one value or more. Many are the same throughout, and are not split."""
    ended = (joined or b"") + b"\t"
    first = ended[: ended.index(b"\t") + 1]
    count, rest = divmod(len(ended), len(first))
    if not rest and ended.startswith(memoryview(ended)[len(first) :]):
        coded = pa.DictionaryArray.from_arrays(np.zeros(count, dtype=np.int32), _split(first[:-1]))
    else:
        coded = _split(joined).dictionary_encode()
    return coded.cast(CATEGORY)


def numbers(joined: bytes | None) -> NDArray[np.int64]:
    """A `Session.column` of integers with no NULL, however few."""
    if not joined:
        return np.zeros(0, dtype=np.int64)
    return np.asarray(_split(joined).cast(pa.int64()))


def or_null(values: pa.Array) -> pa.Array:
    """The same texts, with NULL for each that is empty."""
    return pc.if_else(pc.equal(values, ""), None, values)
