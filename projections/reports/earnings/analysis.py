"""Net income by driver (a source of earnings analysis), against earlier periods and a plan.

A gain is positive. Every posting to profit goes to one driver, so the drivers add up to net
income with no balancing figure. They are in these sections:

- `expected`: the release of the contractual service margin (CSM), which includes the period's
  share of its changes, and of the risk adjustment, less that set up for claims incurred. Under
  US GAAP it has gross less net premiums, the release of deferred profit, the expenses that were
  expected, and the amortisation of DAC and VOBA.
- `short_duration`: contracts that are measured by unearned premium. That model has no expected
  claims, so its claims are shown whole.
- `other_contracts`: likewise, account-value and participating contracts under US GAAP, and the
  older US bases.
- `new_business`: losses or gains at recognition, the remeasurement when new layers move a
  ratio, and acquisition costs that are not deferred.
- `experience`: actual less expected amounts as far as they reach profit, the development of
  past claims, changes marked `experience`, and DAC written down for excess terminations. It
  also has variances for future service that no CSM absorbs, and unlocking for actual gross
  profits.
- `assumptions`: a line for each cause. What a CSM absorbs is not profit, and is in
  `key-measures`.
- `reinsurance`: the result of reinsurance held.
- `investment`: all finance income and expense, interest credited, and features at fair value.
- `other`: loss tests and floors, derecognition, overhead, exchange differences and rounding.
- `adjustments`: corrections of closed periods, even in restated comparatives, and manual
  journals.
- `income_tax`: all tax, including that on corrections and journals.

If all goes as expected, every experience line is nil. Under IFRS 17, claims that are paid later
are expected on the opening curve and incurred on a later one, so a change of rates within the
period shows in their experience.

Under LDTI a variance moves the net premium ratio. Suppose that premiums are 500 a year for two
years, and that claims of 200 and 600 are expected. If the second year's are 650, the ratio goes
from 80% to 85%. The remeasurement is a loss of 25, and the year's margin falls from 100 to 75.
The report shows an expected margin of 100 and a claims experience loss of 50.

To do that, it recalculates the ratio for one cause at a time: actual premiums, past claims, the
period's claims, and then each change. So its assumption changes differ from the income
statement's remeasurement. Their effect on interest stays in the investment result, and their
effect on DAC stays in amortisation.

The report covers the last period, or the periods that `--from` or `--span` gives. Beside `amount`
are `prior_period` (as many months just before), `prior_year` and `plan`. Each has a column such as
`against_plan`, which is `amount` less it. A comparative that does not exist is empty.

On the screen, the five largest differences from each comparative follow, before tax, by cohort and
driver. The sections `expected`, `short_duration`, `other_contracts`, `reinsurance` and `investment`
count as one driver each there, since their lines offset each other.

`--plan` takes `close:DATE`, an event's number or a time, and projects the book as it was known
then. A budget takes assumption changes as `assumptions`, and a driver that it leaves out is
nil.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from projections.accounting.results import By, Results
from projections.accounting.trace import Trace
from projections.reports.deferred import Deferred
from projections.reports.earnings import drivers
from projections.reports.earnings.amounts import Budget, Earned, Planned
from projections.reports.earnings.columns import (
    ACTUAL,
    COMPARED,
    Column,
    against,
    columns_of,
    distinct,
)
from projections.reports.earnings.drivers import SECTIONS, TAX
from projections.reports.exhibit import Cell, Exhibit, Row, Style, headed, key_of
from projections.reports.report import Report

TITLE = "Drivers of earnings"
DRIVERS, LARGEST = "drivers", "largest"
"""What the keys of its two kinds of exhibit start with."""
PRETAX_INCOME, NET_INCOME = "pretax_income", "net_income"
NAMED = 5
"""How many of the largest differences are named."""

_TAX_SECTION = drivers.SECTION_OF[TAX]
_NETTED = ("expected", "short_duration", "other_contracts", "reinsurance", "investment")
"""Their lines move together and offset each other, so only a difference in their total is news."""
_TOTALS = {PRETAX_INCOME: drivers.PRETAX_INCOME, NET_INCOME: drivers.NET_INCOME}


class Line(NamedTuple):
    """A driver, or a total of the lines with the keys `adds`. Amounts are minor units by column."""

    key: str
    section: str
    title: str
    amounts: Mapping[str, int]
    adds: tuple[str, ...] | None = None


@dataclass(frozen=True)
class _Group:
    """One cohort, portfolio or product. For the whole replay it has no `cohorts`."""

    name: str
    cohorts: Collection[str] | None
    lines: list[Line]


def line_title(section: str, line: str) -> str:
    """A change is called by its cause."""
    if line in SECTIONS:
        return "Budgeted in total"
    if line in SECTIONS[section].drivers:
        return drivers.TITLES[line]
    step, _, cause = line.partition(": ")
    kind = "Financial assumption change" if step.startswith("financial") else "Assumption change"
    return f"{kind} ({cause or 'no cause given'})"


def row_key(section: str, line: str) -> str:
    """What is budgeted for a whole section must not be taken for the section's total."""
    return f"{section}.budgeted" if line == section else line


