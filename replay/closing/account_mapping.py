"""Reads a user's mapping from the ledger's accounts to those of their general ledger."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ledger.errors import MOST_FAULTS, Fault, LedgerError
from ledger.readers.delimited import delimited_grid
from ledger.readers.encoding import find_encoding, text_chunks
from ledger.readers.files import File, small_file
from ledger.readers.grid import PADDING, Grid, Line, UnreadableError, printable, quoted
from ledger.wording import did_you_mean
from projections.accounting.accounts import ACCOUNTS
from replay.glossary import account_for

_COLUMNS = ("account", "gl_account", "portfolio")
_OF_THE_TEMPLATE = ("title", "kind", "used")
_LARGEST_BYTES = 2**22
MANGLED = re.compile(r"\d(\.\d+)?[eE]\+\d+|\d+\.\d+e0|#[A-Z/0]+[!?]|#N/A|#{2,}")
"""What a spreadsheet leaves of a code that it took for a number, or of a failed look-up."""


@dataclass(frozen=True)
class AccountMapping:
    """`codes` are by account and portfolio. The empty portfolio stands for any other."""

    source: str
    """The name of the file that it was read from."""
    codes: dict[tuple[str, str], str]
    """The general ledger's code, as text, for each account and portfolio."""
    warnings: tuple[str, ...] = ()
    """What was doubtful in the file, such as a column that was left out."""

    def code(self, account: str, portfolio: str) -> str | None:
        """The general ledger's account, if there is one."""
        return self.codes.get((account, portfolio), self.codes.get((account, "")))

    def refuse_gaps(
        self, used: Iterable[tuple[str, str]], portfolios: Iterable[str], undone: str
    ) -> None:
        """Refuses unless each account and portfolio in `used` has a code, and each portfolio
        that it names is the book's: a misspelt one would fall to the general code without a word.
        """
        if unknown := sorted({portfolio for _, portfolio in self.codes} - {"", *portfolios}):
            raise LedgerError(f"{self.source}: the book has no portfolio {unknown[0]!r}.")
        partly = {account for account, _ in self.codes}
        gaps = {
            f"  {account} ({ACCOUNTS[account].title})"
            + (f", for portfolio {portfolio or '(none)'}" if account in partly else "")
            for account, portfolio in used
            if self.code(account, portfolio) is None
        }
        if gaps:
            first = f"{self.source} has no gl_account for these accounts, so nothing was {undone}:"
            raise LedgerError("\n".join([first, *sorted(gaps)]))


class _Entry(NamedTuple):
    row: int | None
    account: str
    gl_account: str
    portfolio: str


def read_account_mapping(path: str | Path) -> AccountMapping:
    """From TOML, or a table with the columns `account`, `gl_account` and perhaps `portfolio`."""
    name, warnings = printable(Path(path).name, 200), list[str]()
    try:
        file = small_file(Path(path), _LARGEST_BYTES, "an account mapping")
        is_toml = Path(path).suffix.lower() == ".toml"
        entries = list(_toml_entries(file) if is_toml else _table_entries(file, warnings))
    except UnreadableError as error:
        cause = error.cause.replace("name its encoding with --encoding", "save it as UTF-8")
        raise LedgerError(str(Fault(name, error.row, error.column, cause))) from None
    except OSError as error:
        raise LedgerError(f"{name}: cannot be read: {error.strerror}") from None
    first: dict[tuple[str, str], _Entry] = {}
    faults = []
    for entry in (entry for entry in entries if entry.account or entry.gl_account):
        key = (_key(entry.account), entry.portfolio)
        earlier = first.setdefault(key, entry) if entry.gl_account else entry
        if fault := _fault(entry, earlier):
            faults.append(str(Fault(name, entry.row, *fault)))
    if faults:
        raise LedgerError("\n".join(faults[:MOST_FAULTS]))
    codes = {key: entry.gl_account for key, entry in first.items()}
    return AccountMapping(name, codes, tuple(f"{name}: {warning}" for warning in warnings))


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.strip(PADDING).lower())


