"""What an append prints: how each file was read, control totals, and what was stored."""

from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING

from ledger.currencies import decimals
from ledger.vocabulary import VECTORS
from ledger.wording import counted
from replay.commands.printing import draw, say, warn
from replay.output import terminal

if TYPE_CHECKING:
    import pandas as pd

    from ledger.store import Receipt
    from projections.reports.exhibit import Exhibit

MOST_COHORTS = 12
"""With more cohorts than this, control totals are summed over them."""
_COLUMNS_ACROSS = 3


def show_receipt(receipt: "Receipt", *, all_totals: bool = False) -> None:
    """The same for a dry run as for an append, but for the last lines."""
    show_sources(receipt, all_totals=all_totals)
    show_batch(receipt)


def show_sources(receipt: "Receipt", *, all_totals: bool = False) -> None:
    """How each file was read, and its control totals."""
    for source in receipt.sources:
        draw(terminal.headed(source.name, [f"  {line}" for line in source.understood]))
        warn(*(f"{source.name}: {warning}" for warning in source.warnings))
    for source_name, totals in receipt.totals.groupby("source", sort=False):
        _show_totals(str(source_name), totals, all_totals)
    for source_name, lines in receipt.reconciliation.groupby("source", sort=False):
        _show_reconciliation(str(source_name), lines)


def show_sources_in_brief(receipt: "Receipt") -> None:
    """Each file's rows and columns of money, from the file to the book."""
    for source, lines in receipt.reconciliation.groupby("source", sort=False):
        draw([*terminal.exhibit_lines([_in_brief(str(source), lines)], 2), ""])
    warn(*(f"{each.name}: {warning}" for each in receipt.sources for warning in each.warnings))


def _in_brief(source: str, lines: "pd.DataFrame") -> "Exhibit":
    from ledger.control import Stage
    from projections.reports.exhibit import Cell, Exhibit, Row

    used = _stages_used(lines) | {Stage.FILE, Stage.STORED}
    stages = [stage.value for stage in Stage if stage in used - {Stage.SUMMED}]

    def row(label: str, texts: Mapping[str, str]) -> Row:
        return Row(label, tuple(Cell(texts.get(stage)) for stage in stages))

    counts = lines.dropna(subset="rows")
    by_stage = dict(zip(counts["stage"], map("{:,}".format, counts["rows"]), strict=True))
    rows = [row("Rows", dict.fromkeys(stages, "not counted") | by_stage)]
    for label, column in lines[lines["column"] != ""].groupby("column", sort=False):
        amounts = zip(column["stage"], map(_to_the_cent, column["amount"]), strict=True)
        rows.append(row(str(label), {stage: f"{amount:,}" for stage, amount in amounts if amount}))
    summed = counts.loc[counts["stage"] == Stage.SUMMED, "rows"].head(1)
    notes = tuple(f"Summed into other rows: {count:,}." for count in summed if count)
    if Stage.STORED not in by_stage:
        notes += ("These rows are stored as whole events, which are counted below.",)
    return Exhibit(source, tuple(map(str.capitalize, stages)), tuple(rows), notes)


def show_batch(receipt: "Receipt") -> None:
    """What was stored, or would be."""
    warn(*receipt.warnings)
    if receipt.replaced:
        verb = "Would reverse" if receipt.dry_run else "Reversed"
        say(f"{verb} {_counted(receipt.replaced)}, which these files correct or put in order.")
    for cohort in receipt.opened:
        terms = f"{cohort.cohort} on {cohort.date}: {cohort.summary()}"
        say(f"{'Would open' if receipt.dry_run else 'Opened'} cohort {terms}.")
    if receipt.duplicates:
        say(f"Already in the book: {_counted(receipt.duplicates)}.")
    if not any(receipt.added.values()):
        say("Nothing new: the book is unchanged.")
    elif receipt.dry_run:
        say(f"Would append {_counted(receipt.added)}.", "Dry run: nothing was stored.")
    else:
        first, last = receipt.first_sequence, receipt.last_sequence
        events = f"event {first}" if first == last else f"events {first} to {last}"
        say(f"Appended {_counted(receipt.added)}.", f"Batch {receipt.batch}, {events}.")
        say(f"Head hash {receipt.head_hash}")


def _counted(counts: Mapping[str, int]) -> str:
    total = sum(counts.values())
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    return f"{counted(total, 'event')} ({kinds})"


def _stages_used(lines: "pd.DataFrame") -> set[str]:
    has_some = lines["rows"].fillna(0).ne(0) | lines["amount"].map(bool)
    return set(lines.loc[has_some, "stage"])


def _show_reconciliation(source: str, lines: "pd.DataFrame") -> None:
    """Only where rows were filtered or summed, or the totals do not agree."""
    import pandas as pd

    from ledger.control import Stage

    stages = _stages_used(lines)
    if not stages & {Stage.FILTERED, Stage.SUMMED, Stage.UNEXPLAINED}:
        return
    lines = lines[lines["stage"].isin(stages | {Stage.STORED, Stage.UNEXPLAINED})]
    first = lines.drop_duplicates("stage")
    counts = [None if pd.isna(count) else int(count) for count in first["rows"]]
    left = pd.DataFrame({"stage": list(first["stage"]), "rows": pd.array(counts, dtype=object)})
    amounts = [
        pd.Series([_to_the_cent(amount) for amount in column["amount"]], name=label, dtype=object)
        for label, column in lines.groupby("column", sort=False)
        if label
    ]
    *title, blank = terminal.headed(f"From {source} to the book", ())
    draw(title)
    for at in range(0, len(amounts) or 1, _COLUMNS_ACROSS):
        table = pd.concat([left, *amounts[at : at + _COLUMNS_ACROSS]], axis="columns")
        draw([*terminal.table_lines(table, 2), blank])


def _to_the_cent(amount: Decimal | float) -> Decimal:
    """Cash keeps any further places that it has."""
    cents = Decimal(f"{amount:.2f}") + 0
    return amount.normalize() if isinstance(amount, Decimal) and amount != cents else cents


def _show_totals(source: str, totals: "pd.DataFrame", all_totals: bool) -> None:
    import pandas as pd

    from ledger.events import ESTIMATE_TYPES
    from ledger.readers.columns import NOT_MONEY

    cohorts = len(set(totals["cohort"]) - {""})
    is_listed = all_totals or cohorts <= MOST_COHORTS
    parts = [totals] if is_listed else []
    if cohorts > 1:
        sums = totals.groupby(["kind", "type", "currency"], as_index=False)[["count", "amount"]]
        parts.append(sums.sum().assign(cohort="(all)"))
    table = pd.concat(parts)
    amounts = [
        Decimal(f"{amount:.{decimals(currency)}f}")
        for amount, currency in zip(table["amount"], table["currency"], strict=True)
    ]
    table["amount"] = pd.array(amounts, dtype=object)
    is_money = table["type"].isin(set(VECTORS) - set(NOT_MONEY))
    table["currency"] = table["currency"].where(
        is_money | ~table["kind"].isin(set(ESTIMATE_TYPES)), ""
    )
    table = table[["cohort", "kind", "type", "count", "amount", "currency"]]
    hint = "" if is_listed else f", over {cohorts:,} cohorts (--all-totals lists each)"
    *title, blank = terminal.headed(f"Control totals of {source}{hint}", ())
    draw([*title, *terminal.table_lines(table.rename(columns={"count": "rows"}), 2), blank])
