"""The roll-forward of the liability for future policy benefits (LFPB), as ASC 944-40-50-6 requires.

It rolls forward expected net premiums and expected benefits, whose difference is the liability.
Each period's variances and changes restate both opening values at original rates (55-29M). So over
one period, the adjusted opening balance is the remeasured liability before its floor. The year to
date adds up the periods. The note has five parts:

- `roll-forward` has the two present values and their net.
- `net-liability` applies the floor, and deducts the reinsurance recoverable. A treaty over several
  cohorts is shared by their expected benefits.
- `balance-sheet` adds deferred profit, unpaid claims and every other balance.
- `measures` has undiscounted amounts, gross premiums, interest, duration, rates, actual against
  expected, and the effect of the cap.
- `income` reconciles premiums, interest and remeasurement to the income statement. The note is
  worked out apart from the postings, so a difference beyond rounding is shown as not reconciled,
  and fails a tie-out of the close workbook.

These lines need a word of explanation:

- `opening` includes a block that is carried in on the note's first day. One that is carried in
  later is in `transition`.
- `experience` holds actual cash, claim development and changes marked as experience, with their
  effect on the net premium ratio. It also holds a new layer's effect on the ratio, and any loss
  from the cap that the layer brings. `ratio_change` is always nil.
- `issuances` holds new layers on their day of issue. Net premiums equal benefits, unless the cap
  binds in a cohort's first period or a treaty opens with a recoverable. A first period has no
  remeasurement, so its variances move both values alike, or are issuances if the cap binds.
- `benefits` holds the claims incurred, and the development of earlier ones.
- `duration` is the mean term of the benefits, weighted by present value at original rates.
- `original_rate` and `current_rate` are the mean force of interest to each benefit, weighted by
  present value times term, and stated as yearly rates.
- `in_force_updates` is what the changes marked as experience did to expected benefits.
- `cap_loss` and `cap_reversal` are each period's rise or fall in the lifetime claims that gross
  premiums cannot pay for (50-6(d)). They leave out what a transition charges to opening equity.

Reinsurance held has every part but `net-liability`. Its cost of reinsurance is the line
`deferred_profit`, and its recovery of a loss from the direct cap is `loss_recovered`.

Account-value and participating cohorts appear only in the reconciliations. Under
`unlocking=prospective` or `locked`, changes are valued at the period's end, the cap's lines are
empty, and `variances_in_expense` takes cash variances out of the remeasurement.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from projections.accounting.booking import to_minor
from projections.accounting.sides import EARLIER_YEARS
from projections.accounting.trace import Weights
from projections.accounting.weights import added, summed
from projections.arithmetic.arrays import Flags, Ints, movement
from projections.measurement.components import EXPECTED_BENEFITS, EXPECTED_NET_PREMIUMS
from projections.measurement.steps import Component
from projections.measurement.steps import Line as StepLine
from projections.reports.disclosures import policy_benefit_ties as ties
from projections.reports.disclosures import supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note, Side, sides
from projections.reports.disclosures.one_balance import has_moved
from projections.reports.disclosures.policy_benefit_measures import measures
from projections.reports.report import Report
from projections.reports.selection import named
from projections.reports.statements.roll_forward import step_title
from projections.valuation.cohorts import Cohort

TITLE = "Future policy benefits"
PREMIUMS = EXPECTED_NET_PREMIUMS
BENEFITS = EXPECTED_BENEFITS
COLUMNS = {PREMIUMS.name: "Expected net premiums", BENEFITS.name: "Expected benefits", "net": "Net"}
_Lines = Mapping[str, tuple[str, *tuple[StepLine, ...]]]
REVISIONS: _Lines = {
    "transition": ("Carried in at transition", StepLine.TRANSITION),
    "assumptions": ("Changes in cash flow assumptions", StepLine.ASSUMPTIONS),
    "experience": (
        "Actual variances from expected experience",
        StepLine.EXPERIENCE,
        StepLine.REMEASUREMENT,
    ),
    "ratio_change": ("Effect of the revised net premium ratio",),
    "loss_recovered": ("Recovery of direct losses from the cap", StepLine.LOSS_RECOVERY),
}
"""The lines that lead to the adjusted opening balance, each with its title and its kinds of step.

