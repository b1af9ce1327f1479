import datetime as dt

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from ledger.events import AssumptionChanged, ClaimsEstimated, LayerAdded
from ledger.vocabulary import VECTORS
from tests.ledger.readers.reading import Reading

HEAD = "date,cohort,event,start,end,"
LAYER = "2024-01-01,A,layer,"
CHANGE = "2024-12-31,A,assumption,"
Y24, Y25 = "2024-01-01,2024-12-31,", "2025-01-01,2025-12-31,"


def table(columns, *rows):
    return "\n".join([HEAD + columns, *rows])


def test_rows_in_any_order_make_events_in_the_order_first_met(read):
    reading = read("""
        date,cohort,event,cause,start,end,claim
        2024-12-31,A,assumption,mortality,2026-01-01,2026-12-31,4
        2024-01-01,A,layer,,2025-01-01,2025-12-31,2
        2024-12-31,A,assumption,lapse,2025-01-01,2025-12-31,5
        1 Jan 2024,A,Layer,,2024-01-01,2024-12-31,1
        2024-12-31,A,assumption,mortality,2025-01-01,2025-12-31,3
    """).sound()
    assert [(type(e), e.cause, e.vectors["claim"].tolist()) for e in reading.events] == [
        (AssumptionChanged, "mortality", [3, 4]),
        (LayerAdded, "", [1, 2]),
        (AssumptionChanged, "lapse", [5]),
    ]
    assert [draft.row for draft in reading.sources[0].drafts] == [2, 3, 4]


def test_each_key_makes_another_event(read):
    events = (
        read("""
        date,cohort,event,layer,view,financial,incurred,start,end,claim
        2024-12-31,A,assumption,,,,,2025-01-01,2025-12-31,1
        2024-12-31,A,assumption,,,no,,2026-01-01,2026-12-31,1
        2024-12-31,A,assumption,,,yes,,2025-01-01,2025-12-31,1
        2024-12-31,A,assumption,Q1,,,,2025-01-01,2025-12-31,1
        2024-12-31,A,assumption,,minimum,,,2025-01-01,2025-12-31,1
        2024-12-31,A,incurred,,,,2023-12-31,2025-01-01,2025-12-31,1
    """)
        .sound()
        .events
    )
    assert [len(event.start) for event in events] == [2, 1, 1, 1, 1]
    assert (events[1].financial, events[2].layer, events[3].view) == (True, "Q1", "minimum")
    assert (type(events[4]), events[4].incurred) == (ClaimsEstimated, dt.date(2023, 12, 31))


def test_every_vector_and_one_s_own(read):
    columns = ",".join([*VECTORS, "vector:Lives", "Units Held"])
    reading = read(
        table(columns, LAYER + Y24 + ",".join("1" * (len(VECTORS) + 2))), vector=["units held"]
    )
    assert list(reading.vectors()) == [*VECTORS, "Lives", "units held"]


def test_in_a_change_an_empty_cell_is_zero_and_an_absent_column_is_absent(read):
    reading = read(table("claim", CHANGE + Y25, CHANGE + "2026-01-01,2026-12-31,7"))
    assert reading.vectors() == {"claim": [0, 7]}


def test_a_column_empty_throughout_a_change_is_asked_about(read):
    text = table("premium,claim", LAYER + Y25 + "9,5", CHANGE + Y25 + ",7")
    assert read(text).refusal().startswith("t.csv, row 3, column premium: is empty in every row")
    assert list(read(text, empty_columns="keep").sound().events[1].vectors) == ["claim"]
    assert read(text, empty_columns="zero").sound().events[1].vectors["premium"].tolist() == [0]
    assert "--empty-columns" in read(table("premium,claim", CHANGE + Y25 + ",7")).refusal()


def test_a_column_that_a_cohort_never_uses_is_absent(read):
    events = read(table("in_force,claim", LAYER + Y25 + ",5", CHANGE + Y25 + ",7")).sound().events
    assert [list(event.vectors) for event in events] == [["claim"], ["claim"]]


