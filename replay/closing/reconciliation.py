"""Reconciles a general ledger's own trial balance to the book, through the account mapping.

Debits are positive, and a difference is the general ledger less the book. An account `differs`,
is `within tolerance` or `agrees`. A mapped code that the file lacks counts as nil. A code that
the mapping lacks is `not mapped`, which is no difference. Closed years for which no account was
named are `not compared`.

A note says when a difference is exactly what a feed would leave if it were not posted, posted
twice or posted the wrong way round. That is a lead to follow, and no proof.
"""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from ledger.wording import from_flags
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.general_ledger import net_debits
from projections.valuation.periods import Periods, month_end
from replay.arguments import expect, several
from replay.as_reported import Reporting
from replay.closing.account_mapping import AccountMapping
from replay.closing.feed import as_fed, portfolios_of
from replay.closing.matching_codes import matched
from replay.closing.trial_balance_columns import Layout
from replay.closing.trial_balance_file import read_trial_balance
from replay.closing.year_end import CLOSED_TO, GROUP_OF, Held, YearEnd, placed
from replay.request import Request

STATUSES = ("differs", "not compared", "within tolerance", "agrees", "not mapped")
"""In the order of the lines."""

_COLUMNS = ["gl_account", "accounts", "book", "general_ledger", "difference", "status", "note"]
_CLOSED = {"retained-earnings": "profit of closed years", "aoci": "OCI of closed years"}
_SLIPS = {-1: "not posted", 1: "posted twice", -2: "posted with debit and credit reversed"}
"""What it suggests if a difference is this many times one period's feed."""


@dataclass(frozen=True)
class Reconciliation:
    """True only if no account differs. Debits are positive, and a difference is the general
    ledger less the book."""

    lines: pd.DataFrame
    """Every account of the book and of the file, with its `status`."""
    request: Request
    """What was replayed."""
    currency: str
    decimals: int
    about: tuple[str, ...]
    """How the file and the year end were understood."""
    warnings: tuple[str, ...]

    @property
    def differences(self) -> pd.DataFrame:
        """The lines that differ by more than the tolerance, largest first."""
        return self.lines[self.lines["status"] == "differs"]

    def __bool__(self) -> bool:
        return self.differences.empty


def layout_of(given: Mapping[str, Any]) -> Layout:
    """The answers that were given. One that is unknown or badly spelt is refused by its flag."""
    only = several(given.get("only"), "only")
    layout = from_flags(Layout, {**given, "only": only}, "reading a trial balance")
    is_pair = bool(layout.debit_column)
    is_signed = bool(layout.balance_column or layout.side_column)
    if is_pair != bool(layout.credit_column) or (is_pair and is_signed):
        raise LedgerError("Give --balance-column, or both --debit-column and --credit-column.")
    return layout


