"""What every event is, and the types of its fields."""

import datetime as dt
from enum import IntEnum, auto
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

LONGEST_TEXT = 500
LARGEST_AMOUNT = 1e14


def _printable(text: str) -> str:
    if not text.isprintable() and any(ord(k) < 32 or 127 <= ord(k) < 160 for k in text):
        raise ValueError("holds a control character")
    return text


def plausible_rate(rate: float) -> float:
    if not -0.2 < rate < 1:
        raise ValueError(f"{rate:g} is not a plausible rate; {rate:g}% is written {rate / 100:g}")
    return rate


# A number is read from a file as an amount if `LARGEST_AMOUNT` bounds it, as a share or factor if
# it has another upper bound, and otherwise as a rate.
Text = Annotated[str, Field(max_length=LONGEST_TEXT), AfterValidator(_printable)]
Name = Annotated[Text, Field(min_length=1)]
Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$")]
Amount = Annotated[float, Field(gt=-LARGEST_AMOUNT, lt=LARGEST_AMOUNT)]
Size = Annotated[float, Field(ge=0, lt=LARGEST_AMOUNT)]
Positive = Annotated[float, Field(gt=0, lt=LARGEST_AMOUNT)]
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, AfterValidator(plausible_rate)]
Designation = Literal["amortised-cost", "fair-value-oci", "fair-value-profit"]
TransitionApproach = Literal["full-retrospective", "modified-retrospective", "fair-value"]


class Identity(NamedTuple):
    """What makes two events of one kind speak of the same thing, so that one repeats the other
    or contradicts it."""

    fields: tuple[str, ...]
    label: str
    """How a refusal names the event, with its fields in braces."""
    to_keep_both: str = ""
    """What to do if two such events are both meant; empty where they cannot be."""
    may_be_revised: bool = False
    """A later batch may give it new content. Such an event replaces what came before it, so
    nothing is counted twice; within one batch their order would be a guess."""


class Stage(IntEnum):
    """The order in which a batch is stored, so that an event follows those that it needs."""

    COHORT = auto()
    MARKET = auto()
    LAYER = auto()
    TRANSITION = auto()
    IN_FORCE = auto()
    PURCHASE = auto()
    SALE = auto()
    DERECOGNITION = auto()
    JOURNAL = auto()


OWN_CAUSE = "give each its own cause"


class Event(BaseModel):
    """A fact that takes effect on `date`."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, arbitrary_types_allowed=True
    )
    kind: ClassVar[str]
    version: ClassVar[int] = 1
    identity: ClassVar[Identity | None] = None
    """None for the kinds that are not appended as drafts: actuals, reversals and closes."""
    stage: ClassVar[Stage] = Stage.IN_FORCE
    tabled: ClassVar[tuple[str, ...]] = ()
    """The fields that hold many rows, and so are shown apart from the others."""

    date: dt.date
    """The day on which it takes effect. The book adds the time at which it was recorded."""

    def identified_by(self) -> Identity | None:
        """The `identity` of its kind, unless that depends on its content."""
        return self.identity

    def summary(self) -> str:
        """One line for the log, which shows the date and the cohort beside it."""
        apart = {"date", "cohort", *self.tabled}
        given = self.model_dump(mode="json", exclude=apart, exclude_defaults=True)
        return "; ".join(f"{name} {value}" for name, value in given.items())

    def table(self) -> dict[str, list[Any]]:
        """Its rows by column, as a file gives them. Empty for an event of one row."""
        return {}
