"""Published files whose conventions are known, so that they load without flags."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ledger.readers.grid import Block, Grid, UnreadableError, block_of, printable, quoted
from ledger.readers.header import Header
from ledger.readers.names import key
from ledger.readers.options import Compounding, DateOrder, RateType, ReadOptions

_TREASURY_CORE = {"3 Mo", "6 Mo", "1 Yr", "2 Yr", "3 Yr", "5 Yr", "7 Yr", "10 Yr"}
_TREASURY_OTHERS = {"Date", "1 Mo", "1.5 Month", "1.5 Mo", "2 Mo", "4 Mo", "20 Yr", "30 Yr"}
_HQM_LABELS = ["month", *(f"{half / 2:g}" for half in range(1, 201))]
_LIFELIB_LABELS = {"Premiums", "Claims", "Expenses", "Commissions", "Net Cashflow"}
_EIOPA_SHEETS = ("RFR_spot_no_VA", "RFR_spot_with_VA")
_EIOPA_CODE = re.compile(r"([A-Z]{2,3})_(\d\d?)_(\d\d?)_(\d{4})_")


@dataclass(frozen=True)
class Publisher:
    """The conventions of a table of rates in percent. Flags win over them."""

    title: str
    curve: str
    rate_type: RateType
    compounding: Compounding
    dates: DateOrder | None = None


TREASURY = Publisher(
    "the US Treasury's daily par yields", "UST", "par", "semi-annual", "month-first"
)
HQM = Publisher("the US Treasury's HQM corporate spot curves", "HQM", "spot", "semi-annual")


def publisher_of(header: Header) -> Publisher | None:
    """Who publishes curves under exactly this header."""
    labels = [label for label in header.labels if label]
    if _TREASURY_CORE <= set(labels) <= _TREASURY_CORE | _TREASURY_OTHERS:
        return TREASURY
    return HQM if [label.lower().replace(",", ".") for label in labels] == _HQM_LABELS else None


def is_lifelib(header: Header) -> bool:
    """Whether this is lifelib's `result_cf()`, whose period 0 is the first period."""
    return set(header.labels) >= _LIFELIB_LABELS


def is_eiopa(sheets: list[str]) -> bool:
    """Whether a workbook is EIOPA's monthly term structures."""
    return _EIOPA_SHEETS[0] in sheets


def eiopa_sheet_question() -> UnreadableError:
    """The refusal of EIOPA's workbook with no sheet chosen."""
    sheets = " or ".join(f"--sheet {sheet}" for sheet in _EIOPA_SHEETS)
    return UnreadableError(f"is EIOPA's workbook; give {sheets}, and --country, such as Euro")


def eiopa_grid(sheet: Grid, options: ReadOptions) -> Grid:
    """One country's column as a table of annual spot rates, dated by the code under its name."""
    at = next(
        (at for at, (_, cells) in enumerate(sheet.head) if any(map(_EIOPA_CODE.match, cells))), 0
    )
    if not at:
        raise UnreadableError(
            f"holds no curves, or only formulas; give --sheet {' or '.join(_EIOPA_SHEETS)}"
        )
    names, (code_row, codes) = sheet.head[at - 1][1], sheet.head[at]
    found = {i: code for i, cell in enumerate(codes) if (code := _EIOPA_CODE.match(cell))}
    wanted = key(options.country or "?")
    column = next((i for i in found if wanted in (key(names[i]), key(found[i][1]))), None)
    if column is None:
        problem = (
            f"has no country {quoted(options.country)}" if options.country else "has many curves"
        )
        countries = ", ".join(printable(names[i]) for i in found)
        raise UnreadableError(f"{problem}; give --country, one of {countries}")
    area, day, month, year = found[column].groups()
    try:
        date = dt.date(int(year), int(month), int(day)).isoformat()
    except ValueError:
        raise UnreadableError(f"{quoted(codes[column])} holds no date", code_row) from None
    curve = f"EIOPA-{area}" + ("-VA" if "with" in (options.sheet or "").lower() else "")
    tenors = min(found) - 1

    def blocks(_header_row: int, _width: int) -> Iterator[Block]:
        for block in sheet.blocks(code_row, len(codes)):
            cells = (block.columns[i].to_pylist() for i in (tenors, column))
            lines = zip(block.rows.tolist(), *cells, strict=True)
            yield block_of(((row, [date, t, r]) for row, t, r in lines if t[:1].isdigit()), 3)

    description = f"EIOPA's annual spot rates for {printable(names[column])}"
    return Grid([(code_row, ["date", "tenor", "rate"])], blocks, description, curve=curve)
