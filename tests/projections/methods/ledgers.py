"""Tiny ledgers for one cohort, `A`. A vector is a list with one value a year."""

import pytest

from tests.books import COHORT, book_of, flat

LIMITED_PAY = "date,cohort,currency,curve,limited_pay\n2021-01-01,A,USD,main,yes"
_BOOKS = {}
"""Tests only read, so those with the same tables share a book."""


def cents(expected):
    """A balance is the rounded exact value, and a sum of steps can be a cent or two from it."""
    return pytest.approx(expected, abs=0.021)


def layer(year=2021, name="", **vectors):
    """New business on 1 January."""
    return _estimate(f"{year}-01-01,A,layer,{name},", year, vectors)


def change(year, name="", cause="", **vectors):
    """A change on 31 December of `year`, to the years after it."""
    return _estimate(f"{year}-12-31,A,assumption,{name},{cause}", year + 1, vectors)


def cash(**amounts):
    """Actual amounts from 2021 on: claims on 31 December, and the rest on 1 January."""
    rows = [
        f"{year}-{'12-31' if kind == 'claim' else '01-01'},A,{kind},{amount}"
        for kind, by_year in amounts.items()
        for year, amount in enumerate(by_year, 2021)
        if amount
    ]
    return "\n".join(["date,cohort,type,amount", *rows])


def _estimate(event, first, vectors):
    rows = [
        f"{event},{year}-01-01,{year}-12-31,{','.join(map(str, values))}"
        for year, values in enumerate(zip(*vectors.values(), strict=True), first)
    ]
    return "\n".join([f"date,cohort,event,layer,cause,start,end,{','.join(vectors)}", *rows])


class Ledger:
    """A book whose curve starts flat at `rate`. Replays are yearly unless `calendar` is set.

    `as_of` is a date, or a year for its end.
    """

    def __init__(self, folder, *tables, rate=0, cohort=COHORT):
        curve = [] if rate is None else [flat(rate)]
        content = (cohort, *curve, *tables)
        if content not in _BOOKS:
            _BOOKS[content] = book_of(folder, *content, rate_unit="decimal")
        self.book = _BOOKS[content]

    def report(self, name, as_of, basis="ifrs17", *, project=False, **settings):
        day = f"{as_of}-12-31" if isinstance(as_of, int) else as_of
        settings = {"calendar": "year", **settings}
        choices = {"basis": basis, "settings": settings, "project": project, "cache": False}
        return self.book.report(name, day, **choices)

    def figures(self, as_of, basis="ifrs17", **choices):
        """Each figure's value in every period."""
        table = self.report("figures", as_of, basis, **choices)
        return {name: rows["value"].tolist() for name, rows in table.groupby("figure")}

    def steps(self, component, as_of, basis="ifrs17", **choices):
        """One component's movement in the last period, in the order reported."""
        table = self.report("movement", as_of, basis, **choices)
        rows = table[(table["component"] == component) & (table["date"] == table["date"].max())]
        return dict(zip(rows["step"], rows["amount"], strict=True))
