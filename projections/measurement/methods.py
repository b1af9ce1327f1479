"""The accounting methods: their settings, presentation, and model for each kind of contract."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from ledger.errors import LedgerError
from projections.measurement.contract_features import with_additions
from projections.measurement.ifrs17.fulfilment import FulfilmentSettings
from projections.measurement.ifrs17.general_model import (
    EFFECTIVE_YIELD,
    GENERAL,
    VARIABLE_FEE,
    GeneralSettings,
)
from projections.measurement.ifrs17.interest_floor import GuaranteeSettings
from projections.measurement.ifrs17.premium_allocation import (
    PREMIUM_ALLOCATION,
    AllocationSettings,
    EarningSettings,
)
from projections.measurement.model import Model
from projections.measurement.proposals.capital_margin import (
    FAIR_VALUE,
    HELD_TO_MATURITY,
    CapitalMarginSettings,
    HeldToMaturitySettings,
)
from projections.measurement.proposals.current_value import CURRENT_VALUE
from projections.measurement.proposals.locked_margin import (
    COMPOSITE_MARGIN,
    RISK_RESIDUAL,
    CompositeSettings,
    ResidualSettings,
)
from projections.measurement.shared.fair_value_features import FeatureSettings, SeparatedSettings
from projections.measurement.us_gaap.business_combinations.policies import VobaSettings
from projections.measurement.us_gaap.business_combinations.voba import with_voba
from projections.measurement.us_gaap.ceded.other_contracts import with_cost_of_reinsurance
from projections.measurement.us_gaap.ceded.treaty import TREATY, TreatySettings
from projections.measurement.us_gaap.fas60 import FAS60, FAS60_TREATY, Fas60Settings
from projections.measurement.us_gaap.ldti import NET_PREMIUM
from projections.measurement.us_gaap.universal_life import (
    CONSTANT_LEVEL,
    ON_GROSS_PROFITS,
    ConstantLevelSettings,
    GrossProfitSettings,
)
from projections.valuation.cohorts import Cohort
from projections.valuation.dated_settings import estimate_of
from projections.valuation.settings import Settings

Presentation = Literal["insurance-revenue", "premiums"]


@dataclass(frozen=True)
class Method:
    """`choose` gives a cohort's model under some settings, or None if there is none for it."""

    settings: type[Settings]
    presentation: Presentation
    choose: Callable[[Cohort, Any], Model[Any] | None]
    standard: str = ""

    def may_be_dated(self, setting: str) -> bool:
        """Whether a setting is an estimate, which can change from a date (IAS 8.36)."""
        return estimate_of(self.settings, setting) is not None

    def model(self, cohort: Cohort, settings: Settings) -> Model[Any] | None:
        """That model, with what the cohort's separate account, floor and fair values add."""
        terms, model = cohort.terms, self.choose(cohort, settings)
        if terms.separate_account and (terms.contract != "account-value" or cohort.is_reinsurance):
            raise LedgerError(
                f"Cohort {cohort.name}: separate_account applies only to account-value contracts "
                "issued."
            )
        generates = isinstance(settings, GuaranteeSettings) and settings.guarantee == "generated"
        has_floor = terms.guaranteed_rate is not None and model is not PREMIUM_ALLOCATION
        model = model and with_additions(
            model,
            separate_account=terms.separate_account,
            floor=generates and has_floor,
            fair_values=bool(cohort.fair_values),
        )
        has_voba = isinstance(settings, VobaSettings) and cohort.entry == "business-combination"
        return with_voba(model, terms.contract) if model and has_voba else model


class _Valued(SeparatedSettings, GuaranteeSettings):
    """What every basis that values all the cash flows can set."""


class Ifrs17Settings(_Valued, AllocationSettings, GeneralSettings):
    """Every setting of `ifrs17`."""

    separate_accounts: Literal["variable-fee", "general"] = Field(
        "variable-fee", description="The model for contracts held in a separate account"
    )
    """The model for a cohort that is marked `separate_account`. `variable-fee` is the variable fee
    approach, with the separate account's assets as the underlying items, so the insurer's share of
    their return adjusts the CSM (IFRS 17.45). `general` is the general model, under which market
    gains and losses do not adjust the CSM. Choose it if the contracts do not meet the conditions of
    B101, which the ledger does not test.

    Under both, the assets equal the account value, and their return is the cohort's
    `interest_credited`. That is shown as investment income, so do not also record it as
    `investment_income`. A transition must give the account value as `liability`, which brings in
    assets to match.
    """


class LdtiSettings(
    VobaSettings, FeatureSettings, EarningSettings, TreatySettings, ConstantLevelSettings
):
    """Every setting of `ldti`."""


class LockedGaapSettings(VobaSettings, FeatureSettings, EarningSettings, Fas60Settings):
    """Every setting of `fas60`."""


class LegacyGaapSettings(GrossProfitSettings, LockedGaapSettings):
    """Every setting of `fas97` and `legacy-gaap`."""

    defer_limited_pay: bool = Field(
        True, description="Whether limited-payment cohorts defer their profit, as FAS 97 requires"
    )
    """Whether a `limited_pay` cohort defers its gross premiums less its net premiums. `yes`
    releases that profit over the cover, as FAS 97 requires (ASC 944-605-25-4A, 35-1). `no` earns it
    as the premiums fall due, as FAS 60 first did.
    """


