"""The account value, and the separate account assets that mirror it (ASC 944-40-30-16; 944-80).

The account moves only by actual amounts. A claim is all the cash paid, and `account_released` is
the part of it that came out of the account, so the expense is the excess. Parts of the deposits and
of the releases may be named, for the notes. Each then has a step, and no balance changes.

Coinsurance held is an account-value cohort that gives the ceded share of each amount. It is not
tested for loss recognition. On derecognition the separate account assets leave with the other
balances, so the transfer price is only the cash that is paid besides them.
"""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import Field

from ledger.vocabulary import PARTS_OF_DEPOSITS, PARTS_OF_RELEASES
from projections.arithmetic.arrays import Flags, Floats, added
from projections.arithmetic.traced import values_of
from projections.measurement.components import (
    ACCOUNT_VALUE,
    PROFIT,
    SEPARATE_ACCOUNT,
    SEPARATE_ACCOUNT_ASSETS,
)
from projections.measurement.model import Links
from projections.measurement.movements import CohortMovements
from projections.measurement.position import Position
from projections.measurement.shared.cautions import claims_are_over, warn
from projections.measurement.steps import (
    DECLARED,
    WITHIN,
    Against,
    Component,
    Entry,
    Line,
    Step,
    common_step,
)
from projections.valuation.settings import Settings

CHARGES = {
    "mortality_charge": "mortality_charges",
    "expense_charge": "expense_charges",
    "front_end_fee": WITHIN,
    "surrender_charge": "surrender_charges",
}
"""Each with the revenue that it earns. A front-end fee goes to unearned revenue instead."""


class _Account:
    """The steps of the policyholders' balance, in the general account or a separate one."""

    def __init__(self, component: Component, cites: str, interest_from: str) -> None:
        self.component = component
        self.carried_in = common_step(
            component,
            "transition",
            cites=cites,
            says="The liability carried in, less any part of it that is not account value",
            formula="liability - additional_liability",
        )
        self.deposits = Step(
            component,
            "deposits",
            cites=cites,
            says="Premiums received or due",
            formula="premiums",
            against="cash",
            line=Line.PREMIUMS,
        )

        def actual(name: str, sign: str, against: str, line: Line) -> Step:
            says = f"Actual amounts of type {name}"
            return self.deposits.like(
                name=name, says=says, formula=sign + name, against=against, line=line
            )

        self.actuals = (
            *(actual(name, "-", revenue, Line.SERVICE) for name, revenue in CHARGES.items()),
            actual("interest_credited", "", interest_from, Line.INTEREST),
        )
        """Each is named for the type of actual amount that it posts."""
        self.released = actual("account_released", "-", "claims", Line.CLAIMS)
        self.parts = {
            self.deposits: [actual(name, "", "cash", Line.PREMIUMS) for name in PARTS_OF_DEPOSITS],
            self.released: [actual(name, "-", "claims", Line.CLAIMS) for name in PARTS_OF_RELEASES],
        }
        self.rest = {
            step: step.by(
                cites=cites,
                says=f"{step.says}, less the parts that have steps of their own",
                formula=f"{step.formula} - in_other_steps",
            )
            for step in self.parts
        }

    def post_in_parts(
        self, step: Step, position: Position, own: Flags, moves: CohortMovements, **whole: Floats
    ) -> None:
        """Posts the deposits or the releases: each part that was named, and then the rest."""
        named = [part for part in self.parts[step] if values_of(position.actual(part.name)).any()]
        if not named:
            moves.post(step, where=own, sequence=None, **whole)
            return
        parts = added(
            moves.post(part, where=own, sequence=None, **{part.name: position.actual(part.name)})
            for part in named
        )
        rest = moves.post(self.rest[step], where=own, sequence=None, in_other_steps=parts, **whole)
        left = np.cumsum(values_of(rest), axis=0) * np.sign(np.cumsum(values_of(parts), axis=0))
        names = " and ".join(part.name for part in self.parts[step])
        cause = f"by {{}} its {names} exceed the {next(iter(whole))} that they are part of"
        warn(position, moves, left < -0.005, cause)


GENERAL = _Account(ACCOUNT_VALUE, "ASC 944-40-30-16(a)", "interest_credited")
SEPARATE = _Account(SEPARATE_ACCOUNT, "ASC 944-80-25-3(a)", "separate_account_return")

ASSETS_CARRIED_IN = SEPARATE.carried_in.like(SEPARATE_ACCOUNT_ASSETS)
ASSETS_DEPOSITED = SEPARATE.deposits.like(SEPARATE_ACCOUNT_ASSETS)
CHARGES_PAID_OVER = Step(
    SEPARATE_ACCOUNT_ASSETS,
    "charges",
    cites="ASC 944-80-25-3(a), (c)",
    says="Charges paid over to the general account",
    formula=f"-({' + '.join(CHARGES)})",
    against="cash",
    line=Line.OTHER_CASH,
)
INVESTMENT_RETURN = Step(
    SEPARATE_ACCOUNT_ASSETS,
    "investment_return",
    cites="ASC 944-80-25-3(a)",
    says="Actual amounts of type interest_credited",
    formula="interest_credited",
    against="separate_account_return",
    line=Line.FINANCIAL,
)
ASSETS_RELEASED = Step(
    SEPARATE_ACCOUNT_ASSETS,
    "account_released",
    cites="ASC 944-80-25-3(a)",
    says="Actual amounts of type account_released",
    formula="-account_released",
    against="cash",
    line=Line.CLAIMS,
)

