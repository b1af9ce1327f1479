"""Debits and credits that no model measures: opening balances and manual journals."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from ledger.currencies import decimals
from ledger.events.base import LARGEST_AMOUNT, Currency, Event, Identity, Name, Stage, Text
from ledger.wording import counted


class JournalLine(BaseModel):
    """One row of a manual journal or of an opening trial balance."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    account: Name
    """One of the ledger's accounts. `--rename 5100=claims` reads your own code as one."""
    amount: Annotated[Decimal, AfterValidator(lambda amount: Decimal(f"{amount.normalize():f}"))]
    """The columns `debit` and `credit`. Give a positive amount in one of them, exact to the
    currency's minor unit. A row with no amount is left out."""
    cohort: Text = ""
    """The cohort of this line of a manual journal, if it has one."""
    caption: Text = ""
    """Your own name for the balance. The balance sheet has a line for each caption of
    `other_assets`, `other_liabilities`, `borrowings` and `other_reserves`."""
    row: int = Field(0, exclude=True, repr=False)
    """Where it was read, so that a refusal can name the row. It is not stored."""


def out_of_balance(lines: Iterable[JournalLine]) -> dict[str, Decimal]:
    """Debits less credits, for each cohort in which they differ. No cohort is the empty name."""
    net: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        net[line.cohort] += line.amount
    return {cohort: amount for cohort, amount in net.items() if amount}


class Entries(Event):
    """Debits and credits that balance, in the book's currency."""

    stage = Stage.JOURNAL
    tabled = ("lines",)

    lines: Annotated[tuple[JournalLine, ...], Field(min_length=2)]
    """A row for each debit or credit, in the columns `account`, `debit`, `credit` and optionally
    `caption`. A manual journal's row may also name a `cohort`. Debits must equal credits, in total
    and within each cohort."""
    basis: Text = ""
    """The one basis that it is posted under: a preset's name, or a basis file's name without
    `.toml`. By default it is posted under every basis."""
    currency: Currency | None = None
    """If it is given, it must be the book's currency. The amounts are never retranslated."""

    @property
    def debits(self) -> Decimal:
        """The total of its debits, and so of its credits."""
        return sum((line.amount for line in self.lines if line.amount > 0), Decimal())

    def table(self) -> dict[str, list[Any]]:
        captions = [line.caption for line in self.lines]
        return {
            "cohort": [line.cohort for line in self.lines],
            "account": [line.account for line in self.lines],
            "debit": [max(line.amount, 0) for line in self.lines],
            "credit": [max(-line.amount, 0) for line in self.lines],
            **({"caption": captions} if any(captions) else {}),
        }

    @model_validator(mode="after")
    def _balances(self) -> Self:
        if out_of_balance(self.lines):
            raise ValueError("debits must equal credits, within each cohort too")
        if not 0 < self.debits < LARGEST_AMOUNT:
            raise ValueError(f"the debits must add up to between 0 and {LARGEST_AMOUNT:,.0f}")
        return self


class OpeningBalances(Entries):
    """The trial balance at the end of the day before the book begins.

    In a file that day is the column `balance_date`, not `date`, and it is on every row. A book has
    one opening trial balance for every basis, or a whole one for each basis. No layer, estimate of
    incurred claims, bond or journal may be dated on or before it.

    - `cash`, `tax_payable`, `capital`, `retained_earnings`, `other_assets`, `other_liabilities`,
      `borrowings` and `other_reserves` are posted as loaded. Two rows of one account need different
      captions. Investments that the ledger does not measure, such as shares, are `other_assets`.
      AOCI on them, on pensions or on translation is `other_reserves`.
    - `bonds`, `underlying_items` and every balance of contracts or reinsurance are compared with
      what the ledger measures. They are posted to `opening_equity`, as transitions and bonds
      already held are, so what is left there is measured less loaded.
    - `insurance_aoci` and `bond_aoci` are AOCI after tax, and `tax_on_aoci` is the deferred tax on
      them. They are compared too. Leave that tax out of `tax_payable`.
    - Accounts of income and dividends are refused. Close them to `retained_earnings` first.

    The report `opening-balances` counts every transition up to its date, so a block that moves in
    later closes its own gap. If a close restates a transition, the accounts stay as first measured
    and the row `restated` has the net change.

    The feed to the general ledger leaves out the loaded balances and the transitions, apart from
    their differences by account. In its mapping, the three accounts of AOCI are `opening_aoci`,
    `opening_bond_aoci` and `tax_payable`. Balances that are loaded after a close are taken out of
    the next feed.

    To move a loaded balance later, post a manual journal with the same `account` and `caption`. A
    period that was reported without such a journal shows the account in one line.
    """

    kind = "opening_balances"
    identity = Identity(("basis",), "the opening balance sheet")

    @property
    def first_day(self) -> dt.date:
        """The day on which it is posted."""
        return self.date + dt.timedelta(days=1)

    def summary(self) -> str:
        currency = self.currency or ""
        only = f"; {self.basis} only" if self.basis else ""
        debits = f"{self.debits:,.{decimals(currency)}f} {currency}"
        return f"{counted(len(self.lines), 'balance')}, with debits of {debits}{only}"


class ManualJournal(Entries):
    """Debits and credits that no model measures, such as claims notified after the cut-off.

    The rows that share `date`, `journal` and `basis` are one journal, which is posted on `date`.
    Give `reason`, `preparer` and `approver` on one of its rows, or the same on every row.

    A journal stays in its accounts even if its cohort is derecognised, so one that clears it may be
    dated after that. A line to `income_tax`, `oci_tax` or `oci_bond_tax` is not taxed again. A
    journal for one basis follows that basis if it is closed and then renamed.

    A late journal is taken up by the first open period, in the step
    `out_of_period: manual_journal`. If the close treats it as an error of an earlier year, the step
    is `journals_of_earlier_years`.
    """

    kind = "manual_journal"
    identity = Identity(
        ("journal", "date", "basis"),
        "journal {journal} of {date}",
        to_keep_both="give each its own name",
    )

    journal: Name
    """The journal's name, on every row. Reports show it as the step `manual_journal: NAME`."""
    reason: Name
    """Why it is posted."""
    preparer: Name
    """Who prepared it. The name is recorded, not authenticated."""
    approver: Name
    """Who approved it. The same name as the preparer's gets a warning."""
    auto_reverse: bool = False
    """`yes` to reverse it on the first day of the next reporting period, by the calendar of the
    basis. So on a quarterly calendar it is reversed within the year, even under
    `interim=year-to-date`, while `calendar=year` reverses it in the next year.
    """

    def summary(self) -> str:
        currency = self.currency or ""
        parts = [
            f"{self.journal}: {self.debits:,.{decimals(currency)}f} {currency}",
            f"{self.basis} only" if self.basis else "",
            "reverses itself" if self.auto_reverse else "",
            self.reason,
            f"prepared by {self.preparer}, approved by {self.approver}",
        ]
        return "; ".join(filter(None, parts))