def _fault(entry: _Entry, earlier: _Entry) -> tuple[str, str] | None:
    code = entry.gl_account
    if _key(entry.account) not in ACCOUNTS:
        meant = account_for(entry.account) or _key(entry.account)
        hint = did_you_mean(meant, ACCOUNTS, "--template lists them")
        return "account", f"{quoted(entry.account)} is not one of the ledger's accounts{hint}"
    if entry.portfolio and not code:
        return "gl_account", "is empty; to use the account's general code, leave this row out"
    if not code.isprintable():
        return "gl_account", f"{quoted(code)} holds a control character"
    if MANGLED.fullmatch(code):
        return "gl_account", f"{quoted(code)} looks spoilt by a spreadsheet; keep codes as text"
    if earlier.gl_account != code:
        other = f"{quoted(earlier.gl_account)} in row {earlier.row}"
        return "gl_account", f"{entry.account} is mapped to {quoted(code)} here and to {other}"
    return None


def _toml_entries(file: File) -> Iterator[_Entry]:
    text = "".join(text_chunks(file, find_encoding(file, None)))
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise UnreadableError(f"is not valid TOML: {error}") from None
    portfolios = document.pop("portfolio", {})
    tables = {"": document.pop("accounts", {})}
    tables |= portfolios if isinstance(portfolios, dict) else {"": None}
    if document or not all(isinstance(table, dict) for table in tables.values()):
        raise UnreadableError("must hold only an [accounts] table and [portfolio.NAME] tables")
    lines = text.split("\n")
    for portfolio, table in tables.items():
        top = _row_of(lines, rf"\[.*\b{re.escape(portfolio or 'accounts')}\W*\]", 0) or 0
        for account, code in table.items():
            row = _row_of(lines, rf"[\"']?{re.escape(account)}[\"']?\s*=", top)
            if type(code) not in (str, int):
                raise UnreadableError("the code must be text in quotes", row, printable(account))
            yield _Entry(row, account, str(code).strip(PADDING), portfolio)


def _row_of(lines: list[str], pattern: str, after: int) -> int | None:
    rows = enumerate(lines[after:], after + 1)
    return next((row for row, line in rows if re.match(pattern, line.strip())), None)


def _table_entries(file: File, warnings: list[str]) -> Iterator[_Entry]:
    with ExitStack() as files:
        grid = _grid(file, files)
        top, labels = _header(grid)
        names = [_key(label) for label in labels]
        warnings += grid.warnings
        warnings += [
            f"left out column {quoted(label)}"
            for label, name in zip(labels, names, strict=True)
            if name and name not in _COLUMNS + _OF_THE_TEMPLATE
        ]
        for block in grid.blocks(top, len(names)):
            rows = zip(*(column.to_pylist() for column in block.columns), strict=True)
            for row, cells in sorted([*zip(block.rows.tolist(), rows, strict=True), *block.ragged]):
                texts = [cell.strip(PADDING) for cell in cells]
                if any(texts[len(names) :]):
                    cause = f"has {len(texts)} cells where the header has {len(names)}"
                    raise UnreadableError(cause, row)
                given = dict(zip(names, texts, strict=False))
                yield _Entry(row, *(given.get(name, "") for name in _COLUMNS))


def _grid(file: File, files: ExitStack) -> Grid:
    if file.format() == "workbook":
        from ledger.readers.workbook import Workbook

        book = Workbook(file, files)
        return book.grid(book.sheets[0])
    encoding = find_encoding(file, None)
    text = "".join(text_chunks(file, encoding))
    return delimited_grid(file, encoding, text, lambda cell: _key(cell.strip('"')) in _COLUMNS)


def _header(grid: Grid) -> Line:
    for row, cells in grid.head:
        names = [_key(cell) for cell in cells]
        if {"account", "gl_account"} <= set(names):
            for name in (name for name in _COLUMNS if names.count(name) > 1):
                raise UnreadableError("is given twice", row, name)
            return row, cells
    raise UnreadableError("has no header with the columns account and gl_account")
