"""Each way in which a file can contradict the book."""

from decimal import Decimal

import pytest

from ledger.errors import Fault, InputError
from ledger.store import Store
from tests.ledger.store.books import (
    add,
    bond,
    cash,
    cash_total,
    change,
    cohort,
    curve,
    day,
    ending,
    layer,
    refusal,
    sale,
    scaling,
    source,
    transition,
)

REINSURANCE = cohort("R", covers=("A",), ceded=0.5)
LATE_CLAIM = cash(date="2022-07-01", type="claim", incurred=day("2022-01-01"))

CONTRADICTIONS = [
    # what is already in the book, what is offered, the column at fault, and the cause
    (
        [cohort("TERM-10")],
        cash(cohort="term10"),
        "cohort",
        "no cohort term10 (did you mean TERM-10?)",
    ),
    ([], layer("B"), "cohort", "there is no cohort B"),
    ([], bond(cohort="B"), "cohort", "there is no cohort B"),
    ([], cash(date="2020-12-31"), "date", "before cohort A opened on 2021-01-01"),
    ([], layer(date="2020-12-31"), "date", "before cohort A opened"),
    ([ending()], LATE_CLAIM, "date", "after cohort A was derecognised on 2022-06-30"),
    ([ending()], change(date="2022-12-31"), "date", "after cohort A was derecognised"),
    ([LATE_CLAIM], ending(), "date", "actuals dated as late as 2022-07-01"),
    ([change(date="2022-12-31")], ending(), "date", "contradicts event 4"),
    ([cohort("B", "2019-01-01")], layer("B", "2020-12-30"), "date", "its first are at 2020-12-31"),
    ([cohort("B", fixed_curve="mian")], layer("B"), "date", "no curve mian (did you mean main?)"),
    ([], bond(date="2020-01-01"), "curve", "no rates dated on or before 2020-01-01"),
    ([], transition(locked_in_date="2015-01-01"), "locked_in_date", "no rates dated on or before"),
    ([cohort("B")], scaling("B"), "date", "has no layer dated on or before 2021-12-31"),
    ([cohort("B"), layer("B", view="gaap")], change("B", view="ifrs"), "date", "has no layer"),
    ([], change(layer="Q2"), "layer", "there is no layer Q2"),
    ([layer(date="2022-01-01", layer="Q2")], change(layer="Q2"), "date", "no layer Q2 dated"),
    ([], cohort(currency="EUR"), "currency", "(event 1) with currency USD, not EUR; to correct it"),
    ([], curve(rate=0.06), "rate", "curve main at 2020-12-31 is already in the book (event 2)"),
    ([bond()], bond(price=96), "price", "price 95.0, not 96.0"),
    ([], layer(claims=(100, 201)), "claim", "give each its own name"),
    ([layer(layer="Q")], layer(date="2021-04-01", layer="Q"), "date", "layer Q of cohort A is"),
    ([layer(layer="Q")], layer(date="2021-04-01", layer="Q", view="v"), "date", "in another"),
    ([scaling()], scaling(factor=1.2), "factor", "factor 1.1, not 1.2"),
    ([transition(csm=1)], transition(csm=2), "csm", "csm 1.0, not 2.0"),
    ([], transition(date="2021-02-01"), "date", "first layer, which is dated 2021-01-01"),
    ([cohort("B")], transition("B"), "date", "first layer, which is missing"),
    (
        [cohort("B"), layer("B", "2021-06-01"), transition("B", "2021-06-01")],
        layer("B"),
        "date",
        "contradicts event 6",
    ),
    ([], cohort("S", covers=("Z",), ceded=0.5), "covers", "there is no cohort Z"),
    ([REINSURANCE], cohort("S", covers=("R",), ceded=0.5), "covers", "R is itself reinsurance"),
    ([], sale(), "asset", "there is no asset B1"),
    ([bond()], sale(face_sold=101), "face_sold", "more than the 100.00 of face still held"),
    ([bond(), sale()], sale(date="2023-01-01"), "face_sold", "more than the 0.00"),
    ([bond(), sale(face_sold=60)], sale(date="2021-06-30", face_sold=50), "face_sold", "event 5"),
    ([bond()], sale(date="2026-01-01"), "date", "matures on 2025-12-31"),
    ([], cash(currency="EUR"), "currency", "cohort A is in USD, not EUR"),
    ([], bond(cohort="A", currency="EUR"), "currency", "cohort A is in USD, not EUR"),
    ([], cash("1.005"), "amount", "1.005 has more than the 2 decimal places of USD"),
    ([], cash("1.5", "", type="tax", currency="JPY"), "amount", "0 decimal places of JPY"),
    (
        [],
        cash(type="claim", investment_component=Decimal("0.001")),
        "investment_component",
        "0.001",
    ),
    ([], cash("-1e14"), "amount", "must be less than 100,000,000,000,000"),
    ([], cash("9e19"), "amount", "must be less than"),
    ([], change(claims=(1e14,)), "claim", "must be less than"),
    ([], cash(cohort=""), "cohort", "premium needs a cohort"),
]


