"""The errors that a user can cause and mend."""

from collections.abc import Sequence
from dataclasses import dataclass


class LedgerError(Exception):
    """A refusal whose message is fit to show as it is, with no traceback."""


class LedgerWarning(UserWarning):
    """Something that a reader of the result must know, though it stops nothing."""


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing wrong with an input. `row` counts as a spreadsheet does, from 1."""

    file: str
    row: int | None
    column: str | None
    cause: str

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.cause}"


MOST_FAULTS = 50


class InputError(LedgerError):
    """Input was refused and nothing was appended."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = tuple(faults[:MOST_FAULTS])
        lines = [str(fault) for fault in self.faults]
        if len(faults) > MOST_FAULTS:
            lines.append(f"... and more; only the first {MOST_FAULTS} faults are listed")
        super().__init__("\n".join([*lines, "Nothing was appended."]))
