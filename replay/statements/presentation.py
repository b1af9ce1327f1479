"""What the user chooses about a set: the entity's name, the units, and captions of their own."""

import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ledger.errors import LedgerError
from ledger.wording import complaints, did_you_mean

Units = Literal["ones", "thousands", "millions"]
_DIGITS = {"ones": 0, "thousands": 3, "millions": 6}


class Presentation(BaseModel):
    """Build one with `Presentation.of`."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    entity: Annotated[str, Field(max_length=100)] = ""
    """The name that is printed on every page."""
    units: Units = "ones"
    """The units that amounts are rounded to and printed in."""
    decimals: Annotated[int, Field(ge=0, le=3)] = 0
    """How many decimal places of those units are printed."""
    captions: dict[str, Annotated[str, Field(min_length=1, max_length=200)]] = {}
    """Your own words for a row or a title, by its key. A row's key alone, such as `net_income`,
    rewords that row in all the statements. A key that the set does not have gets a warning.
    """

    @classmethod
    def of(cls, file: str | Path | None = None, **given: Any) -> "Presentation":
        """A file's choices, with any that are `given` laid over them."""
        kept = cls._checked(_read(Path(file)), f"{file}: ") if file else cls()
        own = cls._checked({key: value for key, value in given.items() if value is not None}, "")
        changes = own.model_dump(exclude_unset=True) | {"captions": kept.captions | own.captions}
        return kept.model_copy(update=changes)

    @classmethod
    def _checked(cls, given: Mapping[str, Any], where: str) -> "Presentation":
        if isinstance(captions := given.get("captions"), Mapping):
            given = {**given, "captions": dict(_flattened(captions))}
        try:
            return cls.model_validate(given)
        except ValidationError as invalid:
            error = invalid.errors()[0]
        key, complaint = ".".join(map(str, error["loc"])), complaints([error])[0]
        if complaint.is_unknown:
            hint = did_you_mean(key, cls.model_fields, f"there are {', '.join(cls.model_fields)}")
            raise LedgerError(f"{where}there is no choice {key}{hint}.")
        raise LedgerError(f"{where}{key} {complaint.cause}.")

    def step(self, currency_decimals: int) -> int:
        """The last printed digit, in minor units of the currency."""
        digits = _DIGITS[self.units] + currency_decimals - self.decimals
        if digits < 0:
            raise LedgerError(
                f"decimals is {self.decimals}, but the book's currency has {currency_decimals}."
            )
        return int(10**digits)

    def unit(self, currency: str) -> str:
        """As it heads a table."""
        return currency if self.units == "ones" else f"{currency} {self.units}"


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise LedgerError(f"{path} cannot be read: {error.strerror or error}.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise LedgerError(f"{path} is not a TOML file in UTF-8: {error}.") from None


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads a key with dots as tables within tables, unless it is in quotes."""
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
