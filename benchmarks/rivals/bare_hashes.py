"""Reads the bytes that `verify` hashes and chains them with SHA-256, checking nothing."""

import sqlite3
import sys
from hashlib import sha256

EVENT = "sequence, source, source_row, kind, version, date, cohort, subject, body"
ACTUAL = (
    "sequence, source, source_row, version, date, cohort, type, currency, amount_minor, incurred, "
    "investment_component_minor, reference"
)


def line(columns: str) -> str:
    form = "\t".join("%s" for _ in columns.split(","))
    return f"CAST(printf('{form}', {columns}) AS BLOB)"


def main(book: str) -> None:
    connection, digest = sqlite3.connect(book), bytes(32)
    events = f"SELECT {line(EVENT)}, data FROM events LEFT JOIN vectors USING (sequence)"
    for text, data in connection.execute(events):
        digest = sha256(digest + text + (b"\n" + data if data else b"")).digest()
    for (text,) in connection.execute(f"SELECT {line(ACTUAL)} FROM actuals"):
        digest = sha256(digest + text).digest()
    print(digest.hex())


if __name__ == "__main__":
    main(sys.argv[1])
