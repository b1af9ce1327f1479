"""`aledger compare`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.errors import LedgerError
from replay.commands.flags import (
    Db,
    Grouping,
    Output,
    Replaying,
    grouped,
    open_store,
    option,
    settings_of,
)
from replay.commands.printing import progress, show, warn

if TYPE_CHECKING:
    from replay.comparison import Comparison


def register(app: typer.Typer) -> None:
    app.command("compare")(grouped(compare, without=("basis",)))


def compare(
    db: Db,
    replaying: Replaying,
    output: Output,
    basis: Annotated[
        list[str] | None, option("--basis", "BASIS", "A preset or a TOML file. Repeats.")
    ] = None,
    vary: Annotated[
        list[str] | None,
        option("--vary", "KEY[=A,B]", "A setting to try at each value. Repeats."),
    ] = None,
    figure: Annotated[
        list[str] | None,
        option(
            "--figure",
            "NAME",
            "A figure to compare, in place of net_income, oci and equity. Repeats.",
        ),
    ] = None,
    bridge: Annotated[bool, option("--bridge", None, "Give only the bridges of equity.")] = False,
    by: Grouping = None,
) -> None:
    """Show bases or settings side by side, and bridge the first one's equity to the others'."""
    from replay import comparison
    from replay.comparison.choices import partly_applied
    from replay.heading import cautions, heading, pinned

    if bridge and figure:
        raise LedgerError("--bridge is of equity alone, so it takes no --figure.")
    names = list(dict.fromkeys(figure or comparison.USUAL_FIGURES))
    settings = settings_of(replaying.settings)
    bases = comparison.variants(basis or (), settings, vary or ())
    with open_store(db) as store, progress("Replaying") as advance:
        first = next(iter(bases.values()))
        request = pinned(store, replaying.request(basis=first, settings=None, progress=advance))
        compared = comparison.compare(store, request, bases, by)
        scope = next(iter(compared.results.values())).scope
        requests = {name: replace(request, basis=each) for name, each in bases.items()}
        headings = {name: heading(store, each, scope.currency) for name, each in requests.items()}
    warn(*partly_applied(bases, settings), *compared.warnings())
    show(
        output,
        compared.bridge if bridge else lambda: compared.table(names),
        lambda: (
            ([] if bridge else compared.exhibits(names))
            + ([] if figure else compared.bridge_exhibits())
        ),
        decimals=scope.decimals,
        title="Comparison",
        heading=_merged(compared, headings),
        cautions=dict.fromkeys(line for each in requests.values() for line in cautions(each)),
    )


def _merged(compared: "Comparison", headings: dict[str, list[str]]) -> list[str]:
    """What the bases' headings share, and then each one's title and settings."""
    shared, own = [], []
    for name, (first, *rest) in headings.items():
        title = compared.results[name].scope.basis.title
        facts = first.rpartition("; in ")[2]
        settings = [line for line in rest if line.startswith("Settings: ")]
        shared += [f"In {facts}", *(line for line in rest if line not in settings)]
        own.append("; ".join([f"{name}: {title}", *(s.partition(": ")[2] for s in settings)]))
    return [*dict.fromkeys(shared), *own]
