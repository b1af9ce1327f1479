"""`aledger replay` and `aledger report`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from replay.commands.flags import Db, Output, Over, Replaying, grouped, open_store, option
from replay.commands.parallel import FileFlags
from replay.commands.planning import Planning
from replay.commands.printing import progress, say, show, warn

if TYPE_CHECKING:
    from replay.reports import Reported

_By = Annotated[
    str | None,
    option("--by", "NAME", "Show apart by cohort, portfolio, product or a dimension, or in total."),
]


def register(app: typer.Typer) -> None:
    app.command("replay")(grouped(replay))
    app.command("report")(grouped(report))


def replay(db: Db, replaying: Replaying, output: Output, by: _By = None, span: Over = None) -> None:
    """Show the balances and results of a basis, such as the CSM, at each reporting date."""
    report("figures", db, replaying, output, Planning(), FileFlags(), by, span)


def _list_reports(context: typer.Context, asked: bool) -> None:
    """Ends the command before it misses a report's name and a book."""
    if not asked:
        return
    import pandas as pd

    from replay.glossary import words_for
    from replay.reports import REPORTS

    file = context.params["output_file"]
    output = Output(context.params["output_format"], file and Path(file))
    if output == Output():
        width = max(map(len, REPORTS))
        for name, found in REPORTS.items():
            only = f" ({', '.join(found.methods)})" if 0 < len(found.methods) < 3 else ""
            words = ", ".join(words_for(name))
            say(f"{name:{width}}  {found.title}{only}" + f" [{words}]" * bool(words))
    else:
        rows = [(name, found.title, " ".join(found.methods)) for name, found in REPORTS.items()]
        show(output, pd.DataFrame(rows, columns=["name", "title", "methods"]), title="Reports")
    raise typer.Exit


def report(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="balance-sheet, income, movement (the analysis of change), earnings, csm, "
            "coverage-and-claims (LRC and LIC), policy-benefits (LFPB), journal, trial-balance, "
            "or another from --list.",
        ),
    ],
    db: Db,
    replaying: Replaying,
    output: Output,
    planning: Planning,
    reading: FileFlags,
    by: _By = None,
    span: Over = None,
    _list: Annotated[
        bool, option("--list", None, "List the reports.", callback=_list_reports)
    ] = False,
) -> None:
    """Show a statement, the analysis of change (movement), the journal or a disclosure."""
    from replay.reports import run_report

    with open_store(db) as store, progress("Replaying") as advance:
        request = replaying.request(progress=advance).over(span)
        reported = run_report(store, name, planning.onto(request, reading, output.file), by)
    warn(*reported.results.projection.warnings)
    show_report(output, reported)


def show_report(output: Output, reported: "Reported") -> None:
    """Prints or saves a report under its heading."""
    show(
        output,
        reported.table,
        reported.exhibits,
        decimals=reported.results.scope.decimals,
        title=reported.report.title,
        heading=reported.heading,
        cautions=reported.cautions,
    )
