"""The four bases of the study, with the drivers and factors that the 2014 paper gives.

`risk-factors.csv` holds its smoothed factors (Appendix B), in percent, to duration 30.

Where they apply to a best-estimate liability, the value of claims stands in for it.

`iasb-2013` and `ifrs17` discount the general account top-down, at 5.5% less a default allowance of
0.7%, and separate accounts at the risk-free 4%. `legacy-gaap` uses the 4.9% that is earned, less
any provision, and `ldti` uses 5.5%. Both use an account's credited rate where there is one.
"""

import json
import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from ledger.errors import LedgerError
from projections.measurement.basis import Basis
from replay.bases import preset_text
from replay.demo.study.tables import PADDED, RISK_NEUTRAL

BASES = ("legacy-gaap", "iasb-2013", "ifrs17", "ldti")

_DRIVERS = {  # the margin's driver and pattern, and the risk adjustment's driver
    "Cancer": ("claims", "level", "annual_premium"),
    "FIA": ("policy_count", "level", "claim"),
    "LTC": ("claims", "level", "annual_premium"),
    "MedSupp": ("outflows", "level", "annual_premium"),
    "ParWL": ("net_amount_at_risk", "level", "face_amount"),
    "SPDA": ("policy_count", "level", "claim"),
    "SPIA": ("claims", "level", "claim"),
    "Term": ("face_amount", "level", "face_amount"),
    "UL": ("net_amount_at_risk", "level", "face_amount"),
    "ULSG": ("net_amount_at_risk", "level", "face_amount"),
    "VA": ("account_value", "reduction", "account_value"),
    "VUL": ("net_amount_at_risk", "reduction", "face_amount"),
}
_OVER_PRESENT_VALUE = ("Cancer", "MedSupp")
"""Their margins are amortised over the driver's present value (IV.A, IV.D)."""
_PADS: dict[str, dict[str, Any]] = {  # III.D, guideline 14
    "Cancer": {"pad": 0.04},
    "LTC": {"default_allowance": "ltc-interest-pad"},
    "MedSupp": {"pad": 0.05},
    "SPIA": {"view": PADDED},
    "Term": {"view": PADDED, "default_allowance": "term-interest-pad"},
}
_VARIABLE = ("VA", "VUL")


def study_basis(name: str) -> Basis:
    """One of `BASES`, on a yearly calendar."""
    return Basis.parse(name, tomllib.loads(study_basis_text(name)), {})


def study_basis_text(name: str) -> str:
    """The same as a TOML file."""
    if name not in BASES:
        raise LedgerError(f"The study has no basis {name!r}. It has {', '.join(BASES)}.")
    lines = _lines({**tomllib.loads(preset_text(name)), "calendar": "year"})
    factors = pd.read_csv(Path(__file__).with_name("risk-factors.csv"))
    for product in _DRIVERS:
        if settings := _settings(name, product, (factors[product] / 100).round(4).tolist()):
            lines += ["", f"[product.{product}]", *_lines(settings)]
    return "\n".join(lines) + "\n"


def _settings(basis: str, product: str, factors: list[float]) -> dict[str, Any]:
    if basis in ("iasb-2013", "ifrs17"):
        return {**_valuation(basis, product), **_margins(product, factors)}
    settings: dict[str, Any] = {}
    if product == "SPIA":  # on benefits, it stays in proportion to the reserve (IV.G)
        settings["deferred_profit_base"] = "benefits"
    if basis == "legacy-gaap" and product not in _VARIABLE:
        settings |= {"default_allowance": "expected-defaults", **_PADS.get(product, {})}
    return settings


def _valuation(basis: str, product: str) -> dict[str, Any]:
    """General account products are discounted top-down, and variable ones at the risk-free rate."""
    if product not in _VARIABLE:
        return {"default_allowance": "defaults-and-option" if product == "SPDA" else "defaults"}
    if basis == "iasb-2013":  # it had no variable fee approach: markets move profit (IV.K)
        return {"view": RISK_NEUTRAL, "separate_accounts": "general"}
    return {"view": RISK_NEUTRAL}


def _margins(product: str, factors: list[float]) -> dict[str, Any]:
    driver, pattern, risk_driver = _DRIVERS[product]
    return {
        "margin_driver": driver,
        "margin_pattern": pattern,
        "coverage_units": "discounted" if product in _OVER_PRESENT_VALUE else "undiscounted",
        "risk_adjustment": "factors",
        "risk_driver": risk_driver,
        "risk_factors": factors,
    }


def _lines(settings: dict[str, Any]) -> list[str]:
    return [f"{key} = {json.dumps(value)}" for key, value in settings.items()]
