"""Reads the trial balance that a general ledger exports, as CSV or as a workbook.

The header may stand under a title, and may have two tiers. Only the closing balance is read.
Rows with one code are added, and totals, headings and repeated headers are left out. Balances
that do not add up to nil, another date in the title, or several entities get a warning.
"""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from ledger.currencies import decimals
from ledger.errors import Fault, LedgerError
from ledger.readers.dates import parse_date
from ledger.readers.delimited import delimited_grid
from ledger.readers.encoding import find_encoding, text_chunks
from ledger.readers.files import File, small_file
from ledger.readers.grid import (
    PADDING,
    TYPED_FRACTION,
    Grid,
    Line,
    UnreadableError,
    printable,
    quoted,
)
from ledger.readers.unit_words import CURRENCY_CODE, currencies_stated, doubt_of_scale
from replay.closing.account_mapping import MANGLED
from replay.closing.trial_balance_amounts import Amounts
from replay.closing.trial_balance_columns import (
    TOTAL,
    Header,
    Layout,
    balance_columns,
    find_header,
    is_label,
    is_uncoded,
    rivals_error,
    words,
)

_LARGEST_BYTES = 2**26
_NO_HEADER = (
    "has no header with an account code and a balance, or a debit and a credit; name them with "
    "--code-column and --balance-column, or --debit-column and --credit-column"
)
_NEVER_ADDED = re.compile(
    r"((fiscal|accounting|posting|reporting) )?(period|date|year|month|quarter)( name| end)?|"
    r"as (of|at)|ledger|book|basis|gaap|scenario|version"
)
"""Rows that differ in such a column are of different trial balances."""
_ENTITY = re.compile(r"(legal )?(entity|company)( code| name)?")
_CURRENCY = re.compile(r"currency( code)?|ccy|curr?|crcy")
_SYMBOLS = {"\u20ac": "EUR", "\u00a3": "GBP", "\u00a5": "JPY CNY", "\u20b9": "INR"}
_DATE = re.compile(
    r"(?i)\b(\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[ -][a-z]{3,9}[ -]\d{4}|"
    r"[a-z]{3,9} \d\d?,? +\d{4})\b"
)


@dataclass(frozen=True)
class TrialBalance:
    """`balances` are net debits in minor units, by the code as the file writes it."""

    source: str
    balances: dict[str, int]
    columns: str
    """Where the balances were read, for the user to confirm."""
    sign_is_assumed: bool
    warnings: tuple[str, ...]


class _Row(NamedTuple):
    number: int
    cells: list[str]
    net_debit: int


def read_trial_balance(
    path: str | Path, layout: Layout, currency: str, as_of: dt.date
) -> TrialBalance:
    """Refuses a file that says it is not in `currency`, and warns of one of another date."""
    name = printable(Path(path).name, 200)
    try:
        file = small_file(Path(path), _LARGEST_BYTES, "a trial balance")
        with ExitStack() as files:
            sheet, grid, header = _table(file, files, layout)
            name += f"[{printable(sheet)}]" if sheet else ""
            return _read(name, sheet, grid, header, layout, currency, as_of)
    except UnreadableError as error:
        raise LedgerError(str(Fault(name, error.row, error.column, error.cause))) from None
    except OSError as error:
        raise LedgerError(f"{name}: cannot be read: {error.strerror}") from None


def _table(file: File, files: ExitStack, layout: Layout) -> tuple[str, Grid, Header]:
    if file.format() == "workbook":
        from ledger.readers.workbook import Workbook

        book = Workbook(file, files)
        visible = [sheet for sheet in book.sheets if sheet not in book.hidden]
        sheets = [book.named(layout.sheet)] if layout.sheet else visible
        grids = {sheet: book.grid(sheet) for sheet in sheets}
    elif layout.sheet:
        raise UnreadableError("is not a workbook, so --sheet does not apply")
    else:
        try:
            encoding = find_encoding(file, layout.encoding)
            with closing(text_chunks(file, encoding)) as chunks:
                grids = {"": delimited_grid(file, encoding, next(chunks), is_label)}
        except LookupError:
            raise LedgerError(f"--encoding {layout.encoding} is not a known encoding.") from None
    found = [
        (sheet, grid, header)
        for sheet, grid in grids.items()
        if (header := find_header([_trimmed(line) for line in grid.head], layout))
    ]
    if len(found) > 1:
        names = ", ".join(printable(sheet) for sheet, _, _ in found)
        raise UnreadableError(f"has a trial balance on each of the sheets {names}; give --sheet")
    if not found:
        raise UnreadableError(_NO_HEADER)
    return found[0]


