"""A user who types the profession's word is led to the product's name."""

import pytest

from replay import Book, LedgerError
from replay.bases import load_basis, preset_text
from tests.command_line import aledger


@pytest.fixture
def book(tmp_path):
    cohorts = tmp_path / "cohorts.csv"
    cohorts.write_text("date,cohort,currency,curve\n2025-01-01,TERM,USD,main\n")
    with Book(tmp_path / "book.db", create=True) as book:
        book.append(cohorts)
        yield book


@pytest.mark.parametrize(
    ("word", "hint"),
    [
        ("lrc", "(liability for remaining coverage: did you mean coverage-and-claims?)"),
        ("LFPB", "did you mean policy-benefits?"),
        ("analysis-of-change", "did you mean movement?"),
        ("Roll forward", "did you mean movement?"),
        ("jornal", "(did you mean journal?)"),
        ("zzz", "'zzz'. The reports are figures, "),
    ],
)
def test_a_report(book, word, hint):
    with pytest.raises(LedgerError) as refusal:
        book.report(word, "2025-12-31")
    assert hint in str(refusal.value)


@pytest.mark.parametrize(
    ("word", "hint"),
    [
        ("bel", "did you mean pv_cash_flows?"),
        ("lic", "did you mean incurred_claims?"),
        ("lrc", "see the report coverage-and-claims"),  # no one figure is the LRC
    ],
)
def test_a_figure(book, word, hint):
    with pytest.raises(LedgerError) as refusal:
        book.explain(word, "2025-12-31")
    assert hint in str(refusal.value)


@pytest.mark.parametrize("find", [load_basis, preset_text])
def test_a_basis(find):
    with pytest.raises(LedgerError, match=r"variable fee approach: did you mean ifrs17\?"):
        find("vfa")


def test_the_list_of_reports_has_the_words_beside_the_titles():
    lines = {line.split()[0]: line for line in aledger("report", "--list").stdout.splitlines()}
    assert lines["movement"].endswith("Movement analysis [analysis of change]")
    assert lines["coverage-and-claims"].endswith("[LIC, LRC]")
