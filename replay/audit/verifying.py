"""Checks the stored log and each close's journals, and then sets today's code against them."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import pandas as pd

from ledger.currencies import decimals
from ledger.errors import LedgerError
from ledger.store import Store, Verification
from projections.accounting.corrections import Correction
from projections.accounting.history import History
from projections.accounting.posting import STEPS
from projections.accounting.reported import Journal, as_last_measured, as_reported
from projections.accounting.sides import AS_SEALED
from replay.as_reported.first_format import cohorts_that_differ, listed
from replay.as_reported.journals import Journals
from replay.as_reported.notices import FEW_MINOR_UNITS, is_rounding
from replay.as_reported.reach import Changes
from replay.as_reported.shared_replay import Replay, SharedReplays
from replay.engine.running import run
from replay.request import Request
from replay.sealed import archive
from replay.sealed.lineage import Closes, Lineage, Sealed
from replay.sealed.seal import UnreadableSeal

Outcome = Literal["reproduced", "other calculations", "fault"]

DIFFERENCES = ["close", "basis", "date", "cohort", "component", "step", "sealed", "now", "change"]
_MOST_NAMED = 5


@dataclass(frozen=True)
class CloseCheck:
    """One basis of one close. With `other calculations` it differs, and so does the product."""

    sequence: int
    date: dt.date
    basis: str
    outcome: Outcome
    detail: str = ""


@dataclass(frozen=True)
class Reopened:
    """A close that was reversed."""

    sequence: int
    date: dt.date
    reversed_by: int


@dataclass(frozen=True)
class Verified:
    """Closes are replayed only from events that verify."""

    chain: Verification
    closes: tuple[CloseCheck, ...]
    reopened: tuple[Reopened, ...] = ()
    differences: pd.DataFrame = field(default_factory=lambda: _table([]), compare=False)
    """Each step that today's code measures otherwise than a close did, as `DIFFERENCES`."""

    @property
    def has_fault(self) -> bool:
        """Whether the book is damaged or has been altered."""
        return not self.chain.ok or any(check.outcome == "fault" for check in self.closes)

    @property
    def ok(self) -> bool:
        """Whether the book is sound and every close is reproduced."""
        return self.chain.ok and all(check.outcome == "reproduced" for check in self.closes)

    def __bool__(self) -> bool:
        return self.ok


def verify(
    store: Store, *, head: str | None = None, progress: Callable[[int], None] | None = None
) -> Verified:
    """`head` is a hash that was kept elsewhere. No snapshot is read or written."""
    chain = store.verify(head=head, progress=progress)
    if any(fault.sequence is not None for fault in chain.faults):
        return Verified(chain, ())
    every = store.every_close(chain.events)
    reopened = tuple(Reopened(k.sequence, k.event.date, by) for k, by in every if by)
    try:
        closes = Closes(store, chain.events)
    except UnreadableSeal as error:
        close = next(found for found, _ in every if found.event.date == error.date)
        return Verified(chain, (CloseCheck(close.sequence, error.date, "", "fault", str(error)),))
    in_force = [each for each in closes.every if each.reversed_by is None]
    changes = Changes(store)
    found: dict[Sealed, _Checked] = {}
    for identity in dict.fromkeys(each.identity for each in in_force):
        own = [each for each in in_force if each.identity == identity]
        found |= _of_one_basis(store, own, closes.of_identity(identity), changes)
    checks = tuple(
        CloseCheck(
            each.sequence, each.date, each.seal.name, found[each].outcome, found[each].detail
        )
        for each in in_force
    )
    tables = [table for each in in_force for table in found[each].tables]
    return Verified(chain, checks, reopened, _table(tables))


class _Checked(NamedTuple):
    outcome: Outcome
    detail: str = ""
    tables: Sequence[pd.DataFrame] = ()
    """The steps that differ."""


class _Later(NamedTuple):
    """The close that was last checked, with its journals and the replay that it was checked by."""

    sealed: Sealed
    journals: list[Journal]
    replay: Replay
    is_exact: bool


