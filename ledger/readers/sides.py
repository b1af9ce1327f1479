"""Finds the columns that put cash on the debit or the credit side.

A marker is known by its values, such as `CR` and `DR`. With one value throughout, it needs a name
such as `Dr/Cr`. Single letters and `DB` may as well be plans or ratings, so they count only under
such a name, with `--credits`, or where two thirds of the receipts are on one side and two thirds of
the payments on the other, in too many rows for chance.
"""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.column import repeated
from ledger.readers.grid import Grid, UnreadableError, printable
from ledger.readers.header import Header, find_header, split_unit
from ledger.readers.layouts import ACTUALS
from ledger.readers.mapping import Mapping
from ledger.readers.names import key, meaning
from ledger.readers.signs import INFLOWS, OUTFLOWS
from ledger.readers.statements import type_meant
from ledger.readers.table import Table
from ledger.submission import Source

MARKER = "debit or credit"
"""Our name for a column that gives each amount its side."""

CREDIT_MARKS = ("c", "cr", "crdt", "cred", "credit", "h", "haben")
DEBIT_MARKS = ("d", "dr", "db", "dbit", "deb", "debit", "s", "soll")

_ALL_MARKS = pa.array([*CREDIT_MARKS, *DEBIT_MARKS])
_LETTERS = ({"c", "d"}, {"h", "s"})
_WORDS = {mark for mark in (*CREDIT_MARKS, *DEBIT_MARKS) if len(mark) > 1}
_MARKER_NAME = re.compile(
    r"debit.*credit|credit.*debit|dr.?cr|cr.?dr|cdtdbt|shkzg|soll.*haben|"
    r"^(dc|cd|sh|side|sign|debit|credit|soll|haben|posting|entry)"
    r"(ind.*|flag|code|key|type|side|mark.*|kz|kennz.*)?$"
)
_BEYOND_CHANCE = 10.8
"""The chi-square that a code with no bearing on the type exceeds once in a thousand files."""
_MOST_ODD = 0.1
"""The share of a marker's cells that may be something else, each of which is then refused."""

_Marks = Counter[tuple[str, str]]
"""How many rows have each mark and type."""

_BOOKED = {"debit": "debit|dr|soll", "credit": "credit|cr|haben"}
_MOVED = {
    "debit": "(money|paid|cash)out|withdrawal|payment",
    "credit": "(money|paid|cash)in|deposit|receipt",
}
"""Labels that say which way the money went, as a bank's debits and credits do."""


def _side_named(label: str, names: dict[str, str]) -> str | None:
    name = key(split_unit(label)[0])
    sides = (s for s, words in names.items() if re.fullmatch(f"({words})(amount|amt)?", name))
    return next(sides, None)


def has_sides(header: Header) -> bool:
    """Whether a table of cash gives its amounts as debits and credits."""
    return MARKER in header.columns or "debit" in header.columns


def says_money_in(header: Header, mapping: Mapping) -> bool:
    """Whether the column of credits is headed as money received."""
    at = header.columns.get("credit")
    return at is not None and bool(_side_named(mapping.name(header.labels[at]), _MOVED))


def two_column_header(grid: Grid, mapping: Mapping) -> Header | None:
    """The header of cash that has a column of debits and one of credits in place of `amount`."""
    for row, cells in grid.head:
        labels = {at: x for at, x in enumerate(cells) if x and not mapping.ignores(x)}
        for names in (_BOOKED, _MOVED):
            sides = {
                at: s for at, x in labels.items() if (s := _side_named(mapping.name(x), names))
            }
            if sorted(sides.values()) == ["credit", "debit"]:
                return _as_cash(grid, mapping, row, {side: at for at, side in sides.items()})
    return None


def _as_cash(grid: Grid, mapping: Mapping, row: int, places: dict[str, int]) -> Header | None:
    cells = dict(grid.head)[row]
    renamed = mapping.renamed | {key(cells[places["debit"]]): "amount"}
    ignored = mapping.ignored | {key(cells[places["credit"]])}
    header = find_header(grid, replace(mapping, renamed=renamed, ignored=ignored))
    if header.layout is not ACTUALS or header.row != row:
        return None
    if "type" in header.missing and any(meaning(x, ("account", "journal")) for x in cells):
        return None  # a manual journal that lacks a column
    if header.columns.pop("amount", None) != places["debit"]:
        return None
    header.columns |= places
    return header


