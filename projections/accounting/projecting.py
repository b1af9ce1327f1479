"""Takes some cohorts from their facts to a projection: `value`, then `measure`."""

import datetime as dt
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ledger.errors import LedgerError
from ledger.events import AssetSold, Event
from ledger.facts import Facts, Recorded
from projections.accounting.accounts import REINSURANCE
from projections.accounting.booking import Translation, book
from projections.accounting.manual_journals import journal_steps, journal_warnings
from projections.accounting.negative_revenue import warn_of_negative_revenue
from projections.accounting.projection import Projection
from projections.accounting.proofs import prove
from projections.accounting.scope import Group, Scope
from projections.accounting.tax import tax_steps, tax_warnings
from projections.arithmetic.arrays import Floats
from projections.measurement.assets import company_cash
from projections.measurement.assets.bonds import BondMovements, Holdings, measure_bonds
from projections.measurement.components import COMPONENTS
from projections.measurement.ifrs17 import transfers
from projections.measurement.ifrs17.reinsurance_held import unused_terms
from projections.measurement.ifrs17.variable_fee import last_days, roll_underlying_items
from projections.measurement.model import CoveredCohort, Links
from projections.measurement.movements import LAYER_STEPS, CohortMovements, Movements
from projections.measurement.portfolio_policy import mixed_portfolios
from projections.measurement.position import Position
from projections.measurement.shared import acquisition_and_derecognition as entry_and_exit
from projections.measurement.shared import changed_settings, transition_warnings
from projections.measurement.shared.fair_value_features import warn_of_own_credit_in_oci
from projections.measurement.shared.settlement import hold_in_advance, roll_settlement
from projections.measurement.shared.unused_inputs import unused_inputs
from projections.measurement.statistics import statistic
from projections.measurement.us_gaap.ceded.commission import repay_costs
from projections.valuation.cohorts import Cohort
from projections.valuation.groups import Valuer
from projections.valuation.market import CurveChoice
from projections.valuation.periods import Periods
from projections.valuation.resuming import can_resume
from projections.valuation.standing import Standing, at_end_of
from projections.valuation.tables import Valuation

Measured = Mapping[str, tuple[Position, Movements, int]]
"""Each cohort's position and movements, and its column in them."""


def value(
    scope: Scope,
    names: Sequence[str],
    facts: Facts,
    first: int = 0,
    standing: Mapping[str, Standing] | None = None,
    keeps: int | None = None,
) -> Valuation:
    """Reads the cohorts' estimates and actual amounts, for the periods from `first` on.

    `standing` and `keeps` are as a `Valuer` has them.
    """
    groups = list(valuers(scope, names, first))
    events = estimates_by_cohort(scope, facts) if groups else {}
    parts = [
        replace(valuer, standing=standing or {}, keeps=keeps).value(cohorts, events, facts.actuals)
        for valuer, cohorts in groups
    ]
    return Valuation.join(parts)


def resumable(scope: Scope, kept: Valuation, first: int) -> dict[str, Standing]:
    """The cohorts of an earlier valuation that can be taken up at the start of period `first`."""
    found = at_end_of(kept.standing, first - 1).items()
    return {name: k for name, k in found if can_resume(scope.cohorts[name], scope.periods, k)}


def last_whole_period(scope: Scope) -> int:
    """The last that a later replay will have too, being neither a stub nor a forecast, or -1."""
    settings, last = scope.basis.settings, scope.periods.dates[-1]
    last = min(last, scope.forecast.after) if scope.forecast else last
    day_after = last + dt.timedelta(days=1)
    whole = Periods.through(day_after, day_after, settings.calendar, settings.year_end).eve
    return bisect_right(scope.periods.dates, whole) - 1


def estimates_by_cohort(scope: Scope, facts: Facts) -> dict[str, list[Recorded[Event]]]:
    """Those dated up to the last period's end."""
    events: dict[str, list[Recorded[Event]]] = defaultdict(list)
    last = scope.periods.dates[-1]
    for found in facts.events:
        if found.event.date <= last:
            events[found.event.__dict__["cohort"]].append(found)
    return events


