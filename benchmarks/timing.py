"""Times whole processes. Those that are compared take turns, so that they meet the same machine."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Command:
    """Arguments for Python. `before` sets the scene for each run, and is not timed."""

    arguments: Sequence[object]
    before: Callable[[], object] = tuple
    times_itself: bool = False
    """It prints the seconds that count."""


class Timing(NamedTuple):
    seconds: float
    peak_megabytes: float
    output: str = ""


def run(command: Command) -> Timing:
    command.before()
    arguments = [sys.executable, *map(str, command.arguments)]
    watched = [sys.executable, "-m", "benchmarks.stopwatch", *arguments]
    done = subprocess.run(watched, cwd=ROOT, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{' '.join(arguments)} failed:\n{done.stderr}")
    printed, _, cost = done.stdout.rstrip().rpartition("\n")
    seconds, cpu_seconds, megabytes = map(float, cost.split())
    shown = " ".join(Path(argument).name for argument in arguments[1:])
    print(f"{seconds:7.2f} s, {cpu_seconds:6.2f} s of CPU: {shown}", file=sys.stderr)
    return Timing(float(printed) if command.times_itself else seconds, megabytes, printed)


def medians(commands: Sequence[Command], runs: int) -> list[Timing]:
    """Each command's median time and greatest memory."""
    rounds = [[run(command) for command in commands] for _ in range(runs)]
    return [
        Timing(median(t.seconds for t in own), max(t.peak_megabytes for t in own), own[0].output)
        for own in zip(*rounds, strict=True)
    ]
