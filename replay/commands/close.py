"""`aledger close`."""

from typing import TYPE_CHECKING, Annotated

import typer

from replay.commands import flags
from replay.commands.flags import Db, Note, Settings, Treatments, Who, option
from replay.commands.printing import draw, progress, say, warn

if TYPE_CHECKING:
    from replay.closing.preview import Closed


def register(app: typer.Typer) -> None:
    app.command("close")(close)


def close(
    db: Db,
    as_of: Annotated[str, option("--as-of", "DATE", "The reporting date to close.")],
    bases: Annotated[
        list[str] | None,
        option("--basis", "BASIS", "A preset or a TOML file; by default ifrs17. Repeats."),
    ] = None,
    settings: Settings = None,
    treat: Treatments = None,
    dry_run: Annotated[bool, option("--dry-run", None, "Show what would be sealed.")] = False,
    head: Annotated[
        str | None,
        option("--head", "HASH", "The hash from --dry-run. Refuses if the book has changed since."),
    ] = None,
    who: Who = None,
    approver: Annotated[
        str, option("--approver", "NAME", "Who approved it. Recorded, not authenticated.")
    ] = "",
    note: Note = "",
) -> None:
    """Close a period: seal its events, and each basis's settings, balances and journal."""
    from replay.closing.close import close as closed
    from replay.heading import cautions
    from replay.request import Request

    with flags.open_store(db) as store, progress("Replaying") as advance:
        requests = [
            Request.of(
                as_of,
                basis=basis,
                settings=flags.settings_of(settings),
                treat=flags.treatments_of(treat),
                progress=advance,
            )
            for basis in bases or ["ifrs17"]
        ]
        result = closed(
            store, requests, who=who, approver=approver, note=note, head=head, is_preview=dry_run
        )
    warn(*result.warnings, *(line for request in requests for line in cautions(request)))
    warn(*(finding.warning() for finding in result.found()))
    _show(result)
    show_seal(result)


def show_seal(result: "Closed") -> None:
    """What was sealed, or would be."""
    say("", *(f"Journal of {seal.name}: {seal.journal}" for seal in result.seals))
    if approver := result.event.approver:
        say(f"Approver: {approver}. Names are recorded, not authenticated.")
    if (receipt := result.receipt) is None:
        say(
            "Dry run: nothing was sealed.",
            f"To seal exactly these events, give --head {result.head}",
        )
        return
    say(f"Closed through {result.date}. Batch {receipt.batch}, event {receipt.last_sequence}.")
    say(f"Head hash {receipt.head_hash}", "Keep it outside the book, for aledger verify --head.")


def _show(result: "Closed") -> None:
    from ledger.currencies import decimals
    from replay.output.terminal import exhibit_lines, headed, table_lines

    currency = result.seals[0].currency
    places = decimals(currency)
    table = result.balances().pivot_table("value", "figure", "basis", sort=False)
    draw(headed(f"Balances at {result.date}, in {currency}", ()))
    draw(table_lines(table[table.any(axis=1)].reset_index(), places))
    if exhibits := result.correction_exhibits():
        say("")
        draw(exhibit_lines(exhibits, places))
    for title, listing in (
        ("Manual journals", result.manual_journals()),
        ("Findings of check", result.findings()),
    ):
        if len(listing):
            say("")
            draw(headed(title, ()))
            draw(table_lines(listing, places))
