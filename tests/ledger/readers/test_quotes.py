"""Cells in quotes, as R and other programs write them, are cut as Python's own reader cuts them."""

import csv
import io
from random import Random

import pytest

from ledger.readers import encoding
from tests.ledger.readers.reading import Reading

PIECES = ("a", "b c", ",", ', "', '"', ";")


@pytest.mark.parametrize("quoting", [csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC, csv.QUOTE_MINIMAL])
@pytest.mark.parametrize("pieces", [PIECES[:3], PIECES], ids=["plain", "doubled"])
def test_wherever_a_block_ends(tmp_path, monkeypatch, quoting, pieces):
    monkeypatch.setattr(encoding, "_CHUNK_CHARACTERS", 97)
    random = Random(1)
    references = [f"r{n}{''.join(random.choices(pieces, k=3))}." for n in range(60)]
    text = io.StringIO()
    writer = csv.writer(text, quoting=quoting, lineterminator="\n")
    writer.writerow(["date", "cohort", "type", "amount", "reference"])
    writer.writerows(["2025-01-31", "A", "claim", n + 1, k] for n, k in enumerate(references))
    (tmp_path / "t.csv").write_text(text.getvalue())
    assert Reading(tmp_path / "t.csv").column("reference") == references
