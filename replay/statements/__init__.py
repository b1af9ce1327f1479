"""The financial statements as a set to publish: one document, drawn as a workbook or a web page.

An IFRS set is in order of liquidity, with IFRS 18's subtotals. Its OCI is in two groups, each
with its own tax; that of variable fee cohorts and of own credit risk is never reclassified. A
US GAAP set follows an insurer's Form 10-Q, with expenses positive and US spelling.

Note 1 gives the policies, and names any setting that the standard does not permit. Every report
that is a note follows, if it applies and is not nil, except the check on an opening balance
sheet. A note by product is by the dimension `category` if the book has it.

A set always covers the financial year to date. It is tied out in exact amounts, for its own
year and its comparatives, before it is rounded. In rounding, a note's lines give way first,
then a statement's lines, and last profit, comprehensive income, assets and equity.
"""

from replay.statements.composing import Published
from replay.statements.presentation import Presentation
from replay.statements.writing import SUFFIXES, template, write_statements

__all__ = ["SUFFIXES", "Presentation", "Published", "template", "write_statements"]
