"""Every report, in the words of the module that declares it."""

import pkgutil
from importlib import import_module
from typing import Any

import projections.reports
from manual.markdown import said
from replay.glossary import terms
from replay.reports import REPORTS


def values() -> dict[str, Any]:
    """Statements apart from notes."""
    package = projections.reports
    found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    modules = (import_module(each.name) for each in found)
    texts = {each.REPORT.name: each.__doc__ for each in modules if hasattr(each, "REPORT")}
    return {
        "sections": {
            "Statements and analyses": [each for each in REPORTS.values() if not each.is_note],
            "Notes": [each for each in REPORTS.values() if each.is_note],
        },
        "says": {name: said(text, f"report {name}") for name, text in texts.items()},
        "terms": {
            name: [
                term.name + f" ({', '.join(term.short)})" * bool(term.short)
                for term in terms()
                if name in term.reports and not term.ours
            ]
            for name in REPORTS
        },
    }
