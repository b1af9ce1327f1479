"""`aledger reverse`, `check` and `feed`."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.errors import LedgerError
from replay.commands import flags
from replay.commands.flags import Db, Late, Output, Replaying, Who, grouped, option
from replay.commands.printing import progress, say, show, tell, warn
from replay.sealed.findings import CHECKS, Thresholds, share

FINDINGS = 3
_USUAL, _LIMITS = Thresholds(), "Thresholds"
_WHAT_IF = ("project", "overlay", "shocks")


def register(app: typer.Typer) -> None:
    app.command("reverse")(reverse)
    app.command("check")(grouped(check, without=("start", *flags.AS_REPORTED, *_WHAT_IF)))
    app.command("feed")(grouped(feed, without=("comparatives", *_WHAT_IF)))


def reverse(
    db: Db,
    reason: Annotated[str, option("--reason", "TEXT", "Why, to keep in the log.")],
    event: Annotated[int | None, option("--event", "SEQUENCE", "The event to undo.")] = None,
    batch: Annotated[int | None, option("--batch", "NUMBER", "The batch to undo.")] = None,
    who: Who = None,
    late: Late = False,
) -> None:
    """Undo an event or a batch. It stays in the log, and earlier states replay as before."""
    with flags.open_store(db) as store:
        receipt = store.reverse(sequence=event, batch=batch, reason=reason, who=who, late=late)
        assert receipt.last_sequence
        entry = store.event(receipt.last_sequence).event
    warn(*receipt.warnings)
    spans = vars(entry)["ranges"]
    count = sum(high - low + 1 for low, high in spans)
    what = f"event {spans[0][0]}" if count == 1 else f"{count:,} events of batch {batch}"
    say(f"Reversed {what}, from {entry.date}.")
    say(f"Batch {receipt.batch}, event {receipt.last_sequence}.", f"Head hash {receipt.head_hash}")


def check(
    context: typer.Context,
    db: Db,
    replaying: Replaying,
    output: Output,
    curve_days: Annotated[
        int, option("--curve-days", "N", "The oldest a curve or exchange rate may be.", _LIMITS)
    ] = _USUAL.curve_days,
    estimate_days: Annotated[
        int, option("--estimate-days", "N", "The oldest a cohort's estimate may be.", _LIMITS)
    ] = _USUAL.estimate_days,
    gap: Annotated[
        str,
        option(
            "--gap",
            "SHARE",
            "The widest gap of actual from expected, as 0.25 or 25%. If you give it, claims get "
            "no allowance for chance.",
            _LIMITS,
        ),
    ] = str(_USUAL.gap),
    gap_amount: Annotated[
        float, option("--gap-amount", "AMOUNT", "Pass over gaps up to this amount.", _LIMITS)
    ] = _USUAL.gap_amount,
    layer_months: Annotated[
        int, option("--layer-months", "N", "The furthest apart a cohort's layers may be.", _LIMITS)
    ] = _USUAL.layer_months,
    materiality: Annotated[
        float | None,
        option(
            "--materiality",
            "AMOUNT",
            "Pass over smaller findings; by default 0.1% of the period's expected cash flows.",
            _LIMITS,
        ),
    ] = None,
    ignore: Annotated[
        list[str] | None, option("--ignore", "CHECK", f"Skip one of {', '.join(CHECKS)}.", _LIMITS)
    ] = None,
) -> None:
    """Run the controls on a period's inputs before a close. Exits 3 if anything is found."""
    from replay.closing.check import check as checked

    source = context.get_parameter_source("gap")
    limits = Thresholds(
        curve_days,
        estimate_days,
        share(gap),
        gap_amount,
        layer_months,
        materiality,
        allow_for_chance=source is None or source.name == "DEFAULT",
    )
    with flags.open_store(db) as store, progress("Checking") as advance:
        request = replaying.request(progress=advance)
        findings = checked(store, request, limits, ignore=ignore or ())
    show(
        output, findings, title=f"Findings for the period to {request.as_of}, {request.basis.name}"
    )
    if len(findings):
        raise typer.Exit(FINDINGS)


def feed(
    db: Db,
    replaying: Replaying,
    output: Output,
    mapping: Annotated[
        Path | None, option("--mapping", "FILE", "Your accounts, in CSV, Excel or TOML.")
    ] = None,
    template: Annotated[bool, option("--template", None, "Print a mapping to fill in.")] = False,
    by: Annotated[
        str | None, option("--by", "NAME", "Balance apart by portfolio, or by your own dimension.")
    ] = None,
    restated: Annotated[
        bool, option("--restated", None, "Feed restated periods, although some are closed.")
    ] = False,
    whole: Annotated[
        bool, option("--whole", None, "Feed a reopened period in full, not as a difference.")
    ] = False,
) -> None:
    """Summarise a period's journal into your general ledger's accounts."""
    from replay.closing import feed as feeding
    from replay.closing.account_mapping import read_account_mapping
    from replay.heading import cautions, heading

    if template == (mapping is not None):
        raise LedgerError("Give either --mapping FILE, or --template for a mapping to fill in.")
    if mapping and output.file and output.file.resolve() == mapping.resolve():
        raise LedgerError(f"{mapping} is the mapping, and is not overwritten.")
    if template and output.file and output.file.exists():
        raise LedgerError(f"{output.file} exists, and is not overwritten with an empty mapping.")
    codes = read_account_mapping(mapping) if mapping else None
    with flags.open_store(db) as store, progress("Replaying") as advance:
        request = replaying.request(progress=advance)
        if codes is None:
            table = feeding.mapping_template(store, request)
        else:
            fed = feeding.feed(store, request, codes, by=by, restated=restated, whole=whole)
            lines = heading(store, fed.request, fed.currency)
    if codes is None:
        show(output if output.file or output.format != "table" else Output("csv"), table)
        return
    warn(*fed.warnings)
    title = "General ledger feed"
    show(
        output,
        fed.lines,
        decimals=fed.decimals,
        title=title,
        heading=lines,
        cautions=cautions(request),
    )
    debit, credit = (f"{fed.lines[side].sum():,.{fed.decimals}f}" for side in ("debit", "credit"))
    tell(f"Control totals: {len(fed.lines):,} lines, debits {debit}, credits {credit}.")
