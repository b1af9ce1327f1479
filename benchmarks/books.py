"""Simulated books shaped as a working life insurer's is, the same for the same shape anywhere.

Annual cohorts are written in four quarterly layers. At each quarter's end every cohort in force is
run three times: for the policies in force, for mortality and for lapses.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from ledger.events import AssumptionChanged, CohortOpened, Event, LayerAdded, RateReset
from ledger.store import Store
from ledger.submission import ACTUAL_ROWS, Draft, Source
from projections.arithmetic.arrays import Floats, Ints
from replay import Book

BASES = ("ifrs17", "ldti")
SEED = 5
FIRST_MONTH = np.datetime64("2020-01", "M")
TENORS = (1, 2, 5, 10, 20, 30)
MONTHLY_DECREMENT = 0.006
RUNS = {"in-force": (0.997, 1.0), "mortality": (1.0, 1.004), "lapse": (0.998, 1.0)}
"""By cause, what each run multiplies the volume by, and the rate of claims."""
CASH = {"premium": 1.0, "claim": 0.45, "expense": 0.06}
"""Each type's amount in a month, over that month's premium."""


@dataclass(frozen=True)
class Shape:
    """The size of a book."""

    cohorts: int
    quarters: int = 20
    rows: int = 480
    """Of each estimate. They are monthly."""
    cash_events: int = 0
    """With none, each cohort has one amount a month of each type."""
    one_year_of_issue: bool = False
    """Every cohort is of the first year. Otherwise they are spread over all the years."""

    @property
    def name(self) -> str:
        issue = "-one-year" * self.one_year_of_issue
        return f"{self.cohorts}x{self.quarters}x{self.rows}-{self.cash_events}{issue}"

    @property
    def as_of(self) -> dt.date:
        return quarter_end(self.quarters)

    @property
    def years_of_issue(self) -> Ints:
        """Of each cohort, from 0."""
        years = 1 if self.one_year_of_issue else -(-self.quarters // 4)
        return np.arange(self.cohorts) % years

    def in_force(self, quarter: int) -> Ints:
        return np.flatnonzero(self.years_of_issue <= (quarter - 1) // 4)


class Run(NamedTuple):
    """One projection of some cohorts. A run with no cause is of new business."""

    date: dt.date
    cause: str
    cohorts: Ints
    first_month: int
    premiums: Floats
    """Each cohort's, in the first month."""
    claims_factor: float


def quarter_end(quarter: int) -> dt.date:
    """Quarters count from 1, and quarter 0 ends on the eve of the book."""
    return (_first_day(3 * quarter) - 1).item()


def cohort_names(numbers: Ints) -> list[str]:
    return [f"G{number:05}" for number in numbers]


def write_book(db: str | Path, shape: Shape, closes: int = 0) -> None:
    """A batch of cohorts, and one for each quarter. The first `closes` quarters are closed.

    Events go straight to the store, with its checks, since reading files is measured elsewhere.
    """
    write_cohorts(db, shape)
    for quarter, runs in enumerate(_quarters(shape), 1):
        events = [_curve(quarter), *(each for run in runs for each in _estimates(shape, run))]
        _store(db, f"quarter {quarter}", events, _cash(shape, quarter, runs[1]))
        if quarter <= closes:
            close(db, quarter)


def write_cohorts(db: str | Path, shape: Shape) -> None:
    """A new book with the cohorts and the first curve."""
    names = cohort_names(np.arange(shape.cohorts))
    cohorts = [
        CohortOpened(
            date=_first_day(12 * year).item(),
            cohort=name,
            currency="USD",
            curve="main",
            portfolio=f"P{number % 7}",
        )
        for number, (name, year) in enumerate(zip(names, shape.years_of_issue, strict=True))
    ]
    _store(db, "cohorts", [*cohorts, _curve(0)], ACTUAL_ROWS.empty_table())


def close(db: str | Path, quarter: int) -> None:
    with Book(db) as book:
        book.close_period(quarter_end(quarter), BASES)


def last_runs(shape: Shape) -> pa.Table:
    """The last quarter's new business and three runs, as a projection system would give them."""
    *_, runs = _quarters(shape)
    return pa.concat_tables(_table(shape, run) for run in runs)


def write_raw_run(path: Path, shape: Shape, products: int) -> None:
    """The first quarter's new business as CSV, with rows for each product of each cohort."""
    run = next(_quarters(shape))[0]
    with path.open("wb") as file:
        for product in range(products):
            share = (1 + product / products) / products
            table = _table(shape, run._replace(premiums=run.premiums * share), decimals=2)
            table = table.append_column("product", pa.repeat(f"T{product}", len(table)))
            csv.write_csv(table, file, csv.WriteOptions(include_header=not product))


def _store(db: str | Path, name: str, events: list[Event], cash: pa.Table) -> None:
    drafts = [Draft(row, event) for row, event in enumerate(events, 2)]
    with Store.open(db, create=True) as store:
        store.append([Source(name, "", drafts, cash.to_batches)], who="benchmark")


def _first_day(month: int | Ints) -> np.ndarray:
    return (FIRST_MONTH + month).astype("datetime64[D]")


def _curve(quarter: int) -> RateReset:
    level = 0.03 + np.random.default_rng([SEED, 1, quarter]).normal(0, 0.003)
    rates = tuple(round(float(level + 0.003 * np.log(tenor)), 6) for tenor in TENORS)
    return RateReset(date=quarter_end(quarter), curve="main", tenors=TENORS, rates=rates)


