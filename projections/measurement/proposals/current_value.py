"""The present value of outflows less premiums, with no margin: every gain is taken at once.

It is no standard. It shows the mechanics of OCI by themselves, as IASB/FASB staff paper 2C/82C
(April 2012) works them. A risk adjustment that is supplied is ignored.
"""

from projections.measurement.components import PROFIT
from projections.measurement.ifrs17 import adjustments, fulfilment
from projections.measurement.ifrs17.fulfilment import FulfilmentSettings
from projections.measurement.model import Links, Model
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.steps import WITHIN, Entry, Line, Step

RESULT_AT_ISSUE = Step(
    PROFIT,
    "new_business",
    cites="IASB/FASB staff paper 2C/82C (April 2012)",
    says="The present value at recognition, which no margin takes up",
    formula="pv_cash_flows + risk_adjustment",
    against=Entry("result_at_issue", WITHIN),
    line=Line.NEW_BUSINESS,
)


def _measure(
    position: Position, settings: FulfilmentSettings, _: Links, moves: CohortMovements
) -> None:
    flows = fulfilment.roll_fulfilment(position, settings, moves)
    for layer in adjustments.new_contracts(position, flows):
        layer.post(moves, RESULT_AT_ISSUE)
    fulfilment.changes_to_profit(moves, flows.changes, flows.experience)


CURRENT_VALUE = Model(fulfilment.needs, _measure)
