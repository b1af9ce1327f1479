"""Findings about the inputs of a period: their age, and how far apart a cohort's layers are."""

import datetime as dt
from collections.abc import Iterable, Iterator
from math import fsum
from typing import cast

import pandas as pd

from ledger.events import AssumptionScaled, ExchangeRateSet, RateReset, SpreadReset
from ledger.store import Store
from projections.accounting.results import Results
from projections.accounting.scope import Scope
from replay.closing.controls.arrivals import Arrivals
from replay.closing.controls.doubts import Doubt
from replay.closing.controls.expectations import flows_to_come
from replay.sealed.findings import Finding, Thresholds

_OF_A_CURVE = ("stale_curve", "curve_copied", "curve_implausible")


class Inputs:
    """The estimates and market data that a period rests on."""

    def __init__(self, store: Store, position: int, results: Results, index: pd.DataFrame) -> None:
        """`index` is that of the book's estimates at `position`."""
        self._results = results
        self._end = end = results.scope.periods.dates[-1]
        self._estimates = estimates = _estimates(index, results)
        self._scalings = [cast(AssumptionScaled, found.event) for found in store.scalings(position)]
        self._ended = {
            name
            for name, cohort in results.scope.cohorts.items()
            if cohort.derecognition and cohort.derecognition.event.date <= end
        }
        to_come = estimates["cohort"][estimates["last_day"] > pd.Timestamp(end)]
        self._live = set(to_come) - self._ended

    def stale(self, arrivals: Arrivals, limits: Thresholds) -> Iterator[Doubt]:
        """Only a cohort that still expects cash flows needs fresh inputs."""
        estimates = self._estimates
        yield from _stale_market(self._results, self._live, limits.curve_days)
        dates = estimates[estimates["cohort"].isin(self._live)].groupby("cohort")["date"].max()
        latest = {str(name): day.date() for name, day in dates.items()}
        for scaling in self._scalings:
            if scaling.cohort in latest and scaling.date <= self._end:
                latest[scaling.cohort] = max(latest[scaling.cohort], scaling.date)
        ages = {name: (self._end - date).days for name, date in latest.items()}
        old = [name for name, age in ages.items() if age > limits.estimate_days]
        for name, flows in flows_to_come(arrivals, old, self._end).items():
            detail = f"Its latest estimate is of {latest[name]}, {ages[name]:,} days earlier."
            amount = arrivals.converted(flows, name, self._end)
            yield Doubt("stale_estimate", name, detail, amount=amount or None)
        layers = estimates[(estimates["kind"] == "layer") & ~estimates["cohort"].isin(self._ended)]
        spans = layers.groupby("cohort")["date"].agg(["min", "max"])
        spans = spans[spans["max"] > spans["min"] + pd.DateOffset(months=limits.layer_months)]
        for name, first, last in spans.itertuples():
            detail = f"Its layers were issued from {first.date()} to {last.date()}."
            yield Doubt("layers_apart", str(name), detail)

    def with_amounts(self, found: Iterable[Finding], arrivals: Arrivals) -> Iterator[Finding]:
        """A curve puts at stake the cash flows that it discounts. One that no cohort or bond of
        the replay uses is no finding of this basis."""
        scope = self._results.scope
        for finding in found:
            if finding.check not in _OF_A_CURVE:
                yield finding
                continue
            quotes = {("curve", finding.subject), ("spread", finding.subject)}
            if quotes & _market_used(self._results, self._live):
                users = [name for name in self._live if quotes & _used_by(scope, name)]
                flows = flows_to_come(arrivals, users, self._end)
                amount = fsum(arrivals.converted(flows[name], name, self._end) for name in users)
                yield finding._replace(amount=round(amount, scope.decimals) if amount > 0 else None)


def _estimates(index: pd.DataFrame, results: Results) -> pd.DataFrame:
    scope = results.scope
    views = {
        name: scope.basis.settings_of(scope.cohorts[name]).view for name in results.names if name
    }
    index = index[index["cohort"].isin(views)]
    seen = (index["view"] == "") | (index["view"] == index["cohort"].map(views))
    return index[seen & (index["date"] <= pd.Timestamp(scope.periods.dates[-1]))]


def _stale_market(results: Results, live: set[str], days: int) -> Iterator[Doubt]:
    scope, end = results.scope, results.scope.periods.dates[-1]
    latest = _latest_quotes(scope, end)
    for kind, name in sorted(_market_used(results, live)):
        if (date := latest.get((kind, name))) and (age := (end - date).days) > days:
            check = "stale_exchange_rate" if kind == "exchange rate" else "stale_curve"
            detail = f"The latest {kind} is of {date}, {age:,} days earlier."
            yield Doubt(check, name, detail, topic=name)


def _used_by(scope: Scope, name: str) -> set[tuple[str, str]]:
    terms, settings = scope.cohorts[name].terms, scope.basis.settings_of(scope.cohorts[name])
    return {
        ("curve", settings.curve or terms.curve),
        ("curve", terms.fixed_curve or ""),
        ("spread", settings.illiquidity_premium),
        ("spread", settings.default_allowance),
        ("spread", terms.default_risk or ""),
    }


def _market_used(results: Results, live: set[str]) -> set[tuple[str, str]]:
    scope = results.scope
    used = {quote for name in live for quote in _used_by(scope, name)}
    for name in results.names:  # cash stays in its currency after a cohort has run off
        currencies = (
            [scope.cohorts[name].terms.currency] if name else scope.common.actuals["currency"]
        )
        used |= {("exchange rate", currency) for currency in set(currencies)}
        for bond in (found.event for found in scope.purchases.get(name, ())):
            if bond.maturity > scope.periods.dates[-1] and not _is_sold(
                scope, bond.asset, bond.face
            ):
                used |= {("curve", bond.curve), ("exchange rate", bond.currency or "")}
    return used


def _is_sold(scope: Scope, asset: str, face: float) -> bool:
    sales = (sale for sale in scope.sales.get(asset, ()) if sale.date <= scope.periods.dates[-1])
    return sum(sale.face_sold or face for sale in sales) >= face


def _latest_quotes(scope: Scope, end: dt.date) -> dict[tuple[str, str], dt.date]:
    quotes = [(f.event.date, "curve", f.event.curve) for f in scope.common.of(RateReset)]
    quotes += [(f.event.date, "spread", f.event.spread) for f in scope.common.of(SpreadReset)]
    for rate in (found.event for found in scope.common.of(ExchangeRateSet)):
        if len(other := {rate.currency, rate.into} - {scope.currency}) == 1:
            quotes.append((rate.date, "exchange rate", other.pop()))
    return {(kind, name): date for date, kind, name in sorted(quotes) if date <= end}
