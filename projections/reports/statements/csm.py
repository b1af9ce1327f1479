"""The roll-forward of the contractual service margin (CSM) and of losses.

It is the part of the report `movement` that concerns them.
"""

from projections.accounting.accounts import REINSURANCE
from projections.measurement.components import CSM, LOSS_COMPONENT, LOSS_RECOVERY, ONEROUS_LIABILITY
from projections.reports.report import WITH_INSURANCE_REVENUE, Plot, Report
from projections.reports.statements.roll_forward import movements_of, roll_forward

TITLE = "Movement in the margin and the loss component"
MARGINS = tuple(
    prefix + component.name
    for prefix in ("", REINSURANCE)
    for component in (CSM, LOSS_COMPONENT, ONEROUS_LIABILITY, LOSS_RECOVERY)
)
"""Under premium allocation a loss is the onerous liability."""

REPORT = Report(
    "csm",
    TITLE,
    lambda results, by: movements_of(results, by, MARGINS),
    lambda results, by: roll_forward(results, by, MARGINS).exhibits(TITLE),
    order=50,
    is_note=False,
    methods=WITH_INSURANCE_REVENUE,
    menu="CSM and loss component",
    latest_periods=4,
    plot=Plot("waterfall"),
    tab=None,
)
