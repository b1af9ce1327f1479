"""Reports, filters and feeds by the user's own dimensions.

At no interest, A earns 100 a year, B 40 and C 10, for two years. 500 of capital has no cohort.
"""

import pandas as pd
import pytest
from fastapi.testclient import TestClient

from ledger.errors import LedgerError
from ledger.store import Store
from projections.accounting.accounts import ACCOUNTS
from projections.accounting.dimensions import with_own_column
from replay.engine.running import run
from replay.engine.snapshots.validity import Part, Snapshot, Validity
from replay.explorer.app import create_app
from replay.reports import REPORTS, run_report
from replay.request import Request
from tests.books import append, book_of, flat, written

pytestmark = pytest.mark.filterwarnings("ignore::ledger.errors.LedgerWarning")

Y1, Y2 = "2021-12-31", "2022-12-31"
YEARLY = {"settings": {"calendar": "year"}}
PREMIUMS = {"A": 200, "B": 80, "C": 20}
COHORTS = """date,cohort,currency,curve,portfolio,product,dimension:segment
2021-01-01,A,USD,main,Life,Term,Retail
2021-01-01,B,USD,main,Life,Term,Group
2021-01-01,C,USD,main,Life,Whole,"""
LAYERS = "date,cohort,event,start,end,premium,claim,coverage_units,in_force" + "".join(
    f"\n2021-01-01,{name},layer,2021-01-01,{Y1},{premium + 2},1,1,1"
    f"\n2021-01-01,{name},layer,2022-01-01,{Y2},0,1,1,1"
    for name, premium in PREMIUMS.items()
)
CASH = "date,cohort,type,amount\n2021-01-01,,capital,500" + "".join(
    f"\n2021-01-01,{name},premium,{premium + 2}\n{Y1},{name},claim,1\n{Y2},{name},claim,1"
    for name, premium in PREMIUMS.items()
)
AT_FIRST = {"Retail": 100, "Group": 40, "(unassigned)": 10}
ONCE_MOVED = {"Retail": 140, "(unassigned)": 10}


@pytest.fixture
def book(tmp_path):
    with book_of(tmp_path, COHORTS, flat(0), LAYERS, CASH) as made:
        yield made


def move(book, folder, date, value="Retail"):
    return append(book, folder, f"date,cohort,segment\n{date},B,{value}")


def profits(book, as_of, date=None, **choices):
    rows = book.replay(as_of, by="segment", **YEARLY, **choices)
    rows = rows[(rows["figure"] == "net_income") & (rows["date"] == (date or as_of))]
    return {k: v for k, v in zip(rows["segment"], rows["value"], strict=True) if v}


def net(rows, *keys):
    sums = (rows["debit"] - rows["credit"]).groupby([rows[key] for key in keys]).sum()
    return sums[sums != 0].to_dict()


def test_every_cohort_and_the_rest_have_a_named_group(book):
    rows = book.replay(Y1, by="segment", **YEARLY)
    equity = rows[rows["figure"] == "equity"].set_index("segment")["value"].to_dict()
    assert equity == AT_FIRST | {"(no cohort)": 500}


@pytest.mark.parametrize("basis", ["ifrs17", "ldti"])
@pytest.mark.one_in(2)
def test_every_report_is_by_a_dimension_as_it_is_by_the_term_that_it_copies(book, tmp_path, basis):
    copied = "".join(f"\n2021-01-01,{name},{name}" for name in PREMIUMS)
    append(book, tmp_path, f"date,cohort,dimension:desk{copied}")
    request = Request.of(Y1, basis=basis, cohort=list(PREMIUMS), **YEARLY)
    with Store.open(tmp_path / "book.db") as store:
        for name in ("balance-sheet", "movement", *(k for k in REPORTS if REPORTS[k].category)):
            if REPORTS[name].applies(request.basis):
                made = run_report(store, name, request, "desk")
                expected = made.report.table(made.results, "cohort")
                pd.testing.assert_frame_equal(
                    made.table().rename(columns={"desk": "cohort"}), expected
                )


def test_a_revision_recasts_earlier_periods_only_in_reports_from_its_date(book, tmp_path):
    move(book, tmp_path, "2022-01-01")
    assert profits(book, Y1) == AT_FIRST
    assert profits(book, Y2) == profits(book, Y2, Y1) == ONCE_MOVED
    move(book, tmp_path, "2022-06-01", "(unassigned)")
    assert profits(book, Y2) == {"Retail": 100, "(unassigned)": 50}


