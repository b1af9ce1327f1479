"""Actual cash, streamed in Arrow batches."""

import re
from collections.abc import Iterator
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ledger.events import LARGEST_AMOUNT
from ledger.readers.currencies import stated_currency
from ledger.readers.directions import Directions
from ledger.readers.grid import Floats, Integers, Mask, UnreadableError, mask, printable
from ledger.readers.layouts import POLICY_NUMBERS
from ledger.readers.numbers import exact_decimals
from ledger.readers.policy_numbers import policy_numbers
from ledger.readers.rows import Rows, read_rows
from ledger.readers.sides import has_sides
from ledger.readers.signs import ACCOUNT_FLOWS, INFLOWS, OUTFLOWS, flipped
from ledger.readers.spelling import Spelling
from ledger.readers.table import Table
from ledger.submission import ACTUAL_ROWS
from ledger.vocabulary import ACTUAL_TYPES, COMPANY_CASH, OF_A_LAYER

_MONEY = ACTUAL_ROWS.field("amount").type
_TYPES = pa.array(ACTUAL_TYPES)
_NIL = pa.scalar(Decimal(0), _MONEY)


def read_actuals(table: Table) -> None:
    """Gives the source its stream. The rows are read only when that is."""
    spelling = Spelling(table)
    take_stated_currency(table)
    _note_options(table)
    directions = _directions(table, spelling)

    def stream() -> Iterator[pa.RecordBatch]:
        signs = np.zeros((len(ACTUAL_TYPES), 2), np.int64)
        days = []
        if directions:
            directions.start()
        try:
            for rows in read_rows(table, spelling):
                if len(batch := _batch(without_ignored_types(rows), signs, directions)):
                    days += pc.min_max(batch["date"]).as_py().values()
                    yield batch
        except UnreadableError as error:
            table.fault(error.row, error.column, error.cause)
        except OSError as error:
            table.fault(None, None, f"cannot be read: {error.strerror}")
        _check_signs(table, signs, is_settled=directions is not None)
        if days:  # so that a mistyped year, or days taken for months, can be seen
            table.note(f"dated {' to '.join(map(str, sorted({min(days), max(days)})))}")

    if not (has_sides(table.header) and table.source.faults):
        table.source.actuals = stream


def _directions(table: Table, spelling: Spelling) -> Directions | None:
    """What signs the amounts, where they are debits and credits."""
    if not has_sides(table.header):
        return None
    directions = Directions(table, exact_money)
    blocks = map(without_ignored_types, read_rows(table, spelling))
    directions.settle((rows, _types(rows)) for rows in blocks)
    return None if directions.is_signed_already else directions


def _types(rows: Rows) -> Integers:
    """Each row's place in `ACTUAL_TYPES`, or -1."""
    codes, names = rows.choices("type", ACTUAL_TYPES)
    return np.array([ACTUAL_TYPES.index(name) if name else -1 for name in names], np.int64)[codes]


def take_stated_currency(table: Table) -> None:
    """A currency in a title or a label stands in for the column."""
    is_given = "currency" in table.header.columns or "currency" in table.values
    if not is_given and (code := stated_currency(table)):
        table.values["currency"] = code
        table.note(f"amounts are in {code}")


def _note_options(table: Table) -> None:
    for side in (OUTFLOWS, INFLOWS):
        if side.sign(table.options) == "negative":
            table.note(f"{side.flag} are signed negative")


def without_ignored_types(rows: Rows) -> Rows:
    """Leaves out, and says so, the rows whose type `--ignore` names."""
    if not rows.table.mapping.ignored:
        return rows
    cells = rows.column("type").coded()
    ignored = [text for text in cells.texts.to_pylist() if rows.table.mapping.ignores(text)]
    for text in ignored:
        rows.table.warn(f"left out the rows of type {printable(text)}, as asked")
    return rows.keep(~cells.among(ignored))


def currency_code(text: str) -> str:
    """Raises `ValueError` with the cause."""
    if not re.fullmatch("[A-Za-z]{3}", text):
        raise ValueError("is not a three-letter currency code such as USD")
    return text.upper()


