"""What surrounds every page: the menu and the form, which an error must not take away."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ledger.events import EVENT_TYPES
from projections.accounts import ACCOUNTS
from projections.basis import Basis
from projections.figures import FIGURES
from projections.statements.roll_forward import component_title, step_title
from replay.bases import preset_names
from replay.disclosures import DISCLOSURES
from replay.exhibit import Cell
from replay.explorer import events
from replay.explorer.api import site_of
from replay.explorer.choices import Choice, link
from replay.explorer.document import Drawing, number
from replay.explorer.sheets import applies
from replay.output.text import printable
from replay.reports import REPORTS

_KEPT = [field.alias for field in Choice.model_fields.values()]
_SHORT_TITLES = {"figures": "Overview", "income": "Income statement", "csm": "Margin and losses"}
_RECORD = {"/events": "Event log", "/chain": "Closes and chain", "/api": "JSON API"}
MOST_COLUMNS = 9


@dataclass(frozen=True)
class MenuItem:
    title: str
    link: str
    is_current: bool


class Frame:
    """Works from the address as it was typed, which may be the very thing that was refused."""

    figure_titles = MappingProxyType({name: figure.title for name, figure in FIGURES.items()})
    kind_titles = MappingProxyType({kind: step_title(kind) for kind in EVENT_TYPES})

    def __init__(self, request: Request) -> None:
        self.site, self.path = site_of(request), request.scope["path"]
        self.query = query = request.query_params
        self._given = {name: query.getlist(name) for name in query}
        self.kept = {name: query[name] for name in _KEPT if name and query.get(name)}
        self.outline = self.site.outline(self.site.store.position())
        self.batches = events.batches(self.site, self.outline.position)[: events.EVENTS_A_PAGE]
        self.basis = self.site.bases.get(query.get("basis", "")) or self.site.basis(None)
        self.titles = {name: _title(basis) for name, basis in self.site.bases.items()}

    @property
    def report_path(self) -> str | None:
        """The report or comparison that this page is, or is about."""
        path = self.path.removesuffix("/amount")
        is_report = path in ("/", "/compare") or path.removeprefix("/reports/") in REPORTS
        return path if is_report else None

    def here(self, *parameters: dict[str, Any], **changes: Any) -> str:
        """This page, with some parameters changed."""
        return link(self.path, self._given, *parameters, **changes)

    def to(self, path: str, *parameters: dict[str, Any], **changes: Any) -> str:
        """Another page, under the same choices."""
        return link(path, self.kept, *parameters, **changes)

    def menu(self) -> Iterator[tuple[str, list[MenuItem]]]:
        """The reports that apply to the basis, as the registry has them."""
        shown = {n: r for n, r in REPORTS.items() if applies(r, self.basis)}
        titles = {f"/reports/{n}": _SHORT_TITLES.get(n, r.title) for n, r in shown.items()}
        notes = {f"/reports/{name}" for name in DISCLOSURES}
        main = {path: title for path, title in titles.items() if path not in notes}
        yield "Statements", self._items({**main, "/compare": "Compare bases"})
        yield "Notes", self._items({path: titles[path] for path in titles if path in notes})
        yield "Record", self._items(_RECORD)

    def _items(self, titles: dict[str, str]) -> list[MenuItem]:
        current = "/reports/figures" if self.path == "/" else self.path
        return [
            MenuItem(title, self.to(path), f"{current}/".startswith(f"{path}/"))
            for path, title in titles.items()
        ]


def render(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    page = _TEMPLATES.get_template(f"{template}.html")
    return HTMLResponse(page.render(frame=Frame(request), **context), status)


def _title(basis: Basis) -> str:
    """A file may have kept the title of the preset that it was copied from."""
    is_plain = basis.name == basis.title or basis.name in preset_names()
    return basis.title if is_plain else f"{basis.name}: {basis.title}"


def _plotted(chart: Drawing) -> dict[str, Any]:
    return asdict(replace(chart, table=None, names={}))


def _blocks(count: int) -> list[range]:
    """Runs of columns, of about equal length, that each fit across a page."""
    size = -(-count // -(-count // MOST_COLUMNS)) if count else 1
    return [range(first, min(first + size, count)) for first in range(0, count or 1, size)]


def _words(name: str) -> str:
    return re.sub(r"(?i)\b(pv|csm|dac|a?oci)\b", lambda found: found[0].upper(), step_title(name))


def _stored(value: Any) -> str:
    """Every digit that an event holds."""
    return f"{value:z,}".removesuffix(".0") if isinstance(value, float) else str(value)


def _digits(value: float) -> str:
    """Enough digits to work a step again to the cent."""
    return f"{value:z,.{4 if abs(value) >= 1000 else 10}f}".rstrip("0").rstrip(".")


def _shown(value: Any) -> Any:
    """Users' text cannot turn the writing around it backwards."""
    return printable(value) if type(value) is str else value


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(
    link=link,
    blocks=_blocks,
    accounts=ACCOUNTS,
    figures=FIGURES,
    number=lambda value, decimals, unit="money", to=None: number(
        Cell(value, unit=unit), decimals, to
    ),
)
_TEMPLATES.filters.update(
    plotted=_plotted,
    component=component_title,
    step=step_title,
    digits=_digits,
    stored=_stored,
    count="{:,}".format,
    time="{:%Y-%m-%d %H:%M:%S}".format,
    words=_words,
)
