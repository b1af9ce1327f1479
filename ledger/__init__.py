"""Facts: event types, the append-only store, and readers of users' files."""
