"""Expected cash flows: layers, changes, incurred claims and units provided."""

import datetime as dt
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from ledger import payment_patterns
from ledger.events.base import OWN_CAUSE, Event, Identity, Name, Stage, Text
from ledger.vocabulary import BALANCE_VECTORS, FLOW_VECTORS


class Estimate(Event):
    """Expected amounts by row. Rows are in order and do not overlap.

    `start` and `end` are each row's first and last day, as `datetime64[D]`; every vector is
    float64 and as long as they are. Readers check the rows, since they can name the one at fault.
    """

    tabled = ("start", "end", "vectors")

    cohort: Name
    start: NDArray[np.datetime64]
    end: NDArray[np.datetime64]
    vectors: dict[Name, NDArray[np.float64]]
    cause: Text = ""
    view: Text = ""

    def summary(self) -> str:
        """Its labels. The log adds the extent of its rows, which it knows without reading them."""
        names = ("layer", "incurred", "cause", "view", "payment_pattern")
        labels = {name: vars(self).get(name) for name in names}
        return "; ".join(f"{name} {value}" for name, value in labels.items() if value)

    def table(self) -> dict[str, list[Any]]:
        columns = {"start": self.start, "end": self.end, **self.vectors}
        return {name: column.tolist() for name, column in columns.items()}

    @model_validator(mode="after")
    def _rows_are_sound(self) -> Self:
        rows = len(self.start)
        if not rows or any(len(column) != rows for column in (self.end, *self.vectors.values())):
            raise ValueError("an estimate needs rows, and one value of each vector for each")
        if (self.end < self.start).any() or (self.start[1:] <= self.end[:-1]).any():
            raise ValueError("rows must be in order and must not overlap")
        if not np.isfinite(list(self.vectors.values())).all():
            raise ValueError("every value must be a finite number")
        return self


class LayerAdded(Estimate):
    """New business: adds its cash flows to the cohort and locks in that day's curve."""

    kind = "layer"
    identity: ClassVar[Identity] = Identity(
        ("cohort", "layer", "view"),
        "layer {layer} of cohort {cohort}",
        to_keep_both="give each its own name in a layer column",
    )
    stage = Stage.LAYER

    layer: Text = ""
    payment_pattern: Annotated[Text, AfterValidator(payment_patterns.checked)] = ""
    """When its claims are paid, in place of its cohort's pattern."""

    def identified_by(self) -> Identity:
        """A layer with no name is known by its date."""
        if self.layer:
            return self.identity
        label = "an unnamed layer of cohort {cohort} at {date}"
        return self.identity._replace(fields=("cohort", "date", "view"), label=label)


class AssumptionChanged(Estimate):
    """Replaces the expected flows after `date`, for the cohort or for one named layer."""

    kind = "assumption"
    identity = Identity(
        ("cohort", "date", "layer", "cause", "view"),
        "this assumption change of cohort {cohort} at {date}",
        to_keep_both=OWN_CAUSE,
        may_be_revised=True,
    )

    layer: Text = ""
    financial: bool = False
    """The change follows from market variables, not from experience or discretion."""
    experience: bool = False
    """It updates the flows for what happened, such as lapses, on the same assumptions."""

    def summary(self) -> str:
        return "; ".join(filter(None, (super().summary(), "experience" * self.experience)))


class ClaimsEstimated(Estimate):
    """Payments expected after `date` for the claims incurred on `incurred` (an accident period).

    The first for an accident period recognises it; each later one replaces the one before.
    """

    kind = "incurred"
    identity = Identity(
        ("cohort", "date", "incurred", "cause", "view"),
        "the estimate at {date} of cohort {cohort}'s claims incurred on {incurred}",
        to_keep_both=OWN_CAUSE,
        may_be_revised=True,
    )

    incurred: dt.date

    @model_validator(mode="after")
    def _already_incurred(self) -> Self:
        if self.incurred > self.date:
            raise ValueError("claims cannot be incurred after the date of their estimate")
        return self


class UnitsProvided(Estimate):
    """The coverage units, or the level of another driver, that were actually provided.

    It has rows, unlike an actual amount, so that it says which days it speaks for on any calendar.
    """

    kind = "provided"
    identity = Identity(
        ("cohort", "date", "layer", "view"),
        "the record of the units that cohort {cohort} provided to {date}",
    )

    layer: Text = ""

    @model_validator(mode="after")
    def _counts_service_to_its_date(self) -> Self:
        if (last := self.end[-1].item()) != self.date:
            raise ValueError(f"units provided must be dated on their last day, which is {last}")
        if amounts := set(self.vectors).intersection((*FLOW_VECTORS, *BALANCE_VECTORS)):
            raise ValueError(
                f"{min(amounts)} is no count of service: give coverage_units, or a level such as "
                "in_force"
            )
        return self


class AssumptionScaled(Event):
    """An assumption change that multiplies one expected flow after `date` by `factor`."""

    kind = "scaling"
    identity = Identity(
        ("cohort", "date", "scale", "cause"),
        "this scaling of {scale} in cohort {cohort} at {date}",
        to_keep_both=OWN_CAUSE,
    )

    cohort: Name
    scale: Name
    factor: Annotated[float, Field(ge=0, le=100)]
    cause: Text = ""
    experience: bool = False
    """As for `AssumptionChanged`."""

    def summary(self) -> str:
        cause = f"cause {self.cause}; " if self.cause else ""
        return f"{cause}{'experience; ' * self.experience}{self.scale} x {self.factor:g}"

    @model_validator(mode="after")
    def _scales_a_flow(self) -> Self:
        if self.scale not in FLOW_VECTORS:
            raise ValueError(f"scale must be one of {', '.join(FLOW_VECTORS)}")
        return self