def table(results: Results, by: By) -> pd.DataFrame:
    """A comparative that there is none of is empty."""
    columns = columns_of(results)
    rows = [
        (group.name, line.section, line.key, line.title, line.adds is not None, line.amounts)
        for group in _groups(results, by, columns)
        for line in group.lines
    ]
    names = [str(by), "section", "driver", "line", "is_total", "amounts"]
    frame = pd.DataFrame(rows, columns=names)
    minor = pd.DataFrame(list(frame.pop("amounts")), columns=[ACTUAL, *COMPARED], dtype=float)
    for key in COMPARED:
        minor[against(key)] = minor[ACTUAL] - minor[key]
    frame.insert(0, "date", results.dates([len(results.scope.periods) - 1] * len(frame)))
    frame[minor.columns.tolist()] = results.money(minor.to_numpy())
    return frame if by else frame.drop(columns=str(by))


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """The drivers of each group, and then the largest differences from each comparative."""
    columns = list(distinct(columns_of(results)))
    shown = [_drivers(results, by, group, columns) for group in _groups(results, by, columns)]
    largest = (_largest(results, columns[0], other) for other in columns[1:])
    return [*shown, *(exhibit for exhibit in largest if len(exhibit.rows) > 2)]


def _groups(results: Results, by: By, columns: Sequence[Column]) -> Iterator[_Group]:
    """A budget with no cohorts cannot be shared among groups, so they have none."""
    groups = results.grouping(by)[0]
    parts = {
        column.key: column.source.rows
        for column in columns
        if not by or isinstance(column.source, Earned) or column.source.has_cohorts
    }
    rows = pd.concat([part.assign(column=key) for key, part in parts.items()])
    cohorts = list({*results.names, *rows["cohort"]})  # a plan may have others
    group = dict(zip(cohorts, results.scope.dimensions.labels(cohorts, by), strict=True))
    rows = rows.assign(group=rows["cohort"].map(group))
    sums = rows.groupby(["group", "section", "line", "column"], sort=False)["minor"].sum()
    found: dict[str, dict[tuple[str, str], dict[str, int]]] = {name: {} for name in groups}
    for (name, section, line, key), minor in zip(sums.index, sums.tolist(), strict=True):
        amounts = found.setdefault(name, {}).setdefault((section, line), dict.fromkeys(parts, 0))
        amounts[key] = minor
    members: dict[str, list[str]] = {name: [] for name in found}
    for cohort in results.names:
        members.get(group[cohort], []).append(cohort)
    for name in sorted(found):
        yield _Group(name, members[name] if by else None, _lines(found[name], list(parts)))


def _lines(found: Mapping[tuple[str, str], Mapping[str, int]], columns: list[str]) -> list[Line]:
    """A line that is nil in every column is left out, and so is a section with no lines."""

    def total(key: str, section: str, title: str, parts: Sequence[Line]) -> Line:
        amounts = {column: sum(part.amounts[column] for part in parts) for column in columns}
        return Line(key, section, title, amounts, tuple(part.key for part in parts))

    def items(section: str) -> list[Line]:
        own = list(SECTIONS[section].drivers)
        lines = sorted(
            line for (each, line), a in found.items() if each == section and any(a.values())
        )
        lines.sort(key=lambda line: own.index(line) if line in own else len(own))
        return [
            Line(row_key(section, line), section, line_title(section, line), found[section, line])
            for line in lines
        ]

    lines: list[Line] = []
    totals: list[Line] = []
    for section, (title, _) in SECTIONS.items():
        if section != _TAX_SECTION and (parts := items(section)):
            totals.append(total(section, section, title, parts))
            lines += [*parts, totals[-1]]
    pretax = total(PRETAX_INCOME, "", "Income before tax", totals)
    tax = items(_TAX_SECTION)
    return [*lines, pretax, *tax, total(NET_INCOME, "", "Net income", [pretax, *tax])]


def _drivers(results: Results, by: By, group: _Group, columns: Sequence[Column]) -> Exhibit:
    columns = [column for column in columns if column.key in group.lines[-1].amounts]
    before = ["", *(line.section for line in group.lines)]
    is_headed = [
        line.section not in (last, "", _TAX_SECTION)
        for line, last in zip(group.lines, before, strict=False)
    ]

    def laid_out() -> list[Row]:
        rows: list[Row] = []
        places: dict[str, int] = {}
        for line, has_heading in zip(group.lines, is_headed, strict=True):
            if has_heading:
                rows.append(Row.heading(SECTIONS[line.section].title, line.section))
            places[line.key] = len(rows)
            traces = {column.key: _trace(column.source, line, group.cohorts) for column in columns}
            cells = _cells(results, line.amounts, traces)
            adds = tuple(places[key] for key in line.adds or ())
            style: Style = "item" if line.adds is None else "total"
            rows.append(Row(line.title, cells, style, adds, key=line.key))
        return rows

    rows = Deferred(laid_out, len(group.lines) + sum(is_headed))
    notes = ["A gain is positive, and so is a difference that raises profit."]
    notes += results.about_plan if isinstance(results, Planned) else ()
    every = {*drivers.TITLES, *SECTIONS}
    title = headed(TITLE, by, group.name)
    key = (DRIVERS, *key_of(by, group.name))
    return _exhibit(title, key, columns, rows, notes, every - {line.key for line in group.lines})


