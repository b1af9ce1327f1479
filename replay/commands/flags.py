"""The flags that commands share.

A command takes a whole group of flags as one parameter:

    def register(app: typer.Typer) -> None:
        app.command("report")(grouped(report))

    def report(db: Db, replaying: Replaying, output: Output, by: Grouping = None) -> None:
        with open_store(db) as store, progress("Replaying") as advance:
            results = replayed(store, replaying.request(progress=advance))
"""

import inspect
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Unpack

import typer

from ledger.errors import LedgerError

if TYPE_CHECKING:
    from ledger.store import Store
    from replay.request import Choices, Request


def option(name: str, metavar: str | None, text: str, panel: str | None = None, **more: Any) -> Any:
    """A flag, for use in `Annotated`."""
    return typer.Option(name, metavar=metavar, help=text, rich_help_panel=panel, **more)


_FACTS, _RUNNING, _OUTPUT = "Which facts", "Running", "Output"
_BASIS = "The accounting basis: a preset, such as ifrs17 or ldti, or a TOML file."

Db = Annotated[
    str, option("--db", "BOOK", "A SQLite file or a PostgreSQL URL.", envvar="ALEDGER_DB")
]
Grouping = Annotated[
    str | None, option("--by", "NAME", "Show apart by cohort, portfolio, product or a dimension.")
]
Over = Annotated[
    Literal["quarter", "half-year", "year-to-date", "year"] | None,
    option("--span", None, "Add the periods up as reported, beside the year before."),
]
KnownAt = Annotated[
    str | None,
    option(
        "--known-at",
        "SEQUENCE|TIME",
        "Use only what was recorded by this event number or time (UTC).",
        _FACTS,
    ),
]
Settings = Annotated[
    list[str] | None, option("--set", "KEY=VALUE", "Override a setting of the basis. Repeats.")
]
Treatments = Annotated[
    list[str] | None,
    option(
        "--treat",
        "CAUSE=HOW",
        "Correct closed periods retrospectively, as settings=policy or late=error. Repeats.",
        _FACTS,
    ),
]
AS_REPORTED = ("as_reported", "comparatives", "treat")
"""The flags of `Replaying` that a command of restated figures does without."""
Who = Annotated[str | None, option("--who", "NAME", "Who records it; by default, your login.")]
Note = Annotated[str, option("--note", "TEXT", "A note to keep with the batch.")]
Late = Annotated[bool, option("--late", None, "Allow dates in a closed period.")]


class Listing(typer.Typer):
    """An app that will only list its commands, so it can do without their flags."""


class FlagGroup:
    """A dataclass whose fields are flags. See `grouped`."""


@dataclass(frozen=True)
class Replaying(FlagGroup):
    """The flags that make a `Request`."""

    as_of: Annotated[str, option("--as-of", "DATE", "The reporting date.")]
    start: Annotated[
        str | None, option("--from", "DATE", "Start with the period that holds this date.")
    ] = None
    basis: Annotated[str, option("--basis", "BASIS", _BASIS)] = "ifrs17"
    settings: Settings = None
    cohort: Annotated[
        list[str] | None,
        option("--cohort", "NAME", "Only this cohort (group of contracts). Repeats.", _FACTS),
    ] = None
    portfolio: Annotated[
        list[str] | None, option("--portfolio", "NAME", "Only this portfolio. Repeats.", _FACTS)
    ] = None
    where: Annotated[
        list[str] | None,
        option("--where", "NAME=VALUE", "Only this value of a dimension. Repeats.", _FACTS),
    ] = None
    known_at: KnownAt = None
    as_reported: Annotated[
        bool, option("--as-reported", None, "Keep closed periods as they were sealed.", _FACTS)
    ] = False
    comparatives: Annotated[
        bool,
        option(
            "--comparatives", None, "As reported, restated for policy changes and errors.", _FACTS
        ),
    ] = False
    treat: Treatments = None
    project: Annotated[
        bool,
        option(
            "--project", None, "After the last actuals, assume that all goes as expected.", _FACTS
        ),
    ] = False
    overlay: Annotated[
        list[str] | None,
        option(
            "--with",
            "FILE",
            "What if: add this file's events, without storing them. Repeats.",
            _FACTS,
        ),
    ] = None
    shocks: Annotated[
        list[str] | None,
        option(
            "--shock",
            "SHOCK",
            "A sensitivity, such as 'claims +10% after 2025-12-31'. Repeats.",
            _FACTS,
        ),
    ] = None
    no_cache: Annotated[
        bool, option("--no-cache", None, "Measure everything afresh, without the cache.", _RUNNING)
    ] = False
    workers: Annotated[int, option("--workers", "N", "Local processes to use.", _RUNNING)] = 1
    scheduler: Annotated[
        str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.", _RUNNING)
    ] = None

    def choices(self) -> "Choices":
        """The flags as the keywords of `Request.of`."""
        return {
            "basis": self.basis,
            "settings": settings_of(self.settings),
            "start": self.start,
            "known_at": self.known_at,
            "cohort": self.cohort,
            "portfolio": self.portfolio,
            "where": self.where,
            "project": self.project,
            "overlay": self.overlay,
            "shocks": self.shocks,
            "as_reported": self.as_reported,
            "comparatives": self.comparatives,
            "treat": treatments_of(self.treat),
            "cache": not self.no_cache,
            "workers": self.workers,
            "scheduler": self.scheduler,
        }

    def request(self, **changes: "Unpack[Choices]") -> "Request":
        """The request that the flags ask for, with any `changes` laid over them."""
        from replay.request import Request

        choices: Choices = {**self.choices(), **changes}
        return Request.of(self.as_of, **choices)


