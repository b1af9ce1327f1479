"""Whether a credit is money in or money out, and so which amounts of cash are refunds.

On a bank's statement, and in a ledger's accounts of income and expense, a credit is money in. In
the ledger's own cash account it is money out. Refunds are the exception, so the rows mostly tell.

They tell if one reading leaves refunds the lesser part of both the money in and the money out, and
in no more than half the rows of each. Where money goes only one way, one side must be more than
twice the other, and the reading is a warning. A cohort that would be mostly refunds is refused.

A marker is not read where the amounts' own minus signs follow it. Any other negative amount
reverses an entry on its side, unless it is in a column of debits or credits that is all negative.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.control import Stage, Tally
from ledger.readers.grid import Floats, Integers, Mask, mask, printable
from ledger.readers.rows import Rows
from ledger.readers.sides import CREDIT_MARKS, DEBIT_MARKS, MARKER, says_money_in
from ledger.readers.signs import INFLOWS, OUTFLOWS, flipped
from ledger.readers.table import Table
from ledger.vocabulary import ACTUAL_TYPES

Money = Callable[[Rows, str, Mask], tuple[pa.Array, Floats]]
"""Reads a column exactly and as floats, turning the sign of some rows."""

_WAYS = np.array([(t in INFLOWS.names) - (t in OUTFLOWS.names) for t in (*ACTUAL_TYPES, "")])
"""By type: 1 if it comes in, -1 if it goes out, and 0 if it does neither."""

_ALONE = 2
"""With money going only one way, one side must be this many times the other to settle it."""

_QUESTION = (
    "give --credits in if a credit is money received, as on a bank statement or in an income "
    "account, or --credits out if it is money paid, as in the ledger's cash account"
)


@dataclass(frozen=True)
class _Entries:
    """A block's amounts above or below zero, with the way of each one's type and its side."""

    ways: Integers
    is_credit: Mask
    amounts: Floats
    cohorts: pa.Array


class Directions:
    """`settle` reads the whole table once. `signed` then gives each block its amounts."""

    def __init__(self, table: Table, money: Money) -> None:
        self._table = table
        self._money = money
        self._columns = ("amount",) if MARKER in table.header.columns else ("debit", "credit")
        self._label = " and ".join(map(table.header.label, self._named()))
        self._negated: set[str] = set()
        """The columns that write every amount with a minus sign."""
        self._credits = 0
        """1 if a credit is money in, and -1 if it is money out."""
        self.is_signed_already = False
        """The marker only repeats what the amounts' own signs say."""

    def _named(self) -> list[str]:
        return [name for name in (MARKER, "debit", "credit") if name in self._table.header.columns]

    def settle(self, blocks: Iterable[tuple[Rows, Integers]]) -> None:
        """Given each block with its rows' types. What cannot be settled is the table's fault."""
        # By cohort: rows, and sums, for [money in, out][credit, debit][above zero, below].
        tallies: dict[str, Floats] = defaultdict(lambda: np.zeros((2, 2, 2, 2)))
        for rows, types in blocks:
            self._require(rows)
            for name in self._columns:
                _tally(tallies, self._entries(rows, types, name))
        counts = sum(tallies.values(), np.zeros((2, 2, 2, 2)))[0]
        if self._table.source.faults or not self._settle_minus_signs(counts):
            return
        if not self.is_signed_already and counts.any():
            self._settle_credits({name: self._net(each) for name, each in tallies.items()})

    def _require(self, rows: Rows) -> None:
        if MARKER in rows.table.header.columns:
            rows.require("amount")
            return
        is_empty = [mask(pc.equal(rows.cells(name), "")) for name in self._columns]
        rows.refuse(is_empty[0] & is_empty[1], "debit", "is empty, and so is the credit")

    def _entries(self, rows: Rows, types: Integers, name: str) -> _Entries:
        amounts = np.nan_to_num(rows.numbers(name).values)
        given = amounts != 0
        is_credit = _is_credit(rows, given) if name == "amount" else given & (name == "credit")
        return _Entries(
            _WAYS[types][given],
            is_credit[given],
            amounts[given],
            rows.cells("cohort").filter(given),
        )

    def _settle_minus_signs(self, counts: Floats) -> bool:
        """A minus sign may repeat an amount's side, or reverse an entry on that side."""
        table, by_side = self._table, counts.sum(axis=0)
        if MARKER in table.header.columns and by_side[:, 1].any():
            if not counts.all(axis=2).any():
                self.is_signed_already = True
                table.warn(f"column {self._label} is not read: the amounts have their own signs")
                return True
            if table.options.credits is None:
                cause = f"some amounts are negative too. If those reverse their side, {_QUESTION}"
                table.fault(None, self._label, f"{cause}; if all are signed, --ignore this column")
                return False
        for name, (above, below) in zip(("credit", "debit"), by_side, strict=True):
            if name in self._columns and below and not above:
                self._negated.add(name)
                label = table.header.label(name)
                table.warn(f"every amount in column {label} is negative, so its minus is dropped")
        if flipped(table.options):
            cause = "gives each amount its sign, so --outflows and --inflows cannot be negative"
            table.fault(None, self._label, cause)
        return not table.source.faults

    def _net(self, tally: Floats) -> Floats:
        """Rows, and sums, for [money in, out] and [a credit being money in, or out]."""
        sides = tally.copy()
        for at, name in enumerate(("credit", "debit")):
            if name in self._negated:
                sides[:, :, at] = tally[:, :, at, ::-1]
        net = sides[..., 0] + sides[:, :, ::-1, 1]
        return np.stack([net[:, 0], net[:, 1, ::-1]], axis=1)

    def _settle_credits(self, cohorts: dict[str, Floats]) -> None:
        table, whole = self._table, np.sum(list(cohorts.values()), axis=0)
        told = {"in": 1, "out": -1, None: 0}[table.options.credits]
        reason = "as --credits says"
        if says_money_in(table.header, table.mapping):
            told, reason = 1, "as the labels say"
        self._credits = told or _shown(whole)
        if not self._credits:
            cause = f"gives each amount its sign, but the rows do not show which way; {_QUESTION}"
            table.fault(None, self._label, cause)
            return
        is_one_way = not whole[0].sum(axis=1).all()
        if not told:
            reason = "since most of the money would otherwise be refunds"
        way = "in" if self._credits > 0 else "out"
        report = table.warn if is_one_way and not told else table.note
        report(f"by {self._label}, a credit is money {way}, {reason}")
        sums = {name: each[1].sum(axis=0) for name, each in cohorts.items()}
        contrary = sorted(n for n, (a, b) in sums.items() if (a - b) * self._credits < 0)
        if contrary:
            names = ", ".join(printable(name) or "the company" for name in contrary[:5])
            doubt = (
                f"most cash of {names} is read as refunds. Reinsurance held runs the other way, "
                "so append it apart with the opposite --credits"
            )
            if told:
                table.warn(doubt)
            else:
                table.fault(None, self._label, f"{doubt}; for refunds, give --credits {way}")

    def start(self) -> None:
        """Begins a reading of the rows, whose refunds the control totals count afresh."""
        if control := self._table.source.control:
            control.lines[Stage.TURNED] = Tally()

    def signed(self, rows: Rows, types: Integers) -> tuple[pa.Array, Floats, Mask]:
        """The amounts, with refunds negative, and the rows whose written sign is turned."""
        amounts, values, turned = self._signed(rows, types)
        self._count_turned(rows, types, "investment_component", turned)
        return amounts, values, turned

    def _turned(
        self, rows: Rows, types: Integers, name: str, turned: Mask
    ) -> tuple[pa.Array, Floats]:
        self._count_turned(rows, types, name, turned)
        return self._money(rows, name, turned)

    def _count_turned(self, rows: Rows, types: Integers, name: str, turned: Mask) -> None:
        """An amount whose sign is turned takes twice itself off the file's own total."""
        control = self._table.source.control
        if not (control and turned.any() and name in self._table.header.columns):
            return
        unturned = self._money(rows, name, np.zeros_like(turned))[0]
        for at in np.unique(types[turned]):
            total = pc.sum(unturned.filter(turned & (types == at)), min_count=0).as_py()
            amounts = {"amount": Decimal(0), "investment_component": Decimal(0)}
            amounts[name if name in amounts else "amount"] = 2 * total
            control.lines[Stage.TURNED] += Tally(0, control.of_cash(ACTUAL_TYPES[at], amounts))

    def _signed(self, rows: Rows, types: Integers) -> tuple[pa.Array, Floats, Mask]:
        ways = _WAYS[types] * self._credits
        cause = "is neither money in nor money out, so a debit or a credit cannot sign it"
        rows.refuse((types >= 0) & (_WAYS[types] == 0), "type", cause)
        if MARKER in rows.table.header.columns:
            is_credit = _is_credit(rows, np.zeros(len(rows), np.bool_))
            turned = np.where(is_credit, ways < 0, ways > 0)
            return *self._turned(rows, types, "amount", turned), turned
        turn_debits = (ways > 0) != ("debit" in self._negated)
        turn_credits = (ways < 0) != ("credit" in self._negated)
        debits, debit_values = self._turned(rows, types, "debit", turn_debits)
        credits, credit_values = self._turned(rows, types, "credit", turn_credits)
        nil = pa.scalar(Decimal(0), debits.type)
        exact = pc.add(debits.fill_null(nil), credits.fill_null(nil)).cast(debits.type)
        turned = np.where(np.abs(credit_values) > 0, turn_credits, turn_debits)
        return exact, np.nan_to_num(debit_values) + np.nan_to_num(credit_values), turned


