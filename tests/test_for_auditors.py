"""The auditor's page leaves out no paragraph, and names only what exists."""

import ast
import re
from collections import defaultdict
from pathlib import Path

from ledger.events import EVENT_TYPES
from ledger.vocabulary import VECTORS
from manual.declared import fields_of
from manual.pages.events import columns_of
from projections.measurement.methods import METHODS
from replay.reports import REPORTS
from replay.sealed.findings import CHECKS

TESTS = Path(__file__).parent
PAGE = (TESTS.parent / "docs/accounting/for-auditors.md").read_text(encoding="utf-8")
LETTERED = {28: "ABCDEF", 62: "A", 65: "A", 66: "AB", 70: "A", 87: "A", 105: "AB", 109: "A"}
PARAGRAPHS = [f"{n}{letter}" for n in range(14, 133) for letter in ["", *LETTERED.get(n, "")]]


def rows(standard=""):
    """The cells of each row, under the headings that begin with `standard`."""
    sections = [each for each in PAGE.split("\n## ")[1:] if each.startswith(standard)]
    lines = re.findall(r"^\| (?!Paragraph)(.*)\|$", "\n".join(sections), re.MULTILINE)
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def quoted(*cells):
    return re.findall(r"`([^`]+)`", " ".join(cells))


def evidence():
    """Each test or case that is named, with its row's last cell."""
    return [(name, cell) for *_, cell in rows() for name in quoted(cell) if name != "make test"]


def decorators(file, name):
    """Those of each test of this name, in the files of this name."""
    return [
        " ".join(map(ast.unparse, node.decorator_list))
        for path in TESTS.rglob(file)
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and node.name == name
    ]


def test_every_paragraph_of_ifrs_17_from_14_to_132_has_a_row():
    found = set()
    for cited, *_ in rows("IFRS 17"):
        for first, last in re.findall(r"(?:^|, )(\d+[A-F]?)(?:-(\d+[A-F]?))?", cited):
            found.update(PARAGRAPHS[PARAGRAPHS.index(first) : PARAGRAPHS.index(last or first) + 1])
    assert [each for each in PARAGRAPHS if each not in found] == []


def test_a_row_with_no_test_says_why():
    for cited, how, _, tests in rows():
        assert tests or how.startswith(("**Your input", "**Not covered")), cited


def test_each_named_case_exists():
    named = {name for name, _ in evidence() if "::" not in name}
    assert named
    assert named <= {path.parent.name for path in TESTS.glob("cases/*/expected.csv")}


def test_each_named_test_exists_once_and_is_in_the_short_run():
    named = [(name, cell) for name, cell in evidence() if "::" in name]
    assert named
    for name, cell in named:
        found = decorators(*name.split("::"))
        assert len(found) == 1, name
        assert "mark.long" not in found[0], name
        assert "mark.one_in" not in found[0] or "`make test` runs" in cell, name


def test_each_named_setting_column_and_report_exists():
    fields = [field for each in METHODS.values() for field in fields_of(each.settings)]
    fields += [field for model in EVENT_TYPES.values() for field in columns_of(model)]
    values = defaultdict(set)
    for field in fields:
        values[field.name].update(quoted(field.takes))
    choices = {*values, *EVENT_TYPES, *VECTORS}
    choices |= {f"{name}={value}" for name, taken in values.items() for value in taken}
    assert {name for row in rows() for name in quoted(row[2])} - choices == set()
    named = {name for row in rows() for name in quoted(row[1])}
    assert named - {*choices, *REPORTS, *CHECKS} == set()
