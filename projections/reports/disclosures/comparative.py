"""A US GAAP note: its categories side by side, and the year before beside them.

The roll-forwards are for the year to date and disaggregated (ASC 944-40-50-5A, 50-6), in the shape
of ASC 944-40-55-29E. There the columns are categories and years, so each of a note's own columns
becomes an exhibit.

More than eight categories get tables of their own, after the total. The year before is the same
span a year earlier, and is absent, not nil, if the book had not begun. In CSV it repeats each
column, as in `net_year_before`. The explorer's API gives one year unless `layout=side-by-side`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from projections.accounting.results import By
from projections.reports.disclosures.amounts import Amount, Average, Sums
from projections.reports.disclosures.cells import Group, cell_of, groups_of, rows_of
from projections.reports.disclosures.note import Line, Note
from projections.reports.exhibit import TOTAL, Cell, Exhibit, headed, key_of

YEAR_BEFORE = "year_before"

MOST_CATEGORIES = 8
"""With their total, as many as fit across a page. Any more get an exhibit each."""


@dataclass(frozen=True)
class Year:
    """A note over one span."""

    sums: Sums
    note: Note
    is_before: bool = False

    def group(self, by: By, name: str) -> Group:
        """One category's cohorts, which in this year may be none."""
        return name, self.note.members & (np.array(self.sums.labels(by), dtype=object) == name)

    def named(self, column: str) -> str:
        """This year's key for an exhibit's column. A category's key ends in the user's own text."""
        return f"{YEAR_BEFORE}.{column}" if self.is_before else column


def paired(
    sums: Sums, notes: Sequence[Note], sums_before: Sums, notes_before: Sequence[Note]
) -> Iterator[tuple[Year, Year]]:
    """Each note in both years, with the same lines and columns. What one year lacks is nil."""
    now = {tuple(note.labels.items()): note for note in notes}
    then = {tuple(note.labels.items()): note for note in notes_before}
    for labels, either in (now | then).items():
        later = now.get(labels) or _emptied(either, sums_before, sums)
        earlier = then.get(labels) or _emptied(either, sums, sums_before)
        later = _completed(later, sums, earlier)
        yield Year(sums, later), Year(sums_before, _completed(earlier, sums_before, later), True)


def categories(years: Sequence[Year], by: By) -> list[str]:
    """The groups that either year has."""
    return sorted({name for k in years for name, _ in groups_of(k.sums, k.note.members, by)})


def _emptied(note: Note, own: Sums, other: Sums) -> Note:
    title = note.title.replace(str(own.span), str(other.span))
    return replace(note, title=title, members=np.zeros(len(other.cohorts), dtype=bool), lines=())


def _completed(note: Note, sums: Sums, other: Note) -> Note:
    """With the other's lines too, each after the line that it follows there."""
    nil = Amount(np.zeros(len(sums.cohorts), dtype=np.int64))
    no_average = Average(np.zeros(len(sums.cohorts)), np.zeros(len(sums.cohorts)), "years")
    lines, place = list(note.lines), 0
    for theirs in other.lines:
        keys = [_key(line) for line in lines]
        cells = {k: nil if isinstance(c, Amount) else no_average for k, c in theirs.cells.items()}
        if _key(theirs) in keys:
            own = lines[place := keys.index(_key(theirs))]
            adds = tuple(dict.fromkeys((*own.adds, *theirs.adds)))
            lines[place] = replace(own, cells={**cells, **own.cells}, adds=adds)
        else:
            lines.insert(place, replace(theirs, cells=cells))
        place += 1
    added = {name: title for name, title in other.columns.items() if name not in note.columns}
    return replace(note, lines=lines, columns={**note.columns, **added} if added else note.columns)


def _key(line: Line) -> tuple[str, bool]:
    """A heading shares its name with its total."""
    return line.name, line.style == "heading"


class _Column(NamedTuple):
    key: str
    heading: str
    by: By
    category: str


_TOTAL = _Column(TOTAL, "Total", None, "")


def side_by_side(years: Sequence[Year], by: By, remarks: tuple[str, ...]) -> Iterator[Exhibit]:
    """An exhibit for each of the note's columns. The last has its remarks, and these."""
    note = years[0].note
    names = categories(years, by) if by else []
    each = [_Column(f"{by}.{name}", name or f"No {by}", by, name) for name in names]
    sets: list[tuple[By, str, list[_Column]]] = [(None, "", [*each, _TOTAL])]
    if len(names) == 1:  # it is the total
        sets = [(None, "", [_TOTAL._replace(heading=names[0] or _TOTAL.heading)])]
    elif len(names) > MOST_CATEGORIES:
        sets = [(None, "", [_TOTAL]), *((by, k.category, [k._replace(key=TOTAL)]) for k in each)]
    for level, name, columns in sets:
        for place, (measure, title) in enumerate(note.columns.items(), 1):
            is_lone = len(note.columns) == 1
            subject = note.title if is_lone else f"{note.title}: {title}"
            yield replace(
                _exhibit(years, measure, columns),
                title=headed(subject, level, name),
                notes=(*note.remarks, *remarks) if place == len(note.columns) else (),
                key=(*note.labels.values(), *key_of(level, name), *[measure] * (not is_lone)),
            )


def _exhibit(years: Sequence[Year], measure: str, columns: Sequence[_Column]) -> Exhibit:
    note, span = years[0].note, years[0].sums.span
    measured = {line.name for line in note.lines if measure in line.cells}  # and their headings
    lines = [line for line in note.lines if line.name in measured]
    if len(years) > 1:  # such a title would be wrong for the year before
        lines = [replace(line, title=line.title.removesuffix(f", {span}")) for line in lines]
    cells: list[tuple[Cell, ...]] = [() for _ in lines]
    heads: dict[str, str] = {}
    across: dict[str, dict[str, int]] = {}
    for year in years:
        own = {_key(line): line.cells.get(measure) for line in year.note.lines}
        for key, heading, by, category in columns:
            group = year.group(by, category)
            for place, line in enumerate(lines):
                cells[place] += (cell_of(year.sums, own[_key(line)], by, group),)
            heads[year.named(key)] = f"{heading} {year.sums.span.end.year}"
        if parts := {year.named(k.key): 1 for k in columns if k.key != TOTAL}:
            across[year.named(TOTAL)] = parts
    rows = rows_of(lines, cells)
    names = frozenset((*note.nil_lines, *(line.name for line in note.lines)))
    return Exhibit(
        "",
        tuple(heads.values()),
        rows,
        column_keys=tuple(heads),
        across=across,
        nil_rows=names - {row.key for row in rows},
        measure=measure,
    )
