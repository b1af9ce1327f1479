"""Insurance finance income or expenses against the investment return (IFRS 17.110).

Each source has its accounts in profit, their subtotal, its accounts in OCI before tax, and a total.
The totals' keys are `investment`, `insurance` and `reinsurance`, and each subtotal's adds
`_in_profit`. The net `total` is split into `in_profit` and `in_oci`.

Every line is an account of the income statement. So reinsurance finance includes changes in the
risk of non-performance, and exchange differences in profit are left out. An asset or its income is
under a product or portfolio only if it names a cohort. If the book has no investment return, those
lines are empty.

The same days of the year before stand beside each amount, in CSV with the suffix `_year_before`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from projections.accounting.accounts import ACCOUNTS, BOND_OCI, of_kind
from projections.accounting.trace import of_accounts
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note
from projections.reports.disclosures.supplied import Part
from projections.reports.exhibit import TOTAL
from projections.reports.report import WITH_INSURANCE_REVENUE, Report

TITLE = "Insurance finance and the investment return"
_TAX = ("oci_tax", "oci_bond_tax")
_HELD_OCI = ("oci_reinsurance",)
_ASSET_OCI = tuple(name for name in BOND_OCI if name not in _TAX)
_INSURANCE_OCI = tuple(k for k in of_kind("oci") if k not in (*_TAX, *_HELD_OCI, *_ASSET_OCI))

SOURCES = {
    "investment": ("Investment return", of_kind("investment_income"), _ASSET_OCI),
    "insurance": ("Insurance finance income (expense)", of_kind("finance_expense"), _INSURANCE_OCI),
    "reinsurance": ("Reinsurance finance income (expense)", ("reinsurance_finance",), _HELD_OCI),
}
"""Each source's title, its accounts in profit, and its accounts in OCI."""

_REMARK = "IFRS 17.110. Income is positive, and OCI is before tax."
_NO_RETURN = (
    "The book has no investment return up to {}, so that is left empty, and the net result is of "
    "the contracts alone."
)
_EXCHANGE = "Exchange differences in profit are outside the financial result, and are left out."


def notes(sums: Sums) -> Iterator[Note]:
    """Each source in profit and in OCI, and then their net, which is split in the same way."""
    lacks_return = not _ever_posted(sums, (*of_kind("investment_income"), *_ASSET_OCI))
    lines: list[Line] = []
    for source, (title, in_profit, in_oci) in SOURCES.items():
        section = _section(sums, source, title, in_profit, in_oci)
        lines += map(_unknown, section) if lacks_return and source == "investment" else section
    profit = [name for _, accounts, _ in SOURCES.values() for name in accounts]
    oci = [name for _, _, accounts in SOURCES.values() for name in accounts]
    net = _line(sums, TOTAL, "Net financial result, in profit and OCI", [*profit, *oci])
    lines += [
        replace(net, style="total", adds=tuple(SOURCES), always=True),
        replace(_line(sums, "in_profit", "of which in profit", profit), style="memo", always=True),
        replace(_line(sums, "in_oci", "of which in OCI", oci), style="memo", always=True),
    ]
    remarks = (
        _REMARK,
        *[_NO_RETURN.format(sums.span.end)] * lacks_return,
        *[_EXCHANGE] * _ever_posted(sums, ["exchange_differences"]),
    )
    everything = np.ones(len(sums.cohorts), dtype=bool)
    yield Note(f"{TITLE}, {sums.span}", {}, everything, AMOUNT, lines, remarks)


def _section(
    sums: Sums, source: str, title: str, in_profit: Sequence[str], in_oci: Sequence[str]
) -> list[Line]:
    """The accounts in profit lead to the income statement's line, and those in OCI follow it."""
    profit = [_line(sums, name, ACCOUNTS[name].title, [name]) for name in in_profit]
    oci = [_line(sums, name, _title_in_oci(name), [name]) for name in in_oci]
    subtotal = Line.total_of(f"{source}_in_profit", f"{title} in profit", profit)
    whole = Line.total_of(source, f"Total {title[0].lower()}{title[1:]}", [subtotal, *oci])
    always = source != "reinsurance"
    return [*profit, replace(subtotal, always=False), *oci, replace(whole, always=always)]


def _title_in_oci(account: str) -> str:
    title = ACCOUNTS[account].title.rpartition(": ")[2]
    return f"In OCI: {title[0].lower()}{title[1:]}"


def _line(sums: Sums, name: str, title: str, accounts: Sequence[str]) -> Line:
    return Line(name, title, {"amount": sums.amount(of_accounts(accounts, -1))})


def _ever_posted(sums: Sums, accounts: Sequence[str]) -> bool:
    return any(sums.totals.debits([name]).any() for name in accounts)


def _unknown(line: Line) -> Line:
    """The insurer's investments are kept elsewhere, so a nil return would not be a fact."""
    cells = {
        column: Part.of(cell, np.ones(len(cell.minor), dtype=bool))
        for column, cell in line.cells.items()
        if isinstance(cell, Amount)
    }
    return replace(line, cells=cells)


_LAYOUT = Layout(notes, flow=TOTAL, comparative=True)
REPORT = Report(
    "finance-and-investments",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=192,
    methods=WITH_INSURANCE_REVENUE,
    tab="Finance and investments",
)