def test_a_closed_date_keeps_its_groups_and_needs_no_correction(book, tmp_path):
    book.close_period(Y1, **YEARLY)
    move(book, tmp_path, "2021-06-01")
    assert profits(book, Y1) == ONCE_MOVED
    assert profits(book, Y1, as_reported=True) == AT_FIRST
    assert profits(book, Y1, as_reported=True, where="segment=Retail") == {"Retail": 100}
    assert profits(book, Y2, Y1, as_reported=True, where="segment=Retail") == {"Retail": 140}
    assert not book.log(kind="dimension").empty
    assert book.verify()


def test_a_filter_takes_any_value_of_each_name(book):
    either = ["segment=Group", "segment=(unassigned)"]
    assert profits(book, Y1, where=either) == {"Group": 40, "(unassigned)": 10}
    assert profits(book, Y1, where=[*either, "product=Term"]) == {"Group": 40}
    assert profits(book, Y1, where={"segment": "Group", "product": "Whole"}) == {}


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"by": "segmnet"}, "did you mean segment"),
        ({"where": "segmnet=Retail"}, "did you mean segment"),
        ({"where": "segment=Retial"}, "did you mean Retail"),
        ({"where": "segment"}, "NAME=VALUE"),
        ({"where": {"segment": []}}, "no value"),
    ],
)
def test_a_slip_is_refused(book, choices, cause):
    with pytest.raises(LedgerError, match=cause):
        book.report("income", Y1, **choices)


def test_a_value_has_one_spelling_and_a_cohort_one_value_a_day(book, tmp_path):
    with pytest.raises(LedgerError, match="only by case or spaces"):
        move(book, tmp_path, Y1, "retail")
    with pytest.raises(LedgerError, match="give the revision a later date"):
        move(book, tmp_path, "2021-01-01")
    with pytest.raises(LedgerError, match="no cohort Z"):
        append(book, tmp_path, f"date,cohort,segment\n{Y1},Z,Retail")


@pytest.mark.parametrize(("date", "is_reopened"), [("2022-06-01", False), ("2021-06-01", True)])
@pytest.mark.one_in(2)
def test_the_feeds_add_up_to_the_trial_balance_by_segment(book, tmp_path, date, is_reopened):
    (codes,) = written(tmp_path, "account,gl_account" + "".join(f"\n{k},{k}" for k in ACCOUNTS))

    def fed(as_of, **choices):
        return book.feed(codes, as_of, by="segment", **YEARLY, **choices)

    closed = book.close_period(Y1, **YEARLY)
    sent = [fed(Y1)]
    move(book, tmp_path, date)
    pd.testing.assert_frame_equal(fed(Y1), sent[0])
    if is_reopened:
        book.reverse(batch=closed.batch, reason="regrouped", late=True)
        book.close_period(Y1, **YEARLY)
        sent.append(fed(Y1))
    sent.append(fed(Y2))
    feeds = pd.concat(sent)
    balance = book.report("trial-balance", Y2, start=Y2, by="segment", as_reported=True, **YEARLY)
    assert net(feeds, "segment", "gl_account") == net(balance, "segment", "account")
    assert net(feeds, "segment", "gl_account")["Retail", "csm_release"] == -280
    assert net(feeds, "date", "segment", "entry") == {}
    retail = sent[-1][sent[-1]["segment"] == "Retail"].reset_index(drop=True)
    pd.testing.assert_frame_equal(fed(Y2, where="segment=Retail"), retail)


def test_a_diff_shows_what_a_revision_moved(book, tmp_path):
    before = len(book.log())
    move(book, tmp_path, "2021-06-01")
    changes = book.diff(before, Y1, by="segment", **YEARLY)
    moved = changes[changes["figure"] == "net_income"].set_index("segment")["change"]
    assert moved.to_dict() == {"Group": -40, "Retail": 40}
    whole = book.diff(0, Y1, by="segment", where="segment=Retail", **YEARLY)
    assert whole[whole["figure"] == "net_income"]["change"].sum() == 140