A change in the ratio is in the line of its cause, and that from new layers is an actual variance.
`ratio_change` is always nil, and is there for the programs that read it.
"""
FLOWS: _Lines = {
    "acquired": ("Contracts acquired", StepLine.ACQUIRED),
    "issuances": ("Issuances", StepLine.NEW_BUSINESS),
    "interest": ("Interest accrual", StepLine.INTEREST),
    "net_premiums": ("Net premiums collected", StepLine.PREMIUMS),
    "benefits": ("Benefits incurred", StepLine.CLAIMS),
    "derecognition": ("Derecognition", StepLine.DERECOGNITION),
    "exchange": ("Exchange differences", StepLine.EXCHANGE),
    "rounding": ("Rounding", StepLine.ROUNDING),
}
"""The lines that follow it.

Financial steps are in the effect of current rates. Any other kind would get a line of its own.
"""


def notes(sums: Sums) -> Iterator[Note]:
    """For each side: the roll-forward, the figures behind it, and its ties to the statements."""
    for side, members in sides(sums):
        measured = has_moved(sums, added(side.steps(PREMIUMS), side.steps(BENEFITS))) & members
        subject = f"{TITLE} of {side.title}"

        def labels(part: str, side: Side = side) -> dict[str, str]:
            return {"contracts": side.name, "part": part}

        carried = _carried_in_on_first_day(sums)
        remarks = [(carried & measured, "The opening balance includes {}, carried in on that day.")]
        yield Note(
            f"{subject}, {sums.span}",
            labels("roll-forward"),
            measured,
            COLUMNS,
            _roll_forward(sums, side, carried),
            (f"ASC 944-40-50-6. {side.positive}", *supplied.remarks(sums, remarks)),
            across={"net": {BENEFITS.name: 1, PREMIUMS.name: -1}},
        )
        if not side.is_held:
            lines, said = ties.net_of_reinsurance(sums, measured)
            having = _with_amounts(measured, lines)
            title = f"{subject}, net of reinsurance"
            yield Note(title, labels("net-liability"), having, AMOUNT, lines, said)

        lines = ties.in_balance_sheet(sums, side, measured)
        title = f"{subject} in the balance sheet"
        yield Note(title, labels("balance-sheet"), members, AMOUNT, lines)

        lines, said = measures(sums, side, measured)
        title = f"{subject}: amounts, term and rates"
        yield Note(title, labels("measures"), measured, AMOUNT, lines, said)

        lines = ties.in_income(sums, side, measured)
        title = f"{subject} in income, {sums.span}"
        kinds = "Premiums and recoveries" if side.is_held else "Revenue and expenses"
        said = (f"{kinds} are both positive.",)
        yield Note(title, labels("income"), _with_amounts(measured, lines), AMOUNT, lines, said)


def _with_amounts(members: Flags, lines: Sequence[Line]) -> Flags:
    """Some cohorts, and any other that has an amount in some lines."""
    cells = (cell for line in lines for cell in line.cells.values())
    amounts = [cell.minor != 0 for cell in cells if isinstance(cell, Amount)]
    return np.asarray(np.any([members, *amounts], axis=0))


def _carried_in_on_first_day(sums: Sums) -> Flags:
    def is_carried(cohort: Cohort) -> bool:
        entry = cohort.transition
        return entry is not None and entry.event.date == sums.span.start and not cohort.is_acquired

    return sums.where(is_carried)


def _with_net(premiums: Amount, benefits: Amount) -> dict[str, Amount]:
    return {PREMIUMS.name: premiums, BENEFITS.name: benefits, "net": benefits - premiums}


def _roll_forward(sums: Sums, side: Side, carried: Flags) -> list[Line]:
    """The cohorts that are `carried` in on the first day are in the opening balance."""
    effects = {each: _rate_effects(sums, side, each) for each in (PREMIUMS, BENEFITS)}
    on_entry = {each: _rates_on_entry(sums, side, each, carried) for each in effects}

    def at_original_rates(name: str, title: str, steps: Callable[[Component], Weights]) -> Line:
        only = ~carried if name == "transition" else None
        cells = (
            sums.amount(steps(each), only=only).plus(-effect.get(name, 0 * effect["closing"]))
            for each, effect in effects.items()
        )
        return Line(name, title, _with_net(*cells))

    def moved(name: str, title: str, *kinds: StepLine) -> Line:
        return at_original_rates(name, title, lambda k: side.steps(k, *kinds) if kinds else ())

    def direct(step: str, title: str) -> Line:
        return at_original_rates(
            step, title, lambda k: named(side.prefix + k.name, step, sign=side.sign)
        )

    def opened(each: Component) -> Amount:
        brought = sums.amount(side.steps(each, StepLine.TRANSITION), only=carried).minor
        return sums.amount(side.steps(each), "opening").plus(brought + on_entry[each])

    less_rates = (Amount(-effect["opening"] - on_entry[k]) for k, effect in effects.items())
    opening = [
        Line("opening", "Opening balance", _with_net(*map(opened, effects)), always=True),
        Line(
            "opening_rates", "Less the effect of current rates", _with_net(*less_rates), always=True
        ),
    ]
    locked = Line.total_of("opening_locked_in", "Opening balance at original rates", opening)
    revisions = [moved(name, *about) for name, about in REVISIONS.items()]
    adjusted = Line.total_of("adjusted", "Adjusted opening balance", [locked, *revisions])

    known = {kind for _, *kinds in (*REVISIONS.values(), *FLOWS.values()) for kind in kinds}
    used = [kind for kind in StepLine if any(side.steps(each, kind) for each in effects)]
    others = [kind for kind in used if kind not in (*known, StepLine.FINANCIAL)]
    flows = [moved(name, *about) for name, about in FLOWS.items()]
    flows += [moved(kind.value, step_title(kind.value), kind) for kind in others]
    flows += [direct(step, title) for step, title in sums.direct.items()]
    ending = Line.total_of(
        "closing_locked_in", "Closing balance at original rates", [adjusted, *flows]
    )

    rates = _with_net(*(Amount(effect["closing"]) for effect in effects.values()))
    effect = Line("closing_rates", "Effect of current rates", rates, always=True)
    balance = _with_net(*(sums.amount(side.steps(each), "closing") for each in effects))
    closing = Line("closing", "Closing balance", balance, "total", (ending.name, effect.name), True)
    return [*opening, locked, *revisions, adjusted, *flows, ending, effect, closing]


def _rates_on_entry(sums: Sums, side: Side, component: Component, carried: Flags) -> Ints:
    """Current less locked-in value of what is carried in, at that day's exchange rate."""
    scope, span = sums.results.scope, sums.span
    name = f"{side.prefix}{component.name}_rates_on_entry"
    stated = side.sign * carried * sums.results.statistic(name, "cohort", rounded=False)[span.first]
    for place in np.flatnonzero(stated).tolist():
        rates = scope.exchange_rates(scope.cohorts[sums.cohorts[place]].terms.currency)
        spot = np.nan_to_num(rates.on(span.start), nan=rates.average[span.first])
        stated[place] *= spot / rates.closing[span.first]
    return to_minor(stated, 0)


