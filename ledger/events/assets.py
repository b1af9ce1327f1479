"""Bonds bought and sold."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ledger.events.base import (
    Currency,
    Designation,
    Event,
    Identity,
    Name,
    Positive,
    Rate,
    Size,
    Stage,
    Text,
)


class AssetPurchased(Event):
    """A bond that is bought at the start of `date`, or was already held when the book began.

    The ledger books its coupons and redemption, so do not also record them as `investment_income`.
    Its curve must have rates dated on or before the purchase.
    """

    kind = "asset_purchased"
    identity = Identity(("asset",), "asset {asset}")
    stage = Stage.PURCHASE

    asset: Name
    """Your name for the holding, which no other purchase may have."""
    price: Positive
    """What was paid for the whole holding, with accrued interest. A price that looks quoted per 100
    gets a warning."""
    face: Positive
    """What the whole holding repays at maturity."""
    coupon: Annotated[Rate, Field(ge=0)]
    """The yearly rate of interest on `face`. It is paid on dates counted back from maturity."""
    maturity: dt.date
    """The day on which `face` is repaid."""
    curve: Name
    """The curve that gives its fair value."""
    designation: Designation
    """How it is carried: at amortised cost, at fair value through other comprehensive income
    (FVOCI), or at fair value through profit or loss (FVTPL)."""
    cohort: Text = ""
    """The cohort that it backs, if any. Under the variable fee approach it is then an underlying
    item."""
    coupons_a_year: Literal[1, 2, 4, 12] = 1
    """How many coupons it pays in a year."""
    currency: Currency | None = None
    """A three-letter code. By default it is its cohort's currency, or the book's."""
    already_held: bool = False
    """`yes` if it was bought before the book began. No cash leaves, `date` is the book's first day,
    and `price` is its amortised cost."""
    opening_fair_value: Positive | None = None
    """What a bond that is already held was worth as `date` began, with accrued interest. It is
    required for such a bond, and refused for any other."""

    def summary(self) -> str:
        how = "already held at" if self.already_held else "for"
        return f"{self.asset}: face {self.face:,.2f} {how} {self.price:,.2f}, to {self.maturity}"

    @model_validator(mode="after")
    def _matures_later(self) -> Self:
        if self.maturity <= self.date:
            raise ValueError("maturity must be after the purchase")
        if self.already_held != (self.opening_fair_value is not None):
            raise ValueError("opening_fair_value is needed if already_held is yes, and only then")
        return self


class AssetSold(Event):
    """The sale of a bond, or of part of one, at the end of `date`.

    It must fall before maturity, and not before the purchase. Give one day's sales of a bond as one
    row.
    """

    kind = "asset_sold"
    identity = Identity(
        ("asset", "date"),
        "a sale of asset {asset} on {date}",
        to_keep_both="give the day's sales as one",
    )
    stage = Stage.SALE

    asset: Name
    """The name under which the bond was bought."""
    proceeds: Size
    """The cash received, with accrued interest."""
    face_sold: Positive | None = None
    """The face amount that is sold. By default it is all that is still held."""

    def summary(self) -> str:
        face = f"face {self.face_sold:,.2f}" if self.face_sold else "all"
        return f"{self.asset}: {face} for {self.proceeds:,.2f}"
