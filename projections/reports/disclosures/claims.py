"""The claims development table, and its tie to the liability for incurred claims.

It shows estimates and cumulative payments by accident year (IFRS 17.130; ASC 944-40-50-4B). It is
built from `incurred` estimates, and from claims and expenses paid.

To load a cumulative triangle, date each cell at the end of its year, and give the last day of its
accident year as `incurred`. The year's rise in paid claims is an actual `claim`. Incurred less paid
is an `incurred` estimate, whose rows spread it over the years in which you expect to pay it.
Suppose that paid claims rise from 340 to 740, and incurred claims are 1,070. That is a payment of
400 and an estimate of 330. `aledger append --triangle` makes the payments from a paid triangle, but
not the estimates.

- Accident years are financial years, named by the year in which they end. The printed triangles
  have the last ten year ends.
- The estimate is what has been paid plus what is still expected. An expected payment whose date
  passes drops out, as it does from the liability, until a new estimate restores it.
- A claim paid with no `incurred` date belongs to the year in which it was paid. Cohorts with no
  claims by accident period are left out, as are those that have been derecognised.
- Every year is translated at the closing rate of `--as-of`. Payments made before a cohort entered
  the book are not known, and the table is not projected.

CSV has every year, with `date`, `contracts`, `accident_year`, `development_year`, `estimate`,
cumulative `paid`, `outstanding`, `discounting`, `risk_adjustment` and `liability`.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from projections.accounting.results import By, Results
from projections.accounting.sides import EARLIER_YEARS
from projections.accounting.trace import of_accounts
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags
from projections.reports.disclosures.amounts import Amount, Sums, total
from projections.reports.disclosures.development import AMOUNTS, Developed, years_of
from projections.reports.disclosures.layout import exhibit_of, groups_of
from projections.reports.disclosures.note import AMOUNT, Line, Note, Side, sides
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Report
from projections.reports.selection import named

YEARS_SHOWN = 10
"""The most that IFRS 17.130 asks for."""
TRIANGLES = {"estimate": "Estimated ultimate claims", "paid": "Cumulative claims paid"}
"""By key, their titles. The tie to the balance sheet starts with a line for each."""
_COLUMNS = ["estimate", "paid", *AMOUNTS[1:], "liability"]


def _claims(sums: Sums, side: Side) -> pd.DataFrame:
    if not isinstance(sums.results, Developed):
        raise TypeError("these results did not come from the report's own replay")
    own = sums.where(lambda cohort: cohort.is_reinsurance == side.is_held)
    claims = sums.results.claims
    return claims[claims["cohort"].isin(np.array(sums.cohorts)[own])]


def table(results: Results, by: By) -> pd.DataFrame:
    """A row for each accident year at each year end. `paid` is cumulative."""
    sums, years = Sums(results), years_of(results.scope)
    frames = []
    for side, members in sides(sums):
        for group, chosen in groups_of(sums, members, by):
            rows = _triangle(sums, side, chosen)
            frames.append(
                pd.DataFrame(
                    {
                        "date": years.days.astype("datetime64[s]")[rows["year"]],
                        **({str(by): group} if by else {}),
                        "contracts": side.name,
                        "accident_year": rows["label"],
                        "development_year": rows["year"] - rows["accident_year"] + 1,
                        **{name: results.money(rows[name]) for name in _COLUMNS},
                    }
                )
            )
    return pd.concat(frames, ignore_index=True)


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """The two triangles and the tie to the balance sheet: in total, and then for each group."""
    sums, shown = Sums(results), list[Exhibit]()
    for side, members in sides(sums):
        tie = _tie(sums, side, members)
        has_journals = sums.posted_directly(_accounts(side))
        for level in dict.fromkeys((None, by)):
            for group, chosen in groups_of(sums, members, level):
                rows = _triangle(sums, side, chosen)
                if len(rows) or has_journals[chosen].any() or not (level or side.is_held):
                    shown += _triangles(results, rows, side, level, group)
                    shown.append(exhibit_of(sums, tie, level, [(group, chosen)]))
    return shown


def _triangle(sums: Sums, side: Side, chosen: Flags) -> pd.DataFrame:
    """Every year of every accident year, from the first in which the book knows of it."""
    claims, years = _claims(sums, side), years_of(sums.results.scope)
    claims = claims[claims["cohort"].isin(np.array(sums.cohorts)[chosen])]
    cells = [
        (accident, year)
        for accident, first in claims.groupby("accident_year")["year"].min().items()
        for year in range(first, len(years))
    ]
    keys = ["accident_year", "year"]
    rows = pd.DataFrame(cells, columns=keys, dtype="int64")
    rows = rows.merge(claims.groupby(keys, as_index=False)[AMOUNTS].sum(), how="left")
    rows = rows.fillna(0).astype("int64")
    paid = rows.groupby("accident_year")["paid"].cumsum()
    return rows.assign(
        paid=paid,
        estimate=paid + rows["outstanding"],
        liability=rows[AMOUNTS[1:]].sum(axis=1),
        label=rows["accident_year"] + years.eve.year + 1,
    )


def _triangles(
    results: Results, rows: pd.DataFrame, side: Side, by: By, group: str
) -> Iterator[Exhibit]:
    years = years_of(results.scope)
    shown = range(max(len(years) - YEARS_SHOWN, 0), len(years))
    note = "A row is an accident year, and a column a date. Amounts are undiscounted."
    for name, title in TRIANGLES.items():
        lines = []
        for label, own in rows.groupby("label"):
            values = dict(zip(own["year"], results.money(own[name]).tolist(), strict=True))
            cells = tuple(Cell(values.get(year)) for year in shown)
            lines.append(Row(str(label), cells, key=str(label)))
        totals = rows.groupby("year")[name].sum().reindex(shown, fill_value=0)
        cells = tuple(map(Cell, results.money(totals).tolist()))
        lines.append(Row("Total", cells, "total", tuple(range(len(lines))), key=TOTAL))
        if len(rows):
            columns = tuple(str(years.dates[year]) for year in shown)
            heading = headed(f"{title} of {side.title}", by, group)
            key = (side.name, name, *key_of(by, group))
            yield Exhibit(heading, columns, tuple(lines), (note,), key=key)


def _accounts(side: Side) -> list[str]:
    return [side.prefix + name for name in ("incurred_claims", "incurred_risk_adjustment")]


def _tie(sums: Sums, side: Side, members: Flags) -> Note:
    claims, last = _claims(sums, side), len(years_of(sums.results.scope)) - 1

    def amount(name: str) -> Amount:
        rows = claims if name == "paid" else claims[claims["year"] == last]
        by_cohort = rows.groupby("cohort")[name].sum().reindex(sums.cohorts, fill_value=0)
        return Amount(by_cohort.to_numpy(np.int64))

    def line(name: str, title: str, cell: Amount) -> Line:
        return Line(name, title, {"amount": cell}, always=name != "difference")

    paid, outstanding, discounting, risk = map(amount, AMOUNTS)
    accounts = _accounts(side)
    posted = sums.amount(of_accounts(accounts, -side.sign), "closing")
    direct = {
        step: sums.amount(added(*(named(a, step, sign=side.sign) for a in accounts)), "closing")
        for step in sums.direct
        if step != EARLIER_YEARS  # a restatement is in the triangle
    }
    difference = posted - total([outstanding, discounting, risk, *direct.values()])
    is_cents = np.abs(difference.minor).max() <= 2 * (1 + claims["accident_year"].nunique())
    first = [
        line("estimate", TRIANGLES["estimate"], paid + outstanding),
        line("paid", TRIANGLES["paid"], -paid),
    ]
    rest = [
        Line.total_of("outstanding", "Claims outstanding, undiscounted", first),
        line("discounting", "Effect of discounting", discounting),
        line("risk_adjustment", "Risk adjustment", risk),
        *(line(step, sums.direct[step], amount) for step, amount in direct.items()),
        line("difference", "Rounding" if is_cents else "Not reconciled", difference),
    ]
    title = "Asset for incurred claims" if side.is_held else "Liability for incurred claims"
    whole = Line(TOTAL, title, {"amount": posted}, "total", tuple(k.name for k in rest), True)
    heading = f"Incurred claims of {side.title} at {sums.span.end}"
    labels = {"contracts": side.name, "part": "balance-sheet"}
    is_us_gaap = sums.results.scope.basis.method.presentation == "premiums"
    cited = "ASC 944-40-50-4B." if is_us_gaap else "IFRS 17.130."
    return Note(heading, labels, members, AMOUNT, [*first, *rest, whole], (cited,))


REPORT = Report(
    "claims-development", "Claims development", table, exhibits, order=220, replay="claims"
)
