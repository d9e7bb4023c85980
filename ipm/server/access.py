"""Who may use the server: the holder of the token, or else only this machine's own user."""

from __future__ import annotations

import ipaddress
import secrets
from collections.abc import Mapping
from urllib.parse import urlsplit

from ipm.server.limits import Refusal

TOKEN_VARIABLE = "IPM_TOKEN"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_access(headers: Mapping[str, str], token: str, opens_page: bool) -> None:
    """`opens_page` is for a request that a link on another site may make."""
    if token:
        scheme, _, given = headers.get("authorization", "").partition(" ")
        same = secrets.compare_digest(given.strip().encode("latin-1"), token.encode())
        if scheme.lower() != "bearer" or not same:
            raise Refusal(401, "this server needs its token, as `Authorization: Bearer TOKEN`")
        return
    # Another site can point its own host name at this machine, or have a browser post to it.
    host = headers.get("host", "")
    if not is_loopback(_host_name(host)):
        raise Refusal(403, "without a token, this server answers only to the name localhost")
    foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site") and not opens_page
    if foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
        raise Refusal(403, "without a token, this server refuses the pages of other sites")


def _host_name(host: str) -> str:
    try:
        parts = urlsplit(f"//{host}")
    except ValueError:
        return ""
    return parts.hostname or "" if parts.netloc == host and "@" not in host else ""