def _is_credit(rows: Rows, needed: Mask) -> Mask:
    marks = pc.utf8_lower(pc.utf8_rtrim(rows.cells(MARKER), "."))
    is_credit = mask(pc.is_in(marks, pa.array(CREDIT_MARKS)))
    is_debit = mask(pc.is_in(marks, pa.array(DEBIT_MARKS)))
    cause = "is neither a debit nor a credit; mend it, or --ignore this column"
    rows.refuse(needed & mask(pc.equal(marks, "")), MARKER, f"is empty, so {cause}")
    rows.refuse(needed & ~is_credit & ~is_debit, MARKER, cause)
    return is_credit


def _tally(tallies: dict[str, Floats], entries: _Entries) -> None:
    cohorts = entries.cohorts.dictionary_encode()
    found = np.zeros((len(cohorts.dictionary), 2, 2, 2, 2))
    flags = (entries.ways < 0, ~entries.is_credit, entries.amounts < 0)
    places = [flag.astype(np.int64) for flag in flags]
    is_cash = entries.ways != 0
    for at, weights in enumerate((is_cash, is_cash * np.abs(entries.amounts))):
        np.add.at(found[:, at], (cohorts.indices.to_numpy(), *places), weights)
    for name, each in zip(cohorts.dictionary.to_pylist(), found, strict=True):
        tallies[name] += each


def _shown(whole: Floats) -> int:
    """The reading under which most rows and most money are no refunds, both in and out."""
    ways = whole[0].sum(axis=1) > 0
    rows, sums = whole[0][ways], whole[1][ways]
    times = 1 if ways.all() else _ALONE
    for credits, (ours, other) in ((1, (0, 1)), (-1, (1, 0))):
        is_most = (rows[:, ours] >= rows[:, other]) & (sums[:, ours] > times * sums[:, other])
        if is_most.all() and rows.sum() > 1:
            return credits
    return 0
