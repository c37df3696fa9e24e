"""Opening the UDP port that RadioInfo datagrams come to.

Of several programs on one port, all hear a broadcast, but only one hears any other datagram.
"""

import contextlib
import errno
import logging
import socket
from ipaddress import IPv4Network, ip_address

from rigserve.server.listen import CannotListen, bind

_OWN_PORT = "let the logger send to a further port as well, and follow that one"

log = logging.getLogger(__name__)


def bind_radioinfo(host: str | None, port: int) -> list[socket.socket]:
    """Sockets on the host's addresses, and on the broadcast addresses of their subnets."""
    taken = bool(port) and _is_taken(host or "127.0.0.1", port)
    sockets = bind(host, port, socket.SOCK_DGRAM)
    addresses = [sock.getsockname()[:2] for sock in sockets]
    if taken and all(ip_address(address).is_loopback for address, _ in addresses):
        for sock in sockets:
            sock.close()
        raise CannotListen(
            f"another program listens on UDP port {port}, and only one can have its datagrams; "
            f"{_OWN_PORT}"
        )
    if taken:
        log.warning(
            "another program listens on UDP port %d. Unless the logger broadcasts, only one of "
            "the two will hear it; %s",
            port,
            _OWN_PORT,
        )
    return sockets + [sock for address in addresses for sock in _bind_broadcast(*address)]


def _is_taken(host: str, port: int) -> bool:
    """Found by binding without the option that lets a port be shared."""
    try:
        family, kind, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
        with socket.socket(family, kind) as sock:
            sock.bind(address)
    except (OSError, UnicodeError) as error:
        return getattr(error, "errno", None) == errno.EADDRINUSE
    return False


def _bind_broadcast(host: str, port: int) -> list[socket.socket]:
    """On Linux and macOS, a socket bound to one address hears no broadcasts.

    Python does not tell an address's netmask, so the broadcast address of each is tried.
    """
    address = ip_address(host)
    if address.version != 4 or address.is_unspecified or address.is_loopback:
        return []
    subnets = (IPv4Network((host, length), strict=False) for length in range(30, 7, -1))
    for candidate in (str(subnet.broadcast_address) for subnet in subnets):
        if _is_broadcast(candidate, port):
            with contextlib.suppress(CannotListen):
                return bind(candidate, port, socket.SOCK_DGRAM)
    return []


def _is_broadcast(host: str, port: int) -> bool:
    """Connecting a UDP socket sends nothing, and needs a permission for a broadcast address."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        try:
            sock.bind((host, 0))  # fails unless it is this machine's own, or one of its subnets'
            sock.connect((host, port))
        except OSError as error:
            return error.errno == errno.EACCES
    return False
