"""The ceding commission, which reduces DAC so far as it repays deferred costs (ASC 944-30-35-64).

Each model defers a treaty's commission as the reinsurer's own acquisition cost. The part that
repays the cedant's costs is then moved to its DAC. From then on it is a share of that balance, so
it follows the direct amortisation, write-downs and deficiencies. The rest stays deferred.

Where treaties together repay more than a cohort's DAC, they are scaled down alike. If their
settings or terms differ, the one that is measured first has priority.
"""

from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from projections.arithmetic.arrays import Floats, accumulate, opening, ratio
from projections.measurement.components import DAC, FUTURE_POLICY_BENEFITS
from projections.measurement.model import Links
from projections.measurement.movements import Movements
from projections.measurement.position import Position
from projections.measurement.shared.acquisition_and_derecognition import DERECOGNISED, Endings
from projections.measurement.steps import WITHIN, Line, Step
from projections.measurement.us_gaap import dac
from projections.measurement.us_gaap.ceded.covered import Covered, lives, of_flow
from projections.measurement.us_gaap.ceded.locked import deficiency

_CITES = "ASC 944-30-35-64"
_DEFERRALS = ("transition", "acquired", "acquisition_paid")

REPAID = Step(
    DAC,
    "ceding_commission",
    cites=_CITES,
    says="The commission that repays deferred costs, up to what is left of them",
    formula="-repaid",
    against=WITHIN,
    line=Line.OTHER_CASH,
)
NOT_AMORTISED = dac.AMORTISATION.by(
    cites=_CITES,
    says="Takes back the amortisation of the commission that has moved to DAC",
    formula="opening_moved + repaid - closing_moved",
)
AMORTISED_WITH_DAC = dac.AMORTISATION.by(
    cites=_CITES,
    says="The fall in the reinsurer's share of the direct balance, which the cedant does not bear",
    formula="opening_share + repaid - closing_share",
)


@dataclass(frozen=True)
class Repayment:
    """What some treaties repay in each period, and their share of the direct DAC at its end."""

    position: Position
    repaid: Floats
    share_of_dac: Floats

    def reduce_dac(self, held: Movements) -> None:
        """Posts to the cedant's own DAC, once the treaties' movements are from its side."""
        _, ends, sequence, _ = Endings.of(self.position)
        goes_on = lives(self.position)
        held.post(REPAID, where=goes_on | ends, repaid=self.repaid)
        held.post(
            AMORTISED_WITH_DAC,
            where=goes_on | ends,
            opening_share=opening(self.share_of_dac),
            repaid=self.repaid,
            closing_share=self.share_of_dac,
        )
        held.post(DERECOGNISED[DAC], where=ends, sequence=sequence, balance=-self.share_of_dac)
        held.close(DAC, -self.share_of_dac * goes_on)


class _WrittenOff(NamedTuple):
    """What a premium deficiency takes off the commission that has repaid costs."""

    share_of_dac: Floats
    moved: Floats


def repay_costs(
    position: Position, links: Links, moves: Movements, taken: dict[str, Floats]
) -> Repayment | None:
    """Moves the commission out of the treaties' own deferral.

    `taken` is the share of each cohort's DAC that treaties have repaid so far, and is added to.
    """
    covered = Covered(position, links)
    if DAC.name not in moves.balances or not covered.pairs:
        return None
    deferred = moves.balances[DAC.name]
    commission = _deferrals(moves)
    repaid, moved, share_of_dac, lost = _allocate(position, covered, commission, moves, taken)
    if FUTURE_POLICY_BENEFITS.name in moves.balances:
        moved = moved - _recovered_twice(position, covered, lost, moves)

    # A model that amortises costs before they are paid leaves a balance below nil. There the
    # commission to come repays the costs to come.
    to_receive = np.maximum(position.if_asked("acquisition").after, 0)
    to_pay = np.maximum(covered.total(of_flow("acquisition", "after")), 0)
    to_repay = np.minimum(to_receive, to_pay)
    accrued = covered.total(lambda _, direct: np.minimum(_dac(direct), 0))
    moved = moved + ratio(to_repay, to_receive) * np.minimum(deferred, 0)
    share_of_dac = share_of_dac + ratio(to_repay, to_pay) * accrued

    moves.post(REPAID, repaid=repaid)
    moves.post(NOT_AMORTISED, opening_moved=opening(moved), repaid=repaid, closing_moved=moved)
    moves.close(DAC, -moved)
    return Repayment(position, repaid, share_of_dac)


