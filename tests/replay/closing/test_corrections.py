"""What the first open period takes up, by cause and by treatment. See `closing_books`."""

import pytest

from replay import LedgerError, LedgerWarning
from tests.books import append, book_of, flat
from tests.command_line import aledger
from tests.replay.closing.closing_books import (
    CASH,
    COHORT,
    IN_FORCE,
    LAYER,
    PREMIUM,
    Q1,
    Q2,
    Q3,
    YEAR_END,
    entries,
    values,
)

POLICY = {"settings": IN_FORCE, "treat": {"settings": "policy"}}
CLAIMS = f"{CASH}\n2021-11-30,A,claim,40\n2022-02-28,A,claim,7"


def test_a_changed_setting_goes_to_the_accounts_that_it_corrects(closed):
    """On the new driver 650 would have been released by now, and not 500."""
    with pytest.warns(LedgerWarning, match=r"coverage_units to in_force.*\+150\.00 of profit"):
        assert values(closed, "net_income", Q2, settings=IN_FORCE) == [100, 100, 50 + 150]
    assert entries(closed, Q2, "changed", settings=IN_FORCE) == {
        ("changed_settings: release", "csm"): 150,
        ("changed_settings: release", "csm_release"): -150,
    }


def test_a_closed_period_keeps_its_own_settings_and_says_so(closed, tmp_path):
    with pytest.warns(LedgerWarning, match="with other settings, and is shown as it was sealed"):
        assert values(closed, "csm", Q1, settings=IN_FORCE) == [400, 300]
    flags = ("--db", tmp_path / "book.db", "--as-reported", "--set", "margin_driver=in_force")
    assert "in_force" not in aledger("replay", "--as-of", Q1, *flags).stdout
    assert "in_force" in aledger("replay", "--as-of", Q2, *flags).stdout


def test_a_change_of_policy_takes_earlier_years_to_opening_equity(closed):
    """2021 would have had 200 more, and this year's first quarter 50 less."""
    assert entries(closed, Q2, "policy", **POLICY) == {
        ("policy_change: earlier_years", "csm"): 200,
        ("policy_change: earlier_years", "restated_earnings"): -200,
        ("policy_change: release", "csm_release"): 50,
        ("policy_change: release", "csm"): -50,
    }
    closed.close_period(Q2, **POLICY)
    assert values(closed, "net_income", Q3, settings=IN_FORCE) == [100, 100, 0, 50]
    assert values(closed, "equity", Q3, settings=IN_FORCE) == [400, 500, 700, 750]
    sheet = closed.report("balance-sheet", Q2, settings=IN_FORCE, as_reported=True, start=Q2)
    assert sheet.set_index("line")["amount"]["Retained earnings"] == 700


def test_comparatives_are_restated_and_what_was_reported_is_kept(closed):
    closed.close_period(Q2, **POLICY)
    restated = {"settings": IN_FORCE, "comparatives": True}
    assert values(closed, "net_income", Q2, **restated) == [150, 50, 50]
    assert values(closed, "csm", YEAR_END, **restated) == [200]
    assert values(closed, "csm", YEAR_END, settings=IN_FORCE) == [400]


def test_a_material_error_is_restated_and_other_causes_are_not(closed, tmp_path):
    append(closed, tmp_path, CLAIMS, late=True)
    closed.close_period(Q2, settings=IN_FORCE, treat={"late": "error"})
    chosen = {"settings": IN_FORCE}
    assert values(closed, "net_income", Q2, **chosen) == [100, 100, 50 + 150 - 7]
    assert entries(closed, Q2, "prior_period_error: earlier", **chosen) == {
        ("prior_period_error: earlier_years", "restated_earnings"): 40,
        ("prior_period_error: earlier_years", "cash"): -40,
    }
    assert values(closed, "net_income", Q2, comparatives=True, **chosen) == [60, 93, 200]


def test_a_correction_already_taken_to_profit_is_not_restated_again(closed, tmp_path):
    append(closed, tmp_path, CLAIMS, late=True)
    closed.close_period(Q2)
    preview = closed.preview_close(Q3, settings=IN_FORCE, treat={"settings": "error"})
    (row,) = preview.corrections().itertuples()
    assert (row.cause, row.to_opening_equity, row.to_profit) == ("settings", 200, -100)


