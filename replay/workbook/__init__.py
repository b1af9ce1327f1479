"""The close workbook: statements, notes, journal and tie-outs from one position of the log."""

from replay.workbook.writing import Written, write_workbook

__all__ = ["Written", "write_workbook"]
