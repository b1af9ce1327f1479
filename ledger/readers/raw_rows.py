"""A file's rows under its own column names, as filters, templates and lookups see them."""

import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.errors import MOST_FAULTS
from ledger.readers.column import Coded, Column
from ledger.readers.grid import PADDING, TYPED_FRACTION, Integers, Mask, printable, quoted
from ledger.readers.names import folded

_RESPELLINGS = (
    (r'^="(.*)"$', r"\1"),
    (TYPED_FRACTION, r"\1"),
    (r"^(-?\d+)(?:[.,]00?|\.0{4,})$", r"\1"),  # but 1.000 may be a thousand
    (r"^(\d{4}-\d\d-\d\d)[T ]00:00:00(?:\.0+)?$", r"\1"),
    ("[\u00a0\u202f]", " "),
)
_EXCEL_ERROR = r"^#(N/A|NV|[A-Z/0]{3,12}[!?]|GETTING_DATA|UNCALCULATED|#+)$"


def plain(texts: pa.Array) -> pa.Array:
    """Texts without what a format adds to them: Excel's 2019.0 is 2019."""
    texts = pc.utf8_trim(texts, PADDING)
    for pattern, replacement in _RESPELLINGS:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    if pc.all(pc.string_is_ascii(texts)).as_py() is False:
        texts = pa.array([unicodedata.normalize("NFC", text) for text in texts.to_pylist()])
    return texts


def loosely(value: str) -> str:
    """A value without its case, its spaces, or the leading zeros that a spreadsheet drops."""
    return re.sub(r"^0+(?=\d)", "", folded(value).replace(" ", ""))


class RawRows:
    """One block's data rows. A row leaves `kept` when it is filtered out or refused."""

    def __init__(
        self,
        numbers: Integers,
        labels: Sequence[str],
        columns: Sequence[Column],
        fault: Callable[[int, str | None, str], None],
    ) -> None:
        self.numbers = numbers
        self.labels = labels
        self.columns = dict(enumerate(columns))
        """By place among `labels`. A lookup and a template add theirs."""
        self.kept = np.ones(len(numbers), np.bool_)
        self._fault = fault
        self._values: dict[int, Coded] = {}

    def values(self, at: int) -> Coded:
        """A column's plain text. A row that has an Excel error there cannot be placed."""
        if at not in self._values:
            values = self._values[at] = self.columns[at].coded().mapped(plain)
            self.refuse_cells(values.matching(_EXCEL_ERROR), at, "is an Excel error")
        return self._values[at]

    def refuse(self, faulty: Mask, column: str | None, cause: Callable[[int], str]) -> None:
        """Records a fault for each such row that is still kept. `cause` is given its place."""
        for place in np.flatnonzero(faulty & self.kept)[: MOST_FAULTS + 1]:
            self._fault(int(self.numbers[place]), column and printable(column), cause(int(place)))
        self.kept &= ~faulty

    def refuse_cells(self, faulty: Mask, at: int, cause: str) -> None:
        """As `refuse`, where `cause` follows the cell's own text."""

        def told(place: int) -> str:
            text = self.values(at).cell(place)
            return f"{quoted(text)} {cause}" if text else cause

        self.refuse(faulty, self.labels[at], told)
