"""Where a corrected run stands in its day's analysis of change.

An analysis of change is a chain of full runs. One that is corrected and applied last would undo
every later step, so it takes the place of the run that it corrects.
"""

from collections.abc import Hashable, Iterable
from operator import attrgetter

from ledger.events import AssumptionChanged, ClaimsEstimated, Estimate, Event
from ledger.facts import Recorded

_SAME_RUN = {
    kind: attrgetter("kind", *kind.identity.fields) for kind in (AssumptionChanged, ClaimsEstimated)
}
"""What a run and its corrections have in common."""


class CorrectedRuns:
    """The corrections among one cohort's events, which are in log order."""

    def __init__(self, events: Iterable[Recorded[Event]]) -> None:
        self.replaced: set[int] = set()
        """The runs of which a correction has left nothing. One that gave a vector which its
        corrections lack still applies, just before them."""
        self._places: dict[int, int] = {}
        runs: dict[Hashable, list[tuple[int, Estimate]]] = {}
        for found in events:
            if type(run := found.event) is AssumptionChanged or type(run) is ClaimsEstimated:
                key = _SAME_RUN[type(run)](run)
                runs.setdefault(key, []).append((found.sequence, run))
        for versions in (each for each in runs.values() if len(each) > 1):
            given_later: set[str] = set()
            for sequence, version in reversed(versions):
                self._places[sequence] = versions[0][0]
                if given_later.issuperset(version.vectors):
                    self.replaced.add(sequence)
                given_later.update(version.vectors)

    def turn(self, sequence: int) -> tuple[int, int]:
        """What orders the changes of one date."""
        return self._places.get(sequence, sequence), sequence
