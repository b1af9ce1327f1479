"""The least that any replay must do: read every vector, discount it twice, and sum the cash."""

import sqlite3
import sys
from typing import Any

import numpy as np


def main(book: str, rows: int) -> None:
    connection = sqlite3.connect(book)
    locked, current = (np.exp(-rate * np.arange(rows) / 12) for rate in (0.03, 0.04))
    total: Any = 0.0
    for (data,) in connection.execute("SELECT data FROM vectors"):
        for vector in np.frombuffer(data).reshape(-1, rows):
            total += vector @ locked + vector @ current
    sums = connection.execute(
        "SELECT cohort, date, type, sum(amount_minor) FROM actuals GROUP BY cohort, date, type"
    ).fetchall()
    print(total, len(sums))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
