"""`aledger replay` and `aledger report`."""

import typer

from replay.commands.flags import Db, Grouping, Output, Replaying, grouped, open_store
from replay.commands.printing import progress, show, warn


def register(app: typer.Typer) -> None:
    app.command("replay")(grouped(replay))


def replay(db: Db, replaying: Replaying, output: Output, by: Grouping = None) -> None:
    """Show every figure of a basis at each reporting date."""
    from projections.figures import figures
    from replay.as_reported import replayed
    from replay.heading import cautions, heading, pinned

    with open_store(db) as store, progress("Replaying") as advance:
        request = pinned(store, replaying.request(progress=advance))
        results = replayed(store, request)
        lines = heading(store, request, results.scope.currency)
    warn(*results.projection.warnings)
    show(
        output,
        figures(results, by),
        decimals=results.scope.decimals,
        title="Figures",
        heading=lines,
        cautions=cautions(request),
    )
