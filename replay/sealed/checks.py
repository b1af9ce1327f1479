"""What each control compares, and what it cannot find. `replay.closing.controls` runs them."""

from typing import Literal, NamedTuple

Family = Literal["Model runs", "Cash", "Market data and dates", "Cohorts"]
Command = Literal["append", "check", "period"]


class Control(NamedTuple):
    """One control, in a user's words."""

    family: Family
    earliest: Command
    """The first of `append`, `check` and `period` that runs it. Those after it do too."""
    finds: str
    at_stake: str = ""
    """What the finding's amount is, if it has one."""
    limits: str = ""


CONTROLS = {
    "no_actuals": Control(
        "Cohorts",
        "check",
        "A cohort expected amounts in the period, and has no actual ones.",
        "the expected flows",
    ),
    "experience_gap": Control(
        "Cohorts",
        "check",
        "Actual premiums, claims incurred, expenses, acquisition costs or payments for earlier "
        "accidents differ from those expected by more than both `--gap` and `--gap-amount`. A gap "
        "in claims must also be wider than chance explains.",
        "the gap",
        "Expected flows fall at the start or the end of their row. So yearly rows on a quarterly "
        "calendar show gaps where the cash comes evenly.",
    ),
    "cash_without_layer": Control(
        "Cohorts",
        "check",
        "Premiums or acquisition costs are held in advance for a cohort that has no layer.",
        "the balance",
    ),
    "stale_curve": Control(
        "Market data and dates",
        "check",
        "A curve or a spread is older than `--curve-days`, and is used by a bond still held or by "
        "a cohort with flows to come.",
        "the cohorts' flows to come",
    ),
    "stale_exchange_rate": Control(
        "Market data and dates",
        "check",
        "The exchange rate of a currency in use is older than `--curve-days`.",
    ),
    "stale_estimate": Control(
        "Cohorts",
        "check",
        "A cohort has flows to come, but has had no layer, assumption change or estimate of claims "
        "within `--estimate-days`. No other control finds a model run that is absent altogether.",
        "its flows to come",
    ),
    "layers_apart": Control(
        "Cohorts",
        "check",
        "The layers of one cohort were issued more than `--layer-months` apart.",
    ),
    "ratio_at_cap": Control(
        "Cohorts",
        "check",
        "A net premium ratio (NPR) has reached its cap of 100%.",
    ),
    "newly_onerous": Control(
        "Cohorts",
        "check",
        "A cohort of contracts issued opened the period with no loss component or premium "
        "deficiency, and now has one.",
        "the loss",
    ),
    "run_unit": Control(
        "Model runs",
        "append",
        "A column's total is over 5 times, or under a fifth of, the total that it replaces. For "
        "incurred claims the factor is 50. A new layer must be 50 times outside the range of its "
        "cohort's last two layers. A cohort's first layer is compared with the latest layers of "
        "its portfolio or currency.",
        "the difference",
        "The layers of a book's first file have nothing to be compared with, so a wrong unit there "
        "shows only as an `experience_gap`. A change of one named layer is not compared once a "
        "change of the whole cohort lies between it and that layer.",
    ),
    "run_sign": Control(
        "Model runs",
        "append",
        "The total of a flow or a risk adjustment has the other sign than what `run_unit` compares "
        "it with. A layer with no precedent is doubted if its premiums or claims are negative.",
        "the difference",
    ),
    "run_repeated": Control(
        "Model runs",
        "append",
        "A cohort's cash flows are, row for row, those of an earlier date, from the same file or "
        "from another.",
        "the flows that are expected again",
        "The amounts must be exactly the same. Each cohort is compared with its last run of the "
        "same cause, and a file's first cohort with its last 24 runs of the same length.",
    ),
    "run_start": Control(
        "Model runs",
        "append",
        "An assumption change seems to start on the wrong day. It starts on its own date, or up to "
        "three months early on another calendar than what it replaces, or late where flows were "
        "expected in between. It is also doubted if it ends one row sooner or later than the run "
        "that it replaces, and fits that run ten times better when moved by a row. A layer is "
        "doubted if it starts up to a month after its date and the cohort's last one did not.",
        "the flows of the rows displaced",
    ),
    "cohort_missing": Control(
        "Model runs",
        "append",
        "A cohort with flows to come was in the last run of the same cause, and is not in this "
        "one. It is also doubted if a run leaves it out but has at least three cohorts, and three "
        "quarters of those in its portfolios, unless it was left out last time too.",
        "its flows to come",
    ),
    "step_undone": Control(
        "Model runs",
        "append",
        "A run in the analysis of change takes a flow back to where it stood before an earlier "
        "step of the same date, in most of the cohorts that the step moved. It also finds a "
        "corrected run whose later runs are still those made on the uncorrected one.",
        "the step's effect, or the correction",
    ),
    "cash_repeated": Control(
        "Cash",
        "append",
        "Three or more rows match an earlier file's, day by day, in cohort, type and amount, and "
        "are most of the file's rows of those days. `aledger period` also finds a day on which "
        "three or more payments are repeated within one file, alike in policy or claim number, "
        "type and amount, if the repeats are over a quarter of its rows.",
        "the rows that are repeated",
        "Any other row that is repeated within one file, and a day that is only partly repeated, "
        "show only as an `experience_gap`.",
    ),
    "cash_missing": Control(
        "Cash",
        "check",
        "A month has none of a type of cash that comes monthly, and the period is short of what "
        "was expected by over half a usual month.",
        "the usual amount of those months",
        "Claims are checked only if they come as steady totals, or number ten a month.",
    ),
    "cash_unit": Control(
        "Cash",
        "append",
        "A type's total and its average row are both over 50 times, or under a fiftieth of, those "
        "of each earlier file of the last 100 days.",
        "the difference",
    ),
    "cash_sign": Control(
        "Cash",
        "append",
        "A type adds up to a refund of over a quarter of the files of the last 100 days. With no "
        "such files, it finds three or more premiums or claims that add up to a refund.",
        "twice the amount",
    ),
    "curve_copied": Control(
        "Market data and dates",
        "append",
        "A curve that is not flat equals, at every tenor, one of 8 to 100 days earlier.",
        "the cohorts' flows to come",
    ),
    "curve_implausible": Control(
        "Market data and dates",
        "append",
        "A curve or a spread is above 25% and is either the first or 30 times the last, or it is a "
        "thirtieth of the last. It is also doubted if it moves by over 1.5 percentage points, or "
        "if a tenor of a year or more newly stands 0.75 points outside both its neighbours. The "
        "1.5 points are for a quarter. They grow with the square root of a longer interval, and in "
        "proportion to rates above 5%.",
        "the cohorts' flows to come",
    ),
    "date_far_ahead": Control(
        "Market data and dates",
        "append",
        "A date follows a year with no event and was still to come when it was recorded, or it "
        "follows two such years in a book with quarterly business. It also finds up to a tenth of "
        "a file's rows that are dated over 200 days after the rest. `check` goes on raising it "
        "until the date is reached or the event is reversed.",
        "the cash so dated",
    ),
    "no_investment_component": Control(
        "Model runs",
        "append",
        "A participating or account-value cohort expects claims, but never gives an "
        "`investment_component` (IFRS 17.85). A column of zeros answers it. `check` raises it only "
        "under IFRS 17.",
        "its expected claims",
    ),
    "cash_outside_period": Control(
        "Cash",
        "period",
        "A file whose path differs from period to period has rows dated over 31 days after the "
        "period. Except in the book's first period, it also finds new rows dated before it.",
        "those rows",
    ),
}
"""Findings of one size are listed in this order."""
