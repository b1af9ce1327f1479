"""The keys of the TOML files that a user writes."""

from typing import Any

from ledger.readers.options import ReadOptions
from manual.declared import fields_of, table_of
from projections.measurement.note_inputs import Sensitivity
from replay.period.manifest import Deliverable, Input, _Contents
from replay.statements.presentation import Presentation

_FILES: dict[str, type] = {
    "manifest": _Contents,
    "input": Input,
    "deliverable": Deliverable,
    "mapping": ReadOptions,
    "presentation": Presentation,
    "sensitivity": Sensitivity,
}


def values() -> dict[str, Any]:
    """A table for each. A mapping cannot name another mapping."""
    fields = {name: fields_of(model) for name, model in _FILES.items()}
    fields["mapping"] = [field for field in fields["mapping"] if field.name != "mapping"]
    return {name: table_of(each, "Key") for name, each in fields.items()}