def test_a_category_takes_the_place_of_the_product_in_the_notes(book, tmp_path):
    append(book, tmp_path, "date,cohort,category\n2021-01-01,A,Protection")
    name = next(k for k in REPORTS if REPORTS[k].category and "policy" in k and "benefit" in k)
    with Store.open(tmp_path / "book.db") as store:
        made = run_report(store, name, Request.of(Y1, basis="ldti", **YEARLY))
    columns = " ".join(made.exhibits()[0].columns)
    assert all(category in columns for category in ("Protection", "Term", "Whole"))


def test_a_dimension_never_takes_the_place_of_a_reports_column():
    table = with_own_column(lambda by: pd.DataFrame({by: ["Retail"], "csm": [5]}), "csm")
    assert table.to_dict("records") == [{"dimension:csm": "Retail", "csm": 5}]


def test_a_revision_leaves_a_snapshot_whole(book, tmp_path):
    with Store.open(tmp_path / "book.db") as store:
        before = store.position()
        move(book, tmp_path, "2021-06-01")
        touched = store.touched(before, store.position())
        scope = run(store, Request.of(Y2, **YEARLY)).scope
    parts = [Part(names=list(PREMIUMS), valuation="", projection="kept")]
    snapshot = Snapshot(
        position=before,
        hash="",
        dates=scope.periods.dates,
        forecast_after=None,
        parts=parts,
        stands_at=1,
    )
    assert Validity.of(snapshot, touched, scope, PREMIUMS).measured == set(PREMIUMS)


def test_a_rule_that_opens_a_cohort_gives_it_its_dimensions(book, tmp_path):
    layer = f"""date,cohort,event,start,end,premium,coverage_units,LOB
2021-01-01,D,layer,2021-01-01,{Y1},7,1,Direct"""
    terms = {"currency": "USD", "curve": "main", "segment": "{LOB}"}
    receipt = append(book, tmp_path, layer, open_cohorts=terms)
    assert len(receipt.opened) == 1
    rows = book.replay(Y1, by="cohort", where="segment=Direct", **YEARLY)
    assert set(rows["cohort"]) == {"D"}


def test_the_explorer_opens_a_recast_number_to_the_cohorts_that_are_in_it(book, tmp_path):
    move(book, tmp_path, "2022-01-01")
    append(book, tmp_path, "date,cohort,region\n2021-01-01,A,<b>North</b>")
    chosen = {"as-of": Y2, "calendar": "year"}
    with Store.open(tmp_path / "book.db") as store:
        client = TestClient(create_app(store), base_url="http://localhost")
        assert client.get("/api/book").json()["dimensions"]["segment"] == ["Group", "Retail"]
        page = client.get("/reports/income", params=chosen | {"where": "region=<b>North</b>"}).text
        assert "&lt;b&gt;North" in page
        assert "<b>North" not in page
        for more in ({"by": "segment"}, {"where": "segment=Retail"}):
            document = client.get("/api/reports/income", params=chosen | more).json()
            cells = (k for t in document["tables"] for row in t["rows"] for k in row["cells"])
            first_year = next(k for k in cells if k and k["value"] == 140)
            parts = client.get(first_year["link"]).json()["parts"]
            assert [part["amount"]["value"] for part in parts] == [100, 40]


def test_a_manifest_checks_its_dimensions_first_and_then_delivers_by_them(book, tmp_path):
    manifest = tmp_path / "close.toml"
    written(tmp_path, regions="date,cohort,region\n2021-01-01,A,North")
    (tmp_path / "yearly.toml").write_text('method = "ifrs17"\ncalendar = "year"')
    text = """bases = ["yearly.toml"]
        input = [{name = "regions", file = "regions.csv"}]
        [[deliverable]]
        write = "income"
        file = "{period}.csv"
        by = "segment"
        where = {region = "North"}"""
    manifest.write_text(text.replace("North", "Norht"))
    with pytest.raises(LedgerError, match="did you mean North"):
        book.period(manifest, Y1, close=True)
    assert "region" not in " ".join(book.log(kind="dimension")["summary"])
    manifest.write_text(text)
    answers = dict.fromkeys(book.period(manifest, Y1).findings()["code"], "A small book")
    assert book.period(manifest, Y1, close=True, answers=answers)
    assert set(pd.read_csv(tmp_path / "2021.csv")["segment"]) == {"Retail"}