def _trace(source: Earned | Budget, line: Line, cohorts: Collection[str] | None) -> Trace | None:
    """A section's total is followed through its lines."""
    if isinstance(source, Budget) or line.key == row_key(line.section, line.section):
        return None
    if line.key in _TOTALS:
        return source.whole(_TOTALS[line.key], cohorts)
    return source.trace(line.section, line.key, cohorts) if line.adds is None else None


def _largest(results: Results, actual: Column, other: Column) -> Exhibit:
    """Before tax, which only follows the rest. A budget is met at the level that it was set at."""
    budget = other.source if isinstance(other.source, Budget) else None
    columns = (actual, other)
    rows = pd.concat([column.source.rows.assign(column=column.key) for column in columns])
    rows = rows[rows["section"] != _TAX_SECTION]
    has_cohorts = budget is None or budget.has_cohorts
    in_total = rows["section"].isin({*_NETTED, *rows["line"][rows["line"] == rows["section"]]})
    rows = rows.assign(
        line=rows["line"].mask(in_total.to_numpy(), rows["section"].to_numpy()),
        cohort=rows["cohort"] if has_cohorts else "",
        **{column.key: rows["minor"] * (rows["column"] == column.key) for column in columns},
    )
    sums = rows.groupby(["cohort", "section", "line"])[[ACTUAL, other.key]].sum()
    size = (sums[ACTUAL] - sums[other.key]).abs()
    named = sums.loc[size[size > 0].nlargest(NAMED).index]

    def row(cohort: str, section: str, line: str, amounts: Mapping[str, int]) -> Row:
        is_section = line == section
        title = SECTIONS[section].title if is_section else line_title(section, line)
        only = [cohort] if has_cohorts else None
        traces = {
            key: source.section_trace(section, cohort)
            if is_section
            else source.trace(section, line, only)
            for key, _, source in columns
            if isinstance(source, Earned) and (not is_section or (only and section in _NETTED))
        }
        label = f"{cohort or 'No cohort'}: {title}" if has_cohorts else title
        return Row(label, _cells(results, amounts, traces), key=f"{cohort}/{line}")

    def amounts(of: "pd.Series[int]") -> dict[str, int]:
        return {column.key: int(of[column.key]) for column in columns}

    lines = [
        row(cohort, section, line, amounts(named.iloc[at]))
        for at, (cohort, section, line) in enumerate(named.index)
    ]
    rest = _cells(results, amounts(sums.sum() - named.sum()), {})
    lines.append(Row("All others", rest, key="others"))
    traces = {
        key: source.whole(drivers.PRETAX_INCOME, None)
        for key, _, source in columns
        if isinstance(source, Earned)
    }
    whole = _cells(results, amounts(sums.sum()), traces)
    adds = tuple(range(len(lines)))
    lines.append(Row("Income before tax", whole, "total", adds, key=PRETAX_INCOME))
    title = f"Largest differences from the {COMPARED[other.key]}"
    return _exhibit(title, (LARGEST, other.key), columns, tuple(lines))


def _cells(
    results: Results, amounts: Mapping[str, int], traces: Mapping[str, Trace | None]
) -> tuple[Cell, ...]:
    """Each comparative is followed by the actual amount less it."""
    cells = []
    for key, minor in amounts.items():
        cells.append(Cell(float(results.money(minor)), traces.get(key)))
        if key != ACTUAL:
            cells.append(Cell(float(results.money(amounts[ACTUAL] - minor))))
    return tuple(cells)


def _exhibit(
    title: str,
    key: tuple[str, ...],
    columns: Sequence[Column],
    rows: Sequence[Row],
    notes: Sequence[str] = (),
    nil_rows: Collection[str] = (),
) -> Exhibit:
    titles = {ACTUAL: columns[0].title}
    for column in columns[1:]:
        titles[column.key] = column.title
        titles[against(column.key)] = f"Against {COMPARED[column.key]}"
    return Exhibit(
        title,
        tuple(titles.values()),
        rows,
        tuple(notes),
        key=key,
        column_keys=tuple(titles),
        across={against(column.key): {ACTUAL: 1, column.key: -1} for column in columns[1:]},
        nil_rows=frozenset(nil_rows),
    )


def in_short(exhibit: Exhibit) -> list[int]:
    """The places of the sections' totals, and of the lines from there to net income."""
    rows = exhibit.rows
    (pretax,) = exhibit.places(PRETAX_INCOME)
    return [*rows[pretax].adds, *range(pretax, len(rows))]


def bars(exhibit: Exhibit) -> list[int]:
    """The places of a waterfall's rows. Net income is last, and the others add up to it."""
    places = in_short(exhibit)
    return [place for place in places if exhibit.rows[place].key != PRETAX_INCOME]


REPORT = Report(
    "earnings",
    TITLE,
    table,
    exhibits,
    order=14,
    is_note=False,
    replay="detail",
    tab="Earnings",
    takes_plan=True,
)
