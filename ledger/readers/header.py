"""Finds a table's header, and which layout and columns it stands for."""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ledger.events import CohortOpened
from ledger.readers import limits
from ledger.readers.dimension_columns import DIMENSIONS, named_columns, unnamed_columns
from ledger.readers.grid import (
    TYPED_FRACTION,
    Grid,
    Line,
    UnreadableError,
    column_letters,
    printable,
)
from ledger.readers.layouts import (
    ACROSS,
    ALL_COLUMNS,
    CURVES,
    ESTIMATES,
    JOURNALS,
    LAYOUTS,
    OPENING_BALANCES,
    POLICY_NUMBERS,
    SPREADS,
    Layout,
    missing_columns,
)
from ledger.readers.mapping import Mapping
from ledger.readers.names import OWN_VECTOR, key, meaning
from ledger.readers.periods import looks_like_period
from ledger.readers.tenors import looks_like_tenor
from ledger.readers.unit_words import stated_in
from ledger.vocabulary import VECTORS

_BRACKETED = re.compile(r"(.+?)[\s_]*(?:[(\[](?i:in )?([^()\[\]]+)[)\]]|(%))")
_TIME_UNIT = re.compile(r"years|months", re.IGNORECASE)
_UNIT_COLUMN = re.compile(r"(currency|amount|reporting)?(unit|scale|multiplier|denomination)|uom")
_UNNAMED = re.compile(r"Unnamed: \d+|__index_level_\d+__")


class NoTableError(UnreadableError):
    """No row looks like a header, so this may be a page of notes."""


@dataclass
class Header:
    """One reading of one row. `columns` gives each of our names its position."""

    row: int
    labels: list[str]
    layout: Layout
    columns: dict[str, int] = field(default_factory=dict)
    vectors: dict[str, str] = field(default_factory=dict)
    """The vector that each of our columns adds to."""
    extra: list[int] = field(default_factory=list)
    repeated: list[tuple[int, str]] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    named: int = 0
    headings: dict[int, str] = field(default_factory=dict)
    """The period or tenor that heads each column across, after `--rename` and without its unit."""
    unit_columns: list[int] = field(default_factory=list)
    """The columns, such as `Unit`, that may say row by row what the amounts are in."""
    rule_columns: list[int] = field(default_factory=list)
    """The columns that a filter, a template or a lookup reads."""
    filtered: dict[int, set[str]] = field(default_factory=dict)
    """By column, the values that `--keep` and `--drop` name."""

    @property
    def across(self) -> list[str]:
        """Our names for the columns headed by periods or tenors."""
        return [name for name in self.columns if name.startswith(ACROSS)]

    def label(self, name: str) -> str:
        """What the file calls one of our columns."""
        if name not in self.columns:
            return printable(name)
        return self.label_at(self.columns[name])

    def label_at(self, at: int) -> str:
        """What the file calls a column, or else its letters."""
        return printable(self.headings.get(at, self.labels[at])) or column_letters(at)


@lru_cache(maxsize=2**14)
def split_unit(label: str) -> tuple[str, str]:
    """A label and its unit: in brackets, or before or after it as in `Premium USD 000`."""
    if len(label) >= 100:
        return label, ""
    if parts := _BRACKETED.fullmatch(label):
        name, unit = parts[1], parts[2] or parts[3]
        stated = stated_in(unit, True)
        is_scale = re.fullmatch(r"(?i).{0,6}(000|thousand|million)s?", unit)
        if (stated and not stated.subject) or is_scale or re.fullmatch("[A-Z]{3}", unit):
            inner, more = split_unit(name)
            return inner, f"{more} {unit}".strip()
        if _TIME_UNIT.fullmatch(unit):
            return name, unit
    gaps = list(re.finditer(r"[\s_,]+", label))
    is_whole = not gaps or label.lower().startswith((OWN_VECTOR, "amounts", "values"))
    if is_whole or not stated_in(label):
        return label, ""
    ends = [(label[: gap.start()], label[gap.end() :]) for gap in gaps]
    for name, unit in (*ends, *((after, before) for before, after in reversed(ends))):
        if stated_in(unit).is_unit and name and not stated_in(name):
            return name, unit
    return label, ""


def own_vector(name: str) -> str | None:
    """The vector that `vector:NAME` stands for."""
    if not name.lower().startswith(OWN_VECTOR):
        return None
    own = name[len(OWN_VECTOR) :].strip()
    return next((vector for vector in VECTORS if key(vector) == key(own)), own)


