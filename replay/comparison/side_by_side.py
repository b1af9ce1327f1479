"""Figures by period under each basis, and the bridges from the first one's equity."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.results import By, Results
from projections.accounting.trace import Trace, of_accounts
from projections.arithmetic.arrays import Floats, Ints
from projections.measurement.basis import Basis
from projections.reports.bridge import NET_ASSETS, net_assets
from projections.reports.disclosures.span import Span
from projections.reports.exhibit import Cell, Exhibit, Row, headed
from projections.reports.figures import FIGURES, RATIO, figures
from replay.as_reported import replayed
from replay.glossary import hint
from replay.request import Request

USUAL_FIGURES = ("net_income", "oci", "equity")


def compare(
    store: Store, request: Request, bases: Mapping[str, Basis], by: By = None
) -> "Comparison":
    """Replays one position of the book under each of `bases`, in place of the request's own."""
    request = replace(request, known_at=store.position(request.known_at))
    results = {}
    for name, basis in bases.items():
        try:
            results[name] = replayed(store, replace(request, basis=basis))
        except LedgerError as error:
            if type(error) is not LedgerError:
                raise
            raise LedgerError(f"Under {name}: {error}") from None
    return Comparison(results, by)


@dataclass(frozen=True)
class Comparison:
    """A cell's trace is into the `results` of the basis that heads its column."""

    results: Mapping[str, Results]
    by: By = None

    @cached_property
    def dates(self) -> list[dt.date]:
        """The reporting dates that all the bases share. Income is summed from one to the next."""
        start = self._any.start
        return [date for date in self._shared if not start or date >= start]

    def warnings(self) -> list[str]:
        """Every replay's warnings, once each."""
        every = (text for each in self.results.values() for text in each.projection.warnings)
        return list(dict.fromkeys(every))

    def table(self, names: Sequence[str] = USUAL_FIGURES) -> pd.DataFrame:
        """`date`, any `by` column, `figure`, `basis` and `value`."""
        values = self._values(names, self.by)
        date, group, figure, basis = np.indices(values.shape).reshape(4, -1)
        return pd.DataFrame(
            {
                **self._where(date, group),
                "figure": np.array(names, dtype=object)[figure],
                "basis": np.array(list(self.results), dtype=object)[basis],
                "value": values.ravel(),
            }
        )

    def bridge(self) -> pd.DataFrame:
        """`date`, any `by` column, `from_basis`, `to_basis`, `component` and `amount`.

        The components run from `from_equity`, through each account that differs, to `to_equity`.
        """
        first, *others = self.results
        equity = self._values(["equity"], self.by)[:, :, 0]
        balances = self._net_assets(self.by)
        effects = self._any.money(balances[1:] - balances[0]).transpose(1, 2, 0, 3)
        starts = np.broadcast_to(equity[:, :, :1, None], (*effects.shape[:3], 1))
        amounts = np.concatenate([starts, effects, equity[:, :, 1:, None]], axis=3)
        shown = amounts != 0
        shown[..., [0, -1]] = True
        date, group, other, component = np.nonzero(shown)
        components = np.array(["from_equity", *NET_ASSETS, "to_equity"], dtype=object)
        return pd.DataFrame(
            {
                **self._where(date, group),
                "from_basis": first,
                "to_basis": np.array(others, dtype=object)[other],
                "component": components[component],
                "amount": amounts[shown],
            }
        )

    def exhibits(self, names: Sequence[str] = USUAL_FIGURES) -> list[Exhibit]:
        """An exhibit for each figure, with a row for each date: in total, and then by group."""
        exhibits = []
        for by in dict.fromkeys((None, self.by)):
            values = self._values(names, by)
            for place, group in enumerate(self._groups(by)):
                for at, name in enumerate(names):
                    rows = tuple(self._rows(name, values[:, place, at], by, group))
                    title = headed(FIGURES[name].title, by, group)
                    exhibits.append(Exhibit(title, tuple(self.results), rows))
        return exhibits

    def bridge_exhibits(self) -> list[Exhibit]:
        """At the last date, from the first basis to each of the others."""
        exhibits = []
        for by in dict.fromkeys((None, self.by)):
            balances = self._net_assets(by)[:, -1]
            for place, group in enumerate(self._groups(by)):
                for other in range(1, len(self.results)):
                    exhibits.append(self._bridged(other, balances[[0, other], place], by, group))
        return exhibits

    @property
    def _any(self) -> Results:
        return next(iter(self.results.values()))

    @cached_property
    def _shared(self) -> list[dt.date]:
        each = (set(results.scope.periods.dates) for results in self.results.values())
        return sorted(set.intersection(*each))

    def _groups(self, by: By) -> list[str]:
        return sorted({group for each in self.results.values() for group in each.grouping(by)[0]})

    def _where(self, date: Ints, group: Ints) -> dict[str, object]:
        groups = np.array(self._groups(self.by), dtype=object)
        days = np.array(self.dates, dtype="datetime64[s]")
        return {"date": days[date], **({self.by: groups[group]} if self.by else {})}

    def _periods(self, results: Results) -> Ints:
        return results.scope.periods.holding(np.array(self._shared, dtype="datetime64[D]"))

    def _net_assets(self, by: By) -> Ints:
        """As (basis x date x group x account)."""
        groups, shown = self._groups(by), slice(-len(self.dates), None)
        every = self.results.values()
        return np.stack(
            [net_assets(each, by, groups, self._periods(each)[shown]) for each in every]
        )

    def _values(self, names: Sequence[str], by: By) -> Floats:
        """As (date x group x figure x basis)."""
        if unknown := [name for name in names if name not in FIGURES]:
            meant = hint(unknown[0], "figures", FIGURES, f"they are {', '.join(FIGURES)}")
            raise LedgerError(f"There is no figure {unknown[0]!r}{meant}.")
        groups, chosen = self._groups(by), [list(FIGURES).index(name) for name in names]
        is_balance = np.array([FIGURES[name].is_balance for name in names])
        values = np.zeros((len(self._shared), len(groups), len(names), len(self.results)))
        for basis, results in enumerate(self.results.values()):
            own, ends = results.grouping(by)[0], self._periods(results)
            every = figures(replace(results, start=None), by)["value"].to_numpy()
            every = every.reshape(-1, len(own), len(FIGURES))[:, :, chosen]
            flows = np.add.reduceat(every, np.r_[0, ends[:-1] + 1]).round(results.scope.decimals)
            places = [groups.index(group) for group in own]
            values[..., basis][:, places] = np.where(is_balance, every[ends], flows + 0.0)
        return values[-len(self.dates) :]

    def _rows(self, name: str, values: Floats, by: By, group: str) -> Iterator[Row]:
        figure, count = FIGURES[name], len(self.dates)
        is_posted = figure.accounts and not figure.components and not figure.statistic
        weights = of_accounts(figure.accounts, figure.sign)
        spans = []
        for results in self.results.values():
            ends = self._periods(results).tolist()
            runs = zip([0, *(end + 1 for end in ends)], ends, strict=False)
            spans.append([Span.between(results.scope.periods, *run) for run in runs][-count:])

        def cell(value: float, span: Span) -> Cell:
            trace = span.trace(weights, "closing" if figure.is_balance else "period")
            trace = replace(trace, by=by, groups=(group,) if by else ())
            return Cell(
                value, trace if is_posted else None, "percent" if name == RATIO else "money"
            )

        for date, own, runs_to in zip(self.dates, values, zip(*spans, strict=True), strict=True):
            yield Row(str(date), tuple(map(cell, own.tolist(), runs_to)))
        if not figure.is_balance and count > 1:
            totals = (values.sum(axis=0).round(self._any.scope.decimals) + 0.0).tolist()
            whole = [replace(own[-1], first=own[0].first, start=own[0].start) for own in spans]
            yield Row("Total", tuple(map(cell, totals, whole)), "total", tuple(range(count)))

    def _bridged(self, other: int, balances: Ints, by: By, group: str) -> Exhibit:
        """`balances` are (the two bases x account)."""
        names, money = list(self.results), self._any.money
        date, groups = self.dates[-1], (group,) if by else ()
        equity = [Cell(value) for value in money(balances.sum(axis=1)).tolist()]
        blank = (Cell(None), Cell(None))
        rows = [Row(f"Equity under {names[0]}", (*blank, equity[0]))]
        for account, both in zip(NET_ASSETS, balances.T, strict=True):
            if effect := both[1] - both[0]:
                trace = Trace(of_accounts([account], 1), date, "closing", by, groups)
                cells = (*(Cell(value, trace) for value in money(both).tolist()),)
                rows.append(Row(ACCOUNTS[account].title, (*cells, Cell(float(money(effect))))))
        adds = tuple(range(len(rows)))
        rows.append(Row(f"Equity under {names[other]}", (*blank, equity[1]), "total", adds))
        title = headed(f"Equity from {names[0]} to {names[other]} at {date}", by, group)
        note = "Assets are positive and liabilities negative. Accounts that agree are left out."
        return Exhibit(title, (names[0], names[other], "Effect on equity"), tuple(rows), (note,))
