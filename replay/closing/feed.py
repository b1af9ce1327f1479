"""The feed to a general ledger: a period's journal, through the user's account mapping.

Once the book has a close the feed is as reported, so the feeds add up to the trial balance as
reported. A restated feed carries no correction. The feed of an open period can still change,
and a stub period's lines include those of any earlier stub.

A closed period is fed by the dimensions that its close knew, so a feed that was sent never
changes. A cohort that changes group or portfolio, or enters or leaves a filter, takes its
balances with it in the first open period. Accounts are mapped by portfolio, whatever the feed
is by.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ledger.dimension_names import PREFIX
from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.dimensions import Dimensions
from projections.accounting.general_ledger import (
    RECLASSIFICATION,
    GroupOf,
    between,
    negated,
    net_debits,
    net_debits_of_last,
    netted,
    summarised,
    together,
)
from projections.accounting.reported import Journal, as_reported
from projections.accounting.results import By
from replay.as_reported import Reporting
from replay.as_reported.classified import groups_through
from replay.as_reported.notices import never_sealed
from replay.closing.account_mapping import AccountMapping
from replay.closing.already_held import AlreadyHeld
from replay.request import Request
from replay.sealed.lineage import Closes, Lineage, Sealed

NOT_FED_BY = ("cohort", "product", "total")


@dataclass(frozen=True)
class Feed:
    """`lines` balance for each date, and for each portfolio or group that is kept apart."""

    lines: pd.DataFrame
    request: Request
    """What was replayed."""
    currency: str
    decimals: int
    warnings: tuple[str, ...]


def feed(
    store: Store,
    request: Request,
    mapping: AccountMapping,
    *,
    by: By = None,
    restated: bool = False,
    whole: bool = False,
) -> Feed:
    """The period that ends on `as_of`, or each period from the request's `start`.

    Closed periods have been posted already, so unless `restated` they are kept as reported, and
    what was learnt about them since is fed in the first open period. A period that was reopened
    has been posted too, so unless `whole` it is fed as the difference from its earlier close.

    A filter is applied period by period, so a cohort that enters or leaves it is reclassified.
    """
    is_one_period = request.start is None
    request = replace(request, start=request.start or request.as_of)
    by = _checked(store, request, by)
    dimension = None if by == "portfolio" else by
    reporting = as_fed(store, replace(request, where=()), restated=restated)
    request = replace(reporting.request, where=request.where)

    def groups(chain: Sequence[Sealed]) -> GroupOf:
        is_grouped = dimension or request.where
        return groups_through(store, request, dimension, chain) if is_grouped else together

    lineage, results = reporting.lineage, reporting.results()
    periods = results.scope.periods
    span = (periods.before(results.first), request.as_of)
    loaded = AlreadyHeld(store, reporting)
    parts = [net_debits(reporting.shown(), span[0], groups(reporting.chain))]
    parts += loaded.of_shown(groups(reporting.chain))
    warnings = [*mapping.warnings, *results.projection.warnings]
    if is_one_period and reporting.holding and (own := reporting.closed[-1]).periods.eve < span[0]:
        warnings += _rest_of_close(own, request.as_of)
    is_apart = by or request.where or reporting.names is not None
    if is_apart or any(name for _, name in mapping.codes):
        warnings += _unallocated(reporting.closed, span[0])
        warnings += loaded.unallocated(span[0])
    if not whole and any(each.reversed_by for each in lineage.every):
        earlier = _fed_before_reopening(reporting, groups, loaded)
        earlier = earlier[between(earlier, dt.date.min, request.as_of)]
        dates = results.dates(periods.holding(earlier["date"].to_numpy()))
        parts.append(negated(earlier.assign(date=dates)))
        warnings += _reopened(lineage, *span)
    net = netted(parts)
    net = net[between(net, *span)]
    if dimension or request.where:
        warnings += _reclassified(net)
    used = zip(net["account"], net["portfolio"], strict=True)
    mapping.refuse_gaps(used, portfolios_of(reporting), "fed")
    lines = summarised(results, net, mapping.code, by)
    scope = results.scope
    return Feed(lines, request, scope.currency, scope.decimals, tuple(warnings))


def as_fed(store: Store, request: Request, *, restated: bool) -> Reporting:
    """What a general ledger should hold: as reported once there is a close, unless `restated`."""
    if restated and request.as_reported:
        raise LedgerError("Figures are either restated or as reported, not both.")
    if request.comparatives:
        raise LedgerError("A general ledger's closed periods are shut, so it has no comparatives.")
    closes = Closes(store, store.position(request.known_at))
    lineage = Lineage() if restated else closes.lineage(request.basis)
    if not restated and not lineage.every and (closes.dates or request.as_reported):
        advice = "With --restated today's figures are used, without corrections to earlier periods."
        raise LedgerError(f"{never_sealed(closes, request.basis)} {advice}")
    return Reporting(store, replace(request, as_reported=bool(lineage.in_force)), closes, lineage)


def portfolios_of(reporting: Reporting) -> set[str]:
    """Those that the book has, or had at a close."""
    closed = (each.portfolio for journal in reporting.every for each in journal.cohorts.values())
    return {*closed, *(each.terms.portfolio for each in reporting.cohorts.values())}


def mapping_template(store: Store, request: Request) -> pd.DataFrame:
    """Every account, with an empty `gl_account`. Those that some feed has `used` come first.

    One mapping must serve every feed, so these are the accounts of every close, even a reversed
    one, and those of the periods through `as_of`, both as reported and restated.
    """
    _checked(store, request, None)
    request = replace(request, where=(), as_reported=False, comparatives=False)
    closes = Closes(store, store.position(request.known_at))
    used = _accounts_fed(store, Reporting(store, request, closes, Lineage()))
    if (lineage := closes.lineage(request.basis)).every:
        used |= _accounts_fed(store, Reporting(store, request, closes, lineage))
    rows = [
        (name, "", ACCOUNTS[name].title, ACCOUNTS[name].kind, "yes" if name in used else "no")
        for name in sorted(ACCOUNTS, key=lambda name: name not in used)
    ]
    return pd.DataFrame(rows, columns=["account", "gl_account", "title", "kind", "used"])


def _accounts_fed(store: Store, reporting: Reporting) -> set[str]:
    """Cohort by cohort, since what nets to nothing in the book may not in a portfolio."""
    loaded = AlreadyHeld(store, reporting)
    journals = list(reporting.shown())
    parts = loaded.of_shown()
    for sealed in reporting.lineage.every:
        journals.append(own := reporting.journals.of(sealed.chain(), reporting.names)[-1])
        parts += loaded.of(own.periods, sealed.close.head_sequence, sealed.previous, together)
    parts += [as_reported([journal]).debits("date", "cohort") for journal in journals]
    return {account for part in parts for account in part["account"]}


def require_feedable(by: By) -> None:
    """A general ledger is kept by portfolio, or by a dimension."""
    if by in NOT_FED_BY:
        raise LedgerError(f"A feed can be by portfolio or by your own dimension, not by {by!r}.")


def _checked(store: Store, request: Request, by: By) -> By:
    """A closed period can be fed by a dimension that came later: all of it is then unassigned."""
    require_feedable(by)
    if by not in (None, "portfolio") or request.where:
        known = store.common(store.position(request.known_at))
        Dimensions(known, request.as_of).require(by, request.where)
    return by and by.removeprefix(PREFIX)


def _reclassified(net: pd.DataFrame) -> Iterator[str]:
    for date in sorted(set(net["date"][net["entry"] == RECLASSIFICATION])):
        yield (
            f"The feed for {date:%Y-%m-%d} reclassifies cohorts that have changed group. It moves "
            "their balance on every account, which includes their income of earlier years."
        )


def _fed_before_reopening(
    reporting: Reporting, groups: Callable[[Sequence[Sealed]], GroupOf], loaded: AlreadyHeld
) -> pd.DataFrame:
    """What the general ledger holds of closes that were reversed, if each was fed in its turn.

    Each close's feed took out what the ledger then held for its dates. So only the last reversed
    close of a date is still to be taken out.
    """
    held: list[pd.DataFrame] = []
    for sealed in (each for each in reporting.lineage.every if each.reversed_by):
        since = sealed.previous.date if sealed.previous else dt.date.min
        held = [net[~between(net, since, sealed.date)] for net in held]
        journals = reporting.journals.of(sealed.chain(), reporting.names)
        group_of = groups(sealed.chain())
        held.append(net_debits_of_last(journals, group_of))
        held += loaded.of(
            journals[-1].periods, sealed.close.head_sequence, sealed.previous, group_of
        )
    return netted(held)


def _rest_of_close(journal: Journal, as_of: dt.date) -> Iterator[str]:
    """One feed for each close would leave out the close's earlier periods, and its corrections."""
    if as_of == journal.date:
        yield (
            f"The close at {as_of} covers {len(journal.periods)} periods, and this is the feed of "
            f"the last. Unless the others are posted, add --from {journal.periods.dates[0]}."
        )


def _unallocated(closed: Sequence[Journal], after: dt.date) -> Iterator[str]:
    for journal in (each for each in closed if each.caution and each.date >= after):
        yield (
            f"The close at {journal.date} is not reproduced, and stored no journal. Where several "
            "cohorts differ its correction has no cohort or portfolio, so it is only in the feed "
            "of the whole book, under the general codes."
        )


def _reopened(lineage: Lineage, after: dt.date, through: dt.date) -> Iterator[str]:
    """Speaks of a reopening until a later period has been closed for the first time."""
    reopened = [each for each in lineage.every if each.reversed_by]
    dates = {each.date for each in reopened}
    settled = (k.date for k in lineage.in_force if k.date <= after and k.date not in dates)
    since = max(settled, default=dt.date.min)
    for date in sorted(date for date in dates if date > since):
        if date <= after:
            yield (
                f"The close at {date} was reopened, and this feed does not include what that "
                f"changed. Post the difference too: it is the feed with --as-of {date}."
            )
        elif date <= through:
            yield (
                f"The close at {date} was reopened, so its periods are fed as the difference from "
                "what it had sealed. If that was never posted, use --whole."
            )
