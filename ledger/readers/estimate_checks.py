"""What makes an estimate's rows and amounts unsound."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ledger.errors import MOST_FAULTS
from ledger.events import LARGEST_AMOUNT
from ledger.readers import limits
from ledger.readers.grid import Days, Floats, Integers, Mask, quoted
from ledger.readers.mapping import sum_hint
from ledger.readers.names import folded
from ledger.readers.signs import ACCOUNT_FLOWS, COSTS_OF_RISK, INFLOWS, OUTFLOWS, flipped
from ledger.readers.table import Table
from ledger.stated_currency import StatedCurrency
from ledger.vocabulary import ACCRUING_VECTORS, PARTS_OF_CLAIM

_NEVER_NEGATIVE = (*ACCRUING_VECTORS, "in_force", "face_amount", "policy_count")
_RISK_ADJUSTMENT = ("risk_adjustment", "risk_release")
_AMOUNTS_HELD = ("account_value", "capital")
_NO_REFUNDS = (*COSTS_OF_RISK, *ACCOUNT_FLOWS, *_AMOUNTS_HELD)
_LONGEST_DAYS = round(limits.PROJECTION_YEARS * 365.25) + 1


@dataclass
class Candidate:
    """An estimate before it is checked, its rows in order of time."""

    fields: dict[str, Any]
    first_row: int
    rows: Integers
    start: Days
    end: Days
    vectors: dict[str, Floats]
    empty: list[str]
    currencies: tuple[StatedCurrency, ...] = ()
    bounds: dict[str, tuple[float, float]] = field(init=False)
    """Each vector's least and greatest value, which spare most checks a look at every row."""

    def __post_init__(self) -> None:
        table = np.array(list(self.vectors.values())).reshape(-1, len(self.rows))
        bounds = zip(table.min(axis=1).tolist(), table.max(axis=1).tolist(), strict=True)
        self.bounds = dict(zip(self.vectors, bounds, strict=True))

    def give(self, name: str, values: Floats) -> None:
        """Sets one vector."""
        self.vectors[name] = values
        self.bounds[name] = values.min(), values.max()

    def adds_to_less_than_zero(self, name: str) -> bool:
        """Whether a vector is negative on the whole."""
        return self.bounds[name][0] < 0 and bool(self.vectors[name].sum() < 0)

    def refuse(self, table: Table, faulty: Mask, name: str, cause: Callable[[int], str]) -> bool:
        """Records a fault for each faulty row, and says whether there was none."""
        places = np.flatnonzero(faulty)
        is_timing = name in ("start", "end") and name not in table.header.columns
        column = None if is_timing else table.header.label(name)
        for place in places[: 1 if is_timing or table.header.across else MOST_FAULTS + 1]:
            table.fault(int(self.rows[place]), column, cause(int(place)))
        return not len(places)


def check_names(table: Table, estimates: list[Candidate]) -> None:
    """A name typed two ways would split one estimate in two, each with only some of its rows."""
    first: dict[tuple[Any, ...], Candidate] = {}
    for estimate in estimates:
        fields = estimate.fields.items()
        loosely = tuple((n, folded(v) if isinstance(v, str) else v) for n, v in fields)
        other = first.setdefault(loosely, estimate)
        for name, value in fields:
            if value != other.fields[name]:
                there = f"{quoted(other.fields[name])} in row {other.first_row}"
                cause = f"{quoted(value)} is written {there}; write it one way"
                table.fault(estimate.first_row, table.header.label(name), cause)


def check_rows(table: Table, estimate: Candidate) -> bool:
    """Whether the rows follow one another within the estimate's own time."""
    start, end, rows = estimate.start, estimate.end, estimate.rows
    date, event = estimate.fields["date"], estimate.fields["event"]
    day = np.datetime64(date, "D")
    # Days are counted from the estimate's date: numpy is far slower with dates than with numbers.
    first, last = (days.view(np.int64) - day.view(np.int64) for days in (start, end))
    reach = np.maximum.accumulate(last)
    steps = first[1:] - reach[:-1]
    is_unbroken = bool((steps == 1).all())

    def overlap(at: int) -> str:
        other = int(np.argmax(end[:at]))
        is_repeat = (start[at], end[at]) == (start[other], end[other])
        return (
            f"{start[at]} to {end[at]} overlaps row {rows[other]} ({start[other]} to {end[other]})"
        ) + (sum_hint(table.options) if is_repeat else "")

    def early(at: int) -> str:
        return f"the row starts on {start[at]}, before the layer's date {date}"

    def too_far(at: int) -> str:
        return (
            f"the row from {start[at]} to {end[at]} is beyond the limit of "
            f"{limits.PROJECTION_YEARS} years from the estimate's date"
        )

    is_sound = is_unbroken or estimate.refuse(table, np.append(False, steps < 1), "start", overlap)
    if event == "layer" and first[0] < 0:
        is_sound &= estimate.refuse(table, first < 0, "start", early)
    if max(reach[-1], -first[0]) > _LONGEST_DAYS:
        is_sound &= estimate.refuse(table, np.maximum(last, -first) > _LONGEST_DAYS, "end", too_far)
    for at in () if is_unbroken or table.source.faults else np.flatnonzero(steps > 1)[:1]:
        gap = f"{day + reach[at] + 1} to {start[at + 1] - 1}"
        table.warn(f"nothing is expected from {gap}, after row {rows[at]}")
    if event == "assumption" and first[0] > 1 and not table.source.faults:
        table.warn(f"nothing is expected from {day + 1} to {start[0] - 1}, before row {rows[0]}")
    if event not in ("layer", "provided") and reach[-1] <= 0:
        table.warn(f"the estimate in row {estimate.first_row} expects nothing after its date")
    return is_sound


