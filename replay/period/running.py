"""Runs a manifest: reads its files, controls them, and then records, closes and delivers.

The controls and the preview see the book with the period's batch written but not yet committed.
So what is reviewed is exactly what is kept, and an unanswered finding leaves nothing behind.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from ledger.errors import LedgerError
from ledger.events import PeriodClosed
from ledger.store import Store
from replay.as_reported import Reporting
from replay.as_reported.annex import made
from replay.closing import close as closing
from replay.closing.check import findings
from replay.closing.corrections import Reported
from replay.closing.preview import Closed
from replay.closing.shared_inputs import SharedInputs
from replay.engine.known_facts import PROJECT_ADVICE
from replay.heading import cautions
from replay.period import answers as answering
from replay.period import controls, inputs, recorded
from replay.period.answers import Review
from replay.period.dates import DAY
from replay.period.deliverables import Delivery, deliveries, require_dimensions
from replay.period.manifest import Manifest
from replay.period.outcome import PeriodRun
from replay.request import Request
from replay.sealed.findings import Finding, ranked
from replay.sealed.lineage import Closes

Stage = Literal["preview", "record", "close"]
Progress = Callable[[str, int, int], None]
"""Called with what is being done, how much of it is done, and how much there is."""


@dataclass(frozen=True)
class Instructions:
    """What is said anew at each run, and so is not in the manifest."""

    stage: Stage = "preview"
    answers: Mapping[str, str] = field(default_factory=dict)
    who: str | None = None
    approver: str = ""
    note: str = ""
    late: bool = False
    treat: Mapping[str, str] | None = None
    head: str | None = None
    progress: Progress = lambda *_: None


def stage_of(*, record: bool, close: bool) -> Stage:
    """A close records too."""
    return "close" if close else "record" if record else "preview"


class Undelivered(LedgerError):
    """The period is closed, and some of its files could not be written."""

    def __init__(self, outcome: PeriodRun, causes: Sequence[str]) -> None:
        self.outcome = outcome
        advice = f"{outcome.period.name} is closed. Mend that, and run the same command again."
        super().__init__("\n".join([*causes, advice]))


class _Examined(NamedTuple):
    reported: tuple[Reported, ...]
    findings: Sequence[Finding]
    warnings: Sequence[str]
    prepared: Closed | None = None


def run_period(store: Store, manifest: Manifest, asked: Instructions) -> PeriodRun:
    """Stores nothing while a finding is unanswered. Running it again repeats nothing."""
    if asked.stage != "close" and (asked.head or asked.approver):
        raise LedgerError("--head and --approver are for a close; give --close too.")
    located = inputs.locate(manifest)
    to_deliver = deliveries(manifest, [path for each in located for path in each.paths])
    given = _answers_given(manifest, asked)
    close_of_period = _close_of(store, manifest)
    is_open = close_of_period is None
    warnings = list(recorded.skipped(store, manifest, is_closing=asked.stage == "close"))
    sources = inputs.read(manifest, located, lambda n: asked.progress("Reading", n, len(located)))
    warnings += recorded.carried_over(store, manifest, sources)
    earlier = recorded.recorded(store, manifest, sources)
    before = recorded.held(store, earlier.replaced)
    documents = [document for batch in earlier.batches for document in store.documents(batch)]
    sealed = Review.kept(close_of_period.answers if close_of_period else ())
    answers = {**answering.kept_in(documents), **sealed.reasons, **given}

    note = asked.note or f"{manifest.name} {manifest.period.name}"
    with store.pending(
        sources,
        who=asked.who,
        note=note,
        late=asked.late,
        overlap=manifest.contents.overlap,
        round_cash=manifest.contents.round_cash,
        documents=[manifest.document, *answering.to_keep(given)],
        replacing=[each.source for each in earlier.replaced],
    ) as pending:
        if pending.receipt.replaced:
            after = recorded.held(pending.store, recorded.of_period(pending.store, manifest))
            recorded.refuse_a_namesake(manifest, before, after)
        require_dimensions(pending.store, to_deliver, manifest.period.last)
        examine = _prepare_close if is_open and asked.stage == "close" else _preview
        examined = examine(pending.store, manifest, asked, is_open)
        if is_open:
            found = [
                *examined.findings,
                *controls.of_cash(pending.store, manifest, examined.findings),
            ]
        else:
            found = controls.of_late_batch(pending.store, manifest, pending.receipt)
        found = [k for k in ranked(found) if k.check not in manifest.contents.ignore]
        review = Review.of(found, manifest.period.last, answers)
        is_kept = asked.stage != "preview" and not review.unanswered
        receipt = pending.keep() if is_kept else pending.receipt

    warnings += recorded.not_replaced(store, manifest, sources, receipt, before)
    warnings += [*examined.warnings, *_cautions(manifest, earlier, review, given, is_open)]
    if is_kept and asked.stage == "record" and receipt.batch is None and asked.answers and is_open:
        warnings.append("With no batch to keep them, these answers must be given to the close too.")
    review |= sealed
    outcome = PeriodRun(manifest.period, receipt, review, examined.reported, (), not is_open)
    if is_kept and examined.prepared:
        closed = closing.sealed(
            store, examined.prepared, who=asked.who, note=note, answers=review.answered()
        )
        warnings += closed.warnings
        outcome = replace(outcome, closed=closed)
    outcome = replace(outcome, warnings=tuple(dict.fromkeys(warnings)))
    if is_kept and asked.stage == "close":
        return _deliver(store, to_deliver, outcome, asked.progress)
    return outcome


def _answers_given(manifest: Manifest, asked: Instructions) -> dict[str, str]:
    in_file = {}
    if name := manifest.contents.answers:
        with manifest.within("answers"):
            if manifest.filled(name) == name:
                raise LedgerError(
                    "an answer is for one period, so put {period} in the file's name."
                )
            path = manifest.place(name)
        in_file = answering.read_answers(path)
    return in_file | answering.checked(asked.answers, "--answer")


def _close_of(store: Store, manifest: Manifest) -> PeriodClosed | None:
    """The close in force that covers the period."""
    closes = (each.event for each in store.closes(store.position()))
    return next((close for close in closes if close.date >= manifest.period.last), None)


def _requests(manifest: Manifest, asked: Instructions, doing: str) -> Iterator[Request]:
    for basis in manifest.bases:

        def advance(done: int, total: int, what: str = f"{doing} {basis.name}") -> None:
            asked.progress(what, done, total)

        yield Request.of(manifest.period.last, basis=basis, treat=asked.treat, progress=advance)


def _preview(store: Store, manifest: Manifest, asked: Instructions, is_open: bool) -> _Examined:
    """A closed period has been controlled already, and is shown as it was reported."""
    reported = []
    found: list[Finding] = []
    warnings: list[str] = []
    closes = Closes(store, store.position())
    lineages = closes.lineages(manifest.bases)
    shared = SharedInputs(store, store.position())
    for request, lineage in zip(_requests(manifest, asked, "Replaying"), lineages, strict=True):
        reporting = Reporting(store, replace(request, as_reported=False), closes, lineage)
        results = reporting.results()
        reported.append(_beside_the_last(Reported(results, tuple(reporting.shown())), manifest))
        warnings += [k.removesuffix(PROJECT_ADVICE) for k in results.projection.warnings]
        warnings += cautions(request)
        if is_open and reporting.restated:
            plain = replace(reporting.request, treatments=())
            found += findings(store, plain, reporting.restated, manifest.limits, shared)
    return _Examined(tuple(reported), found, warnings)


def _prepare_close(store: Store, manifest: Manifest, asked: Instructions, _: bool) -> _Examined:
    requests = list(_requests(manifest, asked, "Closing"))
    prepared = closing.close(
        store,
        requests,
        who=asked.who,
        approver=asked.approver,
        head=asked.head,
        dry_run=True,
        limits=manifest.limits,
    )
    reported = tuple(_beside_the_last(each.reported, manifest) for each in prepared.bases)
    found = [finding for each in prepared.bases for finding in made(each.notes.findings)]
    warnings = [*prepared.warnings, *(line for each in requests for line in cautions(each))]
    return _Examined(reported, found, warnings, prepared)


def _beside_the_last(reported: Reported, manifest: Manifest) -> Reported:
    """From the period before, if the book has one."""
    return replace(reported, results=replace(reported.results, start=manifest.period.first - DAY))


def _cautions(
    manifest: Manifest,
    earlier: recorded.Recorded,
    review: Review,
    given: Mapping[str, str],
    is_open: bool,
) -> Iterator[str]:
    for label in earlier.left:
        yield (
            f"The input {label} was recorded for {manifest.period.name}, and has no file now. Its "
            "events stay in the book unless aledger reverse undoes them."
        )
    for key in review.unused(given) if is_open else ():
        yield f"No finding calls for the answer to {key}. A code changes when its finding does."


def _deliver(
    store: Store, to_deliver: Sequence[Delivery], outcome: PeriodRun, progress: Progress
) -> PeriodRun:
    """One that cannot be written does not hold up the others."""
    last = outcome.period.last
    closed = [each.event.date for each in store.closes(store.position())]
    since = max((date for date in closed if date < last), default=None)
    starts = {
        each.scope.basis.name: next(k for k in each.scope.periods.dates if not since or k > since)
        for each in outcome.results
    }
    written: list[Path] = []
    warnings = list(outcome.warnings)
    causes = []
    for done, each in enumerate(to_deliver):
        progress("Writing", done, len(to_deliver))
        try:
            warnings += each.write(store, starts[each.basis.name], last)
            written.append(each.path)
        except (LedgerError, OSError) as refusal:
            causes.append(f"{each.path}: {refusal}")
    outcome = replace(outcome, written=tuple(written), warnings=tuple(dict.fromkeys(warnings)))
    if causes:
        raise Undelivered(outcome, causes)
    return outcome
