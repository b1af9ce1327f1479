"""Which of a cohort's estimates can go unread when only its later periods are valued."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from ledger.events import AssumptionChanged, ClaimsEstimated, LayerAdded
from projections.valuation.measures import TIME, Needs
from projections.valuation.period_of_cover import WITH_CLAIMS

_LAYER, _CHANGE = LayerAdded.kind, AssumptionChanged.kind


class Outline(NamedTuple):
    """An estimate without its numbers."""

    date: dt.date
    sequence: int
    kind: str
    layer: str
    view: str
    vectors: tuple[str, ...]
    rows: int
    cause: str = ""


def remembers_every_change(needs: Needs) -> bool:
    """Whether a change leaves a trace even after a later one has replaced its amounts."""
    return needs.new_layers or any(
        measure.vintages or measure.discount == "yield" or measure.vector == TIME
        for measure in needs.measures.values()
    )


def superseded(outlines: Sequence[Outline], view: str, through: dt.date) -> set[int]:
    """The changes whose every vector has been replaced by the end of `through`.

    There are none where layers share a change, since each share comes from the estimate before,
    nor where the view lays one estimate over another. Beside incurred claims, any vector may have
    decided that claims left the cover (`after_cover`). Only a change undoes that which gives anew
    both the claims and all that may have left with them.
    """
    past = sorted([each for each in outlines if each.date <= through and each.view in ("", view)])
    layers = [each for each in past if each.kind == _LAYER]
    if len(layers) != 1 or (view and any(each.view for each in past)):
        return set()
    firsts = {(k.date, k.layer, k.cause): k.sequence for k in past[::-1] if k.kind == _CHANGE}
    places = {k.sequence: firsts[k.date, k.layer, k.cause] for k in past if k.kind == _CHANGE}
    past.sort(key=lambda each: (each.date, places.get(each.sequence, 0)))  # see `corrected_runs`
    has_incurred = any(each.kind == ClaimsEstimated.kind for each in past)
    given = {name for each in past if each.kind in (_LAYER, _CHANGE) for name in each.vectors}
    may_have_left = {"claim", *given.intersection(WITH_CLAIMS)} if has_incurred else set()
    found: set[int] = set()
    replaced: set[str] = set()
    for change in reversed(past):
        applies = change.layer in ("", layers[0].layer) and change.date >= layers[0].date
        if change.kind == _CHANGE and applies:
            if replaced.issuperset(change.vectors):
                found.add(change.sequence)
            if may_have_left.issubset(change.vectors):
                replaced.update(change.vectors)
    return found - {places[n] for n in places.keys() - found}  # it holds its correction's place
