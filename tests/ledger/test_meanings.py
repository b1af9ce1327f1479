from ledger.meanings import ACTUAL_MEANINGS, VECTOR_MEANINGS
from ledger.vocabulary import ACTUAL_TYPES, VECTORS


def test_every_vector_and_every_type_of_cash_is_described_in_order():
    assert tuple(VECTOR_MEANINGS) == VECTORS
    assert tuple(ACTUAL_MEANINGS) == ACTUAL_TYPES