def is_column_name(cell: str, mapping: Mapping) -> bool:
    """Whether any layout knows this label."""
    name = split_unit(mapping.name(cell.strip(' "')[:200]))[0]
    return bool(key(cell) in mapping.renamed or own_vector(name) or meaning(name, ALL_COLUMNS))


def find_header(grid: Grid, mapping: Mapping) -> Header:
    """The row that names most columns, unless one above it already heads a table."""
    lines = [line for line in _with_merged_labels(grid) if any(line[1])]
    if any(len(cells) > limits.COLUMNS for _, cells in lines):
        raise UnreadableError(f"has more than the limit of {limits.COLUMNS:,} columns")
    known = [len({c for c in cells[:200] if is_column_name(c, mapping)}) for _, cells in lines]
    titles = [sum(map(bool, cells)) == 1 and stated_in("".join(cells)) for _, cells in lines]
    if any(count and not is_title for count, is_title in zip(known, titles, strict=True)):
        known = [0 if is_title else count for count, is_title in zip(known, titles, strict=True)]
    best = known.index(max(known)) if lines else 0
    for at, line in enumerate(lines[: best + 1] if max(known, default=0) > 1 else lines):
        if known[at] or not line[1][0]:
            header = _best([_match(line, each, mapping, grid) for each in LAYOUTS])
            header = _with_dimensions(header, _match(line, DIMENSIONS, mapping, grid), mapping)
            if _is_header(header, names_most=at == best):
                return header
    raise no_header(grid)


def no_header(grid: Grid) -> NoTableError:
    """The refusal of a file in which no table was found."""
    lines = [cells for _, cells in _with_merged_labels(grid) if any(cells)]
    first = ", ".join(printable(cell, 20) for cell in lines[0][:8]) if lines else "nothing"
    return NoTableError(
        f"no header of a known table is in the first {limits.HEADER_ROW} rows (the first holds "
        f"{first}); name its columns with --rename or --mapping (cash needs date, type and "
        "amount), or see aledger template"
    )


def _with_merged_labels(grid: Grid) -> list[Line]:
    """In a header of two rows, a label that is merged down belongs to the lower row too."""
    lines = {row: list(cells) for row, cells in grid.head[: limits.HEADER_ROW]}
    for top, bottom, left, _ in grid.merged:
        if top in lines and bottom in lines and left < len(lines[top]) and any(lines[bottom]):
            lines[bottom][left] = lines[top][left]
    return list(lines.items())


def _is_header(header: Header, names_most: bool) -> bool:
    """A line such as `Valuation date, 2024-12-31` names a column too, but heads no table."""
    is_whole, is_wide = not header.missing, len(header.across) > 1
    if names_most:
        return header.named > 1 or (header.named == 1 and (is_whole or is_wide))
    if is_wide:
        return header.named > 0 and (is_whole or "type" in header.columns)
    return is_whole and header.named > 2


def _best(readings: list[Header]) -> Header:
    """Cash from a general ledger often has `account` and `journal` too, and is still cash."""
    dated = [k for k in readings if k.layout is not OPENING_BALANCES or "balance_date" in k.columns]
    readings = dated or readings
    if any(not each.missing and each.named > 1 for each in readings):
        readings = [each for each in readings if each.layout is not JOURNALS or not each.missing]
    return max(readings, key=_merit)


def _with_dimensions(best: Header, own: Header, mapping: Mapping) -> Header:
    """A table of cohorts gives the dimensions that are named. One of no other kind may give any."""
    is_of_cohorts = best.layout.model is CohortOpened and not best.missing
    header = best if is_of_cohorts else own
    labels = {at: mapping.name(header.labels[at]) for at in header.extra}
    found = named_columns(labels, mapping.options.dimension)
    if not is_of_cohorts:
        found = found or (unnamed_columns(labels) if best.named > 1 else {})
        if not (found and best.missing) or set(best.columns.values()) & (labels.keys() - found):
            return best
    for at, name in found.items():
        _place(header, at, name, False, mapping)
    header.named += len(found)
    header.extra = [at for at in header.extra if at not in found]
    header.unit_columns = [at for at in header.unit_columns if at not in found]
    return header


def _merit(header: Header) -> tuple[int, int, bool]:
    return header.named + bool(header.across), -len(header.missing), bool(header.across)