def _quarters(shape: Shape) -> Iterator[list[Run]]:
    """Each quarter's new business, and then its three runs."""
    sales = np.random.default_rng([SEED, 0]).lognormal(11, 0.6, shape.cohorts)
    premiums = np.zeros(shape.cohorts)
    claims_factor = 1.0
    for quarter in range(1, shape.quarters + 1):
        month = 3 * quarter - 3
        new = np.flatnonzero(shape.years_of_issue == month // 12)
        runs = [Run(_first_day(month).item(), "", new, month, sales[new], claims_factor)]
        premiums[new] += sales[new]
        premiums *= np.exp(-3 * MONTHLY_DECREMENT)
        live = shape.in_force(quarter)
        for cause, (volume, claims) in RUNS.items():
            premiums *= volume
            claims_factor *= claims
            runs += [
                Run(quarter_end(quarter), cause, live, month + 3, premiums[live], claims_factor)
            ]
        yield runs


def _projected(shape: Shape, run: Run) -> tuple[np.ndarray, np.ndarray, dict[str, Floats]]:
    """The rows' first and last days, and each vector for a first premium of 1."""
    age = np.arange(shape.rows)
    months = run.first_month + age
    alive = np.exp(-MONTHLY_DECREMENT * age)
    vectors = {
        "premium": alive,
        "claim": alive * CASH["claim"] * run.claims_factor * 1.002**months,
        "expense": alive * CASH["expense"],
        "coverage_units": alive * 100,
        "risk_adjustment": alive * 4 * (1 - age / shape.rows),
        "in_force": alive * 100,
    }
    return _first_day(months), _first_day(months + 1) - 1, vectors


def _estimates(shape: Shape, run: Run) -> Iterator[Event]:
    start, end, unit = _projected(shape, run)
    kind = AssumptionChanged if run.cause else LayerAdded
    for name, premium in zip(cohort_names(run.cohorts), run.premiums, strict=True):
        vectors = {vector: premium * values for vector, values in unit.items()}
        yield kind(
            date=run.date, cohort=name, cause=run.cause, start=start, end=end, vectors=vectors
        )


def _table(shape: Shape, run: Run, decimals: int | None = None) -> pa.Table:
    start, end, unit = _projected(shape, run)
    count = len(run.cohorts)
    names = pa.array(cohort_names(run.cohorts), pa.string())
    columns = {
        "date": pa.repeat(run.date, count * shape.rows),
        "cohort": names.take(np.repeat(np.arange(count), shape.rows)),
        "event": pa.repeat("assumption" if run.cause else "layer", count * shape.rows),
        "cause": pa.repeat(run.cause, count * shape.rows),
        "start": np.tile(start, count),
        "end": np.tile(end, count),
    }
    for vector, values in unit.items():
        amounts = np.outer(run.premiums, values).ravel()
        columns[vector] = amounts if decimals is None else amounts.round(decimals)
    return pa.table(columns)


def _cash(shape: Shape, quarter: int, closing: Run) -> pa.Table:
    """About what was expected, each month's amount in one payment or in many on random days."""
    random = np.random.default_rng([SEED, 2, quarter])
    amounts = 3 * len(CASH) * len(closing.cohorts)
    count = max(_cash_events_by(shape, quarter) - _cash_events_by(shape, quarter - 1), amounts)
    owner = np.arange(count) % amounts
    month, kind, cohort = np.unravel_index(owner, (3, len(CASH), len(closing.cohorts)))
    first, after = (_first_day(3 * quarter - 3 + month + later) for later in (0, 1))
    if shape.cash_events:
        days = first + random.integers(0, (after - first).astype(int))
    else:
        days = np.where(kind == list(CASH).index("claim"), after - 1, first)
    premium = closing.premiums[cohort] * np.exp(MONTHLY_DECREMENT * (3 - month))
    expected = premium * np.array([*CASH.values()])[kind] / np.bincount(owner)[owner]
    minor = np.ceil(100 * expected * random.normal(1, 0.01, count)).astype(np.int64)
    order = np.argsort(days, kind="stable")
    numbers = pa.array(np.arange(count)).cast(pa.string())
    cent = pa.scalar("0.01").cast(pa.decimal128(3, 2))
    columns = {
        "row": np.arange(count) + 2,
        "date": days[order],
        "cohort": pa.array(cohort_names(closing.cohorts)).take(cohort[order]),
        "type": pa.array(list(CASH)).take(kind[order]),
        "amount": pc.multiply(pa.array(minor[order]).cast(pa.decimal128(19, 0)), cent),
        "currency": pa.repeat("", count),
        "reference": pc.binary_join_element_wise(f"Q{quarter}", numbers, "-"),
        "incurred": pa.nulls(count),
        "investment_component": pa.nulls(count),
        "layer": pa.repeat("", count),
        "policy": pa.nulls(count),
        "claim_number": pa.nulls(count),
    }
    return pa.table(columns).cast(ACTUAL_ROWS)


def _cash_events_by(shape: Shape, quarter: int) -> int:
    """They go with the number of cohorts in force."""
    in_force = [len(shape.in_force(each + 1)) for each in range(shape.quarters)]
    return shape.cash_events * sum(in_force[:quarter]) // sum(in_force)
