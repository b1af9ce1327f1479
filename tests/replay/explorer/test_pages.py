"""Choices, charts, paging, the log and the chain."""

import json
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from replay.explorer import document, events
from replay.explorer.memory import Memory
from replay.reports import REPORTS
from tests.books import book_of, flat
from tests.command_line import aledger
from tests.replay.explorer.served import ODD, YEARLY, cell, got, serving, small_book


def values(series):
    return [point["value"] for point in series["points"]]


def checked(client):
    while (status := got(client, "/api/chain"))["state"] == "checking":
        time.sleep(0.02)
    return status


@pytest.mark.parametrize(
    ("choice", "income"),
    [
        ({}, 200),
        ({"cohort": ODD}, 100),
        ({"portfolio": "Life"}, 100),
        ({"basis": "current-value"}, 600),
        ({"as-of": "2021-06-30", "project": "yes"}, 100),
        ({"as-of": "", "cohort": "", "unlocking": "", "by": ""}, 200),
    ],
)
def test_the_address_holds_the_choice(small, choice, income):
    report = got(small, "/api/reports/figures", **YEARLY, **choice)
    assert cell(report, "Net income")["value"] == income


def test_a_setting_that_the_standard_forbids_is_marked(small):
    assert "does not permit unlocking=locked" in small.get("/?unlocking=locked").text


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_download_is_what_the_command_line_prints(small, small_db, form):
    choice = {"from": "2021-01-01", "by": "cohort", "format": form}
    flags = [f"--{name}={value}" for name, value in choice.items()]
    printed = aledger("report", "journal", "--db", small_db, "--as-of=2021-12-31", *flags).stdout
    assert small.get("/api/reports/journal/table", params=choice).text == printed


def test_a_report_added_to_the_registry_is_in_the_menu(small, monkeypatch):
    monkeypatch.setitem(REPORTS, "another", REPORTS["trial-balance"])
    assert 'href="/reports/another"' in small.get("/").text
    assert small.get("/reports/another").status_code == 200


def test_the_waterfall_runs_from_opening_to_closing(small):
    chart = got(small, "/api/reports/csm", **YEARLY)["chart"]
    assert chart["categories"] == ["Opening balance", "New business", "Release", "Closing balance"]
    assert values(chart["series"][0]) == [0, 600, -200, 400]


def test_the_layers_stack_up_to_the_aoci_of_the_statements(demo):
    *layers, total = got(demo, "/api/reports/aoci", **YEARLY)["chart"]["series"]
    figures = got(demo, "/api/reports/aoci-mismatch", **YEARLY)["tables"][0]["rows"]
    assert layers[-1]["name"].endswith(" other layers")
    assert values(total) == [row["cells"][0]["value"] for row in figures]
    stacks = [sum(stack) for stack in zip(*map(values, layers), strict=True)]
    assert stacks == pytest.approx(values(total), abs=1e-6)


def test_with_no_other_basis_the_three_unlockings_are_compared(small):
    report = got(small, "/api/compare", unlocking="locked", **YEARLY)
    assert len(report["chart"]["series"]) == 3
    assert "unlocking=" not in " ".join(report["heading"])


def test_pages_hold_every_row_once(small, monkeypatch):
    def rows(page):
        found = got(small, "/api/reports/movement", by="cohort", page=page)
        return found["pages"], [row for table in found["tables"] for row in table["rows"]]

    pages, whole = rows(1)
    assert pages == 1
    monkeypatch.setattr(document, "ROWS_A_PAGE", 7)
    assert (pages := rows(1)[0]) > 2
    assert [row for page in range(1, pages + 1) for row in rows(page)[1]] == whole
    assert small.get(f"/reports/movement?by=cohort&page={pages + 1}").status_code == 404


def test_the_log_is_searched_and_paged(small, monkeypatch):
    def found(**search):
        return [event["sequence"] for event in got(small, "/api/events", **search)["events"]]

    assert len(found(search="<script>")) == len(found(cohort=ODD)) == 4
    assert len(found(kind="actual", **{"from": "2021-06-01"})) == 2
    assert found(search="' OR 1=1 --") == []
    monkeypatch.setattr(events, "EVENTS_A_PAGE", 4)
    assert [found(page=page) for page in (1, 2, 3)] == [[9, 8, 7, 6], [5, 4, 3, 2], [1]]


def test_cash_is_given_exactly(small):
    last = got(small, "/api/events", cohort="A", kind="actual")["events"][0]
    assert got(small, f"/api/events/{last['sequence']}")["fields"]["amount"] == "200.00"


def test_closes_reversals_and_an_altered_event_are_shown(tmp_path):
    with small_book(tmp_path), serving(db := tmp_path / "book.db") as client:
        aledger("reverse", "--db", db, "--event", 9, "--reason", "<i>twice</i>")
        aledger("close", "--db", db, "--as-of", "2021-12-31")
        assert "has not been checked" in (log := client.get("/events").text)
        assert "reversed by 10" in log
        assert "closed through 2021-12-31" in log
        assert {client.get(f"/events/{n}").status_code for n in range(1, 12)} == {200}
        assert [close["outcome"] for close in checked(client)["closes"]] == ["reproduced"]
        assert "was sound through event 11" in client.get("/chain").text
        with closing(sqlite3.connect(db)) as connection, connection:
            connection.execute("DROP TRIGGER events_no_update")
            connection.execute("UPDATE events SET body = '{' WHERE kind = 'cohort_opened'")
        assert checked(client)["state"] == "sound"  # kept until it is asked for again
        client.get("/chain/again")
        assert checked(client)["state"] == "fault"
        assert "Do not rely on its figures" in client.get("/").text
    with serving(db) as client:
        checked(client)
        assert "does not match its hash" in client.get("/chain").text


def test_an_empty_book_says_what_to_do(db):
    with serving(db) as client:
        assert "aledger append" in client.get("/reports/income").text
        assert "The log is empty" in client.get("/events").text
        assert client.get("/chain").status_code == 200
        assert got(client, "/api/book")["cohorts"] == []


def test_a_book_with_no_cohort_has_pages(tmp_path):
    with book_of(tmp_path, flat(0.03)), serving(tmp_path / "book.db") as client:
        for path in ("/compare", *(f"/reports/{name}" for name in REPORTS)):
            assert client.get(path).status_code in (200, 400), path


def test_the_schema_describes_every_answer(small):
    paths = got(small, "/api/openapi.json")["paths"]
    assert all(path.startswith("/api/") for path in paths)
    for path, methods in paths.items():
        assert list(methods) == ["get"]
        assert methods["get"]["responses"]["200"]["content"]["application/json"]["schema"]
        assert path in small.get("/api").text
    assert '"as-of"' in json.dumps(paths["/api/reports/{name}"])


def test_memory_shares_one_computation_and_forgets_the_oldest():
    memory, made = Memory(2), []

    def get(key):
        return memory.get(key, lambda: (made.append(key), time.sleep(0.01)))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(get, "aaaa"))
    for key in "bacab":
        get(key)
    assert made == list("abcb")