def valuers(
    scope: Scope, names: Sequence[str], first: int = 0
) -> Iterator[tuple[Valuer, list[Cohort]]]:
    """The cohorts that are valued alike, and how."""
    for group in scope.groups(names):
        settings = group.settings
        choice = CurveChoice.of(settings)
        valuer = Valuer(
            group.needs, scope.periods, scope.market, choice, settings.view, scope.forecast, first
        )
        yield valuer, group.cohorts


def measure(scope: Scope, names: Sequence[str], valuation: Valuation) -> Projection:
    """Measures whole families of cohorts, with the bonds, cash and journals that name them."""
    blocks, warnings = measured_blocks(scope, names, valuation)
    parts = [*(_posted(scope, moves) for moves in blocks), _manual(scope, names)]
    return Projection.join(parts).warning(*warnings)


def measured_blocks(
    scope: Scope, names: Sequence[str], valuation: Valuation, *, traced: bool = False
) -> tuple[list[Movements], list[str]]:
    """The models' movements before they are booked, and their warnings."""
    holdings = _bonds(scope, names, traced=traced)
    blocks = [holdings.moves] if holdings else []
    measured: dict[str, tuple[Position, Movements, int]] = {}
    dac_repaid: dict[str, Floats] = {}
    warnings = _warnings(scope)
    for group in scope.groups(names):
        position = Position(
            group.cohorts,
            scope.periods,
            valuation,
            group.needs,
            traced=traced,
        )
        moves = CohortMovements(position, detail=scope.detail)
        company = Movements(len(scope.periods), moves.cohorts, moves.currencies)
        company_cash.post_company_cash(position.actual, company)
        underlying = _underlying(scope, position, holdings, company)
        covered = partial(_covered_cohorts, group, measured)
        links = Links(
            partial(_covered, group, measured, position),
            underlying,
            covered,
            scope.market.spread_resets,
        )
        roll_settlement(position, moves, due_is_asset=scope.basis.method.presentation == "premiums")
        group.model.measure(position, group.settings, links, moves)
        is_us_gaap = scope.basis.method.presentation == "premiums"
        repayment = repay_costs(position, links, moves, dac_repaid) if is_us_gaap else None
        hold_in_advance(position, moves)
        changed_settings.describe(position, moves)
        moves.warnings += _warnings_of_entry(scope, group, position)
        warn_of_negative_revenue(position, moves)
        entry_and_exit.pay_for_acquired(position, moves)
        if scope.basis.method.standard == "IFRS 17":
            warn_of_own_credit_in_oci(position, moves)
            transfers.present_transfer(position, moves)
        entry_and_exit.derecognise(position, moves)
        measured.update({name: (position, moves, at) for at, name in enumerate(moves.cohorts)})
        blocks += [_turned_round(moves) if position.is_reinsurance else moves, company]
        if repayment:
            repayment.reduce_dac(blocks[-2])
        warnings += [*moves.warnings, *unused_inputs(position, group.settings)]
        warnings += unused_terms(position) if scope.basis.method.standard != "IFRS 17" else ()
    return blocks, warnings


def measure_company(scope: Scope) -> Projection:
    """Measures the bonds, cash and journal lines that name no cohort."""
    parts = [*(_posted(scope, moves) for moves in company_blocks(scope)), _manual(scope, [""])]
    return Projection.join(parts).warning(*_warnings(scope))


def company_blocks(scope: Scope, *, traced: bool = False) -> list[Movements]:
    """The movements of the cash and bonds that name no cohort, before they are booked."""
    holdings = _bonds(scope, [""], traced=traced)
    cash = company_cash.cash_without_cohort(scope.common.actuals, scope.periods, traced=traced)
    return [cash, holdings.moves] if holdings else [cash]


def _warnings(scope: Scope) -> list[str]:
    mixed = mixed_portfolios(scope.basis, scope.cohorts.values())
    return [*tax_warnings(scope), *journal_warnings(scope), *mixed]


