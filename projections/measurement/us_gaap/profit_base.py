"""What releases the deferred profit of a limited-payment contract, before and after ASU 2018-12."""

from typing import Literal

from pydantic import Field

from projections.valuation.measures import Measure
from projections.valuation.settings import Settings

PROFIT_UNITS = {
    "in_force": Measure("in_force", "exposure", "blend"),
    "benefits": Measure("claim", discount="blend"),
}
"""The two bases of ASC 944-605-35-1, discounted as 35-1A requires."""


class ProfitBaseSettings(Settings):
    """For limited-payment cohorts."""

    deferred_profit_base: Literal["in_force", "benefits"] = Field(
        "in_force",
        description="What releases deferred profit: the amount in force, or for annuities "
        "expected benefit payments",
    )
    """What releases the deferred profit liability (DPL) of a `limited_pay` cohort (ASC
    944-605-35-1). `in_force` is the amount in force times time, which is for life insurance.
    `benefits` is the claims that each period expected at its start, which is for annuities. Both
    are discounted, and neither affects DAC.
    """