def _of_one_basis(
    store: Store, closes: Sequence[Sealed], lineage: Lineage, changes: Changes
) -> dict[Sealed, _Checked]:
    """From the last close back, so that each can share the replay of the one after it.

    A shared replay can only find a close exact. Anything else is for the close's own replay to say.
    """
    request = Request(closes[0].date, closes[0].basis, cache=False)
    stored = _StoredJournals(store, Journals(store, lineage, replace(request, detail=True)))
    found: dict[Sealed, _Checked] = {}
    journals: dict[Sealed, list[Journal]] = {}
    for sealed in closes:
        try:
            journals[sealed] = stored.through(sealed)
        except LedgerError as error:
            found[sealed] = _Checked("fault", str(error))
    sharing = SharedReplays(store, request, None, changes)
    later: _Later | None = None
    for sealed, own in reversed(journals.items()):
        shared = sharing.carried_back(later.replay, later.sealed, sealed) if later else None
        if later and shared and _is_exact(sealed, own, shared, later):
            found[sealed] = _Checked("reproduced")
            later = _Later(sealed, own, shared, is_exact=True)
            continue
        position = sealed.close.head_sequence
        try:
            results = run(store, Request(sealed.date, sealed.basis, known_at=position, cache=False))
        except LedgerError as error:
            refusal = f"it cannot be replayed: {str(error).rstrip('.')}"
            found[sealed] = _Checked(*_differs(sealed, [refusal]))
            continue
        replay = Replay(results)
        found[sealed] = _checked(sealed, own, replay)
        later = _Later(sealed, own, replay, found[sealed] == _Checked("reproduced"))
    return found


class _StoredJournals:
    """Sets the journals of one basis against its seals, adding each up only once."""

    def __init__(self, store: Store, journals: Journals) -> None:
        self._store = store
        self._journals = journals
        self._accounts: dict[Sealed, Counter[str]] = {}

    def through(self, sealed: Sealed) -> list[Journal]:
        """Those through a close, once they agree with its seal. Format 0001 has none."""
        close, seal = sealed.close, sealed.seal
        head = sealed.sequence - 1
        if (close.head_sequence, close.head_hash) != (head, self._store.hash_at(head)):
            raise LedgerError("It sealed other events than those now before it.")
        if not seal.stored:
            return []
        is_last = seal.stored[-1] == close.date
        if not is_last or archive.digest(self._journals.files(sealed)) != seal.journal:
            raise LedgerError("Its stored journal is not the one that it sealed.")
        chain = sealed.chain()
        journals = self._journals.of(chain)
        accounts = Counter[str]()
        for each, journal in zip(chain, journals, strict=True):
            if each not in self._accounts:
                accounts.update(as_reported([journal]).accounts())
                self._accounts[each] = accounts.copy()
            accounts = self._accounts[each].copy()
        if {name: minor for name, minor in accounts.items() if minor} != seal.accounts:
            raise LedgerError("The stored journals do not add up to the accounts that it sealed.")
        return journals


def _is_exact(sealed: Sealed, journals: Sequence[Journal], replay: Replay, later: _Later) -> bool:
    """Whether a shared replay, cut at a close, has every balance and step that the close has."""
    date, seal = sealed.date, sealed.seal
    if any(_amounts(sealed, "", seal.balances, replay.balances[date])):
        return False
    steps = replay.history.movements_alone()
    if not journals:
        has_digests = replay.digests[date] == seal.cohorts
        return has_digests and steps.through(date).accounts() == seal.accounts
    if later.is_exact and later.replay is replay and later.sealed.previous is sealed:
        # The two agree through the later close, so they agree here if they do in what it adds.
        added = steps.between(date, later.sealed.date)
        return bool(later.journals) and not added.cohorts_unlike(_measured(later.journals[-1:]))
    return not steps.through(date).cohorts_unlike(_measured(journals))


def _measured(journals: Sequence[Journal]) -> History:
    """Every period's steps as the last of some closes measured them."""
    return as_last_measured(journals).movements_alone().without_detail()


