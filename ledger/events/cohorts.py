"""A cohort's terms and its dimensions."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, model_validator

from ledger import payment_patterns
from ledger.dimension_names import checked_name, checked_value
from ledger.events.base import Currency, Event, Identity, Name, Rate, Share, Stage, Text

Timing = Literal["start", "middle", "end", "even"]
"""Where in its row an expected flow falls, or that it is spread evenly through the row."""


class CohortOpened(Event):
    """A cohort: a group of insurance contracts, or a treaty, that is measured together.

    It opens on `date`, and none of its events may be dated earlier. The first cohort's currency is
    the book's.

    The four timing columns say when in its row an expected flow falls. At 10%, a flow of 1,000,000
    in a row for the coming year is worth:

    - 1,000,000 with `start`;
    - 953,463 with `middle`, which for a calendar year is the end of 30 June;
    - 909,091 with `end`;
    - 953,824 with `even`, which spreads it continuously through the row. Such a row equals its
      months, and a valuation on any day counts the part that is still to come. The force of
      interest is taken as level within each month.
    """

    kind = "cohort_opened"
    identity = Identity(("cohort",), "cohort {cohort}")
    stage = Stage.COHORT

    cohort: Name
    """Your name for the cohort. Case matters."""
    currency: Currency
    """The three-letter code of the currency of all its amounts."""
    curve: Name
    """The name of the curve that discounts its cash flows."""
    portfolio: Text = ""
    """The portfolio that it belongs to. Under IFRS 17, the cohorts of a portfolio are netted to an
    asset or a liability in the balance sheet."""
    product: Text = ""
    """A label for reports. The US GAAP notes take it as their category."""
    premium_timing: Timing = "start"
    """When in its row an expected premium falls."""
    claim_timing: Timing = "end"
    """When in its row an expected claim falls."""
    expense_timing: Timing | None = None
    """When in its row an expected expense falls. By default it is the start, except that expenses
    are spread through the row when a short-duration cohort is tested for a loss."""
    acquisition_timing: Timing = "start"
    """When in its row an expected acquisition cost falls, whether or not it is successful."""
    incurred_timing: Literal["start", "end"] = "end"
    """Whether a first estimate of incurred claims is valued at the start or the end of its day. It
    earns interest from that moment."""
    payment_pattern: Annotated[Text, AfterValidator(payment_patterns.checked)] = ""
    """The shares of a layer's claims that are paid so many months after they are incurred, as in
    `0=50%|12=30%|24=20%`. By default claims are paid as they are incurred. It cannot be given with
    `fixed_curve`. The months are whole, and the shares add up to 100%. It applies to the claims of
    layers and of changes, with their investment components, but not to expenses or to estimates of
    incurred claims.
    """
    limited_pay: bool = False
    """`yes` if premiums end before cover does, so that US GAAP holds a deferred profit liability
    (DPL)."""
    contract: Literal[
        "general",
        "short-duration",
        "direct-participating",
        "indirect-participating",
        "account-value",
        "participating-life",
    ] = "general"
    """The kind of contract, from which each basis chooses its model. Under IFRS 17,
    `short-duration` takes the premium allocation approach (PAA), `direct-participating` the
    variable fee approach (VFA), and `general` and `indirect-participating` the general measurement
    model (GMM). `account-value` is for universal life and deferred annuities, and
    `participating-life` for contracts that pay dividends under FAS 120."""
    covers: tuple[Name, ...] = ()
    """For reinsurance held: the cohorts that the treaty covers, separated by `|`. They must be
    contracts issued, in the treaty's currency."""
    ceded: Share | None = None
    """For reinsurance held: the share of the covered claims that the treaty recovers, such as
    `30%`. It is required with `covers`."""
    non_performance: Share = 0.0
    """For reinsurance held: the share of every expected recovery that the reinsurer may fail to
    pay. Every basis applies it, and it can be given beside `default_risk`.
    """
    default_risk: Name | None = None
    """For reinsurance held under IFRS 17: the name of a flat spread, whose rate is the share of
    recoveries that the reinsurer's default is expected to cost in a year."""
    default_until: Literal["payment", "month-before"] = "payment"
    """With `default_risk`: `payment` if a recovery is at risk until it is paid, or `month-before`
    if a default in its last month would not cost it."""
    retroactive: bool = False
    """For reinsurance held under IFRS 17: `yes` if it covers claims that occurred before it was
    bought. Its `contract` must be `general`. Give its recoveries as a layer's `claim`, with
    `coverage_units` until they are settled. It has no loss-recovery component.
    """
    fixed_curve: Name | None = None
    """A second curve, for the cash flows that do not vary with the return on assets: `fixed_claim`,
    premiums and expenses. `curve` then discounts only the other claims."""
    separate_account: bool = False
    """`yes` if its account values are held in a separate account."""
    credited_rate: Rate | None = None
    """For `account-value` and `participating-life` contracts: the rate credited at issue. It is
    locked in as the contract rate, in place of the curve."""
    guaranteed_rate: Rate | None = None
    """The lowest rate that may be credited to its account values. A basis with
    `guarantee=generated` values this guarantee."""

    def summary(self) -> str:
        covers = f", covers {'|'.join(self.covers)}" if self.covers else ""
        return f"{self.currency} on curve {self.curve}{covers}"

    @model_validator(mode="after")
    def _reinsurance_is_whole(self) -> Self:
        if bool(self.covers) != (self.ceded is not None):
            raise ValueError("reinsurance held needs both covers and ceded")
        if self.non_performance and not self.covers:
            raise ValueError("non_performance applies only to reinsurance held")
        if self.default_risk and not self.covers:
            raise ValueError("default_risk applies only to reinsurance held")
        if self.default_until != "payment" and not self.default_risk:
            raise ValueError("default_until needs a default_risk")
        if self.retroactive and not (self.covers and self.contract == "general"):
            raise ValueError("retroactive applies only to reinsurance held with contract=general")
        if self.payment_pattern and self.fixed_curve:
            raise ValueError("a cohort has a payment_pattern or a fixed_curve, not both")
        if self.cohort in self.covers or len(set(self.covers)) < len(self.covers):
            raise ValueError("covers must name other cohorts, each once")
        return self


