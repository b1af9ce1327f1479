import json

import pytest

from replay.bases import load_basis, preset_names
from tests.command_line import aledger


@pytest.mark.parametrize("name", preset_names())
def test_a_printed_preset_is_the_same_basis(tmp_path, name):
    (tmp_path / "mine.toml").write_text(aledger("bases", name).stdout, encoding="utf-8")
    assert load_basis(tmp_path / "mine.toml").document() == load_basis(name).document()


@pytest.mark.parametrize("name", preset_names())
def test_every_setting_is_described_and_its_default_can_be_typed_back(name):
    listed = json.loads(aledger("bases", name, "--settings", "--format", "json").stdout)
    assert [row["setting"] for row in listed if not row["description"]] == []
    defaults = {row["setting"]: row["default"] for row in listed if row["default"]}
    assert load_basis(name, defaults).settings == load_basis(name).settings
    values = {row["setting"]: row["values"] for row in listed}
    assert values["calendar"] == "month, quarter, half-year, year"
    assert values["year_end"] == "a whole number from 1 to 12"