def _warnings_of_entry(scope: Scope, group: Group, position: Position) -> Iterator[str]:
    yield from transition_warnings.of_layers(position)
    if scope.basis.method.standard == "IFRS 17":
        yield from transition_warnings.of_ifrs17_columns(position, group.needs)
        yield from transition_warnings.of_earlier_rates(position, group.needs)
    elif scope.basis.method.presentation == "premiums":
        yield from transition_warnings.of_us_gaap_columns(position)


def _manual(scope: Scope, names: Sequence[str]) -> Projection:
    """Journals are already exact and in the book's currency, so only their tax is left to add."""
    moves, booked = journal_steps(scope, names)
    if not booked:
        return Projection.join([])
    no_entries = [None] * len(moves.cohorts)
    booked += tax_steps(scope, moves, booked, no_entries)
    rates = Translation(moves, scope.currency, scope.exchange_rates, no_entries)
    cohorts = np.array([scope.places[name] for name in moves.cohorts])
    return Projection.of(moves, booked, cohorts, rates, detail=scope.detail)


def _posted(scope: Scope, moves: Movements) -> Projection:
    if not moves.steps and not moves.statistics:
        return Projection.join([])
    prove(moves, scope.periods)
    transitions = (scope.cohorts[name].transition if name else None for name in moves.cohorts)
    entries = [found.event.date if found else None for found in transitions]
    entries = list(moves.entries) if isinstance(moves, BondMovements) else entries
    rates = Translation(moves, scope.currency, scope.exchange_rates, entries)
    if rates.unknown.any():
        for amounts in (*(step.amounts for step in moves.steps), *moves.statistics.values()):
            for period, column in np.argwhere(rates.unknown & (amounts != 0))[:1]:
                raise LedgerError(
                    f"The book has no exchange rate from {moves.currencies[column]} into "
                    f"{scope.currency} dated on or before {scope.periods.dates[period]}"
                    + (f", which cohort {name} needs." if (name := moves.cohorts[column]) else ".")
                )
    booked = book(moves, rates, scope.decimals)
    booked += tax_steps(scope, moves, booked, entries)
    cohorts = np.array([scope.places[name] for name in moves.cohorts])
    return Projection.of(moves, booked, cohorts, rates, detail=scope.detail)


def _bonds(
    scope: Scope, names: Sequence[str], periods: Periods | None = None, *, traced: bool = False
) -> Holdings | None:
    purchases = [found for name in names for found in scope.purchases.get(name, ())]
    if not purchases:
        return None
    purchases.sort(key=lambda found: found.event.asset)
    currencies = [
        bond.currency
        or (scope.cohorts[bond.cohort].terms.currency if bond.cohort else scope.currency)
        for bond in (found.event for found in purchases)
    ]
    sales = defaultdict(list)
    for sale in scope.common.of(AssetSold):
        sales[sale.event.asset].append(sale)
    carried_as = scope.basis.settings.assets
    return measure_bonds(
        purchases,
        sales,
        currencies,
        periods or scope.periods,
        scope.market,
        carried_as,
        traced=traced,
    )


def _underlying(
    scope: Scope, position: Position, holdings: Holdings | None, company: Movements
) -> dict[str, Floats]:
    """A cohort's underlying items are its fund and the bonds that name it."""
    after = scope.forecast.after if scope.forecast else scope.periods.dates[-1]
    forecast = np.array(
        [scope.periods.before(period) >= after for period in range(len(scope.periods))]
    )
    fund = roll_underlying_items(position, company, forecast)
    returns = {"total": fund.copy(), "in_profit": fund.copy(), "oci_before_entry": position.zeros()}
    columns = {
        c.name: at
        for at, c in enumerate(position.cohorts)
        if c.terms.contract == "direct-participating"
    }
    for bond, name in enumerate(holdings.moves.cohorts if holdings and columns else ()):
        if holdings and (column := columns.get(name)) is not None:
            if holdings.moves.currencies[bond] != company.currencies[column]:
                raise LedgerError(
                    f"Cohort {name}: its underlying bonds must be in its own currency."
                )
            returns["total"][:, column] += holdings.return_at_fair_value[:, bond]
            returns["in_profit"][:, column] += holdings.return_in_profit[:, bond]
    for name, column in columns.items():
        for period, day in last_days(position, column) if name in scope.purchases else ():
            at_fair_value, in_profit = _earned_by(scope, position, name, period, day)
            returns["total"][period, column] = fund[period, column] + at_fair_value
            returns["in_profit"][period, column] = fund[period, column] + in_profit
        if name in scope.purchases and (date := position.first_day(column)):
            _move_before_entry(scope, position, name, date, column, returns)
    return returns


