import textwrap

import pytest

from tests.ledger.readers.reading import Reading


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes as t.csv and reads it."""

    def save_and_read(content, **options):
        if isinstance(content, str):
            content = textwrap.dedent(content).lstrip("\n").encode()
        (tmp_path / "t.csv").write_bytes(content)
        return Reading(tmp_path / "t.csv", **options)

    return save_and_read


@pytest.fixture
def amounts(read):
    """Reads cash whose amounts are written as given."""

    def read_amounts(*cells, separator=";", **options):
        rows = [["date", "type", "amount", "cohort"]]
        rows += [["2024-01-31", "gross_profit", f'"{cell}"', "A"] for cell in cells]
        return read("\n".join(map(separator.join, rows)), **options)

    return read_amounts
