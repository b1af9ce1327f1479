"""The roll-forward of market risk benefits (ASC 944-40-50-7B, 55-29G).

The ledger does not value a market risk benefit (MRB), so the causes of each change come as columns
of the fair value that you supply. Each cause is the change since the cohort's previous value,
before own credit risk, and has a line of the same name. A loss is positive. `benefit_payments` is a
positive amount that reduces the liability, and its cash must also be recorded as a `claim`.

What the causes leave is the line `not_analysed`. While there is any, a cause that is nil is left
empty. The net amount at risk and the attained age come from the value that is dated on the note's
last day, and `age_weight` is needed to average the ages of several cohorts.

The part `balance-sheet` shows the cohorts that are assets apart from those that are liabilities. In
the income statement, changes in MRBs have a line of their own (45-3). They share the account
`fair_value_changes` with embedded derivatives, and a manual journal to that account is shown with
the derivatives.
"""

from collections.abc import Iterator

import numpy as np

from ledger.events import FairValueSupplied
from projections.accounting.trace import of_accounts
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags
from projections.measurement.components import BENEFIT_CREDIT_RISK, MARKET_RISK_BENEFIT
from projections.measurement.shared.fair_value_features import BENEFIT, CAUSES
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import one_balance, supplied
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import HELD, ISSUED, Line, Note
from projections.reports.disclosures.one_balance import Item, Subject, less, shown, summing
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report
from projections.reports.selection import named
from projections.reports.statements.income import BENEFITS_CEDED, BENEFITS_ISSUED

TITLE = "Market risk benefits"
VALUE = ISSUED.steps(MARKET_RISK_BENEFIT)
CREDIT = ISSUED.steps(BENEFIT_CREDIT_RISK)
CHANGES = ISSUED.steps(MARKET_RISK_BENEFIT, StepLine.FINANCIAL)
CREDIT_CHANGES = ISSUED.steps(BENEFIT_CREDIT_RISK, StepLine.FINANCIAL)
ROUNDING_MINOR = 2
"""The most that rounding leaves unanalysed in a period."""
_NOT_ANALYSED = (
    "The change in the value of {} is not wholly analysed. Give its causes, such as "
    "attributed_fees and equity_markets, with each fair value."
)
_NO_WEIGHT = "No age_weight is given for {}, so attained ages are not averaged over cohorts."


def notes(sums: Sums) -> Iterator[Note]:
    """The roll-forward, the figures beside it, and its ties to the two statements."""
    events = {
        place: benefits
        for place, own in supplied.at_the_end(sums, FairValueSupplied).items()
        if (benefits := [event for event in own if event.feature == BENEFIT.name])
    }
    is_valued = np.isin(np.arange(len(sums.cohorts)), list(events))
    is_valued &= sums.where(lambda cohort: not cohort.is_reinsurance)
    is_valued &= sums.where(
        lambda k: not k.derecognition or k.derecognition.event.date > sums.span.end
    )
    members = is_valued | one_balance.has_moved(sums, added(VALUE, HELD.steps(MARKET_RISK_BENEFIT)))
    subject = Subject(sums, TITLE, members)
    is_open = is_valued | (sums.amount(VALUE, "closing").minor != 0)

    yield subject.note("roll-forward", f", {sums.span}", *_roll_forward(sums))
    subtitle = f": amount at risk and age at {sums.span.end}"
    yield subject.note("measures", subtitle, *_measures(sums, events, is_open))
    yield subject.note("balance-sheet", " in the balance sheet", _in_balance_sheet(sums))
    remarks = ["A loss is positive."]
    yield subject.note("income", f" in income, {sums.span}", _in_income(sums), remarks)


