"""Walks a group's layers through the periods, and reads every measure at each step.

A reading is named `measure.stage`. A layer's stages in a period are:

    new        at recognition
    expected   what the period holds on the opening estimate and the new layers
    accrued    the same, with interest to the period's end
    interest   interest through the period
    before     at the period's end, before its changes
    after      at the period's end, after them
    restated   what those changes add to the period's own units (`service_provided`)
    until      the time to which the cohort's contracts are in force (`end_of_contracts`)

A measure at current rates also has each of `new`, `interest`, `before` and `after` with the suffix
`_prior`, on the curve that was current when the period began, and `current` on the closing curve.
Every reading comes from the vectors, never from an earlier reading.

A model correction is made and measured at the period's start, so `expected`, `accrued` and
`interest` are as corrected. `before` leaves out its amount, which is one of the period's changes.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext

import numpy as np

from projections.arithmetic.arrays import Floats, Ints
from projections.valuation import implied_rates, paid_later, resuming
from projections.valuation.end_of_contracts import EndOfContracts
from projections.valuation.evaluator import Evaluator
from projections.valuation.layers import Revision
from projections.valuation.measures import Measure
from projections.valuation.periods import Periods
from projections.valuation.service_provided import ServiceProvided
from projections.valuation.standing import Standing
from projections.valuation.tables import Table
from projections.valuation.timing import FLOWS
from projections.valuation.vintages import run_off

ALWAYS_TRACKED = ("claim", "fixed_claim", "expense", "acquisition", "premium")
_MANY_PERIODS = 8
"""With fewer to go, it is quicker to read each period by itself than a whole run-off at once."""


class PeriodRoll:
    """`readings` are (period x layer). `changes` and `vintages` are lists of table pieces."""

    def __init__(
        self,
        evaluator: Evaluator,
        measures: Mapping[str, Measure],
        periods: Periods,
        also: Sequence[str] = (),
    ) -> None:
        self.evaluator, self.layers, self._periods = evaluator, evaluator.layers, periods
        every = [version for measure in measures.values() for version in measure.versions]
        vectors = {measure.vector for measure in every}
        discounted = {measure.vector for measure in every if measure.discount != "none"}
        self.layers.track({*vectors, *ALWAYS_TRACKED, *also}, discounted.difference(FLOWS))
        self._measures = {
            name: measure
            for name, measure in measures.items()
            if any(version.vector in self.layers.vectors for version in measure.versions)
        }
        self._current = {
            name: measure for name, measure in self._measures.items() if measure.current
        }
        self._at_yield = next((k for k in measures.values() if k.discount == "yield"), None)
        self.edges = self.layers.grid.index(periods.edges)
        shape = (len(periods), len(self.layers.each))
        self.readings: dict[str, Floats] = defaultdict(lambda: evaluator.zeros(*shape))
        self._service = ServiceProvided(evaluator, self._measures, self.edges, self.readings)
        finds_end = any(measure.finds_end for measure in measures.values())
        self.end = EndOfContracts(self.layers, measures, periods) if finds_end else None
        self.changes: list[Table] = []
        self.vintages: list[Table] = []
        new = np.flatnonzero(~self.layers.from_change & ~self.layers.is_restored)
        begun = self.layers.period[new]
        self._new_in = {period: new[begun == period] for period in np.unique(begun).tolist()}
        self.standing: dict[int, Standing] = {}

    def walk(self, first: int, keep: int | None = None) -> Iterator[int]:
        """Reads each period from `first` on, and yields it while its estimate is as expected.

        `standing` is then how each cohort's layers stood at the end of the period `keep`.
        """
        layers, count = self.layers, len(self._periods)
        last_event = max([int(layers.period.max()), *layers.revisions, *layers.provided])
        resumes = next((each.period + 1 for each in layers.standing if each), 0)
        for period in range(int(layers.period.min()), count):
            if period == resumes:
                resuming.restore(layers)
                self.evaluator.take_into_blends(
                    np.flatnonzero(layers.is_restored & ~layers.from_change)
                )
            if period == max(last_event + 1, first, resumes) <= count - _MANY_PERIODS:
                self.evaluator.stand_still(True)
            self._recognise(period, read=period >= first)
            corrected = self._correct(period, read=period >= first)
            if period >= first:
                self._read_expected(period, corrected)
                yield period
            self._change(period, read=period >= first)
            if period >= first:
                self._read_closing(period)
            if period == keep and period >= first:
                self.standing = resuming.keep(layers, period, int(self.edges[period + 1]))

    def _recognise(self, period: int, *, read: bool) -> None:
        if (columns := self._new_in.get(period)) is None:
            return
        self.layers.recognise(columns)
        implied_rates.lock_in_carried_aoci(self.evaluator, self._measures, columns)
        if self._at_yield:
            implied_rates.carry_in_yields(self.evaluator, self._at_yield, self._measures, columns)
            starts = self.layers.start[columns]
            implied_rates.project_crediting(self.evaluator, self._at_yield, starts, columns)
        self.evaluator.join(columns)
        for name, measure in self._measures.items() if read else ():
            self.readings[f"{name}.new"][period, columns] = self.evaluator.at_recognition(
                measure, columns
            )
            if measure.current:
                value = self.evaluator.at_recognition(
                    measure, columns, self._periods.before(period)
                )
                self.readings[f"{name}.new_prior"][period, columns] = value

    def _correct(self, period: int, *, read: bool) -> dict[str, Floats]:
        """Makes the model corrections. Returns each layer's amounts, by the reading `before`."""
        at = self.edges[period]
        corrected: dict[str, Floats] = {}
        for rank, revisions in self._rounds(period, from_start=True):
            old = self._at_start(period) if read else {}
            self._revise(revisions, at)
            if not read:
                continue
            table, touched, owner = self._round(period, rank, revisions)
            for (name, suffix), values in self._at_start(period).items():
                change = values - old[name, suffix]
                table[f"{name}.changes{suffix}"] = np.bincount(
                    owner, change[touched], len(revisions)
                )
                reading = f"{name}.before{suffix}"
                corrected[reading] = corrected.get(reading, 0.0) + change
            self.changes.append(table)
        return corrected

    def _at_start(self, period: int) -> dict[tuple[str, str], Floats]:
        """Every measure at the period's start, by its name and the suffix of its rates."""
        at, eve = self.edges[period], self._periods.before(period)
        return {
            (name, suffix): self.evaluator.remaining(measure, at, on=eve if suffix else None)
            for suffix, measures in (("", self._measures), ("_prior", self._current))
            for name, measure in measures.items()
        }

    def _rounds(self, period: int, *, from_start: bool) -> list[tuple[int, list[Revision]]]:
        """By rank, the period's model corrections or else its other changes."""
        return [
            (rank, chosen)
            for rank, revisions in enumerate(self.layers.revisions.get(period, []))
            if (chosen := [each for each in revisions if each.change.from_start == from_start])
        ]

    def _read_expected(self, period: int, corrected: Mapping[str, Floats]) -> None:
        rows = slice(self.edges[period], self.edges[period + 1])
        eve = self._periods.before(period)
        for name, measure in self._measures.items():
            before = self.evaluator.remaining(measure, rows.stop)
            stages = self.evaluator.in_period(measure, rows, before)._asdict()
            stages.update(before=before, after=before)
            if measure.current:
                before = self.evaluator.remaining(measure, rows.stop, on=eve)
                prior = self.evaluator.in_period(measure, rows, before, on=eve)
                stages.update(
                    before_prior=before, after_prior=before, interest_prior=prior.interest
                )
                if paid_later.pattern_of(self.layers, measure):
                    stages.update(paid_later.leaving_once(self.layers, stages, prior.expected))
            for stage, values in stages.items():
                self.readings[f"{name}.{stage}"][period] = values
        for reading, amounts in corrected.items():
            self.readings[reading][period] = self.readings[reading][period] - amounts

    def _change(self, period: int, *, read: bool) -> None:
        """Vintages are followed even in a period that is not read, since they reach later ones."""
        at = self.edges[period + 1]
        rounds = self._rounds(period, from_start=False)
        followed = {k: g for k, g in self._measures.items() if g.vintages and rounds}
        old = {
            name: run_off(self.evaluator, measure, self.edges, period)
            for name, measure in followed.items()
        }
        for rank, revisions in rounds:
            with self.end.changing(revisions) if self.end and read else nullcontext():
                self._revise(revisions, at)
            if read:
                self._read_round(period, rank, revisions)
        if read:
            self._service.take_actuals(period)
        if followed:
            new = {
                k: run_off(self.evaluator, measure, self.edges, period)
                for k, measure in followed.items()
            }
            self._follow(period, old, new)

    def _read_closing(self, period: int) -> None:
        at = self.edges[period + 1]
        for name, measure in self._current.items():
            current = self.evaluator.remaining(measure, at, on=self._periods.dates[period])
            self.readings[f"{name}.current"][period] = current
        for name, measure in self._measures.items():
            self.readings[f"{name}.given"][period] = self._given(measure)
            if self.end and measure.finds_end:
                self.readings[f"{name}.until"][period] = self.end.read(period)

    def _given(self, measure: Measure) -> Floats:
        """Whether each layer has given the vector that the measure now reads."""
        if not measure.later:
            return self.layers.given.get(measure.vector, np.zeros(len(self.layers.each)))
        each = np.array([self._given(version) for version in measure.versions])
        return np.asarray(each[self.layers.version, np.arange(each.shape[1])])

    def _revise(self, revisions: Sequence[Revision], at: int) -> None:
        for revision in revisions:
            if revision.change.version:
                self.layers.version[revision.layers] = revision.change.version
                if self._at_yield:
                    implied_rates.revise_crediting(self.evaluator, self._at_yield, at, revision)
        if of_flows := [revision for revision in revisions if not revision.change.version]:
            self._revise_flows(of_flows, at)

    def _revise_flows(self, revisions: Sequence[Revision], at: int) -> None:
        financial = [
            c for r in revisions if r.change.financial and self._at_yield for c in r.layers
        ]
        columns = np.array(financial, dtype=np.int64)
        carried = implied_rates.varying_claims(self.evaluator, at, columns) if financial else None
        self._service.revise(revisions, at)
        if self._at_yield and carried is not None:
            implied_rates.reset_yields(self.evaluator, self._at_yield, at, columns, carried)
        if added := [column for revision in revisions for column in revision.new_layers]:
            self.evaluator.join(np.array(added))

    def _round(
        self, period: int, rank: int, revisions: Sequence[Revision]
    ) -> tuple[Table, Ints, Ints]:
        """A row for each change of a round, the layers of their cohorts, and each layer's row."""
        cohorts = np.array([revision.cohort for revision in revisions])
        changes = [revision.change for revision in revisions]
        is_touched = np.zeros(len(self.layers.terms), dtype=bool)
        is_touched[cohorts] = True
        touched = np.flatnonzero(is_touched[self.layers.cohort])
        owner = np.searchsorted(cohorts, self.layers.cohort[touched])
        table: Table = {
            "period": np.full(len(cohorts), period),
            "cohort": cohorts,
            "rank": np.full(len(cohorts), rank),
            "sequence": np.array([change.sequence for change in changes]),
            "financial": np.array([change.financial for change in changes], np.int64),
            "experience": np.array([change.experience for change in changes], np.int64),
            "cause": np.array([change.cause for change in changes], dtype=object),
            "from_start": np.array([change.from_start for change in changes], np.int64),
        }
        return table, touched, owner

    def _read_round(self, period: int, rank: int, revisions: Sequence[Revision]) -> None:
        """Reads the cohorts that a round of changes touched, and keeps what each change did."""
        table, touched, owner = self._round(period, rank, revisions)
        at = self.edges[period + 1]
        is_most = 2 * len(touched) > len(self.layers.each)  # then picking them out costs more
        for suffix, measures in (("", self._measures), ("_prior", self._current)):
            on = self._periods.before(period) if suffix else None
            for name, measure in measures.items():
                after = self.readings[f"{name}.after{suffix}"][period]
                if is_most and not measure.reader:
                    revised = self.evaluator.remaining(measure, at, None, on)[touched]
                else:
                    revised = self.evaluator.remaining(measure, at, touched, on)
                change = revised - after[touched]
                table[f"{name}.changes{suffix}"] = np.bincount(owner, change, len(revisions))
                after[touched] = revised
        self.changes.append(table)

    def _follow(
        self,
        period: int,
        old: Mapping[str, dict[str, Floats]],
        new: Mapping[str, dict[str, Floats]],
    ) -> None:
        later, width = len(self._periods) - period, len(self.layers.terms)
        table: Table = {
            "period": np.repeat(np.arange(period, period + later), width),
            "cohort": np.tile(np.arange(width), later),
            "vintage": np.full(later * width, period),
        }
        cells = (np.arange(later)[:, None] * width + self.layers.cohort).ravel()
        for name, stages in new.items():
            for stage, values in stages.items():
                change = (values - old[name][stage]).ravel()
                table[f"{name}.{stage}"] = np.bincount(cells, change, later * width)
        self.vintages.append(table)
