"""`aledger explain`, `diff` and `verify`."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from replay.commands.flags import (
    AS_REPORTED,
    Db,
    Grouping,
    Output,
    Replaying,
    grouped,
    open_store,
    option,
)
from replay.commands.printing import draw, progress, quoted, say, show, tell, warn

FAULT, OTHER_CALCULATIONS = 1, 3


def register(app: typer.Typer) -> None:
    app.command("explain")(grouped(explain, without=("start",)))
    app.command("diff")(grouped(diff, without=(*AS_REPORTED, "overlay", "shocks")))
    app.command("verify")(verify)


def explain(
    figure: Annotated[
        str, typer.Argument(metavar="FIGURE", help="A figure of `aledger replay`, such as csm.")
    ],
    db: Db,
    replaying: Replaying,
    events: Annotated[int, option("--events", "N", "How many events of each role to list.")] = 5,
    form: Annotated[Literal["text", "json"], option("--format", None, "How to print it.")] = "text",
    cash_flows: Annotated[
        bool, option("--cash-flows", None, "List the rows behind one cohort's present values.")
    ] = False,
    file: Annotated[
        Path | None,
        option("--output", "FILE", "Write the auditor's workbook (.xlsx), or the --cash-flows."),
    ] = None,
) -> None:
    """Show the steps, formulas, journal lines and source rows behind a figure."""
    if cash_flows or file:
        output = Output("json" if form == "json" else "table", file)
        (_list_cash_flows if cash_flows else _write_workbook)(figure, db, replaying, output)
        return
    from replay.audit.explain import explain as explained
    from replay.audit.explanation_text import explanation_lines
    from replay.heading import heading, pinned
    from replay.output.terminal import headed

    with open_store(db) as store, progress("Replaying") as advance:
        request = pinned(store, replaying.request(progress=advance))
        answer = explained(store, request, figure, limit=events)
        lines = heading(store, request, answer.currency)
    warn(*answer.warnings)
    if form == "json":
        typer.echo(json.dumps({"figure": figure, **answer.document()}, indent=2))
        return
    draw(headed(f"{answer.title} ({figure}), {answer.start} to {answer.date}", lines))
    draw(explanation_lines(answer))
    if answer.cohorts:
        say("", f"For one cohort's steps and events, add --cohort {quoted(answer.cohorts[0][0])}")
        if any(not name for name, _ in answer.cohorts[1:]):
            say(f"For what has no cohort, add --cohort {quoted('')}")


def _list_cash_flows(figure: str, db: str, replaying: Replaying, output: Output) -> None:
    from replay.audit.cash_flows import CashFlows
    from replay.audit.subject import Subject
    from replay.heading import cautions, heading, pinned
    from replay.output.terminal import headed

    with open_store(db) as store, progress("Replaying") as advance:
        request = pinned(store, replaying.request(progress=advance))
        subject = Subject.of_figure(figure, request)
        flows = CashFlows(store, request, subject)
        lines = heading(store, request, flows.currency)
    warn(*flows.warnings)
    title = f"Cash flows behind {subject.title} ({figure})"
    if output.file or output.format == "json":
        notes = cautions(request)
        show(
            output, flows.table, decimals=flows.decimals, title=title, heading=lines, cautions=notes
        )
    else:
        draw(headed(title, [*lines, *cautions(request)]))
        draw(flows.lines())


def _write_workbook(figure: str, db: str, replaying: Replaying, output: Output) -> None:
    from replay.audit.subject import Subject
    from replay.auditors_workbook import write_auditors_workbook

    assert output.file
    with open_store(db) as store, progress("Replaying") as advance:
        request = replaying.request(progress=advance)
        subject = Subject.of_figure(figure, request)
        warnings = write_auditors_workbook(store, request, subject, output.file)
    warn(*warnings)
    tell(f"Wrote {output.file}.")


def diff(
    db: Db,
    since: Annotated[str, option("--since", "SEQUENCE|TIME", "The earlier state of knowledge.")],
    replaying: Replaying,
    output: Output,
    by: Grouping = None,
) -> None:
    """Show which figures moved between --since and --known-at (or now), batch by batch."""
    from replay.audit.diff import diff as compared
    from replay.audit.diff_exhibits import diff_exhibits
    from replay.heading import cautions, heading, pinned

    with open_store(db) as store, progress("Replaying") as advance:
        request = pinned(store, replaying.request(progress=advance))
        found = compared(store, request, since, by)
        lines = heading(store, request, found.currency)
    warn(*found.warnings)
    show(
        output,
        found.changes,
        lambda: diff_exhibits(found, by),
        decimals=found.decimals,
        title=f"What moved since event {found.since:,}",
        heading=lines,
        cautions=cautions(request),
    )


def verify(
    db: Db,
    head: Annotated[
        str | None,
        option("--head", "HASH", "A head hash kept elsewhere, which must be in the log."),
    ] = None,
    file: Annotated[
        Path | None,
        option("--output", "FILE", "Write each step that differs to an .xlsx, .csv or .parquet."),
    ] = None,
) -> None:
    """Check the hash chain and re-perform every close. Exits 1 on a fault, 3 on a difference."""
    from replay.audit.verifying import verify as verified

    output = Output(file=file)
    with open_store(db) as store, progress("Verifying") as advance:
        result = verified(store, head=head, progress=advance)
    chain = result.chain
    warn(*chain.warnings)
    say(*(f"Fault: {fault}." for fault in chain.faults))
    if chain.ok:
        batches = f"{chain.batches:,} batch{'es' * (chain.batches != 1)}"
        say(f"The chain is intact: {chain.events:,} event{'s' * (chain.events != 1)} in {batches}.")
    if chain.head_found_at is not None and chain.ok:
        later = chain.events - chain.head_found_at
        beyond = f"; it says nothing of the {later:,} after it" if later else ", the last"
        say(f"The hash given is that of event {chain.head_found_at}{beyond}.")
    for check in result.closes:
        name = f"{check.date} (event {check.sequence}){f', {check.basis}' * bool(check.basis)}"
        say(f"Close at {name}: {check.outcome}. {check.detail}".rstrip())
    for close in result.reopened:
        name = f"{close.date} (event {close.sequence})"
        say(f"Close at {name}: reopened by event {close.reversed_by}.")
    if file:
        show(output, result.differences, title="Steps that this version measures otherwise")
    elif not result.ok and len(result.differences):
        say("Each step that differs is listed by: aledger verify --output differences.xlsx")
    if not result.has_fault:
        say(f"Head hash {chain.head_hash}")
    else:
        say(f"Head hash as stored, not to be relied on: {chain.head_hash}")
        tell("The book does not verify.")
    if not result.ok:
        raise typer.Exit(FAULT if result.has_fault else OTHER_CALCULATIONS)
