"""What a change in risk variables at the reporting date does to profit, equity and the CSM.

IFRS 17.128(a) wants insurance risk before and after reinsurance, and market risk beside the assets.
Each effect is a replay with the change less one without it, so it allows for whatever the CSM, a
loss component or OCI takes. The change is made on `--as-of`, so its effect on profit is the same
for the period and for the year.

The lines are `issued`, `held` (reinsurance), `net` and `assets`, all before tax, and then `tax` and
`total`. A treaty's CSM is positive when it is a net gain. The CSM takes a change at locked-in rates
and the liability takes it at current rates, so higher claims can raise equity where rates have
risen since issue.

Name your own under `[notes.sensitivities]` in the basis file. Otherwise the note moves claims 5%
each way, expenses 10% up, every curve 100 basis points each way, and each foreign currency 10% up.
Whether those changes are reasonably possible is for you to judge. One that cannot be made has no
amounts, and the note gives the reason.

A shock scales only what it names, so supply a model run where that is too crude:

- A supplied risk adjustment, guarantee or fair value stays as it is.
- A shock of claims scales investment components and every treaty's recoveries by the same share.
  That does not suit savings contracts or excess-of-loss cover.
- A shock of curves does not revalue underlying items, nor the cash flows that depend on them.
- There is no shock of lapses or of equity prices.

With `--as-reported`, the replays use the events and settings of the close, but a sensitivity's
files are read as they are now. `--comparatives` is refused for a period that a later close
restated. The close workbook has no sheet for this note. CSV has `date`, `risk`, `sensitivity`,
`line`, `profit`, `equity`, `csm` and `reason`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from projections.accounting.accounts import EQUITY, PRETAX, REINSURANCE, of_kind
from projections.accounting.posting import STEPS
from projections.accounting.results import By, Results
from projections.accounting.trace import of_accounts, signs_of
from projections.arithmetic.arrays import Flags, Ints
from projections.measurement.components import COMPONENTS, TAX
from projections.measurement.note_inputs import Sensitivity
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.cells import groups_of, value_of
from projections.reports.disclosures.note import Line
from projections.reports.disclosures.noted import METHODS, Noted, frame, in_force, naming
from projections.reports.exhibit import TOTAL, Cell, Exhibit, Row, headed, key_of
from projections.reports.report import Report

TITLE = "Sensitivities"
COLUMNS = {"profit": "Profit or loss", "equity": "Equity", "csm": "CSM"}
_ACCOUNTS = {
    "profit": of_kind(*PRETAX, "tax_expense"),
    "equity": of_kind(*EQUITY),
    "csm": ("csm", REINSURANCE + "csm"),
}
_PARTS = {
    "issued": "Contracts issued, before reinsurance",
    "held": "Reinsurance held",
    "assets": "Financial assets",
    "tax": "Tax",
}
_RISKS = {"insurance": "Insurance risk", "market": "Market risk"}
_PARTICIPATING = ("direct-participating", "indirect-participating", "account-value")

Effect = Mapping[str, Ints]
"""By cohort, minor units as (part x column)."""


def standard_set(results: Noted) -> dict[str, Sensitivity]:
    """For a basis that names none. What is reasonably possible is the insurer's to judge."""
    shocks: dict[str, tuple[str, ...]] = {
        "claims_up": ("Claims 5% higher", "claims +5%", "incurred claims +5%"),
        "claims_down": ("Claims 5% lower", "claims -5%", "incurred claims -5%"),
        "expenses_up": ("Expenses 10% higher", "expenses +10%", "incurred expenses +10%"),
        "rates_up": ("Interest rates 1 point higher", "curve +100bp"),
        "rates_down": ("Interest rates 1 point lower", "curve -100bp"),
    }
    scope = results.scope
    held = {cohort.terms.currency for cohort in in_force(scope, results.names, results.date)}
    bonds = (found.event for name in results.names for found in scope.purchases.get(name, ()))
    held |= {bond.currency for bond in bonds if bond.currency}
    for code in sorted(held - {scope.currency}):
        shocks[f"{code.lower()}_up"] = (f"{code} 10% stronger", f"currency {code} +10%")
    return {name: Sensitivity(title=own[0], shocks=own[1:]) for name, own in shocks.items()}


