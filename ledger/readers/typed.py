"""Columns whose format gives them a type, and the text that each type stands for."""

import json
import re
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ledger.events import LONGEST_TEXT
from ledger.readers.column import Coded, Column, Floats, Mask, mask
from ledger.readers.grid import as_text

_PERIOD = "pandas.period"


class Numeric(Column):
    """Integers or 64-bit floats, whose text reads back as the very same number.

    That is not so of a 32-bit float: its 0.1 is meant as 0.1, and not as 0.10000000149.
    """

    is_numeric = True
    is_bare = True

    @cached_property
    def text(self) -> pa.Array:
        return _text(self._cells)

    def coded(self) -> Coded:
        return _coded(self._cells.dictionary_encode())

    def is_digits(self) -> Mask:
        if pa.types.is_integer(self._cells.type):
            return self._floats() >= 0
        return super().is_digits()

    def content(self) -> list[NDArray[Any]]:
        return [self.empty, self._cells.fill_null(0).to_numpy()]

    def hashes(self) -> NDArray[np.uint64]:
        return pd.util.hash_array(self._floats())

    def _empty(self) -> Mask:
        return mask(self._cells.is_null())

    def _floats(self) -> Floats:
        values: Floats = self._cells.to_numpy(zero_copy_only=False) + 0.0  # no negative zero
        return values


def typed_column(cells: pa.Array, field: pa.Field | None = None) -> Column:
    """Arrow knows the types of pandas only once pandas has registered them; a `field` has them."""
    kind = cells.type
    notes = (field and field.metadata) or {}
    if notes.get(b"ARROW:extension:name") == _PERIOD.encode() and pa.types.is_int64(kind):
        return Column(_period_text(cells, json.loads(notes[b"ARROW:extension:metadata"])["freq"]))
    if pa.types.is_float64(kind) or pa.types.is_integer(kind):
        return Numeric(cells)
    if pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        return _coded(cells.dictionary_encode())
    return _coded(cells) if pa.types.is_dictionary(kind) else Column(_text(cells))


def _coded(cells: pa.DictionaryArray) -> Coded:
    # Cut first: one long entry, repeated, would fill the memory. It is still too long to pass.
    entries = pc.utf8_slice_codeunits(_text(cells.dictionary), 0, 2 * LONGEST_TEXT)
    codes = cells.indices.cast(pa.int64())
    if codes.null_count:
        codes = codes.fill_null(len(entries))
        entries = pa.concat_arrays([entries, pa.array([""])])
    return Coded.of(codes.to_numpy(), entries)


def _text(cells: pa.Array) -> pa.Array:
    """`as_text`, without the loop."""
    kind = cells.type
    if getattr(kind, "extension_name", "") == _PERIOD:
        return _period_text(cells.storage, kind.freq)
    if pa.types.is_nested(kind):
        return pa.array([as_text(cell) for cell in cells.to_pylist()], pa.string())
    text = cells.cast(pa.string())
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        if pa.types.is_floating(kind):
            number = cells.cast(pa.float64())
            whole = pc.and_(pc.equal(pc.floor(number), number), pc.less(pc.abs(number), 2.0**53))
            integers = pc.if_else(whole, number, 0.0).cast(pa.int64()).cast(pa.string())
            text = pc.if_else(whole, integers, text)
        has_fraction = pc.match_substring_regex(text, r"\.\d+$")
        text = pc.if_else(has_fraction, pc.binary_join_element_wise(text, "e0", ""), text)
    return text.fill_null("") if text.null_count else text


def _period_text(ordinals: pa.Array, frequency: str) -> pa.Array:
    """pandas stores a period as its number since 1970.

    It calls April to June 2024 `2025Q1` if the year ends in March. Such a label is given its
    frequency, so that it is refused and not taken for the calendar's.
    """
    coded = ordinals.dictionary_encode()
    is_calendar = re.fullmatch(r"[MD]|[QYA]E?(-DEC)?", frequency)
    suffix = "" if is_calendar else f" ({frequency})"
    periods = (pd.Period(ordinal=n, freq=frequency) for n in coded.dictionary.to_pylist())
    texts = pa.array([f"{period}{suffix}" for period in periods], pa.string())
    return texts.take(coded.indices).fill_null("")
