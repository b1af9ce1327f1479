"""Accounting: pure functions from events to movements, a journal and statements."""
