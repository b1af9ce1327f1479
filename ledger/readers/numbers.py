"""Numbers as people write them, turned into plain ones a column at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.column import Column
from ledger.readers.grid import Floats, Integers, Mask, mask
from ledger.readers.options import DecimalMark
from ledger.readers.precision import fifteen_digits

NEEDS_MARK = r",|\.[^eE]*$"
"""A cell whose value depends on the decimal mark."""

_SYMBOLS = "$\u20ac\u00a3\u00a5\u20b9"
_GAPS = "' \u2019\u00a0\u202f\u2009"
_PARTS = (
    rf"^(?P<before>[^\d.,]*)(?P<body>[\d.,](?:[\d.,{_GAPS}]*[\d.,])?)"
    r"(?P<power>(?:[eE][+-]?\d{1,3})?)(?P<after>\D*)$"
)
_DASH = rf"^[{_SYMBOLS}\s]*[-\x{{2010}}\x{{2013}}\x{{2014}}\x{{2212}}]{{1,3}}[{_SYMBOLS}\s]*$"
_LAKHS = r"[1-9]\d?(,\d\d)+,\d{3}"
_BODIES: dict[DecimalMark, str] = {
    "point": rf"^((\d+|[1-9]\d{{0,2}}([,{_GAPS}]\d{{3}})+|{_LAKHS})(\.\d*)?|\.\d+)$",
    "comma": rf"^((\d+|[1-9]\d{{0,2}}([.{_GAPS}]\d{{3}})+)(,\d*)?|,\d+)$",
}
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_NEGATIVE = {"0": False, "+0": False, "-0": True, "0-": True, "(0)": True}


@dataclass(frozen=True)
class Numbers:
    """A column's cells as plain text and as floats. An empty or faulty cell is NaN."""

    plain: Column
    values: Floats
    percent: Mask
    unclear: Mask
    """Cells such as `1,234`, in a file that does not show its decimal mark."""
    symbols: frozenset[str] = frozenset()
    scales: Integers | None = None
    """What 1 stands for in each cell. `values` has been multiplied by it, and `plain` has not."""

    def scaled(self, scales: Integers) -> "Numbers":
        """The same cells, each in its own unit."""
        if (scales == 1).all():
            return self
        with np.errstate(over="ignore"):
            return replace(self, values=fifteen_digits(self.values) * scales, scales=scales)


def parse_numbers(
    cells: Column | pa.Array, find_mark: Callable[[], DecimalMark | None], comma_separated: bool
) -> Numbers:
    """`find_mark` may read the whole file, so it is called only if a cell depends on it."""
    column = cells if isinstance(cells, Column) else Column(cells)
    mark = find_mark() if _depends_on_mark(column) else "point"
    plain = None
    if mark == "point" or (mark is None and comma_separated):
        plain = column
    elif mark == "comma" and column.lacks(b"."):
        plain = column.mapped(lambda texts: pc.replace_substring(texts, ",", "."))
    if plain is not None and plain.floats is not None:
        none = np.zeros(len(column), np.bool_)
        return Numbers(plain, plain.floats, none, none)
    return _parse_decorated(pc.if_else(column.empty, None, column.text), mark, comma_separated)


def _depends_on_mark(column: Column) -> bool:
    if column.is_numeric:
        return False
    if any(re.search(NEEDS_MARK, text) for text in column.texts[:8].to_pylist()):
        return True
    return not column.lacks(b".,") and _any_match(column.texts, NEEDS_MARK)


def without_full_width(cells: Column) -> Column:
    """Digits and letters as an East Asian keyboard types them, in their ordinary form."""
    if cells.is_bare or not _any_match(cells.texts, "[\uff01-\uff5e]"):
        return cells
    return cells.mapped(
        lambda texts: pa.array([text.translate(_FULL_WIDTH) for text in texts.to_pylist()])
    )


def _any_match(cells: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(cells, pattern)).as_py())


def _floats(plain: pa.Array) -> Floats:
    values = plain.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return np.where(np.isfinite(values), values, np.nan)


def _parts(cells: pa.Array) -> list[pa.Array]:
    return [part.fill_null("") for part in pc.extract_regex(cells, _PARTS).flatten()]


