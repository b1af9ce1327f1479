"""Events of one row each. How a column is read follows from its field's type."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any, TypeVar

import numpy as np
import pyarrow.compute as pc
from pydantic import ValidationError

from ledger.events import LARGEST_AMOUNT, AssetPurchased, CohortOpened, Event
from ledger.readers.actuals import currency_code
from ledger.readers.currencies import currencies_by_event
from ledger.readers.dimensions import add_dimensions
from ledger.readers.grid import Mask, mask, printable
from ledger.readers.layouts import field_schemas
from ledger.readers.rates import read_rates, read_ratios
from ledger.readers.rows import Rows, read_rows
from ledger.readers.spelling import Spelling
from ledger.readers.table import Table
from ledger.readers.unused import unused_columns
from ledger.stated_currency import StatedCurrency
from ledger.submission import Draft
from ledger.vocabulary import FLOW_VECTORS
from ledger.wording import complaints

E = TypeVar("E", bound=Event)


def read_records(table: Table, model: type[Event]) -> None:
    """One event for each row. An empty cell leaves its field at the default."""
    for rows in read_rows(table, Spelling(table)):
        rows.require(*table.header.layout.required)
        columns = {
            name: field_values(rows, name, schema)
            for name, schema in field_schemas(model).items()
            if rows.has(name)
        }
        stated = currencies_by_event(table, rows.row_numbers, np.arange(len(rows)))
        dashed = dict(_dashed(rows, model))
        for place in np.flatnonzero(rows.sound).tolist():
            fields = {name: v[place] for name, v in columns.items() if v[place] is not None}
            dashes = [name for name, where in dashed.items() if where[place]]
            fields = _without_inapplicable(model, fields, dashes)
            add_event(table, int(rows.row_numbers[place]), model, fields, stated[place])
            if table.is_hopeless:
                return
        if model is CohortOpened:
            add_dimensions(rows)
    _check_prices(table)


def _dashed(rows: Rows, model: type[Event]) -> Iterator[tuple[str, Mask]]:
    """The optional amounts that can be nil, and where each is written as a dash."""
    for name, schema in field_schemas(model).items():
        can_be_nil = schema.get("exclusiveMaximum") and schema.get("exclusiveMinimum") != 0
        if can_be_nil and name not in rows.table.header.layout.required:
            yield name, mask(pc.match_substring_regex(rows.cells(name), r"^\D+$"))


def _without_inapplicable(
    model: type[Event], fields: dict[str, Any], dashes: list[str]
) -> dict[str, Any]:
    """A dash is nil, except in a column that does not apply to its row, where it is no value."""
    for count in range(len(dashes) + 1) if dashes else ():
        for absent in combinations(dashes, count):
            kept = {name: value for name, value in fields.items() if name not in absent}
            with suppress(ValidationError):
                model.model_validate(kept)
                return kept
    return fields


def _check_prices(table: Table) -> None:
    """Dealers quote a bond for 100 of face, and the book takes the amount paid."""
    for draft in table.source.drafts:
        bond = draft.event
        if isinstance(bond, AssetPurchased) and bond.price <= min(200, bond.face / 5):
            table.warn(
                f"row {draft.row}: the price {bond.price:g} is read as all that was paid for a "
                f"face of {bond.face:,.0f}, not as a price per 100"
            )


def field_values(rows: Rows, name: str, schema: dict[str, Any]) -> list[Any]:
    """One field's value in each row, or `None` where the cell is empty or faulty."""
    if schema.get("type") == "number" or (schema.get("type") == "integer" and "enum" not in schema):
        if schema.get("exclusiveMaximum") == LARGEST_AMOUNT:
            numbers = rows.floats(name)
        else:
            numbers = read_ratios(rows, name) if "maximum" in schema else read_rates(rows, name)
        return [None if np.isnan(number) else number for number in numbers.tolist()]
    codes, values = coded_values(rows, name, schema)
    return [values[code] for code in codes.tolist()]


def coded_values(rows: Rows, name: str, schema: dict[str, Any]) -> tuple[Any, list[Any]]:
    """A field that is not a number: its distinct values, and each row's place among them."""
    if schema.get("format") == "date":
        return rows.parsed(name, rows.spelling.date)
    if schema.get("type") == "boolean":
        codes, answers = rows.choices(name, ("yes", "no"))
        return codes, [answer and answer == "yes" for answer in answers]
    if "enum" in schema:
        choices = {str(choice): choice for choice in schema["enum"]}
        if schema.get("type") == "integer":
            return rows.parsed(name, lambda text: _whole_choice(text, choices))
        codes, chosen = rows.choices(name, choices)
        return codes, [choice and choices[choice] for choice in chosen]
    if schema.get("type") == "array":
        return rows.parsed(name, _names, rows.labels(name))
    if "pattern" in schema:
        return rows.parsed(name, currency_code)
    if name == "scale":
        return rows.choices(name, FLOW_VECTORS)
    return rows.parsed(name, str, rows.labels(name))


def _whole_choice(text: str, choices: dict[str, Any]) -> Any:
    if (whole := text.removesuffix(".0")) not in choices:
        raise ValueError(f"is not one of {', '.join(choices)}")
    return choices[whole]


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split("|"))


def add_event(
    table: Table,
    row: int,
    model: type[E],
    fields: dict[str, Any],
    currencies: tuple[StatedCurrency, ...] = (),
) -> None:
    """Adds the event to the source, or records why it is not valid."""
    try:
        event = model.model_validate(fields)
    except ValidationError as error:
        for each in complaints(error.errors()):
            column = table.header.label(each.field) if each.field else None
            table.fault(row, column, printable(each.cause, 400))
        return
    table.source.drafts.append(Draft(row, event, currencies))
    for name, when in unused_columns(event):
        if not any(f"{printable(name)} has no effect {when}" in k for k in table.source.warnings):
            table.warn(f"{printable(name)} has no effect {when}, first in row {row}")
