"""A basis: a method, its settings, and any settings that differ for some cohorts."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from ledger.errors import LedgerError
from ledger.wording import complaints, did_you_mean
from projections.measurement.methods import METHODS, PERMITTED, Method
from projections.measurement.note_inputs import NOTES, NoteInputs
from projections.valuation.cohorts import Cohort
from projections.valuation.dated_settings import (
    FROM,
    SettingChange,
    changes_between,
    dated_tables,
    on_date,
    why_undated,
)
from projections.valuation.settings import WHOLE_BOOK, Settings, spelt

SELECTORS = ("currency", "portfolio", "product", "cohort")
"""What a table of overrides can select by. A later one wins over an earlier."""

Changes = tuple[SettingChange, ...]
_DATED_KEY = re.compile(rf"(?:({'|'.join(SELECTORS)})\.(.+)\.)?{FROM}\.([^.]+)\.([^.]+)")


@dataclass(frozen=True)
class Basis:
    """Build one with `Basis.parse`."""

    name: str
    title: str
    method_name: str
    standard: str
    settings: Settings
    overrides: Mapping[str, Mapping[str, Mapping[str, Any]]]
    """By selector, then by the name selected, the settings that differ, and any `from`."""
    former_names: tuple[str, ...] | None = None
    """What it was called at earlier closes, or None until that has been looked up."""
    dated: Mapping[str, Mapping[str, Any]] = field(default_factory=dict, kw_only=True)
    """By date, in order, the estimates that then change for the whole book."""
    notes: NoteInputs = field(default_factory=NoteInputs, kw_only=True)
    """What only the notes read. It is sealed with a close, but is not among the settings."""
    folder: str = field(default="", kw_only=True, compare=False)
    """That of its file, from which the files that it names are found."""

    @classmethod
    def parse(cls, name: str, document: Mapping[str, Any], changes: Mapping[str, Any]) -> "Basis":
        """`document` is a basis file's content, and `changes` are settings laid over it.

        A change for some cohorts only has a key such as `product.Term.pad`. One from a date has
        `from.2025-04-01.cost_of_capital`, which may follow `product.Term.` too.
        """
        given = dict(document)
        method = given.pop("method", None)
        if not isinstance(method, str) or method not in METHODS:
            raise LedgerError(f"Basis {name}: method must be one of {', '.join(METHODS)}.")
        title, standard = given.pop("title", name), given.pop("standard", METHODS[method].standard)
        if standard not in ("", METHODS[method].standard):
            raise LedgerError(f"Basis {name}: standard must be {METHODS[method].standard!r} or ''.")
        overrides = {
            selector: _tables(name, selector, given.pop(selector, {})) for selector in SELECTORS
        }
        whole_book = {FROM: dated_tables(name, given.pop(FROM, {}))}
        for_notes = {key: value for key, value in changes.items() if key.startswith(f"{NOTES}.")}
        notes = NoteInputs.parse(name, given.pop(NOTES, {}), for_notes)
        for key, value in changes.items():
            if key in for_notes:
                continue
            selector, _, rest = key.partition(".")
            selected, _, setting = rest.rpartition(".")
            if found := _DATED_KEY.fullmatch(key):
                selector, selected, day, setting = found.groups()
                table = overrides[selector].setdefault(selected, {}) if selector else whole_book
                days = table.get(FROM, {})
                table[FROM] = dated_tables(
                    name, {**days, day: {**days.get(day, {}), setting: value}}
                )
            elif FROM in (selector, setting):
                raise LedgerError(
                    f"Basis {name}: {key} must name a date and a setting, as in "
                    "from.2025-04-01.cost_of_capital."
                )
            elif selector in SELECTORS and selected:
                overrides[selector].setdefault(selected, {})[setting] = value
            else:
                given[key] = value
        settings = _validate(name, METHODS[method], given)
        basis = cls(
            name,
            str(title),
            method,
            standard,
            settings,
            {k: v for k, v in overrides.items() if v},
            dated=whole_book[FROM],
            notes=notes,
        )
        basis._changes([], name)
        for selector, tables in basis.overrides.items():
            for selected, own in tables.items():
                if fixed := [key for key in WHOLE_BOOK if key in own]:
                    raise LedgerError(f"Basis {name}: {fixed[0]} cannot differ by {selector}.")
                where = f"{name}, {selector} {selected}"
                basis._with([own], where)
                basis._changes([own], where)
        return basis

    @property
    def names(self) -> tuple[str, ...]:
        """Every name by which an event can speak of it."""
        return (self.name, *(self.former_names or ()))

    @property
    def method(self) -> Method:
        """The accounting method."""
        return METHODS[self.method_name]

    def settings_of(self, cohort: Cohort) -> Settings:
        """The settings that apply to one cohort, before any change from a date."""
        return self._with(self._tables_of(cohort), f"{self.name}, cohort {cohort.name}")

    def changes_of(self, cohort: Cohort) -> Changes:
        """The dated changes that alter a cohort's settings while it is in the book, in order."""
        changes = self._changes(self._tables_of(cohort), f"{self.name}, cohort {cohort.name}")
        last = cohort.derecognition.event.date if cohort.derecognition else dt.date.max
        return tuple(change for change in changes if change.date <= last)

    def through(self, date: dt.date) -> "Basis":
        """Only what measures the periods up to `date`: no later change, and no input of a note."""

        def so_far(table: Mapping[str, Any]) -> dict[str, Any]:
            days = {day: t for day, t in table.get(FROM, {}).items() if day <= date.isoformat()}
            return {**on_date(table, None), **({FROM: days} if days else {})}

        overrides = {}
        for selector, tables in self.overrides.items():
            if kept := {name: left for name, table in tables.items() if (left := so_far(table))}:
                overrides[selector] = kept
        dated = so_far({FROM: self.dated}).get(FROM, {})
        return replace(self, overrides=overrides, dated=dated, notes=NoteInputs())

    def particulars(self, selector: str = "") -> dict[str, Any]:
        """By their keys for `--set`: one selector's settings, or the whole book's dated ones."""
        if not selector:
            return dict(_by_key("", {FROM: self.dated}))
        tables = self.overrides.get(selector, {})
        return dict(
            pair for name, table in tables.items() for pair in _by_key(f"{selector}.{name}.", table)
        )

    def document(self) -> dict[str, Any]:
        """Every setting, defaults included, as JSON types. `parse` takes it back."""
        heading = {"method": self.method_name, "title": self.title, "standard": self.standard}
        dated = {FROM: self.dated} if self.dated else {}
        notes = {NOTES: tables} if (tables := self.notes.document()) else {}
        settings = self.settings.model_dump(mode="json")
        return {**heading, **settings, **dated, **self.overrides, **notes}

    def departures(self) -> list[str]:
        """The settings that the basis's standard does not permit, as `key=value`."""
        tables = [table for tables in self.overrides.values() for table in tables.values()]
        every = [self.settings, *(self._with([table], self.name) for table in tables)]
        found = (
            f"{key}={spelt(getattr(settings, key))}"
            for settings in every
            for key, allowed in PERMITTED.get(self.standard, {}).items()
            if getattr(settings, key) not in allowed
        )
        return list(dict.fromkeys(found))

    def _tables_of(self, cohort: Cohort) -> list[Mapping[str, Any]]:
        found = (t.get(getattr(cohort.terms, selector)) for selector, t in self.overrides.items())
        return [table for table in found if table]

    def _with(
        self, tables: Sequence[Mapping[str, Any]], where: str, date: dt.date | None = None
    ) -> Settings:
        """The settings on a date. A narrower table wins, even over a wider one's later change."""
        if not tables and not self.dated:
            return self.settings
        own: dict[str, Any] = {}
        for table in ({FROM: self.dated}, *tables):
            own.update(on_date(table, date))
        if not own:
            return self.settings
        return _validate(where, self.method, {**self.settings.model_dump(), **own})

    def _changes(self, tables: Sequence[Mapping[str, Any]], where: str) -> list[SettingChange]:
        """What each date changes under some tables. Anything but an estimate is refused."""
        dated = [self.dated, *(table.get(FROM, {}) for table in tables)]
        changes: list[SettingChange] = []
        for day in sorted({day for days in dated for day in days}):
            date, then = dt.date.fromisoformat(day), f"{where}, from {day}"
            for key in (key for days in dated for key in days.get(day, {})):
                if key in self.method.settings.model_fields and not self.method.may_be_dated(key):
                    reason = why_undated(self.method.settings, key)
                    raise LedgerError(f"Basis {then}: {key} cannot change from a date. {reason}.")
            before = changes[-1].after if changes else self._with(tables, where)
            changes += changes_between(then, date, before, self._with(tables, then, date))
        return changes