def _rate_effects(sums: Sums, side: Side, component: Component) -> dict[str, Ints]:
    """Current less locked-in value: at both ends, and within the steps taken at current rates."""
    scope, span = sums.results.scope, sums.span
    locked = side.sign * sums.results.statistic(
        f"{side.prefix}{component.name}_locked_in", "cohort"
    )
    effect = np.cumsum(summed(sums.totals, side.steps(component)), axis=0) - locked
    within = movement(effect) - summed(sums.totals, side.steps(component, StepLine.FINANCIAL))
    ended = summed(sums.totals, side.steps(component, StepLine.DERECOGNITION)) != 0
    foreign = sums.where(lambda cohort: cohort.terms.currency != scope.currency)
    restated = summed(sums.totals, named(side.prefix + component.name, EARLIER_YEARS)) != 0
    effects = {"opening": (effect - movement(effect))[span.first], "closing": effect[span.last]}
    for name, holds in (
        (EARLIER_YEARS, restated),
        ("derecognition", ended),
        ("exchange", foreign),
        ("rounding", np.True_),
    ):
        effects[name] = (within * holds)[span.periods("period")].sum(axis=0)
        within = within * ~holds
    return {name: minor.astype(np.int64) for name, minor in effects.items()}


_LAYOUT = Layout(notes, comparative=True, first_parts=("roll-forward", "balance-sheet", "measures"))
REPORT = Report(
    "policy-benefits",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=200,
    methods=("ldti",),
    replay="detail",
    tab="Policy benefits",
)
