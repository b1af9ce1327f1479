"""The 2010 proposals, whose margins are never unlocked: FASB's composite and IASB's residual.

A layer's gain at recognition becomes margin, and its loss goes straight to profit.

Layers share one margin. A new one adds to the initial margin, or resets the multiple so that the
margin carried is kept. The residual margin is a multiple of the claims that were expected at issue,
valued at locked-in rates and scaled by in force. With no claims to come it is released at once.

The rules are those worked in the American Council of Life Insurers' letter to the IASB and FASB of
26 October 2010. Its Example 1C is the FASB's run-off, and 1B the one on outflows.
"""

from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from projections.arithmetic.arrays import Floats, opening, ratio
from projections.measurement.components import CSM
from projections.measurement.ifrs17 import adjustments, csm, fulfilment
from projections.measurement.ifrs17.fulfilment import FulfilmentSettings
from projections.measurement.ifrs17.risk_adjustment import RiskSettings
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.proposals.current_value import RESULT_AT_ISSUE
from projections.measurement.shared.cautions import warn_if_unscaled
from projections.measurement.shared.incurred_claims import claims_incurred
from projections.measurement.us_gaap.locked_estimates import LockedEstimates
from projections.valuation.measures import Measure, Needs, present_value
from projections.valuation.settings import RateChanges, RateSettings

_SOURCE = "The 2010 proposals, as in the ACLI's letter to the IASB and FASB of 26 October 2010"

MARGIN_AT_ISSUE = {
    cause: cause.step(
        CSM, cites=_SOURCE, says="A gain is the initial margin", formula="max({gain}, 0)"
    )
    for cause in adjustments.AT_RECOGNITION
}
LOSS_AT_ISSUE = RESULT_AT_ISSUE.by(
    cites=_SOURCE,
    says="The loss at recognition",
    formula="max(pv_cash_flows + risk_adjustment, 0)",
)
RELEASE_ON_CASH = csm.RELEASE.by(
    cites=f"{_SOURCE}, Example 1C",
    says="The initial margin times the share of all premiums and claims still to come, less the "
    "margin carried",
    formula="""initial_margin * (
        min(max(still_expected / (to_date + still_expected), 0), 1)
        if to_date + still_expected != 0 else 0) - margin_before_release""",
)
INTEREST = csm.INTEREST.by(
    cites=_SOURCE,
    says="The multiple times interest on the outflows that the margin runs off on",
    formula="multiple * opening_scale * interest_on_outflows",
)
RELEASE = csm.RELEASE.by(
    cites=_SOURCE,
    says="The multiple times the period's part of those outflows. With none to come, a new margin "
    "is released at once",
    formula="-multiple * opening_scale * expected_outflows - margin_without_outflows",
)
CATCH_UP = csm.CATCH_UP.by(
    cites=_SOURCE,
    says="The multiple times the revision to the value of the outflows that the margin runs off on",
    formula="""multiple * (closing_value * in_force_scale
        - opening_scale * (opening_value + interest_on_outflows - expected_outflows))""",
)


class _Outflows(NamedTuple):
    """The present value that a margin is a multiple of, and its scale for business in force."""

    opening: Floats
    """With the period's new layers."""
    interest: Floats
    expected: Floats
    closing: Floats
    opening_scale: Floats | float = 1.0
    closing_scale: Floats | float = 1.0


class _ProposalSettings(FulfilmentSettings):
    rate_changes: RateChanges = Field(
        "profit", description=RateSettings.model_fields["rate_changes"].description
    )
    """Where the effect of a change in discount rates goes. `profit` takes it to profit at once, as
    the proposals of 2010 did. `oci` keeps profit at locked-in rates, and takes the difference to
    other comprehensive income.
    """


class CompositeSettings(_ProposalSettings):
    """For one margin and no risk adjustment."""

    margin_release: Literal["premiums-and-claims", "outflows"] = Field(
        "premiums-and-claims", description="How the composite margin runs off"
    )
    """How the composite margin runs off. `premiums-and-claims` releases it by the actual premiums
    and claims to date, as a share of those and the ones still expected, with no discounting or
    interest. That is the FASB's proposal of 2010.

    `outflows` holds it at a multiple, fixed at issue, of the present value of claims and expenses
    on the latest estimate at locked-in rates. It then earns interest, and rises if those outflows
    do.
    """


class ResidualSettings(_ProposalSettings, RiskSettings):
    """For a risk adjustment and a residual margin."""


