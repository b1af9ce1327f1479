"""What a model sees: the readings and actual amounts of some cohorts, as (period x cohort)."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledger.errors import LedgerError
from ledger.vocabulary import ACTUAL_TYPES
from projections.arithmetic.arrays import Flags, Floats, Ints, movement, ratio
from projections.arithmetic.traced import facts
from projections.measurement.named_cash import NamedCash
from projections.valuation.cohorts import Cohort
from projections.valuation.dated_settings import FIRST_SEQUENCE
from projections.valuation.measures import Measure, Needs
from projections.valuation.periods import Periods, start_of, start_of_day
from projections.valuation.roll_forward import STAGES, RollForward
from projections.valuation.rows import LayerValues, Rows
from projections.valuation.schedule import ACQUIRED_CLAIMS
from projections.valuation.settings import Settings
from projections.valuation.tables import Valuation

_ACTUALS = {*ACTUAL_TYPES, "investment_component", "growth"}
_PARTS = {
    *("advance", "held", "past", "accrued", "first", "realised"),
    *("stated", "net", "least", "outside", "ended"),
}
"""The words of which `valuation.actuals.by_period` makes its names."""


class Stated(NamedTuple):
    """Where a traced number is from: a field of one event."""

    field: str
    sequence: int


class Dues(NamedTuple):
    """A period's premiums due, the same less receipts, and the least that can be left unpaid."""

    fell_due: Floats
    net: Floats
    least: Floats