def test_an_error_in_a_correction_is_restated_where_it_was_presented(book, tmp_path):
    book.close_period(YEAR_END)
    mistake = append(book, tmp_path, f"{CASH}\n2021-11-30,A,claim,40", late=True)
    book.close_period(Q1)
    book.reverse(batch=mistake.batch, reason="Another insurer's claim", late=True)
    book.close_period(Q2, treat={"late": "error"})
    assert values(book, "net_income", Q2) == [100, 60, 140]
    assert values(book, "net_income", Q2, comparatives=True) == [100, 100, 100]
    assert book.verify()


def test_an_error_from_before_the_first_period_is_in_its_opening_equity(closed, tmp_path):
    """The same contract, written a year earlier, had earned 400 before the book began."""
    tables = [
        t.replace(",A,", ",B,").replace("2021-", "2020-").replace("2022-", "2021-")
        for t in (COHORT, LAYER, PREMIUM)
    ]
    append(closed, tmp_path, flat(0, "2019-12-31"), *tables, late=True)
    closed.close_period(Q2, treat={"late": "error"})
    first = {"comparatives": True, "start": None}
    assert values(closed, "net_income", "2021-03-31", **first) == [200]
    assert values(closed, "equity", "2021-03-31", **first) == [600]


def test_a_date_inside_a_later_close_is_measured_as_that_close_would_have(book, tmp_path):
    book.close_period(YEAR_END)
    append(book, tmp_path, f"{CASH}\n2021-11-30,A,claim,40", late=True)
    book.close_period(Q1)
    assert values(book, "cash", "2022-01-31") == [800, 760]
    assert values(book, "net_income", "2022-01-31") == [100, round(33.33 - 40, 2)]
    with pytest.raises(LedgerError, match="has no restated comparatives"):
        values(book, "cash", "2022-01-31", comparatives=True)


def test_a_workbook_ties_after_a_restatement_and_leaves_out_what_is_not_restated(closed, tmp_path):
    append(closed, tmp_path, CLAIMS, late=True)
    closed.close_period(Q2, **POLICY)
    flags = ("pack", "--db", tmp_path / "book.db", "--set", "margin_driver=in_force")
    flags += ("--output", tmp_path / "close.xlsx", "--as-of")
    assert "not among the comparatives" not in aledger(*flags, Q2, "--as-reported").stderr
    restated = aledger(*flags, YEAR_END, "--comparatives")
    assert "An expected run-off at 2021-12-31 is not among the comparatives" in restated.stderr


def test_closing_again_points_out_a_treatment_that_is_dropped(closed):
    first = closed.close_period(Q2, **POLICY)
    closed.reverse(batch=first.batch, reason="Reopened", late=True)
    with pytest.warns(LedgerWarning, match="had --treat settings=policy, and this one does not"):
        closed.preview_close(Q2, settings=IN_FORCE)


def test_the_three_causes_are_told_apart(closed, tmp_path, upgrade):
    """The new version expects 880 of premium. Its CSM is 880, and 80 is a shortfall of 2021.

    Five quarters release 550 on the old driver, and 715 on the new.
    """
    append(closed, tmp_path, CLAIMS, late=True)
    upgrade(1.1)
    table = closed.preview_close(Q2, settings=IN_FORCE).corrections()
    table = table.set_index("cause")[["profit_earlier_years", "profit_this_year", "to_profit"]]
    assert table.T.to_dict("list") == {
        "late": [-40, -7, -47],
        "settings": [220, -55, 165],
        "calculation": [40 - 80, 10, -30],
    }


def test_earlier_years_oci_goes_to_opening_aoci(tmp_path):
    """A claim of 110 is due at the end of 2022. At 10% it was worth 100 a year before."""
    layer = "date,cohort,event,start,end,premium,claim,coverage_units"
    layer += "\n2021-01-01,A,layer,2021-01-01,2021-12-31,200,0,1"
    layer += "\n2021-01-01,A,layer,2022-01-01,2022-12-31,0,110,1"
    cohort = "date,cohort,currency,curve\n2021-01-01,A,USD,main"
    yearly = {"settings": {"calendar": "year", "tax_rate": 0.2}}
    with book_of(tmp_path, cohort, flat(0), layer, f"{CASH}\n2021-01-01,A,premium,200") as book:
        book.close_period(YEAR_END, **yearly)
        append(book, tmp_path, flat(0.1, YEAR_END), late=True)
        chosen = {**yearly, "treat": {"late": "error"}}
        assert entries(book, "2022-12-31", "prior", **chosen) == {
            ("prior_period_error: earlier_years", "pv_cash_flows"): 10,
            ("prior_period_error: earlier_years", "restated_aoci"): -8,
            ("prior_period_error: earlier_years", "tax_payable"): -2,
        }
        assert values(book, "oci", "2022-12-31", **chosen) == [0, -8]
        assert values(book, "aoci", "2022-12-31", **chosen) == [0, 0]
        (layer,) = book.report("aoci-movement", "2022-12-31", **chosen).itertuples()
        assert (layer.earlier_years, layer.unwind, layer.closing) == (10, -10, 0)


