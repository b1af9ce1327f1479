"""Other shapes of one projection give the event that its rows of start and end give."""

import pandas as pd
import pytest

from ledger.errors import InputError
from tests.ledger.readers.reading import Reading

FLAGS = {"date": "2024-01-01", "cohort": "A", "event": "layer"}
QUARTERLY = {"step": "quarter"}
CLEAN = """
    date,cohort,event,start,end,premium,claim
    2024-01-01,A,layer,2024-01-01,2024-03-31,100,10
    2024-01-01,A,layer,2024-04-01,2024-06-30,90,20.5
"""
SHAPES = {
    "from one": ("t,premium,claim\n1,100,10\n2,90,20.5", QUARTERLY),
    "from zero": ("t,premium,claim\n0,100,10\n1,90,20.5", QUARTERLY | {"first_period": 0}),
    "time zero": ("Quarter,premium,claim\n0,0,\n1,100,10\n2,90,20.5", {"first_period": 1}),
    "from later": ("Quarter,premium,claim\n9,100,10\n10,90,20.5", {"first_period": 9}),
    "index": (",premium,claim\n1,100,10\n2,90,20.5\nTotal,190,30.5", QUARTERLY),
    "labels": ("period,premium,claim\n2024Q1,100,10\nQ2 2024,90,20.5", {}),
    "starts": ("start,premium,claim\n2024-01-01,100,10\n2024-04-01,90,20.5", QUARTERLY),
    "ends": ("Period End,premium,claim\n2024-03-31,100,10\n2024-06-30,90,20.5", QUARTERLY),
    "across": ("Run 7\nVariable,1,2,Total\nPremiums,100,90,190\nClaims,10,20.5,30.5", QUARTERLY),
    "across, unnamed": (",Q1,Q2\npremium,100,90\nclaim,10,20.5\nTotal,110,110.5", {}),
    "across by date": ("type,31/03/2024,30/06/2024\nclaim,10,20.5\npremium,100,90", QUARTERLY),
    "across, signed": (
        "cohort;item;2024Q1;2024Q2\nA;PREM_INC;100;90\nA;DEATH;-4;-20,5\nA;SURR;-6;-\nA;RES;1;2",
        {"outflows": "negative", "rename": ["death=claim", "surr=claim"], "ignore": ["res"]},
    ),
    "long": ("t,type,amount\n2,claim,20.5\n1,premium,100\n1,claim,10\n2,premium,90", QUARTERLY),
    "summed": (
        "t,premium,Deaths,Lapses\n1,100,9.9,0.1\n2,90,20.3,0.2",
        QUARTERLY | {"rename": ["Deaths=claim", "Lapses=claim"]},
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape(read, shape):
    text, options = SHAPES[shape]
    assert read(text, **FLAGS, **options).content() == read(CLEAN).content()


@pytest.mark.parametrize(
    ("text", "options", "flag"),
    [
        ("t,claim\n1,5", {}, "--step"),
        ("type,1,2\nclaim,5,5", {}, "--step"),
        ("start,claim\n2024-01-01,5", {}, "--step"),
        ("month,claim\n0,5\n1,5", {}, "--first-period 0"),
        ("month,claim\n13,5", {}, "--first-period"),
        ("month,claim\n0,5\n1,5", {"first_period": 1}, "has cash flows before"),
        ("month,claim\n1,5", {"event": "assumption"}, "--start"),
        ("month,type,amount\n1,bonus,5", {}, "--rename"),
        ("month,type,amount\n1,claim,5\n1,Claims,6", {}, "already given in row 2"),
        ("month,claim\n1,5\n2500,5", {}, "limit of 200 years"),
        ("type,M1,M2,M3?,M4\nclaim,5,5,5,5", {}, "among the periods"),
    ],
)
def test_what_a_shape_leaves_open(read, text, options, flag):
    assert flag in read(text, **FLAGS | options).refusal()


@pytest.mark.parametrize(
    ("labels", "options", "days"),
    [
        ("2024 2025", {}, "2024-01-01 2024-12-31 2025-01-01 2025-12-31"),
        ("202401 Feb-24", {}, "2024-01-01 2024-01-31 2024-02-01 2024-02-29"),
        ("M1 M2", {"start": "2024-01-31"}, "2024-01-31 2024-02-28 2024-02-29 2024-03-30"),
        (
            "1 2",
            {"start": "2024-07-15", "step": "year"},
            "2024-07-15 2025-07-14 2025-07-15 2026-07-14",
        ),
    ],
)
def test_the_days_of_periods(read, labels, options, days):
    event = read(f"type,{labels.replace(' ', ',')}\nclaim,1,2", **FLAGS, **options).event()
    assert [
        str(day) for row in zip(event.start, event.end, strict=True) for day in row
    ] == days.split()


def test_each_estimate_may_have_its_own_start(read):
    first, second = (
        read("""
        date,cohort,event,projection_start,month,claim
        2024-03-31,A,assumption,2024-04-01,1,5
        2024-06-30,A,assumption,2024-07-01,1,5
    """)
        .sound()
        .events
    )
    assert (str(first.end[0]), str(second.end[0])) == ("2024-04-30", "2024-07-31")


def test_lifelib_s_result_cf(tmp_path):
    """The layout of `result_cf()`, with invented figures."""
    names = ["Premiums", "Claims", "Expenses", "Commissions", "Net Cashflow"]
    result = pd.DataFrame([[90.5, 30, 200, 80, -219.5], [88, 31, 4, 0, 53]], columns=names)
    result.to_csv(tmp_path / "cf.csv")
    result.to_parquet(tmp_path / "cf.parquet")
    for saved in (
        tmp_path / "cf.csv",
        tmp_path / "cf.parquet",
        result,
        pd.read_csv(tmp_path / "cf.csv"),
    ):
        reading = Reading(saved, **FLAGS, step="month")
        assert reading.vectors() == {
            "premium": [90.5, 88],
            "claim": [30, 31],
            "expense": [200, 4],
            "acquisition": [80, 0],
        }
        assert reading.event().start.astype(str).tolist() == ["2024-01-01", "2024-02-01"]
        assert "Net Cashflow" in reading.warnings


def test_one_column_can_give_two_vectors(read):
    reading = read("year,SA\n1,5", **FLAGS, rename=["SA=in_force|coverage_units"])
    assert reading.vectors() == {"coverage_units": [5], "in_force": [5]}


def test_a_mapping_holds_the_flags_and_flags_win(read, tmp_path):
    (tmp_path / "m.toml").write_text("""
        event = "layer"
        cohort = "other"
        date = 2024-01-01
        step = "quarter"
        first-period = 0
        outflows = "negative"
        ignore = ["Run"]
        [rename]
        IDX = "period"
        "Gross Inc" = "premium"
    """)
    text = "Run,IDX,Gross Inc,OUTGO\n7,0,100,-10\n7,1,90,-20.5"
    reading = read(text, mapping=tmp_path / "m.toml", cohort="A", rename=["OUTGO=claim"])
    assert not reading.warnings
    assert reading.content() == read(CLEAN).content()


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("steps = 'month'", "steps: is not a setting"),
        ("step = 'week'", "'month', 'quarter' or 'year'"),
        ("step = ", "not valid TOML"),
        ("rename = ['a']", "NAME=VALUE"),
        ("encoding = 'hex'", "is not known"),
        ("unit = 7", "must be 1, 1000"),
    ],
)
def test_a_faulty_mapping(read, tmp_path, toml, cause):
    (tmp_path / "m.toml").write_text(toml)
    with pytest.raises(InputError, match=cause):
        read(CLEAN, mapping=tmp_path / "m.toml")


def test_a_rename_to_nothing_known(read):
    assert "which is not a column" in read(CLEAN, rename=["claim=clams"]).refusal()
