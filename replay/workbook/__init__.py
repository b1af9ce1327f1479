"""The close workbook: statements, notes, journal and tie-outs from one position of the log.

With no first date, the statements and the journal run from the start of the book, the notes
cover the financial year to date, and the drivers of earnings the last period. A note that is
nil or cannot be made is left out, and the cover says why. As reported, the findings at a
close's date are those that it stored; at any other date they are those of the book as it
stands.

Totals and tie-outs are formulas that carry their values, so a viewer that does not calculate
reads the same figures. If a tie-out differs, the workbook is still written and says so. Excel
keeps 15 digits, so cents are exact only below ten trillion. The amounts over the waterfall's
bars are text, and do not follow a changed cell.

No tie-out covers a plan, the key measures, the note on new business, "of which" lines, the
policy benefits' amounts, term and rates, earlier years of the claims triangles, or the layers'
values where rate changes go to profit. Nor does one cover the last period of every
roll-forward: the loss component's, for one, has none.
"""

from replay.workbook.writing import Written, write_workbook

__all__ = ["Written", "write_workbook"]
