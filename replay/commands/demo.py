"""`aledger demo`."""

from pathlib import Path
from typing import Annotated

import typer

from replay.commands.flags import Output, open_store
from replay.commands.printing import progress, quoted, say, warn
from replay.commands.report import show_report

_TO_TRY = (
    ("The same events under US GAAP", "report income {last} --basis ldti"),
    ("Each step of one cohort", "report movement {last} --cohort TERM-2024"),
    ("Where a figure came from", "explain csm {book} --cohort TERM-2024"),
    ("Two bases side by side", "compare {last} --basis ifrs17 --basis ldti"),
    ("The journal in Excel", "report journal {last} --output journal.xlsx"),
    ("What was recorded, and when", "log {db} --batches"),
)


def register(app: typer.Typer) -> None:
    app.command("demo")(demo)


def demo(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where to leave the book and its input.")
    ] = Path("aledger-demo"),
) -> None:
    """Build a small simulated insurer, and show its statements."""
    from replay.demo.insurer import build
    from replay.demo.quarters import QUARTERS, last_day
    from replay.reports import run_report
    from replay.request import Request

    with progress("Building the book"):
        book = build(folder)
    request = Request.of(last_day(QUARTERS - 1), start=last_day(QUARTERS - 3))
    say("A simulated insurer: term life, annuities, income protection, motor and a treaty.", "")
    with open_store(str(book)) as store:
        reports = [run_report(store, name, request) for name in ("balance-sheet", "income", "csm")]
    warn(*reports[0].results.projection.warnings)
    for reported in reports:
        show_report(Output(), reported)
        say("")
    say(f"The book is {book}, and the files that made it are in {folder / 'input'}. Try:")
    flags = {"db": f"--db {quoted(book)}"}
    flags["book"] = f"{flags['db']} --as-of {request.as_of}"
    flags["last"] = f"{flags['book']} --from {request.as_of}"
    for purpose, command in _TO_TRY:
        say("", f"  # {purpose}", f"  aledger {command.format(**flags)}")