@dataclass(frozen=True)
class Tested:
    """One sensitivity, with its effect or the reason why it could not be made."""

    name: str
    sensitivity: Sensitivity
    effect: Effect = field(default_factory=dict)
    reason: str = ""
    warnings: tuple[str, ...] = ()
    """Those that its replay gave, and the one without it did not."""

    @property
    def title(self) -> str:
        """For people."""
        return self.sensitivity.title or self.name

    @property
    def risk(self) -> str:
        """Insurance or market risk."""
        shocks = (shock.lower().lstrip() for shock in self.sensitivity.shocks)
        moves_markets = any(shock.startswith(("curve", "currency")) for shock in shocks)
        return self.sensitivity.risk or ("market" if moves_markets else "insurance")

    @property
    def method(self) -> str:
        """What was changed (IFRS 17.128(b))."""
        own = self.sensitivity
        views = [f"the view {own.view}"] if own.view else []
        return "; ".join([*(f"the events of {name}" for name in own.files), *views, *own.shocks])


@dataclass(frozen=True, kw_only=True)
class Sensitive(Noted):
    """A replay, with its sensitivities."""

    tested: tuple[Tested, ...] = ()
    remarks: tuple[str, ...] = ()


def _part(component: str) -> str:
    if component.startswith(REINSURANCE):
        return "held"
    if component == TAX.name:
        return "tax"
    return (
        "assets" if component in COMPONENTS and not COMPONENTS[component].can_be_ceded else "issued"
    )


def credits(results: Results) -> dict[str, Ints]:
    """By cohort, what each period credits to each column's accounts: (period x part x column)."""
    totals = results.totals("cohort")
    parts = np.array([_part(STEPS[code][0]) for code in totals.codes], dtype=object)
    signs = [signs_of(of_accounts(own, -1))[totals.codes] for own in _ACCOUNTS.values()]
    amounts = np.array([[totals.weighted(k * (parts == part)) for k in signs] for part in _PARTS])
    return dict(zip(totals.groups, amounts.transpose(3, 2, 0, 1), strict=True))


def effect(base: Mapping[str, Ints], changed: Mapping[str, Ints]) -> Effect:
    """The difference between two replays' `credits`, which only the last period may have."""
    moved = {name: changed.get(name, 0) - base.get(name, 0) for name in {*base, *changed}}
    if earlier := sorted(name for name, own in moved.items() if np.asarray(own)[:-1].any()):
        raise LedgerError(
            f"It changes earlier periods of {earlier[0] or 'the company'}, so it is not a change "
            "at the reporting date."
        )
    if new := sorted(changed.keys() - base.keys()):
        raise LedgerError(f"It adds business to the book, under {new[0] or 'no cohort'}.")
    return {name: np.asarray(own)[-1] for name, own in moved.items()}


def _lines(sums: Sums, tested: Tested) -> list[Line]:
    nil = np.zeros((len(_PARTS), len(COLUMNS)), dtype=np.int64)
    amounts = np.stack([tested.effect.get(name, nil) for name in sums.cohorts], axis=2)
    issued, held, assets, tax = (
        Line(name, title, dict(zip(COLUMNS, map(Amount, own), strict=True)))
        for (name, title), own in zip(_PARTS.items(), amounts, strict=True)
    )
    net = Line.total_of("net", "After reinsurance", [issued, held])
    whole = Line.total_of(TOTAL, "Total effect, after tax", [net, assets, tax])
    return [issued, held, net, assets, tax, whole]


