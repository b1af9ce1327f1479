"""Selects events, runs projections and presents the results."""
