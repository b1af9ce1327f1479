"""Copies a CSV file of cash into SQLite with a SHA-256 chain, validating nothing."""

import csv
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from hashlib import sha256


def chained(rows: Iterable[list[str]]) -> Iterator[tuple[object, ...]]:
    digest = bytes(32)
    for row in rows:
        digest = sha256(digest + "\t".join(row).encode()).digest()
        yield (*row, digest)


def main(cash: str, book: str) -> None:
    connection = sqlite3.connect(book)
    connection.execute("CREATE TABLE cash (date, cohort, type, amount, reference, hash)")
    with connection, open(cash, newline="") as file:
        rows = csv.reader(file)
        next(rows)
        connection.executemany("INSERT INTO cash VALUES (?, ?, ?, ?, ?, ?)", chained(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
