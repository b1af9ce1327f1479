"""What `check` can find, and the limits beyond which it does."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from ledger.errors import LedgerError
from replay.sealed.checks import CONTROLS

if TYPE_CHECKING:
    import pandas as pd

CHECKS = tuple(CONTROLS)

USUAL_MATERIALITY = 0.001
"""As a share of the premiums, claims and costs that the period expected."""


class Finding(NamedTuple):
    """`subject` is one cohort or several, a portfolio, or a curve, spread or currency."""

    check: str
    subject: str
    detail: str
    file: str = ""
    amount: float | None = None
    """What is at stake, in the book's currency. None where no amount can be put on it."""

    def warning(self) -> str:
        """As an append or a close words it."""
        place = f" in {self.file}" if self.file else ""
        return f"Finding {self.check}, {self.subject}{place}: {self.detail}"

    @classmethod
    def stored(cls, values: Iterable[Any]) -> "Finding":
        """As a close stored it. Earlier closes stored no file and no amount."""
        return cls(*values)


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, the largest first. Those with no amount come last."""

    def rank(finding: Finding) -> tuple[Any, ...]:
        size = -1.0 if finding.amount is None else finding.amount
        return -size, CHECKS.index(finding.check), finding.subject, finding.detail, finding.file

    return tuple(sorted(set(findings), key=rank))


def findings_table(findings: Iterable[Finding]) -> "pd.DataFrame":
    """`check`, `subject`, `detail`, `file` and `amount`, in the order given."""
    import pandas as pd

    return pd.DataFrame(list(findings), columns=list(Finding._fields)).astype({"amount": float})


@dataclass(frozen=True)
class Thresholds:
    """A finding needs more than these."""

    curve_days: int = 7
    """How many days old the latest curve, spread or exchange rate may be."""
    estimate_days: int = 366
    """How many days old a cohort's latest estimate may be."""
    gap: float = 0.25
    """How far actual amounts may be from those expected, as a share of the expected."""
    gap_amount: float = 0.0
    """A gap up to this amount is passed over, whatever its share."""
    layer_months: int = 12
    """How many months apart the layers of one cohort may be issued."""
    materiality: float | None = None
    """A smaller finding is not raised. It is in the book's currency, and by default is 0.1% of the
    premiums, claims and costs that the period expected."""
    allow_for_chance: bool = True
    """A gap in claims must also be wider than their number and sizes would explain. To give a
    `gap` turns this off, unless it is given too."""

    def __post_init__(self) -> None:
        if not isinstance(self.allow_for_chance, bool):
            raise LedgerError(f"allow_for_chance is true or false, not {self.allow_for_chance}.")
        for name, limit in vars(self).items():
            if name == "materiality" and limit is None:
                continue
            most = 1200 if name == "layer_months" else float("inf")
            if not isinstance(limit, Real) or not 0 <= float(limit) < most:
                raise LedgerError(f"{limit} is not a possible {name.replace('_', '-')}.")

    @classmethod
    def of(cls, limits: Mapping[str, Any]) -> "Thresholds":
        """From limits as a user gives them, where `gap` may be a percentage.

        A `gap` that is given is applied as it stands, unless `allow_for_chance` is given too.
        """
        if unknown := sorted(set(limits) - set(known := vars(cls()))):
            raise LedgerError(f"There is no limit {unknown[0]!r}; they are {', '.join(known)}.")
        gap = share(str(limits.get("gap", cls.gap)))
        return cls(**{"allow_for_chance": "gap" not in limits, **limits, "gap": gap})


def share(text: str) -> float:
    """A bare 25 would pass every gap up to 2,500%, and so find nothing."""
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise LedgerError(f"{text} is not a possible gap; write it as 0.25 or 25%.") from None
    if text.endswith("%"):
        return number / 100
    if number > 1:
        raise LedgerError(f"A gap of {text} could be {number:g}% or {100 * number:g}%; say which.")
    return number
