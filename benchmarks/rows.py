"""Each row of the table: what is timed, beside what, and its target."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks import books, floors, servers, work
from benchmarks.books import BASES, Shape
from benchmarks.fixtures import Fixtures
from benchmarks.table import Line
from benchmarks.timing import Timing, Work, best
from ledger.store import Store
from replay.bases import load_basis
from replay.reports import REPORTS

_FLOOR_RUNS = 3
"""At least. A floor is quick, and one that came out slow would flatter every row."""
_ALEDGER = ("-c", "from replay.cli import main; main()")


@dataclass
class Bench:
    """The sizes that were asked for, and the floors that have been measured."""

    fixtures: Fixtures
    standard: list[Shape]
    """In order of size."""
    cash_events: int
    long_quarters: int
    wide: Shape
    raw_rows: int
    runs: int
    _floors: dict[Shape, Timing] = field(default_factory=dict)

    def time(self, label: str, function: Callable[..., Any], *given: Any, **named: Any) -> Timing:
        return best(label, partial(function, *given, **named), self.runs)

    def time_floor(self, function: Callable[..., object], file: Path, *more: object) -> Timing:
        floor = partial(work.call, function, file, *more)
        return best(f"{function.__name__} {file.name}", floor, max(self.runs, _FLOOR_RUNS))

    def time_cached(self, label: str, timed: Work, copy_of: Path | None = None) -> Timing:
        """With snapshots, as by default. There are none to start with, or those of `copy_of`."""
        return self.time(label, work.with_snapshots, self.fixtures.scratch / "own", copy_of, timed)

    def floor(self, shape: Shape, book: Path) -> Timing:
        """Cash adds its own floor only where the book has many payments."""
        if shape not in self._floors:
            floor = self.time_floor(floors.discount_vectors, book, shape.rows)
            cash = self.time_floor(floors.sum_cash, book).seconds if shape.cash_events else 0
            self._floors[shape] = floor._replace(seconds=floor.seconds + cash)
        return self._floors[shape]

    def against_floor(
        self, title: str, shape: Shape, book: Path, times: float, timed: Work
    ) -> Line:
        floor = self.floor(shape, book)
        title = f"{title}, {_size(shape)}"
        beside = "both floors" if shape.cash_events else "the floor"
        return Line(title, best(title, timed, self.runs), beside, floor, times)


def _size(shape: Shape) -> str:
    cash = f" and {shape.cash_events:,} cash events" if shape.cash_events else ""
    return f"{shape.cohorts:,} cohorts{cash}"


def _require(holds: object, fault: str) -> None:
    """The time of a wrong answer is of no interest."""
    if not holds:
        raise SystemExit(fault)


def _require_same(*timings: Timing) -> None:
    results = {timing.result for timing in timings}
    _require(len(results) == 1, f"The same work gave different results: {results}.")


def _statement(bench: Bench, title: str, times: float, **choices: Any) -> Iterator[Line]:
    for shape in bench.standard:
        book = bench.fixtures.closed_book(shape)
        timed = partial(work.statement, book, shape.as_of, cache=False, **choices)
        yield bench.against_floor(title, shape, book, times, timed)


def cold(bench: Bench) -> Iterator[Line]:
    for basis in BASES:
        yield from _statement(bench, f"Cold replay, `{basis}`", 6, basis=basis)


def year_to_date(bench: Bench) -> Iterator[Line]:
    settings = {"interim": "year-to-date"}
    return _statement(bench, "Cold replay, `interim=year-to-date`", 12, settings=settings)


def as_reported(bench: Bench) -> Iterator[Line]:
    return _statement(bench, "All periods as reported", 3, as_reported=True)


def close(bench: Bench) -> Iterator[Line]:
    for shape in bench.standard:
        book = bench.fixtures.book_to_close(shape)
        timed = partial(work.close, book, shape.as_of)
        yield bench.against_floor("Close under two bases", shape, book, 15, timed)


def verify(bench: Bench) -> Iterator[Line]:
    for shape in bench.standard:
        book = bench.fixtures.closed_book(shape)
        line = bench.against_floor("`verify`", shape, book, 25, partial(work.verify, book))
        _require(line.ours.result, f"{book} does not verify. Delete it if figures have changed.")
        yield line


def workbook(bench: Bench) -> Iterator[Line]:
    for shape in bench.standard:
        book = bench.fixtures.closed_book(shape)
        timed = partial(work.workbook, book, shape.as_of, bench.fixtures.scratch / "close.xlsx")
        yield bench.against_floor("The close workbook, as reported", shape, book, 25, timed)


def cash(bench: Bench) -> Iterator[Line]:
    for shape in (replace(each, cash_events=bench.cash_events) for each in bench.standard):
        book = bench.fixtures.book(shape)
        title = f"Read and sum the cash, {_size(shape)}"
        ours = bench.time(title, work.sum_cash, book)
        floor = bench.time_floor(floors.sum_cash, book)
        _require_same(ours, floor)
        yield Line(title, ours, "the floor for cash", floor)
        timed = partial(work.statement, book, shape.as_of, cache=False)
        yield bench.against_floor("Cold replay, `ifrs17`", shape, book, 6, timed)


def append(bench: Bench) -> Iterator[Line]:
    """One quarter's new business and three runs, for every cohort."""
    fixtures = bench.fixtures
    for shape in (Shape(each.cohorts, 1, each.rows) for each in bench.standard):
        text, typed = fixtures.runs_as_csv(shape), fixtures.runs_as_parquet(shape)
        appending = partial(work.append, fixtures.scratch / "new.db", fixtures.cohorts_only(shape))
        title = f"Append estimates from {{}}, {_size(shape)}".format
        from_text = bench.time(title("CSV"), appending, text)
        floor = bench.time_floor(floors.read_csv, text)
        yield Line(title("CSV"), from_text, "`pyarrow.csv.read_csv`", floor, 4)
        for form, as_frame in (("Parquet", False), ("a DataFrame", True)):
            ours = bench.time(title(form), appending, typed, as_frame=as_frame)
            _require_same(ours, from_text)
            yield Line(title(form), ours, "from CSV", from_text, 1)


