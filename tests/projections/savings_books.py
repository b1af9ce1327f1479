"""Tables for one cohort `A` with yearly rows from 2021."""

from ledger.store import Store
from replay.as_reported import replayed
from replay.request import Request


def cohort(contract="account-value", name="A", **terms):
    header = ",".join(["date,cohort,currency,curve,contract", *terms])
    return f"{header}\n" + ",".join(
        [f"2021-01-01,{name},USD,main,{contract}", *map(str, terms.values())]
    )


def estimate(event="layer", date="2021-01-01", *, name="A", view="", **vectors):
    """Rows from the layer's own year, or from the year after a change."""
    first = int(date[:4]) + (event != "layer")
    rows = (
        f"{date},{name},{event},{view},{year}-01-01,{year}-12-31," + ",".join(map(str, values))
        for year, values in enumerate(zip(*vectors.values(), strict=True), first)
    )
    return "\n".join([f"date,cohort,event,view,start,end,{','.join(vectors)}", *rows])


def actuals(date, **amounts):
    rows = (f"{date},A,{kind},{amount}" for kind, amount in amounts.items())
    return "\n".join(["date,cohort,type,amount", *rows])


def warnings_of(folder, as_of, basis, **settings):
    """The warnings of a yearly replay of the folder's first book, as one text."""
    request = Request.of(as_of, basis=basis, settings={"calendar": "year", **settings})
    with Store.open(folder / "book.db") as store:
        return " ".join(replayed(store, request).projection.warnings)