def _batch(rows: Rows, signs: Integers, directions: Directions | None) -> pa.RecordBatch:
    """The sound rows. Adds to `signs` how many of each type are positive and negative."""
    rows.require("date", "type")
    types = _types(rows)
    cohort = rows.labels("cohort")
    needs_cohort = (types >= 0) & ~_among(types, COMPANY_CASH) & cohort.empty
    rows.refuse(needs_cohort, "cohort", "is empty, but this type of amount belongs to a cohort")
    if directions:
        amount, values, flip = directions.signed(rows, types)
    else:
        rows.require("amount")
        flip = _among(types, flipped(rows.table.options))
        amount, values = exact_money(rows, "amount", flip)
    codes, currencies = rows.parsed("currency", currency_code)
    columns = {
        "row": pa.array(rows.row_numbers),
        "date": pa.array(rows.dates("date"), pa.date32()),
        "cohort": cohort.text,
        "type": _TYPES.take(np.maximum(types, 0)),
        "amount": amount,
        "currency": pa.array([code or "" for code in currencies], pa.string()).take(codes),
        "reference": rows.text("reference"),
        "incurred": pa.array(rows.dates("incurred"), pa.date32()),
        "investment_component": _investment_component(rows, types, values, flip),
        "layer": _layer(rows, types),
        **{name: policy_numbers(rows, name) for name in POLICY_NUMBERS},
    }
    is_dated = mask(columns["incurred"].is_valid())
    if (is_dated & (types >= 0) & ~_among(types, ("claim", "expense"))).any():
        rows.table.warn("incurred has no effect on amounts other than claims and expenses")
    is_later = mask(pc.less(columns["incurred"], columns["date"]))
    if (is_later & mask(pc.not_equal(columns["investment_component"], _NIL))).any():
        rows.table.warn(
            "investment_component has no effect on a claim that is paid after the reporting period "
            "in which it was incurred; give it with the estimate of that claim"
        )
    for column, counted in enumerate((values > 0, values < 0)):
        signs[:, column] += np.bincount(types[counted & rows.sound], minlength=len(signs))
    arrays = [columns[name] for name in ACTUAL_ROWS.names]
    if not rows.sound.all():
        arrays = [array.filter(rows.sound) for array in arrays]
    return pa.RecordBatch.from_arrays(arrays, schema=ACTUAL_ROWS)


def _among(types: Integers, names: tuple[str, ...]) -> Mask:
    return np.array([*(name in names for name in ACTUAL_TYPES), False])[types]


def exact_money(rows: Rows, name: str, flip: Mask) -> tuple[pa.Array, Floats]:
    """A column digit for digit, and as floats, in its unit. `flip` changes a row's sign."""
    numbers = rows.numbers(name)
    exact = exact_decimals(numbers, np.abs(numbers.values) < LARGEST_AMOUNT, _MONEY)
    if flip.any():
        exact = pc.if_else(flip, pc.negate(exact), exact)
    return exact, np.where(flip, -numbers.values, numbers.values)


def _investment_component(rows: Rows, types: Integers, amounts: Floats, flip: Mask) -> pa.Array:
    name = "investment_component"
    if not rows.has(name):
        return pa.nulls(len(rows), _MONEY)
    exact, part = exact_money(rows, name, flip)
    is_claim = _among(types, ("claim",))
    rows.refuse(
        (types >= 0) & ~is_claim & (np.abs(part) > 0), name, "is given, but not for a claim"
    )
    slack = 1e-15 * np.abs(amounts)
    outside = (part < np.minimum(amounts, 0) - slack) | (part > np.maximum(amounts, 0) + slack)
    rows.refuse(is_claim & outside, name, "is not between zero and the claim's amount")
    return pc.if_else(is_claim, exact, None)


def _layer(rows: Rows, types: Integers) -> pa.Array:
    """Only a column names it. `--layer` is for the estimates that are appended beside the cash."""
    if "layer" not in rows.table.header.columns:
        return pa.nulls(len(rows), pa.string())
    names = rows.text("layer")
    may_name = _among(types, OF_A_LAYER)
    if (mask(pc.not_equal(names, "")) & (types >= 0) & ~may_name).any():
        rows.table.warn("left out the layer of amounts other than premiums and acquisition costs")
    return pc.if_else(may_name, names, None)


def _check_signs(table: Table, signs: Integers, is_settled: bool) -> None:
    """Refunds are the exception. Where they are the rule, the file may be signed another way."""
    column = table.header.label("amount")
    for name, (positive, negative) in zip(ACTUAL_TYPES, signs, strict=True):
        if name in ACCOUNT_FLOWS and negative > positive and flipped(table.options):
            table.fault(None, column, f"no flag turns the sign of {name}; write it as positive")
    for side in (OUTFLOWS, INFLOWS):
        ours = np.isin(ACTUAL_TYPES, side.names)
        positive, negative = signs[ours].sum(axis=0)
        sign = side.sign(table.options)
        if sign == "negative" and negative and not positive:
            table.fault(None, column, side.contradiction())
        elif sign is None and not is_settled and negative > positive and signs.sum() > 1:
            table.fault(None, column, f"most {side.flag} are negative; {side.question()}")
        elif sign != "positive":
            for at in np.flatnonzero(ours & (signs[:, 1] > signs[:, 0])):
                table.warn(f"most amounts of type {ACTUAL_TYPES[at]} are read as refunds")
