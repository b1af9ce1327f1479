"""A disposable cache of replays, kept outside the book. See `docs/reference/performance.md`."""
