"""The decimal mark and the order of day and month: each decided once, for the whole table."""

import datetime as dt
import re
from collections import Counter
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.column import Column
from ledger.readers.dates import order_shown, parse_date, without_times
from ledger.readers.numbers import NEEDS_MARK, mark_votes
from ledger.readers.options import DateOrder, DecimalMark
from ledger.readers.table import Table

_SAMPLE = 2000
_NO_THOUSANDS = re.compile(r"-?\d+\.(\d\d?|\d{4,})", re.ASCII)


def _shows_point(column: Column) -> bool:
    return any(map(_NO_THOUSANDS.fullmatch, column[:8].to_pylist()))


class Spelling:
    """The first cells that can be read only one way decide; a cell that disagrees is a fault."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._dates: dict[str, dt.date] = {}
        self.symbols: set[str] = set()
        """The currency symbols seen so far."""

    @cached_property
    def mark(self) -> DecimalMark | None:
        """The decimal mark, if anything settles it."""
        mark = self._table.options.decimal or self._mark_shown()
        if mark == "comma":
            self._table.note("numbers have a decimal comma")
        return mark

    def _mark_shown(self) -> DecimalMark | None:
        header = self._table.header
        names = {*header.layout.numbers, *header.vectors, *header.across} & set(header.columns)
        for cells in self._table.cells():
            written = [cells.columns[n] for n in names if not cells.columns[n].is_numeric]
            if any(map(_shows_point, written)) and all(c.floats is not None for c in written):
                return "point"  # no number that a program could have written votes for a comma
            for first in range(0, len(cells.rows), _SAMPLE) if written else ():
                sample = pa.concat_arrays([column.text.slice(first, _SAMPLE) for column in written])
                point, comma = mark_votes(
                    sample.filter(pc.match_substring_regex(sample, NEEDS_MARK))
                )
                if point or comma:
                    return "point" if point >= comma else "comma"
        tenors = " ".join(header.label(name) for name in header.across)
        return "comma" if "," in tenors else None

    @cached_property
    def order(self) -> DateOrder | None:
        """The order of day and month, if any date in the table shows it."""
        header = self._table.header
        votes = self._order_votes(pa.array(header.labels, pa.string()))
        names = set(header.layout.dates) & set(header.columns)
        for cells in self._table.cells():
            for name in sorted(names):
                votes += self._order_votes(cells.columns[name].texts)
            if votes:
                break
        order = votes.most_common(1)[0][0] if votes else self._table.usual_order
        if order:
            self._table.note(f"dates are {order}")
        return order

    @staticmethod
    def _order_votes(cells: pa.Array) -> Counter[DateOrder]:
        texts = without_times(cells.unique()).unique().to_pylist()
        return Counter(order for text in texts if (order := order_shown(text)))

    def date(self, text: str) -> dt.date:
        """One date, with any time of day dropped. Raises `ValueError` with the cause."""
        if text not in self._dates:
            day = without_times(pa.array([text]))[0].as_py() if ":" in text else text
            self._dates[text] = parse_date(day, self._table.options.dates, lambda: self.order)
        return self._dates[text]
