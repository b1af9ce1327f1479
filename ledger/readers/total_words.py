"""The words by which a row calls itself a total."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ledger.readers.dates import MONTHS

STEMS = "(?i)tota|sum|somm|gesamt|overall|\\ball\\b"
"""Every such label holds one of these, so most columns need no closer look."""
IN_EVERY_STEM = b"aAmM"
"""Each stem has one of these letters, which dates and numbers lack."""

_TOTAL = (
    r"(?P<sure>(?:grand|sub|sous|running|zwischen|gesamt|end)[ -]?)?"
    r"(?:totals?|totaa?l|totale[ns]?|totaux|sum|summe|summa|suma|somme|(?:ins)?gesamt|overall)"
    r"(?: g[e\u00e9]n[e\u00e9]rale?)?"
)
_FIRST = re.compile(rf"[\W_]*{_TOTAL}(?![^\W_])(?P<rest>.*)", re.IGNORECASE | re.DOTALL)
_LAST = re.compile(rf"(?P<rest>.*?)(?<![^\W_]){_TOTAL}[\W_]*", re.IGNORECASE | re.DOTALL)
_NAME = re.compile(
    r"\bsum[ _](assured|insured|assd|at risk)|\blump[ -]sum|"
    r"\b(ag|gmbh|kg|se|ltd|limited|llc|llp|plc|inc|corp|co|s\.?a|s\.?p\.?a|[bn]\.?v)\.?$",
    re.IGNORECASE,
)
_GENERAL = re.compile(
    r"of|for|the|all|in|to|per|by|net|amounts?|cash|paid|received|payments?|receipts?|rows?|items?|"
    r"polic(y|ies)|cohorts?|groups?|page|batch|month|quarter|year|period|date|usd|eur|gbp|chf|"
    rf"q[1-4]|(19|20)\d\d|{'|'.join(MONTHS)}"
)


@dataclass(frozen=True)
class TotalLabel:
    """`Total for TERM` is of `term`, and a bare `Total` of nothing in particular."""

    of: str
    """The words that may be a name instead, as in `Total Life`."""
    is_bare: bool


@lru_cache(maxsize=4096)
def total_label(text: str) -> TotalLabel | None:
    """`None` for a text that calls nothing a total, and for a company such as `Summe AG`."""
    text = text.strip()[:200]
    if re.fullmatch(r"(?i)all( (rows|policies|items|payments))?:?", text):
        return TotalLabel("all", is_bare=False)
    text = re.sub(r"\(\d+ \w+\)$", "", text)  # a count of its rows
    parts = _FIRST.fullmatch(text) or _LAST.fullmatch(text)
    if not parts or _NAME.search(text):
        return None
    words = re.findall(r"[^\s:()\[\],*]+", parts["rest"].lower().strip("-_. "))
    of = " ".join(word for word in words if not _GENERAL.fullmatch(word) and word != "-")
    return TotalLabel(of, is_bare=bool(parts["sure"]) or not of)
