"""A toy policy projection that makes the study's sample data. No replay uses it.

Investment income is 4.9% of the general account's balances and reserves, and is the same under
every basis. A separate account's return beyond the risk-free rate is credited after the year's
deaths and surrenders.
"""

from typing import NamedTuple

import numpy as np

from projections.arithmetic.arrays import Floats
from replay.demo.study.products import (
    COST_OF_OPTION,
    DEFAULT_ALLOWANCE,
    EARNED,
    EQUITY_RETURN,
    EXPECTED_DEFAULTS,
    POLICIES,
    RISK_FREE,
    YEARS,
    AccountValue,
    Product,
    Traditional,
)

Vectors = dict[str, Floats]
"""One value a year. `investment_income` is an actual amount only."""

_YEAR = np.arange(YEARS)
_FIRST = (_YEAR == 0).astype(np.float64)
_TOP_DOWN = EARNED + EXPECTED_DEFAULTS - DEFAULT_ALLOWANCE
_MOVED_BY_MARKETS = ("claim", "investment_component", "account_value", "net_amount_at_risk")


class _Lives(NamedTuple):
    """The policies at each year's start, and those that end on its last day."""

    policies: Floats
    deaths: Floats
    exits: Floats


def simulate(product: Traditional | AccountValue) -> Vectors:
    """The product's expected amounts, for all its policies."""
    lives = _lives(product.mortality, product.lapses)
    if isinstance(product, Traditional):
        vectors = _traditional(product, lives)
    else:
        vectors = _account_value(product, lives)
        if product.credits_option:
            vectors["guarantee"] = _cost_of_option(product, lives, vectors["claim"])
    first_premium = vectors["premium"] * _FIRST
    return {
        "face_amount": lives.policies * product.face_amount,
        "policy_count": lives.policies,
        "in_force": lives.policies,
        "acquisition": product.commission * first_premium,
        "unsuccessful_acquisition": product.unsuccessful * first_premium,
        **vectors,
    }


def with_pads(product: Traditional) -> Vectors:
    """The flows that FAS 60 locks in: the same premium rates, on adverse mortality and lapses."""
    mortality = product.mortality * (1 + product.mortality_pad)
    lives = _lives(mortality, product.lapses * (1 + product.lapse_pad))
    best = simulate(product)
    scale = lives.policies / best["in_force"]
    scaled = {name: best[name] * scale for name in ("premium", "expense", "in_force")}
    return {**scaled, "claim": _guaranteed(product, lives)}


def risk_neutral(product: AccountValue, years_passed: int) -> Vectors:
    """A separate account's estimate after so many years of equity returns, with no more to come."""
    lives = _lives(product.mortality, product.lapses)
    vectors = _account_value(product, lives, equity_years=years_passed)
    return {name: vectors[name] for name in _MOVED_BY_MARKETS}


def credited_rate(product: AccountValue) -> float:
    """What the account earns, after the spread."""
    return (EQUITY_RETURN if product.separate_account else EARNED) - product.spread


def _lives(mortality: float, lapses: float) -> _Lives:
    dying = mortality * 1.085**_YEAR
    leaving = (1 - dying) * np.where(_YEAR == YEARS - 1, 1.0, lapses)
    policies = np.cumprod(np.r_[POLICIES, 1 - dying - leaving], dtype=np.float64)[:-1]
    return _Lives(policies, policies * dying, policies * leaving)


def _values(flows: Floats, rate: float = EARNED, *, at_end: bool = False) -> Floats:
    """At each year's start, the present value of the flows from that year on."""
    discount = (1 + rate) ** -_YEAR.astype(np.float64)
    return np.asarray(np.cumsum((flows * discount)[::-1])[::-1] / discount / (1 + rate * at_end))


def _paying(product: Product, policies: Floats) -> Floats:
    return policies * (_FIRST if product.single_premium else 1.0)


def _cash_value(product: Traditional) -> Floats:
    return 0.6 * product.face_amount * (_YEAR / YEARS) ** 1.3 * product.participating


def _guaranteed(product: Traditional, lives: _Lives) -> Floats:
    """Every benefit but dividends."""
    on_ending = lives.deaths * product.face_amount + lives.exits * _cash_value(product)
    return on_ending + lives.policies * product.benefit * (1 + product.trend) ** _YEAR


