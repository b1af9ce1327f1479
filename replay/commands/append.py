"""`aledger append` and `aledger template`."""

import inspect
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin

import typer

from replay.commands.flags import (
    Db,
    FlagGroup,
    Late,
    Listing,
    Note,
    Who,
    grouped,
    open_store,
    option,
)
from replay.commands.printing import progress, quoted, say, warn

_PANELS = {
    "mapping": "Reading a file",
    "date": "What a file leaves out",
    "start": "Periods and amounts",
    "vector": "Columns (each flag repeats)",
    "keep": "Rows and cohorts",
    "rate_unit": "Curves",
}
"""The help panel that starts at each of these fields of `ReadOptions`."""

_METAVARS = {
    **{"mapping": "FILE", "date": "DATE", "start": "DATE", "first_period": "N", "unit": "N"},
    **{"rename": "THEIRS=OURS", "value": "COLUMN=VALUE", "cause": "TEXT"},
    **dict.fromkeys(("keep", "drop", "open_cohorts"), "COLUMN=VALUE"),
    **{"lookup": "FILE", "cohort_from": "TEMPLATE"},
}


def _reading_flags() -> inspect.Signature:
    from ledger.readers.options import ReadOptions

    flags, panel = [], None
    for name, field in ReadOptions.model_fields.items():
        panel, first = _PANELS.get(name, panel), get_args(field.annotation)[0]
        has_choices = get_origin(first) is Literal
        kind: Any = list[str] if field.default == () else first if has_choices else str
        kind = bool if first is bool else kind
        metavar = None if has_choices or kind is bool else _METAVARS.get(name, "NAME")
        text = (field.description or "").removeprefix(f"{metavar}: ")
        flag = option(f"--{name.replace('_', '-')}", metavar, text[0].upper() + text[1:], panel)
        annotation = Annotated[kind | None, flag]
        flags.append(
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
            )
        )
    return inspect.Signature(flags)


class Reading(FlagGroup):
    """A flag for each field of `ReadOptions`. One that is not given leaves a mapping's value."""

    __signature__: ClassVar[inspect.Signature]

    def __init__(self, **flags: Any) -> None:
        from ledger.readers.options import read_options
        from replay.request import day

        given = {name: value for name, value in flags.items() if value is not None}
        given |= {name: day(given[name], f"--{name}") for name in given.keys() & {"date", "start"}}
        self.options = read_options(**given)


def register(app: typer.Typer) -> None:
    if isinstance(app, Listing):  # the flags need pydantic, which is a quarter of `--help`'s time
        app.command("append")(append)
    else:
        Reading.__signature__ = _reading_flags()
        app.command("append")(grouped(append))
    app.command("template")(template)


def append(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH", help="Files, folders, or - for standard input."),
    ],
    db: Db,
    reading: Reading,
    dry_run: Annotated[
        bool, option("--dry-run", None, "Show what would be added, and store nothing.")
    ] = False,
    who: Who = None,
    note: Note = "",
    late: Late = False,
    overlap: Annotated[
        Literal["refuse", "skip", "keep"],
        option(
            "--overlap",
            None,
            "For cash without references that partly repeats the book's: refuse it, skip the "
            "repeats, or keep them as further payments.",
        ),
    ] = "refuse",
    round_cash: Annotated[
        bool,
        option(
            "--round-cash",
            None,
            "Round cash to the currency's minor unit, where it would be refused.",
        ),
    ] = False,
    all_totals: Annotated[
        bool, option("--all-totals", None, "List control totals by cohort, however many.")
    ] = False,
) -> None:
    """Record files as one batch, whole or not at all. Creates the book if it is new."""
    from replay.closing.controls.batch import batch_warnings
    from replay.commands.receipts import show_receipt
    from replay.inputs import read_inputs

    with open_store(db, create=True) as store, progress("Appending") as advance:
        receipt = store.append(
            read_inputs(paths, reading.options),
            who=who,
            note=note,
            late=late,
            overlap=overlap,
            round_cash=round_cash,
            dry_run=dry_run,
            progress=advance,
        )
        found = batch_warnings(store, receipt)
    show_receipt(receipt, all_totals=all_totals)
    if dry_run and any(receipt.added.values()):
        warn("The controls were not run. An append runs them, as does aledger period.")
    warn(*found)


def template(
    path: Annotated[
        Path,
        typer.Argument(
            metavar="PATH", help="An .xlsx workbook, a folder for CSV files, or a .toml."
        ),
    ] = Path("aledger-template.xlsx"),
    further: Annotated[
        bool, option("--all", None, "Also write tables of tax rates and manual journals.")
    ] = False,
) -> None:
    """Write example input to fill in, and a manifest to start from."""
    from ledger.readers import write_template
    from replay.period.template import write_manifest

    if path.suffix.lower() == ".toml":
        write_manifest(path)
        say(f"Wrote {path}", "Name your files in it, then:")
        say(f"  aledger period {quoted(path)} --db book.db --as-of DATE")
        return
    files = write_template(path, further=further)
    say(*(f"Wrote {file}" for file in files))
    manifest = path / "manifest.toml" if path.is_dir() else path.with_suffix(".toml")
    if is_new := not manifest.exists():
        write_manifest(manifest, files)
        say(f"Wrote {manifest}")
    say(f"Replace the example rows, then: aledger append --db book.db --dry-run {quoted(path)}")
    if is_new:
        say(
            f"Or preview a close: aledger period {quoted(manifest)} --db book.db --as-of 2025-12-31"
        )
