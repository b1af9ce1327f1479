from decimal import Decimal

import pandas as pd
import pytest

from ledger.errors import LedgerError
from ledger.readers import read_sources
from projections.reports.figures import figures
from replay.as_reported import replayed
from replay.audit.diff import diff
from replay.engine import states
from tests.command_line import aledger
from tests.projections.random_books import RandomBook
from tests.replay.audit.audit_books import CASH, OTHER, Y1, Y2, ask


def moves(found, figure):
    rows = found.changes[found.changes["figure"] == figure]
    return rows[["batch", "before", "change", "after"]].to_numpy().tolist()


def test_each_batch_gets_its_own_change_and_only_its_cohorts_are_replayed(term, monkeypatch):
    term.add(f"{CASH}\n2021-11-30,A,claim,40.10")
    term.add(*OTHER)
    term.add(f"{CASH}\n2022-11-30,A,claim,1")
    term.reverse(batch=2)
    asked, run = [], states.run
    monkeypatch.setattr(states, "run", lambda s, r: asked.append(r.cohorts) or run(s, r))
    found = diff(term.store, ask(Y1), 6)
    assert moves(found, "cash") == [
        [2, 690, -40.1, 649.9],
        [3, 649.9, 690, 1339.9],
        [5, 1339.9, 40.1, 1380],
    ]
    assert asked == [(), ("A",), ("B",), ("A",)]
    assert moves(diff(term.store, ask(Y1, portfolio="Health"), 0), "csm") == [[3, 0, 157.5, 157.5]]
    assert "Batch 4: " in aledger("diff", *term.flags(Y1), "--since", 12).stdout
    assert "No figure moved" in aledger("diff", *term.flags(Y1), "--since", 14).stdout
    with pytest.raises(LedgerError, match="is after the later"):
        diff(term.store, ask(Y1, known_at=6), 7)


def test_the_batches_add_up_to_two_whole_replays(ledger):
    basis, by = "ldti", "portfolio"
    random = RandomBook(11, ("general", "limited-pay", "reinsurance"))
    later = [name for name in random.rows if name.startswith(("changes", "sales"))]
    tables = {name: pd.DataFrame(rows) for name, rows in random.rows.items()}
    cash, store = tables.pop("cash"), ledger.store
    store.append(read_sources([table for name, table in tables.items() if name not in later]))
    since = store.position()
    for table in (*(tables[name] for name in later), *(part for _, part in cash.groupby("cohort"))):
        store.append(read_sources([table]))
    ledger.reverse(batch=2)
    keys = ["date", by, "figure"]
    before, after = (
        figures(replayed(store, ask(Y2, basis, known_at=at)), by).set_index(keys)["value"]
        for at in (since, None)
    )
    changes = diff(store, ask(Y2, basis), since, by).changes
    assert changes["batch"].nunique() > 3
    moved = changes.groupby(keys)["change"].agg(lambda own: sum(map(Decimal, map(str, own))))
    for key, value in after.items():
        assert Decimal(str(before.get(key, 0))) + moved.get(key, 0) == Decimal(str(value)), key


def test_a_batch_that_cannot_be_replayed_alone_joins_the_next(term):
    term.add(*(table.replace("USD", "EUR") for table in OTHER))
    term.add("date,currency,into,exchange_rate\n2020-12-31,EUR,USD,2")
    found = diff(term.store, ask(Y1), 6)
    assert moves(found, "cash") == [[3, 690, 1380, 2070]]
    assert found.warnings[0].startswith("Batch 2 cannot be replayed alone")
