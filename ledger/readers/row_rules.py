"""A mapping's rules for rows, fitted to one table: the columns that they use, and that they add."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from ledger.events import CohortOpened
from ledger.readers import limits
from ledger.readers.filters import ColumnFilter, Filter
from ledger.readers.grid import PADDING, Grid, Line, UnreadableError, printable, quoted
from ledger.readers.header import Header, NoTableError, is_column_name, no_header, split_unit
from ledger.readers.lookup import Join
from ledger.readers.mapping import Mapping
from ledger.readers.names import key, meaning
from ledger.readers.raw_rows import RawRows
from ledger.readers.shapes import find_any_header
from ledger.wording import did_you_mean

_TERMS = tuple(name for name in CohortOpened.model_fields if name not in ("date", "cohort"))


class RowRules:
    """`labels` are the file's `width` own, then the lookup's, then the template of the cohort.

    `grid` and `header` are the table as it is with those columns.
    """

    def __init__(self, grid: Grid, mapping: Mapping) -> None:
        self._mapping = mapping
        self._raw = grid
        if not (mapping.filters or mapping.lookup or mapping.cohort_from or mapping.terms):
            self._take((0, []))
            self.grid = grid
            self.header = find_any_header(grid, mapping)
            self.labels = self.header.labels
            self.width = len(self.labels)
            return
        line = self._likeliest_header()
        self._fit(line)
        if self.header.row != line[0]:
            self._fit(next(each for each in grid.head if each[0] == self.header.row))
        if self.join:
            self.join.check()
        for each in mapping.filters:
            at = self.place(each.column, each.flag)
            self.header.filtered.setdefault(at, set()).update(each.values)
        for column in self.template.columns if self.template else ():
            self.place(column, "--cohort-from")

    def _named(self) -> list[str]:
        mapping = self._mapping
        templates = filter(None, (mapping.cohort_from, *mapping.terms.values()))
        return [f.column for f in mapping.filters] + [c for t in templates for c in t.columns]

    def _likeliest_header(self) -> Line:
        lookup = self._mapping.lookup
        named = set(map(key, [*self._named(), *(lookup.labels if lookup else ())]))

        def merit(line: Line) -> int:
            cells = set(line[1][:200])
            return sum(key(c) in named or is_column_name(c, self._mapping) for c in cells if c)

        return max(self._raw.head[: limits.HEADER_ROW], key=merit, default=(0, []))

    def _take(self, line: Line) -> None:
        lookup = self._mapping.lookup
        self.labels = [" ".join(cell.strip(PADDING).split()) for cell in line[1]]
        self.width = len(self.labels)
        self.join = Join(lookup, self.labels) if lookup else None
        if self.join:
            self.labels += [self.join.lookup.labels[at] for at in self.join.given.values()]
        self.template = self._mapping.cohort_from
        self._cohort_at: int | None = None
        if self.template and not all(map(self._places, self.template.columns)):
            self.template = None if self._places("cohort") else self.template
        if self.template:
            self._cohort_at = len(self.labels)
            self.labels.append(self.template.text)

    def _fit(self, line: Line) -> None:
        self._take(line)
        row, cells = line
        head = [
            (row, [*cells, *self.labels[self.width :]]) if x is line else x for x in self._raw.head
        ]
        self.grid = replace(self._raw, head=head)
        used = {at for name in self._named() for at in self._places(name)}
        used |= {*self.join.shared, *self.join.given} if self.join else set()
        sources = (
            [at for c in self.template.columns for at in self._places(c)] if self.template else []
        )
        hidden = self._meaning(sources, ["cohort"]) | self._terms_beside_amounts(used, sources)
        self.header = self._header(hidden)
        self.header.rule_columns = sorted(used)
        self.header.unit_columns += [
            at
            for at in self._meaning(hidden, ["currency"])
            if not self._mapping.ignores(self.labels[at])
        ]
        renamed = self._mapping.renamed
        self.header.extra = [
            at
            for at in self.header.extra
            if at not in used or key(self.header.labels[at]) in renamed
        ]

    def _terms_beside_amounts(self, used: set[int], sources: list[int]) -> set[int]:
        """A currency, a curve and a portfolio would make a run pass for a table of cohorts."""
        if terms := self._meaning(used, _TERMS):
            with suppress(NoTableError):
                header = self._header(terms | self._meaning(sources, ["cohort"]))
                amounts = {*header.layout.numbers, "transition"} & set(header.columns)
                if amounts or header.vectors or header.across:
                    return terms - self._meaning(terms, header.layout.columns)
        return set()

    def _meaning(self, places: Iterable[int], names: Iterable[str]) -> set[int]:
        ours = tuple(names)
        return {at for at in places if meaning(self._mapping.name(self.labels[at]), ours)}

    def _header(self, hidden: set[int]) -> Header:
        mapping = self._mapping
        ignored = mapping.ignored | {key(self.labels[at]) for at in hidden}
        renamed = mapping.renamed | ({key(self.template.text): "cohort"} if self.template else {})
        try:
            return find_any_header(self.grid, replace(mapping, ignored=ignored, renamed=renamed))
        except NoTableError:  # the user is told of the file's own columns, and not those added
            raise no_header(self._raw) from None

    def _places(self, name: str) -> list[int]:
        """The columns with this label, or failing that, those which are read under this name."""
        labels = dict(enumerate(self.labels[: self._cohort_at]))
        for reading in (str, lambda label: split_unit(self._mapping.name(label))[0]):
            if found := [at for at, x in labels.items() if x and key(reading(x)) == key(name)]:
                return found
        return sorted(self._meaning(labels, [name.lower()]))

    def place(self, name: str, flag: str) -> int:
        """Where the column is that a rule names. For a filter, `cohort` may be the template's."""
        is_made = key(name) == "cohort" and flag != "--cohort-from"
        if is_made and self._cohort_at is not None:
            return self._cohort_at
        places = self._places(name)
        if len(places) == 1:
            return places[0]
        known = [printable(label) for label in self.labels[: self._cohort_at] if label]
        hint = did_you_mean(name, known, f"it has {', '.join(known[:20])}")
        what = f"could be any of {len(places)} columns" if places else f"is not a column{hint}"
        raise UnreadableError(f"{flag} names {quoted(name)}, which {what}", self.header.row)

    def column_filters(self) -> list[ColumnFilter]:
        """Fresh for one reading of the file."""
        by_place: dict[int, list[Filter]] = {}
        for each in self._mapping.filters:
            by_place.setdefault(self.place(each.column, each.flag), []).append(each)
        return [ColumnFilter(at, self.labels[at], each) for at, each in by_place.items()]

    def apply(self, rows: RawRows, filters: list[ColumnFilter]) -> None:
        """Each filter acts as soon as its column is there, so a row left out needs no match."""

        def sift(places: Iterable[int]) -> None:
            for each in (each for each in filters if each.at in places):
                each.apply(rows)

        sift(range(self.width))
        if self.join:
            self.join.apply(rows)
            sift(self.join.given)
        if self.template and self._cohort_at is not None:
            rows.columns[self._cohort_at] = self.template.filled(
                rows, lambda name: self.place(name, "--cohort-from"), self._mapping.options.dates
            )
            sift([self._cohort_at])

    def notes(self) -> Iterator[str]:
        """How the rows are read."""
        for each in self._mapping.filters:
            yield f"rows are filtered by {each}"
        if self.join:
            given = ", ".join(printable(self.labels[at]) for at in self.join.given)
            shared = ", ".join(printable(self.labels[at]) for at in self.join.shared)
            yield f"{self.join.lookup.name} gives {given} for each {shared}"

    def warnings(self) -> Iterator[str]:
        """What is doubtful before any row is read."""
        if self._mapping.cohort_from and not self.template:
            yield "--cohort-from is not used: the file has a column for it"
        if lookup := self._mapping.lookup:
            yield from (f"{lookup.name}: {warning}" for warning in lookup.warnings)
