"""The CSM's reconciliation and insurance revenue, by approach to transition (IFRS 17.114).

The part `csm` has the CSM's lines from `components`, and the part `revenue` includes contracts
under the premium allocation approach. The year before stands beside them. A cohort's transition
event chooses its column, and its later layers go with it.

- `modified_retrospective` has `carried` cohorts with that `transition_approach`.
- `fair_value` has `fair-value` transitions, and `carried` cohorts with that approach.
- `other` has fully retrospective cohorts, acquired cohorts and those with no transition.
- `not_given` has `carried` cohorts with no `transition_approach`. To give one later, reverse the
  event and append it again.
"""

from collections.abc import Iterator, Mapping

from projections.accounting.accounts import of_kind
from projections.accounting.trace import Weights, of_accounts
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags
from projections.reports.disclosures import carrying, components, supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import Line, Note, Side, sides
from projections.reports.disclosures.span import When
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report
from projections.valuation.cohorts import Cohort

TITLE = "CSM and revenue by transition approach"
MODIFIED = "modified_retrospective"
FAIR_VALUE = "fair_value"
OTHER = "other"
NOT_GIVEN = "not_given"
COLUMNS = {
    MODIFIED: "Modified retrospective",
    FAIR_VALUE: "Fair value",
    OTHER: "All other contracts",
    NOT_GIVEN: "Not given",
}
NO_APPROACH = "No transition_approach is given for {}."
_STATED = {"modified-retrospective": MODIFIED, "fair-value": FAIR_VALUE}
_LATER_LAYERS = "Contracts added to {} after the transition are shown under the same approach."


def approach_of(cohort: Cohort) -> str:
    """Carried balances could have come from any approach, so none is assumed."""
    if cohort.transition is None:
        return OTHER
    stated = cohort.transition.event.transition_approach or cohort.entry
    return NOT_GIVEN if stated == "carried" else _STATED.get(stated, OTHER)


def approaches(sums: Sums) -> dict[str, Flags]:
    """The cohorts of each column. What has no cohort is among all other contracts."""
    modified = sums.where(lambda cohort: approach_of(cohort) == MODIFIED)
    fair_value = sums.where(lambda cohort: approach_of(cohort) == FAIR_VALUE)
    not_given = sums.where(lambda cohort: approach_of(cohort) == NOT_GIVEN)
    other = ~(modified | fair_value | not_given)
    return {MODIFIED: modified, FAIR_VALUE: fair_value, OTHER: other, NOT_GIVEN: not_given}


def notes(sums: Sums) -> Iterator[Note]:
    """For each side, the CSM (101(c)) and then revenue (103(a)), which includes that of the PAA."""
    columns = approaches(sums)
    heads = {**COLUMNS, TOTAL: "Total"}
    for side, members in sides(sums):
        moved = components.cells(side)
        added_later = sums.amount(moved["new_business", components.CSM]).minor != 0
        unknown = (members & columns[NOT_GIVEN], NO_APPROACH)
        mixed = (added_later & (columns[MODIFIED] | columns[FAIR_VALUE]), _LATER_LAYERS)
        sign = " A net cost is positive." * side.is_held
        yield Note(
            f"CSM of {side.title} by transition approach, {sums.span}",
            {"contracts": side.name, "part": "csm"},
            members,
            heads,
            _reconciliation(sums, side, moved, columns),
            (f"IFRS 17.114.{sign}", *supplied.remarks(sums, [unknown, mixed])),
            is_grid=True,
        )
        title = carrying.titled("Insurance revenue|Allocation of reinsurance premiums", side)
        accounts = of_kind("reinsurance_premiums" if side.is_held else "revenue")
        revenue = _cells(sums, columns, of_accounts(accounts, -side.sign))
        yield Note(
            f"{title} by transition approach, {sums.span}",
            {"contracts": side.name, "part": "revenue"},
            members,
            heads,
            [Line("revenue", title, revenue, always=True)],
            supplied.remarks(sums, [unknown]),
            is_grid=True,
        )


def _reconciliation(
    sums: Sums, side: Side, moved: carrying.Cells, columns: Mapping[str, Flags]
) -> list[Line]:
    """The CSM's column of the reconciliation by component, under the same keys and titles."""
    balance = of_accounts([side.prefix + components.CSM], -side.sign)
    lines = [
        Line("opening", "Opening balance", _cells(sums, columns, balance, "opening"), always=True)
    ]
    for name, heading, within in carrying.outline_of(side, components.OUTLINE, sums):
        for key, title in (within or {name: heading}).items():
            if steps := moved.get((key, components.CSM)):
                cells = _cells(sums, columns, added(steps, sign=side.sign))
                lines.append(Line(key, carrying.titled(title, side), cells))
    closing = _cells(sums, columns, balance, "closing")
    adds = tuple(line.name for line in lines)
    return [*lines, Line("closing", "Closing balance", closing, "total", adds, always=True)]


def _cells(
    sums: Sums, columns: Mapping[str, Flags], steps: Weights, when: When = "period"
) -> dict[str, Amount]:
    """An approach's nil is left empty while an amount whose approach is not given may be its."""
    cells = {name: sums.amount(steps, when, cohorts) for name, cohorts in columns.items()}
    lacking = cells[NOT_GIVEN].minor != 0
    parts = {name: supplied.Part.of(amount, lacking) for name, amount in cells.items()}
    return {**parts, TOTAL: sums.amount(steps, when)}


_LAYOUT = Layout(notes, comparative=True, category=None)
REPORT = Report(
    "transition-approaches",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=194,
    methods=("ifrs17",),
    tab="Transition approaches",
)
