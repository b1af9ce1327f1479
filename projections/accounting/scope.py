"""What one replay is of: a basis, its periods, and the facts that all cohorts share."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ledger.currencies import decimals
from ledger.errors import LedgerError
from ledger.events import AssetPurchased, AssetSold, CohortOpened, ManualJournal
from ledger.facts import Facts, Recorded
from projections.accounting.dimensions import Dimensions
from projections.accounting.exchange import ExchangeRates, exchange_rates
from projections.accounting.opening_balances import opening_under
from projections.accounting.tax_rates import TaxRates, enacted_by
from projections.measurement.basis import Basis, Changes
from projections.measurement.ifrs17 import default_risk
from projections.measurement.model import Model
from projections.valuation.actuals import Forecast
from projections.valuation.cohorts import Cohort, cohorts_of
from projections.valuation.market import Market
from projections.valuation.measures import Needs
from projections.valuation.periods import Periods
from projections.valuation.settings import Settings


def journals_under(basis: Basis, common: Facts) -> list[Recorded[ManualJournal]]:
    """The manual journals that are for every basis, or for this one by any name it has had."""
    return [found for found in common.of(ManualJournal) if found.event.basis in ("", *basis.names)]


@dataclass(frozen=True)
class Group:
    """Cohorts that can be measured as one array."""

    model: Model[Any]
    settings: Settings
    needs: Needs
    cohorts: list[Cohort]


@dataclass(frozen=True)
class Scope:
    """`common` holds every event but the estimates, and the cash that has no cohort."""

    basis: Basis
    common: Facts
    periods: Periods
    forecast: Forecast | None = None
    detail: bool = False
    """Also keep each step's workings, and what only disclosures use."""
    classified_on: dt.date = dt.date.min
    """The day whose dimensions group the cohorts: by default the last of the periods. A copy with
    other periods keeps it, so that comparatives are grouped as the figures beside them are."""
    dimensions_to_come: tuple[str, ...] = ()
    """Those of a later state of the book, by which this one is to be grouped beside it."""
    _rates: dict[str, ExchangeRates] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.classified_on == dt.date.min and self.periods.dates:
            object.__setattr__(self, "classified_on", self.periods.dates[-1])

    @classmethod
    def through(
        cls,
        basis: Basis,
        common: Facts,
        as_of: dt.date,
        forecast: Forecast | None = None,
        *,
        detail: bool = False,
    ) -> "Scope":
        """The scope whose periods run from the book's first business to `as_of`."""
        dates = [
            found.event.date for kind in (CohortOpened, AssetPurchased) for found in common.of(kind)
        ]
        dates += [common.actuals["date"].min().date()] if len(common.actuals) else []
        dates += [found.event.date for found in journals_under(basis, common)]
        dates += [opening.event.first_day] if (opening := opening_under(basis, common)) else []
        settings = basis.settings
        periods = Periods.through(
            min(dates, default=as_of), as_of, settings.calendar, settings.year_end
        )
        scope = cls(basis, common, periods, forecast, detail)
        scope._check_overrides()
        return scope

    def with_periods(self, periods: Periods) -> "Scope":
        """The same with other periods, which shares what does not depend on them."""
        other = replace(self, periods=periods)
        shared = ("cohorts", "names", "places", "market")
        vars(other).update({name: getattr(self, name) for name in shared})
        return other

    @cached_property
    def cohorts(self) -> dict[str, Cohort]:
        """Every cohort of the book, by name."""
        return cohorts_of(self.common)

    @cached_property
    def dimensions(self) -> Dimensions:
        """Each cohort's groups."""
        return Dimensions(self.common, self.classified_on, self.dimensions_to_come)

    @cached_property
    def names(self) -> list[str]:
        """The empty name, for what has no cohort, and then every cohort's name in order."""
        return ["", *self.cohorts]

    @cached_property
    def places(self) -> Mapping[str, int]:
        """Each name's place in `names`."""
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def currency(self) -> str:
        """The book's currency: its first cohort's."""
        for found in self.common.of(CohortOpened):
            return found.event.currency
        return str(self.common.actuals["currency"].iloc[0]) if len(self.common.actuals) else "USD"

    @property
    def decimals(self) -> int:
        """The decimal places of the book's currency."""
        return decimals(self.currency)

    @cached_property
    def market(self) -> Market:
        """The book's curves and spreads."""
        return Market(self.common)

    @cached_property
    def tax_rates(self) -> TaxRates | None:
        """The setting's one rate for all time, or else the book's dated rates, if it has any."""
        if rate := self.basis.settings.tax_rate:
            return TaxRates.flat(rate, self.periods)
        enacted = [found.event for found in enacted_by(self.common, self.periods.dates[-1])]
        return TaxRates.of(enacted, self.periods) if enacted else None

    @cached_property
    def purchases(self) -> Mapping[str, list[Recorded[AssetPurchased]]]:
        """The bonds bought by the last period's end, by cohort."""
        by_cohort = defaultdict(list)
        for found in self.common.of(AssetPurchased):
            if found.event.date <= self.periods.dates[-1]:
                by_cohort[found.event.cohort].append(found)
        return dict(by_cohort)

    @cached_property
    def sales(self) -> Mapping[str, list[AssetSold]]:
        """The sales of each bond."""
        by_asset = defaultdict(list)
        for found in self.common.of(AssetSold):
            by_asset[found.event.asset].append(found.event)
        return dict(by_asset)

    def exchange_rates(self, currency: str) -> ExchangeRates:
        """One currency's rates into the book's."""
        if currency not in self._rates:
            self._rates[currency] = exchange_rates(
                self.common, currency, self.currency, self.periods
            )
        return self._rates[currency]

    def groups(self, names: Sequence[str]) -> list[Group]:
        """Some cohorts by model and settings, with reinsurance held after what it covers."""
        members: dict[tuple[bool, bool, bool, Model[Any], Settings, Changes], list[Cohort]] = (
            defaultdict(list)
        )
        for cohort in map(self.cohorts.__getitem__, names):
            if cohort.terms.date > self.periods.dates[-1]:
                continue
            settings = self.basis.settings_of(cohort)
            model = self.basis.method.model(cohort, settings)
            if model is None:
                raise LedgerError(
                    f"Cohort {cohort.name}: the basis {self.basis.name} has no model for "
                    f"{cohort.terms.contract} contracts."
                )
            kind = cohort.is_reinsurance, cohort.terms.limited_pay, bool(cohort.terms.default_risk)
            members[*kind, model, settings, self.basis.changes_of(cohort)].append(cohort)
        return [
            Group(
                model,
                settings,
                default_risk.with_measures(
                    model.needs_through(settings, changes), may_default
                ).for_group(limited_pay=limited, detail=self.detail),
                cohorts,
            )
            for (_, limited, may_default, model, settings, changes), cohorts in sorted(
                members.items(), key=lambda item: item[0][0]
            )
        ]

    def _check_overrides(self) -> None:
        """A name that selects nothing is a slip, and so is one curve for two currencies."""
        for selector, tables in self.basis.overrides.items():
            known = {getattr(cohort.terms, selector) for cohort in self.cohorts.values()}
            if unknown := sorted(set(tables) - known):
                raise LedgerError(
                    f"Basis {self.basis.name}: the book has no {selector} {unknown[0]!r}."
                )
        currencies: dict[str, set[str]] = defaultdict(set)
        for cohort in self.cohorts.values():
            currencies[self.basis.settings_of(cohort).curve].add(cohort.terms.currency)
        for curve, used in currencies.items():
            if curve and len(used) > 1:
                raise LedgerError(
                    f"Basis {self.basis.name}: the curve {curve!r} would discount "
                    f"{' and '.join(sorted(used))}. Set it for one, as currency.{min(used)}.curve."
                )
