"""The risk adjustment and its confidence level (IFRS 17.119).

The book holds no distribution of outcomes, so the level is an input. The whole book's level allows
for diversification between portfolios, so it is never shown as a portfolio's, nor the reverse.

Give the levels under `[notes.confidence]` in the basis file. A level stands until a later one is
given, and the note says when it uses an earlier one or has none. With `--as-reported` the levels
are those that the close sealed, or today's if it had none.

The risk adjustment is that of remaining coverage and incurred claims together, by portfolio, at
`--as-of` and at the last year end. CSV has `date`, `portfolio` (or the `--by` column), `contracts`,
`line` (`group` or `whole_book`), `given_for`, `risk_adjustment` and `confidence_level`.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from projections.accounting.results import By, Results
from projections.accounting.trace import of_accounts
from projections.arithmetic.arrays import Flags
from projections.measurement.note_inputs import CONFIDENCE, WHOLE_BOOK, Level
from projections.reports.disclosures.amounts import Amount
from projections.reports.disclosures.cells import cell_of, groups_of, value_of
from projections.reports.disclosures.note import Side, sides
from projections.reports.disclosures.noted import METHODS, Noted, frame, in_force
from projections.reports.disclosures.span import When
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row
from projections.reports.report import Report

TITLE = "Risk adjustment and its confidence level"
ACCOUNTS = ("risk_adjustment", "incurred_risk_adjustment")
_TECHNIQUES = {
    "supplied": "is supplied with the estimates",
    "discounted": "is supplied with the estimates, and revalued at current rates",
    "releases": "is the present value of the releases supplied with the estimates",
    "factors": "is found by factors on {risk_driver}",
    "cost-of-capital": "is a cost of capital of {cost_of_capital:.2%} a year",
    "none": "is left out",
}


class _Confidence:
    """The amounts and levels at the reporting date and at the last year end."""

    def __init__(self, results: Results) -> None:
        assert isinstance(results, Noted)
        self.results = results
        self.sums = results.sums()
        self.inputs, self.source = results.inputs(CONFIDENCE, "confidence levels")
        self.dates: dict[When, dt.date] = {"closing": results.date}
        if self.sums.span.first:
            self.dates["opening"] = results.last_year_end
        self.portfolios = np.array(self.sums.labels("portfolio"), dtype=object)

    def amount(self, side: Side, when: When) -> Amount:
        accounts = [side.prefix + name for name in ACCOUNTS]
        return self.sums.amount(of_accounts(accounts, -side.sign), when)

    def level(self, members: Flags, date: dt.date) -> Level | None:
        """That of some cohorts' portfolio, if they have just one."""
        portfolios = set(self.portfolios[members])
        return self.inputs.level(portfolios.pop(), date) if len(portfolios) == 1 else None

    def remarks(self) -> Iterator[str]:
        yield "IFRS 17.119. For remaining coverage and incurred claims together."
        yield from self._techniques()
        yield from self.source
        for when, date in self.dates.items():
            yield from self._gaps(when, date)
        known = {cohort.terms.portfolio for cohort in self.results.scope.cohorts.values()}
        for name in sorted(k for k in self.inputs.confidence if k is not None and k not in known):
            yield f"A confidence level is given for {name!r}, which is no portfolio of the book."

    def _techniques(self) -> Iterator[str]:
        results, basis = self.results, self.results.scope.basis
        portfolios: dict[str, set[str]] = {}
        for cohort in in_force(results.scope, results.names, results.date):
            changes = [each for each in basis.changes_of(cohort) if each.date <= results.date]
            settings = vars(changes[-1].after if changes else basis.settings_of(cohort))
            words = _TECHNIQUES[settings["risk_adjustment"]].format(**settings)
            portfolios.setdefault(words, set()).add(cohort.terms.portfolio or "(none)")
        for words, names in portfolios.items():
            where = f", in {', '.join(sorted(names))}" * (len(portfolios) > 1)
            yield f"The risk adjustment for remaining coverage {words}{where}."

    def _gaps(self, when: When, date: dt.date) -> Iterator[str]:
        """Which levels are missing, and which were given for an earlier date."""
        has_one = np.any([self.amount(side, when).minor for side, _ in sides(self.sums)], axis=0)
        levels = {k: self.inputs.level(k, date) for k in sorted(set(self.portfolios[has_one]))}
        whole = self.inputs.level(WHOLE_BOOK, date)
        lacking = [name or "(none)" for name, level in levels.items() if level is None]
        if whole is None and not any(levels.values()):
            yield f"No confidence level is given for {date}. Give it under [notes.confidence]."
        elif whole is None and lacking:
            yield f"No confidence level is given for {date} for {', '.join(lacking)}."
        for name, level in (("the whole book", whole), *levels.items()):
            if level and level.date < date:
                yield f"At {date}, the level of {name} is the one given for {level.date}."


