"""Whether a file writes money going out, or coming in, with a minus sign."""

from dataclasses import dataclass

from ledger.readers.options import ReadOptions
from ledger.vocabulary import PARTS_OF_CLAIM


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


def flipped(options: ReadOptions) -> tuple[str, ...]:
    """The vectors and types whose sign must be turned."""
    sides = [side for side in (OUTFLOWS, INFLOWS) if side.sign(options) == "negative"]
    return tuple(name for side in sides for name in side.names)
