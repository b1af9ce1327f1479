"""Rival estimates in one book, and the 2004 universal life paper's findings about them."""

import pytest

from ledger.errors import LedgerError
from tests.books import book_of, flat, yearly
from tests.projections.savings_books import actuals, cohort, estimate

LAYER = estimate(premium=[100, 100, 100], claim=[50, 60, 70])


def liability(book, as_of="2021-12-31", **settings):
    return yearly(book, as_of, "current-value", **settings)["liability"]


def test_a_view_replaces_the_columns_it_gives_and_falls_back_for_the_rest(tmp_path):
    tables = estimate(view="paid-up", premium=[100, 0, 0]), estimate(name="B", claim=[1, 2])
    book = book_of(tmp_path, cohort("general"), cohort("general", "B"), flat(0), LAYER, *tables)
    assert liability(book) == [130 - 200 + 2]
    assert liability(book, view="paid-up") == [130 + 2]
    assert liability(book, **{"cohort.B.view": "paid-up"}) == [130 - 200 + 2]


def test_a_tagged_change_counts_only_in_its_view(tmp_path):
    changes = (
        estimate("assumption", "2021-12-31", view="gaap", claim=[80, 90]),
        estimate("assumption", "2022-12-31", premium=[110], claim=[75]),
        estimate("assumption", "2022-12-31", view="gaap", claim=[95]),
    )
    book = book_of(tmp_path, cohort("general"), flat(0), LAYER, *changes)
    assert liability(book, "2022-12-31") == [130 - 200, 75 - 110]
    assert liability(book, "2022-12-31", view="gaap") == [170 - 200, 95 - 110]


def test_an_untagged_change_reaches_every_view(tmp_path):
    tables = (
        estimate(view="paid-up", premium=[100, 0, 0]),
        estimate("assumption", "2021-12-31", premium=[90, 90]),
    )
    book = book_of(tmp_path, cohort("general"), flat(0), LAYER, *tables)
    assert liability(book, view="paid-up") == [130 - 180]


def test_a_view_that_no_estimate_has_is_refused(tmp_path):
    book = book_of(tmp_path, cohort("general"), flat(0), LAYER, estimate(view="low", claim=[1]))
    with pytest.raises(LedgerError, match=r"has the view 'lo'\. Its views are low"):
        liability(book, view="lo")


def sold(tmp_path, size):
    """Profitable business whose first premium does not cover its commission."""

    def times(**vectors):
        return {name: [size * value for value in values] for name, values in vectors.items()}

    return book_of(
        tmp_path,
        cohort(),
        flat(0),
        estimate(
            **times(premium=[100] * 3, acquisition=[90, 0, 0], claim=[20, 30, 100], capital=[9] * 3)
        ),
        estimate(view="none", **times(premium=[100, 0, 0], claim=[20, 10, 10])),
        estimate(view="minimum", **times(premium=[100, 40, 40], claim=[20, 30, 50])),
        estimate(view="guaranteed", **times(claim=[20, 30, 40])),
        actuals("2021-01-01", premium=100 * size, acquisition=90 * size),
        actuals("2021-12-31", claim=20 * size),
    )


def first_year(book, **settings):
    return yearly(book, "2021-12-31", "fair-value", **settings)["pretax_income"][0]


def test_ignoring_renewal_premiums_makes_higher_sales_show_lower_earnings(tmp_path):
    usual, higher = sold(tmp_path, 1), sold(tmp_path, 1.5)
    assert (first_year(usual), first_year(higher)) == (20, 30)
    assert (first_year(usual, view="minimum"), first_year(higher, view="minimum")) == (-10, -15)
    assert (first_year(usual, view="none"), first_year(higher, view="none")) == (-30, -45)


def test_leaving_out_discretionary_benefits_brings_profit_forward(tmp_path):
    book, as_priced = sold(tmp_path, 1), 60 / 27
    assert first_year(book, margin_rate=as_priced) == pytest.approx(20)
    assert first_year(book, margin_rate=as_priced, view="guaranteed") == pytest.approx(20 + 60)
