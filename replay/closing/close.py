"""Closes a period: stores what each basis reports, and seals it with the events behind it.

A close verifies the chain, replays each basis without snapshots, and stores one event that
covers every period since the basis was last closed. It stores the expected run-offs, the claims
development and the findings for its own date only. At its earlier reporting dates they are
replayed from its events and settings.
"""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import TypeVar

from ledger.errors import LedgerError
from ledger.events import AnsweredFinding, ManualJournal, PeriodClosed
from ledger.store import Store
from ledger.store.texts import plain_text
from ledger.store.writer import Author
from projections.accounting.manual_journals import Posting, manual_journals
from projections.accounting.reported import as_reported
from projections.accounting.scope import Scope
from projections.valuation.periods import Periods
from replay.as_reported import Reporting, annex
from replay.as_reported.annex import Annex
from replay.closing.check import findings
from replay.closing.preview import Closed, Prepared
from replay.closing.shared_inputs import SharedInputs
from replay.disclosures import claims
from replay.disclosures.outlook import to_store
from replay.engine.known_facts import PROJECT_ADVICE
from replay.engine.snapshots.folder import afresh
from replay.release import product_version
from replay.request import Request
from replay.sealed import archive
from replay.sealed.findings import Thresholds
from replay.sealed.lineage import Closes, Lineage, Sealed
from replay.sealed.seal import Seal, arithmetic, balances_of, calculations

T = TypeVar("T")


def close(
    store: Store,
    requests: Sequence[Request],
    *,
    who: str | None = None,
    approver: str = "",
    note: str = "",
    head: str | None = None,
    dry_run: bool = False,
    is_preview: bool = False,
    limits: Thresholds | None = None,
) -> Closed:
    """Seals the date that the requests share, under each of their bases.

    It trusts no snapshot but its own, unless it `is_preview`: a dry run that is never sealed.
    `head` is the head hash that was reviewed. The close is refused if the book has moved from it.
    """
    position = store.position()
    date = _checked_date(requests)
    preparer = Author(who, note).who
    approver = plain_text("approver", approver).strip()
    closes = Closes(store, position)
    if closes.dates and date <= closes.dates[-1]:
        raise LedgerError(f"The book is already closed through {closes.dates[-1]}.")
    _require_reviewed(store, position, head)

    lineages = closes.lineages([request.basis for request in requests])
    requests = [replace(each, known_at=position, start=None) for each in requests]
    shared = SharedInputs(store, position)
    limits = limits or Thresholds()
    prepared = []
    for request, lineage in zip(requests, lineages, strict=True):
        with nullcontext() if is_preview else afresh() as folder:
            request = replace(request, cache=is_preview, scratch=folder)
            prepared.append(_prepared(store, request, closes, lineage, limits, shared))
    warnings = [text for each in prepared for text in each.warnings]
    warnings += _unmatched(closes, prepared, lineages)
    warnings += _journals_left_out(closes, prepared)
    warnings += _unused_treatments(requests, prepared)
    if date > dt.datetime.now().astimezone().date():
        warnings.append(f"{date} is still to come. Every event up to then will need --late.")
    if approver and approver.casefold() == preparer.casefold():
        warnings.append(f"{approver} both records the close and approves it.")

    files: archive.Files = {}
    for place, each in enumerate(prepared):
        files |= archive.within(str(place), each.files)
    event = PeriodClosed(
        date=date,
        head_sequence=position,
        head_hash=store.hash_at(position),
        product_version=product_version(),
        reports=tuple(
            each.seal.model_dump(mode="json", exclude_defaults=True) for each in prepared
        ),
        approver=approver,
        journals=archive.packed(files),
    )
    closed = Closed(event, tuple(prepared), tuple(dict.fromkeys(warnings)), receipt=None)
    return closed if dry_run or is_preview else sealed(store, closed, who=who, note=note)


def sealed(
    store: Store,
    prepared: Closed,
    *,
    who: str | None,
    note: str,
    answers: tuple[AnsweredFinding, ...] = (),
) -> Closed:
    """Stores a close that a dry run prepared, if the book has not moved since."""
    event = prepared.event.model_copy(update={"answers": answers})
    receipt = store.seal(event, who=who, note=note)
    warnings = tuple(dict.fromkeys((*prepared.warnings, *receipt.warnings)))
    return replace(prepared, event=event, warnings=warnings, receipt=receipt)