def reconcile(
    store: Store,
    request: Request,
    path: str | Path,
    mapping: AccountMapping,
    layout: Layout,
    year_end: YearEnd,
    *,
    tolerance: str | float | Decimal = 0,
    restated: bool = False,
) -> Reconciliation:
    """Compares the file with what the feeds through `as_of` should have left in each account."""
    allowed = _tolerance(tolerance)
    if request.start or request.project or request.overlay or request.shocks:
        raise LedgerError("A reconciliation is of balances at one date, with no start or what-if.")
    reporting = as_fed(store, request, restated=restated)
    request, results = reporting.request, reporting.results()
    scope, as_of = results.scope, request.as_of
    month = scope.basis.settings.year_end
    year_eve = Periods.through(as_of, as_of, "year", month).eve
    ends_year = as_of.month == month and as_of == month_end(as_of)
    _check_year_end(year_end, as_of, ends_year)
    if layout.currency and layout.currency.upper() != scope.currency:
        raise LedgerError(f"The book is in {scope.currency}, and not in {layout.currency}.")
    feeds = _feeds(reporting, mapping, year_eve)

    trial = read_trial_balance(path, layout, scope.currency, as_of)
    codes = {*mapping.codes.values(), *filter(None, [year_end.retained_earnings, year_end.aoci])}
    code_of, respelt = matched(trial, codes)
    if not code_of:
        raise LedgerError(
            f"{trial.source} has none of the codes in {mapping.source}; its first is "
            f"{next(iter(trial.balances))!r}. If another column holds them, give --code-column."
        )
    ledger: dict[str, int] = Counter()
    for written, code in code_of.items():
        ledger[code] += trial.balances[written]

    limit = int(allowed.scaleb(scope.decimals))
    comparison = _Comparison(feeds, mapping, year_eve, ledger, limit)
    if trial.sign_is_assumed:
        comparison.refuse_reversed_signs(year_end, trial.source)
    comparison.refuse_other_year_ends(year_end, ends_year)
    unmapped = {code: minor for code, minor in trial.balances.items() if code not in code_of}
    lines = [
        *comparison.lines(year_end),
        *((code, "", None, minor, None, "not mapped", "") for code, minor in unmapped.items()),
    ]
    lines.sort(key=lambda line: (STATUSES.index(line[5]), -abs(line[4] or 0), line[0]))
    table = pd.DataFrame(lines, columns=_COLUMNS)
    for name in ("book", "general_ledger", "difference"):
        table[name] = results.money(table[name].astype(float))

    warnings = [*mapping.warnings, *trial.warnings, *respelt, *results.projection.warnings]
    if (layout.unit or 1) > 1 and not allowed and (table["status"] == "differs").any():
        warnings.append(f"If {trial.source} is rounded to {layout.unit:,}, give a --tolerance.")
    for line in table[table["status"] == "not compared"].to_dict("records"):
        amount = f"{abs(line['book']):,.{scope.decimals}f} {'Dr' if line['book'] > 0 else 'Cr'}"
        warnings.append(f"The {line['accounts']}, {amount}, was not compared: {line['note']}.")
    about = [
        f"{trial.source}: {trial.columns}" + (f", times {layout.unit:,}" if layout.unit else ""),
        "Debits are positive. A difference is the general ledger less the book"
        + (f"; up to {allowed:,f} is passed over." if allowed else "."),
        f"The financial year began on {year_eve + dt.timedelta(1)}. Income: "
        f"{year_end.held('income')}; OCI: {year_end.held('oci')}; "
        f"dividends: {year_end.held('dividends')}.",
    ]
    return Reconciliation(
        table, request, scope.currency, scope.decimals, tuple(about), tuple(warnings)
    )


def _tolerance(given: str | float | Decimal) -> Decimal:
    try:
        if 0 <= (amount := Decimal(str(given))) < 10**15:
            return amount
    except InvalidOperation:
        pass
    raise LedgerError(f"--tolerance {given} must be an amount of 0 or more, such as 0.50.")


def _check_year_end(year_end: YearEnd, as_of: dt.date, ends_year: bool) -> None:
    for group in CLOSED_TO:
        if (held := year_end.held(group)) not in get_args(Held):
            raise LedgerError(f"--{group} must be one of {', '.join(get_args(Held))}, not {held}.")
        if held == "closed" and not ends_year:
            raise LedgerError(f"Income can be closed only at a year end, and {as_of} is not one.")
    for reserve in _CLOSED:
        expect(year_end.code(reserve), (str, type(None)), reserve.replace("-", "_"), "text")


def _feeds(reporting: Reporting, mapping: AccountMapping, year_eve: dt.date) -> pd.DataFrame:
    """`date`, `account`, `minor` and the code that it was `fed_to`, for every period."""
    net = net_debits(reporting.shown())
    net = net.assign(date=pd.to_datetime(net["date"]).dt.date)
    this_year = net[net["account"].isin(GROUP_OF) & (net["date"] > year_eve)]
    sums = (part.groupby(["account", "portfolio"])["minor"].sum() for part in (net, this_year))
    with_balance = [key for each in sums for key in each.index[each != 0]]
    mapping.refuse_gaps(with_balance, portfolios_of(reporting), "reconciled")
    codes = list(map(mapping.code, net["account"], net["portfolio"]))
    net = net.assign(fed_to=pd.Series(codes, net.index, dtype=object))
    return net[net["fed_to"].notna()]


