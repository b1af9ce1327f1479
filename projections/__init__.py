"""Accounting: pure functions from a book's facts to movements, a journal and statements."""
