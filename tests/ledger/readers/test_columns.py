"""However a column is held, it must be read as its text would be."""

import datetime as dt
from decimal import ROUND_HALF_UP, Context, Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest

from ledger.readers import columnar, encoding, grid
from ledger.readers.column import Column, joined
from ledger.readers.numbers import exact_decimals, parse_numbers
from ledger.readers.precision import fifteen_digits
from ledger.readers.typed import typed_column
from tests.ledger.readers.reading import Reading

NOON = dt.datetime.fromisoformat("2024-03-31 12:00")
CELLS = {
    "floats": pa.array([0.1, None, -0.0, 5.0, np.nan, np.inf, 1e-12, 2.0**53, 1e300, 0.1]),
    "32-bit floats": pa.array([0.1, None, 16777216.0, -2.5], pa.float32()),
    "integers": pa.array([7, -7, 0, 2**53 + 1, 7]),
    "integers with gaps": pa.array([7, None, 0, 255], pa.uint8()),
    "decimals": pa.array([Decimal("1.234"), None, Decimal("-0.500")]),
    "times": pa.array([NOON, None, NOON.replace(hour=0), NOON]),
    "times in a zone": pa.array([NOON, None, NOON], pa.timestamp("s", "Asia/Tokyo")),
    "categories": pa.DictionaryArray.from_arrays([2, None, 0, 3], ["b", "unused", " a", ""]),
    "text": pa.array(["skipped", "ab", " ab", "", "\u00e9", "a long text", "a long texT"])[1:],
    "text that repeats across cells": pa.array(["ab", "a", "bab"]),
    "one text": pa.array(["ab", "ab", "ab"]),
}


@pytest.mark.parametrize("cells", CELLS.values(), ids=CELLS)
def test_every_kind_of_column_answers_as_its_text(cells):
    typed = typed_column(cells)
    for held in (typed, typed.coded(), typed.coded()[1:], typed.filter(~typed.empty)):
        texts = held.to_pylist()
        written = Column(pa.array(texts, pa.string()))
        assert held.empty.tolist() == [not text for text in texts]
        assert held.is_digits().tolist() == [text.isdigit() for text in texts]
        assert held.trimmed().to_pylist() == [text.strip() for text in texts]
        assert held.coded().texts.to_pylist() == list(dict.fromkeys(texts))
        assert held.coded().to_pylist() == texts
        assert held.filled(held.empty, "x").to_pylist() == [text or "x" for text in texts]
        assert joined([held, held], "|").to_pylist() == [f"{text}|{text}" for text in texts]
        assert repr(held.floats) == repr(written.floats)
        assert held.floats is None or np.array_equal(held.floats, written.floats, equal_nan=True)
        hashes = written.hashes().tolist()
        assert len(set(hashes)) == len(set(texts))
        assert written[1:].hashes().tolist() == hashes[1:]


def run():
    months = np.datetime64("2024-01") + np.tile(np.arange(4), 2)
    return pd.DataFrame(
        {
            "date": pd.Timestamp("2024-01-01"),
            "cohort": np.repeat(["B", "A"], 4),
            "event": "layer",
            "start": months.astype("M8[D]"),
            "end": (months + 1).astype("M8[D]") - 1,
            "premium": np.arange(1, 9) / 3,
            "claim": np.arange(8),
        }
    )


def with_cell(name, value):
    return lambda table: table.assign(**{name: table[name].mask(table.index == 5, value)})


CHANGES = {
    "none": (lambda table: table, None),
    "shuffled": (lambda table: table.iloc[[5, 0, 7, 2, 1, 4, 3, 6]], None),
    "32-bit floats": (lambda table: table.astype({"premium": "float32"}), None),
    "categories": (lambda table: table.astype({"cohort": "category", "claim": "category"}), None),
    "nullable": (lambda table: with_cell("claim", None)(table).convert_dtypes(), None),
    "gap": (with_cell("premium", np.nan), None),
    "time": (with_cell("start", pd.Timestamp("2024-02-01 09:30")), None),
    "infinite": (with_cell("premium", np.inf), (7, "premium")),
    "too large": (with_cell("claim", 10**14), (7, "claim")),
    "no cohort": (with_cell("cohort", None), (7, "cohort")),
    "no date": (with_cell("end", pd.NaT), (7, "end")),
    "overlap": (with_cell("start", pd.Timestamp("2024-01-31")), (7, "start")),
}


@pytest.mark.parametrize(("change", "place"), CHANGES.values(), ids=CHANGES)
def test_typed_tables_are_read_as_their_text_is(change, place, tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "BLOCK_CELLS", 24)
    table = change(run()).reset_index(drop=True)
    table.to_parquet(tmp_path / "t.parquet")

    def told(given):
        reading = Reading(given)
        assert reading.places() == ([place] if place else [])
        found = reading.faults or reading.content()
        return found, reading.warnings, reading.understood, reading.sources[0].control.lines

    typed = [told(table), told(tmp_path / "t.parquet")]
    monkeypatch.setattr(columnar, "typed_column", lambda *a: Column(typed_column(*a).text))
    assert typed == [told(table), told(tmp_path / "t.parquet")]


def test_nan_in_parquet_is_no_empty_cell(tmp_path):
    table = pa.Table.from_pandas(run()).set_column(5, "premium", pa.array([1.5] * 7 + [np.nan]))
    pq.write_table(table, tmp_path / "t.parquet")
    assert (
        "row 9, column premium: 'nan' is not a number" in Reading(tmp_path / "t.parquet").refusal()
    )


def test_a_blank_line_keeps_the_rows_numbered(read, monkeypatch):
    monkeypatch.setattr(encoding, "_CHUNK_CHARACTERS", 80)
    lines = [
        "date,cohort,type,amount",
        *["2024-01-31,A,premium,1.5"] * 4,
        "",
        "2024-01-31,A,claim,2",
    ]
    assert read("\n".join(lines)).column("row") == [2, 3, 4, 5, 7]


def test_the_hash_of_a_frame_tells_an_empty_cell_from_zero_and_sees_each_label():
    table = run().assign(premium=0.0)
    changes = (with_cell("premium", np.nan), with_cell("cohort", "B"), with_cell("end", pd.NaT))
    sources = Reading(table, *(change(table) for change in changes)).sources
    assert len({source.sha256 for source in sources}) == 4


@pytest.mark.parametrize("texts", [["0.01", "-9999999999.999", "", "7"], ["99999999999999.99"]])
def test_cash_is_taken_digit_for_digit(texts):
    numbers = parse_numbers(pa.array(texts), lambda: "point", True)
    exact = exact_decimals(numbers, ~np.isnan(numbers.values), pa.decimal128(28, 8))
    assert exact.to_pylist() == [Decimal(text) if text else None for text in texts]
    assert pc.sum(exact).as_py() == sum(Decimal(text or 0) for text in texts)


def test_fifteen_digits_agree_with_decimal_arithmetic_near_every_edge():
    random = np.random.default_rng(1)
    decades = 10.0 ** np.arange(-9, 17)
    halves = [
        float(f"{digits}{tail}e{power}")
        for digits in random.integers(10**14, 10**15, 40)
        for tail in ("44", "45", "46", "50")
        for power in range(-23, -2, 2)
    ]
    values = np.r_[decades, np.nextafter(decades, 0), -(2.0 ** np.arange(-30, 55)), halves]
    context = Context(prec=15, rounding=ROUND_HALF_UP)
    expected = [float(context.plus(Decimal(f"{value:.15e}"))) for value in values]
    assert fifteen_digits(values).tolist() == expected
