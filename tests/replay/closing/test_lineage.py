"""A basis keeps its identity when its settings or its file's name change."""

import pytest

from replay import LedgerError, LedgerWarning
from tests.books import append
from tests.replay.closing.closing_books import (
    CASH,
    IN_FORCE,
    JOURNAL,
    Q1,
    Q2,
    YEAR_END,
    basis_file,
    values,
)


def test_a_file_that_replaces_the_only_basis_of_its_method_continues_it(book, tmp_path):
    book.close_period(YEAR_END, [basis_file(tmp_path, "old", tax_rate=0.25), "ldti"])
    new = basis_file(tmp_path, "new", tax_rate=0.3)
    with pytest.warns(LedgerWarning, match="The basis new continues old"):
        book.close_period(Q1, [new, "ldti"])
    assert values(book, "tax_expense", Q2, basis=new) == [25, 30 + 400 * 0.05, 30]


def test_two_bases_of_one_method_keep_their_own_histories(book, tmp_path):
    group = basis_file(tmp_path, "group")
    book.close_period(YEAR_END, [group, basis_file(tmp_path, "local", **IN_FORCE)])
    local = basis_file(tmp_path, "local")  # now the same settings as the group's
    assert values(book, "net_income", Q1, basis=local) == [150, 100 - 200]
    book.close_period(Q1, [local, group])
    assert values(book, "net_income", Q1, basis=local) == [150, 100 - 200]
    assert values(book, "net_income", Q1, basis=group) == [100, 100]


def test_among_several_a_basis_is_known_by_its_settings_or_not_at_all(book, tmp_path):
    book.close_period(YEAR_END, ["ifrs17", basis_file(tmp_path, "local", **IN_FORCE)])
    assert values(book, "csm", YEAR_END, settings=IN_FORCE) == [200]
    assert values(book, "csm", YEAR_END, basis=basis_file(tmp_path, "copy")) == [400]
    with pytest.raises(LedgerError, match=r"No close sealed the basis third.*ifrs17; local"):
        values(book, "csm", YEAR_END, basis=basis_file(tmp_path, "third", tax_rate=0.1))


def test_a_basis_added_beside_another_starts_at_the_beginning(book, tmp_path):
    book.close_period(YEAR_END)
    local = basis_file(tmp_path, "local", **IN_FORCE)
    with pytest.warns(LedgerWarning, match="No earlier close sealed the basis local.*2021-03-31"):
        book.close_period(Q1, [local, "ifrs17"])
    assert values(book, "net_income", Q1, basis=local) == [150, 50]
    assert values(book, "net_income", Q1) == [100, 100]


def test_a_basis_that_comes_back_keeps_its_own_closes(book, tmp_path):
    group, local = basis_file(tmp_path, "group"), basis_file(tmp_path, "local", **IN_FORCE)
    book.close_period(YEAR_END, [group])
    append(book, tmp_path, f"{CASH}\n2021-11-30,A,claim,40", late=True)
    book.close_period(Q1, [local])
    book.close_period(Q2, [group, local])
    assert values(book, "net_income", Q2, basis=group) == [100, 100 - 40, 100]
    assert values(book, "net_income", Q2, basis=local) == [100, 50 + 200 - 40, 50]
    assert book.verify()


def test_a_manual_journal_stays_with_its_basis_under_a_new_name(book, tmp_path):
    about = "Audit fee,preparer,controller,old,"
    lines = f"{YEAR_END},J1,overhead,9,,,{about}\n{YEAR_END},J1,cash,,9,,{about}"
    append(book, tmp_path, f"{JOURNAL}\n{lines}")
    book.close_period(YEAR_END, [basis_file(tmp_path, "old")])
    new = basis_file(tmp_path, "new", tax_rate=0.5)
    with pytest.warns(LedgerWarning, match="manual journals of the basis old are left out"):
        book.replay(Q1, basis=new)
    book.close_period(Q1, [new])
    for as_reported in (True, False):
        assert values(book, "cash", Q2, basis=new, as_reported=as_reported) == [791] * 3
    assert book.verify()
