"""Every published example in `tests/cases`, to the tolerance that its printed rounding allows."""

from pathlib import Path

import pandas as pd
import pytest

from replay import Book

CASES = sorted(path.parent for path in (Path(__file__).parents[1] / "cases").glob("*/expected.csv"))
PAGE = Path(__file__).parents[2] / "docs" / "accounting" / "published-examples.md"
MANUAL = PAGE.read_text(encoding="utf-8")


def compared(case, folder):
    """The case's expected figures, each beside the one that a replay gives (`got`)."""
    expected = pd.read_csv(case / "expected.csv", parse_dates=["date"], keep_default_na=False)
    with Book(folder / "book.db", create=True) as book:
        book.append(case / "input")
        for (basis, settings), rows in expected.groupby(["basis", "settings"]):
            chosen = dict(pair.split("=") for pair in settings.split())
            figures = book.replay(rows["date"].max(), basis=basis, settings=chosen)
            got = figures.set_index(["date", "figure"])["value"]
            expected.loc[rows.index, "got"] = [
                got[key] for key in zip(rows.date, rows.figure, strict=True)
            ]
    return expected


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_the_printed_figures_are_reproduced(case, tmp_path):
    figures = compared(case, tmp_path)
    wrong = figures[~((figures["got"] - figures["value"]).abs() <= figures["tolerance"])]
    assert wrong.empty, wrong.to_string()
    amounts = figures[figures["figure"] != "net_premium_ratio"]
    largest = (amounts["got"] - amounts["value"]).abs().max()
    (listed,) = (line for line in MANUAL.splitlines() if line.startswith(f"| `{case.name}` |"))
    assert listed.endswith(f"| {len(figures)} | {largest:.2f} |")
