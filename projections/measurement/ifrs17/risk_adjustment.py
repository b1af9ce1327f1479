"""The risk adjustment: as supplied, a factor on a driver, or a cost of capital (IFRS 17.B91).

Its whole movement is in the service result, unless it is the present value of its releases. Then
its interest and the effect of current rates may be shown apart, as finance expense (IFRS 17.81).

The two derived methods follow Appendix B of the Society of Actuaries' IASB Insurance Contracts
Earnings Emergence (2014).
"""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ledger.vocabulary import ACCRUING_VECTORS, FLOW_VECTORS
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.valuation.measures import Measure, present_value
from projections.valuation.roll_forward import RollForward
from projections.valuation.settings import AccountingEstimate, Numbers, Settings

PLURALS = {"claims": "claim", "premiums": "premium"}
"""The spellings that `margin_driver` takes too."""

Technique = Literal["supplied", "discounted", "releases", "factors", "cost-of-capital", "none"]
DISCOUNTED = ("discounted", "releases")
"""These are at current rates. To take or drop one brings in the policy of IFRS 17.81."""
_POLICIES = (*DISCOUNTED, "none")
_BALANCE = Measure("risk_adjustment", "level")


class RiskSettings(Settings):
    """How the risk adjustment for remaining cover is found.

    The standard prescribes no technique (IFRS 17.B91), so that is an estimate as its inputs are.
    """

    risk_adjustment: Annotated[Technique, AccountingEstimate(policies=_POLICIES)] = Field(
        "supplied", description="The source of the risk adjustment"
    )
    """How the risk adjustment for remaining coverage is found (IFRS 17.37, B91).

    `supplied` takes the column `risk_adjustment` as the balance, undiscounted and linear between
    rows. A cohort that gives none has none. `factors` multiplies `risk_driver` by `risk_factors`.
    `cost-of-capital` is `cost_of_capital` times the present value of the column `capital` over
    time, at locked-in rates. Under these three the whole expected movement is revenue, and a rate
    change does not move the balance (81). `none` leaves it out.

    `releases` discounts the column `risk_release`. `discounted` takes the column `risk_adjustment`
    as the present value of the releases at locked-in rates, and works them out from it. Under both,
    a release falls when the claims do and is discounted on the curve of the flows that do not vary
    with assets. The balance is then at current rates, and `risk_finance` applies.

    For incurred claims it is always supplied with their estimates, in the same column. A change to
    or from `none`, `discounted` or `releases` is a change of policy, so it cannot be dated.
    """
    risk_factors: Annotated[Numbers, AccountingEstimate()] = Field(
        (), description="Factors on the driver at ages 0, 1, 2... years"
    )
    """For `risk_adjustment=factors`, the factors on `risk_driver` at a layer's age of 0, 1, 2 and
    more years. They are linear between those ages, and level after the last.
    """
    risk_driver: Annotated[str, AccountingEstimate()] = Field(
        "in_force", description="A level, or a flow whose present value the factors apply to"
    )
    """For `risk_adjustment=factors`, what the factors multiply. It is a level such as `in_force`,
    or a flow such as `claims`, which counts at its locked-in present value.
    """
    cost_of_capital: Annotated[float, AccountingEstimate()] = Field(
        0.06, ge=0, lt=1, description="The yearly cost of `capital`"
    )
    """For `risk_adjustment=cost-of-capital`, the yearly cost of holding the column `capital`. The
    cost is discounted from each row's end, or through the row with `claim_timing=even`.
    """
    risk_finance: bool = Field(
        True, description="Whether a discounted risk adjustment's finance part is shown apart"
    )
    """Whether a risk adjustment of `releases` or `discounted` has a finance part (IFRS 17.81). With
    `yes`, its interest is finance expense, and the effect of current rates goes where that of the
    cash flows does.

    With `no`, the balance is the same. Revenue is then the release less interest on the curve that
    was current at the period's start. Changes in the estimate and in rates adjust the CSM, or for
    incurred claims are service expense.
    """

    @model_validator(mode="after")
    def _factors_are_used(self) -> Self:
        if (self.risk_adjustment == "factors") != bool(self.risk_factors):
            raise ValueError("risk_factors and risk_adjustment=factors go together")
        if not self.risk_finance and self.risk_adjustment not in DISCOUNTED:
            raise ValueError("risk_finance=no needs risk_adjustment=releases or discounted")
        if any(factor < 0 for factor in self.risk_factors):
            raise ValueError("risk_factors cannot be negative")
        if self.risk_driver in ACCRUING_VECTORS:
            raise ValueError(f"risk_driver must be a level or a flow, not {self.risk_driver}")
        return self


