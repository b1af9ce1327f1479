"""Finds a basis: a preset by its name, or a user's TOML file."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ledger.errors import LedgerError
from projections.basis import Basis

PRESETS = Path(__file__).parent / "presets"


def preset_names() -> list[str]:
    """The bases that come with the product."""
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def preset_text(name: str) -> str:
    """A preset's file, to copy and edit."""
    if name not in preset_names():
        raise LedgerError(
            f"There is no preset {name!r}. The presets are {', '.join(preset_names())}."
        )
    return (PRESETS / f"{name}.toml").read_text(encoding="utf-8")


def load_basis(basis: str | Path | Basis, settings: Mapping[str, Any] | None = None) -> Basis:
    """`settings` override those of the preset or file."""
    if isinstance(basis, Basis):
        return Basis.parse(basis.name, basis.document(), settings) if settings else basis
    path = Path(basis)
    if isinstance(basis, str) and basis in preset_names():
        return Basis.parse(basis, tomllib.loads(preset_text(basis)), settings or {})
    if not path.is_file():
        raise LedgerError(
            f"The basis {str(basis)!r} is neither a file nor a preset "
            f"({', '.join(preset_names())})."
        )
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise LedgerError(f"{path}: cannot be read as a basis in TOML: {error}.") from None
    return Basis.parse(path.stem, document, settings or {})
