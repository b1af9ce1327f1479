"""The lines of the table, and whether each meets its target."""

from typing import NamedTuple

from benchmarks.timing import Timing

MOST_MEGABYTES = 2_000
HEADING = "| Work | Time | Peak memory | Beside | Its time | Ratio | Target |\n" + "|---" * 7 + "|"


class Line(NamedTuple):
    """One measurement, and any other that it is set against."""

    work: str
    ours: Timing
    beside: str = ""
    theirs: Timing | None = None
    times: float = 0
    """The most that it may take, as a multiple of the other's time."""
    faster: float = 0
    """The least by which it must beat the other."""
    seconds: float = 0
    """What it must take less than."""
    is_capped: bool = False
    """It must take less than `MOST_MEGABYTES`."""

    @property
    def ratio(self) -> float:
        return self.ours.seconds / self.theirs.seconds if self.theirs else 0

    @property
    def targets(self) -> dict[str, bool]:
        """Whether each is met."""
        targets = {}
        if self.times:
            targets[f"at most {self.times:g}x"] = self.ratio <= self.times
        if self.faster:
            targets[f"at least {self.faster:g}x faster"] = self.ratio * self.faster <= 1
        if self.seconds:
            targets[f"under {self.seconds:g} s"] = self.ours.seconds < self.seconds
        if self.is_capped:
            targets[f"under {MOST_MEGABYTES:,} MB"] = self.ours.peak_megabytes < MOST_MEGABYTES
        return targets

    @property
    def holds(self) -> bool:
        return all(self.targets.values())

    def markdown(self) -> str:
        other = ["", "", ""]
        if self.theirs:
            ratio = f"{1 / self.ratio:.2f}x faster" if self.faster else f"{self.ratio:.2f}x"
            other = [self.beside, _time(self.theirs), ratio]
        verdicts = (f"{k}: {'met' if met else '**missed**'}" for k, met in self.targets.items())
        peak = self.ours.peak_megabytes
        costs = _time(self.ours), f"{peak:,.0f} MB" if peak else ""
        return f"| {' | '.join((self.work, *costs, *other, '; '.join(verdicts) or 'none'))} |"


def _time(timing: Timing) -> str:
    return f"{timing.seconds:.{2 if timing.seconds >= 0.1 else 3}f} s"
