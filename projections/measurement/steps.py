"""How a step is declared: once, beside the code that works it out.

Its posting, its line in the notes, what `explain` shows and the auditor's workbook all follow from
that declaration.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum, auto
from typing import Any, Literal, NamedTuple

from projections.arithmetic.arrays import Floats
from projections.arithmetic.formula import formula_of

WITHIN = "rounding"
"""The other side is another component's step of the same name, as when the CSM takes up a change
in cash flows. Unrounded, those steps cancel exactly; the rounding account takes the odd cent."""


class Entry(NamedTuple):
    """Both accounts of a step whose component is not an account, for a positive amount."""

    debit: str
    credit: str


Against = str | Entry | None
"""The other account, or both, or nothing for a step that is tracked without being posted."""


class Line(StrEnum):
    """What kind of movement a step is. Each note has a line for each kind that it tells apart."""

    TRANSITION = auto()
    """Balances that are carried in at transition."""
    ACQUIRED = auto()
    """Contracts acquired in a portfolio transfer or a business combination."""
    NEW_BUSINESS = auto()
    """Contracts that are recognised in the period."""
    ASSUMPTIONS = auto()
    """A change in the estimate of future cash flows."""
    EXPERIENCE = auto()
    """Actual amounts that differ from those expected, and changes that are marked as experience."""
    REMEASUREMENT = auto()
    """Any other change to a balance for future service, such as a test, a floor or a new ratio."""
    LOSS_RECOVERY = auto()
    """What reinsurance held recovers of the losses on onerous underlying groups."""
    SERVICE = auto()
    """What the period's cover releases, earns or amortises."""
    CLAIMS = auto()
    """Claims, benefits and expenses incurred."""
    PAST_SERVICE = auto()
    """Changes in the liability for claims that were incurred in earlier periods."""
    INVESTMENT_COMPONENT = auto()
    """Amounts that are repaid in all circumstances, and so are neither revenue nor expense."""
    INTEREST = auto()
    """Interest accreted or credited."""
    FINANCIAL = auto()
    """The effect of current rates, and of other financial changes."""
    PREMIUMS = auto()
    """Premiums and deposits."""
    ACQUISITION_PAID = auto()
    """Acquisition cash flows paid."""
    CLAIMS_PAID = auto()
    """Claims and expenses paid."""
    OTHER_CASH = auto()
    """Any other cash that is paid or received."""
    TAX = auto()
    """Tax on profit and on other comprehensive income."""
    RECLASSIFICATION = auto()
    """A move between lines of income that changes no balance."""
    DERECOGNITION = auto()
    """Balances that leave when a cohort is transferred or ended."""
    EXCHANGE = auto()
    """The effect of exchange rates."""
    ROUNDING = auto()
    """The cents that make a posted balance equal its rounded measurement."""


COMMON: Mapping[str, tuple[str, Line]] = {
    "transition": ("opening_equity", Line.TRANSITION),
    "acquired": (WITHIN, Line.ACQUIRED),
    "derecognition": ("derecognition", Line.DERECOGNITION),
    "exchange": ("exchange_differences", Line.EXCHANGE),
    "rounding": ("rounding", Line.ROUNDING),
}
"""The steps that every balance has, with their other account and their line."""


@dataclass(frozen=True, eq=False)
class Component:
    """Something that has steps. An amount is positive where it makes the component grow.

    A liability or an asset is the account of the same name. A `tracked` balance is a part of
    others, or of equity. A `flow` has no balance: its steps go straight to profit, equity or cash.
    """

    name: str
    kind: Literal["liability", "asset", "tracked", "flow"]
    order: str = ""
    """The names of its steps, as reports list them. Any other follows these."""
    common: Mapping[str, Against] = field(default_factory=dict)
    """Any of the `COMMON` steps that it posts otherwise."""
    can_be_ceded: bool = True

    def against(self, step: str) -> Against:
        """What one of the `COMMON` steps is posted against."""
        return self.common.get(step, None if self.kind == "tracked" else COMMON[step][0])

    def listed(self) -> list[str]:
        """Its `order`, with any twin for experience just before its step."""
        names = []
        for name in self.order.split():
            if (self.name, twin := experience_name(name)) in DECLARED:
                names.append(twin)
            names.append(name)
        return names


def experience_name(step: str) -> str:
    """The name that a step has where a change marked as experience causes it."""
    if "assumption" in step:
        return step.replace("assumption", "experience_update")
    return f"{step}_experience_update"


@dataclass(frozen=True)
class Step:
    """One movement of a component.

    `formula` works out the amount in the cohort's own currency, and `says` is the same in words.
    `cites` gives the paragraphs that require it, or for a method with no standard its source.
    """

    component: Component
    name: str
    _: KW_ONLY
    cites: str
    says: str
    formula: str
    against: Against
    line: Line
    held_against: str = ""
    """The other account under reinsurance held, if it is not the counterpart of `against`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "formula", formula_of(self.formula).text)
        others = DECLARED.setdefault((self.component.name, self.name), [])
        if others and others[0].posting != self.posting:
            raise ValueError(f"{self.component.name}, {self.name} is declared with two postings")
        if self not in others:
            others.append(self)
        NAMES.add(self.name)
        if self.line is Line.ASSUMPTIONS:
            self.as_experience()

    def __call__(self, **inputs: Any) -> Floats:
        """The amounts, which nothing records. `Movements.post` does both."""
        return formula_of(self.formula)(inputs)

    @property
    def posting(self) -> tuple[Against, str, Line]:
        """What every way of measuring the step has in common."""
        return self.against, self.held_against, self.line

    def as_experience(self) -> "Step":
        """Its twin for a change that is marked as experience (ASC 944-40-55-13I(f) against (g)).

        The formula and the accounts are the same, so the mark moves no amount: under IFRS 17 the
        change is still for future service (B96(b)) or, if financial, finance expense (B97(a)).
        """
        says = f"{self.says}. The change is marked as experience"
        return replace(self, name=experience_name(self.name), says=says, line=Line.EXPERIENCE)

    def by(self, *, cites: str, says: str, formula: str) -> "Step":
        """The same step and posting, as another model works it out."""
        return replace(self, cites=cites, says=says, formula=formula)

    def like(self, component: Component | None = None, name: str = "", **changes: Any) -> "Step":
        """Another step that is worked out in the same way."""
        component, name = component or self.component, name or self.name
        if name in COMMON and component.kind != "flow":
            changes = {"against": component.against(name), "line": COMMON[name][1], **changes}
            changes["held_against"] = ""
        return replace(self, component=component, name=name, **changes)


def common_step(component: Component, name: str, *, cites: str, says: str, formula: str) -> Step:
    """One of the `COMMON` steps of a balance, whose posting is the component's."""
    against, line = component.against(name), COMMON[name][1]
    return Step(
        component, name, cites=cites, says=says, formula=formula, against=against, line=line
    )


DECLARED: dict[tuple[str, str], list[Step]] = {}
"""By component and name, each way of measuring a step. Declaring one puts it here."""

NAMES: set[str] = set(COMMON)
"""The name of every step, of whichever component."""
