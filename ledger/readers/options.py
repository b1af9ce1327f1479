"""What a user can tell the readers. Each field is the `aledger append` flag of the same name.

A field's `description` is its line in `--help`, and its docstring is its entry in the manual.
"""

import datetime as dt
from collections.abc import Collection, Mapping
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from ledger.wording import from_flags

DateOrder = Literal["day-first", "month-first", "excel-serial"]
DecimalMark = Literal["point", "comma"]
Sign = Literal["positive", "negative"]
Step = Literal["month", "quarter", "year"]
RateType = Literal["spot", "forward", "par"]
Compounding = Literal["annual", "semi-annual", "continuous"]


class ReadOptions(BaseModel):
    """How to read a file: the keys of a mapping, and the flags of `aledger append`.

    A key has `_` where its flag has `-`, and is also a keyword of `Book.append`. A flag wins over
    the mapping, and adds to its lists. A column in the file always wins over a key that fills one.

    Totals rows and notes are left out first. The rows are then filtered, joined to the lookup
    table, given their cohort and summed, in that order. A rule names a column as the file does, in
    any case or spacing, or by the name under which it is read.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    mapping: Path | None = Field(default=None, description="A TOML file describing your layout.")
    """A TOML file that holds any of the other keys. It cannot name another mapping."""
    dates: DateOrder | None = Field(default=None, description="How to read 01/02/2024 or 45657.")
    """Whether `01/02/2024` is `day-first` or `month-first`, where no other date in the table shows
    it. `excel-serial` reads `45657` as Excel does, which is never assumed because SAS and others
    count from other days."""
    decimal: DecimalMark | None = Field(default=None, description="The decimal mark in numbers.")
    """Whether the decimal mark is a `point` or a `comma`, where no number in the table shows it."""
    encoding: str | None = Field(default=None, description="A text file's encoding, as cp1250.")
    """A text file's encoding, such as `cp1250`. UTF-8 and UTF-16 are recognised, and other text
    that looks Western is read as Windows-1252, with a warning."""
    sheet: str | None = Field(default=None, description="Read only this sheet of a workbook.")
    """The one sheet of a workbook to read. By default every sheet is read, apart from hidden sheets
    and sheets of notes. A triangle, or a table with currencies across, among other sheets needs
    this key."""

    date: dt.date | None = Field(default=None, description="The date, for a file without one.")
    """The date of the events, for a file without one. For a triangle it is the day on which the
    triangle was drawn: a last period that is not over is dated then, and later periods are left
    out."""
    cohort: str | None = Field(default=None, description="The cohort, for a file without one.")
    """The cohort of every row, for a file without one."""
    event: Literal["layer", "assumption", "incurred", "provided"] | None = Field(
        default=None, description="What expected cash flows are, for a file that does not say."
    )
    """What a projection is, for a file that does not say: new business (`layer`), a change in
    estimates (`assumption`), unpaid claims (`incurred`) or the coverage units actually
    `provided`."""
    layer: str | None = Field(default=None, description="The layer's name, for a file without one.")
    """The layer's name, for a file without one."""
    cause: str | None = Field(default=None, description="A change's cause, for a file without one.")
    """The cause of a change, such as `mortality`, for a file without one. It labels the step in the
    analysis of change."""
    experience: bool | None = Field(
        default=None, description="Changes are experience, such as an update of the in force."
    )
    """Marks the file's changes as experience, such as an in-force update on the same
    assumptions."""
    view: str | None = Field(default=None, description="The view, for estimates without one.")
    """The view that the estimates belong to, for a file without one."""
    curve: str | None = Field(default=None, description="The curve, for a file without one.")
    """The curve's name, for a file without one. It also replaces a published curve's default
    name."""

    start: dt.date | None = Field(default=None, description="The first day of numbered periods.")
    """The first day of numbered periods, unless the file has a column `projection_start`. A layer's
    periods run from its own date by default. A change has no default, since a model may count from
    issue or from the valuation: for a run at 31 March, give 1 April."""
    step: Step | None = Field(default=None, description="The length of each period.")
    """The length of each period, where the file gives a number or one date and no label says it. A
    month's first day starts its period, and a month's last day ends it."""
    first_period: int | None = Field(
        default=None, ge=0, le=9999, description="The number of the period that begins on --start."
    )
    """The number of the period that begins on `start`. It is needed unless the numbers begin at 1.
    If it is 1, a period 0 is left out when it has no cash flows, and refused when it has."""
    outflows: Sign | None = Field(default=None, description="The sign of claims and expenses paid.")
    """`negative` if the file writes claims and expenses with a minus, or `positive` if its negative
    amounts are refunds. It never turns a level such as `account_value`, nor an actual account-value
    flow. It turns `risk_adjustment`, `risk_release`, `guarantee` and expected account-value flows
    only if the file never has them above zero."""
    inflows: Sign | None = Field(default=None, description="The sign of premiums received.")
    """`negative` if the file writes premiums and other receipts with a minus, or `positive` if its
    negative amounts are refunds."""
    credits: Literal["in", "out"] | None = Field(
        default=None, description="Whether a credit is money in or out, where cash has sides."
    )
    """For cash in debits and credits: `in` if a credit is money in, as on a bank statement and in
    income accounts, or `out` as in a ledger's cash account. It is needed where the rows do not
    settle it. A treaty's cash runs the other way, so append it apart with the opposite choice."""
    triangle: Literal["cumulative-paid", "incremental-paid"] | None = Field(
        default=None, description="What a claims triangle holds."
    )
    """Whether a triangle of paid claims is cumulative or incremental. It is needed unless a label,
    a title or the name of the sheet or file says both that and that the claims are paid. A triangle
    that is described as incurred, case or reported amounts is refused, whatever this says."""
    unit: int | None = Field(
        default=None, description="What an amount of 1 stands for: 1, 1000 or 1000000."
    )
    """The scale of money whose scale the file does not state: 1, 1000 or 1000000. It must agree
    with a scale that the whole table states, except that 1 reads the amounts as written, with a
    warning."""
    empty_columns: Literal["zero", "keep"] | None = Field(
        default=None, description="What a column means that is empty in every row of a change."
    )
    """For a column that is empty in every row of a change: `keep` leaves the earlier values, and
    `zero` replaces them with nothing."""

    vector: tuple[str, ...] = Field(
        default=(), description="A column to keep as a driver vector of your own."
    )
    """Columns, or types, to keep as drivers of your own. Each is read as a level, and a basis can
    release the margin on it."""
    dimension: tuple[str, ...] = Field(
        default=(), description="A column to keep as a dimension of the cohorts, such as segment."
    )
    """Columns to keep as dimensions of the cohorts, such as `segment`."""
    rename: tuple[str, ...] = Field(
        default=(), description="THEIRS=OURS: read a column, or a type, under another name."
    )
    """Reads a column, a type or a keyword under the ledger's name, as in `DEATH_OUTGO = "claim"`.
    Several columns that are renamed to one vector are added up. One column may give two vectors, as
    in `"in_force|coverage_units"`."""
    ignore: tuple[str, ...] = Field(default=(), description="A column, or a type, to leave out.")
    """Columns to leave out, or types whose rows are left out. A filter or a template may still use
    such a column."""
    value: tuple[str, ...] = Field(
        default=(), description="COLUMN=VALUE: fill any column that a file lacks."
    )
    """Fills any column that the file lacks, as in `type = "premium"`. `currency` also overrules a
    title, a note, a number format or a `$`, with a warning, but never a column's own label."""

    keep: tuple[str, ...] = Field(
        default=(), description="COLUMN=VALUE: read only such rows. Put | between values."
    )
    """Reads only the rows that have one of these values in each column named, as in `BLOCK = ["NB",
    "RN"]`; a flag puts `|` between them. An empty value means an empty cell, and the column may be
    `cohort` or one that the lookup table gives. A cell that differs from a value only by case,
    spaces or leading zeros is refused until you name that spelling too."""
    drop: tuple[str, ...] = Field(
        default=(), description="COLUMN=VALUE: leave out such rows. Put | between values."
    )
    """Leaves out the rows that have any of these values. It is written and matched as `keep` is."""
    lookup: Path | None = Field(
        default=None, description="A table that gives each row its cohort, or other columns."
    )
    """A CSV file or a workbook of at most 16 MiB, which is joined to the file on every column that
    they share and gives the rest, such as `cohort`. Its path is relative to the mapping, and
    `plans.xlsx[Term]` names a sheet. A row with an empty key, no match or two matches is refused,
    unless a filter on the file's own columns leaves it out."""
    cohort_from: str | None = Field(
        default=None, description="Name each row's cohort from its columns, as TERM-{ISSUE_YEAR}."
    )
    """Makes each row's cohort from its cells, as in `TERM-{ISSUE_YEAR}` or
    `{LINE}-{year(ISSUE_DATE)}`. A row is refused if such a cell is empty or says `Total`. If the
    file also has a column `cohort`, use `{cohort}` in the template or `ignore` that column."""
    sum: bool | None = Field(
        default=None, description="Add up rows that differ only in amounts and unread columns."
    )
    """Adds up the rows of estimates that are alike in every column that is read, apart from their
    amounts, so that policies or products become one projection. Cash is summed by date, cohort,
    type, currency, layer and date incurred, and loses its references and policy numbers. A `Total`
    or `All` among the values summed over is refused until you `drop` or `keep` it, and a vector of
    your own that is named as a rate is refused."""
    open_cohorts: tuple[str, ...] = Field(
        default=(), description="COLUMN=VALUE: a term of the cohorts that new business opens."
    )
    """The terms on which to open a cohort that the book lacks: `currency`, `curve` and any other
    column of a cohort, each as a value or a template such as `{LINE}`. The cohort is dated by its
    first layer or transition in the append, unless you give a `date`. Cash and changes never open a
    cohort, and one that the book has is left alone."""

    rate_unit: Literal["decimal", "percent"] | None = Field(
        default=None, description="Whether 4.5% is written 0.045 or 4.5."
    )
    """Whether 4.5% is written as a `decimal` (0.045) or in `percent` (4.5). Without it, a bare
    interest rate above 0.25 is refused and a lower one is read as a decimal, so a file in percent
    whose rates are all that low needs it. A percent sign, or a cell that Excel shows as a
    percentage, needs no flag."""
    rate_type: RateType | None = Field(default=None, description="What a curve's rates are.")
    """Whether a curve holds `spot` rates (the default), `forward` rates or `par` yields, unless its
    column's name says so. A forward rate holds from the tenor before to its own. Par yields are
    bootstrapped so that each quoted bond prices at par, with coupons counted back from maturity and
    a short first coupon paid pro rata."""
    compounding: Compounding | None = Field(default=None, description="How rates compound.")
    """How a curve's rates compound. The default is `annual`, but par yields have none. Rates are
    stored as annual effective spot rates, rounded to 12 decimal places if they were converted."""
    country: str | None = Field(default=None, description="The column of EIOPA's workbook to read.")
    """The country to read from EIOPA's workbook, by its name or any code that it has had, as in
    `Euro`. The curve is named like `EIOPA-EUR`, or `EIOPA-EUR-VA` with the volatility adjustment.
    If the book has the curve under another of the country's codes, the rates go to that name, with
    a warning."""

    @field_validator("vector", "dimension", "rename", "ignore", "value", mode="before")
    @classmethod
    def _as_repeated(cls, given: Any) -> Any:
        """One text, or a table of them, as the flag would be repeated."""
        if isinstance(given, Mapping):
            return [f"{theirs}={ours}" for theirs, ours in given.items()]
        return [given] if isinstance(given, str) else given

    @field_validator("keep", "drop", "open_cohorts", mode="before")
    @classmethod
    def _with_listed_values(cls, given: Any) -> Any:
        """The same, where a value in a table may also be a number, a date or a list."""
        if isinstance(given, Mapping):
            return [f"{column}={_listed(values)}" for column, values in given.items()]
        return [given] if isinstance(given, str) else given


def _listed(values: Any) -> str:
    if isinstance(values, str | bool | Real | Decimal | dt.date):
        return str(values).lower() if isinstance(values, bool) else str(values)
    if isinstance(values, Mapping) or not isinstance(values, Collection) or not len(values):
        raise ValueError("should give each column text, a number, a date or a list of them")
    return "|".join(map(_listed, values))


def read_options(**given: Any) -> ReadOptions:
    """The options that were given. One that is unknown or badly spelt is refused by its flag."""
    return from_flags(ReadOptions, given, "reading files")
