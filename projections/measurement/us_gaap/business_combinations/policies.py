"""The acquirer's choices, and the family of rules that an acquired cohort falls under."""

from enum import Enum, auto
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from projections.measurement.us_gaap.account_value import AccountSettings
from projections.measurement.us_gaap.ldti import NetPremiumSettings
from projections.valuation.settings import AccountingEstimate, Settings

Rate = Annotated[float, Field(gt=-1, lt=1)]


class VobaSettings(Settings):
    """For the value of business acquired (VOBA), whose basis the standard leaves to policy."""

    voba_basis: Literal["as-dac", "in_force", "premiums", "claims", "gross_profits", "time"] = (
        Field("as-dac", description="What the value of business acquired is amortised on")
    )
    """What amortises the value of business acquired (VOBA), or the further liability. The standard
    asks only for a basis consistent with the liability (ASC 944-805-35-1 to 35-3). The balance
    earns interest on `premiums`, `claims` and `gross_profits`, and none on `in_force` or `time`.

    `as-dac` follows the cohort's DAC. That is `in_force` under `ldti`. Before LDTI it is
    `gross_profits` for account-value and participating cohorts, `in_force` for limited-payment
    ones, and `premiums` for the rest. A short-duration cohort follows `earning`. A cohort that
    lacks its basis takes the first that it has of `in_force`, `claims` and `time`, with a warning.
    """
    voba_test_rate: Annotated[Rate | Literal["as-liability"], AccountingEstimate()] = Field(
        "as-liability", description="The yearly rate at which its recoverability is tested"
    )
    """The yearly rate that discounts the recoverability test of the value of business acquired (ASC
    944-60-25-7), such as the expected investment yield. `as-liability` uses the cohort's locked-in
    curve or credited rate, and does not discount short-duration cover. The liability's own premium
    deficiency test does not use this rate.
    """


class Family(Enum):
    """How a cohort's liability is measured."""

    NET_PREMIUM = auto()
    LOCKED_IN = auto()
    """FAS 60, with FAS 97's deferred profit."""
    ACCOUNT_VALUE = auto()
    PARTICIPATING = auto()
    SHORT_DURATION = auto()


class Rules(NamedTuple):
    """A cohort's family, and whether ASU 2018-12 has amended its rules."""

    family: Family
    is_ldti: bool

    @classmethod
    def of(cls, contract: str, settings: Settings) -> "Rules":
        """The method `fas60` has no account settings, and takes participating life as any other."""
        is_ldti = isinstance(settings, NetPremiumSettings)
        match contract:
            case "short-duration":
                return cls(Family.SHORT_DURATION, is_ldti=False)
            case "account-value":
                return cls(Family.ACCOUNT_VALUE, is_ldti)
            case "participating-life" if isinstance(settings, AccountSettings):
                return cls(Family.PARTICIPATING, is_ldti)
        return cls(Family.NET_PREMIUM if is_ldti else Family.LOCKED_IN, is_ldti)

    @property
    def has_gross_profits(self) -> bool:
        """Whether the cohort's margins are supplied as `gross_profit`."""
        return self.family in (Family.ACCOUNT_VALUE, Family.PARTICIPATING)