DEPOSITS_AS_PREMIUMS = Step(
    PROFIT,
    "deposits_as_premiums",
    cites="The setting revenue=premiums, which departs from ASC 944-605",
    says="Premiums received or due",
    formula="premiums",
    against=Entry("benefit_reserves", "premiums"),
    line=Line.RECLASSIFICATION,
)
ACCOUNTS_AS_CLAIMS = DEPOSITS_AS_PREMIUMS.like(
    name="accounts_as_claims",
    says="Actual amounts of type account_released",
    formula="account_released",
    against=Entry("claims", "benefit_reserves"),
)
_REVENUE = "mortality_charges expense_charges surrender_charges fees_earned fee_unlocking"
REVERSALS: dict[Against, Step] = {
    account: DEPOSITS_AS_PREMIUMS.like(
        name=f"{account}_reversed",
        says="A charge that is not revenue where premiums are",
        formula="revenue_from_charges",
        against=Entry(account, "benefit_reserves"),
    )
    for account in _REVENUE.split()
}


class AccountSettings(Settings):
    """How account-value contracts are presented."""

    revenue: Literal["charges", "premiums"] = Field(
        "charges", description="What account-value contracts show as revenue"
    )
    """What account-value contracts show as revenue. `charges` shows what is charged to
    policyholders, and expenses only the claims beyond the account (ASC 944-605-25-5). `premiums`
    shows deposits as revenue and whole claims as an expense, with the difference in the change in
    liabilities. Profit and the balance sheet are the same under both.
    """


def carried_liabilities(position: Position) -> tuple[Floats, Floats]:
    """The whole liability with which a cohort enters the book, and the additional part of it."""
    liability = position.carried("liability")
    cause = "its transition gives no liability, which an account value needs"
    position.refuse(np.isnan(liability), cause)
    additional = np.nan_to_num(position.carried("additional_liability"))
    position.refuse(additional > np.maximum(liability, 0), "additional_liability exceeds liability")
    return liability, additional


def roll_account(position: Position, moves: CohortMovements) -> None:
    """Deposits and interest add to the balance; charges and benefits come out of it."""
    liability, additional = carried_liabilities(position)
    closing = _closing(position, moves)
    _warn_of_gaps(position, values_of(closing), moves)
    premiums = position.recognised_cash("premium")
    released = position.actual("account_released")
    is_separate = np.array([cohort.terms.separate_account for cohort in position.cohorts])
    for account, own in ((GENERAL, ~is_separate), (SEPARATE, is_separate)):
        if not own.any():
            continue
        moves.post_carried(
            account.carried_in, liability=liability * own, additional_liability=additional * own
        )
        account.post_in_parts(account.deposits, position, own, moves, premiums=premiums)
        for step in account.actuals:
            moves.post(step, where=own, sequence=None, **{step.name: position.actual(step.name)})
        account.post_in_parts(account.released, position, own, moves, account_released=released)
        moves.close(account.component, closing * own)


def roll_separate_assets(position: Position, links: Links, moves: CohortMovements) -> Links:
    """The assets take the deposits and the return, and pay the charges and releases to cash.

    Returns `links` with that return among the underlying items'.
    """
    liability, additional = carried_liabilities(position)
    premiums = position.recognised_cash("premium")
    charges = {name: position.actual(name) for name in CHARGES}
    released = position.actual("account_released")
    moves.post_carried(ASSETS_CARRIED_IN, liability=liability, additional_liability=additional)
    moves.post(ASSETS_DEPOSITED, premiums=premiums)
    moves.post(CHARGES_PAID_OVER, where=True, sequence=None, **charges)
    earned = moves.post(INVESTMENT_RETURN, interest_credited=position.actual("interest_credited"))
    moves.post(ASSETS_RELEASED, account_released=released)
    moves.close(SEPARATE_ACCOUNT_ASSETS, _closing(position, moves))
    moves.receive(added(charges.values()) - premiums + released)
    returns = {name: links.underlying[name] + earned for name in ("total", "in_profit")}
    return replace(links, underlying=links.underlying | returns)


def show_premiums(position: Position, moves: CohortMovements) -> None:
    """Shows deposits as revenue and whole claims as expense. Profit is unchanged.

    Each step that earned a charge is reversed by itself, so that no odd cent is left in revenue.
    """
    reversals = {key: REVERSALS.get(steps[0].against) for key, steps in DECLARED.items()}
    for posted in list(moves.steps):
        if reversal := reversals.get((posted.component, posted.name)):
            moves.post(reversal, revenue_from_charges=-posted.amounts)
    moves.post(DEPOSITS_AS_PREMIUMS, premiums=position.recognised_cash("premium"))
    moves.post(ACCOUNTS_AS_CLAIMS, account_released=position.actual("account_released"))


def _closing(position: Position, moves: CohortMovements) -> Floats:
    """Each kind of amount to date, added up."""
    liability, additional = carried_liabilities(position)
    flows = (
        liability - additional,
        position.recognised_cash("premium"),
        *(-position.actual(name) for name in CHARGES),
        position.actual("interest_credited"),
        -position.actual("account_released"),
    )
    to_date = np.cumsum(np.stack(flows), axis=1)
    moves.rests_on(np.abs(to_date))
    return added(to_date)


def _warn_of_gaps(position: Position, closing: Floats, moves: CohortMovements) -> None:
    """The signs that a feed of the account's amounts is missing."""
    trifle = 0.5 + 1e-6 * np.maximum.accumulate(np.abs(closing), axis=0)
    cause = "its account value is negative at {}, so a deposit or some interest is missing"
    warn(position, moves, closing < -trifle, cause)
    unreleased = np.cumsum(position.actual("account_released") != 0, axis=0) == 0
    cause = "claims were paid by {} with no account_released, so all of them are an expense"
    warn(position, moves, (position.actual("claim") > 0) & unreleased & (closing > trifle), cause)
    cause = "an account value is left at {}, when no more claims are expected"
    warn(position, moves, claims_are_over(position) & (closing > trifle), cause)
