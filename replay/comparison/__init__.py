"""One book under several bases or settings, side by side.

A basis that lacks a varied setting appears once. Bases on different calendars are compared at
the dates that they share, with income summed in between. Equity is assets less liabilities, so
the accounts that differ explain all of the gap between two bases.
"""

from replay.comparison.choices import variants
from replay.comparison.side_by_side import USUAL_FIGURES, Comparison, compare

__all__ = ["USUAL_FIGURES", "Comparison", "compare", "variants"]
