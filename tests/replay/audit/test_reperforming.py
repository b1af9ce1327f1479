"""What `explain` shows of a step works out to the amount that it shows."""

import pytest

from projections.accounting.workings import Working
from replay import Book
from replay.audit.explain import explain
from replay.audit.explanation_text import shown_inputs
from tests.projections.every_model import BOOKS
from tests.projections.test_properties import choices
from tests.replay.audit.audit_books import CASH, ESTIMATES, Y1, Y2, Y3, ask
from tests.replay.audit.reperforming import assert_reperformed

pytestmark = pytest.mark.filterwarnings("ignore::replay.LedgerWarning")


def reperformed(answer):
    for step in answer.steps:
        assert_reperformed(step, answer.decimals)
    return answer.steps


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    made = {
        kind: make(seeds[0]).book(tmp_path_factory.mktemp(kind) / "book.db")
        for kind, (make, seeds, _) in BOOKS.items()
    }
    yield made
    for book in made.values():
        book.close()


@pytest.mark.parametrize(
    ("kind", "variant", "cohort", "figures"),
    [
        ("random", "ifrs17", "C5", "equity"),
        ("random", "ifrs17", "C3", "equity"),
        ("random", "ifrs17 calendar=quarter interim=year-to-date", "C0", "net_income"),
        ("random", "ldti", "C1", "net_income net_premium_ratio pv_cash_flows"),
        ("random", "fas60", "C0", "net_premium_ratio"),
        ("savings", "legacy-gaap", "C0", "net_income"),
    ],
)
@pytest.mark.one_in(4)
def test_a_random_book_is_reperformed(books, kind, variant, cohort, figures):
    chosen = choices(variant, tax_rate=0.21)
    chosen["settings"].setdefault("calendar", "year")
    for figure in figures.split():
        as_of = Y1 if "year-to-date" in variant or "fas60" in variant else Y2
        assert reperformed(books[kind].explain(figure, as_of, cohort=cohort, **chosen))


def test_a_step_takes_the_sign_of_the_figure(term):
    in_balance, in_profit = (
        explain(term.store, ask(Y1, cohort="A"), figure).steps[-1]
        for figure in ("csm", "csm_release")
    )
    assert (in_balance.amount, in_profit.amount) == (-157.5, 157.5)
    assert_reperformed(in_balance, 2)
    assert_reperformed(in_profit, 2)


def test_cash_in_two_currencies_has_a_working_for_each(term):
    term.add(
        "date,currency,into,exchange_rate\n2020-12-31,EUR,USD,2",
        "date,type,amount,currency\n2021-03-01,capital,50,USD\n2021-04-01,capital,7,EUR",
    )
    (step,) = reperformed(explain(term.store, ask(Y1, cohort=""), "cash"))
    assert (step.amount, len(step.workings)) == (50 + 7 * 2, 2)


def test_a_ratio_of_billions_is_shown_to_the_cent():
    working = Working("A third", {"ratio": 1 / 3, "premiums": 9e11}, "ratio * premiums")
    assert float(shown_inputs(working, 2)["ratio"]) * 9e11 == pytest.approx(3e11, abs=0.001)
    assert shown_inputs(Working("Itself", {"rate": 1 / 3}, "rate"), 2) == {"rate": "0.3333333333"}


def test_a_correction_is_restated_less_reported_close_after_close(term):
    """Claims of 210 were reported for 2021 and 441 for 2022. Then 40 and 7 more are found."""

    def correction(date):
        steps = reperformed(explain(term.store, ask(date, cohort="A", as_reported=True), "cash"))
        (working,) = next(step.workings for step in steps if step.sequence < 0)
        return working.inputs

    term.close(Y1)
    term.add(f"{CASH}\n2021-11-30,A,claim,40", late=True)
    assert correction(Y2) == {"restated": -250, "before_correction": -210}
    term.close(Y2)
    term.add(f"{CASH}\n2021-10-31,A,claim,7", late=True)
    assert correction(Y2) == {"restated": -250, "before_correction": -210}
    assert correction(Y3) == {"restated": -698, "before_correction": -691}


@pytest.mark.parametrize("comparatives", [False, True])
@pytest.mark.one_in(2)
def test_corrections_of_earlier_years_are_reperformed(term, comparatives):
    """A late change is taken up, and then undone as a material error, with a new policy."""
    worse = f"{ESTIMATES}\n2021-12-31,A,assumption,2022-01-01,2022-12-31,0,882,1,1"
    term.close(Y1)
    change = term.add(worse, late=True).last_sequence
    term.close(Y2)
    term.reverse(sequence=change)
    term.close(Y3, treat={"late": "error", "settings": "policy"}, margin_interest=False)
    corrections = 0
    for date in (Y1, Y2) if comparatives else (Y2, Y3):
        asked = {"cohort": "A", "as_reported": True, "comparatives": comparatives}
        request = ask(date, settings={"margin_interest": False}, **asked)
        for step in reperformed(explain(term.store, request, "equity")):
            if step.sequence < 0:
                corrections += 1
                assert "amount_sealed" not in step.workings[0].inputs
    assert corrections


def test_the_text_has_the_words_the_paragraph_the_formula_and_the_inputs(term):
    with Book(term.db) as book:
        answer = book.explain("csm", Y1, cohort="A", settings={"calendar": "year"})
    (working,) = answer.steps[-1].workings
    text = " ".join(str(answer).split())
    assert "B119" in working.cites
    assert f"{working.formula} ({working.cites}). = {working.expression}" in text
    assert answer.document()["steps"][-1]["workings"] == [vars(working)]
