"""Workers on a Dask cluster. Its scheduler gives a lost worker's chunks to another."""

import pickle
from collections import Counter, deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import cached_property
from typing import Any

from ledger.errors import LedgerError
from replay.engine.chunks import Outcome
from replay.engine.snapshots.version import calculation_version
from replay.engine.workers.job import Job, Task, Worker

WAIT_SECONDS = 30.0
"""How long to wait for the scheduler to answer, and for it to have a worker."""
_LOOK_SECONDS = 2.0


def on_cluster(job: Job, tasks: Iterable[Task], address: str) -> Generator[Outcome]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise LedgerError(
            'A scheduler needs Dask: pip install "actuarial-ledger[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise LedgerError(
            f"No Dask scheduler answers at {address}. Give its address as tcp://HOST:PORT."
        ) from None
    try:
        with client:
            yield from _in_order(client, address, job, tasks)
    except KilledWorker:
        raise LedgerError(
            "Several workers died on the same chunk. See their logs; they may need more memory."
        ) from None
    except ModuleNotFoundError as error:
        raise LedgerError(f"The cluster lacks {error.name}: install actuarial-ledger.") from None
    except (OSError, CancelledError):
        raise LedgerError(f"The Dask scheduler at {address} was lost. Run this again.") from None


def _in_order(client: Any, address: str, job: Job, tasks: Iterable[Task]) -> Iterator[Outcome]:
    """Keeps each worker two tasks ahead, so that none idles and few chunks wait in memory.

    Dask would queue every chunk where the job is, and move only some. So each names the worker that
    has had the fewest. Dask still moves it if that worker is lost, or another is idle.
    """
    _await_worker(client, address)
    version = calculation_version()
    # As a task, the job is sent once and is made again if its worker is lost.
    shared = client.submit(_pack, version, pickle.dumps(job), pure=False)
    pending: deque[Any] = deque()
    given = Counter[str]()
    for task in tasks:
        threads = client.nthreads()
        while len(pending) > 2 * max(sum(threads.values()), 1):
            yield _result(client, address, pending.popleft())
        chosen = sorted(threads, key=lambda worker: given[worker] / threads[worker])[:1]
        given.update(chosen)
        where = {"workers": chosen, "allow_other_workers": True} if chosen else {}
        pending.append(client.submit(_work, version, shared, _Whole(task), pure=False, **where))
    while pending:
        yield _result(client, address, pending.popleft())


class _Whole:
    """Keeps Dask from searching a task's tuples and records for other tasks."""

    def __init__(self, task: Task) -> None:
        self.task = task


class _Packed:
    """A job that passes between workers as bytes. Each unpacks it once."""

    def __init__(self, job: bytes) -> None:
        self._job = job

    def __reduce__(self) -> tuple[Any, ...]:
        return _Packed, (self._job,)

    @cached_property
    def worker(self) -> Worker:
        return Worker(pickle.loads(self._job))


def _result(client: Any, address: str, future: Any) -> Outcome:
    """Dask would wait for ever on a cluster that has lost every worker."""
    while True:
        try:
            outcome: Outcome = future.result(timeout=_LOOK_SECONDS)
            return outcome
        except TimeoutError:
            _await_worker(client, address)


def _await_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=WAIT_SECONDS)
    except TimeoutError:
        raise LedgerError(f"The Dask scheduler at {address} has no workers.") from None


def _require(version: str) -> None:
    if version != calculation_version():
        raise LedgerError(
            f"A worker runs {calculation_version()}, but this process runs {version}. "
            "Install the same versions on both, and start the workers again."
        )


def _pack(version: str, job: bytes) -> _Packed:
    _require(version)
    return _Packed(job)


def _work(version: str, job: _Packed, whole: _Whole) -> Outcome:
    _require(version)
    return job.worker.work(whole.task)
