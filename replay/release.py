"""Which release this is, and digests of source that tell its builds apart."""

from hashlib import sha256
from pathlib import Path

_ROOT = Path(__file__).parent.parent


def product_version() -> str:
    """The installed version."""
    from importlib.metadata import version

    return version("actuarial-ledger")


def source_digest(*patterns: str) -> str:
    """SHA-256 of the names and text of the matching files, whatever their line endings."""
    digest = sha256()
    for pattern in patterns:
        for name in sorted(path.relative_to(_ROOT).as_posix() for path in _ROOT.glob(pattern)):
            digest.update(f"{name}\0{(_ROOT / name).read_text(encoding='utf-8')}\0".encode())
    return digest.hexdigest()
