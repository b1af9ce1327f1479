"""The curves that discount the cash flows, at the date and at the last year end (IFRS 17.120).

The rates are current annual effective spot rates at 1, 2, 3, 5, 10, 15, 20 and 30 years. There is a
row for each currency and curve in use. Locked-in curves are not shown, nor are cohorts with
`paa_discounting=no`.

- A row includes any `illiquidity_premium` and `default_allowance`, and memo rows give the parts.
- A curve that was last set before the date has aged along its forward rates, and a remark says so.
- A cohort with a `fixed_curve` has both curves, and its main one is marked as being for claims that
  vary.
- With `--as-reported`, each date takes the events and settings of the close that holds it.

CSV has `date`, `currency`, `curve`, `cash_flows` (`fixed` or `varying`), `line` (`rate`, `base`,
`illiquidity_premium` or `default_allowance`), and `year_1` to `year_30`.
"""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from projections.accounting.results import By, Results
from projections.accounting.scope import Scope
from projections.arithmetic.arrays import Floats
from projections.reports.disclosures.noted import METHODS, Noted, frame, in_force
from projections.reports.exhibit import Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Report
from projections.valuation.market import CurveChoice, Market
from projections.valuation.periods import end_of_day

TITLE = "Yield curves"
TENORS = (1, 2, 3, 5, 10, 15, 20, 30)
AS_CLOSED = "They are from the events and settings of the close that holds that date."
_PLACES = 8
_PARTS = {
    "base": "of which the curve {0.curve}",
    "illiquidity_premium": "of which the illiquidity premium",
    "default_allowance": "of which the default allowance",
}
_COLUMNS = {f"year_{tenor}": f"{tenor} year{'s' * (tenor > 1)}" for tenor in TENORS}


class Used(NamedTuple):
    """A curve with its spreads, in one currency."""

    currency: str
    choice: CurveChoice
    varies: bool
    """It is for claims that vary with underlying items, of which 120 does not ask (B74(b))."""

    @property
    def name(self) -> str:
        """The curve, plus its premium, less its allowance."""
        curve, premium, allowance = self.choice
        return curve + f" + {premium}" * bool(premium) + f" - {allowance}" * bool(allowance)

    @property
    def cash_flows(self) -> str:
        """Which cash flows it discounts."""
        return "varying" if self.varies else "fixed"


class _Curves(NamedTuple):
    """The curves of one group of cohorts at one date."""

    date: dt.date
    group: str
    rates: dict[Used, dict[str, Floats]]
    remarks: list[str]


def _used(scope: Scope, names: Sequence[str]) -> Iterator[Used]:
    """Claims left undiscounted under premium allocation use no curve (IFRS 17.59(b))."""
    for group in scope.groups(names):
        if group.needs.incurred["claim"].discount == "none":
            continue
        choice = CurveChoice.of(group.settings)
        for terms in (cohort.terms for cohort in group.cohorts):
            own = choice._replace(curve=choice.curve or terms.curve)
            yield Used(terms.currency, own, varies=bool(terms.fixed_curve))
            if terms.fixed_curve:
                yield Used(terms.currency, choice._replace(curve=terms.fixed_curve), varies=False)


def _rates(market: Market, choice: CurveChoice, date: dt.date) -> dict[str, Floats]:
    """The spot rates, and their parts if there are spreads. Each part is what it adds to them."""

    def spot(chosen: CurveChoice) -> Floats:
        rates = market.curve(chosen, date).spot_rates(end_of_day(date), np.array(TENORS, float))
        return rates.round(_PLACES)

    whole = spot(choice)
    base = spot(CurveChoice(choice.curve))
    with_premium = spot(choice._replace(default_allowance=""))
    lines = {"rate": whole}
    if choice.illiquidity_premium or choice.default_allowance:
        lines["base"] = base
    if choice.illiquidity_premium:
        lines["illiquidity_premium"] = with_premium - base
    if choice.default_allowance:
        lines["default_allowance"] = whole - with_premium
    return {line: rates.round(_PLACES) + 0.0 for line, rates in lines.items()}


def _curves(scope: Scope, names: Sequence[str], date: dt.date, group: str) -> _Curves:
    curves, market = _Curves(date, group, {}, []), scope.market
    for used in sorted(set(_used(scope, names))):
        try:
            curves.rates[used] = _rates(market, used.choice, date)
        except LedgerError as refusal:  # a cohort may be opened before it has a curve to lock in
            curves.remarks.append(str(refusal))
            continue
        reset = market.resets_behind(market.curve(used.choice, date))[0].event
        if reset.date < date:
            curves.remarks.append(
                f"The curve {used.choice.curve} is that of {reset.date}, aged along its forward "
                "rates."
            )
    return curves


def _every(results: Results, by: By) -> Iterator[_Curves]:
    """The last year end is left out if none of the cohorts was in the book."""
    assert isinstance(results, Noted)
    scopes = {results.date: results.scope}
    scopes[results.last_year_end] = results.last_year or results.scope
    for date, scope in scopes.items():
        groups: dict[str, list[str]] = {}
        for cohort in in_force(scope, results.names, date):
            groups.setdefault(getattr(cohort.terms, by) if by else "", []).append(cohort.name)
        if not groups and date == results.date:
            groups[""] = []
        yield from (_curves(scope, groups[name], date, name) for name in sorted(groups))


def table(results: Results, by: By) -> pd.DataFrame:
    """A row for each date, curve and part, and a column for each tenor."""
    rows: list[dict[str, object]] = [
        {
            "date": curves.date,
            str(by): curves.group,
            "currency": used.currency,
            "curve": used.name,
            "cash_flows": used.cash_flows,
            "line": line,
            **dict(zip(_COLUMNS, rates.tolist(), strict=True)),
        }
        for curves in _every(results, by)
        for used, lines in curves.rates.items()
        for line, rates in lines.items()
    ]
    return frame(rows, by, ("currency", "curve", "cash_flows", "line"), _COLUMNS)


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """One for each date, and for each group."""
    assert isinstance(results, Noted)
    return [_exhibit(results, curves, by) for curves in _every(results, by)]


def _exhibit(results: Noted, curves: _Curves, by: By) -> Exhibit:
    rows = []
    for used, lines in curves.rates.items():
        label = f"{used.currency}: {used.name}" + ", for claims that vary" * used.varies
        for line, rates in lines.items():
            cells = tuple(Cell(rate, unit="percent") for rate in rates.tolist())
            key = f"{used.currency}.{used.name}.{used.cash_flows}.{line}"
            if line in _PARTS:
                rows.append(Row(_PARTS[line].format(used.choice), cells, "memo", key=key))
            else:
                rows.append(Row(label, cells, key=key))
    is_current = curves.date == results.date
    remarks = ["IFRS 17.120. Annual effective spot rates, current at that date.", *curves.remarks]
    if not rows:
        remarks.append("No cash flows are discounted at that date.")
    if (is_current and results.closed) or (not is_current and results.last_year):
        remarks.append(AS_CLOSED)
    return Exhibit(
        headed(f"{TITLE} at {curves.date}", by, curves.group),
        tuple(_COLUMNS.values()),
        tuple(rows),
        tuple(dict.fromkeys(remarks)),
        key=("closing" if is_current else "opening", *key_of(by, curves.group)),
        column_keys=tuple(_COLUMNS),
    )


REPORT = Report("yield-curves", TITLE, table, exhibits, order=197, methods=METHODS, replay="noted")
