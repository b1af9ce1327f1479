"""`aledger period`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.errors import LedgerError
from replay.commands import flags
from replay.commands.audit_close import FINDINGS
from replay.commands.flags import Db, Late, Note, Treatments, Who, option
from replay.commands.printing import draw, progress, say, warn

if TYPE_CHECKING:
    from replay.period.outcome import PeriodRun


def register(app: typer.Typer) -> None:
    app.command("period")(period)


def period(
    manifest: Annotated[
        Path, typer.Argument(metavar="MANIFEST", help="A TOML file; aledger template writes one.")
    ],
    db: Db,
    as_of: Annotated[str, option("--as-of", "DATE", "The period's last day.")],
    record: Annotated[bool, option("--record", None, "Store its files as one batch.")] = False,
    close: Annotated[
        bool, option("--close", None, "Record, close, and write the deliverables.")
    ] = False,
    answer: Annotated[
        list[str] | None,
        option("--answer", "CODE=REASON", "Answer a finding, or all of one check. Repeats."),
    ] = None,
    who: Who = None,
    approver: Annotated[
        str, option("--approver", "NAME", "Who approved the close. Recorded, not authenticated.")
    ] = "",
    note: Note = "",
    late: Late = False,
    treat: Treatments = None,
    head: Annotated[
        str | None,
        option(
            "--head", "HASH", "The hash that was reviewed. Refuses if the book has changed since."
        ),
    ] = None,
    all_totals: Annotated[
        bool, option("--all-totals", None, "Show how each file was read, and totals by cohort.")
    ] = False,
) -> None:
    """Read a period's files, run the controls and preview it. Exits 3 on an unanswered finding."""
    from replay.period.manifest import Manifest
    from replay.period.running import Instructions, Undelivered, run_period, stage_of
    from replay.request import day

    described = Manifest.read(manifest, day(as_of, "as-of"))
    undelivered: LedgerError | None = None
    with flags.open_store(db, create=True) as store, progress("Reading") as advance:
        asked = Instructions(
            stage=stage_of(record=record, close=close),
            answers=flags.answers_of(answer),
            who=who,
            approver=approver,
            note=note,
            late=late,
            treat=flags.treatments_of(treat),
            head=head,
            progress=lambda doing, done, total: advance(done, total, doing=doing),
        )
        try:
            outcome = run_period(store, described, asked)
        except Undelivered as refusal:
            outcome = refusal.outcome
            undelivered = refusal
    _show(outcome, all_totals=all_totals)
    if undelivered:
        raise undelivered
    if not outcome:
        raise typer.Exit(FINDINGS)


def _show(outcome: "PeriodRun", *, all_totals: bool) -> None:
    from replay.commands.close import show_seal
    from replay.commands.receipts import show_batch, show_sources, show_sources_in_brief
    from replay.output.terminal import exhibit_lines, headed

    period = outcome.period
    draw(headed(f"{period.name}: {period.first} to {period.last}", ()))
    if all_totals:
        show_sources(outcome.receipt, all_totals=True)
    else:
        show_sources_in_brief(outcome.receipt)
    draw(exhibit_lines(outcome.exhibits(), outcome.results[0].scope.decimals))
    say("")
    warn(*outcome.warnings)
    _show_findings(outcome)
    show_batch(outcome.receipt)
    if outcome.closed:
        show_seal(outcome.closed)
    elif outcome.was_closed:
        say(f"{period.name} was closed already, and is shown as it was reported.")
    say(*(f"Wrote {path}." for path in outcome.written))


def _show_findings(outcome: "PeriodRun") -> None:
    from ledger.wording import counted

    review = outcome.review
    scope = outcome.results[0].scope
    for code, finding in review.findings.items():
        at_stake = "" if finding.amount is None else f"{finding.amount:,.{scope.decimals}f}"
        about = (
            finding.subject,
            finding.file,
            at_stake and f"{at_stake} {scope.currency} at stake",
        )
        say(f"{code} {finding.check}: {'; '.join(filter(None, about))}", f"  {finding.detail}")
        say(
            f"  Answered: {review.reasons[code]}" if code in review.reasons else "  Unanswered.", ""
        )
    if review.unanswered:
        code = next(code for code in review.findings if code not in review.reasons)
        say(
            f"{counted(review.unanswered, 'finding')} to answer before anything is stored.",
            f'Mend the file, or give a reason: --answer {code}="..."',
        )
    elif not outcome.was_closed:
        say("Every finding is answered." if review.findings else "The controls found nothing.")
