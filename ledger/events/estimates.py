"""Expected cash flows: layers, changes, incurred claims and units provided.

`start` and `end` are `datetime64[D]`, and every vector is float64 and as long as they are. Readers
check the rows, since they can name the one at fault.
"""

import datetime as dt
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, model_validator

from ledger import payment_patterns
from ledger.events.base import OWN_CAUSE, Event, Identity, Name, Stage, Text
from ledger.vocabulary import BALANCE_VECTORS, FLOW_VECTORS


class Estimate(Event):
    """Expected amounts from your model, with a row for each period.

    The column `event` says which kind of estimate it is. The rows that share `date`, `cohort`,
    `event` and the optional labels are one event. Months, quarters and years mix freely, but rows
    must not overlap. Nothing is expected in a gap between rows, and a gap is reported.
    """

    tabled = ("start", "end", "vectors")

    cohort: Name
    """The cohort whose amounts these are."""
    start: NDArray[np.datetime64]
    """The first day that each row covers. A column `period` may stand for `start` and `end`."""
    end: NDArray[np.datetime64]
    """The last day that each row covers. Rows must not overlap, and nothing is expected in a gap
    between them."""
    vectors: dict[Name, NDArray[np.float64]]
    """A vector is one column of a model run, such as `premium`, `claim` or `coverage_units`. A
    column headed `vector:NAME` is a driver of your own, which is read as a level."""
    cause: Text = ""
    """Free text, such as `mortality`. It labels the step of a change in the analysis of change."""
    view: Text = ""
    """Tags a rival estimate, such as one for US GAAP alone. A basis with that `view` takes its
    columns in place of the untagged estimate's, and any other basis ignores it."""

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
    """A layer of new business, which adds its cash flows to the cohort. `event` is `layer`.

    It is recognised at the start of `date`, and locks in the latest curve dated on or before that
    day. Its rows must not start earlier. The rows that share `date`, `cohort`, `layer` and `view`
    are one layer, and months, quarters and years mix freely.
    """

    kind = "layer"
    identity: ClassVar[Identity] = Identity(
        ("cohort", "layer", "view"),
        "layer {layer} of cohort {cohort}",
        to_keep_both="give each its own name in a layer column",
    )
    stage = Stage.LAYER

    layer: Text = ""
    """Your name for the layer. Two layers of one cohort and date need names. A layer with no name
    goes by its date."""
    payment_pattern: Annotated[Text, AfterValidator(payment_patterns.checked)] = ""
    """When its claims are paid, as in `0=50%|12=50%`, in place of its cohort's pattern. Give it in
    every row. `0=100%` pays the claims as they are incurred. The layer keeps its pattern through
    every later change.
    """

    def identified_by(self) -> Identity:
        """A layer with no name is known by its date."""
        if self.layer:
            return self.identity
        label = "an unnamed layer of cohort {cohort} at {date}"
        return self.identity._replace(fields=("cohort", "date", "view"), label=label)


class AssumptionChanged(Estimate):
    """A change in estimates, which replaces the expected flows after `date`.

    Its `event` is `assumption`. It takes effect at the end of `date`, and needs a layer on or
    before that day. Changes of one date apply in the order of their first rows.

    - A column that the change lacks keeps its earlier values.
    - In a column that it has, an empty cell is zero, and so is all time past the last row.
    - If `date` falls inside a row, the flows after it are replaced. Coverage units and `in_force`
      are replaced pro rata.
    - A column that is empty in every row is refused until you give `--empty-columns`, unless the
      file leaves it empty for all of the cohort's estimates, its layer among them.

    A later append with the same `date`, `cohort`, `layer`, `cause` and `view` corrects the change,
    and takes its place in the order. A column that the correction lacks stays as it was, with a
    warning. To go back, reverse the correction.
    """

    kind = "assumption"
    identity = Identity(
        ("cohort", "date", "layer", "cause", "view"),
        "this assumption change of cohort {cohort} at {date}",
        to_keep_both=OWN_CAUSE,
        may_be_revised=True,
    )

    layer: Text = ""
    """The one layer that it changes. By default the change is shared over the cohort's layers."""
    financial: bool = False
    """`yes` if the change follows from market variables. Under IFRS 17 it is then an effect of
    financial risk (87(b), B97(a)), even if it is also marked as experience."""
    experience: bool = False
    """`yes` for an in-force update: the model was rerun for what happened, such as lapses, on the
    same assumptions. The mark moves no balance and no profit, but names the step
    `experience_update` (or `financial_experience_update`), which the LDTI roll-forward shows among
    actual variances. To mark a change that is already stored, reverse it and append it again."""

    def summary(self) -> str:
        return "; ".join(filter(None, (super().summary(), "experience" * self.experience)))