def _traditional(product: Traditional, lives: _Lives) -> Vectors:
    policies, deaths, exits = lives
    cash_value = _cash_value(product)
    guaranteed = _guaranteed(product, lives)
    claims = guaranteed + 0.01 * policies * cash_value
    expenses = policies * product.expense
    pattern = _paying(product, policies) * (1 + product.premium_trend) ** _YEAR
    cost = _values(claims, at_end=True)[0] + _values(expenses)[0]
    commission = product.commission * (product.commission_years > _YEAR)
    selling = commission + product.level_commission + product.unsuccessful * _FIRST
    premiums = pattern * cost / _values(pattern * (1 - product.profit - selling))[0]
    expenses += product.level_commission * premiums
    benefits = _values(guaranteed, at_end=True)
    net_share = benefits[0] / _values(premiums)[0]
    reserve = benefits - net_share * _values(premiums)
    income = EARNED * np.maximum(reserve + net_share * premiums, 0)
    vectors = {
        "premium": premiums,
        "claim": claims,
        "expense": expenses,
        "acquisition": commission * premiums,
        "vector:annual_premium": premiums,
        "investment_income": income,
    }
    if product.participating:
        margin = premiums + income - claims - expenses - np.diff(reserve, append=0)
        vectors |= {
            "fixed_claim": guaranteed,
            "investment_component": (deaths + exits) * cash_value,
            "net_amount_at_risk": policies * (product.face_amount - cash_value),
            "gross_profit": margin,
        }
    if product.credits_option:
        dividends = COST_OF_OPTION * policies * cash_value
        vectors["guarantee"] = _values(dividends, _TOP_DOWN, at_end=True)
    return vectors


def _cost_of_option(product: AccountValue, lives: _Lives, claims: Floats) -> Floats:
    """At each year's start, the value of the claims that a higher credited rate from then adds."""
    costs = np.zeros(YEARS)
    for year in range(YEARS):
        bonus = np.where(year <= _YEAR, COST_OF_OPTION, 0.0)
        higher = _account_value(product, lives, bonus=bonus)
        costs[year] = _values(higher["claim"] - claims, _TOP_DOWN, at_end=True)[year]
    return costs


def _one_account(
    product: AccountValue, dying: Floats, growth: Floats
) -> tuple[Floats, Floats, Floats]:
    """One policy's mortality charges, fees, and account after both, in each year."""
    charges, fees, invested = np.zeros((3, YEARS))
    account, deposits = 0.0, _paying(product, np.full(YEARS, product.premium))
    for year, deposit in enumerate(deposits * (1 - product.front_end_fee * _FIRST)):
        account += deposit
        fees[year] = min(product.policy_fee, account)
        cost = product.mortality_loading * dying[year] * max(product.face_amount - account, 0)
        charges[year] = min(cost, account - fees[year])
        invested[year] = account - fees[year] - charges[year]
        account = invested[year] * (1 + growth[year])
    return charges, fees, invested


def _account_value(
    product: AccountValue, lives: _Lives, equity_years: int = YEARS, bonus: Floats | float = 0.0
) -> Vectors:
    """What equities earn beyond the risk-free rate is credited after the year's deaths and exits.

    So a year's own cash is the same on every estimate, and its return revises only later years.
    """
    policies, deaths, exits = lives
    rate = credited_rate(product)
    equity_premium = (EQUITY_RETURN - RISK_FREE) * product.separate_account
    credited = rate - equity_premium + bonus
    gain = equity_premium * (equity_years > _YEAR)
    charges, fees, invested = _one_account(product, deaths / policies, credited + gain)
    fund = policies * invested
    account = invested * (1 + credited)
    at_risk = np.maximum(product.face_amount - account, 0)
    charge_left = np.maximum(1 - _YEAR / product.surrender_years, 0)
    penalties = exits * account * product.surrender_charge * charge_left
    released, spread = (deaths + exits) * account - penalties, product.spread * fund
    premiums, expenses = product.premium * _paying(product, policies), policies * product.expense
    assessments = policies * (charges + fees) + penalties + spread
    uncharged = (invested == 0) | (product.mortality_loading == 0)
    excess = deaths * at_risk * (uncharged & product.guarantees_face)
    accrual = assessments * _values(excess, rate)[0] / _values(assessments, rate)[0]
    reserve = np.maximum(_values(excess - accrual, rate, at_end=True), 0)
    fee = spread * product.separate_account  # taken from the account, and not out of the yield
    gross_profit = assessments - expenses - (deaths * at_risk - excess) - accrual
    return {
        "premium": premiums,
        "claim": released + deaths * at_risk,
        "expense": expenses,
        "investment_component": released,
        "mortality_charge": policies * charges,
        "expense_charge": policies * fees + fee,
        "front_end_fee": premiums * product.front_end_fee * _FIRST,
        "surrender_charge": penalties,
        "interest_credited": credited * fund + gain * (policies - deaths - exits) * invested + fee,
        "account_released": released,
        "account_value": fund,
        "net_amount_at_risk": policies * at_risk,
        "assessment": assessments,
        "excess_payment": excess,
        "gross_profit": gross_profit * (product.amortisation_years > _YEAR),
        "investment_income": EARNED * (reserve + fund * (not product.separate_account)),
    }
