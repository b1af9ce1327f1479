"""Basis files, settings that differ by cohort, and refusals."""

import pytest

from ledger.errors import LedgerError
from replay.bases import load_basis
from tests.projections.methods.ledgers import Ledger, layer


@pytest.mark.parametrize(
    ("basis", "settings", "cause"),
    [
        ("ifrs17", {"unlockng": "locked"}, "did you mean unlocking"),
        ("ifrs17", {"pad": 0.1}, "pad does not apply"),
        ("ifrs17", {"unlocking": "never"}, "unlocking=never"),
        ("ifrs17", {"rate_changes": "retrospective"}, "only to a net premium ratio"),
        ("ifrs17", {"risk_adjustment": "factors"}, "risk_factors"),
        ("ifrs17", {"risk_factors": "0.1"}, "risk_factors"),
        ("ifrs17", {"risk_adjustment": "factors", "risk_factors": "-0.1"}, "risk_factors"),
        ("ifrs17", {"risk_driver": "coverage_units"}, "a level or a flow"),
        ("ifrs17", {"future_service_share": 1.5}, "future_service_share"),
        ("ifrs17", {"cohort.A.calendar": "month"}, "calendar cannot differ by cohort"),
        ("ldti", {"coverage_units": "discounted"}, "does not apply"),
        ("ldti", {"tax_rate": 35}, "tax_rate=35"),
        ("ldti", {"year_end": 13}, "year_end=13"),
        ("fas60", {"rate_changes": "oci"}, "does not apply"),
        ("fas60", {"pad": -0.1}, "pad=-0.1"),
        ("composite-margin", {"risk_adjustment": "supplied"}, "does not apply"),
        ("current-value", {"unlocking": "locked"}, "does not apply"),
    ],
)
def test_a_bad_setting_is_refused(basis, settings, cause):
    with pytest.raises(LedgerError, match=cause):
        load_basis(basis, settings)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"curve": "swaps"}, "no curve named 'swaps'"),
        ({"illiquidity_premium": "liquid"}, "no spread named 'liquid'"),
        ({"product.Term.unlocking": "locked"}, "no product 'Term'"),
    ],
)
def test_a_name_that_the_book_lacks_is_refused(tmp_path, settings, cause):
    with pytest.raises(LedgerError, match=cause):
        Ledger(tmp_path, layer(claim=[100])).figures(2021, **settings)


@pytest.mark.parametrize(
    ("basis", "settings", "departures"),
    [
        ("ifrs17", {"rate_changes": "profit"}, []),
        ("ifrs17", {"unlocking": "locked"}, ["unlocking=locked"]),
        ("ldti", {"cohort.A.unlocking": "prospective"}, ["unlocking=prospective"]),
        ("fasb-2013", {}, []),
    ],
)
def test_settings_that_a_standard_forbids_are_named(basis, settings, departures):
    assert load_basis(basis, settings).departures() == departures


def test_the_narrowest_override_wins(tmp_path):
    cohort = "date,cohort,currency,curve,portfolio,product\n2021-01-01,A,USD,main,Life,Term"
    first = layer(premium=[100, 0], coverage_units=[1, 9], in_force=[3, 1])
    ledger, basis = Ledger(tmp_path, first, cohort=cohort), tmp_path / "mine.toml"
    basis.write_text(
        'method = "ifrs17"\n'
        '[product.Term]\nmargin_driver = "in_force"\n'
        '[portfolio.Life]\nmargin_driver = "time"\n'
    )
    assert ledger.figures(2021, basis, margin_driver="premiums")["csm_release"] == [75]
    narrowest = {"cohort.A.margin_driver": "coverage_units"}
    assert ledger.figures(2021, basis, **narrowest)["csm_release"] == [10]


@pytest.mark.parametrize("method", ["composite-margin", "risk-residual"])
def test_a_file_that_names_only_its_method_gets_the_preset_s_defaults(tmp_path, method):
    (path := tmp_path / "own.toml").write_text(f'method = "{method}"')
    assert load_basis(path).settings == load_basis(method).settings
