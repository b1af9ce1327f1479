"""The settings that bases share. Each model adds its own beside the code that reads them."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Unlocking = Literal["retrospective", "prospective", "locked"]
RateChanges = Literal["oci", "profit", "retrospective"]
Numbers = Annotated[
    tuple[float, ...],
    BeforeValidator(
        lambda given: given.split(",") if given and isinstance(given, str) else given or ()
    ),
]
"""A list in TOML, or numbers separated by commas on the command line."""


class Settings(BaseModel):
    """What every basis can set."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    calendar: Literal["month", "quarter", "half-year", "year"] = Field(
        "quarter", description="The length of a reporting period"
    )
    year_end: int = Field(12, ge=1, le=12, description="The month in which the financial year ends")
    interim: Literal["period-to-period", "year-to-date"] = Field(
        "period-to-period",
        description="Whether an interim period is final, or is measured again as part of the year",
    )
    assets: Literal["designation", "amortised-cost", "fair-value-oci", "fair-value-profit"] = Field(
        "designation", description="How bonds are carried: each as designated, or all one way"
    )
    tax_rate: float = Field(0.0, ge=0, lt=1, description="Tax on pre-tax income and on OCI")
    curve: str = Field("", description="A stored curve to use in place of the cohort's own")
    illiquidity_premium: str = Field("", description="A stored spread to add to the curve")
    default_allowance: str = Field("", description="A stored spread to take from the curve")
    view: str = Field("", description="The named view whose estimates replace the untagged ones")


WHOLE_BOOK = ("calendar", "year_end", "interim", "assets", "tax_rate")
"""Settings that cannot differ between cohorts."""


class RateSettings(Settings):
    """For bases whose balance sheet is at current rates."""

    rate_changes: RateChanges = Field(
        "oci", description="Where the difference between current and locked-in rates goes"
    )
    oci_presentation: Literal["net", "gross"] = Field(
        "net", description="Interest at the locked-in rate, or at the current rate with a transfer"
    )
    estimate_changes: Literal["original-rate", "new-layer"] = Field(
        "original-rate", description="The curve that an increase in estimates locks in"
    )