def _prepared(
    store: Store,
    request: Request,
    closes: Closes,
    lineage: Lineage,
    limits: Thresholds,
    shared: SharedInputs,
) -> Prepared:
    """One basis's part of a close."""
    basis = replace(request.basis, former_names=lineage.names)
    request = replace(request, basis=basis, as_reported=False)
    reporting = Reporting(store, replace(request, detail=True), closes, lineage)
    results = reporting.results()
    journal, restated = reporting.open, reporting.restated
    assert journal
    assert restated
    own_warnings = tuple(text.removesuffix(PROJECT_ADVICE) for text in journal.warnings)
    journal = replace(journal, warnings=own_warnings)

    plain = replace(request, treatments=())
    cohorts = restated.scope.cohorts
    begun = ["", *(name for name in cohorts if cohorts[name].terms.date <= request.as_of)]
    notes = Annex(
        _or_reason(lambda: to_store(store, plain, begun)),
        _or_reason(lambda: claims.developed(store, plain, results)),
        _or_reason(lambda: findings(store, plain, restated, limits, shared)),
    )
    already = {date for each in reporting.chain for date in each.seal.stored}
    stored = [each for each in (*reporting.closed, journal) if each.date not in already]
    files = archive.within(annex.FOLDER, notes.files())
    for each in stored:
        files |= archive.within(str(each.date), archive.journal_files(each))

    seal = Seal(
        name=basis.name,
        basis=basis.document(),
        calculations=calculations(),
        currency=results.scope.currency,
        balances=balances_of(results),
        accounts=as_reported(reporting.every).accounts(),
        journal=archive.digest(files),
        identity=lineage.identity(basis.name, store.position(request.known_at)),
        stored=tuple(each.date for each in stored),
        treatments={each.cause: each.treatment for each in journal.corrections},
        arithmetic=arithmetic(),
    )
    warnings = [text.removesuffix(PROJECT_ADVICE) for text in results.projection.warnings]
    warnings += _closed_again(lineage, seal, journal.periods)
    if lineage.in_force and len(dates := journal.periods.dates) > 1:
        warnings.append(
            f"This closes {len(dates)} periods of {basis.name}, so feed it --from {dates[0]}."
        )
    manual = _manual_journals(store, restated.scope, reporting.chain)
    earlier = tuple(reporting.closed)
    return Prepared(seal, files, journal, results, notes, manual, tuple(warnings), earlier)


def _manual_journals(store: Store, scope: Scope, before: Sequence[Sealed]) -> tuple[Posting, ...]:
    """Those of the periods closed, and any that have come late for earlier ones or been undone."""
    postings = manual_journals(scope)
    if not before:
        return tuple(postings)
    last = before[-1]
    standing = {k.sequence for k in postings}
    then = manual_journals(replace(scope, common=store.common(last.sequence)))
    undone = [k for k in then if k.date <= last.date and k.sequence not in standing]
    new = [k for k in postings if k.date > last.date or k.sequence > last.sequence]
    return (*new, *(k._replace(is_undone=True) for k in undone))


def _or_reason(make: Callable[[], T]) -> T | str:
    """A note that cannot be made does not stop a close."""
    try:
        return make()
    except LedgerError as refusal:
        return str(refusal)


def _require_reviewed(store: Store, position: int, head: str | None) -> None:
    verification = store.verify(head=head)
    found_at = verification.head_found_at
    if faults := [k for k in verification.faults if not (head and head.strip() in k.cause)]:
        raise LedgerError(f"{store.name} does not verify: {faults[0]}. Nothing was closed.")
    if head is not None and found_at is None:
        raise LedgerError(
            f"No event of {store.name} has the hash {head.strip()}, so this is not the book that "
            "was reviewed. Nothing was closed."
        )
    if found_at is not None and found_at != position:
        raise LedgerError(
            f"The book has moved since it was reviewed at event {found_at:,}: it now ends at event "
            f"{position:,}. aledger diff --since {found_at} shows what that changes. "
            "Nothing was closed."
        )


