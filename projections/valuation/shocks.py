"""Shocks: a few words that stand for changed events, or for cash that differs from its estimate.

A shock reaches every cohort, and the later layers, changes and curves too, so that they do not
undo it. A change is measured at its period's end; until then the extra cash is experience, so
each flow is shocked once. A shock of claims scales their investment component, but not claims
already incurred. A curve shock starts from the curve in force, aged to its date. A shock `at` a
date changes no cash, and a later estimate in the book replaces it.

A shock of flows `after` a date implies a projection. `from 2022-01-01` means `after 2021-12-31`.
"""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import ValidationError

from ledger.errors import LedgerError
from ledger.events import (
    AssumptionChanged,
    CohortOpened,
    Event,
    ExchangeRateSet,
    LayerAdded,
    RateReset,
)
from ledger.facts import Recorded
from ledger.vocabulary import PARTS_OF_CLAIM
from projections.valuation.curves import Curve
from projections.valuation.periods import Periods, end_of_day, month_end
from projections.valuation.revisions import Revision, Scaling, ViewTaken
from projections.valuation.settings import Settings

SYNTAX = (
    'Write it as "claims +10% after 2025-12-31" (or premiums or expenses, and with '
    '"experience only" at the end to keep the estimates) or as "curve -50bp after 2025-12-31". '
    'To revise the estimates alone, write "claims +10% at 2025-12-31" (or incurred claims).'
)
_DATE = r"(?P<date>\d{4}-\d\d-\d\d)"
_WHEN = rf"(?P<word>after|from) {_DATE}"
_AT = rf"(?P<word>at) {_DATE}"
_SIZE = r"(?P<size>[+-]\d+(?:\.\d+)?) ?"
_FLOW = re.compile(
    rf"(?P<flow>claim|premium|expense)s? {_SIZE}% {_WHEN}(?P<only>,? experience only)?", re.I
)
_CURVE = re.compile(rf"curves? (?:(?P<name>.+) )?{_SIZE}bps? (?P<word>after|from|at) {_DATE}", re.I)
_SCALING = re.compile(
    rf"(?P<incurred>incurred (?!premium))?(?P<flow>claim|premium|expense)s? {_SIZE}% {_AT}", re.I
)
_VIEW = re.compile(rf"view (?P<name>.+) {_AT}", re.I)
_CURRENCY = re.compile(rf"currency (?P<name>[A-Z]{{3}}) {_SIZE}% {_AT}", re.I)
_FORMS = (_FLOW, _CURVE, _CURRENCY, _SCALING, _VIEW)


@dataclass(frozen=True)
class FlowShock:
    """Multiplies a flow that falls after `after`."""

    text: str
    after: dt.date
    flow: str
    factor: float
    in_estimates: bool

    def measured_on(self, settings: Settings, as_of: dt.date) -> dt.date:
        """The reporting date at which a change dated `after` is first measured."""
        return Periods.through(self.after, as_of, settings.calendar, settings.year_end).dates[0]

    def estimates_from(self, settings: Settings) -> dt.date:
        """The end of the period in which it is measured. Until then it can only be experience."""
        calendar = "year" if settings.interim == "year-to-date" else settings.calendar
        later = month_end(dt.date(self.after.year + 1, 12, 1))
        return Periods.through(self.after, later, calendar, settings.year_end).dates[0]

    def scaled(self, found: Recorded[Event], since: dt.date) -> Recorded[Event]:
        """A layer or change dated after `since` with the shock in it, and else the same event."""
        event = found.event
        if event.date <= since or not isinstance(event, LayerAdded | AssumptionChanged):
            return found
        names = (self.flow, *(PARTS_OF_CLAIM if self.flow == "claim" else ()))
        vectors = {k: v * self.factor if k in names else v for k, v in event.vectors.items()}
        return Recorded(found.sequence, event.model_copy(update={"vectors": vectors}))


