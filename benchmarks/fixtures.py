"""The books and files that the rows work on. Each is made when first needed, and then kept."""

import os
import shutil
import tempfile
import time
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

import pyarrow.parquet as parquet
from pyarrow import csv

from benchmarks import books
from benchmarks.books import Shape
from benchmarks.timing import say
from ledger.store.schema import FORMAT

_KEPT = "books-"


class Fixtures:
    """What another storage format or another generator made is deleted."""

    def __init__(self, folder: Path) -> None:
        generator = sha256(Path(books.__file__).read_bytes()).hexdigest()[:12]
        self._kept = folder.absolute() / f"{_KEPT}{FORMAT}-{generator}"
        self._kept.mkdir(parents=True, exist_ok=True)
        for stale in set(self._kept.parent.glob(f"{_KEPT}????-{'?' * 12}")) - {self._kept}:
            shutil.rmtree(stale)
        self.scratch = Path(tempfile.mkdtemp(prefix="scratch-", dir=self._kept.parent))
        """For what one run writes, snapshots included."""
        os.environ["ALEDGER_CACHE"] = str(self.scratch / "snapshots")

    def close(self) -> None:
        shutil.rmtree(self.scratch)

    def book(self, shape: Shape) -> Path:
        """With no close."""
        return self._made(f"{shape.name}.db", lambda path: books.write_book(path, shape))

    def book_to_close(self, shape: Shape) -> Path:
        """With every quarter closed but the last."""
        name = f"{shape.name}-to-close.db"
        return self._made(name, lambda path: books.write_book(path, shape, shape.quarters - 1))

    def closed_book(self, shape: Shape) -> Path:
        def write(path: Path) -> None:
            shutil.copy(self.book_to_close(shape), path)
            books.close(path, shape.quarters)

        return self._made(f"{shape.name}-closed.db", write)

    def cohorts_only(self, shape: Shape) -> Path:
        return self._made(f"{shape.name}-cohorts.db", lambda path: books.write_cohorts(path, shape))

    def runs_as_csv(self, shape: Shape) -> Path:
        name = f"{shape.name}-runs.csv"
        return self._made(name, lambda path: csv.write_csv(books.last_runs(shape), path))

    def runs_as_parquet(self, shape: Shape) -> Path:
        name = f"{shape.name}-runs.parquet"
        return self._made(name, lambda path: parquet.write_table(books.last_runs(shape), path))

    def raw_run(self, shape: Shape, products: int) -> Path:
        name = f"{shape.name}-raw-{products}.csv"
        return self._made(name, lambda path: books.write_raw_run(path, shape, products))

    def _made(self, name: str, write: Callable[[Path], None]) -> Path:
        path = self._kept / name
        if not path.exists():
            say(f"Making {path}")
            began = time.perf_counter()
            write(draft := self.scratch / name)
            draft.rename(path)
            say(f"Made it in {time.perf_counter() - began:.0f} s: {path.stat().st_size >> 20:,} MB")
        return path
