"""Corrections of closed periods: restated history less reported history, taken up when found.

A closed period keeps what was reported for it. The first open period takes up the difference step
by step, and so in the accounts that it corrects. From then on every balance is the restated one.

A change of accounting policy or a material error is applied retrospectively instead. Its effect on
earlier financial years goes to opening equity (IAS 8.22 and 42), and its effect on earlier periods
of this year stays in this year's profit (IAS 34.43).
"""

import datetime as dt
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from projections.accounting.accounts import (
    ACCOUNTS,
    PRETAX,
    REINSURANCE,
    in_opening_equity,
    of_kind,
)
from projections.accounting.causes import KINDS, SEQUENCES, Cause, Treatment
from projections.accounting.direct import debit_sign
from projections.accounting.history import LAYER_MOVES, LAYER_VALUES, History
from projections.accounting.history_tables import CORRECTS
from projections.accounting.posting import STEP_CODES, STEPS
from projections.accounting.projection import Projection
from projections.accounting.results import Results
from projections.accounting.sides import (
    EARLIER_JOURNALS,
    EARLIER_YEARS,
    MANUAL_JOURNAL,
    has_balance,
)
from projections.valuation.periods import Periods
from projections.valuation.settings import Settings

_PROFIT = of_kind(*PRETAX, "tax_expense")
_OCI = of_kind("oci")
_RESTATED = {in_opening_equity(name) for name in (*_PROFIT, *_OCI)}
_IS_MANUAL = np.array([step == MANUAL_JOURNAL for _, step in STEPS])
_TRACKED = np.array(
    [
        STEP_CODES[name, EARLIER_JOURNALS if step == MANUAL_JOURNAL else EARLIER_YEARS]
        if has_balance(name) and name not in ACCOUNTS
        else -1
        for name, step in STEPS
    ]
)
"""For a step of a component that is not an account, such as the loss component, its restatement."""


@dataclass(frozen=True)
class Correction:
    """One cause's effect on the closed periods, and the movements that take it up."""

    cause: Cause
    treatment: Treatment
    by_period: History
    """Restated less reported, in the periods that it belongs to."""
    posted: History = field(default_factory=History)
    """The same in the first open period."""
    put_back: History = field(default_factory=History)
    """Earlier corrections that it restates too, out of the periods that took them up and into
    their own. They add up to nothing."""

    @property
    def is_retrospective(self) -> bool:
        """Whether it restates comparatives."""
        return self.treatment != "current"

    @property
    def restatement(self) -> History:
        """What it changes in the closed periods as they were presented."""
        return History.join([self.by_period, self.put_back])

    def undoing(self, misplaced: History) -> "Correction":
        """Restates in full each cohort in which it undoes some of an earlier correction.

        `misplaced` would take such corrections back to their own periods. An error in one of them
        was presented in the period that took it up, so that is the one to restate (IAS 8.42(a)).
        """
        keys = ["date", "cohort", "step"]
        both = self.by_period.movements.merge(misplaced.movements, on=keys)
        undone = both[np.sign(both["amount_minor_x"]) != np.sign(both["amount_minor_y"])]
        return replace(self, put_back=misplaced.only(set(undone["cohort"])))

    def taken_up(self, date: dt.date, settings: Settings) -> "Correction":
        """With the movements that post it in the period that ends on `date`."""
        last_year_end = year_end_before(date, settings) if self.is_retrospective else dt.date.min
        parts = [
            to_opening_equity(self.restatement.through(last_year_end)),
            _to_own_accounts(self.restatement.after(last_year_end), settings),
        ]
        return replace(self, posted=History.join(parts).on(date).netted())._marked()

    def _marked(self) -> "Correction":
        """With its rows marked, so that reports label them with its cause."""
        sequence = SEQUENCES[self.cause, self.treatment]

        def mark(history: History) -> History:
            movements = history.movements.assign(sequence=sequence)
            layers = history.tables["layers"].assign(**{CORRECTS: True})
            return replace(
                history, tables={**history.tables, "movements": movements, "layers": layers}
            )

        return replace(
            self,
            by_period=mark(self.by_period),
            posted=mark(self.posted),
            put_back=mark(self.put_back),
        )

    def only(self, names: Collection[str] | None) -> "Correction":
        """The movements of some cohorts, or with None of all."""
        parts = (each.only(names) for each in (self.by_period, self.posted, self.put_back))
        return Correction(self.cause, self.treatment, *parts)

    def effects(self, last_year_end: dt.date) -> dict[str, int]:
        """Its gain after tax, in minor units, by the year that it belongs to."""
        effects = {}
        for year, part in (
            ("earlier_years", self.restatement.through(last_year_end)),
            ("this_year", self.restatement.after(last_year_end)),
        ):
            debits = part.accounts()
            effects[f"profit_{year}"] = -sum(debits.get(name, 0) for name in _PROFIT)
            effects[f"oci_{year}"] = -sum(debits.get(name, 0) for name in _OCI)
        return effects

    def taken_to(self) -> dict[str, int]:
        """The same gain, by where it is posted."""
        debits = self.posted.accounts()
        places = {"to_opening_equity": _RESTATED, "to_profit": _PROFIT, "to_oci": _OCI}
        return {key: -sum(debits.get(name, 0) for name in places[key]) for key in places}


