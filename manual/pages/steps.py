"""Every step, by standard and component."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from manual.declared import docstrings
from manual.markdown import code, codes, said, table
from projections.accounting.account_meanings import MEANINGS
from projections.accounting.accounts import ceded
from projections.accounting.posting import RULES
from projections.accounting.sides import as_issued
from projections.measurement import components, steps
from projections.measurement.steps import COMMON, DECLARED, WITHIN, Line, Step, experience_name
from projections.reports.statements.roll_forward import component_title

_STANDARDS = {"IFRS 17": r"IFRS 17", "US GAAP": r"(An analysis of )?(ASC|FAS) "}
"""How a citation of each begins."""
_COMPANY = "Bonds, cash and tax"
_OTHERS = "Other methods, and settings for comparison"
_OF_THE_COMPANY = (components.BONDS, components.BOND_AOCI, components.CASH, components.TAX)


class Listed(NamedTuple):
    """One step of a component, with each way in which a model works it out."""

    name: str
    posting: str
    ways: list[Step]


def values() -> dict[str, Any]:
    """A step is under each standard that it cites. One that most balances share is given once."""
    every = list(_declared())
    shared = _shared(every)
    sections: dict[str, dict[str, dict[str, Listed]]] = {
        title: defaultdict(dict) for title in (*_STANDARDS, _COMPANY, _OTHERS)
    }
    for step in (step for step in every if _wording(step) not in shared):
        for title in _sections_of(step):
            listed = sections[title][step.component.name]
            listed.setdefault(step.name, Listed(step.name, _posting(step), [])).ways.append(step)
    return {
        "sections": sections,
        "shared": [(step, _shared_posting(step)) for step in shared.values()],
        "title": component_title,
        "meaning": lambda name: said(MEANINGS.get(name), f"component {name}"),
        "lines": table(("Line", "Holds"), _lines()),
    }


def _declared() -> Iterator[Step]:
    """In the order of the reports, without the twins for experience."""
    every = [step for ways in DECLARED.values() for step in ways]
    twins = {step.as_experience() for step in every if step.line is Line.ASSUMPTIONS}
    for component in components.COMPONENTS:
        for name in RULES[component]:
            ways = (step for step in DECLARED.get((component, name), ()) if step not in twins)
            yield from sorted(ways, key=_wording)  # they are declared in the order of imports


def _wording(step: Step) -> tuple[str, ...]:
    return step.name, step.cites, step.says, step.formula


def _shared(every: list[Step]) -> dict[tuple[str, ...], Step]:
    alike = defaultdict(list)
    for step in (step for step in every if step.name in COMMON):
        alike[_wording(step)].append(step)
    most = len(components.COMPONENTS) / 2
    return {wording: found[0] for wording, found in alike.items() if len(found) > most}


def _sections_of(step: Step) -> list[str]:
    if step.component in _OF_THE_COMPANY:
        return [_COMPANY]
    cited = step.cites.split("; ")
    found = [name for name, start in _STANDARDS.items() if any(re.match(start, k) for k in cited)]
    return found or [_OTHERS]


def _posting(step: Step) -> str:
    rule = as_issued(step.component, step.name, is_held=False)
    words = [_sides(rule) if rule else "Not posted."]
    if step.held_against and (held := as_issued(step.component, step.name, is_held=True)):
        debit, credit = map(ceded, held)
        words.append(f"For reinsurance held: {_sides((debit, credit)).lower()}")
    words.append(f"Line {code(step.line)}.")
    if step.line is Line.ASSUMPTIONS:
        words.append(f"Marked as experience, it is {code(experience_name(step.name))}.")
    return " ".join(words)


def _sides(rule: tuple[str, str]) -> str:
    debit, credit = ("the matching step" if each == WITHIN else code(each) for each in rule)
    return f"Debit {debit}, credit {credit}."


def _shared_posting(step: Step) -> str:
    account, line = COMMON[step.name]
    own = [
        f" {code(each.name)} uses {codes([other] if isinstance(other, str) else other, 'and')}."
        for each in components.COMPONENTS.values()
        if (other := each.common.get(step.name))
    ]
    return f"Line {code(line)}. The other account is {code(account)}.{''.join(own)}"


def _lines() -> Iterator[tuple[str, str]]:
    texts = docstrings(steps, Line.__name__)
    for line in Line:
        yield code(line), said(texts.get(line.name), f"Line.{line.name}")
