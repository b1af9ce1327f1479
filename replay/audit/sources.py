"""A step's sources: the events behind whatever its arithmetic read.

The arithmetic is followed through the other steps of its own period, and stops at the balances and
steps of earlier ones. Those have sources of their own, at the date before.

So a step lists what it read, even where a cap or a floor left it without effect. Tax, exchange
differences and rounding are worked on other steps, and list only their own rates. Settings are
not followed, nor is a date that only decides which period something falls in.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ledger.events import AssetPurchased, AssetSold, Event
from projections.accounting.sides import MANUAL_JOURNAL, OPENING_BALANCE
from projections.accounting.tax_rates import enacted_by
from projections.arithmetic.terms import FACT, Node, Term, nodes_of
from projections.arithmetic.traced import terms_of
from projections.measurement.assets.bond_lots import Priced
from projections.measurement.components import TAX
from projections.measurement.position import Stated
from projections.valuation.market import CurveChoice
from projections.valuation.rows import Reading
from replay.audit.events_behind import Actuals, EventsBehind, Found, actuals_behind
from replay.audit.rates_in_force import RatesInForce
from replay.audit.roles import ESTIMATES, OF_COVER, Role
from replay.audit.tracing import TracedCohort

_STATED: dict[type[Event], Role] = {AssetPurchased: Role.BONDS, AssetSold: Role.SALES}


@dataclass(frozen=True)
class Sources:
    """Actual amounts can be too many to number, so they are given by type and by first day."""

    events: dict[Role, list[int]] = field(default_factory=dict)
    actuals: dict[Actuals, dt.date | None] = field(default_factory=dict)
    """With None, from the beginning."""


class PeriodSources:
    """Finds the sources of one cohort's steps in the period that ends on `date`."""

    def __init__(self, traced: TracedCohort, date: dt.date) -> None:
        self._traced = traced
        self._scope = traced.scope
        self._period = traced.scope.periods.holding_day(date)
        self._eve = traced.scope.periods.before(self._period)
        self._end = date
        self._rates = RatesInForce(traced.scope.common)
        self._cohorts: dict[str, EventsBehind] = {}

    def of_step(self, component: str, step: str, cause: int) -> Sources:
        """Tax, exchange differences and rounding are worked on other steps once those are booked.

        So they have only their rates here.
        """
        if step in (MANUAL_JOURNAL, OPENING_BALANCE):
            return Sources()
        if component == TAX.name:
            is_set = self._scope.basis.settings.tax_rate  # it takes the place of every dated rate
            enacted = [] if is_set else enacted_by(self._scope.common, self._end)
            return Sources({Role.TAX_RATES: [found.sequence for found in reversed(enacted)]})
        terms: list[Term] = []
        currencies = set()
        for moves, column in self._traced.columns():
            at = (self._period, column)
            for posted in moves.steps:
                own = 0 if posted.sequence is None else posted.sequence[at]
                if (posted.component, posted.name, own) == (component, step, cause):
                    terms.append(terms_of(posted.amounts)[at])
                    currencies.add(moves.currencies[column])
        return self._of_terms(terms, cause, currencies or self._currencies)

    def of_statistic(self, name: str, cause: int) -> Sources:
        """Those of the change in an amount that is reported but not posted."""
        periods = slice(max(self._period - 1, 0), self._period + 1)
        terms = [
            term
            for moves, column in self._traced.columns()
            if name in moves.statistics
            for term in terms_of(moves.statistics[name])[periods, column]
        ]
        return self._of_terms(terms, cause, self._currencies)

    def _of_terms(self, terms: Iterable[Term], cause: int, currencies: set[str]) -> Sources:
        events: dict[Role, set[int]] = defaultdict(set)
        actuals: dict[Actuals, dt.date | None] = {}
        for fact in (
            node.source for node in nodes_of(terms, self._earlier) if node.operation == FACT
        ):
            for role, sequences in self._behind(fact, cause):
                events[role].update(sequences)
            if isinstance(fact, Reading):
                for each in actuals_behind(fact):
                    is_to_date = fact.period < self._period or actuals.get(each, self._eve) is None
                    actuals[each] = None if is_to_date else self._eve + dt.timedelta(days=1)
        for currency in currencies - {self._scope.currency}:
            pair = (currency, self._scope.currency)
            events[Role.EXCHANGE_RATES].update(
                self._rates.exchange_rates(*pair, self._eve, self._end)
            )
        return Sources(self._in_order(events, cause), dict(sorted(actuals.items())))

    def _behind(self, fact: Hashable, cause: int) -> Iterator[Found]:
        if isinstance(fact, Stated):
            event = self._events[fact.sequence]
            role = _STATED.get(type(event), Role.OWN_EVENTS)
            yield self._role(role, vars(event).get("cohort", "")), [fact.sequence]
        elif isinstance(fact, Priced):
            role = Role.CURRENT_CURVES if fact.date == self._end else Role.OPENING_CURVES
            yield role, self._rates.curves_between(CurveChoice(fact.curve), fact.date, fact.date)
        elif isinstance(fact, Reading) and fact.cohort:
            name = fact.cohort
            if name not in self._cohorts:
                self._cohorts[name] = EventsBehind(self._traced, name, self._period, self._rates)
            for role, sequences in self._cohorts[name].of(fact, cause):
                yield self._role(role, name), sequences

    def _role(self, role: Role, cohort: str) -> Role:
        """A treaty reads the steps of the cohorts that it covers."""
        if cohort == self._traced.name:
            return role
        if role == Role.OWN_EVENTS:
            return Role.COVERED_EVENTS
        return Role.COVERED if role in ESTIMATES else role

    def _in_order(self, events: dict[Role, set[int]], cause: int) -> dict[Role, list[int]]:
        """Estimates come latest first, since a later change replaces an earlier one.

        A role of the estimates is left out if it adds nothing to those before it.
        """
        if Role.CURRENT_CURVES in events:
            events[Role.CURRENT_CURVES] |= events.pop(Role.OPENING_CURVES, set())
        ordered: dict[Role, list[int]] = {}
        listed: set[int] = set()
        for role in (role for role in Role if role in events):
            dated = ((self._events[number].date, number) for number in events[role] - {cause})
            found = [n for day, n in sorted(dated, reverse=role in ESTIMATES) if day <= self._end]
            if found and not (role in OF_COVER and listed.issuperset(found)):
                ordered[role] = found
                listed.update(found)
        return ordered

    @cached_property
    def _earlier(self) -> set[Node]:
        """A step that simply is an actual amount is a fact too, which later steps may read anew."""
        arrays = (
            amounts
            for moves in self._traced.blocks
            for amounts in (*moves.balances.values(), *(step.amounts for step in moves.steps))
        )
        terms = (term for amounts in arrays for term in terms_of(amounts)[: self._period].ravel())
        return {term for term in terms if isinstance(term, Node) and term.operation != FACT}

    @cached_property
    def _events(self) -> dict[int, Event]:
        every = (*self._scope.common.events, *self._traced.facts.events)
        return {found.sequence: found.event for found in every}

    @cached_property
    def _currencies(self) -> set[str]:
        return {moves.currencies[column] for moves, column in self._traced.columns()}
