"""Bonds at amortised cost, at fair value through OCI, or at fair value through profit (IFRS 9).

Every bond earns interest at its effective rate, and a sale's gain is measured from amortised cost.
The designation only says whether fair value less that cost is carried, and where its change goes.

A bond that was already held enters against opening equity at its amortised cost, and no cash
leaves. Its unrealised gain enters AOCI if it is at fair value through OCI, or opening equity if
through profit. A basis's spreads do not apply to a bond's curve.
"""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ledger.events import AssetPurchased, AssetSold
from ledger.facts import Recorded
from projections.arithmetic.arrays import Floats, movement, opening
from projections.arithmetic.traced import given
from projections.measurement.assets.bond_lots import Amortised, Lots
from projections.measurement.components import BOND_AOCI, BONDS, CASH
from projections.measurement.movements import Movements
from projections.measurement.steps import WITHIN, Entry, Line, Step, common_step
from projections.valuation.market import Market
from projections.valuation.periods import Periods

CARRIED_IN = common_step(
    BONDS,
    "transition",
    cites="IFRS 9.5.2.1",
    says="A bond that is already held: its amortised cost, and any unrealised gain that is carried",
    formula="amortised_cost + unrealised_gain",
)
AOCI_CARRIED_IN = common_step(
    BOND_AOCI,
    "transition",
    cites="IFRS 9.5.7.10",
    says="The fair value less the amortised cost of a bond that is already held",
    formula="fair_value - amortised_cost",
)
PURCHASE = Step(
    BONDS,
    "purchase",
    cites="IFRS 9.5.1",
    says="The price paid",
    formula="price",
    against="cash",
    line=Line.OTHER_CASH,
)
INTEREST = Step(
    BONDS,
    "interest",
    cites="IFRS 9.5.4",
    says="Interest at the effective rate to the period's end, less that on what was received or "
    "sold before then",
    formula="""(opening_cost + price) * ((1 + effective_rate) ** years_held - 1)
        - interest_on_receipts_and_sales""",
    against="investment_income",
    line=Line.INTEREST,
)
INTEREST_BY_DIFFERENCE = INTEREST.by(
    cites="IFRS 9.5.4",
    says="The growth in amortised cost, since the effective rate is too extreme to compound",
    formula="closing_cost + coupons_and_redemption + cost_sold - opening_cost - price",
)
RECEIPTS = PURCHASE.like(
    name="receipts",
    cites="IFRS 9.5.4",
    says="Coupons and redemption received",
    formula="-coupons_and_redemption",
)
REDEEMED = Step(
    CASH,
    "bonds_redeemed",
    cites="IAS 7.16; ASC 230-10-45-12",
    says="The face repaid at maturity: the part of a bond's receipts that is not interest",
    formula="face_redeemed",
    against=None,
    line=Line.OTHER_CASH,
)
SALE = PURCHASE.like(
    name="sale", cites="IFRS 9.3.2", says="The proceeds of sale", formula="-proceeds"
)
GAIN_ON_SALE = Step(
    BONDS,
    "gain_on_sale",
    cites="IFRS 9.3.2",
    says="The proceeds less the amortised cost",
    formula="proceeds - amortised_cost",
    against="investment_gains",
    line=Line.FINANCIAL,
)
THROUGH_PROFIT = Step(
    BONDS,
    "fair_value_profit",
    cites="IFRS 9.5.7",
    says="The change in fair value less amortised cost",
    formula="fair_value - amortised_cost - (opening_value - opening_cost)",
    against="investment_gains",
    line=Line.FINANCIAL,
)
THROUGH_OCI = THROUGH_PROFIT.like(
    name="fair_value_oci",
    says="The change in fair value less amortised cost, to the day of any sale",
    formula=f"{THROUGH_PROFIT.formula} + gain_on_sale",
    against=WITHIN,
)
RECYCLED = THROUGH_OCI.like(
    name="recycled", says="The gain on sale, moved from OCI to profit", formula="-gain_on_sale"
)
INTO_AOCI = THROUGH_OCI.like(BOND_AOCI, against=Entry(WITHIN, "oci_bonds"))
OUT_OF_AOCI = RECYCLED.like(BOND_AOCI, against=Entry(WITHIN, "oci_recycled"))


class BondMovements(Movements):
    """A column for each bond. `entries` are the days on which any were carried in."""

    entries: Sequence[dt.date | None] = ()


