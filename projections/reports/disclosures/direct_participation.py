"""Contracts with direct participation features: underlying items and hedging (IFRS 17.111-113).

It covers the cohorts under the variable fee approach, in three parts, with the year before beside
them.

- `underlying-items` has the fund or separate account of each cohort still in force, and the bonds
  that name it, at fair value (111). The line `over_cost` takes bonds at amortised cost to their
  fair value. The total is empty if a cohort has no items in the book.
- `balance-sheet` has those items as carried, and the other investments.
- `risk-mitigation` has the adjustment to the CSM with that option, less the adjustment without it
  (112). Each period is measured from its own opening CSM.

To analyse a fund, append rows of `date, cohort, asset_category, fair_value` for the note's last
day, and leave out the bonds that the book holds. The underlying items are taken to be held
throughout, so there are no amounts for paragraph 113.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ledger.events import SeparateAssetsReported
from projections.accounting.accounts import of_kind
from projections.accounting.trace import of_accounts
from projections.arithmetic.arrays import Flags, Floats
from projections.measurement.components import RISK_MITIGATION
from projections.measurement.ifrs17.general_model import VARIABLE_FEE
from projections.reports.disclosures import carrying, supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note
from projections.reports.disclosures.one_balance import summing
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report
from projections.reports.selection import named

TITLE = "Direct participation"
EFFECT = "effect_on_csm"
_FUNDS = ("underlying_items", "separate_account_assets")
INVESTMENTS = ("bonds", *_FUNDS)
_FOR_REMAINING_COVER = ("pv_cash_flows", "guarantee", "risk_adjustment", "csm")
_MITIGATED = {
    "fee": "The insurer's share of the underlying items, and other financial changes",
    "guarantees": "Financial changes in guarantees",
    "losses": "Less the part that would have made or reversed a loss",
}
_NO_ITEMS = "The book has no underlying items for {}, so their fair value is left empty."
_NO_CATEGORIES = (
    "The fair values given by asset_category for {} at the note's last day are missing, or do not "
    "add up to the ledger's fund."
)
_DISAGGREGATION = (
    "IFRS 17.113: the ledger takes the underlying items to be held throughout, so it measures no "
    "change in the basis of disaggregation (B135)."
)


def notes(sums: Sums) -> Iterator[Note]:
    """The underlying items, their place in the balance sheet, and the effect of risk mitigation."""
    members = carrying.under(sums, VARIABLE_FEE) & sums.where(lambda k: not k.is_reinsurance)
    balances = (sums.amount(of_accounts([k], -1), "closing").minor for k in _FOR_REMAINING_COVER)
    in_force = members & np.any(list(balances), axis=0)  # later, the assets are the insurer's own
    items = sums.amount(of_accounts(INVESTMENTS, 1), "closing", in_force)
    yield _underlying_items(sums, members, in_force, items)
    yield _in_balance_sheet(sums, members, in_force, items)
    yield _risk_mitigation(sums, members)


def _underlying_items(sums: Sums, members: Flags, in_force: Flags, items: Amount) -> Note:
    """IFRS 17.111. A cohort's items are its fund, and the bonds that name it."""
    fund = sums.amount(of_accounts(_FUNDS, 1), "closing", in_force)
    bonds = sums.amount(of_accounts(["bonds"], 1), "closing", in_force)
    lacking = in_force & (fund.minor == 0) & (bonds.minor == 0)
    values: dict[str, Floats] = defaultdict(lambda: np.zeros(len(sums.cohorts)))
    for place, events in supplied.at_the_end(sums, SeparateAssetsReported).items():
        for event in events if in_force[place] else ():
            values[event.asset_category][place] = event.fair_value
    minor = {name: supplied.in_book_currency(sums, values[name]) for name in sorted(values)}
    rest = fund.minor - sum(minor.values(), np.zeros_like(fund.minor))
    lines = [Line(f"category: {k}", k, {"amount": Amount(own)}) for k, own in minor.items()]
    unanalysed = supplied.Part.of(Amount(rest) if minor else fund, lacking)
    lines.append(Line("not_analysed", "Fund, not analysed by category", {"amount": unanalysed}))
    lines.append(Line("bonds", "Bonds, as carried", {"amount": supplied.Part.of(bonds, lacking)}))
    over_cost = sums.statistic("bond_value_over_cost") * in_force
    title = "Fair value over amortised cost, of bonds carried at cost"
    lines.append(Line("over_cost", title, {"amount": supplied.Part(over_cost, lacking=lacking)}))
    value = items.plus(over_cost)
    value = supplied.Supplied(value.minor, value.trace, value.only, value.unposted, lacking=lacking)
    liability = sums.amount(of_accounts(of_kind("insurance"), -1), "closing", members)
    gaps = [(lacking, _NO_ITEMS), (np.abs(rest) > len(minor), _NO_CATEGORIES)]
    return Note(
        f"{TITLE}: underlying items at {sums.span.end}",
        {"part": "underlying-items"},
        members,
        AMOUNT,
        [
            *lines,
            summing(TOTAL, "Fair value of the underlying items", value, lines),
            Line("liability", "Liability for these contracts", {"amount": liability}, "memo"),
        ],
        ("IFRS 17.111.", *supplied.remarks(sums, gaps)),
    )


def _in_balance_sheet(sums: Sums, members: Flags, in_force: Flags, items: Amount) -> Note:
    """Of the whole book, if it has any such contracts."""
    investments = of_accounts(INVESTMENTS, 1)
    others = sums.amount(investments, "closing", ~in_force)
    lines = [
        Line("underlying_items", "Underlying items, as carried", {"amount": items}),
        Line("other_investments", "Other investments", {"amount": others}),
    ]
    whole = summing(TOTAL, "Investments", sums.amount(investments, "closing"), lines)
    return Note(
        f"{TITLE}: underlying items in the balance sheet",
        {"part": "balance-sheet"},
        np.full(len(members), members.any()),
        AMOUNT,
        [*lines, whole],
    )


def _risk_mitigation(sums: Sums, members: Flags) -> Note:
    """IFRS 17.112. Each period's effect is from its own opening CSM."""
    lines = [
        Line(step, title, {"amount": sums.amount(named(RISK_MITIGATION.name, step))})
        for step, title in _MITIGATED.items()
    ]
    return Note(
        f"{TITLE}: risk mitigation, {sums.span}",
        {"part": "risk-mitigation"},
        members,
        AMOUNT,
        [*lines, Line.total_of(EFFECT, "Effect on the adjustment to the CSM", lines)],
        ("IFRS 17.112. An amount is positive if the option leaves more CSM.", _DISAGGREGATION),
    )


_LAYOUT = Layout(notes, flow=EFFECT, comparative=True)
REPORT = Report(
    "direct-participation", TITLE, _LAYOUT.table, _LAYOUT.exhibits, order=193, methods=("ifrs17",)
)