def _by_key(prefix: str, table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in on_date(table, None).items():
        yield prefix + key, value
    for day, later in table.get(FROM, {}).items():
        yield from _by_key(f"{prefix}{FROM}.{day}.", later)


def _tables(name: str, selector: str, given: object) -> dict[str, dict[str, Any]]:
    if not isinstance(given, dict) or not all(isinstance(table, dict) for table in given.values()):
        raise LedgerError(f"Basis {name}: {selector} must hold tables, such as [{selector}.NAME].")
    tables = {selected: dict(table) for selected, table in given.items()}
    for selected, table in tables.items():
        if dated := dated_tables(f"{name}, {selector} {selected}", table.pop(FROM, {})):
            table[FROM] = dated
    return tables


def _validate(where: str, method: Method, given: Mapping[str, Any]) -> Settings:
    try:
        return method.settings.model_validate(given)
    except ValidationError as error:
        known = sorted(method.settings.model_fields)
        faults = []
        for key, _, cause, is_unknown in complaints(error.errors()):
            if not is_unknown:
                faults.append(f"{key}={given[key]} {cause}" if key else cause)
            elif any(key in other.settings.model_fields for other in METHODS.values()):
                faults.append(f"the setting {key} does not apply to this basis")
            else:
                hint = did_you_mean(key, known, f"it has {', '.join(known)}")
                faults.append(f"there is no setting {key}{hint}")
        raise LedgerError(f"Basis {where}: {'; '.join(faults)}.") from None
