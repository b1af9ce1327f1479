"""Tenors as people write them: `10`, `0,5`, `3 Mo`, `10Y`."""

import re

from ledger.readers import limits

_TENOR = re.compile(r"(\d+(?:[.,]\d+)?(?:e[+-]?\d\d?)?|\.\d+)[\s-]*([a-z]*)", re.ASCII)
_A_YEAR = {
    **dict.fromkeys(("", "y", "yr", "yrs", "year", "years"), 1),
    **dict.fromkeys(("m", "mo", "mos", "mth", "month", "months"), 12),
    **dict.fromkeys(("w", "wk", "week", "weeks"), 52),
}


def looks_like_tenor(label: str) -> bool:
    """Whether a header may stand for a tenor."""
    parts = _TENOR.fullmatch(label.lower())
    return bool(parts and parts[2] in _A_YEAR)


def parse_tenor(label: str, bare_unit: str = "") -> float:
    """Years. No tenor reaches a thousand, so a comma is always a decimal mark."""
    parts = _TENOR.fullmatch(label.lower())
    if not parts or parts[2] not in _A_YEAR:
        raise ValueError("is not a tenor such as 10, 0.5, 3M or 10Y")
    years = float(parts[1].replace(",", ".")) / _A_YEAR[parts[2] or bare_unit]
    if not 1e-4 <= years <= limits.PROJECTION_YEARS:
        raise ValueError(f"is not a tenor above 0 and at most {limits.PROJECTION_YEARS} years")
    return years
