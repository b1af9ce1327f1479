"""Other processes give exactly the local result. The cluster is a real one, on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from types import SimpleNamespace

import pytest
from distributed import Client

from ledger.errors import LedgerError
from ledger.store import Store
from replay import Book
from replay.engine import chunks
from replay.engine.snapshots import cache as snapshot_cache
from replay.engine.workers import cluster, job, local
from tests.books import append
from tests.replay.replays import assert_identical, cash, projected, quarterly_book

QUIET = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
GATE = '''
import os, pathlib, time
from replay.engine.workers import job

def dask_setup(worker):
    """Holds the worker that takes cohort B for as long as the file `hold` says to."""
    project = job.project

    def held(scope, chunk, read):
        if chunk.names == ["B"] and os.path.exists("hold"):
            os.remove("hold")
            pathlib.Path("draft").write_text(str(os.getpid()))
            os.rename("draft", "held")
            time.sleep(120)
        return project(scope, chunk, read)

    job.project = held
'''


@pytest.fixture(autouse=True)
def a_chunk_for_each_cohort(monkeypatch):
    monkeypatch.setattr(chunks, "BYTES_A_CHUNK", 1)


@pytest.fixture
def path(tmp_path):
    quarterly_book(tmp_path)
    return tmp_path / "book.db"


def wait_for(file):
    deadline = time.monotonic() + 60
    while not (file.exists() and file.stat().st_size):
        assert time.monotonic() < deadline, f"{file} never appeared"
        time.sleep(0.02)
    return file.read_text()


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """A scheduler's address, its two workers by process id, and the folder that they work in."""
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "gate.py").write_text(GATE)
    with ExitStack() as stack, (folder / "log").open("w") as log:

        def start(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *QUIET, *options]
            process = subprocess.Popen(
                [*command, "--scheduler-file", "scheduler.json"], cwd=folder, stdout=log, stderr=log
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        alone = ("--no-nanny", "--nthreads", "1", "--preload", "gate.py", "--local-directory", ".")
        workers = {each.pid: each for each in (start("worker", *alone) for _ in range(2))}
        address = json.loads(wait_for(folder / "scheduler.json"))["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers, folder


@pytest.fixture(params=[True, pytest.param(False, marks=pytest.mark.long)], ids=["fork", "spawn"])
def either_start(request, monkeypatch):
    if request.param and sys.platform != "linux":
        pytest.skip("only Linux forks")
    monkeypatch.setattr(local, "_may_fork", lambda: request.param)


@pytest.mark.usefixtures("either_start")
def test_local_workers_value_what_the_snapshots_lack(path, tmp_path, monkeypatch):
    monkeypatch.setenv("ALEDGER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(snapshot_cache, "WORTH_BYTES", 0)
    projected(path, "2021-06-30")
    cold, earlier = projected(path, cache=False), projected(path, "2021-09-30", cache=False)
    seen, done_here, usual = [], [], sys.getswitchinterval()

    def project(scope, chunk, read):
        done_here.extend(chunk.names)
        return chunks.project(scope, chunk, read)

    monkeypatch.setattr(job, "project", project)
    assert_identical(projected(path, workers=2, progress=lambda *at: seen.append(at)), cold)
    assert seen == [(1, 3), (2, 3), (3, 3)]
    assert done_here == ["C"]
    assert sys.getswitchinterval() == usual
    assert_identical(projected(path, "2021-09-30"), earlier)


@pytest.mark.usefixtures("either_start")
def test_the_first_refusal_is_given_whoever_meets_one_first(path):
    with pytest.raises(LedgerError, match=r"Cohort A: .* needs the column face_amount"):
        projected(path, settings={"margin_driver": "face_amount"}, workers=2)


def test_a_process_with_another_thread_is_not_forked():
    with ThreadPoolExecutor(1) as other:
        assert not other.submit(local._may_fork).result()


def test_the_caller_does_not_run_far_ahead_of_a_slow_worker():
    taken = []

    class Slow(Future):
        def result(self):
            return len(taken)

    tasks = (taken.append(n) or ("chunk", n) for n in range(100))
    caller = SimpleNamespace(work=lambda task: task)
    assert next(local._shared(tasks, caller, lambda _: Slow(), 1)) < 20


class Fatal:
    """Ends the process that receives it."""

    def __reduce__(self):
        return os._exit, (1,)


@pytest.mark.usefixtures("either_start")
def test_a_local_worker_that_dies_is_reported(monkeypatch):
    monkeypatch.setattr(job.Worker, "work", lambda *_: None)
    with pytest.raises(LedgerError, match="A worker process ended"):
        list(local.on_cores(None, [Fatal(), (None, None)], 2))


def test_a_worker_refuses_another_book_or_none(path, tmp_path):
    with Store.open(path) as store:
        sound = job.Job(store.location, 3, store.hash_at(3), None)
    for wrong in (replace(sound, hash="0" * 64), replace(sound, position=999)):
        with pytest.raises(LedgerError, match="finds another book"):
            job.Worker(wrong).work((None, None))
    with pytest.raises(LedgerError, match="cannot open the book"):
        job.Worker(replace(sound, location=str(tmp_path / "none.db"))).work((None, None))


def test_an_address_with_no_scheduler_is_refused(path, monkeypatch):
    monkeypatch.setattr(cluster, "WAIT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(LedgerError, match="No Dask scheduler answers"):
            projected(path, scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


@pytest.mark.long
def test_a_cluster_through_the_loss_of_its_workers(dask, path, postgres_url, tmp_path, monkeypatch):
    address, workers, folder = dask
    with Store.open(path) as store:
        store.export(tmp_path / "pack")
    Store.restore(tmp_path / "pack", postgres_url).close()
    expected, shocked = projected(path), projected(path, shocks="curve +100bp after 2021-06-30")

    assert_identical(
        projected(postgres_url, shocks="curve +100bp after 2021-06-30", scheduler=address), shocked
    )
    with pytest.raises(LedgerError, match=r"Cohort A: .* needs the column face_amount"):
        projected(postgres_url, settings={"margin_driver": "face_amount"}, scheduler=address)
    with monkeypatch.context() as patch:
        patch.setattr(cluster, "calculation_version", lambda: "an older version")
        with pytest.raises(LedgerError, match="Install the same versions"):
            projected(postgres_url, scheduler=address)

    def kill_mid_chunk():
        """And meanwhile the book moves on, which the replay must not see."""
        held = workers.pop(int(wait_for(folder / "held")))
        with Book(postgres_url) as book:
            append(book, tmp_path, cash("2021-02-02", "B"))
        held.kill()

    (folder / "hold").touch()
    with ThreadPoolExecutor(1) as pool:
        killed = pool.submit(kill_mid_chunk)
        assert_identical(projected(postgres_url, scheduler=address), expected)
        killed.result()

    workers.popitem()[1].kill()
    monkeypatch.setattr(cluster, "WAIT_SECONDS", 1.0)
    with pytest.raises(LedgerError, match="has no workers"):
        projected(postgres_url, scheduler=address)
