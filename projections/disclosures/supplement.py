"""Results with a further table, for the notes that need more than the movements hold."""

from dataclasses import dataclass, field

import pandas as pd

from projections.results import Results


@dataclass(frozen=True)
class Supplemented(Results):
    """`supplement` has rows by `cohort` name, read from the same estimates as the results."""

    supplement: pd.DataFrame = field(default_factory=pd.DataFrame)


def supplement_of(results: Results) -> pd.DataFrame:
    """The further table, which only a report's own replay gives."""
    if not isinstance(results, Supplemented):
        raise TypeError("these results did not come from the report's own replay")
    return results.supplement
