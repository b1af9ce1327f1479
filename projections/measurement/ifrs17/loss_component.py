"""How the loss component runs off (IFRS 17.50(a), 51-52).

The standard asks only for a systematic allocation that leaves nothing when cover ends. The usual
one is the loss component's share of the claims, expenses and risk adjustment still to come. The
other treats it as a negative CSM, which accretes interest and runs off on the coverage units.
Either can allocate more than a period releases, unless it is capped. What opens, increases or
reverses a loss component is in `csm`, since the same changes adjust the CSM.
"""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Flags, Floats, ratio
from projections.measurement.components import LOSS_COMPONENT
from projections.measurement.ifrs17.csm_balances import LossRunOff
from projections.measurement.ifrs17.fulfilment import Fulfilment
from projections.measurement.movements import Movements
from projections.measurement.shared.coverage_units import SHARE_OF_UNITS, Units
from projections.measurement.steps import Entry, Line, Step
from projections.valuation.settings import Settings

INTEREST = Step(
    LOSS_COMPONENT,
    "interest",
    cites="IFRS 17.50(a), 51(c)",
    says="Interest on claims and expenses, times the loss component's opening share",
    formula="loss_component / claims_expenses_and_risk * interest",
    against=None,
    line=Line.INTEREST,
)
ACCRETION = INTEREST.by(
    cites="IFRS 17.50(a), 51(c)",
    says="The loss component times the locked-in growth; a new loss grows only from its own date",
    formula="loss_component * locked_in_growth - interest_before_recognition",
)
_SHARE_OF_OUTFLOWS = """(
        min(expected / (claims_expenses_and_risk + interest), 1)
        if claims_expenses_and_risk + interest != 0 else 0)"""
RELEASE = Step(
    LOSS_COMPONENT,
    "release",
    cites="IFRS 17.50(a), 51(a)-(b), 52",
    says="Expected claims, expenses and risk release, times the loss component's share of them, "
    "and whatever is left when cover ends",
    formula=f"-loss_with_interest * {_SHARE_OF_OUTFLOWS} - left_when_cover_ends",
    against=Entry("onerous_losses", "loss_component_excluded"),
    line=Line.SERVICE,
)
RELEASE_ON_UNITS = RELEASE.by(
    cites="IFRS 17.50(a), 52",
    says="The loss component times the period's share of the units, and whatever is left when "
    "cover ends",
    formula=f"-loss_with_interest * {SHARE_OF_UNITS} - left_when_cover_ends",
)
_CAPPED = {
    step: step.by(
        cites="IFRS 17.50(a), 51(a)-(b), 52, B124(a)(i)",
        says=f"The loss component's share of {what}, up to the claims, expenses and risk that the "
        "period releases, and whatever is left when cover ends",
        formula=f"-min(loss_with_interest * {share}, max(expected, 0)) - left_when_cover_ends",
    )
    for step, what, share in (
        (RELEASE, "the outflows", _SHARE_OF_OUTFLOWS),
        (RELEASE_ON_UNITS, "the units", SHARE_OF_UNITS),
    )
}


class LossSettings(Settings):
    """The systematic allocation of IFRS 17.50(a)."""

    loss_allocation: Literal["outflows", "units"] = Field(
        "outflows", description="What the loss component runs off on"
    )
    """How the loss component runs off (IFRS 17.50-52). `outflows` gives it its share of the claims,
    expenses and risk adjustment released, or follows the coverage units if none are to come.
    `units` treats it as a negative CSM, which accretes interest, takes the period's changes and is
    then released on the CSM's units.
    """
    loss_allocation_cap: bool = Field(
        False, description="Whether that stops at the claims, expenses and risk released"
    )
    """Whether a period allocates to the loss component no more than the claims, expenses and risk
    that it releases. The excess stays in the loss component, and whatever remains when cover ends
    comes off that period's revenue and service expense (IFRS 17.52).

    Suppose that a savings contract has a loss of 330, and releases expenses of 10 in each of three
    years. Its revenue is -100 a year without the cap, and 0, 0 and -300 with it. The cap can move
    profit between periods, because more of a later gain then reverses a loss.
    """


