"""The expected amounts of a group's layers, as they stand at one point of a replay."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from ledger.currencies import decimals
from ledger.events import CohortOpened
from ledger.payment_patterns import Pattern
from ledger.vocabulary import PARTS_OF_CLAIM
from projections.arithmetic.arrays import Flags, Floats, Ints
from projections.arithmetic.traced import values_of, zeros
from projections.valuation.grid import Grid, RowTimes
from projections.valuation.increases import Parts, layer_of_increases
from projections.valuation.layer_patterns import own_pattern, payments_of
from projections.valuation.laying import Laying, Overlaid, Source
from projections.valuation.measures import TIME
from projections.valuation.period_of_cover import STATING_COVER, keep_time_to_cover
from projections.valuation.periods import Periods, end_of_day
from projections.valuation.schedule import Change, Layer, Schedule
from projections.valuation.sharing import Sharing, places
from projections.valuation.timing import FLOWS, as_given, shape_of, timings_of

SIGNS_OF_COVER = frozenset(("claim", "coverage_units", "in_force"))


class Revision(NamedTuple):
    """A change, with the layers that it revises and any that take its increases."""

    change: Change
    cohort: int
    layers: list[int]
    new_layers: tuple[int, ...] = ()


class Layers:
    """Every layer of a group of cohorts, a column each, with each cohort's columns side by side.

    `vectors` are (interval x layer). `row_ends` gives, for the vectors that are discounted from
    the end of their row, the grid point at which each interval's row ends. Units can be provided
    on days that no row holds, and there it is the month's end, whatever other points the grid has.
    """

    sharing = Sharing

    def __init__(
        self, schedules: Sequence[Schedule], periods: Periods, *, new_layers: bool
    ) -> None:
        self.standing = [schedule.standing for schedule in schedules]
        """For each cohort that is taken up from an earlier valuation, how its layers stood."""
        self.terms = [schedule.cohort.terms for schedule in schedules]
        endings = (schedule.cohort.derecognition for schedule in schedules)
        self.ends: Floats = np.array([end_of_day(e.event.date) if e else np.inf for e in endings])
        """When each cohort is derecognised."""
        self.minor_units = np.array([10.0 ** decimals(terms.currency) for terms in self.terms])
        """How many make a unit of each cohort's currency."""
        self.each: list[Layer] = []
        self.patterns: list[Pattern] = []
        """Each layer's payment pattern, which is empty if its claims are paid as incurred."""
        self.origins: dict[int, list[int]] = {}
        """For each layer of increases, the layers whose estimates they raised."""
        self._has_parts: set[int] = set()
        """The cohorts in which it comes to matter whose each increase is."""
        self.parts: dict[str, Parts] = {}
        self.revisions: dict[int, list[list[Revision]]] = {}
        self.provided: dict[int, list[Revision]] = {}
        """By period, the records of the units actually provided."""
        owners: list[int] = []
        versions: list[int] = []
        restored: list[bool] = []
        for cohort, schedule in enumerate(schedules):
            self._enrol(cohort, schedule, periods, new_layers)
            days = [change.date for change in schedule.changes if change.version]
            versions += [bisect_right(days, layer.date) for layer in self.each[len(owners) :]]
            restored += _restored(schedule, self.each[len(owners) :], periods)
            owners += [cohort] * (len(self.each) - len(owners))
        self.cohort: Ints = np.array(owners, dtype=np.int64)
        self.version: Ints = np.array(versions, dtype=np.int64)
        """How many changes of settings each layer has been through, or was recognised after."""
        self.period = periods.holding(
            np.array([layer.date for layer in self.each], "datetime64[D]")
        )
        self.begins: Floats = np.array([layer.begins for layer in self.each])
        self.blends_from = self.begins
        """When each layer starts to count in its cohort's blend of locked-in curves."""
        self.from_change = np.array([not layer.estimates for layer in self.each], dtype=bool)
        self.is_restored: Flags = np.array(restored, dtype=bool)
        """The layers that are put back as they stood, and so need not be recognised."""
        self.weight: Floats = np.zeros(len(self.each))
        """The present value of each layer's outflows when it was recognised."""
        self.payments = payments_of(self.patterns)
        self._rows = RowTimes()
        estimates = [estimate for schedule in schedules for estimate in schedule.estimates()]
        restated = [k.restates_from for each in schedules for k in (*each.changes, *each.provided)]
        stood = {(each.points, each.vectors): each for each in self.standing if each}.values()
        times = np.r_[periods.edges, self.begins, [time for time in restated if time is not None]]
        self.grid = Grid(
            set(map(self._rows, estimates)),
            np.concatenate([times, *(np.frombuffer(each.points) for each in stood)]),
            middles=any("middle" in timings_of(terms) for terms in self.terms),
            lags=[months for months, _ in self.payments],
        )
        self.start = self.grid.index(self.begins)
        self._offered = {TIME}.union(*(estimate.vectors for estimate in estimates))
        self._offered.update(as_given(name) for each in stood for name in each.vectors)
        self.vectors: dict[str, Floats] = {}
        self.row_ends: dict[str, Ints] = {}
        self.given: dict[str, Floats] = {}
        self.signed: set[str] = set()
        """The vectors that may hold a negative amount. Most never do, which saves looking."""
        self.extent = 0
        """No estimate that has been laid reaches this interval, so all is nil from it on."""
        self.incurs_at_current_rates = False
        """Whether claims that are paid later leave the cover at current rates, or at locked-in."""
        self.time_is_cover = False
        """Whether `TIME` runs only while there is cover, and not through every row."""

    def _enrol(self, cohort: int, schedule: Schedule, periods: Periods, new_layers: bool) -> None:
        first = len(self.each)
        self.each += schedule.layers
        self.patterns += [own_pattern(layer, schedule.cohort.terms) for layer in schedule.layers]
        names_a_layer = any(change.layer for change in schedule.changes)
        differ = len(set(self.patterns[first:])) > 1
        if new_layers and len(schedule.layers) > 1 and (names_a_layer or differ):
            self._has_parts.add(cohort)
        for record in schedule.provided:
            reached = [at for at, k in enumerate(schedule.layers, first) if record.reaches(k)]
            records = self.provided.setdefault(periods.holding_day(record.date), [])
            records += [Revision(record, cohort, reached)] if reached else []
        turns: dict[int, int] = {}
        by_reach: dict[tuple[object, ...], list[int]] = {}
        for change in schedule.changes:
            reach = change.date, change.layer, bool(change.version), len(self.each)
            if reach not in by_reach:  # a day's runs mostly reach the same layers
                own = enumerate(self.each[first:], first)
                by_reach[reach] = [column for column, layer in own if change.reaches(layer)]
            layers = by_reach[reach]
            if not layers:  # its layers are all in another view, or later than a change of settings
                continue
            period = periods.holding_day(change.date)
            increases: tuple[int, ...] = ()
            if new_layers and not change.version:
                increases = self._enrol_increases(change, layers, periods.edges[period + 1])
            turn = turns[period] = turns.get(period, -1) + 1
            rounds = self.revisions.setdefault(period, [])
            if turn == len(rounds):
                rounds.append([])
            rounds[turn].append(Revision(change, cohort, layers, increases))

    def _enrol_increases(self, change: Change, layers: list[int], begins: float) -> tuple[int, ...]:
        """Adds a layer of increases for each payment pattern that a change reaches."""
        alike: dict[Pattern, list[int]] = {}
        for column in layers:
            if column not in self.origins:
                alike.setdefault(self.patterns[column], []).append(column)
        first = len(self.each)
        for turn, (pattern, origins) in enumerate(alike.items()):
            raised = [self.each[column] for column in origins]
            self.origins[len(self.each)] = origins
            self.each.append(layer_of_increases(change, raised, begins, turn, pattern))
            self.patterns.append(pattern)
        return tuple(range(first, len(self.each)))

    def is_even(self, vector: str) -> bool:
        """Whether it is a flow that is spread through its rows, and so held as a rate a month."""
        return shape_of(vector, self.terms[0]) == "even"

    def months_of(self, flow: str, rows: slice, columns: Ints | None = None) -> Floats:
        """For how long an even flow runs at each interval's rate, as `Grid.months` counts it."""
        names = (flow, "fixed_claim") if flow == "claim" else (flow,)
        rates = [self.vectors[name][rows] for name in names if name in self.vectors]
        return self.grid.months(rows, *(k if columns is None else k[:, columns] for k in rates))

    def track(self, vectors: Collection[str], row_ends: Collection[str]) -> None:
        """Makes room for those of `vectors` that some estimate gives."""
        shape = (len(self.grid), len(self.each))
        if self.time_is_cover and TIME in vectors:
            vectors = {*vectors, *STATING_COVER}
        for name in sorted(name for name in set(vectors) if as_given(name) in self._offered):
            self.vectors[name] = np.zeros(shape)
            self.given[name] = np.zeros(len(self.each))
            if name in row_ends:
                self.row_ends[name] = self.grid.month_ends[:, None].repeat(shape[1], axis=1)

    def recognise(self, columns: Ints) -> None:
        """Lays new layers' estimates on the grid."""
        laying = self._laying([self.each[c].estimates for c in columns], self.cohort[columns])
        begun = np.arange(len(self.grid))[:, None] >= self.start[columns]
        where = places(columns.tolist())
        for name, vector in self.vectors.items():
            sources = laying.sources(name)
            vector[:, where] = amounts = laying.laid(name, sources) * begun
            self.note_signs(name, amounts)
            for source in sources:
                self.given[name][columns[source.members]] = 1
                if name in self.row_ends:
                    self._note_row_ends(name, source, columns[source.members], 0)
        for column in columns.tolist() if self.time_is_cover and TIME in self.vectors else ():
            keep_time_to_cover(self.vectors, column, 0, self.vectors)

    def revise(self, revisions: Sequence[Revision], since: int, kept: int | None = None) -> None:
        """Applies changes, at most one a cohort, to the intervals from `since` on.

        No interval before that is read again, unless it is from `kept` on.
        """
        laying = self._laying(
            [r.change.estimates for r in revisions], [r.cohort for r in revisions]
        )
        rows = slice(since, self.extent)
        scalings = [(r, r.change.scaling) for r in revisions if r.change.scaling]
        sharings: dict[tuple[int, ...], _Round] = {}
        for name in self.vectors.keys() - {TIME}:
            if sources := laying.sources(name):
                amounts = laying.laid(name, sources)[rows]
                giving = tuple(sorted(member for source in sources for member in source.members))
                if giving not in sharings:
                    sharings[giving] = self._round([revisions[member] for member in giving])
                amounts = amounts if len(giving) == len(revisions) else amounts[:, list(giving)]
                self._share(name, sharings[giving], amounts, since)
                self.given[name][sharings[giving].columns] = 1
            for source in sources if name in self.row_ends else ():
                columns = [c for member in source.members for c in revisions[member].layers]
                self._note_row_ends(name, source, np.array(columns), since)
            for revision, scaling in scalings:
                if _scales(scaling.scale, as_given(name)):
                    amounts = self.vectors[name][rows, revision.layers].sum(axis=1, keepdims=True)
                    self._share(name, self._round([revision]), amounts * scaling.factor, since)
        for revision in revisions if TIME in self.vectors else ():
            for estimate in revision.change.estimates[-1:]:
                if not SIGNS_OF_COVER.isdisjoint(estimate.vectors):
                    last = self.grid.place(self._rows(estimate)).span.stop
                    self.vectors[TIME][max(last, since) :, revision.layers] = 0
            given = {name for each in revision.change.estimates for name in each.vectors}
            for column in revision.layers if self.time_is_cover else ():
                keep_time_to_cover(self.vectors, column, since, given)

    def restate(self, record: Revision, rows: slice, kept: int) -> None:
        """Puts actual units in place of those expected in some intervals. `kept` is as above."""
        laying = self._laying([record.change.estimates], [record.cohort])
        for name in self.vectors.keys() - {TIME}:
            if sources := laying.sources(name):
                amounts = laying.laid(name, sources)[rows]
                self._share(name, self._round([record]), amounts, rows.start)

    def give_up_claims(
        self, columns: Sequence[int], others: Collection[str], period: slice, sequence: int
    ) -> None:
        """After a period, leaves only the investment components of claims, and none of `others`.

        `sequence` is the estimate of incurred claims that now holds them.
        """
        cells = slice(period.stop, None), np.array(columns)
        self.signed.update(("claim", "fixed_claim"))
        repaid = self.vectors.get("investment_component")
        self.vectors["claim"][cells] = 0.0 if repaid is None else repaid[cells]
        if (fixed := self.vectors.get("fixed_claim")) is not None:
            fixed[cells] = np.minimum(fixed[cells], self.vectors["claim"][cells])
        for name in self.vectors.keys() & others:
            self.vectors[name][cells] = 0.0
        for parts in self.parts.values():
            parts.follow(columns, cells[0])

    def _laying(self, members: Sequence[Overlaid], cohorts: Sequence[int] | Ints) -> Laying:
        terms = [self.terms[cohort] for cohort in cohorts]
        laying = self._kind_of_laying(members, terms)
        self.extent = max(self.extent, laying.extent)
        return laying

    def _kind_of_laying(self, members: Sequence[Overlaid], terms: Sequence[CohortOpened]) -> Laying:
        return Laying(members, terms, self.grid, self._rows)

    def _note_row_ends(self, name: str, source: Source, columns: Ints, since: int) -> None:
        ends = source.placement.row_ends(self.grid.month_ends)
        self.row_ends[name][since:, columns] = ends[since:, None]

    def _round(self, revisions: Sequence[Revision]) -> "_Round":
        reached = [revision.layers for revision in revisions]
        columns = np.fromiter(chain.from_iterable(reached), np.int64)
        return _Round(revisions, columns, self.sharing(reached, self.weight))

    def _share(self, name: str, changes: "_Round", amounts: Floats, since: int) -> None:
        """Shares each cohort's new amounts over its layers, in proportion to their old ones."""
        revisions = changes.revisions
        if not self._has_parts or self._has_parts.isdisjoint(each.cohort for each in revisions):
            self._share_whole(name, changes, amounts, since)
            return
        if name not in self.parts:
            self.parts[name] = Parts(self.vectors[name], self.origins, self.weight)
        rows = slice(since, since + len(amounts))
        for at, revision in enumerate(revisions):
            own = amounts[:, at : at + 1]
            share_whole = partial(self._share_whole, name, self._round([revision]), own, since)
            if revision.cohort in self._has_parts:
                new_layers = revision.new_layers if name in FLOWS else ()
                self.parts[name].revise(revision.layers, new_layers, rows, own, share_whole)
            else:
                share_whole()

    def _share_whole(self, name: str, changes: "_Round", amounts: Floats, since: int) -> None:
        """The same for changes that replace the whole of every layer that they reach."""
        vector = self.vectors[name][since : since + len(amounts)]
        if changes.revisions[0].new_layers and name in FLOWS:
            held = changes.sharing.held(vector, zeros(amounts.shape, vector))
            increases = np.maximum(amounts - held, 0)
            vector[:, np.array([each.new_layers[0] for each in changes.revisions])] = increases
            amounts = amounts - increases
        changes.sharing.share(
            amounts, vector, may_be_negative=name in self.signed or bool(self.parts)
        )
        self.note_signs(name, amounts)

    def note_signs(self, name: str, amounts: Floats) -> None:
        """Call it with whatever is put in a vector."""
        if name not in self.signed and values_of(amounts).min(initial=0.0) < 0:
            self.signed.add(name)


class _Round(NamedTuple):
    """Changes that are made together, the columns of all their layers, and how they are shared."""

    revisions: Sequence[Revision]
    columns: Ints
    sharing: Sharing


def _restored(schedule: Schedule, layers: Sequence[Layer], periods: Periods) -> list[bool]:
    """The curve that a carried AOCI implies is not kept, so it has to be found again."""
    standing = schedule.standing
    if not standing or any(layer.carried_aoci is not None for layer in layers):
        return [False] * len(layers)
    return [periods.holding_day(layer.date) <= standing.period for layer in layers]


def _scales(scaled: str, name: str) -> bool:
    return name == scaled or (scaled == "claim" and name in PARTS_OF_CLAIM)
