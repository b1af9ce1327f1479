"""Premium allocation accretes no interest, and warns where IFRS 17.56 may require it."""

import warnings

import pandas as pd
import pytest

from tests.books import book_of, flat, yearly

COHORT = """date,cohort,currency,curve,contract,premium_timing
    2021-01-01,A,USD,main,short-duration,{}"""
HEADER = "date,cohort,event,start,end,premium,coverage_units"


def in_rows(months, premiums, units):
    starts = pd.date_range("2021-01-01", periods=len(units) + 1, freq=f"{months}MS").date
    ends = starts[1:] - pd.Timedelta(days=1)
    premiums = [*premiums, *[0] * (len(units) - len(premiums))]
    rows = zip(starts[:-1], ends, premiums, units, strict=True)
    return "\n".join([HEADER, *("2021-01-01,A,layer,{},{},{},{}".format(*row) for row in rows)])


def warns(tmp_path, *tables, timing="start", basis="ifrs17", **settings):
    book = book_of(tmp_path, COHORT.format(timing), flat(0.05), *tables)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yearly(book, "2021-12-31", basis, **settings)
    return any(str(each.message).startswith("Cohort A: a premium is expected") for each in caught)


@pytest.mark.parametrize(
    "layer",
    [
        in_rows(36, [900], [1]),
        in_rows(12, [900], [1, 1]),
        in_rows(12, [900], [0, 1]),  # a year's cover, paid for a year before it begins
        in_rows(1, [900], [1] * 16),
    ],
)
def test_cover_that_is_paid_for_long_before_is_warned_of(tmp_path, layer):
    assert warns(tmp_path, layer)


@pytest.mark.parametrize(
    ("layer", "timing"),
    [
        (in_rows(12, [900], [1]), "start"),
        (in_rows(12, [300, 300, 300], [1, 1, 1]), "start"),
        (in_rows(12, [900], [1, 0, 0]), "start"),  # rows that outlast the cover
        (in_rows(12, [], [1, 1, 1]), "start"),  # nothing is known of its premiums
        # Annual contracts that are written through a year:
        (in_rows(1, [100] * 12, [*range(1, 24, 2), *range(23, 0, -2)]), "start"),
        (in_rows(3, [300] * 4, [1, 3, 5, 7, 7, 5, 3, 1]), "start"),
        (in_rows(12, [1200], [1, 1]), "even"),
    ],
)
def test_cover_that_is_paid_for_within_a_year_is_not(tmp_path, layer, timing):
    assert not warns(tmp_path, layer, timing=timing)


def test_unearned_premium_that_is_carried_in_has_been_paid(tmp_path):
    carried = "date,cohort,transition,liability\n2021-01-01,A,carried,900"
    assert warns(tmp_path, in_rows(12, [], [1, 1, 1]), carried)


def test_other_models_need_no_such_warning(tmp_path):
    assert not warns(tmp_path, in_rows(36, [900], [1]), short_duration="general")
    assert not warns(tmp_path, in_rows(36, [900], [1]), basis="ldti")