class CurrentValueSettings(_Valued, FulfilmentSettings):
    """Every setting of `current-value`."""


class CompositeMarginSettings(_Valued, CompositeSettings):
    """Every setting of `composite-margin`."""


class RiskResidualSettings(_Valued, ResidualSettings):
    """Every setting of `risk-residual`."""


class FairValueSettings(_Valued, CapitalMarginSettings):
    """Every setting of `fair-value`."""


class HeldSettings(_Valued, HeldToMaturitySettings):
    """Every setting of `held-to-maturity`."""


def _ifrs17(cohort: Cohort, settings: Ifrs17Settings) -> Model[Any] | None:
    if cohort.terms.separate_account and settings.separate_accounts == "variable-fee":
        return VARIABLE_FEE
    match cohort.terms.contract:
        case "short-duration" if settings.short_duration == "paa":
            return PREMIUM_ALLOCATION
        case "direct-participating" if not cohort.is_reinsurance:  # IFRS 17.B109
            return VARIABLE_FEE
        case "indirect-participating":
            return EFFECTIVE_YIELD
    return GENERAL


def _us_gaap(
    traditional: Model[Any], others: Mapping[str, Model[Any] | None]
) -> Callable[[Cohort, Any], Model[Any] | None]:
    models = {"short-duration": PREMIUM_ALLOCATION, **others}
    held: Model[Any] = TREATY if traditional is NET_PREMIUM else FAS60_TREATY
    treaties = models | {k: m and with_cost_of_reinsurance(m, k) for k, m in others.items()}
    return lambda c, _: (
        treaties.get(c.terms.contract, held)
        if c.is_reinsurance
        else models.get(c.terms.contract, traditional)
    )


_legacy_gaap = _us_gaap(FAS60, ON_GROSS_PROFITS)


def _fas97(cohort: Cohort, settings: LegacyGaapSettings) -> Model[Any] | None:
    """Only the contracts that the statement covers, and reinsurance held."""
    terms = cohort.terms
    covered = terms.contract in ON_GROSS_PROFITS or terms.limited_pay or cohort.is_reinsurance
    return _legacy_gaap(cohort, settings) if covered else None


def _one_model(settings: type[Settings], model: Model[Any]) -> Method:
    return Method(settings, "insurance-revenue", lambda *_: model)


METHODS = {
    "ifrs17": Method(Ifrs17Settings, "insurance-revenue", _ifrs17, "IFRS 17"),
    "ldti": Method(LdtiSettings, "premiums", _us_gaap(NET_PREMIUM, CONSTANT_LEVEL), "ASU 2018-12"),
    "fas60": Method(LockedGaapSettings, "premiums", _us_gaap(FAS60, {"account-value": None})),
    "fas97": Method(LegacyGaapSettings, "premiums", _fas97, "FAS 97"),
    "legacy-gaap": Method(LegacyGaapSettings, "premiums", _legacy_gaap, "FAS 97"),
    "current-value": _one_model(CurrentValueSettings, CURRENT_VALUE),
    "composite-margin": _one_model(CompositeMarginSettings, COMPOSITE_MARGIN),
    "risk-residual": _one_model(RiskResidualSettings, RISK_RESIDUAL),
    "fair-value": _one_model(FairValueSettings, FAIR_VALUE),
    "held-to-maturity": _one_model(HeldSettings, HELD_TO_MATURITY),
}

PERMITTED: Mapping[str, Mapping[str, tuple[object, ...]]] = {
    "IFRS 17": {
        "unlocking": ("prospective",),
        "estimate_changes": ("original-rate",),
        "risk_adjustment_changes": ("margin",),
        "risk_adjustment": ("supplied", "discounted", "releases", "factors", "cost-of-capital"),
        "margin_interest": (True,),
        "margin_pattern": ("level",),  # B119(b): equally to each unit, not as cover falls away
        "fair_values": ("embedded-derivative", "none"),  # 11-13: nothing else is separated
        "revised_rate": ("period-start",),
        "acquisition": ("all",),
        "acquisition_recovery": ("cover", "time"),
    },
    "ASU 2018-12": {
        "unlocking": ("retrospective",),
        "rate_changes": ("oci",),
        "estimate_changes": ("original-rate",),
        "revenue": ("charges",),
        "interim": ("period-to-period",),  # 944-40-35-6A(a)(1): from the current period's beginning
        "oci_presentation": ("net",),  # 35-6A(b)(2): interest accretes at the original rate
        "illiquidity_premium": ("",),  # 30-9, BC64: an upper-medium grade yield, unadjusted
        "default_allowance": ("",),
        "fair_values": ("all",),  # 25-25B to 25-25D: both features are carried at fair value
        "own_credit_in_oci": ("issued-market-risk-benefit", "market-risk-benefit"),  # 35-8A
    },
    "FAS 97": {
        "unlocking": ("retrospective",),
        "revenue": ("charges",),
        "defer_limited_pay": (True,),
    },
}
"""The values that a standard allows, for the settings in which it allows only some."""
