"""`Book`'s methods, and the choices that they share."""

import inspect
from collections.abc import Iterator
from typing import Any, NamedTuple

from manual.markdown import code, said, table
from replay.book import Book
from replay.request import Choices

_CHOICES = {
    "basis": ("--basis", "A preset's name or a file's path. It is `ifrs17` by default"),
    "settings": ("--set", 'A dict such as `{"calendar": "year"}`'),
    "start": ("--from", "A date, or ISO text"),
    "known_at": ("--known-at", "An event's sequence number, a datetime, or ISO text"),
    "cohort": ("--cohort", "A name or a list. An empty list is refused"),
    "portfolio": ("--portfolio", "A name or a list. An empty list is refused"),
    "where": ("--where", "A dict with a value or a list for each dimension"),
    "project": ("--project", "True or False"),
    "overlay": ("--with", "Inputs, as for `append`"),
    "shocks": ("--shock", "Text, or a list of texts"),
    "as_reported": ("--as-reported", "True or False"),
    "comparatives": ("--comparatives", "True or False"),
    "treat": ("--treat", 'A dict such as `{"settings": "policy"}`'),
    "cache": ("--no-cache", "False to measure everything afresh"),
    "workers": ("--workers", "A number of processes"),
    "scheduler": ("--scheduler", "The address of a Dask cluster"),
    "progress": ("", "A function that is given the cohorts done and the cohorts in all"),
}
"""Each keyword's flag, and what it takes."""


class Method(NamedTuple):
    """`call` is its signature, without the annotations, whose spelling varies with Python's."""

    name: str
    call: str
    says: str


def values() -> dict[str, Any]:
    """The methods in the order of the class."""
    rows = []
    for name in Choices.__annotations__:
        flag, takes = _CHOICES.get(name, ("", ""))
        rows.append((code(name), flag and code(flag), said(takes, f"choice {name}")))
    return {"methods": list(_methods()), "choices": table(("Keyword", "Flag", "Takes"), rows)}


def _methods() -> Iterator[Method]:
    for name in (name for name in vars(Book) if not name.startswith("_")):
        method = getattr(Book, name)
        every = inspect.signature(method).parameters.values()
        bare = [each.replace(annotation=each.empty) for each in every if each.name != "self"]
        owner = "Book" if inspect.ismethod(method) else "book"
        call = f"{owner}.{name}{inspect.Signature(bare)}"
        yield Method(name, call, said(method.__doc__, f"Book.{name}"))
