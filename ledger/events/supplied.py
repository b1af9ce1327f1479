"""Values and figures for the notes, which are measured outside the ledger."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ledger.events.base import Amount, Event, Identity, Name, Positive, Rate, Size, Text


class FairValueSupplied(Event):
    """The fair value at `date` of an embedded derivative or a market risk benefit (MRB).

    You value the feature outside the ledger, and a value holds until the next. The columns after
    `own_credit` are only for the note on market risk benefits. Those from `issuances` to
    `other_assumptions` say why the value has changed since the last one, before own credit.
    """

    kind = "fair_value"
    identity = Identity(
        ("cohort", "date", "feature"), "cohort {cohort}'s {feature} value at {date}"
    )

    cohort: Name
    """The cohort whose contracts have the feature."""
    feature: Literal["embedded-derivative", "market-risk-benefit"]
    """Which kind of feature is valued."""
    fair_value: Amount
    """Its value, positive for a liability. Give it net of attributed fees, or of the account value
    that is already carried."""
    own_credit: Amount = 0.0
    """The part of `fair_value` that is due to the change in the insurer's own credit risk since
    issue."""
    issuances: Amount = 0.0
    """What new contracts added to the liability."""
    interest_accrual: Amount = 0.0
    """What interest added to the liability."""
    attributed_fees: Size = 0.0
    """The attributed fees that were collected, which add to the liability."""
    benefit_payments: Size = 0.0
    """The benefits paid, as a positive amount that reduces the liability. Record the cash as a
    `claim` too."""
    interest_rate_changes: Amount = 0.0
    """The effect of changes in interest rates. A loss is positive."""
    equity_markets: Amount = 0.0
    """The effect of changes in equity markets. A loss is positive."""
    equity_volatility: Amount = 0.0
    """The effect of changes in equity index volatility. A loss is positive."""
    actual_behaviour: Amount = 0.0
    """The effect of policyholders behaving otherwise than expected. A loss is positive."""
    expected_behaviour: Amount = 0.0
    """The effect of changes in the behaviour expected of policyholders. A loss is positive."""
    other_assumptions: Amount = 0.0
    """The effect of changes in other assumptions. A loss is positive."""
    net_amount_at_risk: Size | None = None
    """The guaranteed benefits in excess of the account balances."""
    attained_age: Annotated[float, Field(ge=1, le=130)] | None = None
    """The weighted-average attained age of the contract holders."""
    age_weight: Positive | None = None
    """The total of whatever `attained_age` was weighted by, in one unit for the whole book. It is
    needed to average several cohorts."""

    def summary(self) -> str:
        return f"{self.feature} {self.fair_value:,.2f}"

    @model_validator(mode="after")
    def _details_fit(self) -> Self:
        given = self.model_dump(exclude_defaults=True).keys()
        details = given - {"date", "cohort", "feature", "fair_value", "own_credit"}
        if details and self.feature != "market-risk-benefit":
            raise ValueError(f"{min(details)} applies only to a market-risk-benefit")
        if self.age_weight and not self.attained_age:
            raise ValueError("age_weight needs an attained_age")
        return self


class AccountsReported(Event):
    """Figures for the US GAAP notes on policyholders' account balances and separate accounts.

    A row is for those of a cohort's accounts that have one guaranteed rate and one credited rate.
    It changes no measurement, and a note reads only the rows dated on its last day. A separate
    account takes only `account_balance` and `cash_surrender_value`.
    """

    kind = "account_figures"
    identity = Identity(
        ("cohort", "date", "guaranteed_rate", "credited_rate", "guarantee_band"),
        "the row of cohort {cohort}'s accounts at {date} with these rates",
        to_keep_both="add them together",
    )

    cohort: Name
    """The cohort that holds the accounts."""
    account_balance: Size
    """Their balance, which weights the average crediting rate. The note remarks on a cohort whose
    rows do not add up to the ledger's balance."""
    guaranteed_rate: Rate | None = None
    """Their guaranteed minimum crediting rate, or 0 for none. By default it is the cohort's."""
    credited_rate: Rate | None = None
    """The rate now credited, which cannot be below the guarantee. The cohort's own `credited_rate`
    is the rate at issue, and does not stand in for it."""
    guarantee_band: Text = ""
    """The name of their row in the note's table of guaranteed rates. By default the rows are whole
    percentages."""
    net_amount_at_risk: Size | None = None
    """The guaranteed benefits in excess of the balance."""
    cash_surrender_value: Size | None = None
    """The balance less surrender charges."""

    @model_validator(mode="after")
    def _credits_the_guarantee(self) -> Self:
        least, credited = self.guaranteed_rate, self.credited_rate
        if least is not None and credited is not None and credited < least - 1e-9:
            raise ValueError("credited_rate must not be below guaranteed_rate")
        return self


class SeparateAssetsReported(Event):
    """One category of the assets in a separate account, for the US GAAP note.

    It changes no measurement, and a note reads only the rows dated on its last day.
    """

    kind = "separate_assets"
    identity = Identity(
        ("cohort", "date", "asset_category"), "cohort {cohort}'s {asset_category} at {date}"
    )

    cohort: Name
    """A cohort that has a separate account."""
    asset_category: Name
    """Your own name for the category, such as `Equity funds`."""
    fair_value: Amount
    """The fair value of those assets, in the cohort's currency."""


class RecognitionExpected(Event):
    """When an asset for insurance acquisition cash flows is expected to be derecognised.

    It is for the note of IFRS 17.109A, and changes no measurement. The note reads only the rows
    dated on its last day.
    """

    kind = "expected_recognition"
    identity = Identity(
        ("cohort", "date", "expected_recognition"),
        "what cohort {cohort} expects at {date} to recognise on {expected_recognition}",
        to_keep_both="add them together",
    )

    cohort: Name
    """The cohort of contracts issued that paid the costs."""
    expected_recognition: dt.date
    """The day, after `date`, on which the contracts are expected to be recognised. Give a row for
    each such day."""
    prepaid_acquisition: Size
    """The part of the asset that goes then, in the cohort's currency."""

    @model_validator(mode="after")
    def _is_still_to_come(self) -> Self:
        if self.expected_recognition <= self.date:
            raise ValueError("expected_recognition must be after date")
        return self