def claim_marker(table: Table, grid: Grid) -> None:
    """Takes for the `MARKER` an unread column of the file's `grid` that holds sides."""
    header = table.header
    if header.layout is not ACTUALS or "amount" not in header.columns or header.missing:
        return
    found = {at: marks for at, marks in _marks(table, grid).items() if _may_mark(table, at, marks)}
    markers = [at for at, marks in found.items() if _is_marker(table, at, marks)]
    if not markers and table.options.credits:
        markers = list(found)
    for label in () if markers else (printable(header.labels[at]) for at in found):
        table.warn(
            f"column {label} holds only the letters of debits and credits, but is not read; if it "
            "signs the amounts, refunds are added, so give --credits in or --credits out"
        )
    if len(markers) > 1:
        labels = " and ".join(printable(header.labels[at]) for at in markers)
        cause = f"each of {labels} may give an amount its sign; --ignore all but one"
        raise UnreadableError(cause, header.row)
    for at in markers:
        header.columns[MARKER] = at
        header.extra = [each for each in header.extra if each != at]
    sides = {_side_named(header.labels[at], _BOOKED) for at in header.extra}
    if not markers and sides >= {"debit", "credit"}:
        amount = header.label("amount")
        table.warn(
            f'debits and credits are not read beside {amount}; --ignore "{amount}" reads them'
        )


def _marks(table: Table, grid: Grid) -> dict[int, _Marks]:
    """The marks of the columns that hold little else, which counts as `?`."""
    header = table.header
    labels = header.labels[: len(dict(grid.head)[header.row])]
    columns = {name: at for name, at in header.columns.items() if at < len(labels)}
    found: dict[int, _Marks] = {
        at: Counter()
        for at, label in enumerate(labels)
        if at not in columns.values() and not table.mapping.ignores(label) and label
    }
    if not found:
        return found
    columns |= {str(at): at for at in found}
    trial_header = replace(header, labels=labels, columns=columns)
    trial = Table(Source("", ""), grid, trial_header, table.mapping)
    with suppress(UnreadableError):  # the reading proper reports it
        for cells in trial.cells():
            for at, counts in list(found.items()):
                texts = pc.utf8_lower(pc.utf8_rtrim(cells.columns[str(at)].text, "."))
                filled = len(texts) - pc.sum(pc.equal(texts, "")).as_py()
                is_mark = pc.is_in(texts, _ALL_MARKS)
                counts["?", ""] += filled - pc.sum(is_mark).as_py()
                types = cells.columns.get("type", repeated("", len(texts))).text
                marks = pa.table({"mark": texts, "type": types}).filter(is_mark)
                pairs = marks.group_by(["mark", "type"], use_threads=False)
                for each in pairs.aggregate([([], "count_all")]).to_pylist():
                    counts[each["mark"], each["type"]] += each["count_all"]
                if counts["?", ""] > _most_odd(table, at) * counts.total():
                    del found[at]
            if not found:
                break
    return found


def _is_named_so(table: Table, at: int) -> bool:
    return bool(_MARKER_NAME.search(key(table.mapping.name(table.header.labels[at]))))


def _most_odd(table: Table, at: int) -> float:
    return 0.5 if _is_named_so(table, at) else _MOST_ODD


def _may_mark(table: Table, at: int, counts: _Marks) -> bool:
    """One value throughout may be any code. It takes both of a pair, or a telling name."""
    marks = {mark for mark, _ in counts} - {"?"}
    letters = marks - _WORDS
    if not marks or not any(letters <= pair for pair in _LETTERS):
        return False
    has_both = not marks.isdisjoint(CREDIT_MARKS) and not marks.isdisjoint(DEBIT_MARKS)
    return has_both or _is_named_so(table, at)


def _is_marker(table: Table, at: int, counts: _Marks) -> bool:
    """C and D may as well be plans or ratings, so single letters need the name or the rows."""
    are_words = {mark for mark, _ in counts} <= {*_WORDS, "?"} - {"db"}  # also a death benefit
    return are_words or _is_named_so(table, at) or _follows_the_money(table, counts)


def _follows_the_money(table: Table, counts: _Marks) -> bool:
    """Whether money in is mostly on one side and money out on the other, beyond chance."""
    rows = np.zeros((2, 2))
    for (mark, text), count in counts.items():
        name = type_meant(table, text)
        if name in (*INFLOWS.names, *OUTFLOWS.names):
            rows[int(name in INFLOWS.names), int(mark in CREDIT_MARKS)] += count
    (a, b), (c, d) = rows if np.linalg.det(rows) > 0 else rows[::-1]
    if not (a and d and a >= 2 * b and d >= 2 * c):
        return False
    whole = a + b + c + d
    excess = max(a * d - b * c - whole / 2, 0)  # with Yates's correction
    return bool(whole * excess**2 > _BEYOND_CHANCE * (a + b) * (c + d) * (a + c) * (b + d))