def year_end_before(date: dt.date, settings: Settings) -> dt.date:
    """The last day of the financial year before the one that holds a date."""
    return Periods.through(date, date, "year", settings.year_end).eve


def _to_own_accounts(difference: History, settings: Settings) -> History:
    """Only what moves is taken up. A period's closing values are measured in that period."""
    statistics = difference.tables["statistics"]
    is_flow = statistics["name"].str.removeprefix(REINSURANCE).str.startswith("new_")
    return History.having(
        movements=difference.movements,
        statistics=statistics[is_flow & (settings.interim != "year-to-date")],
        layers=difference.tables["layers"].assign(**dict.fromkeys(LAYER_VALUES, 0.0)),
    )


def to_opening_equity(difference: History) -> History:
    """Each balance moves by one step, whose other side is opening equity and not profit or OCI.

    Manual journals keep a step apart, since the notes must tell them from what a model measures.
    """
    movements = difference.movements
    is_manual = _IS_MANUAL[movements["step"].to_numpy()]
    tracked = movements.assign(step=_TRACKED[movements["step"].to_numpy()])
    layers = difference.tables["layers"]
    moved = dict.fromkeys([*LAYER_VALUES, *LAYER_MOVES], 0.0)
    layers = layers.assign(**moved).assign(**{EARLIER_YEARS: layers[LAYER_MOVES].sum(axis=1)})
    return History.join(
        [
            _by_account(movements[~is_manual], EARLIER_YEARS),
            _by_account(movements[is_manual], EARLIER_JOURNALS),
            History.having(movements=tracked[tracked["step"] >= 0], layers=layers),
        ]
    )


def _by_account(movements: pd.DataFrame, step: str) -> History:
    debits = History.having(movements=movements).debits("date", "cohort", "sequence")
    posted = debits.assign(
        step=[STEP_CODES[account, step] for account in debits["account"]],
        amount_minor=debits["minor"] * [debit_sign(account) for account in debits["account"]],
    )
    return History.having(movements=posted)


def adjustments(results: Results) -> Results | None:
    """Only the corrections of closed periods, if there are any."""
    movements = results.projection.movements
    movements = movements[movements["sequence"].isin(list(KINDS))]
    if movements.empty:
        return None
    layers = results.projection.layers
    alone = replace(Projection.join([]), movements=movements, layers=layers[layers[CORRECTS]])
    if "" in results.grouping("cohort")[0]:  # a group without movements would lose its place
        nothing = movements[:1].assign(cohort=0, amount_minor=0)
        alone = replace(alone, movements=pd.concat([movements, nothing]))
    return replace(results, projection=alone)
