"""Whether a file writes money going out, or coming in, with a minus sign.

An estimate looks negative when one of its flows adds up to less than zero. Cash does when the file
has several rows, and more of its outflows, or of its inflows, are negative than positive. Either is
refused until a flag says which is meant.
"""

from dataclasses import dataclass

from ledger.readers.options import ReadOptions
from ledger.vocabulary import LEVEL_VECTORS, PARTS_OF_CLAIM


@dataclass(frozen=True)
class Side:
    """The vectors and types that one flag signs."""

    flag: str
    names: tuple[str, ...]

    def sign(self, options: ReadOptions) -> str | None:
        """What the flag says."""
        return options.outflows if self is OUTFLOWS else options.inflows

    def question(self) -> str:
        """How to settle the sign."""
        return (
            f"give --{self.flag} negative if the file signs {self.flag} that way, "
            f"or --{self.flag} positive if these are refunds"
        )

    def contradiction(self) -> str:
        """The fault where the flag would turn every amount into a refund."""
        return f"--{self.flag} negative was given, but this file's {self.flag} are all positive"


OUTFLOWS = Side(
    "outflows",
    (
        *("claim", "expense", "acquisition", "unsuccessful_acquisition", *PARTS_OF_CLAIM),
        *("overhead", "dividend", "tax"),
    ),
)
INFLOWS = Side("inflows", ("premium", "premium_due", "investment_income", "capital"))


COSTS_OF_RISK = ("risk_adjustment", "risk_release", "guarantee")
"""These count against the insurer, so a model may sign them as it signs claims, or may not."""

ACCOUNT_FLOWS = (
    *("mortality_charge", "expense_charge", "surrender_charge", "front_end_fee", "assessment"),
    *("interest_credited", "account_released", "excess_payment"),
)
"""Each comes in to one party and goes out from another, so neither flag says how it is signed."""


def flipped_vectors(options: ReadOptions, never_positive: set[str]) -> set[str]:
    """The vectors whose sign must be turned. `capital` is a level here, and not the cash raised.

    A vector that no flag signs for certain is turned only if the file never has it above zero.
    """
    doubtful = {*ACCOUNT_FLOWS, "coverage_units"} if flipped(options) else set()
    doubtful |= set(COSTS_OF_RISK) if options.outflows == "negative" else set()
    return set(flipped(options)) - set(LEVEL_VECTORS) | (doubtful & never_positive)


def flipped(options: ReadOptions) -> tuple[str, ...]:
    """The types of actual amount whose sign must be turned."""
    sides = [side for side in (OUTFLOWS, INFLOWS) if side.sign(options) == "negative"]
    return tuple(name for side in sides for name in side.names)
