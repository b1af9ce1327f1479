"""The settings that bases share. Each model adds its own beside the code that reads them."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Unlocking = Literal["retrospective", "prospective", "locked"]
RateChanges = Literal["oci", "profit", "retrospective"]
_LISTED = BeforeValidator(
    lambda given: given.split(",") if given and isinstance(given, str) else given or ()
)
Numbers = Annotated[tuple[float, ...], _LISTED]
"""A list in TOML, or numbers separated by commas on the command line."""
Names = Annotated[tuple[Annotated[str, Field(pattern=r"[^\s_]")], ...], _LISTED]
"""The same for names."""


@dataclass(frozen=True)
class AccountingEstimate:
    """Marks a setting that may change from a date (IAS 8.36). Any other is taken for a policy.

    Such a setting must act only through a model's measures, or be read with `Position.setting`.
    """

    financial: bool = False
    """It concerns financial risk, whose changes are finance expense (IFRS 17.B97(a))."""
    policies: tuple[object, ...] = ()
    """Values that leave the amount out altogether, so that to take or drop one is a policy."""


@dataclass(frozen=True)
class Undated:
    """Marks a setting that cannot change from a date for a reason of its own."""

    reason: str


POLICY = Undated(
    "That is a change of accounting policy, which applies retrospectively (IAS 8.19, 22): change "
    "the setting itself, and close with --treat settings=policy"
)
LOCKED_IN = Undated(
    "It is locked in at issue, and does not unlock. Give new cohorts their own value, under "
    "[cohort.NAME]"
)
StoredRates = Annotated[
    str,
    Undated(
        "It names stored rates, which have dates of their own: append the new rates under the "
        "same name, and they are a rate change from their date"
    ),
]
"""The name of a curve or a spread."""
_CALENDAR = Undated("It divides the whole life of the book into periods, so it has one value")
_TAX = Undated("A new tax rate is a dated event: append it, with its dates of enactment and effect")
_VIEW = Undated("Estimates have dates of their own: append the new ones as an assumption change")


class Settings(BaseModel):
    """What every basis can set."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        protected_namespaces=(),  # for model_corrections
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    calendar: Annotated[Literal["month", "quarter", "half-year", "year"], _CALENDAR] = Field(
        "quarter", description="The length of a reporting period"
    )
    """The length of a reporting period. An assumption change is measured at the end of its period,
    so the calendar affects when profit emerges.
    """
    year_end: Annotated[int, _CALENDAR] = Field(
        12, ge=1, le=12, description="The month in which the financial year ends"
    )
    """The last month of the financial year. Reporting periods count from it."""
    interim: Literal["period-to-period", "year-to-date"] = Field(
        "period-to-period",
        description="Whether an interim period is final, or is measured again as part of the year",
    )
    """How interim periods are treated (IFRS 17.B137). Under `period-to-period` each is final, and
    the next starts from its balances. Under `year-to-date` each interim date measures the year so
    far as one period, and shows that less what was shown before. The year then agrees with
    `calendar=year`, but a replay is slower.
    """
    assets: Literal["designation", "amortised-cost", "fair-value-oci", "fair-value-profit"] = Field(
        "designation", description="How bonds are carried: each as designated, or all one way"
    )
    """How bonds are carried. `designation` follows each bond's own. `amortised-cost` carries them
    all at cost, with interest and gains on sale in profit. `fair-value-oci` carries them at fair
    value, with the difference from cost in OCI until sale. `fair-value-profit` takes that
    difference to profit.
    """
    tax_rate: Annotated[float, _TAX] = Field(
        0.0, ge=0, lt=1, description="Tax on pre-tax income and on OCI"
    )
    """One rate of tax on profit and OCI for all periods. If it is not 0, the book's dated tax rates
    are ignored, and a replay says so. With neither, there is no tax.
    """
    curve: StoredRates = Field("", description="A stored curve to use in place of the cohort's own")
    """A stored discount curve to use in place of each cohort's own, so that two bases can discount
    one cohort differently. One curve cannot serve two currencies, so set it under `[currency.NAME]`
    if the book has several.
    """
    illiquidity_premium: StoredRates = Field("", description="A stored spread to add to the curve")
    """A stored spread to add to the curve, for the bottom-up approach (IFRS 17.B80).

    A spread is linear between its tenors and flat beyond them. It is applied to the annual spot
    rates, at the curve's tenors and its own. A new spread is a rate change: the stored curve is
    aged to that date, and the spread is applied afresh.
    """
    default_allowance: StoredRates = Field("", description="A stored spread to take from the curve")
    """A stored spread to take from the curve, for the top-down approach from an asset yield (IFRS
    17.B81). It is applied as `illiquidity_premium` is.
    """
    view: Annotated[str, _VIEW] = Field(
        "", description="The named view whose estimates replace the untagged ones"
    )
    """The name of a view, which is a rival set of estimates stored in the same book. Its columns
    replace those of the matching estimates that name no view, and the other columns stay. Actual
    amounts are the same in every view, but `--project` takes the view's own flows as actual.
    """


WHOLE_BOOK = ("calendar", "year_end", "interim", "assets", "tax_rate")
"""Settings that cannot differ between cohorts."""


class RateSettings(Settings):
    """For bases whose balance sheet is at current rates."""

    rate_changes: RateChanges = Field(
        "oci", description="Where the difference between current and locked-in rates goes"
    )
    """Where the effect of changes in discount rates goes (IFRS 17.88-89). With `oci`, profit is at
    locked-in rates and the difference from current rates is in other comprehensive income. With
    `profit`, the balance sheet is the same and that difference is in profit. `retrospective` is for
    `ldti` only, and recomputes the net premium ratio too.
    """
    oci_presentation: Literal["net", "gross"] = Field(
        "net", description="Interest at the locked-in rate, or at the current rate with a transfer"
    )
    """How interest is shown with `rate_changes=oci`. `net` shows it at the locked-in rate. `gross`
    shows it at the current rate, beside a transfer from OCI. No total changes.
    """
    estimate_changes: Literal["original-rate", "new-layer"] = Field(
        "original-rate", description="The curve that an increase in estimates locks in"
    )
    """The curve on which a change in estimates is valued. `original-rate` uses the locked-in curves
    of the layers that it changes (IFRS 17.B72(c)). With `new-layer`, an increase becomes a layer
    that locks in the curve of the change's date, and a decrease relieves the layers in proportion.

    `new-layer` compares flow by flow, so a claim that is put off is both a decrease and an
    increase. The new layer is named by the change's date and cause, and joins the cohort's weighted
    rate at the period's end. Each payment pattern gets its own, and a later change that names a
    layer also replaces that layer's part of it.
    """


def spelt(value: object) -> str:
    """A setting's value as `--set` takes it."""
    if isinstance(value, tuple | list):
        return ",".join(map(spelt, value))
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)
