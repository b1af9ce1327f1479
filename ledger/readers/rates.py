"""Rates in a column: decimals unless something says percent.

A share under `Ceded (%)` is in percent if any such number in the table is above 1, and otherwise
needs `--rate-unit`. `Non performance (%)` is often below 1, so it is read in percent, with a
warning. A cell that Excel shows as 30% is 0.3 under any label and flag.
"""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from ledger.readers.columns import number_columns
from ledger.readers.grid import Floats, Mask, mask
from ledger.readers.no_value import lacks_rate
from ledger.readers.precision import fifteen_digits
from ledger.readers.rows import Rows

DOUBTFUL_RATE = 0.25
"""Above this a decimal is more likely a percentage, and below it a percentage may be a decimal."""

DOUBTFUL_TAX_RATE = 1.0
"""The same for a rate of tax, of which 0.35 is an ordinary one."""

_OFTEN_SMALL = ("non_performance",)
"""Ratios that are usually under 1%, as a share ceded or a factor is not."""

_LOWEST_RATE = -0.2
_LARGEST_FACTOR = 5
_LIKELY_CHANGE = 0.5
"""A factor of up to 50% is more likely meant as a rise than as all that is left."""


_PERCENT_OR_DECIMAL = (
    "could be a percentage or a decimal; give --rate-unit percent or --rate-unit decimal"
)


class _Written(NamedTuple):
    """A column's numbers, and what each is to be divided by."""

    values: Floats
    own: Floats
    """By its own percent sign or number format, or else NaN."""
    headed: Floats
    """By its column's label, a row of units, a title or a note, or else NaN."""
    is_formatted: Mask


def _written(rows: Rows, name: str) -> _Written:
    """A spreadsheet stores a cell shown as 30% as 0.3, whatever its column is headed."""
    numbers, general = rows.numbers(name, percent=True), rows.table.units.general
    own = np.where(numbers.percent, 100.0, np.nan)
    headed = np.full(len(rows), np.nan)
    is_formatted = np.zeros(len(rows), np.bool_)
    for where, series in rows.series(name):
        headed[where] = series.own.per or general.per or np.nan
        if series.shown.is_percent or series.shown.stated.per:
            own[where] = 1 if series.shown.is_percent else series.shown.stated.per
            is_formatted |= where
    return _Written(numbers.values, own, headed, is_formatted)


def read_ratios(rows: Rows, name: str) -> Floats:
    """Shares and factors: `0.3` or `30%`."""
    values, own, headed, is_formatted = _written(rows, name)
    bare, unit = np.isnan(own), rows.table.options.rate_unit
    doubtful = bare & (headed == 100) & (values > 0)
    if doubtful.any() and unit != "percent" and not _shows_percentages(rows):
        if unit is None and name in _OFTEN_SMALL:
            rows.table.warn(
                f"{rows.table.header.label(name)} is read in percent, though no value is above 1; "
                "if they are decimals, give --rate-unit decimal"
            )
        else:
            headed[doubtful] = 1
            rows.refuse(doubtful & (unit is None), name, _PERCENT_OR_DECIMAL)
    elif doubtful.any():
        rows.table.note(f"{rows.table.header.label(name)} is in percent")
    divisors = np.nan_to_num(np.where(bare, headed, own), nan=1)
    ratios = _divided(values, divisors)
    if name == "factor":
        is_signed = mask(pc.starts_with(rows.cells(name), "+"))
        is_small = (ratios > 0) & (ratios <= _LIKELY_CHANGE)
        cause = "could be a change or a multiple; for a rise of 10% write 1.1, and for a tenth 0.1"
        rows.refuse(is_signed | (is_small & (divisors > 1)), name, cause)
        for row in rows.row_numbers[is_small & is_formatted & rows.sound][:1]:
            rows.table.warn(f"row {row}: the factor is read as all that is left, not as a rise")
    return ratios


def _shows_percentages(rows: Rows) -> bool:
    """Whether a column that is headed as percent holds a number too large to be a decimal."""
    for name, kind in number_columns(rows.table.header).items():
        if kind in ("ratio", "rate"):
            values, own, headed, _ = _written(rows, name)
            largest = _LARGEST_FACTOR if name == "factor" else 1
            if (np.isnan(own) & (headed == 100) & (values > largest)).any():
                return True
    return False


def read_rates(rows: Rows, name: str, published_in_percent: bool = False) -> Floats:
    """Rates of interest or tax as decimals. An empty or faulty cell is NaN."""
    doubtful = DOUBTFUL_TAX_RATE if name == "tax_rate" else DOUBTFUL_RATE
    _pass_over_unquoted(rows, name)
    values, own, headed, _ = _written(rows, name)
    unit, bare = rows.table.options.rate_unit, np.isnan(own)
    in_points, is_headed = bare & (headed == 10_000), headed == 100
    in_percent = (unit == "percent") | ((unit is None) & (is_headed | published_in_percent))
    size = np.where(bare & ~in_points, np.abs(values), np.nan)
    is_small = (size > 0).any() and not (size > doubtful).any()
    if unit is None:
        rows.refuse(is_headed & (size > 0) & is_small, name, _PERCENT_OR_DECIMAL)
        cause = (
            "is not a plausible rate, since 5% is written 0.05; "
            "give --rate-unit percent if the file is in percent, or --rate-unit decimal if not"
        )
        rows.refuse(~in_percent & (size > doubtful), name, cause)
    if unit == "percent" and is_small:
        label = rows.table.header.label(name)
        rows.table.warn(f"by --rate-unit percent, no rate in column {label} is above {doubtful:g}%")
    if in_points.any():
        rows.table.note("rates are in basis points")
    elif (in_percent & bare).any():
        rows.table.note("rates are in percent")
    divisors = np.select([~bare, in_points, in_percent], [own, 10_000.0, 100.0], 1.0)
    return _within_limits(rows, name, _divided(values, divisors))


def _pass_over_unquoted(rows: Rows, name: str) -> None:
    if (unquoted := lacks_rate(rows.column(name))).any():
        rows.blank(name, unquoted)
        for row in rows.row_numbers[unquoted][:3] if name == "rate" else ():
            rows.table.warn(f"left out row {row}: it quotes no rate")


def _within_limits(rows: Rows, name: str, rates: Floats) -> Floats:
    rows.refuse((rates <= _LOWEST_RATE) | (rates >= 1), name, "is not a rate between -20% and 100%")
    return rates


def _divided(values: Floats, divisors: Floats) -> Floats:
    """Rounding again makes 4.5 / 100 the very float that 0.045 is."""
    return fifteen_digits(fifteen_digits(values) / divisors)
