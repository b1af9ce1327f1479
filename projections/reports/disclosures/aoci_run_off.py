"""When today's AOCI is expected to unwind.

It gives accumulated other comprehensive income (AOCI) before tax, by year from `--as-of`, which
must end a reporting period. It is projected as `csm-run-off` is.
"""

from collections.abc import Iterator

import numpy as np

from projections.accounting.posting import STEPS
from projections.accounting.weights import added
from projections.reports import aoci
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.note import Note
from projections.reports.disclosures.run_off import OutlookLayout, bands, run_off_lines
from projections.reports.disclosures.span import DAY
from projections.reports.exhibit import TOTAL
from projections.reports.report import Plot, Report

TITLE = "Expected run-off of AOCI"
COLUMNS = {
    "issued": "Contracts issued",
    "held": "Reinsurance held",
    "assets": "Assets",
    TOTAL: "Total",
}


def notes(sums: Sums) -> Iterator[Note]:
    """The part of today's AOCI that is expected to leave it in each year."""
    held = tuple(w for w in aoci.INSURANCE if "reinsurance" in STEPS[w[0]][0])
    balances = {
        "issued": added(aoci.INSURANCE, added(held, sign=-1)),
        "held": held,
        "assets": aoci.ASSETS,
    }
    parts = {name: added(weights, sign=-1) for name, weights in balances.items()}
    yield Note(
        f"{TITLE}, at {sums.span.start - DAY}",
        {},
        np.ones(len(sums.cohorts), dtype=bool),
        COLUMNS,
        run_off_lines(sums, parts, bands(sums, None), balances, "AOCI before tax"),
        ("A gain is positive, so a positive amount leaves as a loss in that year's OCI.",),
    )


_LAYOUT = OutlookLayout(notes)
REPORT = Report(
    "aoci-run-off",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=140,
    replay="outlook",
    plot=Plot("stacked", tuple(COLUMNS), has_total=True),
    tab="AOCI run-off",
)
