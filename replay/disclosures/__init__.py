"""The notes to the accounts, as reports by name."""

from replay.disclosures import aoci
from replay.exhibit import Report

DISCLOSURES: dict[str, Report] = {
    "aoci": Report("AOCI by layer", aoci.layer_table, aoci.layer_exhibits, "cohort"),
    "aoci-movement": Report(
        "Movement in AOCI by layer", aoci.movement_table, aoci.movement_exhibits, "cohort"
    ),
    "aoci-mismatch": Report(
        "AOCI on insurance and on assets", aoci.mismatch_table, aoci.mismatch_exhibits
    ),
}
