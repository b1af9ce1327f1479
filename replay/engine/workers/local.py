"""Workers that are processes on this machine. The caller is one of them."""

import gc
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from functools import partial
from itertools import chain, pairwise
from multiprocessing import get_context, parent_process
from multiprocessing.connection import wait

from ledger.errors import LedgerError
from replay.engine.chunks import Outcome
from replay.engine.workers.job import Job, Task, Worker

_MOST_WAITING = 8
"""For each worker, the outcomes that may wait in memory for an earlier one."""
_SWITCH_SECONDS = 1e-4

_worker: Worker | None = None
"""Set only in a process that has been started here, for one job."""


def on_cores(job: Job, tasks: Iterable[Task], workers: int) -> Generator[Outcome]:
    """While the others start, the caller is already at work on chunks of its own."""
    if _may_fork():
        pool = ProcessPoolExecutor(workers - 1, get_context("fork"), _begin, (job,))
        work = partial(_work, None)
    else:  # the job goes with the tasks: as an argument above, it would hold the caller up
        pool = ProcessPoolExecutor(workers - 1, get_context("spawn"), _begin, (None,))
        work = partial(_work, pickle.dumps(job))
    try:
        with _quick_to_switch():
            yield from _shared(
                tasks, Worker(job), lambda task: pool.submit(work, task), workers - 1
            )
    except BrokenProcessPool:
        raise LedgerError(
            "A worker process ended before its work was done. If memory ran out, use fewer "
            'workers. A Python script that uses workers needs `if __name__ == "__main__":`.'
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _may_fork() -> bool:
    """A fork starts at once, where a new process takes over a second to import the libraries. But
    it would inherit any lock that another thread holds, and other systems do not allow for it."""
    return sys.platform == "linux" and threading.active_count() == 1


def _shared(
    tasks: Iterable[Task], caller: Worker, send: Callable[[Task], Future[Outcome]], others: int
) -> Iterator[Outcome]:
    """The others are kept two tasks ahead, and the caller does whatever they have no room for.

    The last task is the caller's, so that the others' queues run down meanwhile.
    """
    pending: deque[Future[Outcome]] = deque()
    for task, following in pairwise(chain(tasks, [None])):
        assert task is not None
        has_room = sum(not each.done() for each in pending) < 2 * others
        pending.append(send(task) if has_room and following else _done_here(caller, task))
        while pending and (pending[0].done() or len(pending) > _MOST_WAITING * (others + 1)):
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def _done_here(caller: Worker, task: Task) -> Future[Outcome]:
    """A refusal waits its turn, so that the first chunk's is the one given, as with no workers."""
    done = Future[Outcome]()
    try:
        done.set_result(caller.work(task))
    except LedgerError as refusal:
        done.set_exception(refusal)
    return done


@contextmanager
def _quick_to_switch() -> Iterator[None]:
    """A thread takes each outcome from a pipe in small pieces, and waits for its turn after each.
    At Python's usual 5 ms, a worker would spend as long sending to a busy caller as working."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(min(usual, _SWITCH_SECONDS))
    try:
        yield
    finally:
        if usual > _SWITCH_SECONDS:  # otherwise it is for whoever shortened it to put back
            sys.setswitchinterval(usual)


def _begin(job: Job | None) -> None:
    """Ctrl-C is for the parent to answer, and a worker ends if its parent is killed."""
    global _worker
    gc.freeze()  # what a fork inherits, such as a connection, is the parent's to dispose of
    gc.set_threshold(100_000)  # as the command line does
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _worker = Worker(job) if job else None

    def watch() -> None:
        if parent := parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _work(job: bytes | None, task: Task) -> Outcome:
    """A job holds every cohort's terms, so each process unpacks it only once."""
    global _worker
    if _worker is None:
        assert job
        _worker = Worker(pickle.loads(job))
    return _worker.work(task)
