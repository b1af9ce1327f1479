"""The few ratios and balances that results are judged by, with their comparatives.

No standard defines them, so each ratio stands under the amounts that it is made of. Ratios are
fractions and are not annualised. One whose denominator is not positive is empty.

- `new_business_csm` is the contractual service margin (CSM) of contracts issued and recognised
  in the period, without those acquired or carried in.
- `new_business_margin` is that CSM, less losses on new business, over the present value of
  those contracts' premiums. The premium allocation approach is left out.
- `csm_changes` is the changes in estimates, variances and variable fee that the CSM took up.
- `csm_growth` is the change in the CSM of contracts issued, over its opening balance. That
  balance includes what is carried in at transition or restated for earlier years.
- `csm_release_rate` is the CSM released, over the CSM before its release.
- `equity_plus_csm` is equity plus the CSM, net of reinsurance held and of tax at the closing
  rate for deferred tax.
- `loss_ratio` is the claims of short-duration contracts issued, over their revenue. Claims
  include past development and any risk adjustment, and are discounted as the basis has them.
- `combined_ratio` is all the service expenses of those contracts, over their revenue. It is
  before reinsurance and overhead.

US GAAP has no CSM, so it has only equity and the last two. As reported, the amounts include the
corrections that the period takes up. A budget gives no plan for this report.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from projections.accounting.accounts import EQUITY, REINSURANCE, of_kind
from projections.accounting.results import By, Results
from projections.accounting.sides import RESTATEMENTS
from projections.accounting.trace import Weights, of_accounts, of_steps
from projections.accounting.weights import added
from projections.arithmetic.arrays import Flags
from projections.measurement.steps import Line
from projections.reports.disclosures import carrying
from projections.reports.disclosures.amounts import Sums
from projections.reports.disclosures.recognition import recognised
from projections.reports.disclosures.span import When
from projections.reports.earnings.amounts import Earned
from projections.reports.earnings.columns import ACTUAL, COMPARED, Column, columns_of, distinct
from projections.reports.exhibit import Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Report
from projections.reports.selection import named, on_lines

TITLE = "Key measures"
MEASURES: Mapping[str, Mapping[str, str]] = {
    "New business": {
        "new_business_csm": "New business CSM",
        "new_business_loss": "Losses on new onerous contracts",
        "new_business_premiums": "Present value of new business premiums",
        "new_business_margin": "New business margin",
    },
    "Contractual service margin": {
        "opening_csm": "Opening CSM",
        "csm_changes": "Changes in estimates taken to the CSM",
        "csm_released": "CSM released",
        "closing_csm": "Closing CSM",
        "csm_growth": "CSM growth",
        "csm_release_rate": "CSM release rate",
    },
    "Value": {
        "equity": "Equity",
        "net_csm": "CSM net of reinsurance",
        "tax_on_csm": "Tax on that CSM",
        "equity_plus_csm": "Equity plus CSM after tax",
    },
    "Short-duration contracts": {
        "short_duration_revenue": "Revenue",
        "short_duration_claims": "Claims, with past development",
        "short_duration_costs": "All claims and expenses",
        "loss_ratio": "Loss ratio",
        "combined_ratio": "Combined ratio",
    },
}
HEADLINES = (
    "new_business_csm",
    "new_business_margin",
    "csm_growth",
    "csm_release_rate",
    "equity_plus_csm",
    "loss_ratio",
    "combined_ratio",
)
_TITLES = {key: title for section in MEASURES.values() for key, title in section.items()}
_CSM = of_steps("csm")
_TO_OPENING_CSM = added(on_lines("csm", Line.TRANSITION), named("csm", *RESTATEMENTS))
"""What is carried in or restated is not growth. It adjusts the opening balance, as in equity."""
_NEW_CSM = on_lines("csm", Line.NEW_BUSINESS)
_NEW_LOSS = on_lines("loss_component", Line.NEW_BUSINESS, sign=-1)
_ACQUIRED = on_lines("pv_cash_flows", Line.ACQUIRED)
_PLACES = 6


class _Measures:
    """Those of one span. A measure that is not defined is missing."""

    def __init__(self, earned: Earned) -> None:
        self._earned = earned
        self._results = replace(earned.results, start=earned.span.start)
        self._sums = Sums(self._results)
        self._sums.span = earned.span
        basis = self._results.scope.basis
        self._has_csm = basis.method.presentation == "insurance-revenue"
        self._is_short = self._sums.where(
            lambda cohort: cohort.terms.contract == "short-duration" and not cohort.is_reinsurance
        )
        is_sold = ~carrying.under_paa(self._sums) & (self._sums.amount(_ACQUIRED).minor == 0)
        self._premiums = recognised(self._sums, "new_pv_premiums") * is_sold

    def of(self, cohorts: list[str] | None) -> dict[str, Cell]:
        """For some cohorts, or with None for all."""
        names = self._sums.cohorts
        only = np.isin(names, names if cohorts is None else cohorts)
        found = {"equity": self._cell(of_accounts(of_kind(*EQUITY), -1), only, "closing")}
        if self._has_csm:
            found.update(self._margin(only))
            found.update(self._value(only, found["equity"]))
        if (only & self._is_short).any():
            found.update(self._ratios(only & self._is_short))
        return {key: cell for key, cell in found.items() if cell.value is not None}

    def _margin(self, only: Flags) -> Iterator[tuple[str, Cell]]:
        new = self._cell(_NEW_CSM, only)
        loss = self._cell(_NEW_LOSS, only)
        premiums = Cell(float(self._results.money(self._premiums[only].sum())))
        yield "new_business_csm", new
        yield "new_business_loss", loss
        yield "new_business_premiums", premiums
        yield "new_business_margin", _share(_sum(new, loss), _sum(premiums))

        opening = self._cell(_CSM, only, "opening")
        if adjusted := _sum(self._cell(_TO_OPENING_CSM, only)):  # no one trace holds both
            opening = Cell(round(_sum(opening) + adjusted, self._results.scope.decimals))
        closing = self._cell(_CSM, only, "closing")
        released = self._cell(on_lines("csm", Line.SERVICE, sign=-1), only)
        yield "opening_csm", opening
        yield "csm_changes", self._cell(on_lines("csm", *carrying.ESTIMATES), only)
        yield "csm_released", released
        yield "closing_csm", closing
        yield "csm_growth", _share(_sum(closing) - _sum(opening), _sum(opening))
        yield "csm_release_rate", _share(_sum(released), _sum(closing, released))

    def _value(self, only: Flags, equity: Cell) -> Iterator[tuple[str, Cell]]:
        scope = self._results.scope
        net = self._cell(added(_CSM, of_steps(REINSURANCE + "csm")), only, "closing")
        rates = scope.tax_rates
        rate = float(rates.deferred_closing[self._earned.span.last]) if rates else 0.0
        tax = Cell(round(-rate * _sum(net), scope.decimals) + 0.0)
        yield "net_csm", net
        yield "tax_on_csm", tax
        yield "equity_plus_csm", Cell(round(_sum(equity, net, tax), scope.decimals))

    def _ratios(self, only: Flags) -> Iterator[tuple[str, Cell]]:
        revenue = self._cell(of_accounts(of_kind("revenue"), -1), only)
        claims = self._cell(of_accounts(("claims", "past_service"), 1), only)
        costs = self._cell(of_accounts(of_kind("service_expense"), 1), only)
        yield "short_duration_revenue", revenue
        yield "short_duration_claims", claims
        yield "short_duration_costs", costs
        yield "loss_ratio", _share(_sum(claims), _sum(revenue))
        yield "combined_ratio", _share(_sum(costs), _sum(revenue))

    def _cell(self, weights: Weights, only: Flags, when: When = "period") -> Cell:
        amount = self._sums.amount(weights, when, only)
        trace = self._earned.span.trace(weights, when)
        if when == "opening":  # at the end of the span's first period, whose opening it is
            trace = replace(trace, date=self._results.scope.periods.dates[self._earned.span.first])
        if not only.all():
            names = (name for name, kept in zip(self._sums.cohorts, only, strict=True) if kept)
            trace = replace(trace, by="cohort", groups=tuple(names))
        return Cell(float(self._results.money(amount.minor.sum())), trace)


def _sum(*cells: Cell) -> float:
    return sum(float(cell.value or 0) for cell in cells)


def _share(part: float, whole: float) -> Cell:
    """A share of nothing, or of less, means nothing."""
    return Cell(round(part / whole, _PLACES) + 0.0 if whole > 0 else None, unit="percent")


def _by_group(
    results: Results, by: By, columns: list[Column]
) -> Iterator[tuple[str, dict[str, dict[str, Cell]]]]:
    """Each group's measures, by column. A budget gives none."""
    measured = {k: _Measures(source) for k, _, source in columns if isinstance(source, Earned)}
    labels = results.scope.dimensions.labels(results.names, by)
    for group in results.grouping(by)[0]:
        names = [name for name, label in zip(results.names, labels, strict=True) if label == group]
        yield group, {key: each.of(names if by else None) for key, each in measured.items()}


