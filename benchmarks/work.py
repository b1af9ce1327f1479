"""What is timed. Each function sets its scene, and gives the call that counts."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

import pyarrow.parquet as parquet
from fastapi.testclient import TestClient

from benchmarks import books
from ledger.store import Store
from replay import Book
from replay.closing import close as closing
from replay.explorer.app import create_app
from replay.request import Request

Timed = Callable[[], object]


def call(function: Callable[..., object], *arguments: object) -> Timed:
    return partial(function, *arguments)


def statement(db: str | Path, as_of: object, **choices: Any) -> Timed:
    """The income statement. Its result is a digest of the figures."""
    if choices.get("scheduler"):
        import_module("distributed")
    book = Book(db)
    return lambda: sha256(book.report("income", as_of, **choices).to_csv().encode()).hexdigest()


def with_snapshots(folder: Path, copy_of: Path | None, work: Callable[[], Timed]) -> Timed:
    """Other work, with its snapshots in a folder that starts empty or as a copy."""
    shutil.rmtree(folder, ignore_errors=True)
    if copy_of and copy_of.exists():
        shutil.copytree(copy_of, folder)
    os.environ["ALEDGER_CACHE"] = str(folder)
    return work()


def close(db: Path, as_of: object) -> Timed:
    """All that a close does but to store its one event, so that the book can be used again."""
    store = Store.open(db)
    requests = [Request.of(as_of, basis=basis) for basis in books.BASES]
    return lambda: bool(closing.close(store, requests, dry_run=True))


def verify(db: Path) -> Timed:
    book = Book(db)
    return lambda: bool(book.verify())


def workbook(db: Path, as_of: object, file: Path) -> Timed:
    file.unlink(missing_ok=True)
    return partial(Book(db).pack, file, as_of, basis="ifrs17", as_reported=True, cache=False)


def sum_cash(db: Path) -> Timed:
    """As a replay does. Its result is the number of sums, and their total."""
    store = Store.open(db)
    position = store.position()
    names = sorted(set(store.estimate_index(position)["cohort"]))

    def summed() -> tuple[int, int]:
        sums = store.cash_sums(position, names)
        return len(sums), int(sums["amount_minor"].sum())

    return summed


def append(db: Path, copy_of: Path, file: Path, *, as_frame: bool = False, **reading: Any) -> Timed:
    """With its controls, to a copy of a small book. Its result is the number of events stored."""
    shutil.copy(copy_of, db)
    book = Book(db)
    given = parquet.read_table(file).to_pandas(date_as_object=False) if as_frame else file

    def appended() -> int:
        receipt = book.append(given, **reading)
        return receipt.last_sequence - receipt.first_sequence + 1

    return appended


def first_view(db: Path, address: str) -> Timed:
    """One page of an explorer that has just started, asked for inside its process."""
    browser = TestClient(create_app(Store.open(db)), base_url="http://localhost")
    return lambda: browser.get(address).status_code


def python(*arguments: object) -> Timed:
    """A whole process, imports and all."""
    command = [sys.executable, *map(str, arguments)]
    return lambda: subprocess.run(command, check=True, capture_output=True).returncode
