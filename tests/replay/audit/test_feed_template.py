"""The template marks every account that a feed of the book posts to."""

import pytest

from ledger.errors import LedgerError
from replay.closing.account_mapping import AccountMapping, read_account_mapping
from replay.closing.feed import feed, mapping_template
from tests.books import COHORT, book_of
from tests.replay.audit.audit_books import CASH, Y1, Y2, ask


def marked(term, date):
    return set(mapping_template(term.store, ask(date)).query("used == 'yes'")["account"])


def fed(term, date, accounts, **choices):
    mapping = AccountMapping("map.csv", {(name, ""): name for name in accounts})
    return set(feed(term.store, ask(date), mapping, **choices).lines["gl_account"])


def test_a_restatement_is_marked_even_once_its_close_is_reversed(term):
    term.close(Y1)
    late = term.add(f"{CASH}\n2021-11-30,A,expense,40", late=True)
    assert "restated_earnings" not in marked(term, Y2)
    close = term.close(Y2, treat={"late": "error"})
    assert "restated_earnings" in fed(term, Y2, marked(term, Y1))
    assert "expenses" in fed(term, Y1, marked(term, Y2), restated=True)

    term.reverse(batch=close.receipt.batch)
    term.reverse(batch=late.batch)
    assert "restated_earnings" in fed(term, Y2, marked(term, Y2))


@pytest.mark.parametrize(
    "table",
    [
        "date,journal,account,debit,credit,reason,preparer,approver\n"
        "2021-06-30,J,cost_of_reinsurance,5,,Why,actuary,controller\n"
        "2021-06-30,J,cash,,5,Why,actuary,controller",
        "balance_date,account,debit,credit\n2020-12-31,cost_of_reinsurance,5,\n2020-12-31,cash,,5",
        None,
    ],
)
def test_the_cost_of_reinsurance_leads_to_its_own_account(tmp_path, table):
    (path := tmp_path / "map.csv").write_text("account,gl_account\ncost_of_reinsurance,1")
    with pytest.raises(LedgerError, match="did you mean reinsurance_deferred_profit"):
        book_of(tmp_path, COHORT, table) if table else read_account_mapping(path)
