"""What calculates a replay. Results are shared only between processes that agree on it."""

from functools import cache
from hashlib import sha256
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

_SOURCES = (
    "ledger/*.py",
    "ledger/store/*.py",
    "projections/**/*.py",
    "replay/chunks.py",
    "replay/knowledge.py",
    "replay/running.py",
    "replay/snapshots/*.py",
    "replay/workers/*.py",
)


def _code_digest() -> str:
    root, digest = Path(__file__).parents[2], sha256()
    for pattern in _SOURCES:
        for path in sorted(root.glob(pattern), key=Path.as_posix):
            digest.update(sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


_CODE = _code_digest()  # now, while the files are still those that this process loaded


@cache
def calculation_version() -> str:
    """The product's version, a digest of its calculating code, and the libraries' versions."""
    from importlib.metadata import version

    libraries = ", ".join(f"{each.__name__} {each.__version__}" for each in (np, pd, pa))
    return f"actuarial-ledger {version('actuarial-ledger')} ({_CODE}), {libraries}"
