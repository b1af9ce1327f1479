"""US GAAP's long-duration models warn of a claim that a layer and an estimate may both give."""

import warnings

import pytest

from tests.books import book_of, flat, yearly

COHORT = "date,cohort,currency,curve,contract\n2021-01-01,A,USD,main,{}"
LAYER = """date,cohort,event,start,end,premium,claim,investment_component,{}
    2021-01-01,A,layer,2021-01-01,2021-12-31,1100,0,0,1
    2021-01-01,A,layer,2022-01-01,2022-12-31,0,1000,{},{}"""
PREMIUM = "date,cohort,type,amount\n2021-01-01,A,premium,1100"
INCURRED = """date,cohort,event,incurred,start,end,claim
    2021-12-31,A,incurred,2021-12-31,2022-01-01,2022-12-31,1000"""


def replayed(tmp_path, *tables, basis="ldti", contract="general"):
    book = book_of(tmp_path, COHORT.format(contract), flat(0), PREMIUM, *tables)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figures = yearly(book, "2021-12-31", basis)
    return figures, [str(each.message) for each in caught if "counted twice" in str(each.message)]


@pytest.mark.parametrize("cover", ["coverage_units", "in_force"])
def test_both_amounts_stand_and_the_cohort_is_named(tmp_path, cover):
    figures, (warning,) = replayed(tmp_path, LAYER.format(cover, 0, 0), INCURRED)
    assert figures["liability"] == [2000]
    assert warning.startswith("Cohort A: its cover has ended by 2021-12-31")


@pytest.mark.parametrize(
    ("basis", "contract"), [("legacy-gaap", "general"), ("ldti", "participating-life")]
)
def test_the_other_reserves_warn_too(tmp_path, basis, contract):
    layer = LAYER.format("in_force", 0, 0)
    assert replayed(tmp_path, layer, INCURRED, basis=basis, contract=contract)[1]


@pytest.mark.parametrize(
    "tables",
    [
        (LAYER.format("in_force", 0, 0),),  # nothing is incurred
        (LAYER.format("in_force", 0, 1), INCURRED),  # the cover goes on
        (LAYER.format("in_force", 1000, 0), INCURRED),  # a deposit is repaid after it
        (LAYER.format("coverage_units,in_force", 0, "1,0").replace("0,1\n", "0,1,1\n"), INCURRED),
    ],
)
def test_a_sound_book_has_no_warning(tmp_path, tables):
    assert not replayed(tmp_path, *tables)[1]
