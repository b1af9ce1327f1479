"""When the contractual service margin (CSM) is expected to reach profit (IFRS 17.109).

The first column is what will reach profit. Less the interest still to accrete, it adds up to
today's CSM. There are ten single years from `--as-of`, which must end a reporting period, and then
bands of five.

It leaves out every later event. Actual cash is taken to be as expected, curves age along their
forward rates, and exchange rates do not change. A manual journal to the CSM has a line of its own,
and is in no year even if it reverses itself.
"""

from collections.abc import Iterator

from projections.accounting.sides import EARLIER_JOURNALS, MANUAL_JOURNAL
from projections.accounting.trace import of_accounts
from projections.accounting.weights import added
from projections.measurement.components import CSM
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import carrying
from projections.reports.disclosures.amounts import DIRECT_TITLES, Sums
from projections.reports.disclosures.note import Line, Note, sides
from projections.reports.disclosures.run_off import OutlookLayout, bands, run_off_lines
from projections.reports.disclosures.span import DAY
from projections.reports.exhibit import TOTAL
from projections.reports.report import WITH_INSURANCE_REVENUE, Plot, Report
from projections.reports.selection import named

TITLE = "Expected release of the CSM"
YEARS_SINGLY = 10
_JOURNALS = (MANUAL_JOURNAL, EARLIER_JOURNALS)


def notes(sums: Sums) -> Iterator[Note]:
    """The release in each band, less the interest still to accrete, adds up to today's CSM.

    No model releases a manual journal, and its reversal is not interest, so it is in no band.
    """
    paa = carrying.under_paa(sums)
    for side, members in sides(sums):
        account = side.prefix + CSM.name
        manual = named(account, *_JOURNALS, sign=side.sign)
        balance = added(of_accounts([account], -side.sign), added(manual, sign=-1))
        release = added(side.steps(CSM, StepLine.SERVICE), sign=-1)
        interest = added(balance, release, sign=-1)
        parts = {"release": release, "interest": interest}
        columns = {"release": "Released to profit", "interest": "Less future interest"}
        apart = []
        if sums.direct.keys() & _JOURNALS:
            cells = {TOTAL: sums.amount(manual, "opening")}
            apart.append(Line(MANUAL_JOURNAL, DIRECT_TITLES[MANUAL_JOURNAL], cells))
        yield Note(
            f"{TITLE} of {side.title}, at {sums.span.start - DAY}",
            {"contracts": side.name},
            members & (~paa | sums.posted_directly([account])),
            {**columns, TOTAL: "CSM"},
            run_off_lines(sums, parts, bands(sums, YEARS_SINGLY), balance, "CSM", apart),
            (
                "IFRS 17.109. With no new business, and all as expected."
                + " A net cost is positive." * side.is_held,
                "Interest includes the expected growth of a variable fee, and rounding.",
            ),
        )


_LAYOUT = OutlookLayout(notes)
REPORT = Report(
    "csm-run-off",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=190,
    methods=WITH_INSURANCE_REVENUE,
    replay="outlook",
    plot=Plot("bars", ("release",)),
    tab="CSM run-off",
)
