"""How a cohort enters the book part-way through its life, and how it leaves."""

import datetime as dt
from typing import Literal, Self

from pydantic import model_validator

from ledger.events.base import Amount, Event, Identity, Name, Size, Stage, TransitionApproach


class BalancesCarried(Event):
    """A transition: the balances of a cohort that enters the book part-way through its life.

    `date` is that of the cohort's first layer, which holds its remaining cash flows. One row can
    give both the IFRS 17 and the US GAAP amounts. A basis that finds none of its own stops and
    names the cohort.

    Premiums and acquisition costs dated before the transition are refused, as are claims and
    expenses of an earlier period, since the balances already reflect them.
    """

    kind = "transition"
    identity = Identity(("cohort",), "the transition of cohort {cohort}")
    stage = Stage.TRANSITION

    cohort: Name
    """The cohort or treaty that enters."""
    transition: Literal["carried", "fair-value", "transfer", "business-combination"]
    """How it enters. `carried` takes the balances that you give, and `fair-value` is the fair value
    approach of IFRS 17.C20; both are posted against opening equity. `transfer` and
    `business-combination` are for contracts that are acquired, and are posted against cash."""
    locked_in_date: dt.date | None = None
    """The date of the stored curve that was locked in. By default it is `date`, which leaves no
    accumulated other comprehensive income (AOCI). Give this or `aoci`: only participating contracts
    and separate accounts may have both, and acquired contracts have neither."""
    fair_value: Amount | None = None
    """The fair value of the contracts, or the consideration received for them. It is required
    unless `transition` is `carried`, and then it is refused. It includes any separate account
    assets.
    """
    csm: Amount | None = None
    """The IFRS 17 contractual service margin (CSM) that is `carried`. A treaty's net cost is
    negative."""
    loss_component: Size | None = None
    """The IFRS 17 loss component that is `carried`. A cohort has this or a `csm`. Of treaties, only
    a short-duration one can give it, and it then replaces the treaty's share of the covered losses.
    """
    aoci: Amount | None = None
    """The accumulated other comprehensive income before tax, with a gain positive. The ledger locks
    in the current curve, shifted in parallel so that it leaves this amount. Give the AOCI on the
    cash flows alone: if the risk adjustment is discounted, the ledger adds its AOCI. LDTI uses the
    same shifted curve, so its AOCI differs from this amount.

    Beside `locked_in_date`, it fixes the effective yield of an `indirect-participating` cohort, and
    includes the AOCI on the incurred claims that are carried in. If that date's curve already
    leaves this amount, the claims stay on that curve. Under the variable fee approach it is carried
    in as it is given.
    """
    liability: Amount | None = None
    """The US GAAP carrying amount at locked-in rates, before DAC and deferred profit. For a treaty
    it is the recoverable, for a short-duration cohort the unearned premium, and for an
    account-value cohort the account value plus any additional liability. IFRS 17 needs it too,
    under the premium allocation approach and for a separate account.
    """
    dac: Size | None = None
    """The deferred acquisition costs (DAC). For a treaty it is the ceding commission that is not
    yet amortised."""
    deferred_profit: Size | None = None
    """The US GAAP deferred profit liability (DPL) of a `limited_pay` cohort, or an account-value
    cohort's unearned revenue."""
    additional_liability: Size | None = None
    """The part of an account-value cohort's `liability` that is not account value."""
    layers: tuple[Name, ...] = ()
    """The layers that were in force, separated by `|`. Any other layer of that date is new
    business, and a layer with no name goes by its date. By default only the layer whose name sorts
    first is carried in. The layers that are carried in share the balances and one locked-in curve.
    Under the premium allocation approach they share the unearned premium by the value of their
    outflows.
    """
    unrecovered_acquisition: Amount | None = None
    """The acquisition cash flows, paid or still to pay, that IFRS 17 revenue has yet to recover
    (B125). It is only for `carried`. Without it, only those still to pay are recovered."""
    cost_of_reinsurance: Amount | None = None
    """The cost that a treaty has yet to amortise under US GAAP. A net gain is negative."""
    transition_approach: TransitionApproach | None = None
    """How `carried` balances were measured on transition to IFRS 17. It chooses the cohort's column
    in the note of paragraph 114."""
    retrospective_aoci: bool = False
    """Under the fair value approach, `yes` if the AOCI was determined retrospectively (C24(a))."""

    def summary(self) -> str:
        layers = f", layers {'|'.join(self.layers)}" if self.layers else ""
        return f"{self.transition}{layers}"

    @model_validator(mode="after")
    def _method_has_its_amounts(self) -> Self:
        if (self.transition == "carried") != (self.fair_value is None):
            raise ValueError("fair_value is needed unless transition is carried, and only then")
        if self.transition != "carried" and (self.csm, self.loss_component) != (None, None):
            raise ValueError("csm and loss_component are given only when transition is carried")
        if self.transition != "carried" and self.unrecovered_acquisition is not None:
            raise ValueError("unrecovered_acquisition is given only when transition is carried")
        if self.transition != "carried" and self.transition_approach not in (None, self.transition):
            raise ValueError(f"this transition_approach does not fit transition {self.transition}")
        by_fair_value = "fair-value" in (self.transition, self.transition_approach)
        if self.retrospective_aoci and not by_fair_value:
            raise ValueError("retrospective_aoci applies only to the fair value approach")
        if self.csm and self.loss_component:
            raise ValueError("a cohort has a csm or a loss_component, not both")
        if self.locked_in_date and self.locked_in_date > self.date:
            raise ValueError("locked_in_date must not be after the transition")
        acquired = self.transition in ("transfer", "business-combination")
        if acquired and (self.locked_in_date, self.aoci) != (None, None):
            raise ValueError("acquired contracts lock in that day's curve and carry no aoci")
        if len(set(self.layers)) < len(self.layers):
            raise ValueError("layers must name each layer once")
        return self


class CohortDerecognised(Event):
    """The end of all a cohort's obligations, incurred claims included, at the end of `date`.

    None of the cohort's events may be dated later, apart from manual journals and dimensions, so
    reverse any that are. For part of a cohort, append a change in estimates instead.
    """

    kind = "derecognition"
    identity = Identity(("cohort",), "the derecognition of cohort {cohort}")
    stage = Stage.DERECOGNITION

    cohort: Name
    """The cohort that ends."""
    transfer_price: Amount
    """What is paid to whoever takes the obligations over. It may be 0."""

    def summary(self) -> str:
        return f"transferred for {self.transfer_price:,.2f}"