class Position:
    """Cohorts that share a model and its settings, and are all issued or all reinsurance held.

    Premiums and acquisition costs paid before a cohort's first layer count as both expected and
    actual at the moment of that layer, which brings them into its margin (IFRS 17.38(c)).
    Those that name their layer wait for it instead (see `NamedCash`).
    """

    def __init__(
        self,
        cohorts: Sequence[Cohort],
        periods: Periods,
        valuation: Valuation,
        needs: Needs,
        *,
        traced: bool = False,
    ) -> None:
        """With `traced`, every number that a model works out from it keeps its arithmetic."""
        self.is_traced = traced
        self.setting_changes = needs.setting_changes
        days = np.array([change.date for change in needs.setting_changes], dtype="datetime64[D]")
        self._version = np.searchsorted(days, periods.days, side="right")
        """How many changes of settings have been made by each period's end."""
        self.cohorts = cohorts
        self.periods = periods
        self._measures = needs.measures
        self._incurred_measures = needs.incurred
        self._known = {*needs.measures, *needs.limited_pay, *needs.detail}
        self.shape = (len(periods), len(cohorts))
        self.is_reinsurance = cohorts[0].is_reinsurance
        self.acquired: Flags = np.array([cohort.is_acquired for cohort in cohorts])
        names = [cohort.name for cohort in cohorts]

        def rows(table: str) -> Rows:
            return Rows(getattr(valuation, table), names, len(periods), table if traced else "")

        self.layers = LayerValues(rows("layers"))
        self.incurred = LayerValues(rows("incurred"))
        self.changes = rows("changes")
        self.vintages = rows("vintages")
        self._actuals = rows("actuals")
        self.named = NamedCash(self._actuals, self.layers)
        self._valued: dict[str, RollForward] = {}
        self.layer_sequence = self._by_layer("sequence").astype(np.int64)
        self.change_sequence = self._by_change("sequence").astype(np.int64)
        self.financial: Flags = self._by_change("financial") > 0
        self.from_start: Flags = self._by_change("from_start") > 0
        """By rank: the model corrections that apply from the start of their period."""
        by_event = (self.change_sequence > 0) & (self.change_sequence < FIRST_SEQUENCE)
        self.has_revision: Flags = np.asarray(by_event.any(axis=1))
        """Whether an event revised the expected flows, which a change of settings does not."""
        self.has_new: Flags = self.layer_sequence[:, 0] > 0
        self.recognised: Flags = np.cumsum(self.has_new, axis=0) > 0
        self.is_first: Flags = self.recognised & (np.cumsum(self.recognised, axis=0) == 1)
        self.growth = self.growth_on("accrued")
        """Growth through each period on the blend of locked-in curves."""
        self.lead = np.where(self.layer_sequence > 0, self._by_layer("lead"), 1.0)
        """By rank: growth on that blend from the period's start to each new layer's."""
        self.columns_carried: set[str] = set()
        """The columns of a transition that the model has read, so that the rest get a warning."""
        self._carried_instead: dict[str, Floats] = {}
        self.onerous_test: dict[str, Floats] = {}
        """Under premium allocation, the workings of the test, for a treaty that covers the loss."""
        self.taken_in = self._taken_in()
        """By layer: whether it was in force when its cohort entered the book part-way through."""
        self.enters: Flags = np.isin(self.layer_sequence, self.layers.sequence[self.taken_in])
        """The same by rank. They rank first, so rank 0 marks the period of entry."""

    def __getitem__(self, measure: str) -> RollForward:
        """A measure that the model did not ask for is an error, and never a zero."""
        if measure not in self._known:
            raise KeyError(f"the model's needs have no measure {measure}")
        return self.if_asked(measure)

    def if_asked(self, measure: str) -> RollForward:
        """A measure that only some models or settings ask for, and that is otherwise nil."""
        if measure not in self._valued:
            self._valued[measure] = self._read(measure)
        return self._valued[measure]

    def is_at_current_rates(self, measure: str) -> bool:
        """Whether a measure of remaining cover is read at current rates."""
        return measure in self._measures and self._measures[measure].current

    def discounts_incurred(self, measure: str) -> bool:
        """Whether a measure of incurred claims is read at current rates."""
        return measure in self._incurred_measures and self._incurred_measures[measure].current

    def setting(self, settings: Settings, name: str) -> NDArray[Any]:
        """An estimate's value at each period's end, as (period x 1). `settings` are the first."""
        versions = (settings, *(change.after for change in self.setting_changes))
        return np.array([getattr(each, name) for each in versions])[self._version, None]

    def zeros(self, shape: tuple[int, ...] | None = None) -> Floats:
        """A working array, by default (period x cohort), which is traced if the position is."""
        return self._actuals.zeros(shape or self.shape)

    def stated(self, values: Floats, name: str, sequences: Ints) -> Floats:
        """Numbers taken straight from a field of some events. A sequence of 0 marks none."""
        if not self.is_traced:
            return values
        events = np.where(np.isnan(values), 0, sequences).ravel().tolist()
        return facts(values, [Stated(name, event) if event else None for event in events])

    def actual(self, name: str) -> Floats:
        """Actual amounts as the valuation names them: `claim`, `claim.past`, `premium.advance`."""
        kind, *parts = name.split(".")
        if kind not in _ACTUALS or not _PARTS.issuperset(parts):
            raise KeyError(f"the valuation has no actual amounts called {name}")
        return self._actuals.summed(name)

    def recognised_cash(self, name: str, curve: str = "") -> Floats:
        """What a model takes as a period's actual amount, with interest on `curve` if one is named.

        That is the cash, what was paid in advance of its new layers, and any rise in premiums due.
        """
        cash = self.actual(f"{name}.{curve}" if curve else name)
        advance = self.advance_applied(name) * (self.growth if curve else 1.0)
        if name in self.named:
            waited = self.named.applied(name) - self.named.forestalled(name)
            advance = advance + self.layers.by_cohort(waited * (self._to_end() if curve else 1.0))
        return cash + advance + (movement(self.premiums_due) if name == "premium" else 0.0)

    def advance_applied(self, name: str) -> Floats:
        """Cash paid before the first layer, in the period of that layer."""
        return np.cumsum(self.actual(f"{name}.advance"), axis=0) * self.is_first

    @cached_property
    def premiums_due(self) -> Floats:
        """The premiums unpaid that count, which is from the first layer on."""
        return self.premiums_unpaid * self.recognised

    @cached_property
    def dues(self) -> Dues:
        """What waited for a layer falls due, or settles what is due, in that layer's period."""
        fell_due, net, least = (self.actual(f"premium_due{k}") for k in ("", ".net", ".least"))
        if "premium" not in self.named and "premium_due" not in self.named:
            return Dues(fell_due, net, least)
        waited = self.layers.by_cohort(self.named.applied("premium_due"))
        received = np.maximum(self.layers.by_cohort(self.named.applied("premium")), 0)
        return Dues(fell_due + waited, net + waited - received, np.maximum(least - received, 0))

    @cached_property
    def premiums_unpaid(self) -> Floats:
        """Premiums due but unpaid at each period's end."""
        balances = self.zeros()
        if "premium_due" in self._actuals:
            _, net, least = self.dues
            balance = balances[0]
            for period in range(self.shape[0]):
                balances[period] = balance = np.maximum(balance + net[period], least[period])
        return balances

    def first_day(self, column: int) -> dt.date | None:
        """The date of a cohort's first layer, if it has one."""
        rows = self.layers.rows
        begins = rows.column("begins")[rows.cohort == column]
        if not len(begins):
            return None
        period = int(self.is_first[:, column].argmax())
        days = np.arange(self.periods.eves[period], self.periods.days[period]) + 1
        day: dt.date = days[np.abs(start_of(days) - begins.min()).argmin()].item()
        return day

    def growth_on(self, curve: str) -> Floats:
        """Growth through each period on the blend (`accrued`) or the rates as they were."""
        growth = self.actual(f"growth.{curve}")
        return np.where(growth > 0, growth, 1.0)

    def carried(self, name: str) -> Floats:
        """An amount of the cohorts' transition events, in the period of entry. NaN if not given."""
        self.columns_carried.add(name)
        if name in self._carried_instead:
            return self._carried_instead[name]
        given = [c.transition and getattr(c.transition.event, name) for c in self.cohorts]
        amounts = np.where(self.enters[:, 0], np.array(given, dtype=np.float64), 0.0)
        events = [c.transition.sequence if c.transition else 0 for c in self.cohorts]
        return self.stated(amounts, name, self.enters[:, 0] * np.array(events))

    def carry_instead(self, name: str, amounts: Floats) -> None:
        """From now on `carried` gives these, as when an acquirer measures a balance afresh."""
        self._carried_instead[name] = amounts

    @cached_property
    def share_carried(self) -> Floats:
        """By layer: its share of a balance carried in, which goes by the value of its outflows."""
        owner = self.layers.cohort
        weight = np.maximum(self.layers.weight, 0) * self.taken_in
        whole = np.bincount(owner, weight, self.shape[1])[owner]
        count = np.bincount(owner, self.taken_in, self.shape[1])[owner]
        return ratio(weight, whole, self.taken_in / np.maximum(count, 1))

    def require(self, measures: Sequence[str], needed: Flags, purpose: str) -> None:
        """Stops the replay if a cohort needs one of these measures' columns and has given none."""
        given = sum(self.layers.rows.summed(f"{measure}.given") for measure in measures)
        lacking = needed & (given == 0)
        if not lacking.any():
            return
        version = int(self._version[lacking.any(axis=1).argmax()])
        columns = " or ".join(self._measures[measure].after(version).vector for measure in measures)
        lacking = lacking & (self._version == version)[:, None]
        self.refuse(lacking, f"{purpose} needs the column {columns}, never given")

    def refuse(self, where: Flags, cause: str) -> None:
        """Stops the replay, naming the cohorts at fault, if there are any."""
        names = [self.cohorts[at].name for at in np.flatnonzero(where.any(axis=0)).tolist()]
        if names:
            more = f" and {len(names) - 5} more" if len(names) > 5 else ""
            raise LedgerError(f"Cohort {', '.join(names[:5])}{more}: {cause}.")

    def _taken_in(self) -> Flags:
        """The layers that a transition names, its cohort's first, and any acquired claims."""
        owners = self.layers.cohort.tolist()
        taken_in = np.zeros(len(owners), dtype=bool)
        is_recognised = self.layers.get("is_new").sum(axis=0) > 0
        for at, (owner, name) in enumerate(zip(owners, self.layers.names, strict=True)):
            if transition := self.cohorts[owner].transition:
                is_first = at == 0 or owners[at - 1] != owner
                taken_in[at] = is_first or name in transition.event.layers
                taken_in[at] |= name.startswith(ACQUIRED_CLAIMS) and is_recognised[at]
        return taken_in

    def _read(self, measure: str) -> RollForward:
        readers = {"new": self._by_layer, "changes": self._by_change}
        valued = RollForward(
            *(
                readers.get(stage.removesuffix("_prior"), self.layers.rows.summed)(
                    f"{measure}.{stage}"
                )
                for stage in STAGES
            )
        )
        asked = self._measures.get(measure)
        if asked is None or asked.moment:
            return valued
        for vector in dict.fromkeys(version.vector for version in asked.versions):
            if vector in self.named:
                valued = self._with_unexpected(valued, measure, vector)
            if f"{vector}.advance" in self._actuals:
                valued = self._with_advance(valued, asked, vector)
        return valued

    def _with_advance(self, valued: RollForward, asked: Measure, vector: str) -> RollForward:
        """Cash paid before the first layer counts as if that layer expected it on its first day."""
        factor = self._factor(asked, vector, self._by_layer("begins")[:, 0])
        advance = self.advance_applied(vector) * factor
        first = np.zeros_like(valued.new)
        first[:, 0] = advance
        return replace(
            valued,
            new=valued.new + first,
            new_prior=valued.new_prior + first,
            expected=valued.expected + advance,
            accrued=valued.accrued + advance * (1.0 if asked.discount == "none" else self.growth),
        )

    def _with_unexpected(self, valued: RollForward, measure: str, vector: str) -> RollForward:
        """Cash that waited for a layer which expects none of its kind enters the layer's margin."""
        asked = self._measures[measure]
        is_left_out = self.layers.get(f"{measure}.new") == 0
        factor = self._factor(asked, vector, self.layers.get("begins"))
        amounts = np.where(is_left_out, self.named.applied(vector) * factor, 0.0)
        new = self.named.by_rank(amounts)
        accrued = amounts * (1.0 if asked.discount == "none" else self._to_end())
        return replace(
            valued,
            new=valued.new + new,
            new_prior=valued.new_prior + new,
            expected=valued.expected + self.layers.by_cohort(amounts),
            accrued=valued.accrued + self.layers.by_cohort(accrued),
        )

    def _factor(self, asked: Measure, vector: str, begins: Floats) -> Floats | float:
        """What a measure makes of 1 of a flow on a layer's first day, under that day's settings."""
        if not asked.by_duration and not asked.later:
            return 1.0
        factors = [
            (each.by_duration or (1.0,))[0] * (each.vector == vector) for each in asked.versions
        ]
        changes = self.setting_changes if asked.later else ()
        days = [start_of_day(change.date) for change in changes]
        return np.array(factors)[np.searchsorted(days, begins, side="right")]

    def _to_end(self) -> Floats:
        """By layer: growth on the blend from its start to the end of its first period."""
        is_new = self.layers.get("is_new") > 0
        return self.growth[:, self.layers.cohort] / np.where(is_new, self.layers.get("lead"), 1.0)

    def _by_layer(self, name: str) -> Floats:
        return self.layers.rows.ranked(name, self.layers.rank)

    def _by_change(self, name: str) -> Floats:
        return self.changes.ranked(name, self.changes.whole("rank"))
