"""As reported, the notes say how much of their movement is an out-of-period adjustment."""

import pytest

from replay.reports import run_report
from tests.replay.audit.audit_books import CASH, OTHER, Y1, Y2, Ledger, ask


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """Cohort B, and a rise in rates to 10.25%, are learnt of after the first year has closed."""
    ledger = Ledger(tmp_path_factory.mktemp("late")).term()
    ledger.add(f"{CASH}\n2021-01-01,,capital,10")
    ledger.close(Y1, "ifrs17", "ldti")
    ledger.add(*OTHER, "date,curve,tenor,rate\n2021-06-30,main,,0.1025", late=True)
    return lambda name, basis="ifrs17": run_report(
        ledger.store, name, ask(Y2, basis, as_reported=True)
    )


def line(table, name, column):
    return table[table["line"] == name][column].tolist()


def test_the_reconciliations_and_revenue_show_the_adjustment(report):
    components = report("components").table()
    assert components["line"].tolist()[-4:-2] == ["out_of_period", "closing"]
    assert line(components, "out_of_period", "csm") == [157.5]  # half of 300 x 1.05
    assert line(components, "out_of_period", "pv_cash_flows") == [380]  # B's 400, and A's fall
    assert line(report("revenue").table(), "out_of_period", "amount") == [367.5]
    assert line(report("policy-benefits", "ldti").table(), "out_of_period", "net") == [380]


def test_a_late_cohort_s_new_business_is_analysed(report):
    table = report("new-business").table()
    names = ("claims_and_expenses", "premiums", "not_analysed")
    assert [line(table, name, "total") for name in names] == [[600], [-900], [0]]


def test_the_aoci_roll_forward_shows_the_adjustment(report):
    found = report("aoci-movement")
    table = found.table()
    assert table[table["date"] == Y2]["out_of_period"].tolist() == [20, 20]  # 420 less 400
    memo = found.exhibits()[0].rows[-2]
    assert (memo.style, sum(cell.value or 0 for cell in memo.cells)) == ("memo", 40)
