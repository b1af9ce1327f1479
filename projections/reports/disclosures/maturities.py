"""When the cash flows of portfolios that are liabilities fall due (IFRS 17.132(b) and (c)).

Contracts issued and reinsurance held each have a table by year from the reporting date, both
undiscounted and at present value. A net outflow is positive. The portfolios in assets follow in one
line, which leads to the present value in the reconciliations.

- The risk adjustment is left out, and so is remaining coverage under the premium allocation
  approach.
- A claim with a payment pattern is in the years in which it is paid. Foreign currencies are at the
  closing rate, and each cohort's rounding is in its largest year.
- What has no date has its own line: guarantees, premiums due or in advance, the allowance for a
  reinsurer's default, and manual journals. Anything else is `not_analysed`, which the close
  workbook checks is nil.
- The amounts payable on demand are the `cash_surrender_value` reported at the date. Only
  account-value cohorts can give one, and the note names those and the participating cohorts that
  have none.

With `--as-reported`, the totals are those that the close stored, and the years come from a replay
on its events and settings. `--comparatives` is refused for a period that a later close restated.
CSV has `date`, `contracts`, `part` (`maturities` or `on-demand`), `line`, `undiscounted`,
`present_value` and `amount`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ledger.events import AccountsReported
from ledger.facts import Facts
from projections.accounting.accounts import ACCOUNTS, of_kind
from projections.accounting.booking import to_minor
from projections.accounting.posting import STEPS
from projections.accounting.projecting import estimates_by_cohort, valuers
from projections.accounting.results import By, Results
from projections.accounting.scope import Scope
from projections.accounting.sides import DIRECT
from projections.accounting.trace import Weights, of_accounts
from projections.arithmetic.arrays import Flags, Floats, Ints
from projections.reports.disclosures import carrying, supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.cells import groups_of, value_of
from projections.reports.disclosures.layout import exhibit_of
from projections.reports.disclosures.note import AMOUNT, ISSUED, Line, Note, Side, sides
from projections.reports.disclosures.noted import METHODS, Noted, frame, in_force, naming
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row
from projections.reports.report import Report
from projections.valuation.cohorts import Cohort
from projections.valuation.maturities import BANDS, YEARS_SINGLY, MaturityValuer

TITLE = "Maturity analysis"
UNDISCOUNTED = "undiscounted"
VALUE = "present_value"
COLUMNS = {UNDISCOUNTED: "Undiscounted", VALUE: "Present value"}
_BANDS = {
    **{f"year_{year}": f"Year {year}" for year in range(1, YEARS_SINGLY + 1)},
    "later": f"After year {YEARS_SINGLY}",
}
_DATED = ("pv_cash_flows", "incurred_claims")
_MARGINS = ("risk_adjustment", "incurred_risk_adjustment", "csm")
_WITH_SAVINGS = ("account-value", "direct-participating", "indirect-participating")
_MOST_ROUNDING = BANDS
"""In minor units: what rounding each band and each account of one cohort can come to."""


@dataclass(frozen=True, kw_only=True)
class Maturing(Noted):
    """A replay, with what `cash_flows` gives."""

    flows: Mapping[str, Floats] = field(default_factory=dict)


def cash_flows(scope: Scope, names: Sequence[str], facts: Facts) -> dict[str, Floats]:
    """Each cohort's net outflows by band, in the book's currency at the closing rate.

    The remaining coverage under premium allocation is left out, as 132(b) allows.
    """
    live = [cohort.name for cohort in in_force(scope, names, scope.periods.dates[-1])]
    events = estimates_by_cohort(scope, facts)
    flows = {}
    for usual, cohorts in valuers(scope, live, first=len(scope.periods) - 1):
        valuer = MaturityValuer(**vars(usual))
        valuer.value(cohorts, events, facts.actuals)
        for name, bands in valuer.by_cohort.items():
            cohort = scope.cohorts[name]
            sign = -1 if cohort.is_reinsurance else 1  # a treaty's premiums are what is paid
            flows[name] = sign * bands * scope.exchange_rates(cohort.terms.currency).closing[-1]
    return flows


def notes(results: Maturing, sums: Sums) -> Iterator[Note]:
    """Contracts issued, reinsurance held, and then what is payable on demand."""
    bands = np.zeros((2, BANDS, len(sums.cohorts)), dtype=np.int64)
    for place, name in enumerate(sums.cohorts):
        if name in results.flows:
            bands[:, :, place] = to_minor(results.flows[name], results.scope.decimals)
    for side, members in sides(sums):
        yield _maturities(results, sums, side, members, bands * members)
    yield _on_demand(results, sums)


def _carried(sums: Sums, side: Side, only: Flags | None = None) -> Amount:
    """The amount in the balance sheet, with any asset for acquisition cash flows (IFRS 17.79)."""
    prepaid = () if side.is_held else of_kind("acquisition_asset")
    accounts = [*carrying.carrying_accounts(side).values(), *prepaid]
    return sums.amount(of_accounts(accounts, -1), "closing", only)


def _in_liabilities(sums: Sums, side: Side) -> Flags:
    """The cohorts whose portfolio the balance sheet has among its liabilities (IFRS 17.78)."""
    portfolio = np.unique(sums.labels("portfolio"), return_inverse=True)[1]
    return np.asarray(np.bincount(portfolio, _carried(sums, side).minor)[portfolio] >= 0)


def _maturities(results: Maturing, sums: Sums, side: Side, members: Flags, bands: Ints) -> Note:
    """The lines lead to the present value in the reconciliations (100(c)(i), 101(a))."""
    paa, owed = carrying.under_paa(sums), _in_liabilities(sums, side)
    accounts = {k: v for k, v in carrying.carrying_accounts(side).items() if k not in _MARGINS}

    def balance(name: str, only: Flags, *, direct: bool | None = None) -> Amount:
        steps: Weights = tuple(
            (code, sign)
            for code, sign in of_accounts([accounts[name]], -1)
            if direct is None or direct == (STEPS[code][1] in DIRECT)
        )
        return sums.amount(steps, "closing", only if name == "incurred_claims" else only & ~paa)

    def dated(*, direct: bool) -> Amount:
        cover, claims = (balance(name, owed, direct=direct) for name in _DATED)
        return cover + claims

    undiscounted, values = bands * owed
    left = dated(direct=False).minor - values.sum(axis=0)
    rounding = left * (np.abs(left) <= _MOST_ROUNDING) * values.any(axis=0)
    values[np.abs(values).argmax(axis=0), np.arange(len(left))] += rounding
    left = left - rounding
    may_default = sums.where(lambda cohort: bool(cohort.terms.default_risk))
    years = [
        Line(key, title, {UNDISCOUNTED: Amount(nominal), VALUE: Amount(value)}, always=True)
        for (key, title), nominal, value in zip(_BANDS.items(), undiscounted, values, strict=True)
    ]
    net = Line.total_of("net_cash_flows", "Net cash outflows", years)
    undated = [
        _value("default_risk", "Allowance for the reinsurer's default", Amount(left * may_default)),
        *(_value(k, ACCOUNTS[k].title, balance(k, owed)) for k in accounts if k not in _DATED),
        _value("journals", "Journals and restatements", dated(direct=True)),
        _value("not_analysed", "Not analysed by date", Amount(left * ~may_default)),
    ]
    title = "Present value, portfolios in liabilities"
    liabilities = Line.total_of("liabilities", title, [_value(net.name, "", net), *undated])
    in_assets = Line.total_of("", "", [_value(k, "", balance(k, ~owed)) for k in accounts])
    assets = _value("assets", "Portfolios in assets", in_assets)
    whole = Line.total_of(TOTAL, "Present value, all portfolios", [liabilities, assets])
    of_paa = _value("under_paa", "of which claims under the PAA", balance("incurred_claims", paa))
    remarks = ["IFRS 17.132(b). A net outflow is positive. The risk adjustment is left out."]
    if (members & paa).any():
        remarks.append("Under the PAA, only incurred claims are included.")
    if not (members & owed).any():
        remarks.append("No portfolio is a liability.")
    unexplained = "The estimates of {} do not come to the present value that is carried."
    remarks += supplied.remarks(sums, [((left != 0) & ~may_default, unexplained)])
    remarks += [results.closed.replayed] if results.closed else []
    return Note(
        f"{TITLE} of {side.title}, at {results.date}",
        {"contracts": side.name, "part": "maturities"},
        members,
        COLUMNS,
        [*years, net, *undated, liabilities, assets, whole, replace(of_paa, style="memo")],
        tuple(remarks),
    )


def _value(name: str, title: str, amount: Amount | Line) -> Line:
    """A line that has only a present value."""
    return Line(name, title, {VALUE: amount.cells[VALUE] if isinstance(amount, Line) else amount})


def _on_demand(results: Maturing, sums: Sums) -> Note:
    """Surrender values are the insurer's own figures. One that is not given is never nil."""
    live = in_force(results.scope, results.names, results.date)
    issued = [cohort for cohort in live if not cohort.is_reinsurance]
    events = supplied.at_the_end(sums, AccountsReported)
    values = supplied.column(sums, events, "cash_surrender_value")
    known = np.isin(sums.cohorts, [cohort.name for cohort in issued]) & ~np.isnan(values)
    portfolios = np.array(sums.labels("portfolio"), dtype=object)
    related = np.isin(portfolios, portfolios[known])
    payable = Amount(supplied.in_book_currency(sums, np.where(known, values, 0.0)))
    parts = [
        Line("on_demand", "Payable on demand", {"amount": payable}, always=True),
        Line(
            "difference",
            "Carrying amount of those cohorts, less that",
            {"amount": Amount(_carried(sums, ISSUED, known).minor - payable.minor)},
        ),
        Line(
            "other_cohorts",
            "Other cohorts of their portfolios",
            {"amount": _carried(sums, ISSUED, related & ~known)},
        ),
    ]
    whole = Line.total_of(TOTAL, "Carrying amount of the related portfolios", parts)
    given = {name for name, is_known in zip(sums.cohorts, known, strict=True) if is_known}
    remarks = (
        "IFRS 17.132(c). The cash surrender values, if every policyholder asked at that date."
        if given
        else f"IFRS 17.132(c). The book has no cash surrender value at {results.date}.",
        *naming(sums, _lacking(results, given), "What is payable on demand is not known for {}."),
    )
    return Note(
        f"Amounts payable on demand, at {results.date}",
        {"contracts": ISSUED.name, "part": "on-demand"},
        related,
        AMOUNT,
        [*parts, whole] if given else [],
        remarks,
    )


