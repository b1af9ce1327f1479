"""The ways in which a table gives cohorts' dimensions, and those in which it must not."""

import pytest

from ledger.events import CohortClassified
from ledger.readers import ReadOptions, read_sources
from tests.books import written

COHORTS = "date,cohort,currency,curve,Segment,Sales Desk\n2024-01-01,A,USD,main,NA,007"
BOTH = [("segment", "NA"), ("sales_desk", "007")]


def source_of(folder, text, **options):
    (source,) = read_sources(written(folder, text), ReadOptions(**options))
    return source


def values(source):
    assert not source.faults
    events = (draft.event for draft in source.drafts)
    return [(k.dimension, k.value) for k in events if isinstance(k, CohortClassified)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (COHORTS, {"dimension": ["segment", "sales desk"]}),
        (COHORTS.replace(",S", ",dimension:S"), {}),
        (COHORTS.replace("Segment", "LOB"), {
            "rename": "LOB=dimension:segment", "dimension": "Sales Desk",
        }),
        ("cohort,segment,sales_desk\nA,NA,007", {
            "dimension": ["segment", "sales_desk"], "date": "2024-01-01",
        }),
        ("date,cohort,dimension,value\n2024-01-01,A,\uff33egment,NA\n2024-01-01,A,Sales Desk,007",
         {}),
    ],
)  # fmt: skip
def test_each_form_gives_the_same_values(tmp_path, text, options):
    source = source_of(tmp_path, text, **options)
    assert values(source) == BOTH
    assert not source.warnings


def test_the_usual_names_need_no_naming_and_an_empty_cell_gives_nothing(tmp_path):
    text = "date,cohort,region,channel\n2024-01-01,A,,Broker"
    assert values(source_of(tmp_path, text)) == [("channel", "Broker")]


def test_a_column_of_cohorts_that_is_not_named_is_still_left_out(tmp_path):
    source = source_of(tmp_path, COHORTS)
    assert values(source) == []
    assert "Segment, Sales Desk; --dimension keeps one" in source.warnings[0]


def test_cash_with_such_columns_is_still_cash(tmp_path):
    text = "date,cohort,dimension,value\n2024-01-01,A,x,5"
    source = source_of(tmp_path, text, value="type=premium")
    assert values(source) == []
    assert "left out columns that actual cash does not have: dimension" in source.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("date,cohort,channel,amount\n2024-01-01,A,Broker,5", {}, "has no column type"),
        ("date,cohort,desk\n2024-01-01,A,X", {}, "name each with --dimension"),
        (COHORTS, {"dimension": "segmnet"}, "did you mean Segment"),
        ("date,cohort,dimension:amount\n2024-01-01,A,X", {}, "reports have a column amount"),
        ("date,cohort,dimension,value\n2024-01-01,A,=1+1,X", {}, "name is a letter"),
        ("date,cohort,dimension,value\n2024-01-01,A,desk,", {}, "is empty"),
        ("date,cohort,segment\n2024-01-01,A,(No cohort)", {}, "belongs to no cohort"),
        ("date,cohort,segment\n2024-01-01,A,#REF!", {}, "Excel error"),
        ("date,cohort,segment,Segment\n2024-01-01,A,X,Y", {}, "again"),
    ],
)
def test_what_is_doubtful_is_refused(tmp_path, text, options, cause):
    assert cause in str(source_of(tmp_path, text, **options).faults[0])
