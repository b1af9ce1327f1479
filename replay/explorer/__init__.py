"""A read-only web explorer of one book. `docs/explorer.md` describes its pages and its API."""

from replay.explorer.app import create_app

__all__ = ["create_app"]