def table(results: Results, by: By) -> pd.DataFrame:
    """A row for each side and portfolio, or other group, and one for the whole book's level."""
    note, by = _Confidence(results), by or "portfolio"
    rows: list[dict[str, object]] = []
    for when, date in note.dates.items():
        for side, members in sides(note.sums):
            amount = note.amount(side, when)
            for name, own in groups_of(note.sums, members, by):
                labels = {"date": date, by: name, "contracts": side.name, "line": "group"}
                value = value_of(results, amount, own)
                rows.append({**labels, "risk_adjustment": value, **_given(note.level(own, date))})
        whole = _given(note.inputs.level(WHOLE_BOOK, date))
        rows.append({"date": date, by: "", "contracts": "", "line": "whole_book", **whole})
    labels_in_order = ("contracts", "line", "given_for")
    made = frame(rows, by, labels_in_order, ("risk_adjustment", "confidence_level"))
    return made.astype({"given_for": "datetime64[s]"})


def _given(level: Level | None) -> dict[str, object]:
    return {"given_for": level.date, "confidence_level": level.level} if level else {}


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """One table, with the last year end beside the reporting date."""
    note, by = _Confidence(results), by or "portfolio"
    rows: list[Row] = []
    for side, members in sides(note.sums):
        rows.append(Row.heading(side.title.capitalize(), side.name))
        first = len(rows)
        for name, own in groups_of(note.sums, members, by):
            cells = _cells(note, side, by, name, own)
            rows.append(Row(name or f"No {by}", cells, key=f"{side.name}.{by}.{name}"))
        cells = _cells(note, side, None, "", members)
        adds = tuple(range(first, len(rows)))
        rows.append(Row(f"Total {side.title}", cells, "total", adds, key=f"{side.name}.{TOTAL}"))
    levels = (note.inputs.level(WHOLE_BOOK, date) for date in note.dates.values())
    cells = tuple(cell for level in levels for cell in (Cell(None), _percent(level)))
    rows.append(Row("Confidence level of the whole book", cells, "memo", key="whole_book"))
    columns: dict[str, str] = {}
    for when, date in note.dates.items():
        columns |= {when: f"At {date}", f"{when}_level": "Confidence level"}
    exhibit = Exhibit(f"{TITLE}, at {note.results.date}", tuple(columns.values()), tuple(rows))
    return [replace(exhibit, notes=tuple(note.remarks()), column_keys=tuple(columns))]


def _cells(note: _Confidence, side: Side, by: By, name: str, members: Flags) -> tuple[Cell, ...]:
    cells: list[Cell] = []
    for when, date in note.dates.items():
        amount = cell_of(note.sums, note.amount(side, when), by, (name, members))
        level = note.level(members, date) if by else None
        levels = (note.inputs.level(k, date) for k in set(note.portfolios[members]))
        is_covered = note.inputs.level(WHOLE_BOOK, date) or all(levels)
        is_missing = bool(by and amount.value and not is_covered)
        cells += [amount, replace(_percent(level), is_missing=is_missing)]
    return tuple(cells)


def _percent(level: Level | None) -> Cell:
    return Cell(level.level if level else None, unit="percent")


REPORT = Report(
    "risk-confidence",
    TITLE,
    table,
    exhibits,
    order=196,
    methods=METHODS,
    replay="noted",
    menu="Confidence level",
    tab="Confidence level",
)
