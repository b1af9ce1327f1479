"""Copies lifelib's `ifrs17a` and lengthens its example's cash flows, by repeating them.

Prints the number of cohort-periods that the copy's `template.py` then measures.
"""

import sys
from itertools import cycle, islice
from pathlib import Path

import lifelib  # type: ignore[import-untyped]
import openpyxl  # type: ignore[import-untyped]

REPORTING_DATES = ("2020_12", "2021_3")


def lengthen(path: Path, months: int) -> int:
    """Returns the number of groups of contracts in the file."""
    workbook = openpyxl.load_workbook(path)
    sheet = workbook["Cashflow"]
    header, *rows = (row for row in sheet.iter_rows(values_only=True) if row[0])
    first, last = header.index("Values0"), len([name for name in header if name])
    del workbook["Cashflow"]
    sheet = workbook.create_sheet("Cashflow")
    sheet.append([*header[:first], *(f"Values{month}" for month in range(months))])
    for row in rows:
        sheet.append([*row[:first], *islice(cycle(row[first:last]), months)])
    workbook.save(path)
    return len({row[0] for row in rows})


def main(folder: Path, months: int) -> None:
    lifelib.create("ifrs17a", str(folder))
    files = folder / "Files" / "ifrs17-template"
    paths = (files / f"NominalCashflows_CH_{date}.xlsx" for date in REPORTING_DATES)
    print(sum(lengthen(path, months) for path in paths))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