def check_vectors(table: Table, estimate: Candidate) -> bool:
    """Whether the amounts are possible."""
    vectors = estimate.vectors
    if not vectors:
        table.fault(estimate.first_row, None, "the estimate has no amounts; write 0 for none")
        return False
    bounds = estimate.bounds
    too_large = f"is not below the limit of {LARGEST_AMOUNT:,.0f}"
    checks = [
        (name, np.abs(vectors[name]) >= LARGEST_AMOUNT, too_large)
        for name, (least, most) in bounds.items()
        if max(most, -least) >= LARGEST_AMOUNT
    ]
    checks += [
        (name, vectors[name] < 0, "is negative")
        for name in _NEVER_NEGATIVE
        if name in bounds and bounds[name][0] < 0
    ]
    if "claim" in vectors or estimate.fields["event"] != "assumption":
        claim = vectors.get("claim", np.zeros(1))
        for name in (name for name in PARTS_OF_CLAIM if name in vectors):
            outside = (vectors[name] > claim.clip(min=0)) | (vectors[name] < claim.clip(max=0))
            checks.append((name, outside, "is part of claim, so must lie between zero and claim"))
    results = [
        estimate.refuse(table, faulty, name, _about(vectors[name], cause))
        for name, faulty, cause in checks
        if faulty.any()
    ]
    return all(results)


def _about(values: Floats, cause: str) -> Callable[[int], str]:
    return lambda at: f"{values[at]:.15g} {cause}"


def _check_unturned(table: Table, estimates: list[Candidate]) -> None:
    """What is negative on the whole, though it is no cash that could be refunded.

    A risk adjustment is the compensation for bearing risk (IFRS 17.37, B87), so it is not below
    zero. Nor is a treaty's, which is given as the reinsurer would see it.
    """
    doubted: dict[str, Candidate] = {}
    for estimate in reversed(estimates):
        for name in estimate.vectors:
            if name in _NO_REFUNDS and estimate.adds_to_less_than_zero(name):
                doubted[name] = estimate
    for name, estimate in doubted.items():
        row, column = estimate.first_row, table.header.label(name)
        if name in _RISK_ADJUSTMENT and table.options.outflows is None:
            cause = "adds up to less than zero; write it as a positive amount, or give --outflows"
            table.fault(row, column, f"{cause} negative if the file signs outflows that way")
        elif name in _RISK_ADJUSTMENT:
            table.fault(row, column, "adds up to less than zero; write it as a positive amount")
        elif name in _AMOUNTS_HELD and flipped(table.options):
            table.fault(row, column, "is negative, and no flag turns a level; write it as positive")
        else:
            table.warn(f"{column} from row {row} is negative on the whole, and is read so")


def check_signs(table: Table, estimates: list[Candidate]) -> None:
    """A flow that is negative on the whole is more likely signed another way than a refund."""
    _check_unturned(table, estimates)
    for side in (OUTFLOWS, INFLOWS):
        sign = side.sign(table.options)
        names = set(side.names) - {"capital"}
        flows = [(each, name) for each in estimates for name in each.vectors if name in names]
        negative = [(each, name) for each, name in flows if each.adds_to_less_than_zero(name)]
        if not negative or sign == "positive":
            continue
        estimate, name = negative[0]
        column = table.header.label(name)
        if sign is None:
            table.fault(estimate.first_row, column, f"adds up to less than zero; {side.question()}")
        elif not any(each.vectors[name].sum() > 0 for each, name in flows):
            table.fault(None, None, side.contradiction())
        else:
            table.warn(f"{column} from row {estimate.first_row} is read as refunds on the whole")