def _closed_again(lineage: Lineage, seal: Seal, periods: Periods) -> Iterator[str]:
    reopened = {each.date: each.seal for each in lineage.every if each.reversed_by}
    for date in sorted(date for date in reopened if periods.eve < date <= periods.dates[-1]):
        yield (
            f"The close at {date} was reopened, and is closed again. Under {seal.name} the feed of "
            "its periods is now the difference from what was first sealed."
        )
        for cause, treatment in reopened[date].treatments.items():
            if treatment != "current" and seal.treatments.get(cause, treatment) != treatment:
                yield f"That close had --treat {cause}={treatment}, and this one does not."


def _unmatched(
    closes: Closes, prepared: Sequence[Prepared], lineages: Sequence[Lineage]
) -> Iterator[str]:
    """A basis that is left out, or that starts afresh, is more often a slip than meant."""
    identities = {each.seal.identity for each in prepared}
    before = closes.last_in_force()
    for left_out in (each for each in before if each.identity not in identities):
        name = left_out.seal.name
        yield f"The close at {left_out.date} sealed the basis {name}, and this one does not."
    for each, lineage in zip(prepared, lineages, strict=True):
        name = each.seal.name
        if lineage.every and (former := lineage.every[-1].seal.name) != name:
            yield f"The basis {name} continues {former}, and takes over its closed periods."
        if before and not lineage.every:
            yield (
                f"No earlier close sealed the basis {name}. Its journal starts at the beginning of "
                f"the book, so feed it --from {each.journal.periods.dates[0]}."
            )


def _journals_left_out(closes: Closes, prepared: Sequence[Prepared]) -> Iterator[str]:
    """A manual journal for a basis that is never closed reaches no general ledger."""
    names = {each.seal.name for each in closes.every} | {each.seal.name for each in prepared}
    periods = prepared[0].journal.periods
    for found in prepared[0].results.scope.common.of(ManualJournal):
        journal = found.event
        is_new = found.sequence > max((each.sequence for each in closes.every), default=0)
        is_due = journal.date <= periods.dates[-1] and (is_new or journal.date > periods.eve)
        if is_due and journal.basis and journal.basis not in names:
            yield (
                f"Journal {journal.journal} (event {found.sequence}) is for the basis "
                f"{journal.basis}, which no close has sealed, so this close does not post it."
            )


def _unused_treatments(requests: Sequence[Request], prepared: Sequence[Prepared]) -> Iterator[str]:
    found = {cause for each in prepared for cause in each.seal.treatments}
    for cause, treatment in requests[0].treatments:
        if cause not in found:
            yield f"No correction has the cause {cause}, so none is treated as {treatment}."


def _checked_date(requests: Sequence[Request]) -> dt.date:
    if len({request.as_of for request in requests}) != 1:
        raise LedgerError("A close needs one date, and at least one basis.")
    names = [request.basis.name for request in requests]
    for request in requests:
        if names.count(request.basis.name) > 1:
            raise LedgerError(f"Two bases are named {request.basis.name}; give each its own name.")
        _refuse_a_partial_view(request)
        settings, date = request.basis.settings, request.as_of
        ahead = date + dt.timedelta(days=400)
        periods = Periods.through(date, ahead, settings.calendar, settings.year_end)
        if date != periods.dates[0]:
            raise LedgerError(
                f"{date} is not a reporting date of the basis {request.basis.name}, whose calendar "
                f"is {settings.calendar}. The nearest are {periods.eve} and {periods.dates[0]}."
            )
    return requests[0].as_of


def _refuse_a_partial_view(request: Request) -> None:
    for given, what in (
        (request.cohorts or request.portfolios or request.where, "only some cohorts"),
        (request.overlay or request.shocks, "a what-if"),
        (request.project or request.outlook_from, "a projection"),
        (request.known_at is not None, "an earlier state of knowledge"),
    ):
        if given:
            raise LedgerError(f"A close seals the whole book as it stands; it cannot seal {what}.")
