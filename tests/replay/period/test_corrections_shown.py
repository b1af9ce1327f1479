"""`aledger period` shows the corrections that a period takes up, and says what it compares with."""

import pytest

from tests.books import append, book_of, flat
from tests.command_line import aledger

LAYER = """date,cohort,event,start,end,premium,coverage_units
    2024-01-01,A,layer,2024-01-01,2025-12-31,800,1"""
CASH = "date,cohort,type,amount\n"
MANIFEST = 'bases = ["ifrs17"]\nignore = ["stale_estimate"]\n[[input]]\nfile = "curve.csv"'


@pytest.fixture
def book(tmp_path):
    """Each quarter earns 100. A claim of 40 is found after its quarter is closed."""
    cohort = "date,cohort,currency,curve\n2024-01-01,A,USD,main"
    made = book_of(
        tmp_path, cohort, flat(0, "2023-12-31"), LAYER, CASH + "2024-01-01,A,premium,800"
    )
    aledger("close", "--db", tmp_path / "book.db", "--as-of", "2024-12-31")
    append(made, tmp_path, CASH + "2024-11-30,A,claim,40", late=True)
    (tmp_path / "curve.csv").write_text(flat(0, "2025-03-31"))
    (tmp_path / "close.toml").write_text(MANIFEST)
    with made:
        yield made


def printed(tmp_path, *flags):
    asked = (tmp_path / "close.toml", "--db", tmp_path / "book.db", "--as-of", "2025-03-31")
    return " ".join(aledger("period", *asked, *flags).stdout.split())


def test_a_restatement_is_shown_in_the_preview_the_close_and_afterwards(book, tmp_path):
    for flags in (("--treat", "late=error"), ("--treat", "late=error", "--close"), ()):
        as_reported, restated = printed(tmp_path, *flags).split("with comparatives restated")
        assert "Net income 100.00 100.00" in as_reported
        assert "shown as they were reported" in as_reported
        assert "Posted to Opening equity (40.00)" in as_reported
        assert "Equity 360.00 460.00 Net income 60.00 100.00" in restated


def test_a_correction_in_the_current_period_restates_nothing(book, tmp_path):
    (correction,) = book.period(tmp_path / "close.toml", "2025-03-31").corrections().itertuples()
    assert (correction.cause, correction.to_opening_equity, correction.to_profit) == (
        "late",
        0,
        -40,
    )
    shown = printed(tmp_path)
    assert "Net income 100.00 60.00" in shown
    assert "comparatives restated" not in shown


def test_the_control_totals_of_a_curve_leave_no_stage_blank(book, tmp_path):
    assert "Rows 1 not counted" in printed(tmp_path)
