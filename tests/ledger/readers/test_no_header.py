"""A file with no header is described by its own cells."""

import pytest

from ledger.errors import LedgerError
from replay import Book
from tests.books import append


def test_the_template_of_the_cohort_is_not_listed_as_a_column(tmp_path):
    book = Book(tmp_path / "book.db", create=True)
    with book, pytest.raises(LedgerError, match=r"the first holds YR, AAA, BBB\)"):
        append(book, tmp_path, "YR,AAA,BBB\n2021,1,2", cohort_from="T-{YR}")
