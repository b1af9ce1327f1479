"""The journal: the debits and credits of every step, by date and cohort.

A correction of a closed period and a manual journal each show under their own name.
"""

from projections.accounting.journal import journal
from projections.accounting.results import By, Results
from projections.reports.exhibit import Exhibit
from projections.reports.report import Report
from projections.reports.statements.debits_and_credits import debits_and_credits


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """One exhibit for each period and group."""
    return debits_and_credits("Journal for the period to", results, journal(results, by), by)


REPORT = Report(
    "journal",
    "Journal",
    journal,
    exhibits,
    order=60,
    is_note=False,
    by="cohort",
    latest_periods=1,
    tab=None,
)
