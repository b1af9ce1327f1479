"""What was paid, received or credited."""

import datetime as dt
from typing import Self

from pydantic import model_validator

from ledger.events.base import Currency, Event, Text
from ledger.vocabulary import ACTUAL_TYPES, COMPANY_CASH


class Actual(Event):
    """Cash that was paid or received, or another actual amount, such as interest credited.

    Each row is one amount, which is stored exactly. Premiums, expenses and acquisition costs fall
    at the start of their day, and claims at its end. If the cohort sets another timing, a kind with
    `start` timing falls at the start of the day and any other at the end.

    A row is recognised by its `reference` if it is sent again. Rows without one are counted, so
    three identical rows in one file are three payments.
    """

    kind = "actual"

    type: str
    """What the amount is: `premium`, `claim` or another of the types of cash."""
    amount_minor: int
    """The column `amount`, in whole currency units. A premium received and a claim paid are both
    positive, and a negative amount is a refund. An amount finer than the currency's minor unit is
    refused unless you give `--round-cash`, which rounds half away from zero."""
    currency: Currency
    """A three-letter code, which must be the cohort's. If it is left out it is the cohort's, or
    with no cohort the book's."""
    cohort: Text = ""
    """The cohort that it belongs to. Only the company's own cash, such as capital, may have
    none."""
    reference: Text = ""
    """Your identifier of the row, which must be unique across the whole book."""
    incurred: dt.date | None = None
    """For a claim that is paid later than it was incurred: the date of the accident period that it
    settles."""
    investment_component_minor: int | None = None
    """The column `investment_component`. For a claim, it is the part that would be repaid in all
    circumstances, where that is known."""
    layer: Text = ""
    """For a premium, a premium due or an acquisition cost: the layer that it belongs to. Cash that
    comes before its layer is held until the layer begins. A layer with no name goes by its date. To
    add a layer to cash that is already stored, reverse that cash first."""
    policy: Text = ""
    """The policy number, which the log shows and searches. It changes no figure, and does not tell
    two payments apart."""
    claim_number: Text = ""
    """The claim's number, which is kept in the same way as `policy`."""

    @model_validator(mode="after")
    def _type_fits(self) -> Self:
        if self.type not in ACTUAL_TYPES:
            raise ValueError(f"type must be one of {', '.join(ACTUAL_TYPES)}")
        if not self.cohort and self.type not in COMPANY_CASH:
            raise ValueError(f"{self.type} needs a cohort")
        return self
