"""What the address of a report, a comparison or one of their numbers is answered with."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from replay.explorer.amount import Amount, Inquiry
from replay.explorer.choices import Compared, Grouped, Place, link
from replay.explorer.document import Document, document
from replay.explorer.sheets import Folio, comparison_folio, report_folio
from replay.explorer.site import Site, View
from replay.heading import heading


@dataclass(frozen=True)
class Opened:
    """A report or comparison at `path`. `pinned` gives the same figures however the book grows."""

    site: Site
    view: View
    folio: Folio
    path: str
    pinned: dict[str, Any]

    @classmethod
    def report(cls, site: Site, name: str, choice: Grouped, root: str = "") -> "Opened":
        view = site.view(choice)
        folio, path = report_folio(site, view, name, choice), f"{root}/reports/{quote(name)}"
        return cls(site, view, folio, path, choice.given(Grouped) | view.pins)

    @classmethod
    def comparison(cls, site: Site, choice: Compared, root: str = "") -> "Opened":
        """With no other basis chosen, it is of this one's unlockings."""
        others = [n for n in dict.fromkeys(choice.against) if n != site.basis(choice.basis).name]
        varied = {"vary": "unlocking", "unlocking": None} if choice.vary or not others else {}
        choice = choice.model_copy(update={"against": others, **varied})
        view = site.view(choice)
        folio = comparison_folio(site, view, choice)
        return cls(site, view, folio, f"{root}/compare", choice.given(Compared) | view.pins)

    def document(self, page: int, chart: int | None = None) -> Document:
        return document(self.folio, self._heading(), self._cells_at(), page, chart)

    def amount(self, place: Place) -> Amount:
        return Inquiry(self.site, self.view, self.folio, place, self._cells_at()).amount()

    def _cells_at(self) -> str:
        return link(f"{self.path}/amount", self.pinned)

    def _heading(self) -> list[str]:
        first, *rest = heading(self.site.store, self.view.request, self.folio.currency)
        if not self.folio.bases:
            return [first, *rest]
        titles = " against ".join(dict.fromkeys(each.title for each in self.folio.bases.values()))
        titles += ", under each unlocking" * ("vary" in self.pinned)
        own = (
            line.replace("Settings:", f"Settings of {self.view.request.basis.name}:", 1)
            if line.startswith("Settings:")
            else line
            for line in rest
        )
        return [titles + first[first.rindex("; in ") :], *own]
