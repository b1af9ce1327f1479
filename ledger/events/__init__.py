"""The facts a book holds. A field's name is also its column in a file.

An event's class is all that the ledger needs to know of it. The readers take its columns from its
fields, the store its `identity` and `stage`, and the log and the explorer its `summary` and
`table`. List a new one in `EVENT_TYPES`. Rules that need other events are in `store/rules.py`.

A stored event leaves out every field that has its default, so an optional field can be added
without touching old events or their hashes. A default must therefore never change.

The docstrings of the classes and of their fields are written for users: the manual's reference of
events is generated from them.
"""

from ledger.events.actuals import Actual
from ledger.events.assets import AssetPurchased, AssetSold
from ledger.events.base import (
    LARGEST_AMOUNT,
    LONGEST_TEXT,
    Amount,
    Currency,
    Designation,
    Event,
    Identity,
    Name,
    Positive,
    Rate,
    Share,
    Size,
    Stage,
    Text,
    TransitionApproach,
)
from ledger.events.closes import AnsweredFinding, PeriodClosed, Reversal
from ledger.events.cohorts import CohortClassified, CohortOpened, Timing
from ledger.events.entries import (
    Entries,
    JournalLine,
    ManualJournal,
    OpeningBalances,
    out_of_balance,
)
from ledger.events.estimates import (
    AssumptionChanged,
    AssumptionScaled,
    ClaimsEstimated,
    Estimate,
    LayerAdded,
    UnitsProvided,
)
from ledger.events.market import (
    ExchangeRateSet,
    RateReset,
    SpreadReset,
    TaxRateEnacted,
    TermStructure,
)
from ledger.events.supplied import (
    AccountsReported,
    FairValueSupplied,
    RecognitionExpected,
    SeparateAssetsReported,
)
from ledger.events.transitions import BalancesCarried, CohortDerecognised

__all__ = [
    "ESTIMATE_TYPES",
    "EVENT_TYPES",
    "LARGEST_AMOUNT",
    "LONGEST_TEXT",
    "AccountsReported",
    "Actual",
    "Amount",
    "AnsweredFinding",
    "AssetPurchased",
    "AssetSold",
    "AssumptionChanged",
    "AssumptionScaled",
    "BalancesCarried",
    "ClaimsEstimated",
    "CohortClassified",
    "CohortDerecognised",
    "CohortOpened",
    "Currency",
    "Designation",
    "Entries",
    "Estimate",
    "Event",
    "ExchangeRateSet",
    "FairValueSupplied",
    "Identity",
    "JournalLine",
    "LayerAdded",
    "ManualJournal",
    "Name",
    "OpeningBalances",
    "PeriodClosed",
    "Positive",
    "Rate",
    "RateReset",
    "RecognitionExpected",
    "Reversal",
    "SeparateAssetsReported",
    "Share",
    "Size",
    "SpreadReset",
    "Stage",
    "TaxRateEnacted",
    "TermStructure",
    "Text",
    "Timing",
    "TransitionApproach",
    "UnitsProvided",
    "out_of_balance",
]

EVENT_TYPES: dict[str, type[Event]] = {
    event.kind: event
    for event in (
        CohortOpened,
        RateReset,
        SpreadReset,
        ExchangeRateSet,
        TaxRateEnacted,
        BalancesCarried,
        LayerAdded,
        AssumptionChanged,
        AssumptionScaled,
        ClaimsEstimated,
        UnitsProvided,
        FairValueSupplied,
        AccountsReported,
        SeparateAssetsReported,
        RecognitionExpected,
        AssetPurchased,
        AssetSold,
        Actual,
        CohortDerecognised,
        CohortClassified,
        OpeningBalances,
        ManualJournal,
        Reversal,
        PeriodClosed,
    )
}
"""Where a table's columns fit two kinds equally well, the readers take the earlier."""

ESTIMATE_TYPES = {kind: event for kind, event in EVENT_TYPES.items() if issubclass(event, Estimate)}
