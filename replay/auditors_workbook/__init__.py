"""The auditor's workbook: one cohort's amount as live formulas, from its cash flows up.

No model is written out here. Every formula is a translation of the ledger's own traced arithmetic.

Every formula is worked out before the file is written. Nothing is written if a present value
differs from the one that the ledger used, or a step or balance by more than a minor unit.

Some things are values, and do not follow a changed cell:

- What is simulated or solved for: a guarantee's value from scenarios, an effective yield, and
  the curve that a carried AOCI implies.
- What bonds earn and are worth, including those that are underlying items.
- Tax, manual journals and the retranslation of foreign cash.
- The spot rates of a curve with spreads, and an average exchange rate.
- Dates, settings, a scaling's factor, and which rows and columns exist.
"""

from replay.auditors_workbook.writing import write_auditors_workbook

__all__ = ["write_auditors_workbook"]
