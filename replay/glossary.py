"""The glossary, and the hint that leads from the profession's word to the product's name."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

from ledger.wording import did_you_mean

Kind = Literal["reports", "figures", "bases"]
_NOUNS: dict[Kind, str] = {"reports": "report", "figures": "figure", "bases": "basis"}


@dataclass(frozen=True)
class Term:
    """One entry of `glossary.toml`, which explains its fields."""

    name: str
    says: str
    short: Sequence[str] = ()
    also: Sequence[str] = ()
    ours: bool = False
    columns: Sequence[str] = ()
    settings: Sequence[str] = ()
    figures: Sequence[str] = ()
    steps: Sequence[str] = ()
    reports: Sequence[str] = ()
    bases: Sequence[str] = ()
    account: str = ""

    @property
    def spellings(self) -> set[str]:
        """Every way of naming it, without case, spaces or punctuation."""
        return {_plain(each) for each in (self.name, *self.short, *self.also)}


@cache
def terms() -> tuple[Term, ...]:
    """In the order of the file."""
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    return tuple(Term(name, **entry) for name, entry in tomllib.loads(text).items())


def hint(word: str, kind: Kind, known: Iterable[str], otherwise: str = "") -> str:
    """As `did_you_mean`, but a term of the glossary comes before a name that is spelt alike.

    Where no name of this kind is the term, it names one of another kind. The likeness of spelling
    would send LRC to a figure that is something else.
    """
    for term in terms():
        if _plain(word) not in term.spellings:
            continue
        if names := getattr(term, kind):
            return f" ({term.name}: did you mean {' or '.join(names)}?)"
        for other, noun in _NOUNS.items():
            if names := getattr(term, other):
                return f" ({term.name}: see the {noun} {' or '.join(names)})"
    return did_you_mean(word, known, otherwise)


def account_for(word: str) -> str:
    """The account that holds a term of the glossary, where its name differs from the term's."""
    return next((term.account for term in terms() if _plain(word) in term.spellings), "")


def words_for(report: str) -> list[str]:
    """What a reader would look for in a list of reports, where this one is the first to open."""
    found = (term for term in terms() if term.short and report in term.reports[:1])
    return [term.short[0] if term.short[0].isupper() else term.name for term in found]


def _plain(word: str) -> str:
    return re.sub(r"[\W_]", "", word.casefold())