def _move_before_entry(
    scope: Scope,
    position: Position,
    name: str,
    date: dt.date,
    column: int,
    returns: dict[str, Floats],
) -> None:
    """What bonds earned before the first layer is no part of the fee, even in its own period.

    It is the entity's alone, or is already in the balances of a transition.
    """
    period = scope.periods.holding_day(date)
    if period < len(scope.periods):
        eve = date - dt.timedelta(days=1)
        at_fair_value, in_profit = _earned_by(scope, position, name, period, eve)
        returns["total"][period : period + 1, column] -= at_fair_value
        returns["in_profit"][period : period + 1, column] -= in_profit
        returns["oci_before_entry"][period : period + 1, column] += at_fair_value - in_profit


def _earned_by(
    scope: Scope, position: Position, name: str, period: int, day: dt.date
) -> tuple[Floats | float, Floats | float]:
    """The return on a cohort's bonds from a period's start to a day: in all, and in profit."""
    if day == scope.periods.before(period):
        return 0.0, 0.0
    until = Periods(scope.periods.eve, (*scope.periods.dates[:period], day))
    held = _bonds(scope, [name], until, traced=position.is_traced)
    assert held
    return held.return_at_fair_value[-1].sum(), held.return_in_profit[-1].sum()


def _covered(
    group: Group, measured: Measured, position: Position, name: str, steps: tuple[str, ...]
) -> Floats:
    name = name if name in COMPONENTS else statistic(name)
    amounts, totals = position.zeros(), {}
    for treaty, _, moves, at in _covered_cohorts(group, measured):
        if moves not in totals:
            kept = moves.balances if name in COMPONENTS else moves.statistics
            stated = kept.get(name, np.zeros(moves.shape))
            totals[moves] = moves.total(name, *steps) if steps else stated
        amounts[:, treaty] += totals[moves][:, at]
    return amounts


def _covered_cohorts(group: Group, measured: Measured) -> list[CoveredCohort]:
    found = [
        CoveredCohort(column, *measured[covered])
        for column, treaty in enumerate(group.cohorts)
        for covered in treaty.terms.covers
        if covered in measured
    ]
    for column, _, moves, at in found:
        if moves.currencies[at] != group.cohorts[column].terms.currency:
            raise LedgerError(
                f"Cohort {group.cohorts[column].name}: it must be in the currency of "
                f"{moves.cohorts[at]}, which it covers."
            )
    return found


def _turned_round(moves: Movements) -> Movements:
    """Reinsurance held is measured as the reinsurer would measure it; this is the cedant's side."""
    held = Movements(moves.shape[0], moves.cohorts, moves.currencies)
    held.steps = [
        replace(
            s, component=REINSURANCE + s.component, amounts=-s.amounts, formula=f"-({s.formula})"
        )
        for s in moves.steps
    ]
    held.balances = {REINSURANCE + name: -values for name, values in moves.balances.items()}
    held.statistics = {REINSURANCE + name: -values for name, values in moves.statistics.items()}
    held.cash, held.size, held.causes = -moves.cash, moves.size, moves.causes
    held.gaps = moves.gaps
    signed = ("locked_in_value", "current_value", *LAYER_STEPS)
    held.layers = [
        table.assign(**{name: -table[name] for name in signed}) for table in moves.layers
    ]
    return held