class ClaimsEstimated(Estimate):
    """An estimate of incurred claims: what is still to be paid after `date`, IBNR included.

    Its `event` is `incurred`. It gives the liability for incurred claims (LIC) of one accident
    period. The first estimate for that period recognises it, and each later one replaces the one
    before. A later append with the same `date`, `cohort`, `incurred`, `cause` and `view` corrects
    it.

    It reads `claim`, `expense`, `investment_component`, `fixed_claim`, `risk_adjustment` and
    `risk_release`, and for acquired claims `coverage_units`. Any other vector gets a warning.
    """

    kind = "incurred"
    identity = Identity(
        ("cohort", "date", "incurred", "cause", "view"),
        "the estimate at {date} of cohort {cohort}'s claims incurred on {incurred}",
        to_keep_both=OWN_CAUSE,
        may_be_revised=True,
    )

    incurred: dt.date
    """The date of the accident period, which is on or before `date`."""

    @model_validator(mode="after")
    def _already_incurred(self) -> Self:
        if self.incurred > self.date:
            raise ValueError("claims cannot be incurred after the date of their estimate")
        return self


class UnitsProvided(Estimate):
    """The coverage units, or the level of another driver, that were actually provided.

    Its `event` is `provided`, and its last row ends on `date`. It has rows, unlike an actual
    amount, so that it says which days it speaks for on any calendar. Flows and balances are
    refused.
    """

    kind = "provided"
    identity = Identity(
        ("cohort", "date", "layer", "view"),
        "the record of the units that cohort {cohort} provided to {date}",
    )

    layer: Text = ""
    """The one layer that provided them. By default they are the whole cohort's."""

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
    """A change in estimates that multiplies one expected flow after `date` by a factor.

    It needs no new run of your model. A replay warns if the cohort had not given that flow by then.
    """

    kind = "scaling"
    identity = Identity(
        ("cohort", "date", "scale", "cause"),
        "this scaling of {scale} in cohort {cohort} at {date}",
        to_keep_both=OWN_CAUSE,
    )

    cohort: Name
    """The cohort whose flow is scaled."""
    scale: Name
    """The flow to multiply, such as `claim`. No other flow moves with it."""
    factor: Annotated[float, Field(ge=0, le=100)]
    """From 0 to 100. `1.1` or `110%` raises the flow by a tenth. `+10%`, and any percentage up to
    `50%`, is refused as more likely a change than a factor, so write a deep cut as `0.1`."""
    cause: Text = ""
    """Free text, such as `mortality`. It labels the step in the analysis of change."""
    experience: bool = False
    """`yes` if it updates the flow for what happened, such as lapses, on the same assumptions. It
    names the step `experience_update`, and moves no balance and no profit."""

    def summary(self) -> str:
        cause = f"cause {self.cause}; " if self.cause else ""
        return f"{cause}{'experience; ' * self.experience}{self.scale} x {self.factor:g}"

    @model_validator(mode="after")
    def _scales_a_flow(self) -> Self:
        if self.scale not in FLOW_VECTORS:
            raise ValueError(f"scale must be one of {', '.join(FLOW_VECTORS)}")
        return self
