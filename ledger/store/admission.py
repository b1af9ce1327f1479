"""Checking actuals against the book, a whole table at a time, and putting them in minor units."""

import datetime as dt
from collections.abc import Callable, Collection
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ledger.currencies import decimals
from ledger.errors import MOST_FAULTS, Fault
from ledger.events import LARGEST_AMOUNT, LONGEST_TEXT
from ledger.stated_currency import StatedCurrency
from ledger.store.labels import LABELS
from ledger.store.rules import NO_CURRENCY, Register
from ledger.vocabulary import ACTUAL_TYPES, COMPANY_CASH, OF_A_LAYER

Mask = NDArray[np.bool_]
TOO_LARGE = f"must be less than {LARGEST_AMOUNT:,.0f} in size"
_CONTROL = r"[\x00-\x1f\x7f-\x9f]"


def major(amount_minor: int, currency: str) -> Decimal:
    """An exact amount in whole currency units."""
    return Decimal(int(amount_minor)).scaleb(-decimals(currency))


class Admission:
    """Turns one source's `ACTUAL_ROWS` into stored columns. Faulty rows are left out."""

    def __init__(self, register: Register, file: str, round_cash: bool) -> None:
        self.register, self.file, self.round_cash = register, file, round_cash
        self.faults: list[Fault] = []
        self.doubts: set[str] = set()
        self.rounded = 0
        self.layers: set[tuple[str, str]] = set()
        """Each cohort and layer that the cash has named."""

    def admit(self, rows: pa.Table, stated: Collection[StatedCurrency] = ()) -> pa.Table:
        self._rows, self._bad = rows, np.zeros(len(rows), bool)
        self._check_form()
        currency = self._currencies()
        for each in stated:
            for code in set(pc.unique(currency).to_pylist()) - each.codes:
                unnamed = pc.and_(pc.equal(rows["currency"], ""), pc.equal(currency, code))
                if not each.is_unasked:
                    cause = each.contradiction("its cohort or the book", code)
                    self._refuse(unnamed, "amount", cause)
                elif pc.any(unnamed).as_py():
                    self.doubts.add(each.doubt(code))
        self._check_layers()
        labels = {name: rows[name].fill_null("") for name in LABELS}
        incurred = rows["incurred"].cast(pa.string()).fill_null("")
        columns = {
            "source_row": rows["row"],
            "date": rows["date"].cast(pa.string()),
            "cohort": rows["cohort"],
            "type": rows["type"],
            "currency": currency,
            "amount_minor": self._minor_units("amount", currency),
            "incurred": pc.if_else(pc.equal(labels["layer"], ""), incurred, ""),
            "investment_component_minor": self._minor_units("investment_component", currency),
            "reference": rows["reference"],
        }
        table = pa.table(columns | labels)
        return table.filter(~self._bad) if self._bad.any() else table

    def _check_layers(self) -> None:
        rows = self._rows
        named = _as_mask(pc.not_equal(rows["layer"], ""))
        if not named.any():
            return
        may_name = _as_mask(pc.is_in(rows["type"], pa.array(OF_A_LAYER)))
        self._refuse(named & ~may_name, "layer", f"is only for {', '.join(OF_A_LAYER)}")
        pairs = rows.filter(named).group_by(["cohort", "layer"]).aggregate([]).to_pylist()
        self.layers.update((pair["cohort"], pair["layer"]) for pair in pairs)

    def _refuse(
        self, where: pa.Array | Mask, column: str, cause: str | Callable[[int], str]
    ) -> None:
        mask = where if isinstance(where, np.ndarray) else _as_mask(where)
        for place in np.flatnonzero(mask & ~self._bad)[: MOST_FAULTS + 1].tolist():
            if len(self.faults) <= MOST_FAULTS:
                text = cause if isinstance(cause, str) else cause(place)
                self.faults.append(Fault(self.file, self._cell("row", place), column, text))
        self._bad |= mask

    def _cell(self, column: str, place: int) -> Any:
        return self._rows[column][place].as_py()

    def _check_form(self) -> None:
        """What the stored form relies on. Readers refuse these too, but others may call."""
        rows = self._rows
        for name in ("cohort", "reference", *LABELS):
            texts = pc.unique(rows[name]) if name == "cohort" else rows[name]
            if pc.all(pc.ascii_is_printable(texts)).as_py() is False:
                found = pc.match_substring_regex(rows[name], _CONTROL)
                self._refuse(found, name, "holds a control character")
        for name in ("reference", *LABELS):
            too_long = pc.greater(pc.utf8_length(rows[name]), LONGEST_TEXT)
            self._refuse(too_long, name, f"is longer than {LONGEST_TEXT} characters")
        known = pc.is_in(rows["type"], pa.array(ACTUAL_TYPES))
        self._refuse(pc.invert(known), "type", f"must be one of {', '.join(ACTUAL_TYPES)}")
        needs_cohort = pc.invert(pc.is_in(rows["type"], pa.array(COMPANY_CASH)))
        self._refuse(
            pc.and_(needs_cohort, pc.equal(rows["cohort"], "")),
            "cohort",
            lambda place: f"{self._cell('type', place)} needs a cohort",
        )
        early = pc.greater(rows["incurred"], rows["date"])
        self._refuse(early, "incurred", "a claim cannot be paid before it is incurred")

    def _currencies(self) -> pa.Array:
        """Each row's currency, once its cohort is known to be open on its date."""
        rows, register = self._rows, self.register
        coded = rows["cohort"].combine_chunks().dictionary_encode()
        names, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
        self._check_open(names, codes)
        cohorts = [register.cohorts.get(name) for name in names]
        held = pa.array([c.currency if c else register.currency for c in cohorts]).take(codes)
        given = rows["currency"].combine_chunks()
        currency = pc.if_else(pc.equal(given, ""), held, given)
        self._refuse(pc.equal(currency, ""), "currency", NO_CURRENCY)
        self._refuse(
            pc.and_(pc.not_equal(rows["cohort"], ""), pc.not_equal(currency, held)),
            "currency",
            lambda place: f"cohort {names[codes[place]]} is in {held[place]}, not {given[place]}",
        )
        codes_given = pc.unique(given)
        miswritten = pc.invert(pc.match_substring_regex(codes_given, "^([A-Z]{3})?$"))
        found = pc.is_in(given, codes_given.filter(miswritten))
        self._refuse(found, "currency", "must be three capital letters, such as USD")
        return currency

    def _check_open(self, names: list[str], codes: NDArray[np.int32]) -> None:
        register, days = self.register, self._rows["date"].to_numpy()
        first, last = np.array([self._life(name) for name in names], "M8[D]")[codes].T
        known = np.array([not name or name in register.cohorts for name in names])[codes]

        def cause(place: int) -> str:
            reason = register.not_open(names[codes[place]], self._cell("date", place))
            assert reason
            return reason[1]

        self._refuse(~known, "cohort", cause)
        self._refuse((days < first) | (days > last), "date", cause)

    def _life(self, cohort: str) -> tuple[dt.date, dt.date]:
        opened, ended = self.register.cohorts.get(cohort), self.register.endings.get(cohort)
        return opened.date if opened else dt.date.min, ended.event.date if ended else dt.date.max

    def _minor_units(self, column: str, currency: pa.Array) -> pa.Array:
        amounts = self._rows[column].combine_chunks()
        if amounts.null_count == len(amounts):
            return pa.nulls(len(amounts), pa.int64())
        huge = pc.greater_equal(pc.abs(amounts), pa.scalar(Decimal(LARGEST_AMOUNT), amounts.type))
        self._refuse(huge, column, TOO_LARGE)
        amounts = pc.if_else(huge, pa.scalar(Decimal(0), amounts.type), amounts)
        coded = currency.dictionary_encode()
        units = [Decimal(10 ** decimals(code)) for code in coded.dictionary.to_pylist()]
        exact = pc.multiply(amounts, pa.array(units, pa.decimal128(5, 0)).take(coded.indices))
        whole = pc.round(exact, 0, round_mode="half_towards_infinity")
        finer = pc.not_equal(exact, whole)

        def cause(place: int) -> str:
            code = currency[place].as_py()
            return (
                f"{self._cell(column, place).normalize():f} has more than the {decimals(code)} "
                f"decimal places of {code}; correct it, or round with --round-cash"
            )

        if self.round_cash:
            self.rounded += int(_as_mask(finer).sum())
        else:
            self._refuse(finer, column, cause)
        return whole.cast(pa.int64())


def _as_mask(where: pa.Array) -> Mask:
    return np.asarray(where.fill_null(False), dtype=bool)
