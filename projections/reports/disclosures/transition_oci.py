"""Cumulative OCI on the assets of groups whose own was reset at transition (IFRS 17.116).

Such a group's AOCI was determined under C18(b), C19(b), C24(b) or C24(c), while that on its assets
was not. The two no longer offset as they would have, so the assets' side is disclosed.

The note rolls forward the accumulated OCI (AOCI), before tax, on the bonds that name a cohort with
`rate_changes=oci` under the modified retrospective or fair value approach. A memo line gives the
AOCI on those contracts, and the part `balance-sheet` leads to the AOCI on all assets. Bonds that
name no cohort are never included, and a cohort stays for as long as its bonds have AOCI.

A cohort under the fair value approach is left out if its AOCI was determined retrospectively
(C24(a)). Say so with `retrospective_aoci=yes` on its transition. Outside the variable fee approach,
a `fair-value` transition says so already if it has an `aoci` that is not nil, or an earlier
`locked_in_date`.
"""

from collections.abc import Iterator

import numpy as np

from ledger.events import AssetPurchased
from projections.accounting.posting import STEPS
from projections.accounting.trace import Weights
from projections.arithmetic.arrays import Flags
from projections.measurement.ifrs17.general_model import VARIABLE_FEE
from projections.reports import aoci
from projections.reports.disclosures import carrying, supplied
from projections.reports.disclosures.amounts import Amount, Sums
from projections.reports.disclosures.layout import Layout
from projections.reports.disclosures.note import AMOUNT, Line, Note
from projections.reports.disclosures.one_balance import summing
from projections.reports.disclosures.span import When
from projections.reports.disclosures.transition_approaches import (
    FAIR_VALUE,
    MODIFIED,
    NO_APPROACH,
    NOT_GIVEN,
    approaches,
)
from projections.reports.exhibit import TOTAL
from projections.reports.report import Report
from projections.valuation.cohorts import Cohort
from projections.valuation.settings import RateSettings

TITLE = "OCI on assets related to groups in transition"
_TITLES = {
    "transition": "Carried in with bonds already held",
    "fair_value_oci": "Gains (losses) recognised in OCI",
    "recycled": "Losses (gains) reclassified to profit",
    "exchange": "Exchange differences",
    "rounding": "Rounding",
}
_NO_ASSETS = "No bond names {}, so the related assets are not known."
_NO_GROUPS = "No group's AOCI was determined under C18(b), C19(b), C24(b) or C24(c)."


def notes(sums: Sums) -> Iterator[Note]:
    """The reconciliation, and its place in the AOCI on all assets."""
    reset, unknown = _groups(sums)
    with_bonds = {found.event.cohort for found in sums.results.scope.common.of(AssetPurchased)}
    unrelated = reset & sums.where(lambda cohort: cohort.name not in with_bonds)
    remarks = supplied.remarks(sums, [(unknown, NO_APPROACH), (unrelated, _NO_ASSETS)])
    applies = (reset | unknown).any()

    def related(steps: Weights, when: When = "period") -> Amount:
        return supplied.Part.of(sums.amount(steps, when, reset), unknown | unrelated)

    opening = {"amount": related(aoci.ASSETS, "opening")}
    lines = [Line("opening", "Opening balance", opening, always=True)]
    for step, title in (_TITLES | sums.direct).items():
        if steps := tuple(weight for weight in aoci.ASSETS if STEPS[weight[0]][1] == step):
            lines.append(Line(step, title, {"amount": related(steps)}))
    closing = related(aoci.ASSETS, "closing")
    lines.append(summing("closing", "Closing balance", closing, lines))
    on_contracts = {"amount": sums.amount(aoci.INSURANCE, "closing", reset)}
    lines.append(Line("contracts", "AOCI on those groups' contracts", on_contracts, "memo"))
    yield Note(
        f"{TITLE}, {sums.span}",
        {"part": "roll-forward"},
        reset | unknown,
        AMOUNT,
        lines,
        ("IFRS 17.116. A gain is positive, before tax.", *(remarks if applies else [_NO_GROUPS])),
    )

    undecided = sums.amount(aoci.ASSETS, "closing", unknown)
    others = sums.amount(aoci.ASSETS, "closing", ~(reset | unknown))
    lines = [
        Line("related", "Assets related to those groups", {"amount": closing}),
        Line(NOT_GIVEN, "Assets of groups whose approach is not given", {"amount": undecided}),
        Line("other_assets", "Other assets", {"amount": others}),
    ]
    whole = summing(TOTAL, "AOCI on assets, before tax", sums.amount(aoci.ASSETS, "closing"), lines)
    yield Note(
        f"{TITLE}, within AOCI",
        {"part": "balance-sheet"},
        np.full(len(sums.cohorts), applies),
        AMOUNT,
        [*lines, whole],
    )


def _groups(sums: Sums) -> tuple[Flags, Flags]:
    """The groups that the paragraph covers, and those that it may."""
    basis = sums.results.scope.basis

    def disaggregates(cohort: Cohort) -> bool:
        settings = basis.settings_of(cohort)
        return isinstance(settings, RateSettings) and settings.rate_changes == "oci"

    in_oci = sums.where(disaggregates)
    approach = approaches(sums)
    retrospective = sums.where(
        lambda k: bool(k.transition and k.transition.event.retrospective_aoci)
    )
    # C24(b) leaves no AOCI, so outside C24(c) any that is brought in is retrospective (C24(a))
    retrospective |= sums.where(_fair_value_with_aoci) & ~carrying.under(sums, VARIABLE_FEE)
    reset = approach[MODIFIED] | (approach[FAIR_VALUE] & ~retrospective)
    return in_oci & reset, in_oci & approach[NOT_GIVEN]


def _fair_value_with_aoci(cohort: Cohort) -> bool:
    """Whether it enters at fair value with an AOCI, or with an earlier curve that implies one."""
    if cohort.transition is None or cohort.entry != "fair-value":
        return False
    event = cohort.transition.event
    if event.aoci is not None:
        return event.aoci != 0
    return event.locked_in_date not in (None, event.date)


_LAYOUT = Layout(notes, comparative=True)
REPORT = Report(
    "transition-oci",
    TITLE,
    _LAYOUT.table,
    _LAYOUT.exhibits,
    order=195,
    methods=("ifrs17",),
    tab="Transition OCI",
)
