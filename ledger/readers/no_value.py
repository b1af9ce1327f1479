"""Which cells hold only a mark for no value.

`-`, `n/a`, `NULL`, `(blank)` and `.` are empty in a name, a date, a rate, a share or a factor. So
are `NA` and `none`, except where they may be a name. In an amount a dash is nil, unless the column
does not apply to its row.
"""

import pyarrow as pa

from ledger.empty_marks import DASHES, EMPTY_TEXTS, MARKS, NOT_NUMBERS, WORDS
from ledger.readers.column import Column
from ledger.readers.grid import Mask

_NAMES = (
    *("cohort", "portfolio", "product", "layer", "layers", "cause", "curve", "spread", "asset"),
    *("journal", "account", "reason", "preparer", "approver", "type"),
    *("view", "covers", "fixed_curve", "default_risk", "basis"),
)

_IN_A_NAME = pa.array([*DASHES, *MARKS, *NOT_NUMBERS])
_IN_OTHER_TEXT = pa.array(EMPTY_TEXTS)
_IN_A_RATE = pa.array([*DASHES, *MARKS, *WORDS])
_IN_AN_AMOUNT = pa.array([*MARKS, *WORDS])


def lacks_text(cells: Column, name: str) -> Mask:
    """Which cells of a column of names, keywords or dates hold only such a mark."""
    if name == "tenor":
        return lacks_rate(cells)
    is_name = name in _NAMES or name.startswith("dimension")
    return cells.among(_IN_A_NAME if is_name else _IN_OTHER_TEXT)


def lacks_rate(cells: Column) -> Mask:
    """The same for rates, shares and factors. A dash there is not a rate of nil."""
    return cells.among(_IN_A_RATE)


def lacks_amount(cells: Column) -> Mask:
    """The same for amounts, where a dash is nil."""
    return cells.among(_IN_AN_AMOUNT)


def is_rule(cells: list[str]) -> bool:
    """Whether a row is only a line drawn with dashes or equals signs."""
    return not "".join(cells).strip("-=_ \u2013\u2014")
