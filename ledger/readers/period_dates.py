"""A column `Date` beside a projection's periods may date each period, and not the estimate.

It is read as the period's first day if another column or `--date` dates the estimate, and each is a
month's first. Otherwise it is refused, unless `--start` shows that each row is an estimate of its
own.
"""

import re
from contextlib import suppress
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from ledger.readers.dates import parse_date, without_times
from ledger.readers.grid import UnreadableError
from ledger.readers.layouts import ESTIMATE_KEYS, ESTIMATES
from ledger.readers.names import meaning
from ledger.readers.periods import is_numbered, step_named
from ledger.readers.table import Table

_SAMPLE = 5000


def settle_period_dates(table: Table) -> None:
    """Reads such dates as the periods, if something else dates the estimate."""
    header = table.header
    timing = next((name for name in ("start", "end", "period") if name in header.columns), None)
    if header.layout is not ESTIMATES or not timing or "date" not in header.columns:
        return
    rivals = [at for at in header.extra if meaning(header.labels[at], ("date",))]
    with suppress(UnreadableError):  # it is met again when the rows are read
        if pairs := _dates_in_step(table, timing, rivals):
            _settle(table, timing, rivals, pairs)


def _dates_in_step(table: Table, timing: str, rivals: list[int]) -> list[tuple[str, str]]:
    """Each date with its period, if the two change together within what is else one estimate."""
    columns = table.header.columns
    keys = [*rivals, *(columns[name] for name in ESTIMATE_KEYS if name in set(columns) - {"date"})]
    lines: set[tuple[str, ...]] = set()
    for block in islice(table.blocks(), 2):
        places = (columns["date"], columns[timing], *keys)
        wanted = [block.columns[at][:_SAMPLE].text for at in places]
        if len(wanted[0]) == _SAMPLE and len(wanted[0].unique()) == 1:
            break  # as in most runs, which have one date
        texts = (pc.utf8_trim_whitespace(column).to_pylist() for column in wanted)
        lines |= {line for line in zip(*texts, strict=True) if re.search(r"\d", line[0])}
    dates = {(date, *rest) for date, _, *rest in lines}
    periods = {line[1:] for line in lines}
    is_in_step = len(dates) == len(periods) == len(lines) > len({line[2:] for line in lines})
    return sorted({(line[0], line[1]) for line in lines}) if is_in_step else []


def _settle(table: Table, timing: str, rivals: list[int], pairs: list[tuple[str, str]]) -> None:
    header = table.header
    date, period = header.label("date"), header.label(timing)
    are_numbered = timing == "period" and all(is_numbered(label) for _, label in pairs)
    is_dated_apart = len(rivals) == 1 or (not rivals and "date" in table.values)
    has_origin = "projection_start" in {*header.columns, *table.values}
    if are_numbered and is_dated_apart and _start_months(table, [day for day, _ in pairs]):
        if step := step_named(period):
            table.options = table.options.model_copy(update={"step": step})
        header.columns["period"] = header.columns.pop("date")
        for at in rivals:
            header.columns["date"] = at
            header.extra.remove(at)
        table.note(f"column {date} gives the first day of each period that {period} numbers")
    elif rivals or (are_numbered and (is_dated_apart or not has_origin)):
        remedy = (
            f'--ignore "{header.label_at(rivals[0])}" if each row is an estimate of its own'
            if rivals
            else "--start if each row is an estimate of its own"
        )
        cause = (
            f"changes with {period} from row to row, so it may date the period and not the "
            f'estimate; give --ignore "{date}" and the date of the estimate, or {remedy}'
        )
        table.fault(header.row, date, cause)


def _start_months(table: Table, days: list[str]) -> bool:
    """A month's last day could end its period, or be the valuation that begins it."""
    if table.options.first_period is not None:
        return False
    texts = without_times(pa.array(days)).to_pylist()
    try:
        return all(parse_date(day, table.options.dates, lambda: None).day == 1 for day in texts)
    except ValueError:
        return False
