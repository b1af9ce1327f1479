"""The accounting methods: their settings, presentation, and model for each kind of contract."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from projections.cohorts import Cohort
from projections.models.current_value import CURRENT_VALUE
from projections.models.fas60 import FAS60, Fas60Settings
from projections.models.fulfilment import FulfilmentSettings
from projections.models.general import EFFECTIVE_YIELD, GENERAL, VARIABLE_FEE, GeneralSettings
from projections.models.locked_margin import (
    COMPOSITE_MARGIN,
    RISK_RESIDUAL,
    CompositeSettings,
    ResidualSettings,
)
from projections.models.model import Model
from projections.models.net_premium import NET_PREMIUM, NetPremiumSettings
from projections.models.premium_allocation import (
    PREMIUM_ALLOCATION,
    AllocationSettings,
    EarningSettings,
)
from projections.settings import Settings

Presentation = Literal["insurance-revenue", "premiums"]


@dataclass(frozen=True)
class Method:
    """`model` gives a cohort's model under some settings, or None if the method has none for it."""

    settings: type[Settings]
    presentation: Presentation
    model: Callable[[Cohort, Any], Model[Any] | None]
    standard: str = ""


class Ifrs17Settings(AllocationSettings, GeneralSettings):
    """Every setting of `ifrs17`."""


class LdtiSettings(EarningSettings, NetPremiumSettings):
    """Every setting of `ldti`."""


class LockedGaapSettings(EarningSettings, Fas60Settings):
    """Every setting of `fas60`."""


def _ifrs17(cohort: Cohort, settings: Ifrs17Settings) -> Model[Any] | None:
    match cohort.terms.contract:
        case "short-duration" if settings.short_duration == "paa":
            return PREMIUM_ALLOCATION
        case "direct-participating" if not cohort.is_reinsurance:  # IFRS 17.B109
            return VARIABLE_FEE
        case "indirect-participating":
            return EFFECTIVE_YIELD
    return GENERAL


def _us_gaap(long_duration: Model[Any]) -> Callable[[Cohort, Any], Model[Any] | None]:
    models = {"short-duration": PREMIUM_ALLOCATION, "account-value": None}
    return lambda cohort, _: models.get(cohort.terms.contract, long_duration)


METHODS = {
    "ifrs17": Method(Ifrs17Settings, "insurance-revenue", _ifrs17, "IFRS 17"),
    "ldti": Method(LdtiSettings, "premiums", _us_gaap(NET_PREMIUM), "ASU 2018-12"),
    "fas60": Method(LockedGaapSettings, "premiums", _us_gaap(FAS60)),
    "current-value": Method(FulfilmentSettings, "insurance-revenue", lambda *_: CURRENT_VALUE),
    "composite-margin": Method(CompositeSettings, "insurance-revenue", lambda *_: COMPOSITE_MARGIN),
    "risk-residual": Method(ResidualSettings, "insurance-revenue", lambda *_: RISK_RESIDUAL),
}

PERMITTED: Mapping[str, Mapping[str, tuple[object, ...]]] = {
    "IFRS 17": {
        "unlocking": ("prospective",),
        "estimate_changes": ("original-rate",),
        "risk_adjustment_changes": ("margin",),
        "risk_adjustment": ("supplied", "factors", "cost-of-capital"),
        "margin_interest": (True,),
        "acquisition": ("all",),
    },
    "ASU 2018-12": {
        "unlocking": ("retrospective",),
        "rate_changes": ("oci",),
        "estimate_changes": ("original-rate",),
    },
}
"""The values that a standard allows, for the settings in which it allows only some."""
