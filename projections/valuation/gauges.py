"""What a model asks the valuation to measure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

TIME = "time"
"""A level that no file gives: one for as long as a layer has rows."""


@dataclass(frozen=True)
class Gauge:
    """One way to reduce what remains of a vector to a number."""

    vector: str
    reading: Literal["sum", "level", "exposure"] = "sum"
    """The sum of what is to come, the amount now, or the sum of amount x years to come."""
    discount: Literal["none", "locked", "blend", "yield"] = "none"
    """Each layer's locked-in curve, the cohort's blend of those, or the effective yield. A flow
    is discounted from its own moment, and anything else from the end of its row."""
    current: bool = False
    """Also measure it at current rates."""
    vintages: bool = False
    """Also follow each period's changes to their run-off, so that a model can leave them out."""
    by_duration: tuple[float, ...] = ()
    """Factors for a layer's age of 0, 1, 2... years: linear between them and level after."""
    moment: Literal["", "years", "log_discount"] = ""
    """Weigh each present value by its term or by minus the log of its discount factor."""


def present_value(vector: str, *, vintages: bool = False) -> Gauge:
    """A flow's present value, at locked-in and at current rates."""
    return Gauge(vector, discount="locked", current=True, vintages=vintages)


@dataclass(frozen=True)
class Needs:
    """Everything that one model needs from the valuation."""

    gauges: Mapping[str, Gauge]
    incurred: Mapping[str, Gauge] = field(default_factory=dict)
    """Gauges for the estimates of claims already incurred."""
    lock_when_incurred: bool = False
    """Incurred claims lock in the curve of their accident period, not that of the first layer."""
    new_layers: bool = False
    """An increase in estimates becomes a layer of its own."""
    realised_cash: bool = False
    """Actual amounts with interest on the rates as they were, as well as on the locked-in blend."""
    limited_pay: Mapping[str, Gauge] = field(default_factory=dict)
    """Further gauges for limited-payment cohorts alone."""
    detail: Mapping[str, Gauge] = field(default_factory=dict)
    """Further gauges that only disclosures use."""

    def for_group(self, *, limited_pay: bool, detail: bool) -> "Needs":
        """The needs of one group, with every gauge in `gauges`."""
        always = {name: Gauge(name) for name in ("claim", "investment_component")}
        further = {**(self.limited_pay if limited_pay else {}), **(self.detail if detail else {})}
        return replace(self, gauges={**always, **self.gauges, **further})
