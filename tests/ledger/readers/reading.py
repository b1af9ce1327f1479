"""Short ways to read a table and look at what came of it."""

import numpy as np

from ledger.readers import ReadOptions, read_sources


def plain(value):
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


class Reading:
    """Everything in some inputs, with the streams read to their end."""

    def __init__(self, *inputs, **options):
        self.sources = read_sources(inputs, ReadOptions(**options))
        self.cash = [row for s in self.sources for b in s.actuals() for row in b.to_pylist()]
        self.events = [draft.event for source in self.sources for draft in source.drafts]
        self.faults = [fault for source in self.sources for fault in source.faults]
        self.warnings = "\n".join(text for source in self.sources for text in source.warnings)
        self.understood = "\n".join(text for source in self.sources for text in source.understood)

    def sound(self):
        assert not self.faults, "\n".join(map(str, self.faults))
        return self

    def content(self):
        """What the store would be given, without the places it came from."""
        self.sound()
        events = [(event.kind, plain(dict(event))) for event in self.events]
        return sorted(events, key=lambda each: each[0]), [row | {"row": 0} for row in self.cash]

    def event(self):
        (event,) = self.sound().events
        return event

    def vectors(self):
        return plain(self.event().vectors)

    def column(self, name):
        return [row[name] for row in self.sound().cash]

    def refusal(self):
        """The one fault, as the user sees it."""
        (fault,) = self.faults
        return str(fault)

    def places(self):
        return [(fault.row, fault.column) for fault in self.faults]
