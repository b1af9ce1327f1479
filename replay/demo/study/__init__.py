"""Twelve simulated products, and how their earnings emerge under four bases.

The products, margin drivers and risk factors follow the Society of Actuaries' 2014 study of
earnings emergence. Its cash flows are unpublished, so the amounts here are not its amounts.
"""

from replay.demo.study.bases import BASES, study_basis, study_basis_text
from replay.demo.study.emergence import study_exhibits, study_table
from replay.demo.study.tables import build_study

__all__ = [
    "BASES",
    "build_study",
    "study_basis",
    "study_basis_text",
    "study_exhibits",
    "study_table",
]
