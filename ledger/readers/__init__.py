"""Reads users' files into events."""

from ledger.readers.options import ReadOptions
from ledger.readers.sources import read_sources

__all__ = ["ReadOptions", "read_sources"]