def next_quarter(bench: Bench) -> Iterator[Line]:
    for standard in bench.standard:
        early = Shape(standard.cohorts, min(4, bench.long_quarters), standard.rows, 0, True)
        late = replace(early, quarters=bench.long_quarters)
        first, last = _warm(bench, early), _warm(bench, late)
        title = f"Quarter {late.quarters} with snapshots, {_size(late)}"
        yield Line(title, last, f"quarter {early.quarters}", first, 1.5)
        book = bench.fixtures.book(late)
        anew = bench.time("cold", work.statement, book, late.as_of, start=late.as_of, cache=False)
        _require_same(last, anew)
        yield Line(title, last, "a cold replay", anew, faster=5)


def _warm(bench: Bench, shape: Shape) -> Timing:
    """The last quarter's statement, with the snapshots that the quarter before would have left."""
    book, kept = bench.fixtures.book(shape), bench.fixtures.scratch / "quarter-before"
    with Store.open(book) as store:
        known_at = int(store.batches(store.position())["last_sequence"].iloc[-2])
    before = partial(work.statement, book, books.quarter_end(shape.quarters - 1), known_at=known_at)
    best(f"quarter {shape.quarters - 1}", partial(work.with_snapshots, kept, None, before), 1)
    timed = partial(work.statement, book, shape.as_of, start=shape.as_of)
    return bench.time_cached(f"quarter {shape.quarters}, {_size(shape)}", timed, kept)


def _replay(bench: Bench, shape: Shape, db: str | Path, **choices: Any) -> Timing:
    timed = partial(work.statement, db, shape.as_of, **choices)
    return bench.time_cached(f"{shape.name} {choices or ''}", timed)


