"""The steps and events behind the drivers of earnings, and the drivers' tie-outs."""

from collections.abc import Iterator
from functools import cache
from itertools import starmap
from math import fsum

import pandas as pd
from xlsxwriter.utility import quote_sheetname

from projections.accounting.posting import STEPS
from projections.reports.earnings import analysis
from projections.reports.earnings.amounts import Earned
from projections.reports.earnings.columns import ACTUAL, columns_of, distinct
from projections.reports.earnings.drivers import SECTIONS
from replay.output import cells
from replay.output.sheets import ROWS_A_SHEET
from replay.output.text import printable
from replay.workbook.amounts import Amount, Term, added
from replay.workbook.pages import GREY, Page
from replay.workbook.ties import Sheets, Tie

TAB = "Earnings by step"
_HEADING_ROWS = 100


def steps_of(earned: Earned) -> pd.DataFrame | None:
    """Each cohort's steps in each driver, in order, unless a sheet cannot hold them."""
    steps = earned.steps.assign(event=earned.steps["sequence"].clip(lower=0))
    steps["place"] = steps["section"].map(list(SECTIONS).index)
    keys = ["place", "section", "line", "cohort", "step", "label", "event"]
    sums = steps.groupby(keys, as_index=False)[["minor"]].sum()
    sums = sums[sums["minor"] != 0]
    return sums if len(sums) <= ROWS_A_SHEET - _HEADING_ROWS else None


def write_steps(page: Page, earned: Earned, steps: pd.DataFrame) -> Amount:
    """Returns their sum."""
    page.begin(f"{TAB}, {earned.span}", [34, 36, 22, 28, 34, 8, 18])
    page.paragraph(
        "Filter by driver. A step that one event caused gives that event's number in the log. "
        "The explorer lists every event behind each step.",
        font_color=GREY,
    )
    page.header(("Section", "Driver", "Cohort", "Component", "Step", "Event", "Gain"), texts=5)
    page.sheet.freeze_panes(top := page.row, 0)
    page.sheet.repeat_rows(top - 1)
    money = page.pages.style(num_format=page.pages.money)
    amounts = earned.results.money(steps["minor"]).tolist()
    left = page.pages.style(align="left")

    @cache
    def text(given: str) -> str:
        return cells.text(printable(given), left)

    columns = (steps[k].tolist() for k in ("section", "line", "cohort", "step", "label", "event"))
    driver = cache(analysis.line_title)
    rows = (
        (
            *map(text, (SECTIONS[section].title, driver(section, line), cohort)),
            *map(text, (STEPS[step][0], label)),
            cells.number(event) if event else cells.NONE,
            cells.number(amount, money),
        )
        for section, line, cohort, step, label, event, amount in zip(*columns, amounts, strict=True)
    )
    cells.write_rows(page.sheet, top, 7, (starmap(cells.in_column, enumerate(k)) for k in rows))
    page.row += len(amounts)
    if not amounts:
        return Amount()
    page.sheet.autofilter(top - 1, 0, page.row - 1, 6)
    total = f"SUM({quote_sheetname(page.name)}!G{top + 1}:G{page.row})"
    return Amount((Term(1, total, fsum(amounts)),))


def earnings_ties(sheets: Sheets, steps: Amount | None) -> Iterator[Tie]:
    """Each column whose periods the income statement shows is tied to it."""
    table = sheets.table(analysis.REPORT.name, None, analysis.DRIVERS)
    income = sheets.table("income")
    results = sheets.results
    for key, _, source in distinct(columns_of(results)):
        if not isinstance(source, Earned) or source.span.first < results.first:
            continue
        end = str(source.span.end)
        dates = results.scope.periods.dates[source.span.periods("period")]
        for line, title in (
            (analysis.PRETAX_INCOME, "Before tax"),
            (analysis.NET_INCOME, "Net income"),
        ):
            reported = added(income.at(str(date), line) for date in dates)
            label = f"{title}: drivers of earnings = income statement"
            yield Tie(label, end, table.at(key, line), reported)
        if key == ACTUAL and steps is not None:
            net = table.at(key, analysis.NET_INCOME)
            yield Tie("Net income: drivers of earnings = their steps", end, net, steps)
