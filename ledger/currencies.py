"""Minor units by currency (ISO 4217).

The table is part of the stored format: an amount is kept in minor units, so an entry that changed
would change the meaning of old books. That is why it is not taken from a library.
"""

_NO_DECIMALS = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF"
_THREE_DECIMALS = "BHD IQD JOD KWD LYD OMR TND"
_DECIMALS = {
    **dict.fromkeys(_NO_DECIMALS.split(), 0),
    **dict.fromkeys(_THREE_DECIMALS.split(), 3),
    "CLF": 4,
    "UYW": 4,
}


def decimals(currency: str) -> int:
    """How many decimal places the currency's minor unit has."""
    return _DECIMALS.get(currency, 2)