@dataclass(frozen=True)
class Holdings:
    """Movements with a column for each bond, and each bond's return in each period."""

    moves: Movements
    return_at_fair_value: Floats
    return_in_profit: Floats


def measure_bonds(
    purchases: Sequence[Recorded[AssetPurchased]],
    sales: Mapping[str, Sequence[Recorded[AssetSold]]],
    currencies: Sequence[str],
    periods: Periods,
    market: Market,
    carried_as: str,
    *,
    traced: bool = False,
) -> Holdings:
    """`carried_as` is a designation for every bond, or `designation` for each one's own.

    Every step names its bond's purchase as its cause.
    """
    bonds = [found.event for found in purchases]
    designation = np.array(
        [b.designation if carried_as == "designation" else carried_as for b in bonds]
    )
    in_oci = designation == "fair-value-oci"
    in_profit = designation == "fair-value-profit"
    is_held = np.array([bond.already_held for bond in bonds])
    moves = BondMovements(len(periods), [bond.cohort for bond in bonds], currencies)
    moves.entries = [bond.date if bond.already_held else None for bond in bonds]
    moves.causes = {found.sequence: found.event.asset for found in purchases}
    moves.rests_on(np.array([bond.face for bond in bonds]))
    events = np.broadcast_to([found.sequence for found in purchases], moves.shape)
    post = partial(moves.post, sequence=events)

    lots = Lots(purchases, sales, periods, traced=traced)
    trades = (lots.price, np.cumsum(lots.proceeds, axis=0))
    reason = "From the bond's payments, its sales and its effective rate, which is solved for"
    cost, cost_sold, receipts, forgone = Amortised._make(
        given(each, reason, *trades) for each in lots.amortise()
    )
    rate = given(np.expm1(lots.force * lots.has_ordinary_rate), reason, lots.price)
    value = given(
        lots.fair_values(market),
        "The bond's payments, priced on its curve",
        lots.curves_read(),
        *trades,
    )

    cost_in = np.where(is_held, lots.bought, 0.0)
    value_in = np.where(is_held, lots.value_carried_in, 0.0)
    paid = np.where(is_held, 0.0, lots.bought)
    if is_held.any():
        gain_in = np.where(in_oci | in_profit, value_in - cost_in, 0.0)
        post(CARRIED_IN, amortised_cost=cost_in, unrealised_gain=gain_in)
        post(AOCI_CARRIED_IN, where=in_oci, fair_value=value_in, amortised_cost=cost_in)
    post(PURCHASE, price=paid)
    interest = post(
        INTEREST,
        where=lots.has_ordinary_rate,
        opening_cost=opening(cost),
        price=lots.bought,
        effective_rate=rate,
        years_held=lots.years_held,
        interest_on_receipts_and_sales=forgone,
    ) + post(
        INTEREST_BY_DIFFERENCE,
        where=~lots.has_ordinary_rate,
        closing_cost=cost,
        coupons_and_redemption=receipts,
        cost_sold=cost_sold,
        opening_cost=opening(cost),
        price=lots.bought,
    )
    post(RECEIPTS, coupons_and_redemption=receipts)
    post(REDEEMED, face_redeemed=given(lots.redeemed, "The face still held at maturity", *trades))
    post(SALE, proceeds=lots.proceeds)
    gain = post(GAIN_ON_SALE, proceeds=lots.proceeds, amortised_cost=cost_sold)
    values: dict[str, Any] = {
        "fair_value": value,
        "amortised_cost": cost,
        "opening_value": opening(value) + value_in,
        "opening_cost": opening(cost) + cost_in,
    }
    revalued = post(THROUGH_PROFIT, where=in_profit, **values)
    for change, recycled in ((THROUGH_OCI, RECYCLED), (INTO_AOCI, OUT_OF_AOCI)):
        post(change, where=in_oci, **values, gain_on_sale=gain)
        post(recycled, where=in_oci, gain_on_sale=gain)

    moves.close(BONDS, np.where(in_oci | in_profit, value, cost))
    moves.close(BOND_AOCI, (value - cost) * in_oci)
    at_cost = ~(in_oci | in_profit) & [bool(bond.cohort) for bond in bonds]
    moves.statistics["bond_value_over_cost"] = (value - cost) * at_cost
    moves.receive(receipts + lots.proceeds - paid)
    unrealised = movement(value - cost) - (value_in - cost_in)
    return Holdings(moves, interest + gain + unrealised, interest + gain + revalued)