@pytest.mark.parametrize(
    ("columns", "row", "column", "cause"),
    [
        ("claim", "2024-12-31,2025-12-31,1", "start", "overlaps row 2"),
        ("claim", Y24 + "1", "start", "overlaps row 2"),
        ("claim", "2025-12-31,2025-01-01,1", "end", "before the row's start"),
        ("claim", "2023-01-01,2023-12-31,1", "start", "before the layer's date"),
        ("claim", "2025-01-01,2225-12-31,1", "end", "limit of 200 years"),
        ("claim", "2025-01-01,,1", "end", "is empty"),
        ("claim", Y25 + "NaN", "claim", "not a number"),
        ("claim", Y25 + "inf", "claim", "not a number"),
        ("coverage_units", Y25 + "-1", "coverage_units", "-1 is negative"),
        ("In Force", Y25 + "-1", "In Force", "-1 is negative"),
        ("claim,investment_component", Y25 + "5,6", "investment_component", "part of claim"),
    ],
)
def test_a_faulty_row(read, columns, row, column, cause):
    first = ",".join("9" for _ in columns.split(","))
    reading = read(table(columns, LAYER + Y24 + first, LAYER + row))
    assert reading.places() == [(3, column)]
    assert cause in reading.refusal()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table("claim,financial", LAYER + Y24 + "1,yes"), "does not apply to event layer"),
        (table("claim", "2024-12-31,A,incurred," + Y25 + "1"), "is needed for event incurred"),
        (table("claim", "2024-12-31,A,update," + Y25 + "1"), "one of layer, assumption, incurred"),
        (table("claim", LAYER + Y24), "has no amounts"),
    ],
)
def test_a_faulty_estimate(read, text, cause):
    assert cause in read(text).refusal()


def test_a_gap_between_rows_is_reported(read):
    reading = read(table("claim", LAYER + Y24 + "1", LAYER + "2026-01-01,2026-12-31,1")).sound()
    assert "nothing is expected from 2025-01-01 to 2025-12-31" in reading.warnings


def test_signs(read):
    text = table("premium,claim", LAYER + Y24 + "9,-5", LAYER + Y25 + "9,0")
    assert "--outflows negative" in read(text).refusal()
    assert read(text, outflows="positive").vectors()["claim"] == [-5, 0]
    flipped = read(text, outflows="negative").event().vectors["claim"]
    assert flipped.tobytes() == np.array([5.0, 0.0]).tobytes()
    assert "--inflows negative" in read(table("premium", LAYER + Y24 + "-9")).refusal()
    assert "all positive" in read(table("claim", LAYER + Y24 + "5"), outflows="negative").refusal()


def test_the_unit_multiplies_money_only(read):
    reading = read(table("claim,coverage_units", LAYER + Y24 + "1.1,2"), unit=1000)
    assert reading.vectors() == {"claim": [1100], "coverage_units": [2]}


def test_nan_in_a_data_frame_is_reported_and_in_parquet_refused(tmp_path):
    columns = {"year": [2024, 2025], "claim": [1.0, np.nan]}
    flags = {"date": "2024-01-01", "cohort": "A", "event": "layer"}
    reading = Reading(pd.DataFrame(columns), **flags)
    assert reading.vectors() == {"claim": [1, 0]}
    assert "read as zero" in reading.warnings
    pq.write_table(pa.table(columns), tmp_path / "t.parquet")
    assert Reading(tmp_path / "t.parquet", **flags).places() == [(3, "claim")]


def test_a_cause_typed_two_ways(read):
    rows = CHANGE + Y25 + "1,lapse", CHANGE + "2026-01-01,2026-12-31,1,Lapse"
    assert "'Lapse' is written 'lapse' in row 2" in read(table("claim,cause", *rows)).refusal()
