"""The analysis of change: every balance rolled forward from opening to closing, step by step.

Each cause of an assumption change has a line of its own.
"""

from projections.accounting.journal import movement_analysis
from projections.accounting.results import By, Results
from projections.reports.exhibit import Exhibit
from projections.reports.report import Plot, Report
from projections.reports.statements.roll_forward import roll_forward

TITLE = "Movement analysis"


def exhibits(results: Results, by: By = None) -> list[Exhibit]:
    """The workbook's sheet is of all the cohorts together."""
    return roll_forward(results, by).exhibits(TITLE)


REPORT = Report(
    "movement",
    TITLE,
    movement_analysis,
    exhibits,
    order=40,
    is_note=False,
    by="cohort",
    menu="Analysis of change",
    latest_periods=4,
    plot=Plot("waterfall"),
    tab="Movements",
    sheet=exhibits,
)
