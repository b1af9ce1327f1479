"""Checks what Python callers pass, where a slip would be misread or fail far from its cause."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ledger.errors import LedgerError

PATH = (str, PathLike)


def expect(given: Any, kinds: Any, name: str, wanted: str) -> Any:
    """`given`, if it is of one of `kinds`."""
    if not isinstance(given, kinds):
        is_brief = given is None or isinstance(given, str | int | float)
        found = repr(given) if is_brief else f"a {type(given).__name__}"
        raise LedgerError(f"{name} must be {wanted}, not {found}.")
    return given


def switch(given: Any, name: str) -> bool:
    """The text "no" would otherwise count as true."""
    return bool(expect(given, (bool, np.bool_), name, "True or False"))


def whole(given: Any, name: str) -> int:
    """A whole number. pandas hands them over as floats from a column that has gaps."""
    if isinstance(given, float) and given.is_integer():
        return int(given)
    kinds = () if isinstance(given, bool) else Integral
    return int(expect(given, kinds, name, "a whole number"))


def several(given: Any, name: str, kinds: Any = str, wanted: str = "text") -> tuple[Any, ...]:
    """None, one or a collection of `kinds`, as a tuple."""
    if given is None:
        return ()
    is_one = isinstance(given, str | Mapping | pd.DataFrame) or not isinstance(given, Iterable)
    return tuple(expect(each, kinds, name, wanted) for each in ([given] if is_one else given))


def tables(given: Any, name: str) -> tuple[Any, ...]:
    """Files, folders and DataFrames."""
    kinds, wanted = (*PATH, pd.DataFrame), "a file, a folder or a DataFrame"
    return several([given] if isinstance(given, pd.Series) else given, name, kinds, wanted)
