"""Small books for tests, written as the CSV text that a user would append."""

from itertools import count
from textwrap import dedent

from replay import Book

COHORT = "date,cohort,currency,curve\n2021-01-01,A,USD,main"
_numbers = count()


def flat(rate, date="2020-12-31", curve="main"):
    """A flat curve."""
    return f"date,curve,tenor,rate\n{date},{curve},,{rate}"


def append(book, folder, *tables, **options):
    """Appends tables of CSV text as one batch."""
    paths = []
    for table in tables:
        paths.append(folder / f"table-{next(_numbers)}.csv")
        paths[-1].write_text(dedent(table).strip() + "\n")
    return book.append(*paths, **options)


def book_of(folder, *tables, **options):
    """A new SQLite book, `folder / "book.db"` unless that is taken, that holds these tables."""
    path = folder / "book.db"
    book = Book(folder / f"book-{next(_numbers)}.db" if path.exists() else path, create=True)
    append(book, folder, *tables, **options)
    return book


def yearly(book, as_of, basis="ifrs17", *, cohort=None, project=False, **settings):
    """Each figure's values at the year ends, as lists by name."""
    settings = {"calendar": "year", **settings}
    frame = book.replay(as_of, basis=basis, settings=settings, cohort=cohort, project=project)
    return {name: rows["value"].tolist() for name, rows in frame.groupby("figure")}
