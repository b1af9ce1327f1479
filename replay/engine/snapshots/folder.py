"""The files of the cache. Whatever goes wrong with one, it is simply not there."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path

from platformdirs import user_cache_path

from ledger.errors import LedgerError

DEFAULT_MEGABYTES = 2_000
_ABANDONED_SECONDS = 3_600
_OURS = re.compile(r"([0-9a-f]{32}-)?[0-9a-f]{64}|draft-\w+")


def location() -> Path:
    """`ALEDGER_CACHE`, or the product's folder in the user's cache."""
    if given := os.environ.get("ALEDGER_CACHE"):
        return Path(given).expanduser()
    usual = user_cache_path("actuarial-ledger", appauthor=False, opinion=False)
    return usual.expanduser()  # raises for a user with no home, whose `~` platformdirs leaves in


def _most_bytes() -> int:
    given = os.environ.get("ALEDGER_CACHE_MB") or str(DEFAULT_MEGABYTES)
    if not (given.isascii() and given.isdigit()):
        raise LedgerError(f"ALEDGER_CACHE_MB is {given!r}; give a whole number of megabytes.")
    return int(given) * 10**6


@contextmanager
def afresh() -> Iterator[Path]:
    """An empty folder for replays that trust no earlier one. What they leave is then cached."""
    with tempfile.TemporaryDirectory(prefix="aledger-") as folder:
        yield Path(folder)
        if os.listdir(folder) and (cache := Folder.open()):
            cache.take_over(Path(folder))


class Folder:
    """Each file is named by the SHA-256 of its content, so it is either sound or ignored, and
    replays that run at once can only ever write the same bytes to the same name."""

    def __init__(self, path: Path, most_bytes: int = sys.maxsize) -> None:
        self._path, self._most_bytes = path, most_bytes

    @classmethod
    def open(cls) -> "Folder | None":
        """None if there is no folder to be had that only this user can write to."""
        if not (most_bytes := _most_bytes()):
            return None
        try:
            path = location() / "snapshots"
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            status = path.stat()
        except (OSError, RuntimeError):  # the second, for a user with no home
            return None
        if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
            return None
        return cls(path, most_bytes)

    def read(self, name: str) -> bytes | None:
        try:
            content = (self._path / name).read_bytes()
        except OSError:
            return None
        return content if name.endswith(sha256(content).hexdigest()) else None

    def write(self, content: bytes | memoryview, prefix: str = "") -> str:
        """Returns the file's name, even if it could not be written."""
        name = prefix + sha256(content).hexdigest()
        with suppress(OSError):
            handle, draft = tempfile.mkstemp(prefix="draft-", dir=self._path)  # for its owner only
            try:
                with open(handle, "wb") as file:
                    file.write(content)
                os.replace(draft, self._path / name)
            finally:
                Path(draft).unlink(missing_ok=True)
        return name

    def take_over(self, other: Path) -> None:
        """Moves another folder's files here."""
        for name in Folder(other).names(""):
            with suppress(OSError):
                shutil.move(other / name, self._path / name)
        self.evict()

    def touch(self, name: str) -> None:
        """Marks a file as just used."""
        with suppress(OSError):
            os.utime(self._path / name)

    def names(self, prefix: str) -> list[str]:
        """The most recently used first."""
        return [name for name, _ in self._files(prefix)]

    def evict(self) -> None:
        """Deletes the least recently used files beyond the limit, and drafts left by a crash."""
        kept = 0
        for name, status in self._files(""):
            if name.startswith("draft-"):
                goes = time.time() - status.st_mtime > _ABANDONED_SECONDS
            else:
                kept += status.st_size
                goes = kept > self._most_bytes
            if goes:
                with suppress(OSError):
                    (self._path / name).unlink()

    def _files(self, prefix: str) -> list[tuple[str, os.stat_result]]:
        found = []
        with suppress(OSError):
            for name in os.listdir(self._path):
                if name.startswith(prefix) and _OURS.fullmatch(name):
                    with suppress(OSError):
                        found.append((name, (self._path / name).stat()))
        return sorted(found, key=lambda file: -file[1].st_mtime_ns)
