"""Times each piece of work in a process of its own, which has done nothing but its imports."""

import gc
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from typing import NamedTuple

from ledger.errors import LedgerWarning

Work = Callable[[], Callable[[], object]]
"""Sets the scene, which is not timed, and gives what is."""


class Timing(NamedTuple):
    seconds: float
    """Processor time, of every thread, unless it is `by_the_clock`."""
    peak_megabytes: float
    """Of the process, or of any larger one that it started."""
    wall_seconds: float = 0
    result: object = None

    @property
    def by_the_clock(self) -> "Timing":
        return self._replace(seconds=self.wall_seconds)


def best(label: str, work: Work, runs: int) -> Timing:
    """The least time, since other programs can only add to it, and the most memory."""
    timings = []
    for _ in range(runs):
        with ProcessPoolExecutor(1, _processes()) as process:
            timings.append(timing := process.submit(_timed, work).result())
        say(
            f"{timing.seconds:7.2f} s of processor, {timing.wall_seconds:7.2f} s by the clock, "
            f"{timing.peak_megabytes:5.0f} MB: {label}"
        )
    return Timing(
        min(each.seconds for each in timings),
        max(each.peak_megabytes for each in timings),
        min(each.wall_seconds for each in timings),
        timings[0].result,
    )


def say(progress: str) -> None:
    print(progress, file=sys.stderr, flush=True)


def _processes() -> multiprocessing.context.BaseContext:
    """Copies of a bare process. One that this process started would inherit its peak memory."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([])
    return context


def _timed(work: Work) -> Timing:
    import_module("benchmarks.loaded")
    warnings.simplefilter("ignore", LedgerWarning)
    timed = work()
    gc.collect()
    began = _processor_seconds()
    began_by_the_clock = time.perf_counter()
    result = timed()
    wall_seconds = time.perf_counter() - began_by_the_clock
    seconds = _processor_seconds() - began
    peak = max(usage.ru_maxrss for usage in _usage()) * (1 if sys.platform == "darwin" else 1024)
    return Timing(seconds, peak / 1e6, wall_seconds, result)


def _processor_seconds() -> float:
    return sum(usage.ru_utime + usage.ru_stime for usage in _usage())


def _usage() -> list[resource.struct_rusage]:
    return [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