@pytest.mark.parametrize(("known", "offered", "column", "cause"), CONTRADICTIONS)
def test_a_contradiction_is_refused_by_name(sqlite_book, known, offered, column, cause):
    add(sqlite_book, *known)
    (fault,) = refusal(sqlite_book, offered)
    assert fault.startswith(f"in.csv, row 2, column {column}: ")
    assert cause in fault


def test_what_lies_on_the_edge_of_a_rule_is_accepted(book):
    receipt = add(
        book,
        cohort("B"),
        cash(cohort="B", date="2021-01-01", type="acquisition"),
        layer("B", "2021-06-01", layer="agents"),
        layer("B", "2021-06-01", layer="direct", claims=(1,)),
        change("B", "2021-06-01", layer="direct"),
        ending("B"),
        cash(cohort="B", date="2022-06-30"),
        bond(face=0.3),
        sale(face_sold=0.1),
        sale(date="2022-07-01", face_sold=0.2),
    )
    assert sum(receipt.added.values()) == 10


def test_all_faults_come_at_once_with_the_readers_own(book):
    payments = source(cash(cohort="Z"), cash(), cash("0.001"), name="cash.csv")
    payments.faults.append(Fault("cash.csv", 3, "date", "is not a date"))
    with pytest.raises(InputError) as error:
        book.append([source(layer("Z"), bond(), sale(face_sold=1), sale(face_sold=1)), payments])
    places = [(fault.file, fault.row) for fault in error.value.faults]
    assert places == [
        ("cash.csv", 2),
        ("cash.csv", 3),
        ("cash.csv", 4),
        ("in.csv", 2),
        ("in.csv", 5),
    ]
    with pytest.raises(InputError, match="only the first 50 faults"):
        add(book, *(cash(cohort=f"Z{n}") for n in range(500)))


def test_rounding_is_half_away_from_zero_and_is_reported(book):
    receipt = add(book, cash("1.005"), cash("-2.125"), cash("0.004"), cash("3"), round_cash=True)
    assert book.log(7, kind="actual")["amount"].astype(str).tolist() == [
        "1.01",
        "-2.13",
        "0.00",
        "3.00",
    ]
    assert receipt.sources[0].warnings == ("amounts rounded to the currency's minor unit: 3",)


def test_cash_that_could_overflow_a_sum_is_refused(book):
    # 2^62 is 4.61e18, and each of these is 9e15 cents
    add(book, *(cash("9e13", reference=f"a{n}") for n in range(512)))
    assert "sums are not exact" in refusal(book, cash("-9e13"))[0]
    assert cash_total(book) == 512 * 9 * 10**15


def test_company_cash_is_in_the_first_cohorts_currency(tmp_path):
    with Store.open(tmp_path / "book.db", create=True) as store:
        capital = cash("1.234", "", type="capital")
        assert "no cohort yet" in refusal(store, capital)[0]
        add(store, capital, cohort("K", currency="KWD"), cohort("A", "2019-01-01"))
        sums = store.common(3).actuals
        assert sums[["currency", "amount_minor"]].values.tolist() == [["KWD", 1234]]
