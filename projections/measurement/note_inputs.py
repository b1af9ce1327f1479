"""What a basis holds for the notes alone, in its table `notes`. None of it measures anything."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from ledger.errors import LedgerError
from ledger.events import Text
from ledger.wording import complaints, did_you_mean
from projections.valuation.shocks import at_date

NOTES = "notes"
CONFIDENCE = "confidence"
SENSITIVITIES = "sensitivities"
WHOLE_BOOK = None
"""Stands for the book where a portfolio could be named."""

_Several = Annotated[
    tuple[Text, ...], BeforeValidator(lambda given: (given,) if isinstance(given, str) else given)
]


class Level(NamedTuple):
    """A confidence level, and the date for which it was given."""

    date: dt.date
    level: float


class Sensitivity(BaseModel):
    """A change in risk variables at the reporting date (IFRS 17.128(a)). Its parts act together."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    title: Text = ""
    """The label in the note, in place of the sensitivity's name."""
    risk: Literal["insurance", "market"] | None = None
    """By default market risk if it moves a curve or a currency, and otherwise insurance risk."""
    shocks: _Several = ()
    """Shocks as `--shock` takes them, without a date, such as `claims +5%`, `incurred claims +5%`,
    `curve main -50bp` or `currency EUR +10%`.
    """
    view: Text = ""
    """A model run that is stored as a view. Only its assumption changes and estimates of incurred
    claims that are dated on the reporting date count, so one view can hold every year's run.
    """
    files: _Several = ()
    """Files of a model run that is not stored, found from the basis file's folder. Every event in
    them must be dated on the reporting date.
    """

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.shocks or self.view or self.files):
            raise ValueError("it needs shocks, a view or files")
        return self


@dataclass(frozen=True)
class NoteInputs:
    """Build one with `NoteInputs.parse`."""

    confidence: Mapping[str | None, Mapping[dt.date, float]] = field(default_factory=dict)
    """By portfolio, or for the `WHOLE_BOOK`, and then by date."""
    sensitivities: Mapping[str, Sensitivity] = field(default_factory=dict)

    @classmethod
    def parse(cls, basis: str, given: object, changes: Mapping[str, Any]) -> "NoteInputs":
        """`changes` have keys such as `notes.confidence.Life.2025-12-31`."""
        where = f"Basis {basis}: {NOTES}"
        tables = {
            name: _table(f"{where}.{name}", own) for name, own in _table(where, given).items()
        }
        for key, value in changes.items():
            part, _, rest = key.removeprefix(f"{NOTES}.").partition(".")
            name, _, last = rest.rpartition(".")
            table = tables.setdefault(part, {})
            if name:
                table[name] = {**_table(f"{where}.{part}.{name}", table.get(name, {})), last: value}
            else:
                table[last] = value
        for part in sorted(tables.keys() - {CONFIDENCE, SENSITIVITIES}):
            hint = did_you_mean(
                part, (CONFIDENCE, SENSITIVITIES), "it has confidence, sensitivities"
            )
            raise LedgerError(f"{where} has no table {part}{hint}.")
        return cls(
            _levels(f"{where}.{CONFIDENCE}", tables.get(CONFIDENCE, {})),
            {
                name: _sensitivity(f"{where}.{SENSITIVITIES}.{name}", own)
                for name, own in tables.get(SENSITIVITIES, {}).items()
            },
        )

    def level(self, portfolio: str | None, date: dt.date) -> Level | None:
        """The latest that is given for a date on or before this one."""
        given = self.confidence.get(portfolio, {}).items()
        return max((Level(day, level) for day, level in given if day <= date), default=None)

    def document(self) -> dict[str, Any]:
        """As JSON types, without its empty tables. `parse` takes it back."""
        confidence: dict[str, Any] = {}
        for portfolio, levels in self.confidence.items():
            by_day = {str(day): level for day, level in levels.items()}
            confidence |= by_day if portfolio is WHOLE_BOOK else {portfolio: by_day}
        sensitivities = {
            name: each.model_dump(mode="json", exclude_defaults=True)
            for name, each in self.sensitivities.items()
        }
        tables = {CONFIDENCE: confidence, SENSITIVITIES: sensitivities}
        return {name: table for name, table in tables.items() if table}


def _table(where: str, given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise LedgerError(f"{where} must be a table.")
    return dict(given)


def _levels(where: str, table: Mapping[str, Any]) -> dict[str | None, dict[dt.date, float]]:
    levels: dict[str | None, dict[dt.date, float]] = {}
    for key, value in table.items():
        portfolio, dated = (key, value) if isinstance(value, Mapping) else (None, {key: value})
        own = where if portfolio is WHOLE_BOOK else f"{where}.{portfolio}"
        for day, level in dated.items():
            levels.setdefault(portfolio, {})[_day(own, day)] = _level(f"{own}.{day}", level)
    return levels


def _day(where: str, given: object) -> dt.date:
    try:
        return dt.date.fromisoformat(str(given))
    except ValueError:
        raise LedgerError(
            f"{where}: {given!r} is not a date. Give each level its date, as in 2025-12-31 = 0.75."
        ) from None


def _level(where: str, given: Any) -> float:
    try:
        if 0 < (level := float(given)) < 1:
            return level
    except (TypeError, ValueError):
        pass
    raise LedgerError(f'{where}: {given} is not between 0 and 1. Write 75% as 0.75 or "75%".')


def _sensitivity(where: str, given: object) -> Sensitivity:
    """Text alone is one shock."""
    try:
        sensitivity = Sensitivity.model_validate(
            {"shocks": given} if isinstance(given, str | list | tuple) else _table(where, given)
        )
    except ValidationError as error:
        known = f"it has {', '.join(Sensitivity.model_fields)}"
        faults = (
            f"there is no key {key}; {known}" if is_unknown else f"{key} {cause}".strip()
            for key, _, cause, is_unknown in complaints(error.errors())
        )
        raise LedgerError(f"{where}: {'; '.join(faults)}.") from None
    for shock in sensitivity.shocks:
        try:
            at_date(shock, dt.date(2000, 12, 31))
        except LedgerError as refusal:
            raise LedgerError(f"{where}: {refusal}") from None
    return sensitivity
