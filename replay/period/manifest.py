"""A manifest: where a period's files are, how each is read, and what is closed and delivered.

It is written once. Its paths are relative to it, and its placeholders give each period's dates.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ledger.documents import Document, read_toml
from ledger.errors import LedgerError
from ledger.readers import ReadOptions
from ledger.wording import complaints, did_you_mean
from projections.measurement.basis import Basis
from replay.bases import load_basis, preset_names
from replay.closing.check import require_known
from replay.period.dates import DAY, Period, Placeholders, filled
from replay.sealed.findings import Thresholds

M = TypeVar("M", bound=BaseModel)
Texts = Annotated[
    tuple[str, ...], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]
_OF_A_ROW = ("cohort_from", "open_cohorts")
"""In these options, braces hold the name of one of the file's columns, and no placeholder."""
_PATHS = ("mapping", "lookup")


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class _Dated(_Table):
    since: dt.date = dt.date.min
    """It applies only to periods that end on or after this date."""
    until: dt.date = dt.date.max
    """It applies only to periods that end on or before this date."""

    def applies(self, period: Period) -> bool:
        """Whether the period ends within its dates."""
        return self.since <= period.last <= self.until


class Input(_Dated):
    """One `[[input]]`. Its other keys are the flags of `append`."""

    model_config = ConfigDict(extra="allow")

    file: str
    """A file, a folder, or a pattern with `*`. It may hold placeholders such as `{period}`."""
    name: str = ""
    """What the input is known by from one run to the next. The default is `file`, so two inputs
    that read one file each need a name.
    """
    optional: bool = False
    """Whether a period may lack the file. Otherwise a missing file is refused."""

    @property
    def label(self) -> str:
        """What it is known by, from one run to the next."""
        return self.name or self.file


class Deliverable(_Dated):
    """One `[[deliverable]]`. `write` is `pack`, `statements`, `feed` or a report's name."""

    write: str
    """`pack` for the close workbook, `statements`, `feed`, or the name of a report. All are as
    reported. A feed or a statement's report covers every period since the close before, and a
    note covers the year to date.
    """
    file: str
    """The `.xlsx`, `.csv` or `.parquet` file to write, or `.xlsx` or `.html` for `statements`.
    Its path must differ by period, and its folder is made if need be.
    """
    basis: Texts = ()
    """One or several of the manifest's `bases`. The default is each to which it applies, and
    `file` then needs `{basis}`.
    """
    mapping: str = ""
    """For a feed, the file that maps the ledger's accounts to your general ledger's."""
    presentation: str = ""
    """For `statements`, the file that gives the entity's name, the units and your captions."""
    by: str | None = None
    """Shows a report or a feed apart by this, such as `portfolio` or a dimension of yours."""
    where: dict[str, Texts] = {}
    """Keeps only the cohorts with these values of a dimension, as in `{ segment = "Retail" }`."""
    span: Literal["quarter", "half-year", "year-to-date", "year"] | None = None
    """Adds a report's periods up over this span, beside its comparatives."""


class _Contents(_Table):
    name: str = ""
    """Tells this manifest's inputs from those of another manifest for the same book. The
    default is the file's name.
    """
    bases: Annotated[Texts, Field(min_length=1)] = ("ifrs17",)
    """The presets or basis files to close under. The period is on the longest of their
    calendars.
    """
    answers: str = ""
    """The path of each period's answers to findings, which has lines of `CODE = "reason"`. A
    period need not have the file.
    """
    overlap: Literal["refuse", "skip", "keep"] = "refuse"
    """What to do with cash that has no reference, where the book already has part of it: `refuse`
    the files, `skip` those rows, or `keep` them as further payments.
    """
    round_cash: bool = False
    """Whether to round cash to the currency's minor unit. Otherwise finer amounts are refused."""
    limits: dict[str, Any] = {}
    """The limits beyond which a control raises a finding, such as `materiality`."""
    ignore: Texts = ()
    """The controls that never raise a finding."""
    input: tuple[Input, ...] = ()
    """One `[[input]]` for each file or run. They apply in the order written, which is the order
    of the analysis of change.
    """
    deliverable: tuple[Deliverable, ...] = ()
    """One `[[deliverable]]` for each file to write once the period is closed."""