def _margins(position: Position, settings: FulfilmentSettings, moves: CohortMovements) -> Floats:
    """Rolls the fulfilment cash flows, and returns each period's new margin."""
    flows = fulfilment.roll_fulfilment(position, settings, moves)
    layers = adjustments.new_contracts(position, flows)
    added = position.zeros()
    for each in (*adjustments.entries(position, flows), *layers):
        added = added + each.post(moves, MARGIN_AT_ISSUE[each.cause])
    for each in layers:
        each.post(moves, LOSS_AT_ISSUE)
    fulfilment.changes_to_profit(moves, flows.changes + flows.risk_changes, flows.experience)
    fulfilment.new_rates_to_profit(moves, flows)
    return added


def _composite_needs(settings: CompositeSettings) -> Needs:
    return fulfilment.needs(
        settings, nominal_premium=Measure("premium"), nominal_claim=Measure("claim")
    )


def _composite(
    position: Position, settings: CompositeSettings, _: Links, moves: CohortMovements
) -> None:
    """The margin runs off as premiums and claims pass, or else with the latest outflows."""
    added = _margins(position, settings, moves)
    if settings.margin_release == "outflows":
        flow = position["claim"] + position["expense"]
        outflows = _Outflows(flow.opening + flow.added, flow.interest, flow.expected, flow.after)
        _run_off(position, added, outflows, moves)
        return
    initial = np.cumsum(added, axis=0)
    to_date = np.cumsum(position.recognised_cash("premium") + claims_incurred(position), axis=0)
    to_come = position["nominal_premium"].after + position["nominal_claim"].after
    closing = initial * np.clip(ratio(to_come, to_date + to_come), 0, 1)
    moves.post(
        RELEASE_ON_CASH,
        initial_margin=initial,
        to_date=to_date,
        still_expected=to_come,
        margin_before_release=opening(closing) + added,
    )
    moves.close(CSM, closing)


def _residual_needs(settings: ResidualSettings) -> Needs:
    in_force = Measure("in_force", "level", vintages=True)
    return fulfilment.needs(
        settings, claim=present_value("claim", vintages=True), in_force=in_force
    )


def _residual(
    position: Position, settings: ResidualSettings, _: Links, moves: CohortMovements
) -> None:
    """The margin runs off with the claims expected at issue, scaled for the business in force."""
    added = _margins(position, settings, moves)
    warn_if_unscaled(position, moves)
    estimates = LockedEstimates(position)
    closing = estimates.at_issue("claim", "after")
    actual = position["in_force"]
    planned = estimates.at_issue("in_force", "after")
    claims = _Outflows(
        opening=opening(closing) + position["claim"].added,
        interest=estimates.at_issue("claim", "interest"),
        expected=estimates.at_issue("claim", "expected"),
        closing=closing,
        opening_scale=ratio(actual.opening + actual.added, opening(planned) + actual.added, 1.0),
        closing_scale=ratio(actual.after, planned, 1.0),
    )
    _run_off(position, added, claims, moves)


def _run_off(
    position: Position, added: Floats, outflows: _Outflows, moves: CohortMovements
) -> None:
    """A margin that stays a fixed multiple of a scaled present value. A new layer resets it."""
    begun = outflows.opening * outflows.opening_scale
    left = outflows.closing * outflows.closing_scale
    multiple = position.zeros()
    fixed = np.zeros(position.shape[1])
    margin = np.zeros(position.shape[1])
    for period, is_new in enumerate(position.has_new):
        reset = np.where(begun[period] > 0, ratio(margin + added[period], begun[period]), 0.0)
        multiple[period] = fixed = np.where(is_new, reset, fixed)
        margin = fixed * left[period]
    closing = multiple * left
    unsupported = np.where(position.has_new & (begun <= 0), opening(closing) + added, 0.0)

    moves.post(
        INTEREST,
        multiple=multiple,
        opening_scale=outflows.opening_scale,
        interest_on_outflows=outflows.interest,
    )
    moves.post(
        RELEASE,
        multiple=multiple,
        opening_scale=outflows.opening_scale,
        expected_outflows=outflows.expected,
        margin_without_outflows=unsupported,
    )
    moves.post(
        CATCH_UP,
        multiple=multiple,
        closing_value=outflows.closing,
        in_force_scale=outflows.closing_scale,
        opening_scale=outflows.opening_scale,
        opening_value=outflows.opening,
        interest_on_outflows=outflows.interest,
        expected_outflows=outflows.expected,
    )
    moves.close(CSM, closing)


COMPOSITE_MARGIN = Model(_composite_needs, _composite)
RISK_RESIDUAL = Model(_residual_needs, _residual)
