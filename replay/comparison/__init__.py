"""One book under several bases or settings, side by side."""

from replay.comparison.choices import variants
from replay.comparison.side_by_side import USUAL_FIGURES, Comparison, compare

__all__ = ["USUAL_FIGURES", "Comparison", "compare", "variants"]
