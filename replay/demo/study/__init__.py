"""Twelve simulated products, and how their earnings emerge under four bases.

The products, margin drivers and risk factors follow the Society of Actuaries' 2014 study of
earnings emergence. Its cash flows are unpublished, so the amounts here are not its amounts.

Seven products differ from the paper, for the reasons below. GAAP is `legacy-gaap` and IASB is
`iasb-2013`. Amounts are simulated, and in thousands.

- Cancer (IV.A). GAAP earns more in each later year for having expensed unsuccessful selling costs,
  whose size the paper does not give. Ours are 25% of a year's premium. With none, IASB earns more
  from year 11.
- FIA (IV.B). GAAP leads the first year by 854 to 673, since our margin's units are undiscounted.
  The margin earns interest, so its release for each such unit grows every year. On discounted units
  the release stays level, and IASB earns 858.
- ParWL (IV.E). Unsuccessful selling costs cut GAAP's first year from 383 to 28, against IASB's 200.
  The paper does not give their size. Ours are 20% of a year's premium, and 22% would make a loss.
- SPIA (IV.G). Our margin's units are undiscounted, while GAAP's deferred profit follows discounted
  benefits. With both discounted, IASB is ahead for over 25 years.
- Term (IV.H). The paper's dip comes from flooring negative reserves when a level premium period
  ends. It does not give its later premiums or shock lapses. Our premium is level to the end, and no
  reserve is negative.
- ULSG (IV.J). The paper's guarantee is for life, and ours ends after 30 years, which leaves a
  margin of 886. At our premium the later years would cost 3,512 at issue. Discounting at the
  scenarios' mean of 4% does not by itself use up the margin.
- VA (IV.K). The margin follows the fall in the account. Our returns nearly offset our lapses, so
  half of the account remains in year 30, which releases 1,770 of margin. The paper's contract also
  has withdrawals, and lapses in year 8, at rates that it does not give. With the margin on the
  discounted account itself, IASB earns more in each of the first ten years.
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
