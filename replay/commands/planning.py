"""The flags that name a plan, for the commands that show the drivers of earnings."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ledger.errors import LedgerError
from replay.commands.flags import FlagGroup, option
from replay.commands.parallel import FileFlags

if TYPE_CHECKING:
    from replay.request import Request

_PLAN = "The plan for earnings"


@dataclass(frozen=True)
class Planning(FlagGroup):
    """One or the other."""

    plan: Annotated[
        str | None,
        option(
            "--plan",
            "SEQUENCE|TIME|close:DATE",
            "Take as the plan the projection as known then.",
            _PLAN,
        ),
    ] = None
    budget: Annotated[
        Path | None, option("--budget", "FILE", "A budget by date and driver.", _PLAN)
    ] = None

    def onto(self, request: "Request", reading: FileFlags, output: Path | None) -> "Request":
        """The request with its plan."""
        from replay.disclosures.plan import planned

        if output and self.budget and output.resolve() == self.budget.resolve():
            raise LedgerError(f"{output} is an input, and is not overwritten.")
        return planned(request, self.plan, self.budget, asdict(reading))
