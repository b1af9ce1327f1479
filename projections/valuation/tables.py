"""The valuation's result: tables whose every row belongs to one cohort and one period."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import pandas as pd


@dataclass(frozen=True)
class Valuation:
    """Each table starts with `period` and `cohort`. A reading that is absent or NaN is zero.

    A row depends only on events dated up to the end of its period, which is what lets a replay
    keep rows and join them to newer ones.
    """

    layers: pd.DataFrame
    """A row for each layer, in each period from its recognition."""
    changes: pd.DataFrame
    """A row for each assumption change."""
    vintages: pd.DataFrame
    """What the changes of the period `vintage` come to in that period and each later one."""
    incurred: pd.DataFrame
    """A row for each accident period with an estimate, in each period from that estimate."""
    actuals: pd.DataFrame
    """A row for each cohort in each period."""

    @classmethod
    def join(cls, parts: Sequence["Valuation"]) -> "Valuation":
        """The rows of all the parts."""
        return cls(*(stacked([getattr(part, f.name) for part in parts]) for f in fields(cls)))

    def where(self, keep: Callable[[pd.DataFrame], "pd.Series[bool]"]) -> "Valuation":
        """The rows of each table that `keep` selects."""
        tables = (getattr(self, field.name) for field in fields(self))
        return Valuation(*(table[keep(table)] if len(table) else table for table in tables))


def stacked(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Tables one under another, leaving out the empty ones."""
    filled = [table for table in tables if len(table)]
    if len(filled) > 1:
        return pd.concat(filled, ignore_index=True)
    return filled[0] if filled else pd.DataFrame({"period": [], "cohort": []})
