"""The first stage of a replay: vectors and cash, reduced to a few numbers a cohort and period."""