def _checked(sealed: Sealed, journals: Sequence[Journal], replay: Replay) -> _Checked:
    """Sets a close against its own replay."""
    balances = replay.balances[sealed.date]
    found = list(_amounts(sealed, "", sealed.seal.balances, balances))
    tables: list[pd.DataFrame] = []
    measured = _measured(journals)
    if not journals:
        found += _against_digests(sealed, replay, tables)
    elif difference := replay.history.movements_alone() - measured:
        tables.append(_steps(sealed, measured, difference))
        found += _against_journal(sealed, difference, tables[-1])
    if not found:
        return _Checked("reproduced")
    if journals and is_rounding(difference):
        # A figure adds up many steps and present values, of which each may round the other way.
        allowed = FEW_MINOR_UNITS * (len(difference.movements) + len(replay.results.names))
        if all(
            abs(balances.get(k, then) - then) <= allowed for k, then in sealed.seal.balances.items()
        ):
            detail = "It differs by a few minor units, as another processor's sums can."
            return _Checked("reproduced", detail, tables)
    return _Checked(*_differs(sealed, found), tables)


def _differs(sealed: Sealed, found: list[str]) -> tuple[Outcome, str]:
    if change := sealed.seal.other_calculations(sealed.close):
        return "other calculations", f"The events are intact, but {change}: {'; '.join(found)}."
    return "fault", f"The same calculations give other figures: {'; '.join(found)}."


def _amounts(
    sealed: Sealed, kind: str, then: Mapping[str, int], now: Mapping[str, int]
) -> Iterator[str]:
    """The first few differences. An amount that only one of the two has is no difference."""
    differing = [name for name in then if now.get(name, then[name]) != then[name]]
    for name in sorted(differing, key=lambda name: name != "equity")[:_MOST_NAMED]:
        yield (
            f"{kind}{name} was sealed at {_money(sealed, then[name])} and is now "
            f"{_money(sealed, now[name])}"
        )


def _against_journal(sealed: Sealed, difference: History, steps: pd.DataFrame) -> Iterator[str]:
    gains = Correction("calculation", "current", difference).effects(dt.date.min)
    if profit := gains["profit_this_year"]:
        yield f"profit to date differs by {_money(sealed, profit)}"
    yield f"the journal differs for {listed(sorted(difference.cohorts()))}"
    largest = steps.iloc[int(steps["change"].abs().argmax())]
    yield (
        f"of {len(steps):,} steps the largest is {largest['component']}, {largest['step']} of "
        f"{largest['cohort'] or '(no cohort)'} at {largest['date']:%Y-%m-%d}, by "
        f"{largest['change']:,.{decimals(sealed.seal.currency)}f}"
    )


def _against_digests(sealed: Sealed, replay: Replay, tables: list[pd.DataFrame]) -> Iterator[str]:
    """A close of format 0001 can say only which accounts and which cohorts differ."""
    debits = replay.history.accounts()
    names = sorted({*sealed.seal.accounts, *debits})
    then = {name: sealed.seal.accounts.get(name, 0) for name in names}
    now = {name: debits.get(name, 0) for name in names}
    rows = [(sealed.date, "", k, AS_SEALED, then[k], now[k]) for k in names if then[k] != now[k]]
    tables.append(_in_money(sealed, pd.DataFrame(rows, columns=DIFFERENCES[2:-1])))
    yield from _amounts(sealed, "account ", then, now)
    if differing := cohorts_that_differ(sealed, replay.digests[sealed.date]):
        yield f"the journal differs for {listed(differing)}"


def _steps(sealed: Sealed, measured: History, difference: History) -> pd.DataFrame:
    keys = ["date", "cohort", "step"]
    moved = difference.movements.set_index(keys)["amount_minor"]
    then = measured.movements.groupby(keys)["amount_minor"].sum().reindex(moved.index, fill_value=0)
    rows = pd.DataFrame({"sealed": then, "now": then + moved}).reset_index()
    named = pd.DataFrame([STEPS[code] for code in rows["step"]], columns=["component", "step"])
    return _in_money(sealed, rows.assign(component=named["component"], step=named["step"]))


def _in_money(sealed: Sealed, rows: pd.DataFrame) -> pd.DataFrame:
    unit = 10 ** decimals(sealed.seal.currency)
    return rows.assign(
        close=pd.Timestamp(sealed.date),
        basis=sealed.seal.name,
        date=pd.to_datetime(rows["date"]),
        change=(rows["now"] - rows["sealed"]) / unit,
        sealed=rows["sealed"] / unit,
        now=rows["now"] / unit,
    )[DIFFERENCES]


def _table(parts: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=DIFFERENCES)


def _money(sealed: Sealed, minor: int) -> str:
    places = decimals(sealed.seal.currency)
    return f"{minor / 10**places:,.{places}f}"
