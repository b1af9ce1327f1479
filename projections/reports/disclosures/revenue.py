"""The analysis of insurance revenue (IFRS 17.106), and of reinsurance premiums allocated.

It shows the expected claims and expenses, the risk adjustment and CSM released, and the acquisition
cash flows recovered. It ties to the figures `revenue` and `reinsurance_premiums`.
"""

from collections.abc import Iterator

from projections.accounting.accounts import ACCOUNTS, of_kind
from projections.accounting.posting import STEPS
from projections.accounting.trace import Weights, of_accounts
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.carrying import entries
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note, Side, sides
from projections.reports.exhibit import TOTAL
from projections.reports.report import WITH_INSURANCE_REVENUE, Report
from projections.reports.selection import by_account

TITLES = by_account(
    {
        "expected_claims": "Expected claims",
        "expected_expenses": "Expected expenses",
        "risk_release": "Risk adjustment released",
        "loss_component_excluded": "Less amounts allocated to the loss component",
        "csm_release": "CSM recognised for service",
        "premium_experience": "Experience adjustments for premiums",
    }
)
_HELD = by_account({"loss_component_excluded": "Less amounts allocated to the loss recovery"})
_APART = by_account(
    {
        "acquisition_recovery": "Recovery of acquisition cash flows",
        "premiums_earned": "Contracts under the PAA",
    }
)


def notes(sums: Sums) -> Iterator[Note]:
    """A line for every revenue account, in the order of the standard where it has one."""
    further = {a: ACCOUNTS[a].title for a in of_kind("revenue") if a not in {**TITLES, **_APART}}
    for side, members in sides(sums):
        titles = {**TITLES, **further, **(_HELD if side.is_held else {})}
        changes, apart = (
            [Line(k, title, {"amount": sums.amount(_credited(k, side))}) for k, title in of.items()]
            for of in (titles, _APART)
        )
        apart += _direct_lines(sums, side)
        subtotal = Line.total_of("remaining_coverage", "Changes in remaining coverage", changes)
        name = "Allocation of reinsurance premiums" if side.is_held else "Insurance revenue"
        lines = [*changes, subtotal, *apart, Line.total_of(TOTAL, name, [subtotal, *apart])]
        remark = "IFRS 17.106." + " A cost is positive." * side.is_held
        yield Note(
            f"{name}, {sums.span}", {"contracts": side.name}, members, AMOUNT, lines, (remark,)
        )


def _direct_lines(sums: Sums, side: Side) -> Iterator[Line]:
    accounts = of_kind("reinsurance_premiums" if side.is_held else "revenue")
    for step, title in sums.direct.items():
        if weights := tuple(w for w in of_accounts(accounts, -side.sign) if STEPS[w[0]][1] == step):
            yield Line(step, title, {"amount": sums.amount(weights)})


def _credited(account: str, side: Side) -> Weights:
    """Reinsurance held posts all of these to one account, so the issued rule tells them apart."""
    return tuple(
        (entry.code, side.sign * (1 if entry.rule[1] == account else -1))
        for entry in entries(side)
        if entry.rule and account in entry.rule
    )


_LAYOUT = Layout(notes, flow=TOTAL)
REPORT = Report(
    "revenue",
    "Analysis of insurance revenue",
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=170,
    methods=WITH_INSURANCE_REVENUE,
    tab="Revenue",
)