@dataclass(frozen=True)
class Manifest:
    """A manifest, as it applies to one period."""

    path: Path
    document: Document
    contents: _Contents
    bases: tuple[Basis, ...]
    limits: Thresholds
    period: Period

    @classmethod
    def read(cls, path: Path, as_of: dt.date) -> "Manifest":
        """Refuses what it cannot understand, naming the key."""
        document, settings = read_toml(path, "a manifest")
        with _located(path):
            contents = _validated(_Contents, settings)
            _require_distinct([each.label for each in contents.input], "inputs", "name")
            bases = tuple(load_basis(_basis(path, each)) for each in contents.bases)
            _require_distinct([basis.name for basis in bases], "bases", "file's name")
            require_known(contents.ignore)
            limits = Thresholds.of(_spelt(contents.limits))
        period = Period.ending(as_of, bases)
        return cls(path, document, contents, bases, limits, period)

    @property
    def name(self) -> str:
        """Tells its inputs from those of another manifest for the same book."""
        return self.contents.name or self.path.stem

    def filled(self, text: str, **more: str) -> str:
        """With the period's dates in place of its placeholders."""
        return str(_filled(text, self.period.placeholders() | more))

    def is_dated(self, entry: Input) -> bool:
        """Whether its path is another than in the period before."""
        before = Period.ending(self.period.first - DAY, self.bases)
        return self.filled(entry.file) != str(_filled(entry.file, before.placeholders()))

    def place(self, name: str, **more: str) -> Path:
        """Where a file that it names is."""
        return self.path.parent / self.filled(name, **more)

    def options(self, entry: Input) -> ReadOptions:
        """How an input is read in this period."""
        given = _spelt(entry.model_extra or {})
        values = self.period.placeholders()
        options = {k: v if k in _OF_A_ROW else _filled(v, values) for k, v in given.items()}
        options |= {k: self.path.parent / str(options[k]) for k in _PATHS if k in options}
        return _validated(ReadOptions, options, also=Input.model_fields)

    @contextmanager
    def within(self, part: str) -> Iterator[None]:
        """A refusal in the block names this file and a part of it."""
        with _located(f"{self.path}, {part}"):
            yield


@contextmanager
def _located(place: object) -> Iterator[None]:
    try:
        yield
    except LedgerError as refusal:
        raise LedgerError(f"{place}: {refusal}") from None


def _basis(manifest: Path, given: str) -> str | Path:
    return given if given in preset_names() else manifest.parent / given


def _spelt(settings: Mapping[str, Any]) -> dict[str, Any]:
    """A key may be written as its flag is."""
    return {key.replace("-", "_"): value for key, value in settings.items()}


def _filled(value: Any, values: Placeholders) -> Any:
    if isinstance(value, Mapping):
        return {key: _filled(each, values) for key, each in value.items()}
    if isinstance(value, list):
        return [_filled(each, values) for each in value]
    try:
        return filled(value, values) if isinstance(value, str) else value
    except ValueError as error:
        raise LedgerError(f"{value}: {error}.") from None


def _require_distinct(names: Sequence[str], what: str, by: str) -> None:
    if repeated := [name for name in names if names.count(name) > 1]:
        raise LedgerError(f"two {what} are called {repeated[0]}; give each its own {by}.")


def _validated(model: type[M], settings: Mapping[str, Any], also: Iterable[str] = ()) -> M:
    try:
        return model.model_validate(_spelt(settings))
    except ValidationError as invalid:
        error = invalid.errors()[0]
    tables: dict[str, type[BaseModel]] = {"input": Input, "deliverable": Deliverable}
    name, *inner = error["loc"]
    is_inner = name in tables and len(inner) > 1
    table = f"{name} {int(inner[0]) + 1}: " if is_inner else ""
    complaint = complaints([error], depth=2 * is_inner)[0]
    if not complaint.is_unknown:
        raise LedgerError(f"{table}{complaint.field} {complaint.cause}.")
    known = [*(tables[str(name)] if is_inner else model).model_fields, *also]
    raise LedgerError(f"{table}{complaint.field} is no key{did_you_mean(complaint.field, known)}.")
