"""What becomes of a currency that is stated in a label, a note, a symbol or a number format.

Nothing is converted. Cash, and a bond that backs no cohort, take the currency that is stated. For
other events it must be that of the cohort, the asset or the book. `$` fits any dollar or peso, and
a `$` in a number format, which a spreadsheet puts on any money, only draws a warning.
"""

from collections import defaultdict
from typing import Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.columns import number_columns
from ledger.readers.grid import Integers, Mask, mask, quoted
from ledger.readers.layouts import ACTUALS
from ledger.readers.table import Table
from ledger.readers.unit_words import Stated, stated_in
from ledger.stated_currency import StatedCurrency


class _Rows(Protocol):
    """What is needed here of a block of rows."""

    table: Table
    row_numbers: Integers

    def has(self, name: str) -> bool: ...
    def cells(self, name: str) -> pa.Array: ...
    def fill(self, name: str, where: Mask, text: str) -> None: ...
    def refuse(self, faulty: Mask, name: str, cause: str) -> None: ...


def stated_currency(table: Table) -> str | None:
    """The one currency that the amounts' labels, or else the table's titles and notes, give."""
    units = table.units
    own = [units.of_column(name).currencies for name in number_columns(table.header)]
    codes = next(filter(None, own), units.general.currencies)
    return min(codes) if len(codes) == 1 and not table.header.unit_columns else None


def take_currency(
    rows: _Rows, where: Mask, stated: Stated, is_firm: bool, is_format: bool = False
) -> None:
    """Cash takes the currency. For other events it goes to the store, to be checked.

    A column `currency`, or `--value currency`, overrules what is not firm: a title, which may
    speak of the company's currency, or a format or a `$`, which a spreadsheet puts in unasked.
    """
    if not (stated.currencies and where.any()):
        return
    table, codes, words = rows.table, stated.currencies, quoted(stated.words)
    to_check = StatedCurrency(codes, words, is_unasked=is_format and stated.words == "$")
    if not rows.has("currency") and (table.header.layout is not ACTUALS or len(codes) > 1):
        _leave_to_the_store(rows, where, to_check)
        return
    given = pc.utf8_upper(rows.cells("currency"))
    empty = mask(pc.equal(given, ""))
    differs = where & ~empty & ~mask(pc.is_in(given, pa.array(sorted(codes))))
    is_users = "currency" in {*table.header.columns, *table.mapping.values}
    if differs.any() and is_users and not is_firm:
        table.warn(f"the currency that is given is used, although the file says {words}")
    else:
        rows.refuse(differs, "currency", f"contradicts {words}")
    if table.header.layout is ACTUALS and len(codes) == 1:
        rows.fill("currency", where & empty, min(codes))
    else:
        _leave_to_the_store(rows, where & empty, to_check)


def take_given_currency(rows: _Rows, where: Mask) -> None:
    """`--value currency` states a currency too, for events that have no such column."""
    table = rows.table
    given = table.values.get("currency", "")
    if given and "currency" not in table.header.layout.columns:
        stated = StatedCurrency(frozenset([given.upper()]), f"--value currency={quoted(given)}")
        _leave_to_the_store(rows, where, stated)


def take_symbols(rows: _Rows, name: str, where: Mask, symbols: frozenset[str]) -> None:
    """The currency symbols that are typed in a column's cells."""
    for symbol in sorted(symbols):
        typed = where & mask(pc.match_substring(rows.cells(name), symbol))
        take_currency(rows, typed, stated_in(symbol), is_firm=symbol != "$")


def _leave_to_the_store(rows: _Rows, where: Mask, stated: StatedCurrency) -> None:
    table = rows.table
    if not where.any():
        return
    if table.header.layout is ACTUALS:
        table.source.cash_currencies.add(stated)
        return
    parts, numbers = table.currencies.setdefault(stated, []), rows.row_numbers[where]
    if not (parts and np.array_equal(parts[-1], numbers)):
        parts.append(numbers)


def currencies_by_event(
    table: Table, rows: Integers, events: Integers
) -> dict[int, tuple[StatedCurrency, ...]]:
    """What is stated for each event. `events` says which one each of the `rows` belongs to."""
    found: dict[int, tuple[StatedCurrency, ...]] = defaultdict(tuple)
    for stated, parts in table.currencies.items():
        for event in np.unique(events[np.isin(rows, np.concatenate(parts))]).tolist():
            found[event] += (stated,)
    return found