@dataclass(frozen=True)
class Output(FlagGroup):
    """Where a report goes. `printing.show` takes it.

    Its flags are read first, so that a flag which ends a command early can use them.
    """

    format: Annotated[
        Literal["table", "csv", "json"],
        option("--format", None, "How to print it.", _OUTPUT, is_eager=True),
    ] = "table"
    file: Annotated[
        Path | None,
        option(
            "--output",
            "FILE",
            "Write an .xlsx, .csv or .parquet file instead.",
            _OUTPUT,
            is_eager=True,
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.file:
            from replay.output.files import check_target

            check_target(self.file)  # before a long replay, not after it
            if self.format != "table" and self.file.suffix.lower() != f".{self.format}":
                raise LedgerError(f"--format {self.format} does not match {self.file.name}.")


def grouped(command: Callable[..., None], *, without: Collection[str] = ()) -> Callable[..., None]:
    """The command, with each `FlagGroup` parameter spread into its flags.

    The fields named in `without` get no flag and keep their defaults, so that the command can do
    without them, or define its own.
    """
    groups: dict[str, tuple[type, list[str]]] = {}
    flags: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        group = parameter.annotation
        if isinstance(group, type) and issubclass(group, FlagGroup):
            every = inspect.signature(group).parameters.values()
            fields = [field for field in every if field.name not in without]
            groups[name] = group, [field.name for field in fields]
            flags += [field.replace(name=f"{name}_{field.name}") for field in fields]
        else:
            flags.append(parameter)

    def spread(**given: Any) -> None:
        for name, (group, fields) in groups.items():
            given[name] = group(**{field: given.pop(f"{name}_{field}") for field in fields})
        command(**given)

    spread.__name__, spread.__doc__ = command.__name__, command.__doc__
    spread.__annotations__ = {flag.name: flag.annotation for flag in flags}
    signature = inspect.Signature([flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags])
    spread.__signature__ = signature  # type: ignore[attr-defined]
    return spread


def settings_of(pairs: Sequence[str] | None) -> dict[str, str]:
    """What `--set` was given, by key."""
    return _pairs(pairs, "--set", "KEY=VALUE, as tax_rate=0.21")


def treatments_of(pairs: Sequence[str] | None) -> dict[str, str]:
    """What `--treat` was given, by cause."""
    return _pairs(pairs, "--treat", "CAUSE=HOW, as settings=policy")


def answers_of(pairs: Sequence[str] | None) -> dict[str, str]:
    """What `--answer` was given, by finding."""
    return _pairs(pairs, "--answer", 'CODE=REASON, as F1a2b3c4="The cohort was sold"')


def captions_of(pairs: Sequence[str] | None) -> dict[str, str]:
    """What `--caption` was given, by key."""
    return _pairs(pairs, "--caption", 'KEY=TEXT, as cash="Cash at bank"')


def _pairs(pairs: Sequence[str] | None, flag: str, form: str) -> dict[str, str]:
    given: dict[str, str] = {}
    for pair in pairs or ():
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise LedgerError(f"{flag} {pair!r} must have the form {form}.")
        if given.setdefault(key, value) != value:
            raise LedgerError(f"{flag} gives {key} twice, as {given[key]} and {value}.")
    return given


def open_store(db: str, *, create: bool = False) -> "Store":
    """The book that `--db` names, for use in a `with` statement."""
    from ledger.store import Store

    return Store.open(db, create=create)