@dataclass(frozen=True)
class CurveShock:
    """Adds `shift` to the spot rates of one curve, or of all, from the end of the day `after`."""

    text: str
    after: dt.date
    curve: str
    shift: float

    def applied(
        self, events: Sequence[Recorded[Event]], sequences: Iterator[int]
    ) -> list[Recorded[Event]]:
        """Shifts every later reset, and resets the curve then in force as it has aged."""
        resets: dict[str, list[RateReset]] = defaultdict(list)
        shocked: list[Recorded[Event]] = []
        for found in events:
            if isinstance(reset := found.event, RateReset) and self.curve in ("", reset.curve):
                resets[reset.curve].append(reset)
                if reset.date >= self.after:
                    found = Recorded(found.sequence, self._shifted(reset))
            shocked.append(found)
        if not resets:
            raise LedgerError(f"Shock {self.text!r}: the book has no curve {self.curve!r}.")
        for own in resets.values():
            earlier = sorted((r for r in own if r.date <= self.after), key=lambda r: r.date)
            if earlier and earlier[-1].date < self.after:
                shocked.append(Recorded(next(sequences), self._shifted(self._aged(earlier[-1]))))
        return shocked

    def _aged(self, reset: RateReset) -> RateReset:
        curve, time = Curve.of(reset), end_of_day(self.after)
        tenors = curve.tenors_from(time)
        rates = tuple(curve.spot_rates(time, tenors).tolist())
        aged = {"date": self.after, "tenors": tuple(tenors.tolist()), "rates": rates}
        return reset.model_copy(update=aged)

    def _shifted(self, reset: RateReset) -> RateReset:
        rates = tuple(rate + self.shift for rate in reset.rates)
        try:
            return RateReset(date=reset.date, curve=reset.curve, tenors=reset.tenors, rates=rates)
        except ValidationError:
            raise LedgerError(
                f"Shock {self.text!r}: it takes the curve {reset.curve} of {reset.date} to a rate "
                "that is not between -20% and 100%."
            ) from None


@dataclass(frozen=True)
class CurrencyShock:
    """Multiplies what a currency is worth in the book's, from the rate of the day `after` on."""

    text: str
    after: dt.date
    currency: str
    factor: float

    def applied(
        self, events: Sequence[Recorded[Event]], sequences: Iterator[int]
    ) -> list[Recorded[Event]]:
        """Scales every quote from that day on, and quotes the rate then in force again."""
        opened = (found.event for found in events if isinstance(found.event, CohortOpened))
        pair = {self.currency, next((terms.currency for terms in opened), "")}
        earlier: list[ExchangeRateSet] = []
        shocked: list[Recorded[Event]] = []
        for found in events:
            quote = found.event
            if isinstance(quote, ExchangeRateSet) and {quote.currency, quote.into} == pair:
                earlier += [quote] * (quote.date <= self.after)
                if quote.date >= self.after:
                    found = Recorded(found.sequence, self._scaled(quote))
            shocked.append(found)
        if not earlier:
            raise LedgerError(
                f"Shock {self.text!r}: the book has no rate between {self.currency} and its own "
                f"currency by {self.after}."
            )
        latest = max(earlier, key=lambda quote: (quote.date, quote.currency == self.currency))
        if latest.date < self.after:
            again = latest.model_copy(update={"date": self.after})
            shocked.append(Recorded(next(sequences), self._scaled(again)))
        return shocked

    def _scaled(self, quote: ExchangeRateSet) -> ExchangeRateSet:
        factor = self.factor if quote.currency == self.currency else 1 / self.factor
        return quote.model_copy(update={"exchange_rate": quote.exchange_rate * factor})


MarketShock = CurveShock | CurrencyShock


def at_date(undated: str, date: dt.date) -> str:
    """A sensitivity's shock, which has no date of its own, as one at a reporting date."""
    text = " ".join(f"{undated} at {date}".split())
    if not any(form.fullmatch(text) for form in (_CURVE, _CURRENCY, _SCALING)):
        raise LedgerError(
            f'Shock {undated!r} is not understood. Write it with no date, as "claims +10%" (or '
            'premiums, expenses, incurred claims or incurred expenses), as "curve -50bp" '
            'or as "currency EUR +10%".'
        )
    return parse_shock(text).text


def parse_shock(given: str) -> FlowShock | MarketShock | Revision:
    """`from` a day means `after` the day before."""
    text = " ".join(given.split())
    if not (found := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)):
        raise LedgerError(f"Shock {given!r} is not understood. {SYNTAX}")
    try:
        date = dt.date.fromisoformat(found["date"])
    except ValueError:
        date = dt.date.min
    if not 1900 <= date.year <= 2300:
        raise LedgerError(f"Shock {text!r}: {found['date']} is not a date from 1900 to 2300.")
    after = date - dt.timedelta(found["word"].lower() == "from")
    if found.re is _VIEW:
        return ViewTaken(text, after, found["name"])
    size = float(found["size"])
    if found.re is _CURVE:
        return CurveShock(text, after, found["name"] or "", size / 10_000)
    if not -100 < size <= 9900:
        raise LedgerError(f"Shock {text!r}: the change must be above -100% and at most +9900%.")
    if found.re is _CURRENCY:
        return CurrencyShock(text, after, found["name"].upper(), 1 + size / 100)
    if found.re is _SCALING:
        return Scaling(text, after, found["flow"].lower(), 1 + size / 100, bool(found["incurred"]))
    return FlowShock(text, after, found["flow"].lower(), 1 + size / 100, not found["only"])
