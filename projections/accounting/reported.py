"""The reported journal: what each close posted, and what the open periods would."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from projections.accounting.corrections import Correction, to_opening_equity
from projections.accounting.history import History
from projections.valuation.periods import Periods


class Grouping(NamedTuple):
    """Where a cohort is reported."""

    portfolio: str
    product: str


@dataclass(frozen=True)
class Journal:
    """One basis's periods since the close before, with its corrections of those before them."""

    periods: Periods
    cohorts: Mapping[str, Grouping]
    """Every cohort that the book then had."""
    measured: History
    """The periods' own steps."""
    corrections: tuple[Correction, ...] = ()
    warnings: tuple[str, ...] = ()
    """Those of the replay that measured it."""
    caution: str = ""
    """Why it is not all that was reported, for a close that stored no journal."""

    @property
    def date(self) -> dt.date:
        """Its last day."""
        return self.periods.dates[-1]

    def only(self, names: Collection[str] | None) -> "Journal":
        """The movements of some cohorts, or with None of all."""
        if names is None:
            return self
        corrections = tuple(each.only(names) for each in self.corrections)
        return replace(self, measured=self.measured.only(names), corrections=corrections)


def as_reported(journals: Sequence[Journal]) -> History:
    """Each correction is in the period that took it up."""
    posted = (each.posted for journal in journals for each in journal.corrections)
    return History.join([*(journal.measured for journal in journals), *posted])


def as_last_measured(journals: Sequence[Journal]) -> History:
    """Each correction is in the periods that it belongs to, as a replay then would have had it."""
    by_period = (each.by_period for journal in journals for each in journal.corrections)
    return History.join([*(journal.measured for journal in journals), *by_period])


def with_comparatives_restated(journals: Sequence[Journal]) -> History:
    """Changes of policy and material errors are in the periods that they belong to (IAS 8.22, 42).

    Other corrections stay where they were taken up. What belongs to a time before the first period
    is in its opening equity (IAS 8.42(b)).
    """
    corrections = [each for journal in journals for each in journal.corrections]
    placed = (each.restatement if each.is_retrospective else each.posted for each in corrections)
    whole = History.join([*(journal.measured for journal in journals), *placed])
    eve = journals[0].periods.eve
    within = whole.after(eve)
    statistics = History.having(statistics=within.tables["statistics"]).netted()  # rounded once
    within = replace(
        within, tables={**within.tables, "statistics": statistics.tables["statistics"]}
    )
    return History.join([to_opening_equity(whole.through(eve)), within])


def misplaced(journals: Sequence[Journal]) -> History:
    """What would take each correction from the period that it is presented in to its own."""
    corrections = [each for journal in journals for each in journal.corrections]
    current = [each for each in corrections if not each.is_retrospective]
    presented = [*(each.posted for each in current), *(each.put_back for each in corrections)]
    return History.join([each.by_period for each in current]) - History.join(presented)
