"""Curves, spreads, exchange rates and tax rates."""

import datetime as dt
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from ledger.events.base import Currency, Event, Identity, Name, Positive, Rate, Stage
from ledger.wording import counted


class TermStructure(Event):
    """Rates by tenor in years, tenors ascending. No tenors and one rate is a flat curve."""

    tabled = ("tenors", "rates")

    tenors: tuple[Positive, ...]
    """The column `tenor`, in years from the end of `date`. One row with an empty tenor gives a flat
    rate."""
    rates: tuple[Rate, ...]
    """The column `rate`, as a decimal or with a percent sign. It must be above -20% and below
    100%."""

    def summary(self) -> str:
        shape = counted(len(self.tenors), "tenor") if self.tenors else "flat"
        ends = dict.fromkeys((self.rates[0], self.rates[-1]))
        return f"{shape}, {' to '.join(f'{rate:.3%}' for rate in ends)}"

    def table(self) -> dict[str, list[Any]]:
        return {"tenor": [*self.tenors] or ["flat"], "rate": [*self.rates]}

    @model_validator(mode="after")
    def _one_rate_a_tenor(self) -> Self:
        if len(self.rates) != max(len(self.tenors), 1):
            raise ValueError("a curve needs one rate for each tenor")
        if list(self.tenors) != sorted(set(self.tenors)):
            raise ValueError("tenors must ascend, each given once")
        return self


class RateReset(TermStructure):
    """A discount curve: annual effective spot rates at the end of `date`.

    The rows that share a date and a name are one curve, which is current until the next of that
    name. Forward rates, par yields and other compounding are converted as the file is read.
    """

    kind = "rate_reset"
    identity = Identity(("curve", "date"), "curve {curve} at {date}")
    stage = Stage.MARKET

    curve: Name
    """Your name for the curve, by which cohorts and bonds refer to it."""

    def summary(self) -> str:
        return f"{self.curve}: {super().summary()}"


class SpreadReset(TermStructure):
    """An illiquidity premium or a default allowance, which a basis may apply to a curve.

    The rows that share a date and a name are one spread. Its rates are stored as they are written.
    """

    kind = "spread_reset"
    identity = Identity(("spread", "date"), "spread {spread} at {date}")
    stage = Stage.MARKET

    spread: Name
    """Your name for the spread, by which a basis or a treaty's `default_risk` refers to it."""

    def summary(self) -> str:
        return f"{self.spread}: {super().summary()}"


class ExchangeRateSet(Event):
    """An exchange rate, which holds from `date` until the next one.

    A table may instead have a date and a column for each three-letter code, as central banks
    publish. With `--value currency=EUR`, 1.25 under `USD` means that 1 EUR buys 1.25 USD. With
    `--value into=EUR` it means that 1 USD buys 1.25 EUR. An empty or `N/A` cell is a currency that
    was not quoted that day.

    A rate may be quoted either way round, but a replay uses only rates against the book's currency.
    A missing rate stops the replay.
    """

    kind = "exchange_rate"
    identity = Identity(("currency", "into", "date"), "the {currency}/{into} rate at {date}")
    stage = Stage.MARKET

    currency: Currency
    """The three-letter code of the currency of which one unit is priced."""
    into: Currency
    """The three-letter code of the currency in which it is priced."""
    exchange_rate: Positive
    """The units of `into` that one unit of `currency` buys."""

    def summary(self) -> str:
        return f"1 {self.currency} = {self.exchange_rate:.10g} {self.into}"

    @model_validator(mode="after")
    def _two_currencies(self) -> Self:
        if self.currency == self.into:
            raise ValueError("currency and into must differ")
        return self


class TaxRateEnacted(Event):
    """A rate of income tax that was enacted on `date`.

    From its effective date on, it replaces every rate that was enacted before it. The book's first
    rate covers the whole of the period in which it starts. If there was no tax before it, append a
    rate of 0 for that time.
    """

    kind = "tax_rate"
    identity = Identity(
        ("date", "effective_date"),
        "the tax rate enacted on {date} with effect from {effective_date}",
    )
    stage = Stage.MARKET

    effective_date: dt.date
    """The first day of the profit that it taxes, which may be earlier or later than `date`."""
    tax_rate: Annotated[Rate, Field(ge=0)]
    """The rate, written `0.21` or `21%`. A bare `21` is refused."""

    def summary(self) -> str:
        return f"{100 * self.tax_rate:.10g}% with effect from {self.effective_date}"
