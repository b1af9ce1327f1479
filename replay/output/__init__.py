"""Writes tables and exhibits: on a terminal, as CSV and JSON, and to files."""
