"""Every command and flag, from the functions' signatures, so no terminal's width plays a part."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from typer.models import ArgumentInfo

from manual.declared import REQUIRED, default_of, kind_of
from manual.markdown import code, codes, said, table
from replay.cli import PANELS, build_app
from replay.engine.snapshots.folder import DEFAULT_MEGABYTES

_SHARED_BY = 3
"""A flag that so many commands take is described once."""


class Flag(NamedTuple):
    """A flag or an argument, as Markdown."""

    name: str
    takes: str
    says: str
    default: str


class Command(NamedTuple):
    """`own` is a table, and `shared` names the flags that are described once."""

    name: str
    says: str
    usage: str
    own: str
    shared: str


def values() -> dict[str, Any]:
    """The commands in the order of `aledger --help`."""
    functions = {str(k.name): k.callback for k in build_app().registered_commands if k.callback}
    flags = {name: list(_flags(name, function)) for name, function in functions.items()}
    counts = Counter(flag for each in flags.values() for flag in each)
    shared: dict[str, Flag] = {}
    for flag, count in counts.most_common():
        if count >= _SHARED_BY and flag.name.startswith("--"):
            shared.setdefault(flag.name, flag)

    def command(name: str) -> Command:
        own = [flag for flag in flags[name] if flag not in shared.values()]
        return Command(
            name,
            said(functions[name].__doc__, f"aledger {name}"),
            " ".join(["aledger", name, *_usage(flags[name])]),
            _table(own),
            codes(flag.name for flag in flags[name] if flag not in own),
        )

    return {
        "panels": {panel: [command(name) for name in names] for panel, names in PANELS.items()},
        "shared": _table(sorted(shared.values())),
        "megabytes": DEFAULT_MEGABYTES,
    }


def _flags(command: str, function: Callable[..., Any]) -> Iterator[Flag]:
    for parameter in inspect.signature(function, eval_str=True).parameters.values():
        if get_origin(parameter.annotation) is not Annotated:
            continue  # the parser's context
        kind, declared = get_args(parameter.annotation)
        is_argument = isinstance(declared, ArgumentInfo)
        name = declared.metavar if is_argument else declared.default  # where Typer keeps the flag
        is_switch = kind in (bool, bool | None)
        takes = code(declared.metavar) if declared.metavar else kind_of(kind)
        default = (
            REQUIRED if parameter.default is parameter.empty else default_of(parameter.default)
        )
        yield Flag(
            name,
            "" if is_switch or is_argument else takes,
            said(declared.help, f"aledger {command} {name}"),
            "" if is_switch else default,
        )


def _usage(flags: Iterable[Flag]) -> Iterator[str]:
    for flag in flags:
        if flag.default == REQUIRED:
            yield f"{flag.name} {flag.takes.strip('`')}".strip()
        elif not flag.name.startswith("--"):
            yield f"[{flag.name}]"


def _table(flags: Iterable[Flag]) -> str:
    rows = [(code(flag.name), flag.takes, flag.says, flag.default) for flag in flags]
    return table(("Flag", "Takes", "Meaning", "Default"), rows)
