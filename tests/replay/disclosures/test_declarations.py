"""A report is found by its declaration, and a step reaches a note by its own."""

from importlib import import_module

import pytest

from projections.accounting.posting import LINES, RULES, STEP_CODES, STEPS
from projections.accounting.sides import as_issued
from projections.accounting.trace import of_steps
from projections.measurement.components import CSM, LOSS_COMPONENT, PV_CASH_FLOWS
from projections.measurement.steps import DECLARED, WITHIN, Line, Step
from projections.reports import selection
from projections.reports.disclosures import carrying, components, coverage
from projections.reports.disclosures.note import ISSUED
from projections.reports.exhibit import Exhibit, Row
from replay.reports import REPORTS, declared_in

DECLARATION = "from projections.reports.report import Report\nREPORT = Report({}, '', None, None{})"


def package_of(folder, monkeypatch, **modules):
    (folder / folder.name).mkdir()
    for name, text in {"__init__": "", **modules}.items():
        (folder / folder.name / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(folder)
    return import_module(folder.name)


def test_modules_are_found_and_listed_by_their_order(tmp_path, monkeypatch):
    last = DECLARATION.format("'last'", "")
    first = DECLARATION.format("'first'", ", order=5")
    package = package_of(tmp_path, monkeypatch, a=last, b="HELPER = 1", c=first)
    assert list(declared_in(package)) == ["first", "last"]


def test_two_reports_cannot_share_a_name(tmp_path, monkeypatch):
    same = DECLARATION.format("'same'", "")
    with pytest.raises(ValueError, match="two reports are called same"):
        declared_in(package_of(tmp_path, monkeypatch, a=same, b=same))


def test_the_released_reports_keep_their_order():
    released = (
        "figures balance-sheet income movement csm journal trial-balance aoci aoci-movement "
        "aoci-mismatch aoci-run-off coverage-and-claims components revenue new-business "
        "csm-run-off policy-benefits dac claims-development"
    )
    assert [name for name in REPORTS if name in released.split()] == released.split()


def declare(monkeypatch, component, against, line):
    """Declares a step for one test, adds it to the posting table, and gives its code."""
    step = (component.name, "trial")
    monkeypatch.setitem(DECLARED, step, [])
    monkeypatch.setitem(DECLARED, (component.name, "trial_experience_update"), [])
    Step(component, "trial", cites="", says="", formula="amount", against=against, line=line)
    monkeypatch.setitem(
        RULES[component.name], "trial", as_issued(component, "trial", is_held=False)
    )
    monkeypatch.setitem(LINES, step, line)
    monkeypatch.setitem(STEP_CODES, step, len(STEPS))
    monkeypatch.setattr(carrying, "STEPS", [*STEPS, step])
    monkeypatch.setattr(carrying, "entries", carrying.entries.__wrapped__)  # it remembers the steps
    return len(STEPS)


@pytest.mark.parametrize(
    ("note", "component", "against", "line", "cell"),
    [
        (components, CSM, WITHIN, Line.ASSUMPTIONS, ("adjust_csm", "csm")),
        (components, CSM, WITHIN, Line.NEW_BUSINESS, ("new_business", "csm")),
        (components, CSM, WITHIN, Line.FINANCIAL, ("finance", "csm")),
        (
            coverage,
            PV_CASH_FLOWS,
            "cash",
            Line.PREMIUMS,
            ("premiums", "remaining_coverage"),
        ),
        (coverage, LOSS_COMPONENT, None, Line.EXPERIENCE, ("onerous", "loss_component")),
    ],
)
def test_a_new_step_lands_in_the_line_that_it_declares(
    monkeypatch, note, component, against, line, cell
):
    code = declare(monkeypatch, component, against, line)
    assert (code, 1) in note.cells(ISSUED)[cell]


def test_a_new_release_of_the_csm_is_chosen_with_the_others(monkeypatch):
    before = ISSUED.steps(CSM, Line.SERVICE)
    code = declare(monkeypatch, CSM, "csm_release", Line.SERVICE)
    assert ISSUED.steps(CSM, Line.SERVICE) == (*before, (code, 1))


@pytest.mark.parametrize(
    "slip",
    [
        lambda: selection.named("csm", "releas"),
        lambda: of_steps("cms"),
        lambda: selection.on_lines("cms", Line.SERVICE),
        lambda: selection.by_account({"claim": "Claims"}),
        lambda: Exhibit("", (), (Row("Closing", key="closing"),)).places("Closing"),
        lambda: Exhibit("", ("Total",), (), column_keys=("total",)).column("Total"),
    ],
)
def test_an_unknown_name_is_an_error(slip):
    with pytest.raises(KeyError):
        slip()