@dataclass(frozen=True)
class LossAllocation:
    """The fulfilment cash flows that a loss component shares in: not investment components."""

    base: Floats
    """Claims, expenses and risk adjustment at the period's start, with its new contracts."""
    interest: Floats
    """On those claims and expenses."""
    expected: Floats
    """The claims and expenses expected in the period, and the risk released."""
    cover_has_ended: Flags
    units: Units
    on_units: bool
    """It then runs off after the period's changes, as a CSM does, and otherwise before them."""
    is_capped: bool

    @classmethod
    def of(cls, flows: Fulfilment, units: Units, settings: LossSettings) -> Self:
        """Cover has ended once no claims, expenses, risk or units are left."""
        service = flows.service
        risk = flows.risk
        left = np.abs(service.after) + np.abs(risk.after)
        return cls(
            base=service.opening + service.added + risk.opening + risk.added + flows.corrections,
            interest=service.interest + risk.interest,
            expected=service.expected + risk.opening + risk.added + risk.interest - risk.before,
            cover_has_ended=(left == 0) & (units.remaining <= 0),
            units=units,
            on_units=settings.loss_allocation == "units",
            is_capped=settings.loss_allocation_cap,
        )

    def run_off(self, *, accretes: bool) -> LossRunOff:
        """The same rules as numbers, for the balances that are measured without their steps."""
        share_of_interest = np.where(self.base > 0, ratio(self.interest, self.base), 0.0)
        return LossRunOff(
            growth=1 + share_of_interest if accretes else np.ones(self.base.shape),
            share=self._share,
            most=np.maximum(self.expected, 0) if self.is_capped else None,
            cover_has_ended=self.cover_has_ended,
            as_a_csm=self.on_units,
        )

    def before_changes(self, loss_with_interest: Floats) -> Floats:
        """The loss component that the period's changes meet."""
        return loss_with_interest if self.on_units else self._after_release(loss_with_interest)

    def post_interest(
        self, moves: Movements, loss_component: Floats, growth: Floats, missed_interest: Floats
    ) -> Floats:
        """IFRS 17.51(c). `growth` and `missed_interest` are as for a CSM."""
        if self.on_units:
            return moves.post(
                ACCRETION,
                loss_component=loss_component,
                locked_in_growth=growth - 1,
                interest_before_recognition=missed_interest * growth,
            )
        return moves.post(
            INTEREST,
            where=self.base > 0,
            loss_component=loss_component,
            claims_expenses_and_risk=self.base,
            interest=self.interest,
        )

    def post_release(self, moves: Movements, loss_with_interest: Floats, left: Floats) -> None:
        """IFRS 17.51(a)-(b). What the period's changes have `left` goes too if cover ends (52)."""
        if self.on_units:
            loss_with_interest = left
            left = self._after_release(left)
        left = np.where(self.cover_has_ended, left, 0.0)
        moves.post(
            _CAPPED[RELEASE] if self.is_capped else RELEASE,
            where=self._on_outflows,
            loss_with_interest=loss_with_interest,
            left_when_cover_ends=left,
            expected=self.expected,
            claims_expenses_and_risk=self.base,
            interest=self.interest,
        )
        cap = {"expected": self.expected} if self.is_capped else {}
        moves.post(
            _CAPPED[RELEASE_ON_UNITS] if self.is_capped else RELEASE_ON_UNITS,
            None,
            where=~self._on_outflows,
            sequence=None,
            loss_with_interest=loss_with_interest,
            left_when_cover_ends=left,
            units_provided=self.units.provided,
            units_remaining=self.units.remaining,
            **cap,
        )

    @property
    def _on_outflows(self) -> Flags:
        """With no claims, expenses or risk to come, there are only the units."""
        return np.zeros(self.base.shape, dtype=bool) if self.on_units else self.base > 0

    @property
    def _share(self) -> Floats:
        """The share of the loss component, with its interest, that the period releases."""
        expired = np.minimum(ratio(self.expected, self.base + self.interest), 1)
        return np.where(self._on_outflows, expired, self.units.share)

    def _after_release(self, loss: Floats) -> Floats:
        kept = loss * (1 - self._share)
        return np.maximum(kept, loss - np.maximum(self.expected, 0)) if self.is_capped else kept