def scale(bench: Bench) -> Iterator[Line]:
    wide = bench.wide
    tenth = replace(wide, cohorts=wide.cohorts // 10)
    whole, part = (_replay(bench, each, bench.fixtures.book(each)) for each in (wide, tenth))
    title = f"Cold replay, {_size(wide)} through {wide.quarters} quarters"
    yield Line(title, whole, _size(tenth), part, 12, is_capped=True)


def raw_run(bench: Bench) -> Iterator[Line]:
    fixtures, largest = bench.fixtures, bench.standard[-1]
    shape = Shape(largest.cohorts, 1, largest.rows)
    products = -(-bench.raw_rows // (shape.cohorts * shape.rows))
    title = f"Sum and append a raw run of {products * shape.cohorts * shape.rows:,} rows"
    files = (
        fixtures.scratch / "new.db",
        fixtures.cohorts_only(shape),
        fixtures.raw_run(shape, products),
    )
    ours = bench.time(title, work.append, *files, sum=True, ignore="product")
    _require(ours.result == shape.cohorts, "The raw run was not summed to one layer a cohort.")
    yield Line(title, ours, is_capped=True)


def _two_against_one(bench: Bench, title: str, db: str | Path, **choices: Any) -> Line:
    one, two = _replay(bench, bench.wide, db), _replay(bench, bench.wide, db, **choices)
    _require_same(one, two)
    title = f"{title}, {_size(bench.wide)}, by the clock"
    return Line(title, two.by_the_clock, "one process", one.by_the_clock, faster=1.6)


def workers(bench: Bench) -> Iterator[Line]:
    yield _two_against_one(bench, "Two local workers", bench.fixtures.book(bench.wide), workers=2)


def dask(bench: Bench) -> Iterator[Line]:
    with (
        servers.book_on_postgres(bench.wide) as url,
        servers.cluster(2, bench.fixtures.scratch) as address,
    ):
        yield _two_against_one(bench, "Two Dask workers on PostgreSQL", url, scheduler=address)


def explorer(bench: Bench) -> Iterator[Line]:
    """Each page from a server that has just started, and has no snapshots."""
    shape = bench.standard[-1]
    book = bench.fixtures.closed_book(shape)
    views = {}
    for address in _pages():
        views[address] = bench.time_cached(address, partial(work.first_view, book, address))
        _require(views[address].result == 200, f"{address} gave {views[address].result}.")
    slowest = max(views, key=lambda address: views[address].seconds)
    quick = sum(view.seconds < 1 for view in views.values())
    title = (
        f"The explorer's slowest first view, {_size(shape)}: `{slowest.partition('?')[0]}`. "
        f"{quick} of {len(views)} pages take under a second"
    )
    yield Line(title, views[slowest], seconds=1)


def _pages() -> Iterator[str]:
    """Every report as it was reported, under the first basis that has it, and the other pages."""
    bases = [load_basis(name) for name in BASES]
    for name, report in REPORTS.items():
        if basis := next(filter(report.applies, bases), None):
            yield f"/reports/{name}?basis={basis.name}&as-reported=true"
    yield "/compare?against=ldti&as-reported=true"
    yield from ("/events", "/events/1", "/chain")


def start_up(bench: Bench) -> Iterator[Line]:
    shape = Shape(1, 1, 12)
    report = ("report", "income", "--db", bench.fixtures.book(shape), "--as-of", shape.as_of)
    commands = {
        "libraries": ("-c", "import numpy, pandas, pyarrow, pydantic, sqlalchemy, typer"),
        "`aledger --help`": (*_ALEDGER, "--help"),
        "`aledger report`, one cohort": (*_ALEDGER, *report),
    }
    runs = max(bench.runs, 2)  # the first may compile the source
    timings = {k: best(k, partial(work.python, *given), runs) for k, given in commands.items()}
    libraries = timings.pop("libraries")
    for title, timing in timings.items():
        ours = timing._replace(peak_megabytes=0)  # it would count that of its parent
        yield Line(f"Start-up: {title}", ours, "importing its libraries", libraries)


ROWS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    row.__name__.replace("_", "-"): row
    for row in (
        *(cold, year_to_date, as_reported, close, verify, workbook, cash, append, next_quarter),
        *(scale, raw_run, workers, dask, explorer, start_up),
    )
}