def _read(
    name: str, sheet: str, grid: Grid, header: Header, layout: Layout, currency: str, day: dt.date
) -> TrialBalance:
    lines = list(_lines(grid, header))
    readings = balance_columns(header, lines, layout)
    used = sorted({at for columns in readings for at in columns})
    body = [line for line in lines if _has_amount(line, header, used)]
    notes = [line for line in lines if not _has_amount(line, header, used)]
    warnings = list(grid.warnings)
    body = _chosen(header, body, layout, warnings)
    if not any(not is_uncoded(cells[header.code]) for _, cells in body):
        raise UnreadableError("has a header but no balances", header.row)

    titles = [(row, " ".join(cells).strip()) for row, cells in grid.head if row < header.row]
    labels = [(header.row, header.labels[at]) for at in used]
    remarks = [(row, " ".join(filter(None, cells))) for row, cells in notes]
    _check_scale([(0, sheet), *titles, *labels, *remarks], layout)

    places = decimals(currency)
    amounts = [
        Amounts(each, header, body, layout, places, grid.comma_separated) for each in readings
    ]
    net_debits = [each.net_debits() for each in amounts]
    if any(rival != net_debits[0] for rival in net_debits):
        raise rivals_error(header, readings)
    if layout.currency is None:
        units = [(row, cells[at]) for row, cells in notes for at in used]
        stated = _currencies(header, body, [*titles, *remarks], [*labels, *units], amounts[0])
        _check_currency(stated, currency)

    rows = [_Row(*line, amount) for line, amount in zip(body, net_debits[0], strict=True)]
    balances = _by_code(header, list(_without_totals(header, rows, warnings)))
    if gap := sum(balances.values()):
        warnings.append(
            f"its balances add up to {Decimal(gap).scaleb(-places):,f} and not to nil, "
            "so it is not a whole trial balance, or was misread"
        )
    if (dates := _dates([*titles, *labels])) and day not in dates:
        warnings.append(f"its heading gives the date {min(dates)}, and not {day}")
    return TrialBalance(
        name,
        balances,
        " less ".join(map(header.label, readings[0])),
        all(each.sign_is_assumed for each in amounts),
        tuple(f"{name}: {warning}" for warning in warnings),
    )


def _trimmed(line: Line) -> Line:
    return line[0], [cell.strip(PADDING) for cell in line[1]]


def _lines(grid: Grid, header: Header) -> Iterator[Line]:
    """The rows under the header, all of its width, less the headers of later pages."""
    width = len(header.labels)
    named = max(at for at in header.columns if header.labels[at]) + 1
    repeated = [_trimmed(line)[1] for line in grid.head if line[0] <= header.row]
    for block in grid.blocks(header.row, width):
        whole = map(list, zip(*(column.to_pylist() for column in block.columns), strict=True))
        lines = sorted([*zip(block.rows.tolist(), whole, strict=True), *block.ragged])
        for row, cells in map(_trimmed, lines):
            if not any(cells) or cells in repeated:
                continue
            is_short = len(cells) < named and sum(map(bool, cells)) > 1
            if any(cells[width:]) or (is_short and not any(map(_is_prose, cells[:1]))):
                raise UnreadableError(f"has {len(cells)} cells where the header has {named}", row)
            yield row, [*cells, *[""] * width][:width]


def _is_prose(cell: str) -> bool:
    return bool(re.fullmatch(r"[^\d\s]+(\s+[^\d\s]+)+.*", cell))


def _has_amount(line: Line, header: Header, columns: Sequence[int]) -> bool:
    """Otherwise the row is a heading, a note, a rule, a row of units or an account with nil."""
    _, cells = line
    texts = [cells[at] for at in columns if re.search(r"[\w#]", cells[at])]
    if is_uncoded(cells[header.code]):
        return any(re.search(r"[1-9#]", text) for text in texts)
    return bool(texts) or any(cells[at] in ("-", "\u2013", "\u2014") for at in columns)


def _chosen(header: Header, body: list[Line], layout: Layout, warnings: list[str]) -> list[Line]:
    """The rows that `--only` keeps. Cost centres add up, but periods and ledgers do not."""
    wanted: dict[int, set[str]] = defaultdict(set)
    for pair in layout.only:
        label, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise LedgerError(f"--only {pair!r} must have the form COLUMN=VALUE.")
        at = header.named(label, "--only")
        if not any(cells[at] == value for _, cells in body):
            raise UnreadableError(f"no row holds {quoted(value)}", None, header.label(at))
        wanted[at].add(value)
    body = [line for line in body if all(line[1][at] in kept for at, kept in wanted.items())]
    coded = [cells for _, cells in body if not is_uncoded(cells[header.code])]
    for at in (at for at in header.columns if at not in wanted):
        values = sorted({cells[at] for cells in coded} - {""})
        if len(values) > 1:
            holds = f"holds both {quoted(values[0])} and {quoted(values[1])}"
            advice = f'give --only "{header.label(at)}=VALUE" for each that is the book\'s'
            if _NEVER_ADDED.fullmatch(words(header.labels[at])):
                raise UnreadableError(f"{holds}; {advice}", None, header.label(at))
            if _ENTITY.fullmatch(words(header.labels[at])):
                warnings.append(f"column {header.label(at)} {holds}, which were added; {advice}")
    return body


