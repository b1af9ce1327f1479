"""Posts manual journals and the opening balance sheet.

No model sees them: a journal to the CSM is never released.
"""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ledger.errors import LedgerError
from ledger.events import JournalLine, ManualJournal
from ledger.wording import closest, did_you_mean
from projections.accounting.accounts import ACCOUNTS, in_opening_equity
from projections.accounting.booking import Booked
from projections.accounting.direct import components_of, grows_by_debit
from projections.accounting.opening_balances import opening_under, posted_lines
from projections.accounting.scope import Scope, journals_under
from projections.accounting.sides import MANUAL_JOURNAL, OPENING_BALANCE
from projections.arithmetic.arrays import Ints
from projections.measurement.movements import Movements, Posted
from projections.valuation.periods import Periods

_RESTATEMENTS = {in_opening_equity(name) for name in ACCOUNTS if in_opening_equity(name) != name}
_SPELLINGS = {
    spelling: name
    for name, account in ACCOUNTS.items()
    if name not in _RESTATEMENTS
    for spelling in (account.title.lower().replace(" ", "_"), name)
}
_AS_WRITTEN = "The journal's lines for the account"
_REVERSED = "The journal's lines for the account, reversed in the period after it"
_LOADED = "The opening balance sheet's lines for the account"
_LONGER_THAN_A_PERIOD = dt.timedelta(days=367)


class Posting(NamedTuple):
    """A journal on its own date, or its reversal on the first day of the next reporting period."""

    date: dt.date
    sequence: int
    journal: ManualJournal
    is_reversal: bool
    is_undone: bool = False
    """An earlier close posted it, and its event has since been reversed."""


class _Lines(NamedTuple):
    """What one event posts on one day. `sign` is -1 for a reversal."""

    step: str
    says: str
    name: str
    date: dt.date
    sequence: int
    lines: Sequence[JournalLine]
    sign: int = 1


class _Entry(NamedTuple):
    """What one posting does to one component of one cohort, in minor units."""

    period: int
    column: int
    sequence: int
    amount: int
    debit: int
    credit: int


def manual_journals(scope: Scope) -> list[Posting]:
    """What is posted under the scope's basis by its last date, in order of date."""
    postings = []
    for found in journals_under(scope.basis, scope.common):
        journal = found.event
        postings.append(Posting(journal.date, found.sequence, journal, is_reversal=False))
        if journal.auto_reverse and journal.date < scope.periods.dates[-1]:
            day = _next_period_start(scope, journal.date)
            postings.append(Posting(day, found.sequence, journal, is_reversal=True))
    due = (posting for posting in postings if posting.date <= scope.periods.dates[-1])
    return sorted(due, key=lambda posting: (posting.date, posting.sequence))


def account_fault(account: str, meant: str = "") -> str | None:
    """Why a journal cannot post to an account, if it cannot. `meant` is the one to suggest."""
    if account in _RESTATEMENTS:
        return f"{account} is posted only by a close that restates earlier years"
    if account in ACCOUNTS:
        return None
    # A title means its account.
    meant = meant or _SPELLINGS.get(closest(account, _SPELLINGS) or "", account)
    hint = did_you_mean(meant, _SPELLINGS.values(), "aledger feed --template lists them")
    return f"there is no account {account}{hint}"


def same_name(one: str, other: str) -> bool:
    """Whether two names of bases differ only in case, punctuation or a file's folder and ending."""

    def letters(name: str) -> str:
        return re.sub(r"^.*[/\\]|\.toml$|[\W_]", "", name.casefold())

    return letters(one) == letters(other)


def journal_warnings(scope: Scope) -> Iterator[str]:
    """A journal for `IFRS 17` would be left out of `ifrs17` without a word."""
    names = scope.basis.names
    for found in scope.common.of(ManualJournal):
        journal = found.event
        is_left_out = journal.basis and journal.basis not in names
        is_due = journal.date <= scope.periods.dates[-1]
        if is_left_out and is_due and any(same_name(journal.basis, name) for name in names):
            yield (
                f"Journal {journal.journal} (event {found.sequence}) is not posted: it is for the "
                f"basis {journal.basis!r}, and this is {scope.basis.name!r}."
            )


