"""What `check` can find, and the limits beyond which it does."""

from dataclasses import dataclass
from typing import NamedTuple

from ledger.errors import LedgerError

CHECKS = (
    "no_actuals",
    "experience_gap",
    "cash_without_layer",
    "stale_curve",
    "stale_exchange_rate",
    "stale_estimate",
    "layers_apart",
    "ratio_at_cap",
    "newly_onerous",
)


class Finding(NamedTuple):
    """`subject` is a cohort, or for stale market data a curve, spread or currency."""

    check: str
    subject: str
    detail: str


@dataclass(frozen=True)
class Thresholds:
    """A finding needs more than these."""

    curve_days: int = 7
    """The age of the latest curve, spread or exchange rate."""
    estimate_days: int = 366
    gap: float = 0.25
    """Actual less expected, as a share of expected."""
    gap_amount: float = 0.0
    layer_months: int = 12

    def __post_init__(self) -> None:
        for name, limit in vars(self).items():
            if not 0 <= limit < (1200 if name == "layer_months" else float("inf")):
                raise LedgerError(f"{limit} is not a possible {name.replace('_', '-')}.")
