"""The patterns on which the value of business acquired runs off (ASC 944-805-35-1, 35-3).

The standard asks only for one that is consistent with the liability. The default is that of the
cohort's DAC, as the American Academy of Actuaries' practice notes describe (LDTI, Q 6.31; purchase
accounting, Part E).

On the amount in force, premiums or claims, each period takes its share of what the acquired layers
expected. Excess terminations then write the balance down, unless `dac_experience=prospective`.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Flags, Floats
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import warn
from projections.measurement.shared.coverage_units import Driver
from projections.measurement.us_gaap.business_combinations.policies import (
    Family,
    Rules,
    VobaSettings,
)
from projections.measurement.us_gaap.carryover import on_the_day
from projections.valuation.measures import TIME, Measure
from projections.valuation.roll_forward import RollForward

GROSS_PROFITS = "gross_profits"
_EARNING = "earning"
_UNITS = {
    "in_force": Measure("in_force", "exposure"),
    "premiums": Measure("premium", discount="blend"),
    "claims": Measure("claim", discount="blend"),
}
"""A basis that is discounted accretes interest."""


class Pattern(NamedTuple):
    """Each period's units, and what they are then revised to."""

    growth: Floats
    provided: Floats
    remaining: Floats
    revised_remaining: Floats
    expected_in_force: Floats
    revised_in_force: Floats


def basis_of(rules: Rules, settings: VobaSettings, *, limited_pay: bool) -> str:
    """The setting, or the basis of the cohort's DAC. Limited payments end too soon to be one."""
    if settings.voba_basis != "as-dac":
        return settings.voba_basis
    if rules.family is Family.SHORT_DURATION:
        return _EARNING
    if rules.is_ldti or (limited_pay and not rules.has_gross_profits):
        return "in_force"
    return GROSS_PROFITS if rules.has_gross_profits else "premiums"


def measures() -> dict[str, Measure]:
    """Every basis, since a cohort that lacks its own falls back on another."""
    units = {f"voba_{name}": measure for name, measure in _UNITS.items()}
    return {**units, "voba_level": Measure("in_force", "level"), **Driver(TIME).measures()}


def is_on_gross_profits(position: Position, rules: Rules, basis: str) -> Flags:
    """By cohort. A balance cannot be a share of gross profits that are worth nothing."""
    if basis != GROSS_PROFITS or not rules.has_gross_profits:
        return np.zeros(position.shape[1], dtype=bool)
    return np.asarray((on_the_day(position, "pv_gross_profit") > 0).any(axis=0))


def pattern_of(
    position: Position, settings: VobaSettings, basis: str, needed: Flags, moves: CohortMovements
) -> Pattern:
    """Of the acquired layers alone. Warns where it is `needed` and the cohort has no such basis."""
    if basis in (_EARNING, TIME):
        return _as_provided(position, vars(settings)[basis] if basis == _EARNING else TIME)
    in_turn = [name for name in dict.fromkeys((basis, "in_force", "claims")) if name in _UNITS]
    has_any = {name: (on_the_day(position, f"voba_{name}") > 0).any(axis=0) for name in in_turn} | {
        TIME: np.ones(position.shape[1], dtype=bool)
    }
    for name, has in has_any.items():
        if name != basis:
            cause = f"it has no {basis} to amortise its value of business acquired on, so {name}"
            warn(position, moves, needed & has, f"{cause} is the basis. Set voba_basis")
        needed = needed & ~has

    immediate = vars(settings).get("dac_experience", "immediate") == "immediate"
    pattern = _as_provided(position, TIME)
    for name in reversed(in_turn):
        pairs = zip(_as_expected(position, name, immediate=immediate), pattern, strict=True)
        pattern = Pattern._make(np.where(has_any[name], own, other) for own, other in pairs)
    return pattern


def _as_expected(position: Position, basis: str, *, immediate: bool) -> Pattern:
    """As DAC: on the opening estimate and then written down, or else on the revised estimate."""

    def acquired(amounts: Floats) -> Floats:
        return position.layers.by_cohort(amounts * position.taken_in)

    units = position.layers.valued(f"voba_{basis}")
    level = position.layers.valued("voba_level")
    accretes = _UNITS[basis].discount != "none"
    return Pattern(
        growth=position.growth - 1 if accretes else position.zeros(),
        provided=np.maximum(acquired(units.accrued), 0),
        remaining=acquired(units.before if immediate else units.after),
        revised_remaining=acquired(units.after),
        expected_in_force=acquired(level.before if immediate else level.after),
        revised_in_force=acquired(level.after),
    )


def _as_provided(position: Position, driver: str) -> Pattern:
    """As a short-duration premium is earned, with each layer weighed by its outflows."""
    units = Driver(driver).units(position, position.layers.weight * position.taken_in)
    nil = position.zeros()
    return Pattern(nil, units.provided, units.remaining, units.remaining, nil, nil)


class AcquiredClaims:
    """The claims that were already incurred, which may be paid long after the cover has ended."""

    _FLOWS = ("claim", "expense")

    def __init__(self, position: Position, rules: Rules) -> None:
        layers = position.incurred
        entries = [c.transition.event.date for c in position.cohorts if c.transition]
        entered = np.array(entries, dtype="datetime64[D]")[layers.cohort]
        is_acquired = np.array(layers.names, dtype="datetime64[D]") < entered

        def total(prefix: str) -> RollForward:
            first, second = (layers.valued(prefix + name) for name in self._FLOWS)
            return first + second

        def acquired(amounts: Floats) -> Floats:
            return layers.by_cohort(amounts * is_acquired)

        carried = total("")
        self.at_start = acquired(carried.opening + carried.added)
        self.left = acquired(carried.after)
        self.discount_at_start = position.zeros()
        self.discount_left = position.zeros()
        """On the curve of the period's start, so that a change of rates amortises nothing."""
        if rules.family is Family.SHORT_DURATION:
            value = total("voba_").without_finance()
            at_start = value.opening + value.added
            self.discount_at_start = self.at_start - acquired(at_start)
            self.discount_left = self.left - acquired(value.after_prior)

    @classmethod
    def measures(cls, rules: Rules) -> dict[str, Measure]:
        """Only short-duration claims are carried undiscounted."""
        if rules.family is not Family.SHORT_DURATION:
            return {}
        return {f"voba_{k}": Measure(k, discount="locked", current=True) for k in cls._FLOWS}
