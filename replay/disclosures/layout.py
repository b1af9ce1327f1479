"""What the disclosures' exhibits share: the periods that they cover, and their headings."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from projections.periods import Periods
from projections.results import By, Results
from projections.trace import Trace, Weights


@dataclass(frozen=True)
class Span:
    """Whole periods from the place `first` through the last, and their first and last days."""

    first: int
    start: dt.date
    end: dt.date

    @classmethod
    def of(cls, results: Results) -> "Span":
        """From the period that holds the from date, or without one the financial year to date."""
        periods, year_end = results.scope.periods, results.scope.basis.settings.year_end
        end, day = periods.dates[-1], dt.timedelta(days=1)
        first = periods.holding_day(
            results.start or Periods.through(end, end, "year", year_end).eve + day
        )
        return cls(first, periods.before(first) + day, end)

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    def trace(
        self,
        weights: Weights,
        span: Literal["period", "closing", "opening"] = "period",
        by: By = None,
        group: str = "",
    ) -> Trace:
        """Some steps in the span, before it, or through its end."""
        groups = (group,) if by else ()
        if span == "period":
            return Trace(weights, self.end, span, by, groups, since=self.start)
        return Trace(weights, self.start if span == "opening" else self.end, span, by, groups)


def headed(title: str, by: By, group: str) -> str:
    """A title, followed by the cohort, portfolio or product that it is for."""
    if not by:
        return title
    name = f"{by} {group}" if group else f"no {by}"
    return f"{title}: {name}" if title else name[0].upper() + name[1:]
