"""Who may ask, and what a browser may do with the answer."""

import base64
import binascii
import ipaddress
import re
from hmac import compare_digest

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

from ledger.errors import LedgerError

SHORTEST_TOKEN = 16

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}

_HOST = re.compile(r"(?:\[(?P<six>[0-9a-fA-F:]+)\]|(?P<name>[\w.-]+))(?::[0-9]{1,5})?")


def is_loopback(host: str) -> bool:
    """By its spelling alone: where any other name points is up to whoever owns it."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_exposure(host: str, token: str | None) -> None:
    """Refuses to offer a book beyond this machine without a token worth the name."""
    if token is None and not is_loopback(host):
        raise LedgerError(
            f"Other machines could read the book at {host or 'every address'}, so it needs a "
            f"token. Set ALEDGER_TOKEN to {SHORTEST_TOKEN} or more random characters."
        )
    if token is not None and not re.fullmatch(f"[!-~]{{{SHORTEST_TOKEN},}}", token):
        raise LedgerError(f"A token has {SHORTEST_TOKEN} or more ASCII characters, and no space.")


def refusal(request: Request, token: str | None) -> Response | None:
    """With a token only its holders are answered, and without one only loopback names are."""
    if token is None:
        found = _HOST.fullmatch(request.headers.get("host", ""))
        if not found or not is_loopback(found["six"] or found["name"]):
            return PlainTextResponse("This explorer answers only as localhost.\n", 421)
    elif not compare_digest(_offered(request.headers.get("authorization", "")), token.encode()):
        return PlainTextResponse(
            "Sign in with any user name and the token as the password.\n",
            401,
            {"WWW-Authenticate": 'Basic realm="aledger"'},
        )
    if request.method != "GET":
        return PlainTextResponse("This explorer is read-only.\n", 405, {"Allow": "GET"})
    return None


def _offered(authorization: str) -> bytes:
    scheme, _, value = authorization.partition(" ")
    if scheme.lower() == "bearer":
        return value.encode()
    try:
        return base64.b64decode(value).partition(b":")[2] if scheme.lower() == "basic" else b""
    except (binascii.Error, ValueError):
        return b""
