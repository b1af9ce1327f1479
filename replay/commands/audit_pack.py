"""`aledger export` and `import`."""

from pathlib import Path
from typing import Annotated

import typer

from ledger.errors import LedgerError
from replay.commands.flags import Db, KnownAt, Settings, open_store, option, settings_of
from replay.commands.printing import progress, say, warn

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="The audit pack.")]


def register(app: typer.Typer) -> None:
    app.command("export")(export)
    app.command("import")(import_)


def export(
    folder: Folder,
    db: Db,
    as_of: Annotated[
        str | None, option("--as-of", "DATE", "Also include restated statements to this date.")
    ] = None,
    bases: Annotated[
        list[str] | None, option("--basis", "BASIS", "Their basis; by default ifrs17. Repeats.")
    ] = None,
    settings: Settings = None,
    known_at: KnownAt = None,
) -> None:
    """Write an audit pack: every event, and each close's bases and statements. Also the backup."""
    from replay.audit.pack import export_pack
    from replay.request import Request, moment

    if not as_of and (bases or settings):
        raise LedgerError("--basis and --set choose further statements, so they need --as-of.")
    requests = [
        Request.of(as_of, basis=basis, settings=settings_of(settings))
        for basis in bases or ["ifrs17"]
        if as_of
    ]
    with open_store(db) as store, progress("Exporting"):
        pack = export_pack(store, folder, requests, store.position(moment(known_at)))
    warn(*pack.warnings)
    say(f"Wrote {pack.events:,} event{'s' * (pack.events != 1)} to {folder}.")
    names = [Path(name).stem for name in pack.files if name.startswith("bases/")]
    say(f"Statements: {', '.join(names) or 'none; --as-of DATE adds some'}.")
    say(f"Head hash {pack.head_hash}")


def import_(folder: Folder, db: Db) -> None:
    """Rebuild a book from an audit pack, in a new SQLite file or an empty PostgreSQL database."""
    from replay.audit.pack import import_pack

    with progress("Importing"):
        pack = import_pack(folder, db)
    say(f"Imported {pack.events:,} event{'s' * (pack.events != 1)}; the chain is intact.")
    say(f"Head hash {pack.head_hash}")