def _recovered_twice(
    position: Position, covered: Covered, lost: _WrittenOff, moves: Movements
) -> Floats:
    """A treaty's share of a write-down of DAC is part of its recovery of a deficiency.

    Where the two come to more than its share of that loss, the rest stays deferred, and runs off
    with its recoveries.
    """
    further = np.maximum(lost.share_of_dac - lost.moved, 0)
    most = np.maximum(covered.ceded * covered.total(deficiency), lost.share_of_dac)
    twice = np.clip(deficiency(position, moves) + further - most, 0, further)
    claims = position.if_asked("claim")
    kept = np.clip(ratio(claims.before, claims.before + claims.accrued), 0, 1)
    return accumulate(twice, kept) * (claims.after > 0)


def _deferrals(moves: Movements) -> Floats:
    """Those of each period, less any that the reserve had accrued before they were paid."""
    paid = moves.total(DAC, *_DEFERRALS)
    if FUTURE_POLICY_BENEFITS.name not in moves.balances:
        return paid
    accrued = opening(np.cumsum(moves.total(DAC, "floor"), axis=0))
    return paid - np.clip(paid, 0, np.maximum(accrued, 0))


def _dac(moves: Movements) -> Floats:
    return moves.balances.get(DAC.name, np.zeros(moves.shape))


def _allocate(
    position: Position,
    covered: Covered,
    commission: Floats,
    moves: Movements,
    taken: dict[str, Floats],
) -> tuple[Floats, Floats, Floats, _WrittenOff]:
    """What is repaid, the part of the treaty's deferral that it makes, and its share of DAC.

    A commission is shared among the covered cohorts by what is left of their DAC. Treaties that
    together would repay more than that are scaled down alike.
    """
    pairs = covered.pairs
    deferred = _dac(moves)
    names = [pair.moves.cohorts[pair.column] for pair in pairs]
    treaty = np.array([pair.treaty for pair in pairs])
    cohort = np.unique(names, return_inverse=True)[1]
    paid = {each: _deferrals(each) for each in dict.fromkeys(p.moves for p in pairs)}
    closing = np.maximum(np.stack([_dac(p.moves)[:, p.column] for p in pairs], axis=1), 0)
    costs = np.stack([paid[pair.moves][:, pair.column] for pair in pairs], axis=1)
    deficient = {each: -each.total(DAC, "premium_deficiency") for each in paid}
    written_off = np.stack([deficient[pair.moves][:, pair.column] for pair in pairs], axis=1)
    own_written_off = -moves.total(DAC, "premium_deficiency")
    to_amortise = np.maximum(opening(closing) + costs, 0)
    untaken = 1 - np.stack([taken.get(name, np.zeros(len(costs))) for name in names], axis=1)
    own_opening = np.maximum(opening(deferred), 0)
    goes_on = lives(position)[:, treaty]

    def by_treaty(amounts: Floats) -> Floats:
        return cast(Floats, np.bincount(treaty, amounts, position.shape[1]))

    def of_cohort(amounts: Floats) -> Floats:
        return cast(Floats, np.bincount(cohort, amounts, len(pairs))[cohort])

    repaid = position.zeros()
    moved = position.zeros()
    share_of_dac = position.zeros()
    lost = _WrittenOff(position.zeros(), position.zeros())
    shares = position.zeros(costs.shape)
    share = np.zeros(len(pairs))
    part_moved = np.zeros(position.shape[1])
    for period, at_start in enumerate(np.minimum(opening(closing), to_amortise)):
        held = share * at_start
        room = untaken[period] * to_amortise[period] - of_cohort(held)
        left = np.maximum(room, 0)
        offered = np.maximum(commission[period], 0)[treaty] * ratio(left, by_treaty(left)[treaty])
        accepted = offered * np.minimum(ratio(left, of_cohort(offered)), 1)
        clawed_back = ratio(np.maximum(-commission[period], 0) * part_moved, by_treaty(held))
        crowded_out = ratio(np.maximum(-room, 0), of_cohort(held))
        each = accepted - held * np.minimum(clawed_back[treaty] + crowded_out, 1)

        repaid[period] = by_treaty(each)
        share = np.clip(ratio(held + each, to_amortise[period], share), 0, 1)
        share_of_dac[period] = by_treaty(share * closing[period])
        lost.share_of_dac[period] = by_treaty(share * written_off[period])
        shares[period] = share = share * goes_on[period]
        so_far = part_moved * own_opening[period] + repaid[period]
        whole = own_opening[period] + commission[period]
        part_moved = np.clip(ratio(so_far, whole, part_moved), 0, 1)
        moved[period] = part_moved * np.maximum(deferred[period], 0)
        lost.moved[period] = part_moved * own_written_off[period]
    for at, name in enumerate(names):
        taken[name] = taken.get(name, 0.0) + shares[:, at]
    return repaid, moved, share_of_dac, lost
