"""`aledger statements`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from ledger.errors import LedgerError
from ledger.wording import counted
from replay.commands.flags import Db, Replaying, captions_of, grouped, open_store, option
from replay.commands.printing import complain, progress, say, tell, warn

_LOOK = "Presentation"


def register(app: typer.Typer) -> None:
    app.command("statements")(grouped(statements, without=("start", "as_reported")))


def statements(
    db: Db,
    replaying: Replaying,
    output: Annotated[
        Path | None, option("--output", "FILE", "The .xlsx or .html file to write.")
    ] = None,
    restated: Annotated[
        bool, option("--restated", None, "Measure closed periods again, and not as reported.")
    ] = False,
    presentation: Annotated[
        Path | None,
        option("--presentation", "FILE", "A TOML file with the entity, units and captions.", _LOOK),
    ] = None,
    entity: Annotated[
        str | None, option("--entity", "NAME", "The name of the reporting entity.", _LOOK)
    ] = None,
    units: Annotated[
        Literal["ones", "thousands", "millions"] | None,
        option("--units", None, "What amounts are rounded to.", _LOOK),
    ] = None,
    decimals: Annotated[
        int | None, option("--decimals", "N", "Decimal places of those units.", _LOOK)
    ] = None,
    captions: Annotated[
        list[str] | None,
        option("--caption", "KEY=TEXT", "Your own caption for a row. Repeats.", _LOOK),
    ] = None,
    template: Annotated[
        bool, option("--template", None, "Print a presentation file, with every row's key.", _LOOK)
    ] = False,
) -> None:
    """Write the financial statements and their notes, to publish, as .xlsx or .html."""
    from replay import statements as sets

    if template == bool(output):
        raise LedgerError(
            "Give either --output, for the statements, or --template, for their keys."
        )
    chosen = sets.Presentation.of(
        presentation, entity=entity, units=units, decimals=decimals, captions=captions_of(captions)
    )
    with open_store(db) as store, progress("Replaying") as advance:
        request = replaying.request(progress=advance)
        if output is None:
            keys = sets.template(store, request, chosen, restated=restated)
        else:
            published = sets.write_statements(store, request, output, chosen, restated=restated)
    if output is None:
        say(*keys.split("\n"))
        return
    warn(*published.warnings)
    tell(*published.cautions)
    notes = sum(bool(part.number) for part in published.document.parts)
    say(f"Wrote {output}, with {counted(notes, 'note')}: {published.document.status}.")
    if published.differences:
        count = f"{len(published.differences)} of {published.tie_outs} tie-outs differ."
        complain("\n".join([count, *published.differences]))
        raise typer.Exit(1)
    say(f"All {published.tie_outs} tie-outs agree.")
