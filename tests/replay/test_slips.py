"""A slip in a flag or an argument is refused or pointed out, and never answered calmly."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

from replay import Book, LedgerError, LedgerWarning
from replay.request import Request
from tests.books import TWO_YEAR_LAYER, two_year_book
from tests.command_line import aledger

END, YEARLY = "2021-12-31", {"settings": {"calendar": "year"}}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slips")
    two_year_book(folder).close()
    return folder / "book.db"


@pytest.fixture
def book(db):
    with Book(db) as book:
        yield book


@pytest.fixture
def run(db):
    return lambda line: aledger(*line.split(), "--db", db, check=False)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"replay --as-of {END} --basis ifrs17 --basis=ldti", "--basis is given more than once"),
        ("reverse --event 4 --event 5 --reason no", "--event is given more than once"),
        ("append x.xlsx --sheet A --sheet B", "--sheet is given more than once"),
        ("check --as-of 2020-12-31", "before the first business, on 2021-01-01"),
        (f"check --as-of {END} --known-at 4", "the first ends at event 5"),
        (f"check --as-of {END} --gap 25", "could be 25% or 2500%"),
        ("log --cohort a", "no cohort 'a'"),
        ("log --from 2022-01-01 --to 2021-01-01", "is after the to date"),
    ],
)
def test_a_slip_is_refused(run, line, message):
    result = run(line)
    assert (result.exit_code, result.stdout) == (1, "")
    assert message in result.stderr


def test_the_parser_speaks_plainly(run):
    for line in (f"replay --as-of {END} --format xlsx", "log --limit x", "log --batch 1.5"):
        result = run(line)
        assert result.exit_code == 2
        assert not {"Value", "Input", "unable", "parse"} & set(result.stderr.split())


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("replay --as-of 2020-12-31", "2020-12-31 is before the first business"),
        (f"report income --as-of {END} --known-at 2000-01-01", "No whole batch was recorded"),
        ("replay --as-of 2021-06-30 --project", f"actual amounts through {END}"),
        ("close --as-of 2121-12-31 --set calendar=year --dry-run", "is still to come"),
    ],
)
def test_an_answer_that_is_probably_not_the_one_wanted_says_why(run, line, warning):
    result = run(line)
    assert (result.exit_code, warning in result.stderr) == (0, True)
    assert "Use --project" not in result.stderr


def test_a_share_may_be_a_percentage(run):
    taxed = run(f"replay --as-of {END} --set calendar=year --set tax_rate=25% --format csv")
    assert (f"{END},net_income,60.00" in taxed.stdout, taxed.stderr) == (True, "")
    checking = f"check --as-of {END} --set calendar=year --ignore stale_curve --gap"
    assert [run(f"{checking} {gap}").exit_code for gap in ("6%", "7%", "0.06")] == [3, 0, 3]


def test_a_basis_file_from_powershell_is_read_and_is_not_taken_for_the_preset(run, tmp_path):
    text = 'method = "ifrs17"\ncalendar = "year"\ntax_rate = "25%"'
    (tmp_path / "ldti.toml").write_text(text, encoding="utf-16")
    printed = run(f"replay --as-of {END} --basis {tmp_path / 'ldti.toml'}").stdout
    assert "Settings: calendar=year, tax_rate=0.25\n" in printed
    assert "Net income 60.00" in " ".join(printed.split())


def test_an_accent_selects_its_cohort_however_it_was_typed():
    assert Request.of(END, cohort="E\u0301pargne").cohorts == ("\u00c9pargne",)


def test_a_column_heading_is_broken_only_between_words(run):
    table = run(f"compare --as-of {END} --vary unlocking --vary rate_changes --figure csm").stdout
    words = table[table.index("Margin") :].split()
    assert (words.count("unlocking=retrospective"), words.count("rate_changes=profit")) == (2, 3)


def test_a_setting_of_two_kinds_lists_both():
    listed = json.loads(aledger("bases", "fair-value", "--settings", "--format", "json").stdout)
    values = {row["setting"]: row["values"] for row in listed}
    assert values["margin_rate"] == "solved, or a number from 0"


def test_units_have_no_currency_in_control_totals(tmp_path, db):
    (tmp_path / "more.csv").write_text(TWO_YEAR_LAYER)
    flags = ("--db", db, "--layer", "second", "--dry-run")
    printed = aledger("append", tmp_path / "more.csv", *flags).stdout
    rows = [line.split()[2:] for line in printed.splitlines() if line.startswith("A ")]
    assert ["coverage_units", "2", "2.00"] in rows
    assert ["claim", "2", "800.00", "USD"] in rows


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda book: book.replay(END, cohort=[]), "is empty"),
        (lambda book: book.replay(END, cohort=7), "cohort must be text, not 7"),
        (lambda book: book.replay(END, project="no"), "True or False"),
        (lambda book: book.replay(END, known_at=True), "a whole number"),
        (lambda book: book.replay(END, known_at=pd.NaT), "a whole number"),
        (lambda book: book.replay(END, settings="calendar=year"), "must be a dict"),
        (lambda book: book.replay(END, basis=["ifrs17", "ldti"]), "one preset"),
        (lambda book: book.append({"date": END}), "not a dict"),
        (lambda book: book.append(pd.Series([1])), "not a Series"),
        (lambda book: book.append("cash.csv", late="no"), "True or False"),
        (lambda book: book.reverse(event="4", reason="no"), "a whole number"),
        (lambda book: book.log(cohort=["A"]), "not a list"),
        (lambda book: book.diff(None, END), "since must be"),
        (lambda book: book.check(END, limits={"days": 1}), "no limit 'days'"),
        (lambda book: book.feed("map.csv", END, by="cohort"), "not by 'cohort'"),
        (lambda book: book.feed(pd.DataFrame(), END), "must be a file"),
    ],
)
def test_a_slip_in_python_is_a_ledger_error(book, call, message):
    with pytest.raises(LedgerError, match=message):
        call(book)


def test_python_takes_one_or_many(book):
    warnings.simplefilter("error", LedgerWarning)
    varied = {"tax_rate": [0, 0.25]}
    table = book.compare("ifrs17", np.datetime64(END), vary=varied, figures="net_income", **YEARLY)
    assert table["value"].tolist() == [80, 60]
    assert book.check(END, ignore="stale_curve", **YEARLY).empty
    assert book.log(sequences=4)["sequence"].tolist() == [4]
    tax = pd.DataFrame({"date": [END], "type": "tax", "amount": 1})
    assert book.append([tax, tax.assign(amount=2)], dry_run=True).added == {"actual": 2}
