"""Which columns of a general ledger's trial balance hold the codes and the closing balances."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from ledger.readers.grid import Line, UnreadableError, column_letters, printable, quoted
from ledger.readers.options import DecimalMark

SIDES = {
    **dict.fromkeys(("d", "dr", "db", "debit", "s", "soll"), 1),
    **dict.fromkeys(("c", "cr", "credit", "h", "haben"), -1),
}
"""The markers of a debit and of a credit, as the sign of a net debit."""

TOTAL = re.compile(
    r"(?i)^\W*((grand|sub)[ -]?)?(totals?|sum|summe|gesamt(summe)?)\b|\b(sub-?)?totals?\W*$"
)

_LEDGER = r"(gl|g l|general ledger|ledger|nominal|main|natural)"
_ACCOUNT = r"(account|acct|acc|a c|(sach)?konto|compte|cuenta)"
_CODES = (
    re.compile(rf"({_LEDGER} ?{_ACCOUNT}?|{_ACCOUNT}) ?(code|number|nummer|num|no|nr|id)"),
    re.compile(rf"{_LEDGER} ?{_ACCOUNT}|code|gl|g l|nominal"),
    re.compile(rf"{_ACCOUNT}|no"),
)
"""The surest first: beside `Account code`, a column `Account` holds names."""
_DEBIT = re.compile(r"\b(d[eé]bits?|dr|soll|debe)\b")
_CREDIT = re.compile(r"\b(cr[eé]dits?|cr|haben|haber)\b")
_BALANCE = re.compile(r"\b(balance|bal|amount|net|saldo|solde|ytd|year to date)\b")
_CLOSING = re.compile(r"\b(closing|ending|end|final|carried|c f|cfwd|endsaldo)\b")
_TO_DATE = re.compile(r"\b(ytd|year to date|cumulative|accumulated)\b")
_OPENING = re.compile(r"\b(opening|beginning|begin|start|starting|initial|brought|b f|bfwd)\b")
_COMPARATIVE = re.compile(r"\b(prior|previous|last|py|budget|forecast|variance|comparative)\b")
_MOVEMENT = re.compile(r"\b(movements?|activity|changes?|period|month|mtd|qtd|ptd|turnover)\b")
_MARKER = re.compile(r"|d ?c|s ?h|.*\b(dr|cr|debit|credit|side|sign|indicator|type|balance)\b.*")
_NAME_THEM = "give --balance-column, or --debit-column and --credit-column"


class Layout(BaseModel):
    """Answers to what a trial balance leaves open. Each is the flag of the same name."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    sheet: str | None = None
    """The sheet to read, if several hold a trial balance."""
    encoding: str | None = None
    """A text file's encoding, such as `cp1250`."""
    decimal: DecimalMark | None = None
    """The decimal mark in the amounts."""
    unit: int | None = Field(default=None, ge=1)
    """What an amount of 1 stands for, such as 1000. If amounts were rounded, give a tolerance
    too.
    """
    currency: str | None = None
    """Confirms that the balances are in the book's currency, although the file names another.
    Nothing is translated.
    """
    credits: Literal["positive", "negative"] | None = None
    """The sign of a credit balance. By default it is negative in a signed column, and positive
    in a Credit column.
    """
    code_column: str | None = None
    """The column of account codes, by its label or letter."""
    balance_column: str | None = None
    """The column of closing balances, if debits and credits share one."""
    side_column: str | None = None
    """The column that marks each balance as Dr or Cr."""
    debit_column: str | None = None
    """The column of closing debit balances."""
    credit_column: str | None = None
    """The column of closing credit balances."""
    only: tuple[str, ...] = ()
    """Reads only the rows with `COLUMN=VALUE`, such as those of one period, ledger or entity."""


@dataclass(frozen=True)
class Header:
    """`row` is the header's last. A label over Debit and Credit is joined to each of them."""

    row: int
    labels: list[str]
    code: int

    def label(self, at: int) -> str:
        """A column as a message names it."""
        return printable(self.labels[at]) or column_letters(at)

    def named(self, wanted: str, flag: str) -> int:
        """The column that a flag means, by its label or else by its letter."""
        places = _places(self.labels, wanted)
        if len(places) != 1:
            listed = ", ".join(f"{column_letters(at)} {self.label(at)}" for at in self.columns)
            cause = f"has {len(places) or 'no'} columns {quoted(wanted)}"
            raise UnreadableError(f"{cause}; give {flag} a label or letter of {listed}", self.row)
        return places[0]

    @property
    def columns(self) -> range:
        """Every column's place."""
        return range(len(self.labels))