def _parse_decorated(cells: pa.Array, mark: DecimalMark | None, comma_separated: bool) -> Numbers:
    before, body, power, after = _parts(pc.replace_substring_regex(cells, _DASH, "0"))
    by_point = mask(pc.match_substring_regex(body, _BODIES["point"]))
    has_comma = mask(pc.match_substring(body, ","))
    has_point = mask(pc.match_substring(body, "."))
    scientific = mask(pc.not_equal(power, "")) & ~has_comma
    as_comma = ~scientific & (mark == "comma")
    sound = by_point
    if mark == "comma":
        sound = np.where(as_comma, mask(pc.match_substring_regex(body, _BODIES["comma"])), sound)
    unclear = sound & (mark is None) & ~scientific & (has_comma | has_point & (not comma_separated))
    digits = pc.replace_substring_regex(body, r"[^\d.]", "")
    if mark == "comma":
        swapped = pc.replace_substring(pc.replace_substring_regex(body, r"[^\d,]", ""), ",", ".")
        digits = pc.if_else(as_comma, swapped, digits)

    frames = pc.binary_join_element_wise(before, after, "0").dictionary_encode()
    judged = [_judge(frame) for frame in frames.dictionary.to_pylist()]
    flags = np.array([each[:3] for each in judged], np.bool_).reshape(-1, 3)
    known, negative, percent = flags[frames.indices.to_numpy()].T
    plain = pc.binary_join_element_wise(pc.if_else(negative, "-", ""), digits, power, "")
    plain = pc.if_else(sound & known & ~unclear, plain, None)
    symbols = frozenset("".join(each[3] for each in judged))
    return Numbers(Column(plain.fill_null("")), _floats(plain), percent, unclear & known, symbols)


def _judge(frame: str) -> tuple[bool, bool, bool, str]:
    """Whether what surrounds a number (written 0) is known, negative, percent; and its symbol."""
    frame = re.sub(r"\s", "", frame).replace("\u2212", "-").replace("\u2013", "-")
    units = "".join(letter for letter in frame if letter in _SYMBOLS + "%")
    signs = "".join(letter for letter in frame if letter not in units)
    if signs not in _NEGATIVE or len(units) > 1:
        return False, False, False, ""
    return True, _NEGATIVE[signs], units == "%", units.replace("%", "")


def mark_votes(cells: pa.Array) -> tuple[int, int]:
    """How many cells can be read only with a decimal point, and how many only with a comma."""
    before, body, _, _ = _parts(cells)
    point, comma = (mask(pc.match_substring_regex(body, _BODIES[mark])) for mark in _BODIES)
    dollars = mask(pc.match_substring_regex(before, "[$\u00a3]"))
    comma &= ~(point & dollars & mask(pc.match_substring(body, ",")))
    return int((point & ~comma).sum()), int((comma & ~point).sum())


def exact_decimals(numbers: Numbers, usable: Mask, kind: pa.DataType) -> pa.Array:
    """Cash, digit for digit. Only what lies past 15 digits or 8 places, float noise, is dropped."""
    if numbers.scales is None and (short := _short_decimals(numbers.values, usable, kind)):
        return short
    plain = pc.if_else(usable, numbers.plain.text, None)
    simple = pc.match_substring_regex(plain, r"^[+-]?\d{1,14}(\.\d{1,3}0{0,18})?(e0)?$")
    noisy = usable & ~mask(simple)
    if noisy.any():
        values = _floats(plain.filter(noisy))
        whole_digits = np.searchsorted(10.0 ** np.arange(15), np.abs(values), side="right")
        places = np.clip(15 - whole_digits, 2, 8)
        scaled = pa.array(np.rint(values * 10.0**places).astype(np.int64)).cast(pa.string())
        written = pc.binary_join_element_wise(scaled, pa.array(places).cast(pa.string()), "e-")
        plain = pc.replace_with_mask(plain, pa.array(noisy), written)
    if numbers.scales is None:
        return plain.cast(kind)
    scales = pa.array(numbers.scales).cast(pa.decimal256(19, 0))
    return pc.multiply(plain.cast(kind).cast(pa.decimal256(28, 8)), scales).cast(kind)


def _short_decimals(values: Floats, usable: Mask, kind: pa.DataType) -> pa.Array | None:
    """No two figures of 15 digits share a float, so for most cash the float tells every digit."""
    given = np.where(usable, values, 0.0)
    thousandths = np.rint(given * 1000)
    if not ((np.abs(given) < 1e10) & (thousandths / 1000 == given)).all():
        return None
    digits = pa.array(thousandths.astype(np.int64) * 10 ** (kind.scale - 3), mask=~usable)
    return digits.cast(pa.decimal128(kind.precision, 0)).view(kind)
