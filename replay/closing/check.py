"""Looks, before a close, for what is probably missing or will need explaining."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import pandas as pd

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.accounts import REINSURANCE
from projections.accounting.results import Results
from projections.reports.expected_cash import PAST, Flow
from replay.closing.controls.arrivals import DAY, Arrivals
from replay.closing.controls.doubts import Doubt, gathered, money
from replay.closing.controls.savings import without_investment_component
from replay.closing.shared_inputs import SharedInputs
from replay.closing.staleness import Inputs
from replay.engine.known_facts import KnownFacts
from replay.engine.running import run
from replay.request import Request
from replay.sealed.findings import (
    CHECKS,
    USUAL_MATERIALITY,
    Finding,
    Thresholds,
    findings_table,
    ranked,
)

_USUAL = Thresholds()
_FEW_COHORTS = 10
"""More cohorts than this with the same gap or the same loss have one cause, and one finding."""


def require_known(checks: Iterable[str]) -> None:
    """Refuses a name that is no check's."""
    if unknown := sorted(set(checks) - set(CHECKS)):
        raise LedgerError(f"There is no check {unknown[0]!r}. The checks are {', '.join(CHECKS)}.")


def check(
    store: Store,
    request: Request,
    limits: Thresholds = _USUAL,
    *,
    ignore: Collection[str] = (),
    restated: Results | None = None,
) -> pd.DataFrame:
    """The `findings_table` of the period that ends on `as_of`.

    `restated` is the request's replay, if the caller has it already.
    """
    require_known(ignore)
    if request.project or request.overlay or request.shocks or request.as_reported:
        raise LedgerError("check looks at the stored events as they stand, so takes no what-if.")
    request = replace(request, known_at=store.position(request.known_at), start=None)
    found = findings(store, request, restated or run(store, request), limits)
    return findings_table(finding for finding in found if finding.check not in ignore)


def findings(
    store: Store,
    request: Request,
    results: Results,
    limits: Thresholds = _USUAL,
    shared: SharedInputs | None = None,
) -> tuple[Finding, ...]:
    """What is material in the last period of `results`, which are the request's restated replay.

    Several bases at one position of the log can be given the same `shared`.
    """
    position = store.position(request.known_at)
    shared = shared or SharedInputs(store, position)
    assert shared.position == position
    if results.projection.movements.empty and (
        reason := KnownFacts(store, request).nothing_to_see()
    ):
        raise LedgerError(f"{reason} There is nothing to check.")
    scope = results.scope
    flows = shared.flows(request, results)
    inputs = Inputs(store, position, results, shared.index)
    with store.deliveries(position) as book:
        arrivals = Arrivals(
            book,
            first=scope.periods.before(len(scope.periods) - 1) + DAY,
            last=scope.periods.dates[-1],
            cohorts=results.names,
        )
        of_cohorts, of_files = shared.doubts(arrivals, flows, limits)
        of_cohorts += [*inputs.stale(arrivals, limits), *_balance_doubts(results)]
        if scope.basis.document()["method"] == "ifrs17":
            of_files += without_investment_component(arrivals)
        found = list(inputs.with_amounts(_gathered(of_cohorts, of_files, scope.currency), arrivals))
    materiality = _usual_materiality(flows) if limits.materiality is None else limits.materiality
    return ranked(k for k in found if k.amount is None or k.amount >= materiality)


def _gathered(of_cohorts: list[Doubt], of_files: list[Doubt], currency: str) -> Iterator[Finding]:
    """The gaps and losses of cohorts that a doubtful file reaches are most likely its effects."""
    reached = {doubt.subject for doubt in of_files}
    yield from gathered((k for k in of_cohorts if k.subject not in reached), currency, _FEW_COHORTS)
    yield from gathered((k for k in of_cohorts if k.subject in reached), currency)
    yield from gathered(of_files, currency)


def _usual_materiality(flows: list[Flow]) -> float:
    return USUAL_MATERIALITY * sum(abs(flow.expected) for flow in flows if flow.name != PAST)


def _balance_doubts(results: Results) -> Iterator[Doubt]:
    totals, currency = results.totals("cohort"), results.scope.currency

    at_cap = results.statistic("premiums_at_cap", "cohort")[-1]
    deficiency = totals.steps("future_policy_benefits", "premium_deficiency")
    deficiency -= totals.steps("dac", "premium_deficiency")
    earlier = totals.steps("loss_component") + totals.steps("onerous_liability") + deficiency
    losses = (
        totals.steps("loss_component", "new_business", "experience", "assumption", "variable_fee")
        + totals.steps("loss_component", "experience_update")
        + totals.steps("onerous_liability", "onerous_test")
        + deficiency
    )[-1]
    held = {
        what: (totals.steps(component) + totals.steps(REINSURANCE + component)).sum(axis=0)
        for what, component in (
            ("Premiums", "premiums_in_advance"),
            ("Acquisition costs", "prepaid_acquisition"),
        )
    }
    for at, name in enumerate(totals.groups):
        for what, balances in held.items():
            if balance := int(balances[at]):
                amount = float(results.money(abs(balance)))
                detail = f"{what} of {money(amount, currency)} are held in advance"
                detail += ": it has no layer for them."
                yield Doubt("cash_without_layer", name, detail, amount=amount)
        if at_cap[at] and _is_open(results, name):
            detail = "Its net premium ratio is capped at 100%, so any further loss goes to profit."
            yield Doubt("ratio_at_cap", name, detail)
        if losses[at] > 0 and earlier[:-1, at].sum() <= 0:
            amount = float(results.money(losses[at]))
            detail = f"It was not onerous before, and took a loss of {money(amount, currency)}."
            yield Doubt("newly_onerous", name, detail, amount=amount)


def _is_open(results: Results, name: str) -> bool:
    ending = results.scope.cohorts[name].derecognition
    return ending is None or ending.event.date > results.scope.periods.dates[-1]
