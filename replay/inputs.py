"""Reads users' files, and adds the checks that need the accounting which `ledger` does not know."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from ledger.errors import Fault
from ledger.events import Entries, OpeningBalances
from ledger.readers import ReadOptions, read_sources
from ledger.readers.grid import printable
from ledger.submission import Source
from replay.request import Input


def read_inputs(
    inputs: Sequence[Input], options: ReadOptions | None = None, within: Path | None = None
) -> list[Source]:
    """As `read_sources`. The store refuses a source that has faults, so none is raised here."""
    sources = read_sources(inputs, options or ReadOptions(), within)
    for source in sources:
        if journals := [d.event for d in source.drafts if isinstance(d.event, Entries)]:
            _check_journals(source, journals)
    return sources


def _check_journals(source: Source, journals: list[Entries]) -> None:
    from projections.accounting.manual_journals import account_fault, same_name
    from projections.accounting.opening_balances import opening_fault
    from replay.bases import preset_names
    from replay.glossary import account_for

    of_journal = cache(account_fault)
    meant = cache(account_for)
    for journal in journals:
        check = opening_fault if isinstance(journal, OpeningBalances) else of_journal
        for line in journal.lines:
            if fault := check(line.account, meant(line.account)):
                source.faults.append(Fault(source.name, line.row, "account", printable(fault, 400)))
    presets = preset_names()
    for basis in sorted({journal.basis for journal in journals} - {"", *presets}):
        name = printable(basis)
        only = f"the basis {name} is no preset, so its journals apply only under {name}.toml"
        if near := [preset for preset in presets if same_name(basis, preset)]:
            source.warnings.append(f"{only}; did you mean {near[0]}?")
        else:
            source.understood.append(only)
