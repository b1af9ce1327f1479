"""Small books for tests, written as the CSV text that a user would append."""

from itertools import count
from textwrap import dedent

from replay import Book

COHORT = "date,cohort,currency,curve\n2021-01-01,A,USD,main"
TWO_YEAR_LAYER = """date,cohort,event,start,end,premium,claim,coverage_units
2021-01-01,A,layer,2021-01-01,2021-12-31,1000,300,1
2021-01-01,A,layer,2022-01-01,2022-12-31,0,500,1"""
_numbers = count()


def flat(rate, date="2020-12-31", curve="main"):
    """A flat curve."""
    return f"date,curve,tenor,rate\n{date},{curve},,{rate}"


def written(folder, *tables, **named):
    """The paths of new files that hold tables of CSV text. A keyword names its file."""
    texts = {f"table-{next(_numbers)}": table for table in tables} | named
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(dedent(text).strip() + "\n")
    return [folder / f"{name}.csv" for name in texts]


def append(book, folder, *tables, **options):
    """Appends tables of CSV text as one batch."""
    return book.append(*written(folder, *tables), **options)


def book_of(folder, *tables, **options):
    """A new SQLite book, `folder / "book.db"` unless that is taken, that holds these tables."""
    path = folder / "book.db"
    book = Book(folder / f"book-{next(_numbers)}.db" if path.exists() else path, create=True)
    append(book, folder, *tables, **options)
    return book


def two_year_book(folder):
    """Five events at no interest: a margin of 200, half released in 2021, when claims are 20 over
    the 300 expected. So that year's profit is 80."""
    cash = "date,cohort,type,amount\n2021-01-01,A,premium,1000\n2021-12-31,A,claim,320"
    return book_of(folder, COHORT, flat(0), TWO_YEAR_LAYER, cash)


def yearly(book, as_of, basis="ifrs17", *, cohort=None, project=False, **settings):
    """Each figure's values at the year ends, as lists by name."""
    settings = {"calendar": "year", **settings}
    frame = book.replay(as_of, basis=basis, settings=settings, cohort=cohort, project=project)
    return {name: rows["value"].tolist() for name, rows in frame.groupby("figure")}