def measures(settings: RiskSettings, *, discounted: bool = True) -> dict[str, Measure]:
    """The measure `risk` of remaining cover, if the basis has a risk adjustment."""
    driver = PLURALS.get(settings.risk_driver, settings.risk_driver)
    factors = settings.risk_factors
    match settings.risk_adjustment:
        case "factors" if driver in FLOW_VECTORS:
            computed = {"risk": Measure(driver, discount="locked", by_duration=factors)}
        case "factors":
            computed = {"risk": Measure(driver, "level", by_duration=factors)}
        case "cost-of-capital":
            at_every_age = (settings.cost_of_capital,)
            computed = {"risk": Measure("capital", "exposure", "locked", by_duration=at_every_age)}
        case _:
            computed = {}
    return as_given(settings, discounted=discounted) | computed


def as_given(settings: RiskSettings, *, discounted: bool = True) -> dict[str, Measure]:
    """`risk` as the estimates give it, and `risk_unused` in the form that the basis passes over."""
    match settings.risk_adjustment:
        case "none":
            return {}
        case "releases":
            releases = present_value("risk_release") if discounted else Measure("risk_release")
            return {"risk": releases, "risk_unused": _BALANCE}
        case "discounted" if discounted:
            balance = replace(_BALANCE, current=True, implies_releases=True)
        case _:
            balance = _BALANCE
    return {"risk": balance, "risk_unused": Measure("risk_release")}


def is_disaggregated(settings: Settings) -> bool:
    """Whether the risk adjustment has a finance part (IFRS 17.81)."""
    if not isinstance(settings, RiskSettings):
        return False
    return settings.risk_adjustment in DISCOUNTED and settings.risk_finance


def risk_adjustment(position: Position, settings: RiskSettings) -> RollForward:
    """The risk adjustment at each stage. A cohort that supplies none has none.

    With no finance part it earns no interest and has no locked-in value.
    """
    technique = position.setting(settings, "risk_adjustment")
    is_computed = np.isin(technique, ("factors", "cost-of-capital"))
    position.require(["risk"], position.recognised & is_computed, "its risk adjustment")
    risk = position.if_asked("risk")
    if is_disaggregated(settings):
        return risk
    if settings.risk_adjustment in DISCOUNTED and position.is_at_current_rates("risk"):
        return risk.without_finance()
    nil = np.zeros(position.shape)
    return replace(
        risk,
        interest=nil,
        new_prior=risk.new,
        interest_prior=nil,
        before_prior=risk.before,
        changes_prior=risk.changes,
        after_prior=risk.after,
        current=risk.after,
    )


def warn_if_passed_over(position: Position, settings: RiskSettings, moves: Movements) -> None:
    """A risk adjustment in the other form would otherwise be nil, or stale, without a word."""
    for rows in (position.layers.rows, position.incurred.rows):
        unused = rows.summed("risk_unused.given") > rows.summed("risk.given")
        column = "risk_adjustment" if settings.risk_adjustment == "releases" else "risk_release"
        cause = f"its column {column} is not used under risk_adjustment={settings.risk_adjustment}"
        warn(position, moves, unused, cause)
