"""What is to be explained: a named figure, or any other amount that is a sum of steps."""

from dataclasses import dataclass

from ledger.errors import LedgerError
from projections.accounting.trace import Trace, of_accounts, of_steps
from projections.reports.figures import FIGURES, RATIO
from replay.glossary import hint
from replay.request import Request

RATIO_OF = ("lifetime_net_premiums", "lifetime_premiums")


@dataclass(frozen=True)
class Subject:
    """An amount to explain: some steps, and perhaps a value that is measured but not posted."""

    title: str
    trace: Trace
    statistic: str = ""
    is_ratio: bool = False

    @classmethod
    def of_figure(cls, figure: str, request: Request) -> "Subject":
        """A figure of `aledger replay`, at the request's date."""
        if figure not in FIGURES:
            meant = hint(figure, "figures", FIGURES, f"the figures are {', '.join(FIGURES)}")
            raise LedgerError(f"There is no figure {figure!r}{meant}.")
        shape = FIGURES[figure]
        weights = of_accounts(shape.accounts, shape.sign)
        for component, sign in shape.components:
            weights += of_steps(component, sign=sign)
        trace = Trace(weights, request.as_of, "closing" if shape.is_balance else "period")
        return cls(shape.title, trace, shape.statistic, figure == RATIO)

    @property
    def statistics(self) -> tuple[str, ...]:
        """The unposted values that it rests on."""
        return RATIO_OF if self.is_ratio else (self.statistic,) * bool(self.statistic)
