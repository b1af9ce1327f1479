"""The glossary, with a link from each term to the names that it maps to."""

from collections.abc import Iterator
from typing import Any

from manual.markdown import code, codes
from replay.glossary import Term, terms


def values() -> dict[str, Any]:
    """The profession's terms, and then our own."""
    ordered = sorted(terms(), key=lambda term: term.name)
    return {
        "sections": {
            "The profession's terms": [term for term in ordered if not term.ours],
            "This product's own words": [term for term in ordered if term.ours],
        },
        "heading": _heading,
        "names": lambda term: list(_names(term)),
    }


def _heading(term: Term) -> str:
    short = f" ({', '.join(term.short)})" if term.short else ""
    return f"{term.name[0].upper()}{term.name[1:]}{short}"


def _names(term: Term) -> Iterator[str]:
    def linked(page: str, names: Any) -> str:
        return ", ".join(f"[{code(name)}]({page}.md#{name})" for name in names)

    kinds = {
        "[Presets](settings.md#presets)": codes(term.bases),
        "[Columns](events.md)": codes(term.columns),
        "Settings": linked("settings", term.settings),
        "[Figures](figures.md)": codes(term.figures),
        "[Steps](steps.md)": codes(term.steps),
        "Reports": linked("reports", term.reports),
    }
    return (f"{kind}: {names}" for kind, names in kinds.items() if names)
