"""Warns of an event or a setting that this replay accepts and has no use for."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from ledger.events import AssumptionChanged, AssumptionScaled, Estimate, LayerAdded, UnitsProvided
from ledger.facts import Facts
from ledger.wording import did_you_mean
from projections.accounting.scope import Scope
from projections.measurement.shared.coverage_units import UnitSettings
from projections.valuation.model_corrections import is_named
from projections.valuation.service_provided import vectors_provided
from projections.valuation.superseded import Outline
from replay.engine.estimates import Estimates
from replay.engine.known_facts import KnownFacts

_OF_COVER = (LayerAdded, AssumptionChanged)
"""The estimates that a scaling multiplies."""


def unused_units(scope: Scope, estimates: Estimates, names: Collection[str]) -> Iterator[str]:
    """Units provided that are not those on which the cohort earns, under a basis that has units."""
    records = estimates.outlines(names, [UnitsProvided.kind])
    for group in scope.groups(sorted(records)):
        counted = vectors_provided(group.needs.measures)
        for cohort in group.cohorts if isinstance(group.settings, UnitSettings) else ():
            due = (k for k in records[cohort.name] if k.date <= scope.periods.dates[-1])
            if unread := next((k for k in due if counted.isdisjoint(k.vectors)), None):
                yield (
                    f"Cohort {cohort.name}: the units provided in event {unread.sequence} have no "
                    f"effect, since this basis does not count {' or '.join(unread.vectors)}."
                )


def unused_settings(scope: Scope) -> Iterator[str]:
    """Crediting rates that reach no cohort of the only kind that reads them."""
    given = [
        cohort
        for cohort in scope.cohorts.values()
        if getattr(scope.basis.settings_of(cohort), "crediting_rates", ())
    ]
    if given and all(cohort.terms.contract != "indirect-participating" for cohort in given):
        yield "The setting crediting_rates has no effect: it is for indirect-participating cohorts."


def unused_scalings(
    scope: Scope, knowledge: KnownFacts, estimates: Estimates, names: Collection[str]
) -> Iterator[str]:
    """Scalings of a flow that no estimate of the cohort's cover had given by their date."""
    given = defaultdict(list)
    for added in (found.event for kind in _OF_COVER for found in knowledge.added.of(kind)):
        given[added.cohort].append(added)
    scalings = [found.event for found in _scalings(knowledge).of(AssumptionScaled)]
    scalings = [k for k in scalings if k.cohort in names and k.date <= scope.periods.dates[-1]]
    stored = estimates.outlines({k.cohort for k in scalings}, [each.kind for each in _OF_COVER])
    for scaling in scalings:
        views = ("", scope.basis.settings_of(scope.cohorts[scaling.cohort]).view)
        known: list[Estimate | Outline] = [*stored[scaling.cohort], *given[scaling.cohort]]
        earlier = (each for each in known if each.date <= scaling.date and each.view in views)
        if not any(scaling.scale in each.vectors for each in earlier):
            yield (
                f"Cohort {scaling.cohort}: its scaling of {scaling.scale} at {scaling.date} has no "
                "effect, since no estimate of its cover had given that flow by then."
            )


def unused_corrections(scope: Scope, knowledge: KnownFacts) -> Iterator[str]:
    """A misspelt cause would leave its correction at the period's end without a word."""
    settings = (scope.basis.settings, *map(scope.basis.settings_of, scope.cohorts.values()))
    named = dict.fromkeys(k for each in settings for k in getattr(each, "model_corrections", ()))
    if not named:
        return
    index = knowledge.store.estimate_index(knowledge.position)
    causes = {
        *index["cause"][index["kind"] == AssumptionChanged.kind],
        *(found.event.cause for found in knowledge.added.of(AssumptionChanged)),
        *(found.event.cause for found in _scalings(knowledge).of(AssumptionScaled)),
    }
    for cause in named:
        if not is_named(cause, causes):
            yield (
                f"The cause {cause!r} in model_corrections has no effect: no change in the book "
                f"has it{did_you_mean(cause, sorted(causes))}."
            )


def _scalings(knowledge: KnownFacts) -> Facts:
    """The stored ones, beside the what-if's events. Those that a shock makes are not the user's."""
    stored = knowledge.store.scalings(knowledge.position)
    return replace(knowledge.added, events=[*stored, *knowledge.added.events])