def _match(line: Line, layout: Layout, mapping: Mapping, grid: Grid) -> Header:
    row, cells = line
    labels = ["" if _UNNAMED.fullmatch(cell) else " ".join(cell.split()) for cell in cells]
    if grid.typed:
        labels = [re.sub(TYPED_FRACTION, r"\1", label) for label in labels]
    header = Header(row, labels, layout)
    wanted = {at: text for at, text in enumerate(labels) if text and not mapping.ignores(text)}
    names = {at: split_unit(mapping.name(text))[0] for at, text in wanted.items()}
    _yield_to_plain_labels(names, wanted, mapping, layout)
    exact = {key(name) for name in names.values()}
    for at, name in _each_meaning(names, labels, mapping):
        own = own_vector(name) if layout is ESTIMATES else None
        ours = own or meaning(name, layout.columns)
        if layout in (CURVES, SPREADS) and key(name) == "month":
            ours = "date"
        is_vector = layout is ESTIMATES and bool(own or ours in VECTORS)
        is_spare = ours in POLICY_NUMBERS and ours in header.columns
        if (
            not ours
            or is_spare
            or (not is_vector and key(ours) != key(name) and key(ours) in exact)
        ):
            header.extra.append(at)
        else:
            _place(header, at, ours, is_vector, mapping)
    header.named = len(header.columns.keys() - POLICY_NUMBERS) + len(header.repeated)
    _place_across(header, mapping)
    _place_index(header, mapping)
    header.unit_columns = [at for at in header.extra if _may_give_units(names[at], layout)]
    header.missing = missing_columns(
        layout, {*header.columns, *mapping.values}, bool(header.vectors)
    )
    return header


def _yield_to_plain_labels(
    names: dict[int, str], labels: dict[int, str], mapping: Mapping, layout: Layout
) -> None:
    """`Amount EUR` beside `Amount` is another column, such as its value in the books."""
    loose = [at for at, text in labels.items() if names[at] != mapping.name(text)]
    loose = [at for at in loose if not labels[at].endswith((")", "]", "%"))]
    taken = {meaning(names[at], layout.columns) for at in names.keys() - loose} if loose else ()
    for at in loose:
        if meaning(names[at], layout.columns) in taken:
            names[at] = labels[at]


def _may_give_units(name: str, layout: Layout) -> bool:
    is_currency = "currency" not in layout.columns and meaning(name, ("currency",))
    return bool(is_currency or _UNIT_COLUMN.fullmatch(key(name)))


def _each_meaning(
    names: dict[int, str], labels: list[str], mapping: Mapping
) -> list[tuple[int, str]]:
    """A column renamed to `in_force|coverage_units` gives both."""
    return [
        (at, each.strip())
        for at, name in names.items()
        for each in (name.split("|") if key(labels[at]) in mapping.renamed else [name])
    ]


def _place(header: Header, at: int, ours: str, is_vector: bool, mapping: Mapping) -> None:
    """Columns renamed to one vector are added up; any other two of one meaning are a fault."""
    name = OWN_VECTOR + ours if is_vector and ours not in VECTORS else ours
    if name in header.columns:
        both = {key(header.labels[at]), key(header.labels[header.columns[name]])}
        taken = [key(header.labels[index]) for index in header.columns.values()]
        if not (is_vector and both & set(mapping.renamed)) or key(header.labels[at]) in taken:
            header.repeated.append((at, name))
            return
        name = f"{name}+{at}"
    header.columns[name] = at
    if is_vector:
        header.vectors[name] = ours


def _place_across(header: Header, mapping: Mapping) -> None:
    names = set(header.columns)
    headings = {at: _heading(mapping.name(header.labels[at])) for at in header.extra}
    if header.layout is ESTIMATES and not names & {"start", "end", "period", "amount"}:
        found = [at for at in header.extra if looks_like_period(headings[at])]
        found = [] if header.vectors else found
    elif header.layout in (CURVES, SPREADS) and not names & {"tenor", "rate"}:
        found = [at for at in header.extra if looks_like_tenor(headings[at])]
        found = [at for at in found if not stated_in(split_unit(header.labels[at])[1], True).scale]
    else:
        return
    header.columns |= {f"{ACROSS}{at}": at for at in found}
    header.headings = {at: headings[at] for at in found}
    header.extra = sorted(set(header.extra) - set(found))


def _heading(label: str) -> str:
    """A unit of time is part of a tenor, so it is never dropped."""
    name, unit = split_unit(label)
    return name if stated_in(unit, True) else label


def _place_index(header: Header, mapping: Mapping) -> None:
    """The unnamed first column, as pandas writes an index, holds the periods or the types."""
    at = next((at for at, label in enumerate(header.labels) if label), 0) - 1
    if at < 0 or header.layout is not ESTIMATES:
        return
    if header.across and not {"type"} & {*header.columns, *mapping.values}:
        header.columns["type"] = at
        header.named += 1
    elif header.vectors and not {"start", "end", "period"} & set(header.columns):
        header.columns["period"] = at
