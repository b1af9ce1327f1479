"""When each kind of event begins, for each cohort, bond, curve and currency."""

import datetime as dt

from ledger.events import LayerAdded
from ledger.store.ranges import Ranges
from ledger.store.selection import Selection


def first_dates(book: Selection) -> dict[tuple[str, str, str], dt.date]:
    """By kind, subject and view. Only layers are told apart by view, since a basis that reads
    another view has no such layer."""
    tagged = book.outlines(
        "kind = :kind AND body LIKE :has_view", kind=LayerAdded.kind, has_view='%"view":%'
    )
    others = book.in_force - Ranges.of([found.sequence for found in tagged])
    firsts = {
        (kind, subject, ""): dt.date.fromisoformat(date)
        for kind, subject, date in book.earliest_dates(others)
    }
    for layer in (vars(found.event) for found in tagged):
        key = LayerAdded.kind, layer["cohort"], layer["view"]
        firsts[key] = min(layer["date"], firsts.get(key, dt.date.max))
    return firsts