@dataclass(frozen=True)
class _Comparison:
    """The book's feeds and the general ledger's balances by code, in minor units."""

    feeds: pd.DataFrame
    mapping: AccountMapping
    year_eve: dt.date
    ledger: Mapping[str, int]
    tolerance: int

    def _placed(self, year_end: YearEnd) -> pd.DataFrame:
        return placed(self.feeds, self.mapping, year_end, self.year_eve)

    def _agreeing(self, year_end: YearEnd, sign: int = 1) -> set[str]:
        book = self._placed(year_end).groupby("code")["minor"].sum()
        return {
            code
            for code in {*self.feeds["fed_to"], *self.ledger}
            if abs(sign * self.ledger.get(code, 0) - book.get(code, 0)) <= self.tolerance
        }

    def refuse_reversed_signs(self, year_end: YearEnd, source: str) -> None:
        """Most ledgers show a credit as negative, and a few the other way round."""
        if len(self._agreeing(year_end, -1)) > len(self._agreeing(year_end)):
            raise LedgerError(
                f"{source}: more accounts agree if its positive balances are credits; give "
                "--credits positive or --credits negative."
            )

    def refuse_other_year_ends(self, year_end: YearEnd, ends_year: bool) -> None:
        """A habit of the general ledger that the user has not stated must not pass for an error."""
        agreeing = self._agreeing(year_end)
        for group in (group for group in CLOSED_TO if getattr(year_end, group) is None):
            own = set(self.feeds["fed_to"][self.feeds["account"].map(GROUP_OF) == group])
            others = {
                held: self._agreeing(replace(year_end, **{group: held})) & own
                for held in get_args(Held)
                if held != "closed" or ends_year
            }
            if better := [held for held in others if len(others[held]) > len(agreeing & own)]:
                flags = " or ".join(f"--{group} {held}" for held in better)
                raise LedgerError(
                    f"Account {min(others[better[0]] - agreeing)} agrees only if the general "
                    f"ledger's {group} accounts are {' or '.join(better)}. If they are, give "
                    f"{flags}; to list the difference, give --{group} {year_end.held(group)}."
                )

    def lines(self, year_end: YearEnd) -> Iterator[tuple[Any, ...]]:
        """A line for each code that either side uses, and for each reserve that has no code."""
        feeds = self._placed(year_end)
        sums = feeds[feeds["code"] == ""].groupby("reserve")["minor"].sum()
        uncompared = {str(reserve): int(minor) for reserve, minor in sums.items() if minor}
        for reserve, minor in uncompared.items():
            note = f"--{reserve} names the account that holds it"
            yield "", _CLOSED[reserve], minor, None, None, "not compared", note
        for code in {*feeds["code"], *self.ledger} - {""}:
            own = feeds[feeds["code"] == code]
            book, ledger = int(own["minor"].sum()), self.ledger.get(code, 0)
            difference = ledger - book
            status, notes = "within tolerance" if difference else "agrees", []
            if abs(difference) > self.tolerance:
                status = "differs"
                notes += [] if code in self.ledger else ["not in the file"]
                notes += self._reserves_in(code, difference, uncompared)
                notes += _slips(own, difference)
            if book or code in self.ledger:
                yield (
                    code,
                    self._behind(code, own),
                    book,
                    ledger,
                    difference,
                    status,
                    "; ".join(notes),
                )

    def _mapped_to(self, code: str) -> set[str]:
        return {account for (account, _), each in self.mapping.codes.items() if each == code}

    def _behind(self, code: str, own: pd.DataFrame) -> str:
        """The book's accounts that were fed to a code, or else those that the mapping gives it."""
        names = set()
        for account, portfolio, reserve in own[["account", "portfolio", "reserve"]].to_numpy():
            is_specific = portfolio and (account, portfolio) in self.mapping.codes
            names.add(_CLOSED.get(reserve, f"{account} ({portfolio})" if is_specific else account))
        return ", ".join(sorted(names or self._mapped_to(code)))

    def _reserves_in(self, code: str, difference: int, uncompared: dict[str, int]) -> Iterator[str]:
        """A mapped equity account may be the very one to which years are closed."""
        kinds = {ACCOUNTS[account].kind for account in self._mapped_to(code)}
        if not kinds & {"equity", "opening_aoci"}:
            return
        for reserve, minor in uncompared.items():
            if any(
                abs(difference - each) <= self.tolerance
                for each in (minor, sum(uncompared.values()))
            ):
                raise LedgerError(
                    f"Account {code} differs by just the {_CLOSED[reserve]}. If years are closed "
                    f"to it, give --{reserve} {code}; if not, give --{reserve} the right account."
                )
            yield f"if it holds the {_CLOSED[reserve]}, give --{reserve} {code}"


def _slips(own: pd.DataFrame, difference: int) -> Iterator[str]:
    """The feeds that would explain a difference exactly."""
    fed = own.groupby("date")["minor"].sum()
    fed = fed[fed != 0]
    for times, slip in _SLIPS.items():
        if dates := [str(date) for date in fed.index[fed * times == difference]]:
            yield f"as if the feed of {' or '.join(dates)} was {slip}"
    since = fed[::-1].cumsum()[1:]
    for date in since.index[since == -difference][:1]:
        yield f"as if no feed from {date} on was posted"