def table(results: Results, by: By) -> pd.DataFrame:
    """Every measure, and as empty those that are not defined. A ratio is a fraction."""
    keys = [ACTUAL, *COMPARED]
    rows = [
        (group, name, title, *(found.get(key, {}).get(name, Cell(None)).value for key in keys))
        for group, found in _by_group(results, by, columns_of(results))
        for name, title in _TITLES.items()
    ]
    frame = pd.DataFrame(rows, columns=[str(by), "measure", "line", *keys])
    frame = frame.astype(dict.fromkeys(keys, float)).rename(columns={ACTUAL: "value"})
    frame.insert(0, "date", results.dates([len(results.scope.periods) - 1] * len(frame)))
    return frame if by else frame.drop(columns=str(by))


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """A measure that no column has is left out."""
    columns = [k for k in distinct(columns_of(results)) if isinstance(k.source, Earned)]
    return [
        Exhibit(
            headed(TITLE, by, group),
            tuple(column.title for column in columns),
            rows := _rows(found),
            ("Ratios are not annualised. One that is empty is not defined.",),
            key=key_of(by, group),
            column_keys=tuple(found),
            nil_rows=frozenset(_TITLES) - {row.key for row in rows},
        )
        for group, found in _by_group(results, by, columns)
    ]


def _rows(found: Mapping[str, Mapping[str, Cell]]) -> tuple[Row, ...]:
    rows: list[Row] = []
    for heading, titles in MEASURES.items():
        shown = [key for key in titles if any(key in cells for cells in found.values())]
        rows += [Row.heading(heading, key) for key in shown[:1]]
        for key in shown:
            cells = tuple(each.get(key, Cell(None)) for each in found.values())
            if key == "equity_plus_csm":
                adds = tuple(range(len(rows) - shown.index(key), len(rows)))
                rows.append(Row(titles[key], cells, "total", adds, key=key))
            else:
                rows.append(Row(titles[key], cells, key=key))
    return tuple(rows)


REPORT = Report(
    "key-measures",
    TITLE,
    table,
    exhibits,
    order=16,
    is_note=False,
    replay="detail",
    takes_plan=True,
)
