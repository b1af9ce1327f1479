"""The corrections of closed periods that a period takes up, for whoever reviews it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from projections.accounting.causes import CAUSE_TITLES
from projections.accounting.corrections import year_end_before
from projections.accounting.reported import Journal, with_comparatives_restated
from projections.accounting.results import Results
from projections.reports.exhibit import Cell, Exhibit, Row

_EFFECTS = {
    "profit_earlier_years": "Profit of earlier years",
    "oci_earlier_years": "OCI of earlier years",
    "profit_this_year": "Profit of this year",
    "oci_this_year": "OCI of this year",
}
_TAKEN_TO = {"to_opening_equity": "Opening equity", "to_profit": "Profit", "to_oci": "OCI"}
_HOW_TO_TREAT = (
    "A gain is positive, and after tax. What belongs to earlier years is posted to opening equity "
    "if you give --treat settings=policy, or --treat CAUSE=error. The causes are late, settings "
    "and calculation."
)


@dataclass(frozen=True)
class Reported:
    """One basis's results as reported, and the journals that they add up."""

    results: Results
    journals: tuple[Journal, ...]
    """In order. The corrections in hand are those of the last."""

    def with_comparatives(self) -> Results | None:
        """With changes of policy and errors in their own periods (IAS 8.22, 42), if it has any."""
        if not any(each.is_retrospective for own in self.journals for each in own.corrections):
            return None
        history = with_comparatives_restated(self.journals).without_detail()
        scope = replace(self.results.scope, detail=False)
        return replace(self.results, scope=scope, projection=history.projection(scope))


def corrections_table(bases: Iterable[Reported]) -> pd.DataFrame:
    """`basis`, `cause` and `treatment`, then `_EFFECTS` and `_TAKEN_TO`, as gains after tax."""
    rows = []
    for each in bases:
        basis = each.results.scope.basis
        journal = each.journals[-1]
        last_year_end = year_end_before(journal.periods.dates[0], basis.settings)
        for correction in journal.corrections:
            gains = correction.effects(last_year_end)
            posted = correction.taken_to()
            amounts = each.results.money(
                [*(gains[k] for k in _EFFECTS), *(posted[k] for k in _TAKEN_TO)]
            )
            rows.append((basis.name, correction.cause, correction.treatment, *amounts))
    return pd.DataFrame(rows, columns=["basis", "cause", "treatment", *_EFFECTS, *_TAKEN_TO])


def correction_exhibits(table: pd.DataFrame) -> list[Exhibit]:
    """That table for people: one for each basis, with a column for each cause."""
    exhibits = []
    for basis, own in table.groupby("basis", sort=False):
        rows = [Row("Treated as", tuple(map(Cell, own["treatment"])))]
        for heading, titles in (("Belongs to", _EFFECTS), ("Posted to", _TAKEN_TO)):
            rows.append(Row(heading, style="heading"))
            rows += [Row(title, tuple(map(Cell, own[name]))) for name, title in titles.items()]
        columns = tuple(CAUSE_TITLES[cause] for cause in own["cause"])
        title = f"Corrections of closed periods under {basis}"
        exhibits.append(Exhibit(title, columns, tuple(rows), (_HOW_TO_TREAT,)))
    return exhibits