def _lacking(results: Maturing, given: set[str]) -> list[Cohort]:
    """The cohorts issued that should have a surrender value, and are not among those `given`."""
    live = in_force(results.scope, results.names, results.date)
    with_savings = (k for k in live if k.terms.contract in _WITH_SAVINGS and not k.is_reinsurance)
    return [cohort for cohort in with_savings if cohort.name not in given]


def table(results: Results, by: By) -> pd.DataFrame:
    """`date`, any `by` column, `contracts`, `part`, `line`, and the two notes' columns."""
    assert isinstance(results, Maturing)
    sums = results.sums()
    rows: list[dict[str, object]] = [
        {
            "date": results.date,
            str(by): group,
            **note.labels,
            "line": line.name,
            **{name: value_of(results, cell, own) for name, cell in line.cells.items()},
        }
        for note in notes(results, sums)
        for group, own in groups_of(sums, note.members, by)
        for line in note.lines
    ]
    return frame(rows, by, ("contracts", "part", "line"), (*COLUMNS, *AMOUNT))


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """Each note in total, and then for each group."""
    assert isinstance(results, Maturing)
    sums, shown = results.sums(), []
    for note in notes(results, sums):
        whole = exhibit_of(sums, note, None, [("", note.members)])
        if not note.lines and _lacking(results, given=set()):
            unknown = Row("Payable on demand", (Cell(None, is_missing=True),), key="on_demand")
            whole = replace(whole, rows=(unknown,))
        shown.append(whole)
        groups = groups_of(sums, note.members, by) if by else []
        shown += [exhibit_of(sums, note, by, [group]) for group in groups]
    return shown


REPORT = Report(
    "maturities",
    TITLE,
    table,
    exhibits,
    order=199,
    methods=METHODS,
    replay="maturities",
    tab="Maturities",
)