def _roll_forward(sums: Sums) -> tuple[list[Line], tuple[str, ...]]:
    """Before credit risk, which is taken out at the start and put back at the end."""
    before = less(VALUE, CREDIT)
    items = [
        Item(name, title, named(MARKET_RISK_BENEFIT.name, name)) for name, title in CAUSES.items()
    ]
    rest = less(CHANGES, CREDIT_CHANGES, *(item.weights for item in items))
    items.append(Item("not_analysed", "Changes in fair value, not analysed", rest))
    periods = sums.span.last - sums.span.first + 1
    lacking = np.abs(sums.amount(rest).minor) > ROUNDING_MINOR * periods

    opening = [
        shown("opening", "Opening balance", sums.amount(VALUE, "opening")),
        shown("opening_credit", "Less the effect of own credit", -sums.amount(CREDIT, "opening")),
    ]
    title = "Opening balance before own credit"
    moved = [
        summing("opening_before_credit", title, sums.amount(before, "opening"), opening),
        *one_balance.movements(sums, before, items, dict.fromkeys(CAUSES, lacking)),
    ]
    title = "Closing balance before own credit"
    ending = [
        summing("closing_before_credit", title, sums.amount(before, "closing"), moved),
        shown("closing_credit", "Effect of own credit", sums.amount(CREDIT, "closing")),
    ]
    closing = summing("closing", "Closing balance", sums.amount(VALUE, "closing"), ending)
    net = one_balance.net_of_reinsurance(sums, MARKET_RISK_BENEFIT, closing)
    remarks = supplied.remarks(sums, [(lacking, _NOT_ANALYSED)])
    cited = f"ASC 944-40-50-7B. {ISSUED.positive}"
    return [*opening, *moved, *ending, closing, *net], (cited, *remarks)


def _measures(
    sums: Sums, events: dict[int, list[FairValueSupplied]], is_open: Flags
) -> tuple[list[Line], tuple[str, ...]]:
    at_risk = supplied.figure(sums, events, "net_amount_at_risk", is_open)
    ages = supplied.column(sums, events, "attained_age")
    weights = supplied.column(sums, events, "age_weight")
    age = supplied.Mean(ages, weights, "years", counts=is_open)
    lines = [
        shown("net_amount_at_risk", "Net amount at risk", at_risk),
        shown("attained_age", "Weighted-average attained age", age),
    ]
    gaps = (
        (at_risk.lacking, supplied.not_given(sums, "net_amount_at_risk")),
        (is_open & np.isnan(ages), supplied.not_given(sums, "attained_age")),
        (is_open & ~np.isnan(ages) & np.isnan(weights) & (is_open.sum() > 1), _NO_WEIGHT),
    )
    return lines, supplied.remarks(sums, gaps)


def _in_balance_sheet(sums: Sums) -> list[Line]:
    """50-7B(c). Each cohort is an asset or a liability as a whole, as in the statement."""
    posted = of_accounts([MARKET_RISK_BENEFIT.name], -1)
    is_asset = sums.amount(posted, "closing").minor < 0
    owed = sums.amount(posted, "closing", ~is_asset)
    held = sums.amount(posted, "closing", is_asset)
    lines = [
        shown("liabilities", "Market risk benefits among the liabilities", owed),
        shown("assets", "Less market risk benefit assets", held),
    ]
    closing = sums.amount(VALUE, "closing")
    return [*lines, summing(TOTAL, "Closing balance of the roll-forward", closing, lines)]


def _in_income(sums: Sums) -> list[Line]:
    """45-3: all of the change is in one line of net income, but for own credit in OCI."""
    in_oci = named(MARKET_RISK_BENEFIT.name, "own_credit")
    parts = [
        Item(
            "changes",
            "Changes in the roll-forward, before own credit",
            less(CHANGES, CREDIT_CHANGES),
        ),
        Item("credit", "Change in the effect of own credit", CREDIT_CHANGES),
        Item("to_oci", "Less the part of it that is in OCI", added(in_oci, sign=-1)),
    ]
    lines = [Line(k.name, k.title, {"amount": sums.amount(k.weights)}) for k in parts]
    title = "Changes in the fair value of market risk benefits in net income"
    return [
        *lines,
        summing("net_income", title, -sums.amount(BENEFITS_ISSUED), lines),
        Line(
            "ceded", "The same of benefits ceded", {"amount": -sums.amount(BENEFITS_CEDED)}, "memo"
        ),
        *one_balance.reconciled(
            sums,
            [Item("oci", "Own credit on market risk benefits", in_oci)],
            "Derivatives, journals and rounding",
            Item("total_oci", "Own credit in OCI", of_accounts(["oci_own_credit"], 1)),
        ),
    ]


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "market-risk-benefits",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=206,
    methods=("ldti",),
    replay="detail",
)
