"""Where a book is kept, and how to speak of that without giving a password away."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import LedgerError

_SECRET_OPTIONS = ("password", "sslpassword")
_MISTYPED_URL = re.compile(r"^(postgres\w*|sqlite)(\+\w+)?:|password\s*=|:[^/\\]+@", re.IGNORECASE)
_UNREADABLE = (
    "The database URL cannot be read. Write it as postgresql://user:password@host:port/database, "
    "with any @ in the password as %40."
)


@dataclass(frozen=True)
class Location:
    """A SQLite file (`path`) or a PostgreSQL database (`url`). `name` is safe to print."""

    name: str
    path: Path | None = None
    url: URL | None = field(default=None, repr=False)

    @property
    def address(self) -> str:
        """What another process needs to open the book, with any password."""
        return self.url.render_as_string(hide_password=False) if self.url else str(self.path)

    def redact(self, message: str) -> str:
        """A driver's message with every password taken out."""
        if self.url is None:
            return message
        options = self.url.normalized_query
        secrets = [self.url.password, *(s for key in _SECRET_OPTIONS for s in options.get(key, ()))]
        for secret in filter(None, secrets):
            message = message.replace(secret, "***").replace(quote(secret, safe=""), "***")
        return message


def locate(db: str | Path) -> Location:
    """Read a file path, a `sqlite:///` URL or a `postgresql://` URL."""
    text = str(db)
    if "://" not in text:
        if _MISTYPED_URL.search(text):
            raise LedgerError(_UNREADABLE)
        return _file(text)
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise LedgerError(_UNREADABLE) from None
    backend = url.get_backend_name()
    if backend == "sqlite":
        return _file(url.database or "")
    if backend not in ("postgresql", "postgres"):
        raise LedgerError(f"A book is kept in SQLite or PostgreSQL, not {backend}.")
    if url.password is not None and "@" in text.split(":", 2)[2].partition("@")[2]:
        raise LedgerError(_UNREADABLE)  # the end of the password would be taken for the host
    shown = url.difference_update_query(_SECRET_OPTIONS).set(drivername="postgresql")
    return Location(shown.render_as_string(), url=url.set(drivername="postgresql+psycopg"))


def _file(text: str) -> Location:
    if text in ("", ":memory:") or "\0" in text:
        raise LedgerError("A book needs a file name or a database URL.")
    return Location(text, path=Path(text).expanduser().absolute())
