"""`aledger bases`."""

from typing import TYPE_CHECKING, Annotated, Literal, get_args, get_origin

import typer

from ledger.errors import LedgerError
from replay.commands.flags import Output, grouped, option
from replay.commands.printing import say, show

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

_BOUNDS = {"ge": "from", "gt": "above", "le": "to", "lt": "to below"}


def register(app: typer.Typer) -> None:
    app.command("bases")(grouped(bases))


def bases(
    output: Output,
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="Print this preset, to copy and edit.")
    ] = None,
    settings: Annotated[
        bool, option("--settings", None, "Describe every setting of NAME, a preset or a file.")
    ] = False,
) -> None:
    """List the accounting bases, or show one and its settings."""
    import pandas as pd

    from replay.bases import load_basis, preset_names, preset_text

    if settings:
        if name is None:
            raise LedgerError("Name the basis, as in: aledger bases ifrs17 --settings")
        _show_settings(name, output)
    elif name is None:
        presets = map(load_basis, preset_names())
        rows = [(basis.name, basis.title, basis.method_name) for basis in presets]
        show(output, pd.DataFrame(rows, columns=["basis", "title", "method"]))
    elif output != Output():
        raise LedgerError(f"A preset is TOML. To save it: aledger bases {name} > mine.toml")
    else:
        say(*preset_text(name).splitlines())


def _show_settings(name: str, output: Output) -> None:
    import pandas as pd

    from replay.bases import load_basis
    from replay.commands.printing import draw
    from replay.heading import spelt
    from replay.output.terminal import headed

    basis = load_basis(name)
    rows = [
        (key, spelt(getattr(basis.settings, key)), _allowed(field), field.description or "")
        for key, field in type(basis.settings).model_fields.items()
    ]
    if output != Output():
        show(output, pd.DataFrame(rows, columns=["setting", "default", "values", "description"]))
        return
    draw(headed(f"Settings of {basis.title}", ["Change one with --set KEY=VALUE, or in a file."]))
    for key, default, allowed, description in rows:
        *lines, _ = headed(f"{key} = {default or '(none)'}", [f"  {description}", f"  ({allowed})"])
        draw(lines)


def _allowed(field: "FieldInfo") -> str:
    kinds = [kind for kind in get_args(field.annotation) if get_origin(kind) is Literal]
    if get_origin(field.annotation) is Literal or kinds:
        return ", ".join(map(str, get_args(kinds[0] if kinds else field.annotation)))
    if get_origin(field.annotation) is tuple:
        return "numbers, separated by commas"
    words = {bool: "yes, no", int: "a whole number", float: "a number"}
    kind = next(
        (words[k] for k in (field.annotation, *get_args(field.annotation)) if k in words), ""
    )
    bounds = [
        f"{word} {getattr(rule, key)}"
        for key, word in _BOUNDS.items()
        for rule in field.metadata
        if getattr(rule, key, None) is not None
    ]
    return " ".join([kind or "a name", *bounds])