def table(results: Results, by: By) -> pd.DataFrame:
    """Each line of each sensitivity. One that could not be made has a `reason`, and no amounts."""
    assert isinstance(results, Sensitive)
    sums = results.sums()
    groups = groups_of(sums, np.ones(len(sums.cohorts), dtype=bool), by)
    rows: list[dict[str, object]] = []
    for tested in results.tested:
        lines = _lines(sums, tested)
        for group, members in groups:
            where = {"date": results.date, str(by): group, "risk": tested.risk}
            where |= {"sensitivity": tested.name, "reason": tested.reason}
            for line in lines:
                cells = {} if tested.reason else line.cells
                values = {name: value_of(results, cell, members) for name, cell in cells.items()}
                rows.append({**where, "line": line.name, **values})
    made = frame(rows, by, ("risk", "sensitivity", "line", "reason"), COLUMNS)
    return made[[*made.columns.drop("reason"), "reason"]]


def exhibits(results: Results, by: By) -> list[Exhibit]:
    """One for each kind of risk: in total, and then for each group."""
    assert isinstance(results, Sensitive)
    sums = results.sums()
    everything = np.ones(len(sums.cohorts), dtype=bool)
    groups = groups_of(sums, everything, by) if by else []
    shown = []
    for risk, title in _RISKS.items():
        if not (tested := [each for each in results.tested if each.risk == risk]):
            continue
        remarks = tuple(_remarks(results, sums, tested))
        for level, (name, members) in [(None, ("", everything)), *((by, k) for k in groups)]:
            rows: list[Row] = []
            for each in tested:
                rows += _rows(sums, each, members, len(rows))
            keys = {f"{each.name}.{line}" for each in tested for line in _PARTS if not each.reason}
            exhibit = Exhibit(
                headed(f"{title}: sensitivities at {results.date}", level, name),
                tuple(COLUMNS.values()),
                tuple(rows),
                () if level else remarks,
                key=(risk, *key_of(level, name)),
                column_keys=tuple(COLUMNS),
                nil_rows=frozenset(keys - {row.key for row in rows}),
            )
            shown.append(exhibit)
    return shown


def _rows(sums: Sums, tested: Tested, members: Flags, first: int) -> list[Row]:
    """`first` is the place that the first of them will have."""
    rows = [Row.heading(tested.title, tested.name)]
    if tested.reason:
        empty = (Cell(None, is_missing=True),) * len(COLUMNS)
        return [*rows, Row("Could not be made", empty, "memo", key=f"{tested.name}.not_made")]
    places: dict[str, int] = {}
    for line in _lines(sums, tested):
        cells = tuple(Cell(value_of(sums.results, line.cells[k], members)) for k in COLUMNS)
        if line.adds or line.name == "issued" or any(cell.value for cell in cells):
            places[line.name] = first + len(rows)
            adds = tuple(places[name] for name in line.adds if name in places)
            rows.append(Row(line.title, cells, line.style, adds, key=f"{tested.name}.{line.name}"))
    return rows


def _remarks(results: Sensitive, sums: Sums, tested: list[Tested]) -> Iterator[str]:
    """The methods and their limits (IFRS 17.128(b))."""
    yield (
        "IFRS 17.128. Each is a change at the reporting date with all else held, so earlier "
        "periods do not move. An increase is positive."
    )
    for each in tested:
        outcome = [f"It could not be made. {each.reason}"] if each.reason else each.warnings
        yield " ".join([f"{each.title}: {each.method}.", *outcome])
    if any(each.sensitivity.shocks for each in tested):
        yield (
            "A shock leaves a supplied risk adjustment, guarantee or fair value as it is. One of "
            "claims scales their investment components too, and every treaty's recoveries by the "
            "same share."
        )
        live = in_force(results.scope, results.names, results.date)
        yield from naming(
            sums,
            (cohort for cohort in live if cohort.terms.contract in _PARTICIPATING),
            "The cash flows of {} depend on assets or on policyholders' accounts, which no shock "
            "follows. Their effect needs a supplied run.",
        )
    yield from results.remarks
    yield from [results.closed.replayed] if results.closed else []


REPORT = Report(
    "sensitivities",
    TITLE,
    table,
    exhibits,
    order=198,
    methods=METHODS,
    replay="sensitivities",
    tab=None,
)
