"""Contracts acquired part-way through their lives, and contracts derecognised before the end.

Under IFRS 17, claims that occurred before an acquisition are remaining coverage (B5, B93). An
estimate of them in the period of acquisition is a layer named `(acquired) claims of DATE`, which
assumption changes and scalings do not reach. A payment is a claim incurred on its own day. Their
coverage units are the estimate's own, or else follow its claims, with as many units to a claim as
the unexpired cover has. Layers that are taken in and expect no claims then provide none. Under
premium allocation the whole consideration is unearned premium, shared over the layers by the value
of their outflows. The cohort is tested for a loss on the day of acquisition (B95A), and a further
loss goes to the first period's profit.

A derecognised cohort is measured as usual to the end of that day, on that day's curve. Its bonds
and fund stay in the book.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from projections.arithmetic.arrays import Flags, Floats, Ints, added
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    AOCI,
    COMPONENTS,
    CONSIDERATION,
    GOODWILL,
    LOSS_RECOVERY,
    ONEROUS_LIABILITY,
    PROFIT,
    SEPARATE_ACCOUNT_ASSETS,
    VOBA,
)
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.current_rates import keep_cohort_wide
from projections.measurement.steps import WITHIN, Entry, Line, Step, common_step

CONSIDERATION_RECEIVED = Step(
    CONSIDERATION,
    "acquired",
    cites="IFRS 17.B94",
    says="The consideration for the contracts",
    formula="consideration",
    against=Entry("cash", WITHIN),
    line=Line.ACQUIRED,
)
PAID_IN_KIND = CONSIDERATION_RECEIVED.by(
    cites="IFRS 17.B94; ASC 944-80-25-3(a)",
    says="The part of the consideration that came as separate account assets, and not as cash",
    formula="-separate_account_assets",
)
GOODWILL_ARISING = common_step(
    GOODWILL,
    "acquired",
    cites="IFRS 17.B95A",
    says="The net liability taken on, less the consideration",
    formula="max(net_liability - consideration, 0)",
)
GOODWILL_RECOVERED = GOODWILL_ARISING.by(
    cites="IFRS 17.B95C",
    says="The loss-recovery component of reinsurance held that is acquired with a business",
    formula="loss_recovery",
)
LOSS_ON_TRANSFER = Step(
    PROFIT,
    "acquired",
    cites="IFRS 17.B95A",
    says="The net liability taken on, less the consideration and any goodwill",
    formula="net_liability - consideration - goodwill",
    against=Entry("onerous_losses", WITHIN),
    line=Line.ACQUIRED,
)
TRANSFER_PRICE = Step(
    CONSIDERATION,
    "derecognition",
    cites="IFRS 17.77(a)(ii)",
    says="The transfer price",
    formula="transfer_price",
    against=Entry("derecognition", "cash"),
    line=Line.DERECOGNITION,
)
DERECOGNISED = {
    component: common_step(
        component,
        "derecognition",
        cites="IFRS 17.91(a)" if component is AOCI else "IFRS 17.76-77",
        says="The balance left when the obligations end",
        formula="-balance",
    )
    for component in COMPONENTS.values()
    if component.kind != "flow"
}
"""For every balance, since a separate account's assets leave with the contracts too."""

_ADDS_TO_LIABILITY = {"liability": 1, "asset": -1, "flow": -1, "tracked": 0}
"""By kind of component. A flow here is a loss that the model has already taken to profit."""


def net_liability_acquired(position: Position, moves: Movements) -> Floats:
    """What the contracts were taken on at. A separate account's assets are part of their price."""
    net_liability = position.zeros()
    for step in moves.steps:
        if step.name == "acquired" and step.component != SEPARATE_ACCOUNT_ASSETS.name:
            net_liability += _ADDS_TO_LIABILITY[COMPONENTS[step.component].kind] * step.amounts
    return net_liability


