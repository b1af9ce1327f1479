"""The one way into a book from Python. The command line and the explorer use it too."""

from pathlib import Path
from typing import Any, Literal, Self, Unpack

import pandas as pd

from ledger.store import Receipt, Store
from projections.figures import figures
from projections.results import By
from replay.as_reported import replayed
from replay.request import Choices, Day, Input, Request


class Book:
    """A SQLite file or a PostgreSQL database that holds one insurer's events."""

    def __init__(self, db: str | Path, *, create: bool = False) -> None:
        """With `create`, a book that does not exist yet is made by its first append."""
        self._store = Store.open(db, create=create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._store.close()

    def __repr__(self) -> str:
        return f"Book({self._store.name!r})"

    def append(
        self,
        *inputs: Input,
        who: str | None = None,
        note: str = "",
        late: bool = False,
        overlap: Literal["refuse", "skip", "keep"] = "refuse",
        round_cash: bool = False,
        dry_run: bool = False,
        **reading: Any,
    ) -> Receipt:
        """Stores files, folders or DataFrames as one batch, whole or not at all."""
        from ledger.readers import ReadOptions, read_sources

        sources = read_sources(inputs, ReadOptions(**reading))
        return self._store.append(
            sources,
            who=who,
            note=note,
            late=late,
            overlap=overlap,
            round_cash=round_cash,
            dry_run=dry_run,
        )

    def replay(self, as_of: Day, *, by: By = None, **choices: Unpack[Choices]) -> pd.DataFrame:
        """Every figure at each reporting date: `date`, any `by` column, `figure` and `value`."""
        return figures(replayed(self._store, Request.of(as_of, **choices)), by)
