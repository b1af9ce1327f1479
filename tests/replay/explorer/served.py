"""A book that can be worked by hand, and a real server on a free loopback port to read it from.

At a rate of nil, cohort A takes 900 and expects claims of 200 in each of three years: a CSM of
300, released at 100 a year. The other takes 600 for claims of 100 a year: 300 again.
"""

import csv
import io
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from ledger.store import Store
from replay.commands.serve import listening
from replay.explorer import create_app
from tests.books import book_of, flat

ODD = "=1+1 <script>document.title='ran'</script> \"B\" &amp; {{7*7}} \u202e?a=b#c"
YEARLY = {"calendar": "year"}


def as_csv(*rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def small_book(folder):
    """Events 1 to 9, in one batch. Returns the open book, which is `folder / "book.db"`."""
    terms = {"A": (900, 200, "Life"), ODD: (600, 100, "<b>Health</b>")}
    cohorts = [("2021-01-01", name, "USD", "main", own[2]) for name, own in terms.items()]
    layers = [
        ("2021-01-01", name, "layer", f"{y}-01-01", f"{y}-12-31", paid * (y == 2021), claim, 1, 1)
        for name, (paid, claim, _) in terms.items()
        for y in (2021, 2022, 2023)
    ]
    cash = [
        row
        for name, (paid, claim, _) in terms.items()
        for row in (("2021-01-01", name, "premium", paid), ("2021-12-31", name, "claim", claim))
    ]
    flows = ("premium", "claim", "coverage_units", "in_force")
    return book_of(
        folder,
        flat(0),
        as_csv(("date", "cohort", "currency", "curve", "portfolio"), *cohorts),
        as_csv(("date", "cohort", "event", "start", "end", *flows), *layers),
        as_csv(("date", "cohort", "type", "amount"), *cash),
    )


@contextmanager
def serving(db, bases=(), token=None):
    """A client of the explorer."""
    with Store.open(db, create=True) as store, listening("127.0.0.1", 0) as listener:
        config = uvicorn.Config(create_app(store, bases, token), log_config=None, lifespan="off")
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        root = f"http://127.0.0.1:{listener.getsockname()[1]}"
        try:
            with httpx.Client(base_url=root, trust_env=False, timeout=60) as client:
                yield client
        finally:
            server.should_exit = server.force_exit = True
            thread.join()


def got(client, path, **parameters):
    """The JSON of an answer that must succeed."""
    response = client.get(path, params=parameters or None)
    assert response.status_code == 200, response.text
    return response.json()


def cell(document, label, column=-1, table=0):
    """The number in the first row with a label."""
    rows = document["tables"][table]["rows"]
    return next(row for row in rows if row["label"] == label and row["cells"])["cells"][column]


def parts(amount):
    return {part["label"]: part["amount"]["value"] for part in amount["parts"]}