def words(label: str) -> str:
    """A label without its case and punctuation."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", label).replace("#", " no ")
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def side(cell: str) -> int | None:
    """1 if a cell marks a debit, and -1 if a credit."""
    return SIDES.get(cell.casefold().rstrip("."))


def is_uncoded(cell: str) -> bool:
    """Whether a cell in the column of codes is empty, or is the label of a total."""
    return not cell or bool(TOTAL.search(cell))


def is_label(cell: str) -> bool:
    """Whether a cell might head a column of codes or of amounts."""
    label = words(cell)
    return any(code.fullmatch(label) for code in _CODES) or _is_amount(label)


def find_header(head: Sequence[Line], layout: Layout) -> Header | None:
    """The first row that names a column of codes and one of amounts, with any second tier."""
    rows = [cells for _, cells in head]
    for at, (row, cells) in enumerate(head):
        below = rows[at + 1] if at + 1 < len(rows) else []
        last, labels = row, cells
        if _pairs(below) and not any(re.search(r"\d", cell) for cell in below):
            last, labels = row + 1, _joined(cells, below)
        elif _pairs(cells) > 1 and at and len(set(cells) - {""}) < sum(map(bool, cells)):
            labels = _joined(rows[at - 1], cells)
        codes = _code_columns(cells, layout.code_column)
        given = layout.balance_column or layout.debit_column
        is_named = given and _places(labels, given) and sum(map(bool, labels)) > 1
        if codes and (is_named or any(_is_amount(words(label)) for label in labels)):
            if len(codes) > 1:
                both = " and ".join(quoted(cells[code]) for code in codes)
                raise UnreadableError(f"{both} could each hold the codes; give --code-column", row)
            return Header(last, labels, codes[0])
    return None


def balance_columns(header: Header, body: Sequence[Line], layout: Layout) -> list[tuple[int, ...]]:
    """Each signed column, or pair of debit and credit columns, that may be the closing balance."""
    if layout.balance_column:
        return [(header.named(layout.balance_column, "--balance-column"),)]
    if layout.debit_column and layout.credit_column:
        debit = header.named(layout.debit_column, "--debit-column")
        return [(debit, header.named(layout.credit_column, "--credit-column"))]
    labels = {at: words(header.labels[at]) for at in header.columns if at != header.code}
    labels = {at: text for at, text in labels.items() if _is_amount(text) and _has_sums(body, at)}
    has_opening = any(map(_OPENING.search, labels.values()))
    closing, plain = [], []
    for columns in _paired(labels):
        label = labels[columns[0]]
        if _OPENING.search(label) or _COMPARATIVE.search(label):
            continue
        if _CLOSING.search(label):
            closing.append(columns)
        elif not _MOVEMENT.search(label) and (not has_opening or "bal" in label):
            plain.append(columns)  # beside an opening balance, Debit and Credit are postings
    if any(_TO_DATE.search(labels[columns[0]]) for columns in plain):
        plain = [each for each in plain if re.search(f"bal|{_TO_DATE.pattern}", labels[each[0]])]
    if not closing and not plain:
        raise UnreadableError(f"no column is plainly the closing balance; {_NAME_THEM}", header.row)
    return closing or plain


def rivals_error(header: Header, rivals: Sequence[tuple[int, ...]]) -> UnreadableError:
    """The refusal of a file in which several columns, with different amounts, may be meant."""
    listed = " or ".join(" less ".join(map(header.label, columns)) for columns in rivals)
    return UnreadableError(f"the closing balance could be {listed}; {_NAME_THEM}", header.row)


def side_column(header: Header, body: Sequence[Line], balance: int, layout: Layout) -> int | None:
    """The column that marks each balance Dr or Cr, if there is one."""
    if layout.side_column:
        return header.named(layout.side_column, "--side-column")
    found = []
    for at in header.columns:
        marks = {cells[at] for _, cells in body} - {"", "-"}
        if marks and all(map(side, marks)) and _MARKER.fullmatch(words(header.labels[at])):
            found.append(at)
    if len(found) > 1 and found[-1] != balance + 1:
        raise UnreadableError("several columns hold Dr and Cr; give --side-column", header.row)
    return found[-1] if found else None


def _places(labels: Sequence[str], wanted: str) -> list[int]:
    places = [at for at, label in enumerate(labels) if label and words(label) == words(wanted)]
    return places or [at for at in range(len(labels)) if column_letters(at) == wanted]


def _code_columns(cells: Sequence[str], given: str | None) -> list[int]:
    if given:
        return _places(cells, given) if sum(map(bool, cells)) > 1 else []
    found = ([at for at, c in enumerate(cells) if code.fullmatch(words(c))] for code in _CODES)
    return next(filter(None, found), [])


def _is_amount(label: str) -> bool:
    kinds = (_DEBIT, _CREDIT, _BALANCE, _CLOSING, _OPENING)
    return "trial balance" not in label and any(kind.search(label) for kind in kinds)


def _has_sums(body: Sequence[Line], at: int) -> bool:
    """`Balance type` and `Dr/Cr` sound like amounts, and hold only words."""
    cells = [cells[at] for _, cells in body if re.search(r"\w", cells[at])]
    return not cells or any(re.search(r"[\d#]", cell) for cell in cells)


def _pairs(cells: Sequence[str]) -> int:
    sides = [side(words(cell).removesuffix("s")) for cell in cells]
    return min(sides.count(1), sides.count(-1))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A merged cell keeps its text in its first column only."""
    labels, over = [], ""
    for at in range(max(len(upper), len(lower))):
        own = upper[at] if at < len(upper) else ""
        under = lower[at] if at < len(lower) else ""
        over = own or (over if under else "")
        labels.append(f"{over} {under}".strip())
    return labels


def _paired(labels: dict[int, str]) -> list[tuple[int, ...]]:
    """A debit goes with the credit that has the same other words. `Debit/(Credit)` is signed."""
    signed: list[tuple[int, ...]] = []
    debits, credits = defaultdict(list), defaultdict(list)
    for at, label in labels.items():
        if bool(_DEBIT.search(label)) == bool(_CREDIT.search(label)):
            signed.append((at,))
        elif _DEBIT.search(label):
            debits[_DEBIT.sub("", label)].append(at)
        else:
            credits[_CREDIT.sub("", label)].append(at)
    pairs = (zip(debits[rest], credits[rest], strict=False) for rest in debits)
    return [*signed, *(pair for each in pairs for pair in each)]