def test_the_notes_show_a_restatement_apart_from_the_years_own_lines(closed):
    closed.close_period(Q2, **POLICY)
    chosen = {"settings": IN_FORCE, "as_reported": True}
    margin = closed.report("components", Q2, **chosen).set_index("line")["csm"]
    assert margin[["opening", "earlier_years", "csm_release", "closing"]].tolist() == [
        400,
        -200,
        -100,
        100,
    ]
    assert closed.report("revenue", Q2, **chosen).set_index("line")["amount"]["total"] == 100


def test_a_preview_shows_each_correction_and_seals_nothing(closed, tmp_path):
    flags = ("--db", tmp_path / "book.db", "--as-of", Q2, "--set", "margin_driver=in_force")
    events = len(closed.log())
    printed = aledger("close", *flags, "--dry-run", "--treat", "settings=policy").stdout
    rows = [" ".join(line.split()) for line in printed.splitlines()]
    assert {"Profit of earlier years 200.00", "Opening equity 200.00", "Profit (50.00)"} < {*rows}
    assert len(closed.log()) == events


def test_an_estimate_that_changes_from_a_date_needs_no_correction(tmp_path):
    """Capital of 1,000 is held for two years. At the first year end 10% of it is 100, and 6% 60."""
    layer = """date,cohort,event,start,end,premium,coverage_units,capital
    2021-01-01,A,layer,2021-01-01,2021-12-31,800,1,1000
    2021-01-01,A,layer,2022-01-01,2022-12-31,0,1,1000""".replace("    ", "")
    old = {"risk_adjustment": "cost-of-capital", "cost_of_capital": 0.06}
    with book_of(tmp_path, COHORT, flat(0), layer, PREMIUM) as book:
        book.close_period(YEAR_END, settings=old)
        with pytest.warns(LedgerWarning, match="as from.2022-01-01.cost_of_capital"):
            restated = book.preview_close(Q1, settings={**old, "cost_of_capital": 0.1})
        assert restated.corrections()["cause"].tolist() == ["settings"]
        dated = {**old, "from.2022-01-01.cost_of_capital": 0.1}
        assert book.preview_close(Q1, settings=dated).corrections().empty
        book.close_period(Q1, settings=dated)
        assert values(book, "risk_adjustment", Q1, settings=dated) == [60, 75]
        assert entries(book, Q1, "assumption", settings=dated) == {
            ("assumption: cost_of_capital", "csm"): 30,
            ("assumption: cost_of_capital", "risk_adjustment"): -30,
        }


def test_a_calendar_changes_only_at_one_of_its_own_dates(closed):
    with pytest.raises(LedgerError, match=f"closed through {Q1}, which is not the end of a year"):
        closed.close_period("2022-12-31", settings={"calendar": "year"})
    monthly = {"settings": {"calendar": "month"}}
    closed.close_period("2022-04-30", **monthly)
    assert values(closed, "net_income", "2022-05-31", **monthly) == [100, 100, 33.33, 33.34]
    assert closed.verify()


@pytest.mark.parametrize(
    ("treat", "message"),
    [
        ({"late": "policy"}, "late cannot be treated as 'policy'. Choose from current, error"),
        ({"setting": "policy"}, "no cause 'setting'"),
        ("policy", "must be a dict"),
    ],
)
def test_a_treatment_that_cannot_be_is_refused(book, treat, message):
    with pytest.raises(LedgerError, match=message):
        book.close_period(YEAR_END, treat=treat)


def test_a_treatment_with_nothing_to_treat_is_warned_of(closed):
    with pytest.warns(LedgerWarning, match="No correction has the cause late"):
        closed.preview_close(Q2, treat={"late": "error"})


def test_explain_keeps_a_sealed_amount_that_this_version_does_not_measure(closed, upgrade):
    def release():
        answer = closed.explain("csm", Q1, cohort="A", as_reported=True)
        (step,) = answer.steps
        return step.amount, step.workings[0].inputs

    assert release() == (
        -100,
        {"margin_before_release": 400, "units_provided": 0.25, "units_remaining": 0.75},
    )
    upgrade(1.1)
    assert release() == (-100, {"amount_sealed": -100, "amount_measured_now": -110})