def _check_scale(texts: Sequence[tuple[int, str]], layout: Layout) -> None:
    for row, text in texts:
        if layout.unit is None and (cause := doubt_of_scale(text)):
            raise UnreadableError(cause, row or None)


def _currencies(
    header: Header,
    body: Sequence[Line],
    prose: Sequence[tuple[int, str]],
    labels: Sequence[tuple[int, str]],
    amounts: Amounts,
) -> Iterator[tuple[int | None, str]]:
    """Each place that names the amounts' currency, with the codes that it may mean."""
    for row, text in prose:
        bracketed = re.findall(rf"\(({CURRENCY_CODE})\b", text)
        yield from ((row, code) for code in [*currencies_stated(text), *bracketed])
    for row, text in labels:
        alone = re.findall(rf"(?<![A-Z]){CURRENCY_CODE}(?![A-Z])", text)
        yield from ((row, code) for code in alone)
    for at in (at for at in header.columns if _CURRENCY.fullmatch(words(header.labels[at]))):
        yield from ((row, cells[at].upper()) for row, cells in body if cells[at])
    yield from ((None, _SYMBOLS[symbol]) for symbol in sorted(amounts.symbols & _SYMBOLS.keys()))


def _check_currency(stated: Iterator[tuple[int | None, str]], currency: str) -> None:
    for row, codes in stated:
        if currency not in codes.replace("RMB", "CNY").split():
            cause = f"speaks of {printable(codes)}, and the book is in {currency}"
            advice = f"if every balance is in {currency}, give --currency {currency}"
            raise UnreadableError(f"{cause}; {advice}", row)


def _without_totals(header: Header, rows: Sequence[_Row], warnings: list[str]) -> Iterator[_Row]:
    """A row with no code is a total if it says so, or if it adds up some rows just above it."""
    running = [0]
    for row in rows:
        if not is_uncoded(row.cells[header.code]):
            running.append(running[-1] + row.net_debit)
            yield row
            continue
        start = running[-1] - row.net_debit
        if not any(map(TOTAL.search, row.cells)):
            if row.net_debit and start not in running[:-2]:
                cause = "has an amount but no code; fill in its code, or label the row Total"
                raise UnreadableError(cause, row.number, header.label(header.code))
        elif start not in running and row is rows[-1]:
            warnings.append(f"the total in row {row.number} is not the sum of the rows above it")


def _by_code(header: Header, rows: Sequence[_Row]) -> dict[str, int]:
    """One account's rows are added, apart from a row that repeats its code to give its total."""
    accounts: dict[str, list[_Row]] = defaultdict(list)
    for row in rows:
        code = re.sub(TYPED_FRACTION, r"\1", row.cells[header.code])
        code = re.sub(r'^="(.*)"$', r"\1", code).removeprefix("'")
        if MANGLED.fullmatch(code):
            cause = f"{quoted(code)} looks spoilt by a spreadsheet; keep codes as text"
            raise UnreadableError(cause, row.number, header.label(header.code))
        accounts[code].append(row)
    balances = {}
    for code, own in accounts.items():
        varying = [at for at in header.columns if len({row.cells[at] for row in own}) > 1]
        totals = [row for row in own if any(TOTAL.search(row.cells[at]) for at in varying)]
        totalled = sum(row.net_debit for row in totals)
        balances[code] = sum(row.net_debit for row in own) - totalled
        if totals and totalled != balances[code]:
            cause = f"looks like a total of {quoted(code)}, but is not the sum of its other rows"
            raise UnreadableError(f"{cause}; delete it, or label it otherwise", totals[0].number)
    return balances


def _dates(texts: Sequence[tuple[int, str]]) -> set[dt.date]:
    """Every date that some headings may mean."""
    dates = set()
    for found in _DATE.findall(" | ".join(text for _, text in texts)):
        for order in ("day-first", "month-first"):
            with suppress(ValueError):
                dates.add(parse_date(found, order, lambda: None))
    return dates
