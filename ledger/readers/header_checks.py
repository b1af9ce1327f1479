"""What a header leaves out or leaves in doubt, and how it was understood."""

import re

from ledger.events import CohortOpened
from ledger.readers.dimension_columns import DIMENSIONS
from ledger.readers.grid import column_letters, printable, quoted
from ledger.readers.header import own_vector, split_unit
from ledger.readers.layouts import ACROSS, ACTUALS, ALL_COLUMNS, ESTIMATES, POLICY_NUMBERS
from ledger.readers.mapping import FLAG_COLUMNS, flag_for
from ledger.readers.names import key, meaning, near_miss
from ledger.readers.period_dates import settle_period_dates
from ledger.readers.table import Table

_TAIL = re.compile(r"thereafter|later|beyond|onwards?|^after\b|\d ?\+$|^> ?\d", re.IGNORECASE)
_SIDE = re.compile(r"(drcr|crdr|dc|debitcredit|creditdebit|sign)(ind|indicator|flag)?")
_SUBTOTAL = re.compile(r"total", re.IGNORECASE)


def check_header(table: Table) -> None:
    """Records the header's faults, warnings and reading."""
    settle_period_dates(table)
    _check_names(table)
    _check_missing(table)
    _check_extra(table)
    _describe(table)


def _check_names(table: Table) -> None:
    header, mapping = table.header, table.mapping
    for at, name in header.repeated:
        first = f"column {column_letters(header.columns[name])} ({header.label(name)})"
        cause = f"gives {printable(name)} again, after {first}; remove one, or use --ignore"
        if name in header.vectors:
            cause += f", or add them up with --rename THEIRS={printable(name)}"
        table.fault(header.row, printable(header.labels[at]), cause)
    if header.vectors and {"type", "amount"} <= set(header.columns):
        cause = "has both type and amount and a column for each vector; leave one out with --ignore"
        table.fault(header.row, None, cause)
    for name in mapping.values:
        if name not in ALL_COLUMNS:
            table.fault(None, None, f"--value names {quoted(name)}, which is not a column")


def _check_missing(table: Table) -> None:
    header = table.header
    for name in header.missing:
        if name in table.values:  # a publisher's default
            continue
        cause = f"looks like {header.layout.title} but has no column {name}"
        if name in FLAG_COLUMNS:
            cause += f"; add it or give {flag_for(name)}"
        elif name in ALL_COLUMNS:
            cause += f"; add it, or give --rename THEIRS={name} or {flag_for(name)}"
        if name == "event" and {"date", "type", "amount"} <= set(header.columns):
            timing = [header.label(n) for n in header.columns if n not in ACTUALS.columns]
            cause += f"; if it is actual cash, leave out {', '.join(timing)} with --ignore"
        if header.extra and header.columns.keys() == {"date", "cohort"}:
            cause += "; if it gives dimensions of your own, name each with --dimension"
        table.fault(header.row, None, cause)


def _check_extra(table: Table) -> None:
    header = table.header
    absent = [n for n in header.layout.columns if n not in header.columns or n in header.vectors]
    absent = [name for name in absent if name not in POLICY_NUMBERS]
    across = [header.columns[name] for name in header.across]
    left_out = []
    for at in header.extra:
        label = printable(header.labels[at])
        name = split_unit(table.mapping.name(header.labels[at]))[0]
        if at in header.unit_columns:
            table.note(f"column {label} is read only for the unit or currency that it states")
        elif key(header.labels[at]) in table.mapping.renamed and not _is_known(name):
            table.fault(header.row, label, f"is renamed to {quoted(name)}, which is not a column")
        elif not meaning(name, ALL_COLUMNS) and (close := near_miss(name, absent)):
            flags = f'--rename "{label}={close}", or --ignore "{label}"'
            table.fault(header.row, label, f"is not a column; if {close} is meant, give {flags}")
        elif across and across[0] < at < across[-1] and not _SUBTOTAL.search(label):
            cause = "stands among the periods or tenors but is not one; mend it, or use --ignore"
            table.fault(header.row, label, cause)
        elif across and header.layout is ESTIMATES and _TAIL.search(label):
            table.fault(
                header.row, label, "holds flows of no one period; date them, or use --ignore"
            )
        elif header.layout is ACTUALS and _SIDE.fullmatch(key(label)):
            cause = "may give each amount its sign; sign the amounts, and --ignore this column"
            table.fault(header.row, label, cause)
        else:
            left_out.append(label)
    if left_out:
        hint = "; --rename or --vector reads one" if header.layout is ESTIMATES else ""
        if header.layout is DIMENSIONS or header.layout.model is CohortOpened:
            hint = "; --dimension keeps one as a dimension of your own"
        title = header.layout.title
        verb = "does" if header.layout is ACTUALS else "do"
        table.warn(f"left out columns that {title} {verb} not have: {_few(left_out)}{hint}")


def _is_known(name: str) -> bool:
    return all(own_vector(each) or meaning(each, ALL_COLUMNS) for each in name.split("|"))


def _describe(table: Table) -> None:
    header, layout = table.header, table.header.layout
    table.note(f"{layout.title}, from {table.grid.description}")
    if above := [cells for row, cells in table.grid.head if row < header.row and any(cells)]:
        first = quoted(next(cell for cell in above[0] if cell))
        table.warn(f"left out what is above the header in row {header.row}, starting {first}")
    for name, at in header.columns.items():
        ours = header.vectors.get(name, name)
        if not name.startswith(ACROSS) and header.labels[at].lower() != ours.lower():
            table.note(f"column {header.label(name)} is {printable(ours)}")
    if across := header.across:
        table.note(f"columns {header.label(across[0])} to {header.label(across[-1])} run across")
    if ignored := [printable(text) for text in header.labels if table.mapping.ignores(text)]:
        table.note(f"ignored as asked: {_few(ignored)}")
    dated = {"start", "end"} & set(header.columns)
    for name, value in table.values.items():
        if name in header.columns:
            table.warn(f"{flag_for(name)} is not used: the file has a column for it")
        elif name in layout.columns and (name != "projection_start" or not dated):
            table.note(f"{name} is {printable(value)} throughout")
    if layout is ACTUALS and "event" in table.values:
        table.warn("--event is not used: with no periods, the rows are read as actual cash")


def _few(labels: list[str]) -> str:
    return ", ".join(labels[:20]) + (f" and {len(labels) - 20} more" if len(labels) > 20 else "")