def pay_for_acquired(position: Position, moves: Movements) -> None:
    """Sets the consideration against the liability taken on (IFRS 17.B94-B95A).

    A shortfall is a loss in a transfer, and goodwill in a business combination. Under US GAAP
    the value of business acquired has already taken up the difference, of either sign.
    """
    if not position.acquired.any():
        return
    net_liability = net_liability_acquired(position, moves)
    consideration = np.where(position.acquired, position.carried("fair_value"), 0.0)
    moves.post(CONSIDERATION_RECEIVED, consideration=consideration)
    moves.receive(consideration)
    if SEPARATE_ACCOUNT_ASSETS.name in moves.balances:
        in_kind = moves.total(SEPARATE_ACCOUNT_ASSETS, "acquired")
        moves.receive(moves.post(PAID_IN_KIND, separate_account_assets=in_kind))
    if VOBA.name in moves.balances:
        return

    combined = np.array([cohort.entry == "business-combination" for cohort in position.cohorts])
    goodwill = moves.post(
        GOODWILL_ARISING,
        where=combined & (not position.is_reinsurance),
        net_liability=net_liability,
        consideration=consideration,
    )
    if position.is_reinsurance:
        recovery = added(moves.total(k, "acquired") for k in (LOSS_RECOVERY, ONEROUS_LIABILITY))
        goodwill = moves.post(GOODWILL_RECOVERED, where=combined, loss_recovery=recovery)
    moves.post(
        LOSS_ON_TRANSFER,
        net_liability=net_liability,
        consideration=consideration,
        goodwill=goodwill,
    )
    moves.close(GOODWILL, np.cumsum(goodwill, axis=0))


class Endings(NamedTuple):
    """When cohorts are derecognised. All but `last` are (period x cohort)."""

    last: Ints
    """Each cohort's last period, or one more than there are if it goes on."""
    ends: Flags
    sequence: Ints
    price: Floats

    @classmethod
    def of(cls, position: Position) -> "Endings":
        """The valuation ends a cohort's last period on the day when it is derecognised."""
        events = [cohort.derecognition for cohort in position.cohorts]
        never = len(position.periods)
        last = np.array(
            [position.periods.holding_day(e.event.date) if e else never for e in events]
        )
        ends = np.arange(never)[:, None] == last
        sequence = np.broadcast_to([e.sequence if e else 0 for e in events], position.shape)
        prices = ends * [each.event.transfer_price if each else 0.0 for each in events]
        return cls(last, ends, sequence, position.stated(prices, "transfer_price", sequence * ends))


def derecognise(position: Position, moves: Movements) -> None:
    """Takes every balance that is left to profit, at the end of the cohort's last period.

    AOCI is one of them (IFRS 17.91(a)), except under the variable fee approach (91(b)).
    """
    if not any(cohort.derecognition for cohort in position.cohorts):
        return
    last, ends, sequence, price = Endings.of(position)
    lives = np.arange(len(position.periods))[:, None] < last

    moves.steps = [replace(step, amounts=step.amounts * (lives | ends)) for step in moves.steps]
    for name, balances in list(moves.balances.items()):
        component = COMPONENTS[name]
        if component is GOODWILL or (component is AOCI and not moves.recycles_aoci):
            continue
        moves.post(DERECOGNISED[component], where=ends, sequence=sequence, balance=balances)
        moves.balances[name] = balances * lives
    moves.post(TRANSFER_PRICE, sequence=sequence, transfer_price=price)

    moves.cash = moves.cash * (lives | ends) - values_of(price)
    moves.statistics = {name: values * lives for name, values in moves.statistics.items()}
    moves.layers = [_ended(table, last) for table in moves.layers]
    if not moves.recycles_aoci and AOCI.name in moves.balances:
        _leave_aoci(moves, ends, lives)


def _leave_aoci(moves: Movements, ends: Flags, lives: Flags) -> None:
    """Holds AOCI at its last amount, which passes from the layers to the cohort as a whole."""
    balances = moves.balances[AOCI.name]
    left = np.cumsum(balances * ends, axis=0)
    moves.balances[AOCI.name] = balances * lives + left
    values = {"current_value": -left, "derecognition": left * ends}
    keep_cohort_wide(moves, "(derecognised)", values, in_oci=True)


def _ended(layers: pd.DataFrame, last: Ints) -> pd.DataFrame:
    layers = layers[layers["period"] <= last[layers["cohort"]]].copy()
    ends = layers["period"] == last[layers["cohort"]]
    layers["derecognition"] = (layers["current_value"] - layers["locked_in_value"]) * ends
    layers.loc[ends, ["locked_in_value", "current_value"]] = 0.0
    return layers
