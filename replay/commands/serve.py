"""`aledger serve`."""

import os
import socket
from contextlib import suppress
from typing import Annotated

import typer

from ledger.errors import LedgerError
from replay.commands.flags import Db, open_store, option
from replay.commands.printing import say, warn


def register(app: typer.Typer) -> None:
    app.command("serve")(serve)


def serve(
    db: Db,
    basis: Annotated[
        list[str] | None,
        option("--basis", "BASIS", "A TOML file to offer, or a preset to start on. Repeats."),
    ] = None,
    host: Annotated[
        str,
        option(
            "--host",
            "ADDRESS",
            "Where to listen. Any but loopback needs a token in $ALEDGER_TOKEN.",
        ),
    ] = "127.0.0.1",
    port: Annotated[
        int, option("--port", "N", "The port; 0 takes any free one.", min=0, max=65535)
    ] = 8000,
) -> None:
    """Explore a book in a web browser, where every number links to its source. Read-only."""
    import uvicorn

    from replay.explorer import create_app
    from replay.explorer.access import check_exposure, is_loopback

    token = os.environ.get("ALEDGER_TOKEN") or None  # not a flag, which others could see
    check_exposure(host, token)
    with open_store(db) as store:
        app = create_app(store, basis or (), token)
        with listening(host, port) as listener:
            name = f"[{host}]" if ":" in host else host
            say(f"{store.name} is at http://{name}:{listener.getsockname()[1]}/ until Ctrl+C.")
            if token:
                say("Sign in with any user name, and the token as the password.")
            if not is_loopback(host):
                warn("The token and the figures travel unencrypted. Put an HTTPS proxy in front.")
            config = uvicorn.Config(
                app,
                log_level="warning",
                server_header=False,
                ws="none",
                timeout_graceful_shutdown=2,
            )
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])


def listening(host: str, port: int) -> socket.socket:
    """A socket that sends each answer at once, without waiting to fill a packet."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise LedgerError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
