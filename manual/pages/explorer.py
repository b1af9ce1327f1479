"""The explorer, with the addresses of its JSON API."""

from typing import Any

from fastapi.routing import APIRoute

from manual.markdown import code, said, table
from replay.explorer import api, reperforming


def values() -> dict[str, Any]:
    """In the order of the addresses."""
    routes = [
        route
        for route in (*api.router.routes, *reperforming.router.routes)
        if isinstance(route, APIRoute) and route.path.startswith(f"{api.ROOT}/")
    ]
    rows = sorted((route.path, said(route.endpoint.__doc__, route.path)) for route in routes)
    return {"routes": table(("Address", "Answer"), [(code(path), says) for path, says in rows])}
