"""Any report over a quarter, a half-year or a year, with its comparatives (IAS 34.20).

Each span ends on the date reported, and follows the basis's `year_end`. With `--from`, a
quarter, half-year or year is joined by each earlier one since then, and the year to date by the
year to each reporting date. Closed periods are as reported. A span shorter than the basis's
calendar is refused.

Balances are compared with the last year end, and flows with the same days of the year before.
The run-offs and the claims development are at one date, and have no comparative. Nor is there
one before the book began, or for a date inside a period. In a table of data a comparative is
further rows, which `date` tells apart, and `from` has each span's first day.
"""