def journal_steps(scope: Scope, names: Sequence[str]) -> tuple[Movements, list[Booked]]:
    """The lines of some cohorts, with a column for each cohort that has any."""
    postings = list(_postings(scope))
    named = {line.cohort for posting in postings for line in posting.lines}
    columns = {name: column for column, name in enumerate(sorted(named.intersection(names)))}
    moves = Movements(len(scope.periods), list(columns), [scope.currency] * len(columns))
    # A step has one cause in each period and column, so journals that meet there take turns.
    turns: Counter[tuple[str, int, int]] = Counter()
    steps: dict[tuple[str, str, str, int], list[_Entry]] = defaultdict(list)
    for posting in postings:
        for component, entry in _entries(scope, posting, columns):
            turns[component, entry.period, entry.column] += 1
            turn = turns[component, entry.period, entry.column]
            steps[component, posting.step, posting.says, turn].append(entry)
            moves.causes[posting.sequence] = posting.name
    return moves, [
        _booked(component, step, says, entries, moves, scope)
        for (component, step, says, _), entries in steps.items()
    ]


def _postings(scope: Scope) -> Iterator[_Lines]:
    found = opening_under(scope.basis, scope.common)
    if found and (day := found.event.first_day) <= scope.periods.dates[-1]:
        lines = posted_lines(found.event)
        yield _Lines(OPENING_BALANCE, _LOADED, "opening balances", day, found.sequence, lines)
    for date, sequence, journal, is_reversal, _ in manual_journals(scope):
        says, sign = (_REVERSED, -1) if is_reversal else (_AS_WRITTEN, 1)
        yield _Lines(MANUAL_JOURNAL, says, journal.journal, date, sequence, journal.lines, sign)


def _next_period_start(scope: Scope, date: dt.date) -> dt.date:
    """By the basis's calendar: under year-to-date reporting the scope's periods are years."""
    settings = scope.basis.settings
    periods = Periods.through(
        date, date + _LONGER_THAN_A_PERIOD, settings.calendar, settings.year_end
    )
    return periods.dates[0] + dt.timedelta(days=1)


def _entries(
    scope: Scope, posting: _Lines, columns: dict[str, int]
) -> Iterator[tuple[str, _Entry]]:
    period = scope.periods.holding_day(posting.date)
    totals: dict[tuple[str, int], Ints] = defaultdict(lambda: np.zeros(3, dtype=np.int64))
    for line in (line for line in posting.lines if line.cohort in columns):
        if fault := account_fault(line.account):
            raise LedgerError(
                f"Journal {posting.name} (event {posting.sequence}): {fault}. Reverse it."
            )
        debit = int(line.amount.scaleb(scope.decimals)) * posting.sign
        for component, sign in components_of(line.account):
            totals[component, columns[line.cohort]] += (sign * debit, max(debit, 0), max(-debit, 0))
    for (component, column), amounts in totals.items():
        yield component, _Entry(period, column, posting.sequence, *amounts.tolist())


def _booked(
    component: str, step: str, says: str, entries: list[_Entry], moves: Movements, scope: Scope
) -> Booked:
    period, column, *values = np.array(entries, dtype=np.int64).T
    laid = np.zeros((len(values), *moves.shape), dtype=np.int64)
    laid[:, period, column] = values
    sequence, minor, debit, credit = laid
    unit = 10.0**scope.decimals
    inputs = {"debit": debit / unit, "credit": credit / unit}
    formula = "debit - credit" if grows_by_debit(component) else "credit - debit"
    return Posted(component, step, minor / unit, says, inputs, sequence, formula), minor
