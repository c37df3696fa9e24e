"""Which requests are let through: by host name, by the site that made them, and by password."""

import base64
import hashlib
import logging
import re
import secrets
import socket
from collections.abc import Iterable
from ipaddress import ip_address

from starlette.exceptions import HTTPException
from starlette.requests import Request

from rigserve.server.access import IPAddress, Rights, peer_address
from rigserve.server.listen import Gatekeeper
from rigserve.station.clients import Client
from rigserve.station.logs import Throttle

SESSION_HEADER = "X-Rigserve-Session"
"""Not a cookie, which a browser would also hand to every other service on the same machine."""
MAX_SESSIONS = 100

_HOST = re.compile(r"(?:\[(?P<six>[0-9a-f:.]+)\]|(?P<name>[a-z0-9_.-]+?)\.?)(?::[0-9]*)?")

log = logging.getLogger(__name__)


def host_name(host: str) -> str:
    """The name or address in a Host header, without its port. Empty if it is malformed."""
    found = _HOST.fullmatch(host.lower())
    return (found["six"] or found["name"]) if found else ""


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True


def _address(request: Request) -> IPAddress:
    return peer_address(request.scope["client"][0])


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()


def _offered_password(authorization: str) -> bytes | None:
    scheme, _, value = authorization.partition(" ")
    offered = value.strip(" ").encode("latin-1")
    if scheme.lower() == "bearer":
        return offered
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(offered).partition(b":")[2]
        except ValueError:
            return None
    return None


class Gate:
    """Decides which requests are let through. Each check raises `HTTPException` to refuse."""

    def __init__(self, gatekeeper: Gatekeeper, host_names: Iterable[str]) -> None:
        own = socket.gethostname()
        short = own.partition(".")[0]
        names = ("localhost", own, short, f"{short}.local", *host_names)
        self._names = {host_name(name) for name in names} - {""}
        self._gatekeeper = gatekeeper
        self._sessions: dict[bytes, None] = {}
        self._complaints = Throttle(log, logging.WARNING, every=60)

    def check_host(self, request: Request) -> None:
        """Anybody can point a name of theirs at this machine, and so become its origin."""
        name = host_name(request.headers.get("host", ""))
        if not name:
            raise HTTPException(400, "the Host header is missing or malformed")
        if name not in self._names and not _is_address(name):
            raise HTTPException(
                403, f"rigserve does not go by the name {name}; if it should, add --web-host {name}"
            )

    def check_site(self, request: Request) -> None:
        """Another site may link here, and no more."""
        headers = request.headers
        origin, host = headers.get("origin", "").lower(), headers["host"].lower()
        foreign = origin not in ("", f"http://{host}", f"https://{host}")
        if headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
            foreign |= request.method != "GET" or headers.get("sec-fetch-dest") != "document"
        if foreign:
            raise HTTPException(403, "requests made by other sites are refused")

    async def admit(self, request: Request) -> Client:
        """Who is asking, once they have shown the password if there is one."""
        self.check_site(request)
        address = _address(request)
        session = request.headers.get(SESSION_HEADER)
        if self._gatekeeper.password is not None and _digest(session or "") not in self._sessions:
            # A Basic challenge would put the browser's own dialog over the page's.
            challenge = "Basic" if session is None else "Bearer"
            offered = _offered_password(request.headers.get("authorization", ""))
            await self._check_password(request, offered, challenge)
        may_control = self._gatekeeper.rules.rights(address) is Rights.CONTROL
        return Client(str(address), "web", may_control)

    async def log_in(self, request: Request, password: str) -> str:
        """A token that stands for the password until logging out or a restart."""
        offered = password.encode(errors="replace")
        await self._check_password(request, offered, "Bearer")
        token = secrets.token_urlsafe(32)
        self._sessions[_digest(token)] = None
        if len(self._sessions) > MAX_SESSIONS:
            del self._sessions[next(iter(self._sessions))]
        return token

    def log_out(self, request: Request) -> None:
        self._sessions.pop(_digest(request.headers.get(SESSION_HEADER, "")), None)

    async def _check_password(
        self, request: Request, offered: bytes | None, challenge: str
    ) -> None:
        if self._gatekeeper.password is None:
            raise HTTPException(400, "rigserve has no password")
        headers = {"WWW-Authenticate": f'{challenge} realm="rigserve"'}
        if offered is None:
            raise HTTPException(401, "the password is needed", headers)
        address, to_stop = _address(request), request.scope["path"] == "/api/stop"
        if not await self._gatekeeper.password.accepts(address, offered, to_stop=to_stop):
            self._complaints.log("wrong password from web client %s", address)
            raise HTTPException(401, "wrong password, or too many tries", headers)
