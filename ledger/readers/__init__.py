"""Reads users' files into events.

A format becomes a `Grid` of text, its header is matched to a `Layout`, and the layout's reader
turns the rows into events. The readers load on first use, so that `--help` need not wait for them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ledger.readers.options import ReadOptions

if TYPE_CHECKING:
    from ledger.readers.sources import read_sources
    from ledger.readers.template import write_template

__all__ = ["ReadOptions", "read_sources", "write_template"]

_MODULES = {"read_sources": "sources", "write_template": "template"}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
