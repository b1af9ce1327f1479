"""The append-only store, on SQLite or PostgreSQL.

`docs/reference/storage.md` gives the stored format. One writer works at a time, and a batch gets
its sequence numbers under that lock. Readers see only whole batches. On SQLite they wait while a
batch commits, or once it outgrows 128 MB.
"""

from ledger.store.log import LogEntry
from ledger.store.pack import add_to_manifest
from ledger.store.receipt import Receipt
from ledger.store.selection import LatestDates
from ledger.store.store import Pending, Store, overlay
from ledger.store.verification import BookFault, Verification

__all__ = [
    "BookFault",
    "LatestDates",
    "LogEntry",
    "Pending",
    "Receipt",
    "Store",
    "Verification",
    "add_to_manifest",
    "overlay",
]
