"""What was reviewed is what is sealed."""

import pytest

from replay import LedgerError, LedgerWarning
from tests.books import append
from tests.command_line import aledger
from tests.replay.closing.closing_books import CASH, JOURNAL, Q1, Q2, YEAR_END


def test_a_close_is_refused_once_the_book_has_moved_from_the_head_reviewed(book, tmp_path):
    reviewed = book.preview_close(YEAR_END).head
    moved = append(book, tmp_path, f"{CASH}\n2021-11-30,A,claim,40")
    with pytest.raises(LedgerError, match=r"moved since it was reviewed at event 4.*--since 4"):
        book.close_period(YEAR_END, head=reviewed)
    with pytest.raises(LedgerError, match="not the book that was reviewed"):
        book.close_period(YEAR_END, head="ab" * 32)
    with pytest.raises(LedgerError, match="64 hexadecimal digits"):
        book.close_period(YEAR_END, head="")
    assert book.close_period(YEAR_END, head=moved.head_hash.upper()).last_sequence == 6


def test_a_close_records_its_approver_and_prints_what_check_finds(book, tmp_path):
    flags = ("--db", tmp_path / "book.db", "--as-of", YEAR_END)
    head = aledger("close", *flags, "--dry-run").stdout.split("--head ")[1].strip()
    printed = aledger("close", *flags, "--head", head, "--approver", "controller").stdout
    assert "Approver: controller. Names are recorded, not authenticated." in printed
    assert "The latest curve is of 2020-12-31, 365 days earlier." in printed
    assert "approved by controller" in book.log(kind="close")["summary"][0]


def test_findings_and_a_self_approval_are_warnings(book):
    with pytest.warns(LedgerWarning) as caught:
        book.close_period(YEAR_END, who="controller", approver="Controller")
    texts = " ".join(str(warning.message) for warning in caught)
    assert "Finding stale_curve, main" in texts
    assert "both records the close and approves it" in texts


def test_a_close_lists_the_manual_journals_that_it_posts(closed, tmp_path):
    def journal(date, name, basis="", reverses=""):
        about = f"Accrual,preparer,controller,{basis},{reverses}"
        return f"{date},{name},overhead,9,,,{about}\n{date},{name},cash,,9,,{about}"

    rows = [journal(Q1, "late", reverses="yes"), journal(Q2, "own"), journal(Q2, "typo", "ifrs7")]
    append(closed, tmp_path, "\n".join([JOURNAL, *rows]), late=True)
    with pytest.warns(LedgerWarning, match="basis ifrs7, which no close has sealed"):
        listed = closed.preview_close(Q2).manual_journals()
    assert listed["journal"].tolist() == ["late", "late (reversal)", "own"]
    assert set(listed["debits"]) == {9}
    printed = aledger("close", "--db", tmp_path / "book.db", "--as-of", Q2).stdout
    assert "late (reversal)" in printed
    assert closed.preview_close("2022-09-30").manual_journals().empty