class CohortClassified(Event):
    """A cohort's value of one of your own dimensions, such as its segment, from `date` on.

    Reports group and filter by dimensions, and no measurement reads them. A file may give them in
    these columns, or have a column for each dimension beside `date` and `cohort`, headed
    `dimension:NAME` or named with `--dimension`.

    If all those columns are among `segment`, `channel`, `region` and `category`, a table of its own
    need not name them. An empty cell leaves the value as it was. The dimension `category` takes the
    place of `product` in the notes, and a cohort with no category stays under its product.

    To correct a value on its own date, reverse it first. A value may be dated in a closed period
    without `--late`, since it changes nothing that was sealed. As reported, a closed date cannot be
    grouped by a dimension that was first given after its close.

    A filter nets only the cohorts that it keeps. So if it divides a portfolio, that part may be on
    the other side of the IFRS 17 balance sheet.
    """

    kind = "dimension"
    identity = Identity(
        ("cohort", "dimension", "date"),
        "cohort {cohort}'s {dimension} from {date}",
        to_keep_both="give the revision a later date",
    )

    cohort: Name
    """The cohort that has the value."""
    dimension: Annotated[Name, AfterValidator(checked_name)]
    """The dimension's name, which is stored in lower case with underscores. It starts with a
    letter, and cannot be the name of a column of the statements or the feed, such as `amount`."""
    value: Annotated[Name, AfterValidator(checked_value)]
    """Any text. `(unassigned)` ends the earlier value. A value that differs from another only by
    case or spaces is refused."""

    def summary(self) -> str:
        return f"{self.dimension} is {self.value}"
