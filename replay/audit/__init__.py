"""What an auditor asks of a book: where a figure came from, and whether history still holds."""
